"""What expressions can ask about steps: ``count.correct``, ``dispense.incorrect``, ``error``."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import reduce
from itertools import product
from operator import or_
from typing import Literal

from mbse_hra.analyses.procedures.steps import ACTIONS, DECISIONS, Step
from mbse_hra.engines.expressions.checking import Typed
from mbse_hra.engines.expressions.tree import (
    BOOLEAN,
    FALSE,
    Expression,
    ExpressionError,
    Name,
    Operation,
    Path,
    all_of,
    any_of,
    negation,
)
from mbse_hra.foundation.diagnostics import closest
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Chance
from mbse_hra.occurrences.expansion import Occurrences

Fact = tuple[Literal["wrong", "not yet"], Step]

STATUSES = ("correct", "incorrect", "done")


def can_fail(step: Step) -> bool:
    if step.kind == "automated":
        return step.assumed is not None or bool(own(step.element, Chance))
    return step.kind in ("task", "check")


class Statuses:
    """Each fact that is asked about has a bit. Every question is whether any fact of some set holds."""

    def __init__(self, steps: Iterable[Step], occurrences: Occurrences) -> None:
        self._occurrences = occurrences
        self.bits: dict[Fact, int] = {}
        self.sets: dict[str, int] = {}
        """The set of bits that each key stands for."""
        self._keys: dict[int, str] = {}
        self.of_copies: set[Step] = set()
        """The steps that a question names together with their copies."""
        self.words: dict[str, str] = {}
        """What each key asks, for people."""
        self._work: dict[Step, int] = {}
        self._named: dict[tuple[Step | None, str], list[Step]] = defaultdict(list)
        for step in steps:
            if step.kind in (*ACTIONS, *DECISIONS) and not step.implied:
                for key in product((step.owner, None), occurrences.names_of(step.element)):
                    self._named[key].append(step)

    def mask(self, fact: Fact) -> int:
        """The fact's bit, or 0 if nothing asks about it."""
        return 1 << self.bits[fact] if fact in self.bits else 0

    def incorrect(self, steps: Iterable[Step]) -> Expression:
        return any_of(self._any(self._wrong(step), f"{step.path} incorrect") for step in steps)

    def any_done(self, steps: Iterable[Step]) -> Expression:
        return any_of(
            negation(self._any(self._bit(("not yet", step)), f"{step.path} not done")) for step in steps
        )

    def meaning(self, path: Path, scope: Step) -> Typed:
        """The status that a path such as ``dispense.count.correct`` names. Raises ``ExpressionError``."""
        steps, status = self._find(path.parts[:-1], scope), path.parts[-1]
        if len(steps) > 1:
            self.of_copies.update(inner for step in steps for inner in (step, *step.inside()))
        if status == "incorrect":
            return Typed(self.incorrect(steps), BOOLEAN)
        lacking = []
        for step in steps:
            wrong = self._wrong(step) if status == "correct" else 0
            lacking.append(self._any(wrong | self._bit(("not yet", step)), f"{step.path} not {status}"))
        return Typed(negation(any_of(lacking)), BOOLEAN)

    def gathered(self, expression: Expression) -> Expression:
        """Makes one question of ``a.incorrect or b.incorrect``, so that states need not tell them apart."""
        if not isinstance(expression, Operation):
            return expression
        operands = [self.gathered(operand) for operand in expression.operands]
        if expression.operator == "not":
            return negation(operands[0])
        if expression.operator not in ("and", "or"):
            return Operation(expression.operator, tuple(operands))
        is_or = expression.operator == "or"
        flat = any_of(operands) if is_or else all_of(operands)
        if not isinstance(flat, Operation) or flat.operator != expression.operator:
            return flat
        asked, words, others = 0, set(), []
        for operand in flat.operands:
            question = operand if is_or else negation(operand)
            if isinstance(question, Name) and question.key in self.sets:
                asked |= self.sets[question.key]
                words.add(self.words[question.key])
            else:
                others.append(operand)
        together = self._any(asked, " or ".join(sorted(words)))
        return any_of([*others, together]) if is_or else all_of([*others, negation(together)])

    def _bit(self, fact: Fact) -> int:
        return 1 << self.bits.setdefault(fact, len(self.bits))

    def _wrong(self, step: Step) -> int:
        """A sub-model is incorrect if its work is. A decision that erred leaves no flaw of its own."""
        if step.kind != "submodel":
            return self._bit(("wrong", step)) if can_fail(step) else 0
        if step not in self._work:
            work = (inner for inner in step.inside() if inner.kind in ("task", "automated"))
            self._work[step] = reduce(or_, map(self._wrong, work), 0)
        return self._work[step]

    def _any(self, mask: int, words: str) -> Expression:
        if not mask:
            return FALSE
        key = self._keys.setdefault(mask, f"any\n{len(self._keys)}")
        self.sets[key] = mask
        # Of two ways to ask one question, the same is kept in whatever order they come.
        self.words[key] = min(words, self.words.get(key, words), key=lambda text: (len(text), text))
        return Name(key)

    def _find(self, parts: tuple[str, ...], scope: Step) -> list[Step]:
        """One step, or all the copies of one that has a multiplicity."""
        first, *rest = (" ".join(part.split()) for part in parts)
        for space in (scope, *scope.owners(), None):
            found = self._named.get((space, first), [])
            for name in rest:
                found = [inner for step in found for inner in self._named.get((step, name), [])]
            if len(found) > 1 and len({self._occurrences.first_copy(step.element) for step in found}) > 1:
                cause = f"'{parts[-1]}' fits {len(found)} steps: {', '.join(step.path for step in found[:4])}"
                raise ExpressionError(cause, "put its sub-model before it, as in outer.inner, or rename one")
            if found:
                return found
        near = closest(parts[-1], (name for space, name in self._named if space is None))
        remedy = f"did you mean '{near}'?" if near and near != parts[-1] else "check the name"
        raise ExpressionError(f"no step is named '{'.'.join(parts)}'", remedy)
