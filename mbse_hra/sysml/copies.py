"""Copies of graph elements, for work that must leave the graph as its files have it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from copy import copy

from mbse_hra.sysml.graph import Annotation, Element, Tag

LINKS = ("generals", "subsetted", "performers", "sources", "targets")
"""The fields that list other elements, apart from ``children``."""

Mapper = Callable[[Element], Element]


def copied(elements: Iterable[Element]) -> dict[Element, Element]:
    """Each element's copy. The copies refer to one another as the elements do."""
    twins = {element: copy(element) for element in elements}
    for twin in twins.values():
        twin.owner = twins.get(twin.owner, twin.owner) if twin.owner else None
        twin.children = [twins[child] for child in twin.children]
        redirect(twin, lambda other: twins.get(other, other))
    return twins


def redirect(element: Element, to: Mapper) -> None:
    """Changes what it refers to, apart from its owner and children. It gets annotations of its own."""
    element.definition = element.definition and to(element.definition)
    for name in LINKS:
        if others := getattr(element, name):
            setattr(element, name, [to(other) for other in others])
    if element.paths:
        element.paths = {key: [list(map(to, way)) for way in ways] for key, ways in element.paths.items()}
    element.annotations = [redirected(annotation, to) for annotation in element.annotations]


def redirected(annotation: Annotation, to: Mapper) -> Annotation:
    twin = copy(annotation)
    twin.tags = {
        name: Tag(
            tuple(to(value) if isinstance(value, Element) else value for value in tag.values),
            tag.location,
            [list(map(to, way)) for way in tag.paths],
        )
        for name, tag in annotation.tags.items()
    }
    return twin
