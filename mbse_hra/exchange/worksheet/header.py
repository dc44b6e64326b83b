"""Finds a sheet's header row, and tells which column is which."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import NamedTuple

from mbse_hra.exchange.worksheet.columns import COLUMNS, EPC_COLUMNS, SNAPSHOT_STEM, SNAPSHOT_V1, VERSION
from mbse_hra.exchange.worksheet.grid import Cell, Grid, Line
from mbse_hra.foundation.csv_text import SEARCHED_ROWS
from mbse_hra.foundation.diagnostics import Diagnostics, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.tag_values import fold

# Low enough for two swapped letters in 'limit', high enough to pass 'notes' and 'comment'.
_LIKENESS = 0.8


class Layout(NamedTuple):
    """The columns that one kind of sheet can have."""

    names: Mapping[str, str]
    """By each folded spelling."""
    keys: frozenset[str]
    """Those that identify a row. A header has at least one."""
    inputs: Collection[str]
    """Those whose misspelling would lose what an analyst typed."""
    numeric: Collection[str]
    stem: str = SNAPSHOT_STEM
    """How the column starts whose name carries the format's version."""
    version: int = VERSION


RATINGS = Layout(
    {fold(name): name for name in (*COLUMNS, SNAPSHOT_V1)} | {"organization": "organisation", "epc": "epcs"},
    frozenset({"id", "element", "name"}),
    frozenset(name for name, column in COLUMNS.items() if name == "method" or column.feature),
    frozenset(n for n, c in COLUMNS.items() if c.feature and c.feature.type in ("real", "integer")),
)
EPCS = Layout(
    {name: name for name in (*EPC_COLUMNS, "method")} | dict.fromkeys(("element", "name", "id"), "task"),
    frozenset({"epc"}),
    frozenset(EPC_COLUMNS),
    frozenset({"proportion"}),
)


class Header(NamedTuple):
    line: Line
    columns: dict[str, int]
    """The position of each known column."""
    layout: Layout = RATINGS


def column_named(cell: Cell, layout: Layout = RATINGS) -> str | None:
    return layout.names.get(fold(cell)) if isinstance(cell, str) and len(cell) < 100 else None


def find_header(grid: Grid, layout: Layout = RATINGS) -> Header | None:
    """The row near the top that names the most columns, one that identifies elements among them."""
    best = None
    for line in grid.lines[:SEARCHED_ROWS]:
        columns = {
            name: at for at, cell in reversed(line.cells.items()) if (name := column_named(cell, layout))
        }
        if layout.keys.intersection(columns) and (best is None or len(columns) > len(best.columns)):
            best = Header(line, columns, layout)
    return best


def check_header(grid: Grid, header: Header, diagnostics: Diagnostics) -> None:
    """Reports repeated and misspelt columns, and notes those that are not read."""
    row, layout = header.line.number, header.layout
    filled = {column for line in grid.lines if line.number > row for column in line.cells}
    absent = {key: n for key, n in layout.names.items() if n in layout.inputs and n not in header.columns}
    unread = {}
    for column, cell in header.line.cells.items():
        at, text = grid.at(row, column), str(cell)[:100]
        name = column_named(cell, layout)
        version = re.fullmatch(rf"{fold(layout.stem)}(\d{{1,9}})", fold(text))
        if version and int(version[1]) > layout.version:
            cause = f"this worksheet has format {version[1]}, and this release reads format {layout.version}"
            raise refusal(Rule.NEWER_FORMAT, at, cause, "upgrade mbse-hra")
        if column not in filled or (name and header.columns[name] == column):
            continue
        if name:
            cause = f"columns {header.columns[name]} and {column} are both '{name}'"
            diagnostics.error(Rule.DUPLICATE, at, cause, "delete or rename one")
        elif near := _misspelt(text, absent):
            remedy = f"did you mean '{near}'? If it is a column of your own, start its name with #"
            diagnostics.error(Rule.UNKNOWN_TAG, at, f"a worksheet has no column '{text}'", remedy)
        elif not text.startswith("#"):
            unread[at] = text
    first, last = min(header.line.cells), max(header.line.cells)
    for column in sorted(c for c in filled.difference(header.line.cells) if first < c < last):
        cause = f"column {column} has no heading, and so is not read"
        remedy = "give it its name; a column of your own starts with #"
        diagnostics.warning(Rule.DROPPED_INPUT, grid.at(row, column), cause, remedy)
    if unread:
        cause = f"these columns are not read: {', '.join(list(unread.values())[:20])}"
        remedy = "if one holds ratings, give it the name that `mbse-hra worksheet` writes"
        diagnostics.note(Rule.UNKNOWN_TAG, next(iter(unread)), cause, remedy)


def _misspelt(text: str, absent: dict[str, str]) -> str | None:
    """The missing column of ratings that ``text`` probably means."""
    if text.startswith("#"):
        return None
    folded = fold(re.sub(r"[(\[].*|[^\w\s]", "", text))
    near = get_close_matches(folded, absent, n=1, cutoff=_LIKENESS)
    near = near or [name for name in absent if sorted(name) == sorted(folded)]
    return absent[near[0]] if near else None
