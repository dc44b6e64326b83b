"""From the diagram of a function to the zero-suppressed diagram of its minimal solutions (Rauzy, 1993).

At each node they are those of the low branch, and the variable with each of the high branch's that holds
none of the low branch's.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from mbse_hra.engines.bdd.budget import Budget, BudgetExceeded
from mbse_hra.engines.bdd.diagram import Diagram
from mbse_hra.engines.bdd.forest import Full, Piece, export, family_forest

F = TypeVar("F")

_ROOM_PER_NODE = 64
_CACHE_PER_NODE = 4
_CHECK_EVERY = 1 << 10
# A node or a remembered result in Python takes about as much memory as this many nodes of the library.
_PYTHON_COST = 4
_BELOW_ALL = 1 << 62


def minimal_solutions(diagram: Diagram, budget: Budget) -> Diagram:
    """Module by module. In the result, row 0 is no set and row 1 the empty set."""
    budget, slots = budget.within_memory(), len(diagram.layout.leaves)
    if not diagram.monotone:
        families = _Families(budget)
        return Diagram(
            diagram.layout, [families.piece(_solve(diagram, 0, 1, families.combine, budget))], True
        )
    for capacity in budget.capacities(_ROOM_PER_NODE * diagram.size):
        # The library needs a node for each variable before any is asked for, and aborts if it has no room.
        if capacity <= 2 * slots:
            continue
        if piece := budget.run(partial(_by_difference, diagram, capacity, budget), slots):
            return Diagram(diagram.layout, [piece], True)
    raise BudgetExceeded(budget.scarce)


def _by_difference(diagram: Diagram, capacity: int, budget: Budget) -> Piece | None:
    """In a monotone function a solution of the high branch can hold one of the low only by being it.

    None if the store fills up. ``Full`` is a ``MemoryError``, which a budget takes for a lack of memory.
    """
    store = family_forest(capacity, _CACHE_PER_NODE * diagram.size)
    try:
        variables = [store.singleton(slot) for slot in store.add_vars(len(diagram.layout.leaves))]
        roots = _solve(
            diagram,
            store.empty(),
            store.base(),
            lambda at, high, low: variables[at].make_node(high - low, low),
            budget,
        )
    except Full:
        return None
    return export(store, roots, np.arange(len(variables)), budget)


def _solve(
    diagram: Diagram, no_set: F, empty_set: F, combine: Callable[[int, F, F], F], budget: Budget
) -> dict[int, F]:
    first, columns = diagram.first, (diagram.slots, diagram.test, diagram.high, diagram.low)
    made = [no_set] + [empty_set] * (first - 1)
    for start in range(0, len(diagram.slots), _CHECK_EVERY):
        budget.check_time()
        for slot, test, high, low in zip(
            *(c[start : start + _CHECK_EVERY].tolist() for c in columns), strict=True
        ):
            never = not test or (test >= first and made[test] == no_set)
            made.append(made[low] if never else combine(slot, made[high], made[low]))
    return {top: made[diagram.rows[top]] for top in diagram.layout.tops}


class _Families:
    """Families in which no set holds another. The library has no operation that removes supersets."""

    def __init__(self, budget: Budget) -> None:
        self._nodes = [(_BELOW_ALL, 0, 0)] * 2
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._known: dict[tuple[int, int], int] = {}
        self._budget = budget

    def combine(self, slot: int, high: int, low: int) -> int:
        return self._node(slot, self._without(high, low), low)

    def piece(self, roots: dict[int, int]) -> Piece:
        slots, high, low = np.array(self._nodes, np.intp)[2:].T
        return Piece(slots, high, low, roots)

    def _node(self, slot: int, high: int, low: int) -> int:
        if not high:
            return low
        number = self._numbers.setdefault((slot, high, low), len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append((slot, high, low))
        return number

    def _without(self, family: int, others: int) -> int:
        """The sets of ``family`` that hold no set of ``others``."""
        nodes, known = self._nodes, self._known
        pending: list[tuple[int, int]] = []

        def ask(kept: int, barred: int) -> int:
            """The answer if it is at hand. Otherwise -1, and the question is put on the stack."""
            if barred == 1 or kept == barred:
                return 0
            if kept <= 1:
                return kept
            slot = nodes[kept][0]
            while nodes[barred][0] < slot:
                barred = nodes[barred][2]
            found = known.get((kept, barred), -1) if barred else kept
            if found < 0:
                pending.append((kept, barred))
            return found

        answer = ask(family, others)
        while pending:
            kept, barred = question = pending[-1]
            (slot, high, low), (other_slot, other_high, other_low) = nodes[kept], nodes[barred]
            if slot == other_slot:
                high, barred = ask(high, other_high), other_low
            if high >= 0 and (high := ask(high, barred)) >= 0 and (low := ask(low, barred)) >= 0:
                answer = known[question] = self._node(slot, high, low)
                pending.pop()
                if not len(known) % _CHECK_EVERY:
                    self._budget.check_time()
                    if _PYTHON_COST * (len(known) + len(nodes)) > self._budget.nodes:
                        raise BudgetExceeded(self._budget.scarce)
        return answer
