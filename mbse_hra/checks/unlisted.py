"""The results of occurrences that are not listed, since they only repeat their definition's."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from mbse_hra.analyses.study import Study
from mbse_hra.model.classes import Element
from mbse_hra.model.results import Result
from mbse_hra.occurrences.expansion import Occurrences


class Unlisted:
    """Get it with ``study.shared(Unlisted)``."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._elements = {element.id: element for element in study.elements}

    def result(self, element_id: str, qualifier: str) -> Result | None:
        """The result that the occurrence with this id has or shares."""
        element = self._standing_for(element_id)[1]
        results = self._study.results_of(element) if element else ()
        return next((result for result in results if result.qualifier == qualifier), None)

    def by_key(self, key: str) -> Result | None:
        """For ``id`` or ``id/qualifier``. Its subject is the occurrence, or the usage that holds it."""
        for end in (len(key), *(slash.start() for slash in re.finditer("/", key))):
            if result := self.result(key[:end], key[end + 1 :]):
                return replace(result, subject=self._standing_for(key[:end])[0] or result.subject)
        return None

    def _standing_for(self, element_id: str) -> tuple[Element | None, Element | None]:
        """The nearest occurrence that was made, and that or the definition's member that the id leads to."""
        names: list[str] = []
        while element_id and element_id not in self._elements:
            element_id, _, name = element_id.rpartition("::")
            names.insert(0, name)
        nearest = element = self._elements.get(element_id)
        for name in names:
            members = self._study.occurrences.members(element) if element else ()
            element = next((member for member in members if member.id.rpartition("::")[2] == name), None)
        return nearest, element


def repeated(occurrences: Occurrences, element: Element) -> Iterator[Element]:
    """Whose result it would share if nothing overrode or redefined it, nearest first."""
    originals = list(occurrences.originals(element))
    yield from originals
    declared = (element, *originals)[-1]
    if declared.owner is not None and (kinds := occurrences.kinds(declared)[1:]):
        for holder in (*repeated(occurrences, declared.owner), *occurrences.kinds(declared.owner)[1:]):
            for member in occurrences.members(holder):
                if occurrences.declaration(member) in kinds:
                    yield from (member, *occurrences.originals(member))
