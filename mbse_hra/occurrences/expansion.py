"""A model written out flat, as the analyses read it.

Each element is one occurrence. It has its inherited members as children and its inherited tags as its own,
and refers only to other occurrences. It has no definition, generals or multiplicity.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.foundation.graphs import reachable
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Annotation, Element, Model
from mbse_hra.model.inheritance import lineage, parents
from mbse_hra.model.navigation import label, owners, performers, qualified_name
from mbse_hra.occurrences.declarations import Declarations
from mbse_hra.occurrences.flattening import Flattener
from mbse_hra.occurrences.references import uncounted
from mbse_hra.occurrences.tree import Occurrence, Tree


class Occurrences:
    """What is wrong is reported. Raises ``InputError`` past the limits on size and nesting.

    The declarations in ``composed`` are written out at every depth, as procedures are.
    """

    def __init__(self, model: Model, diagnostics: Diagnostics, composed: Container[Element] = ()) -> None:
        self.model = model
        """As it is declared."""
        self._declarations = Declarations(model)
        self._tree = Tree(self._declarations, diagnostics, composed)
        self._flat = Flattener(self._tree, diagnostics)
        self._of, self._references = self._flat.occurrence, self._flat.references
        self.stereotypes = self._declarations.stereotypes
        self._open = list(self._tree.walk())
        self._closed = [occurrence.declaration for occurrence in self._open if occurrence.children is None]
        self._dropped: set[Occurrence] = set()
        self.elements = self._listed()
        """Owners first, in model order. A usage whose members are just its definition's has none here."""
        self.named = self._flat.named
        """The occurrences that a tree or a limit names."""

    # Where an occurrence comes from

    def occurrence(self, declared: Element) -> Element:
        """The one that stands where an element of ``model`` does."""
        return self._finished(self._tree.declared(declared)).element

    def declaration(self, element: Element) -> Element:
        """Of all the occurrences of its declaration, the one that stands in its place."""
        return self.occurrence(self._of[element].declaration) if self._is_inherited(element) else element

    def as_declared(self, element: Element) -> Element:
        """Its declaration in ``model``, which still has its generals."""
        return self._of[element].declaration

    def kinds(self, element: Element) -> list[Element]:
        """Its declaration, then all that this calls, redefines or is typed by."""
        line = self._of[element].shape.line
        if len(line) == 1 and (not element.is_derived or line[0] is element):
            return [element]
        return [self.occurrence(holder) for holder in line]

    def is_bare(self, element: Element) -> bool:
        """Whether it has no members, and is its own only kind."""
        return not (element.children or element.is_derived) and len(self._of[element].shape.line) == 1

    def is_a(self, element: Element, other: Element) -> bool:
        return element is other or (
            not other.is_derived and self._of[other].declaration in self._of[element].shape.known
        )

    def states(self, element: Element, kind: type[Annotation]) -> bool:
        """Whether its own declaration has such an annotation."""
        return own(self._of[element].declaration, kind) is not None

    def originals(self, element: Element) -> Iterator[Element]:
        """The occurrences that it repeats unless something overrides them, nearest first."""
        occurrence = self._of[element] if self._is_inherited(element) else None
        while occurrence and not occurrence.is_declared and (occurrence := self._original(occurrence)):
            yield self._finished(occurrence).element

    def first_copy(self, element: Element) -> tuple[object, ...]:
        """Equal for the occurrences that differ only by which copy of a multiple usage holds them."""
        return tuple(outer.shape for outer in self._of[element].outwards())

    def made(self) -> Mapping[Element, Occurrence]:
        """All so far, also those that are not among ``elements``."""
        return self._of

    # What it stands for

    def is_reference(self, element: Element) -> bool:
        return self._of[element].shape.referring is not None

    def renamed_steps(self) -> list[Element]:
        """The steps that perform another's action under a name of their own."""
        steps = (e for e in self._declarations.referents if isinstance(e.owner, hra.Action | hra.Activity))
        return [
            self.occurrence(step)
            for step in steps
            if isinstance(step, hra.Action) and step.name not in ("", self._declarations.referents[step].name)
        ]

    def referents(self, element: Element) -> list[Element]:
        """What a reference or a ``perform`` names; for any other element, itself."""
        if not self._of[element].shape.referring:
            return [element]
        return [found.element for found in self._references.referents(self._of[element]).found]

    def canonical(self, element: Element) -> Element:
        """The first of its referents."""
        return next(iter(self.referents(element)), element) if self._of[element].shape.referring else element

    def subsetted(self, element: Element) -> Element | None:
        """The single part that it subsets and adds nothing to, and so may be meant to be."""
        shape = self._of[element].shape
        if not isinstance(element, hra.Part) or any(holder.annotations for holder in shape.replaced):
            return None
        parts = (g for g in shape.heads[0].generals if isinstance(g, hra.Part) and g not in shape.replaced)
        return next((self.occurrence(part) for part in parts if not part.multiplicity), None)

    def task_named(self, step: Element) -> Element:
        """The single action that a step performs, or subsets and adds nothing to; and else the step."""

        def named(element: Element) -> Iterator[Element]:
            occurrence = self._of[element]
            replaced = occurrence.shape.replaced
            if self.is_reference(element):
                yield self.canonical(element)
            elif not any(holder.annotations or holder.children for holder in replaced):
                for general in (g for g in replaced[-1].generals if isinstance(g, hra.Action)):
                    found = self._references.resolve([general], occurrence, exposing=False).found
                    yield from (self._finished(each).element for each in found if not general.multiplicity)

        return list(reachable([step], named))[-1]

    def is_type(self, element: Element) -> bool:
        """Whether it is a definition that is used or specialised."""
        return self._declarations.is_type(self._of[element].declaration)

    def heirs(self, element: Element) -> list[Element]:
        """What is declared to call, specialise or redefine it, or to be typed by it."""
        return [
            self.occurrence(heir) for heir in self._declarations.heirs.get(self._of[element].declaration, ())
        ]

    def is_called(self, element: Element) -> bool:
        """Whether it is a behaviour with a call that is assessed."""
        return isinstance(element, hra.Activity) and self._of[element].declaration in self._called

    def template(self, element: Element) -> Element | None:
        """The definition around it that only stands for its usages, if there is one."""
        found = self._references.template(self._of[element])
        return found.element if found else None

    def uncounted(self, element: Element) -> str:
        """Why it is not known how many it stands for, as a clause; empty if it is."""
        if (
            not own(element, hra.Assessment)
            and not own(element, hra.Chance)
            and (circle := self.circle(element))
        ):
            return f"it holds itself: {circle}"
        return uncounted(self._of[element])

    def circle(self, element: Element) -> str:
        """For a usage inside what it is a usage of, the way round."""
        heads = self._of[element].shape.heads
        recursive = next((head for head in heads if head in self._declarations.recursive), None)
        return " -> ".join(map(label, self._declarations.circle(recursive))) if recursive else ""

    def members(self, element: Element) -> Sequence[Element]:
        """Its children; or those of its definitions, where it was not opened since it only repeats them."""
        occurrence = self._of[self.canonical(element)]
        if occurrence not in self._repeating:
            return [child for child in occurrence.element.children if not self.is_type(child)]
        types = {e.definition or e: None for e in occurrence.shape.line if not self._declarations.is_type(e)}
        definitions = (
            self.occurrence(e) for e in {**types, **dict.fromkeys(parents(occurrence.declaration))}
        )
        return [m for e in definitions if self.is_type(e) for m in e.children if not self.is_type(m)]

    def lent(self, element: Element) -> list[tuple[Element, Element]]:
        """The definitions nested in it that are used only outside it, each with what a link to it means."""
        found = []
        for holder in self._of[element].shape.line:
            for child in filter(self._declarations.is_type, holder.children):
                if not any(holder in owners(heir) for heir in self._declarations.usages(child)):
                    meant = self._references.resolve([child], self._of[element]).found
                    found += [(self.occurrence(child), self._finished(each).element) for each in meant]
        return found

    def holds_values(self, element: Element) -> bool:
        """Whether some member, at any depth, may have a rating, a chance or an event."""
        return any(
            child in self._declarations.rated for e in self._of[element].shape.line for child in e.children
        )

    def inside(self, element: Element) -> list[Element]:
        """Its members at every depth."""
        return list(reachable([element], self.members))[1:]

    # Names

    def find(
        self, parts: Sequence[str], scope: Element, fits: Callable[[Element], bool], anywhere: bool = True
    ) -> Element | None:
        """What a name in an expression means there. Raises ``ExpressionError`` if it fits several."""
        found = self._flat.names.find(
            parts, self._of[scope], lambda o: fits(self._finished(o).element), anywhere
        )
        return self._finished(found).element if found else None

    def names_of(self, element: Element) -> list[str]:
        """Its declaration's, and those of what that redefines under another name."""
        return list(dict.fromkeys(map(label, self._of[element].shape.replaced)))

    def names(self, fits: Callable[[Element], bool]) -> Iterator[str]:
        declared = self._flat.names.declared.items()
        return (name for name, found in declared if any(fits(self.occurrence(element)) for element in found))

    def spaces(self, element: Element) -> list[Element]:
        """Where a name that it uses is looked for, nearest first."""
        return [space.element for space in dict.fromkeys(self._flat.names.spaces(self._of[element]))]

    def meant(self, element: Element, at: Element) -> Element:
        """For a member of a definition, that member of the definition's one occurrence, if it has one."""
        if self.template(element) is None:
            return element
        meaning = self._references.resolve([self._of[element].declaration], self._of[at], directly=False)
        return self._finished(meaning.found[0]).element if len(meaning.found) == 1 else element

    # Who does it

    def behaviour_performers(self, element: Element) -> tuple[Element, ...]:
        """For a call, the performers of what it calls."""
        return self._flat.behaviour_performers.get(element, ())

    def is_human_work(self, element: Element) -> bool:
        """Whether a person performs it here, or it or its definition anywhere in the model."""
        if any(own(performer, hra.Human) for performer in performers(element)):
            return True
        replaced = self._of[self.canonical(element)].shape.replaced
        return any(e in self._human_work or e.definition in self._human_work for e in replaced)

    # Definitions that leave inputs to their usages

    def is_superseded(self, element: Element) -> bool:
        """Whether every usage of the definition around it has an occurrence of it, and nothing names it."""
        template = self._references.template(self._of[element])
        return bool(
            template and template not in self._references.exposed and template.declaration not in self._shared
        )

    def drop_templates(self, names: Iterable[str]) -> list[Element]:
        """Leaves out the definitions around the elements of these names, where no result needs them."""
        wanted = set(names)
        failing = (
            o for o in self._open if self._references.template(o) and qualified_name(o.element) in wanted
        )
        templates = dict.fromkeys(filter(None, map(self._references.template, failing)))
        fresh = [t for t in templates if t not in self._dropped and self.is_superseded(t.element)]
        self._dropped.update(fresh)
        self.elements = self._listed()
        return [template.element for template in fresh]

    def dropped_names(self) -> set[str]:
        if not self._dropped:
            return set()
        kept = set(map(qualified_name, self.elements))
        return {qualified_name(o.element) for o in self._open if self._is_dropped(o)} - kept

    def _is_inherited(self, element: Element) -> bool:
        """A flow that joins two copies of a step is derived, but has no declaration."""
        return element.is_derived and self._of[element].declaration is not element

    def _is_dropped(self, occurrence: Occurrence) -> bool:
        return bool(self._dropped) and self._references.template(occurrence) in self._dropped

    def _listed(self) -> list[Element]:
        found: list[Element] = []
        for occurrence in self._open:
            links = self._flat.links.get(occurrence.element)
            if not self._dropped:
                found += (occurrence.element,) if links is None else links
            elif links is not None:
                found += (
                    link for link in links if not any(self._is_dropped(self._of[s]) for s in link.sources)
                )
            elif not self._is_dropped(occurrence):
                found.append(occurrence.element)
        return found

    def _finished(self, occurrence: Occurrence) -> Occurrence:
        self._flat.finish()
        return occurrence

    def _original(self, occurrence: Occurrence) -> Occurrence:
        tree, head, owner = self._tree, occurrence.declaration, occurrence.owner
        if occurrence.copy and owner is not None:
            return next(child for child in tree.children(owner) if child.shape is occurrence.shape)
        if owner is not None:
            holders = (
                map(tree.declared, owner.shape.line[1:]) if owner.is_declared else [self._original(owner)]
            )
            for holder in holders:
                if holder.children is not None and not holder.shape.referring:
                    for member in tree.members(holder, head)[:1]:
                        return member
        return tree.declared(head)

    @cached_property
    def _shared(self) -> dict[Element, None]:
        """The declarations that stand for the members of usages that were not opened."""
        return self._declarations.held(self._closed)

    @cached_property
    def _repeating(self) -> set[Occurrence]:
        closed = set(self._closed)
        return {
            o
            for o in self._open
            if o.declaration in closed and not o.element.children and not self.circle(o.element)
        }

    @cached_property
    def _called(self) -> set[Element]:
        calls = (
            occurrence.declaration
            for occurrence in self._open
            if occurrence.is_declared and not occurrence.shape.referring and len(occurrence.shape.line) > 1
            if isinstance(occurrence.declaration, hra.Action) and own(occurrence.element, hra.Assessment)
        )
        return {parent for call in calls for parent in lineage(call)[1:]}

    @cached_property
    def _human_work(self) -> dict[Element | None, None]:
        def further(work: Element | None) -> Iterator[Element | None]:
            if work is not None:
                yield from filter(None, [work.definition])
                yield from (c for c in work.children if isinstance(c, hra.Action) and not c.performers)

        by_people = (o for o in self._open if any(own(one, hra.Human) for one in o.element.performers))
        return reachable((occurrence.declaration for occurrence in by_people), further)
