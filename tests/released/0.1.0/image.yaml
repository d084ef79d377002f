trials: 1
matrix: hadamard
signal: {name: image, size: 16}
basis: haar
grid: {delta: 0.5, rho: 0.15}
solvers: [omp, min_norm]
