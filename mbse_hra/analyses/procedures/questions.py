"""Lists the branches and loops of a model's activities, without solving any."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, NamedTuple

from mbse_hra.analyses.procedures.search import Search
from mbse_hra.analyses.procedures.shaping import shaped_steps
from mbse_hra.analyses.procedures.steps import Edge, Findings, Step
from mbse_hra.analyses.study import Study
from mbse_hra.foundation.diagnostics import Diagnostics, InputError
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Action, Activity, Criterion, Element, Flow, Model, Node
from mbse_hra.model.navigation import label, owners, walk
from mbse_hra.occurrences.expansion import Occurrences

_Kind = Literal["decision", "optional", "interruption", "exception", "missing_call"]
_KINDS: dict[str, _Kind] = {"optional": "optional", "interruption": "interruption", "exception": "exception"}


class Way(NamedTuple):
    """One of the ways on from a branching."""

    element: Element
    """What takes its Chance: the flow, a call whose steps are unknown, or an ``if`` of SysML v2."""
    label: str
    target: str
    """The name of the step that it leads to."""
    is_open: bool


class Branching(NamedTuple):
    activity: Element
    element: Element
    kind: _Kind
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
    try:
        study = Study(Occurrences(model, Diagnostics()))
    except InputError:
        return []
    declared = {element.id: element for element in walk(model)}
    found: dict[tuple[type, Element], Branching | Loop] = {}
    for activity in declared.values():
        if isinstance(activity, Activity | Action) and any(
            isinstance(c, Action | Node) for c in activity.children
        ):
            for each in _listed(study, study.occurrences.occurrence(activity), declared):
                key = each.ways[0].element if isinstance(each, Branching) else each.element
                found.setdefault((type(each), key), each)
    place = {element: at for at, element in enumerate(declared.values())}
    return sorted(found.values(), key=lambda each: place[each.activity])


def _listed(study: Study, activity: Element, declared: Mapping[str, Element]) -> list[Branching | Loop]:
    """Those of what it owns or calls as well."""

    def stated(element: Element) -> Element:
        return declared.get(study.occurrences.declaration(element).id, element)

    def home(element: Element) -> Element:
        found = (owner for owner in owners(stated(element)) if isinstance(owner, Activity | Action))
        return next(found, stated(activity))

    findings = Findings(study, 0.0)
    try:
        root = shaped_steps(study, activity, findings)
    except InputError:
        return []
    found: list[tuple[Step, Branching | Loop]] = []
    for step, branches in findings.decisions.items():
        if ways := [way._replace(element=stated(way.element)) for way in _ways(step, branches, findings)]:
            kind = _KINDS.get(step.purpose, "decision" if len(ways) > 1 else "optional")
            is_open = any(way.is_open for way in ways)
            found.append((step, Branching(home(step.element), stated(step.element), kind, ways, is_open)))
    for step, is_open in findings.unknown_calls:
        if step.kind == "automated":
            way = Way(stated(step.element), "goes wrong", "", is_open)
            found.append((step, Branching(home(step.element), way.element, "missing_call", [way], is_open)))
    for step, holder, steps, is_open in findings.loops:
        names = [label(each.element) for each in steps]
        found.append((step, Loop(home(step.element), stated(holder), names, is_open)))
    scopes = (root, *(step for step in root.inside() if step.kind == "submodel"))
    rank = {step: at for scope in scopes for step, at in Search(scope).rank.items()}
    return [each for _, each in sorted(found, key=lambda pair: rank.get(pair[0], 0))]


def _ways(step: Step, branches: list[Edge], findings: Findings) -> list[Way]:
    flows = [(edge, edge.flow) for edge in branches if edge.flow]
    unstated = [edge for edge in branches if not edge.chance and edge not in findings.decided]
    is_open = step.chosen_by == "shares" and len(unstated) > 1
    is_open = is_open and (step.implied or not own(step.element, Criterion))
    ways = [Way(flow, edge.label, _target(flow), is_open and edge in unstated) for edge, flow in flows]
    if step.element.location and any(flow.location == step.element.location for _, flow in flows):
        # The flows of an `if` or a loop of SysML v2 are not declared, so only the `if` can take a Chance.
        is_if = len(ways) == 2 and not any(loop.place is step for loop in findings.loops)
        return [ways[0]._replace(element=step.element)] if is_if and not step.purpose else []
    return ways if step.purpose or len(ways) > 1 else []


def _target(flow: Flow) -> str:
    return label(flow.targets[0]) if flow.targets else ""
