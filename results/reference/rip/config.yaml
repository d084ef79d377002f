name: rip
kind: rip
seed: 0
trials: 10
success: 0.01
description: 'How many rows do the solvers'' guarantees ask for? Constants of order 2 are exact. Those
  of order 8 are lower bounds: one above a threshold rules a guarantee out, and one below it proves
  nothing. [I A] is the matrix of the democracy theorem.'
source: Davenport, Laska, Boufounos and Baraniuk, A simple proof that random matrices are democratic,
  2009, arXiv:0911.0736
matrix:
- {name: gaussian, label: gaussian, normalize: false}
figures:
- name: rip
  title: Constants of order k, and what the guarantees for s nonzeros ask
  metric: rip
  x: m
  log: xy
  marks:
  - {y: 0.499, label: 'OMPR: 0.499 at order 2s'}
  - {y: 0.3333, label: 'HTP: 1/3 at order 2s'}
  - {y: 0.1768, label: 'IHT: 0.177 at order 3s'}
  - {y: 0.1, label: 'CoSaMP: 0.1 at order 4s'}
- name: coherence
  title: The largest cosine between two columns
  metric: coherence
  x: m
  log: xy
  where: {k: 2}
grid:
- m: [32, 64, 128, 256, 512, 1024, 2048]
  n: 128
  k: [2, 8]
  drop: 4
signal:
- {name: sign, label: sign}
