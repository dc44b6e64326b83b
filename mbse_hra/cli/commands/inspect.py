"""``mbse-hra inspect``."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import click

from mbse_hra.api.inspecting import inventory
from mbse_hra.cli.flags import format_option, keep_going_option, model_argument
from mbse_hra.cli.output import errors_as_json, print_diagnostics, print_json, print_text
from mbse_hra.report.tables import Cell, TableFormat, render


@click.command("inspect")
@model_argument
@format_option
@keep_going_option
def command(models: tuple[Path, ...], form: TableFormat | Literal["json"], keep_going: bool) -> None:
    """Show what was read: tool, version, counts and annotations."""
    with errors_as_json(form, files=[], counts={}, annotations={}):
        files, counts, annotations, diagnostics = inventory(models, keep_going)
    print_diagnostics(diagnostics)
    if form == "json":
        print_json(
            {
                "schema": 1,
                "files": [file._asdict() for file in files],
                "counts": counts,
                "annotations": annotations,
                "diagnostics": [diagnostic.to_json() for diagnostic in diagnostics],
            }
        )
        return
    if form == "csv":
        rows: list[tuple[Cell, ...]] = [("file", f.path, f"{f.tool} {f.version}".strip()) for f in files]
        rows += [("count", *item) for item in counts.items()]
        rows += [("annotation", *item) for item in annotations.items()]
        print_text(render(("section", "name", "value"), rows, form))
        return
    read = [(f.path + ("" if f.given else " (referred to)"), f.format, f.tool, f.version) for f in files]
    print_text(render(("file", "format", "tool", "version"), read, form) + "\n")
    print_text(render(("what", "count"), [(n.replace("_", " "), c) for n, c in counts.items()], form) + "\n")
    if annotations:
        print_text(render(("stereotype", "elements"), list(annotations.items()), form))
    elif counts["actions"] or counts["activities"]:
        print_text("Nothing is annotated. `mbse-hra screen MODEL` gives each activity a first figure.\n")
        print_text("To rate its steps, start with `mbse-hra worksheet MODEL -o ratings.xlsx`.\n")
    else:
        print_text("Nothing is annotated, and there are no actions to rate. See `mbse-hra init --help`.\n")
