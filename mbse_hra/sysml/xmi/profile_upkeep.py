"""Brings the profile to the files whose applications need it, and takes it from those that no longer do."""

from __future__ import annotations

from mbse_hra.sysml.xmi.applications import base_of
from mbse_hra.sysml.xmi.applied_profile import apply_profile, remove_profile_file, withdraw_profile
from mbse_hra.sysml.xmi.draft import Draft
from mbse_hra.sysml.xmi.embedded_profile import EmbeddedProfiles
from mbse_hra.sysml.xmi.model_file import ModelFile
from mbse_hra.sysml.xmi.parts import Part
from mbse_hra.sysml.xmi.revision import Revision
from mbse_hra.sysml.xmi.scanner import Node

_FOUND = "found="


def keep_profile_in_step(revision: Revision) -> None:
    """Also writes the new applications, whose prefix only the profile's place can settle."""
    workspace = revision.workspace
    embedded = EmbeddedProfiles(revision)
    files = sorted((file for file in workspace.files if file.given), key=lambda f: len(workspace.used_by(f)))
    untouched = {draft for draft in revision.drafts.values() if not draft.record}
    for file in files:
        # A shared part must not depend on the rest of its project, so it is the first to get the profile.
        for part in sorted(_parts(revision, file), key=lambda part: not part.is_shared):
            _provide(revision, embedded, part)
    for draft in untouched:
        # The user's applications that did without what was just added can do without it again.
        if draft.supplied:
            users = sum(not revision.is_ours(node) for node in revision.remaining(draft.document))
            if users := users + draft.displaced.absent:
                draft.record.add(f"{_FOUND}{users}")
    withdrawn = [file for file in files if _is_done_with(revision, embedded, file)]
    brought = set()
    for file in files:
        for part in _parts(revision, file) if file.dialect == "cameo" else ():
            if part.draft.has_lost or file in withdrawn:
                embedded.tidy(part, file in withdrawn)
        for draft in (revision.drafts[document] for document in file.documents):
            if file not in withdrawn:
                if draft.has_lost and not (
                    revision.remaining(draft.document) or draft.displaced.absent or _is_busy(revision, draft)
                ):
                    draft.withdraw(set(), set())
                continue
            _forget_found(draft)
            if file.dialect == "cameo":
                embedded.withdraw(draft)
            elif path := withdraw_profile(revision, draft):
                brought.add(path)
    for path in sorted(brought):
        remove_profile_file(revision, path, {file.path for file in withdrawn})


def _parts(revision: Revision, file: ModelFile) -> list[Part]:
    return [part for document in file.documents for part in revision.parts[document]]


def _provide(revision: Revision, embedded: EmbeddedProfiles, part: Part) -> None:
    changes = revision.changes.get(part, ())
    if part not in revision.additions and not changes and part not in revision.rows:
        return
    if part.file.dialect == "cameo":
        revision.write_additions(part, embedded.provide(part))
    elif part in revision.additions or not all(revision.graph.stereotypes.meaning(c[0]).via for c in changes):
        revision.write_additions(part, apply_profile(revision, part))


def _forget_found(draft: Draft) -> None:
    draft.record = {item for item in draft.record if not item.startswith(_FOUND)}


def _is_busy(revision: Revision, draft: Draft) -> bool:
    adding = any(part in revision.additions for part in revision.parts[draft.document])
    return adding or draft.displaced.waiting > 0


def _was_edited_for(revision: Revision, file: ModelFile, home: ModelFile) -> bool:
    """Whether an earlier edit changed a file whose applications are on elements of another, ``home``."""
    if file is home or not file.given or home not in revision.workspace.used_by(file):
        return False
    bases = (
        base_of(node, revision.workspace)
        for part in _parts(revision, file)
        if part.draft.was_edited
        for node in part.applications
        if node in revision.stereotypes_of
    )
    return any(isinstance(base, Node) and base.document in home.documents for base in bases)


def _is_done_with(revision: Revision, embedded: EmbeddedProfiles, file: ModelFile) -> bool:
    """Whether the edit removed the last need for the profile in a file, and in those that rely on it."""
    workspace = revision.workspace
    if file.dialect == "cameo":
        relying = [other for other in workspace.files if file in workspace.used_by(other)]
        holds = any(revision.own_id("embedded", "") in document.ids for document in file.documents)
        relying = relying if holds else []
    else:
        # A sub-model that is no package has the profile applied in the file above it.
        relying = [other for other in workspace.used_by(file) if revision.is_sub_model(other)]
        relying += [other for other in workspace.files if _was_edited_for(revision, other, file)]
    documents = [d for other in (file, *relying) for d in other.documents if d in revision.drafts]
    if not any(revision.drafts[document].has_lost for document in documents):
        return False
    for document in documents:
        left = revision.remaining(document)
        found = [item.removeprefix(_FOUND) for item in revision.drafts[document].record]
        allowed = max((int(number) for number in found if number.isdecimal() and len(number) < 10), default=0)
        if (
            _is_busy(revision, revision.drafts[document])
            or len(left) + revision.drafts[document].displaced.absent > allowed
            or any(map(revision.is_ours, left))
        ):
            return False
    return not embedded.is_specialised(file)
