"""Quantifies gates and events: exact probabilities at once, everything else when it is asked for."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property

import numpy as np

from mbse_hra.analyses.options import Options
from mbse_hra.analyses.trees.compiling import Allowance, Compiled, overrun, trial
from mbse_hra.analyses.trees.expansion import Expansion
from mbse_hra.analyses.trees.floors import joint_floors
from mbse_hra.analyses.trees.logic import Event, Node, gate_inputs
from mbse_hra.analyses.uncertainty import uncertainty_detail
from mbse_hra.engines.bdd.budget import Budget, BudgetExceeded
from mbse_hra.engines.sampling import Numbers, latin_hypercube
from mbse_hra.foundation.caps import SAMPLED_VALUES
from mbse_hra.foundation.diagnostics import Location, refusal
from mbse_hra.foundation.graphs import bottom_up
from mbse_hra.foundation.progress import Progress, silent
from mbse_hra.foundation.rule_ids import Rule

DEFAULT_SAMPLES = 10_000
_NUMBERS_AT_ONCE = 1 << 22
_TRIAL_GROWTH = 32
_SAMPLING_SHARE = 1 / 4


class Quantification:
    """The exact probability of each target; or, past the budget, an upper bound and an interval.

    Under ``--solver exact`` it raises ``InputError`` instead.

    ``--joint-floor`` looks at the cut sets of ``tops``, which by default are all the targets. ``what`` and
    ``at`` name the work in messages.
    """

    def __init__(
        self,
        targets: Sequence[Node],
        options: Options,
        what: str = "the tree",
        at: Location | None = None,
        tops: Sequence[Node] | None = None,
    ) -> None:
        self.targets = list(dict.fromkeys(targets))
        self.options = options
        self.trials = options.samples or DEFAULT_SAMPLES
        self._what, self._at = what, at
        self.allowance = Allowance(options)
        self._reversed: dict[Event, Mapping[Node, float] | str] = {}
        with self._within_budget("applying --joint-floor to the cut sets") as budget:
            self.floors = joint_floors(self.targets if tops is None else tops, options, budget)
        with self._within_budget("the exact probability") as budget:
            self.expansion = Expansion(self.floors)
            solving = budget.part(reserve=budget.seconds * _SAMPLING_SHARE if options.uncertainty else 0)
            self.compiled = Compiled(
                self.targets, self.expansion, options, budget=solving, may_truncate=options.solver != "exact"
            )
        self.truncated = {self.targets[place] for place in self.compiled.diagram.inexact}
        """The targets whose probability is known only within bounds."""
        self.probabilities: Mapping[Node, float] = dict(
            zip(self.targets, self.compiled.probabilities(), strict=True)
        )

    @cached_property
    def intervals(self) -> Mapping[Node, tuple[float, float]]:
        """Bounds on each target's probability, where it is truncated or an event's is only an interval."""
        events = self.compiled.events
        if not (self.truncated or any(event.interval for event in events)):
            return {}
        ends = np.array([event.interval or (event.probability,) * 2 for event in events]).reshape(-1, 2)
        lower, upper = (side.tolist() for side in self.compiled.diagram.bounds(ends[:, 0], ends[:, 1]))
        inexact: set[Node] = set()
        for node in bottom_up(self.targets, self.expansion.below):
            if (isinstance(node, Event) and node.interval) or inexact.intersection(
                self.expansion.below(node)
            ):
                inexact.add(node)
        inexact |= self.truncated
        return {t: (a, b) for t, a, b in zip(self.targets, lower, upper, strict=True) if t in inexact}

    @cached_property
    def exact_probabilities(self) -> Mapping[Node, float]:
        """Of the targets that are not truncated."""
        return {node: p for node, p in self.probabilities.items() if node not in self.truncated}

    @cached_property
    def every_probability(self) -> Mapping[Node, float] | BudgetExceeded:
        """Of all gates and events under the targets, but for the truncated targets.

        Keeping each gate intact makes the diagram larger.
        """
        nodes = bottom_up(self.targets, gate_inputs)
        known = {node: own.probability for node in nodes if isinstance(own := self.expansion.of(node), Event)}
        known.update(self.exact_probabilities)
        if missing := [node for node in nodes if node not in known and node not in self.truncated]:
            try:
                known.update(zip(missing, self.exactly(missing), strict=True))
            except BudgetExceeded as error:
                return BudgetExceeded(error.resource)
        return known

    def check_not_truncated(self) -> None:
        """Raises ``BudgetExceeded`` at once for work that the budget has already proved too small for."""
        if self.compiled.shortfall:
            raise BudgetExceeded(self.compiled.shortfall)

    def truncation_warnings(self) -> Iterator[tuple[Rule, Location | None, str, str]]:
        if not (self.truncated and self.compiled.shortfall):
            return
        needs, remedy = overrun(BudgetExceeded(self.compiled.shortfall), self.options)
        spans = [self.intervals[target] for target in self.targets if target in self.truncated]
        lower, upper = max(spans, key=lambda span: span[1] - span[0])
        cause = (
            f"the exact probability of {self._what} needs {needs}, so it has guaranteed bounds, "
            f"{'the widest ' if spans[1:] else ''}from {lower:.4g} to {upper:.4g}, "
            "and the value is the upper bound"
        )
        yield Rule.BUDGET_EXCEEDED, self._at, cause, remedy

    def exactly(self, nodes: Sequence[Node]) -> list[float]:
        """The probabilities of further gates. Raises ``BudgetExceeded``."""
        with self.allowance.spend() as budget:
            self.check_not_truncated()
            budget.check_time()
            return Compiled(nodes, self.expansion, self.options, budget=budget).probabilities()

    @cached_property
    def unfolded(self) -> Compiled | None:
        """The diagram with the certain events as variables; None if that is too large."""
        if self.compiled.shortfall:
            return None
        if not self.compiled.fixed:
            return self.compiled
        with self.allowance.spend() as budget, suppress(BudgetExceeded):
            small = trial(budget, _TRIAL_GROWTH * self.compiled.diagram.size)
            return Compiled(self.targets, self.expansion, self.options, {}, small)
        return None

    def if_reversed(self, event: Event, target: Node) -> float:
        """The target's probability if a certain event went the other way. Raises ``BudgetExceeded``."""
        self.check_not_truncated()
        if event not in self._reversed:
            try:
                with self.allowance.spend() as budget:
                    self._reversed[event] = self.compiled.supposing({event: not event.probability}, budget)
            except BudgetExceeded as error:
                self._reversed[event] = error.resource
        if isinstance(found := self._reversed[event], str):
            raise BudgetExceeded(found)
        return found.get(target, self.probabilities[target])

    def sample(self, beside: Sequence[Event] = (), progress: Progress = silent) -> dict[Node, Numbers]:
        """Each target's probability in each trial, and the value drawn for each event of ``beside``."""
        trials = self.trials
        if trials * (wanted := len(self.targets) + len(beside)) > SAMPLED_VALUES.value:
            remedy = f"set --samples to {SAMPLED_VALUES.value // wanted} or less"
            raise SAMPLED_VALUES.exceeded(self._at, f"drawing {wanted:,} results {trials:,} times", remedy)
        events, diagram = [*self.compiled.events, *beside], self.compiled.diagram
        draws = dict.fromkeys(event.draw or event.id for event in events if event.quantiles)
        values = np.empty((wanted, trials))
        variables, width = len(self.compiled.events), max(1, _NUMBERS_AT_ONCE // diagram.size)
        with self._within_budget("sampling the uncertainty", "lower --samples, or ") as budget:
            for block, uniform in latin_hypercube(draws, trials, self.options.seed):
                # Quantiles are worked out for more trials at a time than a large diagram can take.
                for part in _slices(
                    block.stop - block.start, max(width, _NUMBERS_AT_ONCE // (len(events) + 1))
                ):
                    drawn = np.empty((len(events), part.stop - part.start))
                    for row, e in enumerate(events):
                        drawn[row] = (
                            e.quantiles(uniform[e.draw or e.id][part]) if e.quantiles else e.probability
                        )
                    into = values[:, block][:, part]
                    into[len(self.targets) :] = drawn[variables:]
                    for few in _slices(drawn.shape[1], width):
                        budget.check_time()
                        progress("Sampling uncertainty", (block.start + part.start + few.start) / trials)
                        into[: len(self.targets), few] = diagram.probabilities(drawn[:variables, few])
        return dict(zip((*self.targets, *beside), values, strict=True))

    def uncertainty(self, values: Numbers) -> dict[str, float]:
        """The ``uncertainty`` entry of a result's details."""
        return uncertainty_detail(values, self.options.seed)

    @contextmanager
    def _within_budget(self, work: str, advice: str = "") -> Iterator[Budget]:
        try:
            with self.allowance.spend() as budget:
                yield budget
        except BudgetExceeded as error:
            needs, remedy = overrun(error, self.options)
            cause = f"{work} of {self._what} needs {needs}, and no approximation is given instead"
            raise refusal(Rule.BUDGET_EXCEEDED, self._at, cause, advice + remedy) from None


def _slices(total: int, size: int) -> Iterator[slice]:
    return (slice(start, min(total, start + size)) for start in range(0, total, size))
