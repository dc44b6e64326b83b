"""The report of a screening: the ranking, then each activity's drawing and what its figure rests on."""

from __future__ import annotations

from collections.abc import Sequence

from mbse_hra.analyses.screening import Unsolved
from mbse_hra.foundation.diagnostics import Diagnostic
from mbse_hra.model.classes import Action, Element
from mbse_hra.model.results import Result
from mbse_hra.occurrences.activities import called
from mbse_hra.report.html import basis, procedures
from mbse_hra.report.html.blocks import Block, Fold, Section, caution, folded, note, table
from mbse_hra.report.html.cells import Aside, Content, Link, counted, joined
from mbse_hra.report.html.links import Links, anchor
from mbse_hra.report.html.page import Page
from mbse_hra.report.screening_table import assumed, counts, short_names
from mbse_hra.report.tables import number


def screening_page(
    title: str,
    files: Content,
    hep: float,
    results: Sequence[Result],
    unsolved: Sequence[Unsolved],
    diagnostics: Sequence[Diagnostic],
    elements: Sequence[Element],
    links: Links,
) -> Page:
    names = short_names(results, unsolved)
    ranking: list[list[Content]] = [
        [n, Link(names[r.element_id], f"#{anchor('s', r.id)}", r.element), r.value, *counts(r)[:4]]
        for n, r in enumerate(results, 1)
    ]
    columns = ("Rank", "Activity", "Screening error", "Steps", "Rated", "Open questions", "Assumptions")
    summary = [
        caution("These figures show where to look first. They rest on assumptions, and pass no limit."),
        note(f"Each is the probability that some step has gone wrong at the end. {assumed(hep)}"),
        *table("activities", columns, ranking, 25),
    ]
    causes: list[list[Content]] = [
        [names[each.activity.id], joined(error.cause, Aside(error.remedy)), links.place(error.location)]
        for each in unsolved
        for error in each.errors
    ]
    # A called activity is drawn once, under its own name, and not again in each of its callers.
    drawn = {result.element_id: anchor("s", result.id) for result in results}
    for call in (element for element in elements if isinstance(element, Action)):
        if activity := called(call):
            drawn[call.id] = drawn.get(activity.id, "")
    each_one = [
        Fold(
            joined(f"{n}. {names[result.element_id]}", Aside(number(result.value))),
            _activity(result, links, drawn),
            drawn[result.element_id],
            is_open=n == 1,
        )
        for n, result in enumerate(results, 1)
    ]
    said = {each.warning for each in unsolved}
    others = basis.warnings([found for found in diagnostics if found not in said])
    sections = [
        Section("summary", "Ranking", summary),
        Section("unsolved", "No figure", table("causes", ("Activity", "Cause", "Place"), causes)),
        Section("activities", "Activities", [procedures.KEY, *each_one] if results else []),
        Section("warnings", "Warnings", basis.warning_table(others, links)),
    ]
    sections.append(Section("elements", "Steps and their descriptions", links.index()))
    subtitle = joined(counted(len(results), "figure"), " from ", files)
    return Page("Screening", title, subtitle, sections)


def _activity(result: Result, links: Links, drawn: dict[str, str]) -> list[Block]:
    return [
        note(joined(result.element, links.place(result.location), between=" ")),
        *procedures.flowcharts(result, links, drawn),
        *folded("Steps", procedures.steps(result, links)),
        *procedures.remarks(result, links),
    ]
