"""Bayes' rule: an estimate is the prior, and errors counted over opportunities are binomial evidence."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.beta_quantile import beta_quantile
from mbse_hra.methods.distributions import Z95, Distribution, noninformative
from mbse_hra.methods.estimate import Estimate, Finding, RatingError, figure
from mbse_hra.model.results import Step

_CELLS = 400
_NEGLIGIBLE = 25.0  # how far a log density falls from its peak before the rest is dropped
_LOG_SMALLEST = -700.0
_AS_GOOD_AS_ZERO = 1e-30


class _Piece(NamedTuple):
    """A stretch of x = log HEP over which the prior's log density is concave."""

    start: float
    end: float
    log_density: Callable[[float], float]


def update(estimate: Estimate, errors: int, opportunities: int) -> Estimate:
    """The posterior, with its 5th and 95th percentiles as bounds.

    A beta prior gives the posterior mean, and a prior with a median the posterior median.
    """
    prior = _prior(estimate)
    if prior.kind == "beta":
        a, b = _beta(prior, errors, opportunities)
        posterior, value, statistic = Distribution("beta", (a, b)), a / (a + b), "mean"
        lower, upper = beta_quantile(a, b, 0.05), beta_quantile(a, b, 0.95)
    else:
        cumulative, logs = _posterior(prior, errors, opportunities)
        posterior, statistic = Distribution("tabulated", (*cumulative, *logs)), "median"
        lower, value, upper = (_quantile(cumulative, logs, q) for q in (0.05, 0.5, 0.95))

    def step() -> Step:
        how = f"= {_describe(posterior)}" if prior.kind == "beta" else "by numerical integration"
        lines = (
            f"prior = {_describe(prior)}",
            f"likelihood = p^{errors} × (1 - p)^{opportunities - errors}, from {errors} in {opportunities}",
            f"posterior {how}; HEP = its {statistic} = {figure(value)}",
            f"5th and 95th percentiles: {figure(lower)} and {figure(upper)}",
        )
        return Step("Update by observed counts", lines)

    before = {"value": estimate.value, "lower": estimate.lower, "upper": estimate.upper}
    return estimate._replace(
        value=value,
        lower=min(lower, value),
        upper=max(upper, value),
        bounds="uncertainty",
        spread=posterior,
        statistic=statistic,
        details={**estimate.details, "prior": {**before, "distribution": prior.kind}},
    ).then(step)


def updated_value(estimate: Estimate, errors: int, opportunities: int) -> float:
    """That of ``update``, without the work of the bounds."""
    if (prior := _prior(estimate)).kind != "beta":
        return update(estimate, errors, opportunities).value
    a, b = _beta(prior, errors, opportunities)
    return a / (a + b)


def _prior(estimate: Estimate) -> Distribution:
    prior = estimate.distribution
    if prior.kind == "point":
        prior = noninformative(estimate.value)
    if prior.kind == "point" or estimate.value < _AS_GOOD_AS_ZERO or estimate.lower == 1:
        cause = f"a HEP that is certain to be {round(estimate.value)} cannot be updated by counts"
        remedy = "change the ratings, or assess the counts alone with direct"
        raise RatingError(Finding(Rule.CONFLICTING_INPUTS, "observed_errors", cause, remedy))
    return prior


def _beta(prior: Distribution, errors: int, opportunities: int) -> tuple[float, float]:
    return prior.parameters[0] + errors, prior.parameters[1] + (opportunities - errors)


def _describe(distribution: Distribution) -> str:
    first, second, *rest = map(figure, distribution.parameters)
    if distribution.kind == "lognormal":
        return f"lognormal with median {first} and error factors {second} below and {rest[0]} above"
    return f"{distribution.kind}({first}, {second})"


def _pieces(prior: Distribution) -> tuple[list[_Piece], float]:
    """The prior below a HEP of 1, and its mass at 1."""
    if prior.kind == "loguniform":
        start, end = map(math.log, prior.parameters)
        return [_Piece(start, end, lambda _: 0.0)], 0.0
    centre = math.log(prior.parameters[0])
    # A side without spread is half of the mass at the median, which a very narrow side stands in for.
    below, above = (max(math.log(factor) / Z95, 1e-7) for factor in prior.parameters[1:])

    def normal(sigma: float) -> Callable[[float], float]:
        offset = math.log(sigma * math.sqrt(math.tau))
        return lambda x: -0.5 * ((x - centre) / sigma) ** 2 - offset

    pieces = [_Piece(min(_LOG_SMALLEST, centre - 1), min(centre, 0.0), normal(below))]
    if centre < 0:
        pieces.append(_Piece(centre, 0.0, normal(above)))
    return pieces, 0.5 * math.erfc(-centre / (above if centre < 0 else below) / math.sqrt(2))


def _posterior(prior: Distribution, errors: int, opportunities: int) -> tuple[list[float], list[float]]:
    """Cumulative probabilities, and the log HEP at each."""
    successes = opportunities - errors

    def log_likelihood(x: float) -> float:
        if not successes:
            return errors * x
        return errors * x + successes * math.log(-math.expm1(x)) if x < 0 else -math.inf

    def grid(piece: _Piece) -> list[tuple[float, float]]:
        def height(x: float) -> float:
            return piece.log_density(x) + log_likelihood(x)

        start, end = _support(height, piece.start, piece.end)
        return [(x, height(x)) for x in (start + (end - start) * i / _CELLS for i in range(_CELLS + 1))]

    pieces, at_one = _pieces(prior)
    grids = [grid(piece) for piece in pieces]
    atom = math.log(at_one) if at_one and not successes else -math.inf
    peak = max(atom, *(height for points in grids for _, height in points))
    total, cumulative, logs = 0.0, [], []
    for points in grids:
        last_x, last_density = points[0][0], 0.0
        for x, height in points:
            density = math.exp(height - peak)
            total += (x - last_x) * (density + last_density) / 2
            cumulative.append(total)
            logs.append(x)
            last_x, last_density = x, density
    if atom > -math.inf:
        cumulative += [total, total + math.exp(atom - peak)]
        logs += [0.0, 0.0]
    if not cumulative[-1]:
        # The evidence is so strong that the posterior is narrower than floating point can tell apart.
        best = max((point for points in grids for point in points), key=lambda point: point[1])[0]
        return [0.0, 1.0], [best, best]
    return [mass / cumulative[-1] for mass in cumulative], logs


def _support(height: Callable[[float], float], start: float, end: float) -> tuple[float, float]:
    """Where a concave log density is not negligible beside its peak."""
    low, high = start, end
    for _ in range(70):
        third = (high - low) / 3
        if height(low + third) < height(high - third):
            low += third
        else:
            high -= third
    floor = height(low) - _NEGLIGIBLE

    def edge(outside: float) -> float:
        inside = low
        for _ in range(45):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if height(middle) > floor else (inside, middle)
        return outside

    return edge(start), edge(end)


def _quantile(cumulative: list[float], logs: list[float], q: float) -> float:
    i = bisect_left(cumulative, q)
    part = (q - cumulative[i - 1]) / (cumulative[i] - cumulative[i - 1])
    return min(1.0, math.exp(logs[i - 1] + part * (logs[i] - logs[i - 1])))
