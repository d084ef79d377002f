# CoSaMP's variations: the size of its first step, inexact fits, and an unknown k
description: >-
  Do the remarks of the CoSaMP paper hold? It says that the 2k of the first step may be another
  multiple of k, that a few conjugate-gradient steps are enough for each fit, and that an unknown k
  can be guessed or found by trial.
source: "Needell and Tropp, CoSaMP, Communications of the ACM 53(12), 2010"

trials: 50
matrix: gaussian
signal: gaussian
noise: relative

grid:
  - &problem {m: 400, n: 1000, k: 20, noise: 0.01}
  - {<<: *problem, solver_k: [5, 10, 29, 40, 80], solvers: CoSaMP}   # 29 is m/(2 ln n)

solvers:
  - {name: cosamp, label: CoSaMP}
  - {name: cosamp, add_fraction: 1, label: adds k}
  - {name: cosamp, add_fraction: 4, label: adds 4k}
  - {name: cosamp, fit_steps: 3, label: three steps a fit}
  - {name: cosamp, k: auto, max_iter: 15, label: k by held-out rows}

figures:
  - name: unknown-k
    title: The residual keeps falling as CoSaMP is told a larger k, and the error does not
    metric: residual
    beside: rel_error
    x: solver_k
    log: xy
    where: {solver: CoSaMP}
    marks: [{x: 20, label: the true k}]
  - type: table
    name: variations
    title: The variations
    metric: rel_error
    beside: iterations
    where: {solver_k: 20}

claims:
  - &bound
    claim: Another multiple of k in the first step keeps CoSaMP within 15 times the noise
    figure: variations
    metric: error_over_v
    statistic: max
    where: {solver: [adds k, adds 4k]}
    at_most: 15
  - <<: *bound
    claim: Three warm-started conjugate-gradient steps are enough for each fit
    where: {solver: three steps a fit}
  - <<: *bound
    claim: Told k = m/(2 ln n), CoSaMP ends within 15 times the noise
    figure: unknown-k
    where: {solver_k: 29}
  - claim: Among doubling values of k, the least residual marks the best estimate
    figure: unknown-k
    metric: residual
    measure: slope
    x: solver_k
    where: {solver: CoSaMP, solver_k: [20, 40, 80]}
    at_least: 0
    cause: Columns beyond the true k fit the noise, so the residual falls while the error grows.
  - claim: Held-out rows choose a k whose error is within half again of the true k's
    figure: variations
    metric: rel_error
    where: {solver: k by held-out rows}
    over: CoSaMP
    at_most: 1.5
