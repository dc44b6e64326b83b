"""Guaranteed bounds on the probabilities of a chain that is too large to build.

All probability starts in the initial state and is pushed along transitions, likeliest states first. What has
arrived in a target is a lower bound. Adding all that is still under way gives an upper bound.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from mbse_hra.engines.expressions.tree import Expression
from mbse_hra.engines.markov.budget import Budget, BudgetExceeded
from mbse_hra.engines.markov.exploration import Chain
from mbse_hra.engines.markov.states import Floats, Indices, States, StateTable
from mbse_hra.engines.markov.stepping import Stepper
from mbse_hra.foundation.progress import Progress, silent

ROUNDING = 1e-10
"""The least relative margin by which bounds are widened.

Nothing is ever subtracted, so each rounding adds at most half an epsilon to the relative error of any
amount. The roundings are counted, and the margin grows with them.
"""

# The roundings allowed for in working out a transition's probability.
_ROUNDINGS_IN_WEIGHT = 100
_BATCH = 1 << 13
# A sweep that cannot reach the tolerance ends when it would move only this part of the gap.
_LEFT_OVER = 0.1
# A chain with fewer states is followed past the tolerance, because that costs next to nothing.
_SMALL, _SMALL_GAP = 1000, 1e-13
# Probability that is still moving after this many pushes is caught in loops, which are then solved outright.
_PATIENCE, _WATCHED, _MOST_IN_LOOPS = 200, 30, 4000

_Array = TypeVar("_Array", bound=NDArray[Any])


class Interval(NamedTuple):
    lower: float
    upper: float


class Likely(NamedTuple):
    """The likelier states with the transitions among them. Self-loops are gone, and the rest scaled up."""

    chain: Chain
    visits: Floats
    """How often a run is expected to enter each state, at least."""
    lost: Floats
    """For each state, the probability of its transitions to states that are left out."""


class Search:
    """Follows runs until ``stop`` holds. Raises ``RangeError`` from whichever method meets it."""

    def __init__(self, stepper: Stepper, stop: Expression) -> None:
        self._stepper, self._stop = stepper, stop
        self._table = StateTable(stepper.layout.words)
        self.expanded = self._edges = 0
        self._margin, self._patience = ROUNDING, _PATIENCE
        # By state: what waits there, what has been pushed on, and where its transitions lie.
        self._waiting, self._visits = np.zeros(0), np.zeros(0)
        self._first, self._degree = np.zeros(0, np.int64), np.zeros(0, np.int32)
        self._open, self._stopped = np.zeros(0, np.bool_), np.zeros(0, np.bool_)
        # By transition.
        self._targets, self._branches = np.zeros(0, np.int32), np.zeros(0, np.int32)
        self._probabilities = np.zeros(0)
        self._number(stepper.initial)
        self._waiting[0] = 1.0

    def __len__(self) -> int:
        return len(self._table)

    @property
    def gap(self) -> float:
        """The probability that is still under way."""
        return float(np.sum(self._waiting[: len(self)] * self._open[: len(self)]))

    def run(self, tolerance: float, budget: Budget, progress: Progress = silent) -> BudgetExceeded | None:
        """Narrows the bounds to that width, or else returns what ran out. Either way they hold."""
        goal, threshold, gap = 0.99 * tolerance, 1e-4, self.gap
        try:
            if self._expand_all(min(budget.max_states // 100, 2 * _SMALL), budget):
                threshold = _SMALL_GAP / _SMALL / 100
            while threshold and gap > (min(goal, _SMALL_GAP) if self.expanded < _SMALL else goal):
                self._sweep(threshold, goal, budget, progress)
                gap = self.gap
                # The gap falls with about the 2/3 power of the threshold. Each sweep has a fixed cost.
                wanted = 0.9 * (goal / gap) ** 1.5 if gap > goal else 0.0
                threshold *= min(max(wanted, 0.02), 0.5)
        except BudgetExceeded as exceeded:
            return exceeded if self.gap > goal else None
        return None

    def bounds(self, targets: Sequence[Expression]) -> list[Interval]:
        """On the probability of stopping in a state where each target holds."""
        ends, gap = np.flatnonzero(self._stopped), self.gap
        complete = not np.any(self._open & (self._degree == 0))
        margin = self._margin + len(self) * sys.float_info.epsilon
        found = []
        for target in targets:
            hits = ends[self._stepper.holds(target, self._table.states[ends])]
            arrived = float(self._waiting[hits].sum())
            lower, upper = arrived * (1 - margin), min((arrived + gap) * (1 + margin), 1.0)
            found.append(Interval(0.0, 0.0) if complete and not len(hits) else Interval(lower, upper))
        return found

    def endless(self) -> tuple[float, States]:
        """The probability of runs that are known never to stop, and the likeliest state that holds some."""
        caught = np.where(self._open | self._stopped, 0, self._waiting)
        return float(caught.sum()), self._table.states[int(np.argmax(caught))]

    def likely(self, least: float, most_states: int) -> Likely:
        """The states entered with at least that probability, up to so many, and the stops next to them."""
        visits = self._visits + self._waiting * ~self._open
        inner = np.flatnonzero(self._visits >= max(least, sys.float_info.min))
        inner = np.sort(inner[np.argsort(-visits[inner], kind="stable")[:most_states]])
        edges, counts = self._edges_of(inner)
        sources, targets = np.repeat(inner, counts), self._targets[edges]
        kept = np.zeros(len(visits), dtype=np.bool_)
        kept[0] = kept[inner] = kept[targets[self._stopped[targets]]] = True
        number, within = np.cumsum(kept) - 1, kept[targets]
        lost = np.bincount(sources[~within], self._probabilities[edges[~within]], len(kept))
        edges = edges[within]
        chain = Chain(
            self._table.states[np.flatnonzero(kept)],
            number[sources[within]],
            number[targets[within]],
            self._probabilities[edges],
            self._branches[edges].astype(np.intp),
        )
        return Likely(chain, visits[kept], lost[kept].astype(np.float64))

    def _expand_all(self, most: int, budget: Budget) -> bool:
        """Explores a small chain whole, which takes far fewer steps than doing so by probability."""
        while len(states := np.flatnonzero(self._open & (self._degree == 0))) and len(self) < most:
            self._expand(states, budget)
        return not len(states)

    def _sweep(self, threshold: float, goal: float, budget: Budget, progress: Progress) -> None:
        """Pushes until next to nothing that waits is above the threshold."""
        pushes, next_solve, recent = 0, self._patience, np.zeros(0)
        while len(active := np.flatnonzero((self._waiting > threshold) & self._open)):
            if pushes % 4 == 3:
                gap = self.gap
                done = abs(np.log(np.clip(gap, goal, 1)) / np.log(goal))
                progress(f"within {gap:.1e} after {len(self):,} states", float(done))
                moving = self._waiting[active].sum()
                nearly_spent = moving < _LEFT_OVER * gap and gap - moving > goal
                if self.expanded >= _SMALL and (gap <= goal or nearly_spent):
                    return
            budget.check()
            self._expand(active[self._degree[active] == 0], budget)
            active = active[self._open[active]]
            amounts = self._waiting[active]
            self._waiting[active] = 0
            self._spread(active, amounts)
            pushes += 1
            if pushes > next_solve - _WATCHED:
                recent = _grown(recent, len(self))
                recent[active] += amounts
            if pushes == next_solve:
                self._solve_loops(recent, budget)
                self._patience, recent = 2 * _WATCHED, np.zeros(0)
                next_solve += max(self._patience, pushes // 4)

    def _spread(self, states: Indices, amounts: Floats) -> None:
        self._visits[states] += amounts
        edges, counts = self._edges_of(states)
        moved = self._probabilities.take(edges)
        moved *= np.repeat(amounts, counts)
        np.add.at(self._waiting, self._targets.take(edges), moved)
        # At worst, every transition adds to the same state.
        self._margin += (len(edges) + _ROUNDINGS_IN_WEIGHT) * sys.float_info.epsilon

    def _edges_of(self, states: Indices) -> tuple[Indices, Indices]:
        counts = self._degree[states].astype(np.intp)
        ends = np.cumsum(counts)
        return np.repeat(self._first[states] - ends + counts, counts) + np.arange(counts.sum()), counts

    def _expand(self, states: Indices, budget: Budget) -> None:
        for start in range(0, len(states), _BATCH):
            budget.check(len(self))
            batch = states[start : start + _BATCH]
            moves = self._stepper.successors(self._table.states[batch])
            # numpy sorts short integers by radix.
            order = np.argsort(moves.sources.astype(np.uint16), kind="stable")
            rows, targets = moves.sources[order], self._number(moves.targets)[order]
            leaving = targets != batch[rows]
            order, rows, targets = order[leaving], rows[leaving], targets[leaving]
            probabilities = moves.probabilities[order]
            degrees = np.bincount(rows, minlength=len(batch))
            self._degree[batch], self._first[batch] = degrees, self._edges + np.cumsum(degrees) - degrees
            self._open[batch] = degrees > 0
            span = slice(self._edges, self._edges + len(rows))
            self._targets, self._branches = (
                _grown(self._targets, span.stop),
                _grown(self._branches, span.stop),
            )
            self._probabilities = _grown(self._probabilities, span.stop)
            self._targets[span], self._branches[span] = targets, moves.branches[order]
            self._probabilities[span] = probabilities / np.bincount(rows, probabilities)[rows]
            self._edges, self.expanded = span.stop, self.expanded + len(batch)

    def _number(self, states: States) -> Indices:
        known = len(self)
        numbers = self._table.add(states)
        count = len(self)
        self._waiting, self._visits = _grown(self._waiting, count), _grown(self._visits, count)
        self._first, self._degree = _grown(self._first, count), _grown(self._degree, count)
        self._open, self._stopped = _grown(self._open, count), _grown(self._stopped, count)
        stopped = self._stepper.holds(self._stop, self._table.states[known:])
        self._stopped[known:count], self._open[known:count] = stopped, ~stopped
        return numbers

    def _solve_loops(self, recent: Floats, budget: Budget) -> None:
        """Closes the states that lead nowhere, and moves all out of the busiest of the others at once."""
        from mbse_hra.engines.markov.solving import ACCURACY, Inaccurate, System, reachable

        inner = np.flatnonzero(self._open & (self._degree > 0))
        edges, counts = self._edges_of(inner)
        ways_out = self._stopped | (self._open & (self._degree == 0))
        sources, targets = np.repeat(inner, counts), self._targets[edges].astype(np.intp)
        self._open &= reachable(len(self._open), targets, sources, ways_out)
        busy = inner[self._open[inner]]
        busy = np.sort(busy[np.argsort(-recent[busy], kind="stable")[:_MOST_IN_LOOPS]])
        if not len(busy):
            return
        edges, counts = self._edges_of(busy)
        number = np.full(len(self), -1)
        number[busy] = np.arange(len(busy))
        ends = np.repeat(number[busy], counts), number[self._targets[edges]]
        system = System(len(busy), *ends, self._probabilities[edges], budget, ordered=False)
        with suppress(Inaccurate):
            self._spread(busy, system.visits(self._waiting[busy]))
            # The visits include every return.
            self._waiting[busy] = 0
            self._margin += ACCURACY


def _grown(array: _Array, size: int) -> _Array:
    if size <= len(array):
        return array
    grown = np.zeros_like(array, shape=max(size, len(array) * 3 // 2))
    grown[: len(array)] = array
    return cast(_Array, grown)
