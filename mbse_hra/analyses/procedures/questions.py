"""Lists the branches and loops of a model's activities, without solving any."""

from __future__ import annotations

from typing import Literal, NamedTuple

from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Action, Activity, Chance, Criterion, Element, Flow, Model, Node
from mbse_hra.model.navigation import children, label, walk


class Way(NamedTuple):
    """One of the ways on from a branching."""

    element: Element
    """What takes its Chance: the flow, or the step that an event starts."""
    label: str
    target: str
    """The name of the step that it leads to."""
    is_open: bool


class Branching(NamedTuple):
    activity: Element
    element: Element
    kind: Literal["decision", "optional", "interruption", "exception", "missing_call"]
    """The probabilities of a ``decision``'s ways sum to 1. Any other way has a probability of its own."""
    ways: list[Way]
    is_open: bool


class Loop(NamedTuple):
    activity: Element
    element: Element
    """What takes its Repetition."""
    steps: list[str]
    """The names of the steps that are repeated."""
    is_open: bool


def branches_and_loops(model: Model) -> list[Branching | Loop]:
    """By activity, in flow order. The elements are the model's own."""
    found: list[Branching | Loop] = []
    for activity in (element for element in walk(model) if isinstance(element, Activity | Action)):
        flows = [flow for flow in children(activity, Flow) if flow.sources and flow.targets]
        for node in (node for node in children(activity, Node) if node.kind == "decision"):
            is_asked = bool(own(node, Chance) or own(node, Criterion))
            ways = [
                Way(
                    flow, flow.guard or flow.name, label(flow.targets[0]), not (is_asked or own(flow, Chance))
                )
                for flow in flows
                if flow.sources[0] is node
            ]
            found.append(Branching(activity, node, "decision", ways, any(way.is_open for way in ways)))
    return found
