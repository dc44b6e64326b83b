"""What changes an occurrence other than by a plain redefinition: bindings, values, portions and satisfies."""

from __future__ import annotations

from mbse_hra.foundation.graphs import reachable
from mbse_hra.sysml.graph import Element, Kind
from mbse_hra.sysml.reuse import Reuse, add_gap, lineage, parents, pass_on_gaps
from mbse_hra.sysml.v2.elements import Elements
from mbse_hra.sysml.v2.names import DIRECTIONS
from mbse_hra.sysml.v2.syntax import Node

_USAGES = (Kind.PART, Kind.ACTION)
_PORTIONS = frozenset({"timeslice", "snapshot"})


def read_overrides(elements: Elements) -> None:
    """Needs the annotations, since what bears on none of them is left as it is."""
    declared = {node: element for node, element in elements.of.items() if element.handle is node}
    everything = list(elements.roots)
    for element in everything:
        everything += element.children
    reuse = Reuse(everything)
    for node, element in declared.items():
        if node.keyword in ("bind", "binding"):
            _binding(node, elements, reuse)
        elif element.kind is Kind.OTHER and "end" in node.modifiers:
            element.definition, element.generals = None, ()  # It only names what is connected.
        elif element.kind is Kind.SATISFY and element.children:
            _satisfy_body(node, element, elements)
        elif element.kind in (*_USAGES, Kind.OTHER) and _PORTIONS.intersection(
            (node.keyword, *node.modifiers)
        ):
            _portion(element, reuse)
        elif element.kind in (Kind.PART, Kind.BLOCK) and "variation" in node.modifiers:
            add_gap(element, "it is a variation, and no variant is chosen")
            reuse.refuse_links(element, f"'{element.name}' is a variation, and no variant is chosen")
        elif element.kind is Kind.ATTRIBUTE and node.value:
            structure = [e for e in lineage(element) if e.kind is not Kind.ENUMERATION and e.children]
            if structure:
                reuse.refuse_members(structure, _unread_value(node, element))
    for node, element in elements.unread_values.items():
        if element in reuse.bearing:
            reuse.refuse_links(element, clause := _unread_value(node, element))
            if not element.is_reference:
                reuse.refuse_members([element], clause)
    pass_on_gaps(everything)


def _unread_value(node: Node, element: Element) -> str:
    name = "::".join(e.name for e in (element.owner, element) if e and e.name)
    value = " ".join(node.written(node.value).split())[:60]
    way_on = "redefine its members in a body"
    if element.kind is not Kind.ATTRIBUTE:
        way_on = f"name one {element.kind}, or {way_on}"
    return f"the value '{value}' of '{name}' is not read ({way_on})"


def _binding(node: Node, elements: Elements, reuse: Reuse) -> None:
    holder, names = elements.holder(node), elements.names
    ends = []
    for reference in (*node.sources, *node.targets):
        steps = names.path(reference, node.owner)
        if not names.is_whole(steps, reference) or steps[-1] not in elements.of:
            return
        if DIRECTIONS.intersection(steps[-1].modifiers):
            return  # An argument, which is a reference already.
        way = [elements.of[step] for step in steps if step in elements.of]
        while len(way) > 1 and (way[0] is holder or way[0].kind is Kind.PACKAGE):
            del way[0]
        ends.append(way)
    if len(ends) != 2:
        return
    if ends[0][-1].kind is ends[1][-1].kind in _USAGES:
        label = f"({node.sources[0]} = {node.targets[0]})"
        reuse.bind(holder, ends, lambda: elements.add(holder, Kind.PART, label, node, node.keyword))
    elif all(way[-1].kind is Kind.ATTRIBUTE for way in ends):
        structure = [e for way in ends for e in lineage(way[-1]) if e.kind is not Kind.ENUMERATION]
        clause = f"the binding of '{node.sources[0]}' to '{node.targets[0]}' is not read"
        reuse.refuse_members(structure, clause)


def _satisfy_body(node: Node, element: Element, elements: Elements) -> None:
    """A satisfy that redefines something is a usage of its requirement, and that usage is satisfied."""

    def stated(holder: Element) -> list[Element]:
        return [child for child in holder.children if child.kind in (Kind.ATTRIBUTE, Kind.REQUIREMENT)]

    # Not what its subject holds: rating an action must not change how the rest is read.
    required = reachable(element.targets, lambda e: (*stated(e), *parents(e)))
    if not stated(element) or not any(e.annotations for e in required):
        return
    link = elements.add(element.owner, Kind.SATISFY, f"(satisfy {element.id})", node, "satisfy")
    link.sources, link.targets, link.gaps = element.sources, (element,), element.gaps
    link.paths = {side: paths for side, paths in element.paths.items() if side == "sources"}
    if "targets" in element.paths:
        add_gap(link, f"it redefines members of '{node.referent}', which is itself inherited")
    (requirement,) = element.generals = element.targets
    element.kind, element.name, element.value = Kind.REQUIREMENT, requirement.name, requirement.value
    element.sources, element.targets, element.paths, element.gaps = (), (), {}, ()


def _portion(element: Element, reuse: Reuse) -> None:
    """It is its owner for a time, and so no further occurrence of their type."""
    inherited = [parent for parent in parents(element) if parent in reuse.bearing]
    changed = [general for child in element.children for general in child.generals]
    if not inherited and not any(general.owner in reuse.bearing for general in changed):
        return
    clause = f"'{element.name}' is a time slice or a snapshot, and what holds only for a time is not read"
    whole = lineage(element.owner) if element.owner else {}
    reuse.refuse_links(element, clause)
    for holder in lineage(element):
        if holder not in whole and holder is not element:
            for member in (holder, *holder.children):
                if member in reuse.bearing:
                    add_gap(member, clause)
    for general in changed:
        if general.owner in whole:
            add_gap(general, clause)
            reuse.refuse_members([general], clause)
    element.definition, element.generals, element.subsetted, element.paths = None, (), (), {}
    element.is_reference = None
    if element.annotations or element.kind is Kind.ACTION:
        add_gap(element, clause)
    elif not element.children:
        element.kind, element.multiplicity = Kind.OTHER, ""
