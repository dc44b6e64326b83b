"""Warns of the interruptions, exception handlers and guarded fork flows that are only approximated."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Container, Mapping

from mbse_hra.analyses.procedures.steps import Edge, Findings, Region, Step
from mbse_hra.foundation import traits
from mbse_hra.foundation.graphs import reachable, strong_components
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.navigation import label


def warn_of_entangled(scope: Step, regions: Mapping[str, Region], findings: Findings) -> None:
    """Call it while the loops are still as they are drawn."""
    optional = [step for step in scope.steps if step.purpose == "optional"]
    handlers = [edge for step in scope.steps for edge in step.outgoing if edge.is_handler]
    if not (optional or handlers or regions):
        return
    groups = [
        ("interruption", edge, {cut, edge.target, *(step for step in scope.steps if name in step.regions)})
        for name, region in regions.items()
        for cut in region.cuts
        for edge in cut.outgoing
        if edge.stops
    ]
    by_flow = {edge.flow: step for step in scope.steps for edge in step.drawn if edge.is_handler}
    groups += [("exception", edge, {by_flow[edge.flow], edge.target}) for edge in handlers]
    uses = Counter(step for _, _, steps in groups for step in steps)
    component = strong_components({step: [edge.target for edge in step.outgoing] for step in scope.steps})
    looping = {s for s in scope.steps if any(component[e.target] is component[s] for e in s.outgoing)}
    for kind, edge, steps in groups:
        ahead = _ahead(edge)
        leads_back = any(step in ahead and step not in (edge.source, edge.target) for step in steps)
        if other := "a loop" if leads_back else _met(scope, steps, looping, uses):
            _warn(kind, edge, other, findings)
    for decision in optional:
        fork = decision.incoming[0].source
        ways = [set(_ahead(edge)) for edge in fork.outgoing]
        parallel = set.union(*ways) - set.intersection(*ways) if len(ways) > 1 else set()
        if any(step in looping or step.has(traits.LOOP) for step in (fork, *parallel)):
            _warn("guarded flow from a fork", decision.branches[0], "a loop", findings)
        elif any(step.inside_of != fork.inside_of for step in parallel):
            _warn("guarded flow from a fork", decision.branches[0], "a flow across a border", findings)


def _ahead(edge: Edge) -> Collection[Step]:
    return reachable([edge.target], lambda step: (each.target for each in step.outgoing))


def _warn(kind: str, edge: Edge, other: str, findings: Findings) -> None:
    flow = next(each.flow for each in (edge, *edge.source.incoming) if each.flow)
    cause = f"the {kind} that leads to '{label(flow.targets[0] if flow.targets else flow)}'"
    cause += f" is combined with {other}, so the figure is only an approximation"
    remedy = "draw it as a decision with a probability, which is solved exactly"
    findings.reading(flow, "approximation", f"T{cause[1:]}. To be sure, {remedy}.")
    findings.warning(Rule.AMBIGUOUS, flow, cause, remedy)


def _met(scope: Step, steps: Collection[Step], looping: Container[Step], uses: Counter[Step]) -> str:
    if any(step in looping for step in steps):
        return "a loop"
    opened = {element for step in scope.steps for element in step.inside_of}
    if any(step.inside_of or step.element in opened for step in steps):
        return "a flow across a border"
    if any(uses[step] > 1 for step in steps):
        return "another interruption or handler"
    return "a guarded flow from a fork" if any(step.purpose == "optional" for step in steps) else ""
