"""Finds the occurrences that a reference means, seen from the occurrence that makes it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from mbse_hra.foundation.caps import NESTING
from mbse_hra.foundation.tuples import built
from mbse_hra.model import classes as hra
from mbse_hra.model.classes import Element
from mbse_hra.model.inheritance import assessments, effective, lineage
from mbse_hra.model.navigation import label, owners
from mbse_hra.occurrences.declarations import Path
from mbse_hra.occurrences.shapes import Shape
from mbse_hra.occurrences.tree import Occurrence, Tree


class Meaning(NamedTuple):
    found: list[Occurrence]
    gap: str = ""
    """Why no result can count them, as a clause."""
    doubt: str = ""
    """If it goes through a definition's name and could mean something else, why, as a clause."""


class References:
    def __init__(self, tree: Tree) -> None:
        self._tree, self._declarations = tree, tree.declarations
        self._usages: dict[tuple[Element, Occurrence | None], list[Meaning]] = {}
        self._referents: dict[Occurrence, Meaning] = {}
        self._templates: dict[Occurrence, Occurrence | None] = {}
        self._keeping: dict[Shape, bool] = {}
        self.exposed: set[Occurrence] = set()
        """The templates that something outside them refers into."""

    def resolve(self, path: Path, at: Occurrence, *, directly: bool = True, exposing: bool = True) -> Meaning:
        """With ``directly``, a definition's name means the definition if its one usage differs from it."""
        meaning = self._resolve(list(path), at, directly)
        for found in meaning.found if exposing else ():
            template = self.template(found)
            if template is not None and template not in at.outwards():
                self.exposed.add(template)
        return meaning

    def referents(self, occurrence: Occurrence) -> Meaning:
        """What a reference names. Any other occurrence is itself."""
        if (holder := occurrence.shape.referring) is None:
            return Meaning([occurrence])
        if occurrence not in self._referents:
            name = label(holder)
            self._referents[occurrence] = Meaning([], f"'{name}' refers to itself")
            target = self._declarations.referents[holder]
            paths = self._declarations.paths(holder, "generals", holder.generals)
            path = next((path for path in paths if path[-1] is target), [target])
            is_gate = not holder.is_reference and isinstance(holder, hra.Part)
            meaning = self.resolve(path, occurrence.owner or occurrence, directly=is_gate)
            if not is_gate and self._is_sibling_among_others(occurrence, target, meaning):
                meaning = meaning._replace(doubt=f"'{label(target)}' is used beside it and elsewhere")
            if meaning.doubt and not is_gate and isinstance(holder, hra.Part):
                meaning = meaning._replace(gap=f"'{name}' does not say which it refers to: {meaning.doubt}")
            elif isinstance(holder, hra.Part) and not _can_hold(occurrence, len(meaning.found)):
                many = occurrence.shape.multiplicity
                gap = (
                    f"'{name}' has the multiplicity [{many}], and refers to {len(meaning.found)} occurrences"
                )
                meaning = meaning._replace(gap=gap)
            self._referents[occurrence] = self.followed(meaning)
        return self._referents[occurrence]

    def _is_sibling_among_others(self, reference: Occurrence, target: Element, meaning: Meaning) -> bool:
        """A reference beside a part of its type more likely means another one."""
        if not (self._declarations.is_definition(target) and meaning.found):
            return False
        everywhere = sum(len(usage.found) for usage in self._usages_in(target, None, 0))
        return meaning.found[0].owner is reference.owner and everywhere > len(meaning.found)

    def followed(self, meaning: Meaning) -> Meaning:
        """With each reference replaced by what it names."""
        if len(meaning.found) == 1 and not meaning.found[0].shape.referring:
            return meaning
        further = [self.referents(found) for found in meaning.found]
        gap = meaning.gap or next((each.gap for each in further if each.gap), "")
        return Meaning([found for each in further for found in each.found], gap, meaning.doubt)

    def descend(self, start: Meaning, path: Path) -> Meaning:
        for member in path:
            start = self.followed(start)
            found, gap = [], start.gap
            for owner in start.found:
                if self._tree.shapes.is_inherited(member):
                    found += self._tree.members(owner, member)
                else:
                    found.append(self._tree.declared(member))
            start = built(Meaning, (found, gap or next(filter(None, map(uncounted, found)), ""), start.doubt))
        return start

    def template(self, occurrence: Occurrence) -> Occurrence | None:
        """The nearest definition around it that only stands for its usages, or a declaration with none."""
        if occurrence not in self._templates:
            if occurrence.is_absent or self._declarations.is_type(occurrence.declaration):
                self._templates[occurrence] = occurrence
            else:
                self._templates[occurrence] = occurrence.owner and self.template(occurrence.owner)
        return self._templates[occurrence]

    def _resolve(self, path: list[Element], at: Occurrence, directly: bool) -> Meaning:
        declarations, around = self._declarations, list(at.outwards())
        is_definition = declarations.is_definition(path[0])
        if len(path) > 1 or is_definition:
            for outer in around[len(path) == 1 :]:
                if path[0] in (outer.shape.known if is_definition else outer.shape.replaced):
                    return self.descend(Meaning([outer]), path[1:])
        while not declarations.is_type(head := path[0]):
            if head.owner is None:
                roots = [root for root in self._tree.roots if root.declaration is head and not root.is_absent]
                return self.descend(Meaning(roots, next(filter(None, map(uncounted, roots)), "")), path[1:])
            if deep := declarations.deep_path(head):
                path = [*deep[:-1], *path]
            for outer in around:
                if head.owner in outer.shape.known and not outer.shape.referring:
                    return self.descend(Meaning([outer]), path)
            path.insert(0, head.owner)
        return self._through_definition(path, around, directly)

    def _through_definition(self, path: list[Element], around: list[Occurrence], directly: bool) -> Meaning:
        """It means the definition's nearest occurrence if there is only one, and else the definition."""
        definition, *rest = path
        own = self.descend(Meaning([self._tree.declared(definition)]), rest)
        scopes = [outer for outer in around if not isinstance(outer.declaration, hra.Package)]
        usages = next(filter(None, (self._usages_in(definition, scope, 0) for scope in (*scopes, None))), [])
        if not rest and isinstance(definition, hra.Activity) and assessments(definition):
            # A behaviour that is called has no HEP of its own, and a task does not depend on itself.
            others = (self._usages_in(definition, scope, 0) for scope in (*scopes, None))
            usages = next(
                filter(None, ([u for u in found if around[0] not in u.found] for found in others)), []
            )
            directly = False
        if not usages:
            return own
        name, (first, *others_) = label(definition), usages
        if others_ or first.gap:
            return own._replace(doubt=f"'{name}' is used several times")
        meaning = self.descend(first, rest)
        if not rest and _overrides_response(first.found[0], definition):
            return meaning
        if not directly or all(self._is_alike(usage, meaning, own, bool(rest)) for usage in first.found[:1]):
            return meaning
        return own._replace(doubt=f"'{label(first.found[0].declaration)}' overrides '{name}'")

    def _is_alike(self, usage: Occurrence, theirs: Meaning, own: Meaning, is_member: bool) -> bool:
        """Whether a usage leaves what is named as its definition has it."""
        if not (theirs.found and own.found):
            return False
        shape, original = theirs.found[0].shape, own.found[0].shape
        if is_member:
            return shape is original and self._keeps_values(usage.shape)
        added = [element for element in shape.line if element not in original.known]
        is_plain = not any(e.annotations or e.children or e in self._declarations.linked for e in added)
        return is_plain and not shape.deep and any(holder.children for holder in original.line)

    def _keeps_values(self, usage: Shape) -> bool:
        """Whether it redefines no attribute. Each link to one of its members asks."""
        if usage not in self._keeping:
            values = (m for m in self._tree.shapes.members(usage) if isinstance(m.heads[0], hra.Attribute))
            self._keeping[usage] = all(len(member.replaced) == 1 for member in values)
        return self._keeping[usage]

    def _usages_in(self, definition: Element, scope: Occurrence | None, depth: int) -> list[Meaning]:
        """Up to three of its usages within the scope, each with all its copies."""
        if (definition, scope) not in self._usages:
            self._usages[definition, scope] = []
            distinct: dict[Occurrence, Meaning] = {}
            places = (
                place
                for usage in self._declarations.usages(definition)
                for place in self._places(usage, scope, depth)
            )
            for place in (place for place in places if place.found):
                distinct.setdefault(place.found[0], place)
                if len(distinct) == 3:
                    break
            self._usages[definition, scope] = list(distinct.values())
        return self._usages[definition, scope]

    def _places(self, usage: Element, scope: Occurrence | None, depth: int) -> Iterator[Meaning]:
        declarations = self._declarations
        if usage in declarations.recursive or depth > NESTING.value:
            yield Meaning([self._tree.declared(usage)], f"'{label(usage)}' holds itself")
            return
        path = [*declarations.deep_path(usage)[:-1], usage]
        for owner in owners(usage):
            if scope is not None and owner in scope.shape.known:
                yield self.descend(Meaning([scope]), path)
                return
            if declarations.is_type(owner) and declarations.usages(owner):
                yield from (self.descend(outer, path) for outer in self._usages_in(owner, scope, depth + 1))
                return
            path = [*declarations.deep_path(owner)[:-1], owner, *path]
        if scope is None:
            roots = [root for root in self._tree.roots if root.declaration is path[0]]
            yield self.descend(Meaning(roots), path[1:])


def _overrides_response(call: Occurrence, behaviour: Element) -> bool:
    """Whether it calls a hazard response, and states facts or values of its own."""
    if not (isinstance(behaviour, hra.Activity) and effective(behaviour, hra.HazardResponse)):
        return False
    added = set(call.shape.line).difference(lineage(behaviour))
    return any(e.children or hra.HazardResponse in map(type, e.annotations) for e in added)


def _can_hold(reference: Occurrence, count: int) -> bool:
    multiplicity = reference.shape.multiplicity
    return multiplicity in ("*", str(count)) or (multiplicity, count) == ("1", 0)


def uncounted(occurrence: Occurrence) -> str:
    """Why it is not known how many it stands for, as a clause; empty if it is."""
    multiplicity = occurrence.shape.multiplicity
    if multiplicity.isdecimal() or multiplicity == "*" or occurrence.shape.referring:
        return ""
    return (
        f"'{label(occurrence.declaration)}' has the multiplicity [{multiplicity}], which is no fixed number"
    )
