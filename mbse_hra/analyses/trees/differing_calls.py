"""Warns where a tree takes the result of a whole definition, while its calls or usages differ from it."""

from __future__ import annotations

from collections import Counter
from math import isclose

from mbse_hra.analyses.outcomes import homes
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.trees.forest import Forest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import own, tags
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import label, qualified_name


def warn_of_differing_calls(forest: Forest) -> None:
    study, occurrences = forest.study, forest.study.occurrences
    linked = {_whole(source) for source in forest.faults.sources.values()}
    named = {e for e in linked if not e.is_derived and occurrences.is_type(e)}
    for call in study.elements if named else ():
        if not isinstance(call, hra.Action | hra.Part) or occurrences.is_reference(call):
            continue
        for kind in occurrences.kinds(call):
            if kind in named and _differs(study, call, kind):
                named.remove(kind)
                cause = f"a tree counts '{label(kind)}' as it is defined, but {qualified_name(call)} differs"
                forest.structure.warning(Rule.AMBIGUOUS, kind, cause, "if that one is meant, link to it")


def _whole(source: Element) -> Element:
    """For an outcome, its procedure."""
    around = homes(source) if own(source, hra.Outcome) else ()
    return next((home for home in around if own(home, hra.Procedure)), source)


def _differs(study: Study, call: Element, definition: Element) -> bool:
    theirs, defined = study.main_result(call), study.main_result(definition)
    if theirs and defined:
        return not isclose(theirs.value, defined.value, rel_tol=1e-9)
    # A call inside a procedure has no result of its own.
    return _inputs(study, call) != _inputs(study, definition)


def _inputs(study: Study, holder: Element) -> Counter[object]:
    found: Counter[object] = Counter()
    for element in (holder, *study.occurrences.inside(holder)):
        if own(element, hra.Outcome):
            continue
        if element is not holder and (result := study.main_result(element)):
            found[label(element), result.value] += 1
        elif isinstance(element, hra.Attribute):
            found[label(element), element.value] += 1
        for stated in element.annotations:
            if isinstance(stated, hra.Chance | hra.Repetition):
                found.update(
                    (label(element), *t) for t in tags(stated).items() if isinstance(t[1], int | float)
                )
    return found
