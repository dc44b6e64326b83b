"""Joins a procedure's steps by its flows, also those that cross a border or lack an end."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from mbse_hra.analyses.procedures.labels import may_be_answer
from mbse_hra.analyses.procedures.steps import ACTIONS, DECISIONS, ENDS, Findings, Step, added, connect
from mbse_hra.foundation import traits
from mbse_hra.foundation.graphs import reachable
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Action, Chance, Element, Flow, Node
from mbse_hra.model.navigation import label, owners


class _Link(NamedTuple):
    source: Step
    target: Step | None
    flow: Flow


def add_flows(flows: Mapping[Step, list[Flow]], findings: Findings) -> None:
    """``flows`` has each sub-model, owners first, with the flows that it holds."""
    ends = _Ends(flows, findings)
    links = [link for scope, held in flows.items() for flow in held if (link := ends.of(flow, scope))]
    left = _left_by_choice(links)
    crossed = dict.fromkeys(left)
    for source, target, flow in links:
        if target and source.owner is not target.owner:
            between = {*source.owners()} ^ {*target.owners()}
            crossed.update(dict.fromkeys(scope for scope in between if not scope.has(traits.LOOP)))
            names = f"The flow from '{label(source.element)}' to '{label(target.element)}' crosses a border"
            how = "the steps on both sides are read as one flowchart"
            if any(flow in left.get(scope, ()) for scope in between):
                if _handles(flow) and not any(link.source is target for link in links):
                    continue
                how = "a run that takes it leaves the loop at once"
            elif any(scope.has(traits.LOOP) for scope in set(source.owners()) & between):
                how = "it leaves the loop after its last round"
            elif any(scope.has(traits.LOOP) for scope in between):
                how = "it enters the loop before its first round, and all the loop's first steps start"
            findings.reading(flow, "crossing", f"{names}, so {how}.")
    for source, _, flow in links:
        if _handles(flow) and source in crossed and _outward(source, links):
            cause = f"'{source.name}' has an exception handler, and a flow that leads out across its border"
            remedy = "draw that flow from the node itself, or protect a step inside it"
            findings.unsupported(Rule.UNSUPPORTED, flow, cause, remedy)
    crossing = {scope: {link.flow for link in _outward(scope, links)} for scope in left}
    opened = {scope: _open(scope) for scope in reversed(list(flows)) if scope in crossed}
    leaving: dict[Step, list[tuple[Step, Flow | None]]] = defaultdict(list)
    for link in links:
        if link.source in opened and link.target and link.target not in opened[link.source].inner:
            link = link._replace(source=opened[link.source].end)
        for scope in filter(left.__contains__, opened):
            inner, end, entered = opened[scope]
            is_inside = link.source in inner or scope.element in link.source.inside_of
            if link.target in inner and not (is_inside or link.source is scope):
                entered.append(link.target)
                link = link._replace(target=scope)
            elif link.flow in crossing[scope] and link.flow not in left[scope]:
                for source, target, _ in _side_by_side(_Link(link.source, end, link.flow)):
                    leaving[source].append((target, None))
                link = link._replace(source=end)
        for source, target, drawn in _side_by_side(link):
            leaving[source].append((target, drawn))
    for source, targets in leaving.items():
        _connect(source, targets)
    for scope, each in opened.items():
        _close(scope, each)
        scope.round_end = each.end if scope in left else None
    for scope in flows:
        if not any(step.outgoing for step in scope.steps):
            for before, after in pairwise(step for step in scope.steps if step.kind in ACTIONS):
                connect(before, after)


def _outward(scope: Step, links: list[_Link]) -> list[_Link]:
    """The flows from inside it to a node outside."""
    found = (link for link in links if scope in link.source.owners())
    return [k for k in found if k.target and scope not in k.target.owners()]


def _left_by_choice(links: list[_Link]) -> dict[Step, set[Flow]]:
    """The loop nodes that only some rounds leave by a flow, each with those flows."""
    crossing = (link for link in links if link.target and link.source.owner is not link.target.owner)
    loops = [s for link in crossing for s in link.source.owners() if s.has(traits.LOOP)]
    if not loops:
        return {}
    before: dict[Step | None, list[Step]] = defaultdict(list)
    ways = Counter(link.source for link in links)
    for link in links:
        before[link.target].append(link.source)

    def is_choice(link: _Link) -> bool:
        is_aside = any(traits.values(link.flow.traits, word) for word in (traits.HANDLER, traits.INTERRUPTS))
        is_branch = link.source.kind in DECISIONS or is_conditional(link.flow)
        return is_aside or (is_branch and ways[link.source] > 1)

    def can_be_missed(link: _Link, scope: Step) -> bool:
        earlier = reachable([link.source], lambda step: (s for s in before[step] if scope in s.owners()))
        # A step with a handler, or a guarded flow beside it, can also go on without that.
        choices = {k.source for k in links if k.source in earlier and is_choice(k)} - {link.source}
        return any(k.source in choices and k.target not in earlier for k in links) or any(
            is_choice(k) and k.target in earlier and ways[k.source] == 1 for k in links
        )

    found, handlers = {}, {link.target for link in links if _handles(link.flow)}
    for scope in dict.fromkeys(loops):
        outward = _outward(scope, links)
        chosen = [link for link in outward if is_choice(link)]
        others = [link for link in outward if not is_choice(link) and can_be_missed(link, scope)]
        has_end = any(s.kind in (*ACTIONS, *ENDS) and not (ways[s] or s in handlers) for s in scope.steps)
        # If there is no other end to a round, the one step that leads out is that.
        if has_end or len({link.source for link in others}) > 1:
            chosen += others
        if chosen:
            found[scope] = {link.flow for link in chosen}
    return found


class _Ends:
    def __init__(self, flows: Mapping[Step, list[Flow]], findings: Findings) -> None:
        self._findings = findings
        self._steps: dict[Element, list[Step]] = defaultdict(list)
        for step in (step for scope in flows for step in scope.steps):
            self._steps[step.element].append(step)

    def of(self, flow: Flow, scope: Step) -> _Link | None:
        """The steps that a flow puts in order, if it puts any."""
        findings = self._findings
        if len(flow.sources) == len(flow.targets) == 1:
            findings.need(flow)
        source, target = (
            self._step(ends[0], scope) if len(ends) == 1 else None for ends in (flow.sources, flow.targets)
        )
        is_whole = len(flow.sources) == len(flow.targets) == 1
        if is_whole and flow.carries_object and not is_conditional(flow):
            is_drawn = findings.is_screening or bool(source and source.owner and source.owner.traits)
            # A decision keeps its branches. Other object flows only put whole sub-models in order.
            if not (is_drawn and source and isinstance(source.element, Node) and source.kind in DECISIONS):
                return self._lifted(source, target, flow, is_drawn)
        if source and target and (target in source.owners() or source in target.owners()):
            is_out = target in source.owners()
            inner, outer = (source, target) if is_out else (target, source)
            how = "ends" if is_out else "starts"
            text = f"A flow joins '{inner.name}' to the border of '{outer.name}', so a path {how} there."
            findings.reading(flow, "crossing", text)
            return _Link(source, None, flow) if is_out else None
        if source and target:
            is_inner = source is target and flow.sources[0] is not flow.targets[0]
            return None if is_inner else _Link(source, target, flow)
        if known := source or target:
            way = "from" if source else "to"
            cause = f"a flow {way} '{label(known.element)}' has its other end outside the activity, or none"
            how = "ends there" if source else "is passed over"
            findings.slip(Rule.INVALID_STRUCTURE, flow, "dangling_flow", cause, how, "connect it")
        return _Link(source, None, flow) if source else None

    def _step(self, end: Element, scope: Step) -> Step | None:
        """The nearest step that is the end, or that holds it and counts as one."""
        for holder in (end, *owners(end)):
            if found := self._steps.get(holder):
                around = {scope, *scope.owners()}
                step = max(found, key=lambda each: len(around.intersection(each.owners())))
                return step if holder is end or step not in around else None
        return None

    def _lifted(self, source: Step | None, target: Step | None, flow: Flow, inward: bool) -> _Link | None:
        if source is None or target is None:
            return None
        outer = {step.owner: step for step in (target, *target.owners())}
        first = next(step for step in (source, *source.owners()) if step.owner in outer)
        second = outer[first.owner]
        if first is second and (flow.sources[0] is not first.element or flow.targets[0] is not first.element):
            return None
        assert first.owner is not None
        is_held_outside = flow.owner in set(owners(first.owner.element))
        if inward or not is_held_outside:
            return _Link(first, second, flow)
        cause = f"the object flow from '{first.name}' to '{second.name}' is held outside '{first.owner.name}'"
        cause += ", so it is passed over: the steps run as if it were not drawn, and the figure can be wrong"
        remedy = f"move the flow into '{first.owner.name}', or draw a control flow"
        self._findings.warning(Rule.AMBIGUOUS, flow, cause, remedy)
        return None


class _Opened(NamedTuple):
    inner: dict[Step, None]
    end: Step
    entered: list[Step]
    """The steps of a loop that a flow from outside leads to."""


def _open(scope: Step) -> _Opened:
    """Makes a sub-model's steps its owner's. The sub-model itself becomes the fork that starts them."""
    assert scope.owner is not None
    inner, scope.steps, scope.kind = scope.steps, [], "fork"
    for step in inner:
        step.owner, step.name = scope.owner, f"{scope.name}::{step.name}"
        step.inside_of = (*step.inside_of, scope.element)
        step.traits += tuple(f"{traits.REGION}={region}" for region in scope.regions)
    at = scope.owner.steps.index(scope) + 1
    scope.owner.steps[at:at] = inner
    return _Opened(dict.fromkeys(inner), added(scope, "merge", "end of"), [])


def _close(scope: Step, opened: _Opened) -> None:
    first = [step for step in opened.inner if not step.incoming and (step.outgoing or step.kind in ACTIONS)]
    for step in opened.entered:
        if step not in reachable(first, lambda s: (e.target for e in s.outgoing if e.target in opened.inner)):
            first.append(step)
    last = [s for s in opened.inner if s.incoming or s.kind in ACTIONS]
    last = [step for step in last if all(edge.is_handler for edge in step.outgoing)]
    last = [step for step in last if not any(edge.is_handler for edge in step.incoming)]
    for step in opened.inner:
        if step.kind in ("initial", *ENDS):
            step.kind = "merge"
    # An event is armed by its region, also where the steps are entered across the border.
    is_loop = scope.has(traits.LOOP)
    for step in (s for s in first if is_loop or not any(edge.interrupts for edge in s.outgoing)):
        connect(scope, step)
    for step in last or ([] if opened.end.incoming else [scope]):
        connect(step, opened.end)
    scope.implied = True


def _side_by_side(link: _Link) -> list[tuple[Step, Step, Flow | None]]:
    """Only a loop's border is left to cross. A flow out of it ends the round, and goes on after the loop."""
    source, target, flow = link
    if target is None:
        return [(source, added(source, "flow_final", "end after"), flow)]
    outer = {step.owner: step for step in (target, *target.owners())}
    first = next(step for step in (source, *source.owners()) if step.owner in outer)
    second = outer[first.owner]
    if first is source:
        return [(source, second, flow)] if second is not source or target is source else []
    end = added(source, "flow_final", "end after")
    if second is first or second.kind in ENDS:
        return [(source, end, flow)]
    is_plain = source.kind not in DECISIONS and not (is_conditional(flow) or flow.traits or flow.name)
    return [(source, end, None if is_plain else flow), (first, second, flow if is_plain else None)]


