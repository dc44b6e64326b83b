"""A module's diagram, made from the top down with at most so many nodes on each level.

A node is what is left of the logic once the variables above it have values. That is told by the gates
that are *live*, being still undecided and still able to matter, and by the tallies of the live votes. The
least probable nodes of a level give way to an outcome that is unknown, so each path that is kept is right,
whatever the logic and whatever the probabilities.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from mbse_hra.engines.bdd.budget import Budget
from mbse_hra.engines.bdd.diagram import Numbers
from mbse_hra.engines.bdd.forest import Indexes, Piece
from mbse_hra.engines.bdd.formula import AND, FALSE, TRUE, XOR, Formula
from mbse_hra.engines.bdd.modules import Decomposition, Module

_Words = NDArray[np.uint64]
# Where a branch leads: false, true, unknown, or a node of the next level, numbered from here.
_UNKNOWN, _FIRST = 2, 3
# A level may add this share to what its root has already lost, to be rid of nodes that hardly count.
_NEGLIGIBLE = 0.02
_TINY = 1e-300
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Residuals:
    """The nodes of one level. Each gate has an integer, with a bit for each node in which it is live.

    Variable ``n + 1`` is the rest literal of ``module.leaves[n]``, and holds with ``weights[n]``.
    """

    def __init__(self, parts: Decomposition, module: Module, weights: Sequence[float]) -> None:
        self._weights = dict(enumerate(weights, 1))
        """Of the variables that have no value yet."""
        formula, literals = _without_xor(parts, module)
        self._inputs = {gate: formula.inputs[gate] for gate in range(len(weights) + 1, len(formula.kinds))}
        # Each root gets a gate of its own, which tells whose a node is.
        tops = range(len(formula.kinds), len(formula.kinds) + len(literals))
        self._tops = {top: x for top, x in zip(tops, literals, strict=True) if x > TRUE}
        self._inputs.update({top: (literal,) for top, literal in self._tops.items()})
        self._parents: dict[int, list[int]] = defaultdict(list)
        live = {top: 1 << place for place, top in enumerate(self._tops)}
        for gate in reversed(self._inputs):
            if gate in live:
                for literal in self._inputs[gate]:
                    self._parents[literal >> 1].append(gate)
                    live[literal >> 1] = live.get(literal >> 1, 0) | live[gate]
        self._live = {gate: live[gate] for gate in self._inputs if gate in live}
        # A vote's tallies have negative keys: that at least 1, 2, ... of its inputs hold, and that they fail.
        self._tallies: dict[int, list[list[int]]] = {}
        keys = itertools.count(-1, -1)
        for gate in self._live.keys() - tops:
            if (needed := formula.kinds[gate]) != AND:
                sizes = (needed - 1, len(self._inputs[gate]) - needed)
                self._tallies[gate] = [list(itertools.islice(keys, size)) for size in sizes]
        self.gates = len(self._inputs) - next(keys)
        self._masses: Numbers = np.ones(len(self._tops))
        self._owners = np.arange(len(self._tops))
        self._lost = np.zeros(len(self._tops))
        """The root of each node, and the probability that each root has dropped."""
        places = iter(range(_FIRST, _FIRST + len(self._tops)))
        self._roots = {
            r: next(places) if x > TRUE else x for r, x in zip(module.roots, literals, strict=True)
        }
        self._levels: list[NDArray[np.int32]] = []
        """For each level, where its nodes' high branches lead, and where their low ones do."""

    def decisive_order(self) -> Iterator[int]:
        """Again and again, the fewest variables that are likely to settle the most probable node."""
        while self._weights:
            yield from self._witness() if len(self._masses) else list(self._weights)

    def descend(self, variable: int, width: int) -> int:
        """Gives the variable both values. Returns how many nodes the next level keeps."""
        weight, count = self._weights.pop(variable), len(self._masses)
        leads = np.full(2 * count, _UNKNOWN, np.int32)
        self._levels.append(leads.reshape(2, count))
        if not count:
            return 0
        decided = self._propagate(variable, count)
        is_open = np.ones(2 * count, bool)
        for outcome in (FALSE, TRUE):
            ended = sum(decided.get(2 * top + (outcome == FALSE), 0) for top in self._tops)
            at = np.flatnonzero(np.unpackbits(_words([ended], 2 * count).view(np.uint8), bitorder="little"))
            leads[at], is_open[at] = outcome, False
        branches = np.flatnonzero(is_open)
        masses = np.concatenate((weight * self._masses, (1 - weight) * self._masses))[branches]
        distinct: dict[int, int] = {}
        shared = {id(bits): bits for bits in self._live.values()}
        places = {key: distinct.setdefault(bits, len(distinct)) for key, bits in shared.items()}
        rows = {gate: places[id(bits)] for gate, bits in self._live.items()}
        keys = _transposed(_words(list(distinct), 2 * count))[branches]
        examples, groups = _equal_rows(keys)
        masses = np.bincount(groups, masses, len(examples)).astype(float)
        owners = self._owners[branches[examples] % count]
        kept = np.flatnonzero(masses >= self._lost[owners] * (_NEGLIGIBLE / width))
        if len(kept) > width:
            kept = kept[np.argpartition(-masses[kept], width - 1)[:width]]
        self._lost += np.bincount(np.delete(owners, kept), np.delete(masses, kept), len(self._lost))
        numbers = np.full(len(masses), _UNKNOWN)
        numbers[kept] = np.arange(_FIRST, _FIRST + len(kept))
        leads[branches], self._masses, self._owners = numbers[groups], masses[kept], owners[kept]
        table = _transposed(keys[examples[kept]])[: len(distinct)]
        live = [int.from_bytes(row.tobytes(), "little") for row in table]
        self._live = {gate: live[row] for gate, row in rows.items() if live[row]}
        return len(kept)

    def piece(self, first_slot: int, budget: Budget) -> Piece:
        """The reduced diagram. The slot below the last level is for ``UNKNOWN``."""
        columns: list[tuple[Indexes, ...]] = [tuple(np.array([[first_slot + len(self._levels)], [1], [0]]))]
        numbers, made = np.arange(_FIRST, dtype=np.int64), _FIRST
        while self._levels:
            budget.check_time()
            high, low = numbers[self._levels.pop()]
            differ = high != low
            pairs, which = np.unique(high[differ] * made + low[differ], return_inverse=True)
            columns.append((np.full(len(pairs), first_slot + len(self._levels)), pairs // made, pairs % made))
            low[differ] = made + which
            numbers, made = np.concatenate((numbers[:_FIRST], low)), made + len(pairs)
        slots, high, low = (np.concatenate(column) for column in zip(*columns, strict=True))
        roots = {root: int(numbers[place]) for root, place in self._roots.items()}
        if _UNKNOWN in high or _UNKNOWN in low or _UNKNOWN in roots.values():
            return Piece(slots, high, low, roots)
        roots = {root: node - (node > _UNKNOWN) for root, node in roots.items()}
        return Piece(slots[1:], (high - (high > _UNKNOWN))[1:], (low - (low > _UNKNOWN))[1:], roots)

    def _propagate(self, variable: int, count: int) -> dict[int, int]:
        """Doubles the nodes, high branches first. Returns where each literal has just come to hold."""
        # Many gates share one integer, which is doubled once.
        shared = {id(bits): bits for bits in self._live.values()}
        doubled = {key: bits | bits << count for key, bits in shared.items()}
        live = self._live = {gate: doubled[id(bits)] for gate, bits in self._live.items()}
        high = (1 << count) - 1
        decided = {2 * variable: high, 2 * variable + 1: high << count}
        touched, loosened = set(self._parents[variable]), set[int]()
        tallied: dict[int, int] = {}
        for gate, bits in live.items():
            if gate not in touched:
                continue
            if gate in self._tallies:
                holds, fails = (self._tally(gate, negated, decided, tallied) for negated in (0, 1))
            else:
                holds, fails = self._conjoin(gate, decided)
            if holds or fails:
                live[gate], decided[2 * gate], decided[2 * gate + 1] = bits ^ holds ^ fails, holds, fails
                touched.update(self._parents[gate])
                loosened.update([literal >> 1 for literal in self._inputs[gate]])
        for gate in reversed(live):
            if gate in loosened:
                needed = 0
                for parent in self._parents[gate]:
                    needed |= live.get(parent, 0)
                if (still := live[gate] & needed) != live[gate]:
                    live[gate] = still
                    loosened.update([literal >> 1 for literal in self._inputs[gate]])
        live.update(tallied)
        for gate in self._tallies.keys() & (touched | loosened):
            for key in itertools.chain(*self._tallies[gate]):
                if key in live:
                    live[key] &= live[gate]
        return decided

    def _conjoin(self, gate: int, decided: dict[int, int]) -> tuple[int, int]:
        """Where an AND gate has just come to hold, and to fail."""
        bits, fails, waits = self._live[gate], 0, 0
        for literal in self._inputs[gate]:
            if literal ^ 1 in decided:
                fails |= decided[literal ^ 1]
            if literal >> 1 in self._weights:
                waits = bits
            elif waits is not bits and literal >> 1 in self._live:
                waits |= self._live[literal >> 1]
        fails &= bits
        rest = bits ^ fails
        return rest ^ rest & waits, fails

    def _tally(self, gate: int, negated: int, decided: dict[int, int], tallied: dict[int, int]) -> int:
        """Where a vote has just come to hold; or, if ``negated``, to fail."""
        keys = self._tallies[gate][negated]
        reached = [self._live[gate], *(self._live.get(key, 0) for key in keys), 0]
        for literal in self._inputs[gate]:
            if bits := decided.get(literal ^ negated):
                reached[1:] = [more | fewer & bits for fewer, more in itertools.pairwise(reached)]
        tallied.update(zip(keys, reached[1:], strict=False))
        return reached[-1]

    def _witness(self) -> list[int]:
        """As in proof-number search: a literal costs as much as the cheapest inputs that would show it."""
        node = int(self._masses.argmax())
        live = {gate: None for gate, bits in self._live.items() if bits >> node & 1}
        chance = {2 * v + sign: 1 - p if sign else p for v, p in self._weights.items() for sign in (0, 1)}
        cost = dict.fromkeys(chance, 1.0)
        shown_by: dict[int, list[int]] = {}
        for gate in (gate for gate in live if gate > 0):
            undecided = [literal for literal in self._inputs[gate] if literal in chance]
            needed = len(undecided)
            if gate in self._tallies:
                needed = 1 + sum(key not in live for key in self._tallies[gate][0])
            chance[2 * gate] = holds = chance_of_at_least(needed, [chance[x] for x in undecided])
            chance[2 * gate + 1] = 1 - holds
            for sign, count in enumerate((needed, len(undecided) - needed + 1)):
                ranked = sorted([x ^ sign for x in undecided], key=lambda x: cost[x] / (chance[x] + _TINY))
                shown_by[2 * gate + sign] = ranked[:count]
                cost[2 * gate + sign] = min(1e6, sum([cost[x] for x in ranked[:count]]))
        top = 2 * max(live)
        found, pending = dict[int, None](), [top + (chance[top] < 0.5)]
        while pending:
            literal = pending.pop()
            if literal >> 1 in self._weights:
                found[literal >> 1] = None
            # What is likeliest to go the other way, for its cost, comes first.
            pending += sorted(shown_by.pop(literal, ()), key=lambda x: -cost[x] / (chance[x ^ 1] + _TINY))
        return list(found)


def chance_of_at_least(count: int, chances: Sequence[float]) -> float:
    """Of so many independent events. Only a guide: a small one may be lost to rounding."""
    if count == len(chances):
        return math.prod(chances)
    fewer = np.eye(1, count)[0]
    for chance in chances:
        fewer = np.convolve(fewer, [1 - chance, chance])[:-1]
    return max(0.0, 1 - float(fewer.sum()))


def _without_xor(parts: Decomposition, module: Module) -> tuple[Formula, list[int]]:
    """The module without XOR gates, and the rest literals of its roots."""
    formula = Formula()
    made: dict[int, int] = {leaf: formula.variable() ^ parts.rest_literal(leaf) & 1 for leaf in module.leaves}
    for gate in module.gates:
        kind, inputs = parts.circuit.kinds[gate], [made[x >> 1] ^ x & 1 for x in parts.circuit.inputs[gate]]
        if kind == AND:
            made[gate] = formula.all_of(inputs)
        elif kind == XOR:
            made[gate] = formula.all_of([formula.any_of(inputs), formula.all_of(inputs) ^ 1])
        else:
            made[gate] = formula.at_least(kind, inputs)
    return formula, [made[root] ^ parts.rest_literal(root) & 1 for root in module.roots]


def _words(integers: Sequence[int], bits: int) -> _Words:
    """A row for each, its lowest bits first."""
    length = -(-bits // 64)
    data = b"".join([integer.to_bytes(8 * length, "little") for integer in integers])
    return np.frombuffer(data, "<u8").reshape(len(integers), length)


def _transposed(matrix: _Words) -> _Words:
    """Of a matrix of bits, padded to blocks of 64 by 64. Each step swaps quarters of half the size."""
    rows, columns = matrix.shape
    blocks = -(-rows // 64)
    padded = np.zeros((64 * blocks, columns), "<u8")
    padded[:rows] = matrix
    words = np.ascontiguousarray(padded.reshape(blocks, 64, columns).transpose(1, 0, 2))
    for half in (32, 16, 8, 4, 2, 1):
        pairs = words.reshape(32 // half, 2, half * blocks * columns)
        upper, lower, shift = pairs[:, 0], pairs[:, 1], np.uint64(half)
        swapped = upper >> shift
        swapped ^= lower
        swapped &= np.uint64((2**64 - 1) // (2**half + 1))
        lower ^= swapped
        swapped <<= shift
        upper ^= swapped
    return np.ascontiguousarray(words.transpose(2, 0, 1)).reshape(64 * columns, blocks)


def _equal_rows(keys: _Words) -> tuple[Indexes, Indexes]:
    """One row of each group, and each row's group. A clash of hashes can split a group, never join two."""
    hashes = np.zeros(len(keys), np.uint64)
    for column in keys.T:
        hashes = (hashes ^ column) * _MIXER
        hashes ^= hashes >> np.uint64(29)
    # With each row's number in its low bits, a plain sort does the work of a much slower argsort.
    shift = np.uint64(len(keys).bit_length())
    marked = np.sort(hashes >> shift << shift | np.arange(len(keys), dtype=np.uint64))
    hashes = marked >> shift
    order = (marked ^ hashes << shift).astype(np.intp)
    alike = np.flatnonzero(hashes[1:] == hashes[:-1])
    starts = np.ones(len(keys), bool)
    starts[alike + 1] = (keys[order[alike]] != keys[order[alike + 1]]).any(axis=1)
    groups = np.empty(len(keys), np.intp)
    groups[order] = np.cumsum(starts) - 1
    return order[starts], groups
