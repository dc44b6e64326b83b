"""Compiles a described procedure to the guarded-command form."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, reduce
from operator import and_, or_
from typing import NamedTuple

from mbse_hra.analyses.procedures.behaviour import Option, Rate, counter_key
from mbse_hra.analyses.procedures.description import Description, read_by
from mbse_hra.analyses.procedures.flowchart import END, Point
from mbse_hra.analyses.procedures.kept_errors import KeptErrors
from mbse_hra.analyses.procedures.memory import FullMemory, Memory, Use, backward, bits_of
from mbse_hra.analyses.procedures.statuses import can_fail
from mbse_hra.analyses.procedures.steps import Step
from mbse_hra.engines.expressions.tree import (
    FALSE,
    TRUE,
    Constant,
    Expression,
    Member,
    Name,
    Type,
    all_of,
    any_of,
    apply,
    keys,
    negation,
    product_of,
    substitute,
)
from mbse_hra.engines.markov.budget import BudgetExceeded
from mbse_hra.engines.markov.program import Branch, Command, Program, Variable, complement, enumerated
from mbse_hra.model.navigation import label

POSITION = "step\n"


class Move(NamedTuple):
    """The tag of a branch. ``point`` is -1 while defects are drawn."""

    point: int
    option: Option
    erred: bool = False
    """Whether the step goes wrong; for a sub-model that is left, whether it has."""


class Compiled:
    """``passes`` makes leaving a sub-model an error if a step of that pass is still wrong.

    ``readable`` names variables after steps. With ``unbounded`` any number of statuses will do; without it,
    too many raise ``BudgetExceeded``.
    """

    def __init__(
        self,
        description: Description,
        *,
        passes: bool = False,
        readable: bool = False,
        unbounded: bool = False,
    ) -> None:
        self.description, self.flowchart = description, description.flowchart
        self._statuses, self._unbounded = description.vocabulary.statuses, unbounded
        self._declared = {variable.key: variable for variable in description.declarations.variables}
        self._ever = {
            f"ever\n{at} {label(o.element)}": o.condition
            for at, o in enumerate(description.observed)
            if o.outcome and o.outcome.ever
        }
        self._options = [self._options_at(point) for point in self.flowchart.points]
        self._reads = [self._reads_at(at) for at in range(len(self._options))]
        self._kept = KeptErrors(description)
        self._memory = self._status_memory(readable)
        self._passes = self._pass_memories() if passes else {}
        self._memories = [self._memory, *self._passes.values()]
        self._order = list(self._declared)
        self._bit = {key: 1 << at for at, key in enumerate(self._order)}
        self._live = backward(self.flowchart, 0, self._live_at)
        self._draws = [
            (key, p)
            for key, p in description.vocabulary.defects.items()
            if p is not None and self._live[self.flowchart.start] & self._bit[key]
        ]
        names = [*map(_point_name, self.flowchart.points), *(f"draw {key}" for key, _ in self._draws)]
        self.positions = Type("Steps", tuple(names))
        self.commands = [*self._draw_commands(), *map(self._command, range(1, len(self._options)))]
        seen = dict(
            zip(
                (o for o in description.observed if o.outcome and o.outcome.ever),
                map(Name, self._ever),
                strict=True,
            )
        )
        self.observed = [
            any_of([seen.get(o, FALSE), self._at(END, o.condition)]) for o in description.observed
        ]
        """The error and each outcome, to be read where the procedure has ended."""

    @cached_property
    def moves(self) -> list[Move]:
        return [
            branch.tag
            for command in self.commands
            for branch in command.branches
            if isinstance(branch.tag, Move)
        ]

    def program(self, rates: Mapping[Rate, Expression]) -> Program:
        first = len(self.flowchart.points) if self._draws else self.flowchart.start
        variables = [
            enumerated(POSITION, self.positions, first),
            *self._declared.values(),
            *map(Variable, self._ever),
        ]
        variables += [variable for memory in self._memories for variable in memory.variables]
        formulas = self.description.declarations.constants | {rate_key(rate): p for rate, p in rates.items()}
        return Program(variables, self.commands, formulas, POSITION)

    def with_constants(self, probabilities: Sequence[float]) -> Program:
        return self.program(
            dict(zip(self.description.scenarios.rates, map(Constant, probabilities), strict=True))
        )

    def _options_at(self, point: Point) -> list[Option]:
        if point.role == "round":
            return self.description.bookkeeping[point.step]
        if point.role != "enter":
            return self.description.options.get(point.step, [])
        own = self.description.vocabulary.locals_of(point.step) if point.step.owner else []
        own = [*own, *(counter_key(step) for step in point.step.steps if step.body and point.step.owner)]
        return [Option(updates={key: _initial(self._declared[key]) for key in own if key in self._declared})]

    def _reads_at(self, at: int) -> list[str]:
        watched = [o.condition for o in self.description.observed] if at == END else self._ever.values()
        return list(dict.fromkeys((*read_by(self._options[at]), *(key for c in watched for key in keys(c)))))

    def _remembering(
        self, uses: list[Use], stem: str, initial: int = 0, names: Sequence[str] = ()
    ) -> Memory | FullMemory:
        try:
            return Memory(self.flowchart, uses, stem, initial, names)
        except BudgetExceeded:
            if not self._unbounded:
                raise
            return FullMemory(uses, stem, initial)

    def _status_memory(self, readable: bool) -> Memory | FullMemory:
        statuses, uses = self._statuses, []
        for at, (point, reads) in enumerate(zip(self.flowchart.points, self._reads, strict=True)):
            wrong = statuses.mask(("wrong", point.step))
            done = statuses.mask(("not yet", point.step)) if point.role != "enter" else 0
            asks = [self._kept.seen(at, statuses.sets[key]) for key in reads if key in statuses.sets]
            uses.append(self._kept.uses.get(at, Use((), wrong | done, wrong))._replace(asks=asks))
        initial = reduce(or_, (statuses.mask(fact) for fact in statuses.bits if fact[0] == "not yet"), 0)
        names = (
            [f"{kind}\n{step.path}" for kind, step in (*statuses.bits, *self._kept.facts)] if readable else ()
        )
        return self._remembering(uses, "any wrong", initial, names)

    def _pass_memories(self) -> dict[int, Memory | FullMemory]:
        """One for each depth, since two sub-models of one depth never run at once."""
        uses: dict[int, list[Use]] = defaultdict(lambda: [Use()] * len(self._options))
        bits: dict[Step, dict[Step, int]] = defaultdict(dict)
        for at, point in enumerate(self.flowchart.points):
            around = list(point.step.owners())[-2::-1] if can_fail(point.step) else []
            for depth, submodel in enumerate(around, 1):
                bit = 1 << bits[submodel].setdefault(point.step, len(bits[submodel]))
                uses[depth][at] = Use((), bit, bit)
        for at, point in enumerate(self.flowchart.points):
            if point.role == "leave" and point.step in bits:
                every = (1 << len(bits[point.step])) - 1
                uses[_depth(point.step)][at] = Use([every], every)
        self._pass_masks = {submodel: (1 << len(own)) - 1 for submodel, own in bits.items()}
        return {depth: self._remembering(found, f"pass {depth}") for depth, found in uses.items()}

    def _live_at(self, at: int, found: list[int]) -> int:
        """The variables whose value at a point can still be read."""
        later = reduce(or_, (found[to] for to in self.flowchart.points[at].following), 0)
        written = [sum(self._bit[key] for key in option.updates) for option in self._options[at]]
        return later & ~reduce(and_, written, -1 if written else 0) | sum(
            self._bit.get(key, 0) for key in self._reads[at]
        )

    def _at(self, point: int, expression: Expression) -> Expression:
        """The expression in terms of what is remembered at a point."""
        sets = self._statuses.sets
        asked = {
            key: self._memory.any(point, self._kept.seen(point, sets[key]))
            for key in keys(expression)
            if key in sets
        }
        return substitute(expression, asked) if asked else expression

    def _draw_commands(self) -> Iterator[Command]:
        first = len(self.flowchart.points)
        for at, (key, p) in enumerate(self._draws, first):
            to = Member(self.positions, at + 1 if at + 1 < first + len(self._draws) else self.flowchart.start)
            branches = [
                Branch(Constant(share), {POSITION: to, key: value}, tag=Move(-1, Option(share=share)))
                for share, value in ((p, TRUE), (complement(p), FALSE))
                if share
            ]
            yield Command(branches, at=at, comment=f"Is the defect {key} there at the start?")

    def _command(self, at: int) -> Command:
        point = self.flowchart.points[at]
        flawed: Expression = FALSE
        if self._passes and point.role == "leave" and point.step in self._pass_masks:
            flawed = self._passes[_depth(point.step)].any(at, self._pass_masks[point.step])
        branches = []
        for option in self._options[at]:
            guard = self._at(at, option.guard)
            weight: Expression = Constant(option.share)
            if option.rate is not None:
                rate = Name(rate_key(option.rate))
                weight = product_of([weight, rate if option.erred else apply("-", Constant(1), rate)])
            updates = self._updates(at, option)
            for when, erred in (
                (all_of([guard, negation(flawed)]), option.erred),
                (all_of([guard, flawed]), True),
            ):
                if when != FALSE:
                    branches.append(Branch(weight, updates, when, Move(at, option, erred)))
        return Command(
            branches,
            at=at,
            comment=f"{point.role if point.role != 'run' else point.step.kind}: {point.step.path}",
        )

    def _updates(self, at: int, option: Option) -> dict[str, Expression]:
        if option.fault:
            return {POSITION: Member(self.positions, END)}
        to = self.flowchart.points[at].following[option.exit]
        updates: dict[str, Expression] = {POSITION: Member(self.positions, to)}
        for bit in bits_of(self._live[at] & ~self._live[to]):
            updates[self._order[bit]] = _initial(self._declared[self._order[bit]])
        updates |= {
            key: self._at(at, value)
            for key, value in option.updates.items()
            if self._live[to] & self._bit[key]
        }
        for key, condition in self._ever.items():
            updates[key] = any_of([Name(key), self._at(at, condition)])
        for memory in self._memories:
            updates |= memory.updates(at, to, option.erred)
        return updates


def rate_key(rate: Rate) -> str:
    if rate.given is not None:
        return f"p\n{rate.step.path}\n{rate.given}"
    after = (
        ""
        if rate.dependence == "zero"
        else f"\n{rate.dependence} after {'failure' if rate.after_failure else 'success'}"
    )
    return f"hep\n{rate.step.path}{after}"


def _initial(variable: Variable) -> Expression:
    return variable.literal(variable.initial)


def _depth(step: Step) -> int:
    return sum(1 for _ in step.owners())


def _point_name(point: Point) -> str:
    return (
        "end"
        if point.role == "end"
        else point.step.path
        if point.role == "run"
        else f"{point.role} {point.step.path}"
    )
