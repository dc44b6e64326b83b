"""How far results can move: by sampled uncertainty, by their inputs, and between design variants."""

from __future__ import annotations

from mbse_hra.model.annotations import own
from mbse_hra.model.classes import DesignVariant
from mbse_hra.model.navigation import label
from mbse_hra.model.results import Result
from mbse_hra.report.diagrams.plots import Interval, bar_plot, interval_plot
from mbse_hra.report.html.blocks import Block, Figure, first, folded, gallery, note, table
from mbse_hra.report.html.cells import Aside, Content, Status, joined
from mbse_hra.report.html.findings import Findings, details
from mbse_hra.report.html.wording import figure, title, words
from mbse_hra.report.tables import number

_MOST_PLOTS, _MOST_BARS, _ROWS_IN_PLOT = 6, 8, 10
_STATISTICS = ("mean", "p05", "median", "p95")


def uncertainty(findings: Findings) -> list[Block]:
    if not findings.study.options.uncertainty:
        return []
    ordered = dict.fromkeys([*findings.main, *(r for r in findings.results if r.kind != "task")])
    sampled = [(r, summary) for r in ordered if (summary := details(r).get("uncertainty"))]
    if not sampled:
        return []
    links = findings.links
    shown, rest = first(sampled, 4 * _ROWS_IN_PLOT, "sampled results")
    rows = [
        Interval(
            title(r, links),
            figure(r.value, s["p05"], s["p95"]),
            r.value,
            s["p05"],
            s["p95"],
            s["mean"],
            s["median"],
            findings.limit(r),
            links.result(r).address,
        )
        for r, s in shown
    ]
    plots = [
        Figure(interval_plot("Uncertainty", rows[at : at + _ROWS_IN_PLOT]))
        for at in range(0, len(rows), _ROWS_IN_PLOT)
    ]
    figures: list[list[Content]] = [
        [links.result(r, title(r, links)), r.value, *(s[key] for key in _STATISTICS)] for r, s in sampled
    ]
    columns = ("Result", "Point estimate", "Mean", "5th percentile", "Median", "95th percentile")
    text = (
        f"From {sampled[0][1]['samples']:,} trials with seed {sampled[0][1]['seed']}. The band runs from "
        "the 5th to the 95th percentile, with a stroke at the median. The dot is the point estimate and the "
        "diamond the mean."
    )
    return [
        note(text + " A flag is a limit." * any(row.limit is not None for row in rows)),
        *rest,
        *gallery(plots),
        *folded("The figures", table("sampled results", columns, figures)),
    ]


def sensitivity(findings: Findings) -> list[Block]:
    tasks = [result for result in findings.tasks if not result.qualifier]
    plots: list[Block] = []
    for result in [*findings.main[: 3 * _MOST_PLOTS], *tasks[:_MOST_PLOTS]]:
        if len(plots) < _MOST_PLOTS and (ranking := findings.ranking(result, _MOST_BARS)):
            heading = joined(
                findings.links.result(result), Aside(f"{words(result.measure)} {number(result.value)}")
            )
            plots.append(
                Figure(bar_plot(f"Sensitivity {result.name}", ranking.bars), heading, ranking.meaning)
            )
    changes = [(task, best) for task in tasks if (best := findings.best_change(task))]
    rows: list[list[Content]] = [
        [findings.links.result(task), words(best["change"]), task.value, best["value"]]
        for task, best in sorted(changes, key=lambda pair: pair[1]["value"] - pair[0].value)
    ]
    columns = ("Task", "The one change of a rating that helps most", "HEP now", "HEP after")
    return [*gallery(plots), *table("changes", columns, rows, 6)]


def variants(findings: Findings) -> list[Block]:
    if not findings.variants:
        return []
    studies = [findings.study, *findings.variants]
    names = ["The model", *(study.variant for study in findings.variants)]
    grid: dict[tuple[str, str], list[Result | None]] = {
        (r.subject.id, r.qualifier): [None] * len(studies) for r in findings.main
    }
    main = len(grid)
    for column, study in enumerate(studies):
        for result in study.results:
            grid.setdefault((result.subject.id, result.qualifier), [None] * len(studies))[column] = result
    rows: list[list[Content]] = []
    plots: list[Block] = []
    for place, results in enumerate(grid.values()):
        if len({r and (r.value, r.lower, r.upper, _status(findings, r)) for r in results}) == 1:
            continue
        known = next(result for result in results if result)
        name = joined(
            findings.links.result(known), Aside(words(known.measure) if known.governing else known.method)
        )
        rows.append([name, *(_cell(findings, result, results[0]) for result in results)])
        if len(plots) < _MOST_PLOTS and (place < main or not main):
            bands = [
                Interval(
                    variant,
                    figure(r.value, r.lower, r.upper),
                    r.value,
                    r.lower,
                    r.upper,
                    limit=findings.limit(r),
                    link=findings.links.result(r).address,
                )
                for variant, r in zip(names, results, strict=True)
                if r
            ]
            plots.append(
                Figure(
                    interval_plot(f"Variants {title(known, findings.links)}", bands),
                    name,
                    "The flag is the limit." * (findings.limit(known) is not None),
                )
            )
    text = "Only what a variant changes is listed. The diagrams above are those of the model itself."
    side_by_side = table("results", ("Result", *names), rows, 8)
    return [
        note(text if rows else "No variant changes a result."),
        *side_by_side,
        *gallery(plots),
        *_definitions(findings),
    ]


def _status(findings: Findings, result: Result) -> Status | None:
    return Status(findings.worst[result.id].status) if result.id in findings.worst else None


def _cell(findings: Findings, result: Result | None, base: Result | None) -> Content:
    if result is None:
        return "no result"
    ratio = (
        f"{result.value / base.value:.3g} × the model " if base and base.value and result is not base else ""
    )
    return joined(
        findings.links.result(result, number(result.value)), Aside(joined(ratio, _status(findings, result)))
    )


def _definitions(findings: Findings) -> list[Block]:
    rows = [
        [
            label(element),
            findings.links.element(variant.baseline),
            "; ".join(variant.settings),
            findings.links.place(variant.location),
        ]
        for element in findings.study.elements
        if (variant := own(element, DesignVariant))
    ]
    return folded(
        "What each variant changes", table("variants", ("Variant", "Starts from", "Settings", "Place"), rows)
    )
