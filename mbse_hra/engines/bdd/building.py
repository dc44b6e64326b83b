"""Compiles a formula into a diagram, module by module, within a budget."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from mbse_hra.engines.bdd.budget import MOST_VARIABLES, NODE_BYTES, Budget, BudgetExceeded
from mbse_hra.engines.bdd.circuit import Circuit
from mbse_hra.engines.bdd.diagram import UNKNOWN, Diagram, Layout
from mbse_hra.engines.bdd.forest import Forest, Full, Function, Piece, export, forest
from mbse_hra.engines.bdd.formula import AND, XOR, Formula
from mbse_hra.engines.bdd.memory import spare_bytes
from mbse_hra.engines.bdd.modules import Decomposition, Module
from mbse_hra.engines.bdd.ordering import Ordering, orderings, shallow_first
from mbse_hra.foundation.memo import remembered

# A module gets a quick try in a plain order, then races of several orders, then the whole budget.
_QUICK_NODES = 1 << 13
_QUICK_NODES_PER_INPUT = 8
_RACE_NODES = (1 << 20, 1 << 22)
_FIRST_CAPACITY = 1 << 25
# Past this share of a store, collections free so little that they take most of the time.
_ALL_BUT_FULL = 0.97
# In a race each order may make nodes at this rate, compared with the others.
_PACES = (1.0, 0.7, 0.25)


def build(formula: Formula, targets: Sequence[int], budget: Budget) -> Diagram:
    """One diagram for all the target literals. Raises ``BudgetExceeded``."""
    return remembered(
        lambda: ("diagram", formula.kinds, formula.inputs, targets, budget.nodes),
        lambda: Builder(decompose(formula, targets), budget).diagram(targets),
    )


def decompose(formula: Formula, targets: Sequence[int]) -> Decomposition:
    circuit = Circuit(formula, targets)
    circuit.simplify()
    parts = Decomposition(circuit)
    if any(len(module.leaves) > MOST_VARIABLES for module in parts.modules):
        raise BudgetExceeded("variables")
    return parts


class _Built(NamedTuple):
    """A module's diagrams. ``order`` has the leaf that each of its variables in the store stands for."""

    store: Forest
    order: list[int]
    roots: dict[int, Function]


class _Attempt:
    """One module in one order. Each item of ``steps`` is one operation done."""

    def __init__(self, parts: Decomposition, module: Module, ordering: Ordering, store: Forest) -> None:
        self.store, self.ordering = store, ordering
        self.built = _Built(store, ordering(parts, module), {})
        self.gates_done = 0
        self.steps = _steps(parts, module, *self.built)


def _steps(
    parts: Decomposition, module: Module, store: Forest, order: list[int], kept: dict[int, Function]
) -> Iterator[int]:
    """After each operation, how many gates are done. As a method it would keep its attempt's store alive."""
    inputs, kinds = parts.circuit.inputs, parts.circuit.kinds
    made = {
        parts.rest_literal(leaf): store.var(variable)
        for leaf, variable in zip(order, store.add_vars(len(order)), strict=True)
    }
    # Dropping a gate after its last use lets a collection free its nodes.
    last_use = {literal >> 1: gate for gate in module.gates for literal in inputs[gate]}
    roots = set(module.roots)
    for done, gate in enumerate(module.gates):
        kind, negated = kinds[gate], parts.rest_literal(gate) & 1
        literals = [literal ^ negated for literal in inputs[gate]]
        if kind == XOR:
            literals[0] ^= negated
        for literal in literals:
            if literal not in made:
                made[literal] = ~made[literal ^ 1]
                yield done
        # From the bottom up, each operand only adds to the top of the result.
        operands = sorted([made[x] for x in literals], key=lambda f: f.node_level() or 0, reverse=True)
        if kind in (AND, XOR):
            result = operands[0]
            for operand in operands[1:]:
                result = (
                    result ^ operand if kind == XOR else result | operand if negated else result & operand
                )
                yield done
        else:
            needed = len(operands) - kind + 1 if negated else kind
            at_least = [store.true()] + [store.false()] * needed
            for seen, operand in enumerate(operands, 1):
                for count in range(min(seen, needed), max(0, needed - 1 - len(operands) + seen), -1):
                    at_least[count] = operand.ite(at_least[count - 1], at_least[count])
                    yield done
            result = at_least[needed]
        made[2 * gate + negated] = result
        if gate in roots:
            kept[gate] = result
        for literal in literals:
            if last_use[literal >> 1] == gate:
                made.pop(literal, None)
                made.pop(literal ^ 1, None)


