name: arrival
kind: recovery
seed: 0
trials: 100
success: support
description: Five sources lie on a grid of 64 directions, and 16 sensors take 20 noisy snapshots.
  The uniform array's beam is 4 grid steps wide, so its neighbouring columns are nearly alike. The
  thinned array spreads as many sensors at random over 4 times the length. Success is finding all
  five directions exactly.
noise: snr_db
matrix:
- {name: steering, label: uniform}
- {name: steering, label: thinned, aperture: 4.0}
signal:
- {name: complex, label: anywhere}
- {name: complex, label: 8 steps apart, separation: 8}
solvers:
- {name: somp, label: somp}
- {name: rank_aware, label: rank_aware}
- {name: music, label: music}
- {name: sbl, label: sbl}
figures:
- name: success
  title: Finding every direction
  x: noise
  panels: [matrix, signal]
claims:
- claim: In little noise, MUSIC and SBL tell apart sources within one beam of the uniform array
  where:
    solver: [music, sbl]
    matrix: uniform
    signal: anywhere
    noise: 30
  at_least: 0.9
  figure: success
- claim: Simultaneous OMP does not, however little the noise
  where: {solver: somp, matrix: uniform, signal: anywhere, noise: 30}
  at_most: 0.7
  figure: success
- claim: It succeeds once the sources are two beams apart
  where: {solver: somp, matrix: uniform, signal: 8 steps apart, noise: 30}
  at_least: 0.8
  figure: success
- claim: Thinning the array helps it as well
  where: {solver: somp, matrix: thinned, signal: anywhere, noise: 30}
  better_than: {matrix: uniform}
  figure: success
grid:
- m: 16
  n: 64
  k: 5
  snapshots: 20
  noise: [-10, -5, 0, 5, 10, 20, 30]
