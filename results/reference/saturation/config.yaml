name: saturation
kind: recovery
seed: 0
trials: 50
success: 0.01
description: When an instrument clips its largest readings, is it better to keep them or to throw
  them away? The measurements have a standard deviation of 0.071.
source: Davenport, Laska, Boufounos and Baraniuk, A simple proof that random matrices are democratic,
  2009, arXiv:0911.0736
matrix:
- {name: gaussian, label: gaussian, normalize: false}
signal:
- {name: gaussian, label: gaussian, norm: 1.0}
noise: snr_db
solvers:
- {name: bpdn, label: bpdn}
- {name: cosamp, label: cosamp}
figures:
- {name: saturation, title: The error against the clipping level, metric: rel_error, x: saturation,
  by: saturation_mode, log: y}
claims:
- claim: With a tenth to a quarter of the measurements saturated, rejecting them beats keeping them
  metric: rel_error
  where:
    saturation_mode: reject
    saturation: [0.08, 0.1, 0.125]
  over: {saturation_mode: keep}
  at_most: 1
grid:
- m: 200
  n: 1000
  k: 13
  noise: 40
  saturation: [0.04, 0.06, 0.08, 0.1, 0.125, 0.15, 0.2, 0.3]
  saturation_mode: [keep, reject]
