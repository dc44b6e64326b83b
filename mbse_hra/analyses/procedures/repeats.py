"""Tells rework from new work, and marks in the flowchart where a loop of new work keeps its errors."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from mbse_hra.analyses.formulas import folded
from mbse_hra.analyses.procedures.behaviour import Behaviour, Option
from mbse_hra.analyses.procedures.flowchart import END, Flowchart, Point
from mbse_hra.analyses.procedures.round_defects import RoundDefects
from mbse_hra.analyses.procedures.statuses import can_fail
from mbse_hra.analyses.procedures.steps import Findings, Step
from mbse_hra.analyses.procedures.vocabulary import Vocabulary
from mbse_hra.analyses.variables import Declarations
from mbse_hra.engines.expressions.tree import FALSE, TRUE, Constant, Expression, Member, keys
from mbse_hra.engines.markov.program import Variable
from mbse_hra.foundation.graphs import reachable, reverse
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Element, Repeats, Repetition

_Branch = tuple[int, int]
"""A point, and which of its ways on."""
_Values = dict[str, Expression]


class Repeat(NamedTuple):
    """A branch that decides on a further round of some loop."""

    decision: Step
    branch: int
    repeats: Repeats
    reason: str
    holder: Element | None = None
    """The element whose Repetition says so."""


class Rounds(NamedTuple):
    """A loop of new work. A step inside it sees only the statuses of the round under way."""

    points: frozenset[int]
    steps: list[Step]
    """Those that can go wrong."""
    again: list[int]
    """The points at which a further round starts, and the errors that stand are kept."""
    afresh: list[int]
    """The points at which the whole loop starts again, and replaces all its rounds."""


class _Loop:
    """The points on the way from a head to one branch that leads back to it."""

    def __init__(self, points: Sequence[Point], before: Mapping[int, list[int]], back: _Branch) -> None:
        self._points, self._before, self._back = points, before, back
        self.latch, self.head = back[0], points[back[0]].following[back[1]]

    @cached_property
    def body(self) -> set[int]:
        leading = reachable([self._back[0]], lambda at: () if at == self.head else self._before[at])
        return set(
            reachable([self.head], lambda at: (to for to in self._points[at].following if to in leading))
        )

    @cached_property
    def exits(self) -> list[int]:
        """The decisions at which a run can leave it."""
        return [at for at in sorted(self.body) if any(self._leaves((at, b)) for b in self._ways(at))]

    @cached_property
    def senders(self) -> list[_Branch]:
        """The branches after which going round again is certain."""
        latch, back = self._back
        following = self._points[latch].following
        if any(to in (END, self.head) and b != back for b, to in enumerate(following)) or latch in self.exits:
            return [self._back]
        body, points = self.body, self._points
        free = reachable(
            self.exits, lambda at: () if at == self.head else body.intersection(self._before[at])
        )
        ways = ((at, b) for at in sorted(free) for b in self._ways(at) if not self._leaves((at, b)))
        return [(at, b) for at, b in ways if (at, b) == self._back or points[at].following[b] not in free]

    def _ways(self, at: int) -> range:
        return range(len(self._points[at].following))

    def _leaves(self, branch: _Branch) -> bool:
        to = self._points[branch[0]].following[branch[1]]
        return branch != self._back and (to == self.head or to not in self.body)


class Repeating:
    """Adds points to the flowchart for the loops of new work."""

    def __init__(
        self,
        flowchart: Flowchart,
        options: Mapping[Step, list[Option]],
        behaviour: Behaviour,
        vocabulary: Vocabulary,
        declarations: Declarations,
        findings: Findings,
    ) -> None:
        self._flowchart, self._points, self._findings = flowchart, flowchart.points, findings
        self._options, self._behaviour, self._vocabulary = options, behaviour, vocabulary
        self._constants = declarations.constants
        self._initial = {
            variable.key: variable.literal(variable.initial) for variable in declarations.variables
        }
        before = reverse({at: point.following for at, point in enumerate(self._points)})
        backs = (
            (at, b) for at, p in enumerate(self._points) for b, to in enumerate(p.following) if END < to <= at
        )
        self._loops = [_Loop(self._points, before, back) for back in backs]
        self._flaws = list(vocabulary.flaws())
        self._senders = {at for loop in self._loops for at, _ in loop.senders}
        judged = {sender: self._judge(loop, sender) for loop in self._loops for sender in loop.senders}
        self._follow_counters(judged)
        self.variables: list[Variable] = []
        self.bookkeeping: dict[Step, list[Option]] = {}
        self.repeats = list({(each.decision, each.branch): each for each in judged.values()}.values())
        self.rounds = self._mark(
            [sender for sender, repeat in judged.items() if repeat.repeats == "new_work"]
        )

    def _judge(self, loop: _Loop, sender: _Branch) -> Repeat:
        decision, branch = self._points[sender[0]].step, sender[1]
        for holder in self._holders(loop, decision, branch):
            if stated := own(holder, Repetition):
                if stated.repeats is None and holder in self._findings.counted:
                    continue
                if stated.rounds and holder not in self._findings.counted:
                    cause = f"these rounds are not read, since '{decision.name}' ends the loop"
                    remedy = "put them on the decision that ends it, or remove them"
                    self._findings.error(Rule.CONFLICTING_INPUTS, holder, cause, remedy, stated.location)
                elif stated.repeats is None:
                    cause, remedy = f"the Repetition at '{decision.name}' is empty", "set repeats or rounds"
                    self._findings.error(Rule.MISSING_INPUT, holder, cause, remedy, stated.location)
                return Repeat(
                    decision, branch, stated.repeats or "new_work", "its Repetition says so", holder
                )
        if decision.rounds:
            return Repeat(decision, branch, "new_work", "its rounds are counted")
        ways = [way for way in self._behaviour.ways[decision] if way.exit == branch]
        if any(key in self._flaws for way in ways for key in keys(way.guard)):
            least, most = self._share(ways, FALSE)
            if self._share(ways, TRUE)[1] > least:
                if most > least:
                    cause = f"'{decision.name}' repeats for flaws and for other reasons, all taken as rework"
                    remedy = "give each reason a decision of its own, or state the Repetition"
                    self._findings.warning(Rule.AMBIGUOUS, decision.element, cause, remedy)
                return Repeat(decision, branch, "rework", "it reads a status or a defect")
        taken, after_a_round = self._flawless(loop, {})
        if self._comes_first(loop, sender):
            # The way into the first round is no repeat.
            taken = set() if after_a_round is None else self._flawless(loop, after_a_round)[0]
        if sender not in taken:
            return Repeat(decision, branch, "rework", "only a flaw leads there")
        return Repeat(decision, branch, "new_work", "no flaw is needed to go round again")

    def _follow_counters(self, judged: dict[_Branch, Repeat]) -> None:
        """Where a loop of new work counts its rounds, the count should tell a new item from a second try."""
        counting = [k for k in self._loops if any(judged[s].repeats == "new_work" for s in k.senders)]
        for loop in counting:
            tests = (self._read_at(at) for at in loop.exits if not self._points[at].step.rounds)
            counters = {key for read in tests if read.isdisjoint(self._flaws) for key in read}
            for other in (other for other in self._loops if other.head == loop.head):
                counts = {at for at in other.body if not counters.isdisjoint(self._written_at(at))}
                # A write that lies outside the counting loop resets its counter.
                for sender in other.senders if counts and counts <= loop.body else ():
                    if judged[sender].holder is None:
                        judged[sender] = self._counted(judged[sender], other, counts)

    def _counted(self, repeat: Repeat, loop: _Loop, counts: set[int]) -> Repeat:
        def onward(at: int) -> Iterator[int]:
            following = () if at in counts else self._points[at].following
            return (to for to in following if to in loop.body and to != loop.head)

        uncounted = reachable([loop.head], onward).keys() - counts
        name, can_skip = repeat.decision.name, loop.latch in uncounted
        if repeat.repeats == "rework" and not can_skip:
            cause = (
                f"'{name}' goes back for a flaw, but that round is counted as done, so its errors are kept"
            )
            repeat = repeat._replace(repeats="new_work", reason="the loop's counter moves on")
        elif repeat.repeats == "new_work" and can_skip and self._asks_about_flaws(uncounted):
            cause = f"'{name}' starts new work even after a round that was not counted, and keeps its errors"
        else:
            return repeat
        remedy = "state the Repetition; for a second try, lead the check's branch back past the counter"
        self._findings.warning(Rule.AMBIGUOUS, repeat.decision.element, cause, remedy)
        return repeat

    def _asks_about_flaws(self, points: Collection[int]) -> bool:
        return any(not self._read_at(at).isdisjoint(self._flaws) for at in points)

    def _read_at(self, at: int) -> set[str]:
        return {key for way in self._behaviour.ways.get(self._points[at].step, ()) for key in keys(way.guard)}

    def _written_at(self, at: int) -> set[str]:
        return {key for option in self._moves(self._points[at]) for key in option.updates}

    def _holders(self, loop: _Loop, decision: Step, branch: int) -> Iterator[Element]:
        """Where a Repetition may stand: on the decision, a SysML v2 loop, or the loop's other way out."""
        yield decision.element
        if decision.rounds:
            return
        merges = [edge.source for edge in decision.incoming]
        merges += [edge.target for edge in decision.branches[branch : branch + 1]]
        yield from (step.element for step in merges if step.kind == "merge")
        if self._vocabulary.study.has(Repetition):
            for step in (self._points[at].step for at in loop.exits if at not in self._senders):
                yield step.element
                yield from (edge.source.element for edge in step.incoming if edge.source.kind == "merge")

    def _share(self, ways: Sequence[Option], flawed: Expression) -> tuple[float, float]:
        """The least and the greatest probability of these ways, with no flaw or with every flaw."""
        known = self._constants | dict.fromkeys(self._flaws, flawed)
        guards = [(folded(way.guard, known), way.share) for way in ways]
        return sum(p for guard, p in guards if guard == TRUE), sum(p for guard, p in guards if guard != FALSE)

    def _comes_first(self, loop: _Loop, sender: _Branch) -> bool:
        """Whether the loop is tested before its work."""
        points = self._points
        ahead = reachable(
            [loop.head], lambda at: () if at == sender[0] else loop.body.intersection(points[at].following)
        )
        return sender[0] != loop.latch and not any(
            can_fail(points[at].step) for at in ahead if at != sender[0]
        )

    def _flawless(self, loop: _Loop, start: _Values) -> tuple[set[_Branch], _Values | None]:
        """Follows the values that are sure at each point of rounds in which nothing but a diagnosis errs.

        Gives the branches that can be taken, and the values that are sure if a run comes back to the head.
        """
        fixed = self._constants | dict.fromkeys(self._flaws, FALSE)
        sure: dict[int, _Values] = {loop.head: start}
        back: _Values | None = None
        taken, pending = set(), [loop.head]
        while pending:
            point = self._points[at := pending.pop()]
            known = sure[at] | fixed
            for option in self._moves(point):
                errs = option.erred and point.step not in self._behaviour.diagnoses
                if option.fault or errs or folded(option.guard, known) == FALSE:
                    continue
                taken.add((at, option.exit))
                after = sure[at] | {key: folded(new, known) for key, new in option.updates.items()}
                after = {key: value for key, value in after.items() if isinstance(value, Constant | Member)}
                if (to := point.following[option.exit]) == loop.head:
                    back = {k: v for k, v in (after if back is None else back).items() if after.get(k) == v}
                if to in loop.body:
                    after = {
                        key: value for key, value in sure.get(to, after).items() if after.get(key) == value
                    }
                    if sure.get(to) != after:
                        sure[to] = after
                        pending.append(to)
        return taken, back

    def _moves(self, point: Point) -> list[Option]:
        if point.role != "enter":
            return self._options[point.step]
        own_keys = self._vocabulary.locals_of(point.step)
        return [Option(updates={key: self._initial[key] for key in own_keys if key in self._initial})]

    def _mark(self, new_work: Collection[_Branch]) -> list[Rounds]:
        by_region: dict[frozenset[int], list[_Branch]] = {}
        for loop in self._loops if new_work else ():
            if senders := [sender for sender in loop.senders if sender in new_work]:
                by_region.setdefault(self._region(loop), []).extend(senders)
        regions = sorted(by_region, key=len)
        steps = [list(dict.fromkeys(self._points[at].step for at in sorted(region))) for region in regions]
        defects = RoundDefects(steps, self._vocabulary, self._initial)
        self.variables, asked = defects.variables, self._vocabulary.statuses.bits
        loops = {}
        for number, (region, inside) in enumerate(zip(regions, steps, strict=True)):
            senders = by_region[region]
            self._check_parallel(inside, senders)
            self._warn_of_defects(inside, self._points[senders[0][0]].step, defects.of[number])
            if defects.of[number] or any(("wrong", step) in asked for step in inside):
                loops[number] = senders, Rounds(region, list(filter(can_fail, inside)), [], [])
        if loops:
            self._rewire(loops, defects)
        return [each for _, each in loops.values()]

    def _region(self, loop: _Loop) -> frozenset[int]:
        """With every loop that is decided on inside it, or that is another way to end one of its rounds."""

        def decided_inside(outer: _Loop) -> Iterator[_Loop]:
            for other in self._loops:
                is_around = any(at in other.body for at, _ in (*loop.senders, *outer.senders))
                is_beside = not is_around and not outer.body.isdisjoint(other.body)
                if is_beside or any(at in outer.body for at, _ in other.senders):
                    yield other

        return frozenset(at for inner in reachable([loop], decided_inside) for at in inner.body)

    def _rewire(self, loops: Mapping[int, tuple[list[_Branch], Rounds]], defects: RoundDefects) -> None:
        points = self._points
        old = [list(point.following) for point in points]
        repeated = [
            n
            for n, (_, each) in loops.items()
            if any(not (k.body <= each.points or each.points.isdisjoint(k.body)) for k in self._loops)
        ]

        earlier = reverse({at: [to for to in following if to > at] for at, following in enumerate(old)})
        for each in (loops[n][1] for n in repeated):
            before = reachable(each.points, lambda at: earlier.get(at, ())).keys() - each.points
            for step in [points[at].step for at in sorted(before) if points[at].step in each.steps][:1]:
                cause = f"the rounds of '{step.name}' are mixed with parallel steps inside another loop"
                cause += ", so the figure can be too low"
                remedy = "draw the inner loop in an activity of its own, and call that"
                self._findings.warning(Rule.AMBIGUOUS, step.element, cause, remedy)

        def through(to: int, at: int, name: str, marks: list[int], options: list[Option]) -> int:
            beside = points[at].step
            step = Step(beside.element, "merge", f"{name} {beside.name}", beside.owner)
            marks.append(len(points))
            points.append(Point(step, "round", [to]))
            self.bookkeeping[step] = options
            return marks[-1]

        def way(at: int, branch: int, first: Collection[int] = ()) -> int:
            """``first`` has the loops whose head this is, before their first round."""
            to = following = old[at][branch]
            entered = [n for n in repeated if to in loops[n][1].points and at not in loops[n][1].points]
            # A loop that starts with its test replaces nothing unless a round follows.
            if tested := [n for n in entered if any(sender == to for sender, _ in loops[n][0])]:
                ways = [way(to, b, tested) for b in range(len(old[to]))]
                points.append(Point(points[to].step, points[to].role, ways))
                to = len(points) - 1
            for n in (n for n in entered if n not in tested):
                to = through(to, following, "afresh from", loops[n][1].afresh, [Option()])
            for n, (senders, each) in reversed(list(loops.items())):
                if n in first and following in each.points:
                    to = through(to, at, "afresh from", each.afresh, [Option()])
                elif (at, branch) in senders:
                    to = through(to, at, "next after", each.again, [defects.ending(n, is_last=False)])
                elif defects.of[n] and at in each.points and following not in each.points:
                    to = through(to, at, f"out of loop {n + 1} at", [], [defects.ending(n, is_last=True)])
            if points[at].role == "enter":
                for number, options in enumerate(defects.entering(points[at].step), 1):
                    to = through(to, at, f"defect {number} of", [], options)
            return to

        for at, following in enumerate(old):
            points[at].following = [way(at, branch) for branch in range(len(following))]
        self._flowchart.reconnect()

    def _check_parallel(self, steps: Collection[Step], senders: Sequence[_Branch]) -> None:
        for decision in dict.fromkeys(self._points[at].step for at, _ in senders):
            ordering = self._flowchart.orderings[decision.owner or decision]
            firings = (firing for firing in ordering.firings if firing.step is decision and firing.waiting)
            late = {step for firing in firings for step in ordering.parallel_to(firing)}
            for step in [s for s in steps if s in late and (can_fail(s) or s.kind == "submodel")][:1]:
                cause = f"'{decision.name}' can start new work while '{step.name}' has yet to run"
                remedy = "join the parallel branches before it"
                self._findings.unsupported(Rule.UNSUPPORTED, decision.element, cause, remedy)

    def _warn_of_defects(self, steps: Sequence[Step], decision: Step, kept: Collection[str]) -> None:
        updates = [
            (o.erred, key, new)
            for step in steps
            for o in self._options[step]
            for key, new in o.updates.items()
        ]
        made = {key for erred, key, new in updates if erred and new == TRUE}
        cleared = {key for _, key, new in updates if new != TRUE}
        cleared.update(
            key for step in steps if step.kind == "submodel" for key in self._vocabulary.locals_of(step)
        )
        for key in sorted((made & cleared).difference(kept))[:1]:
            cause = (
                f"'{decision.name}' starts new work, but a later round can clear '{key}' for an earlier one"
            )
            remedy = (
                "declare it as a Defect of an activity that the loop calls, or state that the loop is rework"
            )
            self._findings.warning(Rule.DROPPED_INPUT, decision.element, cause, remedy)
