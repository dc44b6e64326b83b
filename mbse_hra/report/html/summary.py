"""The top of the report: the verdicts, the main results, and what drives them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from mbse_hra.analyses.limits import judge
from mbse_hra.foundation.diagnostics import Diagnostic
from mbse_hra.model.results import Result
from mbse_hra.model.verdicts import Verdict
from mbse_hra.report.diagrams.scales import log_scale
from mbse_hra.report.html.basis import unconfirmed_values, warnings
from mbse_hra.report.html.blocks import Block, Columns, Heading, Paragraph, caution, note, table, titled
from mbse_hra.report.html.cells import Aside, Axis, Content, Link, Range, Share, Status, counted, joined
from mbse_hra.report.html.findings import Findings, details
from mbse_hra.report.html.results import result_rows
from mbse_hra.report.html.wording import judged, title, words
from mbse_hra.report.tables import number

_CARDS, _PARTS = 4, 3


def summary(findings: Findings, diagnostics: Sequence[Diagnostic]) -> list[Block]:
    own = [verdict for verdict in findings.verdicts if not verdict.result.variant]
    return [
        _verdict(findings, own),
        *_cautions(findings, diagnostics),
        *_verdict_table(findings, own),
        *titled("Main results", result_rows(findings, findings.main, "main results", 6)),
        *titled("What drives the risk", _drivers(findings)),
    ]


def _verdict(findings: Findings, verdicts: Sequence[Verdict]) -> Block:
    counts, unchecked = Counter(v.status for v in verdicts), len(findings.study.shared(judge).unreached)
    total = counted(len(verdicts), "limit")
    if counts["fail"]:
        kind, text = "fail", f"✕ {counts['fail']:,} of {total} exceeded"
    elif counts["inconclusive"]:
        kind, text = "inconclusive", f"? {counts['inconclusive']:,} of {total} inconclusive"
    elif unchecked:
        kind, text = "inconclusive", f"? {counted(unchecked, 'limit')} not checked"
    elif verdicts:
        kind, text = "pass", f"✓ {len(verdicts):,} of {total} met"
    else:
        kind, text = "", "No limits are set" if findings.results else "Nothing in this model gives a result"
    tally = {"met": counts["pass"], "inconclusive": counts["inconclusive"], "not checked": unchecked}
    others = [f"{count:,} {word}" for word, count in tally.items() if count and not text.endswith(word)]
    more = [f"Of the others: {', '.join(others)}."] if others else []
    if findings.variants and findings.verdicts:
        failing = {v.result.variant for v in findings.verdicts if v.status != "pass"}
        sound = [study.variant for study in findings.variants if study.variant not in failing]
        more.append(f"Design variants that meet every checked limit: {', '.join(sound) or 'none'}.")
    if len(verdicts) == 1 and not unchecked:
        text = text.replace(f"1 of {total}", "The limit is")
    if findings.results and not kind:
        more.append("The results below are held against nothing, so this report gives no verdict.")
    return Paragraph(joined(text, Aside(" ".join(more))), f"verdict {kind}".strip())


def _cautions(findings: Findings, diagnostics: Sequence[Diagnostic]) -> list[Block]:
    points: list[Content] = []
    if (case := findings.study.options.case) != "nominal":
        points.append(f"this is the {case} case, not the nominal one")
    if any(item.via == "setting" for result in findings.results for item in result.inputs):
        points.append(Link("the command line changed some inputs", "#basis"))
    if values := len(unconfirmed_values(findings)):
        points.append(Link(counted(values, "unconfirmed table value"), "#basis"))
    if count := len(warnings(diagnostics)):
        points.append(Link(counted(count, "warning"), "#basis"))
    if count := sum(len(details(result).get("single_human_errors") or ()) for result in findings.main):
        points.append(f"{counted(count, 'cut set')} of a single human error")
    return [caution(joined("Bear in mind: ", joined(*points, between="; "), "."))] if points else []


def _verdict_table(findings: Findings, verdicts: Sequence[Verdict]) -> list[Block]:
    scale = log_scale(x for v in verdicts for x in (v.result.value, v.result.lower, v.result.upper, v.limit))
    rows = [
        [
            Status(v.status),
            judged(v, findings.links),
            v.compared,
            v.limit,
            Range(scale, v.result.value, v.result.lower, v.result.upper, v.limit),
            findings.links.element(v.requirement) or findings.links.place(v.location),
        ]
        for v in verdicts
    ]
    return table("verdicts", ("Verdict", "Result", "Value", "Limit", Axis(scale), "Set by"), rows, 6)


def _drivers(findings: Findings) -> list[Block]:
    tasks = [result for result in findings.tasks if not result.qualifier]
    failing = [
        result
        for result in tasks
        if result.id in findings.worst and findings.worst[result.id].status != "pass"
    ]
    cards: list[list[Block]] = []
    for result in dict.fromkeys(
        [*failing[:1], *findings.main[: 3 * _CARDS], *tasks[: _CARDS * (not findings.main)]]
    ):
        if len(cards) < _CARDS - (len(tasks) > 1) and (card := _card(findings, result)):
            cards.append(card)
    if len(tasks) > 1:
        rows: list[list[Content]] = [[findings.links.result(task), task.value] for task in tasks[:_PARTS]]
        tied = sum(task.value == tasks[len(rows) - 1].value for task in tasks[len(rows) :])
        text = f"Of {counted(len(tasks), 'task')}" + (f"; {tied:,} more tie with the last." if tied else ".")
        cards.append([Heading("Highest HEPs"), *table("highest HEPs", ("Task", "HEP"), rows), note(text)])
    return [Columns(cards, "cards")] if cards else []


def _card(findings: Findings, result: Result) -> list[Block]:
    ranking, best = findings.ranking(result, 20), findings.best_change(result)
    rows: list[list[Content]] = (
        [[Link(bar.name, bar.link), Share(bar.share)] for bar in ranking.bars if bar.share > 0]
        if ranking
        else []
    )
    blocks = table(f"drivers of {result.name}", ("Part", "Share"), rows[:_PARTS])
    if ranking and rows:
        blocks.append(note(ranking.meaning))
    if best:
        blocks.append(
            Paragraph(f"Best single change: {words(best['change'])}, giving {number(best['value'])}.")
        )
    heading = Heading(
        findings.links.result(result, title(result, findings.links)),
        f"{words(result.measure)} {number(result.value)}",
    )
    return [heading, *blocks] if blocks else []
