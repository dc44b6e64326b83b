"""Writes a model's worksheet to a file, without losing an analyst's work."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from mbse_hra.exchange.study.difference import Difference
from mbse_hra.exchange.study.sheets.reading import holds_answers
from mbse_hra.exchange.study.sheets.recognition import recognise
from mbse_hra.exchange.worksheet.columns import (
    ASSESSMENTS,
    COLUMNS,
    EPC_SHEET,
    IDENTITY,
    SNAPSHOT,
    SNAPSHOT_V1,
    TASK,
    WORKBOOK_ONLY,
)
from mbse_hra.exchange.worksheet.csv_files import write_csv
from mbse_hra.exchange.worksheet.grid import Grid
from mbse_hra.exchange.worksheet.header import EPCS, RATINGS, find_header
from mbse_hra.exchange.worksheet.names import Names, is_event
from mbse_hra.exchange.worksheet.narrowing import (
    Narrowing,
    chosen_columns,
    chosen_methods,
    performed_by,
    within,
)
from mbse_hra.exchange.worksheet.neighbours import Neighbours, documentation
from mbse_hra.exchange.worksheet.reading import HELP_SHEETS, has_epc_sheet, has_ratings, read_grids, read_rows
from mbse_hra.exchange.worksheet.rows import SheetRow, describe, sheet_rows
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, InputError, Location, refusal
from mbse_hra.foundation.files import read_bytes
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Activity, Element, Model

_DESCRIPTIVE = {SNAPSHOT_V1, *(name for name, column in COLUMNS.items() if column.group in (TASK, IDENTITY))}


class Sheet(NamedTuple):
    data: bytes
    rows: list[SheetRow]


def build_sheet(
    model: Model,
    stored: Model,
    study: Difference,
    path: Path,
    narrowing: Narrowing,
    catalogues: Iterable[Path],
    add_sheets: Callable[[Any, set[Element] | None], None],
) -> Sheet:
    """CSV or a workbook, as ``path`` says.

    ``stored`` is the model without the study. ``add_sheets`` gets the book, and the chosen activities.
    """
    names = Names(model)
    neighbours = Neighbours(names)
    is_csv = path.suffix.lower() == ".csv"
    withdrawn = _withdrawn(study)
    offered = set(names.listed) if is_csv else names.in_workbook
    ordered = names.rateable if is_csv else neighbours.in_flow_order(model)
    tasks = [element for element in ordered if element in offered or element.id in withdrawn]
    if not is_csv:
        # Definitions with no steps, and then events, would only interrupt the flows.
        holders = {task.owner for task in tasks}
        tasks.sort(key=lambda task: (is_event(task), isinstance(task, Activity) and task not in holders))
    inside = within(narrowing.activities, names)
    tasks = performed_by(
        narrowing.actors, [task for task in tasks if inside is None or task in inside], names
    )
    methods = chosen_methods(narrowing.methods)
    columns = chosen_columns(methods)
    rows = list(sheet_rows(model, tasks, methods, withdrawn, names, neighbours))
    if is_csv:
        for row in rows:
            # Open-PSA events are often known only by their labels.
            if is_event(row.task) and (text := documentation(row.task)):
                row.cells["activity"] = text
        columns = [name for name in columns if name not in WORKBOOK_ONLY]
        is_plain = not any(row.left_out for row in rows)
        return Sheet(write_csv((row.cells for row in rows), columns, as_version_1=is_plain), rows)
    from mbse_hra.exchange.worksheet.excel_writing import write_excel
    from mbse_hra.exchange.worksheet.guidance import guidance
    from mbse_hra.methods.catalogue_files import load_catalogue

    diagnostics = Diagnostics()
    catalogue = load_catalogue(tuple(catalogues), diagnostics)
    diagnostics.raise_if_errors()
    describe(rows, stored, withdrawn, names, neighbours)
    guide = guidance(catalogue, names, methods, columns)
    try:
        return Sheet(write_excel(rows, columns, guide, lambda book: add_sheets(book, inside)), rows)
    except OSError as error:
        cause = f"cannot build the workbook in the temporary folder: {error.strerror or error}"
        raise refusal(Rule.WRITE_FAILED, Location(str(path)), cause, "free some space there") from error


def _withdrawn(study: Difference) -> set[str]:
    """The ids of the tasks that lose an assessment. One that gets another instead needs no row to say so."""
    changes = [change for change in study.applications if change.stereotype in ASSESSMENTS]
    added = (
        c for c in changes if c.tags is not None and all(a.name != c.stereotype for a in c.target.annotations)
    )
    return {c.target.id for c in changes if c.tags is None} - {change.target.id for change in added}


def unfinished_work(path: Path, sheet: Sheet, found: Iterable[Diagnostic]) -> list[str]:
    """What a file of the study holds that says nothing yet, and that the new sheet therefore lacks.

    ``found`` is what reading the study reported.
    """
    places = (
        at
        for problem in found
        if problem.severity == "warning" and (at := problem.location) and at.line and at.entry
        if problem.rule is Rule.DROPPED_INPUT
        or (problem.rule is Rule.FOREIGN_INPUT and at.entry == EPC_SHEET)
    )
    unused = [
        f"row {at.line} of the sheet {at.entry}" for at in places if Path(at.file).resolve() == path.resolve()
    ]
    unread = Diagnostics()
    grids = [grid for grid in read_grids(path, unread) if grid.place.entry not in HELP_SHEETS]
    others = [grid for grid in grids if grid.lines and holds_answers(grid) is None]
    titles = [problem.location.entry for problem in unread if problem.location]
    titles += (grid.place.entry for grid in others if not has_ratings([grid]))
    kept = {(row.cells["name"], column) for row in sheet.rows for column in row.cells}
    unrated = (row for row in read_rows(others, Diagnostics()) if "method" not in row.cells)
    return (
        [f"the sheet {title}" for title in titles if title]
        + unused
        + _own_comments(path, sheet.data)
        + [column for grid in grids for column in _own_columns(grid)]
        + [
            f"the {column} in row {row.place.line}, which has no method"
            for row in unrated
            for column in row.cells
            if column not in _DESCRIPTIVE and (row.text("name"), column) not in kept
        ]
    )


def _own_columns(grid: Grid) -> list[str]:
    """Those that are filled in, and not read."""
    found = recognise(grid)
    header = found[1] if found else find_header(grid, EPCS if has_epc_sheet([grid]) else RATINGS)
    if header is None or not grid.place.entry:
        return []
    filled = {at for line in grid.lines if line.number > header.line.number for at in line.cells}
    unread = sorted(filled.difference(header.columns.values()))
    return [f"the column {header.line.cells.get(at, at)} of {grid.place.entry}" for at in unread]


def _own_comments(path: Path, new: bytes) -> list[str]:
    """Those that are not the notes of the headings."""
    if not (old := read_bytes(path)).startswith(b"PK\x03\x04"):
        return []
    from mbse_hra.exchange.worksheet.excel_reading import comments

    notes = {text for _, _, text in comments(new, str(path))} if new.startswith(b"PK") else set()
    found = comments(old, str(path))
    return [f"the comment on cell {at}" for at, is_note, text in found if not is_note and text not in notes]


def holds_work(path: Path, new: bytes) -> bool:
    """False only if there is no such file, or it is empty, the same as the new one, or a sheet left blank."""
    found = Diagnostics()
    try:
        if not path.is_file() or read_bytes(path) in (b"", new):
            return False
        grids = [g for g in read_grids(path, found) if g.place.entry not in HELP_SHEETS]
    except (InputError, OSError):
        return True
    has_unread = any(problem.rule is Rule.DROPPED_INPUT for problem in found)
    return has_unread or not grids or not all(map(_is_blank, grids)) or bool(_own_comments(path, new))


def _is_blank(grid: Grid) -> bool:
    if (is_answered := holds_answers(grid)) is not None:
        return not is_answered
    header = find_header(grid, EPCS if grid.place.entry == EPC_SHEET else RATINGS)
    if header is None or grid.lines[0] is not header.line or len(header.columns) < len(header.line.cells):
        return False
    if header.layout is EPCS:
        return len(grid.lines) == 1
    # A list of tasks that someone made by hand is work too.
    is_ours = SNAPSHOT in header.columns or SNAPSHOT_V1 in header.columns
    descriptive = {position for name, position in header.columns.items() if name in _DESCRIPTIVE}
    return is_ours and all(descriptive.issuperset(line.cells) for line in grid.lines[1:])
