"""Takes out the elements that a study brought, apart from those that a user has since built on."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from contextlib import suppress

from mbse_hra.foundation.diagnostics import InputError, Location
from mbse_hra.foundation.files import read_bytes
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.xmi.applications import base_of
from mbse_hra.sysml.xmi.notes import remove_notes_about
from mbse_hra.sysml.xmi.revision import Revision
from mbse_hra.sysml.xmi.scanner import Node

_MOST_NAMED = 5


def studied_nodes(revision: Revision) -> list[Node]:
    start = revision.own_id("study")
    return [node for d in revision.drafts for key, node in d.ids.items() if key.startswith(start)]


def users_content(revision: Revision, node: Node) -> Iterator[Node]:
    """The elements and Cameo's diagrams that a user has put anywhere inside one of ours."""
    for inner in node.descendants():
        is_diagram = inner.tag.endswith(":Extension") and b"<ownedDiagram" in _bytes(inner)
        if is_diagram or (inner.id and not inner.id.startswith(f"_{revision.profile.name}.")):
            yield inner


def remove_studied(revision: Revision, nodes: Iterable[Node]) -> None:
    """Call it when the profile's applications are as they will be. Whatever stays gets a warning."""
    gone = {node.id: node for node in nodes}
    if not gone:
        return
    remove_notes_about(revision, set(gone.values()))
    applied: dict[Node, Node] = {}
    for application in revision.graph.applications:
        base = base_of(application, revision.workspace)
        if isinstance(base, Node) and gone.get(base.id) is base:
            applied[application] = base
    needs = [(node, inner) for node in gone.values() for inner in users_content(revision, node)]
    mentions = list(_mentions(revision, gone))
    needs += ((node, user) for node, user in mentions if user and not _is_settled(revision, user, applied))
    kept = _keep(revision, gone, needs, mentions)
    for application, base in applied.items():
        is_ours = application.id.startswith(revision.own_id("application"))
        if base in kept and not is_ours and application not in revision.stereotypes_of:
            continue
        revision.remove(application)
        if not is_ours:
            cause = (
                f"«{application.tag.rpartition(':')[2]}» was applied to the study's '{base.name}', and goes"
            )
            remedy = "put it on an element of your own"
            revision.diagnostics.warning(Rule.NOT_CARRIED_OVER, application.location, cause, remedy)
    for node in gone.values():
        if node not in kept:
            revision.drafts[node.document].splices.remove(node)
    drawn = [node for node, user in mentions if user is None and node not in kept]
    _report_drawn(
        revision, [*drawn, *(node for node in _in_diagram_files(revision, gone) if node not in kept)]
    )


def _keep(
    revision: Revision,
    gone: dict[str, Node],
    needs: list[tuple[Node, Node]],
    mentions: list[tuple[Node, Node | None]],
) -> set[Node]:
    """Those that are needed, with what holds them and what they refer to."""
    kept: set[Node] = set()
    told: set[Node] = set()
    for node, user in sorted(needs, key=lambda need: -need[0].start):
        if node not in kept and told.isdisjoint((user, *user.ancestors())):
            cause = f"the study's '{node.name}' stays, without HRA stereotypes, because this needs it"
            remedy = "if it should go, move or delete this in the modelling tool, and run the command again"
            revision.diagnostics.warning(Rule.NOT_CARRIED_OVER, user.location, cause, remedy)
            told.add(user)
        pending = [node]
        while pending:
            if (needed := pending.pop()) not in kept and gone.get(needed.id) is needed:
                kept.add(needed)
                pending += needed.ancestors()
                pending += (n for n, u in mentions if u and (u if u.id else u.parent) is needed)
    return kept


def _is_settled(revision: Revision, user: Node, applied: dict[Node, Node]) -> bool:
    """Whether a reference goes in this edit, or is rewritten by it."""
    if revision.is_studied(user if user.id or user.parent is None else user.parent):
        return True
    draft = revision.drafts.get(user.document)
    going = (draft.splices.removed, draft.displaced.restored) if draft else ()
    return any(at in some for at in (user, *user.ancestors()) for some in (applied, revision.updated, *going))


def _mentions(revision: Revision, gone: dict[str, Node]) -> Iterator[tuple[Node, Node | None]]:
    """Each node that refers to one, or None for a diagram."""
    for document in revision.workspace.documents:
        starts = [node.start for node in document.nodes]
        for found in _ids(revision).finditer(document.data):
            if (node := gone.get(found[0].decode())) is None:
                continue
            user = document.nodes[bisect_right(starts, found.start()) - 1]
            if found.start() < user.content_start:
                if user is not node:
                    yield node, user
            elif not document.data.startswith(b"<!--", document.data.rfind(b"<", 0, found.start())):
                yield node, None


def _in_diagram_files(revision: Revision, gone: dict[str, Node]) -> Iterator[Node]:
    for file in revision.workspace.files:
        notation = file.path.with_suffix(".notation")
        if file.dialect == "papyrus" and notation.is_file() and not notation.is_symlink():
            with suppress(InputError):
                ids = (own.decode() for own in _ids(revision).findall(read_bytes(notation)))
                yield from (gone[own] for own in ids if own in gone)


def _report_drawn(revision: Revision, nodes: list[Node]) -> None:
    if names := list(dict.fromkeys(f"'{node.name}'" if node.name else "a link" for node in nodes)):
        shown = ", ".join(names[:_MOST_NAMED]) + (", ..." if len(names) > _MOST_NAMED else "")
        cause = f"a diagram shows elements of the study that go: {shown}"
        remedy = (
            "delete their symbols in the modelling tool; annotating the same study again brings them back"
        )
        revision.diagnostics.warning(Rule.NOT_CARRIED_OVER, Location(nodes[0].document.file), cause, remedy)


def _ids(revision: Revision) -> re.Pattern[bytes]:
    return re.compile(re.escape(revision.own_id("study").encode()) + rb"[\w-]+")


def _bytes(node: Node) -> bytes:
    return node.document.data[node.start : node.end]
