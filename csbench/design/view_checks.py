"""Checking a config's figures and claims against its plan, before anything runs."""

from collections.abc import Iterable
from typing import Any

from csbench.config.views import FITTED, FigureSpec, View, Where
from csbench.design.experiment import Experiment
from csbench.design.series import Series
from csbench.design.vocabulary import SPARSITY_AXES
from csbench.errors import InputError, located, unknown

PAIRED = ("solver", "matrix", "drop_mode", "saturation_mode")  # these leave the signals alike
SEARCHED = ("m", "delta", *SPARSITY_AXES)  # a boundary search finds these
FIGURE_KINDS = {  # the kinds of experiment that a type of figure can show, if not all
    "phase": ("recovery",),
    "convergence": ("recovery",),
    "images": ("recovery",),
    "fastest": ("recovery", "boundary"),
    "boundary": ("boundary",),
    "democracy": ("democracy",),
}


def check_views(experiment: Experiment, series: Iterable[Series]) -> None:
    config = experiment.config
    if not config.figures and not config.claims:
        return
    rows = [one.axes for one in series]
    axes = experiment.vocabulary.axes
    values = {axis: list(dict.fromkeys(row[axis] for row in rows)) for axis in axes}
    names: set[str] = set()
    for index, figure in enumerate(config.figures):
        with located("figures", index):
            _check_figure(experiment, figure, values)
            if figure.name and figure.name.lower() in names:
                raise InputError(f"two figures are named {figure.name!r}", ("name",))
            names.add((figure.name or "").lower())
    for index, claim in enumerate(config.claims):
        with located("claims", index):
            _check_view(experiment, claim, values, metric=True)


def _check_figure(experiment: Experiment, figure: FigureSpec, values: dict[str, list[Any]]) -> None:
    config = experiment.config
    if config.kind not in FIGURE_KINDS.get(figure.type, (config.kind,)):
        raise InputError(f"{figure.type} needs `kind: {FIGURE_KINDS[figure.type][0]}`", ("type",))
    if figure.type == "convergence" and not config.trace:
        raise InputError("convergence needs `trace: true`", ("type",))
    if figure.type == "curve" and not figure.x:
        raise InputError("a curve needs the axis `x`")
    if figure.type == "curve" and figure.measure in FITTED:
        raise InputError("use `fit` in a curve, or `type: table`", ("measure",))
    if figure.type == "fastest" and config.kind == "boundary" and not config.survey:
        raise InputError("fastest needs `survey`, the trials that time each region", ("type",))
    plain = figure.type in ("curve", "table")
    _check_view(experiment, figure, values, metric=plain or "metric" in figure.model_fields_set)
    for key, axes in (("by", [figure.by]), ("panels", figure.panels or [])):
        for axis in axes:
            _check_axis(experiment, axis, key)
    for key, metrics in (("beside", figure.beside or []), ("reference", [figure.reference])):
        for metric in filter(None, metrics):
            _check_metric(experiment, metric, key)
    used = [axis for axis in (figure.x, figure.by, *(figure.panels or [])) if axis]
    if len(set(used)) < len(used):
        raise InputError("x, by and panels must be different axes")
    derived = figure.comparison or figure.statistic == "median" or figure.measure != "value"
    if figure.fit and (figure.x in experiment.vocabulary.text_axes or derived):
        raise InputError("a fit is of one solver's mean or min, along numbers", ("fit",))


def _check_view(
    experiment: Experiment, view: View, values: dict[str, list[Any]], metric: bool
) -> None:
    if metric:
        _check_metric(experiment, view.metric, "metric")
    if view.x:
        _check_axis(experiment, view.x, "x")
    if view.measure in FITTED and view.x in experiment.vocabulary.text_axes:
        raise InputError(f"the {view.measure} needs an axis of numbers", ("x",))
    if view.measure == "transition" and (view.metric != "success" or view.x in SPARSITY_AXES):
        raise InputError("a transition is where `success` falls with k: x must be another axis")
    with located("where"):
        _check_values(experiment, view.where, values)
    for index, published in enumerate(view.published):
        with located("published", index, "where"):
            _check_values(experiment, published.where, values)
    if rival := view.comparison:
        with located(rival.how):
            if rival.axis not in PAIRED:
                raise InputError(unknown("axis to compare along", rival.axis, PAIRED))
            _check_values(experiment, {rival.axis: [rival.value]}, values)
    if view.payback and "setup_seconds" not in experiment.vocabulary.metrics:
        raise InputError(f"`kind: {experiment.config.kind}` has no setup to pay back", ("payback",))


def _check_metric(experiment: Experiment, name: str, key: str) -> None:
    if name not in experiment.vocabulary.metrics:
        raise InputError(unknown("metric", name, experiment.vocabulary.metrics), (key,))
    if experiment.vocabulary.metrics[name].traced and not experiment.config.trace:
        raise InputError(f"the metric {name} needs `trace: true`", (key,))


def _check_axis(experiment: Experiment, name: str, key: str) -> None:
    if name not in experiment.vocabulary.axes:
        raise InputError(unknown("axis", name, experiment.vocabulary.axes), (key,))


def _check_values(experiment: Experiment, where: Where, values: dict[str, list[Any]]) -> None:
    for axis, chosen in where.items():
        _check_axis(experiment, axis, axis)
        for value in chosen:
            searched = experiment.config.kind == "boundary" and axis in SEARCHED
            if value not in values[axis] and not (searched and isinstance(value, int | float)):
                valid = [v if isinstance(v, str) else f"{v:.12g}" for v in values[axis]]
                raise InputError(unknown(axis, value, valid), (axis,))
