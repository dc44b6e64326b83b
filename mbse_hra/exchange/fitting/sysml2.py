"""Fits a graph to SysML v2: chooses each element's keyword, and keeps to what its validators allow."""

from __future__ import annotations

import re
from collections import defaultdict

from mbse_hra.exchange.fitting.fit import FLOWS, LINKS, RELATIONSHIPS, STATES, Fit, is_package, nearest
from mbse_hra.exchange.fitting.sysml2_expressions import fit_expressions
from mbse_hra.exchange.fitting.sysml2_names import fit_names
from mbse_hra.exchange.fitting.sysml2_performers import fit_performers, suits_a_swimlane
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.graph import Element, Graph, Kind
from mbse_hra.sysml.profile import Profile
from mbse_hra.sysml.v2.writer_flows import STEPS
from mbse_hra.sysml.v2.writer_scopes import Scopes, is_nested, is_usage, lineage, outwards, redefines, route

_KEYWORDS = {
    Kind.PACKAGE: "package",
    Kind.BLOCK: "part def",
    Kind.PART: "part",
    Kind.ATTRIBUTE: "attribute",
    Kind.ENUMERATION: "enum def",
    Kind.LITERAL: "enum",
    Kind.SIGNAL: "attribute def",
    Kind.ACTIVITY: "action def",
    Kind.ACTION: "action",
    Kind.INITIAL: "start",
    Kind.FINAL: "terminate",
    Kind.DECISION: "decide",
    Kind.MERGE: "merge",
    Kind.FORK: "fork",
    Kind.JOIN: "join",
    Kind.CONTROL_FLOW: "succession",
    Kind.STATE_MACHINE: "state def",
    Kind.REGION: "state",
    Kind.STATE: "state",
    Kind.TRANSITION: "transition",
    Kind.REQUIREMENT: "requirement",
    Kind.SATISFY: "satisfy",
    Kind.ALLOCATE: "allocate",
    Kind.DEPENDENCY: "dependency",
    Kind.OTHER: "occurrence",
}
_ACTIONS = (Kind.ACTIVITY, Kind.ACTION)
_PARTS = (Kind.BLOCK, Kind.PART)
_NODES = STEPS - {Kind.ACTION} | {Kind.FLOW_FINAL, Kind.OBJECT_NODE}
_HOSTS = frozenset({Kind.PACKAGE, Kind.REQUIREMENT, Kind.OTHER, *_PARTS, *_ACTIONS, *STATES})
_TYPES = {
    Kind.PART: ("part def",),
    Kind.ATTRIBUTE: ("enum def", "attribute def"),
    Kind.ACTION: ("action def",),
    Kind.REQUIREMENT: ("requirement def",),
    **dict.fromkeys(STATES, ("state def",)),
}


def fit_sysml2(graph: Graph, profile: Profile, diagnostics: Diagnostics) -> Scopes:
    """Changes ``graph`` into one that the SysML v2 writer can write with the scopes returned."""
    fit = Fit(graph, "SysML v2", diagnostics)
    fit.declare_signals((Kind.SIGNAL, Kind.BLOCK))
    _open_unnamed_packages(fit)
    _drop_loose_object_nodes(fit, diagnostics)
    placer = _Placer(fit, profile)
    for element in fit.elements():
        placer.place(element)
    elements = fit.elements()
    _choose_definitions(elements)
    for element in elements:
        _fit_parents(element, fit)
    for element in elements:
        _fit_specialisation(element, fit)
    parallel = {element.owner for element in elements if element.kind is Kind.REGION}
    for element in elements:
        if element.kind in LINKS:
            _fit_link(element, parallel, fit)
    fit_performers(fit, profile)
    fit_names(fit, profile)
    scopes = Scopes(graph, profile)
    fit_expressions(fit, profile, scopes)
    fit.finish()
    return scopes


