name: blocks
kind: recovery
seed: 0
trials: 50
success: 0.01
description: The nonzeros fill whole blocks of 4 consecutive entries, and k counts entries. Each solver
  runs once as usual and once told the block length. Basis pursuit then minimises the sum of the blocks'
  norms, whose phase transition is known.
matrix:
- {name: gaussian, label: gaussian}
signal:
- {name: block, label: block}
solvers:
- {name: bp, label: bp}
- {name: omp, label: omp}
- {name: htp, label: htp}
- {name: bp, label: block BP, block: 4}
- {name: omp, label: block OMP, block: 4}
- {name: htp, label: block HTP, block: 4}
figures:
- {name: success, title: Recovery of blocks of 4, x: k, panels: n}
- type: phase
  name: phase
  title: Plain and block basis pursuit
  columns: 3
  where:
    solver: [bp, block BP]
- {type: table, name: transitions, title: The 50% points, measure: transition, x: delta}
claims:
- claim: Basis pursuit on blocks follows the transition of the sum of the blocks' norms
  measure: transition
  where: {solver: block BP}
  near: donoho_tanner
  within: 0.03
  figure: phase
- claim: Plain basis pursuit gains nothing from the blocks
  measure: transition
  where: {solver: bp}
  near: donoho_tanner
  within: 0.03
  figure: phase
- claim: OMP recovers more nonzeros when it is told the block length
  measure: transition
  where:
    solver: block OMP
    n: [1200, 480]
  better_than: omp
  figure: transitions
grid:
- m: 120
  n: [1200, 480, 240, 160]
  k: {start: 8, stop: 96, step: 8}
