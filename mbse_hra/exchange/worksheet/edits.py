"""Tells the cells that an analyst edited from those that only show what the model said.

A workbook's row remembers the model's own ratings, so that an unedited cell cannot undo a later change of the
model, or contradict another file of the study. CSV keeps no such record.
"""

from __future__ import annotations

from collections.abc import Container, Sequence
from contextlib import suppress
from typing import Any

from mbse_hra.exchange.worksheet.cells import comparable, digest, from_cell, to_cell
from mbse_hra.exchange.worksheet.columns import FEATURES, TASK_TAGS, method_name, rated_tags
from mbse_hra.exchange.worksheet.epcs import Rated, as_rows
from mbse_hra.exchange.worksheet.names import Names
from mbse_hra.foundation.diagnostics import Diagnostics, InputError
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own, tags
from mbse_hra.model.classes import Assessment, Element, HumanTask, Statement
from mbse_hra.model.inheritance import assessments
from mbse_hra.model.navigation import label
from mbse_hra.model.reflection import Feature

REWRITE = "write the workbook again, with this one after --with; if this cell is meant, type it again there"


def model_record(task: Element, stored: Element | None, method: str, names: Names) -> dict[str, str]:
    """For the task's row by that method. ``stored`` is the task without the study."""
    record = {"row": digest(task.id, names.qualified(task))}
    if stored is not None:
        is_alike = (own(stored, Assessment) is None) == (own(task, Assessment) is None)
        if is_alike and method in map(method_name, assessments(stored)):
            record["method"] = digest(method)
        record |= _digests(_stated(stored, method), names)
    return record


def edited(
    rows: Sequence[Rated], task: Element, names: Names, study: Container[str], problems: Diagnostics
) -> tuple[list[Rated], bool]:
    """One file's rows for the task without the cells that say nothing, and whether any was edited.

    ``study`` has the study's files.
    """
    found = [_edited(rated, task, names, study, problems) for rated in rows]
    if any(is_edited for _, is_edited in found):
        return [rated for rated, _ in found], True
    # What is left shows inherited ratings, and gets a warning if those are out of date.
    return [r for r, _ in found if r.row.snapshot.inherits and not own(task, Assessment)], False


def _edited(
    rated: Rated, task: Element, names: Names, study: Container[str], problems: Diagnostics
) -> tuple[Rated, bool]:
    row, method, snapshot = rated.row, rated.method, rated.row.snapshot
    if not method and FEATURES.keys().isdisjoint(row.cells):
        return rated, bool(snapshot.method)
    was, stated = snapshot.of_the_model, _stated(task, method)
    places = {tag: annotation.place(tag) for annotation in stated for tag in tags(annotation)}
    elsewhere = {tag for tag, at in places.items() if at and at.file in study}
    silent = elsewhere.difference(row.cells)
    # The ratings of a model that has been stripped since are now the study's.
    had_own = not FEATURES.keys().isdisjoint(was) or ("method" in was and not snapshot.inherits)
    is_stripped = had_own and not (stated or own(task, Assessment))
    is_edited = is_stripped or was.get("row") != digest(row.text("id"), row.text("element"))
    if not is_edited:
        same, inherited = _unedited(rated, task, was, names)
        is_same_method = was.get("method") == digest(method) if method else not snapshot.method
        is_edited = not is_same_method or bool((row.columns.keys() & FEATURES.keys()) - same)
        now = _digests(stated, names)
        moved = [tag for tag in FEATURES if tag in same and now.get(tag) != was.get(tag)]
        assessment = own(task, Assessment)
        is_gone = (
            bool(method)
            and not (snapshot.inherits and not assessment)
            and not any(isinstance(a, Assessment) for a in stated)
        )
        if not is_same_method or (is_edited and is_gone and not snapshot.inherits):
            same &= TASK_TAGS
        silent |= same - (inherited - now.keys())
        moved = [tag for tag in moved if tag in same and tag not in elsewhere]
        if is_same_method and is_gone:
            at = assessment.location if assessment else None
            moved = [] if at and at.file in study else ["method"]
        if moved:
            counts = "the edited row" if is_edited and moved == ["method"] else "the model"
            cause = (
                f"the model has changed the {', '.join(moved)} of '{label(task)}' since this sheet was "
                f"written, and {counts} counts"
            )
            problems.warning(Rule.FILE_CHANGED, row.at(moved[0]), cause, REWRITE)
    if silent:
        cells = {name: cell for name, cell in row.cells.items() if name not in silent}
        row = row._replace(cells=cells, columns={c: at for c, at in row.columns.items() if c not in silent})
    return rated._replace(row=row, epcs=None if "epcs" in silent else rated.epcs), is_edited


def _unedited(rated: Rated, task: Element, was: dict[str, str], names: Names) -> tuple[set[str], set[str]]:
    """The columns that are as the model had them, and those among them that show what the task inherits."""
    row = rated.row
    same = (row.columns.keys() & FEATURES.keys()).difference(row.cells, was)
    inherited = set()
    for tag in row.cells.keys() & FEATURES.keys():
        feature, has_rows = FEATURES[tag], tag == "epcs" and bool(rated.epcs)
        with suppress(InputError):
            text = comparable(feature, row.cells[tag])
            if was.get(tag) != digest(text) and (value := from_cell(row, feature, task, names)) is not None:
                text = comparable(feature, to_cell(feature, value, names))
            if tag in was:
                listed = sorted(rated.epcs or as_rows(text, ())) if tag == "epcs" else []
                same.update([tag] if was[tag] == (digest(*listed) if listed else digest(text)) else ())
            elif not has_rows and row.snapshot.has(tag, text):
                inherited.add(tag)
    return same | inherited, inherited


def _stated(task: Element, method: str) -> list[Statement]:
    return [
        a
        for a in task.annotations
        if isinstance(a, HumanTask) or (isinstance(a, Assessment) and method_name(a) == method)
    ]


def _digests(annotations: Sequence[Statement], names: Names) -> dict[str, str]:
    found = {}
    for annotation in annotations:
        values = tags(annotation)
        for feature in (feature for feature in rated_tags(type(annotation)) if feature.name in values):
            text = comparable(feature, to_cell(feature, _twins(feature, values[feature.name], names), names))
            listed = as_rows(text, values.get("epc_rationales", ())) if feature.name == "epcs" else []
            if text:
                found[feature.name] = digest(*sorted(listed)) if listed else digest(text)
    return found


def _twins(feature: Feature, value: Any, names: Names) -> Any:
    """The model without the study has other objects for the same elements."""
    if feature.type != "reference":
        return value
    return [names.by_id.get(e.id, e) for e in value] if feature.many else names.by_id.get(value.id, value)
