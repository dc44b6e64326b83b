"""Enterprise Architect lets a flow join whole activities. Each of those is read as a step."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from mbse_hra.sysml.graph import Element, Kind
from mbse_hra.sysml.xmi.elements import add_gap

_BEHAVIOURS = (Kind.ACTIVITY, Kind.ACTION)


def make_steps(flows: list[Element]) -> list[Element]:
    """Makes an action of each activity at a flow's end, and returns them.

    The export leaves them and their flows in the package, so they join the activity of the other nodes.
    """
    steps = {end: None for flow in flows for end in _ends(flow) if end.metaclass == "Activity"}
    if not steps:
        return []
    for step in steps:
        step.kind = Kind.ACTION
    moved: dict[Element, Element] = {}
    for diagram in _connected(flows):
        drawn = [element for element in diagram if element in steps]
        holders = (element.owner for element in diagram if element not in steps)
        homes = {
            holder: None
            for holder in holders
            if holder is not None and holder.kind in _BEHAVIOURS and holder not in diagram
        }
        if len(homes) > 1:
            for step in drawn:
                add_gap(step, "flows of several activities lead to it or from it")
        if drawn and (home := next((h for h in homes if diagram.keys().isdisjoint(_outwards(h))), None)):
            for element in diagram:
                if element.owner is not None and (element in steps or element.owner.kind not in _BEHAVIOURS):
                    moved.setdefault(element, element.owner)
                    element.owner = home
    for owner in set(moved.values()):
        owner.children = [child for child in owner.children if child not in moved]
    for element in moved:
        assert element.owner is not None
        element.owner.children.append(element)
    return list(steps)


def _ends(flow: Element) -> tuple[Element, ...]:
    return (*flow.sources, *flow.targets)


def _outwards(element: Element | None) -> Iterator[Element]:
    while element is not None:
        yield element
        element = element.owner


def _connected(flows: list[Element]) -> Iterator[dict[Element, None]]:
    """Each group of flows and ends that hang together."""
    touching: dict[Element, list[Element]] = defaultdict(list)
    for flow in flows:
        for end in _ends(flow):
            touching[end].append(flow)
    seen: set[Element] = set()
    for first in flows:
        group = [] if first in seen else [first]
        seen.add(first)
        for element in group:
            for other in (*_ends(element), *touching.get(element, ())):
                if other not in seen:
                    seen.add(other)
                    group.append(other)
        if group:
            yield dict.fromkeys(group)
