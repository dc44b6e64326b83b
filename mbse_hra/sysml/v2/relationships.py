"""Satisfy, allocate and dependency, and who performs each action."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from mbse_hra.sysml.graph import Element, Kind
from mbse_hra.sysml.reuse import add_gap, keep_paths, lineage
from mbse_hra.sysml.v2.elements import Elements
from mbse_hra.sysml.v2.syntax import Node, Reference

_PERFORMERS = (Kind.BLOCK, Kind.PART)
_BEHAVIORS = (Kind.ACTIVITY, Kind.ACTION, Kind.DECISION)


def relate(elements: Elements) -> None:
    performers: dict[Element, dict[Element, None]] = defaultdict(dict)
    for node, element in list(elements.of.items()):
        owner = element.owner
        if element.kind in (Kind.DEPENDENCY, Kind.ALLOCATE):
            _set_ends(element, "sources", node.sources, node, elements)
            _set_ends(element, "targets", node.targets, node, elements)
        elif node.keyword.startswith("satisfy") and "not" not in node.modifiers:
            _satisfy(node, element, elements)
        elif node.keyword in ("bind", "binding", "flow", "succession flow"):
            _mark_supplied(node, elements)
        if element.kind is Kind.ALLOCATE:
            for source in element.sources:
                if source.kind in _BEHAVIORS:
                    performers[source].update({t: None for t in element.targets if t.kind in _PERFORMERS})
        elif node.keyword == "perform" and owner is not None and owner.kind in _PERFORMERS:
            performers[element][owner] = None
            if node.referent and (performed := elements.names.resolve(node.referent, node.owner, node)):
                performers[elements.demand(performed)][owner] = None
    for element, found in performers.items():
        element.performers = tuple(found)
    for element in elements.of.values():
        owner = element.owner
        if element.kind in _BEHAVIORS and not element.performers and owner and owner.kind in _PERFORMERS:
            element.performers = (owner,)


def _satisfy(node: Node, element: Element, elements: Elements) -> None:
    link = element
    if element.kind is Kind.REQUIREMENT:
        link = elements.add(element.owner, Kind.SATISFY, f"(satisfy {element.id})", node, "satisfy")
        link.targets = (element,)
    elif node.referent is not None:
        _set_ends(link, "targets", (node.referent,), node, elements)
    _set_ends(link, "sources", node.sources, node, elements)
    if not node.sources and element.owner is not None and element.owner.kind is not Kind.PACKAGE:
        link.sources = (element.owner,)


def _set_ends(
    link: Element, side: str, references: Sequence[Reference], node: Node, elements: Elements
) -> None:
    paths = []
    for reference in references:
        end = elements.names.resolve(reference, node.owner, node)
        if end is None:
            add_gap(link, f"it names '{reference}', which is in none of the files")
            continue
        if end in elements.names.repeated:
            add_gap(link, f"it names '{reference}', which is declared twice")
        last = elements.demand(end)
        path = elements.path(reference, node.owner, node) or [last]
        # A link goes with its ends, so an end that the link's surroundings only inherit must say so.
        first, *rest = elements.names.path(reference, node.owner, node)
        scope = node.owner
        while scope is not None and first.owner not in set(elements.names.lineage(scope)):
            scope = scope.owner
        if scope is not None and scope is not first.owner and scope in elements.of:
            path = [elements.of[scope], *map(elements.demand, (first, *rest))]
        paths.append(path)
    setattr(link, side, [path[-1] for path in paths])
    keep_paths(link, side, paths)


def _mark_supplied(link: Node, elements: Elements) -> None:
    """The value that a binding or a flow gives an attribute is not read, so its default must not stand in."""
    references = (*link.sources, *link.targets) if "bind" in link.keyword else link.targets
    paths = [path for reference in references if (path := elements.path(reference, link.owner))]
    ends = [path[-1] for path in paths if path[-1].kind is Kind.ATTRIBUTE]
    holder = elements.holder(link)
    inner = [e for e in ends if e.owner is not holder and e.owner and e.owner.kind is not Kind.PACKAGE]
    for end in inner or ends:
        if any(holder.value for holder in lineage(end)):
            add_gap(end, f"a {link.keyword} gives it a value, which is not read")
