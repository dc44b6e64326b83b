"""Finds the loops that are drawn, and makes those that only a count can end run that many times."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container
from typing import NamedTuple

from mbse_hra.analyses.procedures.branches import IN_BRANCHES, IN_LOOPS, open_cause, report_slips
from mbse_hra.analyses.procedures.interruptions import usual_steps
from mbse_hra.analyses.procedures.search import Search, drives
from mbse_hra.analyses.procedures.steps import (
    ACTIONS,
    DECISIONS,
    Edge,
    Findings,
    FoundLoop,
    Step,
    connect,
    helper,
    lead_from,
    lead_to,
)
from mbse_hra.foundation import traits
from mbse_hra.foundation.caps import LOOP_ROUNDS
from mbse_hra.foundation.graphs import reachable
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Criterion, Element, Flow, Node, Repetition
from mbse_hra.model.navigation import label


class _Loop(NamedTuple):
    head: Step
    back: list[Edge]
    body: set[Step]
    held: set[Step]
    """The body, and the other loops with its head that a round can take."""
    test: Step | None
    """The decision that ends it."""
    exits: list[Edge]
    """The branches that leave it for good, of the test and of other decisions."""


class Rounds:
    """A counted loop runs its whole body in each round, and then leaves by its test's way out."""

    def __init__(self, scope: Step, findings: Findings) -> None:
        self._scope, self._findings = scope, findings
        search = Search(scope)
        repeated = [
            step for step in search.order if step.has(traits.LOOP) and (step.round_end or not step.implied)
        ]
        self._used = {step.element for step in repeated}
        self._counted: dict[Step, list[_Loop]] = defaultdict(list)
        self._counters: list[Step] = []
        settled: set[Edge] = set()
        tried: set[Edge] = set()
        put_off: set[Edge] = set()
        while back := [edge for edge in search.back if edge not in settled]:
            head = max((edge.target for edge in back), key=search.rank.__getitem__)
            own_back = [edge for edge in search.back if edge.target is head]
            loop, is_last = self._innermost(head, own_back, settled, search)
            if late := _late_entries(loop, search, usual_steps(scope)) - tried:
                tried |= late
                put_off |= late
                search = Search(scope, put_off)
            elif counter := self._settle(loop, is_last, search):
                settled.update(counter.outgoing)
                search = Search(scope, put_off)
            else:
                settled.update(loop.back)
            if put_off and settled.issuperset(search.back):
                # A way in that was put off may lie on another loop.
                put_off, search = set(), Search(scope)
        for step in repeated:
            self._repeat(step)

    def _innermost(self, head: Step, back: list[Edge], done: set[Edge], search: Search) -> tuple[_Loop, bool]:
        def leading_to(steps: list[Step]) -> set[Step]:
            return set(reachable(steps, lambda step: search.before(step, head)))

        bodies = {edge: leading_to([edge.source]) for edge in back}
        whole = set().union(*bodies.values())
        escaping = leading_to([s for s in whole if any(e.target not in whole for e in s.branches)]) - {head}
        is_endless = not any(edge.target not in whole for step in whole for edge in step.branches)
        if is_endless and len(back) > 1 and any(map(_asks_about_flaws, whole)):
            # A check's way back does not use up the rounds that another flow has.
            counted = [e.source for e in back if e.flow and self._count(e.flow) and not e.is_branch]
            escaping = leading_to(counted) - {head}
        if is_endless and any(
            e.is_branch and not e.source.is_helper and self._count(e.source.element) for e in back
        ):
            # The decision has rounds of its own, inside a loop with no exit.
            escaping = leading_to([edge.source for edge in back if not edge.is_branch]) - {head}

        def exits(body: set[Step]) -> list[Edge]:
            ways = (e for s in sorted(body, key=search.rank.__getitem__) for e in s.branches)
            return [
                e for e in ways if e.target not in body and (e.target in escaping or e.target not in whole)
            ]

        tests = {e: self._test(e, body, exits(body)) for e, body in bodies.items() if e not in done}
        test = tests[min(tests, key=lambda edge: len(bodies[edge]))]
        together = [edge for edge in tests if tests[edge] is test]
        if test is None:
            together.sort(key=lambda edge: edge.is_branch)
        body = set().union(*(bodies[edge] for edge in together))
        out = set(exits(body))
        held = reachable(
            [head], lambda s: (e.target for e in s.outgoing if e.target in whole and e not in out)
        )
        return _Loop(head, together, body, {*body, *held}, test, exits(body)), len(together) == len(tests)

    def _test(self, back: Edge, body: set[Step], exits: list[Edge]) -> Step | None:
        """The one that has the count; or the one before all the work; or else the last."""
        head, is_counted = back.target, bool(back.flow and self._count(back.flow))
        exits = [edge for edge in exits if not _ends_one_branch(edge, head, body)]
        chancy = {e.source for e in exits if e.source.purpose and e.flow and (is_counted or e.source.is_open)}
        found = list(dict.fromkeys(edge.source for edge in exits if edge.source not in chancy))
        if stated := [step for step in found if not step.is_helper and self._count(step.element)]:
            return stated[-1]
        if len(found) < 2 or not found[-1].is_unanswered:
            return found[-1] if found else None
        ahead = reachable(
            [head], lambda s: () if s is found[0] else (e.target for e in s.outgoing if e.target in body)
        )
        return found[-1] if any(step.kind in ACTIONS for step in ahead) else found[0]

    def _count(self, holder: Element) -> int | None:
        stated = own(holder, Repetition)
        return stated.rounds if stated and holder not in self._used else None

    def _holders(self, loop: _Loop, is_last: bool) -> list[Element]:
        """What may have the count. The first is where it is asked for."""
        test, head = loop.test, loop.head
        found: list[Element] = [edge.flow for edge in loop.back if edge.flow]
        if test:
            found += (edge.flow for edge in test.branches if edge.flow and edge not in loop.exits)
            found[:0] = [] if test.is_helper else [test.element]
        if head.kind == "merge" and is_last and not head.implied:
            # A loop of SysML v2 is one declaration, of which the head has the annotations.
            is_one = any(e.location == head.element.location for e in found) and head.element.location
            found.insert(0 if is_one else len(found), head.element)
            # What is written inside its braces is on its body.
            firsts = (e.target for s in (head, test) if s and is_one for e in s.outgoing)
            bodies = (s for s in firsts if s in loop.body and s.kind in ACTIONS and not s.has(traits.LOOP))
            found += (step.element for step in bodies if not step.element.name)
        found = [h for h in found if not isinstance(h, Node) or h.kind in ("decision", "merge")]
        inner = (e.flow for s in self._scope.steps if s in loop.body for e in s.outgoing if e.flow)
        free = [holder for holder in found if holder not in self._used]
        return free or [next((flow for flow in inner if flow not in self._used), head.element)]

    def _settle(self, loop: _Loop, is_last: bool, search: Search) -> Step | None:
        """If the loop is now counted, gives the step after which its next round starts."""
        findings, test, holders = self._findings, loop.test, self._holders(loop, is_last)
        holder = next(filter(self._count, holders), holders[0])
        count = self._count(holder)
        self._used.add(holder)
        steps = [s for s in sorted(loop.body, key=search.rank.__getitem__) if s.kind in ACTIONS]
        shown = steps or [loop.head]
        names = ", ".join(f"'{step.name}'" for step in shown[:6]) + (", ..." if len(shown) > 6 else "")
        what = f"the loop through {names}"
        if not (test or count) and any(_needs_more(step, loop.body) for step in loop.body):
            findings.reading(holder, "loop", f"A join in {what} gets its other flows once, so it runs once.")
            return self._unroll(loop, 1, holder)
        is_open = not count and (test is None or test.is_unanswered)
        findings.loops.append(FoundLoop(test or loop.head, holder, steps, is_open))
        place = "the flow that leads back" if isinstance(holder, Flow) else f"'{label(holder)}'"
        place = test.title if test and holder is test.element and not test.implied else place
        remedy, assumed = f"give its number of rounds {IN_LOOPS} {place}", f"T{what[1:]} runs once."
        if count:
            self._check_count(loop, holder)
            findings.reading(holder, "loop", f"T{what[1:]} runs {_times(count)}, each time in full.")
        elif test is None:
            cause, remedy = f"{what} has no way out", f"{remedy}, or draw a branch that leads on"
            findings.question(Rule.ENDLESS_LOOP, holder, "loop", cause, remedy, assumed, shown[0].element)
            self._note_round_ends(loop, holder, is_counted=False)
        elif is_open:
            cause = f"{open_cause(test)}, and so how often {what} runs"
            remedy += f"; or give each branch's probability {IN_BRANCHES} its flow"
            remedy += "" if test.implied else "; or give the decision a Criterion"
            if not report_slips(test, findings):
                findings.question(Rule.MISSING_INPUT, holder, "loop", cause, remedy, assumed, test.element)
        else:
            return None
        return self._unroll(loop, count or 1, holder)

    def _check_count(self, loop: _Loop, holder: Element) -> None:
        self._findings.counted.add(holder)
        for other in self._counted[loop.head]:
            if loop.test and other.test and not (loop.test in other.body or other.test in loop.body):
                cause = f"{other.test.title} and {loop.test.title} both count the rounds of one loop"
                remedy = "merge the branches before one decision, or give probabilities"
                self._findings.unsupported(Rule.CONFLICTING_INPUTS, holder, cause, remedy)
        self._counted[loop.head].append(loop)
        usual = usual_steps(self._scope)
        if loop.head in usual and any(edge.source not in usual for edge in loop.head.incoming):
            cause = f"an interruption leads back to {loop.head.title}, where a counted loop starts"
            how, remedy = "starts that round again", "lead it to the round's end if the round should count"
            self._findings.slip(Rule.AMBIGUOUS, holder, "loop", cause, how, remedy)
        if (test := loop.test) is None:
            self._note_round_ends(loop, holder, is_counted=True)
            return
        report_slips(test, self._findings, is_answered=True)
        groups = ([e for e in test.branches if (e in loop.exits) == out] for out in (True, False))
        alone = [group[0] for group in groups if len(group) == 1]
        if test.chosen_by == "question" or test.reads_flaws or any(edge.chance for edge in alone):
            cause = f"the loop has a number of rounds, and '{test.name}' also says when it ends"
            remedy = "keep the rounds, or the probability or condition"
            stated = own(holder, Repetition)
            self._findings.error(
                Rule.CONFLICTING_INPUTS, holder, cause, remedy, stated.place("rounds") if stated else None
            )
            for edge in test.branches:
                edge.chance = None
        test.chosen_by = "shares"
        self._findings.decided.update(alone)

    def _note_round_ends(self, loop: _Loop, holder: Element, is_counted: bool) -> None:
        """For a loop with no exit, in which a flow back may be meant as an inner loop."""
        findings, ends = self._findings, " or ".join(dict.fromkeys(edge.source.title for edge in loop.back))
        if len(loop.back) > 1:
            findings.reading(holder, "loop", f"Each flow back from {ends} ends a round.")
        is_shared = sum(edge.source in loop.held for edge in loop.head.incoming) > 1
        if (
            is_counted
            and len(loop.back) > 1
            and any(edge.flow is holder and _asks_about_flaws(edge.source) for edge in loop.back)
        ):
            cause = f"the rounds are on a branch of {ends}, so its rework would use them up"
            remedy = "put a merge on that branch, and give the rounds on the flow from there"
            findings.unsupported(Rule.UNSUPPORTED, holder, cause, remedy)
        elif is_counted and is_shared and any(map(_asks_about_flaws, loop.held)):
            cause = f"the loop at {loop.head.title} has a check, and several flows that lead back"
            cause += f", so it counts a round each time that it goes back from {ends}"
            findings.reading(holder, "loop", f"T{cause[1:]}.")
            findings.warning(Rule.AMBIGUOUS, holder, cause, "lead rework back to a merge of its own")
        elif (findings.is_screening or is_counted) and _can_be_cut_short(loop):
            which = "each" if is_counted else "the one"
            cause = f"{which} round of the loop at {loop.head.title} ends at the first flow back, from {ends}"
            cause += ", so later steps may not run and the figure can be too low"
            remedy = "lead an inner loop back to a merge of its own"
            remedy += "" if is_counted else ", or give the rounds of the outer one"
            findings.warning(Rule.AMBIGUOUS, holder, cause, remedy)

    def _unroll(self, loop: _Loop, count: int, holder: Element) -> Step:
        test, beside = loop.test, loop.test or loop.back[0].source
        again, out = helper(beside, "merge", "end of round at"), helper(beside, "decision", "way out of")
        # These nodes must add no way into or out of an interruptible region.
        _keep_regions(again, [loop.head, *(edge.source for edge in loop.back)])
        _keep_regions(out, [again, beside])
        for edge in loop.back:
            lead_to(edge, again)
        for edge in (edge for edge in loop.exits if test and edge.source is test):
            lead_from(edge, out)
        if test:
            test.is_counted = True
        if count == 1:
            connect(again, out)
            return again
        counter = _counter(again, loop.head, out, count, holder)
        counter.body, counter.traits = {*loop.held, again, counter}, again.traits
        self._counters.append(counter)
        return counter

    def _repeat(self, step: Step) -> None:
        """For a loop node, an expansion region, a ``for`` loop, or a step with no fixed multiplicity."""
        findings, element = self._findings, step.element
        stated = own(element, Repetition)
        known = [int(n) for n in traits.values(step.traits, traits.LOOP) if n.isdecimal() and len(n) < 12]
        count = (stated and stated.rounds) or next(iter(known), None)
        findings.counted.add(element)
        if known and count != known[0]:
            cause = f"'{step.name}' has {count} rounds, which win over the {known[0]} items of its loop"
            findings.warning(Rule.CONFLICTING_INPUTS, element, cause, "remove the rounds, or make them agree")
        inner = step.steps or [s for s in self._scope.steps if step.round_end and element in s.inside_of]
        findings.loops.append(
            FoundLoop(step, element, [s for s in inner if s.kind in ACTIONS] or [step], not count)
        )
        if count and count > 1 and step.round_end and not self._repeat_opened(step, step.round_end, count):
            return
        if count:
            findings.reading(element, "loop", f"'{step.name}' runs {_times(count)}, each time in full.")
        else:
            cause = f"nothing says how often '{step.name}' runs"
            remedy = f"give its number of rounds {IN_LOOPS} it"
            findings.question(Rule.MISSING_INPUT, element, "loop", cause, remedy, f"'{step.name}' runs once.")
            for span in filter(
                None, traits.values(step.traits, traits.LOOP) if findings.is_screening else ()
            ):
                cause = (
                    f"'{step.name}' runs once, though the model says {span[:60]}; the figure can be too low"
                )
                findings.warning(Rule.MISSING_INPUT, element, cause, remedy)
        if count and count > 1 and any(map(_is_termination, inner)):
            cause = f"a final node or `terminate` in '{step.name}' ends only its round, and the loop goes on"
            findings.reading(element, "loop", f"A{cause[1:]}.")
            remedy = "to leave the loop, draw a branch out of it; to end a round, use a flow final or `done`"
            findings.warning(Rule.AMBIGUOUS, element, cause, remedy)
        if count and count > 1 and step.kind in DECISIONS:
            cause = f"'{step.name}' is both a loop and a decision"
            findings.error(Rule.UNSUPPORTED, element, cause, "put the decision after the loop")
        elif count and count > 1 and not step.round_end:
            onward = helper(step, "fork", "on from")
            for edge in list(step.outgoing):
                lead_from(edge, onward)
            counter = _counter(step, step, onward, count, element)
            counter.branches[1].resets = (counter,)
            step.times = count
            self._adopt(step, counter, onward)

    def _repeat_opened(self, step: Step, end: Step, count: int) -> bool:
        def onward(each: Step) -> list[Step]:
            return [] if each is end else [e.target for e in each.outgoing if e.target in inside]

        inside = {end, *(s for s in self._scope.steps if step.element in s.inside_of)}
        body = reachable([step], onward)
        ending = set(reachable([end], lambda s: (e.source for e in s.incoming if e.source in body)))
        leaving = (e for s in body if s is not end for e in s.outgoing if e.target not in inside)
        leaving = (edge for edge in leaving if not edge.is_handler or edge.target.outgoing)
        cause = remedy = ""
        if any(e.source is step for e in end.incoming) or not all(
            s in body for s in inside if s is end or s.kind in ACTIONS
        ):
            cause = f"it is not clear which of the flows out of '{step.name}' end a round, and which the loop"
            remedy = "draw the flow that follows the last round from the loop node itself"
        elif any(_has_parallel(edge, step, set(body), ending) for edge in leaving):
            cause = f"a flow leaves '{step.name}' while a parallel branch goes on with the round"
            remedy = "join the branches before a decision that leaves, or move the flow's steps into the loop"
        if cause:
            cause += ", so its rounds cannot be counted"
            self._findings.unsupported(Rule.UNSUPPORTED, step.element, cause, remedy)
            return False
        out = helper(step, "fork", "on from")
        for edge in list(end.outgoing):
            lead_from(edge, out)
        counter = _counter(end, step, out, count, step.element)
        self._adopt(end, counter, out)
        counter.body = {*body, counter}
        self._counters.append(counter)
        return True

    def _adopt(self, step: Step, *added: Step) -> None:
        """What is added beside a step belongs to every round that the step does."""
        for counter in (counter for counter in self._counters if step in counter.body):
            counter.body = {*counter.body, *added}


