"""What all sheets of a workbook share: their look, their drop-downs, and cells whose text stays text."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterable
from datetime import datetime
from typing import Any
from xml.sax.saxutils import escape

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.formatting.rule import Rule
from openpyxl.styles import Alignment, Font, NamedStyle, PatternFill
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.writer.excel import ExcelWriter

from mbse_hra.exchange.worksheet.cells import LONGEST_CELL
from mbse_hra.model.reflection import Feature
from mbse_hra.model.tag_values import Scalar, show

BLUE, GREY = "DDEBF7", "D9D9D9"
"""For the headings of the columns that take input, and of the others."""
_OPEN, _SHUT = "FFEB84", "EDEDED"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x00[01][0-9A-Fa-f]_)")
_DATE = datetime(2000, 1, 1)


class Book:
    def __init__(self) -> None:
        self._book: Any = Workbook(write_only=True)
        self._lists: dict[tuple[str, ...], str] = {}
        self._bodies: list[Body] = []
        for style in _styles():
            self._book.add_named_style(style)

    def sheet(self, title: str) -> Any:
        return self._book.create_sheet(title)

    def body(self, sheet: Any, head: int, width: int) -> Body:
        """For the rows below the sheet's first ``head``."""
        self._bodies.append(Body(sheet, head, width))
        return self._bodies[-1]

    def choices(self, words: Iterable[str]) -> str:
        """The range from which a drop-down takes them."""
        listed, number = tuple(words), len(self._lists) + 1
        return self._lists.setdefault(listed, f"Lists!$A${number}:${get_column_letter(len(listed))}${number}")

    def saved(self) -> bytes:
        """The same sheets give the same bytes."""
        book, lists = self._book, self.sheet("Lists")
        lists.sheet_state = "hidden"
        for words in self._lists:
            lists.append([text_cell(lists, word, "own text") for word in words])
        book.properties.creator = "mbse-hra"
        book.properties.created = book.properties.modified = _DATE
        book.calculation.fullCalcOnLoad = None
        dated, out = io.BytesIO(), io.BytesIO()
        ExcelWriter(book, zipfile.ZipFile(dated, "w")).save()
        bodies = {body.sheet.path[1:]: body for body in self._bodies}
        with zipfile.ZipFile(dated) as source, zipfile.ZipFile(out, "w") as archive:
            for name in source.namelist():
                content = bodies[name].added_to(source.read(name)) if name in bodies else source.read(name)
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
        return out.getvalue()


class Body:
    """The rows of a long sheet as XML, which openpyxl would take many times as long to write."""

    def __init__(self, sheet: Any, head: int, width: int) -> None:
        self.sheet, self._head, self._width = sheet, head, width
        self._rows: list[str] = []
        self._styles: dict[tuple[str, bool], int] = {}

    def append(self, cells: Iterable[tuple[str, Scalar | None, str]], height: int = 0) -> None:
        """Each cell is its column's letter, its value and its style, from left to right."""
        number = self._head + len(self._rows) + 1
        content = "".join(self._cell(f"{letter}{number}", value, style) for letter, value, style in cells)
        size = f' ht="{height}" customHeight="1"' if height else ""
        self._rows.append(f'<row r="{number}"{size}>{content}</row>')

    def _cell(self, place: str, value: Scalar | None, style: str) -> str:
        if value is None:
            return f'<c r="{place}" s="{self._style(style)}"/>'
        # Excel keeps 15 digits of a number, and every digit of a text.
        if not isinstance(value, str) and float(f"{value:.15g}") == value:
            return f'<c r="{place}" s="{self._style(style.replace("text", "number"))}"><v>{value!r}</v></c>'
        text = escape(_safe_text(show(value))).replace("\r", "&#13;")
        start = f'<c r="{place}" s="{self._style(style, text.startswith(("=", "#")))}" t="inlineStr">'
        return f'{start}<is><t xml:space="preserve">{text}</t></is></c>'

    def _style(self, name: str, is_quoted: bool = False) -> int:
        if (name, is_quoted) not in self._styles:
            self._styles[name, is_quoted] = text_cell(self.sheet, "=x" if is_quoted else "", name).style_id
        return self._styles[name, is_quoted]

    def added_to(self, xml: bytes) -> bytes:
        """The sheet's part as openpyxl saved it, with these rows."""
        # Without its size, a reader goes through the whole sheet once more to find it.
        size = f'<dimension ref="A1:{get_column_letter(self._width)}{self._head + len(self._rows)}"/>'
        head, end, tail = xml.replace(b"<sheetViews>", f"{size}<sheetViews>".encode(), 1).partition(
            b"</sheetData>"
        )
        return head + "".join(self._rows).encode() + end + tail


