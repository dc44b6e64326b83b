"""The baseline file: the findings that a team has accepted for now, and the results at that time."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from mbse_hra.analyses.study import Study
from mbse_hra.checks.findings import Finding
from mbse_hra.checks.unlisted import Unlisted, repeated
from mbse_hra.foundation.caps import TEXT_BYTES
from mbse_hra.foundation.diagnostics import Diagnostics, InputError, Location, refusal
from mbse_hra.foundation.files import decode, read_bytes
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import name_in_study
from mbse_hra.model.results import Result

_FORMAT = "mbse-hra baseline"
_SCHEMA = 1
_REMEDY = "write it again with `mbse-hra check --write-baseline`"
# The first is about the baseline itself. Accepting either of the others would hide findings yet to come.
NEVER_ACCEPTED = frozenset({Rule.RESULT_WORSE, Rule.BUDGET_EXCEEDED, Rule.INVALID_WAIVER})


class Baseline(NamedTuple):
    findings: frozenset[str]
    """Their ids."""
    results: Mapping[str, tuple[str, float]]
    """Each one's measure and value."""
    location: Location | None = None


def result_key(result: Result) -> str:
    """Its id without the variant, so that a variant can be held against the model's baseline."""
    key = _lasting_id(result.subject)
    return f"{key}/{result.qualifier}" if result.qualifier else key


def _lasting_id(element: Element) -> str:
    """A study's own element gets another id when ``annotate`` writes it into XMI, and keeps its name."""
    return (element.name and name_in_study(element)) or element.id


def tracked(results: Iterable[Result]) -> list[Result]:
    """Those that count, and for which higher is worse."""
    return [result for result in results if result.governing and result.measure != "success_probability"]


def counterparts(study: Study, known: Mapping[str, tuple[str, float]]) -> Iterator[tuple[str, Result, str]]:
    """Each key and result that has a recorded value, with the key of that value.

    An occurrence is listed only while it differs from what it repeats, so either side may leave it out.
    """
    listed = {result_key(result): result for result in tracked(study.results)}
    shared = ((key, study.shared(Unlisted).by_key(key)) for key in known if key not in listed)
    for key, result in (*listed.items(), *shared):
        if result is None or not tracked([result]):
            continue
        ending = key.removeprefix(_lasting_id(result.subject))
        others = (_lasting_id(original) + ending for original in repeated(study.occurrences, result.subject))
        recorded_as = key if key in known else next(filter(known.__contains__, others), None)
        if recorded_as is not None and known[recorded_as][0] == result.measure:
            yield key, result, recorded_as


def baseline_of(findings: Iterable[Finding], results: Iterable[Result]) -> Baseline:
    """A waived finding stays out, so that it comes back when its waiver goes."""
    accepted = (f for f in findings if f.status != "waived" and f.diagnostic.rule not in NEVER_ACCEPTED)
    values = {result_key(result): (result.measure, float(result.value)) for result in tracked(results)}
    return Baseline(frozenset(finding.id for finding in accepted), values)


def baseline_bytes(baseline: Baseline) -> bytes:
    document = {
        "format": _FORMAT,
        "schema": _SCHEMA,
        "findings": sorted(baseline.findings),
        "results": {key: {"measure": m, "value": v} for key, (m, v) in sorted(baseline.results.items())},
    }
    text = json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False)
    return f"{text}\n".encode("utf-8", "backslashreplace")


def read_baseline(path: Path) -> Baseline:
    """Raises ``InputError`` if the file is missing, damaged, or of a later format."""
    at = Location(str(path))
    if not path.exists():
        remedy = "check the path, or make one with --write-baseline"
        raise refusal(Rule.UNREADABLE_FILE, at, "there is no such baseline", remedy)
    text = decode(read_bytes(path, TEXT_BYTES), str(path), Diagnostics()).text
    try:
        document = json.loads(text, parse_int=float, object_pairs_hook=lambda pairs: _unique(pairs, at))
    except json.JSONDecodeError as error:
        place = Location(str(path), error.lineno, error.colno)
        raise refusal(Rule.SYNTAX, place, f"the baseline is not JSON: {error.msg}", _REMEDY) from None
    except RecursionError:
        document = None
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise refusal(Rule.INVALID_VALUE, at, "this file is no baseline", "make one with --write-baseline")
    schema, findings, results = (document.get(name) for name in ("schema", "findings", "results"))
    if isinstance(schema, float) and schema > _SCHEMA:
        raise refusal(Rule.NEWER_FORMAT, at, f"the baseline has schema {schema:g}", "upgrade mbse-hra")
    if schema != _SCHEMA:
        raise _damaged(at, "schema")
    if not isinstance(findings, list) or not all(isinstance(found, str) for found in findings):
        raise _damaged(at, "list of findings")
    if not isinstance(results, dict):
        raise _damaged(at, "table of results")
    return Baseline(frozenset(findings), {key: _result(key, e, at) for key, e in results.items()}, at)


def _unique(pairs: list[tuple[str, Any]], at: Location) -> dict[str, Any]:
    """A merge that keeps both sides can give one result two values."""
    found: dict[str, Any] = {}
    for key, value in pairs:
        if found.setdefault(key, value) is not value:
            raise refusal(Rule.DUPLICATE, at, f"the baseline has '{key}' twice", _REMEDY)
    return found


def _result(key: str, entry: object, at: Location) -> tuple[str, float]:
    match entry:
        case {"measure": str(measure), "value": float(value)} if math.isfinite(value) and value >= 0:
            return measure, value
    raise _damaged(at, f"entry for '{key}'")


def _damaged(at: Location, what: str) -> InputError:
    return refusal(Rule.INVALID_VALUE, at, f"the baseline's {what} is missing or damaged", _REMEDY)
