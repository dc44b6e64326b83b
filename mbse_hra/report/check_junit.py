"""The outcome of ``check`` as JUnit XML: a test case for each finding, met limit and clean rule."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from mbse_hra.checks.findings import Check, Finding
from mbse_hra.foundation.diagnostics import Location
from mbse_hra.foundation.plain_text import printable
from mbse_hra.report.check_places import Places, is_in_text
from mbse_hra.report.check_text import is_hollow, statement

_NOT_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")


def junit(check: Check) -> str:
    places = Places()
    suite = Element("testsuite", name="mbse-hra check")
    for finding in check.findings:
        _add_finding(suite, finding, check.valid, places)
    for verdict in check.verdicts:
        if verdict.status == "pass":
            _case(suite, "limits", verdict.id, verdict.location, places)
    if is_hollow(check):
        SubElement(_case(suite, "limits", "limits", None, places), "skipped", message="no limit was checked")
    raised = {finding.diagnostic.rule for finding in check.findings}
    for rule in check.rules:
        if rule not in raised:
            _case(suite, rule, "no findings", None, places)
    tags = {"tests": "testcase", "failures": "*/failure", "errors": "*/error", "skipped": "*/skipped"}
    counts = {name: str(len(suite.findall(path))) for name, path in tags.items()}
    suite.attrib |= counts
    top = Element("testsuites", {"name": "mbse-hra", **counts})
    top.append(suite)
    indent(top)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(top, encoding="unicode")}\n'


def _add_finding(suite: Element, finding: Finding, valid: bool, places: Places) -> None:
    said = finding.diagnostic
    case = _case(suite, said.rule, finding.key, said.location, places)
    message = _legal(statement(finding))
    lines = [f"{places.text(said.location) if said.location else 'mbse-hra'}: {said.severity}: {message}"]
    lines += [f"{places.text(place)}: {words}" for place, words in finding.related]
    if finding.fails:
        body = SubElement(case, "failure" if valid else "error", message=message, type=str(said.rule))
    elif finding.status == "open":
        body = SubElement(case, "system-out")
    else:
        known = "in the baseline: " if finding.status == "baseline" else ""
        body = SubElement(case, "skipped", message=known + message)
    body.text = "\n".join(map(_legal, lines))


def _case(suite: Element, group: str, name: str, place: Location | None, places: Places) -> Element:
    case = SubElement(suite, "testcase", classname=f"mbse-hra.{group}", name=_legal(name))
    if place:
        case.set("file", _legal(places.file(place)))
        if is_in_text(place):
            case.set("line", str(max(place.line, 1)))
    return case


def _legal(words: str) -> str:
    return _NOT_XML.sub("\ufffd", printable(words))
