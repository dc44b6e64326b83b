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

_MOST_MIXED = 14
_NUMBERS_AT_ONCE = 1 << 22


class Extremes:
    """A probability is linear in each event's, so it is extreme at a corner, which differs by result."""

    def __init__(self, solved: Quantification) -> None:
        self._solved, self._events = solved, solved.compiled.events
        self._places = {target: place for place, target in enumerate(solved.targets)}
        self._known: dict[tuple[int, int], tuple[Numbers, Numbers]] = {}

    def bounds(self, terms: Sequence[tuple[float, Node]], side: int) -> tuple[float, float]:
        """On the least (side 0) or the greatest (side 1) of a sum of targets, each with a factor.

        They differ if the diagram is truncated, has too many corners to try, or has a draw that acts both
        ways through several events: the sum is not linear in that, and may be extreme between its ends.
        """
        rising, falling = self._directions(terms)
        mixed = [row for row in range(len(self._events)) if (rising & falling) >> row & 1] if falling else []
        weights = np.array([factor for factor, _ in terms])
        places = [self._places[node] for _, node in terms]

        def extreme(values: Numbers) -> float:
            return float((np.max if side else np.min)(weights @ values[places]))

        size = self._solved.compiled.diagram.size
        too_many = bool(mixed) and (len(mixed) > _MOST_MIXED or size << len(mixed) > _NUMBERS_AT_ONCE)
        if too_many:
            found = self._enclosures
        elif mixed or (falling, side) not in self._known:
            given = self._corner(falling, side, 1 << len(mixed))
            given[mixed] = np.array(list(product(*self._ends[mixed]))).T
            found = self._at(given)
        else:
            found = self._known[falling, side]
        if not falling:
            self._known[falling, side] = found
        ends = [extreme(end) for end in found]
        if (split := self.split_draws(terms)) or too_many:
            # The extreme is no nearer than these two corners, at which each draw is at one end.
            given = self._corner(falling, side, 2)
            both = [row for row in range(len(self._events)) if (rising & falling | split) >> row & 1]
            given[both] = self._ends[both]
            ends[1 - side] = extreme(self._at(given)[1 - side])
        return ends[0], ends[1]

    def split_draws(self, terms: Sequence[tuple[float, Node]]) -> int:
        """A bit for each event that shares its draw with another, where the draw acts both ways."""
        rising, falling = self._directions(terms)
        used = (bits & (rising | falling) for bits in self._draws if bits & rising and bits & falling)
        return sum(bits for bits in used if bits.bit_count() > 1) if falling else 0

    def _directions(self, terms: Sequence[tuple[float, Node]]) -> tuple[int, int]:
        rising = falling = 0
        for _, node in terms:
            rising, falling = rising | self._signs[node][0], falling | self._signs[node][1]
        return rising, falling

    def _corner(self, falling: int, side: int, columns: int) -> Numbers:
        corner = np.array([ends[side ^ (falling >> row & 1)] for row, ends in enumerate(self._ends)])
        return np.repeat(corner.reshape(-1, 1), columns, axis=1)

    def _at(self, given: Numbers) -> tuple[Numbers, Numbers]:
        diagram = self._solved.compiled.diagram
        if diagram.truncated:
            return diagram.bounds(given, given)
        return (exact := diagram.probabilities(given)), exact

    @cached_property
    def _draws(self) -> list[int]:
        """The events of each shared draw, as bits."""
        draws: dict[str, int] = {}
        for row, event in enumerate(self._events):
            key = event.draw or event.id
            draws[key] = draws.get(key, 0) | 1 << row
        return [bits for bits in draws.values() if bits.bit_count() > 1]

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
