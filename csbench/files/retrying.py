"""Trying a file operation again after an error that is likely to pass."""

import errno
import sys
import time
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")

PAUSES = (0.01, 0.05, 0.25, 1.0, 4.0)  # seconds before each further try
# A network file system gives these while its server is busy or restarting.
PASSING = {errno.ESTALE, errno.EIO, errno.EAGAIN, errno.EBUSY, errno.ETIMEDOUT}
# Windows denies access to a file for as long as another process has it open.
OPEN_FILES_ARE_LOCKED = sys.platform == "win32"


def retrying(operation: Callable[..., T], *arguments: Any, **options: Any) -> T:
    """The result of `operation`, which is repeated after each pause if its error may pass."""
    for pause in PAUSES:
        try:
            return operation(*arguments, **options)
        except OSError as error:
            locked = OPEN_FILES_ARE_LOCKED and isinstance(error, PermissionError)
            if not locked and error.errno not in PASSING:
                raise
        time.sleep(pause)
    return operation(*arguments, **options)
