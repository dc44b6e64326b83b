"""Puts edited tag values into a bound model, in place of reading its files again."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

from mbse_hra.api.loading import Project
from mbse_hra.binding.stereotypes import constant_value
from mbse_hra.exchange.study.reading import SIDE_FILE_SUFFIX
from mbse_hra.foundation.diagnostics import Location
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import features_of
from mbse_hra.model.navigation import walk
from mbse_hra.occurrences.tag_places import Change, TagPlaces
from mbse_hra.sysml.graph import Annotation, Element, Graph, Symbol
from mbse_hra.sysml.v2.reader import Reading
from mbse_hra.sysml.v2.retagging import Retagged, retagged

# The overlay and the binder act on the values of these.
_SHAPING = (hra.Withdrawn, hra.StudyPackage)


class _File(NamedTuple):
    name: str
    is_side_file: bool


class Patcher:
    """The project's graphs are not patched: they go on showing the files as they were read."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self.places = TagPlaces(walk(project.model))
        self._files = _patchable_files(project)
        self._said = {(d.location.file, d.location.line) for d in project.diagnostics if d.location}
        roots = project.statements.roots if project.statements else []
        elements = [e for graph in (*project.graphs.values(), Graph(roots)) for e in graph.walk()]
        self._names = {element.name for element in elements}
        self._restated = set(_restated(elements, project.statements.about if project.statements else ()))

    def changes(self, old: Mapping[str, bytes], new: Mapping[str, bytes]) -> list[Change] | None:
        """From the files that the model now stands for to the new ones; None unless only tags differ."""
        found = []
        for path in old.keys() | new.keys():
            if old.get(path) == new.get(path):
                continue
            if not (path in self._files and path in old and path in new):
                return None
            file = self._files[path]
            tags = retagged(file.name, old[path], new[path], partial(self.places.columns, file.name))
            if tags is None:
                return None
            for tag in tags:
                if (change := self._change(tag, file, new)) is None:
                    return None
                found.append(change)
        return found

    def _change(self, tag: Retagged, file: _File, texts: Mapping[str, bytes]) -> Change | None:
        line = tag.place.file, tag.place.line
        if line in self._said or line in self._restated:
            return None
        if tag.values is None:
            return Change(tag.place, tag.new_place, {})
        qualifiers = (value.qualifier for value in tag.values if isinstance(value, Symbol))
        if not all(self._is_the_librarys(name, file, texts) for name in qualifiers):
            return None
        values: dict[type, object] = {}
        for annotation, name in self.places.stated_at(tag.place):
            is_plain = isinstance(annotation, hra.Statement) and not isinstance(annotation, _SHAPING)
            if name != tag.name or name == "parameters" or not is_plain:
                return None
            feature = features_of(type(annotation).__name__)[name]
            old, new = (constant_value(feature, value) for value in tag.values)
            if new is None or old != getattr(annotation, name):
                return None
            values[type(annotation)] = new
        return Change(tag.place, tag.new_place, values) if values else None

    def _is_the_librarys(self, name: str, file: _File, texts: Mapping[str, bytes]) -> bool:
        if not file.is_side_file:
            reading = self._project.graphs["sysml2"].handle
            return isinstance(reading, Reading) and reading.names.is_only_in(name, reading.library)
        declaring = re.compile(re.escape(name.encode()) + rb"(?!::)")
        return name not in self._names and not any(
            path not in self._files or declaring.search(texts[path]) or b"\0" in texts[path]
            for path in map(os.path.realpath, self._project.study_files)
        )


def _patchable_files(project: Project) -> dict[str, _File]:
    """By their real paths. None at all if a sheet is laid over them, since that compares values."""
    if any(path.suffix.lower() != SIDE_FILE_SUFFIX for path in project.study_files):
        return {}
    sources = project.graphs["sysml2"].sources if "sysml2" in project.graphs else []
    texts = [s.path for s in sources if s.given and not s.tool and s.path.suffix.lower() == SIDE_FILE_SUFFIX]
    guessed = {d.location.file for d in project.diagnostics if d.rule is Rule.ENCODING and d.location}
    return {
        os.path.realpath(path): _File(str(path), path not in texts)
        for path in (*texts, *project.study_files)
        if str(path) not in guessed
    }


def _restated(
    elements: Iterable[Element], about: Iterable[tuple[Element, Annotation]]
) -> Iterator[tuple[str, int]]:
    """The lines of tags that two applications give to one element, and which must therefore agree."""
    studied: dict[Element, list[Annotation]] = defaultdict(list)
    for element, annotation in about:
        studied[element].append(annotation)
    for applications in (*(element.annotations for element in elements), *studied.values()):
        places: dict[tuple[str, str], list[Location | None]] = defaultdict(list)
        for application in applications if len(applications) > 1 else ():
            for name, tag in application.tags.items():
                places[application.name, name].append(tag.location)
        yield from ((at.file, at.line) for same in places.values() if len(same) > 1 for at in same if at)
