trials: 3
trace: true
matrix: [gaussian, fourier]
signal: gaussian
noise: relative
grid:
  - {m: 24, n: 64, k: [2, 9], noise: [0, 0.01]}
  - {m: 24, n: 64, k: 2, drop: 4, drop_mode: burst, saturation: 0.4, matrix: sign}
solvers: [omp, {name: htp, step: 0.5}, cosamp, bpdn, oracle]
claims:
  - {claim: OMP is about as accurate as the oracle, metric: rel_error, where: {solver: omp, k: 2}, at_most: 1}
