"""The measures of steps that can run again. Each needs the step's loop solved once more, slightly changed.

Many such small systems are solved as one. A long loop is first halved again and again, the states of the
other half being eliminated, so that the work grows as n log n.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mbse_hra.engines.markov.budget import Budget
from mbse_hra.engines.markov.solving import System
from mbse_hra.engines.markov.states import Floats, Indices, Mask

_SMALL = 4_000
_BATCH = 100_000
_MOST_ENTRIES = 32
_MOST_ERRORS = 100


class Loop(NamedTuple):
    """Some states of a solved chain, and the transitions out of them. A target of -1 leaves them for good."""

    steps: Indices
    """For each state, the number of the step that it is at, or -1."""
    inflow: Floats
    visits: Floats
    gains: Floats
    """For each state, how much less likely the procedure's error is if the step does not err this once."""
    sources: Indices
    targets: Indices
    probabilities: Floats
    faultless: Floats
    """The probabilities if the step never errs."""
    erred: Mask


class Change(NamedTuple):
    """A row for each step. Its measure is ``certain`` plus the visits in the changed loop times ``worth``."""

    probabilities: Floats
    cut: Mask
    """The transitions at which a run is no longer followed."""
    start: Floats
    worth: Floats
    certain: Floats | float = 0.0
    most_visits: Floats | float = np.inf
    """With more visits to a state, the rounding in ``worth`` would show, and the measure is NaN."""


Measure = Callable[[Loop, Mask], Change]
"""Is given, for each step in question, which states are at it."""


def _by_source(loop: Loop, chosen: Mask) -> Floats:
    return np.asarray(np.bincount(loop.sources, loop.probabilities * chosen, len(loop.steps)), np.float64)


def _arrivals(loop: Loop, chosen: Mask) -> Floats:
    """What each row's chosen transitions bring to each state. Index -1, which leaves, is an extra column."""
    rows, taken = np.nonzero(chosen)
    found = np.zeros((len(chosen), len(loop.steps) + 1))
    np.add.at(
        found, (rows, loop.targets[taken]), loop.visits[loop.sources[taken]] * loop.probabilities[taken]
    )
    return found


def returns(loop: Loop, at: Mask) -> Change:
    """Follows the runs that have just left the step, and counts those that come back."""
    own = at[:, loop.sources]
    return Change(loop.probabilities, own, _arrivals(loop, own)[:, :-1], at.astype(np.float64))


def ever_errs(loop: Loop, at: Mask) -> Change:
    return Change(
        loop.probabilities, at[:, loop.sources] & loop.erred, loop.inflow, at * _by_source(loop, loop.erred)
    )


def errs_last(loop: Loop, at: Mask) -> Change:
    """Follows the runs that have just erred, and counts those that never come back."""
    own = at[:, loop.sources]
    start = _arrivals(loop, own & loop.erred)
    return Change(
        loop.probabilities, own, start[:, :-1], ~at * _by_source(loop, loop.targets < 0), start[:, -1]
    )


def gain(loop: Loop, at: Mask) -> Change:
    """The two chains' errors differ by the faultless one's visits to the step, times each one's gain."""
    own = at[:, loop.sources]
    faultless = np.where(own, loop.faultless, loop.probabilities)
    # A gain is a difference of two risks times the chance of erring, and each visit adds its rounding again.
    erring = _by_source(loop, loop.faultless == 0)
    most_visits = np.where(at, _MOST_ERRORS / np.maximum(erring, 1e-300), np.inf)
    return Change(faultless, np.zeros_like(own), loop.inflow, at * loop.gains, most_visits=most_visits)


class _Block(NamedTuple):
    """Changed copies of a loop, side by side."""

    cells: Indices
    """For each state, where in the table of results its worth is counted."""
    start: Floats
    worth: Floats
    most_visits: Floats
    sources: Indices
    targets: Indices
    probabilities: Floats


def measure(loops: Iterable[Loop], measures: Sequence[Measure], count: int, budget: Budget) -> Floats:
    """A row for each measure and a column for each step. NaN if the changed loop may never end."""
    found = np.zeros((len(measures), count))
    blocks: list[_Block] = []
    size = 0
    for whole in loops:
        for loop, steps in _pieces(whole, np.unique(whole.steps[whole.steps >= 0]), budget):
            at = loop.steps == steps[:, None]
            offsets = len(loop.steps) * np.arange(len(steps))[:, None]
            for row, change in enumerate(each(loop, at) for each in measures):
                found[row, steps] += change.certain
                blocks.append(
                    _Block(
                        np.repeat(row * count + steps, len(loop.steps)),
                        np.broadcast_to(change.start, at.shape).ravel(),
                        change.worth.ravel(),
                        np.broadcast_to(change.most_visits, at.shape).ravel(),
                        (loop.sources + offsets + size).ravel(),
                        np.where(change.cut | (loop.targets < 0), -1, loop.targets + offsets + size).ravel(),
                        np.broadcast_to(change.probabilities, change.cut.shape).ravel(),
                    )
                )
                size += at.size
                if size > _BATCH:
                    found += _solved(blocks, found.size, budget).reshape(found.shape)
                    blocks, size = [], 0
    return found + _solved(blocks, found.size, budget).reshape(found.shape) if blocks else found


