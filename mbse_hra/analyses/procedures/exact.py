"""Solves a procedure's Markov chain. One exploration serves every period and bound."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property, partial

import numpy as np

from mbse_hra.analyses.procedures import loops
from mbse_hra.analyses.procedures.compiling import POSITION, Compiled
from mbse_hra.analyses.procedures.description import Description
from mbse_hra.analyses.procedures.faults import report_branching, report_range, warn_of_short_rounds
from mbse_hra.analyses.procedures.figures import WORK, Figures, StepFigures
from mbse_hra.analyses.procedures.flowchart import END, in_closed_loop
from mbse_hra.analyses.procedures.memory import run_in_full
from mbse_hra.analyses.procedures.statuses import can_fail
from mbse_hra.analyses.procedures.steps import Findings
from mbse_hra.analyses.study import Study
from mbse_hra.engines.expressions.tree import Expression
from mbse_hra.engines.markov.budget import Budget, BudgetExceeded
from mbse_hra.engines.markov.exploration import explore
from mbse_hra.engines.markov.program import complement, untagged
from mbse_hra.engines.markov.solving import Inaccurate, System, reachable, sinks_first
from mbse_hra.engines.markov.states import Floats, Indices, Mask
from mbse_hra.engines.markov.stepping import RangeError, Stepper
from mbse_hra.foundation.memo import remembered
from mbse_hra.foundation.progress import Progress, silent

_TRANSITIONS_AT_ONCE = 200_000
_ALMOST_CERTAIN = 1 - 1e-9


class Space:
    """The states that any run can reach, with what each transition's probability is made of."""

    def __init__(self, compiled: Compiled, budget: Budget, progress: Progress = silent) -> None:
        self.compiled, self.budget = compiled, budget
        scenarios = compiled.description.scenarios
        # Even a certain error keeps its other branch, which the step takes when it is made perfect.
        possible = scenarios.possible()
        self.stepper = Stepper(compiled.with_constants((possible / 2).tolist()))
        self.chain = chain = remembered(
            lambda: ("chain", untagged(self.stepper.program), budget.max_states),
            lambda: sinks_first(explore(self.stepper, budget, progress=progress)),
        )
        self.count = len(chain.states)
        self.points: Indices = self.stepper.layout.fields[POSITION].read(chain.states)
        options = [move.option for move in compiled.moves]
        number = {rate: at for at, rate in enumerate(scenarios.rates)}
        self.rates = np.array([number[o.rate] if o.rate else -1 for o in options], dtype=np.intp)[
            chain.branches
        ]
        self.shares = np.array([option.share for option in options])[chain.branches]
        self.slips = np.array([option.erred for option in options])[chain.branches]
        self.erred = np.array([move.erred for move in compiled.moves])[chain.branches]
        measured = {
            at: p.step for at, p in enumerate(compiled.flowchart.points) if p.role in ("run", "leave")
        }
        self.steps = list(dict.fromkeys(measured.values()))
        column = {step: at for at, step in enumerate(self.steps)}
        positions = range(len(compiled.positions.literals))
        self.columns = np.array([column[measured[at]] if at in measured else -1 for at in positions])[
            self.points
        ]

    @cached_property
    def loops(self) -> Indices:
        """The loop that each state lies in, or -1."""
        # The positions at which defects are drawn come after the points, and lie in no loop.
        of_point = np.append(self.compiled.flowchart.loops(), -1)
        return of_point[np.minimum(self.points, len(of_point) - 1)]

    def ending_with(self, condition: Expression) -> Mask:
        found: Mask = (self.points == END) & self.stepper.holds(condition, self.chain.states)
        return found

    def by_step(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.columns + 1, values, len(self.steps) + 1)[1:], np.float64)

    @cached_property
    def ends(self) -> list[Mask]:
        """The states in which a run has ended with the error, and with each outcome."""
        return list(map(self.ending_with, self.compiled.observed))

    @cached_property
    def is_work(self) -> Mask:
        return np.array([step.kind in WORK for step in self.steps], dtype=np.bool_)

    def figures(self, rates: Floats) -> Floats:
        """The error, the outcomes, the expected steps and the expected rework; NaN if a run may never end."""
        if (run := _Run(self, rates)).trapped.any():
            return np.full(len(self.ends) + 2, np.nan)
        work = (self.by_step(run.visits), run.repeats())
        return np.array([*map(run.probability, self.ends), *(each[self.is_work].sum() for each in work)])

    def slopes(self, rates: Floats) -> Floats:
        """For the error, each outcome and the expected steps, how fast it grows with each rate."""
        run, chain = _Run(self, rates), self.chain
        rewards = [*self.ends, np.append(self.is_work, False)[self.columns]]
        flow = run.visits[chain.sources] * np.where(self.slips, self.shares, -self.shares)
        later = (run.totals(reward.astype(np.float64))[chain.targets] for reward in rewards)
        return np.array([np.bincount(self.rates + 1, flow * each, len(rates) + 1)[1:] for each in later])

    def observe(self, rates: Floats, progress: Progress) -> Floats:
        """The error and the outcomes for each column of rates. Copies of the chain are solved at once."""
        chain, found = self.chain, []
        width = max(_TRANSITIONS_AT_ONCE // len(chain.sources), 1)
        for first in range(0, rates.shape[1], width):
            progress("Sampling uncertainty", first / rates.shape[1])
            part = np.pad(rates[:, first : first + width], ((0, 1), (0, 0)))[self.rates].T
            # A lognormal is cut at 1, and a loop that such an error never leaves would lose its runs.
            part = np.minimum(part, _ALMOST_CERTAIN)
            offsets = self.count * np.arange(len(part))[:, None]
            probabilities = self.shares * np.where(self.slips, part, 1 - part)
            sources, targets = ((side + offsets).ravel() for side in (chain.sources, chain.targets))
            system = System(self.count * len(part), sources, targets, probabilities.ravel(), self.budget)
            visits = system.visits(
                np.tile(np.arange(self.count) == self.count - 1, len(part)).astype(np.float64)
            )
            found.append(visits.reshape(len(part), -1) @ np.array(self.ends, np.float64).T)
        return np.minimum(np.concatenate(found), 1.0)

    def report_faults(self, findings: Findings) -> None:
        moves, chain = self.compiled.moves, self.chain
        faulty = np.flatnonzero(np.array([bool(move.option.fault) for move in moves])[chain.branches])
        for branch, first in zip(*np.unique(chain.branches[faulty], return_index=True), strict=True):
            state = chain.states[chain.sources[faulty[first]]]
            report_branching(self.compiled, self.stepper, moves[branch], state, findings)


class _Run:
    """The chain under one assignment of probabilities."""

    def __init__(self, space: Space, rates: Floats) -> None:
        self._space, chain = space, space.chain
        self._rates = np.append(rates, 0.0)[space.rates]
        sound = np.array([*map(complement, rates.tolist()), 1.0])[space.rates]
        self.probabilities = space.shares * np.where(space.slips, self._rates, sound)
        self._system = System(space.count, chain.sources, chain.targets, self.probabilities, space.budget)
        self._start = np.zeros(space.count)
        self._start[-1] = 1
        self.visits = self._system.visits(self._start)
        self.trapped: Mask = self._system.trapped & (self.visits > 0)

    def probability(self, ends: Mask) -> float:
        return min(float(self.visits[ends].sum()), 1.0)

    def totals(self, rewards: Floats) -> Floats:
        return self._system.totals(rewards)

    def report_trap(self, findings: Findings) -> None:
        chain, taken = self._space.chain, self.probabilities > 0
        sources, targets = chain.sources[taken], chain.targets[taken]
        entered = reachable(self._space.count, sources, targets, self.trapped)
        points = self._space.points[in_closed_loop(sources, targets, entered)]
        self._space.compiled.flowchart.report_loop(points, " on some runs", findings)

    def repeats(self) -> Floats:
        """For each step, how often it is expected to run after its first time."""
        repeats: Floats = self._in_loops([loops.returns], np.zeros(self._space.count))[0]
        return repeats

    def errors(self) -> Floats:
        """Rows for each step's general error, eventual error and improvement."""
        space, chain = self._space, self._space.chain
        risk = self._system.totals(space.ending_with(space.compiled.observed[0]).astype(np.float64))
        shift = space.shares * np.where(space.slips, self._rates, -self._rates) * risk[chain.targets]
        gains = np.asarray(np.bincount(chain.sources, shift, space.count), np.float64)
        # Where an error makes no difference, the sum is rounding and nothing else.
        gains[np.abs(gains) < 1e-13 * np.bincount(chain.sources, np.abs(shift), space.count)] = 0
        once = self.visits * (space.loops < 0)
        errs = space.by_step(once * np.bincount(chain.sources, self.probabilities * space.erred, space.count))
        again = self._in_loops([loops.ever_errs, loops.errs_last, loops.gain], gains)
        found: Floats = np.array([errs, errs, space.by_step(once * gains)]) + again
        for step in np.flatnonzero(np.isnan(found[2])).tolist():
            found[2, step] = self._improvement(step)
        return found

    def _improvement(self, step: int) -> float:
        """From the whole chain solved once more. NaN if it may then never end."""
        space, chain = self._space, self._space.chain
        own = space.columns[chain.sources] == step
        changed = np.where(own, space.shares * ~space.slips, self.probabilities)
        system = System(space.count, chain.sources, chain.targets, changed, space.budget)
        visits, wrong = system.visits(self._start), space.ending_with(space.compiled.observed[0])
        if visits[system.trapped].any():
            return np.nan
        before, after = self.probability(wrong), float(visits[wrong].sum())
        return before - after if abs(before - after) > 1e-12 * before else 0.0

    def any_wrong_at_end(self, submodels: Iterable[Indices]) -> Floats:
        """For each set of steps of one loop, the probability that the latest run of any is wrong."""
        found = self._loops(np.zeros(self._space.count))
        loop_of = {step: loop for loop in found for step in np.unique(loop.steps).tolist()}
        around = ((next((loop_of[at] for at in own if at in loop_of), None), own) for own in submodels)
        return np.array(
            [loops.any_errs_last(loop, own, self._space.budget) if loop else 0.0 for loop, own in around]
        )

    def _in_loops(self, measures: Sequence[loops.Measure], gains: Floats) -> Floats:
        return loops.measure(self._loops(gains), measures, len(self._space.steps), self._space.budget)

    def _loops(self, gains: Floats) -> Iterator[loops.Loop]:
        space, chain = self._space, self._space.chain
        leaving = space.loops[chain.sources] != space.loops[chain.targets]
        flow = self.visits[chain.sources] * self.probabilities
        inflow = self._start + np.bincount(chain.targets, flow * leaving, space.count)
        faultless = space.shares * ~space.slips
        number = np.zeros(space.count, dtype=np.intp)
        for states, out in zip(_groups(space.loops), _groups(space.loops[chain.sources]), strict=True):
            number[states] = np.arange(len(states))
            yield loops.Loop(
                space.columns[states],
                inflow[states],
                self.visits[states],
                gains[states],
                number[chain.sources[out]],
                np.where(leaving[out], -1, number[chain.targets[out]]),
                self.probabilities[out],
                faultless[out],
                space.erred[out],
            )


def _groups(labels: Indices) -> list[Indices]:
    """The indices that have each label other than -1, in order."""
    order = np.flatnonzero(labels >= 0)
    order = order[np.argsort(labels[order], kind="stable")]
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []


def solve(study: Study, description: Description, findings: Findings) -> tuple[Figures, Space] | None:
    """None if it shows a flaw, which is reported. Raises ``BudgetExceeded`` and ``Inaccurate``."""
    scenarios, compiled = description.scenarios, Compiled(description)
    try:
        space = Space(compiled, _budget(study), study.progress)
    except RangeError as error:
        report_range(compiled, error, findings)
        return None
    space.report_faults(findings)
    ends, is_work = space.ends, space.is_work
    observed, visits, repeats = [], [], []
    for rates in scenarios.runs:
        run = _Run(space, rates)
        if run.trapped.any():
            run.report_trap(findings)
        if findings.failed:
            return None
        observed.append(np.array([run.probability(mask) for mask in ends]))
        visits.append(space.by_step(run.visits))
        repeats.append(run.repeats())
    counts = scenarios.by_bound(visits), scenarios.by_bound(repeats)
    warn_of_short_rounds(dict(zip(space.steps, counts[0][0].tolist(), strict=True)), findings)
    figures = Figures(
        "markov",
        np.minimum(scenarios.by_bound(observed), 1),
        np.array(observed)[scenarios.run_of],
        np.stack([count[:, is_work].sum(axis=1) for count in counts], axis=1),
        cache(partial(_each_step, study, space, *counts)),
        states=space.count,
    )
    return figures, space


def _budget(study: Study) -> Budget:
    return Budget(study.options.max_states, study.options.max_seconds)


def _each_step(study: Study, plain: Space, visits: Floats, repeats: Floats) -> StepFigures:
    description = plain.compiled.description
    scenarios, steps = description.scenarios, plain.steps
    submodels = np.array([step.kind == "submodel" for step in steps], dtype=np.bool_)
    plain.budget = budget = _budget(study)
    errors = np.full((len(scenarios.bounds), 3, len(steps)), np.nan)
    space, omitted = plain, ""
    try:
        if submodels.any():
            space = Space(Compiled(description, passes=True), budget)
    except BudgetExceeded as exceeded:
        omitted = f"The errors of sub-models need {exceeded.spent}."
    try:
        runs = [_Run(space, rates) for rates in scenarios.runs]
        errors = scenarios.by_bound(run.errors() for run in runs)
        errors[:, 2, submodels] = np.nan
        if omitted:
            errors[:, :, submodels] = np.nan
        elif partly := _partly_repeated(space):
            errors[:, 1, list(partly)] = np.nan
            errors[:, 1, list(partly)] = scenarios.by_bound(
                run.any_wrong_at_end(partly.values()) for run in runs
            )
    except BudgetExceeded as exceeded:
        omitted = f"The missing figures need {exceeded.spent}."
    except Inaccurate:
        omitted = "The missing figures cannot be solved accurately: some loop is almost never left."
    errors[:, :, [step.kind != "submodel" and not can_fail(step) for step in steps]] = np.nan
    return StepFigures(steps, visits, repeats, errors[:, 0], errors[:, 1], errors[:, 2], omitted)


def _partly_repeated(space: Space) -> dict[int, Indices]:
    """The sub-models whose last pass may skip a step that an earlier one got wrong, with their steps."""
    flowchart, column = space.compiled.flowchart, {step: at for at, step in enumerate(space.steps)}
    if len(flowchart.orderings) == 1:
        return {}
    loop = {
        (point.step, point.role): at for point, at in zip(flowchart.points, flowchart.loops(), strict=True)
    }
    full = run_in_full(flowchart)
    return {
        at: np.array([column[inner] for inner in step.inside() if inner in column and can_fail(inner)])
        for step, at in column.items()
        if step.kind == "submodel" and step not in full and loop[step, "enter"] == loop[step, "leave"] >= 0
    }
