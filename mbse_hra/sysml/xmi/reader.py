"""Reads SysML v1 from Cameo, Papyrus and other tools' XMI into the element graph."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from mbse_hra.foundation.collector import collector_paused
from mbse_hra.foundation.diagnostics import Diagnostics, Location
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.graph import Graph, Kind
from mbse_hra.sysml.profile import Profile
from mbse_hra.sysml.reuse import mark_studied
from mbse_hra.sysml.xmi.applications import Applications, base_of, has_base
from mbse_hra.sysml.xmi.elements import Elements
from mbse_hra.sysml.xmi.metaclasses import STRUCTURED_NODES
from mbse_hra.sysml.xmi.scanner import Node
from mbse_hra.sysml.xmi.stereotypes import Stereotypes
from mbse_hra.sysml.xmi.structure import Structure
from mbse_hra.sysml.xmi.workspace import Workspace

_RAAML = re.compile("(?<![A-Za-z])(RAAML|FTA)")
_RAAML_TREE_PARTS = (":Tree", ":TopEvent", ":IntermediateEvent", ":BasicEvent", ":Gate", ":AND", ":OR")


@dataclass(slots=True, eq=False, kw_only=True, repr=False)
class XmiGraph(Graph):
    """A graph with what the editor needs to know of its files."""

    workspace: Workspace
    stereotypes: Stereotypes
    applications: list[Node]


def read(
    files: Mapping[Path, bytes],
    profile: Profile,
    diagnostics: Diagnostics,
    studied: Collection[Location] = (),
) -> Graph:
    """The files as one model, with the files in their folders that they refer to.

    The result does not depend on the order of ``files``. A file that cannot be read is an error in
    ``diagnostics``, and the others are still read. See ``mark_studied`` for ``studied``.
    """
    with collector_paused():
        workspace = Workspace(files, profile, diagnostics)
        stereotypes = Stereotypes(workspace, profile, diagnostics)
        elements = Elements(workspace, stereotypes.is_own_profile)
        _check_content(workspace, diagnostics)
        Applications(workspace, elements, stereotypes, profile, diagnostics).apply()
        mark_studied(elements.made, studied)
        Structure(workspace, elements, diagnostics).link()
        _report_raaml(workspace, elements, diagnostics)
        return XmiGraph(
            elements.finish(diagnostics),
            [file.source for file in workspace.files],
            _counts(workspace, elements),
            workspace=workspace,
            stereotypes=stereotypes,
            applications=elements.applications,
        )


def _check_content(workspace: Workspace, diagnostics: Diagnostics) -> None:
    for file in workspace.files:
        first = file.documents[0]
        # A file may hold only applications, whose elements are in another.
        if file.given and not first.models and not any(link.tag.startswith("base_") for link in first.links):
            old = first.root.attributes.get("xmi.version")
            cause = f"this is XMI {old}, which is not read" if old else "this file holds no UML 2 model"
            remedy = "export the model as XMI 2.1 or later"
            diagnostics.error(Rule.NOT_A_MODEL, first.root.location, cause, remedy)


def _report_raaml(workspace: Workspace, elements: Elements, diagnostics: Diagnostics) -> None:
    """Once, and not for elements that have an annotation of ours as well."""
    for node in elements.applications:
        if node.tag.endswith(_RAAML_TREE_PARTS) and _RAAML.search(f"{node.tag} {node.namespace()}"):
            base = base_of(node, workspace)
            if isinstance(base, Node) and not (base.element and base.element.annotations):
                cause = (
                    f"the model has RAAML fault trees, as at '{base.name or base.id}', and they are not read"
                )
                remedy = "to analyse one, give its gates and events HRA stereotypes, or export it as Open-PSA"
                diagnostics.warning(Rule.UNSUPPORTED, node.location, cause, remedy)
                return


def _counts(workspace: Workspace, elements: Elements) -> dict[str, int]:
    given = {document for document, file in workspace.file_of.items() if file.given}
    files = {document.file for document in given}
    found = Counter([(e.kind, e.metaclass) for e in elements.made if e.location and e.location.file in files])
    kinds: Counter[Kind] = Counter()
    for (kind, metaclass), number in found.items():
        if metaclass not in (*STRUCTURED_NODES, "Activity"):
            kinds[kind] += number
    return {
        "activities": found[Kind.ACTIVITY, "Activity"] + found[Kind.ACTION, "Activity"],
        "actions": kinds[Kind.ACTION],
        "state_machines": kinds[Kind.STATE_MACHINE],
        "requirements": kinds[Kind.REQUIREMENT],
        "blocks": kinds[Kind.BLOCK],
        "stereotype_applications": sum(
            node.document in given for node in elements.applications if has_base(node)
        ),
    }
