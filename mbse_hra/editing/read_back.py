"""Compares an edited model, as read from its new bytes, with what the edit was meant to give."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import fields
from functools import cache
from operator import attrgetter
from typing import Any

from mbse_hra.exchange.fitting.comparison import differences
from mbse_hra.exchange.stored_results import Stored
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import info, own, tags
from mbse_hra.model.navigation import name_in_study, owners, qualified_name, walk
from mbse_hra.sysml.edits import is_study_package
from mbse_hra.sysml.graph import Element, Graph, Kind

_STRUCTURE = [
    field.name
    for field in fields(Element)
    if field.name not in ("location", "children", "annotations", "handle", "paths")
]
_FIELDS = attrgetter(*_STRUCTURE)
_SCALARS = frozenset({str, float, int, bool})
# A reader takes an annotated swimlane for the performer, and looks closer at what is annotated.
_READ_BY_ANNOTATIONS = ("performers", "gaps", "part_gaps", "link_gaps")

Ratings = dict[tuple[str, str], dict[str, object]]
"""The tags of each annotation, by the element's id and the stereotype."""


def structure_differences(
    old: Iterable[Graph], new: Iterable[Graph], generated: Collection[str], with_studies: bool = False
) -> Iterator[str]:
    """Each as a clause. Notes, and whatever is in the ``generated`` files, may come and go.

    ``with_studies`` allows that to the packages of studies too, and lets annotations bear on the reading.
    """
    before, after = _structure(old, generated), _structure(new, generated)
    packages = [
        e for found in (before, after) for e in found.values() if with_studies and is_study_package(e)
    ]
    for element in Graph(packages).walk():
        before.pop(element.id, None)
        after.pop(element.id, None)
    # A package of results may also stay without them, for a comment or a diagram that someone put in it.
    for key in [key for found in (before, after) for key, e in found.items() if _holds_only_notes(e)]:
        before.pop(key, None)
        after.pop(key, None)
    for key, element in before.items():
        twin = after.get(key)
        if twin is None:
            yield f"the element {key} is gone"
            continue
        is_marked = bool(element.annotations) != bool(twin.annotations)
        for name, first, second in zip(_STRUCTURE, _FIELDS(element), _FIELDS(twin), strict=True):
            if first != second and (first or second) and _plain(first) != _plain(second):
                may_change = name in _READ_BY_ANNOTATIONS or (is_marked and name not in ("name", "owner"))
                if not (with_studies and may_change):
                    yield f"the {name} of {key} changed"
    yield from (f"an element {key} appeared" for key in after if key not in before)


def model_differences(intended: hra.Model, found: hra.Model, packages: Collection[str] = ()) -> Iterator[str]:
    """By what the analyses can see. The elements of these study packages go by name, and the rest by id."""

    @cache
    def name(element: hra.Element | None) -> str:
        if element is None:
            return ""
        line = [element, *owners(element)]
        top = next((n for n, e in enumerate(line) if e.name in packages and own(e, hra.StudyPackage)), None)
        if top is None:
            return element.id
        # A link may have to lie elsewhere in the package, and is known by its ends.
        path = [line[top], element] if isinstance(element, hra.Relationship) else line[top::-1]
        return "::".join(step.name for step in path)

    # In UML a study's `perform` leaves no trace on the step, and says who performs it all the same.
    performed = {step for e in walk(intended) if e.generals and name_in_study(e) for step in e.generals}
    for element, features in differences(intended, found, name):
        if not (own(element, hra.StoredResult) or (element in performed and [*features] == ["performers"])):
            what = f"differs in its {', '.join(features)}" if features else "is missing"
            yield f"{qualified_name(element)} {what}"
    expected = Counter(map(name, walk(intended)))
    for element in walk(found):
        expected[name(element)] -= 1
        matters = element.annotations or (
            isinstance(element, hra.Relationship) and element.kind != "allocate"
        )
        if expected[name(element)] < 0 and matters and not own(element, hra.StoredResult):
            yield f"{qualified_name(element)} was not meant to be there"


def ratings(model: hra.Model) -> Ratings:
    return {
        (element.id, info(annotation).name): _values(annotation)
        for element in walk(model)
        for annotation in element.annotations
        if not isinstance(annotation, hra.StoredResult)
    }


def rating_differences(intended: Ratings, found: Ratings) -> Iterator[str]:
    for key in {**intended, **found}:
        if (meant := intended.get(key, "absent")) != (read := found.get(key, "absent")):
            yield f"{key[1]} on {key[0]} reads as {read}, not {meant}"


def result_differences(intended: Iterable[Stored], found: Iterable[Stored]) -> Iterator[str]:
    meant, read = _results(intended), _results(found)
    for key in {**meant, **read}:
        if meant.get(key) != read.get(key):
            yield f"the result {key} reads as {read.get(key, 'absent')}, not {meant.get(key, 'absent')}"


def _results(results: Iterable[Stored]) -> dict[str, list[dict[str, object]]]:
    found: dict[str, list[dict[str, object]]] = {}
    for stored in results:
        found.setdefault(stored.key, []).append(_values(stored.annotation))
    return found


def _structure(graphs: Iterable[Graph], generated: Collection[str]) -> dict[str, Element]:
    return {
        element.id: element
        for graph in graphs
        for element in graph.walk()
        if not _is_note(element) and not (element.location and element.location.file in generated)
    }


def _holds_only_notes(element: Element) -> bool:
    return element.kind is Kind.PACKAGE and bool(element.children) and all(map(_is_note, element.children))


def _is_note(element: Element) -> bool:
    name = info(hra.StoredResult).name
    return element.kind is Kind.COMMENT and any(a.name == name for a in element.annotations)


def _values(annotation: hra.Annotation) -> dict[str, object]:
    values = tags(annotation)
    if not _SCALARS.issuperset(map(type, values.values())):
        values = {name: _plain(value) for name, value in values.items()}
    if isinstance(annotation, hra.Statement) and annotation.parameters:
        values["parameters"] = sorted(annotation.parameters)
    return values


def _plain(value: Any) -> object:
    if isinstance(value, Element | hra.Element):
        return value.id
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value
