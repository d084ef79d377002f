name: scaling
kind: recovery
seed: 0
trials: 8
success: 0.01
trials_per_matrix: 8
signal:
- {name: gaussian, label: gaussian}
jobs: 1
solvers:
- {name: cosamp, label: CoSaMP}
figures:
- {name: scaling, title: CoSaMP, metric: seconds, beside: seconds_per_iteration, x: n, by: matrix,
  log: xy, fit: exponent}
claims:
- claim: With a subsampled Fourier matrix, CoSaMP's time grows no faster than n log^2 n
  metric: seconds
  measure: exponent
  x: n
  where: {matrix: fourier}
  at_most: 1.19
grid:
- matrix:
  - {name: fourier, label: fourier}
  n: {start: 4096, stop: 1048576, num: 9, log: true}
  delta: 0.0625
  rho: 0.03125
- matrix:
  - {name: gaussian, label: gaussian}
  n: {start: 4096, stop: 65536, num: 5, log: true}
  delta: 0.0625
  rho: 0.03125
