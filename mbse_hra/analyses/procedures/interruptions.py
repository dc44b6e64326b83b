"""Flows that may or may not be taken: guarded ones out of a fork, exception handlers and interruptions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container
from dataclasses import replace

from mbse_hra.analyses.procedures.connecting import is_conditional
from mbse_hra.analyses.procedures.steps import (
    ACTIONS,
    ENDS,
    Edge,
    Findings,
    Region,
    Step,
    connect,
    helper,
    lead_from,
    lead_to,
)
from mbse_hra.foundation import traits
from mbse_hra.foundation.graphs import reachable
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.navigation import label


def add_choices(scope: Step, reached: Container[Step], findings: Findings) -> dict[str, Region]:
    """Gives each such flow a decision. ``reached`` has the steps that the scope's drawn start leads to."""
    regions: dict[str, Region] = defaultdict(Region)
    unhandled: dict[Step, Step] = {}
    for step in (step for step in scope.steps if step.incoming and step.outgoing):
        # A tool may leave a step out of the region that is drawn around it.
        ends = (end for edge in (*step.incoming, *step.outgoing) for end in (edge.source, edge.target))
        around = [set(end.regions) for end in ends if end is not step] or [set()]
        if missed := sorted(set.intersection(*around).difference(step.regions)):
            step.traits += tuple(f"{traits.REGION}={name}" for name in missed)
            if not step.implied:
                cause = f"{step.title} lies between steps of an interruptible region that does not list it"
                how = "is read as part of it, and the region is not left and entered again there"
                remedy = "add it to the region, or draw two regions"
                findings.slip(Rule.AMBIGUOUS, step.element, "interruption", cause, how, remedy)
    for edge in [edge for step in scope.steps for edge in step.outgoing]:
        if edge.flow is None:
            continue
        if names := traits.values(edge.flow.traits, traits.INTERRUPTS):
            if found := _interruption(edge, names[0], scope, edge.source in reached, findings):
                cut, stopping = found
                cut.region = stopping.stops = regions[names[0]]
                cut.region.cuts.append(cut)
        elif edge.is_handler:
            _exception(edge, unhandled, findings)
        elif edge.source.kind == "fork" and is_conditional(edge.flow):
            text = f"The guarded flow from a fork to '{edge.target.name}' is taken or not by itself."
            findings.reading(edge.flow, "fork_guard", text)
            _skip(_decide(edge, "optional"))
    return regions


def _decide(edge: Edge, purpose: str) -> Step:
    """Makes the edge the first branch of a new decision."""
    decision = helper(edge.source, "decision", f"{purpose} at")
    connect(edge.source, decision)
    lead_from(edge, decision)
    decision.purpose, edge.is_branch = purpose, True
    return decision


def _skip(decision: Step) -> None:
    connect(decision, helper(decision, "flow_final", "no"), is_branch=True)


def _exception(edge: Edge, unhandled: dict[Step, Step], findings: Findings) -> None:
    """``unhandled`` has, for a protected step, where a run goes on if no handler so far has taken it away."""
    assert edge.flow is not None
    protected, handler = edge.source, edge.target
    has_flows, then = not all(e.is_handler for e in handler.drawn), "the usual flow goes on"
    if has_flows and not protected.branches:
        last = unhandled.get(protected, protected)
        usual = [e for e in last.outgoing if not e.is_handler and e.target.purpose != "exception"]
        onward, then = helper(protected, "fork", "on from"), "its own flows take the place of the usual ones"
        then += "" if last is protected else ", unless an earlier handler's have"
        unhandled[protected] = onward
        if not usual and last is protected and any(e.is_handler for e in protected.incoming):
            cause = f"the flows of '{handler.name}' cannot replace those of the step that was first protected"
            findings.unsupported(
                Rule.UNSUPPORTED, edge.flow, cause, f"draw a flow on from '{protected.name}'"
            )
        lead_from(edge, last)
        connect(_decide(edge, "exception"), onward, is_branch=True)
        for other in usual:
            lead_from(other, onward)
    else:
        _skip(_decide(edge, "exception"))
        if has_flows:
            cause = f"the flows of the handler '{handler.name}' cannot replace the branches of a decision"
            findings.unsupported(Rule.UNSUPPORTED, edge.flow, cause, "protect a step before the decision")
        elif len(handler.incoming) > 1:
            cause = f"'{handler.name}' handles an exception and has another way in, but would run only once"
            remedy = "give each handler a step of its own, which may call the same activity"
            findings.unsupported(Rule.UNSUPPORTED, edge.flow, cause, remedy)
    text = f"An exception comes after '{protected.name}' has run. Then '{handler.name}' runs, and {then}."
    findings.reading(edge.flow, "exception", text)


