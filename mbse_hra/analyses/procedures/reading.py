"""Reads an activity, and those that it calls, into steps and edges."""

from __future__ import annotations

import re
from collections import Counter

from mbse_hra.analyses.automation import is_automated
from mbse_hra.analyses.procedures.connecting import add_flows
from mbse_hra.analyses.procedures.steps import Findings, Step
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.tasks.assessed import assessments
from mbse_hra.foundation import traits
from mbse_hra.foundation.caps import NESTING, PROCEDURE_STEPS
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import (
    Action,
    Chance,
    Criterion,
    Element,
    Flow,
    Node,
    OtherElement,
    Partition,
    StateMachine,
)
from mbse_hra.model.navigation import label
from mbse_hra.occurrences.activities import inheriting

_MISSING = re.compile(
    r"it is in the missing file .*|it rests on .*, which is in none of the files"
    r"|its (behavior|operation|method) is .*, which is not in the model",
    re.DOTALL,
)
"""The gaps that say no more than that a called behaviour is not here."""
_REDEFINED = {"start": "initial", "done": "flow_final"}
"""SysML v2 lets an action redefine its start and its end."""
_STRUCTURES = {
    traits.CONDITIONAL: "is a conditional node, and the steps of all its clauses count",
    traits.SEQUENCE: "is a sequence node, so its steps run one after another",
    traits.SPECIFIED: "has a join specification, so it waits only for the flows that can still arrive",
}


def read_steps(study: Study, procedure: Element, findings: Findings) -> Step:
    """The procedure as a sub-model. Raises ``InputError`` past a cap."""
    root = Step(procedure, "submodel", label(procedure))
    findings.need(procedure)
    if assessments(procedure):
        cause = f"'{root.name}' is both a procedure and an assessed task, and can have only one result"
        findings.error(Rule.CONFLICTING_INPUTS, procedure, cause, "assess its steps, and not the whole")
    if any(traits.values(kind.traits, traits.LOOP) for kind in study.occurrences.kinds(procedure)):
        findings.reading(procedure, "loop", f"'{root.name}' is a loop, and this is one round of it.")
    for heir, general in inheriting(study.occurrences.as_declared(procedure)):
        text = f"'{label(heir)}' specialises '{label(general)}', and so has its steps too."
        if all(any(isinstance(c, Action) and not c.name for c in each.children) for each in (heir, general)):
            text += " A step with no name replaces none of them, so one that is drawn in both counts twice."
        findings.reading(study.occurrences.occurrence(heir), "inherited", text)
    lifted: dict[Step, list[Flow]] = {}
    pending, count = [root], 0
    while pending:
        scope = pending.pop()
        members, lifted[scope] = _content(scope.element)
        PROCEDURE_STEPS.check(count := count + len(members), procedure.location, f"'{root.name}'")
        NESTING.check(sum(1 for _ in scope.owners()), scope.element.location, f"'{scope.name}'")
        _add_steps(study, scope, members, findings)
        pending += [step for step in reversed(scope.steps) if step.kind == "submodel"]
    add_flows(lifted, findings)
    if not root.steps:
        cause = f"the procedure '{root.name}' has no steps"
        findings.error(Rule.INVALID_STRUCTURE, procedure, cause, "give it actions, or remove the annotation")
    return root


def _content(element: Element) -> tuple[list[Element], list[Flow]]:
    """Its nodes and flows, also those that a swimlane holds."""
    found = []
    pending = list(reversed(element.children))
    while pending:
        found.append(child := pending.pop())
        if isinstance(child, Partition):
            pending += reversed(child.children)
    flows = [child for child in found if isinstance(child, Flow)]
    ends = {end for flow in flows for end in (*flow.sources, *flow.targets)}
    members: list[Element] = [
        c for c in found if isinstance(c, Action | Node) or (isinstance(c, OtherElement) and c in ends)
    ]
    return members, flows


