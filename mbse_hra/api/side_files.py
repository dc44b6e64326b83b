"""Makes a side file of a project's study, and proves that it says the same."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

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
from mbse_hra.model.navigation import qualified_name


def side_file(project: Project) -> bytes:
    """Raises ``InputError`` unless the text, laid over the model, gives the project's own model."""
    names = ModelNames(model_elements(project, Diagnostics()))
    stored = with_study(project, (), Diagnostics()).model
    changes = difference(project.graphs.values(), stored, project.model, project.study_packages)
    data = side_text(*changes, names)
    problems = Diagnostics()
    with TemporaryDirectory(prefix="mbse-hra-") as folder:
        write_file(path := Path(folder, "study.sysml"), data)
        try:
            found = with_study(project, path, problems).model
        except InputError as error:
            problems.extend(error.diagnostics)
    if (
        fault := problems.errors[0].cause
        if problems.errors
        else next(_unlike(project.model, found, names), "")
    ):
        cause = f"the side file does not read back as the study ({fault[:600]}), so nothing was written"
        raise refusal(Rule.READ_BACK_FAILED, None, cause, "keep the study as it is, and please report this")
    return data


def _unlike(intended: Model, found: Model, names: ModelNames) -> Iterator[str]:
    """The model's elements are compared by id, which tells namesakes apart, and the study's by name."""
    meant, read = (
        {key: tags for key, tags in ratings(m).items() if names.by_id(key[0])} for m in (intended, found)
    )
    yield from rating_differences(meant, read)
    for element, features in (*differences(intended, found), *differences(found, intended)):
        yield f"'{qualified_name(element)}' differs in its {', '.join(features) or 'presence'}"
