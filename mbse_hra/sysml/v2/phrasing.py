"""Spells metadata for one place in a model, with the shortest names that mean the right thing there."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

from mbse_hra.foundation.diagnostics import refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.graph import Element, Opaque, Symbol, Value
from mbse_hra.sysml.profile import Profile
from mbse_hra.sysml.v2 import spelling
from mbse_hra.sysml.v2.libraries import STANDARD_PACKAGES
from mbse_hra.sysml.v2.reader import Reading
from mbse_hra.sysml.v2.splices import has_room
from mbse_hra.sysml.v2.syntax import Node, Reference


class Phrasing:
    """Methods raise ``InputError`` for what no name reaches. A scope of None is a file of its own."""

    def __init__(self, reading: Reading, profile: Profile) -> None:
        self._names = reading.names
        self._library = reading.library
        self._profile = profile
        # Stored results repeat most of their words.
        self.library_name = cache(self._library_name)
        self._worded_tag = cache(self._tag)
        self.elements: Mapping[str, Element] = {element.id: element for element in reading.graph.walk()}
        self._stand_ins = {reading.stand_ins[node]: node for node in reading.stand_ins if _is_beside(node)}

    def host(self, element: Element) -> Node | None:
        """The declaration whose body can hold the element's metadata: its own, or a stand-in's."""
        node = self.node(element)
        return node if node and has_room(node) else self._stand_ins.get(self.elements[element.id])

    def node(self, element: Element) -> Node | None:
        """The declaration of the element with this one's id, unless it is only implied."""
        handle = self.elements[element.id].handle
        return handle if isinstance(handle, Node) else None

    def _library_name(self, name: str, scope: Node | None) -> str:
        package = self._profile.name
        for names in ((name,), (package, name), ("$", package, name)):
            found = self._names.resolve(Reference(names, 0), scope)
            sure = len(names) > 1 or self._names.is_unique(name)
            if sure and found is not None and found.owner is self._library:
                return _spelled(names)
        hider = self._names.resolve(Reference((package,), 0), scope)
        cause = f"this element's name hides the {package} library"
        raise refusal(Rule.AMBIGUOUS, hider.location if hider else None, cause, "rename it")

    def tag(self, stereotype: str, name: str, values: tuple[Value, ...], scope: Node | None) -> str:
        """``name = value``, without the semicolon."""
        if len(values) == 1 and type(values[0]) is float:
            return f"{spelling.name(name)} = {spelling.number(values[0])}"
        if len(values) == 1 and type(values[0]) in (str, Symbol):
            return self._worded_tag(stereotype, name, values, scope)
        return self._tag(stereotype, name, values, scope)

    def _tag(self, stereotype: str, name: str, values: tuple[Value, ...], scope: Node | None) -> str:
        encoding = scope.tokens.content.encoding if scope else "utf-8"
        plain = all(spelling.is_writable(value, encoding) for value in values if isinstance(value, str))
        spelled: list[Value] = []
        for value in values:
            if isinstance(value, Symbol) and value.qualifier:
                value = Opaque(f"{self.library_name(value.qualifier, scope)}::{spelling.name(value.name)}")
            elif isinstance(value, str) and not plain:
                value = spelling.with_character_codes(value, encoding)
            spelled.append(value)
        text = spelling.tag_value(spelled, lambda element: self._reference(element, stereotype, scope))
        return f"{spelling.name(name)} = {text}{'' if plain else spelling.CHARACTER_CODES}"

    def public_names(self, node: Node) -> tuple[str, ...]:
        """The qualified name, if another file can use it and every tool takes it to mean this node."""
        line = _named_line(node)
        top = line[0] if line else None
        if top is None or top.owner is None or top.owner.owner is not None or _name(top) in STANDARD_PACKAGES:
            return ()
        # The SysML Toolkit does not find a transition's effect by name.
        if any(step.role == "effect" for step in line):
            return ()
        if any(step.visibility in ("private", "protected") or step in self._names.repeated for step in line):
            return ()
        names = tuple(map(_name, line))
        found = self._names.resolve(Reference(names, 0), None)
        return names if found is node and names[0] not in self._names.contested else ()

    def _reference(self, element: Element, stereotype: str, scope: Node | None) -> str:
        node = self.node(element)
        line = _named_line(node) if node else []
        for first in reversed(range(len(line))):
            names = tuple(map(_name, line[first:]))
            # Inside the metadata, a tag hides any element of the same name.
            if names[0] in self._profile.stereotypes[stereotype].tags:
                continue
            if self._names.resolve(Reference(names, 0), scope) is node and node not in self._names.repeated:
                return _spelled(names) + ("" if _is_value(line[-1]) else ".metadata")
        cause = f"metadata must refer to this {element.metaclass}, but no name reaches it"
        raise refusal(Rule.UNSUPPORTED, element.location, cause, "give it and its owners names of their own")


def _is_beside(stand_in: Node) -> bool:
    """Those of a study's package go when that is replaced, so they hold no metadata."""
    return stand_in.owner is not None and stand_in.owner.keyword != "package"


def _name(node: Node) -> str:
    return node.declared_name or node.borrowed_name


def _is_value(node: Node) -> bool:
    """Whether the bare name is a constant expression. Anything else is referred to as ``name.metadata``."""
    in_package = node.owner is not None and node.owner.keyword in ("package", "")
    return in_package and not node.keyword.endswith(("def", "package", "dependency"))


def _named_line(node: Node) -> list[Node]:
    """The node and its owners, outermost first, as far out as they have names."""
    line = []
    step: Node | None = node
    while step is not None and _name(step):
        line.append(step)
        step = step.owner
    return line[::-1]


def _spelled(names: tuple[str, ...]) -> str:
    return f"$::{spelling.qualified(names[1:])}" if names[0] == "$" else spelling.qualified(names)
