# Several snapshots with one support: how much do more of them help each solver?
description: >-
  Each of L snapshots measures another signal with the same 16 nonzero positions out of 256. Plain
  OMP solves each snapshot alone, and the other solvers look for one support. Those that use the rank
  of the snapshots need only k + 1 measurements once there are k snapshots.
source: "Davies and Eldar, Rank awareness in joint sparse recovery, 2012"
trials: 100
success: support
matrix: gaussian
signal: gaussian

grid:
  - m: &rows [17, 20, 24, 28, 32, 40, 48, 56, 64, 80]
    n: 256
    k: 16
    snapshots: [1, 4, 16]
    solvers: [omp, somp, rank_aware, htp, sbl]
  - {m: *rows, n: 256, k: 16, snapshots: 16, solvers: music}
  - {m: *rows, n: 256, k: 16, snapshots: [1, 4, 16], solvers: bp}

solvers: [omp, somp, rank_aware, music, htp, sbl, bp]

figures:
  - {name: success, title: Finding the shared support, x: m, panels: snapshots}

claims:
  - claim: With k snapshots, k + 1 measurements are enough for rank-aware pursuit and MUSIC
    where: {solver: [rank_aware, music], snapshots: 16, m: 17}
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
    where: {solver: somp, snapshots: [4, 16], m: [40, 48]}
    better_than: omp
    figure: success
