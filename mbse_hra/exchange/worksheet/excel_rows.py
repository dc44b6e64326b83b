"""The rows of a long sheet as XML, which openpyxl would take many times as long to write."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any
from xml.sax.saxutils import escape

from mbse_hra.exchange.worksheet.excel_style import safe_text, text_cell
from mbse_hra.model.tag_values import Scalar, show


class Body:
    """What comes below a sheet's header row."""

    def __init__(self, sheet: Any) -> None:
        self.sheet = sheet
        self._rows: list[str] = []
        self._styles: dict[tuple[str, bool], int] = {}

    def append(self, cells: Iterable[tuple[str, Scalar, str]], height: int = 0) -> None:
        """Each cell is its column's letter, its value and its style, from left to right."""
        number = len(self._rows) + 2
        content = "".join(self._cell(f"{letter}{number}", value, style) for letter, value, style in cells)
        size = f' ht="{height}" customHeight="1"' if height else ""
        self._rows.append(f'<row r="{number}"{size}>{content}</row>')

    def _cell(self, place: str, value: Scalar, style: str) -> str:
        # Excel keeps 15 digits of a number, and every digit of a text.
        if not isinstance(value, str) and float(f"{value:.15g}") == value:
            return f'<c r="{place}" s="{self._style(style.replace("text", "number"))}"><v>{value!r}</v></c>'
        text = escape(safe_text(show(value))).replace("\r", "&#13;")
        start = f'<c r="{place}" s="{self._style(style, text.startswith(("=", "#")))}" t="inlineStr">'
        return f'{start}<is><t xml:space="preserve">{text}</t></is></c>'

    def _style(self, name: str, is_quoted: bool = False) -> int:
        if (name, is_quoted) not in self._styles:
            self._styles[name, is_quoted] = text_cell(self.sheet, "=x" if is_quoted else "", name).style_id
        return self._styles[name, is_quoted]

    def added_to(self, xml: bytes, last_column: str) -> bytes:
        """The sheet's part as openpyxl saved it, with these rows."""
        # Without its size, a reader goes through the whole sheet once more to find it.
        size = f'<dimension ref="A1:{last_column}{len(self._rows) + 1}"/><sheetViews>'
        head, end, tail = xml.replace(b"<sheetViews>", size.encode(), 1).partition(b"</sheetData>")
        return head + "".join(self._rows).encode() + end + tail
