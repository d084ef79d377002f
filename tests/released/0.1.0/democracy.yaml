kind: democracy
trials: 2
subsets: 3
signal: gaussian
grid: {m: [20, 30], n: 50, k: 2}
solvers: [bp, omp]
