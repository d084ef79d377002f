"""Tables of numbers in text: CSV, TSV or separated by spaces. Read a block at a time."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from csbench.errors import InputError, unknown
from csbench.files.cells import MISSING, is_number, is_word, number, split
from csbench.files.encoding import open_text
from csbench.files.layout import Layout, Line, find_decimal, find_layout
from csbench.files.numbering import without_numbering

Table = NDArray[np.inexact]

BLOCK = 2**20  # characters
SAMPLED_LINES, SAMPLED_BLOCKS = 1000, 4  # the layout is found from the smaller of these
BLANK = re.compile(r"[\s,;|\x1a]*")
COMMENT = re.compile(r'\s*"?(#|%|//)')


def read_text(path: Path, name: str | None, vectors: bool, size: int | None) -> Table:
    """The numbers, or with `name` the column under that heading.

    `vectors` says that a single column would make sense, and `size` how long it should be.
    """
    blocks = islice(_blocks(islice(_lines(path), SAMPLED_LINES)), SAMPLED_BLOCKS)
    sample = list(chain.from_iterable(blocks))
    layout = find_layout(path, sample, may_be_one_column=vectors)
    decimal = find_decimal(path, _lines(path, layout.start), layout)
    if name is not None:
        return _read(path, layout, decimal, only=_position(path, name, layout))
    table = _read(path, layout, decimal)
    rows = [split(line.text, layout.separator) for line in sample if line.number >= layout.start]
    cells = [row[layout.columns.start : layout.columns.stop] for row in rows]
    return without_numbering(path, table, cells, layout.names, size)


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
    """Arrow's parser, for lines of plain real numbers. None if some line is not one."""
    texts = [line.text.rstrip().rstrip(layout.separator) for line in block]
    if any('"' in text for text in texts):
        return None
    if decimal == ",":
        if layout.separator == "," or any("." in text for text in texts):
            return None
        texts = [text.replace(",", ".") for text in texts]
    lines = pa.array([text.replace("D", "e") for text in texts], pa.large_string())
    if layout.separator is None:
        rows = pc.ascii_split_whitespace(pc.ascii_ltrim_whitespace(lines))
    else:
        rows = pc.split_pattern(lines, layout.separator)
    if np.any(np.diff(rows.offsets) != layout.columns.stop):
        return None
    if len(columns) < layout.columns.stop:
        rows = pc.list_slice(rows, columns.start, columns.stop)
    try:
        values = pc.ascii_trim_whitespace(rows.flatten()).cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    return values.reshape(len(block), -1) if np.isfinite(values).all() else None


def _parse(path: Path, line: Line, layout: Layout, decimal: str, columns: range) -> list[complex]:
    cells, width = split(line.text, layout.separator), layout.columns.stop
    if len(cells) < width or any(cells[width:]):
        raise InputError(
            f"{path}, line {line.number}: {line.text.strip()[:40]!r} has {len(cells)} cell(s), but "
            f"other rows have {width}; complete the row, or put # before it if it is a remark"
        )
    values = []
    for position in columns:
        value = number(cells[position], decimal)
        if value is None:
            fault = _fault(cells[position], decimal)
            if len(columns) > 1 and layout.names and is_word(cells[position]):
                fault += f". To read just one column, name it: {path}:NAME"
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