def _open_unnamed_packages(fit: Fit) -> None:
    """Such as Cameo's root. No name could lead into one, and qualified names pass over it."""
    for element in fit.elements():
        if is_package(element) and not (element.name or element.annotations or element in fit.referenced):
            fit.remove(element)
            for child in element.children:
                fit.move(child, element.owner, remember=False)


def _drop_loose_object_nodes(fit: Fit, diagnostics: Diagnostics) -> None:
    """Mostly a parameter's nodes. With no flow they order nothing, and as actions they would mislead."""
    elements = fit.elements()
    used = fit.referenced.union(end for link in elements for end in (*link.sources, *link.targets))
    nodes = (element for element in elements if element.kind is Kind.OBJECT_NODE and element not in used)
    loose = [n for n in nodes if not (n.annotations or n.documentation or n.children or n.definition)]
    for node in loose:
        fit.remove(node)
    if loose:
        cause = f"object nodes that no flow touches ({len(loose)}) are left out"
        diagnostics.note(Rule.NOT_CARRIED_OVER, loose[0].location, cause, "keep the original model for them")


class _Placer:
    def __init__(self, fit: Fit, profile: Profile) -> None:
        self._fit, self._profile = fit, profile
        self._incoming: dict[Element, list[Element]] = defaultdict(list)
        self._outgoing: dict[Element, list[Element]] = defaultdict(list)
        self._built_in: dict[tuple[Element | None, Kind], Element] = {}
        self._parallel: set[Element] = set()
        for element in fit.elements():
            if element.kind in FLOWS or element.kind is Kind.TRANSITION:
                for end in element.sources:
                    self._outgoing[end].append(element)
                for end in element.targets:
                    self._incoming[end].append(element)
            kinds = {child.kind for child in element.children}
            if element.kind in STATES and kinds.isdisjoint({Kind.STATE, Kind.TRANSITION, *_NODES}):
                self._parallel.add(element)

    def place(self, element: Element) -> None:
        """Its owner must have been placed."""
        fit, kind, owner = self._fit, element.kind, element.owner
        around = owner.kind if owner else Kind.PACKAGE
        keyword = ""
        if kind in _NODES:
            keyword = self._place_node(element, around)
        elif kind is Kind.PARTITION:
            keyword, element.is_reference = "ref part", True
            if not suits_a_swimlane(element, self._profile, Kind.PART):
                fit.stand_in(element, Kind.PART)
            element.kind = Kind.PART
        elif kind is Kind.OBJECT_FLOW:
            # A flow of SysML v2 joins parameters, and pins are not carried over.
            fit.stand_in(element, Kind.CONTROL_FLOW)
        elif kind in (Kind.REGION, Kind.STATE) and around not in STATES:
            fit.stand_in(element, Kind.OTHER)
        elif kind is Kind.REGION and owner not in self._parallel:
            fit.stand_in(element, Kind.STATE)
        elif kind is Kind.COMMENT or (kind is Kind.LITERAL and around is not Kind.ENUMERATION):
            fit.stand_in(element, Kind.OTHER)
            fit.keep(element, "targets")
        element.metaclass = keyword or _KEYWORDS[element.kind]
        if element.kind is Kind.ATTRIBUTE:
            fit.lift(element, lambda host: host.kind in _HOSTS or host.kind in (Kind.SIGNAL, Kind.ATTRIBUTE))
        elif element.kind is not Kind.LITERAL and (kind, around) != (Kind.ACTION, Kind.TRANSITION):
            fit.lift(element, lambda host: host.kind in _HOSTS)

    def _place_node(self, node: Element, around: Kind) -> str:
        kind, entering, leaving = node.kind, self._incoming[node], self._outgoing[node]
        inherited = kind in (Kind.INITIAL, Kind.FINAL) and (around in _ACTIONS or around in STATES)
        if inherited and (keyword := self._as_built_in(node, around in STATES)):
            return keyword
        fits = {
            Kind.FINAL: not leaving,
            **dict.fromkeys((Kind.DECISION, Kind.FORK), len(entering) < 2),
            **dict.fromkeys((Kind.MERGE, Kind.JOIN), len(leaving) < 2),
        }
        if not (around in _ACTIONS and fits.get(kind)):
            self._fit.stand_in(node, Kind.STATE if around in STATES else Kind.ACTION)
        return ""

    def _as_built_in(self, node: Element, in_state: bool) -> str:
        """``start`` and ``done`` are inherited, so they can be used but not described."""
        is_final, owner = node.kind is Kind.FINAL, node.owner
        links, others = self._outgoing[node], self._incoming[node]
        if is_final:
            links, others = others, links
        steps = {Kind.STATE, *_NODES} if in_state else {Kind.ACTION, *_NODES}
        local = all(
            link.owner is owner
            and (link.kind is Kind.TRANSITION) == in_state
            and len(link.sources) == len(link.targets) == 1
            and all(end.owner is owner and end.kind in steps for end in (*link.sources, *link.targets))
            for link in links
        )
        described = node.annotations or node.documentation or node.children or node in self._fit.referenced
        if others or described or not (links and local) or (is_final and node.name not in ("", "done")):
            return ""
        first = self._built_in.setdefault((owner, node.kind), node)
        if first is not node and not is_final:
            return ""
        if first is not node:
            self._fit.remove(node)
            for link in links:
                link.targets = (first,)
        node.name = "done" if is_final else "" if in_state else "start"
        return "done" if is_final else "entry" if in_state else "start"


