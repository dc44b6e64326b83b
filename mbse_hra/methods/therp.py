"""One THERP step (Swain and Guttmann, NUREG/CR-1278): a median, its modifiers, and recovery by a checker."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from mbse_hra.foundation.diagnostics import closest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.catalogue import Catalogue, Row
from mbse_hra.methods.dependence import failure_equation, given_failure
from mbse_hra.methods.distributions import Distribution
from mbse_hra.methods.estimate import (
    Change,
    Estimate,
    Factor,
    Finding,
    RatingError,
    Ratings,
    capped,
    figure,
    multiplier_changes,
    multiplier_factors,
    outcome_text,
    product_text,
)
from mbse_hra.model.results import Input, Step

STEP_TAGS = (
    *("table_item", "hep", "stress", "experience", "dynamic", "routine", "multipliers"),
    *("recovery_item", "recovery_hep", "recovery_dependence"),
)


class _Median(NamedTuple):
    value: float
    inputs: tuple[Input, ...]
    error_factor: Input | None
    line: str


def estimate(ratings: Ratings, catalogue: Catalogue) -> Estimate:
    """``joint_floor``, if among the ratings, limits the credit for a checker."""
    items = _items(ratings, catalogue)
    basic, factors = _basic(ratings, items.get("table_item"), catalogue)
    factors += multiplier_factors(ratings)
    raw = math.prod((basic.value, *(factor.multiplier for factor in factors)))
    unrecovered, cap = capped(raw)
    lines = [basic.line]
    if factors:
        lines.append(
            f"HEP = {product_text((basic.value, *(f.multiplier for f in factors)))} = {outcome_text(raw)}"
        )
    value, inputs = unrecovered, list(basic.inputs)
    bound_inputs = [basic.error_factor] if basic.error_factor else []
    below = above = float(basic.error_factor.value) if basic.error_factor else 1.0

    if check := _checker(ratings, items.get("recovery_item")):
        level = ratings.get("recovery_dependence", "zero")
        missed = given_failure(check.value, level)
        value = unrecovered * missed
        lines.append(check.line)
        if level != "zero":
            lines.append(
                f"With {level} dependence: {failure_equation(figure(check.value), level)} = {figure(missed)}"
            )
            inputs.append(catalogue.row("therp_dependence", level).input("after_failure"))
        lines.append(f"HEP = {product_text((unrecovered, missed))} = {figure(value)}")
        factors.append(Factor("recovery", f"{level} dependence", missed))
        if level != "complete":
            inputs += check.inputs
            if check.error_factor:
                spread = float(check.error_factor.value)
                below = _together(below, missed / given_failure(check.value / spread, level))
                above = _together(above, given_failure(min(1.0, check.value * spread), level) / missed)
                bound_inputs.append(check.error_factor)
        if value < (floor := min(ratings.get("joint_floor", 0.0), unrecovered)):
            value = floor
            inputs.append(Input("joint_floor", ratings["joint_floor"], "setting"))
            lines.append(f"The floor on joint errors raises that to {figure(value)}.")

    found = Estimate(
        "therp",
        value,
        statistic="median",
        inputs=tuple(inputs),
        details={"basic_hep": basic.value, "unrecovered_hep": unrecovered, "capped": bool(cap)},
        factors=tuple(factors),
        warnings=cap,
        spellings={tag: row.key for tag, row in items.items()},
        derive=lambda: [Step("THERP", lines)],
    )
    if "error_factor" in ratings or not (bound_inputs and value):
        return found
    lower, upper = value / below, min(1.0, value * above)

    def bounds() -> Step:
        lines = [
            *(["Two error factors combine as exp(sqrt(ln² a + ln² b))."] if bound_inputs[1:] else []),
            f"lower = {figure(value)} / {figure(below)} = {figure(lower)}",
            f"upper = {product_text((value, above))} = {outcome_text(value * above)}",
        ]
        return Step("Bounds", lines)

    return found._replace(
        lower=lower,
        upper=upper,
        bounds="uncertainty",
        spread=Distribution("lognormal", (value, below, above)),
        bound_inputs=tuple(bound_inputs),
    ).then(bounds)


def changes(ratings: Ratings, catalogue: Catalogue) -> Iterable[Change]:
    for tag, best in (("stress", "optimum"), ("experience", "skilled"), ("recovery_dependence", "zero")):
        if ratings.get(tag, best) != best:
            yield Change(tag, best, f"{tag} from {ratings[tag]} to {best}")
    yield from multiplier_changes(ratings)


def _together(first: float, second: float) -> float:
    """The error factor of a product of independent lognormals."""
    return math.exp(math.hypot(math.log(first), math.log(second)))


def _items(ratings: Ratings, catalogue: Catalogue) -> dict[str, Row]:
    """The rows that ``table_item`` and ``recovery_item`` name, once the tags are found to fit together."""
    table, rows, findings = catalogue.table("therp_items"), {}, []
    for tag, number in (("table_item", "hep"), ("recovery_item", "recovery_hep")):
        if (code := ratings.get(tag)) is None:
            continue
        row = table.find(code) or table.find("T" + re.sub("(?i)table|item", "", code))
        if number in ratings:
            findings.append(
                Finding(Rule.CONFLICTING_INPUTS, tag, f"{tag} and {number} are both given", "keep one")
            )
        elif row is None:
            near = closest(code, table.rows)
            remedy = f"did you mean '{near}'?" if near else "`mbse-hra methods therp` lists the items"
            findings.append(Finding(Rule.UNKNOWN_VALUE, tag, f"'{code}' is no THERP table item", remedy))
        elif "median_hep" not in row.cells:
            cause = f"the table has no number for {row.key} ({row.text('label')})"
            findings.append(Finding(Rule.MISSING_INPUT, tag, cause, f"give {number} instead"))
        else:
            rows[tag] = row
    if "table_item" not in ratings and "hep" not in ratings:
        remedy = "give table_item or hep; for a sequence, give steps or assess the actions inside"
        findings.append(Finding(Rule.MISSING_INPUT, "", "table_item is not given", remedy))
    if "recovery_dependence" in ratings and not ratings.keys() & {"recovery_item", "recovery_hep"}:
        cause = "recovery_dependence is given, but no checker"
        findings.append(
            Finding(Rule.MISSING_INPUT, "recovery_dependence", cause, "give recovery_item or recovery_hep")
        )
    if ratings.get("recovery_hep") == 0:
        cause = "a checker who never misses would rule the error out"
        findings.append(Finding(Rule.OUT_OF_RANGE, "recovery_hep", cause, "give a value above 0"))
    if findings:
        raise RatingError(*findings)
    return rows


def _from_row(row: Row, line: str) -> _Median:
    value = row.number("median_hep")
    return _Median(
        value, (row.input("median_hep"),), row.cells.get("error_factor"), f"{line}: {figure(value)}"
    )


def _basic(ratings: Ratings, item: Row | None, catalogue: Catalogue) -> tuple[_Median, list[Factor]]:
    """The median, and the modifier for stress and experience if either is rated."""
    stress, experience = ratings.get("stress", "optimum"), ratings.get("experience", "skilled")
    kind = "dynamic" if ratings.get("dynamic") else "stepwise"
    if stress == "extremely_high" and kind == "dynamic":
        line = f"Under extremely high stress, table 20-16 replaces a dynamic task's median ({experience})"
        return _from_row(catalogue.row("therp_extreme_stress", experience), line), []
    if item is not None:
        basic = _from_row(item, f"Item {item.key} ({item.text('label')})")
    else:
        hep = ratings["hep"]
        size = "low" if hep < 0.001 else "middle" if hep <= 0.01 else "high"
        key = f"{kind}.{'routine' if ratings.get('routine', True) else 'unusual'}.{size}"
        row = catalogue.row(
            "therp_error_factors", "extremely_high_stress" if stress == "extremely_high" else key
        )
        basic = _Median(hep, (), row.input("error_factor"), f"The median is given as {figure(hep)}.")
    if "stress" not in ratings and "experience" not in ratings:
        return basic, []
    modifier = catalogue.row("therp_stress", f"{stress}.{kind}").input(experience)
    factor = Factor("stress and experience", f"{stress}, {experience}, {kind}", float(modifier.value))
    return basic._replace(inputs=(*basic.inputs, modifier)), [factor]


def _checker(ratings: Ratings, item: Row | None) -> _Median | None:
    if item is not None:
        return _from_row(item, f"The checker misses the error, by item {item.key} ({item.text('label')})")
    if (hep := ratings.get("recovery_hep")) is not None:
        return _Median(hep, (), None, f"The checker misses the error, as given: {figure(hep)}")
    return None
