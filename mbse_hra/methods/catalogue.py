"""The method tables: those that ship in ``tables/``, with a user's catalogues laid over them.

A shipped table describes itself. Its first line is ``# Title``. Its header is ``key`` (``key:fixed`` if no
row may be added), then each column as ``name:type`` (with ``?`` if it may be blank), then ``PROVENANCE``.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from mbse_hra.foundation.diagnostics import Location, refusal, suggest
from mbse_hra.foundation.plain_text import narrow
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.results import Input

T = TypeVar("T")

PROVENANCE = ("source", "status", "column_status", "note")
RECALLED = "recalled"
MODEL_LABELLED = "model-labelled"
NUMERIC_TYPES = ("number", "count", "probability", "hep", "factor", "factor_or_fail", "error_factor")

_FOLDER = Path(__file__).parent / "tables"
_KEY_PARTS = re.compile(r"[^\W\d_]+|\d+")


class Column(NamedTuple):
    name: str
    type: str
    """One of ``NUMERIC_TYPES``, ``text``, ``equation``, ``cpcs``, ``functions``, or choices as ``a|b``."""
    optional: bool


class Row(NamedTuple):
    """Each cell that is not blank is an ``Input``, which carries its own source and status."""

    key: str
    cells: Mapping[str, Input]
    note: str = ""

    def get(self, column: str) -> str | float | None:
        return self.cells[column].value if column in self.cells else None

    def input(self, column: str) -> Input:
        return self.cells[column]

    def number(self, column: str) -> float:
        return float(self.cells[column].value)

    def text(self, column: str) -> str:
        return str(self.cells[column].value)


class Table:
    def __init__(self, name: str, title: str, columns: tuple[Column, ...], fixed: bool) -> None:
        self.name = name
        self.title = title
        self.columns = columns
        self.fixed = fixed
        self.rows: dict[str, Row] = {}
        self._keys: dict[str, str] = {}

    def put(self, row: Row) -> None:
        self.rows[row.key] = row
        self._keys[fold_key(row.key)] = row.key

    def copy(self) -> Table:
        table = Table(self.name, self.title, self.columns, self.fixed)
        table.rows, table._keys = dict(self.rows), dict(self._keys)
        return table

    def find(self, key: str) -> Row | None:
        """Letter case, separators and leading zeros do not count."""
        return self.rows.get(key) or self.rows.get(self._keys.get(fold_key(key), ""))

    def require(self, key: str, at: Location | None = None) -> Row:
        if (row := self.find(key)) is None:
            cause = f"the table {self.name} has no row '{key}'"
            raise refusal(Rule.UNKNOWN_VALUE, at, cause, suggest(key, self.rows))
        return row

    def cell_name(self, key: str, column: str) -> str:
        """As results name a value. The column is left out where the table has only one of values."""
        several = sum(other.name != "label" for other in self.columns) > 1
        return f"{self.name}[{key}].{column}" if several or column == "label" else f"{self.name}[{key}]"


class Catalogue:
    """Every table by name. A shipped one is read when it is first asked for."""

    def __init__(self, changed: Mapping[str, Table] | None = None) -> None:
        self._changed = changed or {}
        self._prepared: dict[object, Any] = {}

    def table(self, name: str) -> Table:
        return self._changed.get(name) or _shipped(name)

    def row(self, table: str, key: str) -> Row:
        found = self._changed.get(table) or _shipped(table)
        return found.rows.get(key) or found.require(key)

    def prepared(self, prepare: Callable[[Catalogue], T]) -> T:
        """``prepare(self)``, computed once: how a method keeps its tables in the form that it needs."""
        if prepare not in self._prepared:
            self._prepared[prepare] = prepare(self)
        found: T = self._prepared[prepare]
        return found


def table_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.csv"))


def fold_key(key: str) -> str:
    return ".".join(part.lstrip("0") or "0" for part in _KEY_PARTS.findall(narrow(key).casefold()))


def column_statuses(text: str) -> dict[str, str]:
    """Reads ``lower=recalled upper=recalled``: the columns whose status is not their row's."""
    return {column: status for column, _, status in (item.partition("=") for item in text.split())}


@cache
def _shipped(name: str) -> Table:
    title, *lines = (_FOLDER / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    header, *rows = csv.reader(lines)
    declared = (cell.split(":") for cell in header[1 : -len(PROVENANCE)])
    columns = tuple(Column(column, kind.rstrip("?"), kind.endswith("?")) for column, kind in declared)
    table = Table(name, title.removeprefix("# "), columns, header[0] == "key:fixed")
    for key, *texts, source, status, exceptions, note in rows:
        statuses = column_statuses(exceptions)
        cells = {}
        for column, text in zip(columns, texts, strict=True):
            if text:
                value = float(text) if column.type in NUMERIC_TYPES and text != "fail" else text
                own = statuses.get(column.name, status)
                cited = "" if own == RECALLED else source
                cells[column.name] = Input(
                    table.cell_name(key, column.name), value, "table", None, None, cited, own
                )
        table.put(Row(key, cells, note))
    return table
