# The main solvers' transitions by adaptive search, and the fastest solver in each region
description: >-
  Where does each solver's success rate cross 50%, and which solver is quickest below that? A search
  places its trials where the outcome is in doubt, so it needs about a tenth of a grid's.

kind: boundary
level: 0.5
precision: 0.005   # the half-width of the 95% interval on rho
trials: 4000       # the most that one search may spend
survey: 7          # timed trials at each rho = 0.05, 0.1, ... below a transition
matrix: gaussian
signal: sign

grid:
  m: 400
  delta: [0.1, 0.3, 0.5, 0.7, 0.9]

solvers:
  - omp
  - ompr
  - htp
  - niht
  - cosamp
  - sp
  - {name: amp, max_iter: 1000}   # it crawls near its transition; the limit can only lower that
  - bp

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
