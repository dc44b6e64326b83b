"""What a step or a flow is beyond its kind. The readers note it in an element's ``traits``, for procedures.

A trait is one of these words, alone or as ``word=value``.
"""

from __future__ import annotations

from collections.abc import Iterable

LOOP = "loop"
"""A step that runs again and again. The value is the number of rounds, or else their range as written."""
CONDITIONAL = "conditional"
SEQUENCE = "sequence"
REGION = "region"
"""The value names an interruptible region that the step is in."""
INTERRUPTS = "interrupts"
"""The value names the region that the flow interrupts."""
EVENT = "event"
"""An interrupting flow that leaves a step which waits for an event."""
HANDLER = "handler"
"""A flow from a step to the handler of its exceptions."""
PROBABILITY = "probability"
"""The value is that of SysML's Probability on the flow, as written."""
COMPARED = "compared"
"""A flow whose guard is a value that the decision's input is compared with."""
SPECIFIED = "specified"
"""A join with a join specification."""

ONLY_IN_PROCEDURES = {
    LOOP: "it is a loop",
    CONDITIONAL: "it is a conditional node",
    SEQUENCE: "it is a sequence node",
    INTERRUPTS: "it interrupts a region",
    HANDLER: "it is an exception handler",
    PROBABILITY: "it has a SysML Probability",
    COMPARED: "its guard is compared with its decision's input",
    SPECIFIED: "it has a join specification",
}
"""Those that no other analysis may pass over, each as a clause."""


def values(traits: Iterable[str], word: str) -> list[str]:
    """One for each trait with that word; it is empty if the trait has none."""
    return [value for name, _, value in (trait.partition("=") for trait in traits) if name == word]
