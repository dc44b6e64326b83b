"""Writes a project's worksheet."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from mbse_hra.api.loading import PathLike, Paths, Project, as_project, model_elements, with_study
from mbse_hra.exchange.study.difference import Difference, difference
from mbse_hra.exchange.study.names import ModelNames
from mbse_hra.exchange.study.reading import SIDE_FILE_SUFFIX
from mbse_hra.exchange.worksheet.narrowing import Narrowing, left_out
from mbse_hra.exchange.worksheet.writing import build_sheet, holds_work, unfinished_work
from mbse_hra.foundation.atomic import write_file
from mbse_hra.foundation.collector import collector_paused
from mbse_hra.foundation.diagnostics import Diagnostics, Location, refusal
from mbse_hra.foundation.rule_ids import Rule


def write_worksheet(
    model: Project | Paths,
    output: PathLike,
    *,
    overwrite: bool = False,
    catalogues: Iterable[PathLike] = (),
    activities: str | Iterable[str] = (),
    actors: str | Iterable[str] = (),
    methods: str | Iterable[str] = (),
) -> int:
    """Writes the current ratings to a ``.csv`` or ``.xlsx`` file, and returns the number of rows.

    A workbook also gets the rest of the project's study, and a ``.sysml`` file only the study, with no rows.
    ``activities``, ``actors`` and ``methods`` narrow the rows and columns; a ``UserWarning`` tells if part of
    the study is left out. ``catalogues`` add their codes to a workbook's drop-downs. Raises ``InputError`` if
    the file exists and may hold someone's work, unless ``overwrite`` is set.
    """
    narrowing = Narrowing(*([n] if isinstance(n, str) else list(n) for n in (activities, actors, methods)))
    found = Diagnostics()
    rows = write_study(as_project(model), Path(output), narrowing, map(Path, catalogues), overwrite, found)
    for warning in found:
        warnings.warn(str(warning), stacklevel=2)
    return rows


@collector_paused()
def write_study(
    project: Project,
    path: Path,
    narrowing: Narrowing,
    catalogues: Iterable[Path],
    overwrite: bool,
    diagnostics: Diagnostics,
) -> int:
    """As ``write_worksheet``, with its warnings in ``diagnostics``."""
    at, suffix = Location(str(path)), path.suffix.lower()
    if suffix not in (".csv", ".xlsx", SIDE_FILE_SUFFIX):
        cause = "a worksheet's name tells its format, and this one does not"
        raise refusal(
            Rule.USAGE, at, cause, f"end it with .xlsx or .csv, or {SIDE_FILE_SUFFIX} for a side file"
        )
    if suffix == SIDE_FILE_SUFFIX:
        _write_side_file(project, path, narrowing, overwrite)
        return 0

    def add_sheets(book: Any, inside: Any) -> None:
        from mbse_hra.exchange.study.sheets import writing

        writing.add_sheets(book, project.model, ModelNames(model_elements(project, Diagnostics())), inside)

    stored, study = project.model, Difference([], [])
    if project.study_files:
        stored = with_study(project, (), Diagnostics()).model
        study = difference(project.graphs.values(), stored, project.model, project.study_packages)
    data, rows = sheet = build_sheet(project.model, stored, study, path, narrowing, catalogues, add_sheets)
    is_replaced = _is_among(path, project.study_files)
    lost = left_out(study, rows, is_csv=suffix == ".csv")
    if lost := [*lost, *(unfinished_work(path, sheet, project.diagnostics) if is_replaced else ())]:
        more = f" and {len(lost) - 3} more" if len(lost) > 3 else ""
        cause = f"this file cannot show the whole study, and leaves out {', '.join(lost[:3])}{more}"
        if is_replaced:
            raise refusal(
                Rule.WRITE_FAILED, at, cause, "choose another name, since the study is read from it"
            )
        remedy = "keep the study's own files too; a side file holds everything"
        diagnostics.warning(Rule.NOT_CARRIED_OVER, at, cause, remedy)
    if not overwrite and holds_work(path, data):
        cause = "this file exists, and may hold ratings that are not in the model"
        remedy = f"choose another name; or add --force to replace it, and `--with {path}` to keep its ratings"
        raise refusal(Rule.WRITE_FAILED, at, cause, remedy)
    write_file(path, data)
    return len(rows)


def _write_side_file(project: Project, path: Path, narrowing: Narrowing, overwrite: bool) -> None:
    from mbse_hra.api.converting import write_side_file

    at = Location(str(path))
    if any(narrowing):
        raise refusal(
            Rule.USAGE, at, "a side file cannot be narrowed", "leave out the activity, actor and method"
        )
    if _is_among(path, (source.path for graph in project.graphs.values() for source in graph.sources)):
        remedy = "end it with .xlsx or .csv, or choose another name for a side file"
        raise refusal(Rule.USAGE, at, "this is a file of the model", remedy)
    write_side_file(project, path, overwrite=overwrite)


def _is_among(path: Path, files: Iterable[Path]) -> bool:
    return os.path.exists(path) and any(os.path.exists(f) and path.samefile(f) for f in files)  # noqa: PTH110 - it never raises
