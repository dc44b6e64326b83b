"""Finds the results that a user names."""

from __future__ import annotations

from mbse_hra.analyses.study import Study
from mbse_hra.foundation.diagnostics import refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.navigation import NameIndex, qualified_name
from mbse_hra.model.results import Result


def results_named(name: str, study: Study) -> list[Result]:
    """The results of one element, or of a behaviour's calls; or the result with that id."""
    results, occurrences = study.results, study.occurrences
    subjects = NameIndex({result.subject.id: result.subject for result in results}.values())
    if subjects.matches(name):
        subject = subjects.find(name)
        return [result for result in results if result.subject.id == subject.id]
    if found := [result for result in results if result.id == name]:
        return found
    others = NameIndex(study.elements)
    if not others.matches(name):
        subjects.find(name, what="element with a result")
    element = others.find(name)
    shared = list(study.results_of(occurrences.canonical(element)))
    if found := shared or [result for result in results if occurrences.is_a(result.subject, element)]:
        return found
    remedy = "assess it, or name one of the elements that `analyze` lists"
    raise refusal(Rule.USAGE, element.location, f"'{qualified_name(element)}' has no result", remedy)
