"""A sample of a result, as its details and as a step of its derivation."""

from __future__ import annotations

from collections.abc import Mapping

from mbse_hra.engines.sampling import Numbers, summarize
from mbse_hra.model.results import Step


def uncertainty_detail(values: Numbers, seed: int) -> dict[str, float]:
    return {"samples": len(values), "seed": seed, **summarize(values)._asdict()}


def uncertainty_step(uncertainty: Mapping[str, float]) -> Step:
    line = (
        f"{uncertainty['samples']:,} Latin hypercube trials with seed {uncertainty['seed']}. "
        "The result's value is the point estimate, which is neither the mean nor the median."
    )
    row = [uncertainty[key] for key in ("mean", "p05", "median", "p95")]
    return Step("Uncertainty", [line], ("mean", "5th percentile", "median", "95th percentile"), [row])
