"""A result held against a limit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from mbse_hra.foundation.diagnostics import Location
from mbse_hra.model.classes import Element, LimitBasis
from mbse_hra.model.navigation import qualified_name
from mbse_hra.model.results import Result

# 0.003 * 10 is 0.030000000000000002 in binary arithmetic, and must keep to a limit of 0.03.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Verdict:
    """Its public fields are ``id``, ``status``, ``limit``, ``basis`` and ``result``."""

    result: Result
    limit: float
    basis: LimitBasis
    requirement: Element | None
    """None for a limit on the task itself, such as the worksheet's."""
    location: Location | None
    """Where the limit is stated."""

    def __repr__(self) -> str:
        return f"<Verdict {self.status}: {self.result.element} against {self.limit!r}>"

    @property
    def id(self) -> str:
        return f"{self.result.id}/limit{f'/{self.requirement.id}' if self.requirement else ''}"

    @property
    def compared(self) -> float | None:
        value, upper, spread = self.result.value, self.result.upper, self.result.spread
        if self.basis == "value":
            return value
        # The mean of a very skewed distribution lies above its 95th percentile.
        return None if upper is None else max(upper, value, spread.ceiling or 0.0)

    @property
    def status(self) -> Literal["pass", "fail", "inconclusive"]:
        """Inconclusive where the value is known only to an interval around the limit, or no bound covers
        the spread of every input."""
        result = self.result
        low = high = self.compared
        if self.basis == "value" and result.bounds in ("guaranteed", "confidence"):
            low, high = result.lower, result.upper
        elif high is None:
            low = result.value
        highest = self.limit * (1 + _ROUNDING)
        is_covered = self.basis == "value" or result.spread.is_covered
        if high is not None and high <= highest and is_covered:
            return "pass"
        return "fail" if low is not None and low > highest else "inconclusive"

    def to_json(self) -> dict[str, object]:
        return {
            "id": self.id,
            "status": self.status,
            "limit": self.limit,
            "basis": self.basis,
            "compared": self.compared,
            "requirement": qualified_name(self.requirement) if self.requirement else None,
            "requirement_id": self.requirement.id if self.requirement else None,
            "result": self.result.id,
            "element": self.result.element,
            "measure": self.result.measure,
            "variant": self.result.variant or None,
            "location": str(self.location) if self.location else None,
        }
