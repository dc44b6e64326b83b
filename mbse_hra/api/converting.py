"""Writes a project in another format."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Literal, NamedTuple

from mbse_hra.analyses.options import Options
from mbse_hra.api.analyzing import analyze
from mbse_hra.api.formats import Format
from mbse_hra.api.keeping_going import refuse_affected, refuse_in_doubt
from mbse_hra.api.loading import PathLike, Paths, Project, as_project, read_project
from mbse_hra.binding.binder import bind
from mbse_hra.binding.profile import HRA_PROFILE
from mbse_hra.binding.unbinder import unbind
from mbse_hra.foundation.atomic import write_files
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, InputError, Location, refusal, suggest
from mbse_hra.foundation.files import read_bytes
from mbse_hra.foundation.progress import Progress, silent
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.foundation.shipped import METAMODELS
from mbse_hra.model.classes import Model
from mbse_hra.model.navigation import label, qualified_name, walk
from mbse_hra.model.tag_values import Scalar
from mbse_hra.sysml.graph import Graph, Kind


class _ModelForm(NamedTuple):
    suffix: str
    read_as: Format
    companion: Path | None
    """What other tools need beside the model."""


_MODEL_FORMS = {
    "sysml2": _ModelForm(".sysml", "sysml2", HRA_PROFILE.sysml2_file),
    "papyrus": _ModelForm(".uml", "xmi", HRA_PROFILE.papyrus_file),
    "cameo": _ModelForm(".mdxml", "xmi", None),
    "ecore": _ModelForm(".xmi", "ecore", METAMODELS / "hra.ecore"),
}
_COMPANION_NAMES = {form.companion.name for form in _MODEL_FORMS.values() if form.companion}
_COMPANION_NAMES.add(HRA_PROFILE.cameo_file.name)  # beside a model that links to it
# Each is `function(studies, diagnostics)`, and gives the content of each file by the ending of its name.
_EXPORTS = {
    "openpsa": "openpsa.writer.export",
    "prism": "prism.export",
}
_RDF_SUFFIXES = {"turtle": ".ttl", "jsonld": ".jsonld", "ntriples": ".nt"}
FORMATS = (*_MODEL_FORMS, "study", *_RDF_SUFFIXES, *_EXPORTS)

Target = Literal[
    "sysml2", "papyrus", "cameo", "ecore", "study", "turtle", "jsonld", "ntriples", "openpsa", "prism"
]

_LISTED_KINDS = 8


class Conversion(NamedTuple):
    """The files of a conversion, the main one first. ``diagnostics`` say what was not carried over."""

    files: tuple[Path, ...]
    diagnostics: tuple[Diagnostic, ...]

    def to_json(self) -> dict[str, object]:
        """What ``convert --format json`` prints."""
        return {
            "schema": 1,
            "files": [str(path) for path in self.files],
            "diagnostics": [diagnostic.to_json() for diagnostic in self.diagnostics],
        }


def convert(
    model: Project | Paths,
    to: Target,
    path: PathLike,
    *,
    base: str | None = None,
    model_id: str | None = None,
    settings: Mapping[str, Scalar] | None = None,
    options: Options | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Conversion:
    """Writes the model to ``path``, which is a folder if it is one already or has no suffix.

    ``settings`` and ``options`` are those of ``analyze``, for the formats that are made from results.
    ``base`` and ``model_id`` are those of ``to_rdf``, for RDF.
    ``study`` writes only the project's study, as a side file; ``overwrite`` lets it replace a different file.
    Raises ``InputError`` if the model is wrong or an input would be overwritten; then nothing is written.
    """
    if to not in FORMATS:
        raise refusal(Rule.USAGE, None, f"there is no format '{to}'", suggest(str(to), FORMATS))
    if settings and to in (*_MODEL_FORMS, "study"):
        remedy = "leave it out, or state the change in the model as a DesignVariant"
        raise refusal(Rule.USAGE, None, f"--set changes results, and {to} holds none", remedy)
    project = as_project(model)
    if to == "study":
        if not project.study_files:
            raise refusal(Rule.USAGE, None, "there is no study to convert", "give its files after --with")
        return write_side_file(project, _paths(project, Path(path), [".study.sysml"])[0], overwrite=overwrite)
    if to in _RDF_SUFFIXES:
        from mbse_hra.api.rdf import Exporter

        exported = Exporter(base, model_id, settings, options, progress).export(project, to)
        diagnostics = Diagnostics(exported.diagnostics)
        files = dict.fromkeys(_paths(project, Path(path), [_RDF_SUFFIXES[to]]), exported.data)
    elif to in _EXPORTS:
        analysis = analyze(project, settings=settings, options=options, progress=progress)
        diagnostics = Diagnostics(analysis.diagnostics)
        module, _, function = f"mbse_hra.exchange.{_EXPORTS[to]}".rpartition(".")
        contents = getattr(import_module(module), function)(analysis.studies, diagnostics)
        files = dict(zip(_paths(project, Path(path), list(contents)), contents.values(), strict=True))
    else:
        refuse_in_doubt(project, "the model cannot be converted")
        refuse_affected(project)
        diagnostics = Diagnostics(project.diagnostics)
        files = _model_files(project, to, Path(path), options or Options(), diagnostics, progress)
    written = _guard_inputs(files, project, options or Options(), diagnostics)
    diagnostics.raise_if_errors()
    write_files(written)
    return Conversion(tuple(files), tuple(diagnostics))


def write_side_file(project: Project, path: PathLike, *, overwrite: bool = False) -> Conversion:
    """Writes the project's study, which may be empty, if it reads back the same. Raises ``InputError``."""
    from mbse_hra.api.side_files import side_file

    path, diagnostics = Path(path), Diagnostics(project.diagnostics)
    if path.suffix.lower() != ".sysml":
        remedy = "end its name in .sysml; for a workbook, run `mbse-hra worksheet`"
        raise refusal(Rule.USAGE, Location(str(path)), "a side file is SysML v2 text", remedy)
    data = side_file(project)
    files = _guard_inputs({path: data}, project, Options(), diagnostics)
    if files and os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises if denied
        # Version control may have changed its line ends.
        if read_bytes(path).replace(b"\r\n", b"\n") == data:
            files = {}
        elif not overwrite:
            remedy = "choose another name, or give --force to replace it"
            diagnostics.error(Rule.WRITE_FAILED, Location(str(path)), "a different file is here", remedy)
    diagnostics.raise_if_errors()
    write_files(files)
    return Conversion((path,), tuple(diagnostics))


