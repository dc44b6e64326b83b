"""What occurrences that are declared alike have in common: what they inherit, and which members they have."""

from __future__ import annotations

from collections.abc import Container, Sequence
from itertools import pairwise
from operator import attrgetter

from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.foundation.graphs import reachable
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import tags
from mbse_hra.model.classes import Element
from mbse_hra.model.inheritance import lineage, parents
from mbse_hra.model.navigation import label, qualified_name
from mbse_hra.occurrences.declarations import Declarations

Deep = tuple[tuple[tuple[Element, ...], Element], ...]
"""Redefinitions that come from further out, each after the members that lead to what it replaces."""

_NEVER_INHERITED = (
    hra.Relationship,
    hra.Comment,
    hra.Package,
    hra.Enumeration,
    hra.EnumerationLiteral,
    hra.Signal,
)
_HIDE_NAMESAKES = (hra.Attribute, hra.Part, hra.Action, hra.Node, hra.State, hra.Transition, hra.Requirement)
_MOST_DIGITS = 12
_MULTIPLICITY = attrgetter("multiplicity")


class Shape:
    __slots__ = ("deep", "heads", "known", "line", "members", "multiplicity", "referring", "replaced")

    def __init__(self, heads: tuple[Element, ...], deep: Deep, declarations: Declarations) -> None:
        self.heads, self.deep = heads, deep
        """Its declarations, nearest first. There are several where two parents redefine one feature."""
        self.line = lineage(*heads)
        if self.line[0] is not heads[0]:
            self.line = [heads[0], *(other for other in self.line if other is not heads[0])]
        self.known: Container[Element] = frozenset(self.line) if len(self.line) > 1 else self.line
        self.replaced: Sequence[Element] = heads
        """The heads, and all that they redefine."""
        if len(self.line) > 1:
            replaced = {*heads, *(old for head in heads for old in declarations.redefined(head))}
            self.replaced = [element for element in self.line if element in replaced]
            self._forget_defaults(declarations)
        self.multiplicity = next(filter(None, map(_MULTIPLICITY, self.replaced)), "1")
        self.referring: Element | None = None
        """If it is a reference, the declaration that says to what."""
        for element in self.replaced:
            if element in declarations.referents:
                self.referring = element
            if self.referring or element.definition or element.children or element.annotations:
                break
        self.members: list[Shape] | None = None

    def _forget_defaults(self, declarations: Declarations) -> None:
        """A reference that is bound anew has nothing of what it named before."""
        targets = ((e, declarations.referents.get(e) or declarations.changed.get(e)) for e in self.replaced)
        bound = [(e, target) for e, target in targets if target and not declarations.is_definition(target)]
        if stale := bound[1:]:
            kept = reachable(self.heads, lambda e: (p for p in parents(e) if (e, p) not in stale))
            self.line = [element for element in self.line if element in kept]
            self.known = frozenset(self.line)

    @property
    def count(self) -> int:
        """How many occurrences it gives. A range that is not fixed gives one, which no result may count."""
        if self.multiplicity == "1":
            return 1
        if self.multiplicity.isdecimal():
            return int(self.multiplicity) if len(self.multiplicity) < _MOST_DIGITS else 10**_MOST_DIGITS
        return int(self.multiplicity != "*")


