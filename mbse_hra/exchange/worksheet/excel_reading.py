"""Reads the cells of an Excel workbook."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.cell import column_index_from_string, coordinate_to_tuple
from openpyxl.worksheet._reader import WorkSheetParser
from openpyxl.xml.constants import MAX_ROW, SHEET_MAIN_NS

from mbse_hra.exchange.worksheet.grid import RETYPE, Cell, Grid, Line, Unreadable
from mbse_hra.foundation.archives import Archive
from mbse_hra.foundation.caps import SHEET_ROWS, WORKBOOK_BYTES
from mbse_hra.foundation.csv_text import SEARCHED_ROWS, tidy
from mbse_hra.foundation.diagnostics import InputError, Location, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.foundation.safe_xml import read_prolog
from mbse_hra.foundation.xml_encoding import to_utf8

_COLUMNS_READ = 1024
_TEXT = f"{{{SHEET_MAIN_NS}}}t"
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})["']""")
_SHEET = re.compile(rb"<(?:\w+:)?sheet\s[^<>]*?:id\s*=\s*[\"'][^\"']")
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_ESCAPE = re.compile("_x(00[01][0-9A-Fa-f]|005[Ff]|FFF[EF])_")
_FORMULA = Unreadable(
    "a formula that has not been calculated", "open the file in a spreadsheet program and save it"
)


def read_excel(data: bytes, file: str) -> list[Grid]:
    """The sheets other than the drop-downs' lists, with each formula's last calculated value."""
    data = _vetted(data, file)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            # openpyxl warns of each Excel feature that it would lose on saving.
            warnings.simplefilter("ignore")
            return _grids(data, archive, file)
    except (InputError, MemoryError):
        raise
    except Exception as error:
        # A damaged workbook fails in openpyxl, zlib or the XML parser, with no exception in common.
        cause = f"this workbook is damaged: {str(error).partition(chr(10))[0][:200] or type(error).__name__}"
        remedy = "open it in a spreadsheet program, and save it again as .xlsx or CSV"
        raise refusal(Rule.UNREADABLE_FILE, Location(file), cause, remedy) from error


def comments(data: bytes, file: str) -> Iterator[tuple[str, bool, str]]:
    """Each one's cell, whether it has the author and the place of a heading's note, and its letters."""
    archive = Archive(file, data, WORKBOOK_BYTES, "a spreadsheet program")
    for name in (name for name in archive.names if re.fullmatch(r"xl/comments.*\.xml", name)):
        head, *parts = re.split(r"<(?:\w+:)?comment\s", archive.read(name).decode(errors="replace"))
        authors = re.findall(r"<(?:\w+:)?author(?:/>|>([^<]*))", head)
        for part in parts:
            start, _, text = part.partition(">")
            given = dict(re.findall(r"""\b(ref|authorId)=["'](\w+)""", start))
            author = dict(zip(map(str, range(len(authors))), authors, strict=True)).get(
                given.get("authorId", "")
            )
            at = given.get("ref", "")
            is_note = author == "mbse-hra" and bool(re.fullmatch("[A-Z]+[12]", at))
            yield at, is_note, re.sub(r"<[^<>]*>|&#?\w+;|\W", "", text)


def _vetted(data: bytes, file: str) -> bytes:
    """The XML parts, unpacked. openpyxl would expand their entities, and unpack more than they declare."""
    archive = Archive(file, data, WORKBOOK_BYTES, "a spreadsheet program")
    if "xl/workbook.xml" not in archive.names:
        remedy = "save the ratings as .xlsx or CSV; a model goes before --with"
        raise refusal(Rule.UNREADABLE_FILE, Location(file), "this archive is no .xlsx workbook", remedy)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as parts:
        for name in archive.names:
            if name.lower().endswith((".xml", ".rels")) and (content := archive.read(name)):
                place = Location(file, 1, 1, name)
                read_prolog(to_utf8(content, place)[0], place)
                parts.writestr(name, content)
    return stream.getvalue()