def _paths(project: Project, path: Path, endings: list[str]) -> list[Path]:
    if os.path.isdir(path) or not (path.suffix or os.path.exists(path)):  # noqa: PTH110, PTH112 - they never raise
        first, *others = project.paths
        name = project.model.name if others or first.is_dir() else first.stem
        stem = re.sub(r"[^\w-]+", "_", name).strip("_-")[:60] or "model"
        # Windows reserves some names, and the SysML v2 library has the profile's.
        if re.fullmatch(f"(?i)con|prn|aux|nul|com[0-9]|lpt[0-9]|{HRA_PROFILE.name}(_Profile)?", stem):
            stem += "_model"
        return [path / f"{stem}{ending}" for ending in endings]
    paths = [path.with_name(f"{path.stem}{ending}") for ending in endings]
    if endings and endings[0].startswith(".") and path not in paths:
        paths[0] = path
    return paths


def _model_files(
    project: Project, to: str, path: Path, options: Options, diagnostics: Diagnostics, progress: Progress
) -> dict[Path, bytes]:
    form = _MODEL_FORMS[to]
    (path,) = _paths(project, path, [form.suffix])
    beside = _companion(path, form.companion, diagnostics) if form.companion else {}
    _report_irrelevant(project, diagnostics)
    progress("Converting", None)
    if to == "ecore":
        from mbse_hra.exchange import ecore

        return {path: ecore.write(project.model, diagnostics), **beside}
    graph = unbind(project.model)
    files = {path: _write_sysml(graph, to, diagnostics), **beside}
    progress("Reading the new model back", None)
    # SysML v2 text needs new names and parts, so there the fitted graph is what was meant.
    intended = bind([graph], diagnostics) if to == "sysml2" else project.model
    found = _read_back(intended, form.read_as, files, diagnostics)
    from mbse_hra.exchange.fitting.results import report_changed_results

    report_changed_results(project.model, found, options, diagnostics)
    return files


