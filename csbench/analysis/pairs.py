"""Setting each row beside the row of the rival that it is compared with."""

from collections.abc import Sequence

import pandas as pd

from csbench.analysis.study import Study, select
from csbench.config.views import View


def with_rivals(study: Study, frame: pd.DataFrame, view: View, same: Sequence[str]) -> pd.DataFrame:
    """The rows that `where` keeps, each with its rival's columns under the suffix `_rival`.

    A row and its rival agree on the columns `same`. A swept option that only one of the two has
    is that of the pair.
    """
    assert view.comparison
    _, axis, value = view.comparison
    theirs = select(frame, view.where | {axis: [value]}).dropna(subset=axis)
    ours = select(frame, view.where)
    ours = ours[~ours[axis].isin(theirs[axis].unique())]
    swept = [name for name in study.swept() if name in same and name != axis]
    on = [name for name in same if name != axis and name not in swept]
    pairs = ours.merge(theirs, "inner" if on else "cross", on or None, suffixes=("", "_rival"))
    for name in swept:
        own, other = pairs[name], pairs[f"{name}_rival"]
        pairs = pairs.assign(**{name: own.fillna(other)})[
            own.isna() | other.isna() | (own == other)
        ]
    return pairs
