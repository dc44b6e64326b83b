"""How a procedure's figures vary with its steps' HEPs: cases, intervals and sampled uncertainty.

A check that errs can hide an error or trigger rework, so no figure need rise with every HEP.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import product

import numpy as np

from mbse_hra.analyses.procedures.description import Description
from mbse_hra.analyses.procedures.exact import Space
from mbse_hra.analyses.procedures.sampling import simulate
from mbse_hra.analyses.procedures.scenarios import central
from mbse_hra.analyses.procedures.steps import Findings
from mbse_hra.analyses.study import Study
from mbse_hra.engines.markov.states import Floats, Mask
from mbse_hra.engines.sampling import latin_hypercube

_MOST_TRIALS, _FEWEST_TRIALS, _TRANSITIONS = 10_000, 500, 20_000_000
_TRANSITIONS_FOR_CORNERS = 200_000
_MOST_CORNERS = 256
_CLIMBS = 4


class Variation:
    """A figure is the error, an outcome, the expected steps or the expected rework, in that order.

    ``space`` is the solved chain, or None where the procedure is simulated. Raises ``BudgetExceeded``.
    """

    def __init__(self, study: Study, description: Description, space: Space | None) -> None:
        self._study, self._description, self._space = study, description, space
        self._scenarios = scenarios = description.scenarios
        estimates = list(scenarios.nominal.values())
        ends = np.array([[estimate.cases for estimate in each] for each in estimates])
        self._low, self._high = np.moveaxis(ends.reshape(len(estimates), len(scenarios.periods), 2), 2, 0)
        self._free: Mask = (self._low < self._high).any(axis=1)
        self.intervals: Mask = self._free & np.array([e[0].bounds == "confidence" for e in estimates], bool)
        """The tasks whose HEP is known only within an interval."""
        self.has_spread = bool((self._free & ~self.intervals).any())
        self._known: dict[bytes, Floats] = {}

    def without_credit(self) -> Floats:
        """The figures if a success made no later error less likely."""
        return central(np.array([self._figures(heps, credit=False)[0] for heps in self._scenarios.heps]))

    @cached_property
    def cases(self) -> Floats:
        """A row for the least and one for the greatest of each figure, with every HEP within its bounds."""
        nominal = self._scenarios.scenario_heps(self._scenarios.nominal, ("lower", "value", "upper"))
        found = np.array(
            [*(self._figures(heps)[0] for heps in nominal), *self._corners(nominal[1], self._free)[:, 0]]
        )
        return np.array([np.nanmin(found, axis=0), np.nanmax(found, axis=0)])

    @cached_property
    def interval(self) -> Floats:
        """As ``cases``, but only the ``intervals`` vary."""
        corners = [self._corners(heps, self.intervals) for heps in self._scenarios.heps]
        ends = [(np.nanmin(found[:, 1], axis=0), np.nanmax(found[:, 2], axis=0)) for found in corners]
        return central(np.array(ends))

    @cached_property
    def trials(self) -> Floats | None:
        """The error and the outcomes in each trial; None where the chain is not solved."""
        if (space := self._space) is None:
            return None
        options, scenarios = self._study.options, self._scenarios
        each_trial = len(space.shares) * len(scenarios.runs)
        count = options.samples or min(max(_TRANSITIONS // each_trial, _FEWEST_TRIALS), _MOST_TRIALS)
        steps = {step.element: step.path for step in reversed(self._description.flowchart.steps)}
        # A step's draw follows from its place, so a usage that changes nothing has its definition's sample.
        names = {task: f"{steps[task]} {at[0].value!r}" for task, at in scenarios.nominal.items()}
        found = np.zeros((count, len(self._description.observed)))
        for block, uniform in latin_hypercube(list(names.values()), count, options.seed):
            known: dict[object, Floats] = {}
            for at, period in enumerate(scenarios.periods):
                spreads = tuple(estimates[at].distribution for estimates in scenarios.nominal.values())
                if spreads not in known:
                    heps = [
                        d.quantiles(uniform[name]) for d, name in zip(spreads, names.values(), strict=True)
                    ]
                    drawn = np.array(heps).reshape(len(heps), block.stop - block.start)
                    known[spreads] = space.observe(scenarios.rates_at(drawn), self._study.progress)
                found[block] += period.share * known[spreads]
        return found

    def _corners(self, start: Floats, free: Mask) -> Floats:
        """The figures at the corners that may be extreme: all of them if they are few."""
        count = int(free.sum())
        size = len(self._space.shares) if self._space else _TRANSITIONS_FOR_CORNERS
        if count < 20 and 2**count <= min(_MOST_CORNERS, _TRANSITIONS_FOR_CORNERS // size):
            corners = [np.array(raised, bool) for raised in product((False, True), repeat=count)]
        else:
            corners = [np.zeros(count, bool), np.ones(count, bool), *self._climbed(start, free)]
        return np.array([self._figures(self._corner(start, free, raised)) for raised in corners])

    def _corner(self, start: Floats, free: Mask, raised: Mask) -> Floats:
        heps = start.copy()
        heps[free] = np.where(raised[:, None], self._high[free], self._low[free])
        return heps

    def _climbed(self, start: Floats, free: Mask) -> Iterator[Mask]:
        """For each figure and direction, moves each HEP to the end that its slope points to, in rounds."""
        if (space := self._space) is None:
            return
        scenarios, slopes = self._scenarios, dict[bytes, Floats]()

        def slopes_at(heps: Floats) -> Floats:
            if (key := heps.tobytes()) not in slopes:
                by_rate = sum(share * space.slopes(rates) for rates, share in scenarios.distinct_runs(heps))
                slopes[key] = scenarios.by_task(np.asarray(by_rate))[:, free]
            return slopes[key]

        for figure, sign in product(range(len(self._description.observed) + 1), (1, -1)):
            heps = start
            for _ in range(_CLIMBS):
                yield (raised := sign * slopes_at(heps)[figure] > 0)
                if np.array_equal(heps, heps := self._corner(start, free, raised)):
                    break

    def _figures(self, heps: Floats, credit: bool = True) -> Floats:
        """Rows for the figures, and if simulated for the ends of their intervals. NaN if it never ends."""
        key = heps.tobytes() + bytes([credit])
        if key not in self._known:
            scenarios, count = self._scenarios, len(self._description.observed) + 2
            found = np.full((3, count), np.nan)
            if self._space is not None:
                runs = scenarios.distinct_runs(heps, credit)
                found[:] = sum(share * self._space.figures(rates) for rates, share in runs)
            else:
                changed = self._description._replace(scenarios=scenarios.at(heps, credit))
                if (
                    figures := simulate(self._study, changed, Findings(self._study))
                ) and figures.intervals is not None:
                    found[0], found[1:] = (
                        np.append(figures.observed[0], figures.work[0]),
                        figures.intervals[0].T,
                    )
            self._known[key] = found
        return self._known[key]
