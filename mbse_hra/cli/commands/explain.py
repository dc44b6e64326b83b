"""``mbse-hra explain``."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import click

from mbse_hra.analyses.selection import results_named
from mbse_hra.cli.flags import Run, format_option, model_argument, run_flags
from mbse_hra.cli.output import errors_as_json, print_diagnostics, print_json, print_text
from mbse_hra.foundation.diagnostics import refusal, suggest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.results import Result
from mbse_hra.occurrences.settings import unknown_variant
from mbse_hra.report.derivation import derivation_text, steps
from mbse_hra.report.tables import Cell, TableFormat, render


@click.command("explain")
@model_argument
@click.option("--element", required=True, metavar="NAME", help="A name, a qualified name or an id.")
@click.option("--measure", metavar="NAME", help="Which of its measures; the main one by default.")
@click.option("--variant", default="", metavar="NAME", help="Explain the result in this design variant.")
@format_option
@run_flags
def command(
    models: tuple[Path, ...],
    element: str,
    measure: str | None,
    variant: str,
    form: TableFormat | Literal["json"],
    run: Run,
) -> None:
    """Show how an element's result is derived, and where each input came from."""
    with errors_as_json(form, results=[]):
        analysis = run.analyze(models)
        studies = {study.variant: study for study in analysis.studies}
        if variant not in studies:
            raise unknown_variant(variant, filter(None, studies))
        study = studies[variant]
        results = _of_measure(results_named(element, study), measure)
    print_diagnostics(analysis.diagnostics)
    if form == "json":
        print_json(
            {
                "schema": 1,
                "results": [{**r.to_json(), "steps": [s._asdict() for s in steps(r)]} for r in results],
                "diagnostics": [diagnostic.to_json() for diagnostic in analysis.diagnostics],
            }
        )
    elif form == "csv":
        rows = [row for result in results for row in _cells(result)]
        print_text(render(("id", "step", "row", "column", "value"), rows, form))
    else:
        print_text("\n".join(derivation_text(result, form) for result in results))


def _of_measure(results: list[Result], measure: str | None) -> list[Result]:
    measures = dict.fromkeys(result.measure for result in results)
    if measure is None:
        main = {result.measure for result in results if not result.qualifier}
        return [result for result in results if result.measure in (main or measures)]
    if measure not in measures:
        cause = f"'{results[0].name}' has no measure '{measure}'"
        raise refusal(Rule.USAGE, None, cause, suggest(measure, measures))
    return [result for result in results if result.measure == measure]


def _cells(result: Result) -> list[tuple[Cell, ...]]:
    cells: list[tuple[Cell, ...]] = [(result.id, "Result", 1, result.measure, result.value)]
    for step in steps(result):
        cells += [(result.id, step.title, n, "text", line) for n, line in enumerate(step.lines, 1)]
        for n, row in enumerate(step.rows, 1):
            cells += [(result.id, step.title, n, *cell) for cell in zip(step.columns, row, strict=True)]
    return cells
