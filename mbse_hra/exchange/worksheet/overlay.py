"""Lays a worksheet's ratings over a model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container
from itertools import combinations
from typing import NamedTuple

from mbse_hra.exchange.worksheet.cells import from_cell, shows
from mbse_hra.exchange.worksheet.columns import (
    ASSESSMENT_TAGS,
    EPC_METHODS,
    EPC_SHEET,
    FEATURES,
    METHODS,
    NO_METHOD,
    SNAPSHOT,
    TASK_TAGS,
    method_name,
    rated_tags,
)
from mbse_hra.exchange.worksheet.edits import check_described, edited
from mbse_hra.exchange.worksheet.epcs import Epc, Rated, revised_rationales, with_epcs
from mbse_hra.exchange.worksheet.former_names import FormerNames
from mbse_hra.exchange.worksheet.grid import Grid
from mbse_hra.exchange.worksheet.inheritance import Inheritance, bound_tag, inherited_assessments
from mbse_hra.exchange.worksheet.matching import Matcher
from mbse_hra.exchange.worksheet.names import Names
from mbse_hra.exchange.worksheet.neighbours import Neighbours
from mbse_hra.exchange.worksheet.reading import Row, has_epc_sheet, read_epc_rows, read_rows
from mbse_hra.exchange.worksheet.revision import Reviser
from mbse_hra.exchange.worksheet.rows import misnamed
from mbse_hra.exchange.worksheet.snapshot import Snapshot
from mbse_hra.foundation.diagnostics import Diagnostics, InputError, Location, refusal, suggest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.nara_heart import listed_epcs
from mbse_hra.model.annotations import own, tags
from mbse_hra.model.classes import (
    Annotation,
    Assessment,
    Context,
    Element,
    EpcAssessment,
    HumanTask,
    Model,
    PluginMethod,
)
from mbse_hra.model.inheritance import assessments, effective, lineage
from mbse_hra.model.navigation import label, qualified_name
from mbse_hra.model.reflection import Origin
from mbse_hra.model.tag_values import fold

_FOLDED_METHODS = {fold(name): name for name in (*METHODS, NO_METHOD)}
# The same code means different things in NARA and in HEART.
_NOT_CARRIED = ("generic_task", "epcs", "method")
_CONDITIONS = {feature.name for feature in rated_tags(Context)} - {"rationale"}


class Change(NamedTuple):
    """A task's own annotations before a worksheet, which has given it others."""

    task: Element
    before: tuple[Annotation, ...]


class _Entry(NamedTuple):
    row: Row
    method: str
    snapshot: Snapshot
    epcs: tuple[Epc, ...] | None

    @property
    def kind(self) -> type[Assessment]:
        return _kind(self.method)


