"""Stand-ins for elements that text can neither annotate nor name, such as a branch of ``if``.

A stand-in is a ``ref action`` whose name is ``mbse-hra: `` and the element's id, from the stand-in's owner on
or in full. It is no element itself: metadata in its body, and names of it, go to what it stands for.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING

from mbse_hra.foundation.diagnostics import Diagnostics, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.edits import is_study_package
from mbse_hra.sysml.graph import Element, Graph
from mbse_hra.sysml.v2.syntax import Node

if TYPE_CHECKING:
    from mbse_hra.sysml.v2.elements import Elements

STAND_IN = "stand-in"
"""The keyword that its node gets."""

STUDY_SUFFIX = " (study)"
"""Ends the name of a study's package where the model has the plain name."""

_PREFIX = "mbse-hra: "


def name_for(element: Element, holder: Element | None) -> str:
    """Raises ``InputError`` if only its place among namesakes tells the element apart."""
    step: Element | None = element
    while step is not None and step is not holder:
        stem, _, number = step.id.rpartition("#")
        ids = {sibling.id for sibling in step.owner.children} if step.owner else set()
        if f"{step.id}#2" in ids or (number.isdigit() and stem in ids):
            cause = f"'{element.id}' has no body for metadata or no name to refer to, and has a namesake"
            raise refusal(Rule.UNSUPPORTED, step.location, cause, "give one of the two a name of its own")
        step = step.owner
    return _PREFIX + (element.id.removeprefix(f"{holder.id}::") if holder else element.id)


def set_aside(files: Iterable[Node]) -> list[Node]:
    """The stand-ins, with their keyword changed so that they become no elements."""
    nodes = (node for file in files if _PREFIX in file.tokens.text for node in file.walk())
    found = [
        n for n in nodes if n.name.startswith(_PREFIX) and n.keyword == "action" and "ref" in n.modifiers
    ]
    for node in found:
        node.keyword = STAND_IN
    return found


def attach(elements: Elements, diagnostics: Diagnostics) -> None:
    """Needs the flows, and ids that are still labels among siblings."""

    @cache
    def labelled(owner: Element | None) -> dict[str, list[Element]]:
        found = defaultdict(list)
        for member in owner.children if owner else elements.roots:
            found[member.id].append(member)
        return found

    def matches(owner: Element | None, segments: Sequence[str]) -> Iterator[Element]:
        # A label may hold `::` itself.
        for cut in range(1, len(segments) + 1):
            for member in labelled(owner).get("::".join(segments[:cut]), ()):
                yield from matches(member, segments[cut:]) if segments[cut:] else [member]

    for node in elements.stand_ins:
        wanted = node.name.removeprefix(_PREFIX)
        found = list(matches(elements.holder(node), wanted.split("::")))
        found = found or list(matches(None, wanted.split("::")))
        if len(found) == 1:
            elements.of[node] = found[0]
            continue
        cause = f"this stands for '{wanted}', which {'has a namesake now' if found else 'is no longer there'}"
        remedy = "remove it, and annotate the model with the study again"
        diagnostics.error(
            Rule.AMBIGUOUS if found else Rule.UNRESOLVED_REFERENCE, node.location, cause, remedy
        )


def restore_study_names(graph: Graph) -> None:
    """Gives a study's package its plain name, and its members the ids that they have beside the model."""
    for package in graph.roots:
        if package.name.endswith(STUDY_SUFFIX) and is_study_package(package):
            package.name = package.name.removesuffix(STUDY_SUFFIX)
            taken = {element.id for element in graph.walk()}
            for element in Graph(package.children).walk():
                element.id = package.name + element.id.removeprefix(package.id)
                while element.id in taken:
                    element.id += STUDY_SUFFIX
                taken.add(element.id)
