"""Keeps the generated notes, which are stereotyped comments in a results package, up to date."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from mbse_hra.foundation.diagnostics import refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.edits import Note
from mbse_hra.sysml.xmi.applications import base_of, is_note
from mbse_hra.sysml.xmi.parts import is_package, pointer
from mbse_hra.sysml.xmi.revision import Revision
from mbse_hra.sysml.xmi.scanner import Node
from mbse_hra.sysml.xmi.spelling import UNWRITABLE, Markup
from mbse_hra.sysml.xmi.values import body


def replace_notes(revision: Revision, notes: Sequence[Note]) -> None:
    """Notes are matched by the ids of their comments, which survive a modelling tool's saving."""
    comments, packages = _existing(revision)
    kept: set[Node] = set()
    new: dict[Node, list[Markup]] = defaultdict(list)
    for note in notes:
        revision.check_text(note.subject, note.tags)
        host = _host(revision, note)
        note_id = revision.own_id("note", note.key)
        features = _features(revision, note, host)
        if comment := host.document.ids.get(note_id):
            kept.update(_update(revision, comment, note, features))
        else:
            attributes = {name: value for name, value in features.items() if isinstance(value, str)}
            children = [item for value in features.values() if not isinstance(value, str) for item in value]
            identity = {"xmi:type": "uml:Comment", "xmi:id": note_id}
            new[host].append(Markup("ownedComment", identity | attributes, children))
            revision.add(note_id, host, note.stereotype, note.tags)
    for host, markups in new.items():
        _add(revision, host, markups)
    _remove(revision, [comment for comment in comments if comment not in kept], kept)
    _remove_emptied(revision, packages)


def remove_notes_about(revision: Revision, subjects: set[Node]) -> None:
    comments, packages = _existing(revision)
    about = {
        c for c in comments if subjects.intersection(revision.workspace.references(c, "annotatedElement"))
    }
    about -= {node for draft in revision.drafts.values() for node in draft.splices.removed}
    if about:
        others = {
            node for node in revision.graph.applications if base_of(node, revision.workspace) not in about
        }
        _remove(revision, [comment for comment in comments if comment in about], others)
        _remove_emptied(revision, packages)


def _remove_emptied(revision: Revision, packages: list[Node]) -> None:
    for package in packages:
        splices = revision.drafts[package.document].splices
        if splices.is_emptied(package):
            splices.remove(package)


def _existing(revision: Revision) -> tuple[list[Node], list[Node]]:
    starts = revision.own_id("note"), revision.own_id("results")
    ours = [node for d in revision.drafts for key, node in d.ids.items() if key.startswith(starts)]
    return [node for node in ours if not is_package(node)], [node for node in ours if is_package(node)]


def _host(revision: Revision, note: Note) -> Node:
    """The package that holds the results package for a subject."""
    subject = note.subject.handle
    if isinstance(subject, Node) and (package := revision.top_package(subject)):
        return package
    for document in revision.drafts:
        for model in document.models:
            if is_package(model) and not revision.graph.stereotypes.is_own_profile(model):
                return model
    cause = "the given files have no package that could hold the results"
    raise refusal(Rule.UNSUPPORTED, note.subject.location, cause, "add the model's main file")


def _features(revision: Revision, note: Note, host: Node) -> dict[str, str | list[Markup]]:
    file, subject = revision.workspace.file_of[host.document], note.subject.handle
    text = UNWRITABLE.sub(" ", note.text)
    link: str | list[Markup] = []
    if isinstance(subject, Node) and subject.id:
        target = pointer(subject, host.document, file)
        if target.file:
            link = [target.link("annotatedElement")]
        else:
            link = (
                target.id
                if file.dialect == "papyrus"
                else [Markup("annotatedElement", {"xmi:idref": target.id})]
            )
    else:
        cause = f"'{note.subject.name}' has no id in these files, so its result is not linked to it"
        revision.diagnostics.warning(Rule.NOT_CARRIED_OVER, note.subject.location, cause, "add its file")
    return {
        "body": [Markup("body", text=text)] if file.dialect == "papyrus" else text,
        "annotatedElement": link,
    }


def _update(
    revision: Revision, comment: Node, note: Note, features: dict[str, str | list[Markup]]
) -> list[Node]:
    """Brings a note up to date, and gives the nodes that make it up."""
    splices = revision.drafts[comment.document].splices
    # A tool may save the line ends of a text as those of its platform.
    if body(comment).splitlines() != UNWRITABLE.sub(" ", note.text).strip().splitlines():
        splices.set_feature(comment, "body", features["body"])
    subjects = revision.workspace.references(comment, "annotatedElement")
    if subjects != ([note.subject.handle] if features["annotatedElement"] else []):
        splices.set_feature(comment, "annotatedElement", features["annotatedElement"])
    for annotation in comment.element.annotations if comment.element else ():
        if annotation.name == note.stereotype and isinstance(annotation.handle, Node):
            names = revision.profile.stereotypes[note.stereotype].tags
            revision.update(annotation, {name: note.tags.get(name, ()) for name in names})
            return [comment, annotation.handle]
    revision.add(comment.id, comment, note.stereotype, note.tags)
    return [comment]


def _add(revision: Revision, host: Node, comments: list[Markup]) -> None:
    draft = revision.drafts[host.document]
    package_id = revision.own_id("results", draft.file.project_id, host.id)
    # The project's id changes when it is saved under another name.
    package = host.document.ids.get(package_id) or next(
        (child for child in host.children if child.id.startswith(revision.own_id("results"))), None
    )
    if package is not None:
        draft.splices.append(package, comments)
    else:
        attributes = {
            "xmi:type": "uml:Package",
            "xmi:id": package_id,
            "name": f"{revision.profile.name} Results",
        }
        draft.append(host, Markup("packagedElement", attributes, comments))


def _remove(revision: Revision, comments: list[Node], kept: set[Node]) -> None:
    """A comment that the user made, or copied from a note, loses only its stereotype."""
    gone = set(comments)
    for comment in comments:
        revision.drafts[comment.document].splices.remove(comment)
        for remark in (child for child in comment.children if child.tag == "ownedComment"):
            cause = f"this comment belongs to a stored result, and goes with it: {body(remark)!r}"
            remedy = "put it on the result's subject instead"
            revision.diagnostics.warning(Rule.NOT_CARRIED_OVER, remark.location, cause, remedy)
    for node in revision.graph.applications:
        if node.document in revision.drafts and node not in kept:
            stale = any(is_note(name, revision.profile) for name in revision.stereotypes_of.get(node, ()))
            if stale or (gone and base_of(node, revision.workspace) in gone):
                revision.remove(node)
