# Recovery under noise (Jain, Tewari and Dhillon 2011, Figure 2)
#
# The paper's "error" is the residual |A x_hat - b|. The error in x is shown beside it, since
# the two rank the solvers differently.
trials: 100       # inferred: the paper gives no number
matrix: gaussian
signal: sign
noise: absolute   # inferred: the text says 10%, but the plotted floor is 0.1 sqrt(m - k)

grid:
  - {m: 200, n: 3000, k: &ks [5, 10, 20, 30, 40, 50], noise: 0.1}
  - {m: 200, n: 3000, k: [10, 30, 50], noise: &levels [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]}

solvers:
  - {name: ompr, label: OMPR}
  - {name: ompr, replace_fraction: 0.5, label: OMPR(k/2)}
  - {name: htp, label: IHT-Newton}
  - {name: sp, label: SP}
  - {name: cosamp, label: CoSaMP}
  - {name: two_stage, add_fraction: 2, label: two-stage CoSaMP}   # inferred: the paper's CoSaMP
  - {name: omp, label: OMP}
  - oracle

figures:
  - name: figure2a
    title: Figure 2 (a), noise 0.1
    metric: residual
    beside: rel_error
    x: k
    where: {noise: 0.1}
    published: &figure2a
      - &ompr_k {where: {solver: OMPR}, x: *ks, y: [1.440, 1.368, 1.358, 2.030, 1.937, 1.750]}
      - &half_k {where: {solver: OMPR(k/2)}, x: *ks, y: [1.440, 1.368, 1.358, 2.162, 2.275, 1.948]}
      - &newton_k {where: {solver: IHT-Newton}, x: *ks, y: [1.440, 1.368, 1.358, 2.307, 2.709, 2.384]}
      - &cosamp_k {where: {solver: two-stage CoSaMP}, x: *ks, y: [1.440, 1.368, 1.391, 2.243, 2.220, 2.056]}
      - &sp_k {where: {solver: SP}, x: *ks, y: [1.440, 1.368, 1.365, 2.075, 2.149, 2.008]}
  - name: figure2b
    title: Figure 2 (b), k = 50
    metric: residual
    beside: rel_error
    x: noise
    where: {k: 50}
    published: &figure2b
      - &ompr
        where: {solver: OMPR}
        x: *levels
        y: [1.695, 1.720, 1.750, 1.892, 2.076, 2.350, 2.597]
      - &half
        where: {solver: OMPR(k/2)}
        x: *levels
        y: [2.038, 1.881, 1.948, 2.140, 2.385, 2.481, 2.769]
      - &newton
        where: {solver: IHT-Newton}
        x: *levels
        y: [1.946, 2.090, 2.384, 2.475, 2.993, 3.188, 3.840]
      - &cosamp
        where: {solver: two-stage CoSaMP}
        x: *levels
        y: [1.966, 1.990, 2.056, 2.186, 2.400, 2.766, 2.806]
      - &sp
        where: {solver: SP}
        x: *levels
        y: [1.923, 1.914, 2.007, 2.128, 2.327, 2.623, 2.887]
  - {type: table, name: figure2a-table, metric: residual, x: k, where: {noise: 0.1}, published: *figure2a}
  - {type: table, name: figure2b-table, metric: residual, x: noise, where: {k: 50}, published: *figure2b}
  - type: table
    name: figure2c
    title: Figure 2 (c)
    <<: &difference
      metric: residual
      minus: OMPR
      x: noise
      where: {solver: IHT-Newton, k: [10, 30, 50]}
      published:
        - where: {k: 10}
          x: *levels
          y: [0, 0, 0, 0.03, 0.18, 0.31, 0.37]
          error: [0, 0, 0, 0, 0.1, 0.1, 0.1]
        - where: {k: 30}
          x: *levels
          y: [-0.21, 0.13, 0.28, 0.62, 0.92, 1.19, 1.48]
          error: [0.6, 0.3, 0.3, 0.2, 0.3, 0.3, 0.3]
        - where: {k: 50}
          x: *levels
          y: [0.25, 0.37, 0.63, 0.58, 0.92, 0.84, 1.24]
          error: [0.3, 0.3, 0.4, 0.5, 0.6, 0.5, 0.6]
  - type: table
    name: figure2c-error
    title: The same comparison by the error in x
    <<: *difference
    metric: rel_error
    published: []

claims:
  - &against_k
    claim: OMPR, SP and two-stage CoSaMP leave the residuals of Figure 2 (a)
    metric: residual
    x: k
    where: {noise: 0.1}
    published: [*ompr_k, *sp_k, *cosamp_k]
    within: 10%
    relative: true
  - <<: *against_k
    claim: OMPR(k/2) and IHT-Newton leave the residuals of Figure 2 (a)
    published: [*half_k, *newton_k]
  - &matches
    claim: OMPR and SP leave the residuals of Figure 2 (b)
    metric: residual
    x: noise
    where: {k: 50}
    published: [*ompr, *sp]
    within: 10%
    relative: true
  - {<<: *matches, claim: OMPR(k/2) leaves the residuals of Figure 2 (b), published: [*half]}
  - {<<: *matches, claim: Two-stage CoSaMP leaves those of the paper's CoSaMP, published: [*cosamp]}
  - <<: *matches
    claim: The original CoSaMP leaves those of the paper's CoSaMP
    published: [{<<: *cosamp, where: {solver: CoSaMP}}]
  - {<<: *matches, claim: IHT-Newton leaves the residuals of Figure 2 (b), published: [*newton]}
  - claim: The differences between IHT-Newton and OMPR are those of Figure 2 (c)
    <<: *difference
    within: 0.6   # the widest of the paper's own intervals
  - &beats
    claim: At k = 50, OMPR leaves a smaller residual than IHT-Newton
    metric: residual
    where: {solver: OMPR, k: 50}
    better_than: IHT-Newton
  - {<<: *beats, claim: "At k = 50, OMPR leaves a smaller residual than SP", better_than: SP}
  - {<<: *beats, claim: "At k = 50, OMPR leaves a smaller residual than CoSaMP", better_than: CoSaMP}
