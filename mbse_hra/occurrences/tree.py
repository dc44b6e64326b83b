"""The tree of occurrences. A usage is opened only if a result needs its members, or they may differ there."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence

from mbse_hra.foundation.caps import NESTING, OCCURRENCES
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import label, qualified_name
from mbse_hra.occurrences.declarations import Declarations
from mbse_hra.occurrences.shapes import Shape, Shapes, fills

# The results of these are made from their members.
_COMPOSED = (hra.Procedure, hra.Therp, hra.TreeStatement, hra.TaskActivity, hra.TaskModel)


class Occurrence:
    __slots__ = (
        *("children", "copy", "depth", "element", "index", "is_absent", "is_composed", "is_declared"),
        *("declaration", "owner", "shape"),
    )

    def __init__(self, shape: Shape, owner: Occurrence | None, copy: int = 0) -> None:
        head = self.declaration = shape.heads[0]
        self.shape, self.owner, self.copy = shape, owner, copy
        self.children: list[Occurrence] | None = None
        """None until it is opened."""
        self.index: dict[Element, list[Occurrence]] | None = None
        self.is_declared = False
        """Whether it is the one occurrence that stands where its declaration does, and has its id."""
        self.is_absent = False
        """True for the declaration of what stands for no occurrence, such as an unfilled ``[*]``."""
        self.is_composed = False
        """Whether it, or something around it, has a result that is made from its members."""
        self.depth = 0
        # In SysML v1, a gate holds a task as a property that is typed by an activity.
        is_run = isinstance(head, hra.Part) and any(isinstance(e, hra.Activity) for e in shape.line)
        self.element: Element = (hra.Action if is_run else type(head))()

    def outwards(self) -> Iterator[Occurrence]:
        """Itself, and then its owners."""
        current: Occurrence | None = self
        while current is not None:
            yield current
            current = current.owner


class Tree:
    """Raises ``InputError`` past the limits on size and nesting."""

    def __init__(
        self, declarations: Declarations, diagnostics: Diagnostics, composed: Container[Element] = ()
    ) -> None:
        self.declarations, self._diagnostics, self._composed = declarations, diagnostics, composed
        self.shapes = Shapes(declarations, diagnostics)
        self.made: list[Occurrence] = []
        """Every occurrence so far, in the order of making."""
        self._declared: dict[Element, Occurrence] = {}
        self._sizes: dict[tuple[Shape, bool], int] = {}
        self._deepest, self._most = NESTING.value, OCCURRENCES.value
        self._holding: dict[Element, list[Occurrence]] = defaultdict(list)
        self._derived = self._indexed = 0
        self.roots: list[Occurrence] = []
        for shape in map(self.shapes.of, declarations.model.elements):
            self.roots += [self._add(shape, None, copy) for copy in range(self._times(shape) or 1)]
            self.roots[-1].is_absent = not shape.count
        self._open_as_needed(self.roots)

    def declared(self, element: Element) -> Occurrence:
        if element not in self._declared:
            # It redefines a feature of a member that stands for no occurrence.
            assert element.owner is not None
            lost = self._add(self.shapes.of(element), self.declared(element.owner))
            lost.is_absent = True
            self._open_as_needed([lost])
        return self._declared[element]

    def children(self, occurrence: Occurrence) -> list[Occurrence]:
        if occurrence.children is None:
            self._open_as_needed(self._open(occurrence))
        return occurrence.children or []

    def members(self, owner: Occurrence, member: Element) -> list[Occurrence]:
        """What a declared member of its type is here: its copies, its redefinitions, or nothing."""
        if owner.index is None:
            owner.index = {}
            children = self.children(owner)
            collections = [m for m in owner.shape.members or () if m.multiplicity != "1"]
            for child in children:
                filled = (old for other in collections if fills(child.shape, other) for old in other.replaced)
                for key in () if child.is_absent else (*child.shape.replaced, *filled):
                    owner.index.setdefault(key, []).append(child)
        # A reference's default may have redefined the member, and this be what it is bound to instead.
        if member in owner.index:
            return owner.index[member]
        return next(
            (owner.index[key] for key in self.declarations.redefined(member) if key in owner.index), []
        )

    def walk(self) -> Iterator[Occurrence]:
        """Those that are open, owners first, in model order."""
        stack = self.roots[::-1]
        while stack:
            yield (occurrence := stack.pop())
            if occurrence.children:
                stack += occurrence.children[::-1]

    def holding(self, declared: Element) -> list[Occurrence]:
        """The occurrences so far of an element, and of all that rests on it."""
        for occurrence in self.made[self._indexed :]:
            for holder in occurrence.shape.line:
                self._holding[holder].append(occurrence)
        self._indexed = len(self.made)
        return self._holding[declared]

    def open_fully(self, top: Occurrence) -> None:
        """For one that a reference makes a part of some result."""
        stack = [top]
        while stack:
            if not (occurrence := stack.pop()).is_composed:
                occurrence.is_composed = True
                stack += self.children(occurrence)

    def _is_hollow(self, shape: Shape, is_absent: bool = False) -> bool:
        """Whether it gets no members from its type."""
        if len(shape.line) == 1:
            return False
        recursive = self.declarations.recursive
        return is_absent or bool(shape.referring) or any(head in recursive for head in shape.heads)

    def _is_composed(self, shape: Shape) -> bool:
        head = shape.heads[0]
        if isinstance(head, hra.Package):
            return False
        for holder in shape.line:
            for annotation in holder.annotations:
                if isinstance(annotation, _COMPOSED):
                    return True
        return head in self._composed or isinstance(head, hra.StateMachine)

    def _is_needed(self, shape: Shape, is_composed: bool) -> bool:
        declarations = self.declarations
        if is_composed or shape.deep or shape.heads[0].children:
            return True
        is_extended = any(holder.children and not declarations.is_type(holder) for holder in shape.line)
        return is_extended or any(head in declarations.varying for head in shape.heads)

    def _open_as_needed(self, fresh: Sequence[Occurrence]) -> None:
        stack = list(reversed(fresh))
        while stack:
            occurrence = stack.pop()
            shape = occurrence.shape
            if len(shape.line) == 1 and not occurrence.declaration.children:
                occurrence.children = []
            elif shape.referring or self._is_needed(shape, occurrence.is_composed):
                stack.extend(reversed(self._open(occurrence)))

    def _open(self, owner: Occurrence) -> list[Occurrence]:
        shape, owner.children = owner.shape, []
        if self._is_hollow(shape, owner.is_absent):
            members = self.shapes.own_members(shape) if owner.is_declared else []
        else:
            members = self.shapes.members(shape)
            if owner.is_declared and len(shape.line) > 1:
                self._check(self._size(shape, owner.is_composed, 0), owner.declaration)
        for member, count in zip(members, self.shapes.counts(members), strict=True):
            head = member.heads[0]
            is_own = head not in self._declared and self._stands_in_place(head, owner)
            if not (is_own or self.shapes.is_inherited(head)):
                continue
            if count or is_own:
                owner.children.append(self._add(member, owner))
                owner.children[-1].is_absent = not count
            if count > 1:
                owner.children += [self._add(member, owner, n) for n in range(1, self._times(member, count))]
            elif not count and owner.is_composed and member.multiplicity == "*":
                self._warn_if_unfilled(member, members)
        return owner.children

    def _times(self, shape: Shape, count: int | None = None) -> int:
        """Copies that nothing can tell apart or count are left out."""
        count = shape.count if count is None else count
        if count < 2 or (shape.referring and isinstance(shape.heads[0], hra.Part)):
            return min(count, 1)
        if isinstance(shape.heads[0], hra.Part) and not any(h in self.declarations.rated for h in shape.line):
            return min(count, 2)
        self._check(count, shape.heads[0])
        return count

    def _stands_in_place(self, head: Element, owner: Occurrence) -> bool:
        home = self._declared.get(head.owner) if head.owner else None
        if home is owner:
            return True
        between: list[int] = []
        for outer in owner.outwards() if head.routes and self.declarations.deep_path(head) else ():
            if outer is home:
                return not any(between)
            between.append(outer.copy)
        return False

    def _add(self, shape: Shape, owner: Occurrence | None, copy: int = 0) -> Occurrence:
        new, head = Occurrence(shape, owner, copy), shape.heads[0]
        new.is_composed = bool(owner and owner.is_composed) or self._is_composed(shape)
        self.made.append(new)
        if head not in self._declared and (owner is None or self._stands_in_place(head, owner)):
            self._declared[head], new.is_declared = new, True
            return new
        new.depth = owner.depth + 1 if owner else 1
        self._derived += 1
        if new.depth > self._deepest or self._derived > self._most:
            outer = next((outer for outer in new.outwards() if outer.is_declared), new).declaration
            cap = NESTING if new.depth > self._deepest else OCCURRENCES
            raise cap.exceeded(outer.location, f"'{label(outer)}'")
        return new

    def _check(self, more: int, element: Element) -> None:
        if self._derived + more > self._most:
            raise OCCURRENCES.exceeded(element.location, f"'{label(element)}'")

    def _size(self, shape: Shape, is_composed: bool, depth: int) -> int:
        """How many occurrences opening it would make, without making them."""
        if (shape, is_composed) not in self._sizes:
            size = 0
            for member in () if depth > self._deepest else self.shapes.members(shape):
                inner = is_composed or self._is_composed(member)
                if member.count and self.shapes.is_inherited(member.heads[0]):
                    is_open = self._is_needed(member, inner) and not self._is_hollow(member)
                    size += self._times(member) * (
                        1 + (self._size(member, inner, depth + 1) if is_open else 0)
                    )
            self._sizes[shape, is_composed] = size
        return self._sizes[shape, is_composed]

    def _warn_if_unfilled(self, collection: Shape, members: list[Shape]) -> None:
        rated, head = self.declarations.rated, collection.heads[0]
        if any(holder in rated for holder in collection.line) and not any(
            fills(m, collection) for m in members
        ):
            cause = f"'{label(head)}' has the multiplicity * and nothing fills it, so it counts as none"
            remedy = "give it a fixed multiplicity, or declare the members that subset it"
            self._diagnostics.warning(
                Rule.UNREACHABLE_STEP, head.location, cause, remedy, qualified_name(head)
            )
