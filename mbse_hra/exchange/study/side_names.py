"""Resolves the names in a side file, first among its own members and then in the model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

from mbse_hra.binding.profile import HRA_PROFILE
from mbse_hra.exchange.study.names import Kinds, ModelNames
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, InputError, Location, closest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.graph import FLOWS, Element, Kind
from mbse_hra.sysml.v2.cursor import NAME_STARTS, Cursor
from mbse_hra.sysml.v2.libraries import STANDARD_PACKAGES
from mbse_hra.sysml.v2.names import Names, Parents
from mbse_hra.sysml.v2.spelling import unquoted
from mbse_hra.sysml.v2.syntax import METADATA, Node, Reference
from mbse_hra.sysml.v2.tokens import Tokens

CHANGES_TO_THE_MODEL = ("succession", "succession flow", "flow", "transition", "first", "bind", "binding")
_KEYWORDS = {
    Kind.PACKAGE: "package",
    Kind.BLOCK: "part def",
    Kind.PART: "part",
    Kind.ATTRIBUTE: "attribute",
    Kind.ENUMERATION: "enum def",
    Kind.ACTIVITY: "action def",
    Kind.ACTION: "action",
    Kind.REQUIREMENT: "requirement",
}
_STEREOTYPES = {n: s for s in HRA_PROFILE.stereotypes.values() for n in (s.name, s.keyword) if n}
_SUBJECTS = frozenset(Kind).difference((*FLOWS, Kind.OTHER, Kind.COMMENT))
"""What a link or a tag means where a name fits several kinds of element."""


class SideNames(Names):
    """A name that the study does not declare is the model's. Each such element gets a node and a stand-in."""

    def __init__(self, root: Node, library: Node, model: ModelNames, diagnostics: Diagnostics) -> None:
        super().__init__([root, library])
        self.elements: dict[Node, Element] = {}
        self.outside: dict[Node, Element] = {}
        """The model's element for each node that stands for one."""
        self._root, self._library, self._model, self._diagnostics = root, library, model, diagnostics
        self._nodes: dict[Element, Node] = {}
        self._found: dict[tuple[Reference, Node | None], list[Node]] = {}
        self._needed = {ref: (kinds, node) for node in root.walk() for ref, kinds in _element_names(node)}
        self._definitions = {ref for node in root.walk() if node.keyword in METADATA for ref in node.types}
        self._declare_members({node.tokens for node in root.walk()})

    def _declare_members(self, files: set[Tokens]) -> None:
        """A study's own usage inherits the members of the model's definition. Namesakes are left out."""
        words = {unquoted(word) if word[:1] == "'" else word for file in files for word in set(file.words)}
        found: dict[tuple[Element, str], list[Element]] = defaultdict(list)
        for element in self._model.elements:
            owner = element.owner
            if element.name in words and element.name and owner and owner.kind is not Kind.PACKAGE:
                found[owner, element.name].append(element)
        for (owner, name), members in found.items():
            members = [member for member in members if member.kind in _SUBJECTS] or members
            if len(members) == 1:
                self._declare(name, self._node(owner), self._node(members[0]))

    def parents(self, node: Node) -> Parents:
        if (element := self.outside.get(node)) is None:
            return super().parents(node)
        types = [self._node(element.definition)] if element.definition else []
        return Parents(types, [*map(self._node, element.generals)], [])

    def path(self, reference: Reference, scope: Node | None, skip: Node | None = None) -> list[Node]:
        own = super().path(reference, scope, skip)
        is_ours = bool(own) and own[-1].tokens is self._library.tokens
        in_library = reference.names[0] == HRA_PROFILE.name or reference.names[:2] == ("$", HRA_PROFILE.name)
        is_needed = reference in self._needed and not in_library
        if reference in self._definitions or (self.is_whole(own, reference) and not (is_ours and is_needed)):
            return own
        if (reference, scope) not in self._found:
            self._found[reference, scope] = own  # Looking may lead back here.
            self._found[reference, scope] = self._in_model(reference, scope, [] if is_ours else own) or own
        return self._found[reference, scope]

    def is_only_in(self, name: str, file: Node) -> bool:
        """The model may have it too."""
        return False

    def _in_model(self, reference: Reference, scope: Node | None, start: list[Node]) -> list[Node]:
        names = reference.names[reference.names[0] == "$" :]
        kinds, user = self._needed.get(reference, (None, None))
        at = user.tokens.location(reference.token) if user else None
        try:
            if start and start[-1].keyword not in ("package", "import", "alias"):
                return self._in_usage(start, names[len(start) :], at, kinds)
            whole = next((n for p in self._prefixes(scope) if self._model.has(n := (*p, *names))), names)
            if not self._model.has(whole) and (user is None or _is_standard(names, start)):
                return []
            way = self._model.find(whole, at, self._diagnostics, kinds=kinds, qualified=True)
        except InputError as error:
            if user is None:
                return []
            self._diagnostics.extend(self._with_own_names(error, reference, start, scope, at))
            way = [Element("::".join(names), Kind.OTHER)]
        return self._way(way, len(reference.names) - (reference.names[0] == "$"))

    def _in_usage(
        self, start: list[Node], rest: Sequence[str], at: Location | None, kinds: Kinds
    ) -> list[Node]:
        """A member that no plain name reaches, such as a namesake or a flow. Raises ``InputError``."""
        holder = next(iter(self.model_generals(start[-1])), None)
        whole = (*(self._model.segments(holder) if holder else (n.declared_name for n in start)), *rest)
        if holder is None:
            raise self._model.orphan(whole, at, kinds)
        way = self._model.find(whole, at, self._diagnostics, kinds=kinds, qualified=True)
        return [*start, *self._way(way, len(rest))]

    def _with_own_names(
        self,
        error: InputError,
        reference: Reference,
        start: list[Node],
        scope: Node | None,
        at: Location | None,
    ) -> Iterator[Diagnostic]:
        """A name that fits nothing may misspell one of the study's own."""
        spaces = start[-1:] or list(_outwards(scope))
        known = (m.declared_name for space in spaces for m in space.members if m.keyword != "import")
        is_last = len(start) == len(reference.names) - 1
        near = closest(reference.names[-1], filter(None, known)) if is_last else None
        for found in error.diagnostics:
            if near and found.rule is Rule.UNRESOLVED_REFERENCE:
                cause = f"'{reference}' is neither in the study nor in the model"
                found = found._replace(location=at, cause=cause, remedy=f"did you mean '{near}'?")
            yield found

    def _way(self, way: list[Element], length: int) -> list[Node]:
        """A node for each segment of the name."""
        nodes = [*map(self._node, way)]
        while len(nodes) < length:
            nodes.insert(0, nodes[0].owner or self._root)
        return nodes[-length:]

    def _node(self, element: Element) -> Node:
        if element not in self._nodes:
            owner = self._node(element.owner) if element.owner else None
            node = self._nodes[element] = Node(self._root.tokens, 0, owner)
            node.keyword, node.name = _KEYWORDS.get(element.kind, "element"), element.name
            self.outside[node] = element
            twin = self.elements[node] = Element(element.id, element.kind, element.name)
            twin.owner = self.elements[owner] if owner else None
        return self._nodes[element]

    def model_generals(self, node: Node) -> list[Element]:
        return [self.outside[general] for general in self.lineage(node) if general in self.outside]

    def _prefixes(self, scope: Node | None) -> Iterator[tuple[str, ...]]:
        """The model's namespaces whose members the scope imports, nearest first."""
        for space in _outwards(scope):
            for node in self._wildcards.get(space, ()):
                if node.referent and (found := self.resolve(node.referent, space, node)) in self.outside:
                    yield self._model.segments(self.outside[found])


