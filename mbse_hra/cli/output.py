"""Results to standard output; diagnostics and progress to standard error."""

from __future__ import annotations

import sys
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import click

from mbse_hra.foundation.collector import collector_paused
from mbse_hra.foundation.diagnostics import Diagnostic, InputError
from mbse_hra.foundation.plain_text import log_line, printable
from mbse_hra.foundation.progress import Progress

_WARNINGS_PER_RULE = 10
_PIECES_PER_WRITE = 20
_QUIET_SECONDS = 1.0
_LOG_SECONDS = 5.0


def print_text(text: str) -> None:
    click.echo(text, nl=False)


def print_status(text: str) -> None:
    click.echo(log_line(text), err=True)


@collector_paused()
def print_json(document: object) -> None:
    from mbse_hra.foundation.json_text import pieces

    # All is worked out before any is printed, so that a failure leaves no half document.
    text = [*pieces(document), "\n"]
    for start in range(0, len(text), _PIECES_PER_WRITE):
        # JSON holds no escape codes, and with color, click does not search it for them.
        click.echo("".join(text[start : start + _PIECES_PER_WRITE]), nl=False, color=True)


def print_diagnostics(diagnostics: Iterable[Diagnostic], *, every: bool = False) -> None:
    """Every error, and the first few warnings of each rule; ``every`` one for a command that has no JSON."""
    seen: Counter[str] = Counter()
    for diagnostic in diagnostics:
        if diagnostic.severity != "error" and not every:
            seen[diagnostic.rule] += 1
            if seen[diagnostic.rule] > _WARNINGS_PER_RULE:
                continue
        print_status(str(diagnostic))
    for rule, count in seen.items():
        if count > _WARNINGS_PER_RULE:
            print_status(
                f"mbse-hra: note[{rule}]: {count - _WARNINGS_PER_RULE} more; --format json lists them all"
            )


@contextmanager
def errors_as_json(form: str, **empty: object) -> Iterator[None]:
    """With ``--format json``, bad input still prints a document: the diagnostics and the ``empty`` fields."""
    try:
        yield
    except InputError as error:
        if form == "json":
            print_json({"schema": 1, **empty, "diagnostics": [d.to_json() for d in error.diagnostics]})
        raise


@contextmanager
def progress_display() -> Iterator[Progress]:
    """Silent at first. Then a bar on a terminal, and elsewhere a line now and then."""
    due = time.monotonic() + (_QUIET_SECONDS if sys.stderr.isatty() else _LOG_SECONDS)
    bar: Any = None

    def show(what: str, fraction: float | None) -> None:
        nonlocal due, bar
        if time.monotonic() < due:
            return
        if not sys.stderr.isatty():
            due = time.monotonic() + _LOG_SECONDS
            print_status(what if fraction is None else f"{what}: {fraction:.0%}")
            return
        if bar is None:
            bar = stack.enter_context(_bar())
        bar.update(bar.task_ids[0], description=printable(what), completed=fraction or 0.0)

    with ExitStack() as stack:
        yield show


def _bar() -> Any:
    from rich import console, progress

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=console.Console(stderr=True),
        transient=True,
    )
    bar.add_task("", total=1.0)
    return bar
