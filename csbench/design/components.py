"""From the names in a config to checked matrices, signals, bases, solvers and metrics."""

import math
import os
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np

from csbench.config.values import Named
from csbench.design import plugin_source, plugins
from csbench.design.inputs import Facts, Inputs
from csbench.design.plugin_modules import Code
from csbench.errors import InputError, located, unknown
from csbench.problems import data_files
from csbench.problems.bases import make_basis
from csbench.problems.cell import Component
from csbench.problems.masks import MASKS
from csbench.problems.matrices import MATRICES
from csbench.problems.seeds import to_json
from csbench.problems.signals import SIGNALS
from csbench.registry import Registry
from csbench.solvers import SOLVERS

REGISTRIES: dict[str, Registry[Any]] = {"solver": SOLVERS, "matrix": MATRICES, "signal": SIGNALS}


@dataclass(frozen=True)
class Resolver:
    """Resolves names for a config that lies in `folder`."""

    folder: Path
    inputs: Inputs
    _read: dict[str, Code] = field(default_factory=dict)

    def part(self, role: str, name: str, options: dict[str, Any], n: int | None) -> Component:
        """`n`, if known, settles whether a file's signals are its rows or its columns."""
        if ":" in name:
            return self._plugin(role, name, options)
        if role == "metric":
            raise InputError(f'name a metric of your own as "file.py:function", not {name!r}')
        entry = REGISTRIES[role][name]
        if role == "solver" and "told" in options:
            raise InputError("is for plug-ins; a built-in solver is told what it needs", ("told",))
        if role == "solver" and options.get("k", "auto") != "auto":
            raise InputError("takes only `auto`; a number goes under `grid`, as `solver_k`", ("k",))
        if role == "solver" and options.get("k") == "auto":
            others = {key: value for key, value in options.items() if key != "k"}
            return Component(entry.name, to_json(entry.check(others) | {"k": "auto"}))
        options = entry.check(options)
        if getattr(entry.traits, "from_file", False):
            return self._data(role, entry.name, options, n)
        if role == "matrix" and options.get("mask", "uniform") not in MASKS:
            return self._data(role, entry.name, options, n)
        facts = {}
        if getattr(entry.traits, "picture", False):
            facts["shape"] = [options.get("size", entry.parameters["size"].default)] * 2
        return Component(entry.name, to_json(options), facts=facts)

    def _absolute(self, path: str) -> str:
        if not self.inputs.live:
            return path
        return os.path.normpath(self.folder / os.path.expanduser(path))  # noqa: PTH111

    def _data(self, role: str, name: str, options: dict[str, Any], n: int | None) -> Component:
        """A matrix, mask, signal or picture from a file."""
        option = data_files.path_option(name)
        given, size = options.pop(option, None), options.get("size")
        path = given and self._absolute(given)
        use = " ".join(str(v) for v in ("mask" if option == "mask" else role, size) if v)

        def learn() -> Facts:
            if option == "mask" and not Path(given).suffix and not Path(path).exists():
                raise InputError(unknown("mask", given, MASKS))
            contents = data_files.read_contents(role, name, path, size, n)
            facts = {"path": path, "content": None} | _measured(role, name, path, contents)
            if path:
                digests = data_files.fingerprint(contents), data_files.content_digest(path)
                facts |= self.inputs.identify(use, *digests)
            return facts

        with located(option):
            facts = self.inputs.get(f"{use} {path}" if path else use, learn)
        return Component(name, to_json(options), facts["content"], path=path, facts=facts)

    def _plugin(self, role: str, name: str, options: dict[str, Any]) -> Component:
        target, _, function = name.rpartition(":")
        short = target
        if plugin_source.is_file(target):
            target = self._absolute(target)
            short = PureWindowsPath(target).name  # which splits the paths of every system

        code = self._code(target) if self.inputs.live else None

        def learn() -> Facts:
            assert code
            fingerprint = plugin_source.fingerprint(code, function)
            identity = {"content": fingerprint, "fingerprint": fingerprint}
            if role == "solver":  # whose ids have always held the digest of the whole file
                digest = plugin_source.file_digest(code)
                identity = self.inputs.identify(f"solver {short}:{function}", fingerprint, digest)
            return {"path": code.path, "function": function, **identity}

        facts = self.inputs.get(f"{role} {target}:{function}", learn, f"{role} {target}")
        if code:
            facts, options = facts | {"code": code}, _own_options_checked(role, options)
        name = f"{short}:{function}"
        part = Component(name, to_json(options), facts["content"], path=target, facts=facts)
        if code:
            plugins.check(role, part)
        return part

    def _code(self, target: str) -> Code:
        """Each file is read once, so that all of its functions come from one state of it."""
        if target not in self._read:
            self._read[target] = plugin_source.find_code(target, self.folder)
        return self._read[target]

    def basis(self, named: Named, signal: Component, n: int) -> Component:
        for name in named.options.keys() - {"shape", "levels"}:
            raise InputError(unknown("basis option", name, ("shape", "levels")), (name,))
        for name in named.sweeps():
            raise InputError("only solvers, matrices and signals take a `sweep`", (name,))
        given = named.options.get("shape", signal.facts["shape"] if is_picture(signal) else n)
        shape = given if isinstance(given, list) else [given]
        if not all(type(side) is int for side in shape) or math.prod(shape) != n:
            raise InputError(f"the shape {given} does not have n = {n} entries", ("shape",))
        name, levels = named.name.lower(), named.options.get("levels")
        if levels is not None and type(levels) is not int:
            raise InputError(f"should be a whole number, not {levels!r}", ("levels",))
        if self.inputs.live:
            make_basis(name, tuple(shape), levels)
        return Component(name, to_json({"shape": shape} | ({"levels": levels} if levels else {})))


def is_picture(signal: Component) -> bool:
    return not signal.is_plugin and SIGNALS[signal.name].traits.picture


def _measured(role: str, name: str, path: str | None, contents: Any) -> Facts:
    """The sizes of what a file holds. A mask's shape is that of the matrix that it makes."""
    if data_files.path_option(name) == "mask":
        return {"shape": [int(contents.sum()), contents.size], "sides": list(contents.shape)}
    facts = {}
    if role == "signal" and name == "file":
        counts = np.count_nonzero(contents, axis=0)
        if not counts.all():
            raise InputError(f"signal {counts.argmin() + 1} of {path} is all zeros")
        facts["nonzeros"] = int(counts.max())
    elif role == "signal" and not contents.any():
        raise InputError(f"the picture {path} is all black")
    stored = getattr(contents, "nnz", None)
    held = contents.nbytes if stored is None else 24 * stored
    return facts | {"shape": list(contents.shape), "bytes": int(held)}


def _own_options_checked(role: str, options: dict[str, Any]) -> dict[str, Any]:
    """A plug-in's options, with the one that csbench takes for itself in a standard form."""
    name = plugins.KEPT_OPTIONS.get(role, "")
    if name not in options:
        return options
    value, others = options[name], {key: v for key, v in options.items() if key != name}
    if role == "signal":
        return others | SIGNALS["sign"].check({name: value})
    told = value if isinstance(value, list) else [value]
    for item in told:
        if item not in plugins.TOLD:
            raise InputError(unknown("thing to be told", item, plugins.TOLD), (name,))
    return others | ({name: sorted(set(told))} if told else {})
