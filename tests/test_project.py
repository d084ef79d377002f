"""The manual, the stored reference results and the layering."""

import ast
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import csbench
from csbench.config.bundled import bundled_configs
from csbench.config.model import Config, Grid
from csbench.config.views import Claim, FigureSpec
from csbench.results.folder import Results
from csbench.results.provenance import read_provenance
from csbench.runner.replay import replay
from csbench.runner.run import Options, Run

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "results" / "reference"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|yaml|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name
)
def test_the_examples_run(project, page):
    names, ran = {}, 0
    for language, code in BLOCK.findall(page.read_text()):
        if file := re.match(r"# (\S+\.(?:yaml|py))\n", code):
            project.write(file[1], code)
        elif language == "python":
            exec(code, names)
            ran += 1
        elif language == "sh":
            for line in re.findall(r"^csbench (.*)", code, re.MULTILINE):
                project.cli(*shlex.split(line, comments=True))
                ran += 1
    assert ran


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target


def test_the_reference_pages_name_every_key_column_and_metric():
    def words(name):
        return set(re.findall(r"`(\w+)", (ROOT / "docs/reference" / name).read_text()))

    keys = {key for model in (Config, Grid, FigureSpec, Claim) for key in model.model_fields}
    assert keys <= words("config.md")
    folders = [Results.open(folder.parent) for folder in REFERENCE.glob("*/config.yaml")]
    metrics = {name for results in folders for name in results.experiment.vocabulary.metrics}
    columns = {name for results in folders for name in results.store.schema.names}
    assert metrics | columns <= words("results.md")


@pytest.mark.parametrize("name", bundled_configs())
def test_the_reference_results_open_whole_and_match_the_bundled_config(name, monkeypatch):
    monkeypatch.setattr("csbench.runner.run.free_memory", lambda: 2**40)
    assert read_provenance(REFERENCE / name)["format_version"] == 1
    stored = pd.read_parquet(REFERENCE / name / "trials.parquet")
    assert set(stored["status"]) == {"ok"}
    pd.testing.assert_frame_equal(csbench.load(REFERENCE / name)[stored.columns], stored)
    assert Run.of(bundled_configs()[name], REFERENCE, None, Options()).count_trials() == (
        0,
        len(stored),
    )


@pytest.mark.parametrize("name", ["noise", "ensembles", "dropout", "saturation"])
def test_reference_trials_draw_the_same_instances_today(name):
    stored = pd.read_parquet(REFERENCE / name / "trials.parquet").query("trial == 1 and k <= 13")
    for row in stored.drop_duplicates(["matrix", "signal"]).itertuples():
        again = replay(Results.open(REFERENCE / name), row.id).again
        assert again["rel_error"] == pytest.approx(row.rel_error, rel=1e-4, abs=1e-8)


def test_packages_import_only_those_above_them():
    layers = re.findall(
        r"^\| `(\w+)` \|", (ROOT / "docs/architecture.md").read_text(), re.MULTILINE
    )
    assert len(layers) == len(list((ROOT / "csbench").glob("*/__init__.py")))
    for depth, package in enumerate(layers):
        for path in (ROOT / "csbench" / package).rglob("*.py"):
            nodes = ast.walk(ast.parse(path.read_text()))
            modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
            imported = {module.split(".")[1] for module in modules if module.startswith("csbench.")}
            assert not imported & set(layers[depth + 1 :]), path


def test_workers_import_neither_pandas_nor_arrow():
    modules = "csbench.kinds.recovery, csbench.kinds.democracy, csbench.kinds.rip"
    code = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "numba" in loaded and not {"pandas", "pyarrow", "matplotlib"} & set(loaded)
