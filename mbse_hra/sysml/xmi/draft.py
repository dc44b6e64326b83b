"""A document that is being edited, and the record of what had to be added around the applications.

Applications, notes and the applied profile are known as ours by their ids. A namespace declaration or a
wrapper has no id, so one XML comment lists those. A modelling tool drops that comment when it saves, but
then there are no original bytes left to go back to.
"""

from __future__ import annotations

import re

from mbse_hra.foundation.diagnostics import Location, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.xmi.displaced import Displaced
from mbse_hra.sysml.xmi.model_file import ModelFile
from mbse_hra.sysml.xmi.scanner import Document, Node
from mbse_hra.sysml.xmi.spelling import CAMEO, PAPYRUS, Markup, attribute, quoted
from mbse_hra.sysml.xmi.splices import Splices, digest, is_empty_tag
from mbse_hra.sysml.xmi.workspace import schema_locations

RECORD_VERSION = 1
_RECORD_START = b"<!-- mbse-hra record "
_RECORD = re.compile(_RECORD_START + rb"(\d{1,9})\b([^>]*)-->")
_XSI = "http://www.w3.org/2001/XMLSchema-instance"


class Draft:
    def __init__(self, document: Document, file: ModelFile) -> None:
        self.document, self.file = document, file
        self.splices = Splices(document, CAMEO if file.dialect == "cameo" else PAPYRUS)
        self.displaced = Displaced(document, self.splices)
        self._old_record = _RECORD.match(document.data, max(document.data.rfind(_RECORD_START), 0))
        self.record: set[str] = set()
        """What ``strip`` has to take away besides elements."""
        if self._old_record:
            if int(self._old_record[1]) > RECORD_VERSION:
                place = Location(document.file, entry=document.entry)
                cause = "a later release of mbse-hra has edited this file"
                raise refusal(Rule.NEWER_FORMAT, place, cause, "upgrade mbse-hra")
            self.record = set(self._old_record[2].decode().split()) - {"added"}
        self.supplied = False
        """Whether this edit gives the document the profile."""
        self._recorded = set(self.record)
        self._new_attributes: dict[str, str] = {}
        self._new_tops: list[tuple[Node, list[Markup]]] = []
        self._new_ids: set[str] = set()
        self._located: set[str] = set()

    @property
    def was_edited(self) -> bool:
        """Whether an earlier edit left something on record."""
        return bool(self._recorded)

    @property
    def has_lost(self) -> bool:
        """Whether this edit takes something away, which may have been the last need for the profile."""
        return bool(self.splices.removed) or self.displaced.is_settled

    def new_id(self, wanted: str) -> str:
        while wanted in self.document.ids or wanted in self._new_ids:
            wanted += "_"
        self._new_ids.add(wanted)
        return wanted

    def add_top(self, after: Node, markups: list[Markup], first: bool = False) -> None:
        """Adds elements beside the model, which is wrapped in ``xmi:XMI`` if it is the root."""
        self._new_tops.insert(0 if first else len(self._new_tops), (after, markups))

    def append(self, parent: Node, markup: Markup) -> None:
        """Appends to one of the user's elements."""
        if is_empty_tag(parent):
            self.record.add(_opened(parent))
        self.splices.append(parent, [markup])

    def declare(self, namespace: str, prefix: str) -> str:
        """The prefix of a namespace, which is declared if need be."""
        declared = self.document.root.attributes | self._new_attributes
        for key, value in declared.items():
            if value == namespace and key.startswith("xmlns:"):
                return key.removeprefix("xmlns:")
        while f"xmlns:{prefix}" in declared:
            prefix += "_"
        self._new_attributes[f"xmlns:{prefix}"] = namespace
        self.record.add(f"xmlns:{prefix}")
        return prefix

    def locate_schema(self, namespace: str, href: str) -> None:
        """Says where a namespace is defined, unless the document does."""
        root = self.document.root
        key = f"{self.declare(_XSI, 'xsi')}:schemaLocation"
        if namespace in schema_locations(self.document) or namespace in self._located:
            return
        self._located.add(namespace)
        self.record.add("schemaLocation")
        if key in root.attributes and self.document.is_wrapped:
            _, end = self.splices.value_span(root, key)
            self.splices.replace(end, end, quoted(f" {namespace} {href}", chr(self.document.data[end]))[1:-1])
        else:
            earlier = self._new_attributes.get(key) or root.attributes.get(key, "")
            self._new_attributes[key] = f"{earlier} {namespace} {href}".lstrip()

    def withdraw(self, unused: set[str], in_use: set[str]) -> None:
        """Takes back the declarations on record, and those of ``unused`` namespaces."""
        root, splices = self.document.root, self.splices
        # A user may since have applied SysML's stereotypes under a namespace that a study brought.
        needed = in_use | {child.namespace() for child in root.children if child not in splices.removed}
        for key, value in root.attributes.items():
            if key.startswith("xmlns:") and value not in needed and key in self.record:
                unused = unused | {value}
        located = self._unlocate(unused | (in_use if "schemaLocation" in self.record else set()))
        for key, value in root.attributes.items():
            if key.startswith("xmlns:") and value in unused and not (value == _XSI and located):
                splices.remove_attribute(root, key)
        self.record = {item for item in self.record if not item.startswith(("xmlns:", "schemaLocation"))}

    def content(self) -> bytes:
        """The document's new bytes. Nothing may be done to the draft afterwards."""
        document, splices = self.document, self.splices
        wrapping = bool(self._new_tops) and not document.is_wrapped
        for after, markups in self._new_tops:
            splices.insert_after(after, markups)
        for parent in {node.parent for node in splices.removed}:
            if parent is not None and _opened(parent) in self.record and splices.is_emptied(parent):
                splices.collapse(parent)
                self.record.remove(_opened(parent))
        if wrapping:
            self.record.add("wrapper")
        elif not document.is_wrapped:
            # A bare root has no place for the record, so a profile file that came with it stays.
            self.record.clear()
        else:
            for key, value in self._new_attributes.items():
                splices.add_attribute(document.root, key, value)
            self._unwrap()
        self._write_record()
        if wrapping:
            self._wrap()
        data = splices.result()
        if data == document.data:
            return document.content
        if document.encoding.restore(document.data) != document.content:
            cause = f"this {document.encoding.name} file cannot be edited without changing other bytes"
            raise refusal(Rule.ENCODING, document.root.location, cause, "save it as UTF-8")
        return document.encoding.restore(data)

    def _unlocate(self, namespaces: set[str]) -> bool:
        """Removes pairs from the schema location, and tells whether any are left."""
        root, pairs = self.document.root, schema_locations(self.document)
        key = next((key for key in root.attributes if key.endswith(":schemaLocation")), "")
        if pairs and namespaces >= pairs.keys():
            self.splices.remove_attribute(root, key)
            return False
        for namespace in namespaces & pairs.keys():
            pair = re.compile(rb"\s?%b\s+\S+" % re.escape(namespace.encode()))
            if found := pair.search(self.document.data, *self.splices.value_span(root, key)):
                self.splices.replace(*found.span(), "")
        return bool(pairs)

    def _wrap(self) -> None:
        root, style = self.document.root, self.splices.style
        shared = {
            key: value
            for key, value in root.attributes.items()
            if key.startswith("xmlns") or key == f"{style.xmi}:version" or key.endswith(":schemaLocation")
        }
        attributes = " ".join(attribute(*pair, style) for pair in (shared | self._new_attributes).items())
        self.splices.replace(root.start, root.start, f"<{style.xmi}:XMI {attributes}>{style.newline}")
        self.splices.replace(root.end, root.end, f"{style.newline}</{style.xmi}:XMI>")

    def _unwrap(self) -> None:
        root = self.document.root
        left = [child for child in root.children if child not in self.splices.removed]
        if self.record == {"wrapper"} and len(left) == 1 and not self._new_tops:
            self.splices.replace(root.start, left[0].start, "")
            self.splices.remove_line(root.close, root.end)
            self.record.clear()

    def _write_record(self) -> None:
        if self.record == self._recorded:
            return
        root, splices = self.document.root, self.splices
        text = f"{_RECORD_START.decode()}{RECORD_VERSION} added {' '.join(sorted(self.record))} -->"
        if self._old_record and self.record:
            splices.replace(*self._old_record.span(), text)
        elif self._old_record:
            splices.remove_line(*self._old_record.span())
        else:
            last = root.children[-1] if self.document.is_wrapped else root
            splices.replace(last.end, last.end, splices.style.newline + splices.margin(last.start) + text)


def _opened(node: Node) -> str:
    return f"opened={digest(node.id or node.tag)}"
