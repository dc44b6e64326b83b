"""A solved procedure's results: its error, its expected rework and its outcomes, each with its bounds."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from mbse_hra.analyses.procedures.description import Description
from mbse_hra.analyses.procedures.figures import Figures
from mbse_hra.analyses.procedures.inputs import own_inputs, shared_inputs
from mbse_hra.analyses.procedures.presenting import Presentation
from mbse_hra.analyses.procedures.scenarios import central
from mbse_hra.analyses.procedures.variation import Variation
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.tasks.tasks import Tasks
from mbse_hra.analyses.uncertainty import uncertainty_detail, uncertainty_step
from mbse_hra.model.results import Bounds, Input, LazyDetails, Result, Spread, Step


def procedure_results(
    study: Study, description: Description, figures: Figures, variation: Variation
) -> Iterator[Result]:
    presentation, tasks, options = Presentation(description, figures), study.shared(Tasks), study.options
    inputs = shared_inputs(description)
    if figures.runs:
        inputs += [Input("samples", figures.runs, "setting"), Input("seed", options.seed, "setting")]
    uses = list(dict.fromkeys(filter(None, map(tasks.result, description.scenarios.estimates))))
    count, is_interval = len(description.observed), bool(variation.intervals.any())
    trials = variation.trials if options.uncertainty and (variation.has_spread or is_interval) else None

    def result(
        at: int,
        details: Callable[[], Mapping[str, object]],
        derive: Callable[[], Iterable[Step]],
        **fields: Any,
    ) -> Result:
        by_bound = figures.observed[:, at] if at < count else figures.work[:, at - count]
        value = float(by_bound[0] if by_bound[0] == by_bound[-1] else central(by_bound))
        lower = upper = None
        bounds: Bounds | None = None
        spread, steps, sampled = Spread(not variation.has_spread), [], {}
        if figures.intervals is not None:
            (lower, upper), bounds = central(figures.intervals[:, at]).tolist(), "confidence"
        elif len(by_bound) == 2:
            (lower, upper), bounds = sorted(by_bound.tolist()), "scenarios"
        if is_interval:
            (lower, upper), bounds = variation.interval[:, at].tolist(), "confidence"
            steps.append(
                Step(
                    "Interval",
                    [f"Over its steps' confidence intervals it goes from {lower:.6g} to {upper:.6g}."],
                )
            )
        if options.case != "nominal":
            best, worst = variation.cases[:, at].tolist()
            spread, extreme = spread._replace(cases=(best, worst)), best if options.case == "best" else worst
            if abs(extreme - value) > 1e-9 * value:
                line = f"With every task at that bound it is {value:.6g}. Other ends give {extreme:.6g}."
                steps.append(Step(f"The {options.case} case", [line]))
                value = extreme
        if trials is not None and at < count:
            sampled["uncertainty"] = summary = uncertainty_detail(trials[:, at], options.seed)
            steps.append(uncertainty_step(summary))
            quantiles = partial(np.quantile, trials[:, at])
            spread = spread._replace(is_covered=True, ceiling=summary["p95"], quantiles=quantiles)
            if bounds != "confidence":
                lower, upper, bounds = summary["p05"], summary["p95"], "uncertainty"
        if bounds == "confidence" and lower is not None and upper is not None:
            lower, upper = min(lower, value), max(upper, value)
        return Result(
            method=figures.method,
            value=value,
            lower=lower,
            upper=upper,
            bounds=bounds,
            spread=spread,
            uses=uses,
            details=LazyDetails(sampled, details),
            derive=lambda: [*derive(), *steps],
            **fields,
        )

    error, *outcomes = description.observed
    yield result(
        0,
        presentation.details,
        presentation.derive_error,
        subject=error.element,
        kind="procedure",
        measure="eventual_error",
        inputs=[*own_inputs(description, error), *inputs],
    )
    yield result(
        count + 1,
        lambda: {"expected_steps": float(central(figures.work[:, 0]))},
        presentation.derive_rework,
        subject=error.element,
        kind="procedure",
        measure="expected_rework",
        qualifier="expected_rework",
        inputs=inputs,
    )
    for at, outcome in enumerate(outcomes, 1):
        yield result(
            at,
            partial(presentation.summary, at),
            partial(presentation.derive_observed, at),
            subject=outcome.element,
            kind="outcome",
            measure="probability",
            inputs=[*own_inputs(description, outcome), *inputs],
        )
