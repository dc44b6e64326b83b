"""Guaranteed bounds for a formula whose diagram is past the budget."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache, partial

import numpy as np

from mbse_hra.engines.bdd.budget import Budget, BudgetExceeded
from mbse_hra.engines.bdd.building import Builder, decompose
from mbse_hra.engines.bdd.diagram import UNKNOWN, Diagram, Layout
from mbse_hra.engines.bdd.forest import Piece
from mbse_hra.engines.bdd.formula import AND, XOR, Formula
from mbse_hra.engines.bdd.modules import Decomposition
from mbse_hra.engines.bdd.ordering import orderings
from mbse_hra.engines.bdd.residuals import Residuals, chance_of_at_least
from mbse_hra.foundation.memo import remembered

# Bounds are narrowed until they are this close, or the budget ends.
_RELATIVE_GAP = 0.01
_MOST_RESERVED_SECONDS = 60.0
_FIRST_WIDTH, _GROWTH = 256, 5
_ORDERS = 4
# Working on a level takes about as much memory, for each of its nodes, as one node for so many gates.
_GATES_PER_NODE = 16


def build_or_bound(
    formula: Formula,
    targets: Sequence[int],
    chances: Mapping[int, float],
    budget: Budget,
    tolerance: float,
) -> tuple[Diagram, str | None]:
    """The exact diagram; or else a truncated one, and the resource that ran out.

    ``chances`` of the variables only guide what is dropped. Raises ``BudgetExceeded`` where truncation is
    no remedy.
    """
    parts = cache(partial(decompose, formula, targets))
    try:
        exact = budget.part(reserve=min(budget.seconds / 2, _MOST_RESERVED_SECONDS))
        return remembered(
            lambda: ("diagram if it fits", formula.kinds, formula.inputs, targets, budget.nodes),
            lambda: Builder(parts(), exact, persistent=False).diagram(targets),
        ), None
    except BudgetExceeded as error:
        if (resource := error.resource) in ("disk", "variables"):
            raise
    search = _Search(parts(), targets, chances, budget, tolerance)
    with suppress(BudgetExceeded):
        search.run()
    return search.best, resource if search.best.truncated else None


class _Search:
    """Tries each order with small diagrams, and then the best of them with ever larger ones."""

    def __init__(
        self,
        parts: Decomposition,
        targets: Sequence[int],
        chances: Mapping[int, float],
        budget: Budget,
        tolerance: float,
    ) -> None:
        self._parts, self._targets, self._chances = parts, targets, chances
        self._budget, self._tolerance = budget, tolerance
        self._weights = _rough_probabilities(parts, chances)
        self.best = _knowing_nothing(parts, targets)
        self._gap, self._is_narrow = self._measure(self.best)

    def run(self) -> None:
        width, gaps, may_grow = _FIRST_WIDTH, [], False
        for rank in range(_ORDERS):
            if not self._is_narrow:
                gap, may_grow = self._round(rank, width)
                gaps.append(gap)
        while may_grow and not self._is_narrow:
            width *= _GROWTH
            _, may_grow = self._round(gaps.index(min(gaps)), width)

    def _round(self, rank: int, width: int) -> tuple[float, bool]:
        builder = _Truncating(self._parts, self._budget, self._weights, rank, width)
        diagram = builder.diagram(self._targets)
        gap, is_narrow = self._measure(diagram)
        if is_narrow or gap < self._gap:
            self.best, self._gap, self._is_narrow = diagram, gap, is_narrow
        return gap, builder.may_grow

    def _measure(self, diagram: Diagram) -> tuple[float, bool]:
        """A figure that falls as the bounds close in, and whether they are close enough."""
        given = np.array([self._chances[variable] for variable in diagram.variables], float)
        lower, upper = diagram.bounds(given, given)
        gap = upper - lower
        is_narrow = (gap <= np.minimum(_RELATIVE_GAP * lower, self._tolerance)).all()
        return float((gap + gap / (upper + 1e-300)).sum()), bool(is_narrow)


class _Truncating(Builder):
    """A module that a quick try does not solve gets at most ``width`` nodes on each level."""

    spare_slots = 1

    def __init__(
        self, parts: Decomposition, budget: Budget, weights: Mapping[int, float], rank: int, width: int
    ) -> None:
        super().__init__(parts, budget)
        self._weights, self._rank, self._width = weights, rank, width
        self.may_grow = False
        """Whether ``width``, and not the budget, made it drop nodes."""

    def add_hard(self, index: int) -> None:
        parts, module, start = self.parts, self.parts.modules[index], self.starts[index]
        residuals = Residuals(parts, module, [self._weights[parts.rest_literal(x)] for x in module.leaves])
        order = residuals.decisive_order()
        if self._rank:
            candidates, variables = orderings(parts, module), {x: n for n, x in enumerate(module.leaves, 1)}
            order = map(variables.__getitem__, candidates[self._rank % len(candidates)](parts, module))
        room, levels = self.budget.nodes, len(module.leaves)
        widest = min(self._width, room * _GATES_PER_NODE // residuals.gates)
        for level, variable in enumerate(order):
            self.budget.check_time()
            self.leaves[start + level] = module.leaves[variable - 1]
            kept = residuals.descend(variable, max(1, min(widest, room // (levels - level))))
            self.may_grow |= kept == self._width and kept * levels < self.budget.nodes
            room -= kept
        self.pieces.append(residuals.piece(start, self.budget))


def _rough_probabilities(parts: Decomposition, chances: Mapping[int, float]) -> dict[int, float]:
    """Of each literal, as if no event were repeated."""
    found = {2 * node + negated: 1 - p if negated else p for node, p in chances.items() for negated in (0, 1)}
    for gate in parts.circuit.bottom_up():
        kind, given = parts.circuit.kinds[gate], [found[x] for x in parts.circuit.inputs[gate]]
        # An XOR is taken for an OR.
        holds = chance_of_at_least({AND: len(given), XOR: 1}.get(kind, kind), given)
        found[2 * gate], found[2 * gate + 1] = holds, 1 - holds
    return found


def _knowing_nothing(parts: Decomposition, targets: Sequence[int]) -> Diagram:
    """Each gate lies between 0 and 1."""
    gates = [node for node in parts.circuit.targets if node in parts.circuit.inputs]
    layout = Layout([UNKNOWN], [0, 1], gates[:1], [(x >> 1, bool(x & 1)) for x in targets], gates)
    slots, high, low = np.array([[0], [1], [0]], np.intp)
    return Diagram(layout, [Piece(slots, high, low, dict.fromkeys(gates, 2))], False)