def _choose_definitions(elements: list[Element]) -> None:
    """SysML v1 has one construct for a state machine or a requirement, and v2 a definition and a usage."""
    typing = {element.definition for element in elements if element.kind in (*STATES, Kind.REQUIREMENT)}
    definitions = {parent for used in typing if used for parent in lineage(used) if not parent.definition}
    for element in elements:
        around = element.owner.kind if element.owner else Kind.PACKAGE
        if element.kind is Kind.REQUIREMENT and element in definitions:
            element.metaclass = "requirement def"
        elif element.kind is Kind.STATE_MACHINE and element not in definitions and around not in STATES:
            if around in _PARTS:
                element.metaclass = "exhibit state"
            elif element.definition is not None:
                element.metaclass = "state"


def _fit_parents(element: Element, fit: Fit) -> None:
    kind, definition = element.kind, element.definition
    if definition and not (is_usage(element) and definition.metaclass in _TYPES.get(kind, ())):
        fit.keep(element, "definition")
    can_specialise = kind in _TYPES or kind in (Kind.BLOCK, Kind.ACTIVITY, Kind.SIGNAL)
    alike = all(g.kind is kind and is_usage(g) == is_usage(element) for g in element.generals)
    if not (can_specialise and alike):
        fit.keep(element, "generals")
    is_plain = element.metaclass in ("part", "action") and not element.generals
    if not (is_plain and re.fullmatch(r"(\d+\.\.)?(\d+|\*)", element.multiplicity)):
        fit.keep(element, "multiplicity")
    if element.is_reference and is_plain and element.kind is Kind.PART:
        element.metaclass = "ref part"
    elif element.metaclass != "ref part":
        fit.keep(element, "is_reference")


def _fit_specialisation(element: Element, fit: Fit) -> None:
    owner, generals = element.owner, element.generals
    if not generals:
        return
    first, *others = generals
    performs = False
    if element.kind is Kind.ACTION and owner and not (element.definition or first.owner in lineage(owner)):
        performs = owner in first.performers if owner.kind in _PARTS else first.name == element.name
    specialised = others if performs else generals
    # Redefinitions are read before subsettings, and the order decides whose annotations win.
    order = [not redefines(element, general) for general in specialised]
    accessible = not is_usage(element) or all(route(owner, general) for general in specialised)
    parents = lineage(element)[1:]
    # A general of another name is written as a subset, and read back as one.
    accessible = accessible and not any(
        is_usage(element) and is_nested(g) and g.owner is not owner and not redefines(element, g)
        for g in specialised
        if not fit.recorded(element, "subsetted")
    )
    if not accessible or order != sorted(order) or (len(parents) > 1 and _inherits_namesakes(parents)):
        fit.keep(element, "generals")
    elif performs:
        element.metaclass = "perform"


