"""``mbse-hra diff``."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Literal

import click

from mbse_hra.api.comparing import diff
from mbse_hra.checks.config import Config, read_config
from mbse_hra.cli.config_flags import chosen_config, config_flags
from mbse_hra.cli.flags import PATH, Run, format_option, run_flags
from mbse_hra.cli.output import errors_as_json, print_diagnostics, print_json, print_text, progress_display
from mbse_hra.cli.report_flags import Reports, report_flags
from mbse_hra.report.diff_table import diff_table
from mbse_hra.report.tables import TableFormat


@click.command("diff")
@click.argument("old")
@click.argument("new")
@format_option
@click.option(
    "--old-with",
    type=PATH,
    multiple=True,
    metavar="FILE",
    help="Lay this study over OLD, not that of --with.",
)
@click.option("--exit-code", is_flag=True, help="Exit with 1 if an input, a result or a verdict changed.")
@report_flags
@config_flags
@run_flags
def command(
    old: str,
    new: str,
    form: TableFormat | Literal["json"],
    old_with: tuple[Path, ...],
    exit_code: bool,
    config: Path | None,
    no_config: bool,
    reports: Reports,
    run: Run,
) -> None:
    """Show which inputs changed, and what moved because of them.

    OLD and NEW are each a file, a folder or REV:PATH in git. OLD may be a bare revision: diff HEAD model/
    """
    with errors_as_json(form, inputs=[], results=[], verdicts=[], renamed=[]), progress_display() as progress:
        chosen = read_config(path) if (path := chosen_config(config, no_config)) else Config()
        found = diff(
            old,
            new,
            worksheet=run.worksheet or chosen.worksheet,
            old_worksheet=old_with,
            keep_going=run.keep_going,
            settings=run.settings,
            options=replace(run.options, catalogues=(*chosen.catalogues, *run.options.catalogues)),
            progress=progress,
        )
    print_diagnostics(found.diagnostics)
    if form == "json":
        print_json(found.to_json())
    else:
        print_text(diff_table(found, form))
    reports.write(found)
    if exit_code and found.changed:
        click.get_current_context().exit(1)
