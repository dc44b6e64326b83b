"""Finds every copy of a tag by the place where it is written, so that an edit there reaches them all."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from mbse_hra.foundation.diagnostics import Location
from mbse_hra.model.annotations import tags
from mbse_hra.model.classes import Annotation, Element
from mbse_hra.model.inheritance import lineage
from mbse_hra.occurrences.expansion import Occurrences


class Change(NamedTuple):
    """To a tag that stays set, and stays on its line."""

    place: Location
    new_place: Location
    values: Mapping[type, object]
    """For each stereotype that the tag serves. Empty if it only moves."""


class TagPlaces:
    def __init__(self, elements: Iterable[Element]) -> None:
        self.holders: dict[Annotation, list[Element]] = defaultdict(list)
        for element in elements:
            for annotation in element.annotations:
                self.holders[annotation].append(element)
        self._on_line: dict[tuple[str, int], list[Annotation]] = defaultdict(list)
        for annotation in self.holders:
            for line in {origin[0][:2] for origin in annotation.origins.values() if origin[0]}:
                self._on_line[line].append(annotation)

    def columns(self, file: str, line: int) -> list[int]:
        places = (o.location for a in self._on_line.get((file, line), ()) for o in a.origins.values())
        return [at.column for at in places if at and at[:2] == (file, line)]

    def stated_at(self, place: Location) -> Iterator[tuple[Annotation, str]]:
        for annotation in self._on_line.get(place[:2], ()):
            yield from ((annotation, tag) for tag, o in annotation.origins.items() if o.location == place)

    def reached_by(self, changes: Iterable[Change]) -> dict[Annotation, None]:
        return {annotation: None for change in changes for annotation, _ in self.stated_at(change.place)}


def apply_changes(changes: Sequence[Change], annotations: Iterable[Annotation]) -> None:
    """In place. Give each annotation once."""
    by_place: dict[Location | None, Change] = {change.place: change for change in changes}
    for annotation in annotations:
        origins = dict(annotation.origins)
        for tag, origin in annotation.origins.items():
            if change := by_place.get(origin.location):
                origins[tag] = origin._replace(location=change.new_place)
                if change.values:
                    setattr(annotation, tag, change.values[type(annotation)])
        annotation.origins = origins


def compared_lines(occurrences: Occurrences) -> set[tuple[str, int]]:
    """The lines of the tags whose values the expansion holds against inherited ones, and may warn of."""
    found: set[tuple[str, int]] = set()
    for shape in {occurrence.shape for occurrence in occurrences.made().values()}:
        stating: dict[tuple[type, str], list[tuple[Element, Annotation]]] = defaultdict(list)
        for holder in shape.line if len(shape.line) > 1 else ():
            for annotation in holder.annotations:
                for tag in annotation.origins:
                    stating[type(annotation), tag].append((holder, annotation))
        for (_, tag), stated in stating.items():
            if len(stated) > 1:
                is_list = tag == "epcs" or any(isinstance(tags(a).get(tag), tuple) for _, a in stated)
                if is_list or not {holder for holder, _ in stated}.issubset(lineage(stated[0][0])):
                    found.update(at[:2] for _, annotation in stated if (at := annotation.place(tag)))
    return found
