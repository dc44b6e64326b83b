"""Runs the chosen solver on a compiled task model."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from mbse_hra.analyses.options import Options
from mbse_hra.analyses.task_models.causes import Causes, find_causes
from mbse_hra.analyses.task_models.compiling import Compiled
from mbse_hra.engines.expressions.tree import Expression, any_of
from mbse_hra.engines.markov.bounding import Search
from mbse_hra.engines.markov.budget import Budget, BudgetExceeded
from mbse_hra.engines.markov.exploration import explore
from mbse_hra.engines.markov.stepping import Stepper
from mbse_hra.foundation.caps import EXACT_TASK_STATES
from mbse_hra.foundation.progress import Progress

DEFAULT_RUNS = 100_000
_MOST_STEPS = 10_000
# The other solvers give no error paths, so a short search is made beside them.
_STATES_FOR_CAUSES = 50_000


class Answer(NamedTuple):
    solver: str
    value: float
    lower: float
    upper: float
    figures: dict[str, float]
    """What the solver did: states, or runs, hits, undecided runs and the confidence level."""


class Shortfall(NamedTuple):
    """Why less was done than was asked for, and the option that would help, if one would."""

    solver: str
    reason: str
    option: str


class Solution(NamedTuple):
    answers: list[Answer]
    causes: list[Causes]
    shortfalls: list[Shortfall]


def solve(compiled: Compiled, ever: list[bool], options: Options, progress: Progress) -> Solution:
    """An answer for each target. A solver that gets nowhere gives way to bounds. Raises ``RangeError``."""
    stepper, targets = Stepper(compiled.program), compiled.targets
    shortfalls: list[Shortfall] = []
    given = None
    if options.solver in _OTHERS:
        given = _OTHERS[options.solver](stepper, targets, options, progress, shortfalls)
    answers: dict[int, Answer] = {}
    causes: dict[int, Causes] = {}
    for stop, group in _searches(compiled, ever):
        search, asked = Search(stepper, stop), [targets[index] for index in group]
        if given:
            search.run(Options.tolerance, Budget(_STATES_FOR_CAUSES, options.max_seconds))
        elif exceeded := search.run(options.tolerance, _budget(options), progress):
            shortfalls.append(Shortfall("bounds", f"it needs {exceeded.spent}", f"--{exceeded.option}"))
        elif any(upper - lower > options.tolerance for lower, upper in search.bounds(asked)):
            shortfalls.append(Shortfall("bounds", "rounding allows no less", ""))
        for index, (lower, upper) in zip(group, search.bounds(asked), strict=True):
            answers[index] = Answer("bounds", (lower + upper) / 2, lower, upper, {"states": len(search)})
        causes.update(zip(group, find_causes(search, stepper, asked), strict=True))
    order = range(len(targets))
    return Solution(given or [answers[i] for i in order], [causes[i] for i in order], shortfalls)


def _searches(compiled: Compiled, ever: list[bool]) -> Iterator[tuple[Expression, list[int]]]:
    """Outcomes that are read at the end share one search. Each of the others stops its own."""
    if at_end := [index for index, anytime in enumerate(ever) if not anytime]:
        yield compiled.ended, at_end
    for index, anytime in enumerate(ever):
        if anytime:
            yield any_of([compiled.ended, compiled.targets[index]]), [index]


def _budget(options: Options) -> Budget:
    return Budget(options.max_states, options.max_seconds)


def _exact(
    stepper: Stepper, targets: list[Expression], options: Options, progress: Progress, missed: list[Shortfall]
) -> list[Answer] | None:
    from mbse_hra.engines.markov.solving import Inaccurate, reach

    # A state of a task model has some thirty transitions, and the exact solver holds them several times.
    budget = Budget(min(options.max_states, EXACT_TASK_STATES.value), options.max_seconds)
    try:
        chain = explore(stepper, budget, progress=progress)
        progress(f"Solving {len(chain.states):,} states", None)
        values = reach(chain, [stepper.holds(target, chain.states) for target in targets], budget)
    except BudgetExceeded as exceeded:
        capped = exceeded.option == "max-states" and budget.max_states < options.max_states
        option = EXACT_TASK_STATES.variable if capped else f"--{exceeded.option}"
        missed.append(Shortfall("exact", f"it needs {exceeded.spent}", option))
        return None
    except Inaccurate:
        missed.append(Shortfall("exact", "a loop is left too rarely for its size", ""))
        return None
    return [Answer("exact", value, value, value, {"states": len(chain.states)}) for value in values]


def _simulated(
    stepper: Stepper, targets: list[Expression], options: Options, progress: Progress, missed: list[Shortfall]
) -> list[Answer] | None:
    from mbse_hra.engines.markov.simulation import CONFIDENCE, simulate

    runs = options.samples or DEFAULT_RUNS
    try:
        counted = simulate(stepper, targets, runs, options.seed, _budget(options), _MOST_STEPS, progress)
    except BudgetExceeded as exceeded:
        missed.append(Shortfall("simulation", f"it needs {exceeded.spent}", f"--{exceeded.option}"))
        return None
    if counted[0].runs < runs:
        missed.append(
            Shortfall("simulation", f"time ran out after {counted[0].runs:,} runs", "--max-seconds")
        )
    if undecided := max(found.undecided for found in counted):
        reason = f"{undecided:,} runs had not ended after {_MOST_STEPS:,} steps, and widen the interval"
        missed.append(Shortfall("simulation", reason, ""))
    return [
        Answer("simulation", p.value, p.lower, p.upper, {**p._asdict(), "confidence": CONFIDENCE})
        for p in counted
    ]


_OTHERS: dict[str, Callable[..., list[Answer] | None]] = {"exact": _exact, "simulation": _simulated}
