"""The report of a comparison: what changed in verdicts, results and inputs."""

from __future__ import annotations

from collections.abc import Sequence

from mbse_hra.checks.changes import Diff, InputChange, ResultChange, VerdictChange
from mbse_hra.model.results import Result
from mbse_hra.model.tag_values import Scalar, show
from mbse_hra.model.verdicts import Verdict
from mbse_hra.report.diagrams.plots import Interval, interval_plot
from mbse_hra.report.diff_table import describe
from mbse_hra.report.html import derivations
from mbse_hra.report.html.basis import warning_table
from mbse_hra.report.html.blocks import Block, Figure, Paragraph, Section, gallery, note, table
from mbse_hra.report.html.cells import Aside, Content, Status, counted, joined
from mbse_hra.report.html.findings import URGENCY
from mbse_hra.report.html.links import Links
from mbse_hra.report.html.page import Page
from mbse_hra.report.html.wording import title, words
from mbse_hra.report.tables import number

_PLOTTED, _NAMED_CAUSES = 10, 3


def diff_page(diff: Diff, links: Links) -> Page:
    """``links`` must know the new results of the changes as derived."""
    changes = sorted(diff.results, key=lambda change: (change.result.kind == "task", -_size(change)))
    inputs = [
        [
            c.element or "(a method's table)",
            c.name,
            _given(c.old),
            _given(c.new),
            links.place(c.location, linked=c.new is not None),
        ]
        for c in diff.inputs
    ]
    derived = [change.new for change in changes if change.new]
    sections = [
        Section("summary", "Summary", [_verdict(diff), *_verdicts(diff, links)]),
        Section("results", "Results", _results(changes, links)),
        Section("inputs", "Inputs", table("inputs", ("Element", "Input", "Old", "New", "Place"), inputs, 20)),
        Section(
            "renamed",
            "Renamed or moved",
            table("names", ("Old", "New"), [[r.old, r.new] for r in diff.renamed]),
        ),
        Section("warnings", "Warnings", warning_table(diff.diagnostics, links)),
        Section(
            "derivations", "Derivations of the new results", [derivations.INTRODUCTION] if derived else []
        ),
    ]
    subtitle = f"From {diff.old} to {diff.new}"
    return Page("Comparison", "What changed", subtitle, sections, derivations.derivations(derived, links))


def _verdict(diff: Diff) -> Block:
    worse = [
        c.new.status
        for c in diff.verdicts
        if c.new and URGENCY[c.new.status] < URGENCY[c.old.status if c.old else "pass"]
    ]
    if "fail" in worse:
        kind, text = "verdict fail", f"✕ {counted(worse.count('fail'), 'limit')} newly exceeded"
    elif worse:
        kind, text = "verdict inconclusive", f"? {counted(len(worse), 'limit')} newly inconclusive"
    else:
        kind, text = "verdict", "No verdict is worse" if diff.changed else "Nothing changed"
    parts = {"verdict": diff.verdicts, "result": diff.results, "input": diff.inputs, "name": diff.renamed}
    tally = ", ".join(counted(len(found), noun) for noun, found in parts.items() if found)
    return Paragraph(
        joined(
            text, Aside(tally and f"Changed: {tally}. Unchanged verdicts are not listed, even failed ones.")
        ),
        kind,
    )


def _verdicts(diff: Diff, links: Links) -> list[Block]:
    def side(verdict: Verdict | None) -> Content:
        if verdict is None:
            return "no limit"
        return joined(Status(verdict.status), Aside(joined(verdict.compared, " against ", verdict.limit)))

    def urgency(change: VerdictChange) -> int:
        return URGENCY[change.new.status if change.new else "inconclusive"]

    rows = [
        [
            _name(c.verdict.result, links),
            links.element(c.verdict.requirement),
            side(c.old),
            side(c.new),
            _causes(c.causes),
        ]
        for c in sorted(diff.verdicts, key=urgency)
    ]
    return table("verdicts", ("Result", "Requirement", "Old", "New", "Changed behind it"), rows)


def _results(changes: Sequence[ResultChange], links: Links) -> list[Block]:
    rows: list[list[Content]] = [
        [
            _name(c.result, links),
            c.old.value if c.old else None,
            c.new.value if c.new else None,
            c.ratio and float(f"{c.ratio:.4g}"),
            _trend(c),
            _causes(c.causes),
        ]
        for c in changes
    ]
    moves = [
        Interval(
            _title(new, links),
            f"{number(old.value)} to {number(new.value)}",
            new.value,
            min(old.value, new.value),
            max(old.value, new.value),
            old.value,
            link=links.result(new).address,
        )
        for old, new, _ in changes
        if old and new and old.value != new.value
    ][:_PLOTTED]
    plot = [Figure(interval_plot("Largest changes", moves))] if moves else []
    key = (
        [note("The largest changes: the diamond is the old value, and the dot the new one.")] if moves else []
    )
    return [
        *table("results", ("Result", "Old", "New", "Ratio", "Change", "Changed behind it"), rows),
        *key,
        *gallery(plot),
    ]


def _size(change: ResultChange) -> float:
    low, high = sorted(result.value if result else 0 for result in (change.old, change.new))
    return 1 - low / high if high else 0


def _trend(change: ResultChange) -> Content:
    old, new, _ = change
    if old is None or new is None:
        return "added" if new else "removed"
    if new.value == old.value:
        return "same value"
    return Status("higher" if new.value > old.value else "lower")


def _title(result: Result, links: Links) -> str:
    return title(result, links) + (f" in {result.variant}" if result.variant else "")


def _name(result: Result, links: Links) -> Content:
    return joined(links.result(result, _title(result, links)), Aside(words(result.measure)))


def _given(value: Scalar | None) -> str:
    return "not given" if value is None else show(value)


def _causes(causes: Sequence[InputChange]) -> str:
    named = map(describe, causes[:_NAMED_CAUSES])
    return "; ".join(named) + f" and {len(causes) - _NAMED_CAUSES:,} more" * (len(causes) > _NAMED_CAUSES)
