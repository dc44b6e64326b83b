"""The arguments and flags that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import Any

import click

from mbse_hra.analyses.options import Options
from mbse_hra.api.analyzing import Analysis, analyze
from mbse_hra.api.loading import Project, load
from mbse_hra.cli.output import progress_display
from mbse_hra.occurrences.settings import parse_setting

PATH = click.Path(path_type=Path, readable=False)

model_argument = click.argument("models", metavar="MODEL...", nargs=-1, required=True, type=PATH)
format_option = click.option(
    "--format",
    "form",
    type=click.Choice(["table", "json", "csv", "md"], case_sensitive=False),
    default="table",
    help="How to print; table by default.",
)
catalogue_option = click.option(
    "--catalogue",
    "catalogues",
    type=PATH,
    multiple=True,
    metavar="FILE",
    help="A file that confirms, replaces or adds table values. Repeatable.",
)
study_option = click.option(
    "--with",
    "worksheet",
    type=PATH,
    multiple=True,
    metavar="FILE",
    help="Lay a study over the model: a worksheet or a side file. Repeatable.",
)
keep_going_option = click.option(
    "--keep-going", is_flag=True, help="Pass over SysML v2 members with syntax errors."
)


def _option(name: str, kind: Any, text: str) -> Callable[[Any], Any]:
    default = getattr(Options, name.replace("-", "_"))
    return click.option(f"--{name}", type=kind, default=default, show_default=default is not None, help=text)


_RUN_FLAGS = (
    study_option,
    click.option(
        "--set",
        "settings",
        multiple=True,
        metavar="NAME=VALUE",
        help="Set a parameter, or ELEMENT.TAG. Repeatable.",
    ),
    catalogue_option,
    keep_going_option,
    _option("case", click.Choice(["nominal", "best", "worst"]), "Put each input at its value or at a bound."),
    _option("joint-floor", float, "The least probability credited to a combination of human errors."),
    click.option("--uncertainty", is_flag=True, help="Sample the uncertainty of trees and hazard responses."),
    _option("samples", int, "Trials for uncertainty and simulation."),
    _option("seed", int, "The seed of all sampling."),
    _option(
        "solver",
        click.Choice(["auto", "exact", "bounds", "simulation"]),
        "For procedures, task models, trees.",
    ),
    _option("tolerance", float, "The width that guaranteed bounds should reach."),
    _option("cut-sets", int, "How many cut sets to list."),
    _option("max-states", int, "The budget of a Markov chain."),
    _option("max-nodes", int, "The budget of a decision diagram."),
    _option("max-seconds", float, "The budget of one solver run."),
)


@dataclass(frozen=True)
class Run:
    """What the flags say about how to analyse."""

    worksheet: tuple[Path, ...]
    settings: dict[str, str]
    options: Options
    keep_going: bool

    def load(self, models: tuple[Path, ...]) -> Project:
        return load(models, worksheet=self.worksheet, keep_going=self.keep_going)

    def analyze(self, models: tuple[Path, ...]) -> Analysis:
        project = self.load(models)
        with progress_display() as progress:
            return analyze(project, settings=self.settings, options=self.options, progress=progress)


def run_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the flags of a command that analyses, and hands them over as its ``run`` argument."""

    @wraps(command)
    def with_run(
        worksheet: tuple[Path, ...], settings: tuple[str, ...], keep_going: bool, **arguments: Any
    ) -> None:
        options = Options(**{field.name: arguments.pop(field.name) for field in fields(Options)})
        changes = {setting.name: setting.value for setting in map(parse_setting, settings)}
        command(run=Run(worksheet, changes, options, keep_going), **arguments)

    decorated: Callable[..., None] = with_run
    for flag in reversed(_RUN_FLAGS):
        decorated = flag(decorated)
    return decorated
