"""An element's annotations, and their tags."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any, TypeVar

from mbse_hra.model.classes import Annotation, Element
from mbse_hra.model.reflection import ClassInfo, Feature, Located
from mbse_hra.model.schema import CLASSES

A = TypeVar("A", bound=Annotation)


def info(item: Located | type[Located]) -> ClassInfo:
    return CLASSES[(item if isinstance(item, type) else type(item)).__name__]


def tags(annotation: Annotation) -> dict[str, Any]:
    """The tags that are set, in the metamodel's order."""
    values = vars(annotation)
    names = filter(values.__contains__, features_of(type(annotation).__name__))
    return {name: value for name in names if (value := values[name]) is not None and value != ()}


@cache
def features_of(stereotype: str) -> Mapping[str, Feature]:
    return {feature.name: feature for feature in CLASSES[stereotype].features}


def all_own(element: Element, kind: type[A]) -> list[A]:
    return [annotation for annotation in element.annotations if isinstance(annotation, kind)]


def own(element: Element, kind: type[A]) -> A | None:
    """The element's annotation of that class or a subclass. Only an occurrence holds what it inherits too."""
    for annotation in element.annotations:
        if isinstance(annotation, kind):
            return annotation
    return None
