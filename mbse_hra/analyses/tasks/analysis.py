"""Adds the results of every assessed task."""

from __future__ import annotations

from mbse_hra.analyses.study import Study
from mbse_hra.analyses.tasks.assessed import assessments
from mbse_hra.analyses.tasks.contexts import Contexts
from mbse_hra.analyses.tasks.dependences import Dependences
from mbse_hra.analyses.tasks.tasks import Tasks
from mbse_hra.model.classes import Assessment, Context


def analyze(study: Study) -> None:
    # Contexts and dependences are checked even where no result needs them.
    for element, _ in study.annotated(Context):
        study.shared(Contexts).stated(element)
    study.shared(Dependences)
    tasks = study.shared(Tasks)
    # An assessed behaviour gives a result only if nothing calls it.
    found = (
        e for e, _ in study.annotated(Assessment) if assessments(e) and not study.occurrences.is_called(e)
    )
    for task in sorted(found, key=lambda task: task.is_derived):
        tasks.result(task)
