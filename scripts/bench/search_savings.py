"""How many solves the boundary search saves over a uniform grid, for HTP at m = 400.

The grid runs rho from 0.025 to 0.9 by 0.025, with more trials until the same logistic fit gives
as narrow an interval as the search ended with. Both counts vary by a third from seed to seed, so
they are summed over several.

    python scripts/bench/search_savings.py
"""

import tempfile
from collections import Counter
from pathlib import Path

import pandas as pd

import csbench
from csbench.analysis.study import Study
from csbench.results.folder import Results
from csbench.stats.transition import fit_transition

DELTAS = [tenth / 10 for tenth in range(1, 10)]
SEEDS, STEP = range(4), 15
RHOS = {"start": 0.025, "stop": 0.9, "step": 0.025}


def config(name: str, seed: int, **axes: object) -> dict:
    return {"name": name, "seed": seed, "grid": {"m": 400, **axes}, "solvers": ["htp"]}


def searched(seed: int, out: str) -> pd.DataFrame:
    csbench.run(config("search", seed, delta=DELTAS) | {"kind": "boundary"}, out, progress=False)
    return Study.of(Results.open(Path(out) / "search")).searches.set_index("delta")


def gridded(seed: int, out: str, widths: dict[float, float]) -> dict[float, int]:
    """The solves that the grid needs at each delta."""
    needed: dict[float, int] = {}
    trials = 0
    while left := [delta for delta in widths if delta not in needed]:
        trials += STEP
        csbench.run(config("grid", seed, delta=left, rho=RHOS), out, trials=trials, progress=False)
        for delta, rows in Study.of(Results.open(Path(out) / "grid")).trials.groupby("delta"):
            for count in range(trials - STEP + 1, trials + 1):
                wins = rows[rows["trial"] < count].groupby("rho")["success"].sum()
                fit = fit_transition(wins.index, wins, [count] * len(wins))
                if fit.high - fit.low <= widths[delta]:
                    needed[delta] = count * len(wins)
                    break
    return needed


def main() -> None:
    search: Counter[float] = Counter()
    grid: Counter[float] = Counter()
    for seed in SEEDS:
        with tempfile.TemporaryDirectory() as out:
            found = searched(seed, out)
            search.update(found["trials"].to_dict())
            grid.update(gridded(seed, out, (found["high"] - found["low"]).to_dict()))
    print(f"solves in {len(SEEDS)} seeds\ndelta | search | grid | ratio")
    for delta in DELTAS:
        print(f"{delta} | {search[delta]} | {grid[delta]} | {grid[delta] / search[delta]:.1f}")
    print(f"all | {search.total()} | {grid.total()} | {grid.total() / search.total():.1f}")


if __name__ == "__main__":
    main()
