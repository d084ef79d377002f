# Whether a hashed search still recovers x, for n from 10,000 to 1,000,000
trials: 40
trials_per_matrix: 40
matrix: {name: gaussian, dtype: float32}
signal: sign
jobs: 1   # clean timings

grid:
  m: 500
  n: [10_000, 30_000, 100_000, 500_000, 1_000_000]
  k: 25   # exact OMPR succeeds

solvers:
  - {name: ompr, label: OMPR}
  - {name: ompr, screen: false, label: "OMPR, BLAS scan"}
  - {name: ompr_hash, search: tables, label: hash tables}
  - {name: ompr_hash, search: tables, start: index, label: "hash tables, no first scan"}
  - {name: ompr_hash, search: hamming, label: Hamming scan}
  - {name: ompr_hash, search: hamming, start: index, label: "Hamming, no first scan"}
  - {name: ompr_hash, search: random, label: random control}

figures:
  - {name: success, x: n, log: x}
  - {name: time, metric: seconds, x: n, log: xy, fit: exponent}
  - name: columns
    metric: columns_scored
    x: n
    log: xy
    fit: exponent
    where: {solver: [hash tables, Hamming scan]}
  - {type: table, name: success-table, x: n}
  - {type: table, name: payback, payback: OMPR, x: n, where: {solver: [Hamming scan, "Hamming, no first scan"]}}

claims:
  - claim: OMPR-Hash takes time sublinear in n
    metric: seconds
    measure: exponent
    x: n
    where: {solver: "hash tables, no first scan"}
    at_most: 1
  - claim: OMPR-Hash recovers about as often as OMPR
    where: {solver: hash tables}
    minus: OMPR
    at_least: -0.2
  - claim: The Hamming scan recovers about as often as OMPR
    where: {solver: Hamming scan}
    minus: OMPR
    at_least: -0.2