def _solved(blocks: list[_Block], cells: int, budget: Budget) -> Floats:
    block = _Block(*map(np.concatenate, zip(*blocks, strict=True)))
    system = System(len(block.start), block.sources, block.targets, block.probabilities, budget)
    visits = system.visits(block.start)
    worth = np.where(visits > np.where(system.trapped, 0, block.most_visits), np.nan, visits * block.worth)
    return np.asarray(np.bincount(block.cells, worth, cells), np.float64)


def _pieces(loop: Loop, steps: Indices, budget: Budget) -> Iterator[tuple[Loop, Indices]]:
    """Groups of steps, each with a loop that behaves for them as the whole does. Recurses log2(n) deep."""
    if len(steps) > 8 and len(steps) * len(loop.steps) > _SMALL:
        halves = np.array_split(steps, 2)
        smaller = [_only(loop, np.isin(loop.steps, half), budget) for half in halves]
        if all(smaller):
            for part, half in zip(smaller, halves, strict=True):
                yield from _pieces(part or loop, half, budget)
            return
    at_once = max(_BATCH // len(loop.steps), 1)
    for first in range(0, len(steps), at_once):
        yield loop, steps[first : first + at_once]


def _only(loop: Loop, kept: Mask, budget: Budget) -> Loop | None:
    """The kept states, and those that they lead to, which lead straight back; None if that would be dense."""
    from_kept, to_kept = kept[loop.sources], np.append(kept, True)[loop.targets]
    arriving = ~from_kept & to_kept
    entries, columns = np.unique(loop.targets[arriving], return_inverse=True)
    if len(entries) > _MOST_ENTRIES:
        return None
    arrivals = np.zeros((len(kept), len(entries)))
    np.add.at(arrivals, (loop.sources[arriving], columns), loop.probabilities[arriving])
    others = np.where(to_kept, -1, loop.targets)[~from_kept]
    system = System(len(kept), loop.sources[~from_kept], others, loop.probabilities[~from_kept], budget)
    bridging = ~kept & (loop.inflow > 0)
    bridging[loop.targets[from_kept & ~to_kept]] = True
    onward = system.totals(arrivals)[bridging]
    rows, columns = np.nonzero(onward)
    remaining = kept | bridging
    number = np.append(np.cumsum(remaining) - 1, -1)
    return Loop(
        np.where(kept, loop.steps, -1)[remaining],
        loop.inflow[remaining],
        loop.visits[remaining],
        loop.gains[remaining],
        number[np.append(loop.sources[from_kept], np.flatnonzero(bridging)[rows])],
        number[np.append(loop.targets[from_kept], entries[columns])],
        np.append(loop.probabilities[from_kept], onward[rows, columns]),
        np.append(loop.faultless[from_kept], onward[rows, columns]),
        np.append(loop.erred[from_kept], np.zeros(len(rows), dtype=np.bool_)),
    )


def any_errs_last(loop: Loop, members: Indices, budget: Budget) -> float:
    """The probability that the latest run of any of these steps is wrong. None may lead out of the loop.

    It works back from the end, by the set of members that are still to run: far fewer than their statuses.
    """
    count, found = len(loop.steps), 0.0
    at_member = np.isin(loop.steps, members)
    layer: dict[frozenset[int], Floats] = {frozenset(): _by_source(loop, loop.targets < 0)}
    while layer:
        earlier: dict[frozenset[int], Floats] = defaultdict(lambda: np.zeros(count))
        for to_run, rewards in layer.items():
            last = (at_member & ~np.isin(loop.steps, list(to_run)))[loop.sources]
            system = System(
                count, loop.sources[~last], loop.targets[~last], loop.probabilities[~last], budget
            )
            # From each state: that just these members are still to run, and that each ends up correct.
            clean = system.totals(rewards)
            onward = loop.probabilities * last * clean[loop.targets]
            found += float((loop.visits[loop.sources] * onward)[loop.erred].sum())
            correct = np.bincount(loop.sources, onward * ~loop.erred, count)
            for step in np.unique(loop.steps[correct > 0]).tolist():
                earlier[to_run | {step}] += correct * (loop.steps == step)
            budget.check(len(earlier) * count)
        layer = earlier
    return found