def _companion(path: Path, shipped: Path, diagnostics: Diagnostics) -> dict[Path, bytes]:
    companion = path.with_name(shipped.name)
    if path.name.casefold() == companion.name.casefold():
        cause = f"{companion.name} is the name of the file that is written beside the model"
        raise refusal(Rule.USAGE, Location(str(path)), cause, "choose another name")
    if os.path.isfile(companion) and b"urn:mbse-hra:" not in read_bytes(companion):  # noqa: PTH113
        cause = "the model needs a file of this name beside it, but another is already here"
        diagnostics.error(Rule.WRITE_FAILED, Location(str(companion)), cause, "choose another folder")
    return {companion: shipped.read_bytes()}


def _write_sysml(graph: Graph, to: str, diagnostics: Diagnostics) -> bytes:
    if to == "sysml2":
        from mbse_hra.exchange.fitting.sysml2 import fit_sysml2
        from mbse_hra.sysml.v2.writer import write

        return write(graph, HRA_PROFILE, fit_sysml2(graph, HRA_PROFILE, diagnostics))
    from mbse_hra.exchange.fitting.sysml1 import fit_sysml1
    from mbse_hra.sysml.xmi.writer import write_cameo, write_papyrus

    fit_sysml1(graph, diagnostics)
    return (write_cameo if to == "cameo" else write_papyrus)(graph, HRA_PROFILE, diagnostics)


def _read_back(intended: Model, kind: Format, files: dict[Path, bytes], diagnostics: Diagnostics) -> Model:
    """Reports whatever our own reader finds different in the new files."""
    from mbse_hra.exchange.fitting.comparison import differences

    problems = Diagnostics()
    try:
        found = read_project(tuple(files), {kind: files}, problems).model
        problems.raise_if_errors()
    except InputError as error:
        first = next(problem for problem in error.diagnostics if problem.severity == "error")
        cause = f"the converted model does not read back ({first.cause}), so nothing was written"
        raise refusal(Rule.READ_BACK_FAILED, None, cause, "please report this, with the model") from error
    for element, features in differences(intended, found):
        what = f"differs in its {', '.join(features)}" if features else "is missing"
        cause = f"in the new model, '{label(element)}' {what}"
        remedy = "compare the results of both models with `mbse-hra diff`"
        diagnostics.warning(Rule.NOT_CARRIED_OVER, element.location, cause, remedy, qualified_name(element))
    return found


def _report_irrelevant(project: Project, diagnostics: Diagnostics) -> None:
    kept = {element.id for element in walk(project.model)}
    for kind, graph in project.graphs.items():
        # Swimlanes and allocations live on as performers.
        implied = (Kind.PARTITION, Kind.ALLOCATE, Kind.COMMENT)
        left = Counter(
            e.metaclass or e.kind for e in graph.walk() if e.id not in kept and e.kind not in implied
        )
        counts = [f"{name} ({number})" for name, number in left.most_common(_LISTED_KINDS)]
        if rest := left.total() - sum(number for _, number in left.most_common(_LISTED_KINDS)):
            counts.append(f"others ({rest})")
        details = "diagrams, pins, ports, constraints" if kind == "xmi" else "layout, comments, directions"
        cause = f"left out, as they bear on no result: {', '.join((*counts, details))}"
        cause += f" and other {'profiles' if kind == 'xmi' else 'metadata'}"
        own = (s.path for s in graph.sources if s.given and s.path.name not in _COMPANION_NAMES)
        at = Location(str(next(own, project.paths[0])))
        diagnostics.note(Rule.NOT_CARRIED_OVER, at, cause, "keep the original model for them")


def _guard_inputs(
    files: dict[Path, bytes], project: Project, options: Options, diagnostics: Diagnostics
) -> dict[Path, bytes]:
    """The files to write. A profile that was read from there may stay, if it is the same."""
    inputs = [source.path for graph in project.graphs.values() for source in graph.sources]
    inputs += (*project.imported, *project.study_files, *map(Path, options.catalogues))
    written = dict(files)
    for path, data in files.items():
        if any(_is_same_file(path, other) for other in inputs):
            del written[path]
            if path.name not in _COMPANION_NAMES or read_bytes(path) != data:
                cause = "this file is an input, and would be overwritten"
                diagnostics.error(Rule.WRITE_FAILED, Location(str(path)), cause, "choose another path")
    return written


def _is_same_file(path: Path, other: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.samefile(other)
    return False
