"""Says where the count of a loop starts again, if the loop can be left by more than its last round."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from mbse_hra.analyses.procedures.interruptions import usual_steps
from mbse_hra.analyses.procedures.ordering import Ordering
from mbse_hra.analyses.procedures.steps import Edge, Step
from mbse_hra.foundation.graphs import reachable


def add_resets(scope: Step, ordering: Ordering) -> None:
    """A branch out of a loop ends it only if no parallel branch of the round is still under way."""
    waiting: dict[Step, set[Edge]] = defaultdict(set)
    for step, _, tokens in ordering.firings:
        if step.branches:
            waiting[step].update(tokens, (edge for edge in step.outgoing if not edge.is_branch))
    is_interrupted = any(step.region for step in scope.steps)
    for counter in (step for step in scope.steps if step.body and step in waiting):
        body = {*counter.body}
        gates = (step for step in scope.steps if step.region and step in step.region.gates)
        body.update([gate for gate in gates if any(edge.source in body for edge in gate.incoming)])
        idle = [s for s in waiting if not any(_goes_on(edge, body, ordering) for edge in waiting[s])]
        leaving = [edge for step in waiting if step in body for edge in step.branches if _leaves(edge, body)]
        found = [edge for edge in leaving if edge.source in idle or edge.source is counter]
        if is_interrupted or len(found) < len(leaving):
            # It can die out unseen, so the decisions of the loops around it start its count again.
            after = reachable([counter], lambda step: (edge.target for edge in step.outgoing))
            before = reachable([counter], lambda step: (edge.source for edge in step.incoming))
            around = (step for step in idle if step in after and step in before and step not in body)
            found += (edge for step in around for edge in step.branches)
        found += _restarts(scope, body) if is_interrupted else ()
        for edge in found:
            edge.resets += (counter,)


def _restarts(scope: Step, body: set[Step]) -> Iterator[Edge]:
    """The interruptions that lead back to before the loop, and not into the round under way."""
    before = usual_steps(scope, body)
    for edge in (edge for step in scope.steps if step not in body for edge in step.branches if edge.stops):
        ahead = reachable([edge.target], lambda s: () if s in body else (e.target for e in s.outgoing))
        entries = [e.source for step in ahead if step in body for e in step.incoming if e.source in ahead]
        is_inside = edge.stops and not edge.stops.members.isdisjoint(body)
        if is_inside and edge.target not in body and all(s in before or s in body for s in entries):
            yield edge


def _leaves(edge: Edge, body: set[Step]) -> bool:
    is_gate = edge.target.region and edge.target in edge.target.region.gates
    ways = edge.target.outgoing if is_gate else [edge]
    return edge.source in body and all(way.target not in body for way in ways)


def _goes_on(token: Edge, body: set[Step], ordering: Ordering) -> bool:
    return token.source in body and not _leaves(token, body) and ordering.starts(token)