def _handles(flow: Flow) -> bool:
    return bool(traits.values(flow.traits, traits.HANDLER))


def is_conditional(flow: Flow) -> bool:
    return bool(flow.guard or own(flow, Chance) or any(traits.values(flow.traits, traits.PROBABILITY)))


def _connect(source: Step, targets: list[tuple[Step, Flow | None]]) -> None:
    flows = []
    for target, flow in targets:
        if flow is None or _handles(flow) or is_event(flow, source):
            connect(source, target, flow)
        else:
            flows.append((target, flow))

    def conditional(flow: Flow) -> bool:
        return is_conditional(flow) or (len(flows) > 1 and may_be_answer(flow.name))

    if source.kind in DECISIONS:
        # An action that decides may still hand on an object, whatever it decides.
        always = isinstance(source.element, Action) and any(not flow.carries_object for _, flow in flows)
        for target, flow in flows:
            connect(source, target, flow, conditional(flow) or not (always and flow.carries_object))
        return
    guarded = [flow for _, flow in flows if conditional(flow)]
    is_fork = source.kind == "fork"
    if is_fork and not (len(guarded) > 1 and any(may_be_answer(f.guard or f.name) for f in guarded)):
        guarded = []
    deciding = source
    if guarded:
        deciding = added(source, "decision", "after")
        connect(source, deciding)
    by_control = not is_fork and any(not flow.carries_object for flow in guarded)
    for target, flow in flows:
        is_branch = bool(guarded) and (conditional(flow) or (by_control and not flow.carries_object))
        connect(deciding if is_branch else source, target, flow, is_branch)


def is_event(flow: Flow, source: Step) -> bool:
    """Whether a flow interrupts, and no decision says when."""
    return (
        bool(traits.values(flow.traits, traits.INTERRUPTS))
        and source.kind not in DECISIONS
        and (not flow.guard or bool(traits.values(flow.traits, traits.EVENT)))
    )
