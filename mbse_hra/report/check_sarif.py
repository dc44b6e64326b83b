"""The outcome of ``check`` as SARIF 2.1.0."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Callable
from functools import cache
from pathlib import PureWindowsPath
from urllib.parse import quote

from mbse_hra.checks.findings import Check, Finding
from mbse_hra.checks.rules.registry import RULES
from mbse_hra.foundation.diagnostics import Location
from mbse_hra.foundation.plain_text import printable
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.report.check_places import Places, is_in_text
from mbse_hra.version import __version__

Json = dict[str, object]

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
_DECLARED = {declared.id: declared for declared in RULES}


def sarif(check: Check, model_place: Callable[[], Location], open_only: bool) -> str:
    """GitHub rejects a result with no location, so a finding about the whole run gets ``model_place``.

    It also ignores suppressions, and ``open_only`` leaves out the findings that would have one.
    """
    places, model_place = Places(), cache(model_place)
    findings = [finding for finding in check.findings if finding.status == "open" or not open_only]
    ids = dict.fromkeys((*map(Rule, check.rules), *(finding.diagnostic.rule for finding in findings)))
    index = {rule: place for place, rule in enumerate(ids)}
    run = {
        "tool": {"driver": {"name": "mbse-hra", "version": __version__, "rules": list(map(_rule, ids))}},
        "invocations": [{"executionSuccessful": check.valid}],
        "columnKind": "unicodeCodePoints",
        "results": [
            _result(f, index[f.diagnostic.rule], f.diagnostic.location or model_place(), places)
            for f in findings
        ],
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2) + "\n"


def _rule(rule: Rule) -> Json:
    texts = {name: {"text": rule.summary} for name in ("shortDescription", "fullDescription", "help")}
    found: Json = {"id": str(rule), **texts}
    if declared := _DECLARED.get(rule):
        found["fullDescription"] = {"text": declared.rationale}
        found["help"] = {"text": f"{declared.remedy[0].upper()}{declared.remedy[1:]}."}
        found["defaultConfiguration"] = {"level": declared.severity}
    return found


def _result(finding: Finding, rule_index: int, at: Location, places: Places) -> Json:
    said = finding.diagnostic
    inside = f" (at {places.text(said.location)})" if said.location and not is_in_text(said.location) else ""
    location = _location(at, places)
    if said.element:
        location["logicalLocations"] = [{"fullyQualifiedName": said.element}]
    digest = hashlib.sha256(finding.id.encode("utf-8", "surrogatepass")).hexdigest()[:32]
    found: Json = {
        "ruleId": str(said.rule),
        "ruleIndex": rule_index,
        "level": said.severity,
        "message": _message(said.message + inside),
        "locations": [location],
        # GitHub reads only the second. Its own is a hash of the line, which merges the findings on one line.
        "partialFingerprints": {"mbseHraFinding/v1": digest, "primaryLocationLineHash": f"{digest[:16]}:1"},
        "suppressions": _suppressions(finding),
    }
    if finding.related:
        found["relatedLocations"] = [
            {"id": number, **_location(place, places), "message": _message(words)}
            for number, (place, words) in enumerate(finding.related, 1)
        ]
    return found


def _suppressions(finding: Finding) -> list[Json]:
    # Whether one is accepted goes unsaid: editions of the 2.1.0 schema differ on that property's name.
    if finding.status == "waived":
        return [{"kind": "inSource", "justification": finding.reason}]
    if finding.status == "baseline":
        return [{"kind": "external", "justification": "It is in the baseline."}]
    return []


def _location(place: Location, places: Places) -> Json:
    file = places.file(place)
    line, column = (max(place.line, 1), max(place.column, 1)) if is_in_text(place) else (1, 1)
    artifact = {"uri": quote(file, errors="surrogateescape"), "uriBaseId": "%SRCROOT%"}
    if (elsewhere := PureWindowsPath(file)).is_absolute():  # on another drive
        artifact = {"uri": elsewhere.as_uri()}
    return {
        "physicalLocation": {
            "artifactLocation": artifact,
            "region": {"startLine": line, "startColumn": column},
        }
    }


def _message(words: str) -> Json:
    """Even in plain text, SARIF reads ``[text](target)`` as a link, and ``{0}`` as a placeholder."""
    plain = printable(words)
    if "](" in plain:
        plain = re.sub(r"[\\\[\]]", r"\\\g<0>", plain)
    return {"text": plain.replace("{", "{{").replace("}", "}}")}
