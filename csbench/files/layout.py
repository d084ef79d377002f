"""How a table of text is laid out: its separator, its decimal mark and where its numbers start.

A line above the numbers is passed over only if it holds words. A line of numbers with a fault in
it is never taken for a header: it is left for the reader to report.
"""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from csbench.errors import InputError
from csbench.files.cells import GROUPED, counts, is_number, is_word, split

LOOKED_AT = 64  # cells of a line: enough to tell words from numbers
SEPARATORS = {";": ";", "\t": r"(?<!,)\t", "|": r"\|"}
DECLARED = re.compile(r'"?sep=(.)"?[,;]*', re.IGNORECASE)  # as Excel reads and writes it
NO_INTEGERS = re.compile(r",0\d|^\s*[-\u2212]0,|,\d+[eEdD]")  # as two cells: 05, -0, 5E-03
THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")


class Line(NamedTuple):
    number: int
    text: str


@dataclass(frozen=True)
class Layout:
    separator: str | None  # None is any run of spaces
    start: int  # the number of the first line of numbers
    columns: range  # the cells that hold numbers; those before are empty or labels
    names: list[str]  # of these columns, if there is a header


def find_layout(path: Path, sample: list[Line], may_be_one_column: bool) -> Layout:
    """The layout, from the first lines of a file that are not blank or comments."""
    if sample and (declared := DECLARED.fullmatch(sample[0].text)):
        separator, sample = declared[1].strip(" ") or None, sample[1:]
    else:
        separator = _separator(path, [line.text for line in sample], may_be_one_column)
    rows = [split(line.text, separator) for line in sample]
    margin = min((len(list(takewhile(lambda c: not c, row))) for row in rows), default=0)
    rows = [row[margin:] for row in rows]
    labelled = _is_labelled(rows)
    top = _headings(rows, labelled)
    if top == len(rows):
        raise InputError(f"{path} holds no rows of numbers; check that it is the right file")
    header, body = rows[top - 1] if top else [], rows[top:]
    width = _usual_width(body)
    if len(header) == len(body[0]):  # a column with a name is not padding, even if it is empty
        width = max(width, _width(header))
    # pandas leaves the corner above its index empty, and R leaves it out.
    if header and _width(header) == width - 1 and re.match(r'"\d+"[^"]+$', sample[top].text):
        header = ["", *header]
    names = header[:width] if _width(header) == width else []
    indexed = bool(names) and not names[0] and all(row[0].isdecimal() for row in body)
    skip = int(labelled or indexed)
    return Layout(separator, sample[top].number, range(margin + skip, margin + width), names[skip:])


def find_decimal(path: Path, lines: Iterable[Line], layout: Layout) -> str:
    """The decimal mark, from the first cell that leaves no doubt."""
    doubtful = None
    for line in lines:
        if layout.separator == "," and '"' not in line.text:
            if "." in line.text:
                return "."
        elif "," in line.text or "." in line.text:
            for cell in split(line.text, layout.separator)[layout.columns.start :]:
                if THOUSANDS.fullmatch(cell):
                    doubtful = doubtful or (line.number, cell)
                elif "," in cell and is_number(cell):
                    return "." if GROUPED["."].fullmatch(cell) else ","
                elif "." in cell and is_number(cell):
                    return "."
    if doubtful and layout.separator != ";":
        raise InputError(
            f"{path}, line {doubtful[0]}: the comma in {doubtful[1]!r} may mark decimals or "
            "thousands; save the file with decimal points and no thousands separators"
        )
    return "," if doubtful else "."


def _separator(path: Path, lines: list[str], may_be_one_column: bool) -> str | None:
    numeric = [line for line in lines if _is_mostly_numbers(line)]
    bare = [re.sub(r'"[^"]*"', "quoted", line) for line in numeric]

    def is_usual(pattern: str) -> bool:
        return 2 * sum(len(line) for line in bare if re.search(pattern, line)) > sum(map(len, bare))

    for separator, pattern in SEPARATORS.items():
        if is_usual(pattern):
            return separator
    if not any("," in line for line in bare[len(bare) // 2 :]):
        return None
    cells = [line.split() for line in bare]
    if not all(is_number(c) and c == c.strip(",") for row in cells for c in row[:LOOKED_AT]):
        return ","
    if any(len(row) > 1 for row in cells):
        return None  # 1,5 2,5
    if not may_be_one_column or len(bare) == 1 or any("." in line for line in bare):
        return ","
    # Each line is like 1,5: two whole numbers, or one number with a decimal comma.
    if any(map(NO_INTEGERS.search, bare)):
        return None
    above = lines[: lines.index(numeric[0])]
    if above and re.fullmatch(r"[^,]+,[^\s,][^,]*", above[-1]):  # a header with two names
        return ","
    raise InputError(
        f"{path}: {numeric[0].strip()!r} may be two numbers, or one with a decimal comma. "
        "Add a first line that says which: 'sep=,' for two columns, 'sep=;' for one"
    )


def _is_mostly_numbers(line: str) -> bool:
    tokens = re.findall(r'[^\s,;|"]+', line[: 32 * LOOKED_AT])
    count = sum(map(is_number, tokens))
    return 2 * count > len(tokens) or (count > 0 and (len(tokens) == 2 or is_number(tokens[-1])))


def _is_labelled(rows: list[list[str]]) -> bool:
    """Whether the rows of numbers each start with a name."""
    starts = [row[0] for row in rows if any(map(is_number, row[:LOOKED_AT]))]
    starts = starts[1:] if starts[:1] == [""] else starts  # a header's empty corner
    return bool(starts) and all(map(is_word, starts))


def _headings(rows: list[list[str]], labelled: bool) -> int:
    """The number of rows above the numbers: titles, settings such as `Gain,10`, and a header."""
    width = _usual_width([row for row in rows if any(map(is_number, row[:LOOKED_AT]))])
    top = 0
    for position, row in enumerate(rows):
        if _is_heading(row, width, labelled):
            top = position + 1
        elif any(map(is_number, row[:LOOKED_AT])) and (labelled or not is_word(row[0])):
            break
    return top


def _is_heading(row: list[str], width: int, labelled: bool) -> bool:
    if not row[0] and _width(row) == width and counts(row[1:width]):
        return True  # pandas numbers the columns
    cells = row[:LOOKED_AT]
    words, numbers = sum(map(is_word, cells)), sum(map(is_number, cells))
    if _width(row) == width:
        return words - (labelled and numbers > 0) > numbers
    if width == 1 and re.fullmatch(r"[^\s:=]+ [-+]?\d*[.,]\d+", " ".join(cells)):
        return False  # a reading with a word before it
    nearly_a_row = numbers > words and numbers >= min(width, LOOKED_AT) - 2
    return any(map(is_word, cells[:2])) and not nearly_a_row


def _width(row: list[str]) -> int:
    """Without the empty cells that a trailing separator leaves."""
    return len(row) - len(list(takewhile(lambda cell: not cell, reversed(row))))


def _usual_width(rows: list[list[str]]) -> int:
    cells: Counter[int] = Counter()
    for row in rows:
        cells[_width(row)] += _width(row)
    return max(cells, key=cells.__getitem__, default=0)
