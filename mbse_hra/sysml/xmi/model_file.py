"""One file of a model: its documents, the tool that wrote it, and what Cameo keeps beside the model."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote

from mbse_hra.foundation.caps import ARCHIVE_BYTES
from mbse_hra.foundation.diagnostics import Location, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.graph import Dialect, Source
from mbse_hra.sysml.xmi.scanner import Document, Node

if TYPE_CHECKING:
    from mbse_hra.foundation.archives import Archive

MAIN_PART = "com.nomagic.magicdraw.uml_model.model"
SHARED_PART = "com.nomagic.magicdraw.uml_model.shared_model"
PROJECT_ID = re.compile(r"PROJECT-[\w-]+")
_PROJECT_PART = "com.nomagic.ci.metamodel.project"
_FIRST_CHILD = re.compile(rb"""\s*<([\w:]+)(?:\s+name\s*=\s*["']([^"']*))?""")


class ModelFile:
    """Raises ``InputError`` if the file cannot be read."""

    def __init__(self, path: Path, data: bytes, given: bool) -> None:
        self.path, self.data, self.given = path, data, given
        self.archive: Archive | None = None
        if data.startswith(b"PK"):
            from mbse_hra.foundation import archives

            self.archive = archives.Archive(str(path), data, ARCHIVE_BYTES, "Cameo")
            self.documents = [Document(path, e, self.archive.read(e)) for e in self._entries(self.archive)]
        else:
            self.documents = [Document(path, "", data)]
        self.tool, self.version = _exporter(self.documents[0])
        if self.tool == "StarUML":
            _decode_texts(self.documents[0])
        self.dialect: Dialect = "xmi"
        if eclipse := re.search(r"eclipse\.org/uml2/([\d.]+)", self.documents[0].uml_namespace):
            self.dialect = "papyrus"
            if not self.tool:
                self.tool, self.version = "Eclipse UML2", eclipse[1]
        elif self.archive or re.search("MagicDraw(?! Clean)|Cameo", self.tool):
            self.dialect = "cameo"

    @property
    def source(self) -> Source:
        return Source(self.path, self.dialect, self.tool, self.version, self.data, self.given)

    def find(self, element_id: str) -> Node | None:
        for document in self.documents:
            if element_id in document.ids:
                return document.ids[element_id]
        return None

    @cached_property
    def table(self) -> dict[str, str]:
        """Cameo's ``stereotypesHREFS``: where each ``prefix:Stereotype`` is defined."""
        return {
            row.name: row.attributes.get("stereotypeHREF", "")
            for document in self.documents
            for extension, _ in top_extensions(document, "stereotypesHREFS")
            for row in extension.opened().nodes
            if row.tag == "stereotype"
        }

    @cached_property
    def project_id(self) -> str:
        for name in self.archive.names if self.archive else ():
            if PROJECT_ID.fullmatch(name):
                return name
        return next((node.attributes["id"] for node in self._project if "id" in node.attributes), "")

    @cached_property
    def used_projects(self) -> dict[str, str]:
        """The URI at which the author's Cameo last found each used project, by project id."""
        return {
            found[0]: usage.attributes["usedProjectURI"]
            for usage in self._project
            if "usedProjectURI" in usage.attributes
            for used in usage.all("usedProject")
            if (found := PROJECT_ID.search(used.attributes.get("href", "")))
        }

    @cached_property
    def snapshots(self) -> list[Document]:
        """Cameo's cached excerpts of the projects that this one uses."""
        return list(self._parts(lambda name: name.startswith("proxy.") and "umodel$dsnapshot" in name))

    @cached_property
    def _project(self) -> list[Node]:
        return [node for part in self._parts(_PROJECT_PART.__eq__) for node in part.nodes]

    def _parts(self, wanted: Callable[[str], bool]) -> Iterator[Document]:
        if self.archive:
            for name in filter(wanted, self.archive.names):
                if (content := self.archive.read(name)).lstrip().startswith(b"<"):
                    yield Document(self.path, name, content)
        for extension, name in top_extensions(self.documents[0], "filePart"):
            if wanted(name):
                yield extension.opened()

    def _entries(self, archive: Archive) -> list[str]:
        # Before version 17, the archive held the whole project as one XML file.
        found = [name for name in (MAIN_PART, SHARED_PART) if name in archive.names] or [
            name for name in archive.names if name.lower().endswith((".mdxml", ".xml")) and "/" not in name
        ][:1]
        if not found:
            cause = f"this archive has no entry {MAIN_PART}, so it is no Cameo project"
            remedy = "save the project in Cameo as a local .mdzip or .mdxml file"
            raise refusal(Rule.NOT_A_MODEL, Location(str(self.path)), cause, remedy)
        return found


def top_extensions(document: Document, holding: str) -> Iterator[tuple[Node, str]]:
    """The extensions beside the model whose first child has that tag, each with the child's name."""
    for extension in document.top_extensions:
        found = _FIRST_CHILD.match(document.data, extension.content_start, extension.close)
        if found and found[1] == holding.encode():
            yield extension, (found[2] or b"").decode()


def _decode_texts(document: Document) -> None:
    """StarUML writes every value as part of a URI. One with a space is from an export that did not."""
    for node in document.nodes:
        attributes = node.attributes
        for key in ("name", "body", "value") if document.type_key in attributes else ():
            if "%" in (text := attributes.get(key, "")) and " " not in text:
                with suppress(UnicodeDecodeError):
                    attributes[key] = unquote(text, errors="strict")


def _exporter(document: Document) -> tuple[str, str]:
    for node in document.root.children:
        if node.tag.lower() == f"{document.xmi}:documentation".lower():
            tool, version = (
                "".join((node.texts(key) or node.texts(f"{document.xmi}:{key}"))[:1]).strip()
                for key in ("exporter", "exporterVersion")
            )
            return tool, version
    return "", ""
