# Restricted isometry constants and coherence against m
description: >-
  How many rows do the solvers' guarantees ask for? Constants of order 2 are exact. Those of order 8
  are lower bounds: one above a threshold rules a guarantee out, and one below it proves nothing. [I
  A] is the matrix of the democracy theorem.
source: "Davenport, Laska, Boufounos and Baraniuk, A simple proof that random matrices are democratic, 2009, arXiv:0911.0736"

kind: rip
trials: 10
matrix: {name: gaussian, normalize: false}

grid:
  m: [32, 64, 128, 256, 512, 1024, 2048]
  n: 128
  k: [2, 8]   # the order; [I A] is taken at order k + drop
  drop: 4

figures:
  - name: rip
    title: Constants of order k, and what the guarantees for s nonzeros ask
    metric: rip
    x: m
    log: xy
    marks:
      - {y: 0.499, label: "OMPR: 0.499 at order 2s"}
      - {y: 0.3333, label: "HTP: 1/3 at order 2s"}
      - {y: 0.1768, label: "IHT: 0.177 at order 3s"}
      - {y: 0.1, label: "CoSaMP: 0.1 at order 4s"}
  - {name: coherence, title: The largest cosine between two columns, metric: coherence, x: m, log: xy, where: {k: 2}}
