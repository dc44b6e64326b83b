"""Generates every move of a task, right and wrong, from a rule set."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from mbse_hra.analyses.formulas import Formulas, folded
from mbse_hra.analyses.task_models.reading import CONDITIONS, Interaction
from mbse_hra.analyses.task_models.rules import ErrorRule, rule_set
from mbse_hra.analyses.task_models.tree import DONE, EXECUTING, EXECUTION, READY, Deed, TaskNode
from mbse_hra.engines.expressions.tree import (
    FALSE,
    TRUE,
    Constant,
    Expression,
    Member,
    all_of,
    any_of,
    apply,
    negation,
)
from mbse_hra.foundation.caps import TASK_MOVES

_STATES = dict(zip(EXECUTION.literals, (READY, EXECUTING, DONE), strict=True))


class Option(NamedTuple):
    """What a move may perform, where ``guard`` holds. It counts as ``times`` choices."""

    deed: Deed | None
    times: int = 1
    guard: Expression = TRUE


class Move(NamedTuple):
    node: TaskNode
    rule: ErrorRule
    guard: Expression
    updates: dict[str, Expression]
    """To execution states."""
    options: list[Option]


class Generator:
    def __init__(self, interaction: Interaction, formulas: Formulas) -> None:
        self._interaction, self._formulas = interaction, formulas
        self._variables = {variable.key: variable for variable in interaction.system.variables}
        self._deeds: dict[object, Counter[Deed]] = defaultdict(Counter)
        self._quiet: dict[TaskNode, Expression] = {}
        for node in interaction.ratings:
            self._deeds[node.person, node.kind][node.deed] += 1
        for node in reversed(interaction.ratings):
            below = all_of([self._none_executing(node.parts), *(self._quiet[part] for part in node.parts)])
            self._quiet[node] = formulas.named(f"quiet {node.name}", below)

    def moves(self, node: TaskNode, failures: set[str]) -> Iterator[Move]:
        """Those that the node can make under any of ``failures``, in which ``none`` stands for no failure."""
        terms = self._terms(node)
        for rule in rule_set(self._interaction.rules):
            if rule.node != node.kind or failures.isdisjoint(rule.failed):
                continue
            guard = all_of([self._is(node, _STATES[rule.source]), folded(rule.guard, terms)])
            if guard != FALSE and (options := list(self._options(node, rule.effect))):
                reset = list(node.walk())[1:] if rule.effect == "reset" else []
                updates: dict[str, Expression] = dict.fromkeys((below.key for below in reset), READY)
                if rule.target != rule.source:
                    updates[node.key] = _STATES[rule.target]
                yield Move(
                    node, rule, self._formulas.named(f"{rule.move} {node.name}", guard), updates, options
                )

    def _is(self, node: TaskNode, state: Member) -> Expression:
        return self._formulas.named(f"{node.name} is {EXECUTION.literals[state.index]}", node.is_in(state))

    def _none_executing(self, nodes: list[TaskNode]) -> Expression:
        return self._formulas.named("at rest", negation(any_of(self._is(node, EXECUTING) for node in nodes)))

    def _terms(self, node: TaskNode) -> dict[str, Expression]:
        terms = {
            "start": self._start(node),
            "end": self._end(node),
            "quiet": self._quiet[node],
            "root": Constant(node.parent is None),
            "parent_ready": self._is(node.parent, READY) if node.parent else FALSE,
        }
        for term, tag, default in zip(("pre", "rep", "comp"), CONDITIONS, (TRUE, FALSE, FALSE), strict=True):
            terms[term] = node.conditions.get(tag, default)
            terms[f"has_{term}"] = Constant(tag in node.conditions)
        return {term: self._formulas.named(f"{term} {node.name}", value) for term, value in terms.items()}

    def _start(self, node: TaskNode) -> Expression:
        """The paper's equation 1. It is asked only of a Ready node, which may so count among its siblings."""
        if (parent := node.parent) is None:
            return self._none_executing([r for r in self._interaction.roots if r.person is node.person])
        if parent.operator == "ord":
            place = parent.parts.index(node)
            turn = self._is(parent.parts[place - 1], DONE) if place else TRUE
        elif parent.operator == "xor_seq":
            turn = self._formulas.named("none begun", all_of(self._is(part, READY) for part in parent.parts))
        else:
            turn = TRUE if parent.operator.endswith("_par") else self._none_executing(parent.parts)
        return all_of([self._is(parent, EXECUTING), turn])

    def _end(self, node: TaskNode) -> Expression:
        """The paper's equation 2."""
        done = [self._is(part, DONE) for part in node.parts]
        if node.operator in ("ord", "and_seq", "and_par"):
            return all_of(done)
        enough = TRUE if node.operator in ("optor_seq", "optor_par") else any_of(done)
        return all_of([enough, self._none_executing(node.parts)])

    def _options(self, node: TaskNode, effect: str) -> Iterator[Option]:
        deed, known = node.deed, self._deeds[node.person, node.kind]
        if effect in ("", "reset", "perform"):
            yield Option(deed if effect == "perform" else None)
        elif effect == "other_action":
            yield from (Option(other, times) for other, times in (known - Counter([deed])).items())
        elif deed.sets_value and effect == "other_value":
            yield from self._wrong_values(node)
        elif deed.sets_value and effect == "other_target":
            targets = dict.fromkeys(other._replace(value=deed.value) for other in known if other.sets_value)
            kind = self._domain(deed.variable)
            yield from (Option(t) for t in targets if t != deed and self._domain(t.variable) == kind)

    def _domain(self, key: str) -> object:
        variable = self._variables[key]
        return variable.type, variable.low, variable.high

    def _wrong_values(self, node: TaskNode) -> Iterator[Option]:
        right, variable = node.deed.value, self._variables[node.deed.variable]
        assert right is not None
        what = f"trying every wrong value of '{variable.key}'"
        TASK_MOVES.check(variable.high - variable.low, node.element.location, what)
        for number in range(variable.low, variable.high + 1):
            value = variable.literal(number)
            if (differs := folded(apply("!=", right, value), {})) != FALSE:
                yield Option(node.deed._replace(value=value), guard=differs)
