"""Runs every analysis that a model calls for, on the model itself and on each design variant."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from contextlib import nullcontext
from importlib import import_module

from mbse_hra.analyses.automation import report_contradictions
from mbse_hra.analyses.options import Options
from mbse_hra.analyses.study import Study
from mbse_hra.foundation.collector import collector_paused
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, InputError
from mbse_hra.foundation.progress import Progress, silent
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Model
from mbse_hra.model.navigation import qualified_name
from mbse_hra.occurrences.expansion import Occurrences
from mbse_hra.occurrences.settings import Setting, apply_settings, variants

# Each analysis, with the family of stereotypes that calls for it. A later one may use an earlier one's
# results. The module is imported only when needed, and its ``analyze(study)`` is called.
_ANALYSES = (
    ("tasks", ("Assessment", "HumanTask")),
    ("procedures", ("ProcedureStatement", "Chance", "Outcome")),
    ("task_models", ("TaskModelStatement",)),
    ("hazards", ("HazardStatement",)),
    ("trees", ("TreeStatement",)),
)
# These make many objects, and keep nearly all of them.
_WITHOUT_GARBAGE = ("tasks", "trees")
_EVERY_ANALYSIS = frozenset(name for name, _ in _ANALYSES)
# A definition may leave to its usages what these errors ask for.
_UNFINISHED = (
    Rule.MISSING_INPUT,
    Rule.UNRESOLVED_REFERENCE,
    Rule.WRONG_ELEMENT,
    Rule.AMBIGUOUS,
    Rule.INVALID_STRUCTURE,
    Rule.OUT_OF_RANGE,
)


def run_study(
    model: Model,
    settings: Sequence[Setting],
    options: Options,
    diagnostics: Diagnostics,
    progress: Progress = silent,
    variant: str = "",
    only: Container[str] = _EVERY_ANALYSIS,
) -> Study:
    """Errors go to ``diagnostics``; after one, the results are incomplete and must not be used."""
    problems = Diagnostics()
    changed = apply_settings(model, settings, problems)
    try:
        with collector_paused():
            occurrences = Occurrences(changed, problems)
    except InputError as error:
        problems.extend(error.diagnostics)
        occurrences = Occurrences(Model(), problems)
    earlier: list[Diagnostic] = []
    while True:
        dropped = occurrences.dropped_names()
        found = Diagnostics(problem for problem in problems if problem.element not in dropped)
        study = Study(occurrences, options, found, progress, variant)
        if not found.errors:
            _analyze(study, only)
        unfinished = [error for error in found.errors if error.rule in _UNFINISHED]
        if not (unfinished and occurrences.drop_templates(error.element for error in unfinished)):
            break
        dropped = occurrences.dropped_names()
        earlier += (error for error in unfinished if error.element in dropped)
    diagnostics.extend(_once_each(study, earlier))
    study.diagnostics = diagnostics
    return study


def _analyze(study: Study, only: Container[str]) -> None:
    report_contradictions(study)
    used = {base.__name__ for stereotype in study.stereotypes for base in stereotype.__mro__}
    for module, families in _ANALYSES:
        if module in only and used.intersection(families):
            try:
                with collector_paused() if module in _WITHOUT_GARBAGE else nullcontext():
                    import_module(f"mbse_hra.analyses.{module}.analysis").analyze(study)
            except InputError as error:
                study.diagnostics.extend(error.diagnostics)
        study.after[module] = len(study.subjects()), tuple(study.diagnostics)
    study.add_named()


def _once_each(study: Study, earlier: Sequence[Diagnostic]) -> Iterator[Diagnostic]:
    """Says once what all occurrences of a declaration give. ``earlier`` are dropped templates' errors."""
    found = list(study.diagnostics)
    derived = (
        {qualified_name(element) for element in study.elements if element.is_derived} if found else set()
    )
    first = {_gist(said): said for said in reversed((*earlier, *found)) if said.element not in derived}
    for said in found:
        yield (
            first.setdefault(_gist(said), said)
            if said.element in derived or (said.severity == "error" and earlier)
            else said
        )
    if not study.diagnostics.errors:
        remedy = "nothing, if its usages are meant to settle this"
        for error in earlier:
            cause = f"a definition has no results of its own, though its usages do: {error.cause}"
            yield error._replace(severity="note", cause=cause, remedy=remedy)


def _gist(said: Diagnostic) -> tuple[object, ...]:
    return said.severity, said.rule, said.location, said.cause


def run_all(
    model: Model,
    settings: Sequence[Setting],
    options: Options,
    diagnostics: Diagnostics,
    progress: Progress = silent,
) -> list[Study]:
    """The model's own study, then each variant's. A variant's settings win over ``settings``."""
    studies = [run_study(model, settings, options, diagnostics, progress)]
    for name, changes in variants(model, diagnostics).items():
        if not diagnostics.errors:
            studies.append(run_study(model, [*settings, *changes], options, diagnostics, progress, name))
    return studies
