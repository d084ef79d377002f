name: scaling
kind: recovery
seed: 0
trials: 8
success: 0.01
description: Does CoSaMP recover a signal in time of the order of n log² n when the matrix is a fast
  transform? Over these sizes that rate has an exponent of 1.19. Run it on an idle machine.
source: Needell and Tropp, CoSaMP, Communications of the ACM 53(12), 2010
trials_per_matrix: 8
signal:
- {name: gaussian, label: gaussian}
jobs: 1
solvers:
- {name: cosamp, label: CoSaMP}
figures:
- name: scaling
  title: CoSaMP's time against n
  metric: seconds
  x: n
  by: matrix
  log: xy
  fit: exponent
  guides:
  - label: n log² n
    power: 1
    log_power: 2
    where: {matrix: fourier}
- name: products
  title: CoSaMP's products with the Fourier matrix and its adjoint
  metric: products
  x: n
  log: x
  ylim: [0, null]
  where: {matrix: fourier}
claims:
- claim: With a subsampled Fourier matrix, CoSaMP's time grows no faster than n log^2 n
  metric: seconds
  measure: exponent
  x: n
  where: {matrix: fourier}
  at_most: 1.19
  cause: The time for each product grows like n log n, but the number of products grows faster than
    log n over these sizes.
- claim: The number of products with the matrix does not grow with n, taken as an exponent under 0.1
  metric: products
  measure: exponent
  x: n
  where: {matrix: fourier}
  at_most: 0.1
  cause: The iterations rise from two to four, and the smallest sizes fit so few columns that they
    take fewer products for each; the count levels off near 140.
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
