"""Hands gates and events to the decision-diagram engine."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import reduce
from itertools import pairwise
from operator import and_, or_, xor

import numpy as np

from mbse_hra.analyses.options import Options
from mbse_hra.analyses.trees.expansion import Expansion
from mbse_hra.analyses.trees.logic import Event, Gate, Node
from mbse_hra.engines.bdd.budget import MOST_VARIABLES, Budget, BudgetExceeded
from mbse_hra.engines.bdd.building import build
from mbse_hra.engines.bdd.formula import FALSE, TRUE, Formula
from mbse_hra.engines.bdd.truncation import build_or_bound
from mbse_hra.foundation.graphs import bottom_up

# Keeping certain events in a diagram is tried with a part of the budget, since it often cannot succeed.
_TRIAL_SHARE = 100
_LEAST_TRIAL_NODES = 1 << 18


class Allowance:
    """The time that all work on one set of trees shares. Its clock stands still between pieces of work."""

    def __init__(self, options: Options) -> None:
        self._nodes, self._seconds = options.max_nodes, options.max_seconds
        self._running: Budget | None = None

    @contextmanager
    def spend(self) -> Iterator[Budget]:
        if self._running:
            yield self._running
            return
        start, self._running = time.monotonic(), Budget(self._nodes, self._seconds)
        try:
            yield self._running
        except MemoryError:
            raise BudgetExceeded("memory") from None
        finally:
            self._seconds, self._running = self._seconds - (time.monotonic() - start), None


def trial(budget: Budget, least: int = 0) -> Budget:
    return budget.part(nodes=max(budget.nodes // _TRIAL_SHARE, _LEAST_TRIAL_NODES, least))


def overrun(error: BudgetExceeded, options: Options) -> tuple[str, str]:
    """What ran out, as the end of a sentence, and the remedy."""
    return {
        "nodes": (
            f"more than {options.max_nodes:,} diagram nodes",
            "raise --max-nodes, or simplify the tree",
        ),
        "memory": ("more memory than is free", "give the process more, or simplify the tree"),
        "seconds": (
            f"more than its share of {options.max_seconds:g} s",
            "raise --max-seconds, or simplify the tree",
        ),
        "variables": (f"more than {MOST_VARIABLES:,} entangled events in one diagram", "split the tree"),
        "disk": ("room in the temporary folder", "free some, or point TMPDIR or TEMP at another folder"),
    }[error.resource]


class Compiled:
    """A diagram of some targets. Raises ``BudgetExceeded``.

    With an expansion it gives exact probabilities. Without one, each event stays one variable, which is
    what cut sets are made of; only a complete dependence, being certain, is part of that logic.

    The events of ``fixed`` are constants, not variables. By default they are the certain ones.
    """

    def __init__(
        self,
        targets: Sequence[Node],
        expansion: Expansion | None,
        options: Options,
        fixed: Mapping[Event, bool] | None = None,
        budget: Budget | None = None,
        may_truncate: bool = False,
    ) -> None:
        budget = budget or Budget(options.max_nodes, options.max_seconds)
        self._formula = formula = Formula()
        self._targets, self._literals = targets, dict[Node, int]()
        self._gates: dict[Node, Gate] = {}
        self._by_variable: dict[int, Event] = {}
        self.variables: dict[Event, int] = {}
        """For a dependent event, that of its own part."""
        self.switches: dict[Event, int] = {}
        """For each dependent event a variable, always true, that rules the event out when set to false."""
        literals, by_variable = self._literals, self._by_variable
        nodes = bottom_up(targets, expansion.below if expansion else _certain_causes)
        self.fixed = certain_events(nodes, expansion or Expansion()) if fixed is None else fixed
        for node in nodes:
            shape = expansion.of(node) if expansion else node
            if isinstance(shape, Gate):
                self._gates[node] = shape
                if isinstance(node, Event):
                    switch = formula.variable() >> 1
                    self.variables[node], self.switches[node] = literals[shape.below[0]] >> 1, switch
                    by_variable[switch] = Event(f"{node.id}/possible", node.name, 1.0)
                literal = self._literal(node, [literals[other] for other in shape.below])
            elif shape in self.fixed:
                literal = TRUE if self.fixed[shape] else FALSE
            else:
                literal = formula.variable()
                self.variables[shape], by_variable[literal >> 1] = literal >> 1, shape
                if shape.links:
                    literal = formula.any_of([literal, *(literals[e] for e in _certain_causes(shape))])
            literals[node] = literal
        wanted = [literals[target] for target in targets]
        self.shortfall: str | None = None
        """The resource for lack of which the diagram is truncated."""
        if may_truncate:
            chances = {variable: event.probability for variable, event in by_variable.items()}
            self.diagram, self.shortfall = build_or_bound(formula, wanted, chances, budget, options.tolerance)
        else:
            self.diagram = build(formula, wanted, budget)
        self.events = [by_variable[variable] for variable in self.diagram.variables]
        self.given = np.array([event.probability for event in self.events], float)

    def probabilities(self) -> list[float]:
        values: list[float] = self.diagram.probabilities(self.given).tolist()
        return values

    def supposing(self, states: Mapping[Event, bool], budget: Budget) -> dict[Node, float]:
        """The probability of each target whose logic changes when events are put in these states."""
        budget.check_time()
        known = self._literals
        changed: dict[Node, int] = {e: TRUE if state else FALSE for e, state in states.items() if e in known}
        for node, gate in self._gates.items():
            if node not in changed and not changed.keys().isdisjoint(gate.below):
                literal = self._literal(node, [changed.get(other, known[other]) for other in gate.below])
                if literal != known[node]:
                    changed[node] = literal
        targets = [target for target in self._targets if target in changed]
        diagram = build(self._formula, [changed[target] for target in targets], budget)
        given = np.array([self._by_variable[variable].probability for variable in diagram.variables], float)
        return dict(zip(targets, diagram.probabilities(given).tolist(), strict=True))

    def _literal(self, node: Node, inputs: list[int]) -> int:
        literal = _literal(self._formula, self._gates[node], inputs)
        return (
            self._formula.all_of([literal, 2 * self.switches[node]]) if isinstance(node, Event) else literal
        )


def certain_events(nodes: Sequence[Node], expansion: Expansion) -> dict[Event, bool]:
    """Whether each occurs, of the events whose probability is 0 or 1 in every trial and at every bound."""
    events = [node for node in nodes if isinstance(node, Event)]
    dependent = {gate.below[0] for e in events if isinstance(gate := expansion.of(e), Gate)}
    return {
        e: bool(e.probability)
        for e in events
        if e.probability in (0, 1)
        and not (e.quantiles or len(set(e.span(True))) > 1 or e in dependent or expansion.is_dependent(e))
    }


def joint_probabilities(
    sets: Sequence[Sequence[Event]], expansion: Expansion, options: Options, budget: Budget
) -> list[float]:
    """That all the events of each set occur."""
    humans = [tuple(e for e in events if _may_be_linked(e)) for events in sets]
    distinct = dict.fromkeys(part for part in humans if any(map(expansion.is_dependent, part)))
    targets = [Gate("", "", "and", part) for part in distinct]
    joint = Compiled(targets, expansion, options, budget=budget).probabilities() if targets else []
    exact = dict(zip(distinct, joint, strict=True))
    found = []
    for events, part in zip(sets, humans, strict=True):
        probability = exact.get(part, 1.0)
        for event in events:
            if part not in exact or not _may_be_linked(event):
                probability *= event.probability
        found.append(probability)
    return found


def enough_alone(target: Node, events: Sequence[Event]) -> list[Event]:
    """Those of the events that are a minimal cut set each. This needs no diagram."""
    # A node's value has a bit for each trial, in which one event occurs. Its sign is its value with none.
    places, values = {event: place for place, event in enumerate(events)}, dict[Node, int]()

    def value(node: Node) -> int:
        return values.get(node, 0) | (1 << places[node] if isinstance(node, Event) and node in places else 0)

    for node in bottom_up([target], _certain_causes):
        inputs = map(value, _certain_causes(node))
        values[node] = _bitwise(node, inputs) if isinstance(node, Gate) else reduce(or_, inputs, 0)
    found = value(target)
    return [event for event, place in places.items() if found >> place & 1] if found > 0 else []


def _may_be_linked(event: Event) -> bool:
    return bool(event.human or event.links or event.uses)


def _certain_causes(node: Node) -> Sequence[Node]:
    return node.below if isinstance(node, Gate) else [link.on for link in node.links if link.coupling == 1]


def _literal(formula: Formula, gate: Gate, inputs: list[int]) -> int:
    match gate.logic:
        case "and" | "inhibit" | "transfer":
            return formula.all_of(inputs)
        case "or":
            return formula.any_of(inputs)
        case "not":
            return inputs[0] ^ 1
        case "xor":
            return formula.xor(*inputs)
        case "vote":
            return formula.at_least(gate.at_least, inputs)
        case "house_true":
            return TRUE
        case "house_false":
            return FALSE


def _bitwise(gate: Gate, inputs: Iterator[int]) -> int:
    match gate.logic:
        case "and" | "inhibit" | "transfer" | "house_true":
            return reduce(and_, inputs, -1)
        case "or" | "house_false":
            return reduce(or_, inputs, 0)
        case "not":
            return ~next(inputs)
        case "xor":
            return reduce(xor, inputs)
        case "vote":
            at_least = [-1] + [0] * gate.at_least
            for bits in inputs:
                at_least[1:] = [more | fewer & bits for fewer, more in pairwise(at_least)]
            return at_least[-1]
