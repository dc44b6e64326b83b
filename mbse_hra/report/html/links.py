"""Links from names to derivations and elements, and from those to their places in the files."""

from __future__ import annotations

import hashlib
import os
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePath
from urllib.parse import quote

from mbse_hra.foundation.diagnostics import Location
from mbse_hra.foundation.tuples import built
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import kind_name, label, owners, qualified_name
from mbse_hra.model.results import Result
from mbse_hra.report.html.blocks import Block, table
from mbse_hra.report.html.cells import Link
from mbse_hra.report.result_table import shorten


def anchor(prefix: str, key: str) -> str:
    """The same in every report, so that a link to it outlives a rerun."""
    return f"{prefix}-{hashlib.sha256(key.encode('utf-8', 'surrogatepass')).hexdigest()[:12]}"


class Links:
    """``derived`` are the results whose derivations the page holds. ``folder`` is where it is saved."""

    def __init__(
        self, folder: Path, elements: Iterable[Element] = (), derived: Sequence[Result] = ()
    ) -> None:
        self._folder = folder.absolute()
        self._elements = {element.id: element for element in elements}
        self._derived = {result.id: f"#{anchor('r', result.id)}" for result in derived}
        subjects = {result.subject.id: result for result in derived}
        counts = Counter(result.name for result in subjects.values())
        self._namesakes = shorten({key: r.element for key, r in subjects.items() if counts[r.name] > 1})
        self._mentioned: dict[str, Element] = {}
        self._files: dict[str, tuple[str, str]] = {}

    def address(self, element_id: str) -> str | None:
        """The element's derivation if it has one, or else its row of the index."""
        if element_id in self._derived:
            return self._derived[element_id]
        if element_id not in self._elements:
            return None
        self._mentioned[element_id] = self._elements[element_id]
        return f"#{anchor('e', element_id)}"

    def element(self, element: Element | None) -> Link | None:
        if element is None:
            return None
        return Link(label(element), self.address(element.id), qualified_name(element))

    def named(self, name: str, element_id: str) -> Link:
        return Link(name, self.address(element_id))

    def name(self, result: Result) -> str:
        """With as many owners as tell it from other results' elements, such as other occurrences."""
        return self._namesakes.get(result.subject.id) or result.name

    def result(self, result: Result, text: str = "") -> Link:
        """A variant's result that has no derivation of its own equals the model's."""
        address = self._derived.get(result.id) or self._derived.get(
            result.id.removesuffix(f"@{result.variant}")
        )
        return Link(text or self.name(result), address or self.address(result.subject.id), result.element)

    def place(self, location: Location | None, *, linked: bool = True) -> Link | None:
        if location is None:
            return None
        file, line, _, _ = location
        if file not in self._files:
            self._files[file] = PurePath(file).name, self._relative(file)
        name, address = self._files[file]
        if line:
            name, address = f"{name}:{line}", f"{address}#L{line}"
        return built(Link, (name, address if linked else None, str(location), "place"))

    def place_of(self, element_id: str) -> Link | None:
        return self.place(self._elements[element_id].location) if element_id in self._elements else None

    def performer(self, element_id: str) -> str:
        """Whose lane the element lies in, or to whom it is allocated, unless that is simply its owner."""
        element = self._elements.get(element_id)
        others = (p for p in element.performers if p not in owners(element)) if element else ()
        return ", ".join(map(label, others))

    def index(self) -> list[Block]:
        """The elements that were linked to and have no derivation. Call it after all else."""
        elements = sorted(self._mentioned.values(), key=qualified_name)
        rows = [[qualified_name(e), kind_name(e), e.documentation, self.place(e.location)] for e in elements]
        anchors = [anchor("e", element.id) for element in elements]
        return table("elements", ("Element", "Kind", "Description", "Place"), rows, 8, anchors)

    def _relative(self, file: str) -> str:
        try:
            path = PurePath(os.path.relpath(file, self._folder)).as_posix()
        except ValueError:  # It is on another drive.
            return Path(file).absolute().as_uri()
        # Quoting keeps a colon in a file's name from reading as a scheme.
        return quote(os.fsencode(path))
