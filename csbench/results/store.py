"""Rows on disk: safe against a crash at any moment, and readable while a run is going.

New rows go to numbered files in `parts/`, and are merged into `trials.parquet` when the run
ends. A merge deletes its sources only afterwards, so an id may stand twice: the later row wins.
"""

import contextlib
import itertools
import logging
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from filelock import FileLock, Timeout

from csbench.engine.tasks import Row
from csbench.errors import InputError
from csbench.files.atomic import DRAFTS, replacing

FORMAT_VERSION = 1
FLUSH_SECONDS = 1.0
MOST_NEW_PARTS = 100  # before they are merged into one
ROW_GROUP = 2**16

log = logging.getLogger("csbench")


class Store:
    """In memory, repeated text is dictionary-encoded. On disk the schema is `schema`."""

    def __init__(self, folder: Path, schema: pa.Schema) -> None:
        self.folder = folder
        self.schema = schema.with_metadata({"csbench_format": str(FORMAT_VERSION)})
        self.whole = folder / "trials.parquet"
        self._parts = folder / "parts"
        self._buffer: list[Row] = []
        self._new_parts: list[Path] = []
        self._flushed = 0.0
        self._damaged: set[Path] = set()
        self._writing = False

    @contextlib.contextmanager
    def writing(self) -> Iterator[None]:
        """Be the folder's only writer. The lock ends with the process, however that ends."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            lock = FileLock(self.folder / ".lock").acquire(timeout=0)
        except Timeout:
            raise InputError(f"another run is writing to {self.folder}") from None
        except OSError as error:
            raise InputError(f"cannot write to {self.folder}: {error.strerror}") from None
        with lock:
            self._writing = True
            for folder in (self.folder, self._parts):
                for leftover in folder.glob(DRAFTS):
                    leftover.unlink()
            for path in self._files(self.parts()):  # later reads take only some of the columns
                with self._noting_damage(path):
                    _verify(path)
            try:
                yield
            finally:
                self.flush()
                self._writing = False

    def parts(self) -> list[Path]:
        return sorted(self._parts.glob("[0-9]" * 9 + ".parquet"))

    def _files(self, parts: list[Path]) -> list[Path]:
        return [self.whole] * self.whole.exists() + parts

    def read(self, columns: Sequence[str] | None = None) -> pa.Table:
        """Every row once. A damaged file is named in a warning; a writer also sets it aside."""
        while True:
            parts = self.parts()
            try:
                return self._read(self._files(parts), columns)
            except FileNotFoundError:  # a run has just merged it
                if parts == self.parts():
                    raise

    def add(self, rows: Iterable[Row]) -> None:
        self._buffer += rows
        if time.monotonic() >= self._flushed + FLUSH_SECONDS:
            self.flush()

    def flush(self) -> None:
        if not self._buffer:
            return
        self._flushed = time.monotonic()
        self._new_parts.append(self._write_part(pa.Table.from_pylist(self._buffer, self.schema)))
        self._buffer = []
        if len(self._new_parts) >= MOST_NEW_PARTS:
            sources, self._new_parts = self._new_parts, []
            self._write_part(self._read(sources, None))
            for path in sources:
                path.unlink(missing_ok=True)

    def compact(
        self,
        revise: Callable[[pa.Table], pa.Table],
        order: Sequence[str],
        revised: Sequence[str] | None = None,
    ) -> None:
        """Leave one sorted file, which holds `revise` of every row.

        `revised` names the columns that `revise` needs. They show whether there is work to do.
        """
        self.flush()
        parts = self.parts()
        if parts or not self._is_revised(revise, revised):
            _release_memory()
            self._write_sorted(revise(self.read()), order)
            _release_memory()
        self._remove(parts)

    def _write_sorted(self, table: pa.Table, order: Sequence[str]) -> None:
        self._write(self.whole, table, pc.sort_indices(table, [(n, "ascending") for n in order]))

    def _is_revised(
        self, revise: Callable[[pa.Table], pa.Table], columns: Sequence[str] | None
    ) -> bool:
        stored = self.read(columns)
        return self.whole.exists() and _same(stored, revise(stored))

    def clear(self) -> None:
        self.whole.unlink(missing_ok=True)
        self._remove(self.parts())

    def _remove(self, parts: list[Path]) -> None:
        for path in parts:  # oldest first, so that no replaced row comes back
            path.unlink(missing_ok=True)
        self._new_parts = []
        with contextlib.suppress(OSError):
            self._parts.rmdir()

    def _write_part(self, table: pa.Table) -> Path:
        number = max((int(path.stem) for path in self.parts()), default=0) + 1
        path = self._parts / f"{number:09d}.parquet"
        self._write(path, table, np.arange(len(table)))
        return path

    def _write(self, path: Path, table: pa.Table, order: Any) -> None:
        with (
            replacing(path) as file,
            pq.ParquetWriter(file, self.schema, compression="zstd", write_page_checksum=True) as to,
        ):
            for start in range(0, len(table), ROW_GROUP):
                to.write_table(table.take(order[start : start + ROW_GROUP]).cast(self.schema))

    def _read(self, paths: list[Path], columns: Sequence[str] | None) -> pa.Table:
        text = pa.dictionary(pa.int32(), pa.string())
        schema = pa.schema(
            field.with_type(text) if field.type == pa.string() and field.name != "id" else field
            for field in self.schema
            if columns is None or field.name in ("id", *columns)
        )
        tables = [schema.empty_table()]
        for path in paths:
            with self._noting_damage(path):
                tables.append(_read_file(path, schema))
        table = pa.concat_tables(tables)
        if len(paths) > 1 and len(ids := pc.unique(table["id"])) < len(table):
            last = len(table) - 1 - pc.index_in(ids, table["id"][::-1].combine_chunks()).to_numpy()
            table = table.take(np.sort(last))
        return table

    @contextlib.contextmanager
    def _noting_damage(self, path: Path) -> Iterator[None]:
        try:
            yield
        except (FileNotFoundError, PermissionError, MemoryError):
            raise
        except (pa.ArrowException, OSError) as error:
            self._report_damage(path, error)

    def _report_damage(self, path: Path, error: Exception) -> None:
        remedy = "a rerun computes its rows again"
        if self._writing:
            names = (path.with_name(f"{path.name}.damaged{i or ''}") for i in itertools.count())
            aside = path.rename(next(name for name in names if not name.exists()))
            remedy = f"it is kept as {aside.name}, and its rows are computed again"
        elif path in self._damaged:
            return
        self._damaged.add(path)
        log.warning("%s is damaged (%s); %s", path, str(error).partition("\n")[0], remedy)


def stored_schema(folder: Path) -> pa.Schema | None:
    for path in (folder / "trials.parquet", *sorted(folder.glob("parts/*.parquet"))):
        with contextlib.suppress(OSError, pa.ArrowException):
            return pq.read_schema(path)
    return None


def require_known_format(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this csbench reads up to "
            f"{FORMAT_VERSION}: upgrade csbench"
        )


def _read_file(path: Path, schema: pa.Schema) -> pa.Table:
    """Columns that the file lacks, since a later release added them, are null."""
    text = [field.name for field in schema if pa.types.is_dictionary(field.type)]
    with path.open("rb") as file:
        declared = pq.read_schema(file)
        require_known_format(int((declared.metadata or {}).get(b"csbench_format", 1)), path)
        if "id" not in declared.names:
            raise InputError(f"{path} was not written by csbench: move it away")
        present = [name for name in schema.names if name in declared.names]
        encoded = [name for name in text if name in present]
        table = pq.ParquetFile(file, read_dictionary=encoded, page_checksum_verification=True).read(
            present, use_threads=False
        )
    columns = [table[f.name] if f.name in present else pa.nulls(len(table), f.type) for f in schema]
    return pa.table(columns, names=schema.names).cast(schema)


def _verify(path: Path) -> None:
    """Check every page, a group of rows at a time."""
    with pq.ParquetFile(path, page_checksum_verification=True) as file:
        for group in range(file.num_row_groups):
            file.read_row_group(group, use_threads=False)


def _release_memory() -> None:
    """Arrow keeps what it frees, and merging is a run's peak."""
    pa.default_memory_pool().release_unused()


def _same(a: pa.Table, b: pa.Table) -> bool:
    """Whether the text and flags, which are all that a revision changes, are equal."""
    for field in a.schema:
        if pa.types.is_dictionary(field.type):
            if not a[field.name].cast(pa.string()).equals(b[field.name].cast(pa.string())):
                return False
        elif field.type == pa.bool_() and not a[field.name].equals(b[field.name]):
            return False
    return True
