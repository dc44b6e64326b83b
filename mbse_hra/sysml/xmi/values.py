"""The text of UML value specifications, constraints and behaviours, and of Cameo's rich text."""

from __future__ import annotations

import re

from mbse_hra.sysml.xmi.metaclasses import metaclass_of
from mbse_hra.sysml.xmi.scanner import Node
from mbse_hra.sysml.xmi.workspace import Workspace

# XMI leaves out a value that equals the metamodel's default.
_UNWRITTEN = {
    "LiteralBoolean": "false",
    "LiteralInteger": "0",
    "LiteralUnlimitedNatural": "0",
    "LiteralReal": "0.0",
    "LiteralString": "",
    "LiteralNull": "",
}
_WRAPPERS = {"TimeExpression": "expr", "Duration": "expr", "Constraint": "specification"}
_HIDDEN = re.compile(r"(?is)\A.*?<body\b[^<>]*>")
_BREAK = re.compile(r"(?i)<(br|/p|/li|/div|/tr|/h\d)\b[^<>]*>")
_TAG = re.compile(r"<[^<>]*>")


def value_text(node: Node, workspace: Workspace) -> str:
    """A value as its author would write it. One with no content is known by its name."""
    name = node.name
    while (feature := _WRAPPERS.get(metaclass_of(node))) and (inner := node.first(feature)):
        node, name = inner, inner.name or name
    metaclass = metaclass_of(node)
    if metaclass in _UNWRITTEN:
        return next(iter(node.texts("value")), _UNWRITTEN[metaclass])
    if metaclass in ("InstanceValue", "ElementValue"):
        target = workspace.reference(node, "instance") or workspace.reference(node, "element")
        return "" if target is None else target.name or target.id
    if metaclass == "Expression":
        return _expression(node, workspace) or name
    return body(node) or name


def body(node: Node) -> str:
    """The first body that has text. Several bodies say the same in different languages."""
    for text in node.texts("body"):
        if text.strip():
            return text.strip()
    return ""


def plain(text: str) -> str:
    """Text without the HTML that Cameo wraps formatted text in."""
    if text[:6].lower() not in ("<html>", "<html "):
        return text
    from html import unescape

    lines = _BREAK.sub("\n", " ".join(_HIDDEN.sub("", text).split())).split("\n")
    return "\n".join(filter(None, (" ".join(unescape(_TAG.sub("", line)).split()) for line in lines)))


def _expression(node: Node, workspace: Workspace) -> str:
    symbol = node.attributes.get("symbol", "")
    # The scanner's cap on nesting bounds this recursion.
    operands = [value_text(operand, workspace) for operand in node.all("operand")]
    if len(operands) > 1:
        return f"({f' {symbol} '.join(operands)})"
    return f"({symbol} {operands[0]})" if operands else symbol
