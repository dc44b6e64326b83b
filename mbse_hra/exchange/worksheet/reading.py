"""Reads a worksheet file into rows of named cells."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from mbse_hra.exchange.worksheet.columns import EPC_SHEET, SNAPSHOT, SNAPSHOT_V1
from mbse_hra.exchange.worksheet.csv_files import read_csv
from mbse_hra.exchange.worksheet.grid import Cell, Grid, Line
from mbse_hra.exchange.worksheet.header import EPCS, Header, check_header, column_named, find_header
from mbse_hra.exchange.worksheet.numbers import decimal_marks
from mbse_hra.exchange.worksheet.snapshot import Snapshot, read_snapshot
from mbse_hra.foundation.caps import FILE_BYTES, TEXT_BYTES
from mbse_hra.foundation.csv_text import SEARCHED_ROWS
from mbse_hra.foundation.diagnostics import Diagnostics, Location, refusal
from mbse_hra.foundation.files import read_bytes
from mbse_hra.foundation.plain_text import narrow
from mbse_hra.foundation.rule_ids import Rule

HELP_SHEETS = ("Help", "Tables")
# The last heading of each of the study's other sheets, some of which share columns with the ratings.
_OTHER_SHEET = re.compile(r"_sheet_v\d+$")
_OLE = bytes.fromhex("d0cf11e0a1b11ae1")
_CODED = {"epcs", "epc", "table_item", "recovery_item", "generic_task", "failure_type"}
_FRACTION = re.compile(r"\d+([eE][+-]?\d+|\s*%)?")
_EPC = re.compile(r"\d+\s*:\s*[\d.,]+")


class Row(NamedTuple):
    place: Location
    cells: Mapping[str, Cell]
    """By column name. Blank cells are left out."""
    columns: Mapping[str, int]
    """The position of each column that the sheet has."""
    decimal_marks: str = "."
    """Those that the sheet's numbers use."""
    elsewhere: Mapping[str, Location] = {}
    """The place of each cell that another sheet has supplied."""

    def at(self, column: str) -> Location:
        return self.elsewhere.get(column) or self.place._replace(column=self.columns.get(column, 1))

    def where(self, seen_from: Row) -> str:
        """What to call this row in a message about another."""
        file, sheet = self.place.file, self.place.entry
        of_sheet = f" of sheet {sheet}" if sheet else ""
        return f"row {self.place.line}{of_sheet}{f' in {file}' if file != seen_from.place.file else ''}"

    @property
    def name_column(self) -> str:
        return "element" if "element" in self.cells else "name"

    @property
    def has_snapshot(self) -> bool:
        return SNAPSHOT in self.columns or SNAPSHOT_V1 in self.columns

    @property
    def snapshot_text(self) -> str:
        return self.text(SNAPSHOT) or self.text(SNAPSHOT_V1)

    @property
    def snapshot(self) -> Snapshot:
        return read_snapshot(self.snapshot_text)

    def text(self, column: str) -> str:
        """A cell that names something. A spreadsheet may have made a number of it."""
        cell = self.cells.get(column, "")
        if isinstance(cell, float) and cell.is_integer():
            return str(int(cell))
        return cell.what if isinstance(cell, tuple) else str(cell)


def read_grids(path: Path, diagnostics: Diagnostics) -> list[Grid]:
    """The format is told from the content, not from the name."""
    data = read_bytes(path, TEXT_BYTES if path.suffix.lower() == ".csv" else FILE_BYTES)
    if data.startswith(b"PK\x03\x04"):
        from mbse_hra.exchange.worksheet.excel_reading import read_excel

        return [grid for grid in read_excel(data, str(path)) if _is_read(grid, diagnostics)]
    if data.startswith(_OLE):
        cause = "this is an old .xls workbook, or one with a password"
        remedy = "save it as .xlsx without a password, or as CSV"
        raise refusal(Rule.UNREADABLE_FILE, Location(str(path)), cause, remedy)
    return [read_csv(data, str(path), diagnostics)]


def _is_read(grid: Grid, diagnostics: Diagnostics) -> bool:
    """Hiding a sheet that `worksheet` wrote only tidies the workbook, as hiding a row does."""
    if not grid.is_hidden or grid.place.entry in (EPC_SHEET, *HELP_SHEETS):
        return True
    top = (str(cell) for line in grid.lines[:SEARCHED_ROWS] for cell in line.cells.values())
    if any(cell == SNAPSHOT or _OTHER_SHEET.search(cell) for cell in top):
        return True
    if grid.lines:
        cause = f"the sheet {grid.place.entry} is hidden, and so is not read"
        diagnostics.warning(Rule.DROPPED_INPUT, grid.place, cause, "show it if it is part of the study")
    return False


