"""Reads an activity, and those that it calls, into steps and edges."""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import pairwise

from mbse_hra.analyses.procedures.labels import may_be_answer
from mbse_hra.analyses.procedures.steps import ACTIONS, DECISIONS, Findings, Step, connect
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.tasks.assessed import assessments
from mbse_hra.foundation.caps import NESTING, PROCEDURE_STEPS
from mbse_hra.foundation.diagnostics import refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Action, Chance, Criterion, Element, Flow, Node, OtherElement, Partition
from mbse_hra.model.navigation import label, owners, qualified_name


def read_steps(study: Study, procedure: Element, findings: Findings) -> Step:
    """The procedure as a sub-model. Raises ``InputError`` past a cap, or if an activity calls itself."""
    root = Step(procedure, "submodel", label(procedure))
    findings.need(procedure)
    if assessments(procedure):
        cause = f"'{root.name}' is both a procedure and an assessed task, and can have only one result"
        findings.error(Rule.CONFLICTING_INPUTS, procedure, cause, "assess its steps, and not the whole")
    lifted: dict[Step, list[Flow]] = {}
    pending, count = [root], 0
    while pending:
        scope = pending.pop()
        members, lifted[scope] = _content(scope.element)
        PROCEDURE_STEPS.check(count := count + len(members), procedure.location, f"'{root.name}'")
        NESTING.check(sum(1 for _ in scope.owners()), scope.element.location, f"'{scope.name}'")
        _add_steps(study, scope, members, findings)
        pending += [step for step in reversed(scope.steps) if step.kind == "submodel"]
    _add_flows(lifted, findings)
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
        circle = occurrences.circle(member) if step.kind == "automated" and not own(member, Chance) else ""
        if step.kind == "submodel" and any(o.element.children is member.children for o in step.owners()):
            circle = " -> ".join(s.name for s in reversed([step, *step.owners()]))
        if circle or (step.kind == "submodel" and (circle := occurrences.circle(member))):
            cause = f"an activity calls itself: {circle}"
            raise refusal(Rule.CYCLE, member.location, cause, "draw it as a loop", qualified_name(member))
        findings.need(member)
        findings.failed |= not study.is_counted(member)
        if isinstance(member, OtherElement):
            cause = f"'{name}' is a {member.metaclass}, which a procedure cannot hold"
            findings.error(Rule.UNSUPPORTED, member, cause, "draw it with actions and control nodes")
        elif len(occurrences.referents(member)) > 1:
            cause = f"'{name}' performs an action that has a multiplicity"
            findings.error(Rule.UNSUPPORTED, member, cause, "make it a step with that multiplicity")
        inner = occurrences.inside(member) if step.kind != "submodel" and member.children else ()
        if hidden := next((e for e in inner if isinstance(e, Action) and ":=" in e.effect), None):
            cause = f"'{name}' counts as one step, so the assignment in '{label(hidden)}' would be lost"
            findings.error(Rule.UNSUPPORTED, hidden, cause, "move it out, or rate the inner steps instead")
        if step.kind == "automated" and findings.is_screening and not own(member, Chance):
            step.assumed, step.is_rated = findings.screening_hep, False
            findings.assumption(member, "screening_hep", f"'{label(member)}' takes the screening HEP.")
        scope.steps.append(step)


def _kind(member: Element) -> str:
    human = bool(assessments(member))
    if isinstance(member, Node) and member.kind != "decision":
        return member.kind or "merge"
    if isinstance(member, Node) or own(member, Criterion):
        return "check" if human else "decision"
    if human:
        return "task"
    has_steps = any(isinstance(child, Action) for child in _content(member)[0])
    return "submodel" if has_steps and not own(member, Chance) else "automated"


def _add_flows(flows: dict[Step, list[Flow]], findings: Findings) -> None:
    members = {scope: {step.element: step for step in scope.steps} for scope in flows}
    leaving: dict[Step, list[tuple[Step, Flow]]] = defaultdict(list)
    for scope, own_flows in flows.items():
        for flow in own_flows:
            findings.need(flow)
            if ends := _ends(flow, scope, members, findings):
                leaving[ends[0]].append((ends[1], flow))
    for source, targets in leaving.items():
        _connect(source, targets, findings)
    for scope in flows:
        if not any(step.outgoing for step in scope.steps):
            for before, after in pairwise(step for step in scope.steps if step.kind in ACTIONS):
                connect(before, after)


def _ends(
    flow: Flow, scope: Step, members: dict[Step, dict[Element, Step]], findings: Findings
) -> tuple[Step, Step] | None:
    """The two steps of one sub-model that a flow puts in order, if it puts any."""
    if len(flow.sources) != 1 or len(flow.targets) != 1:
        if not flow.gaps:
            findings.error(Rule.INVALID_STRUCTURE, flow, "a flow lacks an end", "connect it, or remove it")
        return None
    ends = (flow.sources[0], flow.targets[0])
    for level in (scope, *scope.owners()):
        source, target = (
            next((members[level][e] for e in (end, *owners(end)) if e in members[level]), None)
            for end in ends
        )
        if source is None or target is None:
            continue
        direct = [members[level].get(end) for end in ends] == [source, target]
        if direct or (flow.carries_object and source is not target and not flow.guard):
            return source, target
        break
    # Other object flows join a sub-model's own parameters, or a store, to its steps.
    if not flow.carries_object or flow.guard:
        cause = f"the flow from '{label(ends[0])}' to '{label(ends[1])}' crosses the border of an activity"
        remedy = "let the inner activity end, and branch after it on a variable or a step's status"
        findings.error(Rule.UNSUPPORTED, flow, cause, remedy)
    return None


def _connect(source: Step, targets: list[tuple[Step, Flow]], findings: Findings) -> None:
    def conditional(flow: Flow) -> bool:
        return bool(flow.guard or own(flow, Chance) or (len(targets) > 1 and may_be_answer(flow.name)))

    if source.kind in DECISIONS:
        # An action that decides may still hand on an object, whatever it decides.
        always = isinstance(source.element, Action) and any(not flow.carries_object for _, flow in targets)
        for target, flow in targets:
            connect(source, target, flow, conditional(flow) or not (always and flow.carries_object))
        return
    guarded = [flow for _, flow in targets if conditional(flow)]
    if guarded and source.kind == "fork":
        cause = f"a flow out of the fork '{source.name}' has a condition"
        findings.error(Rule.UNSUPPORTED, guarded[0], cause, "put a decision after the fork")
    deciding = source
    if guarded:
        assert source.owner is not None
        deciding = Step(source.element, "decision", f"after {source.name}", source.owner, implied=True)
        source.owner.steps.append(deciding)
        connect(source, deciding)
    by_control = any(not flow.carries_object for flow in guarded)
    for target, flow in targets:
        is_branch = conditional(flow) or (by_control and not flow.carries_object)
        connect(deciding if is_branch else source, target, flow, is_branch)
