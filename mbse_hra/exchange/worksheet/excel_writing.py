"""Writes a worksheet as an Excel workbook, with drop-down lists, help and the methods' tables."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import cycle
from textwrap import wrap
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.formatting.rule import Rule
from openpyxl.styles import PatternFill
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.writer.excel import ExcelWriter

from mbse_hra.exchange.worksheet.columns import COLUMNS, IDENTITY, METHODS, OPEN_GROUPS, TASK, Column
from mbse_hra.exchange.worksheet.excel_style import add_styles, set_widths, text_cell
from mbse_hra.exchange.worksheet.guidance import INSTRUCTIONS, Guidance, column_help
from mbse_hra.exchange.worksheet.rows import SheetRow
from mbse_hra.model.tag_values import show

_LETTERS = {name: get_column_letter(number) for number, name in enumerate(COLUMNS, 1)}
_WIDTHS = {"name": 34, "activity": 24, "actor": 18, "method": 16, "epcs": 22, "rationale": 40, "element": 50}
_TINTS = ("DDEBF7", "E2EFDA", "FFF2CC", "FCE4D6", "E4DFEC")
_HELP_WIDTH = 110
_LINE_HEIGHT = 15
_SPARE_ROWS = 1000
"""Rows below the last that also get drop-downs, for second assessments."""
_DATE = datetime(2000, 1, 1)


def write_excel(rows: Sequence[SheetRow], guidance: Guidance) -> bytes:
    """The same rows give the same bytes."""
    book: Any = Workbook(write_only=True)
    add_styles(book)
    ratings, help_sheet, tables, lists = map(book.create_sheet, ("Ratings", "Help", "Tables", "Lists"))
    _lay_out(ratings, rows, guidance.lists)
    _guide(ratings, lists, guidance.lists, len(rows) + _SPARE_ROWS)
    ratings.append(_header(ratings))
    for row in rows:
        ratings.append([_rating(ratings, column, row) for column in COLUMNS.values()])
    _write_help(help_sheet)
    _write_tables(tables, guidance)
    return _saved(book)


def _is_number(column: Column) -> bool:
    return (
        column.feature is not None and column.feature.type in ("real", "integer") and not column.feature.many
    )


def _rating(sheet: Any, column: Column, row: SheetRow) -> Any:
    value = row.cells.get(column.name)
    if value is None:
        return None
    owner = "inherited" if column.name in row.inherited else "own"
    # Excel keeps 15 digits of a number, and every digit of a text.
    if isinstance(value, str) or float(f"{value:.15g}") != value:
        return text_cell(sheet, show(value), f"{owner} text")
    cell: Any = WriteOnlyCell(sheet, value)
    cell.style = f"{owner} number"
    return cell


def _header(sheet: Any) -> list[Any]:
    groups = dict.fromkeys(
        column.group for column in COLUMNS.values() if column.group not in (TASK, IDENTITY)
    )
    tints = dict(zip(groups, cycle(_TINTS)))
    cells = []
    for column in COLUMNS.values():
        cell = text_cell(sheet, column.name, "heading")
        cell.fill = PatternFill("solid", fgColor=tints.get(column.group, "D9D9D9"))
        cell.comment = Comment(column_help(column), "mbse-hra", height=130, width=340)
        cells.append(cell)
    return cells


def _lay_out(sheet: Any, rows: Sequence[SheetRow], choices: Mapping[str, Sequence[str]]) -> None:
    sheet.freeze_panes = "B2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(COLUMNS))}{len(rows) + 1}"
    used = {COLUMNS[name].group for row in rows for name in row.cells}
    chosen = {row.cells.get("method") for row in rows}
    used.update(c.group for c in COLUMNS.values() if len(c.methods) == 1 and c.methods[0] in chosen)
    # Excel merges outlines that touch, so each group's first column stays out as its handle.
    sheet.sheet_properties.outlinePr.summaryRight = False
    # openpyxl writes this as outlineLevelCol, which makes room for the outline's buttons.
    sheet.column_dimensions.max_outline = 1
    previous = ""
    for column in COLUMNS.values():
        dimension = sheet.column_dimensions[_LETTERS[column.name]]
        longest = max(map(len, choices.get(column.name, ())), default=0)
        dimension.width = _WIDTHS.get(column.name, max(len(column.name) + 5, min(longest + 2, 30), 11))
        if not _is_number(column):
            dimension.number_format = "@"
        if column.group not in OPEN_GROUPS:
            if column.group == previous:
                dimension.outline_level, dimension.hidden = 1, column.group not in used
            else:
                dimension.collapsed = column.group not in used
        previous = column.group


def _guide(sheet: Any, lists: Any, choices: Mapping[str, Sequence[str]], last_row: int) -> None:
    """Adds drop-downs and range checks, and shades the cells that a row's method does not use."""
    lists.sheet_state = "hidden"
    method = f"${_LETTERS['method']}2"
    shade = DifferentialStyle(fill=PatternFill("solid", bgColor="EDEDED"))
    sources = {}
    for number, (name, values) in enumerate(choices.items(), 1):
        lists.append([text_cell(lists, value, "own text") for value in values])
        sources[name] = f"Lists!$A${number}:${get_column_letter(len(values))}${number}"
    for column in COLUMNS.values():
        letter = _LETTERS[column.name]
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
        rule.type, rule.formula1, rule.error = "list", source, "This is not in the list."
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


def _write_help(sheet: Any) -> None:
    set_widths(sheet, (28, _HELP_WIDTH))
    sections = {"How to fill in the ratings": list(INSTRUCTIONS.items())}
    for column in COLUMNS.values():
        sections.setdefault(f"Columns: {column.group}", []).append((column.name, column_help(column)))
    number = 0
    for title, entries in sections.items():
        sheet.append([text_cell(sheet, title, "heading")])
        for offset, (name, text) in enumerate(entries, 2):
            # Not every spreadsheet program fits a row to its wrapped text.
            sheet.row_dimensions[number + offset].height = _LINE_HEIGHT * len(wrap(text, _HELP_WIDTH))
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


def _saved(book: Any) -> bytes:
    book.properties.creator = "mbse-hra"
    book.properties.created = book.properties.modified = _DATE
    book.calculation.fullCalcOnLoad = None
    dated, out = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(dated, "w")).save()
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(out, "w") as archive:
        for name in source.namelist():
            archive.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return out.getvalue()
