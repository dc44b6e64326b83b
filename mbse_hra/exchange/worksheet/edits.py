"""Tells the cells that an analyst edited from those that only show what the model said.

A workbook's row remembers the model's own ratings, so that an unedited cell cannot undo a later change of the
model, or contradict another file of the study. CSV keeps no such record.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from mbse_hra.exchange.worksheet.cells import comparable, digest, from_cell, to_cell
from mbse_hra.exchange.worksheet.columns import (
    ASSESSMENT_TAGS,
    DESCRIBING,
    FEATURES,
    NO_METHOD,
    TASK_TAGS,
    method_name,
    rated_tags,
)
from mbse_hra.exchange.worksheet.epcs import Rated, as_rows
from mbse_hra.exchange.worksheet.names import Names
from mbse_hra.exchange.worksheet.reading import Row
from mbse_hra.foundation.diagnostics import Diagnostics, InputError, Location, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own, tags
from mbse_hra.model.classes import Assessment, Automated, Element, HumanTask, Statement
from mbse_hra.model.inheritance import assessments
from mbse_hra.model.navigation import label
from mbse_hra.model.reflection import Feature

REWRITE = (
    "to use the sheet's value, as for a cell set back after `annotate`, type it into a new workbook: "
    "`mbse-hra worksheet MODEL --with THIS.xlsx -o NEW.xlsx`"
)
CHECK = "make sure that the sheet has all that should hold"
_BLANKS = "blanks"
"""In a record, says that the describing cells which it leaves out were blank."""
_STUDY = "study."
"""In a record, comes before a column that a study filled, and not the model."""


def gives_way(what: str, value: object) -> str:
    """The cause of a warning, for a cell that is as it was written while the model is not."""
    now = f"'{value}'" if value != "" else "none"
    return f"the model now has {now} as {what}, and that counts, since this cell is as it was first written"


def report_overruled(what: str, value: object, is_list: bool, at: Location, problems: Diagnostics) -> None:
    """For a cell that both have changed. A list may still hold entries that nobody meant to keep."""
    counts = "the sheet's list was edited too, and counts whole" if is_list else "this edited cell counts"
    report = problems.warning if is_list else problems.note
    report(Rule.FILE_CHANGED, at, f"the model now has '{value}' as {what}, but {counts}", CHECK)


def report_restored(what: str, at: Location, problems: Diagnostics) -> None:
    cause = f"the model has lost what this row says of '{what}', as by `strip`, and the row puts it back"
    problems.warning(Rule.FILE_CHANGED, at, cause, "if it was removed on purpose, delete the row")


def model_record(task: Element, stored: Element | None, method: str, names: Names) -> dict[str, str]:
    """For the task's row by that method. ``stored`` is the task without the study."""
    record = {"row": digest(task.id, names.qualified(task))}
    if stored is not None:
        is_alike = (own(stored, Assessment) is None) == (own(task, Assessment) is None)
        if is_alike and method in map(method_name, assessments(stored)):
            record["method"] = digest(method)
        record |= _digests(_stated(stored, method), names)
    shown = _digests(_stated(task, method), names)
    record |= {_STUDY + tag: value for tag, value in shown.items() if value != record.get(tag)}
    return record


def described_record(cells: Mapping[str, object], columns: Iterable[str]) -> dict[str, str]:
    """What a row remembers of its cells that are no inputs."""
    found = {column: digest(str(cells[column]).casefold()) for column in columns if column in cells}
    return found | {_BLANKS: "1"}


def changed_cells(row: Row, was: Mapping[str, str], columns: Iterable[str]) -> list[str]:
    """The columns that differ from their ``described_record``."""
    now = {column: digest(row.text(column).casefold()) for column in columns if column in row.columns}
    return [c for c in now if was.get(c, digest("") if _BLANKS in was else now[c]) != now[c]]


