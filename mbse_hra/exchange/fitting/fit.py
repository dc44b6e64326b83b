"""The changes that fitting makes to a graph, each recorded in an ``Original`` annotation."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import count

from mbse_hra.binding.originals import ORIGINAL
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.graph import Annotation, Element, Graph, Kind, Tag, Value
from mbse_hra.sysml.v2.writer_scopes import outwards

RELATIONSHIPS = frozenset({Kind.SATISFY, Kind.ALLOCATE, Kind.DEPENDENCY})
FLOWS = frozenset({Kind.CONTROL_FLOW, Kind.OBJECT_FLOW})
LINKS = frozenset({*RELATIONSHIPS, *FLOWS, Kind.TRANSITION})
PERFORMED = frozenset({Kind.ACTIVITY, Kind.ACTION, Kind.DECISION})
STATES = frozenset({Kind.STATE_MACHINE, Kind.REGION, Kind.STATE})


class Fit:
    """Changes the graph in place. Until ``elements`` is next called, only owners are up to date."""

    def __init__(self, graph: Graph, language: str, diagnostics: Diagnostics) -> None:
        self.graph = graph
        self._language = language
        self._diagnostics = diagnostics
        self._originals: dict[Element, Annotation] = {}
        self._moved: dict[Element, None] = {}
        self._removed: set[Element] = set()
        self._stand_ins: Counter[str] = Counter()
        self._ids = {element.id for element in graph.walk()}
        self._numbers = count(1)
        self.referenced: set[Element] = set()
        """What a tag, a typing, a specialisation or a relationship names."""
        self._drop_stored_results()
        self._dissolve_allocations()
        for element in self.elements():
            self.referenced.update(_named(element))
            for field in ("gaps", "traits", "routes", "subsetted"):
                self.keep(element, field)

    def elements(self) -> list[Element]:
        """Every element, owners first."""
        if self._moved or self._removed:
            gone = self._removed.union(self._moved)
            for element in (*self.graph.walk(), *self._moved):
                element.children = [child for child in element.children if child not in gone]
            self.graph.roots = [root for root in self.graph.roots if root not in gone]
            for element in self._moved:
                if element not in self._removed:
                    (element.owner.children if element.owner else self.graph.roots).append(element)
            self._moved.clear()
            self._removed.clear()
        return list(self.graph.walk())

    def add(self, owner: Element | None, kind: Kind, name: str = "") -> Element:
        element = Element(next(i for n in self._numbers if (i := f"_added{n}") not in self._ids), kind, name)
        self.move(element, owner, remember=False)
        return element

    def remove(self, element: Element) -> None:
        self._removed.add(element)

    def move(self, element: Element, owner: Element | None, *, remember: bool = True) -> None:
        if remember and element.owner is not None and not self.recorded(element, "owned_by"):
            self.record(element, "owned_by", element.owner)
        element.owner = owner
        self._moved[element] = None

    def lift(self, element: Element, holds: Callable[[Element], bool]) -> None:
        """Moves an element out to the nearest owner that can hold it. Most relationships forget their own."""
        host = nearest(element, holds)
        if host is not element.owner:
            is_relationship = element.kind in RELATIONSHIPS and not self.recorded(element, "kind")
            self.move(element, host, remember=not is_relationship or self._is_in_each_usage(element))

    def _is_in_each_usage(self, link: Element) -> bool:
        """Whether a definition holds it and its supplier, but not its client."""
        return any(
            any(home in outwards(end) for end in link.targets)
            and not all(home in outwards(end) for end in link.sources)
            for home in outwards(link.owner)
            if link.kind is Kind.DEPENDENCY and home in self.referenced and not is_package(home)
        )

    def stand_in(self, element: Element, kind: Kind) -> None:
        """Has an element written as another kind."""
        if not self.recorded(element, "kind"):
            self.record(element, "kind", element.kind.value)
            self._stand_ins[f"{element.kind} as {kind}".replace("_", " ")] += 1
        element.kind = kind

    def keep(self, element: Element, field: str) -> None:
        """Moves a field that cannot be written into the annotation."""
        if value := getattr(element, field):
            is_single = isinstance(value, str | bool | Element)
            self.record(element, field, *((value,) if is_single else value))
            setattr(element, field, "" if isinstance(value, str) else None if is_single else ())

    def record(self, element: Element, tag: str, *values: Value) -> None:
        if element not in self._originals:
            self._originals[element] = Annotation(ORIGINAL)
            element.annotations = (*element.annotations, self._originals[element])
        self._originals[element].tags[tag] = Tag(values)
        self.referenced.update(value for value in values if isinstance(value, Element))

    def recorded(self, element: Element, tag: str) -> bool:
        return element in self._originals and tag in self._originals[element].tags

    def declare_signals(self, kinds: tuple[Kind, ...]) -> None:
        """Adds a signal for each trigger that names nothing of those kinds, such as an operation."""
        elements = self.elements()
        known = {element.name for element in elements if element.kind in kinds}
        for element in elements:
            for name in () if self.recorded(element, "gaps") else element.triggers:
                if name not in known:
                    known.add(name)
                    self.add(nearest(element, is_package), Kind.SIGNAL, name)

    def warn(self, element: Element, cause: str, remedy: str) -> None:
        self._diagnostics.warning(Rule.NOT_CARRIED_OVER, element.location, cause, remedy)

    def finish(self) -> None:
        self.elements()
        if self._stand_ins:
            listed = ", ".join(f"{what} ({number})" for what, number in self._stand_ins.most_common())
            cause = f"{self._language} has no form for some elements, so it got stand-ins: {listed}"
            remedy = f"each has an {ORIGINAL} annotation, by which mbse-hra reads it as it was"
            self._diagnostics.note(Rule.NOT_CARRIED_OVER, None, cause, remedy)

    def _drop_stored_results(self) -> None:
        stored = [
            element
            for element in self.graph.walk()
            if element.kind is Kind.COMMENT and [a.name for a in element.annotations] == ["StoredResult"]
        ]
        self._removed.update(stored)
        if stored:
            cause = f"the results that were written back ({len(stored)}) are left out"
            remedy = "run `mbse-hra write-back` on the new model"
            self._diagnostics.note(Rule.NOT_CARRIED_OVER, stored[0].location, cause, remedy)

    def _dissolve_allocations(self) -> None:
        """Removes those that only name the performers of every occurrence, which each language can say."""
        elements = self.elements()
        named = {other for element in elements for other in _named(element)}
        for link in elements:
            bare = not (link.name or link.documentation or link.annotations or link.children or link in named)
            if link.kind is Kind.ALLOCATE and bare and link.sources and link.targets and not link.routes:
                pairs = ((source, target) for source in link.sources for target in link.targets)
                if all(source.id in self._ids and target in source.performers for source, target in pairs):
                    self.remove(link)


def is_package(element: Element) -> bool:
    return element.kind is Kind.PACKAGE


def nearest(element: Element, fits: Callable[[Element], bool]) -> Element | None:
    """The nearest owner that fits; None stands for the top of the model."""
    owner = element.owner
    while owner is not None and not fits(owner):
        owner = owner.owner
    return owner


def _named(element: Element) -> Iterator[Element]:
    yield from (*element.generals, *element.performers, *filter(None, [element.definition]))
    if element.kind in RELATIONSHIPS or element.kind is Kind.COMMENT:
        yield from (*element.sources, *element.targets)
    for annotation in element.annotations:
        for tag in annotation.tags.values():
            yield from (value for value in tag.values if isinstance(value, Element))