def _inherits_namesakes(parents: list[Element]) -> bool:
    """Whether two inherited members would share a name, with neither redefining the other."""
    members = [child for parent in parents for child in parent.children if child.name]
    redefined = {general for child in members for general in child.generals}
    names = [child.name for child in members if child not in redefined and child.kind not in _NODES]
    return len(set(names)) < len(names)


def _fit_link(link: Element, parallel: set[Element | None], fit: Fit) -> None:
    if link.kind in RELATIONSHIPS and link.owner is not None and link.owner.effect:
        # Assignments are read as an action's effect only while it holds nothing else.
        fit.lift(link, is_package)
    if link.kind not in RELATIONSHIPS and len(link.sources) == len(link.targets) == 1:
        _enclose(link, parallel, fit)
    if _is_native(link, fit):
        return
    if link.sources and link.targets:
        fit.stand_in(link, Kind.DEPENDENCY)
        fit.referenced.update((*link.sources, *link.targets))
    else:
        fit.stand_in(link, Kind.OTHER)
        fit.keep(link, "sources")
        fit.keep(link, "targets")
    link.metaclass = _KEYWORDS[link.kind]
    for child in link.children:
        fit.move(child, link.owner)


def _enclose(link: Element, parallel: set[Element | None], fit: Fit) -> None:
    """UML lets an edge stand anywhere in its behaviour, and SysML v2 only around both its ends."""
    (source,), (target,) = link.sources, link.targets
    inside = lineage(link.owner) if link.owner else []
    if source.owner is target.owner and source.owner not in inside and link.kind is Kind.CONTROL_FLOW:
        if link.owner is not None and link.owner.kind in _ACTIONS:
            fit.move(link, source.owner)
    elif link.kind is Kind.TRANSITION:

        def encloses(host: Element) -> bool:
            line = lineage(host)
            around = all(any(outer in line for outer in outwards(end.owner)) for end in (source, target))
            return around and host not in parallel

        if nearest(link, encloses) is not None:
            fit.lift(link, encloses)


def _is_native(link: Element, fit: Fit) -> bool:
    if link.kind is Kind.DEPENDENCY or not len(link.sources) == len(link.targets) == 1:
        return link.kind is Kind.DEPENDENCY and bool(link.sources and link.targets)
    owner, (source,), (target,) = link.owner, link.sources, link.targets
    if link.kind is Kind.SATISFY:
        return _place_satisfy(link, source, target, fit)
    if not (route(owner, source) and route(owner, target)):
        return False
    if link.kind is Kind.ALLOCATE:
        return True
    if link.kind is Kind.CONTROL_FLOW:
        if owner is not None and owner.kind in _ACTIONS:
            return all(end.kind in STEPS and end.owner in lineage(owner) for end in (source, target))
        # Between the behaviours of parts, an object flow is a stream and implies no order.
        return bool(owner) and source.kind is target.kind is Kind.ACTION and not fit.recorded(link, "kind")
    machines = {nearest(e, lambda outer: outer.kind is Kind.STATE_MACHINE) for e in (link, source, target)}
    vertices = all(end.kind is Kind.STATE or end.metaclass in ("entry", "done") for end in (source, target))
    return owner is not None and owner.kind in STATES and vertices and len(machines) == 1


def _place_satisfy(link: Element, subject: Element, requirement: Element, fit: Fit) -> bool:
    """A definition cannot follow ``by``, but it can hold a ``satisfy`` of its own."""
    inside = not is_usage(subject)
    if link.name or link in fit.referenced or requirement.metaclass != "requirement":
        return False
    if inside and (subject.kind not in _HOSTS or is_package(subject)):
        return False
    if not route(subject if inside else link.owner, requirement):
        return False
    if inside and link.owner is not subject:
        fit.move(link, subject, remember=False)
    return True
