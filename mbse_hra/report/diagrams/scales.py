"""Axes with round ticks."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

_MOST_INTERVALS = 5


class Scale(NamedTuple):
    """The ticks are evenly spaced. On a log scale ``low`` and ``step`` are exponents of ten."""

    low: float
    step: float
    intervals: int
    log: bool
    zero: bool = False
    """Whether the first tick of a log scale stands for zero."""

    def at(self, value: float) -> float:
        """From 0 to 1."""
        if self.log and value <= 0:
            return 0
        place = ((math.log10(value) if self.log else value) - self.low) / self.step / self.intervals
        return 1 if place >= 1 else place if place > 0 else 0

    def ticks(self) -> list[tuple[float, str]]:
        values = [self.low + n * self.step for n in range(self.intervals + 1)]
        texts = map(_power, values) if self.log else (_round(value, self.step) for value in values)
        return [(n / self.intervals, "0" if self.zero and not n else text) for n, text in enumerate(texts)]


def log_scale(values: Iterable[float | None]) -> Scale:
    known = [value for value in values if value is not None and math.isfinite(value)]
    positive = [value for value in known if value > 0] or [1.0]
    high = math.ceil(math.log10(max(positive)) - 1e-9)
    decades = max(1, high - math.floor(math.log10(min(positive)) + 1e-9))
    zero = any(value <= 0 for value in known)
    step = math.ceil(decades / (_MOST_INTERVALS - zero))
    intervals = math.ceil(decades / step) + zero
    return Scale(high - step * intervals, step, intervals, True, zero)


def linear_scale(values: Iterable[float]) -> Scale:
    known = list(values)
    low, high = min(known), max(known)
    span = max(high - low, abs(high) * 1e-3, 1e-300) if high or low else 1
    unit = 10.0 ** math.floor(math.log10(span / _MOST_INTERVALS))
    for step in (unit, 2 * unit, 5 * unit, 10 * unit, 20 * unit):
        first = math.floor(low / step + 1e-9)
        if (intervals := max(1, math.ceil(high / step - 1e-9) - first)) <= _MOST_INTERVALS:
            break
    return Scale(first * step, step, intervals, False)


def fitting_scale(values: Iterable[float | None]) -> Scale:
    """Logarithmic if the values span more than a factor of twenty; otherwise linear, from zero."""
    known = [value for value in values if value is not None]
    positive = [value for value in known if value > 0]
    return log_scale(known) if positive and max(positive) > 20 * min(positive) else linear_scale([0, *known])


def _power(exponent: float) -> str:
    return f"{10.0**exponent:g}" if -2 <= exponent <= 3 else f"1e{exponent:.0f}"


def _round(value: float, step: float) -> str:
    return "0" if abs(value) < step / 1e3 else f"{value:.6g}".replace("e-0", "e-")
