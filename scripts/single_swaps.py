"""Whether OMPR's fixed points are local minima of the residual under single swaps.

The OMPR paper calls them local optima. Here every exchange of one column of the final support for
one outside it is tried, with a new least-squares fit, on the problem of its Figure 2 (b).
"""

import numpy as np

import csbench

M, N, K, NOISE, TRIALS = 200, 3000, 50, 0.1, 20


def least_residual_after_a_swap(A: np.ndarray, b: np.ndarray, support: np.ndarray) -> float:
    outside = np.delete(A, support, axis=1)
    least = np.inf
    for leaving in range(len(support)):
        Q = np.linalg.qr(A[:, np.delete(support, leaving)])[0]
        r, rest = b - Q @ (Q.T @ b), outside - Q @ (Q.T @ outside)
        gains = (r @ rest) ** 2 / np.sum(rest**2, axis=0)
        least = min(least, np.sqrt(r @ r - gains.max()))
    return least


def main() -> None:
    rng, fixed, improved = np.random.default_rng(0), 0, 0
    for _ in range(TRIALS):
        A = rng.standard_normal((M, N))
        A /= np.linalg.norm(A, axis=0)
        b = A[:, :K] @ rng.choice([-1.0, 1.0], K) + NOISE * rng.standard_normal(M)
        result = csbench.solve(A, b, K, "ompr")
        fixed += result.stop == "unchanged"
        improved += least_residual_after_a_swap(A, b, result.support) < result.residual_norm
    print(f"OMPR ended at a fixed point in {fixed} of {TRIALS} trials.")
    print(f"A single swap lowered the residual further in {improved} of {TRIALS}.")


if __name__ == "__main__":
    main()
