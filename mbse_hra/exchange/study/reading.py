"""Reads the files that are given with ``--with`` as one study."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from mbse_hra.exchange.study.names import ModelNames
from mbse_hra.exchange.study.sheets.reading import read_sheets
from mbse_hra.exchange.study.statements import Statements
from mbse_hra.exchange.worksheet.columns import ASSESSMENTS
from mbse_hra.exchange.worksheet.grid import Grid
from mbse_hra.exchange.worksheet.overlay import apply_worksheet
from mbse_hra.exchange.worksheet.reading import has_ratings, read_grids
from mbse_hra.foundation.caps import TEXT_BYTES
from mbse_hra.foundation.diagnostics import Diagnostics, InputError, Location, refusal
from mbse_hra.foundation.files import read_bytes
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import info, tags
from mbse_hra.model.classes import Model
from mbse_hra.model.navigation import label, qualified_name
from mbse_hra.sysml.graph import Element, Graph

SIDE_FILE_SUFFIX = ".sysml"


class StudyFiles(NamedTuple):
    statements: Statements
    ratings: list[Grid]
    """The sheets of ratings, which are laid over the bound model because they tell what a task inherits."""
    files: frozenset[str]


def read_study(paths: Sequence[Path], names: ModelNames, diagnostics: Diagnostics) -> StudyFiles:
    """Side files come first, so that a sheet can name what they declare. Errors go to ``diagnostics``."""
    statements = Statements()
    ratings: list[Grid] = []
    side = [path for path in paths if path.suffix.lower() == SIDE_FILE_SUFFIX]
    try:
        if side:
            from mbse_hra.exchange.study.side_file import read_side_files

            texts = {path: read_bytes(path, TEXT_BYTES) for path in side}
            statements = read_side_files(texts, names, diagnostics)
            names.add(Graph(statements.roots).walk())
        grids = [grid for path in paths if path not in side for grid in read_grids(path, diagnostics)]
        said, ratings = read_sheets(grids, names, diagnostics, statements)
        _require_sheets(grids, ratings)
        statements.about += said.about
        _join(statements.roots, said.roots, diagnostics)
    except InputError as error:
        diagnostics.extend(error.diagnostics)
    return StudyFiles(statements, ratings, frozenset(map(str, paths)))


def apply_ratings(model: Model, study: StudyFiles, diagnostics: Diagnostics) -> None:
    """Errors go to ``diagnostics``. A row must not contradict the rest of the study: neither is the later."""
    said = {*study.files}
    for element, annotation in study.statements.about:
        if annotation.name == "Withdrawn" and any(
            ASSESSMENTS.intersection(map(str, tag.values)) for tag in annotation.tags.values()
        ):
            said.add(element.id)
    try:
        changes = apply_worksheet(model, study.ratings, diagnostics, said) if study.ratings else []
    except InputError as error:
        diagnostics.extend(error.diagnostics)
        return
    cleared = {
        (element.id, annotation.name, name): annotation.location
        for element, annotation in study.statements.about
        for name, tag in annotation.tags.items()
        if not tag.values
        and annotation.location
        and annotation.location.file.lower().endswith(SIDE_FILE_SUFFIX)
    }
    for task, before in changes:
        for rated in (annotation for annotation in task.annotations if annotation not in before):
            for tag in tags(rated):
                if at := cleared.get((task.id, info(rated).name, tag)):
                    cause = f"this cell gives '{label(task)}' its {tag}, which {at} clears"
                    remedy = "make the two agree, or remove one"
                    diagnostics.error(
                        Rule.CONFLICTING_INPUTS, rated.place(tag), cause, remedy, qualified_name(task)
                    )
        now = {type(annotation): annotation for annotation in task.annotations}
        for old in before:
            new = now.get(type(old))
            changed = (tag for tag, value in tags(old).items() if getattr(new, tag, None) != value)
            for tag in changed:
                if (at := old.place(tag)) and at.file in study.files:
                    rivals = (a.place(tag) for a in task.annotations if a not in before)
                    row = next(rivals, None) or "a sheet"
                    cause = f"{info(old).name}'s {tag} for '{label(task)}' disagrees with {row}"
                    remedy = "make the two agree, or remove one"
                    diagnostics.error(Rule.CONFLICTING_INPUTS, at, cause, remedy, qualified_name(task))
                    break


def _require_sheets(grids: list[Grid], unclaimed: list[Grid]) -> None:
    for file in dict.fromkeys(grid.place.file for grid in grids):
        own, left = ([grid for grid in some if grid.place.file == file] for some in (grids, unclaimed))
        if len(left) == len(own) and not has_ratings(left):
            cause = "no row names the columns, so this is no worksheet"
            remedy = (
                "start with a row that has `method`, and `id` or `element`, as `mbse-hra worksheet` writes; "
                f"the name of a side file ends in {SIDE_FILE_SUFFIX}"
            )
            raise refusal(Rule.INVALID_VALUE, Location(file), cause, remedy)


def _join(packages: list[Element], more: Iterable[Element], diagnostics: Diagnostics) -> None:
    """Packages of one name are one package."""
    for package in more:
        first = next((other for other in packages if other.name == package.name), None)
        if first is None:
            packages.append(package)
            continue
        declared = {member.name: member for member in first.children if member.name}
        for member in package.children:
            if member.name in declared:
                cause = f"the study declares '{member.name}' here and at {declared[member.name].location}"
                diagnostics.error(Rule.DUPLICATE, member.location, cause, "keep one, or rename one")
            first.adopt(member)
