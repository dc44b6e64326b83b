"""Settles what chooses among a decision's branches: conditions, probabilities, or nothing so far."""

from __future__ import annotations

import re
from math import fsum, isclose

from mbse_hra.analyses.procedures.labels import chosen_name, is_answer, is_else
from mbse_hra.analyses.procedures.legibility import Legibility
from mbse_hra.analyses.procedures.steps import ENDS, Doubt, Edge, Findings, Step
from mbse_hra.foundation import traits
from mbse_hra.foundation.diagnostics import Location
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Chance, Criterion, Flow, Node, Repetition
from mbse_hra.model.navigation import label

IN_BRANCHES = "in the workbook's Branches sheet, or as a Chance on"
IN_LOOPS = "in the workbook's Loops sheet, or as the rounds of a Repetition on"
_NUMBER = r"(\d+[.,]?\d*(?:[eE][-+]?\d+)?|[.,]\d+)"
_OPTIONAL = {
    "optional": "the guarded flow to {} is taken",
    "exception": "an exception leads to {}",
    "interruption": "the interruption that leads to {} happens",
}


def settle(step: Step, legibility: Legibility, findings: Findings) -> None:
    """Sets each branch's ``guard`` and ``chance``, and the step's ``chosen_by``."""
    if _is_asked(step, legibility, findings):
        step.chosen_by = "question"
        return
    branches = step.branches
    for edge in branches:
        edge.chance = _chance(edge.flow, findings) if edge.flow else None
    chances = [edge.chance for edge in branches if edge.chance]
    # Cameo's users often type the condition as the flow's name.
    by_name = len(branches) > 1 and not chances and not any(e.flow and e.flow.guard for e in branches)
    for edge in branches:
        edge.guard = _text(edge.flow, by_name and not step.purpose) if edge.flow else "else"
        if edge.flow and edge.guard and not (is_else(edge.guard) or is_answer(edge.guard)):
            is_compared = traits.values(edge.flow.traits, traits.COMPARED)
            compared = Doubt(edge.guard, "unknown", "it is compared with the decision's input", "")
            edge.doubt = compared if is_compared else legibility.doubt(edge.guard, step)
    _warn_of_misreadings(step, findings)
    conditions = [e for e in branches if e.guard and not (e.doubt or is_else(e.guard) or is_answer(e.guard))]
    labels = [e for e in branches if e.doubt or (is_answer(e.guard) and not e.chance)]
    step.reads_flaws = any(legibility.reads_flaws(edge.guard, step) for edge in conditions)
    is_shared_out = len(chances) == len(branches) and not any(chance.condition for chance in chances)
    is_shared_out = is_shared_out and isclose(fsum(chance.probability or 0 for chance in chances), 1)
    if conditions and len(labels) == 1 and len(conditions) == len(branches) - 1 and not chances:
        (other,) = labels
        if other.doubt is None or other.doubt.kind == "prose":
            text = f"At {step.title}, [{other.label}] is a label, and is taken where no other guard holds."
            findings.reading(step.element, "guard_label", text)
            other.guard, other.doubt, labels = "else", None, []
    if conditions and not labels and (step.reads_flaws or not is_shared_out):
        step.chosen_by = "guards"
        if findings.is_screening and not step.reads_flaws:
            text = f"At {step.title}, the guards decide, with the values that the model gives."
            findings.reading(step.element, "guards", text)
    elif set_aside := [edge for edge in branches if edge.doubt or edge in conditions]:
        shown = ", ".join(f"[{edge.label[:60]}]" for edge in set_aside[:6])
        findings.reading(
            step.element, "guard_label", f"At {step.title}, these guards are only labels: {shown}."
        )


def _warn_of_misreadings(step: Step, findings: Findings) -> None:
    """Of the branches that UML would always take, or never."""
    branches = step.branches
    stated = fsum(edge.chance.probability or 0 for edge in branches if edge.chance)
    is_guarded = any(edge.flow and edge.flow.guard for edge in branches)
    for edge in (edge for edge in branches if edge.flow and not edge.chance):
        if step.implied and not (step.purpose or edge.guard) and (is_guarded or isclose(stated, 1)):
            cause = f"the flow from '{label(step.element)}' to {_target(edge)} has no guard, and is read as"
            cause += " one more branch, though UML always takes it; the figure can be too low"
            remedy = "give it the guard 'else', or draw a fork if it is always taken"
            findings.warning(Rule.AMBIGUOUS, step.element, cause, remedy)
        elif edge.guard == "false" and all(
            is_else(e.guard) and not e.chance for e in branches if e is not edge
        ):
            cause = f"the guard 'false' on the flow to {_target(edge)} is only a label, so it can be taken"
            if findings.is_screening:
                findings.warning(Rule.AMBIGUOUS, step.element, cause, "give it a Chance of 0 if it never is")


def _is_asked(step: Step, legibility: Legibility, findings: Findings) -> bool:
    criterion = None if step.implied else own(step.element, Criterion)
    condition = criterion.condition if criterion and findings.is_screening else None
    if condition and (doubt := legibility.doubt(condition, step)):
        cause = f"the criterion of '{label(step.element)}' cannot be worked out here: {doubt.cause}"
        findings.unsupported(Rule.INVALID_EXPRESSION, step.element, cause, doubt.remedy)
        return False
    return bool(criterion or (not step.implied and own(step.element, Chance)))


