"""Measure today's baselines at the sizes for which values from elsewhere are known.

Prints each solver's 50% point at 100 x 256, VAMP's error beside state evolution, and the rates
of the joint solvers. It takes about three minutes on one core.
"""

import tempfile
from typing import Any

import numpy as np

import csbench
from csbench.stats.theory import state_evolution

# The first k of five, 4 apart, that lie about the 50% point: for Gaussian nonzeros, and for signs.
FIRST_K = {
    "vamp": (44, 27),
    "irls": (44, 26),
    "reweighted_l1": (37, 26),
    "sbl": (38, 23),
    "foba": (35, 18),
}


def show(config: dict[str, Any], **figure: Any) -> None:
    with tempfile.TemporaryDirectory() as out:
        csbench.run(config | {"name": "check"}, out, jobs=1, progress=False)
        print(csbench.estimate(f"{out}/check", **figure).round(3).to_string(index=False), "\n")


def main() -> None:
    print("rho = k/m at 50% success, at m = 100 and n = 256")
    grids = [
        {"m": 100, "n": 256, "k": list(range(k, k + 17, 4)), "signal": signal, "solvers": solver}
        for solver, firsts in FIRST_K.items()
        for signal, k in zip(("gaussian", "sign"), firsts, strict=True)
    ]
    show({"trials": 60, "grid": grids, "solvers": list(FIRST_K)}, measure="transition")

    print(f"NMSE in dB; state evolution gives {10 * np.log10(state_evolution(0.5, 0.2, 40)):.1f}")
    common = {"trials": 200, "signal": "gaussian"}
    grid = {"m": 250, "n": 500, "k": 50, "noise": 40}
    show(common | {"noise": "snr_db", "grid": grid, "solvers": "vamp"}, metric="nmse_db")

    print("The rate of exact support, with k = 16 and n = 256")
    grids = [{"m": m, "n": 256, "k": 16, "snapshots": L} for m, L in ((17, 16), (32, 4))]
    show(common | {"grid": grids, "solvers": ["somp", "rank_aware"]}, metric="exact_support")


if __name__ == "__main__":
    main()
