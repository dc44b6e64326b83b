"""Worksheets as CSV."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

from mbse_hra.exchange.study.sheets.recognition import is_heading
from mbse_hra.exchange.worksheet.columns import SNAPSHOT, SNAPSHOT_V1
from mbse_hra.exchange.worksheet.grid import Grid, Line
from mbse_hra.foundation.csv_text import read_table
from mbse_hra.foundation.diagnostics import Diagnostics, Location
from mbse_hra.foundation.plain_text import inert_cell
from mbse_hra.model.tag_values import Scalar, show


def write_csv(rows: Iterable[Mapping[str, Scalar]], columns: Sequence[str], *, as_version_1: bool) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(SNAPSHOT_V1 if as_version_1 and name == SNAPSHOT else name for name in columns)
    for row in rows:
        writer.writerow(_field(name, row[name]) if name in row else "" for name in columns)
    # Without the mark, Excel reads the file in the computer's own code page.
    return out.getvalue().encode("utf-8-sig", "replace")


def _field(column: str, value: Scalar) -> str:
    text = show(value)
    # A spreadsheet opens 3:0.9 as a time of day, and 3:0.9; as text.
    if column == "epcs" and ";" not in text:
        text += ";"
    return inert_cell(text) if isinstance(value, str) else text


def read_csv(data: bytes, file: str, diagnostics: Diagnostics) -> Grid:
    rows, separator = read_table(data, file, is_heading, diagnostics)
    lines = [
        Line(number, {column: field for column, field in enumerate(fields, 1) if field}, len(fields))
        for number, fields in rows.items()
    ]
    return Grid(Location(file), lines, separator)