def _text(flow: Flow, by_name: bool) -> str:
    text = chosen_name(flow.name) if by_name or (not flow.guard and is_else(flow.name)) else flow.guard
    return text.strip().removeprefix("[").removesuffix("]").strip()


def _chance(flow: Flow, findings: Findings) -> Chance | None:
    """Its own, or else what SysML's Probability says."""
    written = next(iter(traits.values(flow.traits, traits.PROBABILITY)), "").strip()
    if (stated := own(flow, Chance)) or not written:
        return stated
    remedy = f"give a number from 0 to 1 there, or {IN_BRANCHES} the flow"
    if not (found := re.fullmatch(rf"(-?){_NUMBER}\s*(?:(%)|/\s*([1-9]\d{{0,8}}))?", written)):
        cause = f"the SysML Probability '{written[:60]}' is no number"
        findings.slip(Rule.INVALID_VALUE, flow, "probability", cause, "is passed over", remedy)
        return None
    value = float(found[1] + found[2].replace(",", ".")) / (100 if found[3] else int(found[4] or 1))
    if not 0 <= value <= 1:
        findings.error(Rule.OUT_OF_RANGE, flow, f"the SysML Probability is {written}", remedy)
        return None
    to = label(flow.targets[0]) if flow.targets else "nowhere"
    findings.reading(flow, "probability", f"The flow to '{to}' has the SysML Probability {value:g}.")
    return Chance(probability=value, location=flow.location)


def report_slips(step: Step, findings: Findings, is_answered: bool = False) -> bool:
    """Reports the guards that were probably meant as expressions, and says whether one was an error."""
    failed = False
    for edge in step.branches:
        doubt, edge.doubt = edge.doubt, None
        if doubt and edge.flow and (doubt.kind == "slip" or step.reads_flaws):
            shown = " ".join(doubt.text.split())
            cause = f'in the guard "{shown[:80]}{"..." if len(shown) > 80 else ""}", {doubt.cause}'
            at, remedy = edge.flow.place("guard"), doubt.remedy
            if findings.is_screening or ((edge.chance or is_answered) and not step.reads_flaws):
                cause += ", so it is only a label"
                findings.warning(Rule.INVALID_EXPRESSION, step.element, cause, remedy, at)
            else:
                remedy += f" (if it is only a label, give its probability {IN_BRANCHES} the flow)"
                findings.error(Rule.INVALID_EXPRESSION, step.element, cause, remedy, at)
                failed = True
    return failed


def open_cause(step: Step) -> str:
    """What an open decision leaves unsaid."""
    unstated = step.unstated
    cause = f"nothing says when {step.title} takes {branches_text(unstated, ' or ')}"
    if step.purpose:
        cause = f"nothing says how often {_OPTIONAL[step.purpose].format(_target(step.branches[0]))}"
    doubt = next((edge.doubt for edge in unstated if edge.doubt and edge.doubt.kind == "unknown"), None)
    return f"{cause}, since {doubt.cause}" if doubt else cause


def ask(step: Step, findings: Findings) -> None:
    """Raises the question that a decision leaves open, if it does."""
    cause, unstated = open_cause(step), step.unstated
    if report_slips(step, findings) or step.chosen_by != "shares":
        return
    if not step.is_open:
        if unstated and len(step.branches) > 1 and unstated[0].flow and not is_else(unstated[0].guard):
            text = f"At {step.title}, {branches_text(unstated, '')} takes what the other branches leave."
            findings.reading(step.element, "rest", text)
        return
    stated = None if step.implied else own(step.element, Repetition)
    if stated and stated.rounds and step.element not in findings.counted:
        cause += ", and its rounds are not read, since it ends no loop"
    flow = step.branches[0].flow
    holder, remedy = step.element, f"give each branch's probability {IN_BRANCHES} its flow"
    assumed = f"At {step.title}, {branches_text(unstated, ' and ')} are equally likely."
    if step.purpose and flow:
        holder, remedy = flow, f"give its probability {IN_BRANCHES} the flow"
        assumed = f"In half of the runs, {_OPTIONAL[step.purpose].format(_target(step.branches[0]))}."
    elif not step.implied and len(step.branches) == 2:
        remedy += ", or give the decision a Criterion or a Chance"
    findings.question(Rule.MISSING_INPUT, holder, step.purpose or "branch", cause, remedy, assumed)


def _target(edge: Edge) -> str:
    """As it is drawn. A node with no name goes by the step that it leads to."""
    is_moved = edge.target.is_helper or edge.source.purpose
    drawn = edge.flow.targets[0] if is_moved and edge.flow and edge.flow.targets else edge.target.element
    if drawn.name or not isinstance(drawn, Node):
        return f"'{label(drawn) if is_moved else edge.target.name}'"
    if edge.target.kind == "merge" and not is_moved:
        onward = (edge.target for edge in edge.target.drawn if edge.target.element.name)
        if named := next(onward, None):
            return f"'{named.name}'"
    return "the end" if drawn.kind in ENDS else f"a {(drawn.kind or 'node').replace('_', ' ')}"


def last_stated(step: Step) -> Location | None:
    """Where the last probability of its branches was given."""
    return next((edge.chance.place("probability") for edge in reversed(step.branches) if edge.chance), None)


def branches_text(branches: list[Edge], separator: str) -> str:
    return separator.join(
        f"[{edge.label}] to {_target(edge)}" if edge.label else f"the flow to {_target(edge)}"
        for edge in branches[:6]
    )
