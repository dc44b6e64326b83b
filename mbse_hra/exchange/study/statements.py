"""What a side file and the sheets of a workbook both become."""

from __future__ import annotations

from dataclasses import dataclass, field

from mbse_hra.sysml.graph import Annotation, Element

DEFAULT_PACKAGE = "Study"
"""Holds a study's own elements where it names no package."""


@dataclass(eq=False)
class Statements:
    """Refers to the model's elements, and never changes them."""

    roots: list[Element] = field(default_factory=list)
    """Packages of the study's own elements: gates, events, links, contexts, requirements and parameters.
    An id is the qualified name, and a link's id is made of its ends."""
    about: list[tuple[Element, Annotation]] = field(default_factory=list)
    """Annotations of elements that the study does not own. A tag replaces that of the model's annotation, a
    tag with no values clears it, and ``Withdrawn`` takes whole annotations away."""
