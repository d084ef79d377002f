name: image
kind: recovery
seed: 0
trials: 3
success: 0.01
matrix:
- {name: hadamard, label: hadamard}
signal:
- {name: image, label: image, size: 256}
basis: db4
solvers:
- {name: cosamp, label: CoSaMP, max_iter: 10}
- {name: niht, label: NIHT, max_iter: 200}
- {name: bpdn, label: bpdn, gap: 0.001}
- {name: min_norm, label: minimum norm}
figures:
- {name: psnr, metric: psnr, x: delta}
- {type: images, name: pictures}
- {type: table, name: psnr-table, metric: psnr, x: delta}
grid:
- delta: [0.05, 0.1, 0.25, 0.5]
  rho: 0.15
