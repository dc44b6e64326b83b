"""Turns estimates into results: their details, and the closing steps of their derivations."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from mbse_hra.analyses.tasks.dependences import Link
from mbse_hra.methods.dependence import failure_equation, given_failure, strongest
from mbse_hra.methods.estimate import Estimate, figure, shares
from mbse_hra.methods.nara_heart import epc_reasons
from mbse_hra.methods.registry import Improvement
from mbse_hra.model.classes import Assessment, Element, EpcAssessment
from mbse_hra.model.navigation import label, qualified_name
from mbse_hra.model.results import LazyDetails, Result, Step


class Assessed(NamedTuple):
    """One assessment of one task, in the nominal case."""

    estimate: Estimate
    improvement: Callable[[], Improvement | None]


def _details(assessed: Assessed, links: Sequence[Link], hep: float) -> dict[str, object]:
    estimate, best = assessed.estimate, assessed.improvement()
    factors = zip(estimate.factors, shares(estimate.factors), strict=True)
    return {
        **estimate.details,
        "statistic": estimate.statistic,
        "factors": [
            {"name": name, "rating": rating, "multiplier": multiplier, "share": share}
            for (name, rating, multiplier), share in factors
        ],
        "best_change": best and {"change": best.description, "value": best.value},
        "dependence": [_link_json(link, hep) for link in links],
    }


def task_result(
    task: Element,
    stated: Assessment | None,
    assessed: Assessed,
    in_case: Estimate,
    links: Sequence[Link],
    *,
    governing: bool,
) -> Result:
    def derive() -> list[Step]:
        reasons = epc_reasons(stated.epc_rationales) if isinstance(stated, EpcAssessment) else {}
        return [*in_case.derive(), *_shares_step(in_case, reasons), _improvement_step(assessed)]

    return Result(
        subject=task,
        kind="task",
        measure="hep",
        method=in_case.method,
        value=in_case.value,
        lower=in_case.lower,
        upper=in_case.upper,
        bounds=in_case.bounds,
        governing=governing,
        qualifier="" if governing else in_case.method,
        inputs=in_case.inputs,
        uses=in_case.uses,
        details=LazyDetails({}, partial(_details, assessed, links, in_case.value)),
        derive=derive,
    )


def conditional_result(task: Element, main: Result, links: Sequence[Link]) -> Result:
    """The HEP given that every task that it depends on has failed."""
    level = strongest(link.level for link in links)
    value = given_failure(main.value, level)

    def derive() -> list[Step]:
        lines = [
            f"After '{label(on)}' fails ({each} dependence): "
            f"{failure_equation(figure(main.value), each)} = {figure(given_failure(main.value, each))}"
            for on, each, _ in links
        ]
        if len(links) > 1:
            lines.append(f"If all of them fail, the strongest level counts: {figure(value)}")
        return [Step("Dependence", lines)]

    return Result(
        subject=task,
        kind="task",
        measure="conditional_hep",
        method=main.method,
        value=value,
        lower=None if main.lower is None else given_failure(main.lower, level),
        upper=None if main.upper is None else given_failure(main.upper, level),
        bounds=main.bounds,
        qualifier="conditional",
        inputs=[item for link in links for item in link.inputs],
        uses=(main,),
        details={"level": level, "dependence": [_link_json(link, main.value) for link in links]},
        derive=derive,
    )


def _link_json(link: Link, hep: float) -> dict[str, object]:
    return {
        "on": qualified_name(link.on),
        "on_id": link.on.id,
        "level": link.level,
        "given_failure": given_failure(hep, link.level),
    }


def _shares_step(estimate: Estimate, reasons: dict[str, str]) -> list[Step]:
    """``reasons`` are the analyst's for each EPC, by its code."""
    ranked = sorted(zip(estimate.factors, shares(estimate.factors), strict=True), key=lambda pair: -pair[1])
    columns = ("factor", "rating", "multiplier", "share", "rationale")[: 5 if reasons else 4]
    rows = [
        (*factor, f"{share:+.0%}", reason)[: len(columns)]
        for factor, share in ranked
        if (reason := reasons.get(factor.name.removeprefix("EPC ").partition(" (")[0].casefold(), ""))
        or share
    ]
    lines = ["A share is a factor's part in how far all factors move the HEP, on a log scale."]
    return [Step("Shares", lines, columns, rows)] if rows else []


def _improvement_step(assessed: Assessed) -> Step:
    if (best := assessed.improvement()) is None:
        return Step("What would help most", ["No single change of a rating is known to lower the HEP."])
    before = figure(assessed.estimate.value)
    return Step(
        "What would help most", [f"{best.description}: the HEP goes from {before} to {figure(best.value)}."]
    )
