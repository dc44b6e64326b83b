"""Plays the tokens of one activity, so that steps in parallel come to run one after another.

That changes no result as long as those steps do not affect each other, which ``parallel_to`` lets a caller
check. It keeps a fork from multiplying the states.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Container, Iterable
from typing import NamedTuple

from mbse_hra.analyses.procedures.search import Search
from mbse_hra.analyses.procedures.steps import ACTIONS, DECISIONS, ENDS, Edge, Findings, Region, Step
from mbse_hra.foundation import traits
from mbse_hra.foundation.caps import PROCEDURE_STEPS
from mbse_hra.foundation.graphs import reachable
from mbse_hra.foundation.rule_ids import Rule

Marking = frozenset[Edge]

FINISHED = -1


class Firing(NamedTuple):
    """A step that runs, and for each of its branches, or else once, the firing that follows."""

    step: Step
    following: list[int]
    waiting: Marking
    """The tokens elsewhere."""


class Ordering:
    """``firings[0]`` is the first, unless there is none."""

    def __init__(self, scope: Step, findings: Findings) -> None:
        self._scope, self._findings = scope, findings
        self.start = [Edge(scope, step) for step in scope.starts]
        handed = Search(scope).handed_back()
        self._rank, self._back, self._depth = _ranks(self.start, handed)
        self._inputs: dict[Step, list[Edge]] = defaultdict(list)
        for edge in (*self.start, *(edge for step in self._rank for edge in step.outgoing)):
            self._inputs[edge.target].append(edge)
        self._events = [event for start in self.start if start.target.regions and (event := _event(start))]
        self._has_end = any(step.kind in ENDS and not step.implied for step in scope.steps)
        self._ended: Edge | None = None
        self._reach: dict[tuple[Step, bool], Collection[Step]] = {}
        self._lenient = {step for step in self._rank if step.has(traits.SPECIFIED)}
        """The steps that go on with the flows that have arrived, once no more can."""
        optional = (step for step in self._rank if step.purpose == "optional")
        self._optional = {later for step in optional for later in self._reached(step, False)}
        """The steps after a guarded flow from a fork."""
        self._fed: dict[Step, set[Marking]] = defaultdict(set)
        self._waiting: dict[Step, None] = {}
        self._stops: dict[Step, None] = {}
        self.firings: list[Firing] = []
        count = -1
        while count < (count := len(self._lenient)):
            self._fed, self._waiting, self.firings, self._stops = defaultdict(set), {}, [], {}
            self._play()
            self._free_starved()
        self._report_unreachable()
        self._report_stops()
        self._report_partly_fed()
        self._report_lost_loops(handed)

    def _report_lost_loops(self, handed: set[Edge]) -> None:
        """Warns where a path has no way on but an object flow back."""
        for step in self._rank:
            for edge in step.outgoing:
                if edge in handed and (edge.is_branch or handed.issuperset(step.outgoing)):
                    cause = f"the object flow from {step.title} back to {edge.target.title} does not start it"
                    cause += " again, so that path ends there with no further round; the figure can be wrong"
                    remedy = "if the work is repeated, lead a control flow back to a merge before it"
                    self._findings.warning(Rule.DEAD_END, step.element, cause, remedy)

    def _report_unreachable(self) -> None:
        fired = {firing.step for firing in self.firings}
        for step in self._scope.steps:
            if step in fired or step.kind not in (*ACTIONS, *DECISIONS) or step.implied:
                continue
            cause = f"no path leads to '{step.name}' from the start of '{self._scope.name}'"
            remedy = "draw a flow to it, or remove it"
            if step in self._rank:
                cause = f"no run of '{self._scope.name}' gets as far as '{step.name}', so it does not count"
                remedy = "look for a join or a step before it that waits for a flow that never comes"
            self._findings.warning(Rule.UNREACHABLE_STEP, step.element, cause, remedy)

    def _play(self) -> None:
        numbers: dict[Marking, int] = {}
        pending: list[tuple[Firing, Marking]] = []
        tokens = 0

        def number(marking: Marking, last: Step | None) -> int:
            if marking not in numbers:
                step = self._next(marking) or self._finish(marking, last)
                if step is None:
                    return FINISHED
                numbers[marking] = len(self.firings)
                self.firings.append(Firing(step, [], marking.difference(self._inputs[step])))
                pending.append((self.firings[-1], marking))
            return numbers[marking]

        number(frozenset(self.start), None)
        while pending:
            (step, following, waiting), marking = pending.pop()
            tokens += len(marking)
            PROCEDURE_STEPS.check(
                len(self.firings) + tokens // 20, self._scope.element.location, f"'{self._scope.name}'"
            )
            self._consume(step, marking - waiting)
            always = [edge for edge in step.outgoing if not edge.is_branch]
            for taken in [[branch] for branch in step.branches] or [[]]:
                following.append(number(self._produce(waiting, [*always, *taken]), step))

    def _next(self, marking: Marking) -> Step | None:
        """The earliest step that can run, but one that lacks some input waits for all that can still come."""
        arrived = Counter(edge.target for edge in marking)
        ordered = {edge.target for edge in marking if not edge.carries_object}
        ready = [
            step
            for step, count in arrived.items()
            if step.kind != "final"
            and (step.kind != "join" or count == len(step.incoming) or step in self._lenient)
            and (
                step in ordered
                or step.kind not in (*ACTIONS, *DECISIONS)
                or step in self._lenient
                or self._by_objects(step)
            )
        ]

        def turn(step: Step) -> tuple[bool, int, int]:
            """The parallel branches of a round run before a decision can start the next."""
            loops = self._depth[step] if step.branches else 0
            return arrived[step] < len(self._inputs[step]), loops, self._rank[step]

        cuts = [step for step in ready if step.region and step.region.gates and step in step.region.cuts]
        chosen = min((step for step in ready if step not in cuts), key=turn, default=None)
        if chosen is None:
            # An event that nothing leads to interrupts only a region that has been entered.
            return min((step for step in cuts if step.incoming), key=turn, default=None)
        while arrived[chosen] < len(self._inputs[chosen]) and not chosen.region:
            # A loop's test is put off, but not for a step that waits for what comes out of the loop.
            tests = (s for s in ready if s.branches and s not in cuts and self._precedes(s, chosen))
            if (test := min(tests, key=turn, default=None)) is None:
                break
            chosen = test
        entered: list[Region] = []
        while (region := chosen.region) and region not in entered:
            entered.append(region)
            inner = [step for step in ready if step in region.members and step not in region.cuts]
            # The event of a region inside it comes only by that region's own gates.
            inner = [step for step in inner if step.incoming or step not in cuts]
            chosen = min(inner or [step for step in cuts if step.region is region] or [chosen], key=turn)
        while len(ready) > 1 and (depth := self._depth[chosen]) and chosen.branches and not chosen.region:
            # What the next round would start again has to run first, and an inner loop to its end.
            later = self._reached(chosen, False)
            others = (s for s in ready if s in ordered and s not in cuts and s not in later)
            overdue = [
                s
                for s in others
                if (not s.branches or self._depth[s] > depth)
                and self._restarts(chosen, s)
                and not self._awaits(s, ready, arrived[s])
            ]
            if not overdue:
                break
            chosen = min(overdue, key=turn)
        if (chosen in self._lenient or self._optional) and arrived[chosen] < len(self._inputs[chosen]):
            # A join further up that is stuck as well goes on first.
            stuck = (s for s in ordered if s.kind == "join" and s not in ready and self._feeds(s, chosen))
            stuck = (s for s in stuck if chosen in self._lenient or s in self._optional)
            if joins := [s for s in stuck if not self._awaits(s, ready, arrived[s])]:
                self._lenient.add(chosen := min(joins, key=self._rank.__getitem__))
        return chosen

    def _awaits(self, step: Step, ready: list[Step], arrived: int) -> bool:
        """Whether one of its inputs can still come in this round."""
        others = (other for other in ready if other is not step and other.incoming)
        return arrived < len(self._inputs[step]) and any(step in self._reached(s, False) for s in others)

    def _restarts(self, decision: Step, step: Step) -> bool:
        """Whether it can lead to the step, with no further decision and nothing that waits for the step."""
        waiting = self._reached(step, False)

        def onward(each: Step) -> Iterable[Step]:
            is_stop = each is not decision and (len(each.branches) > 1 or each in waiting)
            return () if is_stop else (edge.target for edge in each.outgoing)

        return step in reachable([decision], onward)

    def _feeds(self, step: Step, other: Step) -> bool:
        return other in self._reached(step, self._depth[step] > self._depth[other])

    def _precedes(self, step: Step, other: Step) -> bool:
        return other in self._reached(step, True) and step not in self._reached(other, True)

    def _reached(self, start: Step, looping: bool) -> Collection[Step]:
        if (start, looping) not in self._reach:
            self._reach[start, looping] = reachable(
                [start], lambda step: (e.target for e in step.outgoing if looping or e not in self._back)
            )
        return self._reach[start, looping]

    def starts(self, token: Edge) -> bool:
        """Whether it can set its target going, and is not only one of its inputs."""
        is_step = token.target.kind in (*ACTIONS, *DECISIONS)
        return not (token.carries_object and is_step) or self._by_objects(token.target)

    def _starts_loop(self, token: Edge) -> bool:
        return self.starts(token) and not self._back.isdisjoint(self._inputs[token.target])

    def _by_objects(self, step: Step) -> bool:
        return all(edge.carries_object or edge in self._back for edge in self._inputs[step])

    def _consume(self, step: Step, tokens: Marking) -> None:
        by_objects = self._by_objects(step)
        needed = frozenset(edge for edge in tokens if by_objects or not edge.carries_object)
        if step.kind in ACTIONS:
            self._fed[step].add(needed)
        elif len(needed) > 1 and step.kind in ("merge", *DECISIONS) and not _stands_for_join(step):
            cause = f"parallel branches meet at {step.title}"
            how = "is read as a join, and what follows runs once"
            remedy = "draw a join if that is meant, or else what follows on each branch"
            self._findings.slip(Rule.AMBIGUOUS, step.element, "merge_after_fork", cause, how, remedy)

    def _produce(self, waiting: Marking, edges: list[Edge]) -> Marking:
        for region in filter(None, (edge.stops for edge in edges)):
            stopped = region.members | region.gates
            waiting = frozenset(edge for edge in waiting if edge.target not in stopped)
        for at, edge in enumerate(edges):
            if edge.target.kind == "final":
                # Which final node a run has reached makes no difference.
                edges[at] = self._ended = self._ended or edge
            elif edge in waiting and not (edge.carries_object or edge.target.region):
                cause = f"a loop starts '{edge.target.name}' again before it has run"
                remedy = "join the parallel branches before looping back"
                self._findings.unsupported(Rule.UNSUPPORTED, edge.target.element, cause, remedy)
            elif edge in waiting and edge.carries_object and self._starts_loop(edge):
                cause = f"an object flow can start the loop at {edge.target.title} again before it has run"
                cause += ", so it runs for only some of the outer rounds and the figure can be too low"
                remedy = "join the parallel branches before looping back"
                self._findings.warning(Rule.AMBIGUOUS, edge.target.element, cause, remedy)
        marking = waiting.union(edges)
        return marking.union(
            start
            for start, region, chain in self._events
            if any(region.is_entered(edge) and edge.target not in chain for edge in edges)
            and not any(edge.target in chain for edge in marking)
        )

    def _finish(self, marking: Marking, last: Step | None) -> Step | None:
        """Where no step is ready: a join that would wait for ever, and so goes on, or None at the end."""
        self._waiting.update((edge.target, None) for edge in marking if edge.target.kind != "final")
        if any(edge.target.kind == "final" for edge in marking):
            joins = (e.target for e in marking if e.target.kind == "join" and not e.carries_object)
            for join in sorted(joins, key=self._rank.__getitem__):
                if any(step.kind in ACTIONS for step in self._reached(join, True)):
                    cause = f"a run can reach a final node while {join.title} still waits"
                    how = "ends there, and what follows the join does not run"
                    remedy = "end the other branch at a flow final if it should"
                    self._findings.slip(
                        Rule.DEAD_END, join.element, "join_after_decision", cause, how, remedy
                    )
            return None
        # An object is often offered to a join on each branch of a decision, and all but one keep waiting.
        ended = last is not None and last.kind in (*ENDS, "object_node")
        stuck = {e.target for e in marking if e.target.kind == "join" and not (ended and e.carries_object)}
        if stuck:
            self._lenient.add(join := min(stuck, key=self._rank.__getitem__))
            return join
        if last and not (ended or last.implied) and self._has_end:
            self._stops[last] = None
        return None

    def _free_starved(self) -> None:
        """A step that a token reaches but that never runs would drop all that follows it."""
        fired = {firing.step for firing in self.firings}
        starved = [step for step in self._waiting if step not in fired and not step.region]
        for step in sorted(starved, key=self._rank.__getitem__)[:1]:
            if self._findings.is_screening:
                self._lenient.add(step)
            elif step.kind == "join":
                cause = f"the join '{step.name}' never gets all its flows, so what follows it never runs"
                remedy = "use a merge where only one branch arrives"
                self._findings.warning(Rule.DEAD_END, step.element, cause, remedy)

    def _report_stops(self) -> None:
        for step in sorted(self._lenient, key=self._rank.__getitem__):
            if not step.has(traits.SPECIFIED):
                cause = f"on some paths a flow never arrives at {step.title}"
                how, remedy = "goes on with those that do", "use a merge where only one branch arrives"
                self._findings.slip(Rule.DEAD_END, step.element, "join_after_decision", cause, how, remedy)
        for last in () if self._findings.is_screening else self._stops:
            if not any(e.is_handler for e in last.incoming):
                cause = f"the procedure can stop at '{last.name}', which is not an end"
                self._findings.warning(Rule.DEAD_END, last.element, cause, "draw a flow on from it")

    def _report_partly_fed(self) -> None:
        for step, fed in self._fed.items():
            joined = [tokens for tokens in fed if len(tokens) > 1]
            if any(some < tokens for tokens in joined for some in fed):
                cause = f"'{step.name}' waits for several flows, but on some paths only some of them arrive"
                how, remedy = "runs once with those that do", "draw the join and the merge before it"
                self._findings.slip(Rule.AMBIGUOUS, step.element, "join_after_decision", cause, how, remedy)

    def parallel_to(self, firing: Firing) -> set[Step]:
        """The steps that could run before this one has."""

        def waits(step: Step) -> bool:
            """A region's gates wait for its interruptions, and those for its steps."""
            if not (region := step.region) or not region.gates:
                return False
            if step in region.gates:
                return firing.step.region is region
            return not step.incoming or firing.step in region.members

        reached, found = {edge for edge in firing.waiting if not waits(edge.target)}, set()
        pending = list(reached)
        while pending:
            step = pending.pop().target
            inputs = [edge for edge in self._inputs[step] if edge not in self._back]
            # A merge that the step itself leads to waits for it.
            is_free = step.kind == "merge" and step not in self._reached(firing.step, False)
            is_joined = step.kind == "merge" and not is_free
            if step not in found and not is_joined and (is_free or reached.issuperset(inputs)):
                found.add(step)
                cuts = step.region.cuts if step.region and step in step.region.gates else ()
                onward = [edge for each in (step, *cuts) for edge in each.outgoing]
                reached.update(onward)
                pending += onward
        return found - {firing.step}


