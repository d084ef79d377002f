# MRI: the phantom from a few Fourier samples, by zero filling, wavelets and total variation
#
# Needs the `imaging` extra. For your own picture, write `signal: {name: image, path: scan.png}`,
# and for your own mask, `mask: mask.png`.
description: >-
  An MRI scanner measures some of a picture's spatial frequencies. The first grid is the field's
  founding example, the Shepp-Logan phantom from 22 radial lines, and beside it 12 lines, which are
  too few. The second compares four masks under light noise. The phantom is made of flat regions,
  which suits total variation better than real anatomy does.
source: >-
  Candès, Romberg and Tao, "Robust uncertainty principles: exact signal reconstruction from highly
  incomplete frequency information", IEEE Transactions on Information Theory 52(2), 2006
trials: 3
basis: haar
noise: relative

grid:
  - matrix: {name: fourier2, mask: radial, label: radial}
    signal: {name: phantom, size: 256, label: phantom 256}
    m: [3025, 5481]                 # 12 and 22 lines
  - matrix:
      - {name: fourier2, mask: uniform, label: uniform}
      - {name: fourier2, mask: variable_density, label: variable density}
      - {name: fourier2, mask: radial, label: radial}
      - {name: fourier2, mask: lines, label: lines}
    signal: {name: phantom, size: 128, label: phantom 128}
    delta: [0.05, 0.1, 0.2, 0.3, 0.4]   # samples per pixel
    noise: 0.01

solvers:
  - {name: min_norm, label: zero filling}
  - {name: bpdn, gap: 1e-3, label: wavelets}
  - {name: tv, accuracy: 1e-3, label: total variation}   # works on the pixels, not in the basis

figures:
  - {type: images, name: radial-lines, title: The phantom from 12 and 22 radial lines, where: {signal: phantom 256}}
  - {type: images, name: masks, title: Four masks that each keep a fifth of the samples, where: {signal: phantom 128, delta: 0.2}}
  - {name: psnr, title: PSNR against sampling, metric: psnr, x: delta, where: {signal: phantom 128}}
  - {name: ssim, title: SSIM against sampling, metric: ssim, x: delta, where: {signal: phantom 128}}
