"""Importing a plug-in from the source that travels with its tasks.

Workers therefore need no shared file system, and an edit during a run does not change what the
run computes. Each module is written to a temporary folder as a stub, which runs the travelling
source under the original file's name. Python's own import system does the rest, also in the
processes of a pool that the plug-in starts.
"""

import atexit
import contextlib
import hashlib
import importlib
import shutil
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import NamedTuple


class Code(NamedTuple):
    """A plug-in's file, and the modules beside it."""

    path: str
    package: str  # the one that the file is part of, if any
    root: str  # the folder from which its neighbours are imported
    source: bytes
    helpers: tuple[tuple[str, bytes], ...]  # those that it imports: a path under `root`, and source
    neighbours: frozenset[str]  # the names of all the modules and packages in `root`


class Modules:
    """A plug-in's module and its helpers, which no other plug-in sees."""

    def __init__(self, code: Code, scratch: Path | None) -> None:
        self._code = code
        self._own: dict[str, ModuleType] = {}
        self._active = False
        self._name = f"csbench_plugin_{hashlib.sha256(repr(code[:-1]).encode()).hexdigest()[:16]}"
        self._stubs = tempfile.mkdtemp(prefix="csbench-", dir=scratch)
        atexit.register(shutil.rmtree, self._stubs, ignore_errors=True)
        placing = f"__package__, __spec__ = {code.package!r}, None"
        self._write_stub(f"{self._name}.py", code.path, code.source, placing)
        for relative, source in code.helpers:
            file = Path(code.root, relative)
            placing = f"__path__.append({str(file.parent)!r})" if file.stem == "__init__" else ""
            self._write_stub(relative, str(file), source, placing)

    def _write_stub(self, relative: str, original: str, source: bytes, placing: str) -> None:
        stub = Path(self._stubs, relative)
        stub.parent.mkdir(parents=True, exist_ok=True)
        naming = f"__file__ = __spec__.origin = __loader__.path = {original!r}"
        running = f"exec(compile({source!r}, __file__, 'exec'))"
        stub.write_text(f"{naming}\n{placing}\n{running}\n", encoding="utf-8")

    def load(self, target: str) -> ModuleType:
        """The plug-in's module. A compiled one is imported by its own name, `target`."""
        with self.active():
            return importlib.import_module(self._name if self._code.path[-3:] == ".py" else target)

    @contextlib.contextmanager
    def active(self) -> Iterator[None]:
        """Inside, a name such as `helper` means the module beside this plug-in, and no other."""
        if self._active:
            yield
            return
        others = _take_modules(self._code.neighbours)
        sys.modules.update(self._own)
        added = [self._stubs, self._code.root][: 1 + (self._code.root not in sys.path)]
        sys.path[:] = [added[0], *sys.path, *added[1:]]
        self._active = True
        try:
            yield
        finally:
            self._active = False
            sys.path[:] = [place for place in sys.path if place not in added]
            self._own = _take_modules(self._code.neighbours)
            sys.modules.update(others)


modules_of = cache(Modules)  # the functions of one file share its module


def _take_modules(names: frozenset[str]) -> dict[str, ModuleType]:
    """Remove these modules from `sys.modules`, with their submodules, and return them."""
    found = [name for name in names if name in sys.modules]
    if packages := tuple(f"{name}." for name in found if hasattr(sys.modules[name], "__path__")):
        found += [name for name in list(sys.modules) if name.startswith(packages)]
    return {name: sys.modules.pop(name) for name in found}
