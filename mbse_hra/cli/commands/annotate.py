"""``mbse-hra annotate``."""

from __future__ import annotations

from pathlib import Path

import click

from mbse_hra.api.editing import annotate
from mbse_hra.api.loading import load
from mbse_hra.cli.edit_flags import Writing, edit_flags, print_edit
from mbse_hra.cli.flags import PATH, catalogue_option, keep_going_option, model_argument


@click.command("annotate")
@model_argument
@click.option("--with", "worksheet", type=PATH, required=True, metavar="SHEET", help="The filled worksheet.")
@edit_flags
@catalogue_option
@keep_going_option
def command(
    models: tuple[Path, ...],
    worksheet: Path,
    catalogues: tuple[Path, ...],
    writing: Writing,
    keep_going: bool,
) -> None:
    """Write a worksheet's ratings into the model."""
    project = load(models, keep_going=keep_going)
    print_edit(annotate(project, worksheet, catalogues=catalogues, **writing), writing, "tasks annotated")
