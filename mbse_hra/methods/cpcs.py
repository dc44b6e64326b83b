"""CREAM's common performance conditions: from ratings to effects, adjusted and counted (Hollnagel, 1998)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from itertools import filterfalse
from typing import Any, NamedTuple

from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.foundation.tuples import built
from mbse_hra.methods.catalogue import Catalogue
from mbse_hra.methods.estimate import Change, Finding, RatingError, Ratings
from mbse_hra.model.results import Input, Step
from mbse_hra.model.schema import CLASSES, ENUMS

EFFECTS = ("improved", "not_significant", "reduced")
_RATINGS = {
    feature.name: ENUMS[feature.target].literals
    for feature in CLASSES["Context"].features
    if feature.type == "enum" and feature.name != "adjustment"
}
CPCS = tuple(_RATINGS)
LEVELS = {cpc: tuple(r for r in _RATINGS[cpc] if r not in (*EFFECTS, "not_used")) for cpc in CPCS}
"""From the best to the worst."""

Effects = Mapping[str, str]
_get: Callable[[Any, Any], Any] = dict.get


class Conditions(NamedTuple):
    """The effects of the CPCs that are used."""

    ratings: Ratings
    policy: str
    assessed: Effects
    effects: Effects
    """After adjustment."""
    moved: Mapping[str, tuple[Input, ...]]
    """Each CPC that adjustment changed, with the rule that did so."""
    level_inputs: tuple[Input, ...]

    def inputs(self, outcome: Callable[[Effects], object]) -> tuple[Input, ...]:
        """The table values behind ``outcome(effects)``. A rule counts only if the outcome turns on it."""
        found = list(self.level_inputs)
        if "adjustment" not in self.ratings:
            found.append(Input("adjustment", self.policy, "default"))
        if self.moved:
            actual = outcome(self.effects)
            decisive = [
                cpc for cpc in self.moved if outcome({**self.effects, cpc: self.assessed[cpc]}) != actual
            ]
            if not decisive and outcome(self.assessed) != actual:
                decisive = list(self.moved)
            found += [cell for cpc in decisive for cell in self.moved[cpc]]
        return tuple(found)

    def details(self) -> dict[str, object]:
        improved, reduced = counts(self.effects)
        return {
            "improved": improved,
            "reduced": reduced,
            "adjustment": self.policy,
            "effects": dict(self.effects),
            "adjusted": list(self.moved),
        }

    def warnings(self) -> tuple[Finding, ...]:
        if not (unrated := list(filterfalse(self.ratings.__contains__, CPCS))):
            return ()
        cause = f"no context rates {', '.join(unrated)}, so {'they count' if unrated[1:] else 'it counts'}"
        return (Finding(Rule.UNRATED_CPC, "", f"{cause} as not used", "rate each, if only as not_used"),)

    def step(self) -> Step:
        lines = [f"Adjustment: {self.policy}."]
        for cpc, (depends_on, threshold) in self.moved.items():
            effect, others = self.effects[cpc], str(depends_on.value).split()
            agreeing = [other for other in others if self.assessed.get(other) == effect]
            lines.append(
                f"{cpc} moves from {self.assessed[cpc]} to {effect}: {len(agreeing)} of the {len(others)} "
                f"that it depends on are {effect} ({', '.join(agreeing)}), and {threshold.value:g} suffice."
            )
        if self.policy != "none" and not self.moved:
            lines.append("No rule moves a CPC.")
        lines.append("{} improved, {} reduced.".format(*counts(self.effects)))
        rows = [
            (cpc, self.ratings.get(cpc, "(unrated)"), self.assessed.get(cpc), self.effects.get(cpc))
            for cpc in CPCS
        ]
        return Step("Common performance conditions", lines, ("CPC", "rating", "effect", "adjusted"), rows)


def counts(effects: Effects) -> tuple[int, int]:
    """How many are improved, and how many reduced."""
    values = list(effects.values())
    return values.count("improved"), values.count("reduced")


def any_rated(ratings: Ratings) -> bool:
    return not ratings.keys().isdisjoint(CPCS)


def conditions(ratings: Ratings, catalogue: Catalogue, default_policy: str) -> Conditions:
    if not any_rated(ratings):
        remedy = "rate them on the task, or in a Context that it refers to, is inside or is performed by"
        raise RatingError(Finding(Rule.MISSING_INPUT, "", "no CPC is rated", remedy))
    rules, policy = catalogue.prepared(_Rules), ratings.get("adjustment", default_policy)
    given = tuple(map(ratings.get, CPCS))
    assessed, effects, moved = rules.adjusted(policy, *map(_get, rules.effects, given))
    inputs = tuple(filter(None, map(_get, rules.cells, given)))
    return built(Conditions, (ratings, policy, assessed, effects, moved, inputs))


class _Rules:
    """A catalogue's levels and dependencies. The lists have an item for each CPC, by its rating."""

    def __init__(self, catalogue: Catalogue) -> None:
        levels = catalogue.table("cream_cpc_levels").rows
        self.cells = [{each: levels[f"{cpc}.{each}"].input("effect") for each in LEVELS[cpc]} for cpc in CPCS]
        self.effects = [
            {level: str(cell.value) for level, cell in cells.items()} | {effect: effect for effect in EFFECTS}
            for cells in self.cells
        ]
        self._dependencies = [
            (cpc, row.text("depends_on").split(), row.number("threshold"), row)
            for cpc, row in catalogue.table("cream_cpc_dependencies").rows.items()
        ]
        self.adjusted = cache(self._adjusted)

    def _adjusted(
        self, policy: str, *stated: str | None
    ) -> tuple[Effects, Effects, Mapping[str, tuple[Input, ...]]]:
        assessed = {cpc: effect for cpc, effect in zip(CPCS, stated, strict=True) if effect}
        effects, moved = assessed, {}
        for cpc, depends_on, threshold, row in self._dependencies if policy != "none" else ():
            if cpc not in assessed or (policy == "hollnagel" and assessed[cpc] != "not_significant"):
                continue
            count = list(map(assessed.get, depends_on)).count
            pull = "reduced" if count("reduced") >= threshold else "improved"
            if count(pull) >= threshold and pull != assessed[cpc] and pull in _RATINGS[cpc]:
                effects, moved[cpc] = effects | {cpc: pull}, (row.input("depends_on"), row.input("threshold"))
        return assessed, effects, moved


