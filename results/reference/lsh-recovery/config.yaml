name: lsh-recovery
kind: recovery
seed: 0
trials: 40
success: 0.01
trials_per_matrix: 40
matrix:
- {name: gaussian, label: gaussian, dtype: float32}
signal:
- {name: sign, label: sign}
jobs: 1
solvers:
- {name: ompr, label: OMPR}
- {name: ompr, label: 'OMPR, BLAS scan', screen: false}
- {name: ompr_hash, label: hash tables}
- {name: ompr_hash, label: 'hash tables, no first scan', start: index}
- {name: ompr_hash, label: Hamming scan, search: hamming}
- {name: ompr_hash, label: 'Hamming, no first scan', search: hamming, start: index}
- {name: ompr_hash, label: random control, search: random}
figures:
- {name: success, x: n, log: x}
- {name: time, metric: seconds, x: n, log: xy, fit: exponent}
- name: columns
  metric: columns_scored
  x: n
  log: xy
  fit: exponent
  where:
    solver: [hash tables, Hamming scan]
- {type: table, name: success-table, x: n}
- type: table
  name: payback
  payback: OMPR
  x: n
  where:
    solver: [Hamming scan, 'Hamming, no first scan']
claims:
- claim: OMPR-Hash takes time sublinear in n
  metric: seconds
  measure: exponent
  x: n
  where: {solver: 'hash tables, no first scan'}
  at_most: 1
- claim: OMPR-Hash recovers about as often as OMPR
  where: {solver: hash tables}
  minus: OMPR
  at_least: -0.2
- claim: The Hamming scan recovers about as often as OMPR
  where: {solver: Hamming scan}
  minus: OMPR
  at_least: -0.2
grid:
- m: 500
  n: [10000, 30000, 100000, 500000, 1000000]
  k: 25
