"""EPCs with a row each: a task's ``epcs`` and ``epc_rationales`` as such rows, and back."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from mbse_hra.exchange.worksheet.cells import from_cell
from mbse_hra.exchange.worksheet.columns import COLUMNS, EPC_METHODS, EPC_SHEET, METHODS, SEE_EPCS
from mbse_hra.exchange.worksheet.names import Names
from mbse_hra.exchange.worksheet.reading import Row
from mbse_hra.foundation.diagnostics import Diagnostics, InputError, refusal, suggest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.nara_heart import epc_reasons, listed_epcs
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Element, EpcAssessment
from mbse_hra.model.inheritance import effective
from mbse_hra.model.reflection import Feature
from mbse_hra.model.tag_values import fold

PROPORTION = Feature("proportion", "real", "", False, "", "", 0, 1)
_RATIONALE = Feature("rationale", "string", "", False, "", "", None, None)
_CHOICE = re.compile(
    rf"(?:({'|'.join(EPC_METHODS)})\s*)?(?:epc\s*)?([^:;]+?)\s*(?::.*| [-–] .*)?", re.I | re.S
)


class Epc(NamedTuple):
    code: str
    proportion: float
    rationale: str


class Rated(NamedTuple):
    """A row of ratings, and what is known of it."""

    row: Row
    task: Element | None
    method: str
    epcs: tuple[Epc, ...] | None = None
    """None if it has no EPC rows."""


def as_rows(epcs: str, rationales: Iterable[str]) -> list[Epc]:
    """Empty if the text is no list of EPCs, and so must stay in its cell."""
    reasons = epc_reasons(rationales)
    return [Epc(code, part, reasons.get(code, "")) for code, part in (listed_epcs(epcs) or {}).items()]


def revised_rationales(
    old: Sequence[str], before: str, after: str, rows: Sequence[Epc] | None
) -> tuple[str, ...]:
    """What the rows say; with no rows, the old ones less those of the EPCs that were taken away."""
    reasons = epc_reasons(old)
    gone = (listed_epcs(before) or {}).keys() - (listed_epcs(after) or {}).keys() if old else ()
    new = {code: text for code, text in reasons.items() if code not in gone}
    new = {code: text for code, text in (new | {e.code: e.rationale for e in rows or ()}).items() if text}
    return tuple(old) if new == reasons else tuple(f"{code}: {text}" for code, text in new.items())


def with_epcs(
    rated: list[Rated], epc_rows: Sequence[Row], names: Names, problems: Diagnostics
) -> list[Rated]:
    """The rows of ratings, each with what its EPC rows say in its ``epcs`` cell."""
    index = _Index(rated) if epc_rows else None
    given: dict[int, list[tuple[Row, Epc]]] = defaultdict(list)
    faulty: set[int] = set()
    for row in epc_rows:
        if index is None or row.cells.keys() <= {"task"}:
            continue
        numbers: list[int] = []
        try:
            numbers = index.find(row)
            method, epc = _read(row, names)
            _check_words(row, method, epc.code, problems)
            for number in _assessed(row, method, {n: rated[n] for n in numbers}, problems):
                given[number].append((row, epc))
        except InputError as error:
            problems.extend(error.diagnostics)
            faulty.update(numbers)
    result = []
    for number, entry in enumerate(rated):
        try:
            if number not in faulty:
                result.append(_merged(entry, given.get(number, []), names))
        except InputError as error:
            problems.extend(error.diagnostics)
    return result


def _read(row: Row, names: Names) -> tuple[str, Epc]:
    choice = _CHOICE.fullmatch(row.text("epc"))
    if choice is None or isinstance(row.cells["epc"], tuple) or listed_epcs(row.text("epc")):
        cause = f"row {row.place.line} does not name one EPC"
        raise refusal(
            Rule.MISSING_INPUT, row.at("epc"), cause, "choose one from the list, or give only its number"
        )
    proportion, rationale = (
        from_cell(row, feature, Element(), names) for feature in (PROPORTION, _RATIONALE)
    )
    if proportion is None:
        cause = f"EPC {choice[2]} has no proportion"
        raise refusal(Rule.MISSING_INPUT, row.at("proportion"), cause, "give a value from 0 to 1")
    method = (choice[1] or row.text("method")).casefold()
    return method, Epc(choice[2].casefold(), proportion, rationale or "")


@cache
def _labels(method: str) -> dict[str, str]:
    from mbse_hra.methods.catalogue_files import load_catalogue

    rows = load_catalogue((), Diagnostics()).table(f"{method}_epc").rows
    return {key.casefold(): fold(row.text("label")) for key, row in rows.items()}


def _check_words(row: Row, method: str, code: str, problems: Diagnostics) -> None:
    """An EPC goes by its number, which a spreadsheet counts up as it fills cells."""
    found = re.fullmatch(r"[^:]*:(.*?)(\([×x][\d.,]+\))?", row.text("epc"), re.S)
    if not found or method not in EPC_METHODS or (words := fold(found[1])) == _labels(method).get(code):
        return
    at, remedy = row.at("epc"), "choose the EPC from the list again, or give only its number"
    if other := next((key for key, text in _labels(method).items() if text == words), None):
        raise refusal(
            Rule.AMBIGUOUS, at, f"this has the number of EPC {code}, but the words of {other}", remedy
        )
    if found[2] and code in _labels(method):
        cause = f"these are not the published words of EPC {code}, and only the number counts"
        problems.warning(Rule.AMBIGUOUS, at, cause, remedy)


def _assessed(row: Row, method: str, rated: dict[int, Rated], problems: Diagnostics) -> list[int]:
    """Of a task's rows, those of the assessment that the EPC belongs to."""
    methods = [name for name in EPC_METHODS if any(entry.method == name for entry in rated.values())]
    task, at = row.text("task"), row.at("epc")
    if not methods:
        cause = f"'{task}' has neither {' nor '.join(EPC_METHODS)} as its method, so this EPC changes nothing"
        problems.warning(Rule.FOREIGN_INPUT, at, cause, "choose the method in its row of ratings")
    elif method and method not in methods:
        cause = f"this is an EPC of {method}, but '{task}' is assessed by {methods[0]}, which has other EPCs"
        raise refusal(Rule.CONFLICTING_INPUTS, at, cause, f"choose one of {methods[0].upper()}'s")
    elif not method and len(methods) > 1:
        cause = f"'{task}' is assessed by both {' and '.join(methods)}"
        raise refusal(
            Rule.AMBIGUOUS, at, cause, f"write the method before the number, as in '{methods[0]} 3'"
        )
    return [number for number, entry in rated.items() if entry.method in ([method] if method else methods)]


