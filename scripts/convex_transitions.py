"""Where nonnegative and block basis pursuit stop recovering, beside the theory for large sizes.

Each trial draws a Gaussian matrix and a signal, and finds by bisection the most nonzeros of that
signal that are recovered. Fewer nonzeros never hurt basis pursuit, so the centre of those counts
is the 50% point, and their mean estimates it.
"""

from bisect import bisect_left

import numpy as np
from threadpoolctl import threadpool_limits

import csbench
from csbench.stats.theory import donoho_tanner

ROWS = 120
DELTAS = [0.1, 0.25, 0.5, 0.75]  # m / n
# Whether x is nonnegative, the length of its blocks, and the number of trials.
FORMS = {"nonnegative": (True, 1, 100), "blocks of 4": (False, 4, 25)}


def most_recovered(rng: np.random.Generator, n: int, nonnegative: bool, block: int) -> float:
    """Halfway between the most nonzeros that are recovered and the fewest that are not."""
    A, values = rng.standard_normal((ROWS, n)), rng.standard_normal(n)
    prepared, values = csbench.as_operator(A), np.abs(values) if nonnegative else values

    def fails(k: int) -> bool:
        x = values * (np.arange(n) < k)
        result = csbench.solve(prepared, A @ x, method="bp", nonnegative=nonnegative, block=block)
        return bool(np.linalg.norm(result.x - x) > 1e-6 * np.linalg.norm(x))

    return block * (bisect_left(range(block, ROWS, block), True, key=fails) + 0.5)


def main() -> None:
    print(f"k/m at 50% success, for m = {ROWS}\n{'form':12} m/n   measured  standard error  theory")
    for form, (nonnegative, block, trials) in FORMS.items():
        for delta in DELTAS:
            rng = np.random.default_rng([block, round(100 * delta)])
            n = round(ROWS / delta)
            rho = (
                np.array([most_recovered(rng, n, nonnegative, block) for _ in range(trials)]) / ROWS
            )
            theory = donoho_tanner(delta, "nonnegative" if nonnegative else "signed", block).rho
            spread = rho.std(ddof=1) / trials**0.5
            print(f"{form:12} {delta:<5} {rho.mean():<9.3f} {spread:<15.3f} {theory:.3f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
