"""Tells the steps that a machine carries out from those that a person may."""

from __future__ import annotations

from collections.abc import Iterable

from mbse_hra.analyses.study import Study
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import info, own
from mbse_hra.model.classes import Action, Activity, Automated, Element, Human, HumanTask
from mbse_hra.model.navigation import label, owners, qualified_name


def is_automated(study: Study, step: Element, around: Iterable[Element] | None = None) -> bool:
    """The nearest statement wins: the step's, its performers', its definition's, and so on outwards.

    Only the nearest performers are asked, and all of them must be automated.
    """
    if not study.has(Automated):
        return False
    has_performer = False
    for holder in (step, *(owners(step) if around is None else around)):
        if not isinstance(holder, Action | Activity) and holder is not step:
            break
        said = [_said(study, holder, inherited=False)]
        if holder.performers and not has_performer:
            has_performer, each = True, {_said(study, one) for one in holder.performers}
            said.append(False if False in each else None if None in each else True)
        if found := [answer for answer in (*said, _said(study, holder)) if answer is not None]:
            return found[0]
    return False


def _said(study: Study, element: Element, inherited: bool = True) -> bool | None:
    occurrences = study.occurrences
    kinds = [*occurrences.kinds(element), *occurrences.kinds(occurrences.canonical(element))]
    for kind in kinds if inherited else kinds[:1]:
        if occurrences.states(kind, Human) or occurrences.states(kind, HumanTask):
            return False
        if occurrences.states(kind, Automated):
            return True
    return None


def report_contradictions(study: Study) -> None:
    for element in study.elements if study.has(Automated) else ():
        if (stated := own(element, Automated)) and study.occurrences.states(element, Automated):
            for kind in (kind for kind in (Human, HumanTask) if study.occurrences.states(element, kind)):
                cause = f"'{label(element)}' is both {info(kind()).name} and Automated"
                at, name = stated.location or element.location, qualified_name(element)
                study.diagnostics.error(Rule.CONFLICTING_INPUTS, at, cause, "keep one", name)
