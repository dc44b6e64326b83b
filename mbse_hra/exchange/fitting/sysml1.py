"""Fits a graph to SysML v1, where only a classifier has a body and only an activity has actions."""

from __future__ import annotations

from mbse_hra.exchange.fitting.fit import FLOWS, PERFORMED, RELATIONSHIPS, STATES, Fit, is_package, nearest
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.sysml.graph import Element, Graph, Kind

_CONTROL = frozenset({Kind.INITIAL, Kind.FINAL, Kind.DECISION, Kind.FORK, Kind.JOIN})
_NODES = frozenset({*_CONTROL, Kind.ACTION, Kind.MERGE, Kind.FLOW_FINAL, Kind.OBJECT_NODE})
_VERTICES = frozenset({*_CONTROL, Kind.STATE})
_ACTIVITIES = frozenset({Kind.ACTIVITY, Kind.ACTION})
_CLASSES = frozenset({Kind.BLOCK, Kind.REQUIREMENT, Kind.ACTIVITY, Kind.STATE_MACHINE})
_NAMESPACES = frozenset({*_CLASSES, Kind.PACKAGE})
_HOSTS = {
    Kind.PACKAGE: frozenset({Kind.PACKAGE}),
    Kind.ATTRIBUTE: _NAMESPACES | {Kind.SIGNAL},
    Kind.ACTIVITY: _NAMESPACES | {Kind.OTHER},
    Kind.STATE_MACHINE: _NAMESPACES | {Kind.OTHER},
    Kind.PARTITION: frozenset({Kind.ACTIVITY, Kind.PARTITION}),
    **dict.fromkeys((Kind.BLOCK, Kind.PART, Kind.REQUIREMENT, Kind.OTHER), _NAMESPACES),
    **dict.fromkeys((Kind.ENUMERATION, Kind.SIGNAL), _NAMESPACES),
}
_TYPES = {
    Kind.PART: (Kind.BLOCK,),
    Kind.ATTRIBUTE: (Kind.ENUMERATION, Kind.SIGNAL),
    Kind.ACTION: (Kind.ACTIVITY, Kind.STATE_MACHINE),
    Kind.PARTITION: tuple(Kind),
}
_LINK_FIELDS = ("sources", "targets")
_FIELDS = {
    Kind.ATTRIBUTE: ("type_name", "value"),
    Kind.PART: ("value",),
    Kind.REQUIREMENT: ("value",),
    Kind.ACTION: ("effect",),
    Kind.STATE: ("effect", "exit_effect"),
    Kind.TRANSITION: (*_LINK_FIELDS, "guard", "triggers", "effect"),
    **dict.fromkeys(FLOWS, (*_LINK_FIELDS, "guard")),
    **dict.fromkeys(RELATIONSHIPS, _LINK_FIELDS),
}
_ALL_FIELDS = tuple(dict.fromkeys(field for fields in _FIELDS.values() for field in fields))


def fit_sysml1(graph: Graph, diagnostics: Diagnostics) -> None:
    """Changes ``graph`` into one that the XMI writer can write."""
    fit = Fit(graph, "SysML v1", diagnostics)
    fit.declare_signals((Kind.SIGNAL,))
    for element in fit.elements():
        if element.kind in RELATIONSHIPS:
            fit.lift(element, is_package)
    placer = _Placer(fit)
    for element in fit.elements():
        placer.place(element)
    for element in fit.elements():
        if element.kind in FLOWS or element.kind is Kind.TRANSITION:
            _place_edge(element, placer.concurrent, fit)
    for element in fit.elements():
        _fit_parents(element, fit)
        _fit_performers(element, fit)
        fit.keep(element, "multiplicity")
        fit.keep(element, "is_reference")
        for field in _ALL_FIELDS:
            if field not in _FIELDS.get(element.kind, ()):
                fit.keep(element, field)
        if element.kind is Kind.ACTION and (element.children or element.definition):
            fit.keep(element, "effect")
    fit.finish()


