"""Makes the graph's elements and their ownership from the scanned nodes."""

from __future__ import annotations

import os
from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path

from mbse_hra.foundation.diagnostics import Diagnostics, Location
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.graph import Element, Kind
from mbse_hra.sysml.xmi.metaclasses import PSEUDOSTATES, kind_of, metaclass_of, spelt_metaclass
from mbse_hra.sysml.xmi.model_file import SHARED_PART
from mbse_hra.sysml.xmi.scanner import Document, Node
from mbse_hra.sysml.xmi.values import plain
from mbse_hra.sysml.xmi.workspace import Absent, Workspace

_CONTAINMENTS = ("packagedElement", "nestedClassifier", "ownedBehavior")
# The commonest features that hold no element of the graph.
_NEVER_ELEMENTS = frozenset(
    {"ownedEnd", "qualifier", "type", "end", "inPartition", "client", "supplier", "annotatedElement"}
)
_ACTIVITY_CONTENT = ("node", "edge")
_SPECIAL = frozenset({"Comment", "Region", "Pseudostate", "Profile", "Stereotype"})


class Elements:
    """Elements of no particular kind, comments and the content of profiles are made only when asked for."""

    def __init__(self, workspace: Workspace, is_own_profile: Callable[[Node], bool]) -> None:
        self.roots: list[Element] = []
        self.made: list[Element] = []
        """Those with a node, which is their ``handle``."""
        self.applications: list[Node] = []
        self.comments: list[Node] = []
        self.association_ends: list[Node] = []
        self._workspace = workspace
        self._is_own_profile = is_own_profile
        self._stand_ins: dict[tuple[str, str], Element] = {}
        self._missing_files: dict[str, Element] = {}
        self._disordered: set[Element] = set()
        for document in workspace.documents:
            self._read(document)
        self._mount()

    def of(self, node: Node) -> Element:
        """The node's element, made now if need be, with its owners."""
        if node.element is None:
            line = [node]
            for ancestor in node.ancestors():
                if ancestor.element is not None or (ancestor.parent is None and ancestor.document.is_wrapped):
                    break
                line.append(ancestor)
            for missing in reversed(line):
                metaclass = metaclass_of(missing)
                made = self._make(missing, metaclass, kind_of(metaclass))
                if made.owner is not None:
                    self._disordered.add(made.owner)
        assert node.element is not None
        return node.element

    def move(self, node: Node, owner: Element) -> Element:
        """The node's element, as a member of another than the one that the file has it in."""
        element = self.of(node)
        if element.owner is not None:
            element.owner.children.remove(element)
        return owner.adopt(element)

    def stand_in(self, absent: Absent, kind: Kind, location: Location | None) -> Element:
        """An empty element for one in a missing file. Its gap stops whatever would look inside it."""
        key = (absent.file, absent.id)
        if key not in self._stand_ins:
            if absent.file not in self._missing_files:
                self._missing_files[absent.file] = Element(
                    f"{absent.file}#", Kind.PACKAGE, absent.file, "Package", location
                )
            element = Element(
                f"{absent.file}#{absent.id}",
                kind_of(absent.metaclass) if absent.metaclass else kind,
                absent.name,
                absent.metaclass,
                location,
                gaps=(f"it is in the missing file '{absent.file}'",),
            )
            self._stand_ins[key] = self._missing_files[absent.file].adopt(element)
        return self._stand_ins[key]

    def finish(self, diagnostics: Diagnostics) -> list[Element]:
        """The roots, with children in file order and every id unique."""
        for owner in self._disordered:
            owner.children.sort(key=_file_order)
        self._tell_apart(diagnostics)
        self.roots.sort(key=lambda root: root.metaclass == "Profile")
        return [*self.roots, *self._missing_files.values()]

    def _read(self, document: Document) -> None:
        models = set(document.models)
        type_key, idref_key = document.type_key, document.idref_key
        top = document.root if document.is_wrapped else None
        given = self._workspace.file_of[document].given
        tool_prefix = f"{document.xmi}:"
        known: dict[tuple[str | None, str], tuple[str, Kind] | None] = {}
        make = self._make
        resume = 0
        for node in document.nodes:
            tag = node.tag
            if tag in _NEVER_ELEMENTS or node.start < resume:
                if tag == "ownedEnd" and node.start >= resume:
                    self.association_ends.append(node)
                continue
            attributes = node.attributes
            if (node.parent is top or ":" in tag) and node not in models:
                if node is not top:
                    resume = node.close
                    if node is not document.root and not tag.startswith(tool_prefix):
                        self.applications.append(node)
                continue
            key = (attributes.get(type_key) or attributes.get("xsi:type"), tag)
            if key not in known:
                known[key] = _eager(spelt_metaclass(*key), tag)
            found = known[key]
            if found is None or "href" in attributes or idref_key in attributes:
                continue
            metaclass, kind = found
            if metaclass in _SPECIAL:
                if metaclass == "Comment":
                    self.comments.append(node)
                    continue
                if metaclass == "Stereotype" or (
                    metaclass == "Profile" and (not given or self._is_own_profile(node))
                ):
                    resume = node.close
                    continue
            parent = node.parent
            if parent is not top and parent is not None and parent.element is None:
                self.of(parent)
            make(node, metaclass, kind)

    def _make(self, node: Node, metaclass: str, kind: Kind) -> Element:
        attributes, document, parent = node.attributes, node.document, node.parent
        owner = None if parent is None else parent.element
        name = attributes.get("name", "")
        if metaclass in _SPECIAL:
            if metaclass == "Pseudostate":
                kind = PSEUDOSTATES.get(attributes.get("kind", "initial"), Kind.OTHER)
            elif metaclass == "Region" and owner and parent and len(parent.all("region")) == 1:
                node.element = owner
                return owner
        if "<" in name:
            name = plain(name)
        element_id = attributes.get(document.id_key) or _made_up_id(node, owner)
        if node.tag in _ACTIVITY_CONTENT:
            # StarUML writes steps and flows inside their swimlane.
            while owner is not None and owner.kind is Kind.PARTITION:
                owner = owner.owner
        node.element = element = Element(
            element_id,
            kind,
            name,
            metaclass,
            tuple.__new__(Location, (document.file, node.line, node.column + 1, document.entry)),
            owner,
        )
        element.handle = node
        self.made.append(element)
        if owner is not None:
            owner.children.append(element)
            return element
        cameo = self._workspace.file_of[document].dialect == "cameo"
        if cameo and metaclass == "Model" and document.entry != SHARED_PART:
            element.name = ""
        self.roots.append(element)
        return element

    def _mount(self) -> None:
        """Gives owners to Cameo's shared packages and Papyrus's sub-models, the roots of their files."""
        for document in self._workspace.documents:
            for link in document.links:
                if link.tag not in _CONTAINMENTS or link.parent is None or link.parent.element is None:
                    continue
                target = self._workspace.target(link)
                if isinstance(target, Node) and (root := target.element) and root.owner is None:
                    top = link.parent.element
                    while top.owner is not None:
                        top = top.owner
                    if top is not root:
                        link.parent.element.adopt(root)
        self.roots = [root for root in self.roots if root.owner is None]

    def _tell_apart(self, diagnostics: Diagnostics) -> None:
        """Renames every holder of a shared id, so that a worksheet's old id cannot reach the wrong one."""
        counts = Counter([element.id for element in self.made])
        if len(counts) == len(self.made):
            return
        holders: dict[str, list[Element]] = defaultdict(list)
        for element in self.made:
            if counts[element.id] > 1:
                holders[element.id].append(element)
        labels = _file_labels([file.path for file in self._workspace.files])
        copies: dict[tuple[Path, Path], Element] = {}
        for shared, elements in holders.items():
            paths = [node_of(element).document.path for element in elements]
            in_file = Counter(paths)
            for element, path in zip(elements, paths, strict=True):
                stem = element.id = f"{shared}@{labels[path]}"
                while counts[element.id]:
                    counts[stem] += 1
                    element.id = f"{stem}~{counts[stem]}"
                counts[element.id] += 1
                if not node_of(element).id:
                    continue
                if in_file[path] > 1:
                    add_gap(element, f"another element of its file has the same id, '{shared}'")
                elif path != paths[0] and element.kind is Kind.ACTION:
                    copies.setdefault((paths[0], path), element)
        for (first, _), element in copies.items():
            cause = f"this file has actions with the same ids as those of {first}, and both are read"
            remedy = "if one is a copy of the other, give only one"
            diagnostics.warning(Rule.DUPLICATE, element.location, cause, remedy)


