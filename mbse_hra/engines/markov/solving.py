"""Expected visits and absorption probabilities of a sparse chain, each entry to a relative accuracy.

The diagonal of I - Q is the sum of what leaves a state, never 1 - q. Three methods solve it, in plain
doubles. Each gives way to the next if it cannot vouch for ``ACCURACY``:

- LU factors are the quickest, but their pivots come from subtraction, so they serve only for short runs;
- ``elimination`` never subtracts, and serves for every chain whose factors fit in memory;
- sweeps need no factors, and serve for a large component if its loops are soon left.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, depth_first_order
from scipy.sparse.linalg import splu

from mbse_hra.engines.markov.budget import Budget
from mbse_hra.engines.markov.elimination import SMALLEST, Edges, eliminate, joined
from mbse_hra.engines.markov.exploration import Chain
from mbse_hra.engines.markov.states import Floats, Indices, Mask

ACCURACY = 1e-10
"""The relative error that an entry of a solution may have."""

_MOST_FILL = 100_000_000
# Each step of a run adds a few roundings of 1.1e-16 to the relative error of an LU solution.
_MOST_STEPS = 10_000
_FEW_SWEEPS, _MOST_SWEEPS = 300, 10_000

_Side = Literal["N", "T"]
_Method = Callable[[Floats, _Side], Floats | None]
"""Solves with the matrix or its transpose, or gives None."""


class Inaccurate(ArithmeticError):
    """A loop is left too rarely: it is also too large to eliminate, or its visits overflow."""


def _graph(count: int, sources: Indices, targets: Indices) -> Any:
    ends = (sources.astype(np.int32), targets.astype(np.int32))
    return csr_array((np.ones(len(sources)), ends), shape=(count, count))


def reachable(count: int, sources: Indices, targets: Indices, starts: Mask) -> Mask:
    """The states that transitions lead to from ``starts``, which are among them."""
    first = np.flatnonzero(starts)
    graph = _graph(count + 1, np.append(sources, np.full(len(first), count)), np.append(targets, first))
    found = np.zeros(count + 1, dtype=np.bool_)
    found[breadth_first_order(graph, count, return_predecessors=False)] = True
    return found[:count]


def components(count: int, sources: Indices, targets: Indices) -> Indices:
    """The number of each state's strongly connected component."""
    return np.asarray(connected_components(_graph(count, sources, targets), connection="strong")[1], np.intp)


def sinks_first(chain: Chain) -> Chain:
    """The chain renumbered so that only a transition that closes a loop leads to a later state.

    The initial state comes last. Eliminating states in this order fills in little.
    """
    count = len(chain.states)
    visited, parents = depth_first_order(_graph(count, chain.sources, chain.targets), 0)
    parent_of = parents.tolist()
    finished: list[int] = []
    path: list[int] = []
    for state in visited.tolist():
        while path and path[-1] != parent_of[state]:
            finished.append(path.pop())
        path.append(state)
    order = np.array(finished + path[::-1])
    number = np.empty(count, dtype=np.intp)
    number[order] = np.arange(count)
    return chain._replace(
        states=chain.states[order], sources=number[chain.sources], targets=number[chain.targets]
    )


class System:
    """Transient states; a transition to -1 leaves them. ``ordered`` says that ``sinks_first`` numbered them.

    A state with no transition is left at once. So is one from which nothing leads out: see ``trapped``.
    Starts and rewards may not be negative. Solving raises ``BudgetExceeded`` and ``Inaccurate``.
    """

    def __init__(
        self,
        count: int,
        sources: Indices,
        targets: Indices,
        probabilities: Floats,
        budget: Budget,
        ordered: bool = True,
    ) -> None:
        moving = (probabilities > 0) & (sources != targets)
        leaves = np.bincount(sources[probabilities > 0], minlength=count) == 0
        leaves[sources[moving & (targets < 0)]] = True
        inner = moving & (targets >= 0)
        self.trapped = ~reachable(count, targets[inner], sources[inner], leaves)
        moving &= ~self.trapped[sources]
        edges = Edges(sources, targets, probabilities)
        exits = edges.where(moving & ~inner).sums(count)
        exits[np.bincount(sources[moving], minlength=count) == 0] = 1
        self._budget = budget
        self._methods = _methods(edges.where(moving & inner), exits, ordered, budget)
        self._method: _Method | None = None

    def visits(self, start: Floats) -> Floats:
        """The expected visits to each state, of runs that start as given. A self-loop's turns all count."""
        return self._solved(start, "T")

    def totals(self, rewards: Floats) -> Floats:
        """From each state, the expected sum of the rewards of the states visited."""
        return self._solved(rewards, "N")

    def _solved(self, known: Floats, side: _Side) -> Floats:
        self._budget.check()
        with np.errstate(all="ignore"):
            while method := self._method or next(filter(None, self._methods), None):
                solution = method(known, side)
                if solution is not None and np.isfinite(solution).all():
                    self._method = method
                    return solution
                self._method = None
        raise Inaccurate


