"""How often `csbench recover` warns of wrong answers, and how often of right ones.

    python scripts/warning_rates.py [--problems 90] [--seed 1]

Each problem is written to files and recovered by the command itself, in four ways. Any warning
counts. The exit status is 1 unless at least 95% of the answers that are over 50% wrong bring one,
and at most 5% of those within 5%.
"""

import argparse
import itertools
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from click.testing import CliRunner

from csbench.cli import main as csbench

WRONG, RIGHT = 0.5, 0.05  # relative errors
SIZES = ((24, 100), (64, 256), (96, 192))  # distinct rows, and columns
NOISE = (0, 0.01, 0.03)  # times the standard deviation of the measurements
WAYS = {
    "omp -k": "-k {k}",
    "omp, k chosen": "",
    "htp -k": "--solver htp -k {k}",
    "bp": "--solver bp",
}


def coherent(rng: np.random.Generator, m: int, n: int) -> np.ndarray:
    """Gaussian columns whose neighbours have a correlation of 0.9 or 0.99."""
    A, correlation = rng.standard_normal((m, n)), rng.choice([0.9, 0.99])
    for j in range(1, n):
        A[:, j] = correlation * A[:, j - 1] + np.sqrt(1 - correlation**2) * A[:, j]
    return A


MATRICES = {
    "Gaussian": lambda rng, m, n: rng.standard_normal((m, n)),
    "binary": lambda rng, m, n: rng.integers(2, size=(m, n)).astype(float),
    "coherent": coherent,
    "repeated rows": lambda rng, m, n: np.tile(rng.standard_normal((m, n)), (3, 1)),
}


def outcomes(family: str, problems: int, rng: np.random.Generator, folder: Path) -> Iterator[dict]:
    """The error of each answer, and whether it brought a warning."""
    A_file, b_file, x_file = (str(folder / f"{name}.npy") for name in "Abx")
    for (m, n), noise in itertools.islice(
        itertools.cycle(itertools.product(SIZES, NOISE)), problems
    ):
        A, x = MATRICES[family](rng, m, n), np.zeros(n)
        k = max(1, round(m * 0.7 * rng.random() ** 1.5))  # about half lie past the transition
        values = rng.standard_normal(k)
        x[rng.choice(n, k, replace=False)] = rng.choice([values, np.sign(values), np.abs(values)])
        b = A @ x
        np.save(A_file, A)
        np.save(b_file, b + noise * b.std() * rng.standard_normal(len(b)))
        for way, flags in WAYS.items():
            arguments = ["recover", A_file, b_file, "-o", x_file, *flags.format(k=k).split()]
            run = CliRunner().invoke(csbench, arguments, catch_exceptions=False)
            if run.exit_code:
                sys.exit(run.output)
            error = np.linalg.norm(np.load(x_file) - x) / np.linalg.norm(x)
            warned = "warning:" in run.stderr
            yield {"matrix": family, "way": way, "noise": noise, "error": error, "warned": warned}


def rates(answers: pd.DataFrame) -> pd.Series:
    wrong, right = answers[answers.error > WRONG].warned, answers[answers.error < RIGHT].warned
    return pd.Series(
        {
            "wrong answers": len(wrong),
            "of them warned, %": 100 * wrong.mean(),
            "right answers": len(right),
            "of those warned, %": 100 * right.mean(),
        }
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--problems", type=int, default=90, help="for each kind of matrix")
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    rng = np.random.default_rng(given.seed)
    with tempfile.TemporaryDirectory() as folder:
        answers = pd.DataFrame(
            row
            for family in MATRICES
            for row in outcomes(family, given.problems, rng, Path(folder))
        )
    groups = {
        f"{column}: {value}": rates(rows)
        for column in ("matrix", "way", "noise")
        for value, rows in answers.groupby(column, sort=False)
    }
    overall = rates(answers)
    print(pd.DataFrame(groups | {"all": overall}).T.to_string(float_format="{:.4g}".format))
    return int(not (overall["of them warned, %"] >= 95 and overall["of those warned, %"] <= 5))


if __name__ == "__main__":
    sys.exit(main())
