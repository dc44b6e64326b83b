"""Why a target is reached, read from the likelier part of a chain.

The caller marks some branches as faults, each with a number; branches that share a number are one fault.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple, TypeAlias

import numpy as np

from mbse_hra.engines.markov.bounding import Likely
from mbse_hra.engines.markov.budget import Budget
from mbse_hra.engines.markov.states import Floats, Indices, Mask

SOUND = -1
"""The mark of a branch that is no fault."""

_SWEEPS = 400
# Limits on work that do not depend on the clock, so that the answer does not either.
_MOST_STAGES, _MOST_STEPS, _MOST_STEPS_BETWEEN_FAULTS = 200, 50_000, 10_000

_Trail: TypeAlias = "tuple[_Trail, int] | None"
_Edge = tuple[int, float, int]
_Share = tuple[float, float, _Trail]
"""The probability of being in a state, that of the likeliest single way there, and that way."""
_Shares = dict[int, _Share]


class Scenario(NamedTuple):
    """The runs with exactly these faults, in this order, that reach the target."""

    faults: tuple[int, ...]
    probability: float
    """A lower bound: runs through unlikely states are left out."""
    branches: list[int]
    """The likeliest such run."""


def prospects(likely: Likely, target: Mask) -> Floats:
    """From each state, the probability of reaching the target without leaving the likelier states."""
    _, sources, targets, probabilities, _ = likely.chain
    values = reached = target.astype(np.float64)
    for _ in range(_SWEEPS):
        before = values
        values = reached + np.bincount(sources, probabilities * before[targets], len(reached))
        if values[0] and np.sum(likely.visits * (values - before)) <= 1e-3 * values[0]:
            return values
    from mbse_hra.engines.markov.solving import Inaccurate, System

    lost = likely.lost
    ends = np.append(sources, np.arange(len(lost))), np.append(targets, np.full(len(lost), -1))
    try:
        return System(len(lost), *ends, np.append(probabilities, lost), Budget(max_seconds=np.inf)).totals(
            reached
        )
    except Inaccurate:
        return values


def added_risk(likely: Likely, values: Floats, marks: Indices) -> Floats:
    """For each fault, the expected sum of the rises in ``prospects`` that it causes during a run."""
    _, sources, targets, probabilities, branches = likely.chain
    rises = likely.visits[sources] * probabilities * np.maximum(values[targets] - values[sources], 0)
    faults = marks[branches]
    sums = np.bincount(faults[faults != SOUND], rises[faults != SOUND], int(marks.max(initial=SOUND)) + 1)
    return sums.astype(np.float64)


class Scenarios:
    """Lists sequences of faults, likeliest first."""

    def __init__(self, likely: Likely, marks: Indices) -> None:
        self._chain, self._marks = likely.chain, marks[likely.chain.branches]
        self._first = np.searchsorted(likely.chain.sources, np.arange(len(likely.chain.states) + 1))
        self._known: dict[int, dict[int, list[_Edge]]] = {}
        self._steps = 0

    def likeliest(self, target: Mask, values: Floats, most: int) -> list[Scenario]:
        """One that only adds faults to a likelier one is left out. ``values`` are the target's prospects."""
        self._steps = stages = 0
        prospect: list[float] = values.tolist()
        found: list[Scenario] = []
        order = count()
        # Each entry's priority is the most that it, or anything it leads to, can have.
        heap: list[tuple[float, int, str, tuple[int, ...], _Shares]] = []

        def queue(bound: float, stage: str, faults: tuple[int, ...], shares: _Shares) -> None:
            if bound > 0:
                heapq.heappush(heap, (-float(f"{bound:.9e}"), next(order), stage, faults, shares))

        queue(prospect[0], "follow", (), {0: (1.0, 1.0, None)})
        while heap and len(found) < most:
            bound, _, stage, faults, shares = heapq.heappop(heap)
            if any(listed.faults and _within(listed.faults, faults) for listed in found):
                continue
            if stage == "list":
                trail = max(shares.values(), key=lambda share: share[1])[2]
                found.append(Scenario(faults, sum(share[0] for share in shares.values()), _branches(trail)))
            elif stage == "follow":
                shares = self._followed(
                    self._stepped(shares, faults[-1], prospect) if faults else shares, prospect
                )
                arrived = {state: share for state, share in shares.items() if target[state]}
                probability = sum(share[0] for share in arrived.values())
                queue(probability, "list", faults, arrived)
                queue(-bound - probability, "branch", faults, shares)
            else:
                for fault, reach in sorted(self._reach_by_fault(shares, prospect).items()):
                    queue(reach, "follow", (*faults, fault), shares)
            stages += 1
            if stages > _MOST_STAGES or self._steps > _MOST_STEPS:
                heap[:] = sorted(entry for entry in heap if entry[2] == "list")
        return found

    def _edges(self, state: int) -> dict[int, list[_Edge]]:
        """Its transitions, by their mark."""
        if state not in self._known:
            span, chain = slice(self._first[state], self._first[state + 1]), self._chain
            columns = (self._marks, chain.targets, chain.probabilities, chain.branches)
            edges = self._known[state] = {}
            for mark, target, probability, branch in zip(*(c[span].tolist() for c in columns), strict=True):
                edges.setdefault(mark, []).append((target, probability, branch))
        return self._known[state]

    def _stepped(self, shares: _Shares, mark: int, prospect: list[float]) -> _Shares:
        """Where the transitions with that mark lead, if the target can be reached from there."""
        after: _Shares = {}
        for state, (total, best, trail) in shares.items():
            for target, probability, branch in self._edges(state).get(mark, ()):
                if prospect[target]:
                    _merge(after, target, (total * probability, best * probability, (trail, branch)))
        self._steps += len(shares)
        return after

    def _followed(self, wave: _Shares, prospect: list[float]) -> _Shares:
        """Everywhere that runs get to with no further fault."""
        passed: _Shares = {}
        least, stop = (
            1e-6 * sum(share[0] for share in wave.values()),
            self._steps + _MOST_STEPS_BETWEEN_FAULTS,
        )
        while wave and self._steps < stop:
            for state, share in wave.items():
                _merge(passed, state, share)
            wave = self._stepped(
                {at: share for at, share in wave.items() if share[0] > least}, SOUND, prospect
            )
        return passed

    def _reach_by_fault(self, shares: _Shares, prospect: list[float]) -> dict[int, float]:
        """For each fault, the probability that it is the next one and that the target is then reached."""
        reach: dict[int, float] = defaultdict(float)
        for state, (total, _, _) in shares.items():
            for mark, edges in self._edges(state).items():
                for target, probability, _ in edges:
                    reach[mark] += total * probability * prospect[target]
        self._steps += len(shares)
        reach.pop(SOUND, None)
        return reach


def _merge(shares: _Shares, state: int, new: _Share) -> None:
    if (old := shares.get(state)) is None:
        shares[state] = new
    else:
        _, best, trail = new if new[1] > old[1] else old
        shares[state] = old[0] + new[0], best, trail


def _branches(trail: _Trail) -> list[int]:
    found = []
    while trail is not None:
        trail, branch = trail
        found.append(branch)
    return found[::-1]


def _within(part: Sequence[int], whole: Sequence[int]) -> bool:
    rest = iter(whole)
    return all(fault in rest for fault in part)
