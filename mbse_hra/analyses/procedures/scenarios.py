"""The probability of every error in each period, and under each of basic CREAM's two bounds."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from math import fsum
from typing import NamedTuple

import numpy as np

from mbse_hra.analyses.procedure_steps import period_cpcs, periods_in, periods_of
from mbse_hra.analyses.procedures.behaviour import SUM_TOLERANCE, Option
from mbse_hra.analyses.procedures.steps import Findings, Step
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.tasks.contexts import Contexts
from mbse_hra.analyses.tasks.tasks import Tasks
from mbse_hra.engines.markov.states import Floats, Mask
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.dependence import given_failure, given_success
from mbse_hra.methods.estimate import Estimate
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Element, Period, Procedure
from mbse_hra.model.navigation import label
from mbse_hra.model.results import Input, tag_input


class TimeSlot(NamedTuple):
    """A period, or the whole time of a procedure that has none."""

    element: Element | None
    share: float
    cpcs: Mapping[str, Input]
    inputs: Sequence[Input] = ()


class Scenarios:
    """A run is one assignment of probabilities to ``rates``. Periods with equal HEPs share their runs."""

    def __init__(
        self,
        study: Study,
        root: Step,
        procedure: Procedure,
        options: Mapping[Step, list[Option]],
        findings: Findings,
    ) -> None:
        self.periods = _periods(study, root.element, procedure, findings)
        self.perfect = _perfect(study, root, procedure, findings)
        self.rates = list(dict.fromkeys(o.rate for found in options.values() for o in found if o.rate))
        self.nominal: dict[Element, list[Estimate]] = {}
        """Each human step's element, with its estimate in each period."""
        for element in dict.fromkeys(step.element for step in options if step.kind in ("task", "check")):
            self.nominal[element] = found = _estimates(study.shared(Tasks), element, self.periods)
            findings.failed |= len(found) < len(self.periods)
        case = study.options.case
        self.estimates = {
            task: [e if case == "nominal" else e._replace(value=e.cases[case == "worst"]) for e in found]
            for task, found in self.nominal.items()
        }
        """The same, in the study's case."""
        spread = any(estimate.bounds == "scenarios" for found in self.nominal.values() for estimate in found)
        self.bounds: tuple[str, ...] = ("lower", "upper") if spread and case == "nominal" else ("value",)
        self.runs: list[Floats] = []
        self.run_of = np.zeros((0, 0), dtype=np.intp)
        """The index in ``runs``, for each bound and period."""
        rows = {task: row for row, task in enumerate(self.nominal)}
        self._rows = [rows.get(rate.step.element, -1) if rate.given is None else -1 for rate in self.rates]
        if not findings.failed:
            self.heps = self.scenario_heps(self.estimates, self.bounds)
            self._set_runs(self.heps, True)

    def scenario_heps(self, estimates: Mapping[Element, list[Estimate]], bounds: Sequence[str]) -> Floats:
        """By bound, task and period."""
        found = [[[in_scenario(e, bound) for e in each] for each in estimates.values()] for bound in bounds]
        return np.array(found, np.float64).reshape(len(bounds), len(estimates), len(self.periods))

    def at(self, heps: Floats, credit: bool) -> Scenarios:
        """With these HEPs, by task and period, as its only scenario."""
        other = copy(self)
        other.bounds = ("value",)
        other._set_runs(heps[None], credit)
        return other

    def distinct_runs(self, heps: Floats, credit: bool = True) -> list[tuple[Floats, float]]:
        """For HEPs by task and period: each different run, with the share of the time that it holds."""
        other = self.at(heps, credit)
        shares = np.bincount(other.run_of[0], [period.share for period in self.periods])
        return [(run, share) for run, share in zip(other.runs, shares.tolist(), strict=True) if share]

    def rates_at(self, heps: Floats, credit: bool = True) -> Floats:
        """From a row of HEPs for each task, one for each rate. Without ``credit`` a success lowers none."""
        found = np.zeros((len(self.rates), heps.shape[1]))
        for at, (rate, row) in enumerate(zip(self.rates, self._rows, strict=True)):
            if rate.step in self.perfect:
                continue
            if rate.given is not None:
                found[at] = rate.given
            elif rate.after_failure:
                found[at] = given_failure(heps[row], rate.dependence)
            else:
                found[at] = given_success(heps[row], rate.dependence if credit else "zero")
        return found

    def by_task(self, slopes: Floats) -> Floats:
        """From slopes with a column for each rate, those for each task's HEP."""
        count = len(self.nominal)
        factors = self.rates_at(np.ones((count, 1))) - self.rates_at(np.zeros((count, 1)))
        found = np.zeros((count + 1, len(slopes)))
        np.add.at(found, self._rows, factors * slopes.T)
        return found[:-1].T

    def possible(self) -> Mask:
        """The rates that can be above 0, with any HEP within its bounds."""
        highest = [max(estimate.cases[1] for estimate in found) for found in self.nominal.values()]
        found: Mask = self.rates_at(np.array(highest).reshape(-1, 1), credit=False)[:, 0] > 0
        return found

    def _set_runs(self, heps: Floats, credit: bool) -> None:
        self.runs, self.run_of = [], np.zeros((len(heps), len(self.periods)), dtype=np.intp)
        known: dict[bytes, int] = {}
        for bound, each in enumerate(heps):
            for period, run in enumerate(np.ascontiguousarray(self.rates_at(each, credit).T)):
                self.run_of[bound, period] = known.setdefault(run.tobytes(), len(known))
                if len(known) > len(self.runs):
                    self.runs.append(run)

    def by_bound(self, values: Iterable[Floats]) -> Floats:
        """From values for each run, their mean over the periods, with a first axis for the bounds."""
        shares = [period.share for period in self.periods]
        weights = [np.bincount(runs, shares, len(self.runs)) for runs in self.run_of]
        stacked = np.array(list(values))
        return np.array([np.tensordot(weight[weight > 0], stacked[weight > 0], 1) for weight in weights])


