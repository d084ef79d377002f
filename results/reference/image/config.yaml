name: image
kind: recovery
seed: 0
trials: 3
success: 0.01
description: A single-pixel camera measures sums of a picture over patterns of pixels. This experiment
  compares recovery by few wavelet coefficients, by least total variation and by plain least squares,
  as the number of measurements per pixel grows.
matrix:
- {name: hadamard, label: hadamard}
signal:
- {name: image, label: image, size: 256}
basis: db4
solvers:
- {name: cosamp, label: CoSaMP, max_iter: 10}
- {name: niht, label: NIHT, max_iter: 200}
- {name: bpdn, label: bpdn, gap: 0.001}
- {name: tv, label: total variation, accuracy: 0.001}
- {name: min_norm, label: minimum norm}
figures:
- name: psnr
  title: Quality against sampling
  metric: psnr
  x: delta
  beside: [ssim]
- {type: images, name: pictures, title: The recovered pictures}
- {type: table, name: psnr-table, title: PSNR in dB, metric: psnr, x: delta}
grid:
- delta: [0.05, 0.1, 0.25, 0.5]
  rho: 0.15
