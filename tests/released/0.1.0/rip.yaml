kind: rip
trials: 2
grid: {m: [16, 32], n: 12, k: 2, drop: 1}
