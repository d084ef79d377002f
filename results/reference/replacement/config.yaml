name: replacement
kind: recovery
seed: 0
trials: 100
success: 0.01
description: What is gained or lost by replacing l columns at a step, from OMPR's one to IHT-Newton's
  k? The paper's theory says that recovery does not suffer, that the iterations fall like k/l, and
  that with l = 1 the residual never rises.
source: Jain, Tewari and Dhillon, Orthogonal Matching Pursuit with Replacement, NIPS 2011, arXiv:1106.2774
trace: true
matrix:
- {name: gaussian, label: gaussian}
signal:
- {name: sign, label: sign}
solvers:
- {name: ompr, label: OMPR(1)}
- {name: ompr, label: OMPR(k/4), replace_fraction: 0.25}
- {name: ompr, label: OMPR(k/2), replace_fraction: 0.5}
- {name: htp, label: OMPR(k)}
- name: ompr
  label: OMPR(l)
  replace:
    sweep: [2, 4, 8]
figures:
- name: recovery
  title: Recovery, and the iterations that it takes
  x: k
  beside: iterations
  where:
    solver: [OMPR(1), OMPR(k/4), OMPR(k/2), OMPR(k)]
claims:
- claim: OMPR(l) loses nothing in recovery as l grows
  measure: transition
  where:
    solver: [OMPR(k/4), OMPR(k/2), OMPR(k)]
  minus: OMPR(1)
  at_least: -0.02
- claim: The iterations fall like 1/l
  metric: iterations
  measure: exponent
  x: replace
  where: {solver: OMPR(l)}
  near: -1
  within: 0.25
  cause: The paper's rate is an upper bound. The iterations nearly halve from l = 1 to l = 2, and
    then level off at the four or five that l = k also takes.
- claim: At step 1, OMPR never raises the residual, whether or not it recovers x
  metric: residual_rises
  statistic: max
  where: {solver: OMPR(1)}
  at_most: 0
grid:
- m: 200
  n: 1000
  k: {start: 28, stop: 64, step: 4}
  solvers: [OMPR(1), OMPR(k/4), OMPR(k/2), OMPR(k)]
- {m: 200, n: 1000, k: 32, solvers: OMPR(l)}
