"""Shares a study's changes and the results out among the format editors."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from mbse_hra.binding.unbinder import graph_tags
from mbse_hra.exchange.fitting.sysml1 import fit_sysml1
from mbse_hra.exchange.stored_results import Stored
from mbse_hra.exchange.study.difference import Difference
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import info
from mbse_hra.model.classes import Model
from mbse_hra.model.navigation import walk
from mbse_hra.sysml.edits import Application, Note, is_study_package, referents
from mbse_hra.sysml.graph import Element, Graph, Kind


def shares(whole: Difference, graphs: list[Graph], diagnostics: Diagnostics) -> list[Difference]:
    """What goes into each graph. A package goes with what it refers to, or else with what refers to it."""
    home = {element: graph for graph in graphs for element in graph.walk()}
    added = list(Graph(whole.additions).walk())
    links = [(element, other) for element in added for other in referents(element)]
    links += [(change.target, other) for change in whole.applications for other in _referred(change)]
    names = {package.name for package in whole.additions}
    earlier = (element for element in home if element.name in names and is_study_package(element))
    own = set(added)
    ends = (end for link in links if not own.isdisjoint(link) for end in link if end in home)
    anchor = next(ends, None) or next(earlier, None)
    host = home[anchor] if anchor else graphs[0]
    home |= dict.fromkeys(added, host)
    for element, other in links:
        if element in home and home.get(other) is not home[element]:
            cause = f"'{element.name or element.kind}' cannot refer to '{other.name}', which is in a file of "
            remedy = "convert one of the files, or keep this in the study"
            diagnostics.error(Rule.UNSUPPORTED, element.location, cause + "another format", remedy)
    return [
        Difference(
            [change for change in whole.applications if home.get(change.target) is graph],
            whole.additions if graph is host else [],
        )
        for graph in graphs
    ]


def fit_to_uml(additions: list[Element], studied: Model, diagnostics: Diagnostics) -> None:
    """Reshapes a study's packages as ``convert`` would. An earlier one's comments stay where they are."""
    routes = {element.id: element.routes for element in walk(studied)}
    for element in Graph(additions).walk():
        element.children = [child for child in element.children if child.kind is not Kind.COMMENT]
        element.routes = routes.get(element.id, ())
    found = Diagnostics()
    fit_sysml1(Graph(additions), found)
    diagnostics.extend(said for said in found if said.severity != "note")


def notes(results: Iterable[Stored], elements: Mapping[str, Element]) -> list[Note]:
    """Those for the subjects among ``elements``."""
    return [
        Note(
            stored.key,
            elements[stored.subject.id],
            stored.text,
            info(stored.annotation).name,
            graph_tags(stored.annotation, elements),
        )
        for stored in results
        if stored.subject is not None and stored.subject.id in elements
    ]


def _referred(application: Application) -> Iterator[Element]:
    for values in (application.tags or {}).values():
        yield from (value for value in values if isinstance(value, Element))
