name: snapshots
kind: recovery
seed: 0
trials: 100
success: support
description: Each of L snapshots measures another signal with the same 16 nonzero positions out of
  256. Plain OMP solves each snapshot alone, and the other solvers look for one support. Those that
  use the rank of the snapshots need only k + 1 measurements once there are k snapshots.
source: Davies and Eldar, Rank awareness in joint sparse recovery, 2012
matrix:
- {name: gaussian, label: gaussian}
signal:
- {name: gaussian, label: gaussian}
solvers:
- {name: omp, label: omp}
- {name: somp, label: somp}
- {name: rank_aware, label: rank_aware}
- {name: music, label: music}
- {name: htp, label: htp}
- {name: sbl, label: sbl}
- {name: bp, label: bp}
figures:
- {name: success, title: Finding the shared support, x: m, panels: snapshots}
claims:
- claim: With k snapshots, k + 1 measurements are enough for rank-aware pursuit and MUSIC
  where:
    solver: [rank_aware, music]
    snapshots: 16
    m: 17
  at_least: 0.95
  figure: success
- claim: Simultaneous OMP fails there, since it does not use the rank
  where: {solver: somp, snapshots: 16, m: 17}
  at_most: 0.05
  figure: success
- claim: With 4 snapshots and 2k measurements, rank-aware pursuit beats simultaneous OMP
  where: {solver: rank_aware, snapshots: 4, m: 32}
  better_than: somp
  figure: success
- claim: Solving the snapshots together beats solving each alone
  where:
    solver: somp
    snapshots: [4, 16]
    m: [40, 48]
  better_than: omp
  figure: success
grid:
- m: [17, 20, 24, 28, 32, 40, 48, 56, 64, 80]
  n: 256
  k: 16
  snapshots: [1, 4, 16]
  solvers: [omp, somp, rank_aware, htp, sbl]
- m: [17, 20, 24, 28, 32, 40, 48, 56, 64, 80]
  n: 256
  k: 16
  snapshots: 16
  solvers: music
- m: [17, 20, 24, 28, 32, 40, 48, 56, 64, 80]
  n: 256
  k: 16
  snapshots: [1, 4, 16]
  solvers: bp
