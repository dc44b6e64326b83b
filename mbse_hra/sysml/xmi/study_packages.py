"""Writes a study's packages into a model, over what an earlier edit wrote there.

An element that stays keeps its id and its bytes, so diagrams keep it too. What a user made is never changed.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain

from mbse_hra.foundation.diagnostics import refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.edits import Application, is_study_package, referents
from mbse_hra.sysml.graph import Annotation, Element, Graph, Kind, Tag
from mbse_hra.sysml.xmi.applications import base_of
from mbse_hra.sysml.xmi.metaclasses import metaclass_of
from mbse_hra.sysml.xmi.parts import is_package
from mbse_hra.sysml.xmi.profile_renewal import is_profile_file
from mbse_hra.sysml.xmi.revision import Added, Revision
from mbse_hra.sysml.xmi.scanner import Node
from mbse_hra.sysml.xmi.spelling import Markup, Pointer
from mbse_hra.sysml.xmi.study_removal import users_content
from mbse_hra.sysml.xmi.sysml_profile import STEREOTYPES, applicable, cameo_rows
from mbse_hra.sysml.xmi.writer_elements import UmlModel, metaclass_for
from mbse_hra.sysml.xmi.writer_markup import CAMEO, PAPYRUS

_LINKS = (Kind.DEPENDENCY, Kind.SATISFY, Kind.ALLOCATE)
_WITHOUT_SYSML = {Kind.REQUIREMENT: Kind.BLOCK, Kind.SATISFY: Kind.DEPENDENCY, Kind.ALLOCATE: Kind.DEPENDENCY}
# What an element may have had and now lack. Any other feature is the user's.
_WRITTEN = (
    *("name", "classifier", "type", "redefinedProperty", "subsettedProperty", "client", "supplier"),
    *("value", "instance", "body", "behavior", "represents"),
)
_TEXTS = ("name", "documentation", "value", "type_name", "guard", "effect")
_ELSEWHERE = "\0"
"""Starts the id of an element of another document, until the reference is spelt as a link."""


class StudyPackage:
    """All of an edit's packages are made before any is written, since they may refer to one another."""

    def __init__(self, revision: Revision, package: Element, applications: Sequence[Application]) -> None:
        self._revision, self._package = revision, package
        self.earlier = _earlier(revision, package.name)
        self._host = self.earlier or _host(revision, package, applications)
        self._part = revision.part_of(self._host)
        self._document = self._host.document
        self._old = {node.id: node for node in _within(self.earlier) if node.id}
        self._sysml = applicable(revision.workspace, self._host)
        self._elsewhere: dict[str, Pointer] = {}
        self._in_place: set[Node] = set()
        self._members: set[str] = set()
        self.elements = list(Graph([package]).walk())
        self.ids: set[str] = set()
        """Of all that the package now holds."""
        self._do_without_sysml()
        self._assign_ids()

    def write(self) -> list[Node]:
        """Everything but the profile's applications. Gives the earlier nodes that have no place any more."""
        revision = self._revision
        for element in self.elements:
            revision.check_text(element, {name: (getattr(element, name),) for name in _TEXTS})
        ids = {other: self._id(other) for e in self.elements for other in (e, *referents(e))}
        tool = PAPYRUS if self._part.file.dialect == "papyrus" else CAMEO
        model = UmlModel(Graph([self._package]), tool, ids, lambda *parts: revision.own_id("study", *parts))
        for element in model.elements[len(self.elements) :]:
            self._place(element, model.ids[element])
        self.elements = model.elements
        markup = self._spelt(model.package())
        if self.earlier is None:
            self._part.draft.append(self._host, markup)
        else:
            self._update(self.earlier, markup)
        self._apply_sysml()
        self._check_users_elements()
        for node in self._old.values():
            if node.id in self.ids and node not in self._in_place and revision.is_studied(node):
                self._move(node)
        return [node for node in self._old.values() if revision.is_studied(node) and node.id not in self.ids]

    def _do_without_sysml(self) -> None:
        plain = [e for e in self.elements if e.kind in _WITHOUT_SYSML and e.kind not in self._sysml]
        for element in plain:
            tags = {"kind": Tag((element.kind.value,))}
            tags |= {"value": Tag((element.value,))} if element.value else {}
            if original := next((a for a in element.annotations if a.name == "Original"), None):
                original.tags = tags | original.tags
            else:
                element.annotations = (*element.annotations, Annotation("Original", tags))
            element.kind = _WITHOUT_SYSML[element.kind]
        if plain and self.earlier is None:
            cause = "the model lacks SysML's stereotypes, so requirements and links are written as plain UML"
            remedy = "mbse-hra reads them as they were meant, by their Original stereotype"
            self._revision.diagnostics.note(Rule.NOT_CARRIED_OVER, self._host.location, cause, remedy)

    def _assign_ids(self) -> None:
        """An element that takes the place of an earlier one comes with that one's id."""
        revision, draft = self._revision, self._part.draft
        known = {node.element.id: node.id for node in self._old.values() if node.element}
        ids = {e: known[e.id] for e in self.elements[1:] if e.id in known}
        seed = self._part.file.project_id, self._host.id, self._package.name
        top = self.earlier.id if self.earlier else draft.new_id(revision.own_id("study", *seed))
        ids[self._package] = top
        free = self._old.keys() - ids.values()
        for element in self.elements:
            if element not in ids:
                wanted = revision.own_id("study", top, element.id)
                ids[element] = wanted if wanted in free else draft.new_id(wanted)
            self._place(element, ids[element])

    def _place(self, element: Element, own_id: str) -> None:
        element.handle = self._old.get(own_id)
        self._members.add(own_id)
        self._revision.added[element] = Added(own_id, self._host, metaclass_for(element))

    def _id(self, element: Element) -> str:
        found = self._revision.locate(element, self._part)
        if not found.file:
            return found.id
        key = f"{_ELSEWHERE}{len(self._elsewhere)}"
        self._elsewhere[key] = found
        return key

    def _spelt(self, markup: Markup) -> Markup:
        """With links to other documents, and the metaclass that this model's SysML wants for Satisfy."""
        if pointer := self._elsewhere.get(markup.attributes.get("xmi:idref", "")):
            return pointer.link(markup.tag)
        attributes, children = {}, list(map(self._spelt, markup.children))
        for name, text in markup.attributes.items():
            if _ELSEWHERE in text:
                children[:0] = (self._elsewhere.get(key, Pointer(key)).link(name) for key in text.split())
            else:
                attributes[name] = text
        if own_id := attributes.get("xmi:id"):
            self.ids.add(own_id)
            if attributes["xmi:type"] == "uml:Abstraction" and (satisfy := self._sysml.get(Kind.SATISFY)):
                attributes["xmi:type"] = f"uml:{satisfy.bases[0]}"
        return markup._replace(attributes=attributes, children=children)

    def _update(self, node: Node, markup: Markup) -> None:
        revision, draft = self._revision, self._part.draft
        self._in_place.add(node)
        if is_ours := revision.is_studied(node):
            self._update_features(node, markup)
        # The scanner is not shown weights, and ours never change.
        for child in (child for child in markup.children if child.tag != "weight"):
            old = self._old.get(child.attributes.get("xmi:id", ""))
            if old and (not revision.is_studied(old) or (old.parent is node and old.tag == child.tag)):
                self._update(old, child)
            elif is_ours and "xmi:id" in child.attributes:
                draft.splices.append(node, [child])
            elif child.attributes.get("xmi:id") in self._members or child.tag == "packagedElement":
                draft.append(node, child)

    def _update_features(self, node: Node, markup: Markup) -> None:
        splices, document = self._part.draft.splices, self._document
        features: dict[str, str | list[Markup]] = {name: [] for name in _WRITTEN}
        for name in {child.tag for child in markup.children if "xmi:id" not in child.attributes}:
            features[name] = [child for child in markup.children if child.tag == name]
        features |= {name: text for name, text in markup.attributes.items() if ":" not in name}
        if metaclass_of(node) != (metaclass := markup.attributes["xmi:type"].removeprefix("uml:")):
            splices.set_feature(node, document.type_key, f"{document.uml}:{metaclass}".removeprefix(":"))
            features.setdefault("aggregation", [])
        for name, value in sorted(features.items()):
            old = [node.attributes[name]] if name in node.attributes else []
            old += (_said(c.attributes.get(document.idref_key), c) for c in node.all(name) if not c.id)
            new = (
                [value]
                if isinstance(value, str)
                else [_said(c.attributes.get("xmi:idref"), c) for c in value]
            )
            if name != "visibility" and " ".join(old).splitlines() != " ".join(new).splitlines():
                splices.set_feature(node, name, value)

    def _move(self, node: Node) -> None:
        """It has been written anew in another place."""
        if found := next(users_content(self._revision, node), None):
            cause = f"'{node.name}' has to be written anew, and this would be lost with it"
            raise refusal(Rule.UNSUPPORTED, found.location, cause, "move it elsewhere in the modelling tool")
        self._part.draft.splices.remove(node)

    def _apply_sysml(self) -> None:
        revision, part = self._revision, self._part
        applied: dict[tuple[str, str], Node] = {}
        names = {name for _, name, _ in STEREOTYPES.values()}
        for node in part.applications if self._old else ():
            base = base_of(node, revision.workspace)
            if (name := node.tag.rpartition(":")[2]) in names and base and base.id in self._old:
                applied[base.id, name] = node
        written: dict[str, list[str]] = defaultdict(list)
        for element in self.elements:
            own_id, stereotype = revision.added[element].id, self._sysml.get(element.kind)
            if stereotype is None or _is_users(revision, element):
                continue
            if (own_id, stereotype.name) in applied:
                node = applied.pop((own_id, stereotype.name))
                for name, text in stereotype.tags(element).items():
                    if "".join(node.texts(name)).splitlines() != text.splitlines():
                        part.draft.splices.set_feature(node, name, text or [])
                        written[node.tag] += [name] if text else []
                continue
            is_declared = stereotype.namespace in self._document.root.attributes.values()
            prefix = part.draft.declare(stereotype.namespace, stereotype.prefix)
            if stereotype.definition and not is_declared:
                part.draft.locate_schema(stereotype.namespace, stereotype.definition)
            new_id = part.draft.new_id(revision.own_id("application", own_id, stereotype.name))
            part.add(stereotype.application(prefix, new_id, own_id, element))
            written[f"{prefix}:{stereotype.name}"] += (
                n for n, text in stereotype.tags(element).items() if text
            )
        for (own_id, _), node in applied.items():
            if own_id in self.ids and revision.is_ours(node):
                part.remove(node)
        used = {*written, *(f"{tag}:{name}" for tag, tags in written.items() for name in tags)}
        for row in cameo_rows(written, part.file) if part.file.dialect == "cameo" else ():
            if row.attributes["name"] in used:
                revision.rows[part][row.attributes["name"]] = row

    def _check_users_elements(self) -> None:
        """Raises ``InputError`` if the model would give other results than the study, because of one."""
        revision = self._revision
        stated = {element.handle: element for element in self.elements}
        for node in self._old.values():
            old, new = node.element, stated.get(node)
            if old is None or old.handle is not node or old.kind is Kind.COMMENT or revision.is_studied(node):
                continue
            name = f"'{old.name}'" if old.name else f"this {old.metaclass}"
            if new is None and (old.annotations or old.kind in (*_LINKS, Kind.PART)):
                cause = f"{name} is in the package '{self._package.name}', but the study lacks it"
                remedy = "add it to the study, or delete it or move it out in the modelling tool"
                raise refusal(Rule.CONFLICTING_INPUTS, node.location, cause, remedy)
            if new is not None and old.value.strip('"') != new.value.strip('"') and old.kind is new.kind:
                cause = f"annotate did not write {name}, so it does not change its value to {new.value}"
                raise refusal(
                    Rule.CONFLICTING_INPUTS, node.location, cause, "change it in the modelling tool"
                )


