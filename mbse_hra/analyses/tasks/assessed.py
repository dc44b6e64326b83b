"""Which occurrences are tasks."""

from __future__ import annotations

from mbse_hra.model.annotations import all_own, own
from mbse_hra.model.classes import Action, Activity, Assessment, BasicEvent, Element, Node

_STEPS = (Action, Activity, Node)


def assessments(element: Element) -> list[Assessment]:
    """Empty unless it is a step, a behaviour or a human failure event that is assessed."""
    if not element.annotations:
        return []
    found = all_own(element, Assessment)
    if not found or isinstance(element, _STEPS):
        return found
    # A part that is typed by an assessed behaviour only stands for the calls of that.
    givers = (origin.element for assessment in found for origin in assessment.origins.values())
    is_event = own(element, BasicEvent) and not any(isinstance(e, Action | Activity) for e in givers)
    return found if is_event else []
