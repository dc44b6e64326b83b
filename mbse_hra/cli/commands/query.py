"""``mbse-hra query``."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import click

from mbse_hra.api.rdf import Answer, Exporter, file_question, named_question, query
from mbse_hra.cli.flags import PATH, Run, run_flags
from mbse_hra.cli.graph_flags import base_option, model_id_option
from mbse_hra.cli.output import (
    errors_as_json,
    print_diagnostics,
    print_json,
    print_status,
    print_text,
    progress_display,
)
from mbse_hra.exchange.rdf.named_queries import QUERIES, known_query
from mbse_hra.foundation.diagnostics import Diagnostics, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.report.tables import TableFormat, render

Form = TableFormat | Literal["json", "turtle"]


@click.command("query")
@click.argument("models", metavar="MODEL...", nargs=-1, type=PATH)
@click.option("--name", metavar="QUERY", help=f"A named query: {', '.join(QUERIES)}.")
@click.option("--sparql", type=PATH, metavar="FILE", help="A file with any SPARQL query.")
@click.option(
    "--list", "listing", is_flag=True, help="List the named queries; with --name, print its SPARQL."
)
@click.option("--element", metavar="NAME", help="For rests-on and affects: a name, an id or an IRI.")
@click.option("--variant", metavar="NAME", help="For rests-on: a design variant.")
@click.option("--actor", metavar="NAME", help="For tasks: who performs them.")
@click.option("--cpc", metavar="NAME[=LEVEL]", help="For tasks: a CPC, perhaps with a level or an effect.")
@click.option("--epc", metavar="NUMBER", help="For tasks: an EPC, as in 3, nara:3 or heart:3.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "json", "csv", "md", "turtle"], case_sensitive=False),
    default="table",
    help="How to print; table by default. turtle is for CONSTRUCT and DESCRIBE.",
)
@base_option
@model_id_option
@run_flags
def command(
    models: tuple[Path, ...],
    name: str | None,
    sparql: Path | None,
    listing: bool,
    form: Form,
    base: str | None,
    model_id: str | None,
    run: Run,
    **given: str | None,
) -> None:
    """Trace results to their inputs, with a named query or any SPARQL.

    MODEL may also be graphs that `convert` wrote. A query can neither write nor reach the network, and stops
    after --max-seconds.
    """
    parameters = {key: value for key, value in given.items() if value is not None}
    diagnostics = Diagnostics()
    with errors_as_json(form, columns=[], rows=[]), progress_display() as progress:
        if listing:
            _list(name, form)
            return
        if name is not None and sparql is None:
            question = named_question(name, parameters)
        elif sparql is not None and name is None:
            if parameters:
                cause = f"--{next(iter(parameters))} is for a named query"
                raise refusal(Rule.USAGE, None, cause, "write the value into your own query")
            question = file_question(sparql, diagnostics)
        else:
            raise refusal(Rule.USAGE, None, "give one of --name and --sparql", "--list shows the names")
        if not models:
            raise refusal(Rule.USAGE, None, "no model is given", "name a file, a folder or an exported graph")
        exporter = Exporter(base, model_id, run.settings, run.options, progress, run.keep_going)
        answer = query(models, question, exporter, run.worksheet, diagnostics)
    print_diagnostics(answer.diagnostics)
    if form == "json":
        print_json(answer.to_json())
    elif form == "turtle":
        if answer.turtle is None:
            raise refusal(
                Rule.USAGE, None, "only CONSTRUCT and DESCRIBE give Turtle", "choose another format"
            )
        print_text(answer.turtle.decode())
    elif answer.rows or form == "csv":
        print_text(render(answer.columns, answer.rows, form))
    else:
        print_status("Nothing matches.")


def _list(name: str | None, form: Form) -> None:
    if name is not None:
        print_text(known_query(name).text)
        return
    columns = ("name", "parameters", "finds")
    rows = [
        (q.name, " ".join([*(f"--{p}" for p in q.required), *(f"[--{p}]" for p in q.optional)]), q.summary)
        for q in QUERIES.values()
    ]
    if form == "json":
        print_json(Answer(columns, list(rows), None, ()).to_json())
    else:
        print_text(render(columns, rows, "table" if form == "turtle" else form))
