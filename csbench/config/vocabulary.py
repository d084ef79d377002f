"""The axes and metrics that figures and claims may name."""

from typing import NamedTuple

AXES = {
    "solver": "solver",
    "matrix": "matrix",
    "signal": "signal",
    "m": "measurements m",
    "n": "signal length n",
    "delta": "δ = m/n",
    "k": "sparsity k",
    "rho": "ρ = k/m",
    "solver_k": "sparsity told to the solver",
    "solver_rho": "sparsity told to the solver / m",
    "noise": "noise level",
    "drop": "measurements lost",
    "drop_mode": "measurements lost as",
    "saturation": "clipping level",
    "saturation_mode": "clipped measurements",
}
TEXT_AXES = ("solver", "matrix", "signal", "drop_mode", "saturation_mode")
SPARSITY_AXES = ("k", "rho", "solver_k", "solver_rho")
SOLVED = ("recovery", "boundary")


class Metric(NamedTuple):
    title: str
    higher_is_better: bool = False
    kinds: tuple[str, ...] = SOLVED
    traced: bool = False


METRICS = {
    "success": Metric("success rate", True),
    "rel_error": Metric("relative error |x̂ − x| / |x|"),
    "residual": Metric("residual |Ax̂ − b|"),
    "support_recall": Metric("share of the support found", True),
    "iterations": Metric("iterations"),
    "seconds": Metric("seconds", kinds=(*SOLVED, "democracy", "rip")),
    "seconds_per_iteration": Metric("seconds per iteration"),
    "setup_seconds": Metric("setup seconds"),
    "columns_scored": Metric("columns scored per query"),
    "index_bytes": Metric("index size in bytes"),
    "psnr": Metric("PSNR in dB", True),
    "kept": Metric("measurements used", True),
    "best_k_error": Metric("best k-term error"),
    "unrecoverable": Metric("unrecoverable energy v / |x|"),
    "error_over_v": Metric("|x̂ − x| / v"),
    "contraction": Metric("error contraction per iteration", traced=True),
    "bound_ratio": Metric("largest error / (2⁻ᵗ|x| + 20v)", traced=True),
    "residual_rises": Metric("iterations that raise the residual", traced=True),
    "max_drop_random": Metric("rows that may be lost, one random set", True, ("democracy",)),
    "max_drop_all": Metric("rows that may be lost, every set tried", True, ("democracy",)),
    "rip": Metric("restricted isometry constant", kinds=("rip",)),
    "coherence": Metric("coherence", kinds=("rip",)),
}

FIGURE_KINDS = {
    "phase": ("recovery",),
    "convergence": ("recovery",),
    "images": ("recovery",),
    "fastest": SOLVED,
    "boundary": ("boundary",),
    "democracy": ("democracy",),
}
