"""Chooses the part of an element graph that bears on human reliability."""

from __future__ import annotations

from collections import defaultdict

from mbse_hra.foundation.graphs import reachable
from mbse_hra.sysml.graph import Element, Kind

_ALWAYS = frozenset(
    {
        *(Kind.ACTION, Kind.INITIAL, Kind.FINAL, Kind.FLOW_FINAL, Kind.DECISION, Kind.MERGE, Kind.FORK),
        *(Kind.JOIN, Kind.OBJECT_NODE, Kind.CONTROL_FLOW, Kind.OBJECT_FLOW, Kind.STATE_MACHINE, Kind.STATE),
        *(Kind.TRANSITION, Kind.REQUIREMENT, Kind.SATISFY),
    }
)
_VARIABLES = (Kind.ATTRIBUTE, Kind.LITERAL)
_LINKS = (Kind.DEPENDENCY, Kind.ALLOCATE)
_WHOLES = (Kind.BLOCK, Kind.PART, Kind.ACTIVITY, Kind.ACTION)
_NAMED_TYPES = (Kind.ENUMERATION, Kind.SIGNAL)


def relevant(elements: list[Element]) -> set[Element]:
    """Behaviour, requirements and whatever is annotated, with all that these own, name or rest on."""
    heirs: dict[Element, list[Element]] = defaultdict(list)
    types: dict[str, list[Element]] = defaultdict(list)
    for element in elements:
        if element.kind in _NAMED_TYPES:
            types[element.name].append(element)
        # A swimlane only says who performs its steps, and is no second use of what it represents.
        if (element.generals or element.definition) and element.kind is not Kind.PARTITION:
            for parent in filter(None, (*element.generals, element.definition)):
                heirs[parent].append(element)
    annotated = reachable([e for e in elements if e.annotations], lambda e: heirs.get(e, ()))
    # Every use of what holds an annotation, or an action that a worksheet may rate, is one more occurrence.
    actions = [e for e in elements if e.kind is Kind.ACTION]
    holders = reachable((*annotated, *actions), lambda e: (e.owner or e, *heirs.get(e, ())))
    pending = [e for e in elements if e.kind in _ALWAYS or e in holders]
    # A part with no annotation may be meant as an input of the gate that owns it.
    ends = reachable(annotated, lambda e: filter(None, (*e.generals, e.definition)))
    pending += [
        part for owner in ends if owner.kind in _WHOLES for part in owner.children if part.kind is Kind.PART
    ]
    # One annotated end is enough: an unannotated input of a gate must be reported, not dropped.
    pending += [
        e for e in elements if e.kind in _LINKS and not ends.keys().isdisjoint((*e.sources, *e.targets))
    ]
    pending += [e for e in elements if e.paths and e.kind in _LINKS]
    return _closure(pending, types)


def annotated_with_needs(elements: list[Element]) -> set[Element]:
    return _closure([element for element in elements if element.annotations], {})


def _closure(pending: list[Element], types: dict[str, list[Element]]) -> set[Element]:
    kept: set[Element] = set()
    while pending:
        element = pending.pop()
        if element not in kept:
            kept.add(element)
            pending += filter(None, _needs(element))
            if element.type_name or element.triggers:
                for name in filter(None, (element.type_name, *element.triggers)):
                    pending += types.pop(name, ())
    return kept


def _needs(element: Element) -> list[Element | None]:
    needs = [element.owner, element.definition, *element.sources, *element.targets]
    if element.generals or element.performers or element.subsetted:
        needs += (*element.generals, *element.performers, *element.subsetted)
    if element.paths:
        needs += [step for paths in element.paths.values() for path in paths for step in path]
    if element.children:
        needs += [child for child in element.children if child.kind in _VARIABLES]
    for annotation in element.annotations:
        for tag in annotation.tags.values():
            for value in tag.values:
                if isinstance(value, Element):
                    needs.append(value)
            for path in tag.paths:
                needs += path
    return needs
