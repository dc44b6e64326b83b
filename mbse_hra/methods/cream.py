"""CREAM from the counts of improved and reduced CPCs: basic, Sun's point estimate, Bedford's regression."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.foundation.tuples import built
from mbse_hra.methods.catalogue import Catalogue, Row
from mbse_hra.methods.cpcs import Effects, any_rated, conditions, counts, tried
from mbse_hra.methods.distributions import NO_SPREAD, Distribution
from mbse_hra.methods.estimate import (
    Estimate,
    Factor,
    Finding,
    RatingError,
    Ratings,
    Trials,
    capped,
    figure,
    outcome_text,
)
from mbse_hra.model.results import Input, Step

# Keeps a catalogue's wild coefficient from overflowing; either end is far outside any HEP.
_LARGEST_EXPONENT = 100.0

_ByCounts = Callable[[tuple[int, int]], float]


def control_mode(effects: Effects, catalogue: Catalogue) -> Input:
    return _mode(counts(effects), catalogue)


def _mode(counted: tuple[int, int], catalogue: Catalogue) -> Input:
    improved, reduced = counted
    return catalogue.row("cream_control_mode_grid", f"improved_{improved}.reduced_{reduced}").cells["mode"]


def cpc_sum(effects: Effects) -> int:
    improved, reduced = counts(effects)
    return improved - reduced


def basic(ratings: Ratings, catalogue: Catalogue) -> Estimate:
    """Hollnagel (1998): the control mode's interval, and its geometric mean as the value."""
    if "error_factor" in ratings:
        cause = "error_factor is no input of cream-basic, whose bounds are the control mode's interval"
        raise RatingError(Finding(Rule.FOREIGN_INPUT, "error_factor", cause, "remove it"))
    found = conditions(ratings, catalogue, ratings.get("default_adjustment", "hollnagel"))
    mode = control_mode(found.effects, catalogue)
    interval, value = _interval(mode, catalogue)
    lower, upper = interval.number("lower"), interval.number("upper")

    def derive() -> list[Step]:
        lines = [
            f"The counts give the {mode.value} mode, whose HEP is from {figure(lower)} to {figure(upper)}.",
            f"HEP = sqrt({figure(lower)} × {figure(upper)}) = {figure(value)}",
        ]
        return [found.step(), Step("Control mode", lines)]

    return Estimate(
        "cream-basic",
        value,
        lower,
        upper,
        "scenarios",
        Distribution("loguniform", (lower, upper)) if lower < upper else NO_SPREAD,
        "median",
        (*found.inputs(lambda e: control_mode(e, catalogue).value), mode, *interval.cells.values()),
        details={"control_mode": mode.value, **found.details()},
        warnings=found.warnings(),
        derive=derive,
    )


def basic_trials(ratings: Ratings, catalogue: Catalogue) -> Trials:
    return _trials(ratings, catalogue, ratings.get("default_adjustment", "hollnagel"), _basic_values)


def sun_trials(ratings: Ratings, catalogue: Catalogue) -> Trials:
    return _trials(ratings, catalogue, "none", _sun_values)


def _trials(
    ratings: Ratings, catalogue: Catalogue, policy: str, values: Callable[[Catalogue], _ByCounts]
) -> Trials:
    value, now = catalogue.prepared(values), conditions(ratings, catalogue, policy).effects
    found = tried(ratings, catalogue, policy)
    return value(counts(now)), [(change, value(counts(then))) for change, _, then in found if then is not now]


def _basic_values(catalogue: Catalogue) -> _ByCounts:
    return cache(lambda counted: _interval(_mode(counted, catalogue), catalogue)[1])


def _sun_values(catalogue: Catalogue) -> _ByCounts:
    return cache(lambda counted: min(1.0, _equation_5(catalogue.row("cream_sun", "equation_5"), *counted)))


def _interval(mode: Input, catalogue: Catalogue) -> tuple[Row, float]:
    interval = catalogue.row("cream_control_modes", str(mode.value))
    lower, upper = interval.number("lower"), interval.number("upper")
    return interval, min(max(math.sqrt(lower * upper), lower), upper)


