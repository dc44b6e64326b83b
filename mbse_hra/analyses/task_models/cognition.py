"""The probability that each cognitive function fails at each node of a task."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from mbse_hra.analyses.study import Study
from mbse_hra.analyses.task_models.tree import TaskNode
from mbse_hra.analyses.tasks.tasks import Tasks
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.cream import bedford_hep
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Cognition, Context, Element
from mbse_hra.model.navigation import label, owners, qualified_name
from mbse_hra.model.results import Input, tag_input

FUNCTIONS = {
    "activity": ("planning", "interpretation"),
    "action": ("execution",),
    "assignment": ("observation",),
}
"""The functions that act on each kind of node. Where several fail, the first counts."""


class Rating(NamedTuple):
    cpc_sum: int | None
    """None where nothing is rated, so that the nominal probabilities hold."""
    heps: dict[str, float]


class _Setting(NamedTuple):
    cpc_sum: int | None = None
    switched_off: frozenset[str] = frozenset()


def rate(
    study: Study, home: Element, roots: Sequence[TaskNode]
) -> tuple[dict[TaskNode, Rating], list[Input]]:
    """Each node's rating, and the inputs behind them all. What is wrong is reported."""
    tasks = study.shared(Tasks)
    inputs: list[Input] = []
    settings: dict[TaskNode, _Setting] = {}
    ratings = {}
    for root in roots:
        outer = _Setting()
        for holder in reversed(surroundings(study, root, home)):
            outer = _within(study, outer, holder, inputs)
        for node in root.walk():
            setting = _within(study, settings[node.parent] if node.parent else outer, node.element, inputs)
            settings[node], heps = setting, {}
            for function in FUNCTIONS[node.kind]:
                heps[function] = 0.0
                if function not in setting.switched_off:
                    heps[function], used = bedford_hep(tasks.catalogue, function, setting.cpc_sum)
                    inputs += used
            ratings[node] = Rating(setting.cpc_sum, heps)
    unrated = [
        node for node, rating in ratings.items() if rating.cpc_sum is None and any(rating.heps.values())
    ]
    if unrated:
        study.diagnostics.warning(
            Rule.UNRATED_CPC,
            unrated[0].element.location,
            f"no CPC sum or context holds for '{unrated[0].name}', so nominal probabilities are used",
            f"annotate it, its performer or '{label(home)}' with Cognition or Context",
            qualified_name(unrated[0].element),
        )
    inputs = list(dict.fromkeys(inputs))
    tasks.warn_unconfirmed(home, inputs)
    return ratings, inputs


def surroundings(study: Study, root: TaskNode, home: Element) -> list[Element]:
    """Nearest first: the person, what else holds only the task, then the task model and what holds that."""
    shared = [home, *owners(home)]
    written = study.occurrences.spaces(root.element)[1:] if root.element.is_derived else ()
    around = (root.person, *owners(root.element), *written)
    return list(dict.fromkeys((*(holder for holder in around if holder and holder not in shared), *shared)))


def _within(study: Study, outer: _Setting, element: Element, inputs: list[Input]) -> _Setting:
    total, off = outer
    stated, context = own(element, Cognition), own(element, Context)
    if context and (rated := study.shared(Tasks).cpc_sum(element)) and rated[0] is not None:
        total = rated[0]
        inputs += rated[1]
        if stated and stated.cpc_sum is not None:
            cause = f"'{label(element)}' has both a CPC sum and a rated context"
            at, name = stated.place("cpc_sum"), qualified_name(element)
            study.diagnostics.error(Rule.CONFLICTING_INPUTS, at, cause, "keep one of them", name)
    if stated and stated.cpc_sum is not None:
        total = stated.cpc_sum
        inputs.append(tag_input(element, stated, "cpc_sum"))
    if stated and stated.switched_off:
        off |= frozenset(stated.switched_off)
        inputs.append(tag_input(element, stated, "switched_off"))
    return _Setting(total, off)