def in_scenario(estimate: Estimate, bound: str) -> float:
    """Only basic CREAM's HEP differs between the scenarios."""
    hep: float = getattr(estimate, bound if estimate.bounds == "scenarios" else "value")
    return hep


def central(by_bound: Floats) -> Floats:
    """The value: the geometric mean of the two scenarios' answers, or the only answer."""
    mean: Floats = np.sqrt(by_bound[0]) * np.sqrt(by_bound[1]) if len(by_bound) == 2 else by_bound[0]
    return mean


def _estimates(tasks: Tasks, element: Element, periods: list[TimeSlot]) -> list[Estimate]:
    found = (tasks.estimate(element, cpcs=period.cpcs, adjustment="safphr") for period in periods)
    return [estimate for estimate in found if estimate is not None]


def _periods(study: Study, element: Element, procedure: Procedure, findings: Findings) -> list[TimeSlot]:
    for holder in procedure.periods:
        if not periods_in(study, holder):
            cause = f"'{label(holder)}' is no period and owns none"
            findings.error(
                Rule.WRONG_ELEMENT, element, cause, "annotate it with Period", procedure.place("periods")
            )
    found = []
    for holder in periods_of(study, element, procedure):
        period = own(holder, Period)
        assert period is not None
        findings.need(holder)
        findings.failed |= study.shared(Contexts).of(holder) is None
        cpcs = period_cpcs(holder)
        if period.share is None:
            cause = f"the period '{label(holder)}' has no share"
            findings.error(
                Rule.MISSING_INPUT, holder, cause, "give the fraction of runs in it", period.location
            )
        given = [tag_input(holder, period, "share"), *cpcs.values()] if period.share is not None else []
        inputs = [item._replace(name=f"{label(holder)}.{item.name}") for item in given]
        found.append(TimeSlot(holder, period.share or 0.0, cpcs, inputs))
    total = fsum(period.share for period in found)
    if found and abs(total - 1) > SUM_TOLERANCE:
        if all(period.inputs for period in found):
            cause = f"the shares of the {len(found)} periods of '{label(element)}' sum to {total:.10g}"
            at = found[-1].inputs[0].location or procedure.location
            findings.error(Rule.SHARES_SUM, element, cause, "make them sum to 1", at)
        return found
    return [period._replace(share=period.share / total) for period in found] or [TimeSlot(None, 1.0, {})]


def _perfect(study: Study, root: Step, procedure: Procedure, findings: Findings) -> set[Step]:
    wanted, met = set(procedure.perfect), set()
    found: set[Step] = set()
    for step in root.inside() if wanted else ():
        named = {other for other in wanted if study.occurrences.is_a(step.element, other)}
        named.update(wanted.intersection(study.occurrences.referents(step.element)))
        met |= named
        if named or step.owner in found:
            found.add(step)
    for element in (element for element in procedure.perfect if element not in met):
        cause = f"'{label(element)}' is to be perfect, but is no step of '{root.name}'"
        findings.error(Rule.WRONG_ELEMENT, root.element, cause, "name a step", procedure.place("perfect"))
    return found
