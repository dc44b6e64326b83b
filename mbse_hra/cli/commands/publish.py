"""``mbse-hra publish``."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import click

from mbse_hra.api.rdf import Exporter, publish
from mbse_hra.cli.flags import Run, format_option, model_argument, run_flags
from mbse_hra.cli.graph_flags import base_option, model_id_option
from mbse_hra.cli.output import errors_as_json, print_diagnostics, print_json, print_text, progress_display
from mbse_hra.report.tables import TableFormat, render


@click.command("publish")
@model_argument
@click.option(
    "--endpoint", required=True, metavar="URL", help="The store's URL for the Graph Store Protocol."
)
@click.option(
    "--timeout", type=float, default=120.0, show_default=True, help="Seconds to wait for the store."
)
@format_option
@base_option
@model_id_option
@run_flags
def command(
    models: tuple[Path, ...],
    endpoint: str,
    timeout: float,
    form: TableFormat | Literal["json"],
    base: str | None,
    model_id: str | None,
    run: Run,
) -> None:
    """Send the model's RDF to a SPARQL graph store, where it replaces the model's named graph.

    Credentials come from MBSE_HRA_STORE_TOKEN, or from MBSE_HRA_STORE_USER and MBSE_HRA_STORE_PASSWORD.
    """
    with errors_as_json(form, graph=None), progress_display() as progress:
        exporter = Exporter(base, model_id, run.settings, run.options, progress, run.keep_going)
        done = publish(models, endpoint, exporter, run.worksheet, timeout)
    print_diagnostics(done.diagnostics)
    if form == "json":
        print_json(done.to_json())
    else:
        print_text(
            render(("endpoint", "graph", "created"), [(done.endpoint, done.graph, done.created)], form)
        )
