"""Gives converted elements back what their language cannot say, from their ``Original`` annotations."""

from __future__ import annotations

import re

from mbse_hra.binding.stereotypes import bind_annotations
from mbse_hra.foundation.diagnostics import Diagnostics, suggest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.sysml.copies import LINKS, copied
from mbse_hra.sysml.graph import Element, Graph, Kind

ORIGINAL = "Original"
_TEXTS = (
    "guard",
    "triggers",
    "effect",
    "exit_effect",
    "type_name",
    "value",
    "multiplicity",
    "is_reference",
    "routes",
    "traits",
)


def restored(elements: list[Element], diagnostics: Diagnostics) -> list[Element]:
    """The elements as they were, owners first. The given ones, which editors work from, do not change.

    What the model says in its own language wins over what the annotation keeps.
    """
    if not any(annotation.name == ORIGINAL for element in elements for annotation in element.annotations):
        return elements
    copies = list(copied(elements).values())
    stubs = {copy: hra.OtherElement(id=copy.id, name=copy.name) for copy in copies}
    unstubbed: dict[hra.Element, Element] = {stub: copy for copy, stub in stubs.items()}
    for element, stub in stubs.items():
        stub.owner = stubs[element.owner] if element.owner else None
    moved = []
    for element in copies:
        if marks := [annotation for annotation in element.annotations if annotation.name == ORIGINAL]:
            others = [annotation for annotation in element.annotations if annotation.name != ORIGINAL]
            element.annotations = marks
            (original,) = bind_annotations(element, stubs, diagnostics)
            assert isinstance(original, hra.Original)
            element.annotations = others
            _restore(element, original, unstubbed, diagnostics)
            if original.owned_by and _move(element, unstubbed[original.owned_by], original, diagnostics):
                moved.append(element)
    if moved:
        last = set(moved)
        for element in copies:
            element.children = [child for child in element.children if child not in last]
        for element in moved:
            assert element.owner is not None
            element.owner.children.append(element)
    return list(Graph([element for element in copies if element.owner is None]).walk())


def _restore(
    element: Element, original: hra.Original, elements: dict[hra.Element, Element], diagnostics: Diagnostics
) -> None:
    if original.kind in tuple(Kind):
        element.kind = Kind(str(original.kind))
    elif original.kind:
        cause = f"'{original.kind}' is no kind of element"
        diagnostics.error(Rule.UNKNOWN_VALUE, original.place("kind"), cause, suggest(original.kind, Kind))
    if original.name and re.fullmatch(f"{re.escape(original.name)} ?[0-9]+", element.name):
        element.name = original.name
    for name in _TEXTS:
        if not getattr(element, name) and getattr(original, name):
            setattr(element, name, getattr(original, name))
    element.gaps = (*element.gaps, *original.gaps)
    if original.definition and element.definition is None:
        element.definition = elements[original.definition]
        # Where a usage became a definition, a generalization stands for its typing.
        element.generals = [general for general in element.generals if general is not element.definition]
    if original.performers and all(_is_within(element, performer) for performer in element.performers):
        # A reader takes the owner for the performer only where nothing else is said.
        element.performers = ()
    for name in LINKS:
        if not getattr(element, name):
            setattr(element, name, [elements[other] for other in getattr(original, name)])


def _move(element: Element, owner: Element, original: hra.Original, diagnostics: Diagnostics) -> bool:
    if _is_within(owner, element):
        cause = "owned_by names this element or one inside it"
        diagnostics.error(Rule.CYCLE, original.place("owned_by"), cause, "remove it")
        return False
    element.owner = owner
    return True


def _is_within(element: Element | None, outer: Element) -> bool:
    while element is not None and element is not outer:
        element = element.owner
    return element is outer
