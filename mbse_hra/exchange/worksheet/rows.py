"""A model's tasks and their current ratings, as the rows of a worksheet."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import takewhile

from mbse_hra.exchange.worksheet.cells import comparable, to_cell
from mbse_hra.exchange.worksheet.columns import SNAPSHOT, method_name, rated_tags
from mbse_hra.exchange.worksheet.inheritance import Inheritance, inherited_assessments
from mbse_hra.exchange.worksheet.names import Names
from mbse_hra.exchange.worksheet.snapshot import write_snapshot
from mbse_hra.model.annotations import own, tags
from mbse_hra.model.classes import Action, Activity, Assessment, Element, HumanTask, Model, Statement
from mbse_hra.model.inheritance import assessments, lineage
from mbse_hra.model.navigation import label, owners, performers, qualified_name
from mbse_hra.model.tag_values import Scalar


class SheetRow:
    def __init__(self, cells: dict[str, Scalar]) -> None:
        self.cells = cells
        """By column. Blank cells are left out."""
        self.inherited: dict[str, str] = {}
        """The text of those cells that the task does not state itself."""


def sheet_rows(model: Model, names: Names) -> Iterator[SheetRow]:
    """One for each task in model order, or one for each assessment where a task has several."""
    inheritance = Inheritance(model)
    for task in names.listed:
        rows = [_row(task, assessment, inheritance, names) for assessment in assessments(task)]
        yield from rows or [_row(task, None, inheritance, names)]


def _row(task: Element, assessment: Assessment | None, inheritance: Inheritance, names: Names) -> SheetRow:
    actors = next(filter(None, map(performers, lineage(task))), ())
    row = SheetRow(
        {
            "name": label(task),
            "activity": _activity(task),
            "actor": "; ".join(dict.fromkeys(map(label, actors))),
            "element": qualified_name(task),
            "id": task.id,
        }
    )
    sources: list[Element] = []
    kinds: list[type[Statement]] = [HumanTask]
    method = ""
    if assessment is not None:
        kinds.insert(0, type(assessment))
        row.cells["method"] = method = method_name(assessment)
        if own(task, Assessment) is None and (holder := inherited_assessments(task)[0]):
            row.inherited["method"] = method
            sources.append(holder)
    for kind in kinds:
        sources += _add_ratings(row, task, kind, inheritance, names)
    row.cells["inherited_from"] = "; ".join(dict.fromkeys(map(label, sources)))
    row.cells[SNAPSHOT] = write_snapshot(method, row.inherited.items())
    row.cells = {name: cell for name, cell in row.cells.items() if cell != ""}
    return row


def _add_ratings(
    row: SheetRow, task: Element, kind: type[Statement], inheritance: Inheritance, names: Names
) -> list[Element]:
    """Returns the elements that supply some of them."""
    annotation = own(task, kind)
    stated = tags(annotation) if annotation else {}
    inherited = inheritance.ratings(task, kind, stated.get("parameters", ()), stated.get("context"))
    sources = []
    for feature in rated_tags(kind) if stated or inherited else ():
        if feature.name in stated:
            row.cells[feature.name] = to_cell(feature, stated[feature.name], names)
        elif feature.name in inherited:
            value, source = inherited[feature.name]
            row.cells[feature.name] = cell = to_cell(feature, value, names)
            row.inherited[feature.name] = comparable(feature, cell)
            sources.append(source)
    return sources


def _activity(task: Element) -> str:
    """The owning activity, with any actions between it and the task; else just the owner."""
    path = list(takewhile(lambda owner: isinstance(owner, Action), owners(task)))
    outer = (path[-1] if path else task).owner
    if outer is not None and (isinstance(outer, Activity) or not path):
        path.append(outer)
    return "::".join(map(label, reversed(path)))