def report_described(row: Row, column: str, names_it: bool, problems: Diagnostics) -> None:
    """A row goes by its id, far from the cells that people read, and a sort can part the two."""
    if names_it and column in row.cells:
        meant = row.text("element") or row.text("id") or "another entry"
        cause = f"row {row.place.line} was written for '{meant}', and its {column} has been changed"
        remedy = "undo that, or a sort that left out columns; to go by the name, clear element and id"
        raise refusal(Rule.AMBIGUOUS, row.at(column), cause, remedy)
    cause = f"{column} only describes the row, so this edit changes nothing"
    remedy = "type under the blue headings; a sort must take in every column"
    problems.warning(Rule.AMBIGUOUS, row.at(column), cause, remedy)


def check_described(row: Row, problems: Diagnostics) -> None:
    was, is_rated = row.snapshot.of_the_model, "method" in row.cells or bool(row.snapshot.method)
    if any(c in row.cells for c in ("id", "element")) and (
        was.get("row") == digest(row.text("id"), row.text("element"))
        or not {"id", "element"} <= row.columns.keys()
    ):
        for column in changed_cells(row, was, DESCRIBING):
            report_described(row, column, is_rated and column in ("name", "activity", "task"), problems)


def edited(
    rows: Sequence[Rated], task: Element, names: Names, study: Container[str], problems: Diagnostics
) -> tuple[list[Rated], bool]:
    """One file's rows for the task without the cells that say nothing, and whether any was edited.

    ``study`` has the study's files, and the ids of the elements from which they withdraw an assessment.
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
        if snapshot.of_the_model and not snapshot.method and (now_method := _own_methods(task, study)):
            cause = gives_way(f"the method of '{label(task)}'", now_method)
            problems.warning(Rule.FILE_CHANGED, row.at("method"), cause, REWRITE)
        return rated, bool(snapshot.method)
    was, stated = snapshot.of_the_model, _stated(task, method)
    places = {tag: annotation.place(tag) for annotation in stated for tag in tags(annotation)}
    elsewhere = {tag for tag, at in places.items() if at and at.file in study}
    silent = elsewhere.difference(row.cells)
    # The ratings of a model that has been stripped since are now the study's.
    had_own = not FEATURES.keys().isdisjoint(was) or ("method" in was and not snapshot.inherits)
    is_stripped = had_own and not (stated or assessments(task) or own(task, Automated) or task.id in study)
    is_its_own = was.get("row") == digest(row.text("id"), row.text("element"))
    if is_stripped and is_its_own and was.get("method") == digest(method):
        report_restored(label(task), row.place, problems)
    is_edited = is_stripped or not is_its_own
    if not is_edited:
        shown, inherited = _shown(rated, task, was, names)
        same = inherited | {tag for tag in row.columns if tag in FEATURES and shown.get(tag) == was.get(tag)}
        retyped = {tag for tag in row.columns if was.get(_STUDY + tag, shown.get(tag)) != shown.get(tag)}
        same -= retyped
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
        typed = (row.columns.keys() & ASSESSMENT_TAGS) - same
        is_rerated = bool(typed - {"rationale"})
        is_overtaken = is_same_method and is_gone and not is_rerated
        if unused := sorted(typed & row.cells.keys()) if is_overtaken or method == NO_METHOD else []:
            cause = f"the row does not assess '{label(task)}', so its {', '.join(unused)} changes nothing"
            problems.warning(Rule.FOREIGN_INPUT, row.at(unused[0]), cause, "clear it, or rate the task anew")
        if is_overtaken:
            # Its method was not edited, so its limit and dependence go with the one that holds now.
            silent |= ASSESSMENT_TAGS
            is_edited = bool((row.columns.keys() & TASK_TAGS) - same)
            if is_edited or not snapshot.inherits:
                rated = rated._replace(
                    method=next(map(method_name, assessments(task)), "") if is_edited else ""
                )
        elif not is_same_method or (is_gone and not snapshot.inherits):
            same &= TASK_TAGS
        silent |= same - (inherited - now.keys())
        moved = [tag for tag in moved if tag in same and tag not in elsewhere]
        texts = _texts(stated, names)
        if is_same_method and is_gone:
            at, moved = assessment.location if assessment else None, []
            if (is_rerated and not assessment) or not (task.id in study or (at and at.file in study)):
                methods = " and ".join(map(method_name, assessments(task)))
                source = "inherited " if methods and not assessment else ""
                cause = gives_way(f"the {source}method of '{label(task)}'", methods)
                if is_rerated:
                    cause = f"the model no longer rates '{label(task)}' by {method}, but this row counts"
                problems.warning(Rule.FILE_CHANGED, row.at("method"), cause, CHECK if is_rerated else REWRITE)
        if is_same_method and "epcs" in was.keys() & now.keys() and "epcs" not in row.columns:
            cause = f"the sheets have no EPCs of '{label(task)}' and no column epcs, so the model's hold"
            remedy = "to take them away, keep that column and clear its cell"
            problems.warning(Rule.MISSING_INPUT, row.place, cause, remedy)
        for tag in moved:
            cause = gives_way(f"the {tag} of '{label(task)}'", texts.get(tag, ""))
            problems.warning(Rule.FILE_CHANGED, row.at(tag), cause, REWRITE)
        for tag in sorted((row.columns.keys() & now.keys()) - same):
            what = f"the {tag} of '{label(task)}'"
            if tag in elsewhere and (tag in was or tag in retyped) and tag not in shown:
                cause = f"this cell was cleared, but {places[tag]} gives {what}"
                problems.error(Rule.CONFLICTING_INPUTS, row.at(tag), cause, "make the two agree")
            elif tag not in elsewhere and now[tag] not in (was.get(tag), shown.get(tag)):
                is_list = tag in was and tag in shown and (FEATURES[tag].many or tag == "epcs")
                report_overruled(what, texts[tag], is_list, row.at(tag), problems)
    if silent:
        cells = {name: cell for name, cell in row.cells.items() if name not in silent}
        row = row._replace(cells=cells, columns={c: at for c, at in row.columns.items() if c not in silent})
    return rated._replace(row=row, epcs=None if "epcs" in silent else rated.epcs), is_edited


def _shown(rated: Rated, task: Element, was: dict[str, str], names: Names) -> tuple[dict[str, str], set[str]]:
    """A digest of each filled cell, and the columns that still show what the task inherited."""
    row, shown, inherited = rated.row, {}, set()
    for tag in row.cells.keys() & FEATURES.keys():
        feature, has_rows = FEATURES[tag], tag == "epcs" and bool(rated.epcs)
        shown[tag] = "unreadable"
        with suppress(InputError):
            text = comparable(feature, row.cells[tag])
            if was.get(tag) != digest(text) and (value := from_cell(row, feature, task, names)) is not None:
                text = comparable(feature, to_cell(feature, value, names))
            listed = sorted(rated.epcs or as_rows(text, ())) if tag == "epcs" else []
            shown[tag] = digest(*listed) if listed else digest(text)
            if tag not in was and not has_rows and row.snapshot.has(tag, text):
                inherited.add(tag)
    return shown, inherited


def _own_methods(task: Element, study: Container[str]) -> str:
    """Those that the model's files give it."""
    found = (a for a in task.annotations if isinstance(a, Assessment))
    return " and ".join(method_name(a) for a in found if not (a.location and a.location.file in study))


def _stated(task: Element, method: str) -> list[Statement]:
    return [
        a
        for a in task.annotations
        if isinstance(a, HumanTask) or (isinstance(a, Assessment) and method_name(a) == method)
    ]


def _texts(annotations: Sequence[Statement], names: Names) -> dict[str, str]:
    return {
        feature.name: comparable(
            feature, to_cell(feature, _twins(feature, values[feature.name], names), names)
        )
        for annotation in annotations
        for values in [tags(annotation)]
        for feature in rated_tags(type(annotation))
        if feature.name in values
    }


def _digests(annotations: Sequence[Statement], names: Names) -> dict[str, str]:
    texts = _texts(annotations, names)
    found = {tag: digest(text) for tag, text in texts.items() if text}
    reasons = [reason for a in annotations for reason in tags(a).get("epc_rationales", ())]
    if "epcs" in found and (listed := as_rows(texts["epcs"], reasons)):
        found["epcs"] = digest(*sorted(listed))
    return found


def _twins(feature: Feature, value: Any, names: Names) -> Any:
    """The model without the study has other objects for the same elements."""
    if feature.type != "reference":
        return value
    return [names.by_id.get(e.id, e) for e in value] if feature.many else names.by_id.get(value.id, value)
