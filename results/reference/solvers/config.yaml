name: solvers
kind: recovery
seed: 0
trials: 50
success: 0.01
matrix:
- {name: gaussian, label: gaussian}
signal:
- {name: gaussian, label: gaussian}
solvers:
- {name: omp, label: omp}
- {name: romp, label: romp}
- {name: stomp, label: stomp}
- {name: ompr, label: ompr}
- {name: ompr_hash, label: ompr_hash, search: hamming}
- {name: htp, label: htp}
- {name: iht, label: iht}
- {name: niht, label: niht}
- {name: cosamp, label: cosamp}
- {name: sp, label: sp}
- {name: two_stage, label: two_stage, add_fraction: 2.0}
- {name: ist, label: ist}
- {name: amp, label: amp}
- {name: bp, label: bp}
- {name: oracle, label: oracle}
figures:
- name: pursuits
  title: Solvers that refit by least squares
  x: k
  beside: seconds
  log: y
  where:
    solver: [omp, romp, stomp, ompr, ompr_hash, htp, cosamp, sp, two_stage]
- name: thresholding
  title: Thresholding, basis pursuit and the oracle
  x: k
  beside: seconds
  log: y
  where:
    solver: [iht, niht, ist, amp, bp, oracle]
- {type: table, name: transitions, measure: transition}
claims:
- claim: Basis pursuit follows the Donoho-Tanner curve
  measure: transition
  where: {solver: bp}
  near: donoho_tanner
  within: 0.02
- claim: SP's 50% point is within 5 of the k = 62.5 that cr-sparse publishes
  measure: transition
  where: {solver: sp}
  near: 0.3125
  within: 0.025
- claim: CoSaMP's 50% point is within 5 of the k = 60.9 that cr-sparse publishes
  measure: transition
  where: {solver: cosamp}
  near: 0.3045
  within: 0.025
grid:
- m: 200
  n: 1000
  k: {start: 5, stop: 80, step: 5}