def node_of(element: Element) -> Node:
    assert isinstance(element.handle, Node)
    return element.handle


def add_gap(element: Element, clause: str) -> None:
    if clause not in element.gaps:
        element.gaps = (*element.gaps, clause)


def _eager(metaclass: str, tag: str) -> tuple[str, Kind] | None:
    kind = kind_of(metaclass)
    if metaclass == "Stereotype":
        return metaclass, kind
    inline = tag in ("effect", "entry", "exit") and metaclass != "Activity"
    return None if kind is Kind.OTHER or inline else (metaclass, kind)


def _file_order(element: Element) -> tuple[bool, int]:
    node = node_of(element)
    mounted = node.parent is None or node.parent.element is None
    return mounted, 0 if mounted else node.start


def _made_up_id(node: Node, owner: Element | None) -> str:
    return f"{owner.id if owner else ''}/{node.name or node.tag}"


def _file_labels(paths: list[Path]) -> dict[Path, str]:
    """Each file's name, with as many of its folders as it takes to tell the files apart."""
    parts = {path: Path(os.path.abspath(path)).parts for path in paths}  # noqa: PTH100
    labels: dict[Path, str] = {}
    for depth in range(1, max(map(len, parts.values())) + 1):
        endings = Counter(whole[-depth:] for whole in parts.values())
        for path, whole in parts.items():
            if endings[whole[-depth:]] == 1:
                labels.setdefault(path, "/".join(whole[-depth:]))
    return {path: labels.get(path, path.name) for path in paths}