def _said(idref: str | None, child: Node | Markup) -> str:
    return idref or child.attributes.get("href", "").rpartition("#")[2] or child.text or ""


def _is_users(revision: Revision, element: Element) -> bool:
    return isinstance(element.handle, Node) and not revision.is_studied(element.handle)


def _within(package: Node | None) -> Iterator[Node]:
    return iter(()) if package is None else iter((package, *package.descendants()))


def _earlier(revision: Revision, name: str) -> Node | None:
    """The marked package, or else one that ``strip`` left for the sake of what a user put in it."""
    found = [
        element
        for element in revision.graph.walk()
        if element.name == name and element.kind is Kind.PACKAGE and isinstance(element.handle, Node)
        if is_study_package(element) or revision.is_studied(element.handle)
    ]
    if len(found) > 1:
        cause = f"the model has two study packages named '{name}'; the other is at {found[0].location}"
        raise refusal(Rule.DUPLICATE, found[1].location, cause, "rename one of them, or strip its file")
    return revision.node_to_edit(found[0]) if found else None


def _host(revision: Revision, package: Element, applications: Sequence[Application]) -> Node:
    """The top package of the file that reaches most of what the study is about."""
    workspace, own = revision.workspace, set(Graph([package]).walk())
    referring = [
        target.handle
        for target, _, tags in applications
        if isinstance(target.handle, Node) and target.handle.document in revision.drafts
        if any(value in own for values in (tags or {}).values() for value in values)
    ]
    for node in referring:
        # A shared part must not depend on the rest of its project.
        if revision.part_of(node).is_shared and (shared := revision.top_package(node)):
            return shared
    about = [other.handle for element in own for other in referents(element)]
    about += (application.target.handle for application in applications)
    files = {workspace.file_of[node.document] for node in about if isinstance(node, Node)}

    def reach(top: Node) -> tuple[int, int]:
        file = workspace.file_of[top.document]
        return len(files.intersection((file, *workspace.used_by(file)))), metaclass_of(top) != "Profile"

    tops = [
        top
        for document, draft in revision.drafts.items()
        for top in document.models
        if is_package(top) and not is_profile_file(revision, draft.file)
    ]
    if not tops:
        cause = "the given files have no package that could hold the study"
        raise refusal(Rule.UNSUPPORTED, package.location, cause, "add the model's main file")
    top = max(tops, key=reach)
    # In Papyrus, a package below the root may be the one that applies SysML.
    below = (node for node in top.descendants() if node.first("profileApplication"))
    return next(
        (node for node in chain([top], below) if Kind.REQUIREMENT in applicable(workspace, node)), top
    )
