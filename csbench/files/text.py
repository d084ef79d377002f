"""Tables of numbers in text: CSV, TSV or separated by spaces. Read a block at a time."""

import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from csbench.errors import InputError, unknown
from csbench.files.cells import MISSING, is_number, number, split
from csbench.files.encoding import open_text
from csbench.files.faults import ReadingWarning
from csbench.files.layout import Layout, Line, counts, find_decimal, find_layout

Table = NDArray[np.inexact]

BLOCK = 2**20  # characters
SAMPLED_LINES = 200
BLANK = re.compile(r"[\s,;|\x1a]*")
COMMENT = re.compile(r'\s*"?(#|%|//)')
INDEX_NAMES = {"#", "i", "id", "idx", "index", "n", "no", "no.", "nr", "row", "unnamed: 0"}
# A run of 0, 1, 2, ... is too long to be chance at this length: beside fractions, or anywhere.
RUN_BESIDE_FRACTIONS, RUN = 3, 8


def read_text(path: Path, name: str | None, vectors: bool, size: int | None) -> Table:
    """The numbers, or with `name` the column under that heading.

    `vectors` says that a single column would make sense, and `size` how long it should be.
    """
    sample = list(islice(chain.from_iterable(islice(_blocks(_lines(path)), 8)), SAMPLED_LINES))
    layout = find_layout(path, sample, may_be_one_column=vectors)
    decimal = find_decimal(path, _lines(path, layout.start), layout)
    if name is not None:
        return _read(path, layout, decimal, only=_position(path, name, layout))
    table = _read(path, layout, decimal)
    rows = [split(line.text, layout.separator) for line in sample if line.number >= layout.start]
    cells = [row[layout.columns.start : layout.columns.stop] for row in rows]
    return _without_numbering(path, table, cells, layout.names, size)


def _lines(path: Path, start: int = 1) -> Iterator[Line]:
    with open_text(path) as file:
        for position, text in islice(enumerate(file, 1), start - 1, None):
            # A spreadsheet's #N/A is a missing number, not a comment.
            comment = COMMENT.match(text) and not MISSING.fullmatch(_first_cell(text))
            if not comment and not BLANK.fullmatch(text):
                yield Line(position, text.strip("\n\x1a\ufeff"))


def _first_cell(text: str) -> str:
    return re.split(r"[\s,;|]", text.strip(), maxsplit=1)[0].strip('"')


def _blocks(lines: Iterable[Line]) -> Iterator[list[Line]]:
    block, characters = [], 0
    for line in lines:
        block.append(line)
        characters += len(line.text) + 32  # a short line costs more than its text
        if characters >= BLOCK:
            yield block
            block, characters = [], 0
    if block:
        yield block


def _position(path: Path, name: str, layout: Layout) -> int:
    if not layout.names:
        raise InputError(f"{path} has no header that names its columns; leave out ':{name}'")
    if name not in layout.names:
        raise InputError(f"{path}: {unknown('column', name, layout.names)}")
    if layout.names.count(name) > 1:
        raise InputError(f"{path} has several columns named {name!r}; rename one")
    return layout.columns[layout.names.index(name)]


