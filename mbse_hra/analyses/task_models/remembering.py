"""Gives a task model the solution of an earlier run whose program was the same."""

from __future__ import annotations

from mbse_hra.analyses.options import Options
from mbse_hra.analyses.task_models.causes import Causes, ErrorPath
from mbse_hra.analyses.task_models.compiling import Compiled, Event
from mbse_hra.analyses.task_models.solving import Solution, solve
from mbse_hra.analyses.task_models.tree import TaskNode
from mbse_hra.engines.markov.program import untagged
from mbse_hra.foundation.memo import remembered
from mbse_hra.foundation.progress import Progress


def solve_once(compiled: Compiled, ever: list[bool], options: Options, progress: Progress) -> Solution:
    """As ``solve``. The causes name this run's events and activities."""
    events = [branch.tag for branch in compiled.program.branches if isinstance(branch.tag, Event)]

    def inputs() -> object:
        # The causes rest on which events are the same error, and which count for the same activity.
        same: dict[object, int] = {}
        marks = [
            (e.function, [same.setdefault(each, len(same)) for each in (e._replace(taken=()), _activity(e))])
            for e in events
        ]
        return "task model", compiled._replace(program=untagged(compiled.program)), marks, ever, options

    solution, earlier = remembered(
        inputs,
        lambda: (solve(compiled, ever, options, progress), events),
        lambda found: all(shortfall.option != "--max-seconds" for shortfall in found[0].shortfalls),
    )
    if earlier is events:
        return solution
    pairs = list(zip(earlier, events, strict=True))
    successors = {id(old): new for old, new in pairs}
    activities = {_activity(old): activity for old, new in pairs if (activity := _activity(new))}
    causes = [
        Causes(
            [ErrorPath(path.probability, [successors[id(e)] for e in path.events]) for path in found.paths],
            found.by_function,
            {activities[node]: share for node, share in found.by_activity.items()},
        )
        for found in solution.causes
    ]
    return solution._replace(causes=causes)


def _activity(event: Event) -> TaskNode | None:
    return event.node and (event.node if event.node.parts else event.node.parent or event.node)
