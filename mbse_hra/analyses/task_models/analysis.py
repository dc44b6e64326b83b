"""Bounds each outcome of each task model."""

from __future__ import annotations

from mbse_hra.analyses.study import Study
from mbse_hra.analyses.task_models.compiling import Event, compile_model
from mbse_hra.analyses.task_models.reading import Interaction, interactions, task_models
from mbse_hra.analyses.task_models.remembering import solve_once
from mbse_hra.analyses.task_models.results import outcome_result
from mbse_hra.analyses.task_models.solving import Shortfall
from mbse_hra.analyses.task_models.tree import EXECUTING, root_activities
from mbse_hra.analyses.task_models.unused_input import (
    report_idle_options,
    report_stray_outcomes,
    report_unreached,
)
from mbse_hra.engines.markov.bounding import Search
from mbse_hra.engines.markov.budget import Budget
from mbse_hra.engines.markov.stepping import RangeError, Stepper
from mbse_hra.foundation.diagnostics import InputError
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import TaskModel
from mbse_hra.model.navigation import label, qualified_name

_STATES_WITHOUT_ERRORS = 50_000


def analyze(study: Study) -> None:
    if not study.has(TaskModel) and (roots := root_activities(study)):
        study.diagnostics.warning(
            Rule.NOTHING_TO_ANALYZE,
            roots[0].location,
            f"the task '{label(roots[0])}' is in no task model, so no errors are generated for it",
            "add a SysML part with TaskModel that holds the system's state machine and the outcomes",
            qualified_name(roots[0]),
        )
    report_stray_outcomes(study)
    readable = list(interactions(study))
    if len(readable) == len(task_models(study)):
        report_unreached(study, readable)
    for interaction in readable:
        report_idle_options(study, interaction.element)
        try:
            _warn_if_unfinished(study, interaction)
            _add_outcomes(study, interaction)
        except RangeError as error:
            _report_range(study, interaction, error)
        except InputError as error:
            study.diagnostics.extend(error.diagnostics)


def _add_outcomes(study: Study, interaction: Interaction) -> None:
    home, questions = interaction.element, interaction.questions
    if not questions:
        cause = f"the task model '{label(home)}' has no outcome"
        remedy = "give it an attribute annotated with Outcome"
        study.diagnostics.warning(Rule.NOTHING_TO_ANALYZE, home.location, cause, remedy, qualified_name(home))
        return
    title = f"{label(home)} ({study.variant})" if study.variant else label(home)
    answers, causes, shortfalls = solve_once(
        compile_model(interaction),
        [bool(question.outcome.ever) for question in questions],
        study.options,
        lambda what, fraction: study.progress(f"{title}: {what}", fraction),
    )
    for found in zip(questions, answers, causes, strict=True):
        study.add(outcome_result(interaction, *found, study.options))
        study.work[found[0].element] = [home, *(root.element for root in interaction.roots)]
    width = max(answer.upper - answer.lower for answer in answers)
    for shortfall in shortfalls:
        cause, remedy = _shortfall(shortfall, title, answers[0].solver, width)
        study.diagnostics.warning(Rule.BUDGET_EXCEEDED, home.location, cause, remedy, qualified_name(home))


def _shortfall(shortfall: Shortfall, title: str, used: str, width: float) -> tuple[str, str]:
    solver, reason, option = shortfall
    if solver == "bounds":
        cause = f"the bounds for '{title}' hold, but are {width:.3g} wide and miss the tolerance: {reason}"
        return cause, f"raise {option} or --tolerance, or simulate" if option else "raise --tolerance"
    if solver != used:
        cause = f"the {solver} solver gave up on '{title}', so guaranteed bounds are given: {reason}"
    else:
        cause = f"in the simulation of '{title}', {reason}"
    return cause, f"raise {option}" if option else "use --solver bounds"


def _warn_if_unfinished(study: Study, interaction: Interaction) -> None:
    """Warns only on proof: a search that its budget cuts short may miss a rare dead end."""
    compiled = compile_model(interaction, errors=False)
    stepper = Stepper(compiled.program)
    search = Search(stepper, compiled.ended)
    search.run(1e-9, Budget(_STATES_WITHOUT_ERRORS, study.options.max_seconds))
    probability, state = search.endless()
    if not probability:
        return
    values = stepper.layout.unpack(state)
    busy = [node for node in interaction.ratings if values.get(node.key) == EXECUTING.index]
    busy = [node for node in busy if node.parts and not any(part in busy for part in node.parts)]
    where = f"in {', '.join(node.name for node in busy)}" if busy else "with no activity under way"
    known = [
        f"{v.key.strip()} is {v.text(values[v.key])}" for v in interaction.system.variables if v.key in values
    ]
    home = interaction.element
    how = "cannot finish" if probability > 1 - 1e-6 else f"fails to finish with probability {probability:.3g}"
    study.diagnostics.warning(
        Rule.CANNOT_FINISH,
        (busy[0].element if busy else home).location,
        f"the task of '{label(home)}' {how} even with no error: it can be caught {where}"
        + (f", while {', '.join(known[:8])}" if known else ""),
        "check its conditions against the system's transitions: such a run has no outcome at its end",
        qualified_name(home),
    )


def _report_range(study: Study, interaction: Interaction, error: RangeError) -> None:
    event, variable = error.branch.tag, error.variable
    assert isinstance(event, Event)
    own = event.node and event.deed and event.deed.variable == variable.key
    culprit = event.node.element if event.node and own else next(iter(event.taken), interaction.element)
    study.diagnostics.error(
        Rule.OUT_OF_RANGE,
        culprit.location,
        f"'{variable.key}' can become {error.value} here, outside {variable.low} to {variable.high}",
        "errors can repeat any action, so limit the value with a guard or with `if x < 3 ? x + 1 else x`",
        qualified_name(culprit),
    )
