"""Puts the events of a run into words, with the model's own names."""

from __future__ import annotations

from mbse_hra.analyses.formulas import shown
from mbse_hra.analyses.task_models.compiling import Event
from mbse_hra.analyses.task_models.tree import Deed
from mbse_hra.engines.expressions.tree import Member
from mbse_hra.model.classes import Node, Transition
from mbse_hra.model.navigation import label

_ACTIVITY_ERRORS = {
    ("omission", "Ready"): "is skipped",
    ("omission", "Executing"): "is ended too soon",
    ("delay", "Ready"): "is started late",
    ("delay", "Executing"): "is ended late",
    ("intrusion", "Ready"): "is started when it should not be",
    ("intrusion", "Done"): "is started again after it was done",
    ("restart", "Executing"): "is started over",
}
_LEAF_ERRORS = {
    ("omission", "Ready"): "is left out",
    ("delay", "Ready"): "is delayed",
    ("intrusion", "Ready"): "is done out of turn",
    ("intrusion", "Done"): "is done again",
}


def error_text(event: Event) -> str:
    assert event.node is not None
    name, deed = event.node.name, event.deed
    if deed and event.move == "wrong_action":
        return f"{_deed(deed)} is done in place of {name}"
    if deed and event.move in ("wrong_value", "wrong_target"):
        return f"{name} is done with the {event.move.replace('_', ' ')}, as {_deed(deed)}"
    phrases = _ACTIVITY_ERRORS if event.node.kind == "activity" else _LEAF_ERRORS
    return f"{name} {phrases[event.move, event.source]}"


def step_text(event: Event) -> str:
    """Empty for a step that is right and that nobody would see, such as the start of an activity."""
    said = []
    if event.function:
        said.append(f"{error_text(event)} ({event.function} error)")
    elif event.node and event.deed:
        said.append(event.node.name)
    elif event.node and event.source == event.target:
        said.append(f"{event.node.name} is repeated")
    elif event.node and (event.source, event.target) == ("Ready", "Done"):
        said.append(f"{event.node.name} is passed over, as its completion condition holds")
    if reactions := [_reaction(transition) for transition in event.taken if not _is_start(transition)]:
        said.append(f"the system goes {' and '.join(reactions)}")
    elif event.deed and event.deed.signal:
        said.append("the system ignores it")
    return "; ".join(said)


def _deed(deed: Deed) -> str:
    if deed.value is None:
        return deed.signal
    value = (
        deed.value.type.literals[deed.value.index] if isinstance(deed.value, Member) else shown(deed.value)
    )
    return f"{deed.signal} with {deed.variable} := {value}" if deed.signal else f"{deed.variable} := {value}"


def _is_start(transition: Transition) -> bool:
    source = transition.sources[0]
    return isinstance(source, Node) and source.kind == "initial"


def _reaction(transition: Transition) -> str:
    target = transition.targets[0]
    return (
        "to its final state" if isinstance(target, Node) and target.kind == "final" else f"to {label(target)}"
    )
