"""Compares the results and verdicts of two versions of a model."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from mbse_hra.analyses.limits import judge
from mbse_hra.analyses.study import Study
from mbse_hra.checks.causes import Causes
from mbse_hra.checks.changes import Diff, InputChange, ResultChange, VerdictChange
from mbse_hra.checks.matching import Matching
from mbse_hra.checks.tree_changes import tree_changes
from mbse_hra.checks.unlisted import Unlisted
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import qualified_name
from mbse_hra.model.results import Result, changed_results
from mbse_hra.model.verdicts import Verdict

_Key = tuple[str, ...]
_IdOf = Callable[[Element], str]


def compare(old: Sequence[Study], new: Sequence[Study], old_name: str, new_name: str) -> Diff:
    """Each version is the model's study, then its variants'. A variant is listed where it is its own news."""
    matching = Matching(old[0].elements, new[0].elements)
    before, after = _results(old, matching.id), _results(new, _id)
    distinct = {*changed_results(list(before.values())), *changed_results(list(after.values()))}
    # An occurrence that only one version lists may share its definition's result in the other.
    for key, result in before.items():
        if key not in after and (shared := _shared(result, new, matching, is_old=True)):
            subject = matching.counterpart(result.subject, is_old=True) or result.subject
            after[key] = replace(shared, subject=subject)
    found = ((r, before.get(key) or _shared(r, old, matching, is_old=False)) for key, r in after.items())
    twins = {result: twin for result, twin in found if twin}
    causes = Causes(twins, matching, tree_changes(old[0].elements, new[0].elements, matching))

    inputs: dict[InputChange, None] = {}
    moved: dict[Result, ResultChange] = {}
    for result in after.values():
        if (twin := twins.get(result)) is None:
            moved[result] = ResultChange(None, result, ())
            continue
        direct, incidental = causes.of(result)
        inputs.update(dict.fromkeys(direct))
        if _differs(twin, result):
            moved[result] = ResultChange(twin, result, direct or incidental)
            inputs.update(dict.fromkeys(incidental))
    moved |= {result: ResultChange(result, None, ()) for key, result in before.items() if key not in after}

    verdicts = list(_verdict_changes(_verdicts(old, matching.id), _verdicts(new, _id), moved, distinct))
    inputs.update(dict.fromkeys(cause for change in verdicts for cause in change.causes))
    return Diff(
        old=old_name,
        new=new_name,
        inputs=tuple(inputs),
        results=tuple(
            change for change in moved.values() if change.old in distinct or change.new in distinct
        ),
        verdicts=tuple(verdicts),
        renamed=matching.renamed,
    )


def _shared(result: Result, others: Sequence[Study], matching: Matching, *, is_old: bool) -> Result | None:
    """What the same occurrence has in the other version."""
    subject = matching.counterpart(result.subject, is_old=is_old) or result.subject
    studies = (study for study in others if study.variant == result.variant)
    found = (study.shared(Unlisted).result(subject.id, result.qualifier) for study in studies)
    return next((other for other in found if other and other.measure == result.measure), None)


def _id(element: Element) -> str:
    return element.id


def _key(result: Result, id_of: _IdOf) -> _Key:
    return result.variant, id_of(result.subject), result.qualifier, result.measure


def _results(studies: Sequence[Study], id_of: _IdOf) -> dict[_Key, Result]:
    return {_key(result, id_of): result for study in studies for result in study.results}


def _verdicts(studies: Sequence[Study], id_of: _IdOf) -> dict[_Key, Verdict]:
    return {
        (*_key(verdict.result, id_of), id_of(verdict.requirement) if verdict.requirement else ""): verdict
        for study in studies
        for verdict in study.shared(judge).verdicts
    }


def _differs(old: Result, new: Result) -> bool:
    """Another order of the same elements can change the last digits of a sum."""
    numbers = ((old.value, new.value), (old.lower, new.lower), (old.upper, new.upper))
    return not all(
        a == b if a is None or b is None else math.isclose(a, b, rel_tol=1e-12) for a, b in numbers
    )


def _verdict_changes(
    before: dict[_Key, Verdict],
    after: dict[_Key, Verdict],
    moved: dict[Result, ResultChange],
    distinct: set[Result],
) -> Iterator[VerdictChange]:
    for key in after | before:
        old, new = before.get(key), after.get(key)
        if _terms(old) == _terms(new):
            continue
        own = ("", *key[1:])
        repeats = key != own and (_terms(old), _terms(new)) == (
            _terms(before.get(own)),
            _terms(after.get(own)),
        )
        if repeats and not any(verdict and verdict.result in distinct for verdict in (old, new)):
            continue
        behind = moved[new.result].causes if old and new and new.result in moved else ()
        yield VerdictChange(old, new, (*_limit_changes(old, new), *behind))


def _terms(verdict: Verdict | None) -> tuple[object, ...]:
    return (verdict.status, verdict.limit, verdict.basis) if verdict else ()


def _limit_changes(old: Verdict | None, new: Verdict | None) -> Iterator[InputChange]:
    if old and new:
        holder = new.requirement or new.result.subject
        for name, then, now in (
            ("maximum" if new.requirement else "limit", old.limit, new.limit),
            ("basis", old.basis, new.basis),
        ):
            if then != now:
                yield InputChange(qualified_name(holder), holder.id, name, then, now, new.location)
