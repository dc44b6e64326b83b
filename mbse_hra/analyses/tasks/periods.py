"""The periods in which a task is done, for tasks that are steps of a procedure."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from mbse_hra.analyses.procedure_steps import is_usage, period_cpcs, periods_of, procedures
from mbse_hra.analyses.study import Study
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Element, Period
from mbse_hra.model.navigation import label
from mbse_hra.model.results import Input, tag_input


class TimeShare(NamedTuple):
    name: str
    share: float
    cpcs: Mapping[str, Input]
    inputs: tuple[Input, ...]


def periods_by_task(study: Study) -> dict[Element, list[TimeShare]]:
    """For each element that a procedure owns or calls. Several procedures' periods count equally."""
    schedules: dict[Element, dict[tuple[Element, ...], None]] = defaultdict(dict)
    occurrences = study.occurrences
    for root, procedure in procedures(study):
        schedule = tuple(periods_of(study, root, procedure))
        inside = list(map(occurrences.canonical, occurrences.inside(root)))
        if not is_usage(study, root):
            # A step of an activity that it calls has a result of its own too, which its occurrences repeat.
            inside += [original for element in inside for original in occurrences.originals(element)]
        for element in inside:
            schedules[element].update({schedule: None} if schedule else {})
    pooled = {key: _pooled(key) for key in set(map(tuple, schedules.values()))}
    return {element: pooled[tuple(key)] for element, key in schedules.items()}


def _pooled(schedules: tuple[tuple[Element, ...], ...]) -> list[TimeShare]:
    found = [_time_share(period) for schedule in schedules for period in schedule]
    # Shares that are absent or do not sum to 1 are errors, which the procedure's analysis reports.
    total = math.fsum(period.share for period in found) or 1.0
    return [period._replace(share=period.share / total) for period in found]


def _time_share(element: Element) -> TimeShare:
    period = own(element, Period)
    cpcs = period_cpcs(element)
    share = [tag_input(element, period, "share")] if period and period.share is not None else []
    inputs = tuple(item._replace(name=f"{label(element)}.{item.name}") for item in (*share, *cpcs.values()))
    return TimeShare(label(element), float(share[0].value) if share else 0.0, cpcs, inputs)
