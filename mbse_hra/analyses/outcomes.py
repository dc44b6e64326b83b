"""Which procedure or task model each named outcome belongs to."""

from __future__ import annotations

from mbse_hra.analyses.study import Study
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Element, Outcome, Procedure, TaskModel
from mbse_hra.model.navigation import label, owners, qualified_name


def outcomes_of(study: Study, roots: set[Element]) -> dict[Element, list[tuple[Element, Outcome]]]:
    """For each of these procedures or task models, its outcomes that have a condition, in model order."""
    found: dict[Element, list[tuple[Element, Outcome]]] = {root: [] for root in roots}
    for element, outcome in study.annotated(Outcome):
        root = next((home for home in homes(element) if home in roots), None)
        if root and element.is_derived and element in study.occurrences.named:
            callers = (home for home in homes(element) if home in roots and own(home, Procedure))
            root = [root, *callers][-1]
        elif root and element.is_derived:
            # Unless something names it, the outcome of a called procedure is not read in the caller.
            inner = next(
                (home for home in homes(element) if own(home, Procedure) or own(home, TaskModel)), None
            )
            root = root if inner is root else None
        if root is not None and outcome.condition:
            found[root].append((element, outcome))
        elif root is not None:
            cause = f"the outcome '{label(element)}' has no condition"
            remedy = "say when it has happened"
            study.diagnostics.error(
                Rule.MISSING_INPUT, outcome.location, cause, remedy, qualified_name(element)
            )
    return found


def homes(element: Element) -> list[Element]:
    """Where an outcome may belong, nearest first."""
    outcome = own(element, Outcome)
    return [outcome.activity] if outcome and outcome.activity else list(owners(element))
