"""The results and verdicts of a run as tables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from mbse_hra.model.navigation import label
from mbse_hra.model.results import Result, changed_results
from mbse_hra.model.verdicts import Verdict
from mbse_hra.report.tables import Cell, TableFormat, render

CSV_COLUMNS = (
    *("id", "element", "name", "kind", "measure", "method"),
    *("value", "lower", "upper", "bounds", "governing", "variant"),
)


def result_table(results: Sequence[Result], form: TableFormat) -> str:
    """CSV has every result. For people, a variant's results appear only where the variant changes them."""
    if form == "csv":
        return render(CSV_COLUMNS, [[getattr(r, column) for column in CSV_COLUMNS] for r in results], form)
    names = shorten({result.subject.id: result.element for result in results})
    shown = changed_results(results)
    columns = ["element", "kind", "measure", "method", "value", "lower", "upper"]
    rows: list[list[Cell]] = [
        [names[r.subject.id], r.kind, r.measure, r.method + _aside(r), r.value, r.lower, r.upper]
        for r in shown
    ]
    return _with_variants(columns, rows, shown, form)


def verdict_table(verdicts: Sequence[Verdict], form: TableFormat) -> str:
    names = shorten({verdict.result.subject.id: verdict.result.element for verdict in verdicts})
    columns = ["verdict", "requirement", "element", "measure", "value", "limit"]
    rows: list[list[Cell]] = [
        [
            verdict.status,
            label(verdict.requirement) if verdict.requirement else "(the task's own)",
            names[verdict.result.subject.id],
            verdict.result.measure + (" (upper bound)" if verdict.basis == "upper" else ""),
            verdict.compared,
            verdict.limit,
        ]
        for verdict in verdicts
    ]
    return _with_variants(columns, rows, [verdict.result for verdict in verdicts], form)


def _with_variants(
    columns: list[str], rows: list[list[Cell]], results: Sequence[Result], form: TableFormat
) -> str:
    if any(result.variant for result in results):
        columns = ["variant", *columns]
        rows = [[result.variant or "(model)", *row] for result, row in zip(results, rows, strict=True)]
    return render(columns, rows, form)


def shorten(qualified_names: Mapping[str, str]) -> dict[str, str]:
    """Cuts each name down to the element, its owner, and as many more as tell it from the others."""
    paths = {key: tuple(name.split("::")) for key, name in qualified_names.items()}
    endings = Counter([path[start:] for path in paths.values() for start in range(len(path) - 1)])
    twins = Counter(qualified_names.values())
    names = {}
    for key, path in paths.items():
        size = 2
        while size < len(path) and endings[path[-size:]] != endings[path]:
            size += 1
        names[key] = "::".join(path[-size:])
        if twins[qualified_names[key]] > 1:
            names[key] += f" (id {key})"
    return names


def _aside(result: Result) -> str:
    return "" if result.governing else " (not governing)"
