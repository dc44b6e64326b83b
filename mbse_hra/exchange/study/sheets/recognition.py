"""Tells which of the study's sheets a grid is, if any."""

from __future__ import annotations

import re
from collections import Counter
from difflib import get_close_matches
from pathlib import PurePath

from mbse_hra.exchange.study.sheets.layout import FEATURES, SHEETS, TAGS, VERSION, Sheet
from mbse_hra.exchange.worksheet.grid import Grid
from mbse_hra.exchange.worksheet.header import EPCS, RATINGS, Header, Layout, column_named, find_header
from mbse_hra.model.tag_values import fold

_SPELLINGS = {
    "organization": "organisation",
    "specializes": "specialises",
    "humanautomated": "human_or_automated",
    "input": "inputs",
    "subject": "subjects",
}


def _layout(sheet: Sheet) -> Layout:
    names = {fold(name): name for name in sheet.headings}
    names |= {other: name for other, name in _SPELLINGS.items() if name in sheet.headings}
    keys = frozenset({sheet.key, sheet.new or sheet.key, "element", "id"})
    inputs = {c.name for c in sheet.columns if c.is_input or sheet is TAGS or c.name in ("branch", *keys)}
    numeric = {c.name for c in sheet.columns if c.keys and FEATURES[c.keys[0]].type in ("real", "integer")}
    return Layout(names, keys, inputs, numeric | ({"value"} if sheet is TAGS else set()), sheet.stem, VERSION)


_LAYOUTS = [(sheet, _layout(sheet)) for sheet in SHEETS]
_HEADINGS = {*RATINGS.names, *EPCS.names, *(name for _, layout in _LAYOUTS for name in layout.names)}
_SHARED = Counter(
    name for layout in (RATINGS, *(pair[1] for pair in _LAYOUTS)) for name in set(layout.names.values())
)


def is_heading(text: str) -> bool:
    """On any sheet, those of ratings and EPCs included."""
    return len(text) < 100 and fold(text) in _HEADINGS


def recognise(grid: Grid) -> tuple[Sheet, Header] | None:
    """By its header. The title helps only where that says too little."""
    found = []
    for sheet, layout in _LAYOUTS:
        if (header := find_header(grid, layout)) and (score := _evidence(grid, sheet, header)):
            found.append(((score, len(header.columns)), (sheet, header)))
    return max(found, key=lambda pair: pair[0])[1] if found else None


def _evidence(grid: Grid, sheet: Sheet, header: Header) -> int:
    cells = [cell for cell in header.line.cells.values() if isinstance(cell, str) and len(cell) < 100]
    if any(re.fullmatch(rf"{fold(sheet.stem)}\d+", fold(cell)) for cell in cells):
        return 3
    strange = [cell for cell in cells if not column_named(cell, header.layout)]
    if any(column_named(cell) in RATINGS.inputs for cell in strange):
        return 0
    marks = [mark for mark in sheet.marks if mark in header.columns]
    is_titled = fold(grid.place.entry or PurePath(grid.place.file).stem) == fold(sheet.title)
    if sheet.key not in header.columns and sheet.new not in header.columns:
        return int(any(_SHARED[m] == 1 or (is_titled and not column_named(m)) for m in marks))
    wanted = [fold(mark) for mark in sheet.marks]
    is_misspelt = any(get_close_matches(fold(cell), wanted, n=1, cutoff=0.85) for cell in strange)
    return 2 if marks or is_misspelt else 0
