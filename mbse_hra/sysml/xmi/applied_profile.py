"""Applies the profile, as a file beside the model, in Eclipse UML2 files and in other tools' XMI."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from mbse_hra.foundation.diagnostics import InputError, Location, refusal
from mbse_hra.foundation.files import read_bytes
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.xmi.applications import base_of
from mbse_hra.sysml.xmi.draft import Draft
from mbse_hra.sysml.xmi.metaclasses import metaclass_of
from mbse_hra.sysml.xmi.model_file import ModelFile
from mbse_hra.sysml.xmi.parts import Part, relative_uri
from mbse_hra.sysml.xmi.profile_renewal import renew
from mbse_hra.sysml.xmi.revision import Revision
from mbse_hra.sysml.xmi.scanner import Document, Node
from mbse_hra.sysml.xmi.spelling import Markup, Pointer
from mbse_hra.sysml.xmi.workspace import Absent, schema_locations

_DEFINITION_SOURCE = "http://www.eclipse.org/uml2/2.0.0/UML"
_ECORE = "http://www.eclipse.org/emf/2002/Ecore"
_PROFILE_FILE = "profile-file"
# The SHA-256 of the profile files that earlier releases put beside a model: of 0.1.0, for Papyrus and Cameo.
_RELEASED_COPIES = (
    "f95c3c0ad92a877b2d813d2c7477e7891bc239c84c2e2aad112fba86dcce3e81",
    "e88cd0f4b029353e38c9023e8eeb37c58abf22e0b11101ff6e399bd4ad872e92",
)


class _Mount(NamedTuple):
    """The profile as a document sees it."""

    profile: Pointer
    namespace: str
    definition: str
    """The href of its Ecore definition, in Eclipse UML2."""


def apply_profile(revision: Revision, part: Part) -> str:
    """Makes all that the part's new applications need, and gives their prefix."""
    draft, document = part.draft, part.document
    existing = dict(_profile_applications(revision, document))
    mount = _applied(revision, part, *next(iter(existing.items()))) if existing else _provide(revision, part)
    covered = {node.parent for node in existing}
    bases = [base_of(node, revision.workspace) for node, _, _ in revision.changes.get(part, ())]
    for place in (*(addition.place for addition in revision.additions.get(part, ())), *bases):
        if not isinstance(place, Node) or not covered.isdisjoint((place, *place.ancestors())):
            continue
        package = revision.top_package(place)
        if package is None:
            cause = "this file has no package, to which the profile could be applied"
            raise refusal(Rule.UNSUPPORTED, place.location, cause, "add the model's main file")
        if package not in covered:
            covered.add(package)
            _apply_to(
                revision, revision.part_of(package), package, mount if package.document is document else None
            )
            draft.supplied |= revision.part_of(package).draft.supplied
    prefix = draft.declare(mount.namespace, revision.profile.name)
    if mount.definition:
        draft.locate_schema(mount.namespace, mount.definition)
        if schema_locations(document).get(mount.namespace, mount.definition) != mount.definition:
            cause = f"the schemaLocation of {mount.namespace} is not that of the applied profile"
            remedy = f"make it {mount.definition}, or Papyrus may not show the stereotypes"
            revision.diagnostics.warning(Rule.UNRESOLVED_REFERENCE, document.root.location, cause, remedy)
    return prefix


def withdraw_profile(revision: Revision, draft: Draft) -> Path | None:
    """Removes what ``apply_profile`` made, and gives the profile's file if it brought that too."""
    document = draft.document
    brought = _PROFILE_FILE in draft.record
    draft.record.discard(_PROFILE_FILE)
    ours = [node for key, node in document.ids.items() if key.startswith(revision.own_id("profile"))]
    for node in ours:
        draft.splices.remove(node)
    own = {revision.profile.uri} if ours else set()
    draft.withdraw(*namespaces(revision, document, own))
    return document.path.with_name(_shipped(revision, draft.file).name) if brought else None


