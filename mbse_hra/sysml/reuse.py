"""What both readers do with bindings between parts, and with what changes an occurrence but is not read."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property
from itertools import pairwise

from mbse_hra.foundation.diagnostics import Location
from mbse_hra.foundation.graphs import reachable
from mbse_hra.sysml.graph import Annotation, Element, Kind

Way = Sequence[Element]
"""An element, and then a member of each one before."""

_LINKS = (Kind.DEPENDENCY, Kind.SATISFY)
_USAGES = (Kind.PART, Kind.ACTION)
_MOST_GAPS = 10

STUDIED = Annotation("")
"""Stands in for the annotations that a study is yet to give."""


def parents(element: Element) -> list[Element]:
    return [*filter(None, [element.definition]), *element.generals]


def lineage(element: Element) -> dict[Element, None]:
    return reachable([element], parents)


def add_gap(element: Element, clause: str) -> None:
    # A few say enough, and thousands would take quadratic time.
    if len(element.gaps) < _MOST_GAPS and clause not in element.gaps:
        element.gaps = (*element.gaps, clause)


def keep_paths(element: Element, key: str, paths: Sequence[Way]) -> None:
    """Only if one of them says more than its last element does."""
    if any(len(path) > 1 for path in paths):
        element.paths = {**element.paths, key: paths}


def pass_on_gaps(elements: Sequence[Element]) -> None:
    """Gives each link and annotated element the ``link_gaps`` of what it names or passes through."""
    for element in elements if any(e.link_gaps for e in elements) else ():
        ways = [way for a in element.annotations for tag in a.tags.values() for way in tag.paths]
        if element.kind in _LINKS:
            ways += (element.sources, element.targets, *(w for ws in element.paths.values() for w in ws))
        for clause in (clause for way in ways for step in way for clause in step.link_gaps):
            add_gap(element, clause)


def mark_studied(elements: Iterable[Element], places: Collection[Location]) -> None:
    """A reader spares itself what bears on no annotation, so it must know where a study will put one."""
    for element in elements if places else ():
        if element.location in places and not element.annotations:
            element.annotations = (STUDIED,)


class Reuse:
    """For elements that have their annotations, types and ends."""

    def __init__(self, elements: Iterable[Element]) -> None:
        self._elements = elements
        self._bound: dict[tuple[Element, ...], Way] = {}
        self._added: dict[tuple[Element, ...], Element] = {}
        self._marked: dict[Element, int] = defaultdict(int)

    @cached_property
    def annotated(self) -> dict[Element, None]:
        """What has, holds or inherits an annotation."""
        return self._holding(e for e in self._elements if e.annotations and e.kind is not Kind.COMMENT)

    @cached_property
    def bearing(self) -> dict[Element, None]:
        """The same, or an action that a worksheet may rate."""
        return self.annotated | self._holding(e for e in self._elements if e.kind is Kind.ACTION)

    def refuse_links(self, element: Element, clause: str) -> None:
        """For all that names it, what it redefines, or a member by way of them: see ``pass_on_gaps``."""
        replaced = reachable([element], lambda e: (g for g in e.generals if g.kind in _USAGES))
        for named in reachable(replaced, lambda e: self._references.get(e, ())):
            named.link_gaps = tuple(dict.fromkeys((*named.link_gaps, clause)))[:_MOST_GAPS]

    def refuse_members(self, holders: Iterable[Element], clause: str) -> None:
        """Gives a gap to each value, action and annotated element that they hold or inherit, however deep."""

        def contents(element: Element) -> list[Element]:
            self._marked[element] += 1
            if self._marked[element] > _MOST_GAPS:
                return []
            for child in element.children:
                is_annotated = child.annotations and child.kind is not Kind.COMMENT
                if is_annotated or child.kind in (Kind.ATTRIBUTE, Kind.ACTION):
                    add_gap(child, clause)
            return [*(c for c in element.children if not c.is_reference), *parents(element)]

        reachable(holders, contents)

    def bind(self, holder: Element | None, ends: Sequence[Way], new: Callable[[], Element]) -> None:
        """Two parts are one, so one becomes a reference to the other. ``new`` adds a member to ``holder``."""
        if not any(way[-1] in self.bearing for way in ends):
            return
        first, second = (self._followed(holder, way) for way in ends)
        if first == second:
            return
        sides = sorted(
            ((first, second), (second, first)), key=lambda s: (not s[0][-1].is_reference, -len(s[0]))
        )
        for way, other in sides:
            if holder is not None and self._may_refer(holder, way, other):
                self._refer(holder, way, other, new)
                return
        left, right = (".".join(step.name for step in way) for way in ends)
        clause = f"the binding of '{left}' to '{right}' is not read (make one a plain reference to the other)"
        for way in ends:
            self.refuse_links(way[-1], clause)
        self.refuse_members((way[-1] for way in ends), clause)

    def _followed(self, holder: Element | None, way: Way) -> Way:
        """Where the holder's earlier bindings lead. They make no circle."""
        while holder is not None and (holder, *way) in self._bound:
            way = self._bound[holder, *way]
        return way

    def _may_refer(self, holder: Element, way: Way, other: Way) -> bool:
        """Whether it is the holder's to redefine, and says nothing that the other does not."""
        end = way[-1]
        if not _is_inside(holder, way) or list(other[: len(way)]) == list(way):
            return False
        if other[-1] is end and not _is_inside(holder, other):
            return False
        if any(_overlap((holder, *way), rival) for rival in self._redefined[end]):
            return False
        theirs = lineage(other[-1])
        own = [e for e in lineage(end) if e not in theirs]
        is_bound = any(e.is_reference and e.generals and not _redefines(e, e.generals[-1]) for e in own)
        return not is_bound and not any(e.annotations or e.children for e in own)

    def _refer(self, holder: Element, way: Way, other: Way, new: Callable[[], Element]) -> None:
        self._bound[holder, *way] = other
        self._redefined[way[-1]].append((holder, *way))
        reference = self._member(holder, way, new)
        if other[-1] in reference.generals:
            # One general cannot be both what it redefines and what it refers to.
            other = [self._member(holder, other, new)]
        keep_paths(reference, "generals", [*([general] for general in reference.generals), other])
        reference.generals, reference.is_reference = (*reference.generals, other[-1]), True

    def _member(self, holder: Element, way: Way, new: Callable[[], Element]) -> Element:
        """The end of the way if the holder declares it, and else a redefinition of it."""
        end = way[-1]
        if all(inner.owner is outer for outer, inner in pairwise((holder, *way))):
            return end
        if (holder, *way) not in self._added:
            added = self._added[holder, *way] = new()
            added.kind, added.name, added.generals = end.kind, end.name, (end,)
            added.multiplicity = end.multiplicity
            if len(way) > 1:
                keep_paths(added, "redefined", [[holder, *way]])
        return self._added[holder, *way]

    def _holding(self, elements: Iterable[Element]) -> dict[Element, None]:
        return reachable(elements, lambda e: (*filter(None, [e.owner]), *self._heirs.get(e, ())))

    @cached_property
    def _heirs(self) -> dict[Element, list[Element]]:
        found = defaultdict(list)
        for element in self._elements:
            if (element.definition or element.generals) and element.kind is not Kind.PARTITION:
                for parent in parents(element):
                    found[parent].append(element)
        return found

    @cached_property
    def _redefined(self) -> dict[Element, list[Way]]:
        """For each member, the ways by which it is redefined from further out, each from its holder on."""
        found = defaultdict(list)
        for element in self._elements:
            for way in element.paths.get("redefined", ()):
                found[way[-1]].append(way)
        return found

    @cached_property
    def _references(self) -> dict[Element, list[Element]]:
        """The references that name each element, or pass through it."""
        found = defaultdict(list)
        for element in self._elements:
            for way in element.paths.get("generals", [element.generals]) if element.is_reference else ():
                for step in way:
                    found[step].append(element)
        return found


def _is_inside(holder: Element, way: Way) -> bool:
    is_composite = not any(step.is_reference for step in way[:-1])
    return is_composite and way[0].owner in lineage(holder) and all(step.kind in _USAGES for step in way)


def _overlap(one: Way, other: Way) -> bool:
    """Whether two ways, each from its holder on, can lead to the same occurrence."""
    steps = zip(reversed(one), reversed(other), strict=False)
    return all(a in lineage(b) or b in lineage(a) for a, b in steps)


def _redefines(element: Element, general: Element) -> bool:
    inherited = list(lineage(element.owner))[1:] if element.owner else []
    return general.owner in inherited and general not in element.subsetted
