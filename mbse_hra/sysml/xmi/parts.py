"""Where in a file new elements belong, and how one place refers to another."""

from __future__ import annotations

import os
import re
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from urllib.parse import quote

from mbse_hra.sysml.xmi.draft import Draft
from mbse_hra.sysml.xmi.metaclasses import metaclass_of
from mbse_hra.sysml.xmi.model_file import SHARED_PART, ModelFile, top_extensions
from mbse_hra.sysml.xmi.scanner import Document, Node
from mbse_hra.sysml.xmi.spelling import Markup, Pointer

_SHARED_ROOT = re.compile(rb"""<modelPart\s[^<>]*>\s*<packagedElement\s+href\s*=\s*["'][^"'#]*#([^"']+)""")


class Part:
    """A document, or one of the two halves, shared and not, that a .mdxml file holds in one document."""

    def __init__(self, draft: Draft, marked: bool, applications: list[Node]) -> None:
        self.draft, self.document, self.file = draft, draft.document, draft.file
        self.marked = marked
        """Whether a ``modelPart`` marker comes before each of its items."""
        self.applications = [node for node in applications if (node in self.markers) == marked]

    @property
    def is_shared(self) -> bool:
        return self.marked or self.document.entry == SHARED_PART

    @cached_property
    def markers(self) -> dict[Node, Node]:
        """The marker before each item of the document that has one."""
        markers = {extension for extension, _ in top_extensions(self.document, "modelPart")}
        items = self.document.root.children if markers else ()
        return {item: before for before, item in pairwise(items) if before in markers}

    @cached_property
    def table(self) -> Node | None:
        """The extension that holds its ``stereotypesHREFS``."""
        tables = (extension for extension, _ in top_extensions(self.document, "stereotypesHREFS"))
        return next((table for table in tables if (table in self.markers) == self.marked), None)

    @cached_property
    def _last(self) -> Node:
        # Enterprise Architect keeps applications inside the model, and the new ones follow them there.
        return self.applications[-1] if self.applications else self.table or self.document.models[-1]

    def extension(self, content: Markup) -> Markup:
        return Markup(
            "xmi:Extension", {"extender": f"{self.file.tool} {self.file.version}".strip()}, [content]
        )

    def add(self, item: Markup, after: Node | None = None) -> None:
        """Adds an application, or right ``after`` a node an extension."""
        marker = [self.extension(Markup("modelPart", {"name": SHARED_PART}))] if self.marked else []
        self.draft.add_top(after or self._last, [*marker, item], first=after is not None)

    def remove(self, item: Node) -> None:
        self.draft.splices.remove(item)
        if item in self.markers:
            self.draft.splices.remove(self.markers[item])


def shared_roots(document: Document) -> set[Node]:
    """The shared packages of a .mdxml file."""
    ids = (found[1].decode() for found in _SHARED_ROOT.finditer(document.data))
    return {document.ids[root] for root in ids if root in document.ids}


def is_package(node: Node) -> bool:
    return metaclass_of(node) in ("Package", "Model", "Profile")


def resource_uri(project: str, shared: bool) -> str:
    """How Cameo names a part of a project."""
    part = "shared_umodel" if shared else "model"
    return f"local:/{project}?resource=com.nomagic.magicdraw.uml_umodel.{part}"


def relative_uri(target: Path, origin: Path) -> str:
    try:
        return quote(Path(os.path.relpath(target, origin.parent)).as_posix())
    except ValueError:  # on another Windows drive
        return target.absolute().as_uri()


def pointer(target: Node, origin: Document, file: ModelFile) -> Pointer:
    """How ``origin``, a document of ``file``, refers to a node."""
    home = target.document
    metaclass = "" if file.dialect == "cameo" else metaclass_of(target)
    if home is origin:
        return Pointer(target.id, "", metaclass)
    if home.path != origin.path:
        return Pointer(target.id, relative_uri(home.path, origin.path), metaclass)
    uri = resource_uri(file.project_id, home.entry == SHARED_PART) if file.project_id else ""
    return Pointer(target.id, uri)
