"""SPAR-H (Gertman et al., NUREG/CR-6883): a diagnosis and an action, each nominal × eight multipliers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.beta_quantile import beta_quantile
from mbse_hra.methods.catalogue import Catalogue
from mbse_hra.methods.distributions import noninformative
from mbse_hra.methods.estimate import (
    Change,
    Estimate,
    Factor,
    Finding,
    RatingError,
    Ratings,
    capped,
    figure,
    outcome_text,
    product_text,
)
from mbse_hra.model.results import Input, Step
from mbse_hra.model.schema import CLASSES, ENUMS

# Each PSF's levels, from the worst to the best.
_LEVELS = {
    feature.name.removeprefix("action_"): ENUMS[feature.target].literals[:-1]
    for feature in CLASSES["SparH"].features
    if feature.name.startswith("action_")
}
_TAGS = {"task_type", *(f"{part}_{psf}" for part in ("diagnosis", "action") for psf in _LEVELS)}
_PARTS = {
    "diagnosis_only": ("diagnosis",),
    "action_only": ("action",),
    "diagnosis_and_action": ("diagnosis", "action"),
}


class _Part(NamedTuple):
    name: str
    nominal: float
    factors: tuple[Factor, ...]
    failing: tuple[str, ...]
    """The ratings that make failure certain."""
    negative: int
    adjusted: bool
    raw: float
    inputs: tuple[Input, ...]

    def step(self) -> Step:
        title = self.name.capitalize()
        if self.failing:
            return Step(title, [f"{' and '.join(self.failing)}, so the HEP is 1."])
        nominal, multipliers = figure(self.nominal), [factor.multiplier for factor in self.factors]
        m = figure(math.prod(multipliers))
        lines = [f"m = the product of the multipliers = {product_text(multipliers)} = {m}"]
        if self.adjusted:
            lines.append(f"{self.negative} PSFs are negative, so the adjustment applies.")
            lines.append(f"HEP = {nominal} × {m} / ({nominal} × ({m} - 1) + 1) = {figure(self.raw)}")
        else:
            lines.append(f"HEP = {nominal} × {m} = {outcome_text(self.raw)}")
        return Step(title, lines, ("PSF", "level", "multiplier"), self.factors)


def estimate(ratings: Ratings, catalogue: Catalogue) -> Estimate:
    found = _without_bounds(ratings, catalogue)
    return found if "error_factor" in ratings else _with_bounds(found)


def value(ratings: Ratings, catalogue: Catalogue) -> float:
    return _without_bounds(ratings, catalogue).value


def _without_bounds(ratings: Ratings, catalogue: Catalogue) -> Estimate:
    psfs = {tag: level for tag, level in ratings.items() if tag in _TAGS}
    return catalogue.prepared(_by_levels)(*psfs.items())


def _by_levels(catalogue: Catalogue) -> Callable[..., Estimate]:
    """Tasks that differ in their counts or error factors, and the changes that are tried, share levels."""
    return cache(lambda *psfs: _worked_out(dict(psfs), catalogue))


def _worked_out(ratings: Ratings, catalogue: Catalogue) -> Estimate:
    names = _parts(ratings, catalogue)
    parts = [_part(name, ratings, catalogue) for name in names]
    heps = [min(1.0, part.raw) for part in parts]
    inputs = [cell for part in parts for cell in part.inputs]
    raw, working = max(part.raw for part in parts), []
    if len(parts) == 2 and raw < 1:
        inputs.append(catalogue.row("sparh_rules", "both_parts").input("combination"))
        union = inputs[-1].value == "union"
        raw = heps[0] + heps[1] - union * heps[0] * heps[1]
        overlap = f" - {product_text(heps)}" if union else ""
        working.append(f"HEP = {figure(heps[0])} + {figure(heps[1])}{overlap} = {outcome_text(raw)}")
    floor = catalogue.row("sparh_rules", "floor").input("hep")
    if floored := raw < float(floor.value):
        inputs.append(floor)
        raw = float(floor.value)
        working.append(f"That is below the method's floor, so HEP = {figure(raw)}")
    value, cap = capped(raw)
    return Estimate(
        "spar-h",
        value,
        statistic="mean",
        inputs=tuple(inputs),
        details={
            "parts": {
                p.name: {"hep": hep, "adjusted": p.adjusted} for p, hep in zip(parts, heps, strict=True)
            },
            "floored": floored,
            "capped": bool(cap),
        },
        factors=tuple(factor for part in parts for factor in part.factors),
        warnings=(*_unrated(names, ratings), *cap),
        derive=lambda: [*(part.step() for part in parts), *([Step("Total", working)] if working else [])],
    )


def changes(ratings: Ratings, catalogue: Catalogue) -> Iterable[Change]:
    table = catalogue.table("sparh_psf").rows
    for part in _parts(ratings, catalogue):
        for psf, levels in _LEVELS.items():
            if (level := ratings.get(tag := f"{part}_{psf}")) in levels:
                for better in levels[levels.index(level) + 1 :]:
                    if part in table[f"{psf}.{better}"].cells:
                        yield Change(tag, better, f"{tag} from {level} to {better}")


def _parts(ratings: Ratings, catalogue: Catalogue) -> tuple[str, ...]:
    rated = [(p, psf) for p in ("diagnosis", "action") for psf in _LEVELS if f"{p}_{psf}" in ratings]
    parts = _PARTS.get(ratings.get("task_type", "")) or tuple(dict.fromkeys(part for part, _ in rated))
    findings = []
    if not parts:
        remedy = "rate its diagnosis_... or action_... tags"
        findings.append(Finding(Rule.MISSING_INPUT, "", "no PSF is rated and task_type is not given", remedy))
    table = catalogue.table("sparh_psf").rows
    for part, psf in rated:
        level = ratings[tag := f"{part}_{psf}"]
        if part not in parts:
            cause = f"{tag} has no effect, because task_type is {ratings['task_type']}"
            findings.append(Finding(Rule.FOREIGN_INPUT, tag, cause, "remove it, or change task_type"))
        elif part not in table[f"{psf}.{level}"].cells:
            known = ", ".join(other for other in _LEVELS[psf] if part in table[f"{psf}.{other}"].cells)
            cause = f"'{level}' is a level for a diagnosis only"
            findings.append(Finding(Rule.UNKNOWN_VALUE, tag, cause, f"use one of {known}"))
    if findings:
        raise RatingError(*findings)
    return parts


def _part(name: str, ratings: Ratings, catalogue: Catalogue) -> _Part:
    table = catalogue.table("sparh_psf").rows
    nominal = catalogue.row("sparh_nominal", name).input("nominal")
    levels = {f"{name}_{psf}": (psf, ratings.get(f"{name}_{psf}", "unknown")) for psf in _LEVELS}
    cells = {tag: table[f"{psf}.{level}"].input(name) for tag, (psf, level) in levels.items()}
    if failing := [tag for tag, cell in cells.items() if cell.value == "fail"]:
        reasons = tuple(f"{tag} is {ratings[tag]}" for tag in failing)
        return _Part(name, float(nominal.value), (), reasons, 0, False, 1.0, tuple(cells[t] for t in failing))
    factors = tuple(Factor(tag, levels[tag][1], float(cell.value)) for tag, cell in cells.items())
    threshold = catalogue.row("sparh_rules", "adjustment").input("count")
    negative = sum(factor.multiplier > 1 for factor in factors)
    adjusted = negative >= float(threshold.value)
    n, m = float(nominal.value), math.prod(factor.multiplier for factor in factors)
    raw = n * m / (n * (m - 1) + 1) if adjusted else n * m
    inputs = (nominal, *cells.values(), *([threshold] if adjusted else []))
    return _Part(name, n, factors, (), negative, adjusted, raw, inputs)


def _unrated(parts: tuple[str, ...], ratings: Ratings) -> list[Finding]:
    unrated = [tag for part in parts for psf in _LEVELS if (tag := f"{part}_{psf}") not in ratings]
    if not unrated:
        return []
    cause = f"{', '.join(unrated)} {'are' if unrated[1:] else 'is'} not rated, which counts as unknown"
    return [Finding(Rule.UNRATED_PSF, "", cause, "rate each, if only as nominal or unknown")]


def _with_bounds(found: Estimate) -> Estimate:
    spread = noninformative(found.value)
    if spread.kind == "point":
        return found._replace(lower=found.value, upper=found.value, bounds="uncertainty")
    a, b = spread.parameters
    lower, upper = beta_quantile(a, b, 0.05), beta_quantile(a, b, 0.95)
    line = "The HEP is the mean of beta({}, {}), whose 5th and 95th percentiles are {} and {}."
    return found._replace(lower=lower, upper=upper, bounds="uncertainty", spread=spread).then(
        lambda: Step("Bounds", [line.format(*map(figure, (a, b, lower, upper)))])
    )
