"""Lays a worksheet's ratings over a model."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from mbse_hra.exchange.worksheet.cells import from_cell, shows
from mbse_hra.exchange.worksheet.columns import (
    ASSESSMENT_TAGS,
    COLUMNS,
    METHODS,
    NO_METHOD,
    SNAPSHOT,
    TASK_TAGS,
    method_name,
    rated_tags,
)
from mbse_hra.exchange.worksheet.grid import Grid
from mbse_hra.exchange.worksheet.inheritance import Inheritance, bound_tag, inherited_assessments
from mbse_hra.exchange.worksheet.names import Names
from mbse_hra.exchange.worksheet.reading import Row, read_rows
from mbse_hra.exchange.worksheet.revision import Reviser
from mbse_hra.exchange.worksheet.snapshot import Snapshot, read_snapshot
from mbse_hra.foundation.diagnostics import Diagnostics, InputError, refusal, suggest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own, tags
from mbse_hra.model.classes import Annotation, Assessment, Element, HumanTask, Model, PluginMethod
from mbse_hra.model.inheritance import assessments, effective, lineage
from mbse_hra.model.navigation import label, qualified_name
from mbse_hra.model.reflection import Feature, Origin
from mbse_hra.model.tag_values import fold

_FEATURES: dict[str, Feature] = {name: column.feature for name, column in COLUMNS.items() if column.feature}
_FOLDED_METHODS = {fold(name): name for name in (*METHODS, NO_METHOD)}
# The same code means different things in NARA and in HEART.
_NOT_CARRIED = ("generic_task", "epcs", "method")


class Change(NamedTuple):
    """A task's own annotations before a worksheet, which has given it others."""

    task: Element
    before: tuple[Annotation, ...]


class _Entry(NamedTuple):
    row: Row
    method: str
    snapshot: Snapshot

    @property
    def kind(self) -> type[Assessment]:
        return _kind(self.method)

    @property
    def has_inherited_method(self) -> bool:
        return self.snapshot.has("method", self.method)


def apply_worksheet(model: Model, grids: list[Grid], diagnostics: Diagnostics) -> list[Change]:
    """Changes the model's annotations to what the sheet says, and returns the tasks that it changed.

    Errors in rows go to ``diagnostics``. Raises ``InputError`` if a sheet is of a newer format.
    """
    if not (rows := read_rows(grids, diagnostics)):
        return []
    names = Names(model)
    found = Diagnostics()
    entries: dict[Element, list[_Entry]] = defaultdict(list)
    for row in rows:
        if matched := _match(row, names, found):
            entries[matched[0]].append(matched[1])
    inheritance = Inheritance(model)
    changes = []
    # A behaviour comes before its calls, so that they are compared with what they will inherit.
    for task in sorted(entries, key=lambda task: sum(1 for _ in lineage(task))):
        before, problems = task.annotations, Diagnostics()
        _TaskRows(task, entries[task], names, inheritance, problems).apply()
        found.extend(problem._replace(element=qualified_name(task)) for problem in problems)
        if task.annotations != before:
            changes.append(Change(task, before))
    diagnostics.extend(sorted(found, key=lambda d: (d.location.entry, d.location[1:3]) if d.location else ()))
    return changes


def _match(row: Row, names: Names, diagnostics: Diagnostics) -> tuple[Element, _Entry] | None:
    task = None
    try:
        task = names.match(row, diagnostics)
    except InputError as error:
        if "method" in row.cells:
            diagnostics.extend(error.diagnostics)
        elif "id" in row.cells or not _FEATURES.keys().isdisjoint(row.cells):
            # Anything less is a heading or a remark between the rows.
            diagnostics.extend(found._replace(severity="warning") for found in error.diagnostics)
    try:
        entry = _Entry(row, _method(row), read_snapshot(row.text(SNAPSHOT)))
    except InputError as error:
        diagnostics.extend(
            d._replace(element=qualified_name(task) if task else "") for d in error.diagnostics
        )
        return None
    return None if task is None else (task, entry)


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
        if not (self._rated or self._limiting):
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
            if tag in _FEATURES
            and not (tag == "limit" and self._limiting)
            and not self._reviser.is_untouched(row, _FEATURES[tag], entry.snapshot)
            and not (tag in TASK_TAGS and shows(row, _FEATURES[tag], getattr(current, tag), self._names))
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

    def _require_agreement(self, first: Row, second: Row, tag: str) -> None:
        try:
            values = {from_cell(row, _FEATURES[tag], self._task, self._names) for row in (first, second)}
        except InputError as error:
            self._problems.extend(error.diagnostics)
            return
        if len(values) > 1:
            cause = f"{tag} differs from that in row {first.place.line}, which is for the same task"
            self._problems.error(Rule.CONFLICTING_INPUTS, second.at(tag), cause, "make the two agree")

    def _assessments(self) -> list[Assessment]:
        """The task's own, once the rows are applied."""
        holder, inherited = inherited_assessments(self._task)
        if all(map(self._follows, self._rated)) and not self._unrated:
            self._warn_if_outdated(inherited)
            return []
        stated = {type(a): a for a in self._task.annotations if isinstance(a, Assessment)}
        current = {type(a): a for a in assessments(self._task)}
        named = self._entries_by_kind()
        removing = any(entry.method == NO_METHOD for entry in self._rated)
        spared = {_kind(entry.snapshot.method) for entry in self._unrated if entry.snapshot.method}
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
        return entry.has_inherited_method and all(
            self._reviser.is_untouched(entry.row, _FEATURES[tag], entry.snapshot)
            for tag in ASSESSMENT_TAGS.intersection(entry.row.cells)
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
        for entry in self._rated:
            if entry.method != NO_METHOD and (first := named.setdefault(entry.kind, entry)) is not entry:
                place = first.row.place
                where = f"row {place.line}{f' of sheet {place.entry}' if place.entry else ''}"
                cause = f"{where} already assesses '{label(self._task)}' by {first.method}"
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
        # What was inherited under another method may not be inherited under this one.
        snapshot = entry.snapshot if entry.snapshot.method == entry.method else Snapshot()
        cells = self._cells(entry, snapshot)
        foreign = [
            tag
            for tag in row.cells
            if tag in ASSESSMENT_TAGS
            and tag not in cells
            and not self._reviser.is_untouched(row, _FEATURES[tag], entry.snapshot)
            and not any(shows(row, _FEATURES[tag], getattr(a, tag, None), self._names) for a in current)
        ]
        if foreign:
            cause = f"{entry.method} does not use {', '.join(foreign)}"
            remedy = "clear it, or change the method"
            self._problems.warning(Rule.FOREIGN_INPUT, row.at(foreign[0]), cause, remedy)
        revised = self._reviser.revised(start, cells)
        if revised is not start:
            # A message about a missing input should point at the row that lacks it.
            revised.origins = {tag: revised.origin(tag) for tag in tags(revised)}
            revised.location = row.place
        return revised

    def _cells(self, entry: _Entry, snapshot: Snapshot) -> dict[str, tuple[Row, Snapshot]]:
        return {f.name: (entry.row, snapshot) for f in rated_tags(entry.kind) if f.name in entry.row.columns}
