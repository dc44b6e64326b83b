"""A user's catalogue: a CSV file whose rows confirm, replace or add rows of the method tables."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from mbse_hra.foundation.diagnostics import Diagnostics, InputError, refusal, suggest
from mbse_hra.foundation.plain_text import narrow
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.catalogue import (
    MODEL_LABELLED,
    NUMERIC_TYPES,
    PROVENANCE,
    RECALLED,
    Catalogue,
    Column,
    Row,
    Table,
    column_statuses,
    fold_key,
    table_names,
)
from mbse_hra.methods.cpcs import CPCS
from mbse_hra.methods.csv_rows import Cell, Record, read_sheet
from mbse_hra.model.reflection import Feature, FeatureType
from mbse_hra.model.results import Input
from mbse_hra.model.schema import ENUMS
from mbse_hra.model.tag_values import fold, parse_scalar

STATUSES = ("confirmed-2", "confirmed-1", RECALLED, MODEL_LABELLED, "catalogue")

_OWN_COLUMNS = frozenset(map(fold, ("table", "key", *PROVENANCE)))
_WORD_LISTS = {"cpcs": CPCS, "functions": ENUMS["CognitiveFunction"].literals}
_LARGEST = 1e6
_RANGES = {
    "number": (-_LARGEST, _LARGEST),
    "count": (1, _LARGEST),
    "probability": (0, 1),
    "hep": (1e-15, 1),
    "factor": (1 / _LARGEST, _LARGEST),
    "factor_or_fail": (1 / _LARGEST, _LARGEST),
    "error_factor": (1, _LARGEST),
}


def load_catalogue(paths: Iterable[Path], diagnostics: Diagnostics) -> Catalogue:
    """The shipped tables under these files, a later one winning. A row in error is reported and left out."""
    changed: dict[str, Table] = {}
    names = {fold(name): name for name in table_names()}
    for path in paths:
        try:
            sheet = read_sheet(path, ("table", "key"), "catalogue", diagnostics)
        except InputError as error:
            diagnostics.extend(error.diagnostics)
            continue
        seen: dict[tuple[str, str], Record] = {}
        for record in sheet.records:
            try:
                table = _table(record, names, changed)
                key = _key(record, table)
                if (first := seen.setdefault((table.name, fold_key(key)), record)) is not record:
                    cause = f"{table.name}[{key}] is also given in row {first.location.line}"
                    raise refusal(Rule.DUPLICATE, record.location, cause, "keep one")
                table.put(_row(record, table, key, decimal_comma=sheet.separator != ","))
            except InputError as error:
                diagnostics.extend(error.diagnostics)
    return Catalogue(changed)


def catalogue_rows(tables: Sequence[Table]) -> tuple[list[str], list[list[str | float | None]]]:
    """The headings and rows of a catalogue that states these tables as they are."""
    columns = list(dict.fromkeys(column.name for table in tables for column in table.columns))
    rows = [
        [table.name, key, *map(row.get, columns), *provenance(row), row.note]
        for table in tables
        for key, row in table.rows.items()
    ]
    return ["table", "key", *columns, *PROVENANCE], rows


def provenance(row: Row) -> tuple[str, str, str]:
    """The row's sources, its status, and the columns with another status."""
    cells = {column: cell for column, cell in row.cells.items() if column != "label"} or row.cells
    numbers = [cell for cell in cells.values() if isinstance(cell.value, float)]
    status = (numbers or list(cells.values()))[0].status
    sources = "; ".join(dict.fromkeys(cell.source for cell in cells.values() if cell.source))
    return (
        sources,
        status,
        " ".join(f"{c}={cell.status}" for c, cell in cells.items() if cell.status != status),
    )


def _table(record: Record, names: dict[str, str], changed: dict[str, Table]) -> Table:
    if (cell := record.cells.get("table")) is None:
        raise refusal(
            Rule.MISSING_INPUT, record.location, "this row names no table", "fill in the table column"
        )
    if (name := names.get(fold(cell.text))) is None:
        cause = f"there is no table '{cell.text}'"
        raise refusal(Rule.UNKNOWN_VALUE, cell.location, cause, suggest(cell.text, names.values()))
    if name not in changed:
        changed[name] = Catalogue().table(name).copy()
    return changed[name]


def _key(record: Record, table: Table) -> str:
    if (cell := record.cells.get("key")) is None:
        raise refusal(Rule.MISSING_INPUT, record.location, "this row has no key", "fill in the key column")
    if (row := table.find(cell.text)) is not None:
        return row.key
    if table.fixed:
        cause = f"{table.name} has no row '{cell.text}', and takes no new ones"
        raise refusal(Rule.UNKNOWN_VALUE, cell.location, cause, suggest(cell.text, table.rows))
    if not re.fullmatch(r"\w[\w.-]{0,39}", cell.text) or not fold_key(cell.text):
        remedy = "use up to 40 letters, digits, dots, hyphens and underscores"
        raise refusal(Rule.INVALID_VALUE, cell.location, f"'{cell.text}' cannot be a key", remedy)
    return cell.text


