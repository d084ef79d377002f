# A single-pixel camera: a 256 x 256 picture through randomised Hadamard masks
#
# Needs the `wavelets` extra. The picture is PyWavelets' camera, by Lav Varshney (CC0).
# For your own, add `path: photo.png` to the signal.
description: >-
  A single-pixel camera measures sums of a picture over patterns of pixels. This experiment compares
  recovery by few wavelet coefficients, by least total variation and by plain least squares, as the
  number of measurements per pixel grows.
trials: 3
matrix: hadamard
signal: {name: image, size: 256}
basis: db4

grid:
  delta: [0.05, 0.1, 0.25, 0.5]   # the sampling rate
  rho: 0.15                       # CoSaMP and NIHT keep this many coefficients per measurement

solvers:
  # A picture is not sparse, so no solver converges. These limits end them once the picture rests.
  - {name: cosamp, max_iter: 10, label: CoSaMP}
  - {name: niht, max_iter: 200, label: NIHT}
  - {name: bpdn, gap: 1e-3}
  - {name: tv, accuracy: 1e-3, label: total variation}   # works on the pixels, not in the basis
  - {name: min_norm, label: minimum norm}

figures:
  - {name: psnr, title: Quality against sampling, metric: psnr, x: delta, beside: [ssim]}
  - {type: images, name: pictures, title: The recovered pictures}
  - {type: table, name: psnr-table, title: PSNR in dB, metric: psnr, x: delta}