def _methods(edges: Edges, exits: Floats, ordered: bool, budget: Budget) -> Iterator[_Method | None]:
    """The quickest first. Each is set up only when the one before has failed."""
    diagonal = exits + edges.sums(len(exits))
    if _fill(len(exits), edges.sources, edges.targets) <= _MOST_FILL:
        yield _by_lu(edges, exits, diagonal, ordered)
    else:
        yield _by_sweeps(edges, diagonal, _FEW_SWEEPS, budget)
    yield _by_elimination(edges, exits, budget)
    yield _by_sweeps(edges, diagonal, _MOST_SWEEPS, budget)


def _factorised(edges: Edges, diagonal: Floats, ordered: bool = True) -> Any:
    """The diagonal less the edges, as LU; None if a pivot vanishes. With no loop, nothing is subtracted."""
    own = np.arange(len(diagonal))
    transposed = joined(Edges(edges.targets, edges.sources, -edges.weights), Edges(own, own, diagonal))
    try:
        factors: Any = splu(
            transposed.matrix(len(own)).T,
            permc_spec="NATURAL" if ordered else "MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            relax=1,
            panel_size=1,
            options={"SymmetricMode": True, "Equil": False},
        )
    except RuntimeError:
        return None
    return factors if np.array_equal(factors.perm_r, factors.perm_c) else None


def _by_lu(edges: Edges, exits: Floats, diagonal: Floats, ordered: bool) -> _Method | None:
    factors = _factorised(edges, diagonal, ordered)
    # Every run leaves. Factors that lose or make probability have a spoilt pivot.
    if factors is None or not np.all(np.abs(factors.solve(exits) - 1) < ACCURACY / 100):
        return None

    def solve(known: Floats, side: _Side) -> Floats | None:
        solution: Floats = factors.solve(known, side)
        # Solving once more weights each run that adds to an entry by its number of steps.
        steps = factors.solve((solution.T * diagonal).T, side)
        return solution if np.all(steps <= _MOST_STEPS * solution + SMALLEST) else None

    return solve


def _by_elimination(edges: Edges, exits: Floats, budget: Budget) -> _Method | None:
    """Eliminates within each component, and then joins both factors of all into one system with no loop."""
    count = len(exits)
    component = components(count, edges.sources, edges.targets)
    within = component[edges.sources] == component[edges.targets]
    between = edges.where(~within)
    found = eliminate(edges.where(within), exits + between.sums(count), component, budget)
    if found is None:
        return None
    # Each state has an unknown for either factor. Any order is as accurate, and this one fills in nothing.
    order = np.lexsort((np.append(found.turns, 2 * count + 2 - found.turns), np.tile(component, 2)))
    first, second = np.argsort(order).reshape(2, count)
    links = joined(
        Edges(first[between.sources], second[between.targets], between.weights),
        Edges(first[found.backward.sources], first[found.backward.targets], found.backward.weights),
        Edges(second, first, np.ones(count)),
        Edges(second[found.onward.sources], second[found.onward.targets], found.onward.weights),
    )
    factors = _factorised(links, np.append(found.pivots, np.ones(count))[order])

    def solve(known: Floats, side: _Side) -> Floats:
        given, wanted = (first, second) if side == "N" else (second, first)
        padded = np.zeros((2 * count, *known.shape[1:]))
        padded[given] = known
        solution: Floats = factors.solve(padded, side)[wanted]
        return solution

    return None if factors is None else solve


def _by_sweeps(edges: Edges, diagonal: Floats, most: int, budget: Budget) -> _Method | None:
    """Adds up the runs that close a loop never, once, twice and so on."""
    closing = edges.targets > edges.sources
    factors, back = _factorised(edges.where(~closing), diagonal), edges.where(closing).matrix(len(diagonal))

    def solve(known: Floats, side: _Side) -> Floats | None:
        term, again = factors.solve(known, side), back if side == "N" else back.T
        solution: Floats = term.copy()
        for sweeps in range(1, most):
            budget.check()
            term = factors.solve(again @ term, side)
            # If k times term k is at most e times the sum so far, the rest is at most e / (1 - e) times it.
            if np.all(sweeps * term <= ACCURACY / 100 * solution + SMALLEST):
                return solution
            solution += term
        return None

    return None if factors is None else solve


def _fill(count: int, sources: Indices, targets: Indices) -> int:
    """About how large the factors get: a state may come to name every head of a loop in its component."""
    heads = np.unique(targets[targets > sources])
    if count * len(heads) <= _MOST_FILL:
        return count * len(heads)
    component = components(count, sources, targets)
    return int(np.bincount(component)[component[heads]].sum())


def reach(chain: Chain, targets: Sequence[Mask], budget: Budget) -> list[float]:
    """The probability of ever reaching each set of states. Raises ``BudgetExceeded`` and ``Inaccurate``."""
    count = len(chain.states)
    ordered = sinks_first(chain._replace(states=np.arange(count, dtype=np.uint64)))
    start = np.zeros(count)
    start[-1] = 1
    moving = np.bincount(ordered.sources, minlength=count) > 0
    # Targets that are absorbing already all share one solution.
    solved: dict[bytes, Floats] = {}
    found = []
    for given in targets:
        target = given[ordered.states]
        key = np.flatnonzero(target & moving).tobytes()
        if key not in solved:
            kept = ~target[ordered.sources]
            system = System(
                count, ordered.sources[kept], ordered.targets[kept], ordered.probabilities[kept], budget
            )
            solved[key] = system.visits(start)
        found.append(min(float(solved[key][target].sum()), 1.0))
    return found
