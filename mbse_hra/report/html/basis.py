"""What the results answer to and rest on: requirements, assumptions, table values and their sources."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import fields
from operator import attrgetter

from mbse_hra.analyses.limits import judge
from mbse_hra.analyses.options import Options
from mbse_hra.analyses.tasks.tables import Tables
from mbse_hra.foundation.diagnostics import Diagnostic
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.catalogue import MODEL_LABELLED, RECALLED, table_names
from mbse_hra.methods.descriptions import cited_sources
from mbse_hra.model.annotations import info
from mbse_hra.model.classes import EpcAssessment, Requirement, Statement
from mbse_hra.model.results import Input, Result
from mbse_hra.model.tag_values import show
from mbse_hra.report.derivation import provenance
from mbse_hra.report.html.blocks import Block, folded, note, table, titled
from mbse_hra.report.html.cells import Aside, Content, Status, joined
from mbse_hra.report.html.findings import Findings
from mbse_hra.report.html.links import Links
from mbse_hra.report.html.wording import judged, words

_NAMED_USERS = 3
_UNCONFIRMED = frozenset({RECALLED, MODEL_LABELLED})
_STATUS = attrgetter("status")

Users = dict[tuple[str, str], tuple[Input, list[Result]]]


def requirement_trace(findings: Findings) -> list[Block]:
    links = findings.links
    rows: list[list[Content]] = [
        [
            joined(
                links.element(need),
                Aside(need.documentation or (need.value if isinstance(need, Requirement) else "")),
            ),
            judged(v, links),
            v.result.variant,
            v.compared,
            v.limit,
            Status(v.status),
            links.place(v.location),
        ]
        for v in sorted(findings.verdicts, key=lambda verdict: bool(verdict.result.variant))
        if (need := v.requirement)
    ]
    unchecked: list[list[Content]] = [
        [
            joined(d.element, Aside(d.cause)),
            None,
            None,
            None,
            None,
            Status("unchecked"),
            links.place(d.location),
        ]
        for d in findings.study.shared(judge).unreached
    ]
    columns = ("Requirement", "Satisfied by", "Variant", "Value", "Limit", "Verdict", "Place")
    return table("requirements", columns, [*unchecked, *rows])


def basis(findings: Findings, diagnostics: Sequence[Diagnostic]) -> list[Block]:
    links, values = findings.links, _users(findings.derived, "table")
    doubtful = _values(unconfirmed_values(findings), links)
    if doubtful:
        doubtful.insert(
            0,
            note("No source has confirmed these. Check each, and confirm or replace it with --catalogue."),
        )
    confirmed = {key: use for key, use in values.items() if use[0].status not in _UNCONFIRMED}
    statuses = Counter(item.status for item, _ in confirmed.values())
    tally = ", ".join(f"{count:,} {status}" for status, count in sorted(statuses.items()))
    keys = table("sources", ("Key", "Stands for"), _sources(findings, values), 40)
    if keys:
        keys.insert(
            0,
            note("The shipped tables were compared with works that quote the handbooks, not the handbooks."),
        )
    return [
        *titled("Unconfirmed values", doubtful),
        *titled("Warnings", warning_table(warnings(diagnostics), links)),
        *titled("Assumptions", [*_settings(findings), *_rationales(findings)]),
        *titled(
            "Sources",
            [*keys, *folded(f"Confirmed table values: {tally}", _values(confirmed, links))],
        ),
    ]


def unconfirmed_values(findings: Findings) -> Users:
    doubtful = [r for r in findings.derived if not _UNCONFIRMED.isdisjoint(map(_STATUS, r.inputs))]
    return {key: use for key, use in _users(doubtful, "table").items() if use[0].status in _UNCONFIRMED}


def warnings(diagnostics: Sequence[Diagnostic]) -> list[Diagnostic]:
    """Less those of unconfirmed values, which have a table of their own."""
    return [d for d in diagnostics if d.severity != "note" and d.rule != Rule.UNCONFIRMED_VALUE]


def warning_table(diagnostics: Sequence[Diagnostic], links: Links) -> list[Block]:
    rows = [
        [joined(d.cause, Aside(d.remedy)), f"{d.severity}: {d.rule}", links.place(d.location)]
        for d in diagnostics
    ]
    return table("warnings", ("Finding", "Rule", "Place"), rows, 6)


def _users(results: Sequence[Result], *vias: str) -> Users:
    """Each distinct input of those origins, with the results that rest on it directly."""
    found: Users = {}
    # A table value is one object, however many results rest on it.
    by_object: dict[int, tuple[Input, list[Result]]] = {}
    for result in results:
        for item in result.inputs:
            if item.via not in vias:
                continue
            if id(item) in by_object:
                by_object[id(item)][1].append(result)
            # A tree's fingerprint is an input, but no assumption.
            elif (item.name, item.via) != ("structure", "default"):
                holder = item.element.id if item.element and item.via != "default" else ""
                _, users = found.setdefault((f"{item.name} {holder}", show(item.value)), (item, []))
                by_object[id(item)] = item, users
                users.append(result)
    return found


def _named(results: Sequence[Result], links: Links) -> Content:
    distinct = list({result.subject.id: result for result in reversed(results)}.values())[::-1]
    rest = f" and {len(distinct) - _NAMED_USERS:,} more" * (len(distinct) > _NAMED_USERS)
    return joined(joined(*map(links.result, distinct[:_NAMED_USERS]), between=", "), rest)


def _values(values: Users, links: Links) -> list[Block]:
    rows = [
        [
            item.name,
            value,
            joined(Status("unconfirmed"), Aside(item.status)) if item.status in _UNCONFIRMED else item.status,
            item.source,
            _named(users, links),
        ]
        for (_, value), (item, users) in sorted(values.items())
    ]
    return table("table values", ("Table value", "Value", "Status", "Source", "Used by"), rows, 8)


def _sources(findings: Findings, values: Users) -> list[tuple[str, str]]:
    items = [item for item, _ in values.values()]
    used = {item.name.partition("[")[0] for item in items}.intersection(table_names())
    keys = {key for item in items for key in re.findall(r"[\w-]+", f"{item.source} {item.status}")}
    cited = cited_sources(map(findings.study.shared(Tables).catalogue.table, used))
    return [(key, work.replace("*", "")) for key, work in cited if key in keys]


def _settings(findings: Findings) -> list[Block]:
    options, usual, links = findings.study.options, Options(), findings.links
    rows: list[list[Content]] = []
    for field in fields(options):
        if (value := getattr(options, field.name)) != getattr(usual, field.name):
            text = ", ".join(map(str, value)) if isinstance(value, tuple) else show(value)
            rows.append([words(field.name), text, "an option of this run", None, None])
    chosen = _users(findings.results, "setting", "parameter", "default")
    for (_, value), (item, users) in sorted(chosen.items(), key=lambda entry: entry[1][0].via == "default"):
        rows.append(
            [item.name, value, provenance(item, users[0]), _named(users, links), links.place(item.location)]
        )
    return table(
        "settings and defaults", ("Setting or default", "Value", "From", "Used by", "Place"), rows, 8
    )


def _reasons(stated: Statement) -> Iterator[tuple[str, str, str]]:
    """What each is given for, its text and its tag."""
    if stated.rationale:
        yield info(stated).name, stated.rationale, "rationale"
    if isinstance(stated, EpcAssessment):
        for text in stated.epc_rationales:
            yield f"{info(stated).name} EPC", text, "epc_rationales"


def _rationales(findings: Findings) -> list[Block]:
    rows = [
        [joined(findings.links.element(element), Aside(what)), text, findings.links.place(a.place(tag))]
        for element in findings.study.elements
        for a in element.annotations
        if isinstance(a, Statement)
        for what, text, tag in _reasons(a)
    ]
    return table("rationales", ("Element", "The analyst's rationale", "Place"), rows, 8)
