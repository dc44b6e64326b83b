"""``mbse-hra analyze``."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import click

from mbse_hra.api.analyzing import printed_json
from mbse_hra.cli.flags import Run, format_option, model_argument, run_flags
from mbse_hra.cli.output import errors_as_json, print_diagnostics, print_json, print_text
from mbse_hra.cli.report_flags import Reports, report_flags
from mbse_hra.report.result_table import result_table, verdict_table
from mbse_hra.report.tables import TableFormat


@click.command("analyze")
@model_argument
@format_option
@report_flags
@run_flags
def command(
    models: tuple[Path, ...], form: TableFormat | Literal["json"], reports: Reports, run: Run
) -> None:
    """Run every analysis that the model calls for."""
    with errors_as_json(form, results=[], verdicts=[]):
        analysis = run.analyze(models)
    print_diagnostics(analysis.diagnostics)
    if form == "json":
        print_json(printed_json(analysis))
    elif analysis.results or form == "csv":
        print_text(result_table(analysis.results, form))
        if analysis.verdicts and form != "csv":
            print_text("\n" + verdict_table(analysis.verdicts, form))
    reports.write(analysis)
