"""A tree result's value and bounds: in the study's case, within its inputs' intervals, and as sampled."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from math import fsum, isclose
from typing import Any

import numpy as np

from mbse_hra.analyses.trees.extremes import Extremes
from mbse_hra.analyses.trees.forest import Forest
from mbse_hra.analyses.trees.logic import Event, Node
from mbse_hra.analyses.trees.overlaps import Overlaps
from mbse_hra.foundation.graphs import bottom_up
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import label
from mbse_hra.model.results import Spread, Step

Terms = Sequence[tuple[Event | None, Node]]
"""A value as a sum of probabilities, each times a frequency if it has one."""

_ROUNDING = 1e-9
_WHY_BOUNDED = {
    Rule.AMBIGUOUS: "events that share one uncertain value both raise and lower it",
    Rule.BUDGET_EXCEEDED: "too many events both raise and lower it to try all their ends",
}


class Figures:
    def __init__(self, forest: Forest) -> None:
        self._solved = solved = forest.quantification
        self._options = options = forest.study.options
        self._overlaps, self._extremes = Overlaps(forest), Extremes(solved)
        self._structure = forest.structure
        self._bounded_cases: dict[Rule, list[Element]] = {}
        self._trials = {}
        if options.uncertainty:
            frequencies = [tree.frequency for tree in forest.event_trees if tree.frequency]
            self._trials = solved.sample(frequencies, forest.study.progress)

    def of(self, subject: Element, terms: Terms) -> tuple[dict[str, Any], Mapping[str, dict[str, float]]]:
        """The fields of a result, and its ``uncertainty`` detail if that was asked for."""
        solved, case = self._solved, self._options.case
        # An initiator's own gate is always true, and is no target.
        points = [
            (f.probability if f else 1.0, node, solved.probabilities.get(node, 1.0)) for f, node in terms
        ]
        value = fsum(scale * p for scale, _, p in points)
        overlapping = {
            node: self._overlaps.bounds(node, case != "nominal")
            for _, node in terms
            if node in self._overlaps
        }
        numbers: dict[str, Any] = {"value": value}
        if case != "nominal" and not overlapping and all(node in solved.probabilities for _, node in terms):
            numbers = self._case(subject, [(scale, node) for scale, node, _ in points])
            value = numbers["value"]
        sampled = {}
        if self._options.uncertainty:
            values = np.zeros(solved.trials)
            for frequency, node in terms:
                values += self._trials.get(node, 1.0) * (self._trials[frequency] if frequency else 1.0)
            sampled["uncertainty"] = summary = solved.uncertainty(values)
            numbers |= {"lower": summary["p05"], "upper": summary["p95"], "bounds": "uncertainty"}
        spread = Spread(
            not any(node in self._uncovered or (f and f.quantiles and not sampled) for f, node in terms)
        )
        if overlapping or any(node in solved.intervals for _, node in terms):
            spans = [
                (k, overlapping.get(node) or solved.intervals.get(node, (p, p))) for k, node, p in points
            ]
            if overlapping and case != "nominal":
                spans = [
                    (k, overlapping.get(node) or self._extremes.enclosure(node)) for k, node, _ in points
                ]
            lower, upper = (fsum(k * span[side] for k, span in spans) for side in (0, 1))
            if case != "nominal" and any(node in solved.truncated for _, node in terms):
                if not overlapping:
                    lower, upper = self._in_case([(k, node) for k, node, _ in points], lower, upper)
                value = numbers["value"] = upper
            elif overlapping:
                value = numbers["value"] = lower if case == "best" else upper
            kind = "confidence" if any(node in self._confident for _, node in terms) else "guaranteed"
            numbers |= {"lower": min(lower, value), "upper": max(upper, value), "bounds": kind}
            if sampled and solved.truncated:
                numbers["upper"] = max(numbers["upper"], summary["p95"])
            # The samples of a truncated diagram are upper bounds already.
            if sampled and (overlapping or any(node in self._on_intervals for _, node in terms)):
                spread = spread._replace(ceiling=max(self._ceiling(terms), summary["p95"]))
        return numbers | {"spread": spread}, sampled

    def warn_of_bounded_cases(self) -> None:
        """Once for each cause, after all the results."""
        case = self._options.case
        for rule, (first, *others) in self._bounded_cases.items():
            more = f" (and of {len(others):,} more)" if others else ""
            cause = (
                f"the {case} case of '{label(first)}'{more} is known only within bounds, because "
                f"{_WHY_BOUNDED[rule]}; the value is the {'upper' if case == 'worst' else 'lower'} bound"
            )
            self._structure.warning(rule, first, cause, "for its spread, use --uncertainty without --case")

    def case_steps(self, terms: Terms, value: float) -> Iterator[Step]:
        """Says why the value is not the figure that the other steps work out."""
        case, known = self._options.case, self._solved.probabilities
        plain = fsum((f.probability if f else 1.0) * known[node] for f, node in terms)
        if case != "nominal" and not isclose(value, plain, rel_tol=_ROUNDING):
            line = (
                f"The value, {value:.6g}, is the {case} case or a bound on it, with each input at the end "
                f"that suits this result. The steps below have every input at its "
                f"{'high' if case == 'worst' else 'low'} end, which gives {plain:.6g}."
            )
            yield Step("Case", [line])

    def _case(self, subject: Element, terms: Sequence[tuple[float, Node]]) -> dict[str, Any]:
        is_worst = self._options.case == "worst"
        least, most = self._extremes.bounds(terms, is_worst)
        numbers: dict[str, Any] = {"value": most if is_worst else least}
        is_truncated = any(node in self._solved.truncated for _, node in terms)
        if is_truncated or isclose(least, most, rel_tol=_ROUNDING):
            return numbers
        rule = Rule.AMBIGUOUS if self._extremes.split_draws(terms) else Rule.BUDGET_EXCEEDED
        self._bounded_cases.setdefault(rule, []).append(subject)
        return numbers | {"lower": least, "upper": most, "bounds": "guaranteed"}

    def _in_case(
        self, terms: Sequence[tuple[float, Node]], lower: float, upper: float
    ) -> tuple[float, float]:
        """Bounds on the best or worst case, from those that hold with all events at the same end."""
        is_worst = self._options.case == "worst"
        least, most = self._extremes.bounds(terms, is_worst)
        if any(event.interval for event in self._solved.compiled.events):
            # A corner takes the end of an interval that suits it, and the true value may be at the other.
            return (lower, most) if is_worst else (least, upper)
        return (max(lower, least), most) if is_worst else (least, min(upper, most))

    def _ceiling(self, terms: Terms) -> float:
        """Sampling takes an interval for a point, so this puts every input at its far end."""
        highest = (
            self._overlaps.bounds(n, True) if n in self._overlaps else self._extremes.enclosure(n)
            for _, n in terms
        )
        factors = ((f.cases[1] if f.cases else f.probability) if f else 1.0 for f, _ in terms)
        return fsum(factor * span[1] for factor, span in zip(factors, highest, strict=True))

    @cached_property
    def _uncovered(self) -> set[Node]:
        """What rests on a spread that neither an interval nor a sample takes in."""

        def has_spread(event: Event) -> bool:
            is_unsampled = event.quantiles is not None and not (event.interval or self._options.uncertainty)
            return is_unsampled or not all(used.spread.is_covered for used in event.uses)

        return self._resting_on(has_spread)

    @cached_property
    def _on_intervals(self) -> set[Node]:
        return self._resting_on(lambda event: bool(event.interval))

    @cached_property
    def _confident(self) -> set[Node]:
        return self._resting_on(
            lambda e: bool(e.interval) and any(used.bounds == "confidence" for used in e.uses)
        )

    def _resting_on(self, counts: Callable[[Event], bool]) -> set[Node]:
        expansion, found = self._solved.expansion, set[Node]()
        for node in bottom_up(self._solved.targets, expansion.below):
            if (isinstance(node, Event) and counts(node)) or not found.isdisjoint(expansion.below(node)):
                found.add(node)
        return found
