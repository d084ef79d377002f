"""Drawing a study's figures, and saving them."""

import io
import itertools
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from csbench.analysis.study import Study
from csbench.config.views import Figure
from csbench.figures import formats, style
from csbench.figures.boundary import boundary
from csbench.figures.convergence import convergence
from csbench.figures.curves import curves
from csbench.figures.defaults import default_figures
from csbench.figures.democracy import democracy
from csbench.figures.exhibit import Exhibit
from csbench.figures.fastest import fastest
from csbench.figures.images import images
from csbench.figures.phase import phase
from csbench.figures.tables import tables
from csbench.files import write_bytes

DRAWERS: dict[str, Callable[[Study, Figure], Iterator[Exhibit]]] = {
    "curve": curves,
    "table": tables,
    "phase": phase,
    "fastest": fastest,
    "convergence": convergence,
    "images": images,
    "boundary": boundary,
    "democracy": democracy,
}
NO_DATES = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def exhibits(study: Study, titled: bool = True) -> Iterator[tuple[str, str | None, Exhibit]]:
    """Each exhibit with its file name and its title, which is also drawn on a `titled` plot."""
    if study.trials.empty:
        return
    specs = study.config.figures or default_figures(study)
    if study.config.kind == "boundary" and not any(spec.type == "boundary" for spec in specs):
        specs = [Figure(type="boundary"), *specs]
    taken = {spec.name.lower() for spec in specs if spec.name}
    for spec in specs:
        name = spec.name or _free_name(spec, taken)
        taken.add(name.lower())
        with style.styled():
            drawn = list(DRAWERS[spec.type](study, spec))
            for exhibit in drawn:
                if titled and exhibit.plot and spec.title:
                    title = style.wrapped(spec.title, int(10 * exhibit.plot.get_figwidth()))
                    exhibit.plot.suptitle(f"{title}\n{exhibit.plot.get_suptitle()}".strip())
        yield from ((name + exhibit.suffix, spec.title, exhibit) for exhibit in drawn)


def _free_name(spec: Figure, taken: set[str]) -> str:
    stem: str = spec.type
    if spec.type in ("curve", "table"):
        stem = "-".join(filter(None, (spec.metric, spec.x, spec.type)))
    names = (f"{stem}_{count}" if count > 1 else stem for count in itertools.count(1))
    return next(name for name in names if name not in taken)


def picture(exhibit: Exhibit, form: str) -> bytes:
    assert exhibit.plot
    with style.styled():
        exhibit.plot.savefig(file := io.BytesIO(), format=form, metadata=NO_DATES.get(form))
    return file.getvalue()


def save_figures(study: Study, folder: Path, forms: Sequence[str]) -> Iterator[Path]:
    """Writes each plot, table and CSV into `folder`, and yields their paths."""
    for name, title, exhibit in exhibits(study):
        files = {form: picture(exhibit, form) for form in forms if exhibit.plot}
        if exhibit.table is not None:
            caption = f"{title}: {exhibit.caption}" if title else exhibit.caption
            files["md"] = formats.markdown(exhibit.table, caption).encode()
            files["tex"] = formats.latex(exhibit.table, caption).encode()
        files["csv"] = formats.csv(exhibit.data).encode()
        for extension, content in files.items():
            write_bytes(path := folder / f"{name}.{extension}", content)
            yield path
