"""The model and its results as RDF: as an rdflib graph, under SPARQL, and in an organisation's store."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from mbse_hra.analyses.options import Options
from mbse_hra.api.analyzing import Analysis, analyze
from mbse_hra.api.loading import PathLike, Paths, Project, as_project, load
from mbse_hra.exchange.rdf.answering import Cell, Question
from mbse_hra.exchange.rdf.export import export
from mbse_hra.exchange.rdf.graph_files import GraphText, is_graph_file, read_graph
from mbse_hra.exchange.rdf.isolation import answer_apart
from mbse_hra.exchange.rdf.named_queries import named_query
from mbse_hra.exchange.rdf.terms import model_iri
from mbse_hra.foundation.caps import QUERY_BYTES
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, Location, refusal
from mbse_hra.foundation.files import decode, read_bytes
from mbse_hra.foundation.progress import Progress, silent
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.tag_values import Scalar

if TYPE_CHECKING:
    from rdflib import Graph


class Export(NamedTuple):
    iri: str
    data: bytes
    diagnostics: tuple[Diagnostic, ...]


class Exporter(NamedTuple):
    """How to analyse a model, and how to name its graph."""

    base: str | None = None
    model_id: str | None = None
    settings: Mapping[str, Scalar] | None = None
    options: Options | None = None
    progress: Progress = silent
    keep_going: bool = False

    def export(self, model: Analysis | Project | Paths, syntax: str) -> Export:
        if isinstance(model, Analysis) and (self.settings or self.options):
            remedy = "give them to `analyze`, or give the model here"
            raise refusal(Rule.USAGE, None, "settings and options cannot change a finished analysis", remedy)
        project = model.project if isinstance(model, Analysis) else as_project(model)
        iri = model_iri(project.model, project.paths[0], self.base, self.model_id)
        if not isinstance(model, Analysis):
            model = analyze(project, settings=self.settings, options=self.options, progress=self.progress)
        self.progress("Writing RDF", None)
        return Export(iri, export(model.studies, iri, syntax), model.diagnostics)


class Answer(NamedTuple):
    columns: tuple[str, ...]
    rows: list[tuple[Cell, ...]]
    turtle: bytes | None
    diagnostics: tuple[Diagnostic, ...]

    def to_json(self) -> dict[str, object]:
        """What ``query --format json`` prints."""
        return {
            "schema": 1,
            "columns": list(self.columns),
            "rows": [dict(zip(self.columns, row, strict=True)) for row in self.rows],
            "diagnostics": [diagnostic.to_json() for diagnostic in self.diagnostics],
        }


class Publication(NamedTuple):
    endpoint: str
    """Without its query, which may hold a key."""
    graph: str
    created: bool
    diagnostics: tuple[Diagnostic, ...]

    def to_json(self) -> dict[str, object]:
        """What ``publish --format json`` prints."""
        return {"schema": 1, **self._asdict(), "diagnostics": [d.to_json() for d in self.diagnostics]}


def to_rdf(
    model: Analysis | Project | Paths,
    *,
    base: str | None = None,
    model_id: str | None = None,
    settings: Mapping[str, Scalar] | None = None,
    options: Options | None = None,
    progress: Progress = silent,
) -> Graph:
    """The model, its results and their inputs as an rdflib graph, whose identifier is the model's IRI.

    ``base`` and ``model_id`` make that IRI; the other arguments are those of ``analyze``.
    Raises ``InputError`` if anything is wrong.
    """
    from mbse_hra.exchange.rdf.rdflib_graph import rdflib_graph

    exported = Exporter(base, model_id, settings, options, progress).export(model, "ntriples")
    return rdflib_graph(exported.iri, exported.data)


def named_question(name: str, parameters: Mapping[str, str]) -> Question:
    return Question(name=named_query(name, parameters).name, parameters=dict(parameters))


def file_question(path: PathLike, diagnostics: Diagnostics) -> Question:
    file = os.fspath(path)
    text = decode(read_bytes(Path(path), QUERY_BYTES), file, diagnostics).text
    if not text.strip():
        raise refusal(Rule.INVALID_QUERY, Location(file), "the file is empty", "write a SPARQL query in it")
    return Question(sparql=text, file=file)


def query(
    paths: tuple[Path, ...],
    question: Question,
    exporter: Exporter,
    worksheet: tuple[Path, ...],
    diagnostics: Diagnostics,
) -> Answer:
    """Answers over the union of the exported graphs among ``paths`` and the one model that the rest are."""
    files = [path for path in paths if is_graph_file(path)]
    models = [path for path in paths if path not in files]
    options = exporter.options or Options()
    steered = worksheet or exporter.settings or options != Options(max_seconds=options.max_seconds)
    if not models and (steered or exporter.model_id):
        cause = "an exported graph holds finished results, which the flags of an analysis cannot change"
        raise refusal(Rule.USAGE, Location(str(files[0])), cause, "leave them out, or give the model")
    graphs = [read_graph(path, diagnostics) for path in files]
    if models:
        exported = exporter.export(
            load(models, worksheet=worksheet, keep_going=exporter.keep_going), "ntriples"
        )
        diagnostics.extend(exported.diagnostics)
        graphs.append(GraphText(str(models[0]), exported.data))
    exporter.progress("Querying", None)
    return Answer(*answer_apart(question, graphs, options.max_seconds), tuple(diagnostics))


def publish(
    paths: tuple[Path, ...], endpoint: str, exporter: Exporter, worksheet: tuple[Path, ...], seconds: float
) -> Publication:
    """Replaces the model's named graph at ``endpoint``, with credentials from the environment."""
    from mbse_hra.exchange.rdf.graph_choice import GraphChoice
    from mbse_hra.exchange.rdf.graph_store import GraphStore

    diagnostics = Diagnostics()
    store = GraphStore(endpoint, seconds, diagnostics)
    project = load(paths, worksheet=worksheet, keep_going=exporter.keep_going)
    iri = model_iri(project.model, project.paths[0], exporter.base, exporter.model_id)
    analysis = analyze(
        project, settings=exporter.settings, options=exporter.options, progress=exporter.progress
    )
    diagnostics.extend(analysis.diagnostics)
    exporter.progress("Publishing", None)
    claim = b""
    if exporter.model_id is None:
        choice = GraphChoice(store, project.model, _cameo_project_id(project))
        iri = choice.iri(iri, diagnostics)
        claim = choice.claim(iri)
    created = store.put(iri, export(analysis.studies, iri, "turtle") + claim)
    return Publication(store.shown, iri, created, tuple(diagnostics))


def _cameo_project_id(project: Project) -> str:
    """That of the file which gives the graph its name, if it has one."""
    from mbse_hra.sysml.xmi.reader import XmiGraph

    graph, root = project.graphs.get("xmi"), next(iter(project.model.elements), None)
    if not (isinstance(graph, XmiGraph) and root and root.location):
        return ""
    return next(
        (file.project_id for file in graph.workspace.files if str(file.path) == root.location.file), ""
    )
