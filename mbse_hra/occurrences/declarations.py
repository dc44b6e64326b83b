"""What the model declares, indexed: types, references, and what redefines what."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property

from mbse_hra.foundation.graphs import reachable, reverse, strong_components
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Element, Model
from mbse_hra.model.inheritance import effective, lineage, parents, performed
from mbse_hra.model.navigation import NameIndex, label, owners, qualified_name, walk

Path = Sequence[Element]
"""A declared element, and then a member of each one before."""

_STATES_A_VALUE = (hra.Assessment, hra.Context, hra.TreeStatement, hra.Chance)
# What these give can differ from one occurrence of a definition to the next, or is counted in each.
_VARYING = (hra.TreeStatement, hra.Outcome, hra.TaskModelStatement, hra.Limit, hra.HazardStatement)


class Declarations:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.elements = list(walk(model))
        # A swimlane only says who performs its steps, and is no second use of what it represents.
        self._heirs = [e for e in self.elements if parents(e) and not isinstance(e, hra.Partition)]
        self._typing = reachable(filter(None, (heir.definition for heir in self._heirs)), parents)
        self.linked = {
            e for link in self.elements if is_dependency(link) for e in vars(link).get("sources", ())
        }
        """The clients of dependencies."""
        self.referents: dict[Element, Element] = {}
        """What each reference names: an occurrence, or the definition whose occurrence it is."""
        self.changed: dict[Element, Element] = {}
        """Likewise for those that have members of their own, and so count as further occurrences."""
        for element in self._heirs:
            if (referent := self._referent(element)) is not None:
                changes = any(map(_adds_something, element.children))
                (self.changed if changes else self.referents)[element] = referent
        for element in self._heirs if self.referents else ():
            if element.generals and any(map(_adds_something, element.children)):
                for old in (old for old in self.redefined(element) if old in self.referents):
                    self.changed.setdefault(element, self.referents[old])
        self._usages: dict[Element, list[Element]] = {}
        self._index()
        if sole := {usage: usage.definition for usage in self._heirs if self._is_the_gate(usage)}:
            self.referents.update((usage, gate) for usage, gate in sole.items() if gate)
            self._index()

    def _index(self) -> None:
        new = (e for e in self._heirs if e not in self.referents and e.multiplicity not in ("*", "0"))
        self.heirs = dict(reverse({element: _bases(element) for element in new}))
        """For each element, the new occurrences and the definitions that directly rest on it."""

    def is_definition(self, element: Element) -> bool:
        return isinstance(element, hra.Block | hra.Activity) or element in self._typing

    def is_type(self, element: Element) -> bool:
        """Whether it is a definition that others rest on, and so no member of what owns it."""
        return (
            element in self.heirs and self.is_definition(element) and not isinstance(element, hra.Enumeration)
        )

    def usages(self, definition: Element) -> list[Element]:
        """Of it and of its specialisations."""
        if definition not in self._usages:
            found = reachable([definition], lambda e: self.heirs.get(e, ()))
            self._usages[definition] = [element for element in found if not self.is_definition(element)]
        return self._usages[definition]

    def redefined(self, element: Element) -> list[Element]:
        """The inherited members that it replaces, however indirectly."""

        def directly(heir: Element) -> list[Element]:
            if not heir.generals or heir.owner is None or self.is_definition(heir):
                return []
            holders = lineage(*(self.deep_path(heir) or [heir.owner])[-2:][:1])
            named = (g for g in heir.generals if g not in heir.subsetted and g.owner is not heir.owner)
            return [general for general in named if general.owner in holders]

        return list(reachable([element], directly))[1:] if element.generals else []

    def deep_path(self, element: Element) -> Path:
        """For ``:>> pump.rate``, the members of its owner that lead to what it redefines."""
        if not element.routes or element.owner is None:
            return ()
        start = f"redefined = {qualified_name(element.owner)}::"
        names = (route.removeprefix(start) for route in element.routes if route.startswith(start))
        return next((path[1:] for name in names for path in onward([element.owner], name.split("::"))), ())

    def paths(self, holder: Element, key: str, values: Sequence[Element]) -> list[Path]:
        """For each value of a field or a tag, the way to it. Routes that an edit has outdated are ignored."""
        if not holder.routes:
            return [[value] for value in values]
        names = [route[len(key) + 3 :] for route in holder.routes if route.startswith(f"{key} = ")]

        def value_of(path: Path) -> Element | None:
            """The path may end at another redefinition of the same member."""
            ends = {path[-1], *self.redefined(path[-1])}
            alike = (value for value in values if not ends.isdisjoint((value, *self.redefined(value))))
            return path[-1] if path[-1] in values else next(alike, None)

        found = [path for name in names for path in list(filter(value_of, self.named(name)))[:1]]
        if names and len(found) == len(names) and len(found) >= len(set(values)):
            return found
        return [[value] for value in values]

    def named(self, name: str) -> Iterator[Path]:
        """The paths that a qualified name can mean, though part of it is inherited."""
        names = name.split("::")
        for length in range(len(names), 0, -1):
            for head in self._by_name.get("::".join(names[:length]), ()):
                yield from onward([head], names[length:])

    @cached_property
    def recursive(self) -> dict[Element, Element]:
        """Each usage that lies inside what it is a usage of, with a mark that it shares with that circle."""
        if not self._heirs:
            return {}
        # What holds nothing and rests on nothing lies on no circle.
        inner = cache(lambda element: [e for e in self._contents(element) if e.children or parents(e)])
        circles = strong_components({element: inner(element) for element in reachable(self._heirs, inner)})
        usages = (e for e in self._heirs if not self.is_definition(e))
        return {e: circles[e] for e in usages if any(circles.get(p) is circles[e] for p in self._parents(e))}

    def circle(self, usage: Element) -> list[Element]:
        """The usages by which a recursive one comes to hold itself, starting with it."""
        came_from: dict[Element, Element] = {}

        def following(element: Element) -> Iterator[Element]:
            for other in self._contents(element):
                came_from.setdefault(other, element)
                yield other

        reachable([usage], following)
        back = reachable([usage], lambda element: [came_from[element]])
        return [usage, *(element for element in reversed(back) if element in self.recursive)]

    @cached_property
    def varying(self) -> dict[Element, None]:
        """What holds something whose result depends on where it occurs."""
        kinds = (*_VARYING, hra.Cream) if self.has(hra.Context, hra.Procedure) else _VARYING

        def varies(element: Element) -> bool:
            for a in element.annotations:
                if isinstance(a, kinds) or (isinstance(a, hra.Statement) and a.parameters):
                    return True
            return is_dependency(element)

        return self.holding(filter(varies, self.elements))

    @cached_property
    def rated(self) -> dict[Element, None]:
        """What is or holds an assessment, an event or a chance."""
        kinds = (hra.Assessment, hra.TreeStatement, hra.Chance, hra.HazardResponse, hra.TaskModel)
        return self.holding(e for e in self.elements if any(isinstance(a, kinds) for a in e.annotations))

    def holding(self, elements: Iterable[Element]) -> dict[Element, None]:
        """These, and all that own or inherit them."""
        return reachable(elements, self._holders)

    def held(self, elements: Iterable[Element]) -> dict[Element, None]:
        """These, and all that they own or inherit."""
        return reachable(elements, self._contents)

    def has(self, *kinds: type[hra.Annotation]) -> bool:
        return any(issubclass(used, kinds) for used in self.stereotypes)

    @cached_property
    def stereotypes(self) -> frozenset[type[hra.Annotation]]:
        return frozenset(type(a) for element in self.elements for a in element.annotations)

    def _contents(self, element: Element) -> list[Element]:
        return [*(child for child in element.children if not self.is_type(child)), *self._parents(element)]

    def _holders(self, element: Element) -> Sequence[Element]:
        heirs = self.heirs.get(element, ())
        return heirs if element.owner is None or self.is_type(element) else (element.owner, *heirs)

    def _parents(self, element: Element) -> Sequence[Element]:
        is_empty = element in self.referents or element.multiplicity in ("*", "0")
        return () if is_empty or isinstance(element, hra.Partition) else _bases(element)

    @cached_property
    def _by_name(self) -> dict[str, list[Element]]:
        found = defaultdict(list)
        for element in self.elements:
            found[qualified_name(element)].append(element)
        # A study names its own elements from its package, which annotate may put inside the model's root.
        for package in (e for e in self.elements if e.owner and own(e, hra.StudyPackage)):
            outside = len(qualified_name(package)) - len(label(package))
            for element in walk(package) if outside else ():
                found[qualified_name(element)[outside:]].append(element)
        return found

    def _referent(self, element: Element) -> Element | None:
        if not isinstance(element, hra.Part | hra.Action):
            return None
        if own(element, hra.Transfer) and element.definition and effective(element.definition, hra.Gate):
            return element.definition if self._has_inputs(element.definition) else None
        if (action := performed(element)) is not None:
            return None if action.multiplicity and not _performs(element, action) else action
        if not element.is_reference or any(isinstance(a, _STATES_A_VALUE) for a in element.annotations):
            return None
        replaced = [*self.redefined(element), *self.deep_path(element)]
        if named := [general for general in element.generals if general not in replaced]:
            return named[-1]
        line = lineage(element)
        if any(holder.annotations for holder in line if not self.is_definition(holder)):
            return None
        return next(filter(self.is_definition, line), None)

    def _has_inputs(self, gate: Element) -> bool:
        return any(holder.children or holder in self.linked for holder in lineage(gate))

    def _is_the_gate(self, usage: Element) -> bool:
        """A gate definition's one usage, if it adds nothing, is that gate and has the same events."""
        gate = usage.definition
        if not (gate and (role := effective(gate, hra.Gate)) and self._has_inputs(gate)):
            return False
        if usage.generals or usage.children or usage in self.linked or usage in self.heirs:
            return False
        if any(type(a) is not type(role) or len(a.origins) for a in usage.annotations):
            return False
        # A context may reach its tasks from around the usage, and a parameter may be redefined there.
        is_packaged = all(isinstance(owner, hra.Package) for owner in owners(gate))
        return is_packaged and not self.has(hra.Context) and self._occurs_once(gate)

    def _occurs_once(self, definition: Element) -> bool:
        def further(element: Element) -> Iterable[Element]:
            around = () if self.is_definition(element) or element.owner is None else [element.owner]
            return (*self.heirs.get(element, ()), *around)

        return all(
            not element.multiplicity
            and len(self.heirs.get(element, ())) <= self.is_definition(element)
            and not (element is not definition and element.generals)
            for element in reachable([definition], further)
        ) and not any(map(self.is_definition, self.heirs.get(definition, ())))


