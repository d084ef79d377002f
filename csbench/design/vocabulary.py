"""The axes and metrics of one experiment: the names that its figures and claims may use."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from csbench.config.model import Config

SPARSITY_AXES = ("k", "rho", "solver_k", "solver_rho")


class Axis(NamedTuple):
    title: str
    text: bool = False  # its values are names, with no order and nothing between them


class Metric(NamedTuple):
    title: str
    higher_is_better: bool = False
    traced: bool = False  # it needs `trace: true`
    least: float = 0.0  # the range of its values
    most: float = math.inf


@dataclass(frozen=True)
class Vocabulary:
    axes: dict[str, Axis]
    metrics: dict[str, Metric]

    @property
    def text_axes(self) -> list[str]:
        return [name for name, axis in self.axes.items() if axis.text]


def vocabulary_of(config: Config) -> Vocabulary:
    metrics = {"democracy": _democracy_metrics, "rip": _rip_metrics}.get(config.kind)
    return Vocabulary(_axes(), (metrics or _recovery_metrics)() | {"seconds": Metric("seconds")})


def _axes() -> dict[str, Axis]:
    return {
        "solver": Axis("solver", text=True),
        "matrix": Axis("matrix", text=True),
        "signal": Axis("signal", text=True),
        "m": Axis("measurements m"),
        "n": Axis("signal length n"),
        "delta": Axis("δ = m/n"),
        "k": Axis("sparsity k"),
        "rho": Axis("ρ = k/m"),
        "solver_k": Axis("sparsity told to the solver"),
        "solver_rho": Axis("sparsity told to the solver / m"),
        "noise": Axis("noise level"),
        "drop": Axis("measurements lost"),
        "drop_mode": Axis("measurements lost as", text=True),
        "saturation": Axis("clipping level"),
        "saturation_mode": Axis("clipped measurements", text=True),
    }


def _recovery_metrics() -> dict[str, Metric]:
    return {
        "success": Metric("success rate", higher_is_better=True, most=1),
        "rel_error": Metric("relative error |x̂ − x| / |x|"),
        "residual": Metric("residual |Ax̂ − b|"),
        "support_recall": Metric("share of the support found", higher_is_better=True, most=1),
        "iterations": Metric("iterations"),
        "seconds_per_iteration": Metric("seconds per iteration"),
        "setup_seconds": Metric("setup seconds"),
        "columns_scored": Metric("columns scored per query"),
        "index_bytes": Metric("index size in bytes"),
        "psnr": Metric("PSNR in dB", higher_is_better=True, least=-math.inf),
        "kept": Metric("measurements used", higher_is_better=True),
        "best_k_error": Metric("best k-term error", most=1),
        "unrecoverable": Metric("unrecoverable energy v / |x|"),
        "error_over_v": Metric("|x̂ − x| / v"),
        "contraction": Metric("error contraction per iteration", traced=True),
        "bound_ratio": Metric("largest error / (2⁻ᵗ|x| + 20v)", traced=True),
        "residual_rises": Metric("iterations that raise the residual", traced=True),
    }


def _democracy_metrics() -> dict[str, Metric]:
    return {
        "max_drop_random": Metric("rows that may be lost, one random set", True, least=-1),
        "max_drop_all": Metric("rows that may be lost, every set tried", True, least=-1),
    }


def _rip_metrics() -> dict[str, Metric]:
    return {
        "rip": Metric("restricted isometry constant"),
        "coherence": Metric("coherence", most=1),
    }