def _outwards(scope: Node | None) -> Iterator[Node]:
    while scope is not None:
        yield scope
        scope = scope.owner


def _is_standard(names: tuple[str, ...], start: list[Node]) -> bool:
    imported = start[-1].referent if start and start[-1].keyword in ("import", "alias") else None
    return (imported.names if imported else names)[0] in STANDARD_PACKAGES


def _element_names(node: Node) -> Iterator[tuple[Reference, Kinds]]:
    """The names in a member that must be elements, each with the kinds that it most likely means."""
    if node.keyword in METADATA:
        stereotype = _STEREOTYPES.get(node.types[0].names[-1])
        yield from ((target, (stereotype and stereotype.kinds) or _SUBJECTS) for target in node.targets)
        for member in node.members if stereotype else ():
            tag = stereotype.tags.get(member.borrowed_name) if stereotype else None
            if tag and tag.type == "reference" and member.value:
                yield from ((name, _SUBJECTS) for name in _names_in(member, *member.value))
    elif node.owner and node.owner.keyword == "metadata def":
        return
    elif node.keyword not in ("tag", "metadata def") and node.keyword not in CHANGES_TO_THE_MODEL:
        types = () if node.keyword in ("attribute", "attribute def", "enum", "ref") else node.types
        for name in (*types, *node.generals, *node.redefined, *node.sources, *node.targets):
            yield name, _SUBJECTS
        if node.referent:
            yield node.referent, {Kind.REQUIREMENT} if node.keyword == "satisfy" else _SUBJECTS


def _names_in(tag: Node, start: int, stop: int) -> Iterator[Reference]:
    cursor = Cursor(tag.tokens, Diagnostics())
    cursor.at = start
    while cursor.at < stop:
        is_first = cursor.at == start or cursor.kinds[cursor.at - 1] in ("(", ",")
        if is_first and cursor.kinds[cursor.at] in NAME_STARTS:
            yield cursor.chain()
        else:
            cursor.at += 1
