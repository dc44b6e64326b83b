"""The guarded-command form that procedures and task models are both compiled to."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from mbse_hra.engines.expressions.tree import BOOLEAN, TRUE, Constant, Expression, Member, Type, keys


def complement(*probabilities: float) -> float:
    """One less their sum, taken as the decimals that were written.

    In binary, 1 - 0.999999999999999 misses 1e-15 by a part in a thousand.
    """
    return float(1 - sum(Fraction(str(probability)) for probability in probabilities))


class Variable(NamedTuple):
    """A Boolean, a bounded Integer, or an enumeration, whose values are the indices of its literals."""

    key: str
    type: Type = BOOLEAN
    initial: int = 0
    low: int = 0
    high: int = 1

    def literal(self, value: int) -> Constant | Member:
        """One of its values, as an expression."""
        if self.type.literals:
            return Member(self.type, value)
        return Constant(bool(value) if self.type == BOOLEAN else value)

    def text(self, value: int) -> str:
        """One of its values, as a message gives it."""
        if self.type.literals:
            return self.type.literals[value]
        return str(bool(value)).lower() if self.type == BOOLEAN else str(value)


def enumerated(key: str, enumeration: Type, initial: int = 0) -> Variable:
    return Variable(key, enumeration, initial, 0, len(enumeration.literals) - 1)


class Branch(NamedTuple):
    """One way on from a state. Its updates all read the old state."""

    weight: Expression = Constant(1)
    updates: Mapping[str, Expression] = {}
    guard: Expression = TRUE
    """Where this is false the weight is 0, whatever ``weight`` evaluates to."""
    tag: object = None
    """Whatever the front end wants back about the branch."""


class Command(NamedTuple):
    """The branches of the states in which its guard holds. No two commands may hold in one state."""

    branches: Sequence[Branch]
    guard: Expression = TRUE
    at: int | None = None
    """If given, the command holds only where the program's ``position`` variable has this value."""
    relative: bool = False
    """If true the weights are divided by their sum. If false they must sum to 1 already."""
    comment: str = ""


class Program(NamedTuple):
    """A state in which no branch has any weight is absorbing: a run ends there."""

    variables: Sequence[Variable]
    commands: Sequence[Command]
    formulas: Mapping[str, Expression] = {}
    """Named expressions, each worked out once per batch of states. One may name those before it."""
    position: str = ""
    """A variable that selects commands by ``at``, so that a state is tried against its own few only."""

    @property
    def branches(self) -> list[Branch]:
        """All branches in order. The engine names a branch by its index here."""
        return [branch for command in self.commands for branch in command.branches]


class Query(NamedTuple):
    """The probability of reaching a state in which ``target`` holds."""

    name: str
    target: Expression
    comment: str = ""


class Counter(NamedTuple):
    """The expected number of visits to states in which ``counted`` holds, until ``until`` does."""

    name: str
    counted: Expression
    until: Expression
    comment: str = ""


class Specification(NamedTuple):
    """A program with what to ask of it: what an export holds."""

    title: str
    program: Program
    queries: Sequence[Query | Counter]
    notes: Sequence[str] = ()
    """Lines for the head of the file."""


def untagged(program: Program) -> Program:
    """All that its chain rests on."""
    commands = [c._replace(branches=[b._replace(tag=None) for b in c.branches]) for c in program.commands]
    return program._replace(commands=commands)


def sliced(program: Program, observed: Iterable[Expression]) -> Program:
    """The program without the variables and formulas that neither move it nor reach ``observed``."""
    depends: dict[str, list[Expression]] = {key: [formula] for key, formula in program.formulas.items()}
    pending = [*observed, *(command.guard for command in program.commands)]
    for branch in program.branches:
        pending += (branch.guard, branch.weight)
        for key, value in branch.updates.items():
            depends.setdefault(key, []).append(value)
    needed = {program.position}
    pending += depends.get(program.position, ())
    while pending:
        for key in keys(pending.pop()):
            if key not in needed:
                needed.add(key)
                pending += depends.get(key, ())

    def kept(branch: Branch) -> Branch:
        return branch._replace(updates={key: value for key, value in branch.updates.items() if key in needed})

    return Program(
        [variable for variable in program.variables if variable.key in needed],
        [command._replace(branches=list(map(kept, command.branches))) for command in program.commands],
        {key: formula for key, formula in program.formulas.items() if key in needed},
        program.position,
    )
