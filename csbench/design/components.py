"""From the names in a config to checked matrices, signals, bases and solvers."""

import math
import os
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from csbench.config.values import Named
from csbench.design import plugins
from csbench.errors import InputError, located, unknown
from csbench.files import split_variable
from csbench.problems.bases import make_basis
from csbench.problems.cell import Component
from csbench.problems.data_files import content_digest, read_contents
from csbench.problems.matrices import MATRICES
from csbench.problems.seeds import to_json
from csbench.problems.signals import SIGNALS
from csbench.solvers import SOLVERS

Facts = dict[str, Any]


@dataclass
class Resolver:
    """`inputs` gathers what is learnt from the files that a config names.

    Stored results are opened with that record and `live` off, so that plotting them needs no
    data file and runs no plug-in.
    """

    folder: Path
    live: bool = True
    inputs: dict[str, Facts] = field(default_factory=dict)

    def _facts(self, key: str, learn: Callable[[], Facts]) -> Facts:
        if key not in self.inputs:
            if not self.live:
                raise InputError(f"the provenance record does not know {key}; run the config again")
            self.inputs[key] = learn()
        return self.inputs[key]

    def _absolute(self, path: str) -> str:
        return os.path.normpath(self.folder / os.path.expanduser(path)) if self.live else path  # noqa: PTH111

    def matrix(self, named: Named) -> Component:
        return self._drawn("matrix", MATRICES[named.name], named)

    def signal(self, named: Named, n: int | None = None) -> Component:
        """`n`, if known, settles whether a file's signals are its rows or its columns."""
        return self._drawn("signal", SIGNALS[named.name], named, n)

    def _drawn(self, role: str, entry: Any, named: Named, n: int | None = None) -> Component:
        options = entry.check(named.options)
        if not entry.traits.from_file:
            return Component(entry.name, to_json(options), label=named.label or "")
        path, size = options.pop("path", None), options.get("size")
        path = path and self._absolute(path)

        def learn() -> Facts:
            contents = read_contents(role, entry.name, path, size, n)
            facts = {"path": path, "content": path and content_digest(path)}
            if role == "signal" and entry.name == "file":
                counts = np.count_nonzero(contents, axis=0)
                if not counts.all():
                    raise InputError(f"signal {counts.argmin() + 1} of {path} is all zeros")
                facts["nonzeros"] = int(counts.max())
            elif role == "signal" and not contents.any():
                raise InputError(f"the picture {path} is all black")
            stored = getattr(contents, "nnz", None)
            held = contents.nbytes if stored is None else 24 * stored
            return facts | {"shape": list(contents.shape), "bytes": int(held)}

        with located("path"):
            facts = self._facts(" ".join(str(v) for v in (role, size, path) if v), learn)
        return Component(
            entry.name, to_json(options), facts["content"], named.label or "", path, facts
        )

    def basis(self, named: Named, signal: Component, n: int) -> Component:
        for name in named.options.keys() - {"shape", "levels"}:
            raise InputError(unknown("basis option", name, ("shape", "levels")), (name,))
        given = named.options.get("shape", signal.facts["shape"] if signal.name == "image" else n)
        shape = given if isinstance(given, list) else [given]
        if not all(type(side) is int for side in shape) or math.prod(shape) != n:
            raise InputError(f"the shape {given} does not have n = {n} entries", ("shape",))
        name, levels = named.name.lower(), named.options.get("levels")
        if self.live:
            make_basis(name, tuple(shape), levels)
        return Component(name, to_json({"shape": shape} | ({"levels": levels} if levels else {})))

    def solver(self, named: Named) -> Component:
        if ":" not in named.name:
            entry, options = SOLVERS[named.name], named.options
            if auto := options.get("k") == "auto":
                del options["k"]
            checked = entry.check(options) | ({"k": "auto"} if auto else {})
            return Component(entry.name, to_json(checked), label=named.label or "")
        target, _, function = named.name.rpartition(":")
        target = self._absolute(target) if plugins.is_file(target) else target
        facts = self._facts(f"solver {target}", lambda: plugins.locate(target, self.folder))
        short = Path(target).name if plugins.is_file(target) else target
        part = Component(
            f"{short}:{function}",
            to_json(named.options),
            facts["content"],
            named.label or "",
            target,
            facts,
        )
        if self.live:
            part = plugins.with_source(part)
            plugins.check(part)
        return part


def labelled(
    items: list[Named], resolve: Callable[[Named], Component], what: str
) -> list[Component]:
    """Each part with its label: its own, or its name, with its options if the name is shared."""
    parts = []
    for position, named in enumerate(items):
        with located(position):
            parts.append(resolve(named))
    names = Counter(part.name for part in parts if not part.label)
    done: list[Component] = []
    for position, part in enumerate(parts):
        details = [f"{key}={to_json(value).strip(chr(34))}" for key, value in part.options.items()]
        if part.path and what != "solver":
            path, variable = split_variable(part.path)
            details.insert(0, variable or path.name)
        long = f"{part.name}({', '.join(details)})" if details else part.name
        part = replace(part, label=part.label or (long if names[part.name] > 1 else part.name))
        for other in done:
            if other.label == part.label:
                cause = f"the label {part.label!r} is used twice; give each {what} its own `label`"
                raise InputError(cause, (position,))
            if other == part:
                cause = f"{other.label!r} and {part.label!r} are the same {what}; remove one"
                raise InputError(cause, (position,))
        done.append(part)
    return done


def as_config_entry(part: Component) -> dict[str, Any]:
    """A part as a resolved config writes it."""
    if ":" in part.name:
        name = f"{part.path}:{part.name.rpartition(':')[2]}"
        return {"name": name, "label": part.label, **part.options}
    path = {"path": part.path} if part.path else {}
    return {"name": part.name, "label": part.label, **path, **part.options}
