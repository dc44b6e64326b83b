"""Edits XMI files by splicing their bytes. The module is an ``Editor`` (see ``sysml.edits``).

If anything is wrong, it is reported to ``diagnostics`` and no file changes.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from mbse_hra.foundation.diagnostics import Diagnostics, InputError, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.edits import Application, Files, Note, Tags
from mbse_hra.sysml.graph import Annotation, Element, Graph
from mbse_hra.sysml.profile import Profile
from mbse_hra.sysml.xmi.applications import is_note
from mbse_hra.sysml.xmi.notes import replace_notes
from mbse_hra.sysml.xmi.profile_renewal import undo_renewals
from mbse_hra.sysml.xmi.profile_upkeep import keep_profile_in_step
from mbse_hra.sysml.xmi.reader import XmiGraph
from mbse_hra.sysml.xmi.revision import Revision
from mbse_hra.sysml.xmi.scanner import Node
from mbse_hra.sysml.xmi.study_packages import StudyPackage
from mbse_hra.sysml.xmi.study_removal import remove_studied, studied_nodes

_PAPYRUS_COMPANIONS = (".notation", ".di", ".sash", ".properties")


def annotate(
    graph: Graph,
    profile: Profile,
    applications: Sequence[Application],
    diagnostics: Diagnostics,
    additions: Sequence[Element] = (),
) -> Files:
    """``additions`` must hold only what UML allows where it stands, and are changed."""

    def edit(revision: Revision) -> None:
        packages = [StudyPackage(revision, package, applications) for package in additions]
        gone = [node for package in packages for node in package.write()]
        own = [change for package in packages for element in package.elements for change in _stated(element)]
        problems = Diagnostics()
        for (target, stereotype), (fresh, tags) in _merged([*applications, *own]).items():
            try:
                _annotate(revision, target, stereotype, tags, fresh)
            except InputError as error:
                problems.extend(error.diagnostics)
        problems.raise_if_errors()
        remove_studied(revision, gone)

    return _revise(graph, profile, diagnostics, edit)


def write_notes(graph: Graph, profile: Profile, notes: Sequence[Note], diagnostics: Diagnostics) -> Files:
    def edit(revision: Revision) -> None:
        revision.is_about_notes = True
        replace_notes(revision, notes)

    return _revise(graph, profile, diagnostics, edit)


def strip(
    graph: Graph, profile: Profile, diagnostics: Diagnostics, *, notes_only: bool, everything: bool
) -> Files:
    def edit(revision: Revision) -> None:
        revision.is_about_notes = notes_only
        replace_notes(revision, ())
        for draft in () if notes_only else revision.drafts.values():
            if everything:
                draft.displaced.discard()
            else:
                draft.displaced.restore(revision.remaining(draft.document))
        for node, stereotypes in revision.stereotypes_of.items():
            if notes_only or any(is_note(name, profile) for name in stereotypes):
                continue
            if everything and revision.graph.stereotypes.meaning(node).kind is not None:
                cause = f"<{node.tag}> is also a SysML stereotype, so it stays"
                diagnostics.warning(Rule.UNSUPPORTED, node.location, cause, "remove it in the modelling tool")
            elif everything or revision.is_ours(node):
                revision.remove(node)
        if not notes_only:
            remove_studied(revision, studied_nodes(revision))
            undo_renewals(revision)

    return _revise(graph, profile, diagnostics, edit)


def companions(graph: Graph) -> list[Path]:
    """Papyrus's diagrams and labels, and a copy of the profile that an edit would refer to."""
    assert isinstance(graph, XmiGraph)
    found: set[Path] = set()
    for source in graph.sources:
        names = graph.workspace.profile_names if source.dialect != "cameo" else ()
        found.update(source.path.with_name(name) for name in names)
        if source.dialect == "papyrus":
            found.update(source.path.with_suffix(suffix) for suffix in _PAPYRUS_COMPANIONS)
            labels = source.path.parent.glob("*_*.properties")
            found.update(path for path in labels if path.name.startswith(f"{source.path.stem}_"))
    read = {os.path.realpath(source.path) for source in graph.sources}
    return sorted(path for path in found if path.is_file() and os.path.realpath(path) not in read)


def _revise(
    graph: Graph, profile: Profile, diagnostics: Diagnostics, edit: Callable[[Revision], None]
) -> Files:
    assert isinstance(graph, XmiGraph)
    try:
        revision = Revision(graph, profile, diagnostics)
        edit(revision)
        keep_profile_in_step(revision)
        return revision.files()
    except InputError as error:
        diagnostics.extend(error.diagnostics)
        return {}


def _stated(element: Element) -> Iterator[Application]:
    """What makes an added element's annotations the only ones that its node has."""
    yield from (Application(element, annotation.name, None) for annotation in _existing(element))
    for annotation in element.annotations:
        yield Application(element, annotation.name, {name: t.values for name, t in annotation.tags.items()})


def _existing(target: Element) -> Sequence[Annotation]:
    """As the files have them, also for an added element that takes the place of another."""
    node = target.handle
    return node.element.annotations if isinstance(node, Node) and node.element else ()


def _merged(applications: Sequence[Application]) -> dict[tuple[Element, str], tuple[bool, Tags | None]]:
    """What the requests for each application come to, and whether one of them removed it first."""
    merged: dict[tuple[Element, str], tuple[bool, Tags | None]] = {}
    for target, stereotype, tags in applications:
        fresh, earlier = merged.get((target, stereotype), (False, None))
        merged[target, stereotype] = (True, None) if tags is None else (fresh, {**(earlier or {}), **tags})
    return merged


def _annotate(revision: Revision, target: Element, stereotype: str, tags: Tags | None, fresh: bool) -> None:
    existing = [annotation for annotation in _existing(target) if annotation.name == stereotype]
    if tags is None:
        for annotation in existing:
            assert isinstance(annotation.handle, Node)
            meaning = revision.graph.stereotypes.meaning(annotation.handle)
            if meaning.kind is not None or len(meaning.stereotypes) > 1:
                cause = f"{annotation.via} is more than a {stereotype}, so it cannot be removed for that"
                raise refusal(Rule.UNSUPPORTED, annotation.location, cause, "change it in the modelling tool")
            revision.withdraw(annotation.handle)
        return
    revision.check_text(target, tags)
    if fresh:
        tags = {name: tags.get(name, ()) for name in revision.profile.stereotypes[stereotype].tags}
    if not existing and (added := revision.added.get(target)):
        revision.add(added.id, added.place, stereotype, tags)
    elif not existing:
        node = revision.node_to_edit(target)
        if target.metaclass == "ExceptionHandler":
            cause = (
                f"UML lets {stereotype} stand only on an element that can have a name, and a handler has none"
            )
            remedy = "move this entry to a file of its own, and give that with --with when you analyse"
            raise refusal(Rule.UNSUPPORTED, node.location, cause, remedy)
        revision.add(node.id, node, stereotype, tags)
    # Where a stereotype is applied twice, a tag changes wherever it is set, and a new one joins the first.
    unset = {name for name in tags if not any(name in annotation.tags for annotation in existing)}
    for annotation in existing:
        names = annotation.tags.keys() | (unset if annotation is existing[0] else ())
        revision.update(annotation, {name: values for name, values in tags.items() if name in names})
