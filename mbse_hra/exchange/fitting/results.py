"""Checks a conversion by its results, since reuse can depend on what no single element shows."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from mbse_hra.analyses.options import Options
from mbse_hra.analyses.run import run_all
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Model
from mbse_hra.model.inheritance import parents
from mbse_hra.model.navigation import walk
from mbse_hra.model.results import Result

_MOST_ELEMENTS = 2000


def report_changed_results(model: Model, converted: Model, options: Options, found: Diagnostics) -> None:
    """For a model with reuse that is sound and quick to solve."""
    elements = list(islice(walk(model), _MOST_ELEMENTS + 1))
    if len(elements) > _MOST_ELEMENTS or not any(parents(e) or e.multiplicity for e in elements):
        return
    quick = Options(
        catalogues=options.catalogues, solver="exact", max_states=20_000, max_nodes=200_000, max_seconds=2
    )
    problems = Diagnostics()
    before = [result for study in run_all(model, (), quick, problems) for result in study.results]
    if problems.errors or not before:
        return
    after = [result for study in run_all(converted, (), quick, problems) for result in study.results]
    remedy = "keep to the original model, and see what differs with `mbse-hra diff`"
    if error := next(iter(problems.errors), None):
        if error.rule is not Rule.BUDGET_EXCEEDED:
            found.warning(
                Rule.NOT_CARRIED_OVER, None, f"the new model gives no results: {error.cause}", remedy
            )
    elif changed := [*_unmatched(before, after)] or [*_unmatched(after, before)]:
        cause = f"the new model gives other results, such as for '{changed[0].element}'"
        at = changed[0].location if changed[0] in before else None
        found.warning(Rule.NOT_CARRIED_OVER, at, cause, remedy)


def _unmatched(results: Sequence[Result], others: Sequence[Result]) -> Iterator[Result]:
    """A conversion may rename an element, so one with no namesake is looked for among all such."""
    names = set(map(_name, results))
    values: dict[object, list[float]] = defaultdict(list)
    for other in others:
        values[_name(other)].append(other.value)
        if _name(other) not in names:
            values[other.measure].append(other.value)
    for result in results:
        candidates = values[_name(result)] or values[result.measure]
        if not any(math.isclose(result.value, value, rel_tol=1e-8) for value in candidates):
            yield result


def _name(result: Result) -> tuple[str, ...]:
    return result.element, result.qualifier, result.variant
