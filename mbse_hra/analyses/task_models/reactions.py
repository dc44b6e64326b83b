"""What the system does on a signal, on its own, or by chance: its transitions as disjoint guarded cases."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from mbse_hra.analyses.formulas import folded, shown
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.task_models.machines import FlatRegion, is_passing
from mbse_hra.analyses.variables import Declarations, Variables
from mbse_hra.engines.expressions.evaluation import evaluator
from mbse_hra.engines.expressions.tree import (
    BOOLEAN,
    FALSE,
    TRUE,
    Expression,
    all_of,
    any_of,
    keys,
    negation,
    simultaneous,
)
from mbse_hra.engines.markov.program import complement
from mbse_hra.foundation.caps import TASK_MOVES
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own, tags
from mbse_hra.model.classes import Chance, Element, Node, State, Transition
from mbse_hra.model.navigation import label, qualified_name
from mbse_hra.model.results import Input

# The two events that are no signal. A signal's name has no line break.
AT_ONCE, AFTER_STEP = "\nat once", "\nafter a step"
_ROUNDING = 1e-9
# What is left where probabilities such as three thirds are written to their last digit.
_NOTHING = 4e-16


class Way(NamedTuple):
    """One possible result of a case. ``taken`` is empty if the system does nothing."""

    probability: float
    updates: Mapping[str, Expression]
    taken: tuple[Transition, ...] = ()


class Case(NamedTuple):
    guard: Expression
    ways: Sequence[Way]


class Arc(NamedTuple):
    """A transition with its expressions read. The guard is None for ``else``."""

    transition: Transition
    guard: Expression | None
    effect: list[tuple[str, Expression]]
    probability: float | None


class RegionText(NamedTuple):
    arcs: list[Arc]
    on_entry: dict[Element, list[tuple[str, Expression]]]
    on_exit: dict[Element, list[tuple[str, Expression]]]


def read_expressions(study: Study, region: FlatRegion, variables: Variables) -> RegionText:
    """Reads the guards, effects and probabilities. What is wrong is reported."""

    def effect(holder: Element, tag: str) -> list[tuple[str, Expression]]:
        text = getattr(holder, tag, "")
        return (variables.effect(text, holder, holder.location) or []) if text else []

    arcs = []
    for transition in region.transitions:
        guard: Expression | None = None if transition.guard.strip().casefold() == "else" else TRUE
        if guard and transition.guard:
            guard = (
                variables.condition(transition.guard, transition, transition.location, "the guard") or FALSE
            )
        arcs.append(Arc(transition, guard, effect(transition, "effect"), _probability(study, transition)))
    return RegionText(
        arcs,
        {vertex: effect(vertex, "effect") for vertex in region.above},
        {vertex: effect(vertex, "exit_effect") for vertex in region.above},
    )


def _probability(study: Study, transition: Transition) -> float | None:
    if (chance := own(transition, Chance)) is None:
        return None
    name = qualified_name(transition)
    for tag in sorted(tags(chance).keys() & {"condition", "otherwise", "yes_branch"}):
        cause = f"{tag} has no meaning on a transition"
        study.diagnostics.error(Rule.FOREIGN_INPUT, chance.place(tag), cause, "use a guard", name)
    if chance.probability is None:
        cause = "this chance transition has no probability"
        study.diagnostics.error(Rule.MISSING_INPUT, chance.location, cause, "give it one", name)
    return chance.probability


class _Group(NamedTuple):
    """The transitions that share a source, an event and a guard, and so compete by chance."""

    source: Element
    event: str
    guard: Expression
    arcs: list[tuple[float, Arc]]


class System:
    """The regions together. Each reacts to an event in turn, and sees what those before it did."""

    def __init__(
        self, study: Study, regions: Sequence[tuple[FlatRegion, RegionText]], declared: Declarations
    ):
        self._study, self._constants = study, declared.constants
        self.variables = [*(region.variable for region, _ in regions), *declared.variables]
        self.passing = any_of(region.is_at(list(filter(is_passing, region.values))) for region, _ in regions)
        """Whether some region is at a pseudostate."""
        self.inputs: list[Input] = []
        self._cases: list[dict[str, list[Case]]] = []
        for region, text in regions:
            groups = list(self._groups(text.arcs))
            self._check_exits(region, groups)
            self._cases.append(_region_cases(region, text, groups))
            self.inputs += _inputs(region, text)

    @property
    def signals(self) -> set[str]:
        return {event for cases in self._cases for event in cases} - {AT_ONCE, AFTER_STEP}

    def reacts(self, event: str) -> Expression:
        """Whether some region has a transition for the event."""
        return any_of(case.guard for cases in self._cases for case in cases.get(event, ()))

    def reaction(self, event: str, before: Mapping[str, Expression]) -> list[Case]:
        """Cases of which exactly one holds. Their updates include ``before``, which the guards see."""
        found = [Case(TRUE, [Way(1.0, before)])]
        for cases in self._cases:
            if event in cases:
                found = [new for case in found for new in _followed(case, cases[event], self._constants)]
        return found

    def _groups(self, arcs: list[Arc]) -> Iterator[_Group]:
        by_event: dict[tuple[Element, str], dict[Expression | None, list[Arc]]] = defaultdict(dict)
        for arc in sorted(arcs, key=_described):
            for event in dict.fromkeys(" ".join(name.split()) for name in arc.transition.triggers or [""]):
                by_event[arc.transition.sources[0], event].setdefault(arc.guard, []).append(arc)
        for (source, event), by_guard in by_event.items():
            stated = [guard for guard in by_guard if guard is not None]
            groups = [
                self._group(source, event, guard or negation(any_of(stated)), rivals)
                for guard, rivals in by_guard.items()
            ]
            for one, other in combinations(groups, 2):
                if one.event == other.event and self._can_hold(all_of([one.guard, other.guard]), source):
                    self._overlap(one.arcs[0][1], other.arcs[0][1])
            yield from groups

    def _group(self, source: Element, event: str, guard: Expression, rivals: list[Arc]) -> _Group:
        certain = [arc for arc in rivals if arc.probability is None]
        rest = complement(*(arc.probability or 0 for arc in rivals))
        if len(certain) > 1:
            self._overlap(*certain[:2])
        elif rest < -_ROUNDING or (rest > _ROUNDING and not certain and is_passing(source)):
            cause = (
                f"the probabilities of the transitions that leave '{label(source)}' sum to {1 - rest:.10g}"
            )
            remedy = "make them sum to 1, or leave one without a probability to take the rest"
            self._error(Rule.SHARES_SUM, rivals[0].transition, cause, remedy)
        if event and is_passing(source):
            cause = f"a transition that leaves a pseudostate has the trigger {event}"
            self._error(Rule.INVALID_STRUCTURE, rivals[0].transition, cause, "remove the trigger")
        event = event or (AT_ONCE if certain or is_passing(source) or rest <= _NOTHING else AFTER_STEP)
        shares = [(max(rest, 0) if arc.probability is None else arc.probability, arc) for arc in rivals]
        return _Group(source, event, guard, shares)

    def _check_exits(self, region: FlatRegion, groups: list[_Group]) -> None:
        for vertex in filter(is_passing, region.values):
            if self._can_hold(negation(any_of(g.guard for g in groups if g.source is vertex)), vertex):
                cause = f"it can happen that no transition leaves '{label(vertex)}'"
                self._error(Rule.BRANCH_GAP, vertex, cause, "add one, with the guard else")

    def _can_hold(self, condition: Expression, where: Element) -> bool:
        """Whether any values of its variables make it true, reachable or not."""
        condition = folded(condition, self._constants)
        named = [variable for variable in self.variables if variable.key in keys(condition)]
        if len(named) < len(keys(condition)):
            cause = (
                f"a guard that leaves '{label(where)}' asks how far the task is, which a system cannot see"
            )
            self._error(Rule.INVALID_EXPRESSION, where, cause, "use the system's states and variables")
            return False
        size = math.prod(variable.high - variable.low + 1 for variable in named)
        TASK_MOVES.check(size, where.location, f"comparing the guards that leave '{label(where)}'")
        values, rest = {}, np.arange(size)
        for variable in named:
            rest, digit = np.divmod(rest, variable.high - variable.low + 1)
            values[variable.key] = digit != 0 if variable.type == BOOLEAN else digit + variable.low
        return bool(np.any(evaluator(condition)(values.__getitem__)))

    def _overlap(self, one: Arc, other: Arc) -> None:
        source, first, second = (*one.transition.sources, *one.transition.targets, *other.transition.targets)
        cause = (
            f"the transitions from '{label(source)}' to '{label(first)}' and to '{label(second)}' "
            "can be enabled at once"
        )
        remedy = "make their guards exclude each other, or give them one guard and a Chance"
        self._error(Rule.BRANCH_OVERLAP, other.transition, cause, remedy)

    def _error(self, rule: Rule, element: Element, cause: str, remedy: str) -> None:
        self._study.diagnostics.error(rule, element.location, cause, remedy, qualified_name(element))


def _region_cases(region: FlatRegion, text: RegionText, groups: list[_Group]) -> dict[str, list[Case]]:
    cases: dict[str, list[Case]] = defaultdict(list)
    rivals: dict[tuple[Element, str], list[_Group]] = defaultdict(list)
    for group in groups:
        rivals[group.source, group.event].append(group)
    events = sorted({group.event for group in groups})
    for leaf, event in product(region.values, events):
        sources = [leaf, *reversed(region.above[leaf])]
        if event == AT_ONCE:
            # A composite state is complete only when it reaches its own final state.
            sources = sources[: 1 + (isinstance(leaf, Node) and leaf.kind == "final")]
        # A transition of an inner state wins over one of a state around it.
        inner: list[Expression] = []
        for source in sources:
            here = rivals.get((source, event), [])
            for group in here:
                ways = [_way(region, text, leaf, *share) for share in group.arcs if share[0] > 0]
                if (rest := complement(*(way.probability for way in ways))) > _NOTHING:
                    ways.append(Way(rest, {}))
                guard = all_of([region.is_at([leaf]), group.guard, negation(any_of(inner))])
                cases[event].append(Case(guard, ways))
            inner += (group.guard for group in here)
    return dict(cases)


def _way(region: FlatRegion, text: RegionText, leaf: Element, probability: float, arc: Arc) -> Way:
    (source,), (target,) = arc.transition.sources, arc.transition.targets
    kept = sum(one is other for one, other in zip(region.above[source], region.above[target], strict=False))
    left, entered = (*region.above[leaf], leaf)[kept:], (*region.above[target], target)[kept:]
    assignments = [
        *(assignment for state in reversed(left) for assignment in text.on_exit[state]),
        *arc.effect,
        *(assignment for state in entered for assignment in text.on_entry[state]),
        (region.variable.key, region.values[region.entries.get(target, target)]),
    ]
    return Way(probability, simultaneous(assignments), (arc.transition,))


def _followed(case: Case, next_cases: list[Case], constants: Mapping[str, Expression]) -> Iterator[Case]:
    """The case, split by what a further region does after each of its ways."""
    options = []
    for way in case.ways:
        known = {**constants, **way.updates}
        seen = [Case(folded(later.guard, known), later.ways) for later in next_cases]
        seen.append(Case(negation(any_of(later.guard for later in seen)), [Way(1.0, {})]))
        options.append(
            [
                Case(later.guard, [_then(way, second, known) for second in later.ways])
                for later in seen
                if later.guard != FALSE
            ]
        )
    TASK_MOVES.check(math.prod(map(len, options)), None, "the system's reaction to one signal")
    for picked in product(*options):
        guard = all_of(dict.fromkeys([case.guard, *(option.guard for option in picked)]))
        yield Case(guard, [way for option in picked for way in option.ways])


def _then(first: Way, second: Way, known: Mapping[str, Expression]) -> Way:
    updates = {**first.updates, **{key: folded(value, known) for key, value in second.updates.items()}}
    return Way(first.probability * second.probability, updates, first.taken + second.taken)


def _assignments(effect: list[tuple[str, Expression]]) -> str:
    return "; ".join(f"{key} := {shown(value)}" for key, value in effect)


def _vertex(vertex: Element) -> str:
    return f"({vertex.kind})" if isinstance(vertex, Node) else label(vertex)


def _described(arc: Arc) -> str:
    (source,), (target,) = arc.transition.sources, arc.transition.targets
    parts = (
        f"{_vertex(source)} -> {_vertex(target)}",
        arc.transition.triggers and f"on {', '.join(sorted(arc.transition.triggers))}",
        arc.guard != TRUE and f"[{shown(arc.guard) if arc.guard else 'else'}]",
        arc.effect and f"/ {_assignments(arc.effect)}",
        arc.probability is not None and f"with probability {arc.probability!r}",
    )
    return " ".join(str(part) for part in parts if part)


def _inputs(region: FlatRegion, text: RegionText) -> Iterator[Input]:
    machine = label(region.element)
    for arc in sorted(text.arcs, key=_described):
        yield Input(
            f"transition[{machine}]", _described(arc), "model", arc.transition.location, region.element
        )
    for state, above in region.above.items():
        parts = (
            above and f"in {'.'.join(map(label, above))}",
            text.on_entry[state] and f"entry {_assignments(text.on_entry[state])}",
            text.on_exit[state] and f"exit {_assignments(text.on_exit[state])}",
        )
        if isinstance(state, State) and any(parts):
            said = ", ".join(str(part) for part in parts if part)
            yield Input(f"state[{machine}.{label(state)}]", said, "model", state.location, state)
