name: recovery
kind: recovery
seed: 0
trials: 3
success: 0.01
trace: true
matrix:
- {name: gaussian, label: gaussian}
- {name: fourier, label: fourier}
signal:
- {name: gaussian, label: gaussian}
noise: relative
solvers:
- {name: omp, label: omp}
- {name: htp, label: htp, step: 0.5}
- {name: cosamp, label: cosamp}
- {name: bpdn, label: bpdn}
- {name: oracle, label: oracle}
claims:
- claim: OMP is about as accurate as the oracle
  metric: rel_error
  where: {solver: omp, k: 2}
  at_most: 1
grid:
- m: 24
  n: 64
  k: [2, 9]
  noise: [0, 0.01]
- m: 24
  n: 64
  k: 2
  drop: 4
  drop_mode: burst
  saturation: 0.4
  matrix:
  - {name: sign, label: sign}