def _grids(data: bytes, archive: zipfile.ZipFile, file: str) -> list[Grid]:
    # Libraries that write formulas store 0 as their value, and ask Excel to calculate on opening.
    contents = archive.read("xl/workbook.xml")
    calculated = not _NEVER_CALCULATED.search(contents)
    book: Any = load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
    # openpyxl passes over a sheet whose part is missing, and reads a shared part once for each sheet.
    parts = {sheet._worksheet_path for sheet in book.worksheets}
    if len(parts) + len(book.chartsheets) < len(_SHEET.findall(contents)):
        raise ValueError("the content of a sheet is missing")
    values: Any = None
    grids = []
    for sheet in book.worksheets:
        is_hidden = sheet.sheet_state != "visible"
        if is_hidden and sheet.title == "Lists":
            continue
        place = Location(file, entry=sheet.title)
        lines = list(_lines(sheet, place))
        if calculated and any(_FORMULA in line.cells.values() for line in lines):
            values = values or load_workbook(
                io.BytesIO(data), read_only=True, keep_links=False, data_only=True
            )
            _fill_formulas(lines, values[sheet.title])
        # Read-only sheets do not report their merged cells.
        _fill_merged(lines, archive.read(sheet._worksheet_path))
        grids.append(Grid(place, [line for line in lines if line.cells], is_hidden=is_hidden))
    return grids


class _Parser(WorkSheetParser):
    def parse_cell(self, element: Any) -> Any:
        """openpyxl builds a rich text for each inline string, which takes most of the time of reading."""
        is_inline = element.get("t") == "inlineStr" and len(element) == 1 and element.get("r")
        if is_inline and len(element[0]) == 1 and element[0][0].tag == _TEXT:
            self.col_counter = coordinate_to_tuple(element.get("r"))[1]
            return {"column": self.col_counter, "value": element[0][0].text, "data_type": "s"}
        return super().parse_cell(element)


def _rows(sheet: Any) -> Iterator[tuple[int, dict[int, Any]]]:
    """Each row's cells by column, whatever size the sheet claims to have."""
    book = sheet.parent
    with sheet._get_source() as source:
        parser = _Parser(source, sheet._shared_strings, book.data_only, book.epoch, book._date_formats)
        last = 0
        for number, cells in parser.parse():
            if number > MAX_ROW:
                raise ValueError("it has more rows than a sheet can hold")
            if number <= last:
                raise ValueError("its rows are out of order")
            last = number
            yield number, {cell["column"]: cell for cell in cells if cell["column"] <= _COLUMNS_READ}


def _lines(sheet: Any, place: Location) -> Iterator[Line]:
    count, limit = 0, SHEET_ROWS.value
    for number, row in _rows(sheet):
        cells = {at: value for at, c in row.items() if c["value"] is not None and (value := _value(c)) != ""}
        if cells:
            if (count := count + 1) > limit + SEARCHED_ROWS:
                raise SHEET_ROWS.exceeded(place._replace(line=number), "this worksheet")
            yield Line(number, cells)


def _value(cell: Any) -> Cell:
    value = cell["value"]
    if cell["data_type"] == "f":
        return _FORMULA
    if cell["data_type"] == "e":
        return Unreadable(f"the error {value}", "mend the formula")
    if isinstance(value, str):
        return tidy(_ESCAPE.sub(lambda found: chr(int(found[1], 16)), value))
    if isinstance(value, bool | int | float):
        return value
    return Unreadable(f"the date or time {value}, which the spreadsheet made of what was typed", RETYPE)


def _fill_formulas(lines: list[Line], calculated: Any) -> None:
    by_number = {line.number: line.cells for line in lines}
    for number, row in _rows(calculated):
        cells = by_number.get(number, {})
        for column in [column for column, cell in cells.items() if cell is _FORMULA]:
            cell = row[column]
            if cell["value"] is not None and (value := _value(cell)) != "":
                cells[column] = value
            elif cell["data_type"] in ("s", "str"):
                del cells[column]


def _fill_merged(lines: list[Line], xml: bytes) -> None:
    """A cell that is merged down several rows holds for each, as it appears to."""
    numbers = [line.number for line in lines]
    reached: dict[int, int] = {}
    ranges = ((column_index_from_string(c.decode()), int(a), int(b)) for c, a, b in _MERGED.findall(xml))
    for column, top, bottom in sorted(ranges):
        if top <= reached.get(column, 0):
            continue
        reached[column] = bottom
        spanned = lines[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        if spanned and spanned[0].number == top and column in spanned[0].cells:
            for line in spanned[1:]:
                line.cells[column] = spanned[0].cells[column]
