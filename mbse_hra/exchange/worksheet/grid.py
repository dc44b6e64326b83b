"""A table of cells as a file holds it, before anything is known of its columns."""

from __future__ import annotations

from typing import NamedTuple

from mbse_hra.foundation.diagnostics import Location


class Unreadable(NamedTuple):
    """A cell that has no usable value. It is an error only where the value is needed."""

    what: str
    remedy: str


Cell = str | bool | int | float | Unreadable
"""Text is never blank, and has no white space at its ends."""

RETYPE = "format the column as text, and type the value again"


class Line(NamedTuple):
    number: int
    cells: dict[int, Cell]
    """By column, from 1. Blank cells are left out."""
    width: int = 0
    """In CSV, how many fields the line has."""


class Grid(NamedTuple):
    place: Location
    lines: list[Line]
    """Those that are not empty."""
    separator: str = ""
    """Of a CSV file."""
    is_hidden: bool = False

    def at(self, row: int, column: int = 1) -> Location:
        return Location(self.place.file, row, column, self.place.entry)
