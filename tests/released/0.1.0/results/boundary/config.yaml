name: boundary
kind: boundary
seed: 0
trials: 40
success: 0.01
solvers:
- {name: omp, label: omp}
- {name: sp, label: sp}
grid:
- {m: 20, n: 50}
matrix:
- {name: gaussian, label: gaussian}
signal:
- {name: sign, label: sign}
