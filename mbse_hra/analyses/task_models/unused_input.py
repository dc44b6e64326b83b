"""Reports input that would do nothing, because no task model reaches or uses it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mbse_hra.analyses.outcomes import homes
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.task_models.cognition import surroundings
from mbse_hra.analyses.task_models.reading import Interaction
from mbse_hra.analyses.task_models.tree import root_activities
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import (
    Annotation,
    Cognition,
    Element,
    HumanAction,
    Outcome,
    Procedure,
    TaskModel,
)
from mbse_hra.model.navigation import label, owners, qualified_name

_REMEDIES: dict[type[Annotation], str] = {
    Cognition: "move it to the task, a part of the task, its performer or the task model",
    HumanAction: "make the action a part of an activity with TaskActivity",
}


def report_stray_outcomes(study: Study) -> None:
    for element, outcome in study.annotated(Outcome):
        if not study.occurrences.is_type(element) and not any(
            own(home, TaskModel) or own(home, Procedure) for home in homes(element)
        ):
            study.diagnostics.error(
                Rule.WRONG_ELEMENT,
                outcome.location,
                f"the outcome '{label(element)}' belongs to no task model or procedure",
                "move it into the element that has TaskModel, or name that element in activity",
                qualified_name(element),
            )


def report_unreached(study: Study, interactions: Sequence[Interaction]) -> None:
    """``interactions`` are all of the model's task models."""
    study.warn_of_unused(_reached(study, interactions), _REMEDIES, "task model")


def report_idle_options(study: Study, home: Element) -> None:
    at, name, options = home.location, qualified_name(home), study.options
    if options.joint_floor:
        cause = f"--joint-floor is not applied to the errors of '{label(home)}', so its outcomes may be lower"
        study.diagnostics.warning(Rule.FOREIGN_INPUT, at, cause, "compare them with the floor", name)
    if options.case != "nominal":
        cause = f"the HEPs of '{label(home)}' have no bounds, so the {options.case} case keeps them nominal"
        study.diagnostics.note(Rule.MISSING_INPUT, at, cause, "vary its CPC sum with --set", name)


def _reached(study: Study, interactions: Sequence[Interaction]) -> Iterator[Element]:
    for interaction in interactions:
        yield from (node.element for node in interaction.ratings)
        yield from (
            holder for root in interaction.roots for holder in surroundings(study, root, interaction.element)
        )
    # A design variant may choose a task that no task model has here.
    chosen = {root.element for interaction in interactions for root in interaction.roots}
    spare = [root for root in root_activities(study) if root not in chosen]
    for root in spare:
        yield from (root, *owners(root), *root.performers, *study.occurrences.inside(root))
