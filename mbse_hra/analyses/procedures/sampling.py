"""Estimates a procedure's measures from seeded runs, where its chain is too large to build."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from scipy.special import ndtri

from mbse_hra.analyses.procedures.compiling import POSITION, Compiled
from mbse_hra.analyses.procedures.description import Description
from mbse_hra.analyses.procedures.faults import report_branching, report_range
from mbse_hra.analyses.procedures.figures import WORK, Figures, StepFigures
from mbse_hra.analyses.procedures.flowchart import END, in_closed_loop
from mbse_hra.analyses.procedures.statuses import can_fail
from mbse_hra.analyses.procedures.steps import Findings
from mbse_hra.analyses.study import Study
from mbse_hra.engines.markov.budget import Budget, BudgetExceeded
from mbse_hra.engines.markov.exploration import explore
from mbse_hra.engines.markov.simulation import BATCH, CONFIDENCE, Proportion, turns
from mbse_hra.engines.markov.solving import reachable
from mbse_hra.engines.markov.states import Floats, States
from mbse_hra.engines.markov.stepping import RangeError, Stepper
from mbse_hra.foundation.rule_ids import Rule

DEFAULT_RUNS = 100_000
_MOST_CELLS = 1 << 26


class _Sampler:
    def __init__(self, study: Study, description: Description, findings: Findings) -> None:
        self.compiled = compiled = Compiled(description, passes=True, unbounded=True)
        self._findings = findings
        self._budget = Budget(study.options.max_states, study.options.max_seconds)
        self.random = np.random.default_rng(study.options.seed)
        self._steppers = [
            Stepper(compiled.with_constants(run.tolist())) for run in description.scenarios.runs
        ]
        points = compiled.flowchart.points
        self.steps = list(dict.fromkeys(point.step for point in points if point.role in ("run", "leave")))
        column = {step: at for at, step in enumerate(self.steps)}
        # Entering a sub-model and drawing a defect count in an extra row.
        counted = [m.point >= 0 and points[m.point].role in ("run", "leave") for m in compiled.moves]
        self._rows = np.array(
            [column[points[m.point].step] if c else -1 for m, c in zip(compiled.moves, counted, strict=True)]
        )
        self._erred = np.array([move.erred for move in compiled.moves])
        self._faulty = np.array([bool(move.option.fault) for move in compiled.moves])
        self._is_work = np.array([*(step.kind in WORK for step in self.steps), False])
        self._members = {
            at: [column[inner] for inner in step.inside() if inner in column and can_fail(inner)]
            for at, step in enumerate(self.steps)
            if step.kind == "submodel"
        }

    def totals(self, run: int, size: int) -> tuple[Floats, Floats, Floats]:
        """Sums over runs: of what is observed; of work, rework and their squares; of each step's figures."""
        stepper = self._steppers[run]
        done, ever, wrong = np.zeros((3, len(self.steps) + 1, size), dtype=np.bool_)
        visits, work = np.zeros(len(self.steps) + 1), np.zeros((2, size))
        states = np.repeat(stepper.initial, size, axis=0)
        suspicious = 20 * len(self.steps) + 100
        for count, (runs, now, branches) in enumerate(turns(stepper, size, self.random, self._budget)):
            if len(faults := np.flatnonzero(self._faulty[branches])):
                move = self.compiled.moves[branches[faults[0]]]
                report_branching(self.compiled, stepper, move, states[runs[faults[0]]], self._findings)
            if count == suspicious:
                suspicious *= 2
                self._look_for_trap(stepper, now[:1])
            if self._findings.failed:
                break
            states[runs] = now
            rows = self._rows[branches]
            np.add.at(visits, rows, 1)
            work[0, runs] += self._is_work[rows]
            work[1, runs] += self._is_work[rows] & done[rows, runs]
            done[rows, runs] = True
            wrong[rows, runs] = self._erred[branches]
            ever[rows, runs] |= self._erred[branches]
        for at, members in self._members.items():
            wrong[at] = wrong[members].any(axis=0)
        observed = [stepper.holds(condition, states).sum() for condition in self.compiled.observed]
        each = np.array([visits, visits - done.sum(axis=1), ever.sum(axis=1), wrong.sum(axis=1)])
        return np.array(observed, dtype=np.float64), np.array([work, work**2]).sum(axis=2), each[:, :-1]

    def _look_for_trap(self, stepper: Stepper, state: States) -> None:
        with suppress(BudgetExceeded):
            chain = explore(stepper, Budget(100_000, self._budget.max_seconds), start=state)
            points = stepper.layout.fields[POSITION].read(chain.states)
            if (stuck := ~reachable(len(points), chain.targets, chain.sources, points == END)).any():
                loop = points[in_closed_loop(chain.sources, chain.targets, stuck)]
                self.compiled.flowchart.report_loop(loop, " on some runs", self._findings)


