"""Solves every activity of a model as it stands. What is wrong with one does not stop the others."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from mbse_hra.analyses.automation import report_contradictions
from mbse_hra.analyses.options import Options
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.tasks import analysis as task_analysis
from mbse_hra.analyses.tasks.assessed import assessments
from mbse_hra.analyses.tasks.tasks import Tasks
from mbse_hra.foundation.collector import collector_paused
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, InputError
from mbse_hra.foundation.progress import Progress
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Element, Model
from mbse_hra.model.navigation import label, owners, performers, qualified_name
from mbse_hra.model.results import Input, Result
from mbse_hra.occurrences.expansion import Occurrences

METHOD = "screening"
_BASES = {"task": "rated", "check": "rated", "automated": "automated", "not_rated": "screening HEP"}
# Any rating or guard may rest on one of these, wherever it stands.
_SHARED = (hra.Context, hra.Parameter, hra.Period, hra.Defect, hra.IntegerRange)


class Unsolved(NamedTuple):
    activity: Element
    errors: Sequence[Diagnostic]

    @property
    def warning(self) -> Diagnostic:
        first, more = self.errors[0], len(self.errors) - 1
        cause = f"'{label(self.activity)}' has no figure: {first.cause}" + f" (and {more} more)" * bool(more)
        at = first.location or self.activity.location
        return Diagnostic("warning", first.rule, at, cause, first.remedy, qualified_name(self.activity))


def bases(details: Mapping[str, Any]) -> dict[str, str]:
    """By the id of each node that counts as a step, what its probability of error rests on."""
    assigning = {item["element_id"] for item in details["readings"] if item["kind"] == "bookkeeping"}
    return {
        node["id"]: "only assigns" if node["element_id"] in assigning else _BASES[node["kind"]]
        for node in details["nodes"]
        if node["kind"] in _BASES
    }


class Screener:
    """``errors`` are those found in reading the model. Each stops only the activities that it may bear on."""

    def __init__(
        self, model: Model, hep: Input, options: Options, errors: Sequence[Diagnostic], progress: Progress
    ) -> None:
        self._model, self._hep, self._options, self._progress = model, hep, options, progress
        self._errors = errors
        self.diagnostics = Diagnostics()
        """Warnings and notes, less those that say why an activity has no figure."""

    def screen(self, chosen: Sequence[Element]) -> Iterator[Result | Unsolved]:
        """Raises ``InputError`` for an error that is no one element's, such as a damaged catalogue."""
        if not chosen:
            return
        structural, rating = Diagnostics(self._errors), Diagnostics()
        try:
            with collector_paused():
                occurrences = Occurrences(self._model, structural, set(chosen))
        except InputError as error:
            # Together they are past a limit on size. If the model is so without them, this raises again.
            Occurrences(self._model, Diagnostics())
            if len(chosen) == 1:
                yield Unsolved(chosen[0], error.diagnostics)
            else:
                yield from self.screen(chosen[: len(chosen) // 2])
                yield from self.screen(chosen[len(chosen) // 2 :])
            return
        study = Study(occurrences, self._options, rating, self._progress)
        # A study reports each bad rating once, so they are gathered before any activity asks for one.
        task_analysis.analyze(study)
        report_contradictions(Study(occurrences, diagnostics=structural))
        if general := [error for error in (*structural.errors, *rating.errors) if not error.element]:
            raise InputError(general)
        blamed: set[Diagnostic] = set()
        for done, declared in enumerate(chosen):
            self._progress(f"Screening '{label(declared)}'", done / len(chosen))
            activity = occurrences.occurrence(declared)
            result, found = self._solved(study, activity)
            result = result and self._marked(result)
            errors = _bearing_on(study, activity, structural.errors, rating.errors)
            errors += [d for d in found if d.severity == "error" and d not in errors]
            blamed.update(errors)
            if result and not errors:
                self.diagnostics.extend(found)
                yield result
            else:
                yield Unsolved(activity, errors or self._afresh(study, activity))
        rest = (d for d in (*structural, *rating) if d not in blamed)
        self.diagnostics.extend(d._replace(severity="warning") if d.severity == "error" else d for d in rest)

    def _afresh(self, study: Study, activity: Element) -> list[Diagnostic]:
        """The errors that were reported for an earlier activity, and so not again."""
        fresh = Study(study.occurrences, self._options)
        found = [*self._solved(fresh, activity)[1], *fresh.diagnostics]
        return [d for d in found if d.severity == "error"]

    def _solved(self, study: Study, activity: Element) -> tuple[Result | None, list[Diagnostic]]:
        from mbse_hra.analyses.procedures.screened import screen_activity

        if assessments(activity):
            task = study.shared(Tasks).result(activity)
            return task and _as_one_step(task, activity), []
        if own(activity, hra.TaskActivity) or own(activity, hra.TaskModel):
            cause, remedy = "it is part of a task model, and no flowchart", "run `mbse-hra analyze`"
            return None, [Diagnostic("error", Rule.UNSUPPORTED, activity.location, cause, remedy)]
        return screen_activity(study, activity, float(self._hep.value))

    def _marked(self, result: Result) -> Result:
        details: dict[str, Any] = dict(result.details)
        steps = bases(details).values()
        details["screening_hep"], details["steps"] = self._hep.value, len(steps)
        details["rated_steps"] = sum(basis in ("rated", "automated") for basis in steps)
        return replace(result, method=METHOD, details=details, inputs=[self._hep, *result.inputs])


def _reading(element: Element, kind: str, how: str) -> dict[str, str]:
    name = label(element)
    return {"element_id": element.id, "name": name, "kind": kind, "text": f"'{name}' {how}."}


def _as_one_step(task: Result, activity: Element) -> Result:
    name = label(activity)
    node = {"id": name, "element_id": activity.id, "name": name, "kind": "task", "parent": None}
    details = {
        "nodes": [node | {"hep": task.value, "visits": 1.0, "improvement": task.value}],
        "readings": [_reading(activity, "rated_whole", "is rated as a whole, so it counts as one step")],
        **{key: [] for key in ("edges", "loops", "assumptions", "questions")},
    }
    measure = "eventual_error"
    return replace(task, subject=activity, kind="procedure", measure=measure, details=details)


def _bearing_on(
    study: Study, activity: Element, structural: Sequence[Diagnostic], rating: Sequence[Diagnostic]
) -> list[Diagnostic]:
    """A rating's error is one occurrence's. Any other holds for all that rests on its element."""
    if not (structural or rating):
        return []
    inside = [activity, *study.occurrences.inside(activity)]
    around = [*inside, *(performer for element in inside for performer in performers(element))]
    kinds = {kind for element in around for kind in (element, *study.occurrences.kinds(element))}
    near = _names(kinds.union(*map(owners, kinds)))
    is_annotated = any(element.annotations for element in inside)
    near |= study.shared(_shared_names) if is_annotated else set()
    steps = _names(inside)
    return [*(e for e in structural if e.element in near), *(e for e in rating if e.element in steps)]


def _shared_names(study: Study) -> set[str]:
    return _names(e for e in study.elements if any(isinstance(a, _SHARED) for a in e.annotations))


def _names(elements: Iterable[Element]) -> set[str]:
    return set(map(qualified_name, elements))
