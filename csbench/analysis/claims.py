"""Verdicts on a config's claims.

A claim is reproduced if the 95% interval lies within its bounds in every cell. It is not
reproduced if some interval lies wholly outside them, at a confidence raised for the number of
cells (Bonferroni). Anything else is inconclusive.
"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from csbench.analysis.estimates import estimate, published_axes, with_published
from csbench.analysis.study import Study, select
from csbench.analysis.wording import describe, interval_text, number
from csbench.config.views import FITTED, Claim

Verdict = Literal["reproduced", "not reproduced", "inconclusive"]
FEWEST_TRIALS = 5  # in a cell; with fewer, no interval is trusted


@dataclass(frozen=True)
class Finding:
    experiment: str
    claim: str
    verdict: Verdict
    published: str
    measured: str
    cells: list[dict[str, Any]]


def check(study: Study) -> list[Finding]:
    return [judge(study, claim) for claim in study.config.claims]


def judge(study: Study, claim: Claim) -> Finding:
    cells, keys = _against_bounds(study, claim, 0.95)
    if len(cells) > 1 and cells["outside"].any():
        cells["outside"] = _against_bounds(study, claim, 1 - 0.05 / len(cells))[0]["outside"]
    verdict: Verdict = "inconclusive"
    complete = _complete(study, claim, cells)
    if cells["outside"].any():
        verdict = "not reproduced"
    elif complete and cells["inside"].all():
        verdict = "reproduced"
    name = study.config.name
    if cells.empty:
        return Finding(name, claim.claim, verdict, _asked(claim, None), "no trials", [])
    telling = cells.sort_values(["outside", "inside", "margin"], ascending=[False, True, True])
    worst = telling.iloc[0]
    measured = _measured(worst)
    if len(cells) > 1:
        varying = {key: worst[key] for key in keys if cells[key].nunique() > 1}
        tally = f"holds in {cells['inside'].sum()} of {len(cells)} cells"
        tally += f", fails in {cells['outside'].sum()}" if cells["outside"].any() else ""
        measured = f"{measured} at {describe(varying)}; {tally}"
    measured += "" if complete else "; some trials are missing"
    shown = cells[[*keys, "estimate", "low", "high", "published", "trials", "inside", "outside"]]
    shown = shown.replace([np.inf, -np.inf], np.nan).astype(object)
    records = shown.where(shown.notna(), None).to_dict("records")
    return Finding(name, claim.claim, verdict, _asked(claim, worst), measured, records)


def _against_bounds(
    study: Study, claim: Claim, confidence: float
) -> tuple[pd.DataFrame, list[str]]:
    found = estimate(study, claim, published_axes(claim), confidence)
    cells = with_published(found, claim)
    if claim.published:
        cells = cells.dropna(subset="published")
    elif claim.near is not None:
        cells["published"] = cells["donoho_tanner"] if claim.near == "donoho_tanner" else claim.near
    cells.loc[cells["note"] == "lower bound", "high"] = np.inf
    low, high = cells["low"], cells["high"]
    if claim.within is not None:
        room = claim.within * (cells["published"].abs() if claim.relative else 1)
        least, most = cells["published"] - room, cells["published"] + room
    else:
        least = -np.inf if claim.at_least is None else claim.at_least
        most = np.inf if claim.at_most is None else claim.at_most
    inside, outside = (low >= least) & (high <= most), (high < least) | (low > most)
    if claim.better_than:
        least, inside, outside = 0, low > 0, high <= 0
    trusted = (cells["trials"] >= FEWEST_TRIALS) & (cells["failed"] == 0)
    margin = np.minimum(cells["estimate"] - least, most - cells["estimate"])
    return cells.assign(
        inside=inside & trusted, outside=outside & trusted, margin=margin
    ), found.keys


def _complete(study: Study, claim: Claim, cells: pd.DataFrame) -> bool:
    """Whether there are trials for all that the claim is about."""
    if cells.empty or sum(len(values.x) for values in claim.published) > len(cells):
        return False
    if study.searches is not None:
        return True
    where = claim.where
    if (rival := claim.comparison) and rival.axis in where:
        where = where | {rival.axis: [*where[rival.axis], rival.value]}
    return bool(select(study.planned, where).index.isin(study.trials["series"].unique()).all())


def _asked(claim: Claim, cell: Any) -> str:
    """The published side of a claim, in the cell that is shown."""
    quantity = {"value": claim.metric, "transition": "transition"}.get(claim.measure)
    quantity = f"{claim.measure} of {claim.metric}" if claim.measure in FITTED else quantity
    if claim.better_than:
        return f"gain in {quantity} over {claim.comparison} above 0"
    if rival := claim.comparison:
        quantity = (
            f"solves to pay back against {rival}"
            if claim.payback
            else f"{quantity} {rival.how} that of {rival}:"
        )
    if claim.within is not None:
        value = "the published values" if cell is None else number(cell["published"], 4)
        room = f"{100 * claim.within:g}%" if claim.relative else number(claim.within)
        return f"{quantity} {value} ± {room}"
    limits = (("at least", claim.at_least), ("at most", claim.at_most))
    return f"{quantity} {' and '.join(f'{w} {v:g}' for w, v in limits if v is not None)}"


def _measured(cell: pd.Series) -> str:
    text = interval_text(cell)
    if cell["failed"]:
        return f"{text}, without {cell['failed']:.0f} failed trials"
    return text if cell["trials"] >= FEWEST_TRIALS else f"{text}, from too few trials"
