"""How many solves the boundary search saves over a uniform grid, for HTP at m = 400.

The grid runs rho from 0.025 to 0.9 by 0.025, with more trials until the same logistic fit gives
as narrow an interval as the search ended with.

    python scripts/search_savings.py
"""

import itertools
import tempfile
from pathlib import Path

import csbench
from csbench.analysis.study import Study
from csbench.experiments.results import Results
from csbench.stats.transition import fit_transition

DELTAS, SEEDS, STEP = (0.2, 0.5, 0.8), (0, 1), 20
RHOS = {"start": 0.025, "stop": 0.9, "step": 0.025}


def searched(config: dict, out: str) -> tuple[int, float]:
    frame = csbench.run(config | {"name": "search", "kind": "boundary"}, out, progress=False)
    (search,) = Study.of(Results.open(Path(out) / "search")).searches.itertuples()
    return len(frame), search.high - search.low


def gridded(config: dict, out: str, width: float) -> int:
    config = config | {"name": "grid", "grid": config["grid"] | {"rho": RHOS}}
    for trials in itertools.count(1):
        if trials % STEP == 1:
            frame = csbench.run(config, out, trials=trials + STEP - 1, progress=False)
        some = frame[frame["trial"] < trials]
        wins = (some["rel_error"] <= 0.01).groupby(some["rho"]).sum()
        fit = fit_transition(wins.index, wins, [trials] * len(wins))
        if fit.high - fit.low <= width:
            break
    return len(some)


def main() -> None:
    print("delta | seed | half-width | search | grid | ratio")
    totals = [0, 0]
    for delta in DELTAS:
        for seed in SEEDS:
            config = {"seed": seed, "grid": {"m": 400, "delta": delta}, "solvers": ["htp"]}
            with tempfile.TemporaryDirectory() as out:
                search, width = searched(config, out)
                grid = gridded(config, out, width)
            totals = [totals[0] + search, totals[1] + grid]
            print(f"{delta} | {seed} | {width / 2:.4f} | {search} | {grid} | {grid / search:.1f}")
    print(f"all | | | {totals[0]} | {totals[1]} | {totals[1] / totals[0]:.1f}")


if __name__ == "__main__":
    main()
