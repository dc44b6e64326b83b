"""Everything that a procedure says, read and checked once: what the solvers and the export start from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mbse_hra.analyses.procedures.behaviour import Behaviour, Option, counter_key
from mbse_hra.analyses.procedures.flowchart import Flowchart
from mbse_hra.analyses.procedures.repeats import Repeat, Repeating, Rounds
from mbse_hra.analyses.procedures.scenarios import Scenarios
from mbse_hra.analyses.procedures.shaping import shaped_steps
from mbse_hra.analyses.procedures.statuses import Statuses
from mbse_hra.analyses.procedures.steps import ACTIONS, DECISIONS, Findings, Step
from mbse_hra.analyses.procedures.vocabulary import ERROR, Vocabulary
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.variables import Declarations
from mbse_hra.engines.expressions.tree import (
    FALSE,
    INTEGER,
    Constant,
    Expression,
    Member,
    Name,
    any_of,
    keys,
    substitute,
)
from mbse_hra.engines.markov.program import Variable
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Element, Outcome, Procedure
from mbse_hra.model.navigation import label, owners


class Observed(NamedTuple):
    """The procedure's error, or a named outcome."""

    element: Element
    condition: Expression
    outcome: Outcome | None = None


class Description(NamedTuple):
    procedure: Procedure
    flowchart: Flowchart
    options: dict[Step, list[Option]]
    observed: list[Observed]
    """The error first."""
    vocabulary: Vocabulary
    declarations: Declarations
    dependences: list[tuple[Step, list[Step], str]]
    scenarios: Scenarios
    repeats: list[Repeat]
    rounds: list[Rounds]
    diagnoses: list[Step]
    """The checks whose wrong branch is an error in itself."""
    bookkeeping: dict[Step, list[Option]]
    """What happens to variables at the points that loops of new work add."""
    findings: Findings


def describe(
    study: Study,
    element: Element,
    procedure: Procedure,
    outcomes: Sequence[tuple[Element, Outcome]],
    findings: Findings,
) -> Description | None:
    """None if something is wrong, which has been reported."""
    root = shaped_steps(study, element, findings)
    flowchart = Flowchart(root, findings)
    vocabulary = Vocabulary(study, root, findings)
    behaviour = Behaviour(study, root, vocabulary, findings)
    met = {point.step for point in flowchart.points}
    steps = [step for step in flowchart.steps if step in met and step.kind in (*ACTIONS, *DECISIONS)]
    options = {step: behaviour.options(step) for step in steps}
    study.warn_of_second_runs(step.element for step in steps if step.kind == "task")
    stated = procedure.error and vocabulary.condition(
        procedure.error, root, procedure.place("error"), "the error"
    )
    scopes = {step.element: step for step in flowchart.orderings}
    observed = []
    for holder, outcome in outcomes:
        scope = next((scopes[owner] for owner in owners(holder) if owner in scopes), root)
        at = outcome.place("condition")
        observed.append(
            Observed(holder, vocabulary.condition(outcome.condition or "", scope, at, "the outcome"), outcome)
        )
    declarations = vocabulary.declare()
    counters = (step for step in steps if step.rounds)
    declarations.variables.extend(Variable(counter_key(s), INTEGER, 0, 0, s.rounds - 1) for s in counters)
    flaws = set(vocabulary.flaws())
    behaviour.diagnoses = [
        step for step in behaviour.diagnoses if flaws.isdisjoint(read_by(behaviour.ways[step]))
    ]
    error = stated or any_of(
        [*map(Name, vocabulary.defects), vocabulary.statuses.incorrect([root, *behaviour.diagnoses])]
    )
    if ERROR in keys(error):
        cause = f"the error of '{root.name}' is defined by itself"
        findings.error(
            Rule.CYCLE, element, cause, "name defects and statuses in it", procedure.place("error")
        )
    elif error == FALSE and not stated and not findings.failed and not findings.is_screening:
        cause = f"'{root.name}' has no assessed task and no defect, so it never ends with an error"
        report = findings.warning if outcomes else findings.error
        report(Rule.MISSING_INPUT, element, cause, "assess its steps, or say in 'error' what counts as one")

    def settled(expression: Expression) -> Expression:
        return vocabulary.statuses.gathered(substitute(expression, {ERROR: error}))

    for step, listed in options.items():
        options[step] = [
            o._replace(guard=settled(o.guard), updates={key: settled(new) for key, new in o.updates.items()})
            for o in listed
        ]
    for ways in behaviour.ways.values():
        ways[:] = [way._replace(guard=settled(way.guard)) for way in ways]
    observed = [o._replace(condition=settled(o.condition)) for o in (Observed(element, error), *observed)]
    scenarios = Scenarios(study, root, procedure, options, findings)
    if not findings.failed:
        _check_parallel_steps(flowchart, options, vocabulary.statuses, findings)
    if not findings.failed:
        _check_dependences(flowchart, behaviour.dependences, findings)
        _warn_of_early_assignments(flowchart, options, vocabulary, findings)
    if findings.failed:
        return None
    repeating = Repeating(flowchart, options, behaviour, vocabulary, declarations, findings)
    _warn_of_merged_rounds(observed, repeating.rounds, vocabulary.statuses, findings)
    diagnoses = [] if stated else behaviour.diagnoses
    found = (
        vocabulary,
        declarations._replace(variables=[*declarations.variables, *repeating.variables]),
        behaviour.dependences,
        scenarios,
        repeating.repeats,
        repeating.rounds,
        diagnoses,
        repeating.bookkeeping,
        findings,
    )
    return None if findings.failed else Description(procedure, flowchart, options, observed, *found)


