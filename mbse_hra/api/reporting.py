"""Writes HTML reports and their diagrams."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from mbse_hra.api.analyzing import Analysis
from mbse_hra.api.loading import PathLike, Project
from mbse_hra.api.screening import Screening
from mbse_hra.api.sweeping import Sweep
from mbse_hra.checks.changes import Diff
from mbse_hra.foundation.atomic import write_file, write_files
from mbse_hra.foundation.collector import collector_paused
from mbse_hra.foundation.diagnostics import Location, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.navigation import qualified_name, walk
from mbse_hra.report.html.analysis_page import analysis_page
from mbse_hra.report.html.cells import Content, joined
from mbse_hra.report.html.diff_page import diff_page
from mbse_hra.report.html.findings import Findings
from mbse_hra.report.html.links import Links
from mbse_hra.report.html.page import Page, render
from mbse_hra.report.html.screening_page import screening_page
from mbse_hra.report.html.sweep_page import SweepReport

_NAMED = 4


@collector_paused()
def write_report(subject: Analysis | Screening | Sweep | Diff, path: PathLike) -> None:
    """Writes one self-contained HTML file, whose links to the model's files are relative to it.

    Raises ``InputError`` if the name does not end in ``.html``, or the file cannot be written.
    """
    target = report_path(path)
    write_file(target, render(_page(subject, target.parent)).encode())


def write_diagrams(subject: Analysis | Screening | Sweep | Diff, folder: PathLike) -> list[Path]:
    """Saves each diagram of the report as an SVG file, and returns their paths. Other files stay.

    Raises ``InputError`` if they cannot be written.
    """
    files: dict[Path, bytes | None] = {}
    for drawing in _page(subject, Path(folder)).drawings():
        stem = "-".join(re.findall(r"[^\W_]+", drawing.title.lower()))[:60]
        names = (Path(folder, f"{stem}{f'-{n}' if n > 1 else ''}.svg") for n in range(1, len(files) + 2))
        files[next(name for name in names if name not in files)] = drawing.standalone().encode()
    write_files(files)
    return list(files)


def report_path(path: PathLike) -> Path:
    """Insists on ``.html``, so that a slip on the command line cannot replace a model."""
    target = Path(path)
    if target.suffix.lower() not in (".html", ".htm"):
        raise refusal(
            Rule.USAGE, Location(str(target)), "a report is an HTML file", "give a name that ends in .html"
        )
    return target


def _page(subject: Analysis | Screening | Sweep | Diff, folder: Path) -> Page:
    if isinstance(subject, Diff):
        return diff_page(subject, Links(folder, (), [change.new for change in subject.results if change.new]))
    project = subject.project
    if isinstance(subject, Analysis):
        findings = Findings(subject.studies, subject.verdicts, folder)
        title = _title(project, (result.element for result in subject.results))
        return analysis_page(title, _files(project, findings.links), findings, subject.diagnostics)
    elements = list(walk(project.model))
    links, ids = Links(folder, elements), {qualified_name(element): element.id for element in elements}
    if isinstance(subject, Screening):
        title = project.paths[0].absolute().stem
        found = subject.hep, subject.results, subject.unsolved, subject.diagnostics
        return screening_page(title, _files(project, links), *found, elements, links)
    report = SweepReport(subject.varied, subject.one_at_a_time, ids, links)
    title = _title(project, (value.element for value in subject.points[0].results))
    return report.page(title, _files(project, links), subject.points, subject.diagnostics)


def _title(project: Project, elements: Iterable[str]) -> str:
    """The top packages of the elements that have results."""
    names = list(dict.fromkeys(name.partition("::")[0] for name in elements if "::" in name))
    names = names or [project.model.name or project.paths[0].absolute().stem]
    return ", ".join(names[:_NAMED]) + ", …" * (len(names) > _NAMED)


def _files(project: Project, links: Links) -> Content:
    paths = [*project.paths, *project.study_files]
    places = [
        place._replace(text=str(path), tooltip="")
        for path in paths
        if (place := links.place(Location(str(path))))
    ]
    return joined(*places, between=", ")
