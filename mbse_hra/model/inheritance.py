"""What a declared element inherits. The analyses read occurrences, in which all this is resolved."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any, TypeVar

from mbse_hra.foundation.graphs import reachable
from mbse_hra.model.annotations import own, tags
from mbse_hra.model.classes import Action, Annotation, Assessment, Block, Context, Element, Part
from mbse_hra.model.reflection import Origin

A = TypeVar("A", bound=Annotation)


def parents(element: Element) -> Sequence[Element]:
    """Its type comes first, so a redefinition that names another type takes that type's values."""
    return element.generals if element.definition is None else (element.definition, *element.generals)


def lineage(*elements: Element) -> list[Element]:
    """The elements, then what they specialise, call or are typed by: nearest first, and after every heir."""
    if len(elements) == 1 and not parents(elements[0]):
        return [*elements]
    nearest_first = reachable(elements, parents)
    waiting = Counter(parent for heir in nearest_first for parent in parents(heir))
    line = [element for element in elements if not waiting[element]]
    for heir in line:
        for parent in parents(heir):
            waiting[parent] -= 1
            if not waiting[parent]:
                line.append(parent)
    # Elements that specialise each other have no such order.
    return line if len(line) == len(nearest_first) else list(nearest_first)


def performed(element: Element) -> Element | None:
    """The action that a SysML v2 ``perform`` stands for, unless it is rated or has a context of its own."""
    if len(element.generals) != 1 or not isinstance(element, Action):
        return None
    (general,) = element.generals
    if not isinstance(general, Action) or element.definition not in (None, general.definition):
        return None
    if own(element, Assessment) or own(element, Context):
        return None
    owner = element.owner
    # A redefinition refers to what its owner inherits, and is a task of that owner.
    if owner is not None and general.owner in lineage(owner)[1:]:
        return None
    if any(route.startswith("redefined ") for route in element.routes):
        return None
    is_chained = any(route.startswith("generals ") for route in element.routes)
    is_performed = is_chained or element.name in ("", general.name) or isinstance(owner, Block | Part)
    return general if is_performed else None


def effective(element: Element, kind: type[A]) -> A | None:
    """The nearest annotation of that class along the lineage, with unset tags filled from further ones."""
    if element.definition is None and not element.generals:
        return own(element, kind)
    nearest = next((found for holder in lineage(element) if (found := own(holder, kind))), None)
    return None if nearest is None else _merged(element, type(nearest))


def assessments(element: Element) -> list[Assessment]:
    """The assessments that hold for a task.

    The nearest element of the lineage that has any decides which methods apply: a call that is assessed
    with another method than its behaviour's replaces that assessment, and with the same overrides its tags.
    """
    for holder in lineage(element):
        if found := [annotation for annotation in holder.annotations if isinstance(annotation, Assessment)]:
            if element.definition is None and not element.generals:
                return found
            return [_merged(element, type(assessment)) for assessment in found]
    return []


def _merged(element: Element, kind: type[A]) -> A:
    layers = [(h, a) for h in lineage(element) for a in h.annotations if type(a) is kind]
    values: dict[str, Any] = {}
    origins: dict[str, Origin] = {}
    for holder, annotation in layers:
        for name, value in tags(annotation).items():
            if name not in values:
                values[name] = value
                origin = annotation.origin(name)
                inherited = holder is not element and origin.via in ("model", "worksheet")
                origins[name] = Origin(origin.location, "inherited", holder) if inherited else origin
    return kind(location=layers[0][1].location, origins=origins, **values)
