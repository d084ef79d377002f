# CoSaMP's time against n, with a subsampled Fourier matrix and with a dense one
#
# m = n/16 and k = m/32 throughout. Over these sizes, n log^2 n has an exponent of 1.19.
trials: 8
trials_per_matrix: 8
signal: gaussian
jobs: 1   # clean timings

grid:
  - matrix: fourier
    n: {start: 4096, stop: 1048576, num: 9, log: true}
    delta: 0.0625
    rho: 0.03125
  - matrix: gaussian   # 2.4 GB at the last size
    n: {start: 4096, stop: 65536, num: 5, log: true}
    delta: 0.0625
    rho: 0.03125

solvers: [{name: cosamp, label: CoSaMP}]

figures:
  - name: scaling
    title: CoSaMP
    metric: seconds
    beside: seconds_per_iteration
    x: n
    by: matrix
    log: xy
    fit: exponent

claims:
  - claim: With a subsampled Fourier matrix, CoSaMP's time grows no faster than n log^2 n
    metric: seconds
    measure: exponent
    x: n
    where: {matrix: fourier}
    at_most: 1.19
