"""Says what was read."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import NamedTuple

from mbse_hra.api.formats import find_models
from mbse_hra.api.loading import read_project
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import info
from mbse_hra.model.navigation import walk

_COUNTED = {
    "activities": hra.Activity,
    "actions": hra.Action,
    "state_machines": hra.StateMachine,
    "requirements": hra.Requirement,
    "blocks": hra.Block,
}
_TOOLS = {"ecore": "Ecore XMI", "openpsa": "Open-PSA MEF", "eofm": "EOFM"}


class File(NamedTuple):
    path: str
    format: str
    tool: str
    version: str
    given: bool


class Inventory(NamedTuple):
    files: list[File]
    counts: dict[str, int]
    annotations: dict[str, int]
    """How many elements carry each HRA stereotype."""
    diagnostics: tuple[Diagnostic, ...]


def inventory(paths: tuple[Path, ...], keep_going: bool = False) -> Inventory:
    """Raises ``InputError`` if a file cannot be read or an annotation is wrong."""
    diagnostics = Diagnostics()
    found = find_models(paths, diagnostics)
    project = read_project(paths, found, diagnostics, annotated_only=True, keep_going=keep_going)
    diagnostics.raise_if_errors()
    graphs = project.graphs.values()
    files = [File(str(s.path), s.dialect, s.tool, s.version, s.given) for g in graphs for s in g.sources]
    files += [File(str(path), kind, _TOOLS[kind], "", True) for path, kind in project.imported.items()]
    counts = Counter(dict.fromkeys((*_COUNTED, "stereotype_applications"), 0))
    for graph in graphs:
        counts.update(graph.counts)
    imported = set(map(str, project.imported))
    annotations: Counter[str] = Counter()
    for element in walk(project.model):
        annotations.update(info(annotation).name for annotation in element.annotations)
        if imported and (element.location is None or element.location.file in imported):
            counts.update(name for name, kind in _COUNTED.items() if isinstance(element, kind))
            counts["stereotype_applications"] += len(element.annotations)
    counts["hra_annotations"] = annotations.total()
    return Inventory(files, dict(counts), dict(sorted(annotations.items())), tuple(diagnostics))
