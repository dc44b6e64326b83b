"""Warns where the conditions of a fork's cases overlap or leave a gap."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mbse_hra.analyses.trees.compiling import overrun
from mbse_hra.analyses.trees.event_trees import Branch
from mbse_hra.analyses.trees.forest import Forest
from mbse_hra.analyses.trees.logic import Gate, Node
from mbse_hra.engines.bdd.budget import BudgetExceeded
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Element, FunctionalEvent
from mbse_hra.model.navigation import label

_WORDING = {
    Rule.BRANCH_OVERLAP: (
        "several branches of '{}' hold at once",
        "make their conditions exclude each other, since an end state counts an overlap only once",
    ),
    Rule.BRANCH_GAP: ("no branch of '{}' holds", "add a branch for the rest, which leads to no sequence"),
}


class _Flaw(NamedTuple):
    rule: Rule
    fork: Element
    initiator: Element
    occurs: Gate


def warn_of_flawed_cases(forest: Forest) -> None:
    """Only what can happen on the way to a fork counts."""
    if not (flaws := list(_possible_flaws(forest))):
        return
    solved, warn = forest.quantification, forest.structure.warning
    try:
        found = solved.exactly([flaw.occurs for flaw in flaws])
    except BudgetExceeded as error:
        needs, remedy = overrun(error, solved.options)
        cause = f"the branches' conditions were not checked for overlaps and gaps, which needs {needs}"
        cause += ", and an end state counts an overlap only once"
        warn(Rule.BUDGET_EXCEEDED, flaws[0].fork, cause, remedy)
        return
    for (rule, fork, initiator, _), probability in zip(flaws, found, strict=True):
        if probability > 0:
            what, remedy = _WORDING[rule]
            cause = (
                f"given '{label(initiator)}', {what.format(label(fork))} with probability {probability:.6g}"
            )
            warn(rule, fork, cause, remedy)


def _possible_flaws(forest: Forest) -> Iterator[_Flaw]:
    for tree in forest.event_trees:
        for fork, branches in tree.branches.items():
            # A sequence leads to all its end states at once.
            is_fork = isinstance(forest.structure.roles[fork], FunctionalEvent)
            if not is_fork or len(branches) < 2 or _needs_no_check(branches):
                continue
            taken = [Gate(f"{fork.id}/taken-{n}", "", "and", b.conditions) for n, b in enumerate(branches)]
            several = Gate(f"{fork.id}/several", "", "vote", taken, at_least=2)
            none = Gate(f"{fork.id}/none", "", "not", [Gate(f"{fork.id}/any", "", "or", taken)])
            for rule, flawed in ((Rule.BRANCH_OVERLAP, several), (Rule.BRANCH_GAP, none)):
                occurs = Gate(f"{flawed.id}/reached", "", "and", [tree.reached[fork], flawed])
                yield _Flaw(rule, fork, tree.initiator, occurs)


def _needs_no_check(branches: Sequence[Branch]) -> bool:
    """Fractions alone, whose sum has been checked, or one condition and its negation."""
    if all(branch.asks is None and branch.fraction is not None for branch in branches):
        return True
    if [len(branch.conditions) for branch in branches] != [1, 1]:
        return False
    first, second = (branch.conditions[0] for branch in branches)
    return _negates(first, second) or _negates(second, first)


def _negates(node: Node, other: Node) -> bool:
    return isinstance(node, Gate) and node.logic == "not" and node.below[0] is other
