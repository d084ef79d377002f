name: image
kind: recovery
seed: 0
trials: 1
success: 0.01
matrix:
- {name: hadamard, label: hadamard}
signal:
- {name: image, label: image, size: 16}
basis: haar
solvers:
- {name: omp, label: omp}
- {name: min_norm, label: min_norm}
grid:
- {delta: 0.5, rho: 0.15}
