"""Files that appear whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from csbench.errors import RunError
from csbench.files.retrying import retrying

DRAFTS = ".csbench-*.tmp"  # the names of files that are still being written


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is safely on disk, or else leaves no trace."""
    target = Path(os.path.realpath(path))  # so that a symbolic link survives
    draft = target.with_name(DRAFTS.replace("*", os.urandom(6).hex()))
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        retrying(draft.replace, target)
    except OSError as error:
        raise RunError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_bytes(path: Path, content: bytes) -> None:
    """Replace the file's content, either wholly or not at all."""
    with replacing(path) as file:
        file.write(content)
