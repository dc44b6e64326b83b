"""How little of the steps' statuses a run must remember at each point.

Every question asks whether any of a set of facts holds. Facts that no later question tells apart, on any
path, can therefore share one variable, and a fact that is overwritten before it is asked about needs none.
A plain sequence of any length thus remembers a single bit. Sets of facts are the bits of an ``int``.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple, TypeVar

from mbse_hra.analyses.procedures.flowchart import END, Flowchart
from mbse_hra.analyses.procedures.statuses import can_fail
from mbse_hra.analyses.procedures.steps import Step
from mbse_hra.engines.expressions.tree import FALSE, TRUE, Expression, Name, any_of
from mbse_hra.engines.markov.budget import BudgetExceeded
from mbse_hra.engines.markov.program import Variable

T = TypeVar("T")

MOST_GROUPS = 100


class Use(NamedTuple):
    """What a point does with facts. Its questions come before its writing."""

    asks: Sequence[int] = ()
    writes: int = 0
    raises: int = 0
    """Those of ``writes`` that become true if the step errs. The others always become false."""
    copies: Sequence[tuple[int, int]] = ()
    """Before the writing, if any of the first facts holds, the second becomes true."""

    def sources(self, facts: int) -> int:
        """The facts of which any, held before the point, makes one of these hold after it."""
        copied = (source for source, copy in self.copies if copy & facts)
        return reduce(or_, copied, facts & ~self.writes)


def backward(flowchart: Flowchart, nothing: T, value: Callable[[int, list[T]], T]) -> list[T]:
    """The least solution of ``found[point] = value(point, found)``, which reads the points that follow."""
    before: list[list[int]] = [[] for _ in flowchart.points]
    for at, point in enumerate(flowchart.points):
        for to in point.following:
            before[to].append(at)
    found = [nothing] * len(before)
    stale = set(range(len(before)))
    while stale:
        for at in (END, *range(len(before) - 1, END, -1)):
            if at in stale:
                stale.remove(at)
                if (new := value(at, found)) != found[at]:
                    found[at] = new
                    stale.update(before[at])
    return found


def may_hold(flowchart: Flowchart, uses: Sequence[Use], initial: int) -> list[int]:
    """For each point, the facts that can be true there."""
    found = [0] * len(uses)
    found[flowchart.start] = initial
    changed = True
    while changed:
        changed = False
        for at, use in enumerate(uses):
            after = found[at] & ~use.writes | use.raises if use.writes else found[at]
            after = reduce(or_, (copy for source, copy in use.copies if source & found[at]), after)
            for to in flowchart.points[at].following:
                if after & ~found[to]:
                    found[to] |= after
                    changed |= END < to <= at
    return found


def run_in_full(flowchart: Flowchart) -> set[Step]:
    """The sub-models in which every pass runs every step that can fail, so that the last pass decides."""
    bits = {step: 1 << at for at, step in enumerate(filter(can_fail, flowchart.steps))}
    inside = {scope: sum(bits.get(step, 0) for step in scope.inside()) for scope in flowchart.orderings}
    uses = [
        Use((), inside[p.step], inside[p.step]) if p.role == "enter" else Use((), bits.get(p.step, 0))
        for p in flowchart.points
    ]
    skipped = zip(flowchart.points, may_hold(flowchart, uses, 0), strict=True)
    return set(inside) - {
        point.step for point, mask in skipped if point.role == "leave" and mask & inside[point.step]
    }


def bits_of(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def _refined(sets: Iterable[int]) -> list[int]:
    """The coarsest groups of which each of the sets is a union."""
    groups: list[int] = []
    for rest in dict.fromkeys(sets):
        for at in range(len(groups)):
            if shared := groups[at] & rest:
                rest ^= shared
                if shared != groups[at]:
                    groups.append(groups[at] ^ shared)
                    groups[at] = shared
        if rest:
            groups.append(rest)
    if len(groups) > MOST_GROUPS:
        raise BudgetExceeded("", f"more than {MOST_GROUPS} statuses at once")
    return sorted(groups, key=lambda group: group & -group)


class Memory:
    """Raises ``BudgetExceeded`` if too many groups remain. With ``names``, a lone fact keeps its own name."""

    def __init__(
        self,
        flowchart: Flowchart,
        uses: Sequence[Use],
        stem: str,
        initial: int = 0,
        names: Sequence[str] = (),
    ) -> None:
        self._uses = uses
        possible = may_hold(flowchart, uses, initial)

        def groups(at: int, found: list[list[int]]) -> list[int]:
            use, following = uses[at], flowchart.points[at].following
            later = [use.sources(group) & possible[at] for to in following for group in found[to]]
            return _refined([*later, *(asked & possible[at] for asked in uses[at].asks)])

        self._keys: list[dict[int, str]] = []
        nothing: list[int] = []
        for found in backward(flowchart, nothing, groups):
            lone = {
                group: names[group.bit_length() - 1] for group in found if names and group.bit_count() == 1
            }
            others = [group for group in found if group not in lone]
            self._keys.append(lone | {group: f"{stem}\n{at}" for at, group in enumerate(others, 1)})
        true = {key for group, key in self._keys[flowchart.start].items() if group & initial}
        used = dict.fromkeys(key for held in self._keys for key in held.values())
        self.variables = [Variable(key, initial=int(key in true)) for key in used]

    def any(self, point: int, mask: int) -> Expression:
        """Whether any fact holds of a set that the point asks about."""
        return any_of(Name(key) for group, key in self._keys[point].items() if group & mask)

    def updates(self, point: int, following: int, erred: bool) -> dict[str, Expression]:
        use, before = self._uses[point], self._keys[point]
        found: dict[str, Expression] = dict.fromkeys(before.values(), FALSE)
        for group, key in self._keys[following].items():
            if erred and group & use.raises:
                found[key] = TRUE
            elif group in before and not (group & use.writes or use.copies):
                found[key] = Name(before[group])
            elif (value := self.any(point, use.sources(group))) != FALSE:
                found[key] = value
        return {key: value for key, value in found.items() if value != Name(key)}


class FullMemory:
    """A variable for every fact: all that simulation needs, however many there are."""

    def __init__(self, uses: Sequence[Use], stem: str, initial: int = 0) -> None:
        self._uses = uses
        count = max(
            mask.bit_length() for use in uses for mask in (use.writes, *use.asks, *(c for _, c in use.copies))
        )
        self.variables = [Variable(f"{stem}\n{bit}", initial=initial >> bit & 1) for bit in range(count)]

    def any(self, point: int, mask: int) -> Expression:
        return any_of(Name(self.variables[bit].key) for bit in bits_of(mask))

    def updates(self, point: int, following: int, erred: bool) -> dict[str, Expression]:
        use = self._uses[point]
        raised = use.raises if erred else 0
        found: dict[str, Expression] = {
            self.variables[bit].key: TRUE if raised >> bit & 1 else FALSE for bit in bits_of(use.writes)
        }
        return found | {self.variables[c.bit_length() - 1].key: self.any(point, s | c) for s, c in use.copies}