def tried(
    ratings: Ratings, catalogue: Catalogue, default_policy: str
) -> Iterator[tuple[Change, Effects, Effects]]:
    """Each of ``changes``, with the effects that it gives before and after adjustment."""
    rules, policy = catalogue.prepared(_Rules), ratings.get("adjustment", default_policy)
    stated = list(map(_get, rules.effects, map(ratings.get, CPCS)))
    for place, cpc in enumerate(CPCS):
        now = stated[place]
        for change in _better(cpc, ratings.get(cpc, "not_used")):
            stated[place] = _get(rules.effects[place], change.value)
            assessed, effects, _ = rules.adjusted(policy, *stated)
            yield change, assessed, effects
        stated[place] = now


def changes(ratings: Ratings, catalogue: Catalogue) -> Iterable[Change]:
    """Each better rating of each CPC that is used, the smaller steps first."""
    return [change for cpc in CPCS for change in _better(cpc, ratings.get(cpc, "not_used"))]


@cache
def _better(cpc: str, rating: str) -> list[Change]:
    if rating == "not_used":
        return []
    scale = [e for e in EFFECTS if e in _RATINGS[cpc]] if rating in EFFECTS else LEVELS[cpc]
    return [Change(cpc, to, f"{cpc} from {rating} to {to}") for to in reversed(scale[: scale.index(rating)])]