def _read(path: Path, layout: Layout, decimal: str, only: int | None = None) -> Table:
    """Grows one array in place: joining the blocks at the end would hold everything twice."""
    columns = layout.columns if only is None else range(only, only + 1)
    table: Table = np.empty((0, len(columns)))
    count = 0
    for block in _blocks(_lines(path, layout.start)):
        values = _parse_plain(block, layout, decimal, columns)
        if values is None:
            values = np.array([_parse(path, line, layout, decimal, columns) for line in block])
        table = table.astype(np.result_type(table, values), copy=False)
        if count + len(values) > len(table):
            table.resize((count + count // 8 + len(values), len(columns)), refcheck=False)
        table[count : count + len(values)] = values
        count += len(values)
    table.resize((count, len(columns)), refcheck=False)
    return table


def _parse_plain(block: list[Line], layout: Layout, decimal: str, columns: range) -> Table | None:
    """NumPy's parser, for lines that are plain real numbers. None if some line is not."""
    texts = [line.text.rstrip().rstrip(layout.separator) for line in block]
    if not all(text.isascii() for text in texts):
        return None
    if decimal == ",":
        if layout.separator == "," or any("." in text for text in texts):
            return None
        texts = [text.replace(",", ".") for text in texts]
    labels = dict.fromkeys(range(layout.columns.start), lambda _: 0.0)
    try:
        values = np.loadtxt(
            texts, delimiter=layout.separator, comments=None, converters=labels or None, ndmin=2
        )
    except ValueError:
        return None
    if values.shape != (len(block), layout.columns.stop) or not np.isfinite(values).all():
        return None
    return values[:, columns.start : columns.stop]


def _parse(path: Path, line: Line, layout: Layout, decimal: str, columns: range) -> list[complex]:
    cells, width = split(line.text, layout.separator), layout.columns.stop
    if len(cells) < width or any(cells[width:]):
        raise InputError(
            f"{path}, line {line.number}: {line.text.strip()[:40]!r} has {len(cells)} cells, but "
            f"other rows have {width}; complete the row, or put # before it if it is a remark"
        )
    values = []
    for position in columns:
        value = number(cells[position], decimal)
        if value is None:
            fault = _fault(cells[position], decimal)
            raise InputError(f"{path}, line {line.number}, column {position + 1}: {fault}")
        values.append(value)
    return values


def _fault(cell: str, decimal: str) -> str:
    if not cell:
        return "the cell is empty; fill it in, with 0 if that is meant, or remove its row"
    if MISSING.fullmatch(cell):
        return f"{cell!r} is missing, NaN or infinite; put a number there, or remove its row"
    if is_number(cell):
        return (
            f"{cell!r} does not fit the decimal mark {decimal!r} of other cells; "
            "use one mark throughout, and no thousands separators"
        )
    return f"{cell[:40]!r} is not a number; correct it, or put # before the line if it is a remark"


def _without_numbering(
    path: Path, table: Table, cells: list[list[str]], names: list[str], size: int | None
) -> Table:
    """Drop a first row or column that only numbers the others. `cells` spells the first rows."""
    spelled = (cell for row in cells[1:] for cell in row[1:])
    run = RUN if all(cell.lstrip("+-").isdecimal() for cell in spelled) else RUN_BESIDE_FRACTIONS
    height, width = table.shape
    if not names and height > 1 and height != size and counts(cells[0]):
        one_too_many = height - 1 == size and cells[0][0] == "0"
        if width >= run or one_too_many:
            _warn(path, "row", cells[0][0])
            table, cells = table[1:], cells[1:]
    column = [row[0] for row in cells]
    if width > 1 and counts(column) and np.all(np.diff(table[:, 0]) == 1):
        if names and names[0].lower() in INDEX_NAMES:
            return table[:, 1:].copy()
        if len(table) >= run and (width != size or len(table) == size):
            _warn(path, "column", column[0])
            return table[:, 1:].copy()
    if names and width > 1 and len(table) >= RUN and _is_ramp(table[:, 0]):
        message = (
            f"{path}: the column {names[0]!r} rises in even steps, like a time, but was read as "
            f"data. To read one column, name it: {path}:{names[1]}"
        )
        warnings.warn(message, ReadingWarning, stacklevel=1)
    return table


def _is_ramp(column: Table) -> bool:
    steps = np.diff(column.real)
    return bool(steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.01, atol=0))


def _warn(path: Path, what: str, first: str) -> None:
    message = (
        f"{path}: the first {what} counts up from {first}, so it was left out as numbering. "
        f"If it is data, write its first cell as {first}.0"
    )
    warnings.warn(message, ReadingWarning, stacklevel=1)