def is_dependency(element: Element) -> bool:
    return isinstance(element, hra.Relationship) and element.kind == "dependency"


def inherited_paths(name: str, index: NameIndex) -> list[Path]:
    """What a name means that starts as users name elements, and goes on to members that are inherited."""
    names = name.split("::")
    for length in range(len(names) - 1, 0, -1):
        heads = index.matches("::".join(names[:length]))
        if found := [path for head in heads for path in onward([head], names[length:])]:
            return found
    return []


def _bases(element: Element) -> Sequence[Element]:
    """Its parents, and the types of a placeholder that it fills, which has no occurrence of them itself."""
    if not any(general.multiplicity in ("*", "0") for general in element.generals):
        return parents(element)
    return list(reachable(parents(element), lambda e: parents(e) if e.multiplicity in ("*", "0") else ()))


def _adds_something(member: Element) -> bool:
    """Whether a member of a reference could change a result: a step, or what is annotated or read by one."""
    if isinstance(member, hra.Action | hra.Node | hra.Flow | hra.State):
        return True
    held = reachable([member], lambda e: (*e.children, *parents(e)))
    if any(element.annotations for element in held):
        return not isinstance(member, hra.Relationship | hra.Comment)
    if not (isinstance(member, hra.Attribute) and member.value and isinstance(member.owner, hra.Action)):
        return False
    return any(isinstance(c, hra.Action | hra.Node) for e in lineage(member.owner) for c in e.children)


def _performs(element: Element, action: Element) -> bool:
    """Whether it is a ``perform`` of a collection of actions, and not one of its members."""
    return element.name in ("", action.name) or element.owner in action.performers


def onward(path: list[Element], names: Sequence[str]) -> Iterator[Path]:
    """The path continued through the own or inherited members of these names, if it has them."""
    for name in names:
        members = (child for holder in lineage(path[-1]) for child in holder.children)
        if (member := next((child for child in members if label(child) == name), None)) is None:
            return
        path = [*path, member]
    yield path