def apply_worksheet(
    model: Model, grids: list[Grid], diagnostics: Diagnostics, study: Container[str] = ()
) -> list[Change]:
    """Changes the model's annotations to what the sheet says, and returns the tasks that it changed.

    ``study`` has the files of the study, which may have annotated the model already, and the ids of the
    elements from which they withdraw an assessment.
    Errors in rows go to ``diagnostics``. Raises ``InputError`` if a sheet is of a newer format.
    """
    rows, epc_rows = read_rows(grids, diagnostics), read_epc_rows(grids, diagnostics)
    if not (rows or epc_rows):
        return []
    names = Names(model, FormerNames(grids))
    neighbours, found = Neighbours(names), Diagnostics()
    rated: list[Rated] = []
    for file in dict.fromkeys(row.place.file for row in rows):
        in_file = [row for row in rows if row.place.file == file]
        matcher = Matcher(in_file, names, neighbours)
        rated += (_match(row, matcher, found) for row in in_file)
    for row, cause in misnamed(rated, names):
        remedy = "if that is meant, clear element and id; a sort must take in every column"
        found.warning(Rule.AMBIGUOUS, row.at("name"), cause, remedy)
    for row, _, method, _ in () if has_epc_sheet(grids) else rated:
        if method in EPC_METHODS and "task" in row.cells and "epcs" not in row.cells:
            cause = f"this row of a workbook has no epcs, and its sheet {EPC_SHEET} was not given"
            remedy = "if the task has EPCs there, give the whole workbook, or that sheet too"
            found.warning(Rule.MISSING_INPUT, row.at("epcs"), cause, remedy)
    by_file: dict[tuple[Element, str], list[Rated]] = defaultdict(list)
    for one in with_epcs(rated, epc_rows, names, found):
        if one.task is not None:
            by_file[one.task, one.row.place.file].append(one)
    entries: dict[Element, list[_Entry]] = defaultdict(list)
    shown: dict[Element, list[_Entry]] = {}
    for (task, _), some in by_file.items():
        some, is_edited = edited(some, task, names, study, found)
        group = [_Entry(row, method, row.snapshot, epcs) for row, _, method, epcs in some]
        if is_edited:
            entries[task] += group
        elif group:
            shown[task] = group
    entries = shown | entries
    inheritance = Inheritance(model)
    changes = []
    # A behaviour comes before its calls, so that they are compared with what they will inherit.
    for task in sorted(entries, key=lambda task: sum(1 for _ in lineage(task))):
        before, problems = task.annotations, Diagnostics()
        _TaskRows(task, entries[task], names, inheritance, problems).apply()
        found.extend(problem._replace(element=qualified_name(task)) for problem in problems)
        if task.annotations != before:
            changes.append(Change(task, before))
    diagnostics.extend(sorted(found, key=lambda d: _position(d.location)))
    return changes


def _position(at: Location | None) -> tuple[object, ...]:
    return (at.file, at.entry, at.line, at.column) if at else ()


def _match(row: Row, matcher: Matcher, diagnostics: Diagnostics) -> Rated:
    task = None
    try:
        task = matcher.match(row, diagnostics)
    except InputError as error:
        if "method" in row.cells:
            diagnostics.extend(error.diagnostics)
        elif "id" in row.cells or not FEATURES.keys().isdisjoint(row.cells):
            # Anything less is a heading or a remark between the rows.
            diagnostics.extend(found._replace(severity="warning") for found in error.diagnostics)
    try:
        check_described(row, diagnostics)
        return Rated(row, task, _method(row))
    except InputError as error:
        diagnostics.extend(
            d._replace(element=qualified_name(task) if task else "") for d in error.diagnostics
        )
        return Rated(row, None, "")


def _method(row: Row) -> str:
    text = row.text("method")
    if not text or fold(text) in _FOLDED_METHODS:
        return text and _FOLDED_METHODS[fold(text)]
    from mbse_hra.methods.plugins import plugin_names

    plugins = {fold(name): name for name in plugin_names()}
    if fold(text) in plugins:
        return plugins[fold(text)]
    remedy = suggest(text, (*METHODS, *plugins.values()))
    raise refusal(Rule.UNKNOWN_VALUE, row.at("method"), f"'{text}' is not a method", remedy)


def _kind(method: str) -> type[Assessment]:
    return METHODS.get(method, PluginMethod)


def _methods(entries: list[_Entry]) -> list[str]:
    """Those that these rows give their task."""
    named = {name.casefold() for entry in entries for name in (entry.method, *entry.snapshot.left_out)}
    return sorted(named - {NO_METHOD}) or [NO_METHOD]


