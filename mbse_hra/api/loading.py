"""Reads files into a project."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from mbse_hra.api.formats import Format, find_models
from mbse_hra.binding.binder import bind
from mbse_hra.binding.originals import restored
from mbse_hra.binding.profile import HRA_PROFILE
from mbse_hra.foundation.collector import collector_paused
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, InputError, Location, refusal
from mbse_hra.foundation.memo import remembered
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Model
from mbse_hra.model.navigation import qualified_name, walk
from mbse_hra.sysml.graph import Element, Graph, PassedOver

if TYPE_CHECKING:
    from mbse_hra.exchange.study.statements import Statements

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
    imports: list[Model] = field(default_factory=list)
    """``graphs`` and ``imports`` are as the files have them, and ``model`` has the study too."""
    study_files: tuple[Path, ...] = ()
    study_packages: list[Element] = field(default_factory=list)
    """Those of the study's own elements, with the ids that they have in ``model``."""
    statements: Statements | None = None

    @property
    def passed_over(self) -> list[PassedOver]:
        return [member for graph in self.graphs.values() for member in graph.passed_over]

    def __repr__(self) -> str:
        return f"<Project {', '.join(map(str, self.paths))}>"


def load(paths: Paths, *, worksheet: Paths | None = None, keep_going: bool = False) -> Project:
    """Reads files and folders as one model, with a study laid over it if one is given.

    ``worksheet`` is the study: a worksheet or a side file, or several of them. With ``keep_going``, a
    SysML v2 member with a syntax error is passed over with a warning, and a result that could depend on it
    is refused. Raises ``InputError`` with everything that is wrong.
    """
    study = study_paths(worksheet)
    return _load(paths, study, study, keep_going)


def load_without(paths: Paths, study: Paths, *, keep_going: bool = False) -> Project:
    """The model alone, though the files of its study may lie in its folder."""
    return _load(paths, study_paths(study), (), keep_going)


def _load(paths: Paths, beside: tuple[Path, ...], study: tuple[Path, ...], keep_going: bool) -> Project:
    given = as_paths(paths)
    diagnostics = Diagnostics()
    files = find_models(given, diagnostics, beside)
    return checked(read_project(given, files, diagnostics, keep_going=keep_going, study=study), diagnostics)


def checked(project: Project, diagnostics: Diagnostics) -> Project:
    """Raises ``InputError`` if there are errors, with any more that can be found."""
    if diagnostics.errors:
        from mbse_hra.analyses.further_errors import further_errors

        raise InputError([*diagnostics, *further_errors(project.model, diagnostics)])
    return project


def study_paths(study: Paths | None) -> tuple[Path, ...]:
    """Each file once."""
    given = (study,) if isinstance(study, str | os.PathLike) else study or ()
    return tuple({os.path.realpath(path): Path(path) for path in given}.values())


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
    study: tuple[Path, ...] = (),
) -> Project:
    """Raises ``InputError`` if a file cannot be read. Errors in annotations only go to ``diagnostics``."""
    return bound_project(
        unbound_project(paths, files, diagnostics, keep_going), diagnostics, study, annotated_only
    )


def unbound_project(
    paths: tuple[Path, ...],
    files: dict[Format, dict[Path, bytes]],
    diagnostics: Diagnostics,
    keep_going: bool,
) -> Project:
    """With an empty ``model``. Raises ``InputError`` if a file cannot be read."""
    imported = {path: kind for kind in files if kind in _IMPORTERS for path in files[kind]}
    project = Project(paths, (), Model(), imported=imported)
    for kind, contents in files.items():
        try:
            if kind in _SYSML_READERS:
                project.graphs[kind] = _read_graph(kind, contents, diagnostics, keep_going)
            else:
                importer = import_module(f"mbse_hra.{_IMPORTERS[kind]}")
                project.imports.append(importer.read(contents, diagnostics))
        except InputError as error:
            diagnostics.extend(error.diagnostics)
    if diagnostics.errors:
        bind(project.graphs.values(), diagnostics, annotated_only=True)
        raise InputError(diagnostics)
    return project


