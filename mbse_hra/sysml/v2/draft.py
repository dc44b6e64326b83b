"""A model's files while they are edited, and the copy of the library that stands beside them."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from mbse_hra.foundation.diagnostics import Diagnostics, Location, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.edits import Files
from mbse_hra.sysml.graph import Graph
from mbse_hra.sysml.profile import Profile
from mbse_hra.sysml.v2.generated import library_header, results_path, split_library
from mbse_hra.sysml.v2.library_update import released, updated
from mbse_hra.sysml.v2.reader import Reading, read_sources
from mbse_hra.sysml.v2.splices import Splicer
from mbse_hra.sysml.v2.syntax import Node

Purpose = Literal["ratings", "results"]


class Draft:
    def __init__(self, graph: Graph, profile: Profile, diagnostics: Diagnostics) -> None:
        self._profile = profile
        self._diagnostics = diagnostics
        self._original = {source.path: source.data for source in graph.sources}
        self._beside = {source.path for source in graph.sources if not source.given}
        self._files = dict(self._original)
        self._splicers: dict[Path, Splicer] = {}
        self._reading = graph.handle if isinstance(graph.handle, Reading) else None
        self._models = [file.tokens.path for file in self.reading.files]
        self._libraries = self.reading.libraries

    @property
    def reading(self) -> Reading:
        """The model's own files as of the last ``commit``."""
        if self._reading is None:
            given = {path: data for path, data in self._files.items() if path not in self._beside}
            beside = {path: data for path, data in self._files.items() if path in self._beside}
            self._reading = read_sources(given, beside, self._profile, Diagnostics())
        return self._reading

    def changes(self) -> Files:
        paths = {**self._original, **self._files}
        return {
            path: self._files.get(path) for path in paths if self._files.get(path) != self._original.get(path)
        }

    def splicer(self, node: Node) -> Splicer:
        """Raises ``InputError`` for text in an archive or a notebook."""
        if node.tokens.entry:
            cause = "this would have to change, but archives and notebooks are never edited"
            remedy = "save the text as .sysml files and edit those, or keep the ratings in a worksheet"
            raise refusal(Rule.UNSUPPORTED, node.location, cause, remedy)
        if node.tokens.path not in self._splicers:
            self._splicers[node.tokens.path] = Splicer(node.tokens)
        return self._splicers[node.tokens.path]

    def commit(self) -> bool:
        """Makes the splices, and says whether any text changed."""
        changed = False
        for path, splicer in self._splicers.items():
            try:
                data = splicer.result()
            except UnicodeEncodeError as error:
                cause = f"a name with '{error.object[error.start]}' cannot be written in this file's encoding"
                self._diagnostics.error(Rule.ENCODING, Location(str(path)), cause, "save the file as UTF-8")
                continue
            if data != self._files[path]:
                self._files[path], self._reading, changed = data, None, True
        self._splicers = {}
        return changed

    def remove(self, path: Path) -> None:
        del self._files[path]

    def create(self, path: Path, data: bytes) -> None:
        """Adds a generated file, but never over one of the user's."""
        if path in self._files or (path not in self._original and os.path.lexists(path)):
            cause = "mbse-hra must write a file of this name, but this one is not its own"
            remedy = "rename it or, if it is a link to the right file, name it on the command line"
            self._diagnostics.error(Rule.WRITE_FAILED, Location(str(path)), cause, remedy)
        elif b"\r\n" in self._original.get(path, b""):
            # Version control may have changed its line ends.
            self._files[path] = data.replace(b"\n", b"\r\n")
        else:
            self._files[path] = data

    def need_library(self, models: Iterable[Path], purpose: Purpose) -> None:
        """Adds the library, or what the model's copy of it lacks. Either records what it is needed for."""
        paths = list(models)
        if not paths:
            return
        known = bool(self._libraries)
        if not known:
            self._libraries = [min(paths).with_name(self._profile.sysml2_file.name)]
        library = self._libraries[0]
        users, _ = split_library(self._files.get(library, b""))
        needing = {_user(path, library, purpose) for path in paths}
        if users or library not in self._files or not known:
            self._set_users(library, needing.union(users))
        elif purpose == "ratings":
            self._files[library] = updated(library, self._files[library], self._profile, needing)

    def release_library(self, purpose: Purpose) -> None:
        """Removes what ``need_library`` added, once nothing that it was added for is left."""
        for library in self._libraries:
            users, _ = split_library(self._files.get(library, b""))
            done = {_user(path, library, purpose) for path in self._models}
            if done.intersection(users):
                self._set_users(library, set(users) - done)
            elif purpose == "ratings" and library in self._files:
                self._files[library] = released(library, self._files[library], self._profile, done)

    def _set_users(self, library: Path, users: set[str]) -> None:
        if split_library(self._files.get(library, b""))[0]:
            self.remove(library)
        if users:
            self.create(library, library_header(users) + self._profile.sysml2_file.read_bytes())


def _user(model: Path, library: Path, purpose: Purpose) -> str:
    path = results_path(model) if purpose == "results" else model
    try:
        return Path(os.path.relpath(path, library.parent)).as_posix()
    except ValueError:  # On Windows, another drive.
        return path.name
