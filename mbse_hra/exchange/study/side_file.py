"""Reads side files: SysML v2 text whose names reach the elements of a model in any format."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from mbse_hra.binding.profile import HRA_PROFILE
from mbse_hra.exchange.study.names import Kinds, ModelNames
from mbse_hra.exchange.study.statements import DEFAULT_PACKAGE, Statements
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, InputError, Location, closest, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.copies import redirect, redirected
from mbse_hra.sysml.graph import Element, Graph, Kind
from mbse_hra.sysml.reuse import lineage
from mbse_hra.sysml.v2.cursor import NAME_STARTS, Cursor
from mbse_hra.sysml.v2.elements import Elements
from mbse_hra.sysml.v2.libraries import STANDARD_PACKAGES, is_library, library_file
from mbse_hra.sysml.v2.names import Names
from mbse_hra.sysml.v2.reader import build, parse_file
from mbse_hra.sysml.v2.syntax import METADATA, Node, Reference

VERSION = 1
_VERSION = re.compile(r"\s*//\s*mbse-hra study (\d{1,9})")
_FLOWS = (Kind.CONTROL_FLOW, Kind.OBJECT_FLOW, Kind.TRANSITION)
_CHANGES_TO_THE_MODEL = ("succession", "succession flow", "flow", "transition", "first", "bind", "binding")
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
_SUBJECTS = frozenset(Kind).difference((*_FLOWS, Kind.OTHER, Kind.COMMENT))
"""What a link or a tag means where a name fits several kinds of element."""


def read_side_files(files: Mapping[Path, bytes], model: ModelNames, diagnostics: Diagnostics) -> Statements:
    """The files as one study, in which packages of one name are one package. Raises ``InputError``."""
    problems = Diagnostics()
    root = _joined([_parsed(path, data, problems) for path, data in files.items()])
    problems.raise_if_errors()
    library, graph = library_file(HRA_PROFILE), Graph()
    try:
        names = _Names(root, library, model, problems)
        build(graph, Elements([root], names, names.elements), [], library, HRA_PROFILE, problems)
    except RecursionError:
        cause = "names here rest on one another too deeply to be followed"
        raise refusal(Rule.TOO_LARGE, root.location, cause, "shorten the longest chain of aliases") from None
    for first, again in names.repeated.items():
        cause = f"the study declares '{again.declared_name}' here and at {first.location}"
        problems.error(Rule.DUPLICATE, again.location, cause, "keep one, or rename one")
    for node in root.walk():
        ends = (names.resolve(end, node.owner) for end in (*node.sources, *node.targets))
        if node.keyword in _CHANGES_TO_THE_MODEL and any(end in names.outside for end in ends):
            cause = f"a study cannot add a {node.keyword} to the model's own elements"
            problems.error(Rule.UNSUPPORTED, node.location, cause, "draw it in the model")
    # A model may use metadata of other libraries, but in a study all of it is meant for us.
    problems = Diagnostics(
        found._replace(severity="error") if found.rule is Rule.UNRESOLVED_REFERENCE else found
        for found in problems
    )
    problems.raise_if_errors()
    diagnostics.extend(problems)
    real = {names.elements[node]: element for node, element in names.outside.items()}

    def meant(element: Element) -> Element:
        return real.get(element, element)

    for element in graph.walk():
        redirect(element, meant)
    for element in graph.walk():
        if element.kind is Kind.ATTRIBUTE and not element.type_name:
            element.type_name = next(filter(None, (general.type_name for general in lineage(element))), "")
    about = [(real[twin], redirected(a, meant)) for twin in real for a in twin.annotations]
    return Statements([package for package in graph.roots if package.children], about)


def _parsed(path: Path, data: bytes, diagnostics: Diagnostics) -> Node:
    file = parse_file(path, data, HRA_PROFILE, diagnostics)
    if (version := _VERSION.match(file.tokens.text)) and int(version[1]) > VERSION:
        cause = f"this side file has format {version[1]}, and this release reads format {VERSION}"
        raise refusal(Rule.NEWER_FORMAT, Location(str(path), 1, 1), cause, "upgrade mbse-hra")
    return file


def _joined(files: Sequence[Node]) -> Node:
    """What stands outside every package goes into the default one."""
    root = Node(files[0].tokens, 0, None)
    packages: dict[str, Node] = {}
    members: dict[str, list[Node]] = {}
    for node in (node for file in files for node in file.members if not is_library(node, HRA_PROFILE)):
        is_package = node.keyword == "package"
        name = (node.declared_name if is_package else "") or DEFAULT_PACKAGE
        if name not in packages:
            package = packages[name] = node if is_package else Node(node.tokens, node.first, root)
            package.keyword, package.name, package.owner = "package", name, root
        is_for_all = node.keyword == "import"
        members.setdefault("" if is_for_all else name, []).extend(node.members if is_package else [node])
    root.members = [*members.get("", ()), *packages.values()]
    for name, package in packages.items():
        package.members = members.get(name, ())
    for owner in (root, *packages.values()):
        for member in owner.members:
            member.owner = owner
    return root


class _Names(Names):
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
            # A member of what a study's own usage is typed by, or of what an alias stands for.
            for general in self._model_generals(start[-1]) if start else ():
                if self._model.has(whole := (*self._model.segments(general), *names[len(start) :])):
                    way = self._model.find(whole, at, self._diagnostics, kinds=kinds)
                    return [*start, *self._way(way, len(names) - len(start))]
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
        """A node for each segment. The owners' segments get one that has no element."""
        way = way[-length:]
        return [*[self._root] * (length - len(way)), *map(self._node, way)]

    def _node(self, element: Element) -> Node:
        if element not in self._nodes:
            node = self._nodes[element] = Node(self._root.tokens, 0, None)
            node.keyword, node.name = _KEYWORDS.get(element.kind, "element"), element.name
            self.outside[node] = element
            self.elements[node] = Element(element.id, element.kind, element.name, owner=element.owner)
        return self._nodes[element]

    def _model_generals(self, node: Node) -> list[Element]:
        return [self.outside[general] for general in self.lineage(node) if general in self.outside]

    def _prefixes(self, scope: Node | None) -> Iterator[tuple[str, ...]]:
        """The model's namespaces whose members the scope inherits or imports, nearest first."""
        for space in _outwards(scope):
            yield from map(self._model.segments, self._model_generals(space) if space.owner else ())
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
    elif node.keyword not in ("tag", "metadata def") and node.keyword not in _CHANGES_TO_THE_MODEL:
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
