"""A model and its study, whose analysis follows the edits to their files."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from mbse_hra.analyses.limits import judge
from mbse_hra.analyses.options import Options
from mbse_hra.analyses.study import Study
from mbse_hra.api.analyzing import Analysis, analyze
from mbse_hra.api.formats import find_models
from mbse_hra.api.incremental.patching import Patcher
from mbse_hra.api.incremental.revising import Dependents
from mbse_hra.api.loading import (
    Paths,
    Project,
    as_paths,
    bound_project,
    checked,
    study_paths,
    unbound_project,
)
from mbse_hra.foundation.caps import TEXT_BYTES
from mbse_hra.foundation.collector import collector_paused
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, InputError
from mbse_hra.foundation.files import holding, read_bytes
from mbse_hra.foundation.memo import Memo
from mbse_hra.foundation.progress import Progress, silent
from mbse_hra.model.results import Result
from mbse_hra.model.tag_values import Scalar
from mbse_hra.model.verdicts import Verdict
from mbse_hra.occurrences.tag_places import Change, apply_changes

# Only a run that solves everything shows which solutions are still needed, and there may be none for long.
_UPDATES_PER_SWEEP = 100


class Standing(NamedTuple):
    """What a whole run gives; after an error, only diagnostics. Read it before the next update."""

    diagnostics: tuple[Diagnostic, ...]
    results: tuple[Result, ...] = ()
    verdicts: tuple[Verdict, ...] = ()
    studies: tuple[Study, ...] = ()


class _Read(NamedTuple):
    """The model without its study, and the files as they were then."""

    project: Project
    diagnostics: tuple[Diagnostic, ...]
    files: dict[str, bytes]


class _Bound(NamedTuple):
    """The last project that had no error, and the files that its model stands for."""

    project: Project
    patcher: Patcher
    files: dict[str, bytes]


class Session:
    """The arguments are those of ``load`` and ``analyze``. Use it from one thread at a time.

    A file is read from disk once. After that the session sees only the changes that it is told of.
    A file that was never saved counts only if it is named itself, and not through its folder.
    """

    def __init__(
        self,
        paths: Paths,
        study: Paths | None = None,
        *,
        keep_going: bool = False,
        settings: Mapping[str, Scalar] | None = None,
        options: Options | None = None,
    ) -> None:
        self._paths, self._study, self._keep_going = as_paths(paths), study_paths(study), keep_going
        self._settings, self._options = dict(settings or {}), options or Options()
        self._files: dict[str, bytes] = {}
        self._read: _Read | None = None
        self._bound: _Bound | None = None
        self._solved: tuple[Standing, list[Dependents]] | None = None
        """For the bound project."""
        self._readings, self._solutions = Memo(), Memo()
        self._updates = 0

    def update(self, changes: Mapping[Path, bytes | None] = {}, progress: Progress = silent) -> Standing:
        """Takes each file's unsaved content, or with None what is on disk, be it new, changed or gone.

        ``progress`` may raise an exception to give up. The changes are kept, and the next update goes on.
        """
        for path, data in changes.items():
            self._files.pop(real := os.path.realpath(path), None)
            with suppress(InputError):
                self._files[real] = read_bytes(Path(path)) if data is None else data
        self._updates += 1
        if self._updates % _UPDATES_PER_SWEEP == 0:
            self._solutions.sweep()
        try:
            with holding(self._files):
                return self._standing(progress)
        except InputError as error:
            return Standing(error.diagnostics)

    def analysis(self, progress: Progress = silent) -> Analysis:
        """As ``analyze``, for reports and editors: its project is whole, and no later update changes it."""
        with holding(self._files), self._solutions.active():
            return analyze(self._load(), settings=self._settings, options=self._options, progress=progress)

    def _standing(self, progress: Progress) -> Standing:
        bound, changes = self._bound, None
        if bound and all(len(self._files.get(path, b"")) <= TEXT_BYTES.value for path in self._edited(bound)):
            changes = bound.patcher.changes(bound.files, self._files)
        if bound is None or changes is None:
            with collector_paused():
                project = self._load()
                self._solved = None
                self._bound = bound = _Bound(project, Patcher(project), dict(self._files))
        elif changes:
            with self._solutions.active():
                self._patch(bound, changes, progress)
        try:
            self._solved = self._solved or self._solve(bound.project, progress)
        finally:
            # Catalogues are read while solving.
            self._bound = bound._replace(files=dict(self._files))
        return self._solved[0]

    def _edited(self, earlier: _Read | _Bound) -> set[str]:
        old, new = earlier.files, self._files
        return {path for path in old.keys() | new.keys() if old.get(path) != new.get(path)}

    @collector_paused()
    def _load(self) -> Project:
        """A project with a model of its own. The model's files are read only if they have changed."""
        others = map(os.path.realpath, (*self._study, *self._options.catalogues))
        if self._read is None or self._edited(self._read).difference(others):
            diagnostics = Diagnostics()
            files = find_models(self._paths, diagnostics, self._study)
            project = unbound_project(self._paths, files, diagnostics, self._keep_going)
            self._read, self._readings = _Read(project, tuple(diagnostics), dict(self._files)), Memo()
        diagnostics = Diagnostics(self._read.diagnostics)
        with self._readings.active():
            project = checked(bound_project(self._read.project, diagnostics, self._study), diagnostics)
        self._readings.sweep()
        return project

    def _solve(self, project: Project, progress: Progress) -> tuple[Standing, list[Dependents]]:
        with self._solutions.active():
            found = analyze(project, settings=self._settings, options=self._options, progress=progress)
        self._solutions.sweep()
        with collector_paused():
            dependents = list(map(Dependents, found.studies))
        return Standing(found.diagnostics, found.results, found.verdicts, found.studies), dependents

    def _patch(self, bound: _Bound, changes: Sequence[Change], progress: Progress) -> None:
        """Leaves the project patched, and solved too if a slice of it was enough."""
        (standing, dependents), self._solved = self._solved or (Standing(()), []), None
        moved = {change.place for change in changes if change.place != change.new_place}
        slices = [found for each in dependents if (found := each.slice(changes))]
        if len(slices) < len(dependents) or any(said.location in moved for said in standing.diagnostics):
            slices = []
        for study in standing.studies:
            study.progress = progress
        annotations = bound.patcher.places.reached_by(changes)
        for each in slices:
            each.run_as_before()
            annotations |= each.annotations
        self._bound = None
        apply_changes(changes, annotations)
        self._bound = bound._replace(files=dict(self._files))
        if slices and all(each.run_anew() for each in slices):
            results, verdicts = list[Result](), list[Verdict]()
            for study in standing.studies:
                results += study.results
                verdicts += study.shared(judge).verdicts
            self._solved = standing._replace(results=tuple(results), verdicts=tuple(verdicts)), dependents
