"""Factorises I - Q without subtracting, after Grassmann, Taksar and Heyman (Operations Research 33, 1985).

Eliminating a state turns the ways through it into direct transitions. A way back to the same state is
dropped, and a state's pivot is the sum of what leaves it. So it does not matter how rarely a loop is left.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from mbse_hra.engines.markov.budget import Budget
from mbse_hra.engines.markov.states import Floats, Indices, Mask

SMALLEST = 1e-280
"""Below this, a number may have lost digits to underflow."""

_MOST_ENTRIES = 20_000_000
# Once a round takes a smaller share of the states than this, dense matrices are quicker.
_LEAST_SHARE = 0.02


class Edges(NamedTuple):
    sources: Indices
    targets: Indices
    weights: Floats

    def where(self, chosen: Mask) -> Edges:
        return Edges(self.sources[chosen], self.targets[chosen], self.weights[chosen])

    def matrix(self, count: int) -> Any:
        """Edges with the same ends are added up."""
        ends = self.sources.astype(np.int32), self.targets.astype(np.int32)
        return csr_array((self.weights, ends), shape=(count, count))

    def sums(self, count: int) -> Floats:
        return np.asarray(np.bincount(self.sources, self.weights, count), np.float64)


def joined(*parts: Edges) -> Edges:
    return Edges(*map(np.concatenate, zip(*parts, strict=True)))


class Factors(NamedTuple):
    """The matrix is (diag(pivots) - backward) (I - onward)."""

    turns: Indices
    """When each state was eliminated. States that share a turn have no edge between them."""
    pivots: Floats
    backward: Edges
    """To states that were eliminated earlier."""
    onward: Edges


def eliminate(edges: Edges, exits: Floats, component: Indices, budget: Budget) -> Factors | None:
    """No edge may be a self-loop or join two components. None if the factors are too large, or underflow."""
    count, exits = len(exits), exits.copy()
    turns, pivots = np.zeros(count, dtype=np.intp), exits.copy()
    backward, onward = [edges.where(np.zeros(len(edges.sources), dtype=np.bool_))], []
    # Later rounds work on the remaining states alone, which `names` lists.
    names, random = np.arange(count), np.random.default_rng(0)
    turn = stored = 0
    while len(names):
        budget.check()
        size, turn = len(names), turn + 1
        chosen, fill = _cheapest_apart(size, edges, random)
        if chosen.sum() < _LEAST_SHARE * size or stored + len(edges.sources) + fill > _MOST_ENTRIES:
            break
        leaving = exits + edges.sums(size)
        if leaving.min() < SMALLEST:
            return None
        turns[names[chosen]], pivots[names[chosen]] = turn, leaving[chosen]
        into, out = edges.where(chosen[edges.targets]), edges.where(chosen[edges.sources])
        out = out._replace(weights=out.weights / leaving[out.sources])
        backward.append(Edges(names[into.sources], names[into.targets], into.weights))
        onward.append(Edges(names[out.sources], names[out.targets], out.weights))
        stored += len(into.sources) + len(out.sources)
        entering, others = into.matrix(size), edges.where(~(chosen[edges.sources] | chosen[edges.targets]))
        exits += entering @ (exits / leaving)
        merged = (others.matrix(size) + entering @ out.matrix(size)).tocoo()
        number = np.cumsum(~chosen) - 1
        edges = Edges(number[merged.row], number[merged.col], merged.data).where(merged.row != merged.col)
        names, exits = names[~chosen], exits[~chosen]
    sizes = np.bincount(component[names])
    if stored + sizes @ sizes > _MOST_ENTRIES:
        return None
    rest, order = edges.matrix(len(names)), np.argsort(component[names], kind="stable")
    for members in np.split(order, np.cumsum(sizes[sizes > 0]))[:-1]:
        table, own = np.column_stack([rest[members][:, members].toarray(), exits[members]]), names[members]
        if not _eliminate_dense(table, budget):
            return None
        turns[own], pivots[own] = turn + np.arange(len(own)), table.diagonal()
        rows, columns = np.nonzero(table[:, :-1])
        found = Edges(own[rows], own[columns], table[rows, columns])
        backward.append(found.where(columns < rows))
        onward.append(found.where(columns > rows))
    return Factors(turns, pivots, joined(*backward), joined(backward[0], *onward))


def _cheapest_apart(count: int, edges: Edges, random: np.random.Generator) -> tuple[Mask, int]:
    """The states that make fewer new edges than any neighbour, and how many they make in all."""
    made = np.bincount(edges.sources, minlength=count) * np.bincount(edges.targets, minlength=count)
    # Ties fall at random, or a long ring would lose one state in each round.
    cost = made * (1 + random.random(count) / 2)
    chosen = np.ones(count, dtype=np.bool_)
    chosen[np.where(cost[edges.sources] > cost[edges.targets], edges.sources, edges.targets)] = False
    return chosen, int(made[chosen].sum())


def _eliminate_dense(table: Floats, budget: Budget) -> bool:
    """Factorises a square of transitions in place; the exits are one more column. False on underflow."""
    for at in range(len(table)):
        budget.check()
        later = slice(at + 1, None)
        table[at, later] += table[at, :at] @ table[:at, later]
        table[later, at] += table[later, :at] @ table[:at, at]
        table[at, at] = table[at, later].sum()
        if table[at, at] < SMALLEST:
            return False
        table[at, later] /= table[at, at]
    return True