def remove_profile_file(revision: Revision, path: Path, withdrawn: set[Path]) -> None:
    """Removes the copy, unless it was changed or a file beside it, given or not, still refers to it."""
    shipped = next(
        f for f in (revision.profile.papyrus_file, revision.profile.cameo_file) if f.name == path.name
    )
    others = {file.path: file.data for file in revision.workspace.files}
    try:
        beside = [p for p in path.parent.iterdir() if p.suffix in (".uml", ".xmi", ".xml") and p.is_file()]
        # A link may lead out of the model's folders, so it is not read, and could still need the copy.
        if any(p.is_symlink() and p not in others for p in beside):
            return
        others = {p: read_bytes(p) for p in beside if p not in others} | others
        copy = revision.side_files.get(path) or others.get(path) or read_bytes(path)
        unchanged = copy == shipped.read_bytes() or hashlib.sha256(copy).hexdigest() in _RELEASED_COPIES
    except (OSError, InputError):
        return
    mention = f"{path.name}#".encode()
    if unchanged and not any(
        mention in data for p, data in others.items() if p not in withdrawn and p != path
    ):
        revision.side_files[path] = None


def namespaces(revision: Revision, document: Document, own: set[str]) -> tuple[set[str], set[str]]:
    """Of the profile's namespaces, those that the document no longer uses, and those that it does."""
    in_use = {node.namespace() for node in revision.remaining(document)}
    if revision.drafts[document].displaced.absent:
        in_use |= own
    return own - in_use, in_use


def check_copy(revision: Revision, part: Part, copy: Node, file: ModelFile | None = None) -> None:
    """A tool would silently drop what an older copy of the profile lacks, so that is added to the copy."""
    if (lacking := missing_from(revision, part, copy)) and not extend_copy(revision, part, copy, file):
        what = " in ".join(reversed(lacking))
        cause = f"this copy of the {revision.profile.name} profile is older, and has no {what}"
        remedy = "replace it with the one from `mbse-hra init`"
        if file is None and copy.document not in revision.drafts:
            remedy = f"add its file to the command line, or {remedy}"
        raise refusal(Rule.UNSUPPORTED, copy.location, cause, remedy)


def extend_copy(revision: Revision, part: Part, copy: Node, file: ModelFile | None = None) -> bool:
    needed = revision.profile.xmi_id(*missing_from(revision, part, copy))
    return renew(revision, file or revision.workspace.file_of[copy.document], copy, needed)


def missing_from(revision: Revision, part: Part, copy: Node) -> tuple[str, ...]:
    """A stereotype that the part needs and the copy lacks, or a stereotype and such a tag."""
    defined = {
        node.name: {item.name for item in node.all("ownedAttribute")}
        for node in copy.descendants()
        if metaclass_of(node) == "Stereotype"
    }
    for _, _, stereotype, tags in revision.additions.get(part, ()):
        if stereotype not in defined:
            return (stereotype,)
        for tag, values in tags.items():
            if values and tag not in defined[stereotype]:
                return stereotype, tag
    for _, stereotype, tag in revision.changes.get(part, ()):
        if tag not in defined.get(stereotype, ()):
            return stereotype, tag
    return ()


def own_profile_in(revision: Revision, file: ModelFile) -> Node | None:
    for document in file.documents:
        if revision.profile.name.encode() in document.data:
            for node in document.ids.values():
                if revision.graph.stereotypes.is_own_profile(node):
                    return node
    return None


def _profile_applications(revision: Revision, document: Document) -> Iterator[tuple[Node, Node | Absent]]:
    for node in document.nodes:
        if node.tag == "profileApplication" and (
            applied := revision.workspace.reference(node, "appliedProfile")
        ):
            if isinstance(applied, Node):
                if revision.graph.stereotypes.is_own_profile(applied):
                    yield node, applied
            elif applied.id == revision.profile.xmi_id():
                yield node, applied


