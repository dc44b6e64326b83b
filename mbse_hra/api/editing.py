"""Edits a project's own files: ratings in, results in, and both out again."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from mbse_hra.analyses.options import Options
from mbse_hra.analyses.run import run_study
from mbse_hra.api.analyzing import Analysis, analyze
from mbse_hra.api.drafts import CONVERT, Destination, Draft
from mbse_hra.api.formats import find_models
from mbse_hra.api.keeping_going import refuse_affected
from mbse_hra.api.loading import PathLike, Paths, Project, as_paths, as_project, read_project
from mbse_hra.binding.profile import HRA_PROFILE
from mbse_hra.editing import losses, read_back, requests
from mbse_hra.editing.diffs import file_diff
from mbse_hra.exchange.stored_results import stored_in, stored_verdicts, to_store
from mbse_hra.exchange.study.difference import difference
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, Location, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Model
from mbse_hra.model.navigation import qualified_name
from mbse_hra.sysml.graph import Graph


@dataclass(frozen=True, eq=False, repr=False)
class Edit:
    """What an edit did, or in a dry run would do."""

    changes: Mapping[Path, tuple[bytes | None, bytes | None]]
    """By its place in the model, each changed file before and after; None where there is no file."""
    count: int
    """How many tasks' ratings changed, how many results are stored, or how many annotations were removed."""
    diagnostics: tuple[Diagnostic, ...]

    def __repr__(self) -> str:
        return f"<Edit of {len(self.changes)} files>"

    def diff(self) -> str:
        """A unified diff to read. It names a copy of the profile, and leaves out its text."""
        profiles = (HRA_PROFILE.papyrus_file, HRA_PROFILE.cameo_file, HRA_PROFILE.sysml2_file)
        names = {path.name for path in profiles}
        lines: list[str] = []
        for path, (old, new) in self.changes.items():
            diff = file_diff(str(path), old, new)
            whole_profile = None in (old, new) and path.name in names
            lines += [*islice(diff, 2), "@@ a copy of the HRA profile @@"] if whole_profile else diff
        return "".join(f"{line}\n" for line in lines)


def annotate(
    model: Project | Paths,
    worksheet: PathLike,
    *,
    output: PathLike | None = None,
    in_place: bool = False,
    dry_run: bool = False,
    overwrite: bool = False,
    catalogues: Iterable[PathLike] = (),
) -> Edit:
    """Writes a worksheet's ratings into the model, so that it gives the same results without the sheet.

    Give ``output``, a folder for a complete copy, or set ``in_place``, or ``dry_run`` to write nothing.
    ``overwrite`` allows different files in ``output`` to be replaced. Raises ``InputError``, and writes
    nothing, if a changed task cannot be computed or the edited files do not read back as intended.
    """
    from mbse_hra.exchange.worksheet.overlay import apply_worksheet
    from mbse_hra.exchange.worksheet.reading import read_worksheet

    destination = Destination.of(output, in_place, dry_run, overwrite)
    draft = Draft(as_project(model))
    diagnostics = draft.diagnostics
    rated = draft.stored_model()
    changes = apply_worksheet(rated, read_worksheet(Path(worksheet), diagnostics), diagnostics)
    refuse_affected(draft.project, rated)
    _check_tasks(rated, {task.id for task, _ in changes}, catalogues, diagnostics)
    for task, _ in changes:
        if not draft.can_edit(task.id):
            cause = f"'{qualified_name(task)}' is not in a SysML file, so its ratings cannot be stored"
            diagnostics.error(Rule.UNSUPPORTED, task.location, cause, CONVERT)
    diagnostics.raise_if_errors()
    graphs = [part.graph for part in draft.parts]
    shares = requests.shares(difference(graphs, draft.stored_model(), rated), graphs, diagnostics)
    diagnostics.raise_if_errors()
    for (editor, graph, _), (applications, _) in zip(draft.parts, shares, strict=True):
        if applications:
            draft.add(editor.annotate(graph, HRA_PROFILE, applications, diagnostics))
    draft.read_back(read_back.ratings(rated), stored_in(rated))
    return Edit(draft.save(destination), len(changes), tuple(diagnostics))


