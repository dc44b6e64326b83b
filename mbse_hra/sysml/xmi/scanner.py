"""Scans one XML document into nodes that know their bytes, with no entities, no DTD and no network.

It uses expat and not lxml because expat gives byte offsets, columns, and lines past 65,535.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from xml.parsers import expat

from mbse_hra.foundation.caps import NESTING
from mbse_hra.foundation.diagnostics import Location
from mbse_hra.foundation.safe_xml import malformed, read_prolog, require_well_formed
from mbse_hra.foundation.xml_encoding import to_utf8
from mbse_hra.sysml.graph import Element
from mbse_hra.sysml.xmi.abridging import Abridged

START_TAG = re.compile(rb"""<[^\s/>]+(?:\s+[^\s=/>]+\s*=\s*(?:"[^"]*"|'[^']*'))*+(?P<end>\s*/?>)""")

_XMI_NAMESPACE = re.compile(r"https?://(www|schema)\.omg\.org/(spec/)?XMI(/[\d.]*)?$")
_UML_NAMESPACE = re.compile(
    r"https?://((www|schema)\.omg\.org/spec/UML/[\d.]+(/uml\.xml|/UML(\.xmi)?)?|www\.eclipse\.org/uml2/[\d.]+/UML"
    r"|www\.nomagic\.com/magicdraw/UML/[\d.]+)/?$"
)
_SLASH = ord("/")


class Node:
    """An XML element. Offsets count in its document's UTF-8."""

    __slots__ = (
        *("attributes", "children", "close", "column", "document"),
        *("element", "line", "parent", "start", "tag"),
    )
    tag: str
    attributes: dict[str, str]
    document: Document
    parent: Node | None
    children: Sequence[Node]
    start: int
    close: int
    """Where its end tag starts; for an empty-element tag, where that ends."""
    line: int
    column: int
    element: Element | None
    """What stands for it in the graph."""

    @property
    def id(self) -> str:
        return self.attributes.get(self.document.id_key, "")

    @property
    def name(self) -> str:
        return self.attributes.get("name", "")

    @property
    def location(self) -> Location:
        return Location(self.document.file, self.line, self.column + 1, self.document.entry)

    @property
    def end(self) -> int:
        if self.content_start == self.close and self.document.data[self.close - 2] == _SLASH:
            return self.close
        return self.document.data.index(b">", self.close) + 1

    @property
    def content_start(self) -> int:
        found = START_TAG.match(self.document.data, self.start)
        assert found is not None
        return found.end()

    @property
    def text(self) -> str:
        raw = self.document.data[self.content_start : self.close]
        if b"&" not in raw and b"<" not in raw and b"\r" not in raw:
            return raw.decode()
        pieces: list[str] = []
        parser = expat.ParserCreate("utf-8")
        parser.CharacterDataHandler = pieces.append
        parser.Parse(b"<t>%b</t>" % raw, True)
        return "".join(pieces)

    def all(self, tag: str) -> list[Node]:
        return [child for child in self.children if child.tag == tag]

    def first(self, tag: str) -> Node | None:
        for child in self.children:
            if child.tag == tag:
                return child
        return None

    def texts(self, feature: str) -> list[str]:
        """The values of a feature, which may be an attribute or repeated children."""
        if feature in self.attributes:
            return [self.attributes[feature]]
        return [child.text for child in self.children if child.tag == feature]

    def ancestors(self) -> Iterator[Node]:
        node = self.parent
        while node is not None:
            yield node
            node = node.parent

    def descendants(self) -> Iterator[Node]:
        stack = list(reversed(self.children))
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.children))

    def namespace(self, prefix: str | None = None) -> str:
        """What a prefix means here; by default, the prefix of its own tag."""
        prefix = self.tag.rpartition(":")[0] if prefix is None else prefix
        key = f"xmlns:{prefix}" if prefix else "xmlns"
        node: Node | None = self
        while node is not None and key not in node.attributes:
            node = node.parent
        return node.attributes[key] if node else ""

    def opened(self) -> Document:
        """The node as a document of its own: the way into an extension, whose content is not scanned."""
        outer = self.document
        return Document(outer.path, outer.entry, outer.data[self.start : self.end], self)


