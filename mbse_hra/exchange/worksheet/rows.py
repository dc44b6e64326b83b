"""A model's tasks and their current ratings, as the rows of a worksheet."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from itertools import takewhile

from mbse_hra.exchange.worksheet.cells import comparable, to_cell
from mbse_hra.exchange.worksheet.columns import (
    DESCRIBING,
    NO_METHOD,
    SEE_EPCS,
    SNAPSHOT,
    TASK_TAGS,
    method_name,
    rated_tags,
)
from mbse_hra.exchange.worksheet.edits import described_record, model_record
from mbse_hra.exchange.worksheet.epcs import Epc, Rated, as_rows
from mbse_hra.exchange.worksheet.inheritance import Inheritance, inherited_assessments
from mbse_hra.exchange.worksheet.names import Names
from mbse_hra.exchange.worksheet.neighbours import Neighbours, actor_text, documentation, id_follows_name
from mbse_hra.exchange.worksheet.reading import Row
from mbse_hra.exchange.worksheet.snapshot import LEFT_OUT, MODEL, NAMESAKE, write_snapshot
from mbse_hra.model.annotations import own, tags
from mbse_hra.model.classes import (
    Action,
    Activity,
    Assessment,
    Element,
    EpcAssessment,
    HumanTask,
    Model,
    Node,
    Statement,
)
from mbse_hra.model.inheritance import assessments
from mbse_hra.model.navigation import label, owners, walk
from mbse_hra.model.tag_values import Scalar


class SheetRow:
    def __init__(self, task: Element, assessment: Assessment | None) -> None:
        self.task, self.assessment = task, assessment
        self.cells: dict[str, Scalar] = {}
        """By column. Blank cells are left out."""
        self.inherited: dict[str, str] = {}
        """The text of those cells that the task does not state itself."""
        self.left_out: list[str] = []
        """The methods of the task's assessments that have no row."""
        self.epcs: list[Epc] = []


def sheet_rows(
    model: Model,
    tasks: Sequence[Element],
    methods: Sequence[str],
    withdrawn: Container[str],
    names: Names,
    neighbours: Neighbours,
) -> Iterator[SheetRow]:
    """One for each task, or for each of its assessments. With ``methods``, none for any other assessment.

    ``withdrawn`` has the ids of the tasks from which a study takes an assessment, which a row must say again.
    """
    inheritance = Inheritance(model)
    for task in tasks:
        found = {method_name(assessment): assessment for assessment in assessments(task)}
        left_out = [method for method in found if methods and method not in methods]
        is_counted = id_follows_name(task) and len(neighbours.namesakes(task)) > 1
        notes = [(LEFT_OUT, method) for method in left_out]
        notes += [(NAMESAKE, neighbours.mark(task))] if is_counted else []
        for assessment in [a for m, a in found.items() if m not in left_out] if found else [None]:
            row = SheetRow(task, assessment)
            row.left_out = left_out
            _fill(row, notes, inheritance, names)
            if not found and task.id in withdrawn:
                row.cells["method"] = NO_METHOD
            yield row
        if found and task.id in withdrawn:
            row = SheetRow(task, None)
            _fill(row, notes, inheritance, names)
            row.cells = {name: cell for name, cell in row.cells.items() if name not in TASK_TAGS}
            row.cells["method"] = NO_METHOD
            yield row


def describe(
    rows: Sequence[SheetRow], stored: Model, withdrawn: Container[str], names: Names, neighbours: Neighbours
) -> None:
    """Adds what only a workbook has, and moves EPCs to rows of their own. ``stored`` lacks the study."""
    twins = {element.id: element for element in walk(stored)}
    short = _short_names({row.task: str(row.cells.get("activity", "")) for row in rows})
    for row in rows:
        task = row.task
        follows, precedes = neighbours.around(task)
        cells: dict[str, Scalar] = {
            "kind": _kind(task),
            "calls": names.calls[task],
            "follows": follows,
            "precedes": precedes,
            "documentation": documentation(task),
            "task": short[task],
        }
        row.cells.update((name, cell) for name, cell in cells.items() if cell)
        if task.id not in withdrawn:
            record = model_record(task, twins.get(task.id), str(row.cells.get("method", "")), names)
            record |= described_record(row.cells, DESCRIBING)
            entries = (f"{MODEL}{name}={value}" for name, value in record.items())
            row.cells[SNAPSHOT] = " | ".join((str(row.cells.get(SNAPSHOT, NO_METHOD)), *entries))
        stated = own(task, type(row.assessment)) if row.assessment else None
        if isinstance(stated, EpcAssessment) and (stated.epcs or stated.epc_rationales):
            row.epcs = as_rows(str(row.cells.get("epcs", "")), stated.epc_rationales)
        if row.epcs:
            row.cells["epcs"] = SEE_EPCS


def misnamed(rated: Sequence[Rated], names: Names) -> Iterator[tuple[Row, str]]:
    """The rated rows with no record whose name and activity are those of another task, and what to say."""
    tasks: dict[tuple[str, str], Element] = {}
    for row, task, method, _ in rated:
        shown = row.text("name"), row.text("activity")
        is_described = task and method and all(shown) and not row.snapshot.of_the_model
        if task and is_described and shown != (label(task), activity_text(task)):
            tasks = tasks or {(label(other), activity_text(other)): other for other in names.rateable}
            if shown in tasks and row.text("element") == names.qualified(task):
                other = names.qualified(tasks[shown])
                yield row, f"the row rates '{names.qualified(task)}', but has the name of '{other}'"


def _kind(task: Element) -> str:
    if isinstance(task, Action):
        return ""
    return (
        "definition"
        if isinstance(task, Activity)
        else "decision"
        if isinstance(task, Node)
        else "basic event"
    )


def _short_names(activities: dict[Element, str]) -> dict[Element, str]:
    """A different one for each task, whatever the letter case."""
    labels = Counter(label(task).casefold() for task in activities)
    names = {
        task: f"{activity}::{label(task)}" if activity and labels[label(task).casefold()] > 1 else label(task)
        for task, activity in activities.items()
    }
    uses, numbers = Counter(name.casefold() for name in names.values()), Counter[str]()
    for task, stem in names.items():
        while uses[names[task].casefold()] > (names[task] == stem):
            numbers[stem.casefold()] += 1
            names[task] = f"{stem} ({numbers[stem.casefold()]})"
    return names


def _fill(row: SheetRow, notes: list[tuple[str, str]], inheritance: Inheritance, names: Names) -> None:
    task, assessment = row.task, row.assessment
    row.cells = {
        "name": label(task),
        "activity": activity_text(task),
        "actor": actor_text(task),
        "element": names.qualified(task),
        "id": task.id,
    }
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
    row.cells[SNAPSHOT] = write_snapshot(method, [*row.inherited.items(), *notes])
    row.cells = {name: cell for name, cell in row.cells.items() if cell != ""}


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


def activity_text(task: Element) -> str:
    """The owning activity, with any actions between it and the task; else just the owner."""
    path = list(takewhile(lambda owner: isinstance(owner, Action), owners(task)))
    outer = (path[-1] if path else task).owner
    if outer is not None and (isinstance(outer, Activity) or not path):
        path.append(outer)
    return "::".join(map(label, reversed(path)))
