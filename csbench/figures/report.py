"""One HTML page that works offline."""

import base64
import json
import os
import shlex
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from csbench import __version__
from csbench.analysis.claims import check
from csbench.analysis.study import Study
from csbench.analysis.summary import problems, summary
from csbench.figures.render import outputs, picture
from csbench.results.folder import CONFIG, Results
from csbench.results.provenance import read_provenance


def report(experiments: Sequence[Results]) -> str:
    sections = [_section(results) for results in experiments]
    tally = Counter(finding.verdict for section in sections for finding in section["findings"])
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return pages.get_template("report.html").render(
        sections=sections, tally=tally, version=__version__
    )


def _section(results: Results) -> dict[str, Any]:
    study, folder = Study.of(results), results.folder
    if folder.absolute().is_relative_to(Path.cwd()):
        folder = Path(os.path.relpath(folder))
    return {
        "name": study.config.name,
        "findings": check(study),
        "outputs": [
            {
                "title": title or name,
                "caption": output.caption,
                "png": output.plot and base64.b64encode(picture(output, "png")).decode(),
                "width": output.plot and round(96 * output.plot.get_figwidth()),
                "table": output.table,
            }
            for name, title, output in outputs(study, titled=False)
        ],
        "trials": len(study.trials),
        "missing": study.missing,
        "summary": summary(study),
        "problems": problems(study),
        "config": (folder / CONFIG).read_text(encoding="utf-8"),
        "provenance": json.dumps(read_provenance(folder), indent=2),
        "command": shlex.join(["csbench", "run", str(folder / CONFIG), "--out", "rerun"]),
    }
