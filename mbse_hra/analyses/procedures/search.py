"""Finds the flows that lead back, and an order of the steps that the others follow."""

from __future__ import annotations

from collections.abc import Container, Iterator

from mbse_hra.analyses.procedures.steps import ACTIONS, DECISIONS, Edge, Step
from mbse_hra.foundation.graphs import strong_components


class Search:
    """Depth first from a scope's starts. An object that a step is only handed closes no loop."""

    def __init__(self, scope: Step, put_off: Container[Edge] = ()) -> None:
        self._put_off = put_off
        self.back: list[Edge] = []
        self._entered: dict[Step, int] = {}
        self._left: dict[Step, int] = {}
        self._roots: set[Step] = set()
        pending = list(reversed(scope.starts))
        while pending:
            if (start := pending.pop()) not in self._entered:
                self._roots.add(start)
                pending[:0] = self._from(start)
        self.order = list(self._left)[::-1]
        self.rank = {step: at for at, step in enumerate(self.order)}

    def _from(self, start: Step) -> Iterator[Step]:
        """Gives the steps to come back to: those that are handed an object, or whose way in is put off."""
        self._entered[start] = len(self._entered)
        stack = [(start, list(start.outgoing))]
        while stack:
            edges = stack[-1][1]
            if not edges:
                self._left[stack.pop()[0]] = len(self._entered)
            elif not drives(edge := edges.pop()) or edge in self._put_off:
                yield edge.target
            elif edge.target not in self._entered:
                self._entered[edge.target] = len(self._entered)
                stack.append((edge.target, list(edge.target.outgoing)))
            elif edge.target not in self._left:
                self.back.append(edge)

    def handed_back(self) -> set[Edge]:
        """The objects that go round to an earlier step, and do not start it again."""
        edges = (e for step in self.order for e in step.outgoing if e.target not in self._roots)
        found = [e for e in edges if self.rank[e.target] <= self.rank[e.source] and not drives(e)]
        group = strong_components({s: [e.target for e in s.outgoing] for s in self.order if found})
        return {edge for edge in found if group[edge.source] is group[edge.target]}

    def is_outside(self, edge: Edge, head: Step) -> bool:
        """Whether it comes from a step that a run from the start reaches without passing ``head``."""
        at = self._entered.get(edge.source)
        return at is not None and drives(edge) and not self._entered[head] <= at < self._left[head]

    def before(self, step: Step, head: Step) -> Iterator[Step]:
        """The steps that lead to this one on the way from ``head``."""
        for edge in step.incoming if step is not head else ():
            if self._entered[head] <= self._entered.get(edge.source, -1) < self._left[head] and drives(edge):
                yield edge.source


def drives(edge: Edge) -> bool:
    is_step = edge.target.kind in (*ACTIONS, *DECISIONS)
    return not (edge.carries_object and is_step) or all(e.carries_object for e in edge.target.incoming)
