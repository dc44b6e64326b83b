"""What may still be said of a project in which members with syntax errors were passed over."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

from mbse_hra.analyses.limits import judge
from mbse_hra.analyses.study import Study
from mbse_hra.api.loading import Project
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, InputError
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import own
from mbse_hra.model.inheritance import lineage
from mbse_hra.model.navigation import label, qualified_name, walk
from mbse_hra.model.verdicts import Verdict
from mbse_hra.sysml.graph import UNPARSED

MEND = "mend that text"
# These give no result. Where one of them may have changed, the elements that it applies to have the gap too.
_NO_RESULT = (hra.Context, hra.Human, hra.Waiver, hra.StoredResult, hra.Parameter, hra.IntegerRange)
_MOST_NAMED = 5


class _Unproven(Verdict):
    @property
    def status(self) -> Literal["pass", "fail", "inconclusive"]:
        return "fail" if super().status == "fail" else "inconclusive"


def refuse_affected(project: Project, model: hra.Model | None = None) -> None:
    """Raises ``InputError`` if a result or a limit could depend on what was passed over.

    ``model`` is the project's with more ratings.
    """
    if not project.passed_over:
        return
    errors = Diagnostics()
    # A task model that names no tasks or machines takes those that it finds.
    behaviours = [member for member in project.passed_over if member.may_annotate or member.may_hold_states]
    for element in walk(model or project.model):
        gap = next((gap for gap in element.gaps if gap.startswith(UNPARSED)), "")
        if behaviours and own(element, hra.TaskModel):
            gap = f"{UNPARSED} at {behaviours[0].location} may hold one of its tasks or state machines"
        if gap and any(not isinstance(a, _NO_RESULT) for e in lineage(element) for a in e.annotations):
            cause = f"a result or a limit needs '{label(element)}', but {gap}"
            errors.error(Rule.UNRESOLVED_REFERENCE, element.location, cause, MEND, qualified_name(element))
            if len(errors) == _MOST_NAMED:
                break
    if errors:
        raise InputError([*project.diagnostics, *errors])


def doubts(project: Project, consequence: str = "no limit passes") -> list[Diagnostic]:
    """An error for each member that might have held HRA metadata."""
    cause = f"the text that was passed over here might hold HRA metadata, so {consequence}"
    places = (member.location for member in project.passed_over if member.may_annotate)
    return [Diagnostic("error", Rule.SYNTAX, place, cause, MEND) for place in places]


def refuse_in_doubt(project: Project, consequence: str) -> None:
    """For work that stores something, which must not rest on a guess."""
    if errors := doubts(project, consequence):
        raise InputError([*project.diagnostics, *errors])


def withhold_passes(project: Project, studies: Iterable[Study]) -> list[Diagnostic]:
    """Makes each pass inconclusive if there are ``doubts``, and returns those."""
    found = doubts(project)
    for study in studies if found else ():
        verdicts = study.shared(judge).verdicts
        verdicts[:] = [_Unproven(**vars(verdict)) for verdict in verdicts]
    return found
