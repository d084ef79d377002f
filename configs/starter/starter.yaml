# An experiment of your own to start from, with a solver, matrix, signal and metric in starter.py.
#   csbench run starter.yaml
#   csbench plot starter.yaml
description: A greedy solver of one's own, set against OMP on Toeplitz matrices under noise.
trials: 50
matrix: {name: "starter.py:toeplitz", label: Toeplitz}
signal: {name: "starter.py:decaying", label: decaying, ratio: 0.9} # other keys are its options
noise: snr_db
success: support # or the largest relative error that counts as recovered
grid: {m: 64, n: 128, k: 8, noise: [10, 20, 30, 40]}
solvers:
  # `told` hands over the norm of the noise, and the sweep makes `width` an axis.
  - {name: "starter.py:greedy", label: mine, told: [sigma], width: {sweep: [1, 2, 4]}}
  - omp
metrics:
  worst_entry: {name: "starter.py:worst_entry", label: largest error in an entry}
figures:
  - {metric: nmse_db, x: noise, where: {width: 2}}
  - {metric: worst_entry, x: width, where: {noise: 30}}
  - {type: table, metric: columns_chosen, x: noise, by: width, where: {solver: mine}}
