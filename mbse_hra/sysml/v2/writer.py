"""Writes a graph as new SysML v2 text.

Each element's ``metaclass`` must be the keyword to write it with, and its names, guards, effects and values
must be valid where they stand; ``exchange.fitting`` makes them so.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mbse_hra.sysml.graph import Annotation, Element, Graph, Kind, Symbol, Value
from mbse_hra.sysml.profile import Profile
from mbse_hra.sysml.v2 import spelling
from mbse_hra.sysml.v2.writer_flows import STEPS, is_plain, steps
from mbse_hra.sysml.v2.writer_scopes import SCALAR_TYPES, Scopes, is_nested, is_usage, redefines

_WIDTH = 110
_LONG_LINK = 80
_INDENT = "    "
_NO_KEYWORDS = (
    "succession",
    "transition",
    "enum",
    "satisfy",
    "allocate",
    "perform",
    "perform action",
    "exhibit state",
)
_RELATIONSHIPS = (Kind.SATISFY, Kind.ALLOCATE, Kind.DEPENDENCY)


class Text(NamedTuple):
    """A declaration or a statement, and the members of its body."""

    head: str
    body: Sequence[Text] = ()
    tail: str = ";"
    """What ends it if it has no body."""


def write(graph: Graph, profile: Profile, scopes: Scopes) -> bytes:
    writer = Writer(graph, profile, scopes)
    # Declarations come first, since writing them finds out which imports are needed.
    members = [writer.declaration(root) for root in graph.roots]
    lines = layout([*writer.imports(None), *members])
    return "".join(f"{line}\n" for line in lines).encode(errors="replace")


class Writer:
    def __init__(self, graph: Graph, profile: Profile, scopes: Scopes, encoding: str = "utf-8") -> None:
        self._profile, self._scopes, self._encoding = profile, scopes, encoding
        self._specialised = {general for element in graph.walk() for general in element.generals}
        links = (element for element in graph.walk() if element.kind in _RELATIONSHIPS)
        self._related = {end for link in links for end in (*link.sources, *link.targets)}

    def imports(self, package: Element | None) -> list[Text]:
        return [Text(f"private import {name}") for name in sorted(self._scopes.imports.get(package, ()))]

    def declaration(self, element: Element) -> Text:
        keywords, metadata = [], []
        for annotation in element.annotations:
            keyword = self._profile.stereotypes[annotation.name].keyword
            if keyword and not annotation.tags and element.metaclass not in _NO_KEYWORDS:
                # The reader looks for it from inside the element, and validators from outside.
                keywords.append(f"#{self._scopes.library(element, self._profile.name, keyword)}")
            else:
                metadata.append(self.metadata(element, annotation))
        first, *rest = self._head(element)
        words = (first, *keywords, *rest) if first == "ref" else (*keywords, first, *rest)
        members = self._body(element)
        documentation = [Text(spelling.doc(element.documentation), tail="")] * bool(
            element.documentation.strip()
        )
        return Text(
            " ".join(filter(None, words)), [*documentation, *self.imports(element), *metadata, *members]
        )

    def _head(self, element: Element) -> Iterator[str]:
        keyword, scope, scopes = element.metaclass, element.owner, self._scopes
        name = element.name and spelling.name(element.name)
        sources, targets = element.sources, element.targets
        if keyword == "enum":
            yield name
        elif keyword == "terminate":
            yield from ("action", name, "terminate")
        elif keyword == "perform":
            performed, *others = element.generals
            # At the end of a relationship, a borrowed name would mean what is performed.
            borrows = element.name == performed.name and not others and element not in self._related
            own = () if borrows else ("action", name, "references")
            yield from (
                "perform",
                *own,
                scopes.feature(scope, performed, skip=element),
                *self._parents(element),
            )
        elif keyword in ("succession", "transition"):
            clauses = [clause for clause in self._link(element, name) if clause]
            yield (f"\n{_INDENT}" if sum(map(len, clauses)) > _LONG_LINK else " ").join(clauses)
        elif keyword == "dependency":
            clients, suppliers = (
                ", ".join(scopes.name(scope, e) for e in ends) for ends in (sources, targets)
            )
            yield from ("dependency", name, "from", clients, "to", suppliers)
        elif keyword == "allocate":
            yield from ("allocation", name) if name else ()
            yield from (
                "allocate",
                scopes.feature(scope, sources[0]),
                "to",
                scopes.feature(scope, targets[0]),
            )
        elif keyword == "satisfy":
            yield from ("satisfy", scopes.feature(scope, targets[0]))
            yield from () if sources[0] is scope else ("by", scopes.feature(scope, sources[0]))
        else:
            yield from keyword.split()
            if element.kind is Kind.REQUIREMENT and element.value:
                yield f"<{spelling.name(element.value)}>"
            count = element.multiplicity and f"[{element.multiplicity}]"
            yield from (name, *self._parents(element), count, self._value(element))
            if any(child.kind is Kind.REGION for child in element.children):
                yield "parallel"

    def _parents(self, element: Element) -> Iterator[str]:
        scope, scopes = element.owner, self._scopes
        if element.definition is not None:
            yield f": {scopes.name(scope, element.definition)}"
        elif element.type_name:
            package = "ScalarValues" if element.type_name in SCALAR_TYPES else self._profile.name
            yield f": {scopes.library(scope, package, element.type_name)}"
        if not is_usage(element):
            names = [scopes.name(scope, general) for general in element.generals]
            yield from [f":> {', '.join(names)}"] if names else ()
            return
        for general in element.generals[element.metaclass == "perform" :]:
            if redefines(element, general):
                yield f":>> {scopes.feature(scope, general, skip=element)}"
            else:
                yield f":> {scopes.feature(scope, general)}"

    def _value(self, element: Element) -> str:
        if element.kind is not Kind.ATTRIBUTE or not element.value:
            return ""
        # A value that is bound with `=` can be neither assigned nor redefined.
        operator = ":=" if element in self._scopes.variables else "="
        return f"{'default ' * (element in self._specialised)}{operator} {element.value}"

    def _link(self, link: Element, name: str) -> Iterator[str]:
        is_transition = link.kind is Kind.TRANSITION
        declared = (link.metaclass, name) if name or is_transition or link.guard else ()
        yield " ".join(filter(None, (*declared, "first", self._end(link, link.sources[0]))))
        for trigger in link.triggers:
            signal = self._scopes.signal(trigger)
            assert signal is not None
            yield f"accept {self._scopes.name(link.owner, signal)}"
        yield link.guard and f"if {link.guard}"
        yield link.effect and _one_line(_action("do", link.effect)).removesuffix(";")
        yield f"then {self._end(link, link.targets[0])}"

    def _end(self, link: Element, end: Element) -> str:
        if end.metaclass in ("start", "done"):
            return end.metaclass
        return spelling.name(end.name) if end.owner is link.owner else self._scopes.feature(link.owner, end)

    def _body(self, element: Element) -> list[Text]:
        if element.kind in (Kind.ACTIVITY, Kind.ACTION):
            return [*_assignments(element.effect), *self._action_body(element)]
        children = list(element.children)
        texts: list[Text] = []
        initial = next((child for child in children if child.kind is Kind.INITIAL), None)
        if initial is not None and initial.name:
            texts.append(Text(f"entry action {spelling.name(initial.name)}"))
        elif initial is not None or (element.kind is Kind.STATE and element.effect):
            texts.append(_action("entry", element.effect))
            for first in (child for child in element.children if initial and initial in child.sources):
                children.remove(first)
                texts.append(Text(f"then {self._end(first, first.targets[0])}"))
        if element.exit_effect:
            texts.append(_action("exit", element.exit_effect))
        declared = [child for child in children if child is not initial and child.metaclass != "done"]
        variables = [child for child in declared if texts and child.kind is Kind.ATTRIBUTE]
        others = [child for child in declared if not (texts and child.kind is Kind.ATTRIBUTE)]
        return [*map(self.declaration, variables), *texts, *map(self.declaration, others)]

    def _action_body(self, action: Element) -> Iterator[Text]:
        last = []
        for child in action.children:
            if child.kind in _RELATIONSHIPS or (child.kind is Kind.CONTROL_FLOW and not is_plain(child)):
                last.append(child)
            elif child.kind not in STEPS and child.kind is not Kind.CONTROL_FLOW:
                yield self.declaration(child)
        for step, follows, branches in steps(action):
            text = Text("first start") if step.metaclass == "start" else self.declaration(step)
            yield text._replace(head=f"then {text.head}") if follows else text
            for flow in branches:
                guard = flow.guard or ("true" if branches[-1].guard == "else" else "")
                word = "else" if guard == "else" else f"if {guard} then" if guard else "then"
                aside = _INDENT if guard or len(branches) > 1 else ""
                yield Text(f"{aside}{word} {self._end(flow, flow.targets[0])}")
        yield from map(self.declaration, last)

    def metadata(self, element: Element, annotation: Annotation, about: str = "") -> Text:
        """For the element's body. With ``about``, it annotates what that names."""
        scopes, library = self._scopes, self._profile.name
        known = self._profile.stereotypes[annotation.name].tags

        def refer(target: Element) -> str:
            name = scopes.name(element, target, hidden=known)
            # A plain name is a value, which only a usage in a package has without a running system.
            return name if scopes.is_usage(target) and not is_nested(target) else f"{name}.metadata"

        def spelt(values: Sequence[Value]) -> str:
            if not values:
                return "null"
            if not all(spelling.is_writable(v, self._encoding) for v in values if isinstance(v, str)):
                coded = [spelling.with_character_codes(str(value), self._encoding) for value in values]
                return spelling.tag_value(coded, refer) + spelling.CHARACTER_CODES
            enumeration = values[0].qualifier if isinstance(values[0], Symbol) else ""
            prefix = enumeration and scopes.library(element, library, enumeration).removesuffix(enumeration)
            return spelling.tag_value(values, refer, prefix)

        tags = [Text(f"{name} = {spelt(tag.values)}") for name, tag in annotation.tags.items()]
        # Prose reads best after the values that it explains.
        tags.sort(key=lambda tag: tag.head.endswith('."'))
        name = scopes.library(element, library, annotation.name)
        return Text(f"metadata {name} about {about}" if about else f"@{name}", tags)


