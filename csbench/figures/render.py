"""Drawing a study's figures, and saving them."""

import io
import itertools
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from csbench.analysis.study import Study
from csbench.config.views import FigureSpec
from csbench.figures import formats, style
from csbench.figures.boundary import boundary
from csbench.figures.convergence import convergence
from csbench.figures.curves import curves
from csbench.figures.defaults import default_figures
from csbench.figures.democracy import democracy
from csbench.figures.fastest import fastest
from csbench.figures.images import images
from csbench.figures.output import FigureOutput
from csbench.figures.phase import phase
from csbench.figures.tables import tables
from csbench.files import write_bytes

DRAWERS: dict[str, Callable[[Study, FigureSpec], Iterator[FigureOutput]]] = {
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


def outputs(study: Study, titled: bool = True) -> Iterator[tuple[str, str | None, FigureOutput]]:
    """Each output with its file name and its title, which is also drawn on a `titled` plot."""
    if study.trials.empty:
        return
    specs = study.config.figures or default_figures(study)
    if study.config.kind == "boundary" and not any(spec.type == "boundary" for spec in specs):
        specs = [FigureSpec(type="boundary"), *specs]
    taken = {spec.name.lower() for spec in specs if spec.name}
    for spec in specs:
        name = spec.name or _free_name(spec, taken)
        taken.add(name.lower())
        with style.styled():
            drawn = list(DRAWERS[spec.type](study, spec))
            for output in drawn:
                if titled and output.plot and spec.title:
                    title = style.wrapped(spec.title, int(10 * output.plot.get_figwidth()))
                    output.plot.suptitle(f"{title}\n{output.plot.get_suptitle()}".strip())
        yield from ((name + output.suffix, spec.title, output) for output in drawn)


def _free_name(spec: FigureSpec, taken: set[str]) -> str:
    stem: str = spec.type
    if spec.type in ("curve", "table"):
        stem = "-".join(filter(None, (spec.metric, spec.x, spec.type)))
    names = (f"{stem}_{count}" if count > 1 else stem for count in itertools.count(1))
    return next(name for name in names if name not in taken)


def picture(output: FigureOutput, form: str) -> bytes:
    assert output.plot
    with style.styled():
        output.plot.savefig(file := io.BytesIO(), format=form, metadata=NO_DATES.get(form))
    return file.getvalue()


def save_figures(study: Study, folder: Path, forms: Sequence[str]) -> Iterator[Path]:
    """Writes each plot, table and CSV into `folder`, and yields their paths."""
    for name, title, output in outputs(study):
        files = {form: picture(output, form) for form in forms if output.plot}
        if output.table is not None:
            caption = f"{title}: {output.caption}" if title else output.caption
            files["md"] = formats.markdown(output.table, caption).encode()
            files["tex"] = formats.latex(output.table, caption).encode()
        files["csv"] = formats.csv(output.data).encode()
        for extension, content in files.items():
            write_bytes(path := folder / f"{name}.{extension}", content)
            yield path
