"""One edit of a model: the applications that it adds, changes and removes, document by document."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from mbse_hra.foundation.diagnostics import Diagnostics, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.edits import Files, Tags
from mbse_hra.sysml.graph import Annotation, Element, Value
from mbse_hra.sysml.profile import Profile, TagDefinition
from mbse_hra.sysml.xmi.applications import is_note
from mbse_hra.sysml.xmi.draft import Draft
from mbse_hra.sysml.xmi.model_file import ModelFile
from mbse_hra.sysml.xmi.parts import Part, is_package, pointer, shared_roots
from mbse_hra.sysml.xmi.reader import XmiGraph
from mbse_hra.sysml.xmi.scanner import Document, Node
from mbse_hra.sysml.xmi.spelling import UNWRITABLE, Markup, Pointer, application, scalar, tag_value
from mbse_hra.sysml.xmi.splices import digest


class Addition(NamedTuple):
    """An application to be made."""

    base_id: str
    place: Node
    """The base, or for a new element the package that it goes into."""
    stereotype: str
    tags: Tags


class Added(NamedTuple):
    """Where an element of a study goes."""

    id: str
    place: Node
    metaclass: str


def own_id(profile: Profile, what: str, *parts: str) -> str:
    """The id of something that ``strip`` may remove; with no ``parts``, how all such ids start."""
    return f"_{profile.name}.{what}.{digest(*parts) if parts else ''}"


class Revision:
    def __init__(self, graph: XmiGraph, profile: Profile, diagnostics: Diagnostics) -> None:
        self.graph, self.workspace, self.profile = graph, graph.workspace, profile
        self.diagnostics = diagnostics
        self.additions: dict[Part, list[Addition]] = defaultdict(list)
        self.changes: dict[Part, list[tuple[Node, str, str]]] = defaultdict(list)
        """Each tag that is set in an existing application: the application, its stereotype and the tag."""
        self.added: dict[Element, Added] = {}
        self.updated: set[Node] = set()
        """The existing applications whose text changes."""
        self.rows: dict[Part, dict[str, Markup]] = defaultdict(dict)
        """What Cameo's table needs for SysML's stereotypes, by name."""
        self.renewed: set[Node] = set()
        """The copies of the profile that are brought up to date."""
        self.is_about_notes = False
        """Whether all else must stay as it is, even a row of Cameo's table that is no longer needed."""
        self.side_files: Files = {}
        self.drafts: dict[Document, Draft] = {}
        self.parts: dict[Document, list[Part]] = {}
        self.stereotypes_of: dict[Node, tuple[str, ...]] = {}
        """The existing applications of the profile in the given files."""
        self._shared: dict[Document, set[Node]] = {}
        found: dict[Document, list[Node]] = defaultdict(list)
        for node in graph.applications:
            found[node.document].append(node)
        for document, file in self.workspace.file_of.items():
            if file.given:
                draft = self.drafts[document] = Draft(document, file)
                self._shared[document] = shared_roots(document) if file.dialect == "cameo" else set()
                halves = (False, True) if self._shared[document] else (False,)
                self.parts[document] = [Part(draft, marked, found[document]) for marked in halves]
                for node in found[document]:
                    if names := graph.stereotypes.meaning(node).stereotypes:
                        self.stereotypes_of[node] = names

    def own_id(self, what: str, *parts: str) -> str:
        return own_id(self.profile, what, *parts)

    def is_ours(self, application: Node) -> bool:
        """Whatever is applied to an element of a study is the study's to change."""
        base = application.attributes.get("base_NamedElement", "")
        return application.id.startswith(self.own_id("application")) or base.startswith(self.own_id("study"))

    def is_studied(self, node: Node) -> bool:
        """Whether ``annotate`` made this element for a study."""
        return node.id.startswith(self.own_id("study"))

    def part_of(self, node: Node) -> Part:
        parts = self.parts[node.document]
        shared = self._shared[node.document]
        if shared and (node in parts[0].markers or not shared.isdisjoint((node, *node.ancestors()))):
            return parts[1]
        return parts[0]

    def top_package(self, node: Node) -> Node | None:
        """The outermost package around a node in its part, or else above the sub-model that it is in."""
        found = None
        for candidate in (node, *node.ancestors()) if node.document in self.drafts else ():
            if is_package(candidate):
                found = candidate
            if candidate in self._shared[node.document]:
                break
        element = None if found else node.element
        while element is not None:
            if isinstance(held := element.handle, Node) and held.document in self.drafts and is_package(held):
                return self.top_package(held)
            element = element.owner
        return found

    def is_sub_model(self, file: ModelFile) -> bool:
        """Whether the file has no package of its own, to which a profile could be applied."""
        return not any(is_package(model) for model in file.documents[0].models)

    def add(self, base_id: str, place: Node, stereotype: str, tags: Tags) -> None:
        self.additions[self.part_of(place)].append(Addition(base_id, place, stereotype, tags))

    def update(self, annotation: Annotation, tags: Tags) -> None:
        """Changes the tags whose values differ. The rest of the application keeps its bytes."""
        node = annotation.handle
        assert isinstance(node, Node)
        part = self._editable_part(node)
        definitions = self.profile.stereotypes[annotation.name].tags
        properties = self.graph.stereotypes.meaning(node).properties
        renamed = {name: item.name for item, name in reversed(properties)}
        splices = part.draft.splices.apart()
        for name, values in tags.items():
            old = annotation.tags[name].values if name in annotation.tags else ()
            if _same(old, values, definitions[name]):
                continue
            definition = definitions[name]._replace(name=renamed.get(name, name))
            spelt = tag_value(definition, values, lambda target: self.locate(target, part)) if values else []
            splices.set_feature(node, definition.name, spelt)
            if values:
                self.changes[part].append((node, annotation.name, name))
        text = splices.result(node)
        if text == node.document.data[node.start : node.end]:
            return
        self.updated.add(node)
        if self.is_ours(node) or is_note(annotation.name, self.profile):
            part.draft.splices.replace(node.start, node.end, text.decode())
        else:
            part.draft.displaced.replace(node, text.decode())

    def withdraw(self, application: Node) -> None:
        """Removes an application in such a way that ``strip`` brings back a user's."""
        part = self._editable_part(application)
        if self.is_ours(application):
            part.remove(application)
        else:
            part.draft.displaced.remove(application, part.markers.get(application))

    def remove(self, application: Node) -> None:
        self._editable_part(application).remove(application)

    def check_text(self, element: Element, tags: Tags) -> None:
        for name, values in tags.items():
            for value in values:
                if isinstance(value, str) and (found := UNWRITABLE.search(value)):
                    cause = f"{name} of '{element.name}' holds U+{ord(found[0]):04X}, which XML cannot store"
                    raise refusal(Rule.INVALID_VALUE, element.location, cause, "remove that character")

    def write_additions(self, part: Part, prefix: str) -> None:
        for base_id, _, name, tags in self.additions.get(part, ()):
            own_id = part.draft.new_id(self.own_id("application", part.file.project_id, base_id, name))
            stereotype = self.profile.stereotypes[name]
            part.add(application(prefix, stereotype, own_id, base_id, tags, lambda e: self.locate(e, part)))

    def remaining(self, document: Document) -> list[Node]:
        """The existing applications of the profile that a document keeps."""
        removed = self.drafts[document].splices.removed
        applications = (node for part in self.parts[document] for node in part.applications)
        return [node for node in applications if node in self.stereotypes_of and node not in removed]

    def files(self) -> Files:
        changed = dict(self.side_files)
        for file in self.workspace.files:
            contents = {d: self.drafts[d].content() for d in file.documents if file.given}
            if entries := {d.entry: content for d, content in contents.items() if content != d.content}:
                changed[file.path] = file.archive.replacing(entries) if file.archive else entries[""]
        return changed

    def node_to_edit(self, element: Element) -> Node:
        node = element.handle
        if not isinstance(node, Node):
            cause = f"'{element.name}' is in a missing file, so it cannot be annotated"
            raise refusal(Rule.MISSING_FILE, element.location, cause, "add that file to the command line")
        self._editable_part(node)
        _check_id(node)
        return node

    def _editable_part(self, node: Node) -> Part:
        if node.document not in self.drafts:
            cause = "this file would have to change, but it was reached only through a reference"
            raise refusal(Rule.USAGE, node.location, cause, "add it to the command line")
        return self.part_of(node)

    def locate(self, target: Element, part: Part) -> Pointer:
        if added := self.added.get(target):
            found = pointer(added.place, part.document, part.file)
            return found._replace(id=added.id, metaclass=found.metaclass and added.metaclass)
        if not isinstance(target.handle, Node):
            cause = f"the model would refer to '{target.name}', which is not in the XMI files"
            raise refusal(Rule.UNRESOLVED_REFERENCE, target.location, cause, "refer to an element of those")
        _check_id(target.handle)
        return pointer(target.handle, part.document, part.file)


def _check_id(node: Node) -> None:
    if not node.id or node.id in node.document.repeated_ids:
        cause = f"'{node.name}' has no xmi:id of its own, so nothing can refer to it"
        raise refusal(Rule.UNSUPPORTED, node.location, cause, "export the model again, with ids")


def _same(old: Sequence[Value], new: Sequence[Value], definition: TagDefinition) -> bool:
    if definition.type == "reference":
        # An element of a study has the node of the one whose place it takes.
        first, second = ([getattr(value, "handle", None) or value for value in side] for side in (old, new))
        return first == second
    before, after = ([scalar(value) for value in values] for values in (old, new))
    if definition.type in ("real", "integer"):
        # A tool that saves the file again writes 0.0001 as 1.0E-4.
        try:
            return list(map(float, before)) == list(map(float, after))
        except ValueError:
            return False
    return before == after
