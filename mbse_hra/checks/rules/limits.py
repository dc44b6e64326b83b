"""Rules on how high results are: against their limits, and against the baseline."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from mbse_hra.analyses.limits import judge
from mbse_hra.checks.baseline import counterparts, result_key
from mbse_hra.checks.rules.declaration import Evidence, Hit, rule
from mbse_hra.foundation.diagnostics import Location
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Requirement
from mbse_hra.model.navigation import label
from mbse_hra.model.results import Result
from mbse_hra.model.verdicts import Verdict

_ROUNDING = 1e-9
_DRIVERS = 3
_NARROWING = {"guaranteed": "lower --tolerance", "confidence": "raise --samples"}


@rule(
    Rule.LIMIT_EXCEEDED,
    "error",
    rationale="A limit is what the safety case has promised. A result above it breaks that promise.",
    remedy="lower the result or revise the limit (`mbse-hra explain` shows what drives it)",
)
def limit_exceeded(evidence: Evidence) -> Iterator[Hit]:
    for verdict in evidence.study.shared(judge).verdicts:
        if verdict.status == "fail":
            result = verdict.result
            value, limit = apart(verdict.compared or result.value, verdict.limit)
            bound = " at its upper bound" if verdict.basis == "upper" and result.upper is not None else ""
            cause = f"{_measure(result)} is {value}{bound}, above {_limit(verdict, limit)}"
            yield _hit(verdict, cause, related=_drivers(result))


@rule(
    Rule.LIMIT_INCONCLUSIVE,
    "error",
    rationale="A limit that cannot be shown to hold must not pass as if it did.",
    remedy="narrow the interval with --tolerance or --samples, or give the result an upper bound",
)
def limit_inconclusive(evidence: Evidence) -> Iterator[Hit]:
    for verdict in evidence.study.shared(judge).verdicts:
        if verdict.status == "inconclusive":
            result, limit = verdict.result, _limit(verdict, f"{verdict.limit:.15g}")
            if result.lower is None or result.upper is None:
                remedy = "give it an error_factor" if result.kind == "task" else "run with --uncertainty"
                cause = f"{_measure(result)} has no upper bound to hold against {limit}"
                yield _hit(verdict, cause, f"{remedy}, or limit its value instead")
            elif verdict.basis == "upper" and not result.spread.is_covered:
                cause = f"the upper bound of {_measure(result)} leaves out some input's spread"
                cause += f", so it cannot meet {limit}"
                yield _hit(
                    verdict, cause, "run with --uncertainty and the exact solver, or limit its value instead"
                )
            else:
                low, high = (apart(bound, verdict.limit)[0] for bound in (result.lower, result.upper))
                cause = f"{_measure(result)} lies between {low} and {high}, on either side of {limit}"
                narrowing = "" if result.kind == "gate" else _NARROWING.get(result.bounds or "", "")
                yield _hit(verdict, cause, narrowing)


@rule(
    Rule.UNSATISFIED_LIMIT,
    "error",
    rationale="A limit that reaches no result checks nothing. Deleting a link must not make a build pass.",
    remedy="add a satisfy relationship from an element that has a result, or assess the element",
)
def unsatisfied_limit(evidence: Evidence) -> Iterator[Hit]:
    for found, about in evidence.study.shared(judge).unreached.items():
        yield Hit(about, "/".join(e.id for e in about), found.cause, found.location, found.remedy)


@rule(
    Rule.RESULT_WORSE,
    "error",
    rationale="A change can use up much of a margin, or worsen an accepted failure, and cross no limit.",
    remedy="find the cause with `mbse-hra diff`, and if it is acceptable run --write-baseline again",
)
def result_worse(evidence: Evidence) -> Iterator[Hit]:
    known = evidence.baseline.results if evidence.baseline else {}
    for key, result, recorded_as in counterparts(evidence.study, known):
        before = known[recorded_as][1]
        if result.value > before * evidence.worse_factor * (1 + _ROUNDING):
            now, then = apart(result.value, before)
            is_plain = key == recorded_as == result_key(result) and not result.subject.is_derived
            name = result.name if is_plain else result.element if key == result_key(result) else key
            whose = "" if key == recorded_as else f" (for '{recorded_as}')"
            cause = (
                f"the {result.measure} of '{name}' rose from {then} in the baseline{whose} to {now}, "
                f"by more than the factor {evidence.worse_factor:g}"
            )
            yield Hit((result.subject,), key, cause)


def apart(first: float, second: float) -> tuple[str, str]:
    """Two numbers, with four digits or as many more as tell them apart."""
    digits = next((n for n in range(4, 18) if f"{first:.{n}g}" != f"{second:.{n}g}"), 4)
    return f"{first:.{digits}g}", f"{second:.{digits}g}"


def _measure(result: Result) -> str:
    return f"the {result.measure} of '{result.name}'"


def _limit(verdict: Verdict, limit: str) -> str:
    requirement = verdict.requirement
    if requirement is None:
        return f"its limit of {limit}"
    number = f" ({requirement.value})" if isinstance(requirement, Requirement) and requirement.value else ""
    return f"the limit of {limit} that the requirement '{label(requirement)}'{number} sets"


def _hit(
    verdict: Verdict, cause: str, remedy: str = "", related: tuple[tuple[Location | None, str], ...] = ()
) -> Hit:
    requirements = (verdict.requirement,) if verdict.requirement else ()
    key = "/".join((result_key(verdict.result), *(requirement.id for requirement in requirements)))
    places = ((verdict.location, "the limit"), *related)
    return Hit((verdict.result.subject, *requirements), key, cause, remedy=remedy, related=places)


def _drivers(result: Result) -> tuple[tuple[Location | None, str], ...]:
    """For a gate, the human errors that contribute most."""
    ranked: Any = result.details.get("importance") if result.kind == "gate" else None
    if not ranked:
        return ()
    used, seen = [result], {result}
    for current in used:
        new = [other for other in current.uses if other not in seen]
        seen.update(new)
        used += new
    places = {other.subject.id: other.subject.location for other in used}
    rows = [row for row in ranked if row["id"] in places and (row["fussell_vesely"] or 0) > 0]
    return tuple(
        (places[row["id"]], f"'{row['name']}' contributes {100 * row['fussell_vesely']:.3g}% of it")
        for row in rows[:_DRIVERS]
    )
