"""Gives a Cameo project the profile, and keeps its ``stereotypesHREFS`` in step with the applications.

The profile is embedded and not mounted. Real projects show all that an embedded profile takes, while a
mounted one also needs a project usage, mount points and a snapshot, in formats that are not documented.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote

from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.profile import Profile
from mbse_hra.sysml.xmi.applications import is_note
from mbse_hra.sysml.xmi.applied_profile import (
    check_copy,
    extend_copy,
    missing_from,
    namespaces,
    own_profile_in,
)
from mbse_hra.sysml.xmi.draft import Draft
from mbse_hra.sysml.xmi.model_file import SHARED_PART, ModelFile
from mbse_hra.sysml.xmi.parts import Part, is_package, relative_uri, resource_uri, shared_roots
from mbse_hra.sysml.xmi.profile_renewal import copy_of
from mbse_hra.sysml.xmi.revision import Revision
from mbse_hra.sysml.xmi.scanner import Document, Node
from mbse_hra.sysml.xmi.spelling import Markup, table_rows
from mbse_hra.sysml.xmi.splices import is_empty_tag


class _Home(NamedTuple):
    """Where a project finds the profile."""

    uri: str
    copy: Node | None = None


class EmbeddedProfiles:
    """Used projects must come first: Cameo cannot load two projects that both embed the same ids."""

    def __init__(self, revision: Revision) -> None:
        self._revision = revision
        self._mark = revision.own_id("embedded", "")
        self._new: dict[ModelFile, Part] = {}
        self._replaced: set[Node] = set()
        self._rows: dict[Part, Node | None] = {}

    def provide(self, part: Part) -> str:
        """Makes all that the part's new applications and tags need, and gives the profile's prefix."""
        revision = self._revision
        home = self._home(part) or self._embed(part)
        if home.copy is not None and (_is_incomplete(home.copy) or missing_from(revision, part, home.copy)):
            self._renew(part, home.copy)
        prefix = self._prefix(part, home) if part in revision.additions else ""
        wanted = dict(revision.rows.get(part, {}))
        for _, _, stereotype, tags in revision.additions.get(part, ()):
            names = [name for name, values in tags.items() if values]
            wanted |= self._spell(f"{prefix}:{stereotype}", stereotype, names, home)
        for node, stereotype, tag in revision.changes.get(part, ()):
            rows = self._spell(node.tag, stereotype, [tag], home)
            if revision.graph.stereotypes.meaning(node).via:
                del rows[node.tag]
            wanted |= rows
        self._add_rows(part, wanted)
        return prefix

    def tidy(self, part: Part, withdrawn: bool) -> None:
        """Removes the rows that we added and nothing uses; after ``withdraw``, every row that led to it."""
        revision, draft, table = self._revision, part.draft, self._table(part)
        if table is None or part.table is None:
            return
        used = set(self._names_in_use(part))
        if revision.is_about_notes:
            notes = {name for name in revision.profile.stereotypes if is_note(name, revision.profile)}
            used.update(row.name for row in table.children if notes.isdisjoint(row.name.split(":")))
        embedded = withdrawn and any(self._mark in document.ids for document in part.file.documents)
        for row in table.children:
            item = _recorded(part, row.name)
            target = row.attributes.get("stereotypeHREF") or row.attributes.get("tagURI", "")
            dead = embedded and f"#{revision.profile.xmi_id('')}" in target
            if (item in draft.record and withdrawn) or (
                (item in draft.record or dead) and row.name not in used
            ):
                draft.splices.remove(row)
                draft.record.discard(item)
        if draft.splices.is_emptied(table):
            if _recorded(part, "table") in draft.record:
                part.remove(part.table)
            elif _recorded(part, "table-opened") in draft.record:
                draft.splices.collapse(table)
            draft.record -= {_recorded(part, "table"), _recorded(part, "table-opened")}

    def withdraw(self, draft: Draft) -> None:
        revision, document = self._revision, draft.document
        for key, node in document.ids.items():
            if key == self._mark and node.parent is not None:
                draft.splices.remove(node.parent)
            elif key.startswith(revision.own_id("profile")):
                draft.splices.remove(node)
        embedded = any(self._mark in other.ids for other in draft.file.documents)
        draft.withdraw(*namespaces(revision, document, {revision.profile.uri} if embedded else set()))

    def is_specialised(self, file: ModelFile) -> bool:
        """Whether a user's stereotype rests on the copy that a file embeds."""
        workspace, start = self._revision.workspace, self._revision.profile.xmi_id("")
        return any(self._mark in document.ids for document in file.documents) and any(
            general.id.startswith(start)
            for document in workspace.documents
            for node in document.nodes
            if node.tag == "generalization"
            for general in workspace.references(node, "general")
        )

    def _home(self, part: Part) -> _Home | None:
        revision, file, profile = self._revision, part.file, self._revision.profile
        for holder in (file, *revision.workspace.used_by(file)):
            if holder in self._new:
                return _Home(_uri(holder, self._new[holder].is_shared, file))
            if copy := own_profile_in(revision, holder):
                line = (copy, *copy.ancestors())
                shared = copy.document.entry == SHARED_PART or not shared_roots(copy.document).isdisjoint(
                    line
                )
                return _Home(self._listed(file, copy) or _uri(holder, shared, file), copy)
        if uri := self._listed(file, None):
            return _Home(uri)
        for project, uri in file.used_projects.items():
            if unquote(uri).rpartition("/")[2].rpartition(".")[0] == profile.cameo_file.stem:
                return _Home(resource_uri(project, shared=True))
        for document in file.documents:
            for link in document.links:
                uri, _, target = link.attributes["href"].partition("#")
                if uri and target == profile.xmi_id():
                    return _Home(uri)
        return None

    def _listed(self, file: ModelFile, copy: Node | None) -> str:
        """What the file's own table says of the profile's place."""
        for href in file.table.values():
            uri, _, target = href.partition("#")
            if target.startswith(self._revision.profile.xmi_id("")) and (
                copy is None or target in copy.document.ids
            ):
                return uri
        return ""

    def _embed(self, part: Part) -> _Home:
        revision, draft = self._revision, part.draft
        places = [addition.place for addition in revision.additions.get(part, ())]
        package = revision.top_package(places[0]) if places else None
        if package is None or package.document is not part.document:
            package = next(filter(is_package, part.document.models), part.document.models[0])
        draft.append(package, self._copy(part.document))
        draft.supplied = True
        own_id = revision.own_id("profile", part.file.project_id, package.id)
        draft.append(package, profile_application(revision.profile, own_id))
        self._new[part.file] = revision.part_of(package)
        for other in revision.workspace.files:
            if part.file in revision.workspace.used_by(other) and own_profile_in(revision, other):
                cause = f"{other.path.name} uses this project, and now both hold the profile"
                remedy = "delete the copy there in Cameo, which needs ids to be unique"
                revision.diagnostics.warning(Rule.DUPLICATE, package.location, cause, remedy)
        return _Home(_uri(part.file, self._new[part.file].is_shared, part.file))

    def _renew(self, part: Part, copy: Node) -> None:
        revision = self._revision
        draft = revision.drafts.get(copy.document)
        if draft is None or self._mark not in copy.document.ids:
            check_copy(revision, part, copy)
        elif copy not in self._replaced and (_is_incomplete(copy) or not extend_copy(revision, part, copy)):
            self._replaced.add(copy)
            draft.splices.insert_after(copy, [self._copy(copy.document)])
            draft.splices.remove(copy)

    def _copy(self, into: Document) -> Markup:
        return profile_copy(self._revision.profile, into.uml_namespace, self._mark)

    def _prefix(self, part: Part, home: _Home) -> str:
        revision = self._revision
        for node in revision.stereotypes_of:
            if node.document is part.document and not revision.graph.stereotypes.meaning(node).via:
                return part.draft.declare(node.namespace(), revision.profile.name)
        uri = home.copy.attributes.get("URI") if home.copy else None
        return part.draft.declare(uri or revision.profile.uri, revision.profile.name)

    def _spell(self, applied: str, stereotype: str, tags: list[str], home: _Home) -> dict[str, Markup]:
        """The rows for an application with the tag ``applied``, by name."""
        rows = table_rows("", self._revision.profile, stereotype, tags, home.uri)
        names = [applied, *(f"{applied}:{tag}" for tag in tags)]
        return {
            n: row._replace(attributes={**row.attributes, "name": n})
            for n, row in zip(names, rows, strict=True)
        }

    def _add_rows(self, part: Part, wanted: dict[str, Markup]) -> None:
        draft, table = part.draft, self._table(part)
        for row in table.children if table else ():
            wanted.pop(row.name, None)
        if not wanted:
            return
        rows = [wanted[name] for name in sorted(wanted, key=lambda name: name.split(":"))]
        draft.record.update(_recorded(part, name) for name in wanted)
        if table is None:
            draft.record.add(_recorded(part, "table"))
            part.add(part.extension(Markup("stereotypesHREFS", children=rows)), part.document.models[-1])
            return
        if is_empty_tag(table):
            draft.record.add(_recorded(part, "table-opened"))
        draft.splices.append(table, rows)

    def _table(self, part: Part) -> Node | None:
        if part not in self._rows:
            self._rows[part] = part.table.opened().root.first("stereotypesHREFS") if part.table else None
        return self._rows[part]

    def _names_in_use(self, part: Part) -> Iterator[str]:
        revision, removed = self._revision, part.draft.splices.removed | part.draft.displaced.restored
        for node in part.applications:
            if node not in removed and (node in revision.stereotypes_of or revision.is_ours(node)):
                yield node.tag
                yield from (
                    f"{node.tag}:{name}" for name in (*node.attributes, *(c.tag for c in node.children))
                )
        yield from (f"{node.tag}:{tag}" for node, _, tag in revision.changes.get(part, ()))
        yield from revision.rows.get(part, ())
        prefix = self._prefix(part, _Home("")) if part in revision.additions else ""
        for _, _, stereotype, tags in revision.additions.get(part, ()):
            yield f"{prefix}:{stereotype}"
            yield from (f"{prefix}:{stereotype}:{name}" for name, values in tags.items() if values)


