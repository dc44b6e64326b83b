"""Finds what people do that no assessment accounts for."""

from __future__ import annotations

from mbse_hra.analyses.automation import is_automated
from mbse_hra.analyses.study import Study
from mbse_hra.foundation.graphs import reachable
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Action, Activity, Element
from mbse_hra.model.navigation import walk

_ACCOUNTS = (hra.Assessment, hra.TaskModelStatement, hra.Chance, hra.HazardResponse, hra.Procedure)


def unassessed(study: Study) -> list[Element]:
    """The smallest such steps, as declared, in model order. Procedures and task models see to theirs."""
    occurrences = study.occurrences
    behaviours: list[Element] = [
        element for element in study.elements if isinstance(element, Action | Activity)
    ]

    def steps(element: Element) -> list[Element]:
        if occurrences.is_reference(element):
            return occurrences.referents(element)
        return [member for member in occurrences.members(element) if isinstance(member, Action)]

    def still_human(step: Element) -> list[Element]:
        inner = () if is_automated(study, step) and not step.children else steps(step)
        return [s for s in inner if not _is_accounted_for(s) and (not s.performers or _by_person(s))]

    inside_others = reachable(filter(_is_accounted_for, behaviours), steps)
    # A definition's own steps are reached through its calls; it is a task itself only if it has none.
    starts = (
        step
        for step in behaviours
        if step not in inside_others
        and (_by_person(step) or own(step, hra.HumanTask))
        and not occurrences.is_type(step)
        and not (occurrences.template(step) and occurrences.is_superseded(step))
    )
    leaves = (step for step in reachable(starts, still_human) if not steps(step) and not _only_assigns(step))
    found = {occurrences.declaration(step) for step in leaves if not is_automated(study, step)}
    return [occurrence for step in walk(study.model) if (occurrence := occurrences.occurrence(step)) in found]


def _is_accounted_for(step: Element) -> bool:
    return any(isinstance(annotation, _ACCOUNTS) for annotation in step.annotations)


def _by_person(step: Element) -> bool:
    return any(own(performer, hra.Human) for performer in step.performers)


def _only_assigns(step: Element) -> bool:
    """Such an action keeps the model's books, whoever performs the activity."""
    return isinstance(step, Action) and "=" in step.effect and not own(step, hra.HumanTask)