class Builder:
    """Which order wins depends only on counts of nodes, never on the clock, so results repeat exactly.

    Unless it is ``persistent``, orders that have not come near the end leave the rest to the best of them.
    """

    spare_slots = 0
    """For ``UNKNOWN``, below each module's leaves."""

    def __init__(self, parts: Decomposition, budget: Budget, persistent: bool = True) -> None:
        self.parts, self.budget, self._persistent = parts, budget, persistent
        self.pieces: list[Piece] = []
        self.starts = [0, *accumulate(len(module.leaves) + self.spare_slots for module in parts.modules)]
        self.leaves = [UNKNOWN] * self.starts[-1]

    def diagram(self, targets: Sequence[int]) -> Diagram:
        parts = self.parts
        if parts.modules:
            self.budget.run(self._build_all, max(len(module.leaves) for module in parts.modules))
        layout = Layout(
            leaves=self.leaves,
            starts=self.starts,
            tops=[module.tops[0] for module in parts.modules],
            targets=[(literal >> 1, literal != parts.rest_literal(literal >> 1)) for literal in targets],
            gates=parts.circuit.inputs.keys(),
        )
        return Diagram(layout, self.pieces, parts.is_monotone())

    def _build_all(self) -> None:
        self.budget = self.budget.within_memory()
        inputs = self.parts.circuit.inputs
        sizes = [sum([len(inputs[gate]) for gate in module.gates]) for module in self.parts.modules]
        limit = min(self.budget.nodes, 8 * _QUICK_NODES + 2 * _QUICK_NODES_PER_INPUT * sum(sizes))
        if self.budget.scarce == "memory":
            limit = min(limit, self.budget.nodes // 2)
        store = None
        done: dict[int, _Built] = {}
        for index, module in enumerate(self.parts.modules):
            if store is None:
                store = _store(limit, _QUICK_NODES + sum(sizes))
            allowed = store.approx_num_inner_nodes() + _QUICK_NODES + _QUICK_NODES_PER_INPUT * sizes[index]
            attempt = _Attempt(self.parts, module, shallow_first, store)
            if self._advance(attempt, min(allowed, limit)):
                done[index] = attempt.built
                continue
            self._keep(done)
            del attempt
            store, done = None, {}
            self.add_hard(index)
        self._keep(done)

    def add_hard(self, index: int) -> None:
        """For a module that a quick try does not solve."""
        self._keep({index: self._hard(self.parts.modules[index])})

    def _hard(self, module: Module) -> _Built:
        candidates = orderings(self.parts, module)
        for limit in _RACE_NODES:
            if limit >= self.budget.nodes or 2 * len(candidates) * limit * NODE_BYTES > spare_bytes():
                break
            attempts = [_Attempt(self.parts, module, o, _store(limit, limit // 4)) for o in candidates]
            if winner := self._race(attempts, limit):
                return winner.built
            candidates = [attempt.ordering for attempt in sorted(attempts, key=lambda a: -a.gates_done)]
            is_hopeless = 3 * max(attempt.gates_done for attempt in attempts) < len(module.gates)
            del attempts
            if is_hopeless and not self._persistent:
                break
        for capacity in self.budget.capacities(_FIRST_CAPACITY):
            for ordering in candidates:
                attempt = _Attempt(self.parts, module, ordering, forest(capacity, capacity))
                may_give_up = capacity > _RACE_NODES[-1] and not self._persistent
                if self._finish(attempt, capacity, len(module.gates) // 3 * may_give_up):
                    return attempt.built
                is_hopeless = capacity > _RACE_NODES[-1] and attempt.gates_done < 0.9 * len(module.gates)
                del attempt
                if is_hopeless and not self._persistent:
                    break
        raise BudgetExceeded(self.budget.scarce)

    def _race(self, attempts: list[_Attempt], limit: int) -> _Attempt | None:
        running = dict(zip(attempts, _PACES, strict=False))
        allowed = float(_QUICK_NODES)
        while running and allowed < 2 * limit:
            for attempt, pace in list(running.items()):
                finished = self._advance(attempt, min(limit, int(allowed * pace)))
                if finished:
                    return attempt
                if finished is None:
                    del running[attempt]
            allowed *= 1.2
        return None

    def _advance(self, attempt: _Attempt, allowed: int) -> bool | None:
        """True if the attempt finished, False if it passed ``allowed`` nodes, None if it is stuck."""
        store, check_time = attempt.store, self.budget.check_time
        try:
            while not store.gc_count():
                if store.approx_num_inner_nodes() > allowed:
                    return False
                check_time()
                if (done := next(attempt.steps, None)) is None:
                    return True
                attempt.gates_done = done
        except Full:
            pass
        return None

    def _finish(self, attempt: _Attempt, capacity: int, early: int) -> bool:
        """False if the store fills up, or is all but full of live nodes before ``early`` gates are done."""
        store, threshold = attempt.store, capacity // 3
        try:
            for done in attempt.steps:
                attempt.gates_done = done
                self.budget.check_time()
                if store.approx_num_inner_nodes() > threshold:
                    store.gc()
                    if (live := store.num_inner_nodes()) > _ALL_BUT_FULL * capacity and done < early:
                        return False
                    threshold = (2 * live + capacity) // 3
        except Full:
            return False
        return True

    def _keep(self, done: dict[int, _Built]) -> None:
        """Exports finished modules that share a store."""
        slots: list[int] = []
        roots: dict[int, Function] = {}
        for index, built in done.items():
            start, end = self.starts[index], self.starts[index] + len(built.order)
            self.leaves[start:end] = built.order
            slots.extend(range(start, end))
            roots.update(built.roots)
        if done:
            self.pieces.append(export(built.store, roots, np.array(slots), self.budget))


def _store(limit: int, work: int) -> Forest:
    # OxiDD collects in the background when nearly full; the margin keeps that from deciding an attempt.
    return forest(limit + limit // 2 + 64, work)
