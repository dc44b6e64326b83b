"""Whether a study is sound enough to be written into a model. It need not be finished."""

from __future__ import annotations

from mbse_hra.analyses.limits import judge
from mbse_hra.analyses.options import Options
from mbse_hra.analyses.run import run_all, run_study
from mbse_hra.api.loading import Project
from mbse_hra.exchange.study.difference import Difference
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.navigation import qualified_name
from mbse_hra.sysml.graph import Graph

# More input or another model may settle these, without anything in the study being wrong.
_UNFINISHED = (Rule.MISSING_INPUT, Rule.MISSING_FILE, Rule.UNSUPPORTED, Rule.BUDGET_EXCEEDED, Rule.TOO_LARGE)


def check_storable(
    stored: hra.Model, studied: Project, changes: Difference, options: Options, diagnostics: Diagnostics
) -> None:
    """A rating that changes must be computable, and the rest must bring no error that the model lacks."""
    stated = [(change.target.id, change.stereotype) for change in changes.applications]
    stated += ((e.id, a.name) for e in Graph(changes.additions).walk() for a in e.annotations)
    rated = {key for key, stereotype in stated if _is_rating(stereotype)}
    if rated:
        _check_tasks(studied.model, rated, options, diagnostics)
    if diagnostics.errors or all(_is_rating(stereotype) for _, stereotype in stated):
        return
    errors = _errors(studied.model, options)
    files = set(map(str, studied.study_files))
    old = set(map(_gist, _errors(stored, options))) if errors else set()
    for error in errors:
        if _gist(error) in old and not (error.location and error.location.file in files):
            continue
        if error.rule in _UNFINISHED:
            error = error._replace(severity="warning", cause=f"`analyze` cannot run yet: {error.cause}")
        diagnostics.extend([error])


def _is_rating(stereotype: str) -> bool:
    return issubclass(getattr(hra, stereotype), hra.Assessment | hra.HumanTask)


def _check_tasks(model: hra.Model, changed: set[str], options: Options, diagnostics: Diagnostics) -> None:
    found = Diagnostics()
    study = run_study(model, (), options, found, only=["tasks"])
    heirs = (e for e in study.elements if any(holder.id in changed for holder in study.occurrences.kinds(e)))
    # A cell in error was left out, and would now be reported as missing.
    reported = set(map(qualified_name, heirs)).difference(error.element for error in diagnostics.errors)
    diagnostics.extend(d for d in found if d.element in reported or (d.severity == "error" and not d.element))


def _errors(model: hra.Model, options: Options) -> list[Diagnostic]:
    found = Diagnostics()
    studies = run_all(model, (), options, found)
    for study in () if found.errors else studies:
        study.shared(judge)
    return list(found.errors)


def _gist(error: Diagnostic) -> tuple[object, ...]:
    return error.rule, error.element, error.cause
