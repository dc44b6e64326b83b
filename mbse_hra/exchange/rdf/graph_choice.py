"""Chooses the graph for a model that is published with no id, so that it replaces no other project's.

The default IRI comes from a file's name and the root's id, which two projects can share. It cannot simply
change, for a graph that is already published under it would stay in the store with its old results.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

import pyoxigraph as ox

from mbse_hra.exchange.rdf.graph_store import GraphStore
from mbse_hra.exchange.rdf.terms import below, fingerprint, literal, term, triples
from mbse_hra.foundation.diagnostics import Diagnostics, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Model
from mbse_hra.model.navigation import walk


class GraphChoice(NamedTuple):
    store: GraphStore
    model: Model
    project_id: str
    """The id that Cameo gave the project. Other formats have none."""

    def iri(self, default: str, diagnostics: Diagnostics) -> str:
        """Raises ``InputError`` if it is another project's."""
        holder = self._holder(default)
        chosen = default
        if self.project_id and holder != "this project":
            chosen = f"{default}-{fingerprint(self.project_id, length=8)}"
        elif holder == "another project":
            cause = f"the graph {default} holds a model with mostly other elements, and was left as it is"
            remedy = "name this one with --model-id; to replace that graph, give the last part of its IRI"
            raise refusal(Rule.PUBLISH_FAILED, None, cause, remedy)
        if holder == "unknown":
            risk = (
                "it may have been another project's"
                if chosen == default
                else "if it is this one's, it is stale"
            )
            cause = f"the store did not show what it holds as {default}; {risk}"
            diagnostics.warning(Rule.PUBLISH_UNCONFIRMED, None, cause, "name the graph with --model-id")
        return chosen

    def claim(self, iri: str) -> bytes:
        """A triple for the graph, which tells it from that of a copy saved as a new project."""
        return triples(_project(iri), [("dcterms:identifier", literal(self.project_id or None))]).encode()

    def _holder(self, iri: str) -> Literal["none", "unknown", "this project", "another project"]:
        if (data := self.store.get(iri)) is None:
            return "unknown"
        held, project, id_term, project_term = set(), "", term("hra:id"), _project(iri)
        try:
            for subject, predicate, value, _ in ox.parse(data, ox.RdfFormat.TURTLE, base_iri=iri):
                if str(predicate) == id_term:
                    held.add(value.value)
                elif str(subject) == project_term:
                    project = value.value
        except SyntaxError:
            return "unknown"
        if not held:
            return "none"
        if project:
            return "this project" if project == self.project_id else "another project"
        # The roots' ids are what the two are known to share.
        roots = {root.id for root in self.model.elements[:1]}
        held, own = held - roots, {element.id for element in walk(self.model)} - roots
        return "this project" if 2 * len(held & own) >= min(len(held), len(own)) else "another project"


def _project(iri: str) -> str:
    return below(f"<{iri}>", "project")
