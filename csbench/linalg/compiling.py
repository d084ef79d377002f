"""How kernels are compiled by numba, and kept on disk between processes."""

import contextlib
import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function on first use, and cache the machine code on disk.

    Sums may be reordered, so that they vectorise. NaN and infinity keep their meaning. Callees are
    always inlined: otherwise a process runs whichever copy of one it loaded first, and the copies
    round differently. Write kernels as plain loops, because NumPy's sorts, joins and masks each
    take seconds to compile.
    """
    compiled = numba.njit(  # type: ignore[call-overload]
        nogil=True,
        error_model="numpy",
        fastmath={"reassoc", "contract", "nsz"},
        forceinline=True,
        no_cfunc_wrapper=True,
    )(function)
    with contextlib.suppress(RuntimeError):  # no folder is writable: compile in each process
        compiled._cache = _KernelCache(function)
    return cast(Function, compiled)


class _KernelCache(FunctionCache):
    """Numba's cache, but stale after an edit to any callee, and never the cause of an error."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Not in __init__: a callee may be defined further down its file.
        self._cache_file._source_stamp = sorted(_fingerprints(self._py_func))
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged file can raise anything when it is unpickled
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):  # the disk is full: the next process compiles again
            super().save_overload(sig, data)


def _fingerprints(function: Callable[..., Any]) -> set[str]:
    """All that a kernel's machine code depends on: its file, its constants, and its callees'."""
    found = {_file_digest(__file__), _file_digest(inspect.getfile(function))}
    for name in function.__code__.co_names:
        value = function.__globals__.get(name)
        if isinstance(value, int | float):
            found.add(f"{name} = {value}")
        elif getattr(value, "py_func", function) is not function:
            found |= _fingerprints(value.py_func)  # type: ignore[union-attr]
    return found


@cache
def _file_digest(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()
