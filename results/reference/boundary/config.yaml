name: boundary
kind: boundary
seed: 0
trials: 4000
success: 0.01
description: Where does each solver's success rate cross 50%, and which solver is quickest below that?
  A search places its trials where the outcome is in doubt, so it needs about a tenth of a grid's.
level: 0.5
precision: 0.005
survey: 7
matrix:
- {name: gaussian, label: gaussian}
signal:
- {name: sign, label: sign}
solvers:
- {name: omp, label: omp}
- {name: ompr, label: ompr}
- {name: htp, label: htp}
- {name: niht, label: niht}
- {name: cosamp, label: cosamp}
- {name: sp, label: sp}
- {name: amp, label: amp, max_iter: 1000}
- {name: bp, label: bp}
figures:
- {type: boundary, name: boundary, title: The transitions}
- {type: fastest, name: fastest, title: The fastest solver that succeeds}
claims:
- claim: Basis pursuit follows the Donoho-Tanner curve
  measure: transition
  where: {solver: bp}
  near: donoho_tanner
  within: 0.02
- claim: AMP follows the Donoho-Tanner curve
  measure: transition
  where: {solver: amp}
  near: donoho_tanner
  within: 0.04
grid:
- m: 400
  delta: [0.1, 0.3, 0.5, 0.7, 0.9]
