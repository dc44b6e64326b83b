"""What a tree says beyond its probability: cut sets, importance, and the part that people play."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from mbse_hra.analyses.trees.compiling import Compiled, enough_alone, joint_probabilities, overrun
from mbse_hra.analyses.trees.logic import Event, Gate, Node, gate_inputs, influences_on
from mbse_hra.analyses.trees.quantification import Quantification
from mbse_hra.engines.bdd.budget import Budget, BudgetExceeded
from mbse_hra.engines.bdd.cut_sets import CutSets
from mbse_hra.engines.bdd.importance import Influence, influences
from mbse_hra.foundation.graphs import bottom_up
from mbse_hra.model.results import LazyDetails

T = TypeVar("T")
Json = dict[str, Any]

_MOST_CANDIDATES = 5_000
_MOST_PAIRS = 200
_ROUNDING = 1e-13


class Findings:
    """Of one target. What is past the budget is None, and ``incomplete`` then says why."""

    def __init__(self, quantification: Quantification, target: Node) -> None:
        self.target = target
        self.probability = quantification.probabilities[target]
        self._all, self._options = quantification, quantification.options
        self._expansion = quantification.expansion
        self._overruns: dict[str, str] = {}
        self._budget: Budget
        """Of the attempt that is under way."""

    def details(self, drawn: bool = True, **given: object) -> Mapping[str, object]:
        """The layout of docs/trees.md, after ``given``. Without ``drawn`` it leaves out the nodes."""
        later: dict[str, Callable[[], object]] = {
            "cut_sets": lambda: self.cut_sets,
            "importance": lambda: self.importance,
            "human_share": lambda: self.human_share,
            "single_human_errors": lambda: self.single_human_errors,
            "unstated_dependence": lambda: self.unstated_dependence,
            "incomplete": lambda: self.incomplete(drawn),
        }
        return LazyDetails(given, {"nodes": lambda: self.nodes, **later} if drawn else later)

    def incomplete(self, drawn: bool) -> list[str]:
        _ = self.cut_sets, self.importance, self.human_share, self.unstated_dependence
        _ = drawn and self.nodes
        return sorted(self._overruns.values())

    @cached_property
    def events(self) -> list[Event]:
        """Those of the tree, and those that they depend on."""
        return [node for node in bottom_up([self.target], influences_on) if isinstance(node, Event)]

    @cached_property
    def nodes(self) -> list[Json]:
        known, nodes = self._all.every_probability, bottom_up([self.target], gate_inputs)
        if isinstance(known, BudgetExceeded):
            self._note("the probabilities of the inner gates", known)
            own: dict[Node, float] = {
                e: e.probability for e in self.events if not self._expansion.is_dependent(e)
            }
            known = {**own, **self._all.exact_probabilities}
        elif self._all.compiled.shortfall and not self._all.truncated.isdisjoint(nodes[:-1]):
            self._note("the probabilities of the inner gates", BudgetExceeded(self._all.compiled.shortfall))
        return [_node(node, known.get(node)) for node in reversed(nodes)]

    @cached_property
    def cut_sets(self) -> Json | None:
        return self._attempt("the minimal cut sets", self._list_cut_sets)

    @cached_property
    def importance(self) -> list[Json] | None:
        return self._attempt("the importance measures", self._rank_events)

    @cached_property
    def human_share(self) -> float | None:
        """The part of the probability that would go if no human error could occur."""
        if not self.probability:
            return None
        if not any(event.human for event in self.events):
            return 0.0
        return self._attempt("the share of human error", self._share_of_humans)

    @cached_property
    def single_human_errors(self) -> list[str]:
        humans = [event for event in self.events if event.human]
        return sorted(event.id for event in enough_alone(self.target, humans)) if humans else []

    @cached_property
    def unstated_dependence(self) -> Json | None:
        if sum(event.human for event in self.events) < 2:
            return {"count": 0, "pairs": []}
        return self._attempt("the cut sets with several human errors", self._find_pairs)

    def _attempt(self, what: str, work: Callable[[], T]) -> T | None:
        try:
            with self._all.allowance.spend() as self._budget:
                if self.target in self._all.truncated:
                    self._all.check_not_truncated()
                self._budget.check_time()
                return work()
        except BudgetExceeded as error:
            self._note(what, error)
            return None

    def _note(self, what: str, error: BudgetExceeded) -> None:
        needs, remedy = overrun(error, self._options)
        self._overruns[what] = f"{what} are left out, because they need {needs}; {remedy}"

    @cached_property
    def _exact(self) -> Compiled:
        whole = self._all.unfolded or self._all.compiled
        if self._all.targets == [self.target] and not whole.shortfall:
            return whole
        return Compiled([self.target], self._expansion, self._options, whole.fixed, self._budget)

    @cached_property
    def _logic(self) -> Compiled:
        exact = self._exact
        if certain := sum(event in exact.fixed for event in self.events):
            self._overruns["certain"] = (
                f"the cut sets take the events of probability 0 or 1 ({certain:,}) as house events, "
                "because the diagram is too large with them"
            )
        if not exact.switches:
            return exact
        return Compiled([self.target], None, self._options, exact.fixed, self._budget)

    @cached_property
    def _outcome(self) -> CutSets | str:
        try:
            return CutSets(self._logic.diagram, self._budget)
        except BudgetExceeded as error:
            return error.resource

    @property
    def _sets(self) -> CutSets:
        if isinstance(self._outcome, str):
            raise BudgetExceeded(self._outcome)
        return self._outcome

    @cached_property
    def _event_of(self) -> dict[int, Event]:
        return dict(zip(self._logic.diagram.variables, self._logic.events, strict=True))

    def _entries(self, sets: Sequence[Sequence[int]]) -> list[Json]:
        members = [sorted((self._event_of[v] for v in found), key=lambda e: (e.name, e.id)) for found in sets]
        joint = joint_probabilities(members, self._expansion, self._options, self._budget)
        return [
            {
                "events": [event.id for event in events],
                "names": [event.name for event in events],
                "probability": probability,
                "human_errors": sum(event.human for event in events),
            }
            for events, probability in zip(members, joint, strict=True)
        ]

    def _list_cut_sets(self) -> Json:
        wanted, count = self._options.cut_sets, self._sets.count()
        ceilings = {v: self._expansion.ceiling(event) for v, event in self._event_of.items()}
        search = self._sets.most_probable(np.array(list(ceilings.values()), float), self._budget)
        listed: list[Json] = []
        seen, settled = 0, not wanted
        # Dependence can lift a cut set above others, so search on until no ceiling is high enough for that.
        while not settled and seen < wanted + _MOST_CANDIDATES:
            batch = list(islice(search, max(wanted, seen)))
            seen += len(batch)
            listed = sorted(listed + self._entries(batch), key=lambda c: (-c["probability"], c["names"]))[
                :wanted
            ]
            settled = seen == count or not self._exact.switches
            settled = settled or math.prod(ceilings[v] for v in batch[-1]) <= listed[-1]["probability"] * (
                1 + 1e-12
            )
        if not settled:
            self._overruns["order"] = f"the listed cut sets are the most probable of only {seen:,} candidates"
        if count > 1e308:
            self._overruns["count"] = (
                f"there are about 1e{math.log10(count):.0f} cut sets, too many for a number"
            )
        return {"count": count if count <= 1e308 else None, "listed": listed}

    def _rank_events(self) -> list[Json]:
        exact, top = self._exact, self.probability
        found = influences(exact.diagram, exact.given)
        rows = []
        for event in self.events:
            # An event that a house event cuts off, or a link of zero strength, is in no diagram.
            own = found.get(exact.variables.get(event, 0), Influence(top, top, 0.0))
            if event in exact.fixed:
                own = self._influence_of_certain(event)
            slope, if_false = own.slope, own.if_false
            removed = slope * event.probability if event.probability else 0.0
            if switch := found.get(exact.switches.get(event, 0)):
                removed, if_false = switch.slope, switch.if_false
                slope = own.slope * (1 - event.probability) + removed
            rows.append(
                {
                    "id": event.id,
                    "name": event.name,
                    "human": event.human,
                    "probability": event.probability,
                    "birnbaum": None if math.isnan(slope) else slope,
                    "fussell_vesely": _ratio(removed, top),
                    "raw": _ratio(own.if_true, top),
                    "rrw": _ratio(top, if_false),
                }
            )
        return sorted(rows, key=lambda row: (-float(f"{row['fussell_vesely'] or 0:.12g}"), row["name"]))

    def _influence_of_certain(self, event: Event) -> Influence:
        """What is past the budget is not a number."""
        top = self.probability
        try:
            other = self._all.if_reversed(event, self.target)
        except BudgetExceeded as error:
            self._note("some importance measures of events of probability 0 or 1", error)
            other = math.nan
        if math.isclose(other, top, rel_tol=_ROUNDING):
            other = top
        if_true, if_false = (top, other) if event.probability else (other, top)
        return Influence(if_true, if_false, if_true - if_false)

    def _share_of_humans(self) -> float:
        exact = self._exact
        if any(event.human and exact.fixed.get(event) for event in self.events):
            without = exact.supposing({event: False for event in self.events if event.human}, self._budget)
            return 1 - without.get(self.target, self.probability) / self.probability
        barred = {exact.switches.get(e) or exact.variables.get(e) for e in self.events if e.human}
        given = np.where([variable in barred for variable in exact.diagram.variables], 0.0, exact.given)
        return 1 - float(exact.diagram.probabilities(given)[0] / exact.probabilities()[0])

    def _find_pairs(self) -> Json:
        humans = [variable for variable, event in self._event_of.items() if event.human]
        humans.sort(key=lambda v: (-self._event_of[v].probability, self._event_of[v].name))
        families = _families(self.events)
        related = dict.fromkeys(families.values(), 0)
        for place, variable in enumerate(humans):
            related[families[self._event_of[variable]]] |= 1 << place
        clock = self._budget
        count, pairs = 0, list[tuple[int, int]]()
        for place, bits in enumerate(self._sets.companions(humans, clock)):
            later = (bits & ~related[families[self._event_of[humans[place]]]]) >> place
            count += later.bit_count()
            while later and len(pairs) < _MOST_PAIRS:
                pairs.append((humans[place], humans[place + (later & -later).bit_length() - 1]))
                later &= later - 1
        examples = [next(self._sets.most_probable(self._logic.given, clock, pair)) for pair in pairs]
        listed = [
            {
                "events": [self._event_of[v].id for v in pair],
                "names": [self._event_of[v].name for v in pair],
                "cut_set": entry,
            }
            for pair, entry in zip(pairs, self._entries(examples), strict=True)
        ]
        return {"count": count, "pairs": listed}


def _families(events: Sequence[Event]) -> dict[Event, Event]:
    """For each event, the first of those that stated links, of any strength, join it to."""
    neighbours: dict[Event, list[Event]] = {event: [] for event in events}
    for event in events:
        for link in event.links:
            neighbours[event].append(link.on)
            neighbours[link.on].append(event)
    found: dict[Event, Event] = {}
    for event in events:
        if event not in found:
            found.update(dict.fromkeys(bottom_up([event], neighbours.__getitem__), event))
    return found


def _ratio(above: float, below: float) -> float | None:
    """None where it is infinite or undefined, which JSON cannot say."""
    return above / below if below and math.isfinite(above / below) else None


def _node(node: Node, probability: float | None) -> Json:
    found: Json = {"id": node.id, "name": node.name}
    if isinstance(node, Gate):
        found |= {
            "type": node.logic,
            "probability": probability,
            "inputs": [other.id for other in node.below],
        }
        return found | ({"at_least": node.at_least} if node.logic == "vote" else {})
    found |= {"type": "event", "probability": probability, "human": node.human}
    links = [{"on": link.on.id, "coupling": link.coupling} for link in node.links]
    return found | ({"depends_on": links} if links else {})