def _late_entries(loop: _Loop, search: Search, usual: Container[Step]) -> set[Edge]:
    """The ways into the head, if the loop has another way in from which a round would miss its test."""
    latches = (edge.source for edge in loop.back)
    after = reachable(latches, lambda step: () if step is loop.test else search.before(step, loop.head))
    others = (edge for step in after if step not in (loop.test, loop.head) for edge in step.incoming)
    # An object that comes to an action from outside is one more of its inputs, and no way in.
    others = (edge for edge in others if not (edge.carries_object and edge.target.kind in ACTIONS))
    # An interruption that rejoins the loop goes on with the round that it has interrupted.
    if loop.test and any(edge.source in usual and search.is_outside(edge, loop.head) for edge in others):
        return {edge for edge in loop.head.incoming if search.is_outside(edge, loop.head)}
    return set()


def _is_termination(step: Step) -> bool:
    node = step.element
    return isinstance(node, Node) and node.kind == "final" and node.name != "done" and not step.implied


def _keep_regions(step: Step, others: list[Step]) -> None:
    shared = (name for name in others[0].regions if all(name in other.regions for other in others))
    step.traits = tuple(f"{traits.REGION}={name}" for name in shared)


def _counter(last: Step, first: Step, out: Step, count: int, holder: Element) -> Step:
    LOOP_ROUNDS.check(count, holder.location, f"the loop at '{first.name}'")
    counter = helper(first, "decision", "rounds of")
    counter.element, counter.rounds, counter.chosen_by = holder, count, "count"
    connect(last, counter)
    connect(counter, first, is_branch=True)
    connect(counter, out, is_branch=True)
    return counter


