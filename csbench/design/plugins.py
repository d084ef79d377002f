"""Users' own solvers, named as "file.py:function" or "module:function".

A plug-in's source travels with its tasks. So workers need no shared file system, and an edit
during a run does not change what the run computes.
"""

import contextlib
import hashlib
import importlib
import importlib.util
import inspect
import sys
import types
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from csbench.errors import InputError, unknown
from csbench.problems.cell import Component
from csbench.problems.seeds import digest


def is_plugin(solver: Component) -> bool:
    return ":" in solver.name


def is_file(target: str) -> bool:
    return target.endswith(".py")


def locate(target: str, folder: Path) -> dict[str, Any]:
    """Where a plug-in's source is, and its digest. A module may also lie beside the config."""
    path = target
    if not is_file(target):
        importlib.invalidate_caches()
        with _importable(folder), _running(target):
            spec = importlib.util.find_spec(target)
        if not (spec and spec.has_location and spec.origin):
            raise InputError(f"cannot find the module {target!r}; a file's name must end in .py")
        path = spec.origin
    return {"path": path, "content": _digest(_read(path))}


def with_source(solver: Component) -> Component:
    source = _read(solver.facts["path"])
    if _digest(source) != solver.content:
        raise InputError(f"{solver.facts['path']} has changed, so it is another solver now")
    return replace(solver, facts=solver.facts | {"source": source})


def check(solver: Component) -> None:
    """Load a plug-in, and see that it takes (A, b, k) and its options."""
    function = load(solver)
    try:
        signature = inspect.signature(function)
    except ValueError:  # compiled functions may have none
        return
    parameters = list(signature.parameters.values())
    if not any(p.kind is p.VAR_KEYWORD for p in parameters):
        for name in solver.options.keys() - {p.name for p in parameters[3:]}:
            valid = [p.name for p in parameters[3:]]
            raise InputError(unknown(f"{solver.name} option", name, valid), (name,))
    try:
        signature.bind("A", "b", "k", **solver.options)
    except TypeError as error:
        raise InputError(f"{solver.name} must take (A, b, k, **options): {error}") from None


def load(solver: Component) -> Callable[..., Any]:
    target, _, name = solver.name.rpartition(":")
    with _running(target):
        module = _module(target, Path(solver.facts["path"]), solver.facts["source"])
    function = getattr(module, name, None)
    if not callable(function):
        public = [key for key, value in vars(module).items() if callable(value) and key[0] != "_"]
        raise InputError(f"{target}: {unknown('function', name, public)}")
    return function


def _module(target: str, path: Path, source: bytes) -> types.ModuleType:
    """Run the source as a module of its own, beside which its neighbours can be imported."""
    name = f"csbench_plugin_{_digest(source)}"
    if name in sys.modules:
        return sys.modules[name]
    package = "" if is_file(target) else target
    if path.stem != "__init__":
        package = package.rpartition(".")[0]
    root = path.parents[package.count(".") + 1 if package else 0]
    if str(root) not in sys.path:
        sys.path.append(str(root))
    if path.suffix != ".py":
        return importlib.import_module(target)
    module = sys.modules[name] = types.ModuleType(name)
    module.__file__, module.__package__ = str(path), package
    try:
        exec(compile(source, str(path), "exec"), vars(module))
    except BaseException:
        del sys.modules[name]
        raise
    return module


def _read(path: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the plug-in {path}: {error.strerror}") from None


def _digest(source: bytes) -> str:
    return digest(sha256=hashlib.sha256(source).hexdigest())


@contextlib.contextmanager
def _importable(folder: Path) -> Iterator[None]:
    before = list(sys.path)
    sys.path += [str(folder), str(Path.cwd())]
    try:
        yield
    finally:
        sys.path[:] = before


@contextlib.contextmanager
def _running(target: str) -> Iterator[None]:
    """Run a user's code: what it prints is no result, and what it raises is bad input."""
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    except (Exception, SystemExit) as error:
        raise InputError(f"loading {target} raised {type(error).__name__}: {error}") from None
