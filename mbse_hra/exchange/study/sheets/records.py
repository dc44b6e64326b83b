"""What a row remembers of the model as it was when the sheet was written.

That tells an edited cell from one that the model has moved on from, and an element from a namesake that has
taken its place: in SysML v2, the ids of namesakes and of unnamed elements only count their position.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from mbse_hra.exchange.study.names import ModelNames
from mbse_hra.exchange.worksheet.cells import digest
from mbse_hra.foundation.graphs import reachable
from mbse_hra.sysml.graph import Element, Kind

Record = dict[str, str]
"""By column, a digest of the model's own value; by ``place``, an element's ``Landmarks.mark``."""

ELSEWHERE = "-"
"""For a cell that is blank because another sheet shows its value."""
SUBJECT, NAMED, NEAR = "@", "@name", "@near"
_FLOWS = (Kind.CONTROL_FLOW, Kind.OBJECT_FLOW, Kind.TRANSITION, Kind.DEPENDENCY, Kind.SATISFY)
_CONTROL = (Kind.INITIAL, Kind.FINAL, Kind.FLOW_FINAL, Kind.MERGE, Kind.FORK, Kind.JOIN)
_DEEPEST = 6
_UNIQUE = "u"


def place(element: Element) -> str:
    """Where a record keeps the mark of an element that one of the row's cells names."""
    return f"@{digest(element.id)}"


def listed(column: str) -> str:
    """Where a record keeps the digests of the names that the model itself listed in that cell."""
    return f"@{column}"


def studied(column: str) -> str:
    """Where a record keeps the digest of what a study, and not the model, put into that cell."""
    return f"@study.{column}"


def write_record(record: Record) -> str:
    return " ".join(f"{name}={value}" for name, value in record.items()).replace("@", "_")


def read_record(text: str) -> Record:
    entries = (entry.partition("=") for entry in text.split())
    return {"@" + name[1:] if name.startswith("_") else name: value for name, _, value in entries}


class Landmarks:
    """Tells namesakes apart by their neighbours."""

    def __init__(self, names: ModelNames) -> None:
        self._names = names
        self._views: dict[tuple[Element, int], str] = {}
        self._alike: dict[tuple[object, int], dict[str, list[Element]]] = {}

    @cached_property
    def _namesakes(self) -> dict[object, list[Element]]:
        found = defaultdict(list)
        for element in self._names.elements:
            found[self._group(element)].append(element)
        return dict(found)

    @cached_property
    def _flows(self) -> dict[Element, list[Element]]:
        found = defaultdict(list)
        for flow in (element for element in self._names.elements if element.kind in _FLOWS[:3]):
            for end in (*flow.sources, *flow.targets):
                found[end].append(flow)
        return dict(found)

    def _group(self, element: Element) -> object:
        return self._names.segments(element)

    def needs_mark(self, element: Element) -> bool:
        return not element.name or len(self._namesakes.get(self._group(element), ())) > 1

    def steps_beside(self, node: Element, side: str) -> list[str]:
        """The nearest named nodes among the ``sources`` or ``targets`` of its flows, and of theirs."""

        def onward(element: Element) -> list[Element]:
            flows = self._flows.get(element, ()) if element is node or not element.name else ()
            return [end for flow in flows for end in getattr(flow, side) if end is not element]

        found = (other for other in reachable([node], onward) if other is not node and other.name)
        return list(dict.fromkeys(self._names.segments(other)[-1] for other in found))

    def mark(self, element: Element) -> str:
        """How far one must look to tell it from its namesakes, how many still look alike, and the view."""
        for depth in range(0 if element.kind in _FLOWS else 1, _DEEPEST + 1):
            view = self._view(element, depth)
            if (count := len(self._matching(element, depth).get(view, ()))) == 1:
                break
        return f"{depth}.{count if self.needs_mark(element) else _UNIQUE}.{view}"

    def fits(self, element: Element, mark: str) -> bool:
        _, count, _ = (*mark.split("."), "", "")[:3]
        if count == _UNIQUE and not self.needs_mark(element):
            return True
        found = self.bearers(element, mark)
        return element in found and str(len(found)) == count.replace(_UNIQUE, "1")

    def bearers(self, element: Element, mark: str) -> list[Element]:
        """Those among it and its namesakes that have the neighbours which the mark describes."""
        depth, _, view = (*mark.split("."), "", "")[:3]
        if depth not in map(str, range(_DEEPEST + 1)):
            return []
        return self._matching(element, int(depth)).get(view, [])

    def _matching(self, element: Element, depth: int) -> dict[str, list[Element]]:
        group = self._group(element)
        if (group, depth) not in self._alike:
            alike = self._alike[group, depth] = {}
            for namesake in self._namesakes.get(group, ()):
                alike.setdefault(self._view(namesake, depth), []).append(namesake)
        return self._alike[group, depth]

    def _view(self, element: Element, depth: int) -> str:
        if (element, depth) not in self._views:
            if depth:
                near = sorted(role + self._view(other, depth - 1) for role, other in self._near(element))
                view = digest(self._view(element, 0), *near)
            else:
                named = (element, *element.sources, *element.targets)
                view = digest(element.guard, *map(self._label, named))
            self._views[element, depth] = view
        return self._views[element, depth]

    def _label(self, element: Element) -> str:
        """`convert` names the control nodes that have no name."""
        return element.kind if element.kind in _CONTROL else self._names.segments(element)[-1]

    def _near(self, element: Element) -> Iterator[tuple[str, Element]]:
        yield from (("<", end) for end in element.sources)
        yield from ((">", end) for end in element.targets)
        yield from ((">" if element in f.sources else "<", f) for f in self._flows.get(element, ()))
        if self.needs_mark(element) and element not in self._flows:
            yield from (("+", child) for child in element.children if child.kind is Kind.ACTION)
        if element.owner and len(self._namesakes.get(self._group(element.owner), ())) > 1:
            yield "^", element.owner
