"""Tells whether an id that only counts a namesake's position still means the same element."""

from __future__ import annotations

import hashlib
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from mbse_hra.sysml.graph import FLOWS, Element

_POSITION = re.compile(r"#\d+(::|$)")


class Marks:
    def __init__(self, elements: Iterable[Element], name: Callable[[Element], str]) -> None:
        self._name = name
        self._flows: dict[Element, list[Element]] = defaultdict(list)
        for flow in (element for element in elements if element.kind in FLOWS):
            for end in (*flow.sources, *flow.targets):
                self._flows[end].append(flow)

    def of(self, element: Element, namesakes: Sequence[Element]) -> str:
        """A digest of its neighbours and the number of its namesakes; empty where its id can be trusted."""
        if not any(_POSITION.search(other.id) for other in (element, *namesakes)):
            return ""
        said = (
            len(namesakes),
            [self._surroundings(e) for e in (element, *element.sources, *element.targets)],
        )
        said_of_owner = self._surroundings(element.owner) if element.owner else None
        return hashlib.sha256(ascii((said, said_of_owner)).encode()).hexdigest()[:6]

    def _surroundings(self, element: Element) -> object:
        flows = (
            (element in flow.sources, flow.guard, [*map(self._name, (*flow.sources, *flow.targets))])
            for flow in self._flows.get(element, ())
        )
        return element.definition.name if element.definition else "", element.guard, sorted(flows)
