"""``mbse-hra worksheet``."""

from __future__ import annotations

from pathlib import Path

import click

from mbse_hra.api.loading import load
from mbse_hra.api.worksheets import write_study
from mbse_hra.cli.flags import PATH, catalogue_option, keep_going_option, model_argument, study_option
from mbse_hra.cli.output import print_diagnostics, print_status
from mbse_hra.exchange.worksheet.narrowing import Narrowing
from mbse_hra.foundation.diagnostics import Diagnostics


@click.command("worksheet")
@model_argument
@click.option(
    "-o", "--output", type=PATH, required=True, metavar="FILE", help="A .xlsx, .csv or .sysml file."
)
@study_option
@click.option("--activity", multiple=True, metavar="NAME", help="Only this and what it calls. Repeatable.")
@click.option("--actor", multiple=True, metavar="NAME", help="Only this actor's tasks. Repeatable.")
@click.option("--method", multiple=True, metavar="NAME", help="Only this method's columns. Repeatable.")
@click.option("--force", is_flag=True, help="Replace FILE even if it has been filled in.")
@catalogue_option
@keep_going_option
def command(
    models: tuple[Path, ...],
    output: Path,
    worksheet: tuple[Path, ...],
    activity: tuple[str, ...],
    actor: tuple[str, ...],
    method: tuple[str, ...],
    force: bool,
    catalogues: tuple[Path, ...],
    keep_going: bool,
) -> None:
    """Write a workbook or a CSV sheet to rate tasks in, or convert a study."""
    project = load(models, worksheet=worksheet, keep_going=keep_going)
    print_diagnostics(project.diagnostics, every=True)
    narrowing, found = Narrowing(activity, actor, method), Diagnostics()
    rows = write_study(project, output, narrowing, catalogues, force, found)
    print_diagnostics(found, every=True)
    if output.suffix.lower() == ".sysml":
        print_status(f"Wrote the study to {output}. Pass it with --with.")
    elif rows:
        print_status(f"Wrote {rows} row{'s' * (rows != 1)} to {output}. Fill it in, and pass it with --with.")
    else:
        reason = "no task fits" if any(narrowing) else "the model has no actions"
        print_status(f"Wrote {output} with no rows, because {reason}.")
