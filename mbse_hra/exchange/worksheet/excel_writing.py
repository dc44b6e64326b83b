"""Writes a worksheet as an Excel workbook, with drop-down lists, help and the methods' tables."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from itertools import cycle
from textwrap import wrap
from typing import Any

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.formatting.rule import Rule
from openpyxl.styles import PatternFill
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.writer.excel import ExcelWriter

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
from mbse_hra.exchange.worksheet.excel_rows import Body
from mbse_hra.exchange.worksheet.excel_style import add_styles, set_widths, text_cell
from mbse_hra.exchange.worksheet.guidance import INSTRUCTIONS, Guidance, column_help
from mbse_hra.exchange.worksheet.rows import SheetRow
from mbse_hra.model.tag_values import show

_WIDTHS = {"name": 30, "activity": 22, "actor": 18, "kind": 11, "calls": 7, "method": 16, "epcs": 18}
_WIDTHS |= {"rationale": 40, "task": 30, "element": 50}
_DESCRIPTIONS = {"follows": 22, "precedes": 22, "documentation": 44}
"""The columns in small print that wraps, with their widths."""
_MOST_LINES = 6
_EPC_WIDTHS = (44, 62, 13, 70)
_TINTS = ("DDEBF7", "E2EFDA", "FFF2CC", "FCE4D6", "E4DFEC")
_HELP_WIDTH = 110
_LINE_HEIGHT = 15
_SPARE_ROWS = 1000
"""Rows below the last that also get drop-downs, for second assessments."""
_UNLISTED = "This is not in the list."
_DATE = datetime(2000, 1, 1)


def write_excel(
    rows: Sequence[SheetRow], names: Sequence[str], guidance: Guidance, add_sheets: Callable[[Any], None]
) -> bytes:
    """``names`` are those of the columns. The same rows give the same bytes."""
    book: Any = Workbook(write_only=True)
    add_styles(book)
    columns = {get_column_letter(number): COLUMNS[name] for number, name in enumerate(names, 1)}
    letters = {column.name: letter for letter, column in columns.items()}
    sources = {
        name: f"Lists!$A${number}:${get_column_letter(len(values))}${number}"
        for number, (name, values) in enumerate(guidance.lists.items(), 1)
    }
    ratings = book.create_sheet(RATINGS_SHEET)
    _lay_out(ratings, columns, rows, guidance.lists)
    _guide(ratings, columns, letters["method"], sources, len(rows) + _SPARE_ROWS)
    ratings.append(_header(ratings, list(columns.values())))
    bodies = [(_ratings(ratings, rows, names), letters[names[-1]])]
    if guidance.epcs:
        tasks = f"{RATINGS_SHEET}!${letters['task']}$2:${letters['task']}${max(len(rows), 1) + 1}"
        bodies.append((_epcs(book.create_sheet(EPC_SHEET), rows, guidance, tasks, sources["epc"]), "D"))
    add_sheets(book)
    help_sheet, tables, lists = map(book.create_sheet, ("Help", "Tables", "Lists"))
    _write_help(help_sheet, columns.values(), bool(guidance.epcs))
    _write_tables(tables, guidance)
    lists.sheet_state = "hidden"
    for values in guidance.lists.values():
        lists.append([text_cell(lists, value, "own text") for value in values])
    return _saved(book, bodies)


def _is_number(column: Column) -> bool:
    return (
        column.feature is not None and column.feature.type in ("real", "integer") and not column.feature.many
    )


def _ratings(sheet: Any, rows: Sequence[SheetRow], names: Sequence[str]) -> Body:
    body = Body(sheet)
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
    return body


def _lines(text: str, width: int) -> int:
    """Not every spreadsheet program fits a row to its wrapped text."""
    return len(wrap(text, width)) if len(text) > width else 1


def _epcs(sheet: Any, rows: Sequence[SheetRow], guidance: Guidance, tasks: str, choices: str) -> Body:
    count = sum(len(row.epcs) for row in rows)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:D{count + 1}"
    set_widths(sheet, _EPC_WIDTHS)
    for letter in "ABD":
        sheet.column_dimensions[letter].number_format = "@"
    rules = [
        DataValidation("list", source, errorStyle="warning", error=_UNLISTED) for source in (tasks, choices)
    ]
    rules.append(DataValidation("decimal", "0", "1", operator="between", error="Give a number from 0 to 1."))
    for letter, rule in zip("ABC", rules, strict=True):
        rule.allow_blank = rule.showErrorMessage = True
        rule.add(f"{letter}2:{letter}{count + 5 * len(rows) + _SPARE_ROWS}")
        sheet.data_validations.append(rule)
    sheet.append([_heading(sheet, name, text, _TINTS[0]) for name, text in EPC_COLUMNS.items()])
    body = Body(sheet)
    for row in rows:
        method = str(row.cells.get("method"))
        for code, proportion, rationale in row.epcs:
            choice = guidance.epcs.get((method, code), f"{method.upper()} {code}")
            values = zip("ABC", (row.cells["task"], choice, proportion), strict=True)
            cells = [(letter, value, "own text") for letter, value in values]
            cells += [("D", rationale, "paragraph")] if rationale else []
            lines = sum(_lines(line, _EPC_WIDTHS[-1]) for line in rationale.split("\n"))
            body.append(cells, _LINE_HEIGHT * min(lines, _MOST_LINES) if lines > 1 else 0)
    return body


def _heading(sheet: Any, name: str, note: str, tint: str) -> Any:
    cell = text_cell(sheet, name, "heading")
    cell.fill = PatternFill("solid", fgColor=tint)
    cell.comment = Comment(note, "mbse-hra", height=130, width=340)
    return cell


def _header(sheet: Any, columns: Sequence[Column]) -> list[Any]:
    groups = dict.fromkeys(column.group for column in columns if column.group not in (TASK, IDENTITY))
    tints = dict(zip(groups, cycle(_TINTS)))
    return [_heading(sheet, c.name, column_help(c), tints.get(c.group, "D9D9D9")) for c in columns]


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
        if not _is_number(column):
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
    method = f"${method_letter}2"
    shade = DifferentialStyle(fill=PatternFill("solid", bgColor="EDEDED"))
    for letter, column in columns.items():
        cells = f"{letter}2:{letter}{last_row}"
        if validation := _validation(column, sources.get(column.name)):
            validation.add(cells)
            sheet.data_validations.append(validation)
        if column.methods:
            others = ",".join(f'{method}="{name}"' for name in METHODS if name not in column.methods)
            sheet.conditional_formatting.add(cells, Rule("expression", dxf=shade, formula=[f"OR({others})"]))


def _validation(column: Column, source: str | None) -> DataValidation | None:
    feature = column.feature
    rule = DataValidation(allow_blank=True, showErrorMessage=True, errorTitle=column.name[:32])
    if source is not None:
        rule.type, rule.formula1, rule.error = "list", source, _UNLISTED
        # Catalogues and plug-ins add codes, and some cells take several values.
        if feature is None or feature.many or feature.type not in ("enum", "boolean"):
            rule.errorStyle = "warning"
    elif feature is not None and _is_number(column) and feature.minimum is not None:
        rule.type, rule.formula1 = "whole" if feature.type == "integer" else "decimal", f"{feature.minimum:g}"
        if feature.maximum is None:
            rule.operator, rule.error = "greaterThanOrEqual", f"Give {feature.minimum:g} or more."
        else:
            rule.operator, rule.formula2 = "between", f"{feature.maximum:g}"
            rule.error = f"Give a number from {feature.minimum:g} to {feature.maximum:g}."
    return rule if rule.type else None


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


def _saved(book: Any, bodies: Sequence[tuple[Body, str]]) -> bytes:
    book.properties.creator = "mbse-hra"
    book.properties.created = book.properties.modified = _DATE
    book.calculation.fullCalcOnLoad = None
    dated, out = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(dated, "w")).save()
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(out, "w") as archive:
        for name in source.namelist():
            content = source.read(name)
            for body, last_column in bodies:
                if body.sheet.path == f"/{name}":
                    content = body.added_to(content, last_column)
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return out.getvalue()
