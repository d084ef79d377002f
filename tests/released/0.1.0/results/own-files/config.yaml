name: own-files
kind: recovery
seed: 0
trials: 3
success: 0.01
matrix:
- {name: file, label: file, path: /srv/example/A.csv}
signal:
- {name: file, label: file, path: /srv/example/x.csv}
solvers:
- {name: omp, label: omp}
- {name: '/srv/example/mine.py:threshold', label: 'mine.py:threshold', refit: true}
grid:
- m: [10, 12]
