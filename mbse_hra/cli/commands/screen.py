"""``mbse-hra screen``."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import click

from mbse_hra.api.screening import BUDGET, SCREENING_HEP, Screening, load_leniently, screen
from mbse_hra.cli.flags import Run, format_option, model_argument, run_flags
from mbse_hra.cli.output import errors_as_json, print_diagnostics, print_json, print_text, progress_display
from mbse_hra.cli.report_flags import Reports, report_flags
from mbse_hra.report.derivation import derivation_text
from mbse_hra.report.screening_table import assumed, in_full, screening_table
from mbse_hra.report.tables import TableFormat

_DEFAULTS = {"max_states": BUDGET.max_states, "max_seconds": BUDGET.max_seconds}
# Flags of `analyze` that bear only on trees and task models; and `screen` always keeps going.
_HIDDEN = ("joint_floor", "tolerance", "cut_sets", "max_nodes", "keep_going")


@click.command("screen", context_settings={"default_map": _DEFAULTS})
@model_argument
@click.option(
    "--hep", type=float, metavar="P", help=f"The HEP of a step with no rating; {SCREENING_HEP} by default."
)
@click.option("--element", metavar="NAME", help="Show one activity's steps, questions and assumptions.")
@format_option
@report_flags
@run_flags
def command(
    models: tuple[Path, ...],
    hep: float | None,
    element: str | None,
    form: TableFormat | Literal["json"],
    reports: Reports,
    run: Run,
) -> None:
    """Rank every activity by a first figure, with no preparation."""
    with errors_as_json(form, results=[], verdicts=[]):
        project = load_leniently(models, run.worksheet)
        with progress_display() as progress:
            screening = screen(
                project,
                hep=hep,
                element=element,
                settings=run.settings,
                options=run.options,
                progress=progress,
            )
    print_diagnostics(screening.diagnostics)
    if form == "json":
        print_json(screening.to_json())
    else:
        _print(screening, form, element is not None)
    reports.write(screening)


def _print(screening: Screening, form: TableFormat, is_one: bool) -> None:
    results, unsolved = screening.results, screening.unsolved
    if form == "csv" or not is_one:
        print_text(screening_table(results, unsolved, form))
    elif results:
        print_text(derivation_text(results[0], form, in_full(results[0])))
    else:
        print_diagnostics(error._replace(severity="warning") for error in unsolved[0].errors[1:])
    if results and form != "csv":
        further = "" if is_one else "`--element NAME` lists an activity's steps, questions and assumptions.\n"
        print_text(
            f"\n{assumed(screening.hep)}\n{further}A screening figure passes no limit. "
            "To rate steps and answer questions, run `mbse-hra worksheet MODEL -o study.xlsx`.\n"
        )


for parameter in command.params:
    if isinstance(parameter, click.Option):
        parameter.hidden = parameter.name in _HIDDEN
