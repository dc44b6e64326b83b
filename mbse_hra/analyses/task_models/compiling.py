"""Compiles a task model to guarded commands."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from mbse_hra.analyses.formulas import Formulas
from mbse_hra.analyses.task_models.draws import Draws, Mode, Peers
from mbse_hra.analyses.task_models.moves import Generator, Move
from mbse_hra.analyses.task_models.reactions import AFTER_STEP, AT_ONCE, Case
from mbse_hra.analyses.task_models.reading import Interaction, Question
from mbse_hra.analyses.task_models.tree import EXECUTION, Deed, TaskNode
from mbse_hra.engines.expressions.tree import (
    FALSE,
    INTEGER,
    TRUE,
    Constant,
    Expression,
    Name,
    all_of,
    choice,
    negation,
    product_of,
    sum_of,
)
from mbse_hra.engines.markov.program import Branch, Command, Program, Variable, enumerated, sliced
from mbse_hra.foundation.caps import TASK_MOVES
from mbse_hra.model.classes import Transition

_SYSTEM_DUE, _COUNTED = "system due\n\n\n\n", "counted\n\n\n\n"


class Event(NamedTuple):
    """The tag of a branch: what the person does, if anything, and what the system does."""

    node: TaskNode | None = None
    move: str = "normal"
    source: str = ""
    target: str = ""
    function: str = ""
    """For an error, the cognitive function that failed."""
    deed: Deed | None = None
    taken: tuple[Transition, ...] = ()


class Compiled(NamedTuple):
    program: Program
    ended: Expression
    targets: list[Expression]
    """For each outcome, the states to be reached."""


def compile_model(interaction: Interaction, *, errors: bool = True, for_export: bool = False) -> Compiled:
    """Raises ``InputError`` past a cap.

    A model checker writes each formula out wherever it is named. So for export, each step first stores the
    number of enabled moves in variables, which doubles the states but keeps every expression short.
    """
    return _Compiler(interaction, errors, for_export).compiled()


class _Compiler:
    def __init__(self, interaction: Interaction, errors: bool, for_export: bool) -> None:
        self._interaction, self._system, self._for_export = interaction, interaction.system, for_export
        self._formulas = Formulas(interaction.constants)
        persons = list(dict.fromkeys(root.person for root in interaction.roots))
        self._peers = {
            node: Peers(
                persons.index(node.person), node.kind, tuple((f, p * errors) for f, p in rating.heps.items())
            )
            for node, rating in interaction.ratings.items()
        }
        self._draws = Draws(self._peers.values(), interaction.element.location)
        self._timed = self._system.reacts(AFTER_STEP) != FALSE
        # Unless the system can move meanwhile, a step that changes nothing changes no probability either.
        self._keeps_stays = self._timed or for_export
        self._variables = [
            *(enumerated(node.key, EXECUTION) for node in self._peers),
            *self._system.variables,
        ]
        self._reaction = cache(self._reaction_to)

    def compiled(self) -> Compiled:
        named, system = self._formulas.named, self._system
        settling = named("settling", system.reacts(AT_ONCE))
        ended = named("ended", all_of([negation(settling), self._interaction.end]))
        going = all_of([negation(settling), negation(ended)])
        commands = [
            Command(list(self._own_moves(AT_ONCE, {})), settling, comment="The system moves on at once")
        ]
        after: dict[str, Expression] = {}
        if self._timed:
            self._variables.append(Variable(_SYSTEM_DUE))
            branches = list(self._own_moves(AFTER_STEP, {_SYSTEM_DUE: FALSE}))
            commands.append(
                Command(branches, all_of([going, Name(_SYSTEM_DUE)]), comment="The system's chance")
            )
            going, after = all_of([going, negation(Name(_SYSTEM_DUE))]), {_SYSTEM_DUE: TRUE}
        commands += self._steps(going, after)
        targets = [self._target(question, ended) for question in self._interaction.questions]
        program = sliced(Program(self._variables, commands, self._formulas.by_key), [ended, *targets])
        return Compiled(program, ended, targets)

    def _target(self, question: Question, ended: Expression) -> Expression:
        return all_of(
            [negation(self._system.passing) if question.outcome.ever else ended, question.condition]
        )

    def _own_moves(self, event: str, updates: dict[str, Expression]) -> Iterator[Branch]:
        for case in self._system.reaction(event, updates):
            for way in case.ways:
                yield Branch(Constant(way.probability), way.updates, case.guard, Event(taken=way.taken))

    def _steps(self, going: Expression, after: dict[str, Expression]) -> Iterator[Command]:
        moves = list(self._moves())
        terms: dict[Mode, list[Expression]] = defaultdict(list)
        most: dict[Mode, int] = defaultdict(int)
        for move, modes in moves:
            certain = sum(option.times for option in move.options if option.guard == TRUE)
            others = [
                choice(o.guard, Constant(o.times), Constant(0)) for o in move.options if o.guard != TRUE
            ]
            count = choice(move.guard, sum_of([Constant(certain), *others]), Constant(0))
            for mode in sorted(modes):
                terms[mode].append(count)
                most[mode] += sum(option.times for option in move.options)
        counts = {
            mode: self._formulas.named(f"{mode[0].kind} moves if {mode[1]} fails", sum_of(found))
            for mode, found in terms.items()
        }
        if self._for_export:
            keys = {
                mode: f"moves {mode[0].kind} {mode[1]}\n\n\n\n{' ' * at}" for at, mode in enumerate(counts)
            }
            self._variables += [
                Variable(_COUNTED),
                *(Variable(keys[m], INTEGER, 0, 0, most[m]) for m in keys),
            ]
            stored = {_COUNTED: TRUE, **{keys[mode]: count for mode, count in counts.items()}}
            waiting = all_of([going, negation(Name(_COUNTED))])
            yield Command(
                [Branch(updates=stored)], waiting, comment="Count the moves that each failure enables"
            )
            going, counts = Name(_COUNTED), {mode: Name(key) for mode, key in keys.items()}
            after = {**after, _COUNTED: FALSE, **dict.fromkeys(keys.values(), Constant(0))}
        weight, idle = self._draws.weights(counts, self._formulas)
        branches = [Branch(idle, after, tag=Event())] if self._keeps_stays else []
        for move, modes in moves:
            if self._keeps_stays or move.rule.move != "delay":
                branches += self._branches(move, weight(modes), after)
                TASK_MOVES.check(len(branches), self._interaction.element.location, "this task model")
        yield Command(branches, going, relative=not self._keeps_stays, comment="One move, right or wrong")

    def _moves(self) -> Iterator[tuple[Move, frozenset[Mode]]]:
        generator = Generator(self._interaction, self._formulas)
        options = 0
        for node, peers in self._peers.items():
            failures = {failed for some, failed in self._draws.possible if some == peers}
            for move in generator.moves(node, failures):
                options += len(move.options)
                TASK_MOVES.check(options, self._interaction.element.location, "this task model")
                yield move, frozenset((peers, failed) for failed in move.rule.failed if failed in failures)

    def _branches(self, move: Move, weight: Expression, after: dict[str, Expression]) -> Iterator[Branch]:
        rule = move.rule
        function = "" if rule.move == "normal" else rule.failed[0]
        for option in move.options:
            for case in self._reaction(option.deed):
                guard = all_of([move.guard, option.guard, case.guard])
                for way in case.ways:
                    factor = option.times * way.probability
                    event = Event(
                        move.node, rule.move, rule.source, rule.target, function, option.deed, way.taken
                    )
                    updates = {**move.updates, **way.updates, **after}
                    yield Branch(product_of([Constant(factor), weight]), updates, guard, event)

    def _reaction_to(self, deed: Deed | None) -> list[Case]:
        assigned = {deed.variable: deed.value} if deed and deed.value else {}
        cases = self._system.reaction(deed.signal if deed else "", assigned)
        return [case._replace(guard=self._formulas.named("reaction", case.guard)) for case in cases]
