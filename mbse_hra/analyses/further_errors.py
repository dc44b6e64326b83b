"""Looks past errors in annotations, so that one run reports the missing inputs of other tasks too."""

from __future__ import annotations

from mbse_hra.analyses.options import Options
from mbse_hra.analyses.run import run_study
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Context, Model
from mbse_hra.model.navigation import qualified_name


def further_errors(model: Model, known: Diagnostics) -> list[Diagnostic]:
    """Errors in the tasks of a partly bound model, less those that may only follow from ``known``."""
    broken = {error.element for error in known.errors}
    found = Diagnostics()
    study = run_study(model, (), Options(), found, only=["tasks"])
    kinds = study.occurrences.kinds
    affected = [e for e in study.elements if any(qualified_name(holder) in broken for holder in kinds(e))]
    names = set(map(qualified_name, affected))
    # An unknown code may stand in a catalogue, which loading does not know of.
    unsure = {Rule.UNKNOWN_VALUE}
    if any(own(element, Context) for element in affected):
        unsure.add(Rule.MISSING_INPUT)
    return [e for e in found.errors if e.element and e.element not in names and e.rule not in unsure]
