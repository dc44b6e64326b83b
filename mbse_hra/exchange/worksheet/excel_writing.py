"""Writes a worksheet as an Excel workbook, with drop-down lists, help and the methods' tables."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import cycle
from textwrap import wrap
from typing import Any

from openpyxl.utils import get_column_letter

from mbse_hra.exchange.worksheet.columns import (
    COLUMNS,
    EPC_COLUMNS,
    EPC_SHEET,
    IDENTITY,
    METHODS,
    OPEN_GROUPS,
    RATINGS_SHEET,
    TASK,
    Column,
)
from mbse_hra.exchange.worksheet.epcs import PROPORTION
from mbse_hra.exchange.worksheet.excel_book import (
    BLUE,
    GREY,
    Body,
    Book,
    heading,
    is_number,
    set_widths,
    shade,
    text_cell,
    validate,
)
from mbse_hra.exchange.worksheet.guidance import INSTRUCTIONS, Guidance, column_help
from mbse_hra.exchange.worksheet.rows import SheetRow
from mbse_hra.model.tag_values import show

_WIDTHS = {"name": 30, "activity": 22, "actor": 18, "kind": 11, "calls": 7, "method": 16, "epcs": 18}
_WIDTHS |= {"rationale": 40, "task": 30, "element": 50}
_DESCRIPTIONS = {"follows": 22, "precedes": 22, "documentation": 44}
"""The columns in small print that wraps, with their widths."""
_MOST_LINES = 6
_EPC_WIDTHS = (44, 62, 13, 70)
_TINTS = (BLUE, "E2EFDA", "FFF2CC", "FCE4D6", "E4DFEC")
_HELP_WIDTH = 110
_LINE_HEIGHT = 15
_SPARE_ROWS = 1000
"""Rows below the last that also get drop-downs, for second assessments."""


def write_excel(
    rows: Sequence[SheetRow], names: Sequence[str], guidance: Guidance, add_sheets: Callable[[Book], None]
) -> bytes:
    """``names`` are those of the columns."""
    book = Book()
    columns = {get_column_letter(number): COLUMNS[name] for number, name in enumerate(names, 1)}
    letters = {column.name: letter for letter, column in columns.items()}
    sources = {name: book.choices(values) for name, values in guidance.lists.items()}
    ratings = book.sheet(RATINGS_SHEET)
    _lay_out(ratings, columns, rows, guidance.lists)
    _guide(ratings, columns, letters["method"], sources, len(rows) + _SPARE_ROWS)
    ratings.append(_header(ratings, list(columns.values())))
    _ratings(book.body(ratings, 1, len(names)), rows, names)
    if guidance.epcs:
        tasks = f"{RATINGS_SHEET}!${letters['task']}$2:${letters['task']}${max(len(rows), 1) + 1}"
        _epcs(book.body(book.sheet(EPC_SHEET), 1, len(EPC_COLUMNS)), rows, guidance, tasks, sources["epc"])
    add_sheets(book)
    _write_help(book.sheet("Help"), columns.values(), bool(guidance.epcs))
    _write_tables(book.sheet("Tables"), guidance)
    return book.saved()


def _ratings(body: Body, rows: Sequence[SheetRow], names: Sequence[str]) -> None:
    styles = [
        (name, get_column_letter(number), "description" if name in _DESCRIPTIONS else "own text")
        for number, name in enumerate(names, 1)
    ]
    for row in rows:
        cells = (
            (letter, row.cells[name], "inherited text" if name in row.inherited else style)
            for name, letter, style in styles
            if name in row.cells
        )
        lines = max(_lines(str(row.cells.get(name, "")), width + 2) for name, width in _DESCRIPTIONS.items())
        body.append(cells, 3 + 12 * min(lines, _MOST_LINES) if lines > 1 else 0)


def _lines(text: str, width: int) -> int:
    """Not every spreadsheet program fits a row to its wrapped text."""
    return len(wrap(text, width)) if len(text) > width else 1


def _epcs(body: Body, rows: Sequence[SheetRow], guidance: Guidance, tasks: str, choices: str) -> None:
    sheet, count = body.sheet, sum(len(row.epcs) for row in rows)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:D{count + 1}"
    set_widths(sheet, _EPC_WIDTHS)
    for letter in "ABD":
        sheet.column_dimensions[letter].number_format = "@"
    for letter, source in zip("ABC", (tasks, choices, ""), strict=True):
        validate(
            sheet, f"{letter}2:{letter}{count + 5 * len(rows) + _SPARE_ROWS}", PROPORTION, source, "warning"
        )
    sheet.append([heading(sheet, name, text, BLUE) for name, text in EPC_COLUMNS.items()])
    for row in rows:
        method = str(row.cells.get("method"))
        for code, proportion, rationale in row.epcs:
            choice = guidance.epcs.get((method, code), f"{method.upper()} {code}")
            values = zip("ABC", (row.cells["task"], choice, proportion), strict=True)
            cells = [(letter, value, "own text") for letter, value in values]
            cells += [("D", rationale, "paragraph")] if rationale else []
            lines = sum(_lines(line, _EPC_WIDTHS[-1]) for line in rationale.split("\n"))
            body.append(cells, _LINE_HEIGHT * min(lines, _MOST_LINES) if lines > 1 else 0)


def _header(sheet: Any, columns: Sequence[Column]) -> list[Any]:
    groups = dict.fromkeys(column.group for column in columns if column.group not in (TASK, IDENTITY))
    tints = dict(zip(groups, cycle(_TINTS)))
    return [heading(sheet, c.name, column_help(c), tints.get(c.group, GREY)) for c in columns]


def _lay_out(
    sheet: Any, columns: Mapping[str, Column], rows: Sequence[SheetRow], choices: Mapping[str, Sequence[str]]
) -> None:
    sheet.freeze_panes = "B2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(rows) + 1}"
    filled = {name for row in rows for name in row.cells}
    used = {COLUMNS[name].group for name in filled}
    chosen = {row.cells.get("method") for row in rows}
    if not METHODS.keys() <= set(choices["method"]):
        chosen.update(choices["method"])
    used.update(c.group for c in COLUMNS.values() if len(c.methods) == 1 and c.methods[0] in chosen)
    # Excel merges outlines that touch, so each group's first column stays out as its handle.
    sheet.sheet_properties.outlinePr.summaryRight = False
    # openpyxl writes this as outlineLevelCol, which makes room for the outline's buttons.
    sheet.column_dimensions.max_outline = 1
    previous = ""
    for letter, column in columns.items():
        dimension = sheet.column_dimensions[letter]
        longest = max(map(len, choices.get(column.name, ())), default=0)
        dimension.width = (_WIDTHS | _DESCRIPTIONS).get(
            column.name, max(len(column.name) + 5, min(longest + 2, 30), 11)
        )
        # A description that no row has would only push the ratings out of sight.
        dimension.hidden = column.group == TASK and column.name not in filled and bool(rows)
        if not is_number(column.feature):
            dimension.number_format = "@"
        if column.group not in OPEN_GROUPS:
            if column.group == previous:
                dimension.outline_level, dimension.hidden = 1, column.group not in used
            else:
                dimension.collapsed = column.group not in used
        previous = column.group


def _guide(
    sheet: Any, columns: Mapping[str, Column], method_letter: str, sources: Mapping[str, str], last_row: int
) -> None:
    """Adds drop-downs and range checks, and shades the cells that a row's method does not use."""
    for letter, column in columns.items():
        cells, feature = f"{letter}2:{letter}{last_row}", column.feature
        # Catalogues and plug-ins add codes, and some cells take several values.
        is_closed = feature and not feature.many and feature.type in ("enum", "boolean")
        validate(sheet, cells, feature, sources.get(column.name, ""), "stop" if is_closed else "warning")
        if column.methods:
            shade(
                sheet, cells, f"${method_letter}2", (name for name in METHODS if name not in column.methods)
            )


