"""Extended CREAM (Hollnagel, 1998): a cognitive failure's nominal probability times the context's weight."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, partial

from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.catalogue import Catalogue, Row
from mbse_hra.methods.cpcs import EFFECTS, LEVELS, Conditions, Effects, conditions, tried
from mbse_hra.methods.cream import control_mode
from mbse_hra.methods.estimate import (
    Estimate,
    Factor,
    Finding,
    RatingError,
    Ratings,
    Trials,
    capped,
    coded_row,
    outcome_text,
    product_text,
    scaled,
)
from mbse_hra.model.results import Input, Step


def extended(ratings: Ratings, catalogue: Catalogue) -> Estimate:
    activity = None
    if "cognitive_activity" in ratings:
        activities = catalogue.table("cream_activities")
        activity = coded_row(
            activities, ratings["cognitive_activity"], "cognitive_activity", "CREAM activity"
        )
    failure = _failure_type(ratings, activity, catalogue)
    function, nominal = failure.text("function"), failure.number("nominal")
    found = conditions(ratings, catalogue, "hollnagel")
    weighting = ratings.get("weighting", "cpcs")
    details = {"failure_type": failure.key, "cognitive_function": function, "weighting": weighting}
    warnings = [*found.warnings(), *_guidance(failure, activity, catalogue)]

    weighted = _weighted(ratings, found.assessed, found.effects, function, catalogue)
    factors, cells = [factor for factor, _ in weighted], [cell for _, cell in weighted]
    if weighting == "control_mode":
        mode = control_mode(found.effects, catalogue)
        inputs = [*found.inputs(lambda effects: control_mode(effects, catalogue).value), mode, *cells]
        details["control_mode"] = mode.value
    else:

        def weights(effects: Effects) -> list[float]:
            each = _weighted(ratings, found.assessed, effects, function, catalogue)
            return [factor.multiplier for factor, _ in each]

        inputs = [*found.inputs(weights), *cells]
        warnings += _vague_ratings(found, function, catalogue)

    multiplier = math.prod([factor.multiplier for factor in factors])
    value, cap = capped(nominal * multiplier)

    def derive() -> list[Step]:
        numbers = product_text((nominal, *(factor.multiplier for factor in factors)))
        lines = [
            f"Failure {failure.key} ({failure.text('label')}) is one of {function}.",
            f"HEP = nominal × {'CPC weights' if weighting == 'cpcs' else 'control mode weight'}",
            f"    = {numbers} = {outcome_text(nominal * multiplier)}",
        ]
        return [found.step(), Step("Weighted probability", lines)]

    estimate = Estimate(
        "cream-extended",
        value,
        inputs=(*inputs, failure.input("function"), failure.input("nominal")),
        details={**details, **found.details(), "capped": bool(cap)},
        factors=tuple(factors),
        warnings=(*warnings, *cap),
        spellings={"failure_type": failure.key, **({"cognitive_activity": activity.key} if activity else {})},
        derive=derive,
    )
    return estimate if "error_factor" in ratings else scaled(estimate, failure, multiplier)


def trials(ratings: Ratings, catalogue: Catalogue) -> Trials:
    failure = catalogue.row("cream_failure_types", ratings["failure_type"])
    function, nominal = failure.text("function"), failure.number("nominal")

    def value(rated: Ratings, assessed: Effects, effects: Effects) -> float:
        weighted = _weighted(rated, assessed, effects, function, catalogue)
        return min(1.0, nominal * math.prod([factor.multiplier for factor, _ in weighted]))

    now = conditions(ratings, catalogue, "hollnagel")
    return value(ratings, now.assessed, now.effects), [
        (change, value({**ratings, change.tag: change.value}, assessed, effects))
        for change, assessed, effects in tried(ratings, catalogue, "hollnagel")
    ]


def _weighted(
    ratings: Ratings, assessed: Effects, effects: Effects, function: str, catalogue: Catalogue
) -> list[tuple[Factor, Input]]:
    if ratings.get("weighting") == "control_mode":
        mode = str(control_mode(effects, catalogue).value)
        cell = catalogue.row("cream_control_mode_weights", mode).input("weight")
        return [(Factor("control mode", mode, float(cell.value)), cell)]
    weights = catalogue.prepared(_weigher)
    return [
        weights(cpc, ratings[cpc] if effect == assessed[cpc] else effect, function)[-1]
        for cpc, effect in effects.items()
    ]


def _failure_type(ratings: Ratings, activity: Row | None, catalogue: Catalogue) -> Row:
    stated = ratings.get("cognitive_function")
    if "failure_type" not in ratings:
        functions = [stated] if stated else activity.text("functions").split() if activity else []
        remedy = f"use one of {_failures_of(functions, catalogue)}"
        raise RatingError(Finding(Rule.MISSING_INPUT, "", "failure_type is not given", remedy))
    table = catalogue.table("cream_failure_types")
    failure = coded_row(table, ratings["failure_type"], "failure_type", "CREAM failure type")
    if stated not in (None, failure.text("function")):
        cause = (
            f"{failure.key} is a failure of {failure.text('function')}, but cognitive_function is {stated}"
        )
        remedy = f"remove cognitive_function, or use one of {_failures_of([str(stated)], catalogue)}"
        raise RatingError(Finding(Rule.CONFLICTING_INPUTS, "failure_type", cause, remedy))
    return failure


def _failures_of(functions: list[str], catalogue: Catalogue) -> str:
    rows = catalogue.table("cream_failure_types").rows.values()
    fitting = (row for row in rows if not functions or row.text("function") in functions)
    return ", ".join(f"{row.key} ({row.text('label')})" for row in fitting)


def _guidance(failure: Row, activity: Row | None, catalogue: Catalogue) -> list[Finding]:
    if activity is None or failure.text("function") in (functions := activity.text("functions").split()):
        return []
    cause = (
        f"{failure.key} is a failure of {failure.text('function')}, "
        f"but to {activity.key} calls on {' and '.join(functions)}"
    )
    remedy = f"consider {_failures_of(functions, catalogue)}"
    return [Finding(Rule.UNUSUAL_FAILURE_TYPE, "failure_type", cause, remedy)]


def _weigher(catalogue: Catalogue) -> Callable[[str, str, str], list[tuple[Factor, Input]]]:
    return cache(partial(_weights, catalogue))


def _weights(catalogue: Catalogue, cpc: str, rating: str, function: str) -> list[tuple[Factor, Input]]:
    """The levels that a CPC with this level or effect may be at, with their weights, the heaviest last."""
    levels = [rating]
    if rating in EFFECTS:
        effects = catalogue.table("cream_cpc_levels").rows
        levels = [level for level in LEVELS[cpc] if effects[f"{cpc}.{level}"].text("effect") == rating]
    if not levels:
        cause = f"no level of {cpc} has the effect {rating} in cream_cpc_levels, so it has no weight"
        raise RatingError(Finding(Rule.MISSING_INPUT, cpc, cause, "mend the catalogue, or rate a level"))
    weights = catalogue.table("cream_cpc_weights").rows
    cells = [(level, weights[f"{cpc}.{level}"].input(function)) for level in levels]
    factors = [(Factor(cpc, level, float(cell.value)), cell) for level, cell in cells]
    return sorted(factors, key=lambda pair: pair[0].multiplier)


def _vague_ratings(found: Conditions, function: str, catalogue: Catalogue) -> list[Finding]:
    findings = []
    for cpc, effect in found.effects.items():
        if found.ratings[cpc] == effect:
            options = catalogue.prepared(_weigher)(cpc, effect, function)
            (_, light, low), (_, heavy, high) = options[0][0], options[-1][0]
            if low != high:
                cause = f"{cpc} is {effect}, which is {light} or {heavy}, so the heavier weight is taken"
                findings.append(Finding(Rule.AMBIGUOUS, cpc, cause, "rate it by its level"))
    return findings