def simulate(study: Study, description: Description, findings: Findings) -> Figures | None:
    """None if a run meets a flaw, which has been reported. Raises ``BudgetExceeded`` if no batch finishes."""
    scenarios, sampler = description.scenarios, _Sampler(study, description, findings)
    wanted, steps = study.options.samples or DEFAULT_RUNS, sampler.steps
    bounds, shares = len(scenarios.bounds), [period.share for period in scenarios.periods]
    hits = np.zeros((bounds, len(scenarios.runs), len(description.observed)))
    sizes = np.zeros((*hits.shape[:2], 1))
    work, each = np.zeros((bounds, 2, 2)), np.zeros((bounds, 4, len(steps)))
    done = 0
    while done < wanted:
        batch = min(wanted - done, BATCH, max(_MOST_CELLS // (len(steps) + 1), 1))
        drawn = sampler.random.multinomial(batch, shares)
        split = np.array(
            [np.bincount(runs, drawn, len(scenarios.runs)) for runs in scenarios.run_of], dtype=int
        )
        try:
            found = [(b, run, sampler.totals(run, split[b, run])) for b, run in np.argwhere(split).tolist()]
        except RangeError as error:
            report_range(sampler.compiled, error, findings)
        except BudgetExceeded as exceeded:
            if not done:
                raise
            cause = f"{wanted:,} runs need {exceeded.spent}, so the result rests on {done:,}"
            findings.warning(
                Rule.BUDGET_EXCEEDED, description.flowchart.root.element, cause, "raise --max-seconds"
            )
            break
        if findings.failed:
            return None
        for bound, run, (observed, moments, figures) in found:
            hits[bound, run] += observed
            work[bound] += moments
            each[bound] += figures
        sizes[:, :, 0] += split
        done += batch
        study.progress("Simulating", done / wanted)
    each /= done
    each[:, 2:, [step.kind != "submodel" and not can_fail(step) for step in steps]] = np.nan
    visits, repeats, general, eventual = each.transpose(1, 0, 2)
    by_step = StepFigures(
        steps,
        visits,
        repeats,
        general,
        eventual,
        np.full_like(visits, np.nan),
        "Simulation gives no improvements.",
    )
    by_run = np.divide(hits, sizes, out=np.full_like(hits, np.nan), where=sizes > 0)
    by_period = by_run[np.arange(bounds)[:, None], scenarios.run_of]
    total = hits.sum(axis=1)
    intervals = _intervals(total, work / done, done)
    return Figures(
        "simulation", total / done, by_period, work[:, 0] / done, lambda: by_step, None, done, intervals
    )


def _intervals(hits: Floats, moments: Floats, runs: int) -> Floats:
    proportions = [[Proportion(int(count), runs) for count in row] for row in hits]
    limits = np.array([[(found.lower, found.upper) for found in row] for row in proportions])
    mean = moments[:, 0]
    margin = ndtri((1 + CONFIDENCE) / 2) * np.sqrt(np.maximum(moments[:, 1] - mean**2, 0) / (runs - 1))
    return np.concatenate([limits, np.stack([np.maximum(mean - margin, 0), mean + margin], axis=2)], axis=1)
