"""Solves any activity as drawn, with an assumption in the place of each rating or answer that it lacks."""

from __future__ import annotations

from typing import NamedTuple

from mbse_hra.analyses.procedures.analysis import results_of
from mbse_hra.analyses.procedures.description import describe
from mbse_hra.analyses.procedures.steps import Findings
from mbse_hra.analyses.procedures.unused_input import report_idle_inputs, report_own_strays
from mbse_hra.analyses.study import Study
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, InputError
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Element, Procedure
from mbse_hra.model.results import Result


class Screened(NamedTuple):
    result: Result | None
    """Its ``details`` have ``readings``, ``assumptions`` and ``questions``. None if it cannot be solved."""
    diagnostics: list[Diagnostic]
    """The errors say why there is no result."""


def screen_activity(study: Study, activity: Element, hep: float) -> Screened:
    """``activity`` is an occurrence. The study gains neither the result nor the diagnostics."""
    first = _attempt(study, activity, Findings(study, hep))
    if first.result:
        return first
    # Variables are often changed in ways that cannot be read, and then guards contradict each other.
    errors = [found for found in first.diagnostics if found.severity == "error"]
    findings = Findings(study, hep, without_guards=True)
    for error in errors[:1]:
        text = f"Guards on variables are only labels, since with them {error.cause}."
        findings.assumption(activity, "guards_as_labels", text)
    second = _attempt(study, activity, findings)
    return second if second.result else first


def _attempt(study: Study, activity: Element, findings: Findings) -> Screened:
    kept, study.diagnostics = study.diagnostics, Diagnostics()
    found, results = study.diagnostics, []
    try:
        description = describe(study, activity, own(activity, Procedure) or Procedure(), (), findings)
        if description:
            report_own_strays(study, description)
            report_idle_inputs(study, description)
            results = results_of(study, description)
    except InputError as error:
        found.extend(error.diagnostics)
    finally:
        study.diagnostics = kept
    return Screened(results[0] if results else None, list(found))
