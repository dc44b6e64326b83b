"""Reads files into a project."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path

from mbse_hra.api.formats import Format, find_models
from mbse_hra.binding.binder import bind
from mbse_hra.binding.profile import HRA_PROFILE
from mbse_hra.foundation.collector import collector_paused
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, InputError, Location, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Model
from mbse_hra.model.navigation import qualified_name, walk
from mbse_hra.sysml.graph import Graph, PassedOver

PathLike = str | os.PathLike[str]
Paths = PathLike | Iterable[PathLike]

# read(files, profile, diagnostics) gives a Graph.
_SYSML_READERS: dict[Format, str] = {"xmi": "sysml.xmi.reader", "sysml2": "sysml.v2.reader"}
# read(files, diagnostics) gives a Model.
_IMPORTERS: dict[Format, str] = {
    "ecore": "exchange.ecore",
    "openpsa": "exchange.openpsa.reader",
    "eofm": "exchange.eofm.reader",
}


@dataclass(eq=False, repr=False)
class Project:
    """A model as read from its files. ``paths`` and ``diagnostics`` are public; the rest is internal."""

    paths: tuple[Path, ...]
    diagnostics: tuple[Diagnostic, ...]
    model: Model
    graphs: dict[Format, Graph] = field(default_factory=dict)
    imported: dict[Path, Format] = field(default_factory=dict)
    worksheet: Path | None = None

    @property
    def passed_over(self) -> list[PassedOver]:
        return [member for graph in self.graphs.values() for member in graph.passed_over]

    def __repr__(self) -> str:
        return f"<Project {', '.join(map(str, self.paths))}>"


def load(paths: Paths, *, worksheet: PathLike | None = None, keep_going: bool = False) -> Project:
    """Reads files and folders as one model, with a worksheet's ratings laid over it if one is given.

    With ``keep_going``, a SysML v2 member with a syntax error is passed over with a warning, and a result
    that could depend on it is refused. Raises ``InputError`` with everything that is wrong.
    """
    given = as_paths(paths)
    diagnostics = Diagnostics()
    project = read_project(given, find_models(given, diagnostics), diagnostics, keep_going=keep_going)
    if worksheet is not None:
        from mbse_hra.exchange.worksheet.overlay import apply_worksheet
        from mbse_hra.exchange.worksheet.reading import read_worksheet

        project.worksheet = Path(worksheet)
        try:
            apply_worksheet(project.model, read_worksheet(project.worksheet, diagnostics), diagnostics)
        except InputError as error:
            diagnostics.extend(error.diagnostics)
    if diagnostics.errors:
        from mbse_hra.analyses.further_errors import further_errors

        raise InputError([*diagnostics, *further_errors(project.model, diagnostics)])
    project.diagnostics = tuple(diagnostics)
    return project


def as_paths(paths: Paths) -> tuple[Path, ...]:
    """Raises ``InputError`` if there are none."""
    given = (Path(paths),) if isinstance(paths, str | os.PathLike) else tuple(map(Path, paths))
    if not given:
        raise refusal(Rule.USAGE, None, "no model is given", "name a file or a folder")
    return given


def as_project(model: Project | Paths) -> Project:
    return model if isinstance(model, Project) else load(model)


@collector_paused()
def read_project(
    paths: tuple[Path, ...],
    files: dict[Format, dict[Path, bytes]],
    diagnostics: Diagnostics,
    *,
    annotated_only: bool = False,
    keep_going: bool = False,
) -> Project:
    """Raises ``InputError`` if a file cannot be read. Errors in annotations only go to ``diagnostics``."""
    graphs: dict[Format, Graph] = {}
    imports: list[Model] = []
    for kind, contents in files.items():
        try:
            if kind in _SYSML_READERS:
                reader = import_module(f"mbse_hra.{_SYSML_READERS[kind]}")
                lenient = {"keep_going": keep_going} if kind == "sysml2" else {}
                graphs[kind] = reader.read(contents, HRA_PROFILE, diagnostics, **lenient)
            else:
                imports.append(import_module(f"mbse_hra.{_IMPORTERS[kind]}").read(contents, diagnostics))
        except InputError as error:
            diagnostics.extend(error.diagnostics)
    unread = bool(diagnostics.errors)
    models = (
        [bind(graphs.values(), diagnostics, annotated_only=annotated_only), *imports] if graphs else imports
    )
    if unread:
        raise InputError(diagnostics)
    model = models[0].replace(elements=tuple(root for part in models for root in part.elements))
    if len(files) > 1:
        _check_ids(model, diagnostics)
    imported = {path: kind for kind in files if kind in _IMPORTERS for path in files[kind]}
    return Project(paths, tuple(diagnostics), model, graphs, imported)


def _check_ids(model: Model, diagnostics: Diagnostics) -> None:
    """Each reader keeps its own ids apart, but two formats may hold the same model."""
    seen: dict[str, Location | None] = {}
    for element in walk(model):
        if element.id in seen:
            cause = f"'{qualified_name(element)}' has the same id as the element at {seen[element.id]}"
            diagnostics.error(Rule.DUPLICATE, element.location, cause, "give one form of the model, not both")
            raise InputError(diagnostics)
        seen[element.id] = element.location
