name: mri
kind: recovery
seed: 0
trials: 3
success: 0.01
description: An MRI scanner measures some of a picture's spatial frequencies. The first grid is the
  field's founding example, the Shepp-Logan phantom from 22 radial lines, and beside it 12 lines,
  which are too few. The second compares four masks under light noise. The phantom is made of flat
  regions, which suits total variation better than real anatomy does.
source: 'Candès, Romberg and Tao, "Robust uncertainty principles: exact signal reconstruction from
  highly incomplete frequency information", IEEE Transactions on Information Theory 52(2), 2006'
basis: haar
noise: relative
solvers:
- {name: min_norm, label: zero filling}
- {name: bpdn, label: wavelets, gap: 0.001}
- {name: tv, label: total variation, accuracy: 0.001}
figures:
- type: images
  name: radial-lines
  title: The phantom from 12 and 22 radial lines
  where: {signal: phantom 256}
- type: images
  name: masks
  title: Four masks that each keep a fifth of the samples
  where: {signal: phantom 128, delta: 0.2}
- name: psnr
  title: PSNR against sampling
  metric: psnr
  x: delta
  where: {signal: phantom 128}
- name: ssim
  title: SSIM against sampling
  metric: ssim
  x: delta
  where: {signal: phantom 128}
grid:
- matrix:
  - {name: fourier2, label: radial, mask: radial}
  signal:
  - {name: phantom, label: phantom 256}
  m: [3025, 5481]
- matrix:
  - {name: fourier2, label: uniform, mask: uniform}
  - {name: fourier2, label: variable density}
  - {name: fourier2, label: radial, mask: radial}
  - {name: fourier2, label: lines, mask: lines}
  signal:
  - {name: phantom, label: phantom 128, size: 128}
  delta: [0.05, 0.1, 0.2, 0.3, 0.4]
  noise: 0.01