def read_by(options: Sequence[Option]) -> Iterator[str]:
    """The keys of the variables, constants and sets of statuses that the options read."""
    for option in options:
        for expression in (option.guard, *option.updates.values()):
            yield from keys(expression)


def _warn_of_merged_rounds(
    observed: Sequence[Observed], rounds: Sequence[Rounds], statuses: Statuses, findings: Findings
) -> None:
    """A status can tell of all rounds or copies at once, so two need not be of the same item."""
    for steps in (statuses.of_copies, *(loop.steps for loop in rounds)):
        inside = sum(statuses.mask(("wrong", s)) | statuses.mask(("not yet", s)) for s in steps)
        for element, condition, _ in observed:
            asked = {key for key in keys(condition) if statuses.sets.get(key, 0) & inside}
            if len(asked) > 1:
                cause = f"'{label(element)}' combines statuses that may come from different rounds or copies"
                remedy = "to judge each round alone, set a defect inside it and name that"
                findings.warning(Rule.AMBIGUOUS, element, cause, remedy)


def _warn_of_early_assignments(
    flowchart: Flowchart, options: dict[Step, list[Option]], vocabulary: Vocabulary, findings: Findings
) -> None:
    calls = {
        key: scope for scope in flowchart.orderings if scope.owner for key in vocabulary.locals_of(scope)
    }
    for at, point in enumerate(flowchart.points if calls else ()):
        step = point.step
        for key in dict.fromkeys(key for option in options.get(step, ()) for key in option.updates):
            call = calls.get(key)
            if call and call not in (step, *step.owners()) and flowchart.leads(at, call):
                name = label(vocabulary.attribute(key))
                cause = f"'{step.name}' assigns '{name}', but the call '{call.name}' starts that afresh"
                findings.warning(Rule.DROPPED_INPUT, step.element, cause, "declare it in the caller")


def _check_dependences(
    flowchart: Flowchart, dependences: list[tuple[Step, list[Step], str]], findings: Findings
) -> None:
    points = defaultdict(list)
    for at, point in enumerate(flowchart.points):
        points[point.step].append(at)
    for step, earlier, _ in dependences:
        if not any(flowchart.leads(at, step) for run in earlier for at in points[run]):
            cause = f"'{step.name}' depends on '{earlier[0].name}', which never comes before it"
            findings.error(Rule.INVALID_STRUCTURE, step.element, cause, "mend the order or the dependence")


@dataclass
class _Access:
    """What a step, with all inside it, reads and writes."""

    asks: int = 0
    sets: int = 0
    reads: set[str] = field(default_factory=set)
    writes: dict[str, set[Expression | None]] = field(default_factory=dict)
    """The values assigned, None standing for one that is computed."""

    def add(self, other: _Access) -> None:
        self.asks |= other.asks
        self.sets |= other.sets
        self.reads |= other.reads
        for key, values in other.writes.items():
            self.writes.setdefault(key, set()).update(values)

    def affects(self, other: _Access) -> bool:
        return bool(self.sets & other.asks) or any(
            key in other.reads
            or (key in other.writes and len(values | other.writes[key] | {None}) > 2)
            or (key in other.writes and None in values)
            for key, values in self.writes.items()
        )


def _check_parallel_steps(
    flowchart: Flowchart, options: dict[Step, list[Option]], statuses: Statuses, findings: Findings
) -> None:
    if not any(firing.waiting for ordering in flowchart.orderings.values() for firing in ordering.firings):
        return
    access: dict[Step, _Access] = defaultdict(_Access)
    for step in reversed(flowchart.steps):
        own = access[step]
        own.sets |= statuses.mask(("wrong", step)) | statuses.mask(("not yet", step))
        for key in read_by(options.get(step, ())):
            own.asks |= statuses.sets.get(key, 0)
            own.reads.add(key)
        for key, value in (update for option in options.get(step, ()) for update in option.updates.items()):
            own.writes.setdefault(key, set()).add(value if isinstance(value, Constant | Member) else None)
        access[step.owner or step].add(own)
    for scope, ordering in flowchart.orderings.items():
        for firing in ordering.firings:
            own = access[firing.step]
            if firing.waiting and (own.reads or own.affects(access[scope]) or own.writes):
                rivals = [
                    s
                    for s in ordering.parallel_to(firing)
                    if own.affects(access[s]) or access[s].affects(own)
                ]
                if rivals:
                    rival = min(step.name for step in rivals)
                    cause = (
                        f"'{firing.step.name}' and '{rival}' run in parallel, and their order would matter"
                    )
                    findings.unsupported(
                        Rule.AMBIGUOUS, firing.step.element, cause, "draw one after the other"
                    )