def _event(start: Edge) -> tuple[Edge, Region, Container[Step]] | None:
    """If it leads only to an interruption, with the steps up to that. Each entry to the region allows one."""
    chain = reachable([start.target], lambda step: () if step.region else (e.target for e in step.outgoing))
    region = next((step.region for step in chain if step.region and step.purpose == "interruption"), None)
    is_event = region and start.target.kind != "initial" and region.members.issuperset(chain)
    return (start, region, chain) if region and is_event else None


def _stands_for_join(step: Step) -> bool:
    """Object flows into a decision bring what it decides on."""
    return step.implied or (step.kind in DECISIONS and all(edge.carries_object for edge in step.incoming))


def _ranks(start: list[Edge], handed: set[Edge]) -> tuple[dict[Step, int], set[Edge], Counter[Step]]:
    """The reachable steps, a loop before what follows it; the edges that close loops; each step's depth."""
    order, back = _search(start, Counter(), handed)
    depth: Counter[Step] = Counter()
    latches = defaultdict(list)
    for edge in back:
        latches[edge.target].append(edge.source)
    rank = {step: at for at, step in enumerate(order)}
    for head, pending in latches.items():
        body = {head}
        while pending:
            step = pending.pop()
            if step not in body and rank.get(step, -1) > rank[head]:
                body.add(step)
                pending += [edge.source for edge in step.incoming]
        depth.update(body)
    order, back = _search(start, depth, handed)
    return {step: at for at, step in enumerate(order)}, back, depth


def _search(start: list[Edge], depth: Counter[Step], handed: set[Edge]) -> tuple[list[Step], set[Edge]]:
    """Reverse postorder. The way out of a loop is followed first, and so is placed last."""

    def ways(edges: Iterable[Edge]) -> list[Edge]:
        return sorted(edges, key=lambda edge: -depth[edge.target])

    finished: list[Step] = []
    back: set[Edge] = set()
    is_open: dict[Step, bool] = {}
    stack: list[tuple[Step | None, list[Edge]]] = [(None, ways(start))]
    while stack:
        step, edges = stack[-1]
        if not edges:
            stack.pop()
            if step is not None:
                is_open[step] = False
                finished.append(step)
        elif (edge := edges.pop()) in handed or (edge.source.rounds and edge is edge.source.outgoing[0]):
            # Wherever else a counted loop can be entered, its counter is what closes it.
            back.add(edge)
        elif edge.target not in is_open:
            is_open[edge.target] = True
            stack.append((edge.target, ways(edge.target.outgoing)))
        elif is_open[edge.target]:
            back.add(edge)
    return finished[::-1], back
