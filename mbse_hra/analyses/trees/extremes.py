"""The least and the greatest value of a result, with each event anywhere between its best and worst case."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import product

import numpy as np

from mbse_hra.analyses.trees.logic import Event, Node
from mbse_hra.analyses.trees.quantification import Quantification
from mbse_hra.engines.sampling import Numbers
from mbse_hra.foundation.graphs import bottom_up

_MOST_MIXED = 10
_NUMBERS_AT_ONCE = 1 << 22


class Extremes:
    """A probability is linear in each event's, so it is extreme at a corner, which differs by result."""

    def __init__(self, solved: Quantification) -> None:
        self._solved, self._events = solved, solved.compiled.events
        self._places = {target: place for place, target in enumerate(solved.targets)}
        self._known: dict[tuple[int, int], tuple[Numbers, Numbers]] = {}

    def of(self, terms: Sequence[tuple[float, Node]], side: int) -> float:
        """Of a sum of targets, each with a factor: the least for side 0, and the greatest for 1.

        Where that is not known exactly, this lies beyond it.
        """
        return self.bounds(terms, side)[side]

    def bounds(self, terms: Sequence[tuple[float, Node]], side: int) -> tuple[float, float]:
        """On that extreme. They differ if the diagram is truncated, or has too many corners to try."""
        rising = falling = 0
        for _, node in terms:
            rising, falling = rising | self._signs[node][0], falling | self._signs[node][1]
        mixed = [row for row in range(len(self._events)) if (rising & falling) >> row & 1] if falling else []
        weights = np.array([factor for factor, _ in terms])
        places = [self._places[node] for _, node in terms]
        diagram = self._solved.compiled.diagram
        if len(mixed) > _MOST_MIXED or (mixed and diagram.size << len(mixed) > _NUMBERS_AT_ONCE):
            found = self._enclosures
        elif mixed or (falling, side) not in self._known:
            corner = np.array([ends[side ^ (falling >> row & 1)] for row, ends in enumerate(self._ends)])
            given = np.repeat(corner.reshape(-1, 1), 1 << len(mixed), axis=1)
            given[mixed] = np.array(list(product(*self._ends[mixed]))).T
            if diagram.truncated:
                found = diagram.bounds(given, given)
            else:
                found = (exact := diagram.probabilities(given), exact)
        else:
            found = self._known[falling, side]
        if not falling:
            self._known[falling, side] = found
        lower, upper = (float((np.max if side else np.min)(weights @ end[places])) for end in found)
        return lower, upper

    def enclosure(self, target: Node) -> tuple[float, float]:
        """Never short of the least and the greatest value, and beyond them only under negation."""
        if target not in self._places:
            return 1.0, 1.0
        least, most = self._enclosures
        return float(least[self._places[target]]), float(most[self._places[target]])

    @cached_property
    def _enclosures(self) -> tuple[Numbers, Numbers]:
        return self._solved.compiled.diagram.bounds(self._ends[:, 0], self._ends[:, 1])

    @cached_property
    def _ends(self) -> Numbers:
        return np.array([event.span(True) for event in self._events]).reshape(-1, 2)

    @cached_property
    def _signs(self) -> dict[Node, tuple[int, int]]:
        """For each node, the events with a spread that can make it occur, and those that can prevent it."""
        expansion = self._solved.expansion
        bits = {e: 1 << row for row, e in enumerate(self._events) if len(set(e.span(True))) > 1}
        signs: dict[Node, tuple[int, int]] = {}
        for node in bottom_up(self._solved.targets, expansion.below):
            shape = expansion.of(node)
            if isinstance(shape, Event):
                signs[node] = (bits.get(shape, 0), 0)
                continue
            rising = falling = 0
            for below in shape.below:
                rising, falling = rising | signs[below][0], falling | signs[below][1]
            turned = {"not": (falling, rising), "xor": (rising | falling,) * 2}
            signs[node] = turned.get(shape.logic, (rising, falling))
        return signs
