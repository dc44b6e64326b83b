"""Which declarations are activities that can be solved on their own."""

from __future__ import annotations

from collections.abc import Container, Iterator

from mbse_hra.foundation.graphs import reachable
from mbse_hra.model.classes import Action, Activity, Element, Model, Partition
from mbse_hra.model.inheritance import lineage, parents
from mbse_hra.model.navigation import walk


def holds_steps(element: Element) -> bool:
    """Whether it has an action of its own, or, as an activity, inherits one."""
    return called(element) is not None if isinstance(element, Activity) else bool(_own_steps(element))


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
    return next(filter(_own_steps, lineage(element)), None)


def inheriting(activity: Element) -> Iterator[tuple[Element, Element]]:
    """Among it and all that it calls, each activity that inherits steps, with where they come from."""
    for each in reachable([activity], lambda element: (*_own_steps(element), *parents(element))):
        if isinstance(each, Activity) and each.generals:
            yield from ((each, general) for general in lineage(each)[1:] if _own_steps(general))


def _own_steps(element: Element) -> list[Element]:
    """A collection that nothing fills is no step."""
    lanes = reachable([element], lambda holder: (c for c in holder.children if isinstance(c, Partition)))
    actions = (child for lane in lanes for child in lane.children if isinstance(child, Action))
    return [action for action in actions if action.multiplicity not in ("*", "0")]