def _merged(entry: Rated, given: list[tuple[Row, Epc]], names: Names) -> Rated:
    row, task = entry.row, entry.task
    cell = row.text("epcs")
    refers = bool(cell) and fold(cell) == fold(SEE_EPCS)
    if task is None or not (given or refers):
        return entry
    if entry.method not in EPC_METHODS:
        return entry._replace(row=row._replace(cells={c: v for c, v in row.cells.items() if c != "epcs"}))
    if not given:
        cause = f"epcs says '{cell}', but no sheet of EPCs has a row for this task"
        remedy = f"give the sheet '{EPC_SHEET}' with its rows, or clear the cell if the task has no EPCs"
        raise refusal(Rule.MISSING_INPUT, row.at("epcs"), cause, remedy)
    epcs: dict[str, tuple[Row, Epc]] = {}
    for epc_row, epc in given:
        first, earlier = epcs.setdefault(epc.code, (epc_row, epc))
        if first is not epc_row and (first.place.file == epc_row.place.file or earlier != epc):
            cause = f"{first.where(epc_row)} already gives this task EPC {epc.code}"
            raise refusal(Rule.DUPLICATE, epc_row.at("epc"), cause, "keep one of the rows")
    listed = {code: epc.proportion for code, (_, epc) in epcs.items()}
    text = "; ".join(f"{code}:{proportion!r}" for code, proportion in listed.items())
    if cell and not refers and not row.snapshot.has("epcs", cell.rstrip("; ")):
        typed = from_cell(row, COLUMNS["epcs"].feature or _RATIONALE, task, names)
        if typed and listed_epcs(typed) != listed:
            cause = f"epcs is '{typed}', but the task's EPC rows, from {given[0][0].where(row)}, say '{text}'"
            raise refusal(
                Rule.CONFLICTING_INPUTS, row.at("epcs"), cause, "clear the cell, or delete the rows"
            )
    # The model's own spelling of the same EPCs is no change.
    current = effective(task, METHODS[entry.method]) if own(task, EpcAssessment) else None
    if isinstance(current, EpcAssessment) and current.epcs and listed_epcs(current.epcs) == listed:
        text = current.epcs
    row = row._replace(
        cells={**row.cells, "epcs": text + ";"},
        columns={"epcs": 1, **row.columns},
        elsewhere={"epcs": given[0][0].at("epc")},
    )
    return entry._replace(row=row, epcs=tuple(epc for _, epc in epcs.values()))


class _Index:
    """Finds the rows of ratings that an EPC row names: by their ``task`` cell, id, or the end of a name."""

    def __init__(self, rated: list[Rated]) -> None:
        self._rated = rated
        self._by_task: dict[str, list[int]] = defaultdict(list)
        self._by_name: dict[str, list[int]] = defaultdict(list)
        self._suggestions = 5
        for number, entry in enumerate(rated):
            self._by_task[entry.row.text("task")].append(number)

    def find(self, row: Row) -> list[int]:
        name, at = row.text("task"), row.at("task")
        if not name:
            raise refusal(Rule.UNMATCHED_ROW, at, f"row {at.line} has no task", "choose one from the list")
        found = self._in_file(self._by_task.get(name, []), row) or self._named(name, row)
        if not found:
            self._suggestions -= 1
            near = suggest(name, filter(None, self._by_task)) if self._suggestions >= 0 else ""
            remedy = near if near.startswith("did") else "give the task a row of ratings, or delete this row"
            raise refusal(Rule.UNMATCHED_ROW, at, f"no row of ratings is for the task '{name}'", remedy)
        if len(tasks := {self._rated[number].task for number in found}) > 1:
            cause = f"'{name}' fits the rows of {len(tasks)} tasks"
            raise refusal(Rule.AMBIGUOUS, at, cause, "choose one from the list, or give its id")
        return found

    def _in_file(self, numbers: list[int], row: Row) -> list[int]:
        return [number for number in numbers if self._rated[number].row.place.file == row.place.file]

    def _named(self, name: str, row: Row) -> list[int]:
        for number, entry in enumerate(() if self._by_name else self._rated):
            parts = (entry.row.text("element") or entry.row.text("name")).split("::")
            endings = ("::".join(parts[start:]) for start in range(len(parts)))
            for key in {key.casefold() for key in (*endings, entry.row.text("id"), entry.row.text("task"))}:
                self._by_name[key].append(number)
        found = self._by_name.get(name.casefold(), [])
        found = [number for number in found if self._rated[number].row.text("name") == name] or found
        return self._in_file(found, row) or found
