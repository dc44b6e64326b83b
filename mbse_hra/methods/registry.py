"""The built-in methods, and what all methods share: error factors, observed counts, the best change."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods import cpcs, cream, direct, therp
from mbse_hra.methods.catalogue import Catalogue
from mbse_hra.methods.distributions import lognormal
from mbse_hra.methods.estimate import (
    Change,
    Estimate,
    Finding,
    RatingError,
    Ratings,
    Trials,
    figure,
    multiplier_changes,
    outcome_text,
    product_text,
)
from mbse_hra.model.results import Step

# Counts past this are no longer exact as floating-point numbers.
_MOST_OPPORTUNITIES = 10**15
_COUNTS = ("observed_errors", "opportunities")


class Definition(NamedTuple):
    estimate: Callable[[Ratings, Catalogue], Estimate]
    trials: Callable[[Ratings, Catalogue], Trials]
    source: str
    tables: tuple[str, ...]


class Improvement(NamedTuple):
    """The single change of rating that lowers a HEP most, and the HEP after it."""

    description: str
    value: float


def _lazy(module: str, function: str, *first: str) -> Callable[[Ratings, Catalogue], Any]:
    """A function whose module is imported only if a model uses it, which keeps a small run quick."""
    found = cache(lambda: getattr(import_module(f"mbse_hra.methods.{module}"), function))
    return lambda *rest: found()(*first, *rest)


def _reassessing(
    value: Callable[[Ratings, Catalogue], float], changes: Callable[[Ratings, Catalogue], Iterable[Change]]
) -> Callable[[Ratings, Catalogue], Trials]:
    """For a method that has no shorter way than to work each change out from the start."""

    def trials(ratings: Ratings, catalogue: Catalogue) -> Trials:
        found = [(c, value({**ratings, c.tag: c.value}, catalogue)) for c in changes(ratings, catalogue)]
        return value(ratings, catalogue) if found else 0.0, found

    return trials


_CPC_TABLES = ("cream_cpc_levels", "cream_cpc_dependencies")
_EXTENDED_TABLES = (
    "cream_failure_types",
    "cream_activities",
    "cream_cpc_weights",
    "cream_control_mode_weights",
)

METHODS = {
    "direct": Definition(
        direct.estimate,
        _reassessing(
            lambda *given: direct.estimate(*given).value, lambda ratings, _: multiplier_changes(ratings)
        ),
        "the assessor",
        (),
    ),
    "cream-basic": Definition(
        cream.basic,
        cream.basic_trials,
        "Hollnagel 1998",
        (*_CPC_TABLES, "cream_control_mode_grid", "cream_control_modes"),
    ),
    "cream-sun": Definition(cream.sun, cream.sun_trials, "Sun et al. 2012", (*_CPC_TABLES, "cream_sun")),
    "cream-bedford": Definition(
        cream.bedford,
        _reassessing(lambda *given: cream.bedford(*given).value, cpcs.changes),
        "Bolton et al. 2021",
        (*_CPC_TABLES, "cream_bedford"),
    ),
    "cream-extended": Definition(
        _lazy("cream_extended", "extended"),
        _lazy("cream_extended", "trials"),
        "Hollnagel 1998",
        (*_EXTENDED_TABLES, *_CPC_TABLES, "cream_control_mode_grid"),
    ),
    **{
        name: Definition(
            _lazy("nara_heart", "estimate", name),
            _lazy("nara_heart", "trials", name),
            source,
            (f"{name}_gtt", f"{name}_epc"),
        )
        for name, source in (("nara", "Kirwan et al. 2004"), ("heart", "Williams 1986"))
    },
    "spar-h": Definition(
        _lazy("spar_h", "estimate"),
        _reassessing(_lazy("spar_h", "value"), _lazy("spar_h", "changes")),
        "NUREG/CR-6883",
        ("sparh_nominal", "sparh_psf", "sparh_rules", "sparh_dependence"),
    ),
    "therp": Definition(
        therp.estimate,
        _reassessing(lambda *given: therp.estimate(*given).value, therp.changes),
        "NUREG/CR-1278",
        ("therp_items", "therp_stress", "therp_extreme_stress", "therp_error_factors", "therp_dependence"),
    ),
}


def assess(method: str, ratings: Ratings, catalogue: Catalogue) -> Estimate:
    """``method`` is empty for a third party's, which the ratings name. Raises ``RatingError``."""
    if method:
        compute = METHODS[method].estimate
    else:
        from mbse_hra.methods.plugins import estimate as compute
    if findings := _check_counts(ratings):
        try:
            compute({tag: value for tag, value in ratings.items() if tag not in _COUNTS}, catalogue)
        except RatingError as error:
            # Without its counts, direct would also miss a HEP.
            findings += error.findings if method != "direct" else ()
        raise RatingError(*findings)
    return completed(compute(ratings, catalogue), ratings)


