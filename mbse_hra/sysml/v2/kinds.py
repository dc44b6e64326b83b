"""Which kind of graph element a declaration is."""

from __future__ import annotations

from mbse_hra.sysml.graph import Kind
from mbse_hra.sysml.v2.names import DIRECTIONS, Names
from mbse_hra.sysml.v2.syntax import Node

_KEYWORDS = {
    Kind.PACKAGE: ("package",),
    Kind.BLOCK: ("part def", "item def", "def"),
    Kind.PART: ("part", "item", "actor", "stakeholder"),
    Kind.ATTRIBUTE: ("attribute", "enum"),
    Kind.ENUMERATION: ("enum def",),
    Kind.SIGNAL: ("attribute def",),
    Kind.ACTIVITY: ("action def", "use case def"),
    Kind.ACTION: ("action", "perform", "accept", "send", "assign", "use case", "include"),
    Kind.FINAL: ("terminate",),
    Kind.DECISION: ("decide", "if"),
    Kind.MERGE: ("merge", "while", "loop"),
    Kind.FORK: ("fork",),
    Kind.JOIN: ("join",),
    Kind.STATE_MACHINE: ("state def",),
    Kind.STATE: ("state", "exhibit"),
    Kind.REQUIREMENT: ("requirement def", "requirement", "satisfy requirement"),
    Kind.SATISFY: ("satisfy",),
    Kind.ALLOCATE: ("allocate", "allocation"),
    Kind.DEPENDENCY: ("dependency",),
    Kind.COMMENT: ("comment", "doc"),
}
_KINDS = {keyword: kind for kind, keywords in _KEYWORDS.items() for keyword in keywords}
_USAGE_OF = {
    Kind.BLOCK: Kind.PART,
    Kind.SIGNAL: Kind.ATTRIBUTE,
    Kind.ENUMERATION: Kind.ATTRIBUTE,
    Kind.LITERAL: Kind.ATTRIBUTE,
    **{kind: kind for kind in (Kind.PART, Kind.ATTRIBUTE, Kind.ACTION, Kind.STATE, Kind.REQUIREMENT)},
}
STATE_KINDS = (Kind.STATE_MACHINE, Kind.REGION, Kind.STATE)


def kind_of(node: Node, owner: Kind | None, names: Names) -> Kind:
    """Successions, flows and transitions are ``OTHER`` until their ends are known."""
    if node.keyword in ("ref", "subject", "variant"):
        kind = _inferred(node, names)
    else:
        kind = _KINDS.get(node.keyword, Kind.OTHER)
    if kind is Kind.ATTRIBUTE and owner is Kind.ENUMERATION:
        return Kind.LITERAL
    if kind in (Kind.ACTION, Kind.STATE) and DIRECTIONS.intersection(node.modifiers):
        return Kind.OTHER
    if kind is Kind.STATE and owner not in STATE_KINDS:
        return Kind.STATE_MACHINE
    if kind is Kind.STATE and node.owner is not None and "parallel" in node.owner.modifiers:
        return Kind.REGION
    if (kind is Kind.ALLOCATE and not node.sources) or (kind is Kind.SATISFY and "not" in node.modifiers):
        return Kind.OTHER
    return kind


def _inferred(node: Node, names: Names) -> Kind:
    """A usage with no keyword is of the kind that it redefines or is typed by."""
    if "end" in node.modifiers:
        return Kind.OTHER
    for parent in names.lineage(node):
        if parent.keyword not in ("ref", "subject", "variant"):
            return _USAGE_OF.get(_KINDS.get(parent.keyword, Kind.OTHER), Kind.OTHER)
    if node.types or node.value:
        return Kind.ATTRIBUTE
    return Kind.PART if node.members and node.members[0].keyword == "#" else Kind.OTHER
