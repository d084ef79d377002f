"""Tables as terminal text, Markdown, LaTeX and CSV. Users' text stays text in each."""

import re

import pandas as pd

LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a line break or a rule, [ and * would be taken as its options
    "]": "{]}",
    "*": "{*}",
    "±": r"$\pm$",
}


def _cells(table: pd.DataFrame) -> list[list[str]]:
    return [[str(value) for value in row] for row in (table.columns, *table.to_numpy())]


def _padded(rows: list[list[str]]) -> list[list[str]]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [[cell.ljust(width) for cell, width in zip(row, widths, strict=True)] for row in rows]


def terminal(table: pd.DataFrame) -> str:
    return "\n".join("  ".join(row).rstrip() for row in _padded(_cells(table)))


def markdown(table: pd.DataFrame, caption: str) -> str:
    def escaped(text: str) -> str:
        text = re.sub(r"([\\`*_|$~#]|\](?=[(\[]))", r"\\\1", text)
        return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")

    head, *body = _padded([[escaped(cell) for cell in row] for row in _cells(table)])
    rows = [head, ["-" * len(cell) for cell in head], *body]
    return f"{escaped(caption)}\n\n" + "".join(f"| {' | '.join(row)} |\n" for row in rows)


def latex(table: pd.DataFrame, caption: str) -> str:
    """A `tabular` for the booktabs package."""
    escapes = str.maketrans(LATEX)
    rows = _padded([[cell.translate(escapes) for cell in row] for row in _cells(table)])
    head, *body = (" & ".join(row) + r" \\" for row in rows)
    begin = rf"\begin{{tabular}}{{{'l' * table.shape[1]}}}"
    lines = [f"% {caption}", begin, r"\toprule", head, r"\midrule", *body, r"\bottomrule"]
    return "\n".join([*lines, r"\end{tabular}", ""])


def csv(data: pd.DataFrame) -> str:
    """A spreadsheet would run text that starts with = + - or @, so that gets an apostrophe."""

    def inert(value: object) -> object:
        return f"'{value}" if isinstance(value, str) and value[:1] in tuple("=+-@") else value

    text = [name for name in data if not pd.api.types.is_numeric_dtype(data[name])]
    data = data.assign(**{name: data[name].astype(object).map(inert) for name in text})
    return data.to_csv(index=False, float_format="%.8g", lineterminator="\n")
