# One transition across matrix ensembles and signals, at m = 128 and n = 512
#
# With Fourier rows and `ones`, success does not fall steadily. A quarter of the draws hold the row
# that measures the mean, and those go on recovering, except near 2k = m, where SP's fit on 2k
# columns is close to singular.
trials: 40
matrix: [gaussian, sign, sparse, dct, hadamard, fourier]   # a Fourier row is two real measurements
signal: [sign, gaussian, uniform, ones, complex]

grid:
  m: 128
  n: 512
  k: {start: 12, stop: 90, step: 6}

solvers: [sp]

figures:
  - {name: success, title: Subspace pursuit, x: k, by: matrix, panels: signal}
  - {type: table, name: transitions, measure: transition, by: matrix, x: signal}
