name: cosamp
kind: recovery
seed: 0
trials: 50
success: 0.01
description: Do the remarks of the CoSaMP paper hold? It says that the 2k of the first step may be
  another multiple of k, that a few conjugate-gradient steps are enough for each fit, and that an
  unknown k can be guessed or found by trial.
source: Needell and Tropp, CoSaMP, Communications of the ACM 53(12), 2010
matrix:
- {name: gaussian, label: gaussian}
signal:
- {name: gaussian, label: gaussian}
noise: relative
solvers:
- {name: cosamp, label: CoSaMP}
- {name: cosamp, label: adds k, add_fraction: 1.0}
- {name: cosamp, label: adds 4k, add_fraction: 4.0}
- {name: cosamp, label: three steps a fit, fit_steps: 3}
- {name: cosamp, label: k by held-out rows, k: auto, max_iter: 15}
figures:
- name: unknown-k
  title: The residual keeps falling as CoSaMP is told a larger k, and the error does not
  metric: residual
  beside: rel_error
  x: solver_k
  log: xy
  where: {solver: CoSaMP}
  marks:
  - {x: 20, label: the true k}
- type: table
  name: variations
  title: The variations
  metric: rel_error
  beside: iterations
  where: {solver_k: 20}
claims:
- claim: Another multiple of k in the first step keeps CoSaMP within 15 times the noise
  figure: variations
  metric: error_over_v
  statistic: max
  where:
    solver: [adds k, adds 4k]
  at_most: 15
- claim: Three warm-started conjugate-gradient steps are enough for each fit
  figure: variations
  metric: error_over_v
  statistic: max
  where: {solver: three steps a fit}
  at_most: 15
- claim: Told k = m/(2 ln n), CoSaMP ends within 15 times the noise
  figure: unknown-k
  metric: error_over_v
  statistic: max
  where: {solver_k: 29}
  at_most: 15
- claim: Among doubling values of k, the least residual marks the best estimate
  figure: unknown-k
  metric: residual
  measure: slope
  x: solver_k
  where:
    solver: CoSaMP
    solver_k: [20, 40, 80]
  at_least: 0
  cause: Columns beyond the true k fit the noise, so the residual falls while the error grows.
- claim: Held-out rows choose a k whose error is within half again of the true k's
  figure: variations
  metric: rel_error
  where: {solver: k by held-out rows}
  over: CoSaMP
  at_most: 1.5
grid:
- {m: 400, n: 1000, k: 20, noise: 0.01}
- m: 400
  n: 1000
  k: 20
  noise: 0.01
  solver_k: [5, 10, 29, 40, 80]
  solvers: CoSaMP
