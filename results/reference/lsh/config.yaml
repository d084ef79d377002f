name: lsh
kind: recovery
seed: 0
trials: 20
success: 0.01
trials_per_matrix: 20
matrix:
- {name: gaussian, label: gaussian, dtype: float32}
signal:
- {name: sign, label: sign}
jobs: 1
solvers:
- {name: ompr, label: OMPR}
- {name: ompr, label: 'OMPR, BLAS scan', screen: false}
- {name: htp, label: IHT-Newton(1/2), step: 0.5}
- {name: ompr_hash, label: hash tables, bits: 20}
- {name: ompr_hash, label: Hamming scan, search: hamming}
- {name: ompr_hash, label: random control, bits: 20, search: random}
figures:
- name: figure3a
  title: Figure 3 (a), m = 500 and n = 500,000
  metric: residual
  x: solver_k
  where:
    n: 500000
    solver: [OMPR, IHT-Newton(1/2), hash tables, Hamming scan, random control]
  published:
  - where: {solver: hash tables}
    x: {start: 300, stop: 450, step: 25}
    y: [0.1596, 0.1298, 0.0969, 0.0723, 0.0508, 0.0342, 0.0189]
  - where: {solver: OMPR}
    x: {start: 300, stop: 450, step: 25}
    y: [0.1258, 0.0946, 0.0735, 0.0594, 0.0369, 0.0251, 0.019]
  - where: {solver: IHT-Newton(1/2)}
    x: {start: 300, stop: 450, step: 25}
    y: [0.1557, 0.1123, 0.0811, 0.0657, 0.0473, 0.0347, 0.0223]
- name: figure3b
  title: Figure 3 (b), m = n/1000
  metric: residual
  x: n
  where:
    solver_rho: 0.9
    solver: [OMPR, IHT-Newton(1/2), hash tables, Hamming scan, random control]
  published:
  - where: {solver: hash tables}
    x: {start: 500000, stop: 900000, step: 100000}
    y: [0.0189, 0.0236, 0.0268, 0.0259, 0.0338]
  - where: {solver: OMPR}
    x: {start: 500000, stop: 900000, step: 100000}
    y: [0.019, 0.0196, 0.0157, 0.0147, 0.0166]
  - where: {solver: IHT-Newton(1/2)}
    x: {start: 500000, stop: 900000, step: 100000}
    y: [0.0223, 0.0242, 0.0239, 0.0214, 0.0302]
- name: figure3c
  title: Figure 3 (c); the published times are from another machine
  metric: seconds
  x: n
  log: y
  where: {solver_rho: 0.9}
  published:
  - where: {solver: hash tables}
    x: {start: 500000, stop: 900000, step: 100000}
    y: [2.7, 2.8, 4.2, 9.1, 7.0]
  - where: {solver: 'OMPR, BLAS scan'}
    x: {start: 500000, stop: 900000, step: 100000}
    y: [12.6, 20.1, 37.5, 73.7, 72.2]
  - where: {solver: IHT-Newton(1/2)}
    x: {start: 500000, stop: 900000, step: 100000}
    y: [4.1, 5.9, 10.6, 21.2, 14.2]
- type: table
  name: figure3a-table
  metric: residual
  x: solver_k
  where:
    n: 500000
    solver: [OMPR, IHT-Newton(1/2), hash tables, Hamming scan, random control]
  published:
  - where: {solver: hash tables}
    x: {start: 300, stop: 450, step: 25}
    y: [0.1596, 0.1298, 0.0969, 0.0723, 0.0508, 0.0342, 0.0189]
  - where: {solver: OMPR}
    x: {start: 300, stop: 450, step: 25}
    y: [0.1258, 0.0946, 0.0735, 0.0594, 0.0369, 0.0251, 0.019]
  - where: {solver: IHT-Newton(1/2)}
    x: {start: 300, stop: 450, step: 25}
    y: [0.1557, 0.1123, 0.0811, 0.0657, 0.0473, 0.0347, 0.0223]