def _interruption(
    edge: Edge, name: str, scope: Step, is_reached: bool, findings: Findings
) -> tuple[Step, Edge] | None:
    """The step at which it is settled, and the edge that stops the region."""
    flow, source = edge.flow, edge.source
    assert flow is not None
    is_event = not edge.is_branch and (not is_reached or bool(traits.values(flow.traits, traits.EVENT)))
    members = {step for step in scope.steps if name in step.regions and not step.is_helper}
    can_end = any(_is_way_out(step, members) for step in members - {source})
    what = f"The interruption that leads to '{label(edge.target.element)}'"
    for holder in (step for step in scope.steps if name not in step.regions):
        if any(name in step.regions for step in holder.inside()):
            cause = f"t{what[1:]} is outside '{holder.name}', and cannot stop the steps inside it"
            remedy = f"put all of '{holder.name}' in the region, or the interrupting step inside it"
            findings.unsupported(Rule.UNSUPPORTED, flow, cause, remedy)
    usual = (e for e in source.drawn if not e.interrupts)
    is_chosen = len(source.branches) > 1 if edge.is_branch else any(not e.carries_object for e in usual)
    if not (is_chosen or is_conditional(flow) or (is_event and can_end)):
        why = ", since its region has no other way out" if is_event else ""
        findings.reading(flow, "interruption", f"{what} is certain{why}. All the region's steps still count.")
        return None
    text = f"{what} comes after the region's steps have run, and stops what would follow them."
    text += " It happens at most once each time that the region is entered."
    findings.reading(flow, "interruption", text)
    if edge.is_branch:
        cut = helper(source, "merge", "interruption at")
        stopping = connect(cut, edge.target)
        lead_to(edge, cut)
    elif is_event and source.kind in ACTIONS and source.outgoing == [edge]:
        # The event is received only if it comes.
        cut = helper(source, "decision", "interruption at")
        cut.purpose = "interruption"
        for other in list(source.incoming):
            lead_to(other, cut)
        scope.starts = [cut if step is source else step for step in scope.starts]
        stopping = connect(cut, source, flow, is_branch=True)
        source.traits = tuple(t for t in source.traits if t != f"{traits.REGION}={name}")
        _skip(cut)
    else:
        cut, stopping = _decide(edge, "interruption"), edge
        _skip(cut)
    return cut, stopping


def usual_steps(scope: Step, avoiding: Container[Step] = ()) -> Container[Step]:
    """Those that a run can reach if no event interrupts it."""

    def onward(step: Step) -> list[Step]:
        return [edge.target for edge in step.outgoing if edge.target not in avoiding]

    starts = [step for step in scope.starts if not step.region and step not in avoiding]
    events = [step for step in starts[1:] if step.regions and step.kind != "initial"]
    return reachable([step for step in starts if step not in events], onward)


def _is_way_out(step: Step, members: Container[Step]) -> bool:
    return not step.drawn or any(edge.target not in members for edge in step.drawn if not edge.interrupts)


def add_gates(scope: Step, regions: dict[str, Region]) -> None:
    """Holds up each usual way out of a region, so that an interruption can still stop it."""
    for name, region in regions.items():
        skipped = {edge.target for cut in region.cuts for edge in cut.outgoing if not edge.stops}
        inside = [s for s in scope.steps if name in s.regions and s not in skipped and s.kind not in ENDS]
        region.members.update(inside)
        for step in (step for step in inside if step not in region.cuts):
            leaving = [edge for edge in step.outgoing if edge.target not in region.members]
            # A handler with no flows of its own is part of the step that it protects.
            leaving = [edge for edge in leaving if not edge.is_handler or edge.target.outgoing]
            for edge in leaving if step.outgoing else [None]:
                gate = helper(step, "merge", "out of region at")
                gate.region = region
                region.gates.add(gate)
                for other in (o for o in regions.values() if o is not region and step in o.members):
                    other.members.add(gate)
                if edge is None:
                    connect(step, gate)
                else:
                    onward = replace(edge, source=gate, is_branch=False, stops=None)
                    gate.outgoing.append(onward)
                    edge.target.incoming.append(onward)
                    lead_to(edge, gate)
