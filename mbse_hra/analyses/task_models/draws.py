"""The chance of a move: cognitive functions are drawn, and one of the moves they enable is picked evenly.

Each person draws one number per function and step. The function fails at every node whose probability is
above that number, so nodes with different CPC sums share a draw, and repeating a sum changes nothing.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from mbse_hra.analyses.formulas import Formulas
from mbse_hra.engines.expressions.tree import Constant, Expression, apply, choice, sum_of
from mbse_hra.foundation.caps import TASK_MOVES
from mbse_hra.foundation.diagnostics import Location


class Peers(NamedTuple):
    """The nodes of one person and kind that have the same probabilities, and so fail together."""

    person: int
    kind: str
    heps: tuple[tuple[str, float], ...]


Mode = tuple[Peers, str]
"""Some peers, with the function that has failed for them or ``none``."""


class _Faculty(NamedTuple):
    """The ways in which the draws for one person and kind of node can fall."""

    modes: list[frozenset[Mode]]
    probabilities: list[float]


def _faculty(peers: Sequence[Peers]) -> _Faculty:
    functions = [function for function, _ in peers[0].heps]
    cuts = [sorted({0.0, 1.0, *(dict(p.heps)[function] for p in peers)}) for function in functions]
    found: dict[frozenset[Mode], float] = defaultdict(float)
    for spans in product(*map(pairwise, cuts)):
        modes = frozenset(
            (
                p,
                next(
                    (name for (name, hep), span in zip(p.heps, spans, strict=True) if span[1] <= hep), "none"
                ),
            )
            for p in peers
        )
        found[modes] += math.prod(high - low for low, high in spans)
    return _Faculty(list(found), list(found.values()))


class Draws:
    def __init__(self, peers: Iterable[Peers], at: Location | None) -> None:
        by_faculty: dict[tuple[int, str], list[Peers]] = defaultdict(list)
        for some in dict.fromkeys(peers):
            by_faculty[some.person, some.kind].append(some)
        self._faculties = list(map(_faculty, by_faculty.values()))
        self.possible = {mode for faculty in self._faculties for modes in faculty.modes for mode in modes}
        terms = math.prod(len(faculty.modes) for faculty in self._faculties) * len(self._faculties)
        TASK_MOVES.check(terms, at, "drawing for this many people and different CPC sums")

    def weights(
        self, counts: Mapping[Mode, Expression], formulas: Formulas
    ) -> tuple[Callable[[frozenset[Mode]], Expression], Expression]:
        """Given the number of moves that each mode enables: the chance of one move, by the modes of its
        node that enable it, and the chance that no move is enabled."""
        partial = [
            [
                formulas.named("moves", sum_of(counts[m] for m in sorted(modes) if m in counts))
                for modes in f.modes
            ]
            for f in self._faculties
        ]
        shares: dict[tuple[int, int], list[Expression]] = defaultdict(list)
        idle = []
        for draw in product(*(range(len(faculty.modes)) for faculty in self._faculties)):
            chance = Constant(
                math.prod(f.probabilities[i] for f, i in zip(self._faculties, draw, strict=True))
            )
            total = formulas.named("enabled", sum_of(sums[i] for sums, i in zip(partial, draw, strict=True)))
            some = apply(">", total, Constant(0))
            share = formulas.named("share", apply("/", chance, choice(some, total, Constant(1))))
            idle.append(choice(some, Constant(0), chance))
            for place in enumerate(draw):
                shares[place].append(share)
        margins = {place: formulas.named("margin", sum_of(terms)) for place, terms in shares.items()}

        def weight(enabling: frozenset[Mode]) -> Expression:
            places = (place for place in margins if enabling & self._faculties[place[0]].modes[place[1]])
            return formulas.named("chance", sum_of(margins[place] for place in places))

        return weight, sum_of(idle)