- type: table
  name: figure3b-table
  metric: residual
  x: n
  where:
    solver_rho: 0.9
    solver: [OMPR, IHT-Newton(1/2), hash tables, Hamming scan, random control]
  published:
  - where: {solver: hash tables}
    x: {start: 500000, stop: 900000, step: 100000}
    y: [0.0189, 0.0236, 0.0268, 0.0259, 0.0338]
  - where: {solver: OMPR}
    x: {start: 500000, stop: 900000, step: 100000}
    y: [0.019, 0.0196, 0.0157, 0.0147, 0.0166]
  - where: {solver: IHT-Newton(1/2)}
    x: {start: 500000, stop: 900000, step: 100000}
    y: [0.0223, 0.0242, 0.0239, 0.0214, 0.0302]
- type: table
  name: index
  metric: setup_seconds
  beside: [index_bytes, columns_scored]
  x: n
  where:
    solver_rho: 0.9
    solver: [hash tables, Hamming scan]
- type: table
  name: payback
  payback: OMPR
  x: n
  where:
    solver_rho: 0.9
    solver: [hash tables, Hamming scan]
- type: table
  name: payback-blas
  payback: OMPR, BLAS scan
  x: n
  where:
    solver_rho: 0.9
    solver: [hash tables, Hamming scan]
claims:
- claim: OMPR leaves the residuals of Figure 3 (a)
  metric: residual
  x: solver_k
  where: {n: 500000}
  published:
  - where: {solver: OMPR}
    x: {start: 300, stop: 450, step: 25}
    y: [0.1258, 0.0946, 0.0735, 0.0594, 0.0369, 0.0251, 0.019]
  within: 0.25
  relative: true
- claim: OMPR-Hash leaves the residuals of Figure 3 (a)
  metric: residual
  x: solver_k
  where: {n: 500000}
  published:
  - where: {solver: hash tables}
    x: {start: 300, stop: 450, step: 25}
    y: [0.1596, 0.1298, 0.0969, 0.0723, 0.0508, 0.0342, 0.0189]
  within: 0.25
  relative: true
- claim: IHT-Newton(1/2) leaves the residuals of Figure 3 (a)
  metric: residual
  x: solver_k
  where: {n: 500000}
  published:
  - where: {solver: IHT-Newton(1/2)}
    x: {start: 300, stop: 450, step: 25}
    y: [0.1557, 0.1123, 0.0811, 0.0657, 0.0473, 0.0347, 0.0223]
  within: 0.25
  relative: true
- claim: The residuals against n are those of Figure 3 (b)
  metric: residual
  x: n
  where: {solver_rho: 0.9}
  published:
  - where: {solver: hash tables}
    x: {start: 500000, stop: 900000, step: 100000}
    y: [0.0189, 0.0236, 0.0268, 0.0259, 0.0338]
  - where: {solver: OMPR}
    x: {start: 500000, stop: 900000, step: 100000}
    y: [0.019, 0.0196, 0.0157, 0.0147, 0.0166]
  - where: {solver: IHT-Newton(1/2)}
    x: {start: 500000, stop: 900000, step: 100000}
    y: [0.0223, 0.0242, 0.0239, 0.0214, 0.0302]
  within: 0.25
  relative: true
- claim: OMPR-Hash's residual is near OMPR's, within the factor 2.04 that the paper plots
  metric: residual
  where: {solver: hash tables}
  over: OMPR
  at_most: 2.04
- claim: OMPR-Hash is faster than OMPR with a BLAS scan by at least the paper's least factor, 4.7
  metric: seconds
  where: {solver_rho: 0.9, solver: 'OMPR, BLAS scan'}
  over: hash tables
  at_least: 4.7
- claim: OMPR-Hash is faster than IHT-Newton(1/2)
  metric: seconds
  where: {solver_rho: 0.9, solver: hash tables}
  better_than: IHT-Newton(1/2)
- claim: The hash tables find better columns than as many random ones
  metric: residual
  where: {solver: hash tables}
  better_than: random control
grid:
- m: 500
  n: 500000
  k: 50
  solver_k: {start: 300, stop: 450, step: 25}
  solvers: [OMPR, IHT-Newton(1/2), hash tables, Hamming scan, random control]
- n: {start: 500000, stop: 900000, step: 100000}
  delta: 0.001
  rho: 0.1
  solver_rho: 0.9
