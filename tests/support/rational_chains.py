"""Seeded chains whose loops are rarely left, and their solutions in exact arithmetic."""

import random
from fractions import Fraction


def random_chain(seed, rarest=18):
    """The number of states, and (source, probability, target) with -1 for leaving. Every run leaves.

    The states form rings with chords. Whatever leads out of a ring is rare, and so are some chords.
    """
    rng = random.Random(seed)
    sizes = [rng.randint(1, 6) for _ in range(rng.randint(1, 4))]
    count, first, edges = sum(sizes), 0, []
    for size in sizes:
        ring, rare = range(first, first + size), 10 ** -rng.uniform(0, rarest)
        first += size
        for state in ring:
            ways = [(1, ring[(state + 1 - ring[0]) % size])]
            ways += [(rng.choice([1, 0.1, rare]), rng.choice(ring)) for _ in range(rng.randint(0, 2))]
            if state == ring[-1]:
                ways += [(rare, -1), (rare, first if first < count else -1)]
            if rng.random() < 0.3:
                ways.append((rare, rng.randrange(-1, count)))
            weights = [weight * rng.uniform(0.1, 1) for weight, _ in ways]
            edges += [(state, w / sum(weights), to) for w, (_, to) in zip(weights, ways, strict=True)]
    return count, edges


def rational_solution(count, edges, known, transposed=False):
    """Solves (I - Q) x = known by Gauss and Jordan. What a state's transitions lack of 1 is a self-loop."""
    rows = [[Fraction(0)] * count for _ in range(count)]
    for source, probability, target in edges:
        rows[source][source] += Fraction(probability)
        if target >= 0:
            rows[source][target] -= Fraction(probability)
    rows = zip(*rows, strict=True) if transposed else rows
    rows = [[*row, Fraction(value)] for row, value in zip(rows, known, strict=True)]
    for at in range(count):
        pivot = rows[at] = [entry / rows[at][at] for entry in rows[at]]
        for other, row in enumerate(rows):
            if other != at and row[at]:
                rows[other] = [entry - row[at] * above for entry, above in zip(row, pivot, strict=True)]
    return [row[-1] for row in rows]
