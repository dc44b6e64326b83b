"""``mbse-hra annotate``."""

from __future__ import annotations

from pathlib import Path

import click

from mbse_hra.api.editing import annotate
from mbse_hra.api.loading import load_without
from mbse_hra.cli.edit_flags import Writing, edit_flags, print_edit
from mbse_hra.cli.flags import PATH, catalogue_option, keep_going_option, model_argument
from mbse_hra.cli.output import print_status


@click.command("annotate")
@model_argument
@click.option(
    "--with",
    "worksheet",
    type=PATH,
    required=True,
    multiple=True,
    metavar="FILE",
    help="A worksheet or a side file of the study. Repeatable.",
)
@edit_flags
@catalogue_option
@keep_going_option
def command(
    models: tuple[Path, ...],
    worksheet: tuple[Path, ...],
    catalogues: tuple[Path, ...],
    writing: Writing,
    keep_going: bool,
) -> None:
    """Write a study into the model."""
    project = load_without(models, worksheet, keep_going=keep_going)
    edit = annotate(project, worksheet, catalogues=catalogues, **writing)
    print_edit(edit, writing, "elements annotated")
    if edit.changes and not writing["dry_run"] and any(p.suffix.lower() == ".xlsx" for p in worksheet):
        print_status(
            "To go on with the annotated model, write a new workbook from it with `mbse-hra worksheet`. "
            "In the old one, a cell that you set back or a row that you delete no longer changes anything."
        )
