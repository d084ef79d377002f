"""The benchmarks. A module that has `SECTIONS`, names to functions, is part of `make bench`."""

import pkgutil
from importlib import import_module
from typing import Any


def gathered(name: str) -> list[Any]:
    """The value of this name in each benchmark module that has it."""
    found = [module.name for module in pkgutil.iter_modules(__path__) if module.name[0] != "_"]
    modules = [import_module(f"bench.{module}") for module in found]
    return [getattr(module, name) for module in modules if hasattr(module, name)]
