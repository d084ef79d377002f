"""The solvers. Importing a family's package puts its members in `SOLVERS`."""

import pkgutil
from importlib import import_module

from csbench.solvers import reference
from csbench.solvers.catalog import SOLVERS, Result
from csbench.solvers.solve import solve

__all__ = ["SOLVERS", "Result", "reference", "solve"]

for _module in pkgutil.iter_modules(__path__):
    if _module.ispkg:
        import_module(f"{__name__}.{_module.name}")
