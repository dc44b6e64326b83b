"""``mbse-hra check``."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial, wraps
from pathlib import Path
from typing import Any

import click

from mbse_hra.api.checking import check
from mbse_hra.api.formats import detect, find_models
from mbse_hra.checks.config import read_config
from mbse_hra.checks.findings import Check, refused
from mbse_hra.cli.config_flags import chosen_config, config_flags
from mbse_hra.cli.flags import PATH, Run, run_flags
from mbse_hra.cli.output import print_status, print_text, progress_display
from mbse_hra.foundation.diagnostics import Diagnostics, InputError, Location, refusal
from mbse_hra.foundation.files import read_bytes
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.report.check_text import github, text


def _reported(work: Callable[..., None]) -> Callable[..., None]:
    """Hands ``work`` a function that reports its outcome. Invalid input, flags too, is reported alike."""

    @wraps(work)
    def with_report(
        form: str, sarif: Path | None, junit: Path | None, sarif_open_only: bool, **arguments: Any
    ) -> None:
        files = {name: path for name, path in (("sarif", sarif), ("junit", junit)) if path}
        place = partial(_model_place, arguments["models"], arguments["config"], arguments["no_config"])
        write = partial(_document, model_place=place, open_only=sarif_open_only)
        report = partial(_report, write=write, form=form)
        try:
            work(report=partial(report, files=files), **arguments)
        except InputError as error:
            try:
                report(refused(error.diagnostics), files=files)
            except InputError as unsaved:
                report(refused(tuple(dict.fromkeys((*error.diagnostics, *unsaved.diagnostics)))), files={})

    return with_report


def _report(outcome: Check, write: Callable[[Check, str], str], form: str, files: Mapping[str, Path]) -> None:
    for name, path in files.items():
        _save(path, name, write(outcome, name))
    if not outcome.valid and form != "github":
        click.echo(write(outcome, "text"), nl=False, err=True)
    if outcome.valid or form != "text":
        print_text(write(outcome, form))
    click.get_current_context().exit(0 if outcome.passed else 1 if outcome.valid else 2)


@click.command("check")
@click.argument("models", metavar="[MODEL]...", nargs=-1, type=PATH)
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json", "sarif", "junit", "github"], case_sensitive=False),
    default="text",
    help="How to print; text by default.",
)
@click.option("--sarif", type=PATH, metavar="FILE", help="Also write SARIF to this file.")
@click.option(
    "--sarif-open-only/--sarif-all",
    help="Leave waived and baseline findings out of SARIF, for GitHub; all by default.",
)
@click.option("--junit", type=PATH, metavar="FILE", help="Also write JUnit XML to this file.")
@click.option(
    "--variant", default="", metavar="NAME", help="Check this design variant, not the model itself."
)
@click.option("--baseline", type=PATH, metavar="FILE", help="Fail only on what is new or worse than in this.")
@click.option("--write-baseline", type=PATH, metavar="FILE", help="Accept today's findings and results.")
@click.option(
    "--worse-factor", type=float, help="How far a result may rise over its baseline; 1.1 by default."
)
@click.option("--fail-on", type=click.Choice(["error", "warning"]), help="The least severity that fails.")
@click.option("--require-limit/--no-require-limit", default=None, help="Fail if there is no limit to check.")
@config_flags
@_reported
@run_flags
def command(
    models: tuple[Path, ...],
    config: Path | None,
    no_config: bool,
    run: Run,
    report: Callable[[Check], None],
    **gate: Any,
) -> None:
    """Fail if a limit is broken or a rule finds an error.

    Without MODEL, it checks the paths in mbse-hra.toml or [tool.mbse-hra]. Exit status: 0 passed, 1 failed,
    2 invalid input.
    """
    with progress_display() as progress:
        outcome = check(
            models or None,
            config=chosen_config(config, no_config),
            worksheet=run.worksheet,
            keep_going=run.keep_going,
            settings=run.settings,
            options=run.options,
            progress=progress,
            **gate,
        )
    if gate["write_baseline"]:
        print_status(f"wrote {gate['write_baseline']}")
    report(outcome)


def _document(outcome: Check, form: str, model_place: Callable[[], Location], open_only: bool) -> str:
    if form == "json":
        return json.dumps(outcome.to_json(), indent=2, ensure_ascii=False, allow_nan=False) + "\n"
    if form == "sarif":
        from mbse_hra.report.check_sarif import sarif

        return sarif(outcome, model_place, open_only)
    if form == "junit":
        from mbse_hra.report.check_junit import junit

        return junit(outcome)
    return github(outcome) if form == "github" else text(outcome)


def _model_place(models: tuple[Path, ...], config: Path | None, no_config: bool) -> Location:
    """The model's first file. Failing that, the configuration, which is where a model can be named."""
    with suppress(InputError):
        config = chosen_config(config, no_config)
        models = models or (read_config(config).paths if config else ())
    folders = [path for path in models[:1] if os.path.isdir(path)]  # noqa: PTH112 - it never raises
    files = (path for found in find_models(folders, Diagnostics()).values() for path in found)
    own = (path for path in files if not path.name.startswith(("HRA.", "HRA_Profile.")))
    return Location(str(next(own, models[0] if models else config or "mbse-hra.toml")))


def _save(path: Path, form: str, document: str) -> None:
    from mbse_hra.foundation.atomic import write_file

    if path.is_file() and detect(path, read_bytes(path)):
        cause = "this file is a model, and would be overwritten"
        raise refusal(Rule.USAGE, Location(str(path)), cause, f"give --{form} another path")
    write_file(path, document.encode("utf-8"))
