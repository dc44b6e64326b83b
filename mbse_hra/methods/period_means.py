"""The HEP of a task whose CPCs vary with the period in which it is done: the mean, by the periods' shares."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from mbse_hra.methods.catalogue import Catalogue
from mbse_hra.methods.cpcs import changes
from mbse_hra.methods.distributions import Distribution, between
from mbse_hra.methods.estimate import Estimate, Ratings, figure
from mbse_hra.methods.registry import Improvement, assess
from mbse_hra.model.results import Step


class RatedPeriod(NamedTuple):
    name: str
    share: float
    ratings: Ratings
    own: Collection[str]
    """The CPCs that the period itself rates."""


def mean_estimate(periods: Sequence[RatedPeriod], estimates: Sequence[Estimate]) -> Estimate:
    """Its details, shares and working are those of the period that contributes most."""
    pairs = list(zip(periods, estimates, strict=True))
    leader, leading = max(pairs, key=lambda pair: (pair[0].share * pair[1].value, pair[0].name))
    value, lower, upper = _means(periods, estimates)
    rows = [(p.name, p.share, e.value, e.lower, e.upper) for p, e in pairs]
    columns = ("period", "share", "hep", "lower", "upper")

    def derive() -> list[Step]:
        how = (
            "the geometric mean of the mean bounds" if leading.bounds == "scenarios" else "the mean by share"
        )
        lines = [f"HEP = {how} = {figure(value)}", f"Below is '{leader.name}', which contributes most."]
        return [Step("Periods", lines, columns, rows), *leading.derive()]

    spread = leading.spread
    if lower is not None and upper is not None:
        scenarios = leading.bounds == "scenarios" and lower < upper
        spread = Distribution("loguniform", (lower, upper)) if scenarios else between(lower, value, upper)
    return leading._replace(
        value=value,
        lower=lower,
        upper=upper,
        spread=spread,
        inputs=tuple(dict.fromkeys(item for estimate in estimates for item in estimate.inputs)),
        details={**leading.details, "periods": [dict(zip(columns, row, strict=True)) for row in rows]},
        warnings=tuple(dict.fromkeys(warning for estimate in estimates for warning in estimate.warnings)),
        derive=derive,
    )


def best_change(method: str, periods: Sequence[RatedPeriod], catalogue: Catalogue) -> Improvement | None:
    """A CPC that a period rates changes in that period alone; any other in all."""
    now = [assess(method, period.ratings, catalogue) for period in periods]
    best, lowest, tried = None, _means(periods, now)[0], set()
    for period in periods:
        for tag, rating, text in changes(period.ratings, catalogue):
            description = f"in '{period.name}', {text}" if tag in period.own else text
            if description in tried:
                continue
            tried.add(description)
            then = [
                assess(method, {**other.ratings, tag: rating}, catalogue)
                if other is period or not (tag in period.own or tag in other.own)
                else estimate
                for other, estimate in zip(periods, now, strict=True)
            ]
            if (value := _means(periods, then)[0]) < lowest * (1 - 1e-12):
                best, lowest = Improvement(description, value), value
    return best


def _means(
    periods: Sequence[RatedPeriod], estimates: Sequence[Estimate]
) -> tuple[float, float | None, float | None]:
    def mean(values: list[float]) -> float:
        total = math.fsum(period.share * value for period, value in zip(periods, values, strict=True))
        return min(max(total, min(values)), max(values))

    value = mean([estimate.value for estimate in estimates])
    if estimates[0].bounds is None:
        return value, None, None
    lower, upper = mean([e.lower or 0.0 for e in estimates]), mean([e.upper or 0.0 for e in estimates])
    if estimates[0].bounds == "scenarios":
        value = math.sqrt(lower * upper)
    return min(max(value, lower), upper), lower, upper