class Shapes:
    def __init__(self, declarations: Declarations, diagnostics: Diagnostics) -> None:
        self._declarations, self._diagnostics = declarations, diagnostics
        self._known: dict[tuple[tuple[Element, ...], Deep], Shape] = {}

    def of(self, *heads: Element, deep: Deep = ()) -> Shape:
        if (shape := self._known.get((heads, deep))) is None:
            shape = self._known[heads, deep] = Shape(heads, deep, self._declarations)
            if len(shape.replaced) > 1 and not shape.referring:
                self._warn_of_two_types(shape)
                self._check_transition(shape)
        return shape

    def own_members(self, shape: Shape) -> list[Shape]:
        """For an element that is no new occurrence of its type."""
        return [self.of(child) for child in shape.heads[0].children]

    def members(self, shape: Shape) -> list[Shape]:
        """Inherited ones first, each redefinition in the place of what it replaces."""
        if shape.members is None:
            is_alone = len(shape.line) == 1 or isinstance(shape.heads[0], hra.Partition)
            if is_alone and not shape.deep and not any(child.routes for child in shape.heads[0].children):
                shape.members = self.own_members(shape)
            else:
                shape.members = self._merged(shape)
        return shape.members

    def is_inherited(self, element: Element) -> bool:
        """Whether each occurrence of its owner has one of its own."""
        if isinstance(element, _NEVER_INHERITED) or self._declarations.is_type(element):
            return False
        # A kind that is filed under the definition which it specialises would otherwise hold itself.
        is_kind = element.generals and isinstance(element, hra.Block | hra.Activity)
        return not (is_kind and element.owner in lineage(element))

    def counts(self, members: list[Shape]) -> list[int]:
        """Members that subset a collection are among its occurrences, so it gives only the rest."""
        counts = [member.count for member in members]
        for at, collection in enumerate(members):
            if collection.multiplicity != "1" and collection.multiplicity.isdecimal():
                filled = sum(member.count for member in members if fills(member, collection))
                counts[at] = max(counts[at] - filled, 0)
        return counts

    def _merged(self, shape: Shape) -> list[Shape]:
        declarations, head = self._declarations, shape.heads[0]
        deep = list(shape.deep)
        groups: list[list[Element]] = []
        group_of: dict[Element, list[Element]] = {}
        by_name: dict[tuple[type, str], list[Element]] = {}
        places: dict[Element, tuple[int, int]] = {}
        for rank, holder in enumerate(shape.line):
            for number, child in enumerate(holder.children):
                places[child] = (-rank, number)
                if child in group_of or not (holder is head or self.is_inherited(child)):
                    continue
                if path := declarations.deep_path(child):
                    deep.append((tuple(path), child))
                    continue
                replaced = declarations.redefined(child)
                rivals = [group_of[old] for old in replaced if old in group_of]
                if child.name and isinstance(child, _HIDE_NAMESAKES) and (type(child), child.name) in by_name:
                    rivals.append(by_name[type(child), child.name])
                group = next((group for group in rivals if group[-1].owner is not holder), None)
                if group is None:
                    groups.append(group := [])
                elif not any(old in group_of for old in replaced):
                    self._warn_of_namesake(group[0], child)
                group.append(child)
                group_of.update(dict.fromkeys((child, *replaced), group))
                by_name.setdefault((type(child), child.name), group)
        last = {id(group): places[old] for old in places if (group := group_of.get(old))}
        members = []
        for group in sorted(groups, key=lambda group: last[id(group)]):
            reaching = [(path[1:], new) for path, new in deep if group_of.get(path[0]) is group]
            heads = [*(new for path, new in reaching if not path), *group]
            # What the occurrence redefines itself wins over a redefinition that it inherits.
            heads.sort(key=lambda e: shape.line.index(e.owner) if e.owner in shape.known and e.owner else -1)
            members.append(self.of(*heads, deep=tuple(each for each in reaching if each[0])))
        return members

    def _warn_of_namesake(self, new: Element, old: Element) -> None:
        if isinstance(new, hra.Part | hra.Action) and not self._declarations.rated.keys().isdisjoint(
            (new, old)
        ):
            cause = f"'{label(new)}' is named as the inherited {qualified_name(old)}, and so redefines it"
            remedy = "state the redefinition, or rename it if it is a further one"
            self._diagnostics.warning(Rule.AMBIGUOUS, new.location, cause, remedy, qualified_name(new))

    def _check_transition(self, shape: Shape) -> None:
        head = shape.heads[0]
        if not isinstance(head, hra.Transition) and isinstance(shape.replaced[-1], hra.Transition):
            cause = f"'{label(head)}' redefines a transition, but is none, so the machine would lose it"
            remedy = "restate the whole transition under the same name"
            self._diagnostics.error(Rule.UNSUPPORTED, head.location, cause, remedy, qualified_name(head))

    def _warn_of_two_types(self, shape: Shape) -> None:
        types = [element.definition for element in shape.replaced if element.definition]
        for new, old in pairwise(types):
            rated, line = self._declarations.rated, lineage(new)
            stated = {
                (type(a), tag)
                for holder in (*shape.replaced, *line)
                for a in holder.annotations
                for tag in tags(a)
            }
            kinds = {kind for kind, _ in stated}
            left = (
                type(a) in kinds and (type(a), tag) not in stated
                for a in old.annotations
                for tag in tags(a)
                if tag not in ("rationale", "epc_rationales")
            )
            if old not in line and (any(child in rated for child in old.children) or any(left)):
                head = shape.heads[0]
                cause = (
                    f"'{label(head)}' has members or tags of '{label(old)}' beside those of '{label(new)}'"
                )
                remedy = (
                    "if it is to replace them, type what it redefines by a definition that both specialise"
                )
                self._diagnostics.warning(Rule.AMBIGUOUS, head.location, cause, remedy, qualified_name(head))


def fills(member: Shape, collection: Shape) -> bool:
    """Whether it subsets a sibling that has a multiplicity."""
    return (
        member is not collection
        and collection.multiplicity != "1"
        and not member.referring
        and any(old in member.known and old not in member.replaced for old in collection.replaced)
    )
