"""Whether a study is sound enough to be written into a model. It need not be finished."""

from __future__ import annotations

from collections.abc import Iterator
from math import isclose

from mbse_hra.analyses.limits import judge
from mbse_hra.analyses.options import Options
from mbse_hra.analyses.run import run_all, run_study
from mbse_hra.api.loading import Project
from mbse_hra.exchange.study.difference import Difference
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.navigation import qualified_name
from mbse_hra.model.results import Result
from mbse_hra.sysml.graph import Graph

# More input or another model may settle these, without anything in the study being wrong.
_UNFINISHED = (Rule.MISSING_INPUT, Rule.MISSING_FILE, Rule.UNSUPPORTED, Rule.BUDGET_EXCEEDED, Rule.TOO_LARGE)


def check_storable(
    stored: hra.Model, studied: Project, changes: Difference, options: Options, diagnostics: Diagnostics
) -> list[Result] | None:
    """A rating that changes must be computable, and the rest must bring no error that the model lacks.

    Gives the results under the study, if it is more than ratings and can be analysed.
    """
    stated = [(change.target.id, change.stereotype) for change in changes.applications]
    stated += ((e.id, a.name) for e in Graph(changes.additions).walk() for a in e.annotations)
    rated = {key for key, stereotype in stated if _is_rating(stereotype)}
    if rated:
        _check_tasks(studied.model, rated, options, diagnostics)
    if diagnostics.errors or all(_is_rating(stereotype) for _, stereotype in stated):
        return None
    results, errors = _analysed(studied.model, options)
    files = set(map(str, studied.study_files))
    old = set(map(_gist, _analysed(stored, options)[1])) if errors else set()
    for error in errors:
        if _gist(error) in old and not (error.location and error.location.file in files):
            continue
        if error.rule in _UNFINISHED:
            error = error._replace(severity="warning", cause=f"`analyze` cannot run yet: {error.cause}")
        diagnostics.extend([error])
    return None if errors else results


def changed_results(expected: list[Result], edited: hra.Model, options: Options) -> Iterator[str]:
    """Each as a clause. The elements of a study have other ids once they are written, so names count."""
    found, errors = _analysed(edited, options)
    yield from (error.cause for error in errors)
    if len(found) != len(expected):
        yield f"it has {len(found)} results, not {len(expected)}"
        return
    for old, new in zip(sorted(expected, key=_order), sorted(found, key=_order), strict=True):
        # Another order of the elements may round, bound or sample a value differently.
        is_within = old.lower is not None and old.upper is not None and old.lower <= new.value <= old.upper
        if not (is_within or isclose(old.value, new.value, rel_tol=1e-9)):
            yield f"the {old.measure} of '{old.name}' is {new.value}, not {old.value}"


def _order(result: Result) -> tuple[str, str, str, float]:
    return result.variant or "", result.name, result.measure, result.value


def _is_rating(stereotype: str) -> bool:
    return issubclass(getattr(hra, stereotype), hra.Assessment | hra.HumanTask)


def _check_tasks(model: hra.Model, changed: set[str], options: Options, diagnostics: Diagnostics) -> None:
    found = Diagnostics()
    study = run_study(model, (), options, found, only=["tasks"])
    heirs = (e for e in study.elements if any(holder.id in changed for holder in study.occurrences.kinds(e)))
    # A cell in error was left out, and would now be reported as missing.
    reported = set(map(qualified_name, heirs)).difference(error.element for error in diagnostics.errors)
    diagnostics.extend(d for d in found if d.element in reported or (d.severity == "error" and not d.element))


def _analysed(model: hra.Model, options: Options) -> tuple[list[Result], list[Diagnostic]]:
    found = Diagnostics()
    studies = run_all(model, (), options, found)
    for study in () if found.errors else studies:
        study.shared(judge)
    return [result for study in studies for result in study.results], list(found.errors)


def _gist(error: Diagnostic) -> tuple[object, ...]:
    return error.rule, error.element, error.cause
