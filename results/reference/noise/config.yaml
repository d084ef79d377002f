name: noise
kind: recovery
seed: 0
trials: 100
success: 0.01
matrix:
- {name: gaussian, label: gaussian}
signal:
- {name: sign, label: sign}
noise: absolute
solvers:
- {name: ompr, label: OMPR}
- {name: ompr, label: OMPR(k/2), replace_fraction: 0.5}
- {name: htp, label: IHT-Newton}
- {name: sp, label: SP}
- {name: cosamp, label: CoSaMP}
- {name: two_stage, label: two-stage CoSaMP, add_fraction: 2.0}
- {name: omp, label: OMP}
- {name: oracle, label: oracle}
figures:
- name: figure2a
  title: Figure 2 (a), noise 0.1
  metric: residual
  beside: rel_error
  x: k
  where: {noise: 0.1}
  published:
  - where: {solver: OMPR}
    x: [5, 10, 20, 30, 40, 50]
    y: [1.44, 1.368, 1.358, 2.03, 1.937, 1.75]
  - where: {solver: OMPR(k/2)}
    x: [5, 10, 20, 30, 40, 50]
    y: [1.44, 1.368, 1.358, 2.162, 2.275, 1.948]
  - where: {solver: IHT-Newton}
    x: [5, 10, 20, 30, 40, 50]
    y: [1.44, 1.368, 1.358, 2.307, 2.709, 2.384]
  - where: {solver: two-stage CoSaMP}
    x: [5, 10, 20, 30, 40, 50]
    y: [1.44, 1.368, 1.391, 2.243, 2.22, 2.056]
  - where: {solver: SP}
    x: [5, 10, 20, 30, 40, 50]
    y: [1.44, 1.368, 1.365, 2.075, 2.149, 2.008]
- name: figure2b
  title: Figure 2 (b), k = 50
  metric: residual
  beside: rel_error
  x: noise
  where: {k: 50}
  published:
  - where: {solver: OMPR}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [1.695, 1.72, 1.75, 1.892, 2.076, 2.35, 2.597]
  - where: {solver: OMPR(k/2)}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [2.038, 1.881, 1.948, 2.14, 2.385, 2.481, 2.769]
  - where: {solver: IHT-Newton}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [1.946, 2.09, 2.384, 2.475, 2.993, 3.188, 3.84]
  - where: {solver: two-stage CoSaMP}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [1.966, 1.99, 2.056, 2.186, 2.4, 2.766, 2.806]
  - where: {solver: SP}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [1.923, 1.914, 2.007, 2.128, 2.327, 2.623, 2.887]
- type: table
  name: figure2a-table
  metric: residual
  x: k
  where: {noise: 0.1}
  published:
  - where: {solver: OMPR}
    x: [5, 10, 20, 30, 40, 50]
    y: [1.44, 1.368, 1.358, 2.03, 1.937, 1.75]
  - where: {solver: OMPR(k/2)}
    x: [5, 10, 20, 30, 40, 50]
    y: [1.44, 1.368, 1.358, 2.162, 2.275, 1.948]
  - where: {solver: IHT-Newton}
    x: [5, 10, 20, 30, 40, 50]
    y: [1.44, 1.368, 1.358, 2.307, 2.709, 2.384]
  - where: {solver: two-stage CoSaMP}
    x: [5, 10, 20, 30, 40, 50]
    y: [1.44, 1.368, 1.391, 2.243, 2.22, 2.056]
  - where: {solver: SP}
    x: [5, 10, 20, 30, 40, 50]
    y: [1.44, 1.368, 1.365, 2.075, 2.149, 2.008]
- type: table
  name: figure2b-table
  metric: residual
  x: noise
  where: {k: 50}
  published:
  - where: {solver: OMPR}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [1.695, 1.72, 1.75, 1.892, 2.076, 2.35, 2.597]
  - where: {solver: OMPR(k/2)}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [2.038, 1.881, 1.948, 2.14, 2.385, 2.481, 2.769]
  - where: {solver: IHT-Newton}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [1.946, 2.09, 2.384, 2.475, 2.993, 3.188, 3.84]
  - where: {solver: two-stage CoSaMP}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [1.966, 1.99, 2.056, 2.186, 2.4, 2.766, 2.806]
  - where: {solver: SP}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [1.923, 1.914, 2.007, 2.128, 2.327, 2.623, 2.887]
- metric: residual
  minus: OMPR
  x: noise
  where:
    solver: IHT-Newton
    k: [10, 30, 50]
  published:
  - where: {k: 10}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [0, 0, 0, 0.03, 0.18, 0.31, 0.37]
    error: [0, 0, 0, 0, 0.1, 0.1, 0.1]
  - where: {k: 30}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [-0.21, 0.13, 0.28, 0.62, 0.92, 1.19, 1.48]
    error: [0.6, 0.3, 0.3, 0.2, 0.3, 0.3, 0.3]
  - where: {k: 50}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [0.25, 0.37, 0.63, 0.58, 0.92, 0.84, 1.24]
    error: [0.3, 0.3, 0.4, 0.5, 0.6, 0.5, 0.6]
  type: table
  name: figure2c
  title: Figure 2 (c)
