"""THERP's five levels of dependence between tasks (NUREG/CR-1278), and SPAR-H's table for choosing one."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, TypeVar

from mbse_hra.methods.catalogue import Catalogue
from mbse_hra.methods.estimate import Ratings
from mbse_hra.model.results import Input

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

P = TypeVar("P", float, "NDArray[np.float64]")

DEPENDENCE_TAGS = ("same_crew", "close_in_time", "same_location", "extra_cues")
"""The questions of SPAR-H's dependence table."""

COUPLING = {"zero": 0.0, "low": 1 / 20, "moderate": 1 / 7, "high": 1 / 2, "complete": 1.0}
"""The chance that a task simply goes the way of the one that it depends on."""


def given_failure(hep: P, level: str) -> P:
    """The HEP after the earlier task failed: (1 + 19 p) / 20, (1 + 6 p) / 7, (1 + p) / 2, 1."""
    return COUPLING[level] + (1 - COUPLING[level]) * hep


def given_success(hep: P, level: str) -> P:
    """The HEP after the earlier task succeeded, from the same equations applied to success."""
    return (1 - COUPLING[level]) * hep


def credit_warning(value: float, uncredited: float) -> tuple[str, str]:
    """The cause and the remedy where ``given_success`` more than halves a result."""
    cause = f"dependence on an earlier success lowers the result from {uncredited:.4g} to {value:.4g}"
    return cause, "check that the later step really cannot fail on its own; a fault tree takes no such credit"


def strongest(levels: Iterable[str]) -> str:
    return max(levels, key=COUPLING.__getitem__, default="zero")


def failure_equation(hep: str, level: str) -> str:
    """``given_failure`` as the handbook writes it, around a number that is already text."""
    if level in ("zero", "complete"):
        return hep if level == "zero" else "1"
    parts = round(1 / COUPLING[level])
    return f"(1 + {parts - 1} × {hep}) / {parts}" if parts > 2 else f"(1 + {hep}) / 2"


def dependence_level(answers: Ratings, place: int, catalogue: Catalogue) -> tuple[str, list[Input]]:
    """The level for ``DEPENDENCE_TAGS``, for the error at that place (from 1) in a chain of errors."""
    crew, time, location, cues = (answers[tag] for tag in DEPENDENCE_TAGS)
    key = (
        f"{'same' if crew else 'different'}_crew.{'close' if time else 'not_close'}."
        f"{'same' if location else 'different'}_location.{'extra' if cues else 'no'}_cues"
    )
    inputs = [catalogue.row("sparh_dependence", key).input("level")]
    level = str(inputs[0].value)
    for least in ("high", "moderate"):
        start = catalogue.row("sparh_rules", f"{least}_from").input("count")
        if place >= float(start.value) and strongest((level, least)) != level:
            return least, [*inputs, start]
    return level, inputs
