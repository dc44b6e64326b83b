"""Reports input that would do nothing, because no procedure reaches or uses it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from mbse_hra.analyses.outcomes import homes
from mbse_hra.analyses.procedure_steps import period_contexts, periods_of, procedures
from mbse_hra.analyses.procedures.description import Description
from mbse_hra.analyses.procedures.steps import Findings
from mbse_hra.analyses.study import Study
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import (
    Annotation,
    Chance,
    Criterion,
    Defect,
    DefectEffect,
    Element,
    Outcome,
    Period,
    Procedure,
    Repetition,
    TaskModel,
    TaskModelStatement,
    Transition,
)
from mbse_hra.model.navigation import label

_ON_A_STEP = "annotate its activity with Procedure; inside an assessed action it has no effect"
_ON_A_LOOP: dict[type[Annotation], str] = {Repetition: "put it on the decision that sends work round again"}
_REMEDIES: dict[type[Annotation], str] = {
    Period: "name it in a Procedure's periods",
    Defect: "declare it in the activity, or name it in a step or in the procedure's error",
    Criterion: _ON_A_STEP,
    DefectEffect: _ON_A_STEP,
    Chance: _ON_A_STEP,
}


def report_strays(study: Study, descriptions: Sequence[Description]) -> None:
    findings, roots = Findings(study), {element for element, _ in procedures(study)}
    # Task models have outcomes too, and then their analysis says which belong nowhere.
    for element, outcome in () if study.has(TaskModelStatement) else study.annotated(Outcome):
        if not any(home in roots or own(home, Procedure) for home in homes(element)):
            cause = f"the outcome '{label(element)}' is part of no procedure"
            remedy = "put it inside one, or name one in its tag 'activity'"
            findings.error(Rule.MISSING_INPUT, element, cause, remedy, outcome.location)
    if len(descriptions) < len(roots):
        return
    transitions = [element for element in study.elements if isinstance(element, Transition)]
    for transition in () if study.has(TaskModel) else transitions:
        if chance := own(transition, Chance):
            cause = "this Chance is on a transition, which only a task model reads"
            findings.warning(
                Rule.FOREIGN_INPUT, transition, cause, "add a part with TaskModel", chance.location
            )
    study.warn_of_unused(
        [*transitions, *(e for found in descriptions for e in _used(found))], _REMEDIES, "procedure"
    )
    stated = [holder for found in descriptions for holder in _counted(found)]
    study.warn_of_unused(stated, _ON_A_LOOP, "loop")


def report_own_strays(study: Study, description: Description) -> None:
    """As ``report_strays``, for what one activity holds and calls."""
    root, occurrences = description.flowchart.root.element, study.occurrences
    inside = (e for e in occurrences.inside(root) if e is not root and not isinstance(e, Transition))
    if held := [kind for element in inside for kind in occurrences.kinds(element) if kind.annotations]:
        on_steps = {kind: remedy for kind, remedy in _REMEDIES.items() if remedy is _ON_A_STEP}
        study.warn_of_unused(_used(description), on_steps, "procedure", held)
        study.warn_of_unused(_counted(description), _ON_A_LOOP, "loop", held)


def report_idle_inputs(study: Study, description: Description) -> None:
    """Warns of what the procedure reaches, but solves without."""
    findings, root, scenarios = Findings(study), description.flowchart.root, description.scenarios
    if study.options.joint_floor and scenarios.estimates:
        cause = f"--joint-floor is not applied across the steps of '{root.name}', so its results may be lower"
        remedy = "compare them with the floor, and state the dependence of each check on its task"
        findings.warning(Rule.FOREIGN_INPUT, root.element, cause, remedy)
    methods = {estimate.method for found in scenarios.estimates.values() for estimate in found}
    rated = next((period.element for period in scenarios.periods if period.cpcs), None)
    if rated and not any(method.startswith("cream") for method in methods) and len(scenarios.runs) == 1:
        cause = f"the periods of '{root.name}' rate CPCs, but none of its steps is assessed by CREAM"
        findings.warning(Rule.FOREIGN_INPUT, rated, cause, "assess steps by CREAM, or remove the ratings")
    for period in filter(None, (period.element for period in scenarios.periods)):
        for holder, context in period_contexts(period)[:1]:
            if context.adjustment:
                cause = f"the adjustment of the period '{label(holder)}' has no effect"
                remedy = "state it in the Context of the procedure or its tasks"
                findings.warning(Rule.FOREIGN_INPUT, holder, cause, remedy, context.place("adjustment"))


def parts_read(description: Description) -> tuple[set[Element], set[Element]]:
    """All that ``report_strays`` takes from it."""
    return set(_used(description)), _counted(description)


def _counted(description: Description) -> set[Element]:
    return {repeat.holder for repeat in description.repeats if repeat.holder} | description.findings.counted


def _used(description: Description) -> Iterable[Element]:
    yield from periods_of(
        description.vocabulary.study, description.flowchart.root.element, description.procedure
    )
    yield from map(description.vocabulary.attribute, description.vocabulary.defects)
    for step in description.flowchart.steps:
        yield from (step.element, *description.vocabulary.study.occurrences.referents(step.element))
        yield from (edge.flow for edge in step.outgoing if edge.flow)
