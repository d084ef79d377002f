"""Why subspace pursuit's success is not monotone in k, for Fourier rows and equal nonzeros.

Two explanations are put to the test, at the sizes of configs/ensembles.yaml:

- The row of frequency zero adds k/m to every correlation with b. That lifts the true columns, whose
  correlations are all positive, clear of the negative half of the interference. So draws are split
  by whether they hold that row.
- SP fits k + l columns to m rows, with l = k. Near k + l = m the fit is close to singular and its
  coefficients are mostly amplified interference. If so, another l moves the dip with it.
"""

import numpy as np
import pandas as pd

import csbench

M, N, TRIALS = 128, 512, 30
SPARSITIES = (48, 56, 64, 72, 80)


def recovers(rng: np.random.Generator, k: int, zero_frequency: bool, add_fraction: float) -> bool:
    rows = rng.choice(np.arange(1, N), M, replace=False)
    rows[0] = 0 if zero_frequency else rows[0]
    A = np.exp(-2j * np.pi * np.outer(rows, np.arange(N)) / N)
    x = np.zeros(N)
    x[rng.choice(N, k, replace=False)] = 1
    x_hat = csbench.solve(A, A @ x, k, "two_stage", add_fraction=add_fraction, max_iter=100).x
    return bool(np.linalg.norm(x_hat - x) <= 0.01 * np.linalg.norm(x))


def main() -> None:
    rng = np.random.default_rng(0)
    cases = {
        "SP, without frequency zero": (False, 1.0),
        "SP, with it: 2k = m at k = 64": (True, 1.0),
        "l = 7k/9, with it: k + l = m at k = 72": (True, 7 / 9),
    }
    rates = {
        name: {k: np.mean([recovers(rng, k, *case) for _ in range(TRIALS)]) for k in SPARSITIES}
        for name, case in cases.items()
    }
    print(f"Success rates by k, from {TRIALS} trials each")
    print(pd.DataFrame(rates).T.round(2).to_string())


if __name__ == "__main__":
    main()
