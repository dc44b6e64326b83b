"""What every method takes and gives. A method knows ratings and tables, and nothing of models."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from mbse_hra.foundation.diagnostics import suggest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.foundation.tuples import built
from mbse_hra.methods.catalogue import Row, Table
from mbse_hra.methods.distributions import NO_SPREAD, Distribution
from mbse_hra.model.results import Bounds, Input, Result, Step

Ratings = Mapping[str, Any]
"""An assessment's tags that are set, by name; for CREAM, with the CPCs of its context filled in."""


class Finding(NamedTuple):
    """A diagnostic that has yet to be placed: at ``tag``, or at the assessment if that is empty."""

    rule: Rule
    tag: str
    cause: str
    remedy: str


class RatingError(Exception):
    """The ratings give no estimate."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__(findings)
        self.findings = findings


class Factor(NamedTuple):
    """Something that multiplies the HEP."""

    name: str
    rating: str
    multiplier: float


class Change(NamedTuple):
    """Another rating that an assessor could aim for. A ``value`` of None removes the tag."""

    tag: str
    value: object
    description: str


Trials = tuple[float, Iterable[tuple[Change, float]]]
"""For sound ratings and before any update by counts: the HEP to beat, and each change with its HEP."""


class Estimate(NamedTuple):
    method: str
    value: float
    lower: float | None = None
    upper: float | None = None
    bounds: Bounds | None = None
    spread: Distribution = NO_SPREAD
    statistic: str = "point"
    """What the value is: ``median``, ``mean``, ``frequency``, or ``point`` if the method does not say."""
    inputs: tuple[Input, ...] = ()
    bound_inputs: tuple[Input, ...] = ()
    """Table values that only the bounds rest on."""
    uses: tuple[Result, ...] = ()
    details: Mapping[str, object] = MappingProxyType({})
    factors: tuple[Factor, ...] = ()
    warnings: tuple[Finding, ...] = ()
    spellings: Mapping[str, str] = MappingProxyType({})
    """The standard spelling of free-text tags, so that a digest does not change with how they are typed."""
    derive: Callable[[], Iterable[Step]] = tuple
    """The last field, as ``then`` needs it to be."""

    @property
    def distribution(self) -> Distribution:
        """The uncertainty of the HEP, for sampling."""
        return Distribution("point", (self.value,)) if self.spread is NO_SPREAD else self.spread

    @property
    def cases(self) -> tuple[float, float]:
        """The best and the worst. The mean of a very skewed distribution lies outside its percentiles."""
        ends = [self.value, *(bound for bound in (self.lower, self.upper) if bound is not None)]
        return min(ends), max(ends)

    def then(self, step: Callable[[], Step]) -> Estimate:
        """With one more step at the end of the derivation."""
        earlier = self.derive
        return built(Estimate, (*self[:-1], lambda: (*earlier(), step())))


def figure(number: float) -> str:
    """A number as derivations print it."""
    return f"{number:.6g}"


def product_text(numbers: Iterable[float]) -> str:
    return " × ".join(map(figure, numbers))


def capped(raw: float) -> tuple[float, tuple[Finding, ...]]:
    """The probability, and a warning if it had to be capped at 1."""
    if raw <= 1:
        return raw, ()
    cause = f"the HEP comes out as {figure(raw)} and is capped at 1"
    return 1.0, (Finding(Rule.CAPPED_VALUE, "", cause, "check the ratings: the task is taken to fail"),)


def outcome_text(raw: float) -> str:
    return figure(raw) if raw <= 1 else f"{figure(raw)}, capped at 1"


def shares(factors: Sequence[Factor]) -> list[float]:
    """Each factor's part in how far all of them move the HEP, on a log scale; negative if it lowers it."""
    logs = [math.log(factor.multiplier) for factor in factors]
    total = math.fsum(map(abs, logs))
    return [log / total if total else 0.0 for log in logs]


def coded_row(table: Table, code: str | None, tag: str, what: str) -> Row:
    """The row that a tag names. ``what`` is a noun, such as 'NARA generic task'."""
    if code is None:
        raise RatingError(Finding(Rule.MISSING_INPUT, "", f"{tag} is not given", suggest("", table.rows)))
    if (row := table.find(code)) is None:
        remedy = suggest(code, table.rows)
        raise RatingError(Finding(Rule.UNKNOWN_VALUE, tag, f"'{code}' is no {what}", remedy))
    return row


def scaled(estimate: Estimate, row: Row, multiplier: float) -> Estimate:
    """With the row's ``lower`` and ``upper``, if it has them, multiplied as its ``nominal`` was."""
    if "lower" not in row.cells:
        return estimate
    nominal, low, high = map(row.number, ("nominal", "lower", "upper"))
    lower, upper = min(1.0, low * multiplier), min(1.0, high * multiplier)

    def step() -> Step:
        lines = [
            f"{name} = {product_text((bound, multiplier))} = {outcome_text(bound * multiplier)}"
            for name, bound in (("lower", low), ("upper", high))
        ]
        return Step("Bounds", lines)

    return estimate._replace(
        lower=lower,
        upper=upper,
        bounds="uncertainty",
        spread=Distribution("lognormal", (nominal * multiplier, nominal / low, high / nominal)),
        statistic="median",
        bound_inputs=(row.input("lower"), row.input("upper")),
    ).then(step)


def multiplier_factors(ratings: Ratings) -> list[Factor]:
    given = ratings.get("multipliers", ())
    if 0 in given:
        cause = "a multiplier of 0 would rule the error out"
        raise RatingError(Finding(Rule.OUT_OF_RANGE, "multipliers", cause, "give a value above 0"))
    return [Factor(f"multiplier {place}", "given", value) for place, value in enumerate(given, 1)]


def multiplier_changes(ratings: Ratings) -> Iterable[Change]:
    given = list(ratings.get("multipliers", ()))
    if given and (largest := max(given)) > 1:
        given.remove(largest)
        yield Change("multipliers", tuple(given), f"remove the cause of the multiplier {figure(largest)}")
