"""Which declarations are activities that can be solved on their own."""

from __future__ import annotations

from collections.abc import Container

from mbse_hra.foundation.graphs import reachable
from mbse_hra.model.classes import Action, Activity, Element, Model, Partition
from mbse_hra.model.inheritance import lineage
from mbse_hra.model.navigation import walk


def holds_steps(element: Element) -> bool:
    """Whether it has an action of its own, or, as an activity, inherits one."""
    return called(element) is not None if isinstance(element, Activity) else _owns_steps(element)


def activities(model: Model, others: Container[str]) -> list[Element]:
    """Every activity, and each action usage that holds steps, less the bodies of branches and loops.

    ``others`` has the ids of what only looks like one: in SysML v1, operations and structured nodes.
    """

    def is_usage(element: Element) -> bool:
        is_body = not element.name and isinstance(element.owner, Activity | Action)
        return isinstance(element, Action) and not is_body and holds_steps(element)

    return [e for e in walk(model) if e.id not in others and (isinstance(e, Activity) or is_usage(e))]


def called(element: Element) -> Element | None:
    """Whose steps it runs: its own, or those of the nearest that it calls or redefines."""
    return next(filter(_owns_steps, lineage(element)), None)


def _owns_steps(element: Element) -> bool:
    lanes = reachable([element], lambda holder: (c for c in holder.children if isinstance(c, Partition)))
    return any(isinstance(child, Action) for lane in lanes for child in lane.children)