- metric: rel_error
  minus: OMPR
  x: noise
  where:
    solver: IHT-Newton
    k: [10, 30, 50]
  published: []
  type: table
  name: figure2c-error
  title: The same comparison by the error in x
claims:
- claim: OMPR, SP and two-stage CoSaMP leave the residuals of Figure 2 (a)
  metric: residual
  x: k
  where: {noise: 0.1}
  published:
  - where: {solver: OMPR}
    x: [5, 10, 20, 30, 40, 50]
    y: [1.44, 1.368, 1.358, 2.03, 1.937, 1.75]
  - where: {solver: SP}
    x: [5, 10, 20, 30, 40, 50]
    y: [1.44, 1.368, 1.365, 2.075, 2.149, 2.008]
  - where: {solver: two-stage CoSaMP}
    x: [5, 10, 20, 30, 40, 50]
    y: [1.44, 1.368, 1.391, 2.243, 2.22, 2.056]
  within: 0.1
  relative: true
- claim: OMPR(k/2) and IHT-Newton leave the residuals of Figure 2 (a)
  metric: residual
  x: k
  where: {noise: 0.1}
  published:
  - where: {solver: OMPR(k/2)}
    x: [5, 10, 20, 30, 40, 50]
    y: [1.44, 1.368, 1.358, 2.162, 2.275, 1.948]
  - where: {solver: IHT-Newton}
    x: [5, 10, 20, 30, 40, 50]
    y: [1.44, 1.368, 1.358, 2.307, 2.709, 2.384]
  within: 0.1
  relative: true
- claim: OMPR and SP leave the residuals of Figure 2 (b)
  metric: residual
  x: noise
  where: {k: 50}
  published:
  - where: {solver: OMPR}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [1.695, 1.72, 1.75, 1.892, 2.076, 2.35, 2.597]
  - where: {solver: SP}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [1.923, 1.914, 2.007, 2.128, 2.327, 2.623, 2.887]
  within: 0.1
  relative: true
- claim: OMPR(k/2) leaves the residuals of Figure 2 (b)
  metric: residual
  x: noise
  where: {k: 50}
  published:
  - where: {solver: OMPR(k/2)}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [2.038, 1.881, 1.948, 2.14, 2.385, 2.481, 2.769]
  within: 0.1
  relative: true
- claim: Two-stage CoSaMP leaves those of the paper's CoSaMP
  metric: residual
  x: noise
  where: {k: 50}
  published:
  - where: {solver: two-stage CoSaMP}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [1.966, 1.99, 2.056, 2.186, 2.4, 2.766, 2.806]
  within: 0.1
  relative: true
- claim: The original CoSaMP leaves those of the paper's CoSaMP
  metric: residual
  x: noise
  where: {k: 50}
  published:
  - where: {solver: CoSaMP}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [1.966, 1.99, 2.056, 2.186, 2.4, 2.766, 2.806]
  within: 0.1
  relative: true
- claim: IHT-Newton leaves the residuals of Figure 2 (b)
  metric: residual
  x: noise
  where: {k: 50}
  published:
  - where: {solver: IHT-Newton}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [1.946, 2.09, 2.384, 2.475, 2.993, 3.188, 3.84]
  within: 0.1
  relative: true
- metric: residual
  minus: OMPR
  x: noise
  where:
    solver: IHT-Newton
    k: [10, 30, 50]
  published:
  - where: {k: 10}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [0, 0, 0, 0.03, 0.18, 0.31, 0.37]
    error: [0, 0, 0, 0, 0.1, 0.1, 0.1]
  - where: {k: 30}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [-0.21, 0.13, 0.28, 0.62, 0.92, 1.19, 1.48]
    error: [0.6, 0.3, 0.3, 0.2, 0.3, 0.3, 0.3]
  - where: {k: 50}
    x: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
    y: [0.25, 0.37, 0.63, 0.58, 0.92, 0.84, 1.24]
    error: [0.3, 0.3, 0.4, 0.5, 0.6, 0.5, 0.6]
  claim: The differences between IHT-Newton and OMPR are those of Figure 2 (c)
  within: 0.6
- claim: At k = 50, OMPR leaves a smaller residual than IHT-Newton
  metric: residual
  where: {solver: OMPR, k: 50}
  better_than: IHT-Newton
- claim: At k = 50, OMPR leaves a smaller residual than SP
  metric: residual
  where: {solver: OMPR, k: 50}
  better_than: SP
- claim: At k = 50, OMPR leaves a smaller residual than CoSaMP
  metric: residual
  where: {solver: OMPR, k: 50}
  better_than: CoSaMP
grid:
- m: 200
  n: 3000
  k: [5, 10, 20, 30, 40, 50]
  noise: 0.1
- m: 200
  n: 3000
  k: [10, 30, 50]
  noise: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]