def bound_project(
    project: Project, diagnostics: Diagnostics, study: tuple[Path, ...], annotated_only: bool = False
) -> Project:
    """Another project, with a ``model``. Errors go to ``diagnostics``."""
    if study:
        project = with_study(project, study, diagnostics)
    else:
        project = replace(project, model=_joined(project, project.imports, diagnostics, annotated_only))
    if len(project.graphs) + len(project.imports) > 1:
        _check_ids(project.model, diagnostics)
    project.diagnostics = tuple(diagnostics)
    return project


@collector_paused()
def with_study(project: Project, study: Paths, diagnostics: Diagnostics) -> Project:
    """Another project, with this study in place of any that it has. Errors go to ``diagnostics``."""
    from mbse_hra.exchange.study.names import ModelNames
    from mbse_hra.exchange.study.overlay import lay_over, places_to_mark
    from mbse_hra.exchange.study.reading import apply_ratings, read_study
    from mbse_hra.model.copying import FlatModel

    studied = replace(project, study_files=study_paths(study), study_packages=[])
    elements = model_elements(project, diagnostics)
    found = read_study(studied.study_files, ModelNames(elements), diagnostics)
    studied.statements = found.statements
    if found.statements.about or found.statements.roots:
        if project.graphs and (places := places_to_mark(found.statements)):
            # The graphs are kept with the answer, so that no others can come to have their ids.
            _, again = remembered(
                lambda: (list(map(id, project.graphs.values())), sorted(map(repr, places))),
                lambda: (project.graphs, _read_again(project, places).graphs),
            )
            elements = model_elements(replace(project, graphs=again), diagnostics)
        graph, studied.study_packages = lay_over(elements, found.statements, diagnostics)
        studied.model = bind([graph], diagnostics)
        if not project.graphs:
            studied.model.name = project.imports[0].name
    else:
        studied.model = _joined(project, [FlatModel(m).restore() for m in project.imports], diagnostics)
    apply_ratings(studied.model, found, diagnostics)
    studied.diagnostics = tuple(diagnostics)
    return studied


def model_elements(project: Project, diagnostics: Diagnostics) -> list[Element]:
    """All that a study can name, as the files have it."""
    from mbse_hra.binding.unbinder import unbind

    graphs = (*project.graphs.values(), *map(unbind, project.imports))
    return restored([element for graph in graphs for element in graph.walk()], diagnostics)


def _read_graph(
    kind: Format,
    files: dict[Path, bytes],
    diagnostics: Diagnostics,
    keep_going: bool,
    studied: Collection[Location] = (),
) -> Graph:
    reader = import_module(f"mbse_hra.{_SYSML_READERS[kind]}")
    lenient = {"keep_going": keep_going} if kind == "sysml2" else {}
    graph: Graph = reader.read(files, HRA_PROFILE, diagnostics, studied=studied, **lenient)
    return graph


def _read_again(project: Project, studied: Collection[Location]) -> Project:
    """As the readers would give it if the elements at those places were annotated."""
    graphs = {}
    for kind, graph in project.graphs.items():
        files = {source.path: source.data for source in graph.sources if source.given}
        graphs[kind] = _read_graph(kind, files, Diagnostics(), bool(graph.passed_over), studied)
    return replace(project, graphs=graphs)


def _joined(
    project: Project, imports: list[Model], diagnostics: Diagnostics, annotated_only: bool = False
) -> Model:
    bound = (
        [bind(project.graphs.values(), diagnostics, annotated_only=annotated_only)] if project.graphs else []
    )
    models = [*bound, *imports]
    return models[0].replace(elements=tuple(root for part in models for root in part.elements))


def _check_ids(model: Model, diagnostics: Diagnostics) -> None:
    """Each reader keeps its own ids apart, but two formats may hold the same model."""
    seen: dict[str, Location | None] = {}
    for element in walk(model):
        if element.id in seen:
            cause = f"'{qualified_name(element)}' has the same id as the element at {seen[element.id]}"
            diagnostics.error(Rule.DUPLICATE, element.location, cause, "give one form of the model, not both")
            raise InputError(diagnostics)
        seen[element.id] = element.location
