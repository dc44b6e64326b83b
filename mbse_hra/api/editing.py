"""Edits a project's own files: a study in, results in, and both out again."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from mbse_hra.analyses.options import Options
from mbse_hra.api.analyzing import Analysis, analyze
from mbse_hra.api.drafts import CONVERT, Destination, Draft
from mbse_hra.api.formats import find_models
from mbse_hra.api.keeping_going import refuse_affected
from mbse_hra.api.loading import (
    PathLike,
    Paths,
    Project,
    as_paths,
    as_project,
    load_without,
    read_project,
    with_study,
)
from mbse_hra.api.storable import changed_results, check_storable
from mbse_hra.binding.profile import HRA_PROFILE
from mbse_hra.editing import losses, read_back, requests
from mbse_hra.editing.diffs import file_diff
from mbse_hra.exchange.stored_results import stored_verdicts, to_store
from mbse_hra.exchange.study.difference import difference
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, Location, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.graph import Graph


@dataclass(frozen=True, eq=False, repr=False)
class Edit:
    """What an edit did, or in a dry run would do."""

    changes: Mapping[Path, tuple[bytes | None, bytes | None]]
    """By its place in the model, each changed file before and after; None where there is no file."""
    count: int
    """How many elements were annotated, how many results are stored, or how many annotations were removed."""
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
    worksheet: Paths,
    *,
    output: PathLike | None = None,
    in_place: bool = False,
    dry_run: bool = False,
    overwrite: bool = False,
    catalogues: Iterable[PathLike] = (),
) -> Edit:
    """Writes a study into the model, so that it gives the same results without the study's files.

    ``worksheet`` is a worksheet or a side file, or several. Give ``output``, a folder for a complete copy,
    or set ``in_place``, or ``dry_run`` to write nothing. ``overwrite`` allows different files in ``output``
    to be replaced. Raises ``InputError``, and writes nothing, if the study is wrong, a changed task cannot be
    computed or the edited files do not read back as intended.
    """
    destination = Destination.of(output, in_place, dry_run, overwrite)
    draft = Draft(model if isinstance(model, Project) else load_without(model, worksheet))
    diagnostics, graphs = draft.diagnostics, [part.graph for part in draft.parts]
    stored, studied = draft.stored_model(), with_study(draft.project, worksheet, diagnostics)
    refuse_affected(draft.project, studied.model)
    changes = difference(graphs, stored, studied.model, studied.study_packages)
    options = Options(catalogues=tuple(map(Path, catalogues)))
    results = check_storable(stored, studied, changes, options, diagnostics)
    targets = dict.fromkeys(application.target for application in changes.applications)
    for target in targets:
        if not draft.can_edit(target.id):
            cause = f"'{target.name}' is not in a SysML file, so what the study says of it cannot be stored"
            diagnostics.error(Rule.UNSUPPORTED, target.location, cause, CONVERT)
    shares = requests.shares(changes, graphs, diagnostics)
    diagnostics.raise_if_errors()
    count = len(targets) + sum(1 for _ in Graph(changes.additions).walk()) - len(changes.additions)
    for kind, (editor, graph, _), (applications, additions) in zip(
        draft.project.graphs, draft.parts, shares, strict=True
    ):
        if kind == "xmi":
            requests.fit_to_uml(additions, studied.model, diagnostics)
        if applications or additions:
            draft.add(editor.annotate(graph, HRA_PROFILE, applications, diagnostics, additions))
    edited = draft.read_back_study(studied.model, {package.name for package in changes.additions})
    if results is not None:
        draft.require_none(changed_results(results, edited, options))
    saved = draft.save(destination)
    return Edit(saved, count if saved else 0, tuple(diagnostics))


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
    own = {element.id for element in Graph(project.study_packages).walk()}
    unwritten = sum(
        s.subject is not None and s.subject.id in own and not draft.can_edit(s.subject.id) for s in results
    )
    if outside := len(results) - len(kept) - unwritten:
        cause = f"results about elements outside the SysML files ({outside}) are not stored"
        at = Location(str(next(iter(project.imported or project.paths))))
        diagnostics.warning(Rule.NOT_CARRIED_OVER, at, cause, CONVERT)
    alone = draft.stored_model() if project.study_files else project.model
    if unwritten or (project.study_files and next(read_back.model_differences(project.model, alone), None)):
        cause = "the stored results rest on input that only this worksheet or side file has"
        if unwritten:
            cause = f"results about elements that only the study has ({unwritten}) are not stored"
        remedy = "run `mbse-hra annotate` with it first, so that the model alone gives them"
        diagnostics.warning(Rule.NOT_CARRIED_OVER, Location(str(project.study_files[0])), cause, remedy)
    ratings = read_back.ratings(alone)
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
    stripped = strip_draft(draft, results_only=results_only, everything=everything)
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


def strip_draft(draft: Draft, *, results_only: bool = False, everything: bool = False) -> Project:
    """Adds the removals to the draft, and gives the project that they leave."""
    for editor, graph, _ in draft.parts:
        draft.add(
            editor.strip(
                graph, HRA_PROFILE, draft.diagnostics, notes_only=results_only, everything=everything
            )
        )
    # Only an editor knows which annotations are its own.
    intended = None
    if results_only or everything:
        ratings = read_back.ratings(draft.stored_model())
        intended = {key: tags for key, tags in ratings.items() if results_only or not draft.can_edit(key[0])}
    return draft.read_back(intended, (), despite_annotations=True, with_studies=not results_only)


def _load_despite_annotations(paths: Paths, keep_going: bool) -> Project:
    given = as_paths(paths)
    diagnostics = Diagnostics()
    project = read_project(given, find_models(given, diagnostics), diagnostics, keep_going=keep_going)
    project.diagnostics = tuple(found for found in diagnostics if found.severity != "error")
    return project


def _annotations(graphs: Iterable[Graph]) -> int:
    return sum(len(element.annotations) for graph in graphs for element in graph.walk())
