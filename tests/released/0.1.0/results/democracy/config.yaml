name: democracy
kind: democracy
seed: 0
trials: 2
success: 0.0001
subsets: 3
signal:
- {name: gaussian, label: gaussian}
solvers:
- {name: bp, label: bp}
- {name: omp, label: omp}
grid:
- m: [20, 30]
  n: 50
  k: 2
matrix:
- {name: gaussian, label: gaussian}
