"""Gives each round of new work its own defects, where a sub-model inside the loop owns them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from mbse_hra.analyses.procedures.behaviour import Option
from mbse_hra.analyses.procedures.steps import Step
from mbse_hra.analyses.procedures.vocabulary import Vocabulary
from mbse_hra.engines.expressions.tree import FALSE, TRUE, Expression, Name, all_of, any_of, negation
from mbse_hra.engines.markov.program import Variable, complement


class RoundDefects:
    """For each loop and defect, one flag says that this round has the defect's sub-model, and one that an
    earlier round left the defect. ``loops`` holds the steps of each, inner loops first.
    """

    def __init__(
        self, loops: Sequence[Sequence[Step]], vocabulary: Vocabulary, initial: Mapping[str, Expression]
    ) -> None:
        self._vocabulary, self._initial = vocabulary, initial
        self.of = [
            [key for step in steps if step.kind == "submodel" for key in vocabulary.defects_of(step)]
            for steps in loops
        ]
        self.variables = [
            Variable(flag.key) for at, held in enumerate(self.of) for key in held for flag in _flags(at, key)
        ]

    def entering(self, submodel: Step) -> list[list[Option]]:
        """For each defect, what starts it afresh on a round's first call. Rework in a round keeps it."""
        found = []
        for key in self._vocabulary.defects_of(submodel):
            if begun := [_flags(at, key)[0] for at, held in enumerate(self.of) if key in held]:
                p = self._vocabulary.defects[key]
                starts = [(1.0, self._initial[key])] if p is None else [(p, TRUE), (complement(p), FALSE)]
                marks = dict.fromkeys((flag.key for flag in begun), TRUE)
                fresh = (Option(negation(begun[0]), p, updates={key: new, **marks}) for p, new in starts if p)
                found.append([Option(begun[0]), *fresh])
        return found

    def ending(self, loop: int, *, is_last: bool) -> Option:
        """A round's defects are put by. After the last, a defect is there if any round left it."""
        updates: dict[str, Expression] = {}
        for key in self.of[loop]:
            begun, kept = _flags(loop, key)
            left = any_of([kept, all_of([begun, Name(key)])])
            updates |= {
                begun.key: FALSE,
                kept.key: FALSE if is_last else left,
                key: left if is_last else FALSE,
            }
        return Option(updates=updates)


def _flags(loop: int, key: str) -> tuple[Name, Name]:
    return Name(f"begun {loop + 1}\n{key}"), Name(f"kept {loop + 1}\n{key}")
