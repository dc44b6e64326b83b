"""A finished decision diagram, as arrays, and its probabilities."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mbse_hra.engines.bdd.forest import Indexes, Piece

Numbers = NDArray[np.float64]

UNKNOWN = -1
"""A leaf, and its row, that stands for what a truncated diagram has dropped: it may go either way."""
_ROUNDING = 1e-10


class Layout(NamedTuple):
    """A slot is one level of one module. It tests a variable, or the top of an earlier module."""

    leaves: Sequence[int]
    """The formula node that each slot tests."""
    starts: Sequence[int]
    """Each module's first slot, and then the number of slots."""
    tops: Sequence[int]
    """Each module's top gate."""
    targets: Sequence[tuple[int, bool]]
    """Each target's node, and whether the target is the negation of that node's diagram."""
    gates: Collection[int]


class Diagram:
    """Rows 0 and 1 are false and true. One row for each variable follows, then the nodes, bottom up.

    A node is 'if ``test`` then ``high`` else ``low``', all three being earlier rows.
    """

    def __init__(self, layout: Layout, pieces: Sequence[Piece], monotone: bool) -> None:
        self.layout, self.monotone = layout, monotone
        nodes = dict.fromkeys((*layout.leaves, *(node for node, _ in layout.targets)))
        self.variables = [node for node in nodes if node > 0 and node not in layout.gates]
        """Formula nodes, in the order in which probabilities are given."""
        self.first = 2 + len(self.variables)
        """The row of the first node."""
        none = np.zeros(0, np.intp)
        slots = np.concatenate([none, *(piece.slots for piece in pieces)])
        layer = self._layers()[slots]
        order = np.argsort(layer, kind="stable")
        place = np.empty_like(order)
        place[order] = np.arange(self.first, self.first + len(order))
        self.rows = {0: 0, UNKNOWN: UNKNOWN} | {node: row for row, node in enumerate(self.variables, 2)}
        """The row of each variable, module and target, by formula node."""
        high, low, offset = [none], [none], 0
        for piece in pieces:
            row = np.concatenate(([0, 1], place[offset : offset + len(piece.slots)]))
            offset += len(piece.slots)
            high.append(row[piece.high])
            low.append(row[piece.low])
            self.rows.update({node: int(row[root]) for node, root in piece.roots.items()})
        self.slots: Indexes = slots[order]
        self.high: Indexes = np.concatenate(high)[order]
        self.low: Indexes = np.concatenate(low)[order]
        self.test: Indexes = np.array([self.rows[leaf] for leaf in layout.leaves], np.intp)[self.slots]
        edges = [0, *(np.flatnonzero(np.diff(layer[order])) + 1).tolist(), len(order)]
        self.layers = [
            (slice(self.first + a, self.first + b), self.test[a:b], self.high[a:b], self.low[a:b])
            for a, b in pairwise(edges)
        ]
        """Rows, with their tests and children. No node rests on another of its layer."""
        self.size = self.first + len(order)
        self.truncated = bool((self.test == UNKNOWN).any())
        """If so, it gives bounds, and nothing else."""

    def probabilities(self, given: Numbers) -> Numbers:
        """Of each target. ``given`` has a row for each variable, and may have a column for each trial.

        A truncated diagram gives upper bounds.
        """
        if self.truncated:
            return self.bounds(given, given)[1]
        return self._of_targets(*self.both_ways(given))

    def both_ways(self, given: Numbers) -> tuple[Numbers, Numbers]:
        """The probability that each row holds, and that it does not.

        Neither is taken from the other by subtraction, so both keep their relative accuracy.
        """
        true, false = self._start(given), self._start(1 - given, negated=True)
        for rows, test, high, low in self.layers:
            yes, no = true[test], false[test]
            true[rows] = yes * true[high] + no * true[low]
            false[rows] = yes * false[high] + no * false[low]
        return true, false

    def bounds(self, lower: Numbers, upper: Numbers) -> tuple[Numbers, Numbers]:
        """Bounds on each target, from bounds on the variables. They are the tightest if it is monotone."""
        if self.monotone and not self.truncated:
            ends = self.probabilities(np.stack((lower, upper), axis=1))
            return ends.min(axis=1), ends.max(axis=1)
        least, most = self._start(lower), self._start(upper)
        # As in ``both_ways``, the chance that a row does not hold is not found by subtraction.
        least_not, most_not = self._start(1 - upper, negated=True), self._start(1 - lower, negated=True)
        most[UNKNOWN] = most_not[UNKNOWN] = 1
        tables = ((least, np.minimum), (most, np.maximum), (least_not, np.minimum), (most_not, np.maximum))
        for rows, test, high, low in self.layers:
            ends_of_test = ((least[test], most_not[test]), (most[test], least_not[test]))
            for values, pick in tables:
                above, below = values[high], values[low]
                values[rows] = pick(*(yes * above + no * below for yes, no in ends_of_test))
        bottom, top = self._of_targets(least, least_not), self._of_targets(most, most_not)
        bottom[self.inexact] *= 1 - _ROUNDING
        top[self.inexact] *= 1 + _ROUNDING
        return bottom, np.minimum(top, 1.0)

    @cached_property
    def inexact(self) -> list[int]:
        """The places of the targets that rest on something that was dropped."""
        if not self.truncated:
            return []
        rests = np.zeros(self.size + 1, bool)
        rests[UNKNOWN] = True
        for rows, test, high, low in self.layers:
            rests[rows] = rests[test] | rests[high] | rests[low]
        return [place for place, (node, _) in enumerate(self.layout.targets) if rests[self.rows[node]]]

    def _of_targets(self, true: Numbers, false: Numbers) -> Numbers:
        rows = [self.rows[node] for node, _ in self.layout.targets]
        found, negated = true[rows], [place for place, (_, flip) in enumerate(self.layout.targets) if flip]
        found[negated] = false[rows][negated]
        return np.minimum(found, 1.0)

    def _start(self, given: Numbers, negated: bool = False) -> Numbers:
        """With one more row, for ``UNKNOWN``."""
        values = np.empty((self.size + 1, *given.shape[1:]))
        values[0], values[1], values[2 : self.first], values[UNKNOWN] = negated, not negated, given, 0
        return values

    def _layers(self) -> Indexes:
        """For each slot, a number above those of the slots below it and of the module that it tests."""
        layers = [0] * len(self.layout.leaves)
        finished: dict[int, int] = {}
        for top, (start, end) in zip(self.layout.tops, pairwise(self.layout.starts), strict=True):
            layer = 0
            for slot in reversed(range(start, end)):
                layers[slot] = layer = 1 + max(layer, finished.get(self.layout.leaves[slot], 0))
            finished[top] = layer
        return np.array(layers, np.intp)
