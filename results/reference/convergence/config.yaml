name: convergence
kind: recovery
seed: 0
trials: 100
success: 0.01
trace: true
matrix:
- {name: gaussian, label: gaussian}
signal:
- {name: gaussian, label: gaussian}
noise: relative
solvers:
- {name: cosamp, label: CoSaMP}
- {name: iht, label: IHT}
- {name: ompr, label: OMPR(1)}
- {name: ompr, label: OMPR(k/4), replace_fraction: 0.25}
- {name: htp, label: OMPR(k)}
- {name: htp, label: 'OMPR(k), step 1/2', step: 0.5}
figures:
- {type: convergence, name: convergence}
- type: table
  name: factors
  metric: contraction
  beside: [bound_ratio, error_over_v]
  x: noise
claims:
- claim: CoSaMP's error stays under 2^-t |x| + 20 v
  metric: bound_ratio
  where: {solver: CoSaMP}
  at_most: 1
- claim: CoSaMP at least halves its error at each iteration
  metric: contraction
  where: {solver: CoSaMP}
  at_most: 0.5
- claim: For a sparse x, CoSaMP ends within 15 |e| of it
  metric: error_over_v
  where:
    solver: CoSaMP
    noise: [0.001, 0.01]
  at_most: 15
- claim: IHT's error falls like 2^-t
  metric: contraction
  where: {solver: IHT}
  at_most: 0.5
- claim: IHT ends with an error of the order of v, taken as at most 20 v
  metric: error_over_v
  where:
    solver: IHT
    noise: [0.001, 0.01]
  at_most: 20
- claim: With a short enough step, OMPR(l) never raises the residual
  metric: residual_rises
  where:
    solver: [OMPR(1), 'OMPR(k), step 1/2']
  at_most: 0
grid:
- m: 400
  n: 1000
  k: 20
  noise: [0, 0.001, 0.01]