def _add_steps(study: Study, scope: Step, members: list[Element], findings: Findings) -> None:
    occurrences = study.occurrences
    names: Counter[str] = Counter()
    for member in members:
        name = label(member)
        while names[name]:
            names[label(member)] += 1
            name = f"{label(member)} ({names[label(member)]})"
        names[name] = 1
        step = Step(member, _kind(member), name, scope)
        kinds = occurrences.kinds(member)
        step.traits = tuple(trait for kind in kinds for trait in kind.traits)
        step.effect = member.effect if isinstance(member, Action) else ""
        if not _is_unknown_call(study, step, findings):
            findings.need(member)
        # A block that holds nothing but `terminate` is one step, which must not hide what that ends.
        for end in _content(member)[0] if step.kind == "automated" else ():
            if isinstance(end, Node) and end.kind == "final":
                findings.need(end)
        if (why := occurrences.uncounted(member)) and not occurrences.circle(member):
            several = re.search(r"\[(?![01]\s*\.\.)[^\[]*\]", why.rpartition("'")[2])
            step.traits += (f"{traits.LOOP}={several[0]}" if several else traits.LOOP,)
        for trait in filter(step.has, _STRUCTURES):
            findings.reading(member, trait, f"'{name}' {_STRUCTURES[trait]}.")
        if step.kind == "automated" and any(isinstance(kind, StateMachine) for kind in kinds):
            findings.reading(member, "call", f"'{name}' calls a state machine, and counts as one step.")
        if isinstance(member, OtherElement) and member.name not in _REDEFINED:
            cause = f"'{name}' is a {member.metaclass}, which a procedure cannot hold"
            findings.unsupported(Rule.UNSUPPORTED, member, cause, "draw it with actions and control nodes")
        elif len(occurrences.referents(member)) > 1:
            cause = f"'{name}' performs an action that has a multiplicity"
            findings.unsupported(Rule.UNSUPPORTED, member, cause, "make it a step with that multiplicity")
        inner = occurrences.inside(member) if step.kind != "submodel" and member.children else ()
        if hidden := next((e for e in inner if isinstance(e, Action) and ":=" in e.effect), None):
            cause = f"'{name}' counts as one step, so the assignment in '{label(hidden)}' would be lost"
            remedy = "move it out, or rate the inner steps instead"
            findings.unsupported(Rule.UNSUPPORTED, hidden, cause, remedy)
        scope.steps.append(step)


def _is_unknown_call(study: Study, step: Step, findings: Findings) -> bool:
    """A call into a missing file, or back into itself, is one step whose error only the user can tell."""
    member, occurrences = step.element, study.occurrences
    gaps = [(kind, gap) for kind in (member, *occurrences.kinds(member)[1:]) for gap in kind.gaps]
    circle = occurrences.circle(member) if isinstance(member, Action) else ""
    if step.kind == "submodel" and any(o.element.children is member.children for o in step.owners()):
        circle = " -> ".join(s.name for s in reversed([step, *step.owners()]))
    if not all(_MISSING.fullmatch(gap) for _, gap in gaps) and not circle:
        return False
    if circle:
        rule, kind, cause = Rule.CYCLE, "recursion", f"an activity calls itself: {circle}"
        step.kind = "automated" if step.kind == "submodel" else step.kind
    elif gaps and step.kind in ("task", "automated"):
        rule, kind = Rule.UNRESOLVED_REFERENCE, "missing_call"
        cause = f"'{step.name}' needs '{label(gaps[0][0])}', but {gaps[0][1]}"
    else:
        return False
    findings.reading(member, kind, f"'{step.name}' counts as one step, since {cause}.")
    is_open = step.kind == "automated" and not own(member, Chance)
    is_open = is_open and not is_automated(study, member, (owner.element for owner in step.owners()))
    findings.unknown_calls.append((step, is_open))
    if is_open:
        remedy = "draw it as a loop" if circle else "put the file that it needs on the command line"
        remedy += ", or rate the call, or give its probability of error in the workbook's Branches sheet"
        findings.question(rule, member, kind, cause, f"{remedy} or as a Chance on it", "")
    return not circle or not gaps


def _kind(member: Element) -> str:
    human = bool(assessments(member))
    if isinstance(member, Node) and member.kind != "decision":
        return member.kind or "merge"
    if isinstance(member, OtherElement) and member.name in _REDEFINED:
        return _REDEFINED[member.name]
    if isinstance(member, Node) or own(member, Criterion):
        return "check" if human else "decision"
    if human:
        return "task"
    has_steps = any(isinstance(child, Action) for child in _content(member)[0])
    return "submodel" if has_steps and not own(member, Chance) else "automated"
