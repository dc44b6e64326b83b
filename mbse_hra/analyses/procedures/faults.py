"""Reports the flaws of a procedure that show only in the states that it reaches."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from math import inf

from mbse_hra.analyses.procedures.branches import branches_text, last_stated
from mbse_hra.analyses.procedures.compiling import Compiled, Move
from mbse_hra.analyses.procedures.description import read_by
from mbse_hra.analyses.procedures.steps import ACTIONS, Findings, Step
from mbse_hra.engines.markov.states import States
from mbse_hra.engines.markov.stepping import RangeError, Stepper
from mbse_hra.foundation.graphs import reachable
from mbse_hra.foundation.rule_ids import Rule


def report_branching(
    compiled: Compiled, stepper: Stepper, move: Move, state: States, findings: Findings
) -> None:
    """``state`` is a row in which the fault that ``move`` stands for was met."""
    step = compiled.flowchart.points[move.point].step
    options = [compiled.moves[at].option for at in stepper.successors(state.reshape(1, -1)).branches]
    holding = sorted({option.exit for option in options if not (option.fault or option.erred)})
    values, read = stepper.layout.unpack(state), set(read_by(compiled.description.options[step]))
    variables = [v for v in compiled.description.declarations.variables if v.key in read]
    when = " and ".join(f"{variable.key} is {variable.text(values[variable.key])}" for variable in variables)
    when = f" when {when}" if when else ""
    if holding and (move.option.fault == "gap" or any(o.share < 1 and not o.erred for o in options)):
        cause = f"the probabilities of the branches of '{step.name}' that hold{when} do not sum to 1"
        findings.error(
            Rule.SHARES_SUM, step.element, cause, "make them sum to 1 in every case", last_stated(step)
        )
    elif holding:
        both = branches_text([step.branches[at] for at in holding], " and ")
        cause = f"at '{step.name}', {both} hold at once{when}"
        findings.error(
            Rule.BRANCH_OVERLAP, step.element, cause, "make the guards exclude each other, or use 'else'"
        )
    else:
        cause = f"no branch of '{step.name}' holds{when or ' on some runs'}"
        findings.error(Rule.BRANCH_GAP, step.element, cause, "add a branch with the guard 'else'")


def warn_of_short_rounds(visits: Mapping[Step, float], findings: Findings) -> None:
    """Holds the solved visits against the claim that a counted loop runs in full in each round."""

    def certain(step: Step) -> Iterator[Step]:
        is_choice = len(step.branches) > 1
        always = (e for e in step.outgoing if not ((e.is_branch and is_choice) or e.carries_object))
        return (e.target for e in always if not (e.target.regions or e.target.kind == "join"))

    for counter in (step for step in visits if step.body):
        for step in reachable([counter.branches[0].target], certain):
            due, found = visits[counter] * step.times, visits.get(step, inf)
            if step.kind in ACTIONS and found < due * (1 - 1e-6):
                cause = (
                    f"'{step.name}' runs {found:.4g} times, though the rounds of its loop call for {due:.4g}"
                )
                remedy = "enter the loop at its start, and join parallel branches before the round ends"
                findings.warning(Rule.AMBIGUOUS, step.element, f"{cause}; the figure can be too low", remedy)


def report_range(compiled: Compiled, error: RangeError, findings: Findings) -> None:
    assert isinstance(error.branch.tag, Move)
    step, variable = compiled.flowchart.points[error.branch.tag.point].step, error.variable
    cause = (
        f"'{step.name}' can set {variable.key} to {error.value}, outside {variable.low} to {variable.high}"
    )
    findings.error(Rule.OUT_OF_RANGE, step.element, cause, "widen its IntegerRange, or guard the step")