def _write_help(sheet: Any, columns: Iterable[Column], has_epcs: bool) -> None:
    set_widths(sheet, (28, _HELP_WIDTH))
    steps = [(name, text) for name, text in INSTRUCTIONS.items() if has_epcs or name != EPC_SHEET]
    sections = {"How to fill in the ratings": steps}
    for column in columns:
        sections.setdefault(f"Columns: {column.group}", []).append((column.name, column_help(column)))
    number = 0
    for title, entries in sections.items():
        sheet.append([text_cell(sheet, title, "heading")])
        for offset, (name, text) in enumerate(entries, 2):
            sheet.row_dimensions[number + offset].height = _LINE_HEIGHT * _lines(text, _HELP_WIDTH)
            sheet.append([text_cell(sheet, name, "paragraph"), text_cell(sheet, text, "paragraph")])
        sheet.append([])
        number += len(entries) + 2


def _write_tables(sheet: Any, guidance: Guidance) -> None:
    set_widths(sheet, (42, 80, *[20] * 8))
    for table in guidance.tables:
        sheet.append([text_cell(sheet, table.title, "heading")])
        sheet.append([text_cell(sheet, name, "heading") for name in table.columns])
        for values in table.rows:
            sheet.append(
                [None if value is None else text_cell(sheet, show(value), "own text") for value in values]
            )
        sheet.append([])
