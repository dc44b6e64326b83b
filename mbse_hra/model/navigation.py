"""Ways around an HRA model: walking it, naming its elements, and finding them by name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from mbse_hra.foundation.diagnostics import Location, closest, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Action, Element, Model, Node, Package, Part, Region, StudyPackage

E = TypeVar("E", bound=Element)


def walk(top: Model | Element) -> Iterator[Element]:
    """Every element below ``top``, owners first, in model order."""
    stack = list(reversed(top.elements if isinstance(top, Model) else top.children))
    while stack:
        element = stack.pop()
        yield element
        if element.children:
            stack += element.children[::-1]


def owners(element: Element) -> Iterator[Element]:
    """From the nearest outwards."""
    owner = element.owner
    while owner is not None:
        yield owner
        owner = owner.owner


def performers(element: Element) -> tuple[Element, ...]:
    """Who carries it out: its own performers, or else those of the nearest owner that has any."""
    return next((holder.performers for holder in (element, *owners(element)) if holder.performers), ())


def children(owner: Element, kind: type[E]) -> list[E]:
    return [child for child in owner.children if isinstance(child, kind)]


def adopt(owner: E, new: Iterable[Element]) -> E:
    """Adds children to ``owner`` and returns it. Each call copies the tuple, so add many at once."""
    added = tuple(new)
    for child in added:
        child.owner = owner
    owner.children += added
    return owner


def kind_name(element: Element) -> str:
    """What to call the element's kind in a sentence."""
    if isinstance(element, Node) and element.kind:
        return element.kind.replace("_", " ")
    words = "".join(f" {letter.lower()}" if letter.isupper() else letter for letter in type(element).__name__)
    return words.strip()


def label(element: Element) -> str:
    """The element's name on one line, or a stand-in.

    As in diagrams, an unnamed action is shown by its body, and an unnamed part by its type.
    """
    if element.name.isidentifier():
        return element.name
    if not element.name and isinstance(element, Part) and element.definition and element.definition.name:
        element = element.definition
    return _segment(element)


def _segment(element: Element) -> str:
    """In a qualified name, the name of a part's type would make that of the type itself ambiguous."""
    shown = element.name or (element.effect[:120] if isinstance(element, Action) else "")
    return " ".join(shown.split()) or f"(unnamed {kind_name(element)})"


def qualified_name(element: Element) -> str:
    """Its owners' names and its own, joined by ``::``. Unnamed packages and regions are passed over."""
    name, owner = _segment(element), element.owner
    while owner is not None:
        if owner.name.isidentifier():
            name = f"{owner.name}::{name}"
        elif owner.name or not isinstance(owner, Package | Region):
            name = f"{_segment(owner)}::{name}"
        owner = owner.owner
    return name


def name_in_study(element: Element) -> str:
    """Its qualified name from the study's package on, wherever ``annotate`` has put that; else empty."""
    line = [element, *owners(element)]
    for depth, holder in enumerate(line, 1):
        if isinstance(holder, Package) and any(isinstance(a, StudyPackage) for a in holder.annotations):
            return "::".join(map(_segment, reversed(line[:depth])))
    return ""


def path_name(path: Sequence[Element]) -> str:
    """The qualified name of what a path of usages leads to."""
    return "::".join((qualified_name(path[0]), *map(label, path[1:])))


def usage_path(element: Element) -> str:
    """Its label; for an inherited occurrence, the way to it from the usage that the model declares."""
    path = [element]
    while path[0].is_derived and (owner := path[0].owner) and not isinstance(owner, Package):
        path.insert(0, owner)
    return "::".join(map(label, path))


class NameIndex:
    """Finds elements as users name them: by id, qualified name, or the end of a qualified name."""

    def __init__(self, elements: Iterable[Element]) -> None:
        self._by_id: dict[str, Element] = {}
        self._by_name: dict[str, list[Element]] = defaultdict(list)
        self._by_ending: dict[str, list[Element]] = defaultdict(list)
        self._by_folded_ending: dict[str, list[Element]] = defaultdict(list)
        for element in elements:
            self._by_id[element.id] = element
            name = qualified_name(element)
            self._by_name[name].append(element)
            parts = name.split("::")
            for start in range(len(parts)):
                ending = "::".join(parts[start:])
                self._by_ending[ending].append(element)
                self._by_folded_ending[ending.casefold()].append(element)

    def by_id(self, element_id: str) -> Element | None:
        return self._by_id.get(element_id)

    def matches(self, name: str) -> list[Element]:
        """The elements that fit best. Letter case counts only where it tells elements apart."""
        if name in self._by_id and name not in self._by_name:
            return [self._by_id[name]]
        name = "::".join(" ".join(part.split()) for part in name.split("::"))
        unquoted = "::".join(part.removeprefix("'").removesuffix("'") for part in name.split("::"))
        for spelling in (name, unquoted):
            found = (
                self._by_name.get(spelling)
                or self._by_ending.get(spelling)
                or self._by_folded_ending.get(spelling.casefold())
            )
            if found:
                return found
        return []

    def has_exactly(self, name: str) -> bool:
        """With the same letter case, which alone tells a usage ``pump`` from its definition ``Pump``."""
        return name in self._by_id or name in self._by_name or name in self._by_ending

    def nearest(self, name: str) -> str | None:
        """A known name that ``name`` may misspell."""
        depth = name.count("::")
        return closest(name, (ending for ending in self._by_ending if ending.count("::") == depth))

    def find(self, name: str, at: Location | None = None, what: str = "element") -> Element:
        """The one element of that name. Raises ``InputError`` if there is none or several."""
        found = self.matches(name)
        # A declaration wins over the occurrences that it has under the same name.
        found = [element for element in found if not element.is_derived] or found
        if len(found) == 1:
            return found[0]
        if found:
            choices = ", ".join(f"{qualified_name(element)} (id {element.id})" for element in found[:5])
            cause = f"'{name}' fits {len(found)} elements: {choices}{', ...' if len(found) > 5 else ''}"
            raise refusal(Rule.AMBIGUOUS, at, cause, "give the qualified name or the id")
        near = self.nearest(name)
        remedy = (
            f"did you mean '{near}'?" if near else f"use one such as {', '.join(list(self._by_name)[:3])}"
        )
        if not self._by_name:
            remedy = f"the model has no {what}"
        raise refusal(Rule.UNRESOLVED_REFERENCE, at, f"no {what} is named '{name}'", remedy)
