trials: 3
matrix: {name: file, path: A.csv}
signal: {name: file, path: x.csv}
grid: {m: [10, 12]}
solvers: [omp, {name: "mine.py:threshold", refit: true}]
