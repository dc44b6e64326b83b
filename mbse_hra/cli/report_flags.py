"""The flags of the commands that can write an HTML report."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from mbse_hra.cli.flags import PATH
from mbse_hra.cli.output import print_status

if TYPE_CHECKING:
    from mbse_hra.api.analyzing import Analysis
    from mbse_hra.api.screening import Screening
    from mbse_hra.api.sweeping import Sweep
    from mbse_hra.checks.changes import Diff


class Reports(NamedTuple):
    """Where the flags ask for the report and its diagrams, if they do."""

    file: Path | None
    folder: Path | None

    def write(self, subject: Analysis | Screening | Sweep | Diff) -> None:
        if self.file is None and self.folder is None:
            return
        from mbse_hra.api.reporting import write_diagrams, write_report

        if self.file is not None:
            write_report(subject, self.file)
            print_status(f"wrote {self.file}")
        if self.folder is not None:
            count = len(write_diagrams(subject, self.folder))
            print_status(
                f"wrote {count} SVG file{'s' * (count != 1)} to {self.folder}"
                if count
                else "there is no diagram to save"
            )


def report_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Adds ``--report`` and ``--diagrams``, and hands them over as the command's ``reports`` argument."""

    @click.option("--report", type=PATH, metavar="FILE.html", help="Also write a self-contained report.")
    @click.option(
        "--diagrams", type=PATH, metavar="DIR", help="Also save the report's diagrams as SVG files."
    )
    @wraps(command)
    def with_reports(report: Path | None, diagrams: Path | None, **arguments: Any) -> None:
        if report is not None:
            from mbse_hra.api.reporting import report_path

            report_path(report)  # A wrong name should not wait for a long run to end.
        command(reports=Reports(report, diagrams), **arguments)

    return with_reports
