"""Analyses a model at many settings, in this process or on any executor."""

from __future__ import annotations

import math
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import Executor, as_completed
from contextlib import closing
from itertools import product
from typing import NamedTuple

from mbse_hra.analyses.options import Options
from mbse_hra.analyses.run import run_study
from mbse_hra.foundation.caps import SWEEP_POINTS
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, InputError
from mbse_hra.foundation.progress import Progress
from mbse_hra.model.classes import Model
from mbse_hra.model.copying import FlatModel
from mbse_hra.occurrences.settings import Setting

# Each batch carries the model, so there are few; enough, though, to keep a large cluster busy.
_BATCHES = 256


class SweepValue(NamedTuple):
    """A result without its derivation. The fields mean what they do on ``Result``."""

    id: str
    element: str
    name: str
    kind: str
    measure: str
    method: str
    value: float
    lower: float | None
    upper: float | None


class SweepPoint(NamedTuple):
    settings: dict[str, str]
    """Empty for the base point of a one-at-a-time sweep."""
    results: tuple[SweepValue, ...]


_Outcome = tuple[SweepPoint, list[Diagnostic]]


class Job(NamedTuple):
    """What every point of a sweep shares."""

    base: Sequence[Setting]
    options: Options
    wanted: frozenset[str] | None
    """The ids of the results to keep; None for all."""


def plan(values: Mapping[str, Sequence[str]], one_at_a_time: bool) -> list[dict[str, str]]:
    """The settings of each point: every combination, or the base and then each value by itself."""
    sizes = [len(choices) for choices in values.values()]
    SWEEP_POINTS.check(sum(sizes) + 1 if one_at_a_time else math.prod(sizes), None, "this sweep")
    if one_at_a_time:
        return [{}, *({name: value} for name, choices in values.items() for value in choices)]
    return [dict(zip(values, combination, strict=True)) for combination in product(*values.values())]


def run_points(
    model: Model,
    job: Job,
    points: Sequence[dict[str, str]],
    executor: Executor | None,
    diagnostics: Diagnostics,
    progress: Progress,
) -> list[SweepPoint]:
    """In the order of ``points``, however they were run. Raises ``InputError`` once a point fails."""
    done: dict[int, _Outcome] = {}
    with closing(_outcomes(model, job, points, executor)) as outcomes:
        for number, outcome in outcomes:
            done[number] = outcome
            progress(f"sweep: {len(done)} of {len(points)} points", len(done) / len(points))
    ordered = [done[number] for number in range(len(points))]
    diagnostics.extend(warning for _, warnings in ordered for warning in warnings)
    return [point for point, _ in ordered]


def _outcomes(
    model: Model, job: Job, points: Sequence[dict[str, str]], executor: Executor | None
) -> Generator[tuple[int, _Outcome], None, None]:
    if executor is None:
        yield from enumerate(_run_point(model, job, point) for point in points)
        return
    flat, size = FlatModel(model), math.ceil(len(points) / _BATCHES)
    starts = range(0, len(points), size)
    batches = {executor.submit(_run_batch, flat, job, points[at : at + size]): at for at in starts}
    try:
        for batch in as_completed(batches):
            yield from enumerate(batch.result(), batches[batch])
    finally:
        for batch in batches:
            batch.cancel()


def _run_batch(flat: FlatModel, job: Job, points: Sequence[dict[str, str]]) -> list[_Outcome]:
    model = flat.restore()
    return [_run_point(model, job, point) for point in points]


def _run_point(model: Model, job: Job, point: dict[str, str]) -> _Outcome:
    found = Diagnostics()
    study = run_study(model, [*job.base, *(Setting(*item) for item in point.items())], job.options, found)
    if found.errors:
        at = ", ".join(f"{name}={value}" for name, value in point.items())
        raise InputError(e._replace(cause=f"with {at}, {e.cause}") if at else e for e in found.errors)
    results = tuple(
        SweepValue(*(getattr(result, name) for name in SweepValue._fields))
        for result in study.results
        if job.wanted is None or result.id in job.wanted
    )
    return SweepPoint(point, results), list(found)