def _assignments(effect: str) -> list[Text]:
    parts = effect.split("; ") if effect else []
    return [Text(f"{'then ' * bool(at)}assign {part}") for at, part in enumerate(parts)]


def _action(role: str, effect: str) -> Text:
    parts = _assignments(effect)
    if len(parts) > 1:
        return Text(f"{role} action", parts)
    return Text(" ".join((role, *(part.head for part in parts))))


def _one_line(text: Text) -> str:
    return f"{text.head} {{ {' '.join(map(_one_line, text.body))} }}" if text.body else text.head + text.tail


def _is_brief(text: Text) -> bool:
    """Whether it reads well on one line: tags, or a single member that is brief itself."""
    if not text.body or "\n" in text.head:
        return "\n" not in text.head
    return text.head.startswith(("@", "metadata ")) or (len(text.body) == 1 and _is_brief(text.body[0]))


def layout(texts: Sequence[Text], margin: str = "") -> Iterator[str]:
    """Puts blank lines around imports and long members, but never before a ``then``."""
    before: list[str] = []
    for text in texts:
        lines = _lines(text, margin)
        if before and not text.head.startswith(("then ", _INDENT, "@")):
            imports = before[0].lstrip().startswith("private import ") != text.head.startswith(
                "private import "
            )
            if imports or len(before) > 1 or len(lines) > 1:
                yield ""
        yield from lines
        before = lines


def _lines(text: Text, margin: str) -> list[str]:
    head = [margin + line for line in (text.head + (" {" if text.body else text.tail)).split("\n")]
    if not text.body:
        return head
    if _is_brief(text) and len(line := margin + _one_line(text)) <= _WIDTH:
        return [line]
    return [*head, *layout(text.body, margin + _INDENT), f"{margin}}}"]
