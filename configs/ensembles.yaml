# One transition across matrix ensembles and signals, at m = 128 and n = 512
description: >-
  How much do the matrix and the values of the nonzeros matter to subspace pursuit (SP)? With
  Fourier rows and equal nonzeros, success does not fall steadily: the quarter of the draws that
  hold the row of frequency zero go on recovering, except near 2k = m, where SP's fit on 2k columns
  is close to singular.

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
  - {type: table, name: transitions, title: The 50% points, measure: transition, by: matrix, x: signal}
