"""The figures of a config that lists none. They follow from the axes that vary."""

from csbench.analysis.study import Study
from csbench.config.views import Figure
from csbench.config.vocabulary import TEXT_AXES
from csbench.figures.curves import MOST_PANELS

PREFERRED = ("rho", "k", "delta", "m", "n", "solver_rho", "solver_k", "drop", "saturation", "noise")


def default_figures(study: Study) -> list[Figure]:
    kind, planned = study.config.kind, study.planned
    if kind in ("boundary", "democracy"):
        return [Figure(type=kind, name=kind)]
    varying = [axis for axis in study.free_axes(planned, ["solver"]) if axis not in TEXT_AXES]
    x = min(varying, key=PREFERRED.index, default=None)
    if kind == "rip":
        x = next((axis for axis in ("m", "delta") if axis in varying), x)
        return [
            Figure(
                name="rip", type="curve" if x else "table", metric="rip", beside=["coherence"], x=x
            )
        ]
    figures = [Figure(type="convergence", name="convergence")] if study.config.trace else []
    if study.trials["picture"].notna().any():
        figures.append(Figure(type="images", name="images"))
        figures.append(Figure(type="curve" if x else "table", name="psnr", metric="psnr", x=x))
    if x is None:
        beside = ["rel_error", "residual", "seconds"]
        return [
            *figures,
            Figure(name="success", x="matrix"),
            Figure(type="table", name="summary", beside=beside),
        ]
    if planned["delta"].nunique() > 1 and planned.groupby(["delta", "m"])["k"].nunique().max() > 1:
        figures.append(Figure(type="phase", name="phase"))
    else:
        figures.append(Figure(name="success", x=x))
        if x != "noise":
            figures.append(
                Figure(name="error", metric="rel_error", statistic="median", x=x, log="y")
            )
    if "noise" in varying:
        if len(planned[["matrix", "signal", "m", "n", "k"]].drop_duplicates()) <= 2 * MOST_PANELS:
            figures.append(Figure(name="noise", metric="rel_error", x="noise"))
        figures.append(Figure(type="table", name="noise-table", metric="rel_error", x="noise"))
    log = "xy" if x == "n" else "y"
    return [
        *figures,
        Figure.model_validate({"name": "time", "metric": "seconds", "x": x, "log": log}),
    ]
