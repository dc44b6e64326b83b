"""Gathers a task model from the HRA model: its tasks, its system, its ratings and its outcomes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mbse_hra.analyses.formulas import folded, shown
from mbse_hra.analyses.outcomes import outcomes_of
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.task_models.cognition import Rating, rate
from mbse_hra.analyses.task_models.machines import read_regions
from mbse_hra.analyses.task_models.reactions import System, read_expressions
from mbse_hra.analyses.task_models.tree import DONE, TaskNode, read_trees, root_activities
from mbse_hra.analyses.task_models.vocabulary import Vocabulary
from mbse_hra.analyses.variables import Declarations, Variables
from mbse_hra.engines.expressions.tree import FALSE, INTEGER, Expression, ExpressionError
from mbse_hra.foundation.diagnostics import Diagnostics, InputError, closest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import (
    Action,
    Activity,
    Element,
    Outcome,
    Partition,
    StateMachine,
    TaskActivity,
    TaskModel,
)
from mbse_hra.model.navigation import kind_name, label, owners, qualified_name
from mbse_hra.model.results import Input

CONDITIONS = ("precondition", "repeat_condition", "completion_condition")


class Question(NamedTuple):
    """An outcome, with its condition read."""

    element: Element
    outcome: Outcome
    condition: Expression


class Interaction(NamedTuple):
    """A task model that is well formed. ``element`` is the one annotated with TaskModel."""

    element: Element
    rules: str
    roots: list[TaskNode]
    ratings: dict[TaskNode, Rating]
    """For every node, parents first."""
    system: System
    constants: dict[str, Expression]
    end: Expression
    questions: list[Question]
    inputs: list[Input]


def task_models(study: Study) -> list[Element]:
    """Definitions before their usages."""
    found = (element for element, _ in study.annotated(TaskModel) if not isinstance(element, Partition))
    return sorted(found, key=lambda home: (home.is_derived, not study.occurrences.states(home, TaskModel)))


def interactions(study: Study) -> Iterator[Interaction]:
    """Each task model that can be read. What is wrong with the others is reported."""
    homes = task_models(study)
    outcomes = outcomes_of(study, set(homes))
    for home in homes:
        # A finding that an earlier task model shares is kept once, and must still stop this one.
        everything, study.diagnostics = study.diagnostics, Diagnostics()
        found = None
        try:
            found = _Reader(study, home).read(outcomes[home])
        except InputError as error:
            study.diagnostics.extend(error.diagnostics)
        except ExpressionError as error:
            cause = f"the effects of one transition cannot be combined: {error.cause}"
            study.diagnostics.error(Rule.TOO_LARGE, home.location, cause, error.remedy, qualified_name(home))
        finally:
            everything.extend(study.diagnostics)
            study.diagnostics = everything
        if found:
            yield found


class _Reader:
    def __init__(self, study: Study, home: Element) -> None:
        stated = own(home, TaskModel)
        assert stated is not None
        self._study, self._home, self._stated = study, home, stated

    def read(self, outcomes: list[tuple[Element, Outcome]]) -> Interaction | None:
        study, home = self._study, self._home
        roots, regions = read_trees(study, self._tasks()), read_regions(study, self._machines())
        if study.diagnostics.errors:
            return None
        variables = Vocabulary(study, home, roots, regions).variables
        texts = [read_expressions(study, region, variables) for region in regions]
        nodes = [node for root in roots for node in root.walk()]
        for node in nodes:
            self._read_node(node, variables)
        end = self._end(roots, variables)
        questions = [Question(*outcome, _condition(*outcome, variables)) for outcome in outcomes]
        declared = variables.declare()
        ratings, rated = rate(study, home, roots)
        if declared is None or study.diagnostics.errors:
            return None
        for node in nodes:
            if node.deed.value is not None:
                node.deed = node.deed._replace(value=folded(node.deed.value, declared.constants))
        system = System(study, list(zip(regions, texts, strict=True)), declared)
        if study.diagnostics.errors:
            return None
        self._check_signals(nodes, system)
        self._check_links(variables, declared)
        rules, origin = self._stated.rules or "authors", self._stated.origin("rules")
        inputs = [
            Input("rules", rules, origin.via if self._stated.rules else "default", origin.location, home),
            Input("end_condition", shown(end), "model", self._stated.place("end_condition"), home),
            *(_node_input(node, ratings[node], len({r.person for r in roots}) > 1) for node in nodes),
            *system.inputs,
            *declared.inputs,
            *(
                Input(f"range[{v.key}]", values, element=variables.attributes[v.key])
                for v in declared.variables
                if (values := f"{v.low}..{v.high}" if v.type == INTEGER else ", ".join(v.type.literals))
            ),
            *rated,
        ]
        return Interaction(home, rules, roots, ratings, system, declared.constants, end, questions, inputs)

    def _tasks(self) -> list[Element]:
        if self._stated.tasks:
            return self._named("tasks", (Activity, Action), "an activity")
        found = self._nearby(root_activities(self._study))
        if not found:
            remedy = "annotate its root activity with TaskActivity, or name it in tasks"
            self._error(Rule.MISSING_INPUT, "tasks", "has no task", remedy)
        return found

    def _machines(self) -> list[Element]:
        if self._stated.machines:
            return self._named("machines", (StateMachine,), "a state machine")
        study = self._study
        machines: list[Element] = [
            e
            for e in study.elements
            if isinstance(e, StateMachine) and (e.is_derived or not study.occurrences.heirs(e))
        ]
        found = self._nearby(machines)
        if len(found) > 1 and self._home not in owners(found[0]):
            cause = f"could operate any of {', '.join(map(label, found[:5]))}"
            self._error(Rule.AMBIGUOUS, "machines", cause, "name its system in machines")
            return []
        return found

    def _nearby(self, candidates: list[Element]) -> list[Element]:
        """Those inside the task model; or else those that are declared, each as it occurs."""
        inside = [element for element in candidates if self._home in owners(element)]
        declared = (element for element in candidates if not element.is_derived)
        return inside or list(dict.fromkeys(self._study.occurrences.meant(e, self._home) for e in declared))

    def _named(self, tag: str, kinds: tuple[type[Element], ...], wanted: str) -> list[Element]:
        named: list[Element] = list(dict.fromkeys(getattr(self._stated, tag)))
        for element in named:
            if not isinstance(element, kinds):
                cause = f"has the {kind_name(element)} '{label(element)}' among its {tag}"
                self._error(Rule.WRONG_ELEMENT, tag, cause, f"name {wanted}")
        return [element for element in named if isinstance(element, kinds)]

    def _read_node(self, node: TaskNode, variables: Variables) -> None:
        stated = own(node.element, TaskActivity)
        for tag in CONDITIONS:
            if stated and (text := getattr(stated, tag)) and text.strip():
                at, what = stated.place(tag), f"the {tag.replace('_', ' ')}"
                node.conditions[tag] = variables.condition(text, node.element, at, what) or FALSE
        if (holder := node.effect) is None:
            return
        assignments = variables.effect(holder.effect, holder, holder.location, "the assignment")
        if assignments is not None and len(assignments) != 1:
            cause = f"the action '{node.name}' has {len(assignments)} assignments"
            remedy = "give each an action of its own, since each can go wrong"
            self._study.diagnostics.error(
                Rule.UNSUPPORTED, holder.location, cause, remedy, qualified_name(holder)
            )
        elif assignments:
            node.deed = node.deed._replace(variable=assignments[0][0], value=assignments[0][1])

    def _end(self, roots: Sequence[TaskNode], variables: Variables) -> Expression:
        if text := self._stated.end_condition:
            at = self._stated.place("end_condition")
            return variables.condition(text, self._home, at, "the end condition") or FALSE
        if len(roots) > 1:
            cause = (
                f"has {len(roots)} tasks ({', '.join(root.name for root in roots[:5])}) and no end condition"
            )
            remedy = "say in end_condition when a run ends, or name one task in tasks"
            self._error(Rule.MISSING_INPUT, "end_condition", cause, remedy)
        return roots[0].is_in(DONE)

    def _check_signals(self, nodes: Sequence[TaskNode], system: System) -> None:
        """A system may well accept more than its task sends, so only a likely misspelling is reported."""
        sent = {node.deed.signal: node for node in nodes if node.deed.signal}
        unheard = sorted(sent.keys() - system.signals)
        for signal in sorted(system.signals - sent.keys()):
            if near := closest(signal, unheard):
                self._study.diagnostics.warning(
                    Rule.UNRESOLVED_REFERENCE,
                    sent[near].element.location,
                    f"no transition accepts {near}, and no action sends {signal}",
                    "if they are one signal, give them one name",
                    qualified_name(sent[near].element),
                )

    def _check_links(self, variables: Variables, declared: Declarations) -> None:
        """A value on the declaration of what the other side supplies would quietly make it a constant."""
        assigned = {
            label(variables.attributes[v.key]): variables.attributes[v.key] for v in declared.variables
        }
        for constant in map(variables.attributes.__getitem__, declared.constants):
            if other := assigned.get(label(constant)):
                self._study.diagnostics.warning(
                    Rule.AMBIGUOUS,
                    constant.location,
                    f"'{label(constant)}' has a value here, so it does not follow {qualified_name(other)}",
                    "if they are one variable, remove this value",
                    qualified_name(constant),
                )

    def _error(self, rule: Rule, tag: str, clause: str, remedy: str) -> None:
        cause = f"the task model '{label(self._home)}' {clause}"
        self._study.diagnostics.error(
            rule, self._stated.place(tag), cause, remedy, qualified_name(self._home)
        )


def _condition(element: Element, outcome: Outcome, variables: Variables) -> Expression:
    at = outcome.place("condition")
    return variables.condition(outcome.condition or "", element, at, "the outcome") or FALSE


def _node_input(node: TaskNode, rating: Rating, name_person: bool) -> Input:
    deed = node.deed
    parts = (
        node.operator and f"{node.operator}({', '.join(part.name for part in node.parts)})",
        *(f"{tag.replace('_', ' ')} {shown(condition)}" for tag, condition in node.conditions.items()),
        deed.value and f"{deed.variable} := {shown(deed.value)}",
        deed.signal and f"sends {deed.signal}",
        name_person and node.person and f"by {label(node.person)}",
        rating.cpc_sum is not None and f"CPC sum {rating.cpc_sum}",
        *(f"no {function} errors" for function, hep in rating.heps.items() if not hep),
    )
    said = "; ".join(str(part) for part in parts if part)
    return Input(f"{node.kind}[{node.path}]", said, "model", node.element.location, node.element)
