"""Today's baselines and simultaneous OMP, each beside a package that has it or plain NumPy."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import plain_baselines as plain
import spams
import spgl1
from textbook import Array

import csbench
from bench.tables import Row, Table
from bench.timing import gaussian, race, relative_error

SIZES = [(200, 1000, 20), (1000, 10_000, 50)]
WARM_UP = (64, 256, 5)  # run first and thrown away, so that nothing is loaded or compiled later
BUDGET = 1.5  # seconds after which a contender takes no more signals of one size
SIGNALS = 20


class Case:
    """A Gaussian matrix, and noiseless signals with Gaussian nonzeros."""

    def __init__(self, m: int, n: int, k: int, *snapshots: int) -> None:
        rng = np.random.default_rng([m, n, k])
        self.label, self.k, self.A = f"{m} x {n}, {k}", k, gaussian(rng, m, n)
        self.prepared = csbench.as_operator(self.A)
        self.signals = np.zeros((SIGNALS, n, *snapshots))
        for x in self.signals:
            x[rng.choice(n, k, replace=False)] = rng.standard_normal((k, *snapshots))
        self.measurements = [self.A @ x for x in self.signals]

    @cached_property
    def svd(self) -> tuple[Array, Array, Array]:
        """From the eigenvectors of A A*, which is the quickest way for so benign a matrix."""
        squares, U = np.linalg.eigh(self.A @ self.A.T)
        return U, squares**0.5, (U / squares**0.5).T @ self.A

    def compare(self, method: str, name: str, peer: Callable[["Case", Array], Array]) -> Row:
        def ours(b: Array) -> Array:
            return csbench.solve(self.prepared, b, self.k, method).x

        csbench.solve(self.prepared, self.measurements[0], self.k, method, max_iter=1)
        contenders = {"csbench": ours, "peer": lambda b: peer(self, b)}
        result = race(contenders, self.measurements, budget=BUDGET)
        errors = {
            f"error, {who}": float(np.median(list(map(relative_error, answers, self.signals))))
            for who, answers in result.answers.items()
        }
        return {
            "solver": method,
            "m x n, k": self.label,
            "csbench, ms": result.milliseconds("csbench"),
            "peer": name,
            "ratio": result.ratio("peer", "csbench"),
        } | errors


def _fastrvm(case: Case, b: Array) -> Array:
    # Its public class takes only square kernel matrices, so this calls the solver inside it.
    from fastrvm._sparsebayes_bindings import SparseBayes

    found, x = SparseBayes(iterations=10_000).inference(case.A, b), np.zeros(case.A.shape[1])
    x[np.ravel(found["relevant_idx"]).astype(int)] = np.ravel(found["mean"])
    return x


def _spgl1(case: Case, b: Array) -> Array:
    def weighted_bp(weights: Array) -> Array:
        return spgl1.spg_bp(case.A, b, weights=weights, bp_tol=1e-8, opt_tol=1e-8)[0]

    return plain.reweighted_l1(weighted_bp, case.A.shape[1])


def _spams(case: Case, B: Array) -> Array:
    groups = np.zeros(1, np.int32)
    return spams.somp(np.asfortranarray(B), case.A, groups, L=case.k, numThreads=1).toarray()


PEERS: list[tuple[str, str, Any]] = [
    ("vamp", "plain NumPy", lambda case, b: plain.vamp(case.svd, b)),
    ("sbl", "fastrvm", _fastrvm),
    ("irls", "plain NumPy", lambda case, b: plain.irls(case.A, b)),
    ("reweighted_l1", "spgl1, reweighted", _spgl1),
    ("foba", "plain NumPy", lambda case, b: plain.foba(case.A, b, case.k)),
]
JOINT_PEERS: list[tuple[str, str, Any]] = [
    ("somp", "plain NumPy", lambda case, B: plain.somp(case.A, B, case.k)),
    ("somp", "SPAMS", _spams),
    ("rank_aware", "plain NumPy", lambda case, B: plain.rank_aware(case.A, B, case.k)),
]
NOTE = "An error is the median relative distance from the true signal."


def baselines() -> list[Table]:
    rows = []
    for size in (WARM_UP, *SIZES):
        case = Case(*size)
        _ = case.svd
        rows += [case.compare(*peer) for peer in PEERS]
    note = f"{NOTE} Both forms of VAMP are given their singular value decomposition."
    return [Table("baselines", "Baselines on a prepared operator", rows[len(PEERS) :], note)]


def snapshots() -> list[Table]:
    cases = (Case(*size, 8) for size in (WARM_UP, (400, 4000, 40)))
    rows = [case.compare(*peer) for case in cases for peer in JOINT_PEERS]
    title = "Greedy solvers for 8 snapshots, on a prepared operator"
    return [Table("snapshots", title, rows[len(JOINT_PEERS) :], NOTE)]


SECTIONS = {"baselines": baselines, "snapshots": snapshots}