def _row(record: Record, table: Table, key: str, *, decimal_comma: bool) -> Row:
    """A record with no cell of the table's own confirms the whole row; otherwise it speaks for its cells."""
    problems = Diagnostics()
    old = table.rows.get(key)
    columns = {fold(column.name): column for column in table.columns}
    values: dict[str, tuple[str | float, Cell]] = {}
    for heading, cell in record.cells.items():
        try:
            if column := columns.get(heading):
                values[column.name] = _value(column, cell, old, decimal_comma), cell
            elif heading not in _OWN_COLUMNS:
                remedy = suggest(heading, (column.name for column in table.columns))
                raise refusal(
                    Rule.UNKNOWN_TAG, cell.location, f"{table.name} has no column '{heading}'", remedy
                )
        except InputError as error:
            problems.extend(error.diagnostics)
    absent = [c.name for heading, c in columns.items() if not c.optional and heading not in record.cells]
    if old is None and absent:
        cause = f"the new row {table.name}[{key}] lacks {' and '.join(absent)}"
        problems.error(Rule.MISSING_INPUT, record.location, cause, "fill that in, or check the key")
    if old is not None and not values:
        values = {name: (cell.value, record.cells["key"]) for name, cell in old.cells.items()}
    statuses = _statuses(record, table, problems)
    source = record.cells["source"].text if "source" in record.cells else ""
    if not source and any(statuses[name] != RECALLED for name in values):
        cause = f"{table.name}[{key}] has no source"
        problems.error(
            Rule.MISSING_INPUT, record.location, cause, "say where it comes from in the source column"
        )
    for name, (value, cell) in values.items():
        was = old.cells.get(name) if old else None
        # A printed table, edited: the old source must not be made to vouch for the new value.
        if (
            was
            and was.location is None
            and name != "label"
            and value != was.value
            and source == was.source != ""
        ):
            cause = f"{was.name} is changed from {was.value}, but still cites {source}"
            problems.error(Rule.CONFLICTING_INPUTS, cell.location, cause, "give your own source")
    problems.raise_if_errors()

    cells = dict(old.cells) if old else {}
    for name, (value, cell) in values.items():
        cells[name] = Input(
            table.cell_name(key, name), value, "table", cell.location, None, source, statuses[name]
        )
    note = record.cells["note"].text if "note" in record.cells else ""
    row = Row(
        key, {column.name: cells[column.name] for column in table.columns if column.name in cells}, note
    )
    _check_bounds(row, table, record)
    return row


def _statuses(record: Record, table: Table, problems: Diagnostics) -> dict[str, str]:
    """By column. The default, ``catalogue``, says that the user vouches for the value."""
    statuses = dict.fromkeys((column.name for column in table.columns), "catalogue")
    for heading in ("status", "columnstatus"):
        if cell := record.cells.get(heading):
            text = cell.text.casefold()
            given = dict.fromkeys(statuses, text) if heading == "status" else column_statuses(text)
            for name, status in given.items():
                if name not in statuses:
                    cause = f"{table.name} has no column '{name}'"
                    problems.error(Rule.UNKNOWN_TAG, cell.location, cause, suggest(name, statuses))
                elif status not in STATUSES:
                    cause = f"'{status}' is not a status"
                    problems.error(Rule.UNKNOWN_VALUE, cell.location, cause, suggest(status, STATUSES))
            statuses |= given
    return statuses


def _value(column: Column, cell: Cell, old: Row | None, decimal_comma: bool) -> str | float:
    text, at = cell
    if column.type == "text" or (column.type == "factor_or_fail" and text.casefold() == "fail"):
        return text if column.type == "text" else "fail"
    if column.type == "equation":
        if old is None or fold(text) != fold(old.text(column.name)):
            cause = "an equation can be confirmed, but not replaced"
            raise refusal(Rule.UNSUPPORTED, at, cause, "leave this cell blank")
        return old.text(column.name)
    if column.type in NUMERIC_TYPES:
        kind: FeatureType = "integer" if column.type == "count" else "real"
        feature = Feature(column.name, kind, "", False, "", "", *_RANGES[column.type])
        text = narrow(text)
        if decimal_comma and not re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
            text = text.replace(",", ".")
        return float(parse_scalar(feature, text, at) or 0)
    allowed = {fold(word): word for word in _WORD_LISTS.get(column.type) or column.type.split("|")}
    words = re.split(r"[\s,;]+", text) if column.type in _WORD_LISTS else [text]
    for word in words:
        if fold(word) not in allowed:
            cause = f"'{word}' is not a value of {column.name}"
            raise refusal(Rule.UNKNOWN_VALUE, at, cause, suggest(word, allowed.values()))
    return " ".join(dict.fromkeys(allowed[fold(word)] for word in words))


def _check_bounds(row: Row, table: Table, record: Record) -> None:
    name = f"{table.name}[{row.key}]"
    if ("lower" in row.cells) != ("upper" in row.cells):
        raise refusal(
            Rule.MISSING_INPUT, record.location, f"{name} has only one bound", "give lower and upper"
        )
    numbers = {c: row.number(c) for c in ("lower", "nominal", "upper") if c in row.cells}
    if list(numbers.values()) != sorted(numbers.values()):
        shown = ", ".join(f"{column} {number:g}" for column, number in numbers.items())
        raise refusal(
            Rule.OUT_OF_RANGE, record.location, f"{name} has {shown}", "give values that rise in that order"
        )