def _styles() -> Iterable[NamedStyle]:
    plain, grey = Font(name="Calibri", size=11), Font(name="Calibri", size=11, italic=True, color="6B6B6B")
    top, wrapped = Alignment(vertical="top"), Alignment(wrap_text=True, vertical="top")
    for name, font in (("own", plain), ("inherited", grey)):
        yield NamedStyle(f"{name} text", font=font, number_format="@", alignment=top)
        yield NamedStyle(f"{name} number", font=font, alignment=top)
    for name, tint in (("open", _OPEN), ("shut", _SHUT)):
        yield NamedStyle(name, font=plain, alignment=top, fill=PatternFill("solid", fgColor=tint))
    yield NamedStyle("heading", font=Font(name="Calibri", size=11, bold=True), number_format="@")
    small = Font(name="Calibri", size=9, color="404040")
    yield NamedStyle("description", font=small, alignment=wrapped, number_format="@")
    yield NamedStyle("paragraph", font=plain, alignment=wrapped)


def _safe_text(text: str) -> str:
    """As much as a cell holds, with Excel's escapes for what XML cannot."""
    text = text.encode(errors="replace").decode()
    return _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text)[:LONGEST_CELL]


def text_cell(sheet: Any, text: str, style: str) -> Any:
    cell: Any = WriteOnlyCell(sheet, _safe_text(text))
    cell.style = style
    if cell.data_type != "s":
        # openpyxl takes text that starts with = for a formula, and #N/A for an error.
        cell.data_type = "s"
        cell.quotePrefix = True
    return cell


def heading(sheet: Any, name: str, note: str, tint: str) -> Any:
    cell = text_cell(sheet, name, "heading")
    cell.fill = PatternFill("solid", fgColor=tint)
    cell.comment = Comment(note, "mbse-hra", height=150, width=360)
    return cell


def set_widths(sheet: Any, widths: Iterable[int]) -> None:
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width


def is_number(feature: Feature | None) -> bool:
    return feature is not None and feature.type in ("real", "integer") and not feature.many


def validate(
    sheet: Any, cells: str, feature: Feature | None, source: str = "", unlisted: str = "stop"
) -> None:
    """Gives the cells a drop-down from ``source``, or else the range of a number.

    ``unlisted`` says how to meet a value that is not in the list: "stop", "warning", or not at all.
    """
    rule: Any = DataValidation(allow_blank=True, showErrorMessage=not source or bool(unlisted))
    if source:
        rule.type, rule.formula1, rule.error = "list", source, "This is not in the list."
        rule.errorStyle = unlisted or None
    elif feature and is_number(feature) and feature.minimum is not None:
        rule.type, rule.formula1 = "whole" if feature.type == "integer" else "decimal", f"{feature.minimum:g}"
        rule.operator, rule.error = "greaterThanOrEqual", f"Give {feature.minimum:g} or more."
        if feature.maximum is not None:
            rule.operator, rule.formula2 = "between", f"{feature.maximum:g}"
            rule.error = f"Give a number from {feature.minimum:g} to {feature.maximum:g}."
    else:
        return
    rule.add(cells)
    sheet.data_validations.append(rule)


def shade(sheet: Any, cells: str, chooser: str, words: Iterable[str]) -> None:
    """Greys the cells of each row that has one of the words in its ``chooser`` cell."""
    if tests := ",".join(f'{chooser}="{word}"' for word in words):
        style = DifferentialStyle(fill=PatternFill("solid", bgColor=_SHUT))
        sheet.conditional_formatting.add(cells, Rule("expression", dxf=style, formula=[f"OR({tests})"]))
