"""Finds what a name in an expression refers to, in the occurrence where it stands."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import takewhile

from mbse_hra.engines.expressions.tree import ExpressionError
from mbse_hra.model.classes import Activity, Element
from mbse_hra.model.navigation import owners, qualified_name
from mbse_hra.occurrences.references import Meaning, References
from mbse_hra.occurrences.tree import Occurrence, Tree


class Names:
    def __init__(self, tree: Tree, references: References) -> None:
        self._tree, self._references = tree, references
        self._members: dict[Occurrence, dict[str, list[Occurrence]]] = {}

    def find(
        self,
        parts: Sequence[str],
        scope: Occurrence,
        fits: Callable[[Occurrence], bool],
        anywhere: bool = True,
    ) -> Occurrence | None:
        """The fitting one in the nearest namespace around ``scope``, or else the only one in the model.

        Raises ``ExpressionError`` if there are several.
        """
        first, *rest = (" ".join(part.split()) for part in parts)
        for found in self._starts(first, scope, anywhere):
            for name in rest:
                holders = self._references.followed(Meaning(found))
                gaps = (gap for holder in found for gap in holder.declaration.gaps if holder.shape.referring)
                if gap := holders.gap or next(gaps, ""):
                    raise ExpressionError(gap, "make it refer to one occurrence")
                found = [member for holder in holders.found for member in self._named(holder, name)]
            meant = (each for candidate in filter(fits, found) for each in self._meant(candidate, scope))
            if len(found := list(dict.fromkeys(meant))) > 1:
                choices = ", ".join(qualified_name(each.element) for each in found[:4])
                raise ExpressionError(f"'{parts[-1]}' fits {choices}", "qualify the name, or rename one")
            if found:
                return found[0]
        return None

    @cached_property
    def declared(self) -> dict[str, list[Element]]:
        found = defaultdict(list)
        for element in self._tree.declarations.elements:
            if name := " ".join(element.name.split()):
                found[name].append(element)
        return found

    def spaces(self, scope: Occurrence) -> Iterator[Occurrence]:
        """It, then what encloses its declarations, then what encloses it where it is used."""
        around = list(scope.outwards())
        yield scope
        for holder in scope.shape.line:
            for owner in owners(holder):
                yield next((o for o in around if owner in o.shape.known), None) or self._tree.declared(owner)
        yield from around[1:]

    def _starts(self, name: str, scope: Occurrence, anywhere: bool) -> Iterator[list[Occurrence]]:
        if name in self.declared:
            yield from (self._named(space, name) for space in self.spaces(scope))
            if anywhere:
                yield [self._tree.declared(element) for element in self.declared[name]]

    def _meant(self, found: Occurrence, scope: Occurrence) -> list[Occurrence]:
        """A definition's feature stands for that feature in the definition's one occurrence."""
        template = self._references.template(found)
        if template is None or template is found or template in scope.outwards():
            return [found]
        inherited = [outer.declaration for outer in takewhile(lambda o: not o.is_declared, found.outwards())]
        declared = next(outer for outer in found.outwards() if outer.is_declared)
        meaning = self._references.resolve([declared.declaration, *inherited[::-1]], scope, directly=False)
        # Each call has variables of its own, while a block's constant that nothing redefines is one value.
        differs = (
            inherited
            or found.declaration in self._tree.declarations.heirs
            or isinstance(template.declaration, Activity)
        )
        if meaning.doubt and differs:
            cause = f"it is not clear which '{found.declaration.name}' is meant: {meaning.doubt}"
            raise ExpressionError(cause, "name it through its usage, as in outer.inner")
        return meaning.found

    def _named(self, space: Occurrence, name: str) -> list[Occurrence]:
        if space not in self._members:
            members = self._members[space] = defaultdict(list)
            inherited = (child for holder in space.shape.line[1:] for child in holder.children)
            types = [self._tree.declared(c) for c in inherited if not self._tree.shapes.is_inherited(c)]
            for member in (*self._tree.children(space), *types):
                for spelling in {" ".join(old.name.split()) for old in member.shape.replaced}:
                    members[spelling].append(member)
        return self._members[space].get(name, [])
