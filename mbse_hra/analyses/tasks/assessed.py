"""Which occurrences are tasks."""

from __future__ import annotations

from mbse_hra.model.annotations import all_own
from mbse_hra.model.classes import Action, Activity, Assessment, Element, Node


def assessments(element: Element) -> list[Assessment]:
    """Empty unless it is a step or a behaviour that is assessed."""
    is_step = element.annotations and isinstance(element, Action | Activity | Node)
    return all_own(element, Assessment) if is_step else []
