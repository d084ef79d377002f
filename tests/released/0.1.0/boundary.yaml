kind: boundary
trials: 40
grid: {m: 20, n: 50}
solvers: [omp, sp]