def _applied(revision: Revision, part: Part, application: Node, applied: Node | Absent) -> _Mount:
    link = application.first("appliedProfile")
    uri = link.attributes.get("href", "").partition("#")[0] if link else ""
    if isinstance(applied, Node):
        check_copy(revision, part, applied)
    elif uri == _shipped(revision, part.file).name:
        _provide(revision, part)
    profile = Pointer(applied.id, uri, "Profile")
    if part.file.dialect != "papyrus":
        return _Mount(profile, revision.profile.uri, "")
    for note in application.all("eAnnotations"):
        if note.attributes.get("source") == _DEFINITION_SOURCE:
            link = note.first("references")
            href = link.attributes.get("href", "") if link else f"#{note.attributes.get('references', '')}"
            package = revision.workspace.follow(part.document, href)
            known = [name for name, place in schema_locations(part.document).items() if place == href]
            namespace = (
                package.attributes.get("nsURI") if isinstance(package, Node) else next(iter(known), None)
            )
            return _Mount(profile, namespace or revision.profile.uri, href)
    cause = f"the {revision.profile.name} profile is applied here without its definition"
    raise refusal(Rule.UNSUPPORTED, application.location, cause, "apply it again in Papyrus")


def _provide(revision: Revision, part: Part) -> _Mount:
    """Takes the copy that the model has, or else puts one beside the file."""
    profile, origin, papyrus = revision.profile, part.document.path, part.file.dialect == "papyrus"
    shipped = _shipped(revision, part.file)
    path = origin.with_name(shipped.name)
    candidates = (file for file in revision.workspace.files if (file.dialect == "papyrus") == papyrus)
    copy = next((node for file in candidates if (node := own_profile_in(revision, file))), None)
    unread = None
    if copy is None and os.path.lexists(path):
        if path.is_symlink() or not path.is_file():
            cause = f"the {profile.name} profile belongs here, but this is a link or is no file"
            remedy = "rename it or, if it is a link to the profile, name it on the command line"
            raise refusal(Rule.WRITE_FAILED, Location(str(path)), cause, remedy)
        unread = ModelFile(path, read_bytes(path), given=False)
        copy = own_profile_in(revision, unread)
        if copy is None:
            cause = f"this file is in the way of the {profile.name} profile, which has the same name"
            raise refusal(Rule.WRITE_FAILED, Location(str(path)), cause, "rename it")
    if copy is None:
        revision.side_files[path] = shipped.read_bytes()
        part.draft.record.add(_PROFILE_FILE)
        definition = f"{path.name}#{profile.epackage_id}" if papyrus else ""
        return _Mount(Pointer(profile.xmi_id(), path.name, "Profile"), profile.uri, definition)
    check_copy(revision, part, copy, unread)
    uri = "" if copy.document is part.document else relative_uri(copy.document.path, origin)
    if not papyrus:
        return _Mount(Pointer(copy.id, uri, "Profile"), profile.uri, "")
    # The newest definition comes first.
    for note in copy.all("eAnnotations"):
        if note.attributes.get("source") == _DEFINITION_SOURCE and (package := note.first("contents")):
            namespace = package.attributes.get("nsURI", profile.uri)
            return _Mount(Pointer(copy.id, uri, "Profile"), namespace, f"{uri}#{package.id}")
    cause = f"this copy of the {profile.name} profile is not defined"
    raise refusal(Rule.UNSUPPORTED, copy.location, cause, "replace it with the one from `mbse-hra init`")


def _apply_to(revision: Revision, part: Part, package: Node, mount: _Mount | None) -> None:
    """With no ``mount``, the package is in another file than the sub-model that needs the profile."""
    if mount is None:
        if any(node.parent is package for node, _ in _profile_applications(revision, part.document)):
            return
        mount = _provide(revision, part)
    draft, own_id = part.draft, revision.own_id("profile", package.id)
    if draft.new_id(own_id) != own_id:
        return
    draft.supplied = True
    children = [mount.profile.link("appliedProfile")]
    if mount.definition:
        # Declared here, the prefix leaves with the element.
        declared = part.document.root.namespace("ecore") == _ECORE
        link = {"xmi:type": "ecore:EPackage", "href": mount.definition}
        note = {"xmi:id": f"{own_id}.definition", "source": _DEFINITION_SOURCE}
        note |= {} if declared else {"xmlns:ecore": _ECORE}
        children.insert(0, Markup("eAnnotations", note, [Markup("references", link)]))
    attributes = {"xmi:type": "uml:ProfileApplication", "xmi:id": own_id}
    draft.append(package, Markup("profileApplication", attributes, children))


def _shipped(revision: Revision, file: ModelFile) -> Path:
    return revision.profile.papyrus_file if file.dialect == "papyrus" else revision.profile.cameo_file
