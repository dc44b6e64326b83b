"""Common-cause groups: each member becomes an OR of the causes that fail it, alone or with others."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from math import comb, fsum, prod

from mbse_hra.analyses.trees.logic import Event, Gate, Quantiles
from mbse_hra.foundation.caps import COMMON_CAUSES
from mbse_hra.foundation.diagnostics import refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import CommonCauseGroup, Element
from mbse_hra.model.navigation import label
from mbse_hra.model.results import tag_inputs

_SUM_TOLERANCE = 1e-4


def expand_group(group: Element, stated: CommonCauseGroup, members: Sequence[Event]) -> list[Gate]:
    """A gate in place of each member. Raises ``InputError``."""
    name, first, size = label(group), members[0], len(members)
    for other in members:
        if other.probability != first.probability or _spread(other) != _spread(first):
            cause = f"'{first.name}' and '{other.name}' of the common-cause group '{name}' differ in value"
            raise refusal(Rule.CONFLICTING_INPUTS, stated.location, cause, "give all members the same")
    shares = _shares(stated, size, name)
    if size + sum(comb(size, count) for count in shares if count > 1) > max(COMMON_CAUSES.value, size + 1):
        raise COMMON_CAUSES.exceeded(stated.location, f"'{name}'", "give fewer factors or the beta factor")
    inputs = tag_inputs(group, stated)
    causes: list[list[Event]] = [[] for _ in members]
    for count, share in shares.items():
        for places in combinations(range(size), count):
            one = members[places[0]]
            if count == 1:
                key, title = f"{one.id}/independent", f"{one.name} alone"
            elif count == size:
                key, title = f"{group.id}/all", f"{name}: all"
            else:
                key = f"{group.id}/{'+'.join(str(place + 1) for place in places)}"
                title = f"{name}: {' + '.join(sorted(members[place].name for place in places))}"
            part = share / comb(size - 1, count - 1)
            event = Event(key, title, part * first.probability, one.human, draw=first.draw)
            event.inputs = [*inputs, *one.inputs]
            event.quantiles = first.quantiles and _scaled(first.quantiles, part)
            event.cases = first.cases and (part * first.cases[0], part * first.cases[1])
            for place in places:
                causes[place].append(event)
    return [Gate(member.id, member.name, "or", found) for member, found in zip(members, causes, strict=True)]


def _shares(stated: CommonCauseGroup, size: int, name: str) -> dict[int, float]:
    """By the number of members that fail together: the share of one member's failures."""
    model, factors = stated.model or "beta_factor", stated.factors
    needed, foreign = ("beta", "factors") if model == "beta_factor" else ("factors", "beta")
    if getattr(stated, foreign) not in (None, ()):
        cause = f"'{name}' has {foreign}, but its model is {model}"
        raise refusal(Rule.FOREIGN_INPUT, stated.place(foreign), cause, f"give {needed}, or set model")
    if stated.beta is not None:
        return {1: 1 - stated.beta, size: stated.beta}
    if not factors:
        raise refusal(Rule.MISSING_INPUT, stated.location, f"'{name}' has no {needed}", f"give {needed}")
    at = stated.place("factors")
    if len(factors) > (most := size - (model == "mgl")):
        cause = f"'{name}' has {len(factors)} factors for {size} members"
        raise refusal(Rule.INVALID_VALUE, at, cause, f"give at most {most} for {model}")
    if model == "mgl":
        return {k: prod(factors[: k - 1]) * (1 - beyond) for k, beyond in enumerate((*factors, 0.0), 1)}
    if model == "phi_factor" and abs(fsum(factors) - 1) > _SUM_TOLERANCE:
        cause = f"the factors of '{name}' sum to {fsum(factors):.6g}"
        raise refusal(Rule.SHARES_SUM, at, cause, "make them sum to 1")
    if model == "phi_factor":
        # Open-PSA's phi factor is the share of each single combination.
        return {k: phi * comb(size - 1, k - 1) for k, phi in enumerate(factors, 1)}
    if not (weight := fsum(k * alpha for k, alpha in enumerate(factors, 1))):
        raise refusal(Rule.SHARES_SUM, at, f"the factors of '{name}' are all 0", "make them sum to 1")
    return {k: k * alpha / weight for k, alpha in enumerate(factors, 1)}


def _spread(event: Event) -> set[tuple[str, object]]:
    tags = ("error_factor", "is_mean", "standard_deviation")
    return {(item.name, item.value) for item in event.inputs if item.name in tags}


def _scaled(quantiles: Quantiles, part: float) -> Quantiles:
    return lambda u: part * quantiles(u)