class Document:
    """A scanned XML file or archive entry. Raises ``InputError`` with the place if it is not well-formed."""

    def __init__(self, path: Path, entry: str, content: bytes, within: Node | None = None) -> None:
        self.path, self.file, self.entry = path, str(path), entry
        self.content = content
        self.offset = within.start if within else 0
        """Where it starts in the document whose extension it is."""
        place = Location(self.file, 1, 1, entry)
        self.data, self.encoding = to_utf8(content, place)
        self.xmi, self.uml, self.uml_namespace = "xmi", "uml", ""
        self.id_key, self.type_key, self.idref_key = "xmi:id", "xmi:type", "xmi:idref"
        self.nodes: list[Node] = []
        """All but extensions, in file order."""
        self.top_extensions: list[Node] = []
        self.ids: dict[str, Node] = {}
        self.repeated_ids: set[str] = set()
        self.links: list[Node] = []
        """The nodes with an ``href``."""
        self._learn_prefixes(within.document.root.attributes if within else read_prolog(self.data, place))
        if within is None:
            # The scan does not see what is abridged, and damage there could swallow the model between.
            require_well_formed(self.data, place)
        try:
            self._scan(None if within else Abridged(self.data, self.xmi))
        except expat.ExpatError as error:
            # libxml2 allows a few letters in names that expat does not.
            raise malformed(self.data, place, error) from None
        self.root: Node = self.nodes[0]

    @cached_property
    def is_wrapped(self) -> bool:
        """Whether the root is ``xmi:XMI``, and not the model itself."""
        return self.root.tag.rpartition(":")[2] == "XMI"

    @cached_property
    def most_words_in_id(self) -> int:
        """XMI allows one. The ceiling keeps the search for such ids in a list quick."""
        return min(max((key.count(" ") + 1 for key in self.ids if " " in key), default=1), 30)

    @cached_property
    def models(self) -> list[Node]:
        """The UML elements at the top."""
        tops = self.root.children if self.is_wrapped else [self.root]
        prefixes = {node.tag.rpartition(":")[0] for node in tops}
        uml = {prefix for prefix in prefixes if _UML_NAMESPACE.match(self.root.namespace(prefix))}
        return [
            node
            for node in tops
            if (prefix := node.tag.rpartition(":")[0]) in uml
            or _UML_NAMESPACE.match(node.attributes.get(f"xmlns:{prefix}", ""))
        ]

    def _learn_prefixes(self, attributes: dict[str, str]) -> None:
        for key, value in attributes.items():
            if key.startswith("xmlns:") and _XMI_NAMESPACE.match(value):
                self.xmi = key[6:]
            elif key.startswith("xmlns") and _UML_NAMESPACE.match(value):
                self.uml, self.uml_namespace = key[6:], value
        self.id_key, self.type_key, self.idref_key = (f"{self.xmi}:{key}" for key in ("id", "type", "idref"))

    def _scan(self, abridged: Abridged | None) -> None:
        parser = expat.ParserCreate("utf-8")
        nodes, ids, links, id_key = self.nodes, self.ids, self.links, self.id_key
        extension = f"{self.xmi}:Extension" if abridged else ""
        current: Node | None = None
        room = NESTING.value
        cut_bytes = cut_lines = 0

        # This runs for each element of a 100 MB file, so it calls nothing that it need not.
        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal current, room, cut_bytes, cut_lines
            node = Node()
            node.tag = tag
            node.attributes = attributes
            node.document = self
            node.parent = parent = current
            node.children = ()
            node.element = None
            node.start = parser.CurrentByteIndex + cut_bytes
            node.line = parser.CurrentLineNumber + cut_lines
            node.column = parser.CurrentColumnNumber
            if parent is not None:
                if parent.children:
                    parent.children.append(node)  # type: ignore[attr-defined]
                else:
                    parent.children = [node]
            current = node
            room -= 1
            if room < 0:
                raise NESTING.exceeded(node.location, "this element")
            if tag == extension and abridged and abridged.cuts:
                lost_bytes, lost_lines = abridged.cuts.popleft()
                cut_bytes += lost_bytes
                cut_lines += lost_lines
                if parent is not None:
                    if parent.parent is None:
                        self.top_extensions.append(node)
                    return
            nodes.append(node)
            if id_key in attributes:
                if ids.setdefault(attributes[id_key], node) is not node:
                    self.repeated_ids.add(attributes[id_key])
            elif "href" in attributes:
                links.append(node)

        def end(tag: str) -> None:
            nonlocal current, room
            assert current is not None
            current.close = parser.CurrentByteIndex + cut_bytes
            current = current.parent
            room += 1

        parser.StartElementHandler, parser.EndElementHandler = start, end
        try:
            for piece in abridged or (self.data,):
                parser.Parse(piece, False)
            parser.Parse(b"", True)
        finally:
            parser.StartElementHandler = parser.EndElementHandler = None