def completed(estimate: Estimate, ratings: Ratings) -> Estimate:
    """With the assessor's error factor in place of the method's bounds, then updated by observed counts."""
    if findings := _check_counts(ratings):
        raise RatingError(*findings)
    if "error_factor" in ratings:
        estimate = _with_error_factor(estimate, ratings["error_factor"])
    if "opportunities" in ratings and estimate.bounds != "confidence":
        from mbse_hra.methods.updating import update

        estimate = update(estimate, ratings["observed_errors"], ratings["opportunities"])
    if not estimate.bound_inputs:
        return estimate
    return estimate._replace(inputs=(*estimate.inputs, *estimate.bound_inputs), bound_inputs=())


def best_change(method: str, ratings: Ratings, catalogue: Catalogue) -> Improvement | None:
    """None if no single change lowers the HEP. Of equal changes the first, which is the smallest, wins."""
    if not method:
        return None
    best = None
    lowest, tried = METHODS[method].trials(ratings, catalogue)
    for change, value in tried:
        if value < lowest * (1 - 1e-12):
            best, lowest = change, value
    if best is None:
        return None
    if "opportunities" in ratings:
        from mbse_hra.methods.updating import updated_value

        changed = {tag: value for tag, value in ratings.items() if tag not in _COUNTS} | {
            best.tag: best.value
        }
        prior = assess(method, changed, catalogue)
        lowest = updated_value(prior, ratings["observed_errors"], ratings["opportunities"])
    return Improvement(best.description, lowest)


def _check_counts(ratings: Ratings) -> list[Finding]:
    errors, opportunities = ratings.get("observed_errors"), ratings.get("opportunities")
    if errors is None and opportunities is None:
        return []
    if errors is None or opportunities is None:
        given, absent = ("opportunities", "observed_errors")[:: 1 if errors is None else -1]
        return [Finding(Rule.MISSING_INPUT, given, f"{given} is given without {absent}", "give both")]
    if errors > opportunities:
        cause = f"{errors} errors are more than the {opportunities} opportunities"
        return [Finding(Rule.OUT_OF_RANGE, "observed_errors", cause, "check both counts")]
    if opportunities > _MOST_OPPORTUNITIES:
        return [Finding(Rule.OUT_OF_RANGE, "opportunities", "opportunities is above 1e15", "check the count")]
    return []


def _with_error_factor(estimate: Estimate, factor: float) -> Estimate:
    median = estimate.value

    def step() -> Step:
        lines = (
            f"The HEP is taken as the median of a lognormal with the error factor {figure(factor)}.",
            f"lower = {figure(median)} / {figure(factor)} = {figure(median / factor)}",
            f"upper = {product_text((median, factor))} = {outcome_text(median * factor)}",
        )
        return Step("Bounds", lines)

    return estimate._replace(
        lower=median / factor,
        upper=min(1.0, median * factor),
        bounds="uncertainty",
        spread=lognormal(median, factor),
        statistic="median",
        bound_inputs=(),
    ).then(step)
