"""Writes a study's packages, for a side file or for a model's own text.

They differ from a whole new model in that they name elements which are declared elsewhere.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from dataclasses import replace

from mbse_hra.foundation.diagnostics import refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.copies import LINKS, copied, redirected
from mbse_hra.sysml.edits import STUDY_PACKAGE
from mbse_hra.sysml.graph import Annotation, Element, Graph, Kind, Tag, Value
from mbse_hra.sysml.profile import Profile
from mbse_hra.sysml.v2 import spelling
from mbse_hra.sysml.v2.stand_ins import STUDY_SUFFIX
from mbse_hra.sysml.v2.writer import Text, Writer
from mbse_hra.sysml.v2.writer_scopes import INHERITED, Scopes, is_usage, library_names, outwards

Outside = Callable[[Element, str], Sequence[str]]
"""The qualified name of a model's element, for use in the study's top-level package of that name."""

# The keywords that each kind may keep from a side file. The first is for anything else.
_KEYWORDS = {
    Kind.PACKAGE: ("package",),
    Kind.BLOCK: ("part def", "item def"),
    Kind.PART: ("part", "item"),
    Kind.ATTRIBUTE: ("attribute",),
    Kind.ENUMERATION: ("enum def",),
    Kind.LITERAL: ("enum",),
    Kind.SIGNAL: ("attribute def",),
    Kind.ACTIVITY: ("action def",),
    Kind.ACTION: ("action", "perform"),
    Kind.REQUIREMENT: ("requirement", "requirement def"),
    Kind.SATISFY: ("satisfy",),
    Kind.ALLOCATE: ("allocate",),
    Kind.DEPENDENCY: ("dependency",),
}
_BEHAVIOR = frozenset({"start", "done", "terminate", "decide", "merge", "fork", "join", "succession"})
_DEFINITIONS = (Kind.PACKAGE, Kind.BLOCK, Kind.ACTIVITY, Kind.ENUMERATION, Kind.SIGNAL, Kind.DEPENDENCY)


class StudyWriter:
    """Raises ``InputError`` for an element that has no form here.

    With ``in_model``, the packages are marked as a study's, and must also pass a validator's checks of types.
    ``taken`` are the top-level names that they cannot have.
    """

    def __init__(
        self,
        packages: Sequence[Element],
        profile: Profile,
        outside: Outside,
        *,
        in_model: bool,
        encoding: str = "utf-8",
        taken: Container[str] = (),
    ) -> None:
        self._copies = copied(Graph(list(packages)).walk())
        self._ways: dict[Element, Sequence[Element]] = {}
        for copy in self._copies.values():
            self._choose_keyword(copy, profile)
        for copy in self._copies.values():
            self._mark_ways(copy)
        graph = Graph([self._copies[package] for package in packages])
        for root in graph.roots:
            others = [annotation for annotation in root.annotations if annotation.name != STUDY_PACKAGE]
            root.annotations = [Annotation(STUDY_PACKAGE), *others] if in_model else others
            root.name += STUDY_SUFFIX * (root.name in taken)
        self._scopes = _StudyScopes(graph, profile, outside, self._ways)
        for copy in self._copies.values():
            if copy.kind is Kind.SATISFY and in_model:
                self._fit_satisfy(copy)
            elif copy.kind is Kind.ATTRIBUTE and copy.value:
                self._fit_value(copy, profile)
        self._writer = Writer(graph, profile, self._scopes, encoding)

    def about(self, package: Element, names: Sequence[str], annotation: Annotation) -> Text:
        """Metadata for the package's body, about the model's element of that qualified name."""
        scope = self._copies[package]
        annotation = redirected(annotation, lambda element: self._copies.get(element, element))
        return self._writer.metadata(scope, annotation, self._scopes.unhidden(scope, names))

    def package(self, package: Element, statements: Sequence[Text] = ()) -> Text:
        """With the ``statements`` before its own members."""
        copy = self._copies[package]
        text = self._writer.declaration(copy)
        start = len(text.body) - len(copy.children)
        return text._replace(body=[*text.body[:start], *statements, *text.body[start:]])

    def _choose_keyword(self, element: Element, profile: Profile) -> None:
        keywords = _KEYWORDS.get(element.kind)
        ends = (*element.sources, *element.targets)
        if keywords is None:
            # A step is written as the side file had it, and its flows must name it.
            is_known = element.metaclass in _BEHAVIOR and all(end.name for end in ends)
        else:
            is_link = element.kind in (Kind.SATISFY, Kind.ALLOCATE, Kind.DEPENDENCY)
            is_known = bool(element.sources and element.targets) or not is_link
            element.metaclass = element.metaclass if element.metaclass in keywords else keywords[0]
        if not is_known or element.gaps:
            why = f", as {element.gaps[0]}" if element.gaps else ""
            cause = f"this {element.metaclass or element.kind} of the study cannot be written again{why}"
            remedy = "move it into the model, and keep gates, events, contexts and requirements in the study"
            raise refusal(Rule.UNSUPPORTED, element.location, cause, remedy)
        if element.owner is None and element.name == profile.name:
            cause = f"the study's package '{element.name}' would hide the SysML v2 library of that name"
            raise refusal(Rule.AMBIGUOUS, element.location, cause, "rename the package")
        if element.metaclass == "perform" and not element.generals:
            element.metaclass = "perform action"
        elif element.is_reference and element.metaclass != "perform":
            element.metaclass = f"ref {element.metaclass}"

    def _mark_ways(self, copy: Element) -> None:
        for name in copy.paths.keys() & LINKS:
            setattr(copy, name, self._by_ways(getattr(copy, name), copy.paths[name]))
        for annotation in copy.annotations:
            annotation.tags = {n: Tag(self._by_ways(t.values, t.paths)) for n, t in annotation.tags.items()}

    def _by_ways(self, values: Sequence[Value], paths: Sequence[Sequence[Element]]) -> tuple[Value, ...]:
        """A name that passes through a usage gets an element of its own, by which the scopes know its way."""
        found = list(values)
        for at, path in enumerate(paths if len(paths) == len(values) else ()):
            if len(path) > 1:
                found[at] = end = replace(path[-1])
                self._ways[end] = path
        return tuple(found)

    def _fit_satisfy(self, link: Element) -> None:
        """A definition cannot stand in a ``satisfy``, so that takes the form that a conversion gives it."""
        ends = [end for end in (*link.sources, *link.targets) if end is not link.owner]
        if link.name or not all(map(self._scopes.is_usage, ends)):
            link.metaclass = "dependency"
            if not any(annotation.name == "Original" for annotation in link.annotations):
                link.annotations = [*link.annotations, Annotation("Original")]
            kept = next(annotation for annotation in link.annotations if annotation.name == "Original")
            kept.tags["kind"] = Tag((Kind.SATISFY.value,))

    def _fit_value(self, attribute: Element, profile: Profile) -> None:
        """A sheet gives a level or a text bare."""
        value, name = attribute.value, attribute.type_name
        if attribute.definition is None and value in profile.enumerations.get(name, ()):
            attribute.value = f"{self._scopes.library(attribute, profile.name, name)}::{spelling.name(value)}"
        elif name == "String" and not value.startswith('"'):
            attribute.value = spelling.string(value)


class _StudyScopes(Scopes):
    def __init__(
        self, graph: Graph, profile: Profile, outside: Outside, ways: dict[Element, Sequence[Element]]
    ) -> None:
        super().__init__(graph, profile)
        self._own = set(graph.walk())
        self._outside, self._ways = outside, ways
        self._imported = library_names(profile)

    def is_usage(self, element: Element) -> bool:
        return element.kind not in _DEFINITIONS and is_usage(element)

    def bring(self, scope: Element | None, name: str) -> None:
        """Nothing is imported from a study's packages, since that could hide a name of the model."""

    def name(
        self,
        scope: Element | None,
        target: Element,
        *,
        hidden: Container[str] = (),
        skip: Element | None = None,
        imported: bool = True,
    ) -> str:
        head, *rest = self._ways.get(target, [target])
        if head not in self._own:
            *_, top = outwards(scope)
            start = self.unhidden(scope, self._outside(head, top.name), hidden)
        else:
            *_, top = outwards(head)
            start = super().name(scope, head, hidden=hidden, skip=skip)
            if top.name in self._imported and start.startswith(f"{top.name}::"):
                start = f"$::{start}"
        return "::".join((start, *(spelling.name(step.name) for step in rest)))

    def feature(self, scope: Element | None, target: Element, skip: Element | None = None) -> str:
        if target in self._own:
            return super().feature(scope, target, skip)
        head, *rest = self._ways.get(target, [target])
        if rest and self.is_usage(head):
            return ".".join((self.feature(scope, head, skip), *(spelling.name(step.name) for step in rest)))
        return self.name(scope, target, skip=skip)

    def unhidden(self, scope: Element | None, names: Sequence[str], hidden: Container[str] = ()) -> str:
        """A model's qualified name, from the global scope if something here goes by its first segment."""
        first = names[0]
        is_hidden = first in hidden or first in self._imported or first in INHERITED
        found = self.find(scope, first)
        is_hidden |= found is not None and found.owner is not None
        return f"{'$::' * is_hidden}{spelling.qualified(names)}"
