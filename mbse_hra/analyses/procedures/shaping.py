"""Turns an activity as it is drawn into steps that tokens can be played on, and records each reading."""

from __future__ import annotations

from collections.abc import Iterable
from copy import copy

from mbse_hra.analyses.automation import is_automated
from mbse_hra.analyses.procedures.branches import ask, settle
from mbse_hra.analyses.procedures.entanglement import warn_of_entangled
from mbse_hra.analyses.procedures.interruptions import add_choices, add_gates
from mbse_hra.analyses.procedures.legibility import Legibility
from mbse_hra.analyses.procedures.reading import read_steps
from mbse_hra.analyses.procedures.rounds import Rounds
from mbse_hra.analyses.procedures.steps import ACTIONS, DECISIONS, ENDS, Findings, Step
from mbse_hra.analyses.study import Study
from mbse_hra.foundation.graphs import reachable, strong_components
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Chance, Element, Flow, Node
from mbse_hra.model.navigation import label


def shaped_steps(study: Study, procedure: Element, findings: Findings) -> Step:
    """The procedure as a sub-model. Raises ``InputError`` past a cap."""
    root = read_steps(study, procedure, findings)
    legibility, steps = Legibility(study, root, findings), list(root.inside())
    for step in steps:
        step.drawn = list(map(copy, step.outgoing))
        if step.kind in ("automated", "decision") and not step.implied:
            _rate(study, step, legibility, findings)
    for scope in (root, *(step for step in steps if step.kind == "submodel")):
        regions = add_choices(scope, _add_starts(scope, findings), findings)
        warn_of_entangled(scope, regions, findings)
        for step in _from(scope.starts):
            if step.kind in DECISIONS:
                settle(step, legibility, findings)
                findings.decisions[step] = step.branches
        Rounds(scope, findings)
        for step in _from(scope.starts):
            if step.kind in DECISIONS:
                ask(step, findings)
        add_gates(scope, regions)
        _note_dead_ends(scope, findings)
    return root


def _rate(study: Study, step: Step, legibility: Legibility, findings: Findings) -> None:
    element = step.element
    around = (holder for outer in (step, *step.owners()) for holder in (outer.element, *outer.inside_of))
    step.is_automated = is_automated(study, element, list(around)[1:])
    if step.is_automated or step.kind != "automated" or own(element, Chance) or not findings.is_screening:
        return
    is_assignment = bool(step.unread) and not element.name and all(":=" in each.text for each in step.unread)
    held = element.children
    if held and not (element.name or element.annotations) and all(map(_is_control, held)):
        text = "A block that holds only `terminate` or other control nodes ends itself, and cannot go wrong."
        findings.reading(element, "bookkeeping", text)
    elif not element.annotations and (
        is_assignment or (step.effect and not step.unread and legibility.assigns(step))
    ):
        findings.reading(element, "bookkeeping", f"'{label(element)}' only assigns, so it cannot go wrong.")
    else:
        step.assumed, step.is_rated = findings.screening_hep, False
        findings.assumption(element, "screening_hep", f"'{label(element)}' takes the screening HEP.")


def _is_control(element: Element) -> bool:
    return isinstance(element, Flow) or (isinstance(element, Node) and element.kind in ("initial", "final"))


def _from(starts: Iterable[Step]) -> dict[Step, None]:
    return reachable(starts, lambda step: (edge.target for edge in step.outgoing))


def _add_starts(scope: Step, findings: Findings) -> dict[Step, None]:
    """Gives the steps that the drawn start leads to. Any other work starts with the activity, too."""
    steps = scope.steps
    drawn = any(step.kind == "initial" and step.outgoing for step in steps)
    sources = [step for step in steps if not step.incoming and (step.outgoing or step.kind in ACTIONS)]
    usual = [s for s in sources if not drawn or s.kind in ("initial", "object_node")]
    scope.starts = starts = list(usual)
    reached = _from(usual)
    if left := {step: [e.target for e in step.outgoing] for step in steps if step not in reached}:
        # Leaving out a step that can go wrong would make the result too low.
        wanted = reachable(
            (step for step in left if _matters(step)), lambda step: (e.source for e in step.incoming)
        )
        group = strong_components({step: [to for to in left[step] if to in left] for step in left})
        fed = {group[to] for step in left for to in left[step] if to in left and group[to] is not group[step]}
        for step in sorted(left, key=lambda step: (step.kind not in ("merge", *ACTIONS), -_lead(step))):
            if step in wanted and group[step] not in fed:
                fed.add(group[step])
                starts.append(step)
                if not _interrupts(step):
                    cause = f"no path leads to '{step.name}' from the start of '{scope.name}'"
                    how, remedy = "starts with the activity, once", "draw a flow to it if it should not"
                    findings.slip(Rule.UNREACHABLE_STEP, step.element, "no_way_in", cause, how, remedy)
        for edge in (edge for step in left for edge in step.outgoing if edge.target in reached):
            # An event that a step waits for does not start that step on a path that passes it by.
            edge.is_weak = edge.target.kind in (*ACTIONS, *DECISIONS) and not _is_by_events(edge.source, left)
    return _from(step for step in usual if not _interrupts(step))


def _lead(step: Step) -> int:
    """How many actions run from a branch to the next. A cycle with no way in starts before the most."""
    if not any(edge.is_branch for edge in step.incoming):
        return 0
    ahead = reachable([step], lambda each: (edge.target for edge in each.outgoing if not edge.is_branch))
    return sum(each.kind in ACTIONS for each in ahead)


def _is_by_events(step: Step, left: dict[Step, list[Step]]) -> bool:
    """Whether an interruption leads to it."""
    return any(
        map(_interrupts, reachable([step], lambda s: (e.source for e in s.incoming if e.source in left)))
    )


def _interrupts(step: Step) -> bool:
    return any(edge.interrupts for edge in step.outgoing)


def _matters(step: Step) -> bool:
    if step.implied or step.kind not in (*ACTIONS, *DECISIONS):
        return False
    is_idle = step.kind in ("automated", "decision") and not step.element.annotations
    return not is_idle or step.assumed is not None or _interrupts(step)


def _note_dead_ends(scope: Step, findings: Findings) -> None:
    has_end = any(step.kind in ENDS and not step.implied for step in scope.steps)
    for step in scope.steps:
        is_step = step.kind in DECISIONS or (has_end and step.kind in ACTIONS)
        is_handler = any(e.is_handler for e in step.incoming)
        if is_step and not (step.drawn or step.implied or is_handler):
            findings.reading(
                step.element, "no_way_on", f"'{step.name}' leads nowhere, so its path ends there."
            )
