"""What an editor is asked to do to a user's files, and what it answers.

An editor splices the bytes that were read and touches no disk. Its laws: bytes outside its own insertions
stay; the same request a second time changes nothing; and ``strip`` undoes what it did, byte for byte.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.sysml.graph import Element, Graph, Value
from mbse_hra.sysml.profile import Profile

Tags = Mapping[str, tuple[Value, ...]]
"""An enumeration literal is a ``Symbol`` with its qualifier, and a reference is an ``Element``."""

Files = dict[Path, bytes | None]
"""The new content of each file that changes or is added; None for a file to remove."""

STUDY_PACKAGE = "StudyPackage"


def is_study_package(element: Element) -> bool:
    return any(annotation.name == STUDY_PACKAGE for annotation in element.annotations)


def referents(element: Element) -> Iterator[Element]:
    """Whatever an element's fields, paths and tags refer to."""
    yield from filter(None, [element.definition])
    yield from (*element.generals, *element.performers, *element.sources, *element.targets)
    yield from (step for paths in element.paths.values() for path in paths for step in path)
    for annotation in element.annotations:
        for tag in annotation.tags.values():
            yield from (value for value in tag.values if isinstance(value, Element))
            yield from (step for path in tag.paths for step in path)


class Application(NamedTuple):
    """Sets tags of the target's own application of a stereotype, adding the application if there is none.

    A tag that is not named stays as it is, and an empty tuple clears it. ``tags=None`` removes the
    application.
    """

    target: Element
    stereotype: str
    tags: Tags | None


class Note(NamedTuple):
    """A generated element about a subject: a stereotyped comment in v1, a metadata usage in v2."""

    key: str
    """Unique among the notes and the same in every run; ids derive from it."""
    subject: Element
    text: str
    stereotype: str
    tags: Tags


class Editor(Protocol):
    """Implemented by a module of each format."""

    def annotate(
        self,
        graph: Graph,
        profile: Profile,
        applications: Sequence[Application],
        diagnostics: Diagnostics,
        additions: Sequence[Element] = (),
    ) -> Files:
        """Makes the applications, and applies the profile where the model lacks it.

        ``additions`` are a study's packages. Each takes the place of what an earlier edit wrote into the
        study package of that name. Their fields and tags, and the applications' tags, may refer both to
        added elements and to those of ``graph``.
        """

    def write_notes(
        self, graph: Graph, profile: Profile, notes: Sequence[Note], diagnostics: Diagnostics
    ) -> Files:
        """Makes ``notes`` the only notes, which are all applications of a stereotype for comments alone."""

    def strip(
        self, graph: Graph, profile: Profile, diagnostics: Diagnostics, *, notes_only: bool, everything: bool
    ) -> Files:
        """Removes the notes, then what ``annotate`` wrote; with ``everything``, also users' applications."""

    def companions(self, graph: Graph) -> list[Path]:
        """The files that were not read, but without which a copy of the model would not open whole."""
