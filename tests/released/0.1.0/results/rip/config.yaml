name: rip
kind: rip
seed: 0
trials: 2
success: 0.01
grid:
- m: [16, 32]
  n: 12
  k: 2
  drop: 1
matrix:
- {name: gaussian, label: gaussian}
signal:
- {name: sign, label: sign}