class _TaskRows:
    """The rows of one task."""

    def __init__(
        self,
        task: Element,
        entries: list[_Entry],
        names: Names,
        inheritance: Inheritance,
        problems: Diagnostics,
    ) -> None:
        self._task = task
        self._names = names
        self._problems = problems
        self._reviser = Reviser(task, names, inheritance, problems)
        self._rated = [entry for entry in entries if entry.method]
        self._unrated = [entry for entry in entries if not entry.method]
        is_assessed = bool(self._rated or assessments(task))
        self._limiting = [entry for entry in self._unrated if is_assessed and "limit" in entry.row.cells]
        """The rows with no method whose limit holds, since the task has a HEP from elsewhere."""

    def apply(self) -> None:
        for entry in self._unrated:
            self._warn_unused(entry)
        if not (self._rated or self._limiting) or not self._files_agree():
            return
        human_task = self._human_task()
        stated = [a for a in self._task.annotations if isinstance(a, Assessment)]
        assessed = self._assessments() if self._rated else stated
        revised = {type(a): a for a in (*([human_task] if human_task else []), *assessed)}
        annotations = [
            revised.pop(type(a), None) if isinstance(a, Assessment | HumanTask) else a
            for a in self._task.annotations
        ]
        self._task.annotations = (*filter(None, annotations), *revised.values())

    def _warn_unused(self, entry: _Entry) -> None:
        row, current = entry.row, effective(self._task, HumanTask) or HumanTask()
        unused = [
            tag
            for tag in row.cells
            if tag in FEATURES
            and not (tag == "limit" and self._limiting)
            and not self._reviser.is_untouched(row, FEATURES[tag], entry.snapshot)
            and not (tag in TASK_TAGS and shows(row, FEATURES[tag], getattr(current, tag), self._names))
        ]
        # A rationale alone may well say why the task is not rated.
        if unused not in ([], ["rationale"]):
            cause = f"row {row.place.line} has no method, so its {', '.join(unused)} changes nothing"
            remedy = f"choose a method, or {NO_METHOD} to take the assessment away"
            self._problems.warning(Rule.MISSING_INPUT, row.at("method"), cause, remedy)

    def _human_task(self) -> HumanTask | None:
        cells: dict[str, tuple[Row, Snapshot]] = {}
        entries = (*self._rated, *self._limiting)
        for entry in entries:
            for tag in sorted(TASK_TAGS.intersection(entry.row.columns)) if entry.method else ["limit"]:
                if tag not in cells or (tag in entry.row.cells and tag not in cells[tag][0].cells):
                    cells[tag] = (entry.row, entry.snapshot)
                elif tag in entry.row.cells:
                    self._require_agreement(cells[tag][0], entry.row, tag)
        stated = own(self._task, HumanTask)
        revised = self._reviser.revised(stated or HumanTask(location=entries[0].row.place), cells)
        return revised if stated or tags(revised) else None

    def _files_agree(self) -> bool:
        """Reports files that give the task different methods, or one assessment different ratings."""
        files: dict[str, list[_Entry]] = defaultdict(list)
        for entry in self._rated:
            files[entry.row.place.file].append(entry)
        for first, second in combinations(files.values(), 2):
            if _methods(first) != _methods(second):
                one, other = first[0].row, second[0].row
                cause = f"{one.where(other)} gives this task the method {' and '.join(_methods(first))}"
                remedy = "make the files agree; for two assessments, put both rows in one file"
                self._problems.error(Rule.CONFLICTING_INPUTS, other.at("method"), cause, remedy)
                return False
            for a, b in ((a, b) for a in first for b in second if a.method == b.method != NO_METHOD):
                for tag in (feature.name for feature in (*rated_tags(a.kind), *rated_tags(HumanTask))):
                    if tag in a.row.columns and tag in b.row.columns:
                        self._require_agreement(a.row, b.row, tag)
                if a.epcs and b.epcs and set(a.epcs) != set(b.epcs) and not self._problems.errors:
                    self._disagree(a.row, b.row, "epcs", "an EPC's rationale")
        return not self._problems.errors

    def _require_agreement(self, first: Row, second: Row, tag: str) -> None:
        try:
            one, other = (from_cell(row, FEATURES[tag], self._task, self._names) for row in (first, second))
        except InputError as error:
            self._problems.extend(error.diagnostics)
            return
        if tag == "epcs" and one and other:
            one, other = listed_epcs(one) or one, listed_epcs(other) or other
        if one != other:
            self._disagree(first, second, tag, tag)

    def _disagree(self, first: Row, second: Row, tag: str, what: str) -> None:
        cause = f"{what} differs from that in {first.where(second)}, which is for the same task"
        self._problems.error(Rule.CONFLICTING_INPUTS, second.at(tag), cause, "make the two agree")

    def _assessments(self) -> list[Assessment]:
        """The task's own, once the rows are applied."""
        holder, inherited = inherited_assessments(self._task)
        files = {entry.row.place.file for entry in self._rated}
        if all(map(self._follows, self._rated)) and not any(e.row.place.file in files for e in self._unrated):
            self._warn_if_outdated(inherited)
            return []
        stated = {type(a): a for a in self._task.annotations if isinstance(a, Assessment)}
        current = {type(a): a for a in assessments(self._task)}
        named = self._entries_by_kind()
        removing = any(entry.method == NO_METHOD for entry in self._rated)
        spared = {_kind(entry.snapshot.method) for entry in self._unrated if entry.snapshot.method}
        spared.update(_kind(method) for entry in self._rated for method in entry.snapshot.left_out)
        dropped = [current[kind] for kind in current if kind not in named and kind not in spared]
        if not removing and all(kind in current for kind in named):
            dropped = []
        elif len(dropped) > sum(
            entry.method == NO_METHOD or entry.kind not in current for entry in self._rated
        ):
            cause = f"this takes away the assessments by {' and '.join(map(method_name, dropped))}"
            remedy = "give a row to each one that should stay"
            self._problems.warning(Rule.FOREIGN_INPUT, self._rated[0].row.at("method"), cause, remedy)
        # A task's own assessment hides its inherited ones, so those that stay come down with it.
        result = {
            kind: stated.get(kind) or kind(location=self._rated[0].row.place)
            for kind in current
            if current[kind] not in dropped
        }
        for kind, entry in named.items():
            start = stated.get(kind) or self._start(entry, dropped if kind not in current else [])
            result[kind] = self._assessment(entry, start, list(current.values()))
        if not result and holder is not None:
            cause = f"'{label(self._task)}' still has the assessment of '{label(holder)}'"
            remedy = f"set the method to {NO_METHOD} in that element's row too"
            self._problems.warning(Rule.FOREIGN_INPUT, self._rated[0].row.at("method"), cause, remedy)
        unchanged = not stated and result.keys() == current.keys() and not any(map(tags, result.values()))
        return [] if unchanged else list(result.values())

    def _follows(self, entry: _Entry) -> bool:
        """Whether the row was written for an inherited assessment, and has not been edited."""
        return (
            entry.snapshot.inherits
            and not entry.epcs
            and all(
                self._reviser.is_untouched(entry.row, FEATURES[tag], entry.snapshot)
                for tag in ASSESSMENT_TAGS.intersection(entry.row.cells)
            )
        )

    def _warn_if_outdated(self, inherited: list[Assessment]) -> None:
        for entry in self._rated:
            if entry.kind in map(type, inherited):
                self._reviser.revised(entry.kind(), self._cells(entry, entry.snapshot))
            else:
                now = " and ".join(map(method_name, inherited)) or "no assessment"
                cause = f"the row shows the method that it inherited, {entry.method}; it now inherits {now}"
                remedy = "write the worksheet again to see the current ratings"
                self._problems.warning(Rule.FOREIGN_INPUT, entry.row.at("method"), cause, remedy)

    def _entries_by_kind(self) -> dict[type[Assessment], _Entry]:
        named: dict[type[Assessment], _Entry] = {}
        seen: dict[tuple[str, type[Assessment]], _Entry] = {}
        for entry in (entry for entry in self._rated if entry.method != NO_METHOD):
            named.setdefault(entry.kind, entry)
            if (first := seen.setdefault((entry.row.place.file, entry.kind), entry)) is not entry:
                cause = (
                    f"{first.row.where(entry.row)} already assesses '{label(self._task)}' by {first.method}"
                )
                self._problems.error(Rule.DUPLICATE, entry.row.at("method"), cause, "keep one of the rows")
        return named

    def _start(self, entry: _Entry, dropped: list[Assessment]) -> Assessment:
        """A new assessment. It takes over what it shares with the one that it replaces."""
        replaced = [a for a in dropped if method_name(a) == entry.snapshot.method] or dropped
        if len(replaced) != 1:
            return entry.kind(location=entry.row.place)
        (old,) = replaced
        shared = {feature.name for feature in rated_tags(entry.kind)}.difference(_NOT_CARRIED)
        values = {tag: value for tag, value in tags(old).items() if tag in shared}
        if bindings := tuple(binding for binding in old.parameters if bound_tag(binding) in shared):
            values["parameters"] = bindings
        origins = {tag: Origin(old.place(tag)) for tag in values}
        return entry.kind(location=entry.row.place, origins=origins, **values)

    def _assessment(self, entry: _Entry, start: Assessment, current: list[Assessment]) -> Assessment:
        row = entry.row
        if isinstance(start, PluginMethod) and method_name(start) != entry.method:
            known = self._reviser.inherited(start, None).get("method")
            if start.method or known is None or known.value != entry.method:
                origins = {**start.origins, "method": Origin(row.at("method"), "worksheet")}
                start = start.replace(method=entry.method, origins=origins)
        snapshot = entry.snapshot
        if snapshot.method != entry.method:
            # Contexts and parameters supply any method, but a definition only supplies its own.
            defined = {tag for a in inherited_assessments(self._task)[1] for tag in tags(a)}
            snapshot = snapshot.only((_CONDITIONS - defined).union(map(bound_tag, start.parameters)))
        cells = self._cells(entry, snapshot)
        foreign = [
            tag
            for tag in row.cells
            if tag in ASSESSMENT_TAGS
            and tag not in cells
            and not self._reviser.is_untouched(row, FEATURES[tag], entry.snapshot)
            and not any(shows(row, FEATURES[tag], getattr(a, tag, None), self._names) for a in current)
        ]
        if foreign:
            cause = f"{entry.method} does not use {', '.join(foreign)}"
            remedy = "clear it, or change the method"
            self._problems.warning(Rule.FOREIGN_INPUT, row.at(foreign[0]), cause, remedy)
        revised = self._reviser.revised(start, cells)
        if entry.snapshot.method != entry.method:
            self._check_carried(entry, [tag for tag in tags(revised) if tag in cells and tag in row.cells])
        if isinstance(revised, EpcAssessment) and isinstance(start, EpcAssessment):
            rows = next((e.epcs for e in self._rated if e.method == entry.method and e.epcs), None)
            reasons = revised_rationales(start.epc_rationales, start.epcs or "", revised.epcs or "", rows)
            if reasons != start.epc_rationales:
                origins = {**revised.origins, "epc_rationales": Origin(row.at("epcs"), "worksheet")}
                revised = revised.replace(epc_rationales=reasons, origins=origins)
        if revised is not start:
            # A message about a missing input should point at the row that lacks it.
            revised.origins = {tag: revised.origin(tag) for tag in tags(revised)}
            revised.location = row.place
        return revised

    def _check_carried(self, entry: _Entry, own_tags: list[str]) -> None:
        """What the row inherited under the method that it was written for."""
        row, old = entry.row, entry.snapshot.method
        carried = [t for t in own_tags if self._reviser.is_untouched(row, FEATURES[t], entry.snapshot)]
        # Sheets of format 1 have always carried the EPCs over.
        if "epcs" in carried and not entry.epcs and SNAPSHOT in row.columns:
            cause = (
                f"these are the EPCs that the row inherited under {old}, and {entry.method} has other EPCs"
            )
            remedy = f"clear the cell, and give those of {entry.method.upper()}"
            self._problems.error(Rule.CONFLICTING_INPUTS, row.at("epcs"), cause, remedy)
        elif carried:
            cause = f"the row inherited its {', '.join(carried)} under {old}, which now counts as its own"
            remedy = f"clear what does not hold for {entry.method}"
            self._problems.warning(Rule.FOREIGN_INPUT, row.at(carried[0]), cause, remedy)

    def _cells(self, entry: _Entry, snapshot: Snapshot) -> dict[str, tuple[Row, Snapshot]]:
        """Another file's row for the same assessment supplies the columns that this one lacks."""
        others = [e.row for e in self._rated if e.method == entry.method and e is not entry]
        return {
            feature.name: (row, snapshot if row is entry.row else row.snapshot)
            for row in (*others, entry.row)
            for feature in rated_tags(entry.kind)
            if feature.name in row.columns
        }