class _Placer:
    def __init__(self, fit: Fit) -> None:
        self._fit = fit
        self._holders: dict[Element | None, Element] = {}
        elements = fit.elements()
        self._in_flows = {end for e in elements if e.kind in FLOWS for end in (*e.sources, *e.targets)}
        self.concurrent = {e for e in elements if e.kind in STATES and _has_only_regions(e)}

    def place(self, element: Element) -> None:
        """Its owner must have been placed."""
        fit, kind, owner = self._fit, element.kind, element.owner
        around = owner.kind if owner else Kind.PACKAGE
        if kind is Kind.REGION:
            if owner in self.concurrent and around in (Kind.STATE, Kind.STATE_MACHINE):
                return
            fit.stand_in(element, kind := Kind.STATE)
        if (kind in _NODES and around in _ACTIVITIES) or (kind in _VERTICES and around in STATES):
            return
        if kind is Kind.ACTION and element not in self._in_flows:
            fit.stand_in(element, Kind.ACTIVITY)
        elif kind in _NODES:
            fit.move(element, self._holder(owner))
        elif self._is_foreign(element, around):
            fit.stand_in(element, Kind.BLOCK)
        if hosts := _HOSTS.get(element.kind):
            fit.lift(element, lambda host: host.kind in hosts and not self._would_perform(host, element))
        if element.kind is Kind.ATTRIBUTE and not element.type_name and _is_packaged(element):
            # Only its classifier tells an instance of a value type from one of a block.
            fit.stand_in(element, Kind.PART)

    def _is_foreign(self, element: Element, around: Kind) -> bool:
        match element.kind:
            case Kind.PART:
                host = nearest(element, lambda owner: owner.kind in _NAMESPACES)
                if host is None or is_package(host):
                    return bool(element.children or element.generals)
                return bool(element.children) or not (
                    element.definition and element.definition.kind is Kind.BLOCK
                )
            case Kind.PARTITION:
                return around not in (*_ACTIVITIES, Kind.PARTITION)
            case Kind.LITERAL:
                return around is not Kind.ENUMERATION
            case Kind.OTHER:
                return element.metaclass != "UseCase"
        return element.kind in (Kind.STATE, Kind.COMMENT)

    def _would_perform(self, host: Element, element: Element) -> bool:
        """Whether an activity would gain a performer only because its owner is written as a block."""
        unperformed = element.kind is Kind.ACTIVITY and not element.performers
        return unperformed and host.kind is Kind.BLOCK and self._fit.recorded(host, "kind")

    def _holder(self, owner: Element | None) -> Element:
        """An activity for the steps of something that is none."""
        if owner not in self._holders:
            host = owner if owner is None or owner.kind in _NAMESPACES else nearest(owner, is_package)
            if owner is None:
                # Nothing could own its steps again, so it is read as a package that names pass over.
                self._fit.stand_in(holder := self._fit.add(None, Kind.PACKAGE), Kind.ACTIVITY)
            else:
                holder = self._fit.add(host, Kind.ACTIVITY, "Behaviour")
            self._holders[owner] = holder
        return self._holders[owner]


def _has_only_regions(state: Element) -> bool:
    """A sole region is read as part of its owner, and no vertex can stand beside regions."""
    kinds = [child.kind for child in state.children]
    return kinds.count(Kind.REGION) > 1 and _VERTICES.isdisjoint(kinds)


def _is_packaged(element: Element) -> bool:
    return element.owner is None or is_package(element.owner)


def _place_edge(edge: Element, concurrent: set[Element], fit: Fit) -> None:
    kinds, hosts = (_VERTICES, STATES) if edge.kind is Kind.TRANSITION else (_NODES, _ACTIVITIES)
    ends = (*edge.sources, *edge.targets)
    fitting = all(end.kind in kinds and end.owner and end.owner.kind in hosts for end in ends)
    if not (fitting and len(edge.sources) == len(edge.targets) == 1):
        fit.stand_in(edge, Kind.DEPENDENCY)
        fit.lift(edge, is_package)
    elif edge.owner is not ends[0].owner and (
        edge.owner is None or edge.owner.kind not in hosts or edge.owner in concurrent
    ):
        fit.move(edge, ends[0].owner)


def _fit_parents(element: Element, fit: Fit) -> None:
    kind, definition = element.kind, element.definition
    if kind in _CLASSES or kind is Kind.SIGNAL:
        native = all(general.kind is kind and general is not definition for general in element.generals)
    else:
        features = (element, *element.generals)
        native = kind in (Kind.PART, Kind.ATTRIBUTE)
        native = native and all(feature.kind is kind and not _is_packaged(feature) for feature in features)
        # The writer takes a namesake for a redefinition, and any other general for a subset.
        native = native and all(g.name == element.name or g.owner is element.owner for g in element.generals)
    if not native:
        fit.keep(element, "generals")
    structured = kind is Kind.ACTION and element.children
    if definition is not None and (structured or definition.kind not in _TYPES.get(kind, ())):
        fit.keep(element, "definition")
        if kind in _CLASSES and definition.kind is kind:
            element.generals = (*element.generals, definition)


def _fit_performers(element: Element, fit: Fit) -> None:
    """A swimlane can represent anything, but a behaviour is not allocated to another."""
    behaviours = (*PERFORMED, Kind.STATE_MACHINE)
    if element.kind not in behaviours or any(other.kind in behaviours for other in element.performers):
        fit.keep(element, "performers")
