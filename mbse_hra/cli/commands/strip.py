"""``mbse-hra strip``."""

from __future__ import annotations

from pathlib import Path

import click

from mbse_hra.api.editing import strip
from mbse_hra.cli.edit_flags import Writing, edit_flags, print_edit
from mbse_hra.cli.flags import keep_going_option, model_argument


@click.command("strip")
@model_argument
@click.option("--results-only", is_flag=True, help="Keep the ratings.")
@click.option("--all", "everything", is_flag=True, help="Also remove the HRA annotations that people wrote.")
@edit_flags
@keep_going_option
def command(
    models: tuple[Path, ...], results_only: bool, everything: bool, writing: Writing, keep_going: bool
) -> None:
    """Remove what annotate and write-back added."""
    edit = strip(models, results_only=results_only, everything=everything, keep_going=keep_going, **writing)
    print_edit(edit, writing, "annotations and results removed")
