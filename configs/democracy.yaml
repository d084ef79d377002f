# How many measurements may be lost (Davenport, Laska, Boufounos and Baraniuk 2009, Figure 1)
kind: democracy
trials: 100
subsets: 300
matrix: {name: gaussian, normalize: false}   # entries N(0, 1/M)
signal: {name: gaussian, norm: 1}
success: 1e-4   # the paper asks for exact recovery

grid:
  m: {start: 20, stop: 380, step: 20}
  n: 2048
  k: 13

solvers: [bp, omp]   # the paper names none

figures:
  - type: democracy
    name: democracy
    marks:
      - {x: 90, label: "published, one set: slope 1, starts near M = 90"}
      - {x: 150, label: "published, all sets: a smaller slope, starts near M = 150"}

claims:
  - &slope
    claim: With one random set of rows, each added measurement lets one more be lost
    metric: max_drop_random
    statistic: min
    measure: slope
    x: m
    near: 1
    within: 0.1
  - claim: With every set, the slope is smaller than 1
    metric: max_drop_all
    statistic: min
    measure: slope
    x: m
    at_most: 1
  - &onset
    <<: *slope
    claim: For basis pursuit, the line for one set starts near M = 90
    measure: onset
    where: {solver: bp}
    near: 90
    within: 20   # one step of the grid
  - {<<: *onset, claim: "For OMP, the line for one set starts near M = 90", where: {solver: omp}}
  - &every
    <<: *onset
    claim: For basis pursuit, the line for every set starts near M = 150
    metric: max_drop_all
    near: 150
  - {<<: *every, claim: "For OMP, the line for every set starts near M = 150", where: {solver: omp}}
