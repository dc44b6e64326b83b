"""Quantiles of the beta distribution. Importing SciPy for them would treble the time of a small run."""

from __future__ import annotations

import math
from functools import lru_cache

# Past this, differences of log-gamma values lose digits.
_LARGEST_WEIGHT = 1e6


@lru_cache(maxsize=4096)
def beta_quantile(a: float, b: float, q: float) -> float:
    """The x at which the distribution function of beta(a, b) is ``q``, for 0 < q < 1."""
    if a + b > _LARGEST_WEIGHT:
        from scipy.special import betaincinv

        return float(betaincinv(a, b, q))
    if a > b:
        return 1 - beta_quantile(b, a, 1 - q)
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    # Newton's method on log x, which falls back on bisection when a step leaves the bracket.
    low, high, t = -700.0, 0.0, math.log(a / (a + b))
    for _ in range(200):
        x, rest = math.exp(t), -math.expm1(t)
        front = math.exp(a * t + b * math.log(rest) - log_beta)
        if x < (a + 1) / (a + b + 2):
            excess = front * _fraction(a, b, x) / a - q
        else:
            excess = 1 - q - front * _fraction(b, a, rest) / b
        low, high = (low, t) if excess > 0 else (t, high)
        step = excess * rest / front if front else math.inf
        if abs(step) < 1e-10:
            return math.exp(t - step)
        t = t - step if low < t - step < high else (low + high) / 2
    return math.exp(t)


def _fraction(a: float, b: float, x: float) -> float:
    """The continued fraction of the incomplete beta function (DLMF 8.17.22), by Lentz's method."""
    value, above, below, m, n, both = 1.0, 1.0, 0.0, 0.0, 1.0, a + b
    # Each round takes an odd term and an even one. Counting in floats is quicker.
    while n < 20_000.0:
        term = -(a + m) * (both + m) * x / ((a + n - 1.0) * (a + n))
        below = 1.0 / ((1.0 + term * below) or 1e-300)
        above = (1.0 + term / above) or 1e-300
        value *= above * below
        if -1e-15 < above * below - 1.0 < 1e-15:
            break
        m, n = m + 1.0, n + 1.0
        term = m * (b - m) * x / ((a + n - 1.0) * (a + n))
        below = 1.0 / ((1.0 + term * below) or 1e-300)
        above = (1.0 + term / above) or 1e-300
        value *= above * below
        n += 1.0
    return 1 / value
