"""The ``mbse-hra`` command: finds the subcommand, and turns failures into messages and exit codes."""

from __future__ import annotations

import gc
import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any, TextIO

import click

from mbse_hra.cli.output import print_diagnostics
from mbse_hra.foundation.diagnostics import Diagnostic, InputError, Location
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.version import __version__

# Each is the `command` of the module of that name in `commands`, imported only when it is run.
COMMANDS = (
    *("inspect", "screen", "worksheet", "analyze", "explain", "annotate", "write-back", "strip", "check"),
    *("diff", "sweep", "query", "convert", "publish", "methods", "init"),
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"mbse_hra.cli.commands.{cmd_name.replace('-', '_')}").command
        return command

    def make_context(self, *arguments: Any, **keywords: Any) -> click.Context:
        with _exit_codes():
            return super().make_context(*arguments, **keywords)

    def invoke(self, ctx: click.Context) -> Any:
        with _exit_codes():
            return super().invoke(ctx)


@contextmanager
def _exit_codes() -> Iterator[None]:
    """Click would exit 1 after Ctrl-C or a closed pipe, and that means a failed check here."""
    try:
        try:
            yield
        except InputError as error:
            print_diagnostics(error.diagnostics)
            sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        _discard(sys.stdout, sys.stderr)
        sys.exit(141)
    except RecursionError:
        cause, remedy = "the input is nested more deeply than Python can follow", "nest it less"
        print_diagnostics([Diagnostic("error", Rule.TOO_LARGE, None, cause, remedy)])
        sys.exit(2)
    except MemoryError:
        cause, remedy = "the machine ran out of memory", "lower --max-states, --max-nodes or --samples"
        print_diagnostics([Diagnostic("error", Rule.BUDGET_EXCEEDED, None, cause, remedy)])
        sys.exit(2)
    except OSError as error:
        _discard(sys.stdout)
        at = Location(str(error.filename)) if error.filename else None
        cause, remedy = error.strerror or str(error), "check the disk and where the output goes"
        print_diagnostics([Diagnostic("error", Rule.WRITE_FAILED, at, cause, remedy)])
        sys.exit(2)


def _discard(*streams: TextIO) -> None:
    """Without this, the interpreter's last flush would fail again, and say so."""
    for stream in streams:
        with suppress(io.UnsupportedOperation):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(__version__, prog_name="mbse-hra")
def main() -> None:
    """Human reliability analysis inside SysML models.

    MODEL is files or folders, read as one model. Exit status: 0 done, 1 a check failed, 2 bad input.
    """


def run() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Files and pipes get UTF-8 whatever the locale; a terminal gets what it can show.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    # A model is millions of objects that live until exit, and frequent collections would rescan them all.
    gc.set_threshold(200_000, 50, 100)
    try:
        main(expand_wildcards(sys.argv[1:]) if os.name == "nt" else None, prog_name="mbse-hra")
    except SystemExit as done:
        if _solver_is_running():
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(done.code if isinstance(done.code, int) else 2)
        raise
    finally:
        gc.freeze()


def expand_wildcards(arguments: Iterable[str]) -> list[str]:
    """Expands ``~``, variables, ``*`` and ``?``, which the shells of Windows leave to the program.

    Click would also take brackets for a pattern, and open ``Plant 2.mdzip`` for ``Plant [v2].mdzip``.
    """
    from glob import glob

    expanded = []
    for argument in arguments:
        if os.path.lexists(argument):
            expanded.append(argument)
        else:
            text = os.path.expandvars(os.path.expanduser(argument))  # noqa: PTH111 - it may be no path
            expanded += sorted(glob(text.replace("[", "[[]"), recursive=True)) or [text]  # noqa: PTH207
    return expanded


def _solver_is_running() -> bool:
    """After Ctrl-C or a time budget, a native operation that cannot be stopped would hold up the exit."""
    threading = sys.modules.get("threading")
    return threading is not None and sum(not thread.daemon for thread in threading.enumerate()) > 1
