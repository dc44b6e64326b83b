"""Steps whose probability comes from an analysis that a procedure or a THERP sequence cannot take in."""

from __future__ import annotations

from mbse_hra.analyses.study import Study
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import info, own
from mbse_hra.model.classes import Annotation, Element
from mbse_hra.model.navigation import label, qualified_name


def check_step(study: Study, step: Element) -> bool:
    """Whether it can count as a step. Reports an error if not, and a warning if a value of it is lost."""
    other = next((a for a in step.annotations if _gives_result(study, step, a)), None)
    if other is None:
        return True
    name, kind = label(step), info(other).name
    if own(step, hra.Assessment) or own(step, hra.Chance):
        cause = f"the step '{name}' counts with its own value, so its {kind} plays no part here"
        remedy = "remove one of them"
        study.diagnostics.warning(Rule.DROPPED_INPUT, step.location, cause, remedy, qualified_name(step))
        return True
    cause = f"the step '{name}' has the result of its {kind}, which a procedure or a sequence cannot take in"
    remedy = "move it out, and join the two results by a gate"
    study.diagnostics.error(Rule.UNSUPPORTED, step.location, cause, remedy, qualified_name(step))
    return False


def _gives_result(study: Study, step: Element, annotation: Annotation) -> bool:
    if isinstance(annotation, hra.BasicEvent):
        return annotation.probability is not None or annotation.failure_rate is not None
    if isinstance(annotation, hra.OrGate):
        # One that holds only actions says what they say as steps.
        held = (own(e, hra.TreeStatement) for e in step.children if not isinstance(e, hra.Action))
        links = (link for link in study.relationships if link.kind == "dependency")
        return any(held) or any(study.occurrences.canonical(step) in link.sources for link in links)
    return isinstance(annotation, hra.HazardResponse | hra.TaskModel | hra.Gate)
