name: dropout
kind: recovery
seed: 0
trials: 50
success: 0.01
description: What happens when more measurements are lost than a matrix can spare? A sparse signal
  is recovered exactly until too few are left. The error of a compressible one grows gently from the
  start.
source: Davenport, Laska, Boufounos and Baraniuk, A simple proof that random matrices are democratic,
  2009, arXiv:0911.0736
matrix:
- {name: gaussian, label: gaussian, normalize: false}
signal:
- {name: gaussian, label: sparse}
- {name: compressible, label: compressible, p: 0.6}
solvers:
- {name: bp, label: bp}
- {name: cosamp, label: cosamp}
figures:
- name: sparse
  title: A sparse signal
  x: drop
  by: drop_mode
  where: {signal: sparse}
- name: compressible
  title: A compressible signal
  metric: rel_error
  x: drop
  by: drop_mode
  log: y
  reference: best_k_error
  where: {signal: compressible}
claims:
- claim: For a compressible signal the error grows gently, staying under v with half the rows lost
  metric: error_over_v
  where:
    signal: compressible
    solver: bp
    drop_mode: random
    drop: [20, 40, 60, 80, 100]
  at_most: 1
grid:
- m: 200
  n: 1000
  k: 13
  drop: {start: 0, stop: 160, step: 20}
  drop_mode: [random, largest, burst]
