name: ensembles
kind: recovery
seed: 0
trials: 40
success: 0.01
matrix:
- {name: gaussian, label: gaussian}
- {name: sign, label: sign}
- {name: sparse, label: sparse}
- {name: dct, label: dct}
- {name: hadamard, label: hadamard}
- {name: fourier, label: fourier}
signal:
- {name: sign, label: sign}
- {name: gaussian, label: gaussian}
- {name: uniform, label: uniform}
- {name: ones, label: ones}
- {name: complex, label: complex}
solvers:
- {name: sp, label: sp}
figures:
- {name: success, title: Subspace pursuit, x: k, by: matrix, panels: signal}
- {type: table, name: transitions, measure: transition, by: matrix, x: signal}
grid:
- m: 128
  n: 512
  k: {start: 12, stop: 90, step: 6}
