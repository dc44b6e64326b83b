"""A response as the steps that ``explain`` prints."""

from __future__ import annotations

from collections.abc import Iterator

from mbse_hra.analyses.hazards.mapping import Timing
from mbse_hra.analyses.hazards.solution import CASES, FAILURE, Solution
from mbse_hra.analyses.hazards.structure import STAGES, entries
from mbse_hra.analyses.uncertainty import uncertainty_step
from mbse_hra.model.results import Step
from mbse_hra.model.tag_values import Scalar

_MOST_IMPORTANT = 10


def derive(solution: Solution, figure: str) -> Iterator[Step]:
    if figure == FAILURE:
        yield from _response_steps(solution)
    elif figure in STAGES:
        yield _stage_step(solution, figure)
    else:
        yield Step("Success", ["The event is resolved if all four stages succeed."])
    if solution.sampled:
        yield uncertainty_step(solution.sampled[figure])


def _response_steps(solution: Solution) -> Iterator[Step]:
    shared = solution.design.facts.stated.shared_actor_events
    lines = [
        "The response fails unless perception, cognition, action and feedback all succeed.",
        "The trees share the actor's events, which count once." if shared else "The trees are independent.",
        "The best and worst cases divide and multiply every event by its error factor.",
    ]
    rows: list[list[Scalar]] = []
    for name in (*STAGES, FAILURE):
        failure = {case: solution.cases[case][name] for case in CASES}
        rows.append([name or "response", *failure.values(), 1 - failure[solution.case]])
    yield Step("Stages", lines, ("failure of", *CASES, f"success ({solution.case})"), rows)
    yield Step("Event tree", (), ("sequence", "probability"), solution.sequences)
    if solution.design.timing:
        yield _timing_step(solution.design.timing)
    if importance := solution.findings.importance:
        keys = ("name", "probability", "fussell_vesely", "raw")
        ranked = [[row[key] for key in keys] for row in importance[:_MOST_IMPORTANT]]
        yield Step("Events that matter most", (), ("event", "probability", "Fussell-Vesely", "RAW"), ranked)
    yield from (_stage_step(solution, stage) for stage in STAGES)


def _timing_step(timing: Timing) -> Step:
    terms = "".join(f" + {modifier - 1:g}" for _, modifier in timing.modifiers)
    lines = [
        f"Modified reaction time: {timing.baseline:g} s x (1{terms}) = {timing.modified:g} s.",
        f"As the median of a lognormal with error factor {timing.spread:g}, it exceeds the "
        f"{timing.available:g} s available with probability {timing.late:.6g}.",
    ]
    return Step("Reaction time", lines, ("fact", "modifier") if timing.modifiers else (), timing.modifiers)


def _stage_step(solution: Solution, stage: str) -> Step:
    design = solution.design
    own = [entry for entry in entries().values() if entry.stage == stage]
    lines = ["An event is its baseline times its multiplier, capped at 1."]
    if lacking := [entry.name for entry in own if entry.code in design.lacking]:
        lines.append(f"Absent, and so given no credit: {', '.join(lacking)}.")
    rows = [
        (entry.name, v.origin, v.baseline, v.multiplier, v.error_factor, v.in_case(solution.case))
        for entry in own
        if (v := design.values.get(entry.code))
    ]
    columns = ("event", "from", "baseline", "multiplier", "error factor", "probability")
    return Step(f"Events of {stage}", lines, columns, rows)
