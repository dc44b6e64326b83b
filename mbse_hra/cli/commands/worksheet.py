"""``mbse-hra worksheet``."""

from __future__ import annotations

from pathlib import Path

import click

from mbse_hra.api.loading import load
from mbse_hra.api.worksheets import write_worksheet
from mbse_hra.cli.flags import PATH, catalogue_option, keep_going_option, model_argument
from mbse_hra.cli.output import print_diagnostics, print_status


@click.command("worksheet")
@model_argument
@click.option("-o", "--output", type=PATH, required=True, metavar="FILE", help="A .xlsx or .csv file.")
@click.option("--with", "earlier", type=PATH, metavar="SHEET", help="Carry over an earlier sheet's ratings.")
@click.option("--force", is_flag=True, help="Replace FILE even if it has been filled in.")
@catalogue_option
@keep_going_option
def command(
    models: tuple[Path, ...],
    output: Path,
    earlier: Path | None,
    force: bool,
    catalogues: tuple[Path, ...],
    keep_going: bool,
) -> None:
    """Write a sheet with one row per action, and its current ratings."""
    project = load(models, worksheet=earlier, keep_going=keep_going)
    print_diagnostics(project.diagnostics, every=True)
    rows = write_worksheet(project, output, overwrite=force, catalogues=catalogues)
    if rows:
        print_status(f"Wrote {rows} row{'s' * (rows != 1)} to {output}. Fill it in, and pass it with --with.")
    else:
        print_status(f"Wrote {output} with no rows, because the model has no actions.")
