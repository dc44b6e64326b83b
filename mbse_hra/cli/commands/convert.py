"""``mbse-hra convert``."""

from __future__ import annotations

from pathlib import Path

import click

from mbse_hra.api.converting import FORMATS, Target, convert
from mbse_hra.cli.flags import PATH, Run, model_argument, run_flags
from mbse_hra.cli.graph_flags import base_option, model_id_option
from mbse_hra.cli.output import errors_as_json, print_diagnostics, print_json, print_status, progress_display


@click.command("convert")
@model_argument
@click.option("--to", required=True, type=click.Choice(FORMATS, case_sensitive=False), help="The new format.")
@click.option(
    "-o",
    "--output",
    required=True,
    type=PATH,
    metavar="PATH",
    help="The file to write, or a folder to write it in.",
)
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json"], case_sensitive=False),
    default="text",
    help="With json, print the files and every diagnostic.",
)
@click.option("--force", is_flag=True, help="With --to study, replace a different file.")
@base_option
@model_id_option
@run_flags
def command(
    models: tuple[Path, ...],
    to: Target,
    output: Path,
    form: str,
    force: bool,
    base: str | None,
    model_id: str | None,
    run: Run,
) -> None:
    """Write the model in another format.

    sysml2, papyrus, cameo and ecore hold the model, and get its profile beside it; of the flags that steer an
    analysis they take only --with. study holds only what --with gives, as a side file. The other
    formats are made from an analysis.
    """
    with errors_as_json(form, files=[]), progress_display() as progress:
        project = run.load(models)
        conversion = convert(
            project,
            to,
            output,
            base=base,
            model_id=model_id,
            settings=run.settings,
            options=run.options,
            overwrite=force,
            progress=progress,
        )
    print_diagnostics(conversion.diagnostics)
    if form == "json":
        print_json(conversion.to_json())
    else:
        print_status(f"Wrote {', '.join(map(str, conversion.files))}.")
