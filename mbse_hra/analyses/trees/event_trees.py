"""Turns event trees into logic. A sequence is a gate: the branches that lead to it, successes negated."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import fsum
from typing import NamedTuple

from mbse_hra.analyses.trees.events import frequency_event
from mbse_hra.analyses.trees.fault_trees import FaultTrees
from mbse_hra.analyses.trees.logic import Event, Gate, Node
from mbse_hra.analyses.trees.structure import EVENT_TREE_ROLES, Arrow, Structure
from mbse_hra.foundation.diagnostics import InputError, refusal
from mbse_hra.foundation.graphs import bottom_up
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import info
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import label, qualified_name
from mbse_hra.model.results import tag_input

_SUM_TOLERANCE = 1e-9


class Branch(NamedTuple):
    target: Element
    name: str = ""
    conditions: Sequence[Node] = ()
    """All must occur for the branch to be taken."""
    asks: Node | None = None
    """The gate or event that decides it."""
    fraction: float | None = None


class EventTree(NamedTuple):
    initiator: Element
    frequency: Event | None
    branches: dict[Element, list[Branch]]
    """For each element of the tree, from the initiator on."""
    reached: dict[Element, Gate]
    """For each, what must occur to get there."""


def event_tree_inputs(structure: Structure) -> Iterator[Element]:
    """The gates and events that event trees ask about."""
    for element, role in structure.roles.items():
        if isinstance(role, hra.FunctionalEvent):
            yield from (a.target for a in structure.inputs(element) if structure.is_event(a.target))
        elif isinstance(role, hra.OnCase) and role.condition:
            yield from filter(structure.is_event, structure.meant(role.condition))


class EventTrees:
    def __init__(self, structure: Structure, faults: FaultTrees) -> None:
        self._structure, self._faults = structure, faults
        self._branches: dict[Element, list[Branch] | None] = {}
        roles = [(e, r) for e, r in structure.roles.items() if not structure.is_template(e)]
        starts = [(e, role) for e, role in roles if isinstance(role, hra.InitiatingEvent)]
        found = [self._tree(e, role) for e, role in starts if self._is_used(e)]
        self.trees = [tree for tree in found if tree]
        for element, role in roles if all(found) else ():
            is_meant = isinstance(role, EVENT_TREE_ROLES) and not structure.study.occurrences.template(
                element
            )
            if is_meant and element not in self._branches:
                cause = f"no initiating event leads to the {info(role).name} '{label(element)}'"
                structure.warning(Rule.UNREACHABLE_STEP, element, cause, "connect it, or remove it")

    def _is_used(self, initiator: Element) -> bool:
        """Of a definition's several initiating events, a usage may leave some without a tree."""
        return not initiator.is_derived or initiator in self._structure.arrows

    def _tree(self, initiator: Element, role: hra.InitiatingEvent) -> EventTree | None:
        order = bottom_up([initiator], self._following)[::-1]
        frequency = None
        try:
            if role.frequency is not None:
                frequency = frequency_event(self._structure.study, initiator, role, label(initiator))
        except InputError as error:
            self._report(error, initiator)
            return None
        branches = {element: found for element in order if (found := self._branches[element]) is not None}
        reached: dict[Element, Gate] = {}
        ways: dict[Element, list[Node]] = defaultdict(list)
        sound = len(branches) == len(order)
        for element in order:
            key, name = f"{initiator.id}/{element.id}", label(element)
            reached[element] = Gate(key, name, "and" if element is initiator else "or", ways[element])
            for number, branch in enumerate(branches.get(element, ())):
                if branch.target in reached:
                    self._structure.report_cycle(element, branch.target, self._following)
                    sound = False
                below = [reached[element], *branch.conditions]
                ways[branch.target].append(Gate(f"{key}/{number}", f"{name} {branch.name}", "and", below))
        return EventTree(initiator, frequency, branches, reached) if sound else None

    def _report(self, error: InputError, element: Element) -> None:
        found = (d._replace(element=qualified_name(element)) for d in error.diagnostics)
        self._structure.study.diagnostics.extend(found)

    def _following(self, element: Element) -> list[Element]:
        if element not in self._branches:
            try:
                self._branches[element] = (
                    self._read(element) if self._structure.study.is_whole(element) else None
                )
            except InputError as error:
                self._report(error, element)
                self._branches[element] = None
        return [branch.target for branch in self._branches[element] or ()]

    def _read(self, element: Element) -> list[Branch] | None:
        structure, name = self._structure, label(element)
        role = structure.roles[element]
        if isinstance(role, hra.FunctionalEvent):
            return self._fork(element)
        arrows = structure.arrows.get(element, [])
        onward = [
            arrow for arrow in arrows if isinstance(structure.roles.get(arrow.target), EVENT_TREE_ROLES)
        ]
        for target, carrier in arrows:
            ends = isinstance(structure.roles.get(target), hra.EndState)
            onwards = Arrow(target, carrier) in onward and (ends or isinstance(role, hra.InitiatingEvent))
            if not onwards and (target in structure.roles or structure.is_event(target)):
                cause = f"the {info(role).name} '{name}' cannot lead to '{label(target)}'"
                remedy = "lead from an initiating event through functional events to sequences and end states"
                raise refusal(Rule.INVALID_STRUCTURE, carrier.location, cause, remedy)
        if isinstance(role, hra.InitiatingEvent) and len(onward) != 1:
            cause = f"the initiating event '{name}' leads to {len(onward)} elements of an event tree"
            remedy = "give it one dependency, on the first functional event"
            raise refusal(Rule.INVALID_STRUCTURE, element.location, cause, remedy)
        return [Branch(target) for target in dict.fromkeys(arrow.target for arrow in onward)]

    def _fork(self, fork: Element) -> list[Branch] | None:
        structure, name = self._structure, label(fork)
        arrows, inputs = structure.branches.get(fork, []), structure.inputs(fork)
        for target, carrier in arrows:
            if not isinstance(structure.roles.get(target), EVENT_TREE_ROLES):
                cause = f"a branch of '{name}' leads to '{label(target)}', which is no part of an event tree"
                remedy = "lead it to a FunctionalEvent, an EventSequence or an EndState"
                raise refusal(Rule.WRONG_ELEMENT, carrier.location, cause, remedy)
        kinds = [structure.roles[arrow.carrier] for arrow in arrows]
        cases = [kind for kind in kinds if isinstance(kind, hra.OnCase)]
        if arrows and len(cases) == len(arrows) and not inputs:
            return self._cases(fork, arrows, cases)
        if sorted(info(kind).name for kind in kinds) != ["OnFailure", "OnSuccess"]:
            stated = ", ".join(info(kind).name for kind in kinds) or "none"
            cause = f"the branches of the functional event '{name}' are: {stated}"
            remedy = "give it an input, one OnSuccess and one OnFailure; or no input and only OnCase branches"
            raise refusal(Rule.INVALID_STRUCTURE, fork.location, cause, remedy)
        if not all(self._faults.accepts(fork, arrow) for arrow in inputs):
            return None
        if len(asked := {arrow.target for arrow in inputs}) != 1:
            cause = f"the functional event '{name}' has {len(asked)} inputs"
            remedy = "give it one: the gate, event or task whose occurrence means that it fails"
            raise refusal(Rule.INVALID_STRUCTURE, fork.location, cause, remedy)
        if (failure := self._faults.nodes[asked.pop()]) is None:
            return None
        success = Gate(f"{fork.id}/success", f"not {failure.name}", "not", [failure])
        branches = [
            Branch(arrow.target, "failure", [failure], failure)
            if isinstance(kind, hra.OnFailure)
            else Branch(arrow.target, "success", [success], failure)
            for arrow, kind in zip(arrows, kinds, strict=True)
        ]
        return sorted(branches, key=lambda branch: branch.name, reverse=True)

    def _cases(self, fork: Element, arrows: list[Arrow], cases: list[hra.OnCase]) -> list[Branch] | None:
        names = [case.case_name or label(arrow.target) for arrow, case in zip(arrows, cases, strict=True)]
        selected = self._split(fork, names, cases)
        branches = []
        for number, (arrow, case) in enumerate(zip(arrows, cases, strict=True)):
            asks = None
            if case.condition is not None:
                condition = next(iter(self._structure.meant(case.condition)), case.condition)
                accepted = self._faults.accepts(fork, Arrow(condition, arrow.carrier))
                if not accepted or (asks := self._faults.nodes[condition]) is None:
                    return None
            conditions = [*selected.get(number, ()), *filter(None, [asks])]
            branches.append(Branch(arrow.target, names[number], conditions, asks, case.probability))
        return branches

    def _split(self, fork: Element, names: list[str], cases: list[hra.OnCase]) -> dict[int, list[Node]]:
        """For each case that has a fraction, independent events whose conjunction has that probability.

        The least likely case is chosen first, then the next if that was not, so the cases exclude each other
        and a small fraction is never the difference of large ones.
        """
        shares = sorted(
            (c.probability, names[n], n) for n, c in enumerate(cases) if c.probability is not None
        )
        total = fsum(share for share, _, _ in shares)
        if total > 1 + _SUM_TOLERANCE:
            cause = f"the fractions of the branches of '{label(fork)}' sum to {total:.10g}"
            raise refusal(Rule.SHARES_SUM, fork.location, cause, "make them sum to 1")
        spare = 1 - total if total < 1 - _SUM_TOLERANCE else 0.0
        if spare and len(shares) == len(cases) > 1:
            cause = f"the fractions of the branches of '{label(fork)}' sum to only {total:.10g}"
            self._structure.warning(Rule.SHARES_SUM, fork, cause, "the rest leads to no sequence")
        left = list(accumulate((share for share, _, _ in reversed(shares)), initial=spare))
        found: dict[int, list[Node]] = {}
        passed: list[Node] = []
        for share, name, number in shares:
            key, title, rest = f"{fork.id}/case-{number + 1}", f"{label(fork)}: {name}", left.pop()
            given = [tag_input(fork, cases[number], "probability")]
            if share == rest:
                found[number] = [*passed, Gate(key, title, "house_true", inputs=given)]
                continue
            chosen = Event(key, title, share / rest, inputs=given)
            found[number] = [*passed, chosen]
            other = Gate(f"{key}/not", f"not {title}", "not", [chosen])
            passed = [Gate(f"{key}/later", f"after {title}", "and", [*passed, other])]
        return found