def _ends_one_branch(edge: Edge, head: Step, body: set[Step]) -> bool:
    """Whether a way out ends only its own path, while a parallel one goes on with the round."""
    return edge.target.kind == "flow_final" and _has_parallel(edge, head, body, body)


def _has_parallel(edge: Edge, head: Step, body: set[Step], going_on: set[Step]) -> bool:
    """Whether a run that takes it also comes to one of ``going_on``, and no interruption stops that."""
    before = reachable(
        [edge.source], lambda s: () if s is head else (e.source for e in s.incoming if e.source in body)
    )
    always = (e for step in before for e in step.outgoing if not e.is_branch)
    is_parallel = any(e.target in going_on and e.target not in before and drives(e) for e in always)
    return is_parallel and not (going_on is not body and any(step.region for step in before))


def _can_be_cut_short(loop: _Loop) -> bool:
    """Whether a check chooses among its flows back, or a decision can go back while work lies ahead."""
    is_direct = {edge.is_branch for edge in loop.back}
    deciding = {edge.source for edge in loop.back if edge.is_branch}
    is_early = len(is_direct) > 1 or len(deciding) > 1
    return len(loop.back) > 1 and (is_early or any(map(_asks_about_flaws, loop.held)))


def _asks_about_flaws(step: Step) -> bool:
    return step.reads_flaws or (step.chosen_by == "question" and bool(own(step.element, Criterion)))


def _needs_more(step: Step, body: set[Step]) -> bool:
    """Whether it is a join that an object comes back to, and that waits for something outside the loop."""
    inner = [edge for edge in step.incoming if edge.source in body]
    return step.kind == "join" and len(inner) < len(step.incoming) and all(e.carries_object for e in inner)


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count:,} times"