def _equation_5(row: Row, improved: int, reduced: int) -> float:
    return row.number("nominal") * math.exp(_bounded(row.number("slope") * (improved / 7 - reduced / 9)))


def sun(ratings: Ratings, catalogue: Catalogue) -> Estimate:
    """Sun, Li, Gong and Xie (2012), equation 5."""
    found = conditions(ratings, catalogue, "none")
    row = catalogue.row("cream_sun", "equation_5")
    nominal, slope = row.number("nominal"), row.number("slope")
    improved, reduced = counts(found.effects)
    raw = _equation_5(row, improved, reduced)
    value, cap = capped(raw)
    each = {"improved": math.exp(_bounded(slope / 7)), "reduced": math.exp(_bounded(-slope / 9))}

    def derive() -> list[Step]:
        lines = [
            "HEP = nominal × exp(slope × (improved/7 - reduced/9))",
            f"    = {figure(nominal)} × exp({figure(slope)} × ({improved}/7 - {reduced}/9))",
            f"    = {outcome_text(raw)}",
        ]
        return [found.step(), Step("Sun's equation", lines)]

    return Estimate(
        "cream-sun",
        value,
        inputs=(*found.inputs(counts), *row.cells.values()),
        details={**found.details(), "capped": bool(cap)},
        factors=tuple([built(Factor, (cpc, e, each[e])) for cpc, e in found.effects.items() if e in each]),
        warnings=(*found.warnings(), *cap),
        derive=derive,
    )


def bedford_hep(catalogue: Catalogue, function: str, total: int | None) -> tuple[float, tuple[Input, ...]]:
    """The HEP of a cognitive function at a CPC sum, or with no context, and the table values behind it."""
    row = catalogue.row("cream_bedford", function)
    used = (row.input("nominal_log"),) if total is None else tuple(row.cells.values())
    return min(1.0, _regression(row, total)), used


def bedford(ratings: Ratings, catalogue: Catalogue) -> Estimate:
    """Bedford's regression, as Bolton, Zheng and Kang give it in their equation 5."""
    if (function := ratings.get("cognitive_function")) is None:
        remedy = "give observation, interpretation, planning or execution"
        raise RatingError(Finding(Rule.MISSING_INPUT, "", "cognitive_function is not given", remedy))
    row = catalogue.row("cream_bedford", function)
    found = conditions(ratings, catalogue, "none") if any_rated(ratings) else None
    total = cpc_sum(found.effects) if found else None
    raw = _regression(row, total)
    value, cap = capped(raw)

    def derive() -> list[Step]:
        base, a, b, c = (figure(row.number(column)) for column in ("nominal_log", "a", "b", "c"))
        if found is None:
            lines = [f"No CPC is rated, so for {function}: HEP = 10^C = 10^{base} = {outcome_text(raw)}"]
            return [Step("Bedford's regression", lines)]
        lines = [
            f"s = improved - reduced = {total}",
            f"For {function}: HEP = 10^(C + a × s^2 + b × s + c)",
            f"    = 10^({base} + {a} × ({total})^2 + ({b}) × ({total}) + {c})",
            f"    = {outcome_text(raw)}",
        ]
        return [found.step(), Step("Bedford's regression", lines)]

    factors = []
    if found and total is not None:
        for cpc, effect in found.effects.items():
            if part := cpc_sum({cpc: effect}):
                factors.append(Factor(cpc, effect, raw / _regression(row, total - part)))
    return Estimate(
        "cream-bedford",
        value,
        inputs=(*(found.inputs(cpc_sum) if found else ()), *bedford_hep(catalogue, function, total)[1]),
        details={**(found.details() if found else {}), "cpc_sum": total, "capped": bool(cap)},
        factors=tuple(factors),
        warnings=(*(found.warnings() if found else ()), *cap),
        derive=derive,
    )


def _regression(row: Row, total: int | None) -> float:
    exponent = row.number("nominal_log")
    if total is not None:
        exponent += row.number("a") * total**2 + row.number("b") * total + row.number("c")
    return math.pow(10, _bounded(exponent))


def _bounded(exponent: float) -> float:
    return max(-_LARGEST_EXPONENT, min(exponent, _LARGEST_EXPONENT))
