"""Gathers an assessment's ratings, each with its origin, and has its method work them out."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from mbse_hra.analyses.study import Study
from mbse_hra.analyses.tasks.contexts import Contexts
from mbse_hra.analyses.tasks.periods import TimeShare, periods_by_task
from mbse_hra.analyses.tasks.results import Assessed
from mbse_hra.analyses.tasks.tables import Tables
from mbse_hra.foundation.tuples import built
from mbse_hra.methods import registry
from mbse_hra.methods.estimate import RatingError, Ratings
from mbse_hra.model.annotations import info, tags
from mbse_hra.model.classes import Assessment, Cream, CreamBasic, Element, Therp
from mbse_hra.model.results import Input, tag_input

_NOT_RATINGS = frozenset({"rationale", "epc_rationales", "parameters", "governing", "context", "steps"})


class Overrides(NamedTuple):
    """CPC ratings that win over a task's own, and the default adjustment of basic CREAM."""

    cpcs: tuple[tuple[str, Input], ...] = ()
    adjustment: str | None = None


AS_RATED = Overrides()


class Gathered(NamedTuple):
    ratings: dict[str, Any]
    given: dict[str, Input]


class _Once:
    """Cheaper to make than ``functools.cache``, and one is made for each task."""

    __slots__ = ("_find", "_found")

    def __init__(self, find: Callable[[], registry.Improvement | None]) -> None:
        self._find = find

    def __call__(self) -> registry.Improvement | None:
        if not hasattr(self, "_found"):
            self._found = self._find()
        return self._found


class Rater:
    """None stands for an error in a context, which is reported. Other errors raise ``RatingError``."""

    def __init__(self, study: Study) -> None:
        self._joint_floor = study.options.joint_floor
        self._contexts = study.shared(Contexts)
        self._catalogue = study.shared(Tables).catalogue
        self._periods = study.shared(periods_by_task)
        self._known: dict[object, Assessed | RatingError] = {}

    def assess(self, task: Element, assessment: Assessment, overrides: Overrides) -> Assessed | None:
        if overrides == AS_RATED and isinstance(assessment, Cream) and task in self._periods:
            if self._periods[task]:
                return self._over_periods(task, assessment, self._periods[task])
            overrides = Overrides(adjustment="safphr")
        if (gathered := self.gather(task, assessment, overrides)) is None:
            return None
        return with_inputs(self._worked_out(info(assessment).method, gathered.ratings), gathered.given)

    def gather(self, task: Element, assessment: Assessment, overrides: Overrides) -> Gathered | None:
        ratings: dict[str, Any] = {}
        given: dict[str, Input] = {}
        if isinstance(assessment, Cream):
            if (context := self._contexts.of(task, assessment, dict(overrides.cpcs))) is None:
                return None
            for item in filter(None, (*context.ratings.values(), context.adjustment)):
                given[item.name], ratings[item.name] = item, item.value
        for tag, value in tags(assessment).items():
            if tag not in _NOT_RATINGS:
                ratings[tag] = value
                if tag not in given:
                    given[tag] = tag_input(task, assessment, tag)
        if overrides.cpcs and isinstance(assessment, Cream):
            ratings |= {cpc: item.value for cpc, item in overrides.cpcs}
        if overrides.adjustment is not None and isinstance(assessment, CreamBasic):
            ratings["default_adjustment"] = overrides.adjustment
        if self._joint_floor is not None and isinstance(assessment, Therp):
            ratings["joint_floor"] = self._joint_floor
        return Gathered(ratings, given)

    def _worked_out(self, method: str, ratings: Ratings) -> Assessed:
        """Many tasks are rated alike, and share one calculation."""
        key = (method, *ratings.items())
        if (found := self._known.get(key)) is None:
            try:
                best = _Once(partial(registry.best_change, method, ratings, self._catalogue))
                found = Assessed(registry.assess(method, ratings, self._catalogue), best)
            except RatingError as error:
                found = error
            self._known[key] = found
        if isinstance(found, RatingError):
            raise RatingError(*found.findings)
        return found

    def _over_periods(self, task: Element, assessment: Cream, periods: list[TimeShare]) -> Assessed | None:
        from mbse_hra.methods.period_means import RatedPeriod, best_change, mean_estimate

        method, rated = info(assessment).method, []
        given: dict[str, Input] = {}
        for name, share, cpcs, inputs in periods:
            if (gathered := self.gather(task, assessment, Overrides(tuple(cpcs.items()), "safphr"))) is None:
                return None
            rated.append(RatedPeriod(name, share, gathered.ratings, tuple(cpcs)))
            given |= {tag: item for tag, item in gathered.given.items() if tag not in cpcs}
            given |= {item.name: item for item in inputs}
        key = (method, *((p.name, p.share, p.own, *p.ratings.items()) for p in rated))
        if not isinstance(found := self._known.get(key), Assessed):
            estimate = mean_estimate(rated, [self._worked_out(method, p.ratings).estimate for p in rated])
            found = Assessed(estimate, _Once(partial(best_change, method, rated, self._catalogue)))
            self._known[key] = found
        return with_inputs(found, given)


def with_inputs(assessed: Assessed, given: Mapping[str, Input]) -> Assessed:
    """With the task's own ratings before the table values."""
    estimate, spellings = assessed.estimate, assessed.estimate.spellings
    if spellings:
        given = {
            tag: built(Input, (item.name, spellings[tag], *item[2:])) if tag in spellings else item
            for tag, item in given.items()
        }
    return Assessed(estimate._replace(inputs=(*given.values(), *estimate.inputs)), assessed.improvement)
