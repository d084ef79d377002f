name: compressible
kind: recovery
seed: 0
trials: 50
success: 0.01
matrix:
- {name: gaussian, label: gaussian}
signal:
- {name: compressible, label: p = 0.4, p: 0.4}
- {name: compressible, label: p = 0.5}
- {name: compressible, label: p = 0.7, p: 0.7}
solvers:
- {name: cosamp, label: CoSaMP}
- {name: iht, label: IHT}
- {name: iht, label: 'IHT, step 1/2', step: 0.5}
- {name: bpdn, label: bpdn}
figures:
- {name: compressible, metric: rel_error, x: k, panels: signal, log: xy, fit: exponent, reference: best_k_error}
claims:
- claim: CoSaMP's error falls like k^(1/2 - 1/p) at p = 0.5
  metric: rel_error
  measure: exponent
  x: k
  where: {solver: CoSaMP, signal: p = 0.5}
  near: -1.5
  within: 0.15
  relative: true
- claim: CoSaMP's error falls like k^(1/2 - 1/p) at p = 0.4
  metric: rel_error
  measure: exponent
  x: k
  where: {solver: CoSaMP, signal: p = 0.4}
  near: -2
  within: 0.15
  relative: true
- claim: CoSaMP's error falls like k^(1/2 - 1/p) at p = 0.7
  metric: rel_error
  measure: exponent
  x: k
  where: {solver: CoSaMP, signal: p = 0.7}
  near: -0.9286
  within: 0.15
  relative: true
- claim: CoSaMP, IHT with step 1/2 and basis pursuit end within 20 v of x
  metric: error_over_v
  where:
    solver: [CoSaMP, 'IHT, step 1/2', bpdn]
  at_most: 20
grid:
- n: 2048
  m: [128, 192, 256, 384, 512]
  rho: 0.0625
