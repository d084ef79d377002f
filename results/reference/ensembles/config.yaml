name: ensembles
kind: recovery
seed: 0
trials: 40
success: 0.01
description: 'How much do the matrix and the values of the nonzeros matter to subspace pursuit (SP)?
  With Fourier rows and equal nonzeros, success does not fall steadily: the quarter of the draws that
  hold the row of frequency zero go on recovering, except near 2k = m, where SP''s fit on 2k columns
  is close to singular.'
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
- {type: table, name: transitions, title: The 50% points, measure: transition, by: matrix, x: signal}
grid:
- m: 128
  n: 512
  k: {start: 12, stop: 90, step: 6}
