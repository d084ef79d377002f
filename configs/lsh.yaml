# OMPR-Hash at up to 900,000 columns (Jain, Tewari and Dhillon 2011, Figure 3)
#
# The slowest bundled config, and it needs about 10 GB. The solvers are told a k far above the
# true one, so none recovers x: the paper compares residuals. See lsh-recovery.yaml for recovery.
trials: 20
trials_per_matrix: 20
matrix: {name: gaussian, dtype: float32}
signal: sign
jobs: 1   # clean timings

grid:
  - m: 500   # (a)
    n: 500_000
    k: 50
    solver_k: &ks {start: 300, stop: 450, step: 25}
    solvers: &untimed [OMPR, IHT-Newton(1/2), hash tables, Hamming scan, random control]
  - n: &ns {start: 500_000, stop: 900_000, step: 100_000}   # (b) and (c)
    delta: 0.001
    rho: 0.1
    solver_rho: 0.9   # inferred

solvers:
  - {name: ompr, label: OMPR}
  - {name: ompr, screen: false, label: "OMPR, BLAS scan"}   # as in the paper
  - {name: htp, step: 0.5, label: IHT-Newton(1/2)}
  # sqrt(n) tables. The paper's keys have 20 bits in (a) and log2(n), 18.9 to 19.8, in (b).
  - {name: ompr_hash, search: tables, bits: 20, label: hash tables}
  - {name: ompr_hash, search: hamming, label: Hamming scan}
  - {name: ompr_hash, search: random, bits: 20, label: random control}

figures:
  - name: figure3a
    title: Figure 3 (a), m = 500 and n = 500,000
    metric: residual
    x: solver_k
    where: {n: 500_000, solver: *untimed}
    published: &figure3a
      - &hashed
        where: {solver: hash tables}
        x: *ks
        y: [0.1596, 0.1298, 0.0969, 0.0723, 0.0508, 0.0342, 0.0189]
      - &exact
        where: {solver: OMPR}
        x: *ks
        y: [0.1258, 0.0946, 0.0735, 0.0594, 0.0369, 0.0251, 0.0190]
      - &newton
        where: {solver: IHT-Newton(1/2)}
        x: *ks
        y: [0.1557, 0.1123, 0.0811, 0.0657, 0.0473, 0.0347, 0.0223]
  - name: figure3b
    title: Figure 3 (b), m = n/1000
    metric: residual
    x: n
    where: {solver_rho: 0.9, solver: *untimed}
    published: &figure3b
      - {where: {solver: hash tables}, x: *ns, y: [0.0189, 0.0236, 0.0268, 0.0259, 0.0338]}
      - {where: {solver: OMPR}, x: *ns, y: [0.0190, 0.0196, 0.0157, 0.0147, 0.0166]}
      - {where: {solver: IHT-Newton(1/2)}, x: *ns, y: [0.0223, 0.0242, 0.0239, 0.0214, 0.0302]}
  - name: figure3c
    title: Figure 3 (c); the published times are from another machine
    metric: seconds
    x: n
    log: y
    where: &timed {solver_rho: 0.9}
    published:
      - {where: {solver: hash tables}, x: *ns, y: [2.7, 2.8, 4.2, 9.1, 7.0]}
      - {where: {solver: "OMPR, BLAS scan"}, x: *ns, y: [12.6, 20.1, 37.5, 73.7, 72.2]}
      - {where: {solver: IHT-Newton(1/2)}, x: *ns, y: [4.1, 5.9, 10.6, 21.2, 14.2]}
  - {type: table, name: figure3a-table, metric: residual, x: solver_k, where: {n: 500_000, solver: *untimed}, published: *figure3a}
  - {type: table, name: figure3b-table, metric: residual, x: n, where: {solver_rho: 0.9, solver: *untimed}, published: *figure3b}
  - type: table
    name: index
    metric: setup_seconds
    beside: [index_bytes, columns_scored]
    x: n
    where: &indexed {solver_rho: 0.9, solver: [hash tables, Hamming scan]}
  - {type: table, name: payback, payback: OMPR, x: n, where: *indexed}
  - {type: table, name: payback-blas, payback: "OMPR, BLAS scan", x: n, where: *indexed}

claims:
  - &matches
    claim: OMPR leaves the residuals of Figure 3 (a)
    metric: residual
    x: solver_k
    where: {n: 500_000}
    published: [*exact]
    within: 25%
    relative: true
  - {<<: *matches, claim: OMPR-Hash leaves the residuals of Figure 3 (a), published: [*hashed]}
  - {<<: *matches, claim: IHT-Newton(1/2) leaves the residuals of Figure 3 (a), published: [*newton]}
  - {<<: *matches, claim: The residuals against n are those of Figure 3 (b), x: n, where: *timed, published: *figure3b}
  - claim: OMPR-Hash's residual is near OMPR's, within the factor 2.04 that the paper plots
    metric: residual
    where: {solver: hash tables}
    over: OMPR
    at_most: 2.04
  - claim: OMPR-Hash is faster than OMPR with a BLAS scan by at least the paper's least factor, 4.7
    metric: seconds
    where: {solver_rho: 0.9, solver: "OMPR, BLAS scan"}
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
