"""Applies ``--joint-floor``: no combination of human errors in a cut set is less probable than the floor."""

from __future__ import annotations

from collections.abc import Sequence
from math import expm1, fsum, log1p

from mbse_hra.analyses.options import Options
from mbse_hra.analyses.trees.compiling import Compiled, joint_probabilities
from mbse_hra.analyses.trees.expansion import Expansion, Floor
from mbse_hra.analyses.trees.logic import Event, Node, events_under, influences_on
from mbse_hra.engines.bdd.budget import Budget
from mbse_hra.engines.bdd.cut_sets import CutSets
from mbse_hra.foundation.caps import ERROR_COMBINATIONS, JOINT_FLOORS
from mbse_hra.foundation.graphs import bottom_up

_REMEDY = "state the dependences instead"


def joint_floors(targets: Sequence[Node], options: Options, budget: Budget) -> list[Floor]:
    """A common cause for each combination that is below the floor, just probable enough to lift it there."""
    least = options.joint_floor
    if not least:
        return []
    combinations = _combinations(targets, options, budget)
    joint = joint_probabilities(combinations, Expansion(), options, budget)
    low = [(members, p) for members, p in zip(combinations, joint, strict=True) if p < least]
    if len(low) > JOINT_FLOORS.value:
        raise JOINT_FLOORS.exceeded(None, "--joint-floor", _REMEDY)
    floors: list[Floor] = []
    for members, probability in low:
        # The cause of a larger combination lifts those inside it too.
        others = [floor.cause.probability for floor in floors if set(members).issubset(floor.members)]
        if 1 in others:
            continue
        reached = -expm1(fsum(log1p(-p) for p in (probability, *others)))
        if reached < least * (1 - 1e-12):
            key, name = "+".join(e.id for e in members), " and ".join(e.name for e in members)
            cause = Event(f"floor/{key}", f"joint floor of {name}", (least - reached) / (1 - reached))
            floors.append(Floor(cause, members))
    return floors


def _combinations(targets: Sequence[Node], options: Options, budget: Budget) -> list[list[Event]]:
    """The sets of two or more human errors that the targets' cut sets hold, the largest first."""
    found: set[frozenset[Event]] = set()
    targets = [target for target in targets if sum(event.human for event in events_under([target])) > 1]
    for target in targets:
        # No event is fixed: as a constant, one of probability 0 or 1 would take combinations away.
        logic = Compiled([target], None, options, {}, budget)
        humans = {v: e for v, e in zip(logic.diagram.variables, logic.events, strict=True) if e.human}
        parts = CutSets(logic.diagram, budget).combinations(humans, ERROR_COMBINATIONS.value)
        if parts is None:
            raise ERROR_COMBINATIONS.exceeded(None, "--joint-floor", _REMEDY)
        found.update(frozenset(humans[variable] for variable in part) for part in parts if len(part) > 1)
    nodes = sorted(bottom_up(targets, influences_on), key=lambda node: node.name)
    place = {node: number for number, node in enumerate(nodes)}
    ordered = [sorted(members, key=place.__getitem__) for members in found]
    return sorted(ordered, key=lambda members: (-len(members), [place[event] for event in members]))
