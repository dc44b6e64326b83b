"""A procedure as one flowchart: sub-models inlined, parallel steps in sequence, control nodes gone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mbse_hra.analyses.procedures.ordering import FINISHED, Firing, Ordering
from mbse_hra.analyses.procedures.resets import add_resets
from mbse_hra.analyses.procedures.steps import ACTIONS, DECISIONS, Findings, Step
from mbse_hra.engines.markov.solving import components, reachable
from mbse_hra.engines.markov.states import Indices, Mask
from mbse_hra.foundation.caps import PROCEDURE_STEPS
from mbse_hra.foundation.rule_ids import Rule

END = 0
"""The point at which the procedure has ended."""


@dataclass(slots=True)
class Point:
    """A place that a run can be at. A sub-model has one where it is entered and one where it is left.

    A loop of new work has one where each further round starts.
    """

    step: Step
    role: Literal["run", "enter", "leave", "round", "end"]
    following: list[int]
    """The next point: for each branch of a decision, or else once."""


class Flowchart:
    def __init__(self, root: Step, findings: Findings) -> None:
        self.root = root
        self.steps = list(root.inside())
        scopes = [root, *(step for step in self.steps if step.kind == "submodel")]
        self.orderings = {scope: Ordering(scope, findings) for scope in scopes}
        for scope, ordering in self.orderings.items():
            add_resets(scope, ordering)
        self.points = [Point(root, "end", []), Point(root, "enter", [])]
        self.start = 1
        self._inline()
        self._drop_control_nodes()
        self.reconnect()
        ends = np.arange(len(self.points)) == END
        if (stuck := ~reachable(len(self.points), self.targets, self.sources, ends)).any():
            at = np.arange(len(self.points))
            self.report_loop(at[in_closed_loop(self.sources, self.targets, stuck)], "", findings)

    def reconnect(self) -> None:
        """Call it after changing the points."""
        self.sources: Indices = np.array(
            [at for at, p in enumerate(self.points) for _ in p.following], np.intp
        )
        self.targets: Indices = np.array([to for point in self.points for to in point.following], np.intp)

    def _inline(self) -> None:
        pending = [(self.start, END)]
        while pending:
            enter, leave = pending.pop()
            firings = _distinct(self.orderings[self.points[enter].step].firings)
            first = len(self.points)
            PROCEDURE_STEPS.check(first + len(firings), self.root.element.location, f"'{self.root.name}'")
            self.points[enter].following = [first if firings else leave]
            for step, following, _ in firings:
                self.points.append(
                    Point(step, "run", [leave if to == FINISHED else first + to for to in following])
                )
            for at, point in enumerate(self.points[first:], first):
                if point.step.kind == "submodel":
                    point.role = "enter"
                    pending.append((at, len(self.points)))
                    self.points.append(Point(point.step, "leave", point.following))

    def _drop_control_nodes(self) -> None:
        """Numbers the rest so that only the end, and the head of a loop, are reached from later points."""
        real = {at: at for at, point in enumerate(self.points) if point.step.kind in (*ACTIONS, *DECISIONS)}

        def skipping(at: int) -> int:
            passed: dict[int, None] = {}
            while at not in real and at not in passed:
                passed[at] = None
                at = self.points[at].following[0]
            real.update(dict.fromkeys(passed, real.get(at, at)))
            return real[at]

        finished, seen, stack = [], {END, self.start}, [self.start]
        while stack:
            point = self.points[stack[-1]]
            point.following = [skipping(to) for to in point.following]
            if (fresh := next((to for to in reversed(point.following) if to not in seen), None)) is None:
                finished.append(stack.pop())
            else:
                seen.add(fresh)
                stack.append(fresh)
        order = [END, *reversed(finished)]
        number = {at: new for new, at in enumerate(order)}
        kept = [self.points[at] for at in order]
        self.points = [
            Point(point.step, point.role, [number[to] for to in point.following]) for point in kept
        ]

    def report_loop(self, points: Indices, when: str, findings: Findings) -> None:
        looping = (self.points[at] for at in np.unique(points))
        steps = list(dict.fromkeys(point.step for point in looping if point.role != "round"))
        steps = [step for step in steps if not step.is_helper] or steps
        names = ", ".join(f"'{step.name}'" for step in steps[:6]) + (", ..." if len(steps) > 6 else "")
        culprit = next((step for step in steps if step.branches), steps[0])
        remedy = "give it a branch that leads on"
        if when:
            remedy = "let a step in it change what its decisions read, and look for probabilities of 0 or 1"
        findings.error(
            Rule.ENDLESS_LOOP, culprit.element, f"the loop through {names} has no way out{when}", remedy
        )

    def leads(self, start: int, goal: Step) -> bool:
        """Whether a run can come from a point to a step."""
        found, seen = [start], {start}
        for at in found:
            for to in self.points[at].following:
                if self.points[to].step is goal:
                    return True
                if to not in seen:
                    seen.add(to)
                    found.append(to)
        return False

    def loops(self) -> Indices:
        """For each point, the number of its loop, or -1 if its step runs at most once.

        All that lies between two points of one step counts as a loop too.
        """
        last: dict[tuple[Step, str], int] = {}
        pairs = []
        for at, point in enumerate(self.points):
            if (point.step, point.role) in last:
                pairs += [(at, last[point.step, point.role]), (last[point.step, point.role], at)]
            last[point.step, point.role] = at
        twins = np.array(pairs, dtype=np.intp).reshape(-1, 2)
        sources, targets = np.append(self.sources, twins[:, 0]), np.append(self.targets, twins[:, 1])
        component = components(len(self.points), sources, targets)
        looping = component[sources[component[sources] == component[targets]]]
        return np.where(np.isin(component, looping), component, -1)


def _distinct(firings: list[Firing]) -> list[Firing]:
    """A step is one point wherever the same follows it, by whichever flows a run has come."""
    kinds: Sequence[object] = [firing.step for firing in firings]
    count = 0
    while count < len(found := {kind: number for number, kind in enumerate(dict.fromkeys(kinds))}):
        if (count := len(found)) == len(firings):
            return firings
        numbers = [found[kind] for kind in kinds]
        ways = [[to if to == FINISHED else numbers[to] for to in firing.following] for firing in firings]
        kinds = [(number, *following) for number, following in zip(numbers, ways, strict=True)]
    kept = {number: at for at, number in enumerate(numbers)} if firings else {}
    return [firings[at]._replace(following=ways[at]) for at in kept.values()]


def in_closed_loop(sources: Indices, targets: Indices, stuck: Mask) -> Mask:
    """One set of stuck nodes that leads nowhere else."""
    component = components(len(stuck), sources, targets)
    leads_on = component[sources[component[sources] != component[targets]]]
    closed = stuck & ~np.isin(component, leads_on)
    found: Mask = component == component[np.argmax(closed)]
    return found
