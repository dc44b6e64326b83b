"""An edit on its way to disk: gathered from the format editors, read back, and only then saved."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import NamedTuple, cast

from mbse_hra.api.formats import Format, detect
from mbse_hra.api.keeping_going import refuse_in_doubt
from mbse_hra.api.loading import PathLike, Project, read_project, with_study
from mbse_hra.editing import read_back, saving
from mbse_hra.exchange.stored_results import Stored, stored_in
from mbse_hra.foundation.diagnostics import Diagnostics, InputError, Location, refusal
from mbse_hra.foundation.files import read_bytes
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Model
from mbse_hra.sysml.edits import Editor, Files
from mbse_hra.sysml.graph import Element, Graph

CONVERT = "make a SysML model of it with `mbse-hra convert`, and edit that"

_EDITORS: dict[Format, str] = {"xmi": "sysml.xmi.editor", "sysml2": "sysml.v2.editor"}
_FORMAT_NAMES: dict[Format, str] = {"ecore": "Ecore", "openpsa": "Open-PSA", "eofm": "EOFM"}
_DIFFERENCES_SHOWN = 5


class Destination(NamedTuple):
    folder: Path | None
    dry_run: bool
    overwrite: bool

    @classmethod
    def of(cls, output: PathLike | None, in_place: bool, dry_run: bool, overwrite: bool) -> Destination:
        if output is not None and in_place:
            raise refusal(Rule.USAGE, None, "-o and --in-place exclude each other", "give one of them")
        if output is None and not (in_place or dry_run):
            remedy = "give -o DIR for a copy, --in-place to change the files, or --dry-run to see the changes"
            raise refusal(Rule.USAGE, None, "there is nowhere to write", remedy)
        if output is not None and os.path.isfile(output):  # noqa: PTH113 - Path.is_file raises if denied
            remedy = "give a folder, because a model may need several files"
            raise refusal(Rule.USAGE, Location(str(output)), "-o names a file", remedy)
        return cls(None if output is None else Path(output), dry_run, overwrite)


class Part(NamedTuple):
    """The files of one format."""

    editor: Editor
    graph: Graph
    elements: dict[str, Element]


class Draft:
    """Never changes the project that it is given."""

    def __init__(self, project: Project) -> None:
        if not project.graphs:
            path, kind = next(iter(project.imported.items()))
            cause = f"{_FORMAT_NAMES[kind]} files are read, but never edited"
            raise refusal(Rule.UNSUPPORTED, Location(str(path)), cause, CONVERT)
        refuse_in_doubt(project, "the model is not edited")
        self.project = project
        self.diagnostics = Diagnostics(project.diagnostics)
        self.parts = [
            Part(
                cast(Editor, import_module(f"mbse_hra.{_EDITORS[kind]}")),
                graph,
                {e.id: e for e in graph.walk()},
            )
            for kind, graph in project.graphs.items()
        ]
        self._imported = {path: read_bytes(path) for path in project.imported}
        self._sources = {source.path: source.data for part in self.parts for source in part.graph.sources}
        self._old: Files = {**self._sources, **self._imported}
        self._new: Files = {}

    def can_edit(self, element_id: str) -> bool:
        return any(element_id in part.elements for part in self.parts)

    def stored_model(self) -> Model:
        """A model of its own, as the files have it: without the project's study."""
        return with_study(self.project, (), Diagnostics()).model

    def add(self, files: Files) -> None:
        self.diagnostics.raise_if_errors()
        unparsed = {member.location.file: member.location for member in self.project.passed_over}
        for path, data in files.items():
            if at := unparsed.get(str(path)):
                cause = "this file would have to change, but one with a syntax error is never edited"
                raise refusal(Rule.SYNTAX, at, cause, "mend it, or keep the ratings in a worksheet")
            if path not in self._old:
                self._old[path] = saving.on_disk(path)
            if data != self._old[path]:
                self._new[path] = data

    def read_back(
        self,
        ratings: read_back.Ratings | None,
        results: Iterable[Stored],
        *,
        despite_annotations: bool = False,
        with_studies: bool = False,
    ) -> Project:
        """The edited project. Raises ``InputError`` unless it is the old one with these ratings and results.

        With None for ``ratings``, any will do. ``with_studies`` lets the packages of studies change.
        """
        edited = self._edited(despite_annotations, with_studies)
        if ratings is not None:
            self.require_none(read_back.rating_differences(ratings, read_back.ratings(edited.model)))
        self.require_none(read_back.result_differences(results, stored_in(edited.model)))
        return edited

    def read_back_study(self, studied: Model, packages: Collection[str]) -> Model:
        """Raises ``InputError`` unless the edited project alone says what the old one says with its study."""
        edited = self._edited(False, True).model
        self.require_none(read_back.model_differences(studied, edited, packages))
        results = ([stored for stored in stored_in(model) if stored.subject] for model in (studied, edited))
        self.require_none(read_back.result_differences(*results))
        return edited

    def _edited(self, despite_annotations: bool, with_studies: bool) -> Project:
        self.diagnostics.raise_if_errors()
        problems = Diagnostics()
        try:
            edited = self._read(self._new, problems)
            if not despite_annotations:
                problems.raise_if_errors()
        except InputError as error:
            raise self._not_as_intended(str(d) for d in error.diagnostics if d.severity == "error") from error
        generated = {
            str(path) for path, data in self._new.items() if data is None or path not in self._sources
        }
        old, new = self.project.graphs.values(), edited.graphs.values()
        self.require_none(read_back.structure_differences(old, new, generated, with_studies))
        return edited

    def require_none(self, differences: Iterable[str]) -> None:
        """Raises ``InputError`` for any way in which the edited model is not as intended."""
        if found := list(islice(differences, _DIFFERENCES_SHOWN)):
            raise self._not_as_intended(found)

    def save(self, destination: Destination) -> dict[Path, tuple[bytes | None, bytes | None]]:
        """Returns each changed file, before and after."""
        if destination.folder is not None:
            model = {**self._companions(), **self._old, **self._new}
            copies = saving.copy_layout(model, self.project.paths, destination.folder, self.diagnostics)
            if not destination.dry_run:
                saving.save_copy(copies, overwrite=destination.overwrite)
        elif self._new:
            self._require_no_strangers()
            if not destination.dry_run:
                saving.save_in_place(self._new, self._old)
        return {path: (self._old[path], data) for path, data in self._new.items()}

    def _require_no_strangers(self) -> None:
        known = {
            *self._sources,
            *(path for part in self.parts for path in part.editor.companions(part.graph)),
        }
        for path in self._new:
            if path not in known and self._old[path] is not None:
                cause = (
                    "mbse-hra needs a file of this name here, and this one was not read as part of the model"
                )
                remedy = "rename it, or add it to the command line"
                self.diagnostics.error(Rule.WRITE_FAILED, Location(str(path)), cause, remedy)
        self.diagnostics.raise_if_errors()

    def _companions(self) -> Files:
        paths = (path for part in self.parts for path in part.editor.companions(part.graph))
        return {path: read_bytes(path) for path in paths if path not in self._old and path not in self._new}

    def _read(self, new: Files, diagnostics: Diagnostics) -> Project:
        """The readers take what they are not given from disk, so every changed file is given."""
        files: dict[Format, dict[Path, bytes]] = {}
        for kind, graph in self.project.graphs.items():
            for source in graph.sources:
                data = new.get(source.path, source.data)
                if data is not None and (source.given or source.path in new):
                    files.setdefault(kind, {})[source.path] = data
                elif data is None and kind == "sysml2":
                    # It would otherwise be found beside the model.
                    files.setdefault(kind, {})[source.path] = b""
        for path, data in (*new.items(), *self._imported.items()):
            if data is not None and path not in self._sources and (found := detect(path, data)):
                files.setdefault(found, {})[path] = data
        return read_project(self.project.paths, files, diagnostics, keep_going=bool(self.project.passed_over))

    def _not_as_intended(self, differences: Iterable[str]) -> InputError:
        at = Location(str(next(iter(self._new), self.project.paths[0])))
        remedy = "nothing was written; go on with --with, and report this as a fault of mbse-hra"
        for difference in islice(differences, _DIFFERENCES_SHOWN):
            cause = f"the edited model does not read back as intended: {difference[:600]}"
            self.diagnostics.error(Rule.READ_BACK_FAILED, at, cause, remedy)
        return InputError(self.diagnostics)
