"""Where each step stands in its flow: the order of rows, and what tells namesakes apart."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from mbse_hra.exchange.worksheet.cells import digest
from mbse_hra.exchange.worksheet.names import Names, can_be_rated
from mbse_hra.foundation.graphs import bottom_up, reverse
from mbse_hra.model.classes import Element, Flow, Model, Node
from mbse_hra.model.inheritance import lineage, performed
from mbse_hra.model.navigation import label, performers

DEPTHS = range(4)
"""How many steps beyond its own neighbours a description goes, to tell namesakes apart."""
_ENDS = {"initial": "start", "final": "end", "flow_final": "end"}
_MOST_NEIGHBOURS = 5
_MOST_PASSED = 50
_LONGEST_TEXT = 1000

_Edges = dict[Element, list[tuple[Element, str]]]


def actors(element: Element) -> tuple[Element, ...]:
    return next(filter(None, map(performers, lineage(element))), ())


def actor_text(element: Element) -> str:
    return "; ".join(dict.fromkeys(map(label, actors(element))))


def documentation(element: Element) -> str:
    """On one line. A call with none has that of what it calls."""
    text = next(filter(None, (holder.documentation for holder in lineage(element))), "")
    return " ".join(text.split())[:_LONGEST_TEXT].strip()


def id_follows_name(element: Element) -> bool:
    """Whether another element can take over its id, as in SysML v2 and Open-PSA, which store none."""
    is_qualified = element.owner is not None and element.id.startswith(f"{element.owner.id}::")
    return is_qualified or "#/" in element.id or element.id.partition("#")[0].endswith(element.name or "#")


class Neighbours:
    def __init__(self, names: Names) -> None:
        self._names = names
        self._texts: dict[tuple[Element, int, bool], str] = {}
        self._depths: dict[Element, int] = {}
        self._marks: dict[Element, str] = {}

    @cached_property
    def _flows(self) -> list[Flow]:
        return [e for e in self._names.elements if isinstance(e, Flow) and e.sources and e.targets]

    @cached_property
    def _edges(self) -> dict[bool, _Edges]:
        """Forwards and backwards, each with its guard."""
        edges: dict[bool, _Edges] = {True: defaultdict(list), False: defaultdict(list)}
        for flow in self._flows:
            source, target = (performed(end) or end for end in (flow.sources[0], flow.targets[0]))
            is_branch = isinstance(source, Node) and source.kind == "decision"
            guard = " ".join((flow.guard or (flow.name if is_branch else "")).split())[:40].strip()
            edges[True][source].append((target, guard))
            edges[False][target].append((source, guard))
        return edges

    @cached_property
    def _families(self) -> dict[tuple[type, str], list[Element]]:
        found = defaultdict(list)
        for element in self._names.elements:
            if can_be_rated(element) and performed(element) is None:
                found[type(element), self._names.qualified(element)].append(element)
        return found

    def namesakes(self, element: Element) -> list[Element]:
        """Those of its kind and qualified name, itself among them."""
        family = self._families.get((type(element), self._names.qualified(element)), [])
        return family if performed(element) is None and family else [element]

    def in_flow_order(self, model: Model) -> Iterator[Element]:
        """Every element, owners first, and each step after those that lead to it."""
        following = defaultdict(list)
        for flow in self._flows:
            if flow.sources[0].owner is flow.targets[0].owner:
                following[flow.sources[0]].append(flow.targets[0])
        stack = list(reversed(model.elements))
        while stack:
            element = stack.pop()
            yield element
            if element.children:
                stack.extend(reversed(_sorted(element.children, following)))

    def around(self, element: Element, depth: int | None = None) -> tuple[str, str]:
        """What it follows and what it precedes; by default as far as it takes to tell it from namesakes."""
        if depth is None:
            depth = self._depth(element)
        return self._text(element, depth, False), self._text(element, depth, True)

    def mark(self, element: Element) -> str:
        """A short text that changes if a namesake takes the element's place."""
        if element not in self._marks:
            owners = {e: e.owner for e in self.namesakes(element)}
            traits = {
                e: (
                    *self.around(e),
                    actor_text(e),
                    documentation(e),
                    label(e.definition) if e.definition else "",
                    self.mark(owner) if owner and len(self.namesakes(owner)) > 1 else "",
                )
                for e, owner in owners.items()
            }
            alike = Counter(traits.values())
            for namesake, own in traits.items():
                self._marks[namesake] = digest(*own, alike[own])
        return self._marks[element]

    def _depth(self, element: Element) -> int:
        if element not in self._depths:
            alike = self.namesakes(element)
            self._depths.update(dict.fromkeys(alike, 0))
            for depth in DEPTHS if len(alike) > 1 else ():
                counts = Counter(self.around(e, depth) for e in alike)
                self._depths.update((e, depth) for e in alike if counts[self.around(e, depth)] == 1)
                alike = [e for e in alike if counts[self.around(e, depth)] > 1]
        return self._depths[element]

    def _text(self, element: Element, depth: int, forwards: bool) -> str:
        key = (element, depth, forwards)
        if key not in self._texts:
            parts = set()
            for step, guard in self._next_steps(element, forwards):
                text = (isinstance(step, Node) and _ENDS.get(step.kind or "")) or label(step)
                text += f" [{guard}]" if guard else ""
                if depth and (further := self._text(step, depth - 1, forwards)):
                    text += f" ({'then' if forwards else 'after'} {further})"
                parts.add(text)
            self._texts[key] = "; ".join(sorted(parts)[:_MOST_NEIGHBOURS])[:_LONGEST_TEXT].strip()
        return self._texts[key]

    def _next_steps(self, element: Element, forwards: bool) -> Iterator[tuple[Element, str]]:
        """Passes through merges, forks, joins and object nodes."""
        edges = self._edges[forwards]
        ahead, passed = list(edges.get(element, ())), set()
        for other, guard in ahead:
            if not isinstance(other, Node) or other.kind == "decision" or other.kind in _ENDS:
                yield other, guard
            elif other not in passed and len(ahead) < _MOST_PASSED:
                passed.add(other)
                beyond = edges.get(other, [])[:_MOST_PASSED]
                ahead += ((step, own or guard) for step, own in beyond)


def _sorted(members: Sequence[Element], following: dict[Element, list[Element]]) -> Sequence[Element]:
    """A branch is followed until it meets another. What no flow touches comes last, in model order."""
    edges = {member: following[member] for member in members if member in following}
    if not edges:
        return members
    entered = reverse(edges)
    starts = sorted(
        edges, key=lambda e: (not (isinstance(e, Node) and e.kind == "initial"), bool(entered[e]))
    )
    finished = {e: rank for rank, e in enumerate(bottom_up(starts, lambda e: edges.get(e, ())))}
    # The other flows lead back, and close a loop.
    onward = {e: [other for other in others if finished[other] < finished[e]] for e, others in edges.items()}
    waiting = Counter(other for others in onward.values() for other in others)
    ready, order = [e for e in reversed(starts) if not waiting[e]], []
    while ready:
        order.append(ready.pop())
        for other in reversed(onward.get(order[-1], ())):
            waiting[other] -= 1
            if not waiting[other]:
                ready.append(other)
    return [*order, *(member for member in members if member not in finished)]
