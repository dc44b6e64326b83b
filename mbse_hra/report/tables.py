"""Rows as an aligned table, CSV or Markdown. Users' text stays text in each."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, Literal

from mbse_hra.foundation.plain_text import inert_cell, printable

Cell = str | bool | int | float | None
TableFormat = Literal["table", "csv", "md"]

_MARKDOWN = re.compile(r"[\\`*\[\]<>|&~$@#!]|(?<![^\W_])_|_(?![^\W_])")


def number(value: float) -> str:
    """Four significant digits, for people. Machine-readable output is never rounded."""
    if value == 0 or 1e-3 <= abs(value) < 1e4:
        short = f"{value:.4g}"
        # A probability that is not certain must not read as certain.
        return repr(value) if short == "1" and value < 1 else short
    return f"{value:.3e}"


def cell_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return number(cell)
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    return "" if cell is None else printable(str(cell))


def markdown_text(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", printable(text))


def render(columns: Sequence[str], rows: Sequence[Sequence[Cell]], form: TableFormat = "table") -> str:
    """Ends with a line break. Only CSV keeps full precision."""
    if form == "csv":
        return _csv(columns, rows)
    cells = list(zip(columns, *rows, strict=True))
    numeric = [any(map(_is_number, set(map(type, column)))) for column in cells]
    texts = list(map(_texts, cells))
    if form == "md":
        lines = [[markdown_text(text) for text in row] for row in zip(*texts, strict=True)]
        lines.insert(1, ["---:" if right else "---" for right in numeric])
        return "".join(f"| {' | '.join(row)} |\n" for row in lines)
    padded = map(_padded, texts, numeric)
    return "".join(["  ".join(row).rstrip() + "\n" for row in zip(*padded, strict=True)])


def _texts(column: Sequence[Any]) -> list[str]:
    is_plain = set(map(type, column)) == {str} and all(map(str.isprintable, column))
    return list(column if is_plain else map(cell_text, column))


def _is_number(kind: type) -> bool:
    return issubclass(kind, int | float) and kind is not bool


def _csv(columns: Sequence[str], rows: Sequence[Sequence[Cell]]) -> str:
    import csv
    import io

    def exact(cell: Cell) -> Cell:
        if isinstance(cell, bool):
            return "true" if cell else "false"
        return inert_cell(cell) if isinstance(cell, str) else cell

    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(exact, row) for row in (columns, *rows))
    return out.getvalue()


def _padded(column: list[str], right: bool) -> list[str]:
    """Equally wide on a terminal, with a rule under the heading."""
    widths = list(map(len if all(map(str.isascii, column)) else _width, column))
    width, pad = max(widths), str.rjust if right else str.ljust
    heading, *rest = [pad(text, len(text) + width - own) for text, own in zip(column, widths, strict=True)]
    return [heading, "-" * width, *rest]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
