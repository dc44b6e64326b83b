"""The look that all sheets of a workbook share, and cells whose text stays text."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, NamedStyle
from openpyxl.utils import get_column_letter

from mbse_hra.exchange.worksheet.cells import LONGEST_CELL

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x00[01][0-9A-Fa-f]_)")


def add_styles(book: Any) -> None:
    plain, grey = Font(name="Calibri", size=11), Font(name="Calibri", size=11, italic=True, color="6B6B6B")
    top = Alignment(vertical="top")
    for name, font in (("own", plain), ("inherited", grey)):
        book.add_named_style(NamedStyle(f"{name} text", font=font, number_format="@", alignment=top))
        book.add_named_style(NamedStyle(f"{name} number", font=font, alignment=top))
    bold, wrapped = Font(name="Calibri", size=11, bold=True), Alignment(wrap_text=True, vertical="top")
    book.add_named_style(NamedStyle("heading", font=bold, number_format="@"))
    small = Font(name="Calibri", size=9, color="404040")
    book.add_named_style(NamedStyle("description", font=small, alignment=wrapped, number_format="@"))
    book.add_named_style(NamedStyle("paragraph", font=plain, alignment=wrapped))


def safe_text(text: str) -> str:
    """As much as a cell holds, with Excel's escapes for what XML cannot."""
    text = text.encode(errors="replace").decode()
    return _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text)[:LONGEST_CELL]


def text_cell(sheet: Any, text: str, style: str) -> Any:
    cell: Any = WriteOnlyCell(sheet, safe_text(text))
    cell.style = style
    if cell.data_type != "s":
        # openpyxl takes text that starts with = for a formula, and #N/A for an error.
        cell.data_type = "s"
        cell.quotePrefix = True
    return cell


def set_widths(sheet: Any, widths: Iterable[int]) -> None:
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width