def write_back(
    model: Analysis | Project | Paths,
    *,
    output: PathLike | None = None,
    in_place: bool = False,
    dry_run: bool = False,
    overwrite: bool = False,
) -> Edit:
    """Makes an analysis's results and verdicts the only stored ones. Given a model, it analyses it first.

    The other arguments are those of ``annotate``.
    """
    destination = Destination.of(output, in_place, dry_run, overwrite)
    draft = Draft(model.project if isinstance(model, Analysis) else as_project(model))
    project, diagnostics = draft.project, draft.diagnostics
    analysis = model if isinstance(model, Analysis) else analyze(project)
    diagnostics.extend(analysis.diagnostics)
    results = to_store(analysis.results, stored_verdicts(analysis.verdicts))
    kept = [stored for stored in results if stored.subject and draft.can_edit(stored.subject.id)]
    if len(kept) < len(results):
        cause = f"results about elements outside the SysML files ({len(results) - len(kept)}) are not stored"
        at = Location(str(next(iter(project.imported or project.paths))))
        diagnostics.warning(Rule.NOT_CARRIED_OVER, at, cause, CONVERT)
    ratings = read_back.ratings(draft.stored_model() if project.worksheet else project.model)
    if project.worksheet and ratings != read_back.ratings(project.model):
        cause = "the stored results rest on ratings that only this worksheet has"
        remedy = "run `mbse-hra annotate` with it, so that the model alone gives them"
        diagnostics.warning(Rule.NOT_CARRIED_OVER, Location(str(project.worksheet)), cause, remedy)
    for editor, graph, elements in draft.parts:
        draft.add(editor.write_notes(graph, HRA_PROFILE, requests.notes(kept, elements), diagnostics))
    draft.read_back(ratings, kept)
    losses.report_orphans(project.model, diagnostics)
    return Edit(draft.save(destination), len(kept), tuple(diagnostics))


def strip(
    model: Project | Paths,
    *,
    results_only: bool = False,
    everything: bool = False,
    keep_going: bool = False,
    output: PathLike | None = None,
    in_place: bool = False,
    dry_run: bool = False,
    overwrite: bool = False,
) -> Edit:
    """Removes the stored results and what ``annotate`` added; with ``everything``, all HRA annotations.

    An annotation with a wrong tag or value does not stop it. The other arguments are those of ``annotate``.
    """
    destination = Destination.of(output, in_place, dry_run, overwrite)
    if results_only and everything:
        raise refusal(Rule.USAGE, None, "--results-only and --all exclude each other", "give one of them")
    draft = Draft(model if isinstance(model, Project) else _load_despite_annotations(model, keep_going))
    diagnostics = draft.diagnostics
    for editor, graph, _ in draft.parts:
        draft.add(
            editor.strip(graph, HRA_PROFILE, diagnostics, notes_only=results_only, everything=everything)
        )
    # Only an editor knows which annotations are its own.
    intended = None
    if results_only or everything:
        ratings = read_back.ratings(draft.stored_model())
        intended = {key: tags for key, tags in ratings.items() if results_only or not draft.can_edit(key[0])}
    stripped = draft.read_back(intended, (), despite_annotations=True)
    removed = _annotations(draft.project.graphs.values()) - _annotations(stripped.graphs.values())
    if not (results_only or everything):
        losses.report_removed_ratings(draft.stored_model(), stripped.model, diagnostics)
    changes = draft.save(destination)
    for path, (_, new) in changes.items():
        is_library = new is None and path.name == HRA_PROFILE.sysml2_file.name
        if is_library and _annotations([stripped.graphs["sysml2"]]):
            cause = "the copy of the library that mbse-hra added goes, but annotations of your own stay"
            remedy = "other tools need the library to read them; `mbse-hra init DIR` gives you a copy"
            diagnostics.note(Rule.NOT_CARRIED_OVER, Location(str(path)), cause, remedy)
    return Edit(changes, max(removed, 0), tuple(diagnostics))


def _check_tasks(
    model: Model, changed: set[str], catalogues: Iterable[PathLike], diagnostics: Diagnostics
) -> None:
    """Reports what keeps the changed tasks from being computed. The rest of the model may be unfinished."""
    if not changed:
        return
    found = Diagnostics()
    options = Options(catalogues=tuple(map(Path, catalogues)))
    study = run_study(model, (), options, found, only=["tasks"])
    heirs = (e for e in study.elements if any(holder.id in changed for holder in study.occurrences.kinds(e)))
    # A cell in error was left out, and would now be reported as missing.
    reported = set(map(qualified_name, heirs)).difference(error.element for error in diagnostics.errors)
    diagnostics.extend(d for d in found if d.element in reported or (d.severity == "error" and not d.element))


def _load_despite_annotations(paths: Paths, keep_going: bool) -> Project:
    given = as_paths(paths)
    diagnostics = Diagnostics()
    project = read_project(given, find_models(given, diagnostics), diagnostics, keep_going=keep_going)
    project.diagnostics = tuple(found for found in diagnostics if found.severity != "error")
    return project


def _annotations(graphs: Iterable[Graph]) -> int:
    return sum(len(element.annotations) for graph in graphs for element in graph.walk())
