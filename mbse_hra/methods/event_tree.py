"""THERP's HRA event tree of a sequence of steps.

One path decides it. A sequence that fails at any error succeeds only along the path of all successes, and
one that needs every error fails only along the path of all failures.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.catalogue import Catalogue
from mbse_hra.methods.dependence import credit_warning, given_failure, given_success
from mbse_hra.methods.distributions import between
from mbse_hra.methods.estimate import Estimate, Finding, Ratings, figure, product_text
from mbse_hra.methods.registry import Improvement, completed
from mbse_hra.model.results import Bounds, Input, Step


class Branch(NamedTuple):
    id: str
    name: str
    estimate: Estimate
    improvement: Callable[[], Improvement | None]
    level: str
    """Its strongest dependence on an earlier step."""


class EventTree(NamedTuple):
    branches: Sequence[Branch]
    fails_when: str
    joint_floor: float | None

    def conditionals(self, heps: Sequence[float]) -> list[float]:
        """Each step's HEP on the deciding path."""
        given = given_success if self.fails_when == "any_step" else given_failure
        return [given(hep, branch.level) for hep, branch in zip(heps, self.branches, strict=True)]

    def unfloored(self, heps: Sequence[float]) -> float:
        conditionals = sorted(self.conditionals(heps))
        if self.fails_when == "all_steps":
            return math.prod(conditionals)
        if conditionals[-1] >= 1:
            return 1.0
        return -math.expm1(math.fsum(math.log1p(-hep) for hep in conditionals)) + 0.0

    def probability(self, heps: Sequence[float]) -> float:
        """The floor never makes a combination of errors likelier than its least likely member."""
        if self.fails_when == "any_step" or self.joint_floor is None:
            return self.unfloored(heps)
        return max(self.unfloored(heps), min(self.joint_floor, *heps))

    def estimate(self, catalogue: Catalogue) -> Estimate:
        """The bounds have every step at its lower bound, and then at its upper."""
        steps = [branch.estimate for branch in self.branches]
        heps = [step.value for step in steps]
        value = self.probability(heps)
        column = "after_success" if self.fails_when == "any_step" else "after_failure"
        levels = sorted({branch.level for branch in self.branches} - {"zero"})
        inputs = [catalogue.row("therp_dependence", level).input(column) for level in levels]
        if self.joint_floor is not None and self.fails_when == "all_steps":
            inputs.append(Input("joint_floor", self.joint_floor, "setting"))
        rows = self._rows(heps)
        found = Estimate(
            "therp",
            value,
            inputs=tuple(inputs),
            details={"fails_when": self.fails_when, "success": 1 - value, "steps": rows},
            derive=lambda: [self._step(heps, rows)],
        )
        uncredited = 1 - math.prod(1 - hep for hep in heps)
        if self.fails_when == "any_step" and levels and value < uncredited / 2:
            found = found._replace(
                warnings=(Finding(Rule.SUCCESS_CREDIT, "", *credit_warning(value, uncredited)),)
            )
        if all(step.lower is None for step in steps):
            return found
        lower = min(value, self.probability([step.cases[0] for step in steps]))
        upper = max(value, self.probability([step.cases[1] for step in steps]))
        line = f"With every step at its lower bound, {figure(lower)}; at its upper bound, {figure(upper)}."
        spread = between(lower, value, upper)
        kind: Bounds = "confidence" if any(s.bounds == "confidence" for s in steps) else "uncertainty"
        return found._replace(lower=lower, upper=upper, bounds=kind, spread=spread).then(
            lambda: Step("Bounds", [line])
        )

    def best_change(self, ratings: Ratings) -> Improvement | None:
        """The best of the steps' own best changes."""
        heps = [branch.estimate.value for branch in self.branches]
        options = [(i, best) for i, branch in enumerate(self.branches) if (best := branch.improvement())]
        if not options:
            return None
        given = given_success if self.fails_when == "any_step" else given_failure

        def gain(option: tuple[int, Improvement]) -> float:
            """The deciding path is a product, so the step whose term grows or shrinks most wins."""
            i, best = option
            now, then = (given(hep, self.branches[i].level) for hep in (heps[i], best.value))
            if self.fails_when == "any_step":
                return (1 - then) / (1 - now) if now < 1 else math.inf
            return now / then if then else math.inf

        i, best = max(options, key=gain)
        branches = list(self.branches)
        branches[i] = branches[i]._replace(estimate=branches[i].estimate._replace(value=best.value))
        changed = self._replace(branches=branches)
        if changed.probability([branch.estimate.value for branch in branches]) >= self.probability(heps):
            return None
        value = completed(changed.estimate(Catalogue()), ratings).value
        return Improvement(f"in '{branches[i].name}', {best.description}", value)

    def _rows(self, heps: Sequence[float]) -> list[dict[str, str | float]]:
        """``leaves`` is the probability of following the deciding path to this step and leaving it there."""
        rows: list[dict[str, str | float]] = []
        reached = 1.0
        for branch, hep, conditional in zip(self.branches, heps, self.conditionals(heps), strict=True):
            leave = conditional if self.fails_when == "any_step" else 1 - conditional
            known = {"id": branch.id, "name": branch.name, "dependence": branch.level}
            rows.append({**known, "hep": hep, "conditional_hep": conditional, "leaves": reached * leave})
            reached *= 1 - leave
        return rows

    def _step(self, heps: Sequence[float], rows: list[dict[str, str | float]]) -> Step:
        conditionals, raw, value = self.conditionals(heps), self.unfloored(heps), self.probability(heps)
        if self.fails_when == "any_step":
            heads = ("HEP after successes", "first failure here")
            lines = [
                "The sequence fails if any step does.",
                f"P(success) = {product_text(1 - hep for hep in conditionals)} = {figure(1 - raw)}",
                f"HEP = 1 - P(success) = {figure(raw)}",
            ]
        else:
            heads = ("HEP after failures", "first success here")
            lines = ["The sequence fails only if every step does."]
            lines.append(f"HEP = {product_text(conditionals)} = {figure(raw)}")
        if value > raw:
            lines.append(f"The floor on joint errors raises that to {figure(value)}.")
        keys = ("name", "hep", "dependence", "conditional_hep", "leaves")
        table = [[row[key] for key in keys] for row in rows]
        return Step("HRA event tree", lines, ("step", "HEP", "dependence", *heads), table)
