"""Walks over directed graphs that may be deeper than the interpreter's stack."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

T = TypeVar("T")


def reachable(starts: Iterable[T], following: Callable[[T], Iterable[T]]) -> dict[T, None]:
    """The starts and all that follows from them, nearest first, as an ordered set."""
    found = dict.fromkeys(starts)
    order = list(found)
    for node in order:
        for other in following(node):
            if other not in found:
                found[other] = None
                order.append(other)
    return found


def bottom_up(tops: Iterable[T], below: Callable[[T], Sequence[T]]) -> list[T]:
    """The tops and all that is below them, each once, and after what is below it."""
    order: list[T] = []
    seen: set[T] = set()
    for top in tops:
        if top in seen:
            continue
        seen.add(top)
        path = [(top, iter(below(top)))]
        while path:
            for node in path[-1][1]:
                if node not in seen:
                    seen.add(node)
                    path.append((node, iter(below(node))))
                    break
            else:
                order.append(path.pop()[0])
    return order


def reverse(edges: Mapping[T, Iterable[T]]) -> Mapping[T, list[T]]:
    """For any node, those that lead to it."""
    found: dict[T, list[T]] = defaultdict(list)
    for node, others in edges.items():
        for other in others:
            found[other].append(node)
    return found


def strong_components(edges: Mapping[T, Sequence[T]]) -> dict[T, T]:
    """For each node, one that stands for all those with which it shares a cycle (Kosaraju's method)."""
    before = reverse(edges)
    found: dict[T, T] = {}
    for root in reversed(bottom_up(edges, lambda node: edges.get(node, ()))):
        if root not in found:
            members = reachable([root], lambda node: [other for other in before[node] if other not in found])
            found.update(dict.fromkeys(members, root))
    return found
