"""What a user can choose about a run, beside the model."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from mbse_hra.foundation.caps import SAMPLES
from mbse_hra.foundation.diagnostics import refusal
from mbse_hra.foundation.rule_ids import Rule


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each field is a flag of the commands that analyse."""

    catalogues: tuple[Path, ...] = ()
    """Files that confirm, replace or extend the method tables; a later one wins."""
    case: Literal["nominal", "best", "worst"] = "nominal"
    """Puts every task and basic event at its value, its lower bound or its upper bound."""
    joint_floor: float | None = None
    """The least probability credited to a combination of human errors."""
    uncertainty: bool = False
    """Whether to sample the uncertainty of trees and hazard responses."""
    samples: int | None = None
    """Trials for uncertainty and for simulation; each has its default."""
    seed: int = 0
    solver: Literal["auto", "exact", "bounds", "simulation"] = "auto"
    """``auto`` is exact for procedures and for trees within budget, and otherwise guaranteed bounds."""
    tolerance: float = 1e-4
    """The width that guaranteed bounds should reach."""
    cut_sets: int = 10
    """How many of the most probable cut sets to list."""
    max_states: int = 10_000_000
    max_nodes: int = 30_000_000
    """The budget of a decision diagram."""
    max_seconds: float = 300.0
    """The budget of one solver run."""

    def __post_init__(self) -> None:
        for name, allowed, remedy in (
            ("case", self.case in ("nominal", "best", "worst"), "nominal, best or worst"),
            ("joint_floor", self.joint_floor is None or 0 <= self.joint_floor <= 1, "a value from 0 to 1"),
            ("samples", self.samples is None or self.samples >= 2, "2 or more"),
            ("seed", self.seed >= 0, "0 or more"),
            ("solver", self.solver in ("auto", "exact", "bounds", "simulation"), "a solver's name"),
            ("tolerance", 0 < self.tolerance <= 1, "a value above 0, up to 1"),
            ("cut_sets", self.cut_sets >= 0, "0 or more"),
            ("max_states", self.max_states > 0, "1 or more"),
            ("max_nodes", self.max_nodes > 0, "1 or more"),
            ("max_seconds", self.max_seconds > 0, "a time above 0"),
        ):
            if not allowed:
                cause = f"--{name.replace('_', '-')} is {getattr(self, name)}"
                raise refusal(Rule.USAGE, None, cause, f"give {remedy}")
        SAMPLES.check(self.samples or 0, None, "--samples")
        object.__setattr__(self, "catalogues", tuple(map(Path, self.catalogues)))
