name: democracy
kind: democracy
seed: 0
trials: 100
success: 0.0001
subsets: 300
matrix:
- {name: gaussian, label: gaussian, normalize: false}
signal:
- {name: gaussian, label: gaussian, norm: 1.0}
solvers:
- {name: bp, label: bp}
- {name: omp, label: omp}
figures:
- type: democracy
  name: democracy
  marks:
  - {x: 90, label: 'published, one set: slope 1, starts near M = 90'}
  - {x: 150, label: 'published, all sets: a smaller slope, starts near M = 150'}
claims:
- {claim: 'With one random set of rows, each added measurement lets one more be lost', metric: max_drop_random,
  statistic: min, measure: slope, x: m, near: 1, within: 0.1}
- {claim: 'With every set, the slope is smaller than 1', metric: max_drop_all, statistic: min, measure: slope,
  x: m, at_most: 1}
- claim: For basis pursuit, the line for one set starts near M = 90
  metric: max_drop_random
  statistic: min
  measure: onset
  x: m
  near: 90
  within: 20
  where: {solver: bp}
- claim: For OMP, the line for one set starts near M = 90
  metric: max_drop_random
  statistic: min
  measure: onset
  x: m
  near: 90
  within: 20
  where: {solver: omp}
- claim: For basis pursuit, the line for every set starts near M = 150
  metric: max_drop_all
  statistic: min
  measure: onset
  x: m
  near: 150
  within: 20
  where: {solver: bp}
- claim: For OMP, the line for every set starts near M = 150
  metric: max_drop_all
  statistic: min
  measure: onset
  x: m
  near: 150
  within: 20
  where: {solver: omp}
grid:
- m: {start: 20, stop: 380, step: 20}
  n: 2048
  k: 13
