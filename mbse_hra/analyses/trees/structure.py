"""Which elements are gates and events, and what each is connected to."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from mbse_hra.analyses.study import Study
from mbse_hra.analyses.tasks.assessed import assessments
from mbse_hra.foundation.diagnostics import Location
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.foundation.tuples import built
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import info, own
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import label, qualified_name

FAULT_TREE_ROLES = (hra.Gate, hra.BasicEvent, hra.HouseEvent)
EVENT_TREE_ROLES = (hra.FunctionalEvent, hra.EventSequence, hra.EndState)

_MOST_CYCLES = 10
_CYCLE_ENDS = 15


class Arrow(NamedTuple):
    target: Element
    carrier: Element
    """The dependency, or for nesting the target itself."""


class Structure:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.roles: dict[Element, hra.TreeStatement] = dict(study.annotated(hra.TreeStatement))
        occurrences = study.occurrences
        for element in filter(occurrences.is_reference, study.elements):
            if (gate := own(element, hra.Gate)) and len(occurrences.referents(element)) == 1:
                self.roles[element] = gate
        self.arrows: dict[Element, list[Arrow]] = defaultdict(list)
        """Plain dependencies, by client."""
        self.branches: dict[Element, list[Arrow]] = defaultdict(list)
        """Dependencies that are branches of an event tree."""
        self._cycles = 0
        for element in self.roles:
            if len(element.annotations) > 1:
                self._check_one_role(element)
        for link in study.relationships:
            if link.kind == "dependency":
                self._add(link)

    def inputs(self, element: Element) -> list[Arrow]:
        """The gates, events and tasks nested in it, then all that it has a plain dependency on."""
        occurrences = self.study.occurrences
        if occurrences.is_reference(element):
            return [Arrow(gate, element) for gate in occurrences.referents(element)]
        if occurrences.is_bare(element):
            return list(self.arrows.get(element, ()))
        members = (child for child in element.children if not occurrences.is_type(child))
        nested = [Arrow(found, m) for m in members for found in self.meant(m) if self.is_event(found)]
        for definition, meant in occurrences.lent(element):
            if self.is_event(meant) and definition.owner is element:
                nested.append(Arrow(meant, definition))
            elif self.is_event(meant):
                cause = f"'{label(element)}' inherits '{label(definition)}', a definition that others use"
                remedy = "give the gate a part or an action of that type, or move the definition out"
                self.error(Rule.AMBIGUOUS, element, cause, remedy)
        return nested + self.arrows.get(element, [])

    def meant(self, element: Element) -> list[Element]:
        """What a reference names. One that names a gate is a transfer, and a gate itself."""
        return [element] if element in self.roles else self.study.occurrences.referents(element)

    def is_event(self, element: Element) -> bool:
        """Whether it can be the input of a gate."""
        if (role := self.roles.get(element)) is not None:
            return isinstance(role, FAULT_TREE_ROLES)
        return self.is_analysed(element)

    def is_analysed(self, element: Element) -> bool:
        return self.study.main_result(element) is not None or bool(assessments(element))

    def is_template(self, element: Element) -> bool:
        """A definition that only lends its annotation to its usages."""
        occurrences = self.study.occurrences
        is_lender = occurrences.heirs(element) or occurrences.template(element) is element
        return bool(is_lender and not element.is_derived) and not (
            self.inputs(element) or element in self.branches
        )

    def error(self, rule: Rule, about: Element, cause: str, remedy: str, at: Location | None = None) -> None:
        self.study.diagnostics.error(rule, at or about.location, cause, remedy, qualified_name(about))

    def warning(
        self, rule: Rule, about: Element, cause: str, remedy: str, at: Location | None = None
    ) -> None:
        self.study.diagnostics.warning(rule, at or about.location, cause, remedy, qualified_name(about))

    def report_cycle(
        self, last: Element, first: Element, following: Callable[[Element], Sequence[Element]]
    ) -> None:
        """``first`` follows ``last``, and leads back to it."""
        self._cycles += 1
        if self._cycles > _MOST_CYCLES:
            return
        came_from: dict[Element, Element | None] = {first: None}
        pending = deque([first])
        while last not in came_from:
            current = pending.popleft()
            for other in following(current):
                if other not in came_from:
                    came_from[other] = current
                    pending.append(other)
        names, step = [label(first), label(last)], came_from[last]
        while step is not None:
            names.append(label(step))
            step = came_from[step]
        if len(names) > 2 * _CYCLE_ENDS + 1:
            names[_CYCLE_ENDS:-_CYCLE_ENDS] = [f"({len(names) - 2 * _CYCLE_ENDS:,} more)"]
        cause = f"the tree runs in a circle: {' -> '.join(reversed(names))}"
        self.error(Rule.CYCLE, last, cause, "remove one of these links")

    def _check_one_role(self, element: Element) -> None:
        stated = [a for a in element.annotations if isinstance(a, hra.TreeStatement)]
        if len(stated) > 1:
            cause = f"'{label(element)}' is both {info(stated[0]).name} and {info(stated[1]).name}"
            self.error(Rule.CONFLICTING_INPUTS, element, cause, "keep one", stated[1].location)

    def _add(self, link: hra.Relationship) -> None:
        is_branch = link in self.roles
        if link.gaps and (is_branch or any(end in self.roles for end in (*link.sources, *link.targets))):
            self.study.is_whole(link)
        targets = [found for target in link.targets for found in self.meant(target)]
        if any(end in self.roles for end in link.sources):
            for reference in filter(self.study.occurrences.is_reference, link.targets):
                self.study.is_whole(reference, inherited=False)
        for source in map(self.study.occurrences.canonical, link.sources):
            role = self.roles.get(source)
            if is_branch and not isinstance(role, hra.FunctionalEvent):
                cause = (
                    f"{info(self.roles[link]).name} starts at '{label(source)}', which is no functional event"
                )
                self.error(Rule.WRONG_ELEMENT, source, cause, "draw it from a FunctionalEvent", link.location)
            elif is_branch:
                self.branches[source].extend([Arrow(target, link) for target in targets])
            elif role is not None and not isinstance(role, hra.BasicEvent | hra.HouseEvent):
                self.arrows[source].extend([built(Arrow, (target, link)) for target in targets])
            else:
                self._add_from_leaf(source, targets, link)

    def _add_from_leaf(self, source: Element, targets: list[Element], link: hra.Relationship) -> None:
        for target in targets:
            wanted = self.roles.get(target)
            if isinstance(wanted, hra.Gate | hra.CommonCauseGroup | hra.FunctionalEvent):
                if self.is_event(source):
                    cause = f"the dependency runs from the event '{label(source)}' to '{label(target)}'"
                    remedy = f"turn it round: '{label(target)}' depends on its inputs"
                    self.error(Rule.INVALID_STRUCTURE, source, cause, remedy, link.location)
            elif source in self.roles:
                self.arrows[source].append(Arrow(target, link))
