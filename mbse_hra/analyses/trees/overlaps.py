"""Bounds for a tree whose events rest on the same work, such as a procedure and one of its steps.

Each event's probability is known, but not how they go together. The bounds hold however they do.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from mbse_hra.analyses.tasks.dependences import Dependences
from mbse_hra.analyses.trees.forest import Forest
from mbse_hra.analyses.trees.logic import Event, Node
from mbse_hra.foundation.caps import OVERLAPPING_EVENTS
from mbse_hra.foundation.graphs import bottom_up, reachable
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import label

_Interval = tuple[float, float]


class _Overlap(NamedTuple):
    first: Element
    second: Element
    shared: Element


class Overlaps:
    """The targets that are affected, each with a warning. Raises ``InputError`` if too many events are."""

    def __init__(self, forest: Forest) -> None:
        study, self._solved, sources = forest.study, forest.quantification, forest.faults.sources
        self._groups: dict[Node, list[list[Event]]] = {}
        if study.work.keys().isdisjoint(sources.values()):
            return
        dependences, below = study.shared(Dependences), self._solved.expansion.below

        def rests_on(element: Element) -> Iterator[Element]:
            yield from map(study.occurrences.canonical, study.work.get(element, ()))
            yield from (link.on for link in dependences.of(element) if link.level != "zero")

        work = {event: reachable([source], rests_on) for event, source in sources.items()}
        self._rows = {event: row for row, event in enumerate(self._solved.compiled.events)}
        for target in self._solved.targets:
            events = [node for node in bottom_up([target], below) if isinstance(node, Event) and node in work]
            for members, (first, second, shared) in _groups(forest, events, work):
                # A dependent task is several variables, and each of them may go with the others.
                group = [e for e in bottom_up(members, below) if isinstance(e, Event) and e in self._rows]
                both = f"'{label(first)}' and '{label(second)}' both rest on '{label(shared)}'"
                remedy = "for an exact value, state what is meant as one outcome, and use that"
                if len(group) < 2:
                    if any(member in self._solved.compiled.fixed for member in members):
                        cause = f"{both}, but a tree's importance measures take them as independent"
                        remedy = "state what is meant as one outcome, and use that"
                        forest.structure.warning(Rule.UNSTATED_DEPENDENCE, second, cause, remedy)
                    continue
                self._groups.setdefault(target, []).append(group)
                cause = f"{both}, so a tree that holds both has bounds, and its value is the upper one"
                forest.structure.warning(Rule.UNSTATED_DEPENDENCE, second, cause, remedy)
                if sum(map(len, self._groups[target])) > OVERLAPPING_EVENTS.value:
                    raise OVERLAPPING_EVENTS.exceeded(second.location, f"'{target.name}'", remedy)

    def __contains__(self, target: Node) -> bool:
        return target in self._groups

    def bounds(self, target: Node, in_any_case: bool) -> _Interval:
        """From the target's probability for each pattern of the overlapping events, group by group."""
        compiled, groups = self._solved.compiled, self._groups[target]
        place = self._solved.targets.index(target)
        ends = np.array([event.span(in_any_case) for event in compiled.events])
        chosen = [self._rows[event] for group in groups for event in group]
        given = []
        for pattern in product((0.0, 1.0), repeat=len(chosen)):
            ends[chosen] = np.array(pattern)[:, None]
            given.append([side[place] for side in compiled.diagram.bounds(ends[:, 0], ends[:, 1])])
        found = []
        for side, sign in ((0, -1), (1, 1)):
            values = [sign * Fraction(both[side]) for both in given]
            for group in reversed(groups):
                margins, size = [event.span(in_any_case) for event in group], 1 << len(group)
                values = [_greatest(values[at : at + size], margins) for at in range(0, len(values), size)]
            found.append(float(sign * values[0]))
        return max(found[0], 0.0) + 0.0, min(found[1], 1.0)


def _groups(
    forest: Forest, events: Sequence[Event], work: dict[Event, dict[Element, None]]
) -> Iterator[tuple[list[Node], _Overlap]]:
    """The events that shared work joins. Tasks that only depend on each other are exact in the diagram."""
    sources, users = forest.faults.sources, defaultdict(list)
    for event in events:
        for element in work[event]:
            users[element].append(event)

    def sharing(event: Event) -> Iterator[Event]:
        return (other for element in work[event] for other in users[element])

    seen: set[Event] = set()
    for event in events:
        if sources[event] in forest.study.work and event not in seen:
            seen.update(members := reachable([event], sharing))
            for other in (other for other in sharing(event) if other is not event):
                shared = next(element for element in work[event] if element in work[other])
                yield list(members), _Overlap(sources[event], sources[other], shared)
                break


def _greatest(values: Sequence[Fraction], margins: Sequence[_Interval]) -> Fraction:
    """The greatest mean of ``values``, one for each pattern of some events, that their probabilities allow.

    This is a linear programme over the patterns' probabilities. The simplex method runs on fractions, since
    a tolerance would swamp small probabilities, and starts from the events occurring together.
    """
    count = len(margins)
    columns = [(1, *pattern) for pattern in product((0, 1), repeat=count)]
    chances = [Fraction(high) for _, high in margins]
    table = [
        [*map(Fraction, row), total]
        for row, total in zip(zip(*columns, strict=True), (Fraction(1), *chances), strict=True)
    ]
    costs = [*values, Fraction(0)]

    def pivot(row: int, column: int) -> None:
        table[row] = [entry / table[row][column] for entry in table[row]]
        for other in (*table, costs):
            if other is not table[row] and (factor := other[column]):
                other[:] = [a - factor * b if b else a for a, b in zip(other, table[row], strict=True)]
        basis[row] = column

    basis, column = [0] * (count + 1), 0
    for event in sorted(range(count), key=lambda event: -chances[event]):
        pivot(event + 1, column := column | 1 << (count - 1 - event))
    pivot(0, 0)
    while (entering := next((at for at, cost in enumerate(costs[:-1]) if cost > 0), None)) is not None:
        ratios = (
            (row[-1] / row[entering], basis[at], at) for at, row in enumerate(table) if row[entering] > 0
        )
        pivot(min(ratios)[2], entering)
    # The dual solution is a plane above all the values, which also bounds the mean at lower probabilities.
    plane = [values[at] - costs[at] for at in (0, *(1 << (count - 1 - event) for event in range(count)))]
    slopes = [height - plane[0] for height in plane[1:]]
    return plane[0] + sum(
        max(slope * Fraction(end) for end in ends) for slope, ends in zip(slopes, margins, strict=True)
    )