def profile_copy(profile: Profile, uml_namespace: str, mark: str) -> Markup:
    """The profile as a package to embed. A comment with the id ``mark`` lets edits renew and remove it."""
    shipped = Document(profile.cameo_file, "", profile.cameo_file.read_bytes())
    # Only an opened node has its multiplicities and member ends.
    _, attributes, children, _ = copy_of(shipped.ids[profile.xmi_id()].opened().root, uml_namespace)
    text = "Embedded by mbse-hra. `mbse-hra strip` removes it when nothing uses it."
    comment = Markup("ownedComment", {"xmi:type": "uml:Comment", "xmi:id": mark, "body": text})
    return Markup("packagedElement", attributes, [comment, *children] if mark else children)


def profile_application(profile: Profile, own_id: str) -> Markup:
    link = Markup("appliedProfile", {"xmi:idref": profile.xmi_id()})
    return Markup("profileApplication", {"xmi:type": "uml:ProfileApplication", "xmi:id": own_id}, [link])


def _is_incomplete(copy: Node) -> bool:
    """The copy that release 0.1.0 embeds has no multiplicities, and its extensions have no ends."""
    return copy.document.data.find(b"<navigableOwnedEnd", copy.start, copy.end) < 0


def _recorded(part: Part, name: str) -> str:
    return f"shared/{name}" if part.marked else name


def _uri(holder: ModelFile, shared: bool, user: ModelFile) -> str:
    if holder.project_id:
        return resource_uri(holder.project_id, shared)
    return "" if holder is user else relative_uri(holder.path, user.path)
