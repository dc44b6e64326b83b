"""What names mean in a task model's expressions, and how a task and its system are linked by them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import takewhile

from mbse_hra.analyses.study import Study
from mbse_hra.analyses.task_models.machines import FlatRegion
from mbse_hra.analyses.task_models.tree import EXECUTION, TaskNode
from mbse_hra.analyses.variables import Variables
from mbse_hra.engines.expressions.checking import Typed, UnknownName
from mbse_hra.engines.expressions.tree import BOOLEAN, ExpressionError, Name, Path
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Attribute, Element, Outcome, Part, State, StateMachine
from mbse_hra.model.navigation import children, label, owners


class Vocabulary:
    """A name is the first of these that exists:

    1. an attribute with a value, around the place where it is written;
    2. such an attribute around a machine, a task or the task model;
    3. a machine or region, whose value is its state, or a state, which is true while it is active;
    4. an activity or action, whose value is Ready, Executing or Done.

    An attribute with no value is passed over: it only declares what the other side supplies.
    """

    def __init__(
        self, study: Study, home: Element, roots: Sequence[TaskNode], regions: Sequence[FlatRegion]
    ) -> None:
        self.variables = Variables(study, self._meaning)
        self._attributes, self._spaces = cache(_valued_attributes), study.occurrences.spaces
        persons = [root.person for root in roots if root.person]
        self._sides = [*(r.element for r in regions), *(root.element for root in roots), *persons, home]
        declared = [element for element in study.elements if isinstance(element, Attribute)]
        inputs = (attribute for attribute in declared if not own(attribute, Outcome))
        self._unsupplied = set(map(label, inputs)) - set(map(label, filter(_has_value, declared)))
        self._system: dict[tuple[str, ...], list[Typed]] = defaultdict(list)
        self._tasks: dict[tuple[str, ...], list[Typed]] = defaultdict(list)
        for region in regions:
            # The copies of a multiple machine or part share a name, which therefore fits several.
            holders = (region.element, *takewhile(_is_usage, owners(region.element)))
            machine = tuple(label(study.occurrences.declaration(holder)) for holder in reversed(holders))
            _index(self._system, machine, Typed(Name(region.variable.key), region.variable.type))
            for vertex, above in region.above.items():
                if isinstance(vertex, State):
                    active = Typed(region.is_at(region.inside(vertex)), BOOLEAN)
                    _index(self._system, (*machine, *map(label, above), label(vertex)), active)
        paths: dict[TaskNode | None, tuple[str, ...]] = {None: ()}
        for node in (node for root in roots for node in root.walk()):
            paths[node] = (*paths[node.parent], node.name)
            _index(self._tasks, paths[node], Typed(Name(node.key), EXECUTION))

    def _meaning(self, path: Path, scope: Element) -> Typed | None:
        if len(path.parts) == 1:
            name = path.parts[0]
            near = self._around(name, [scope])
            if len(found := near or self._around(name, self._sides)) > 1:
                raise ExpressionError(f"{len(found)} attributes are named '{name}'", "qualify the name")
            if found:
                return self.variables.named(found[0])
        meanings = self._system.get(path.parts) or self._tasks.get(path.parts) or []
        if len(meanings) > 1:
            # As an unknown name it can still be a literal, where a comparison says of which machine.
            cause = f"'{path}' fits {len(meanings)} states or parts of tasks"
            raise UnknownName(cause, "put the name of what holds it before it, as in outer.inner")
        if not meanings and str(path) in self._unsupplied:
            remedy = (
                "give the task or its system an attribute of that name with a value, or name a machine so"
            )
            raise ExpressionError(f"nothing supplies a value for '{path}'", remedy)
        return meanings[0] if len(meanings) == 1 else None

    def _around(self, name: str, places: Iterable[Element]) -> list[Attribute]:
        """The nearest attribute of that name for each place that has one."""
        found = []
        for place in places:
            spaces = map(self._attributes, self._spaces(place))
            found += next(([space[name]] for space in spaces if name in space), [])
        return list(dict.fromkeys(found))


def _is_usage(owner: Element) -> bool:
    return isinstance(owner, Part | StateMachine)


def _has_value(attribute: Attribute) -> bool:
    return bool(attribute.value)


def _valued_attributes(owner: Element) -> dict[str, Attribute]:
    found = children(owner, Attribute)
    return {label(one): one for one in found if _has_value(one) and not own(one, Outcome)}


def _index(index: dict[tuple[str, ...], list[Typed]], parts: tuple[str, ...], meaning: Typed) -> None:
    for start in range(len(parts)):
        index[parts[start:]].append(meaning)
