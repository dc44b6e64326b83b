"""Compares two versions of a project."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from mbse_hra.analyses.options import Options
from mbse_hra.api.analyzing import Analysis, analyze
from mbse_hra.api.formats import SUFFIXES
from mbse_hra.api.loading import PathLike, Paths, Project, load, study_paths
from mbse_hra.checks.changes import Diff
from mbse_hra.checks.comparison import compare
from mbse_hra.checks.revisions import Revision
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, InputError, Location, refusal
from mbse_hra.foundation.progress import Progress, silent
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.navigation import walk
from mbse_hra.model.tag_values import Scalar

# A revision may hold a colon between braces, as in main@{10:00}.
_REVISION_AND_PATH = re.compile(r"((?:[^:{]|\{[^{}]*\})*):(.*)", re.DOTALL)

Version = Project | PathLike


class _Inputs(NamedTuple):
    model: Version
    study: tuple[Path, ...]
    options: Options
    revision: Revision | None = None


def diff(
    old: Version,
    new: Version,
    *,
    worksheet: Paths | None = None,
    old_worksheet: Paths | None = None,
    keep_going: bool = False,
    settings: Mapping[str, Scalar] | None = None,
    options: Options | None = None,
    progress: Progress = silent,
) -> Diff:
    """Which inputs changed, and which results and verdicts moved because of them.

    A version is a project, a file, a folder, or ``REV:PATH`` in the git repository of the working folder.
    ``old`` may be a bare revision, which stands for ``new``'s path there. A revision brings its own
    ``worksheet`` and catalogues; ``old_worksheet`` names another for the old version.
    Raises ``InputError`` with what is wrong in either version.
    """
    found = Diagnostics()
    sheet, old_sheet = study_paths(worksheet or None), study_paths(old_worksheet or None)
    options = options or Options()
    analyses = []
    with TemporaryDirectory(prefix="mbse-hra-") as scratch:
        old = _completed(old, new, Path(scratch))
        for name, version, given in (("old", old, old_sheet), ("new", new, ())):
            try:
                inputs = _resolved(
                    _Inputs(version, () if given else sheet, options), Path(scratch, name), found
                )
                inputs = inputs._replace(study=given or inputs.study)
                analyses.append(_analysis(inputs, settings, keep_going, progress))
            except InputError as error:
                found.extend(error.diagnostics)
    found.raise_if_errors()
    before, after = analyses
    # A file or a member that the old version lacks can be why it differs; its other warnings are history.
    found.extend(said for said in before.diagnostics if said.rule in (Rule.MISSING_FILE, Rule.SYNTAX))
    found.extend(after.diagnostics)
    return replace(compare(before.studies, after.studies, _name(old), _name(new)), diagnostics=tuple(found))


def _name(version: Version) -> str:
    return ", ".join(map(str, version.paths)) if isinstance(version, Project) else os.fspath(version)


def _split(version: Version) -> tuple[str, str] | None:
    """Its revision and path, unless it is something on disk."""
    if isinstance(version, Project) or os.path.lexists(version) or Path(version).drive:
        return None
    parts = _REVISION_AND_PATH.fullmatch(os.fspath(version))
    return (parts[1], parts[2]) if parts else None


def _completed(old: Version, new: Version, scratch: Path) -> Version:
    """A bare revision gets the path of the new version."""
    if not isinstance(old, str) or isinstance(new, Project) or os.path.lexists(old) or _split(old):
        return old
    try:
        revision = Revision(old, scratch)
    except InputError:
        cause = f"'{old}' is no file or folder, and no revision of a git repository here"
        remedy = "check the name; a shallow clone may need `git fetch`"
        raise refusal(Rule.UNREADABLE_FILE, None, cause, remedy) from None
    parts = _split(new)
    return f"{old}:{revision.located(parts[1] if parts else str(Path(new).absolute()))}"


def _resolved(inputs: _Inputs, scratch: Path, diagnostics: Diagnostics) -> _Inputs:
    """With copies in place of what stands in a revision."""
    if (parts := _split(inputs.model)) is None:
        return inputs
    revision = Revision(parts[0], scratch)

    def as_it_was(path: Path) -> Path:
        if (inside := revision.inside(path)) and (copy := revision.file(inside)):
            return copy
        cause = f"the revision {revision.name} does not have this file, so it is read as it is now"
        remedy = "commit it, or its changes will not show"
        diagnostics.warning(Rule.MISSING_FILE, Location(str(path)), cause, remedy)
        return path

    model = revision.model(revision.located(parts[1]), SUFFIXES, diagnostics)
    options = replace(inputs.options, catalogues=tuple(map(as_it_was, inputs.options.catalogues)))
    return _Inputs(model, tuple(map(as_it_was, inputs.study)), options, revision)


def _analysis(
    inputs: _Inputs, settings: Mapping[str, Scalar] | None, keep_going: bool, progress: Progress
) -> Analysis:
    model, worksheet, options, revision = inputs
    if isinstance(model, Project) and worksheet:
        cause = "a study cannot be laid over a project that is already loaded"
        raise refusal(Rule.USAGE, None, cause, "give it to load(), or give diff() the path")
    reword = revision.relabelled if revision else str
    try:
        project = (
            model if isinstance(model, Project) else load(model, worksheet=worksheet, keep_going=keep_going)
        )
        if revision:
            _relocate(project, reword)
        analysis = analyze(project, settings=settings, options=options, progress=progress)
    except InputError as error:
        raise InputError(_reworded(found, reword) for found in error.diagnostics) from None
    for result in analysis.results if revision and options.catalogues else ():
        vars(result)["inputs"] = [i._replace(location=_moved(i.location, reword)) for i in result.inputs]
    return replace(analysis, diagnostics=tuple(_reworded(found, reword) for found in analysis.diagnostics))


def _moved(place: Location | None, reword: Callable[[str], str]) -> Location | None:
    return place and place._replace(file=reword(place.file))


def _reworded(found: Diagnostic, reword: Callable[[str], str]) -> Diagnostic:
    return found._replace(location=_moved(found.location, reword), cause=reword(found.cause))


def _relocate(project: Project, reword: Callable[[str], str]) -> None:
    """The copies will be gone by the time anyone reads a place."""
    for element in walk(project.model):
        for item in (element, *element.annotations):
            item.location = _moved(item.location, reword)
            if item.origins:
                item.origins = {
                    t: o._replace(location=_moved(o.location, reword)) for t, o in item.origins.items()
                }
