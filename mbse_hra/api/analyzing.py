"""Analyses a project."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from mbse_hra.analyses.limits import judge
from mbse_hra.analyses.options import Options
from mbse_hra.analyses.run import run_all
from mbse_hra.analyses.study import Study
from mbse_hra.api.keeping_going import refuse_affected, withhold_passes
from mbse_hra.api.loading import Paths, Project, as_project
from mbse_hra.foundation.collector import collector_paused
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, Location
from mbse_hra.foundation.progress import Progress, silent
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Action
from mbse_hra.model.results import Result
from mbse_hra.model.tag_values import Scalar, show
from mbse_hra.model.verdicts import Verdict
from mbse_hra.occurrences.settings import Setting


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """A run's results, verdicts and warnings. ``studies`` is internal: the model's, then each variant's."""

    project: Project
    results: tuple[Result, ...]
    verdicts: tuple[Verdict, ...]
    diagnostics: tuple[Diagnostic, ...]
    studies: tuple[Study, ...]

    def __repr__(self) -> str:
        return f"<Analysis with {len(self.results)} results>"

    @collector_paused()
    def to_json(self) -> dict[str, object]:
        """What ``analyze --format json`` prints."""
        return {
            "schema": 1,
            "results": [result.to_json() for result in self.results],
            "verdicts": [verdict.to_json() for verdict in self.verdicts],
            "diagnostics": [diagnostic.to_json() for diagnostic in self.diagnostics],
        }


def printed_json(analysis: Analysis) -> dict[str, object]:
    """``to_json`` with iterators for its lists, so that one item at a time is turned into text."""
    return {
        "schema": 1,
        "results": map(Result.json_fields, analysis.results),
        "verdicts": map(Verdict.to_json, analysis.verdicts),
        "diagnostics": map(Diagnostic.to_json, analysis.diagnostics),
    }


def analyze(
    model: Project | Paths,
    *,
    settings: Mapping[str, Scalar] | None = None,
    options: Options | None = None,
    progress: Progress = silent,
) -> Analysis:
    """Runs every analysis that the model calls for. ``settings`` are those of ``--set``.

    Raises ``InputError`` if anything is wrong, so a returned analysis is complete.
    """
    project = as_project(model)
    refuse_affected(project)
    diagnostics = Diagnostics(project.diagnostics)
    changes = [Setting(name, show(value)) for name, value in (settings or {}).items()]
    studies = run_all(project.model, changes, options or Options(), diagnostics, progress)
    diagnostics.raise_if_errors()
    diagnostics.extend(doubt._replace(severity="warning") for doubt in withhold_passes(project, studies))
    verdicts = tuple(verdict for study in studies for verdict in study.shared(judge).verdicts)
    diagnostics.raise_if_errors()
    diagnostics.extend(studies[0].shared(judge).unreached)
    results = tuple(result for study in studies for result in study.results)
    if not results and not any(found.rule is Rule.NOTHING_TO_ANALYZE for found in diagnostics):
        _say_what_next(project, studies[0], diagnostics)
    return Analysis(project, results, verdicts, tuple(diagnostics), tuple(studies))


def _say_what_next(project: Project, study: Study, diagnostics: Diagnostics) -> None:
    actions = sum(isinstance(element, Action) and not element.is_derived for element in study.elements)
    if project.study_files:
        at, cause = project.study_files[0], "neither the study nor the model has an assessment"
        remedy = "in a worksheet, fill in the method column and that method's inputs"
    else:
        at = project.paths[0]
        marked = study.stereotypes or any(found.rule is Rule.UNSUPPORTED for found in project.diagnostics)
        cause = "no annotation gives a result" if marked else "nothing in this model is annotated"
        remedy = (
            "for first figures, run `mbse-hra screen MODEL`; "
            f"to rate its actions ({actions}), run `mbse-hra worksheet MODEL -o ratings.xlsx`, fill that in, "
            "and run `mbse-hra analyze MODEL --with ratings.xlsx`"
            if actions
            else "it has no actions either: model the tasks, or run `mbse-hra init DIR --example submarine`"
        )
    diagnostics.warning(Rule.NOTHING_TO_ANALYZE, Location(str(at)), cause, remedy)
