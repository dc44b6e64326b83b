"""Makes a side file of a project's study, and proves that it says the same."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from mbse_hra.api.drafts import Draft
from mbse_hra.api.editing import strip_draft
from mbse_hra.api.loading import Project, model_elements, with_study
from mbse_hra.editing.read_back import rating_differences, ratings
from mbse_hra.exchange.fitting.comparison import differences
from mbse_hra.exchange.study.difference import difference
from mbse_hra.exchange.study.names import ModelNames
from mbse_hra.exchange.study.side_writing import side_text
from mbse_hra.foundation.atomic import write_file
from mbse_hra.foundation.diagnostics import Diagnostics, InputError, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Model
from mbse_hra.model.navigation import name_in_study, qualified_name, walk
from mbse_hra.sysml.edits import is_study_package
from mbse_hra.sysml.graph import Element, Graph


def side_file(project: Project) -> bytes:
    """The project's study; or if it has none, what ``annotate`` wrote into it, for use after ``strip``.

    Raises ``InputError`` unless the text, laid over the model, gives the project's own model.
    """
    studied, packages = project.model, project.study_packages
    if project.graphs and not project.study_files:
        annotated = strip_draft(Draft(project), results_only=True)
        project = strip_draft(Draft(project))
        kept = {element.id for graph in project.graphs.values() for element in graph.walk()}
        elements = model_elements(annotated, Diagnostics())
        studied, packages = annotated.model, [e for e in elements if is_study_package(e) and e.id not in kept]
        _follow_routes(packages, elements)
        _move_to_top(studied, {package.id for package in packages})
    names = ModelNames(model_elements(project, Diagnostics()))
    stored = with_study(project, (), Diagnostics()).model
    changes = difference(project.graphs.values(), stored, studied, packages)
    data = side_text(*changes, names)
    for element in () if project.study_files else walk(studied):
        # What annotate wrote has ids of the file's, and reads back from a side file under its names.
        if not names.by_id(element.id):
            element.id = name_in_study(element) or element.id
    problems = Diagnostics()
    with TemporaryDirectory(prefix="mbse-hra-") as folder:
        write_file(path := Path(folder, "study.sysml"), data)
        try:
            found = with_study(project, path, problems).model
        except InputError as error:
            problems.extend(error.diagnostics)
    if fault := problems.errors[0].cause if problems.errors else next(_unlike(studied, found, names), ""):
        cause = f"the side file does not read back as the study ({fault[:600]}), so nothing was written"
        raise refusal(Rule.READ_BACK_FAILED, None, cause, "keep the study as it is, and please report this")
    return data


def _follow_routes(packages: list[Element], elements: list[Element]) -> None:
    """XMI keeps a link's way through a usage as text, and a side file needs it as a name."""
    names = ModelNames(elements)
    for link in Graph(packages).walk():
        routes = () if link.paths else link.routes
        for side, _, name in (route.partition(" = ") for route in routes):
            if side in ("sources", "targets"):
                way = names.find(name, link.location, Diagnostics())
                link.paths = {**link.paths, side: [*link.paths.get(side, ()), way]}


def _move_to_top(model: Model, packages: set[str]) -> None:
    """In XMI they lie inside the root, and in a side file they will not."""
    for package in [element for element in walk(model) if element.id in packages]:
        if (owner := package.owner) is not None:
            owner.children = tuple(child for child in owner.children if child is not package)
            package.owner, model.elements = None, (*model.elements, package)


def _unlike(intended: Model, found: Model, names: ModelNames) -> Iterator[str]:
    """The model's elements are compared by id, which tells namesakes apart, and the study's by name."""
    meant, read = (
        {key: tags for key, tags in ratings(m).items() if names.by_id(key[0])} for m in (intended, found)
    )
    yield from rating_differences(meant, read)
    for element, features in (*differences(intended, found), *differences(found, intended)):
        yield f"'{qualified_name(element)}' differs in its {', '.join(features) or 'presence'}"
