"""Gives a first figure for every activity of a project."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NoReturn

from mbse_hra.analyses.options import Options
from mbse_hra.analyses.screening import Screener, Unsolved
from mbse_hra.api.formats import find_models
from mbse_hra.api.keeping_going import doubts
from mbse_hra.api.loading import Paths, Project, as_paths, read_project, study_paths
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, InputError, Location, refusal
from mbse_hra.foundation.progress import Progress, silent
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Action, Activity, Element, Model
from mbse_hra.model.navigation import NameIndex, qualified_name, walk
from mbse_hra.model.results import Input, Result
from mbse_hra.model.tag_values import Scalar, show
from mbse_hra.occurrences.activities import activities, called, holds_steps
from mbse_hra.occurrences.settings import Setting, apply_settings

SCREENING_HEP = 0.03
"""The nominal HEP of HEART's generic task M, which is for a task that no other description fits."""
BUDGET = Options(max_states=1_000_000, max_seconds=30.0)
"""For each activity. It is below that of ``analyze``, since a model may have hundreds."""


@dataclass(frozen=True, eq=False, repr=False)
class Screening:
    """First figures, the largest first, and warnings. ``unsolved`` is internal.

    It is no ``Analysis``, so nothing that judges or stores results takes it.
    """

    project: Project
    hep: float
    results: tuple[Result, ...]
    diagnostics: tuple[Diagnostic, ...]
    unsolved: tuple[Unsolved, ...]

    def __repr__(self) -> str:
        return f"<Screening with {len(self.results)} results>"

    def __iter__(self) -> NoReturn:
        """Every function that takes a model or an analysis reads anything else as paths, and so ends here."""
        cause = "a screening figure rests on assumptions, so it is never stored or held against a limit"
        raise refusal(Rule.USAGE, None, cause, "mark the activity as a procedure, rate it, and use `analyze`")

    def to_json(self) -> dict[str, object]:
        """What ``screen --format json`` prints."""
        return {
            "schema": 1,
            "results": [result.to_json() for result in self.results],
            "verdicts": [],
            "diagnostics": [diagnostic.to_json() for diagnostic in self.diagnostics],
        }


def load_leniently(paths: Paths, study: Paths | None = None) -> Project:
    """Errors in the model's own annotations stay among its diagnostics. A bad study is refused as ever."""
    given, files, diagnostics = as_paths(paths), study_paths(study), Diagnostics()
    found = find_models(given, diagnostics, files)
    project = read_project(given, found, diagnostics, keep_going=True, study=files)
    own = {str(source.path) for graph in project.graphs.values() for source in graph.sources}
    own -= set(map(str, files))
    if not all(error.location and error.location.file in own for error in diagnostics.errors):
        raise InputError(diagnostics)
    return project


def screen(
    model: Project | Paths,
    *,
    hep: float | None = None,
    element: str | None = None,
    settings: Mapping[str, Scalar] | None = None,
    options: Options | None = None,
    progress: Progress = silent,
) -> Screening:
    """Solves every activity, or the one that ``element`` names. A step with no rating takes ``hep``.

    An activity that cannot be solved gets a warning. Raises ``InputError`` for input that stops them all.
    """
    if hep is not None and not 0 <= hep <= 1:
        raise refusal(Rule.USAGE, None, f"--hep is {hep}", "give a value from 0 to 1")
    project = model if isinstance(model, Project) else load_leniently(model)
    diagnostics = Diagnostics(found for found in project.diagnostics if found.severity != "error")
    changes = [Setting(name, show(value)) for name, value in (settings or {}).items()]
    changed = apply_settings(project.model, changes, diagnostics)
    diagnostics.raise_if_errors()
    diagnostics.extend(d._replace(severity="warning") for d in doubts(project, "a figure may lack a rating"))
    in_xmi = project.graphs["xmi"].walk() if "xmi" in project.graphs else ()
    others = {found.id for found in in_xmi if found.metaclass != "Activity"}
    listed = activities(changed, others) if element is None else [_named(element, changed)]
    chosen = list(filter(holds_steps, listed))
    value = SCREENING_HEP if hep is None else float(hep)
    given = Input("screening_hep", value, "default" if hep is None else "setting")
    errors = Diagnostics(project.diagnostics).errors
    screener = Screener(changed, given, options or BUDGET, errors, progress)
    found = list(screener.screen(chosen))
    unsolved = [each for each in found if isinstance(each, Unsolved)]
    # Rounded, so that activities that are alike keep the model's order.
    results = sorted((r for r in found if isinstance(r, Result)), key=lambda r: -float(f"{r.value:.9e}"))
    diagnostics.extend(each.warning for each in unsolved)
    diagnostics.extend(screener.diagnostics)
    at = Location(str(project.paths[0]))
    if not chosen:
        diagnostics.extend(error._replace(severity="warning") for error in errors)
        remedy = "model the steps of its tasks, or run `mbse-hra init DIR --example pharmacy`"
        diagnostics.warning(Rule.NOTHING_TO_ANALYZE, at, "no activity of this model holds an action", remedy)
    elif len(chosen) < len(listed):
        cause = "an activity that holds no action has no figure of its own"
        diagnostics.note(Rule.NOTHING_TO_ANALYZE, at, cause, "it counts as one step where it is called")
    return Screening(project, value, tuple(results), tuple(diagnostics), tuple(unsolved))


def _named(name: str, model: Model) -> Element:
    """The activity of that name, or else what a call of that name calls."""
    behaviours: list[Element] = [e for e in walk(model) if isinstance(e, Activity | Action)]
    whole, every = NameIndex(filter(holds_steps, behaviours)), NameIndex(behaviours)
    is_other = every.has_exactly(name) if whole.matches(name) else every.matches(name)
    if whole.has_exactly(name) or not is_other:
        return whole.find(name, what="activity")
    element = every.find(name)
    if found := called(element):
        return found
    cause = f"'{qualified_name(element)}' holds no action"
    raise refusal(Rule.USAGE, element.location, cause, "name one of the activities that `screen` lists")