def has_ratings(grids: Iterable[Grid]) -> bool:
    """Whether one of the sheets has the header of a worksheet, filled in or not."""
    return any(_epc_header(grid) or _tables([grid]) for grid in grids)


def has_epc_sheet(grids: Iterable[Grid]) -> bool:
    return any(map(_epc_header, grids))


def read_rows(grids: Iterable[Grid], diagnostics: Diagnostics) -> list[Row]:
    """The rows of each sheet that has a header."""
    tables = _tables(grids)
    sheets = Counter(grid.place.file for grid, _ in tables)
    rows: list[Row] = []
    for grid, header in tables:
        if sheets[grid.place.file] == 1:
            grid = grid._replace(place=Location(grid.place.file))
        check_header(grid, header, diagnostics)
        rows.extend(rows_under(grid, header, diagnostics))
    return rows


def read_epc_rows(grids: Iterable[Grid], diagnostics: Diagnostics) -> list[Row]:
    rows: list[Row] = []
    for grid in grids:
        if header := _epc_header(grid):
            check_header(grid, header, diagnostics)
            rows.extend(rows_under(grid, header, diagnostics))
        elif grid.place.entry == EPC_SHEET and len(grid.lines) > 1 and not _tables([grid]):
            cause = f"no row of the sheet {EPC_SHEET} names its columns"
            diagnostics.error(Rule.INVALID_VALUE, grid.at(1), cause, "name them task, epc and proportion")
    return rows


def _epc_header(grid: Grid) -> Header | None:
    header = find_header(grid, EPCS)
    if header is None or (grid.place.entry in HELP_SHEETS and "task" not in header.columns):
        return None
    # A sheet of ratings may call its epcs column 'epc', and has a method as well.
    is_ratings = "proportion" not in header.columns and "method" in header.columns
    is_ratings |= "generic_task" in map(column_named, header.line.cells.values())
    return None if is_ratings or len(header.columns) < 2 else header


def _tables(grids: Iterable[Grid]) -> list[tuple[Grid, Header]]:
    files: dict[str, list[tuple[Grid, Header]]] = {}
    for grid in (grid for grid in grids if not _epc_header(grid)):
        if (header := find_header(grid)) and (grid.place.entry not in HELP_SHEETS or _holds_ratings(header)):
            is_other = any(_OTHER_SHEET.search(str(cell)) for cell in header.line.cells.values())
            files.setdefault(grid.place.file, []).extend(() if is_other else [(grid, header)])
    # A file's only table is read even with no column of ratings, since those may be misspelt.
    return [t for found in files.values() for t in [t for t in found if _holds_ratings(t[1])] or found[:1]]


def _holds_ratings(header: Header) -> bool:
    return any(name in header.layout.inputs for name in header.columns)


def rows_under(grid: Grid, header: Header, diagnostics: Diagnostics) -> Iterator[Row]:
    numeric = header.layout.numeric
    coded = {*numeric, *_CODED}
    names = {position: name for name, position in header.columns.items()}
    lines = [line for line in grid.lines if line.number > header.line.number]
    for line in lines:
        for at, cell in line.cells.items():
            if isinstance(cell, str) and not cell.isascii() and names.get(at) in coded:
                line.cells[at] = narrow(cell)
    numbers = (cell for line in lines for at, cell in line.cells.items() if names.get(at) in numeric)
    marks = decimal_marks(numbers) or ("," if grid.separator == ";" else ".")
    for line in lines:
        cells = {names[at]: cell for at, cell in line.cells.items() if at in names}
        # Sheets that were pasted together repeat their header.
        if all(column_named(cell, header.layout) == name for name, cell in cells.items()):
            continue
        if grid.separator and (column := _split_cell(line, header, grid.separator)):
            cause = f"a cell of this row seems to be split in two by a '{grid.separator}'"
            remedy = "put the cell in double quotes, or give each column a name in the header"
            diagnostics.error(Rule.AMBIGUOUS, grid.at(line.number, column), cause, remedy)
        else:
            yield Row(grid.at(line.number), cells, header.columns, marks)


def _split_cell(line: Line, header: Header, separator: str) -> int:
    """The column, if any, at which a separator without quotes has pushed the other cells along."""
    numeric = header.layout.numeric
    too_long = line.width > header.line.width
    for name, position in header.columns.items():
        if position in line.cells and (following := str(line.cells.get(position + 1, ""))):
            if name == "epcs" and _EPC.fullmatch(following):
                return position
            cell = str(line.cells[position])
            if separator == "," and name in numeric and cell.isdigit() and _FRACTION.fullmatch(following):
                next_is_number = (
                    column_named(header.line.cells.get(position + 1, ""), header.layout) in numeric
                )
                if too_long or (cell == "0" and not next_is_number):
                    return position
    return header.line.width + 1 if too_long and max(line.cells) > header.line.width else 0
