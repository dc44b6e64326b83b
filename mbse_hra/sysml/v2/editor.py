"""Edits SysML v2 files by splicing their text. This module is a ``sysml.edits.Editor``."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from mbse_hra.foundation.diagnostics import Diagnostics, InputError, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.edits import Application, Files, Note, Tags
from mbse_hra.sysml.graph import Annotation, Element, Graph, Kind
from mbse_hra.sysml.profile import Profile
from mbse_hra.sysml.v2 import spelling, stand_ins
from mbse_hra.sysml.v2.draft import Draft
from mbse_hra.sysml.v2.generated import RESULTS_HEADER, results_path
from mbse_hra.sysml.v2.phrasing import Phrasing
from mbse_hra.sysml.v2.splices import Member, is_ours
from mbse_hra.sysml.v2.study_editing import add_packages
from mbse_hra.sysml.v2.syntax import Node


def annotate(
    graph: Graph,
    profile: Profile,
    applications: Sequence[Application],
    diagnostics: Diagnostics,
    additions: Sequence[Element] = (),
) -> Files:
    """Puts metadata in each target's body, a study's packages last, and the library beside the model."""
    draft = Draft(graph, profile, diagnostics)
    if additions:
        try:
            add_packages(additions, draft, profile)
        except InputError as error:
            diagnostics.extend(error.diagnostics)
        draft.commit()
        if diagnostics.errors:
            return {}
    phrasing = Phrasing(draft.reading, profile)
    _add_stand_ins(applications, draft, phrasing)
    if draft.commit():
        phrasing = Phrasing(draft.reading, profile)
    for application in _merged(applications):
        try:
            _apply(application, draft, phrasing)
        except InputError as error:
            diagnostics.extend(error.diagnostics)
    if draft.commit() and any(application.tags is None for application in applications):
        _remove_idle_stand_ins(draft)
    draft.need_library(draft.changes(), "ratings")
    return draft.changes()


def write_notes(graph: Graph, profile: Profile, notes: Sequence[Note], diagnostics: Diagnostics) -> Files:
    """Writes one file of results. A note whose subject no name reaches goes into the subject's body."""
    draft = Draft(graph, profile, diagnostics)
    earlier = _remove_notes(draft)
    phrasing = Phrasing(draft.reading, profile)
    members, models = [], set()
    for note in notes:
        try:
            node = phrasing.node(note.subject)
            about = spelling.qualified(phrasing.public_names(node)) if node else ""
            host = None if about else _host(note.subject, phrasing)
            member = _note(note, about, host, phrasing)
        except InputError as error:
            diagnostics.extend(error.diagnostics)
            continue
        place = host or node
        assert place is not None
        models.add(place.tokens.path)
        if host is None:
            members.append(member)
        else:
            draft.splicer(host).add(host, member)
    draft.commit()
    if members:
        homes = {results_path(file.tokens.path) for file in draft.reading.files}
        path = next((path for path in earlier if path in homes), results_path(min(models)))
        draft.create(path, _results_file(path, members))
    draft.need_library(sorted(models), "results")
    return draft.changes()


def strip(
    graph: Graph, profile: Profile, diagnostics: Diagnostics, *, notes_only: bool, everything: bool
) -> Files:
    draft = Draft(graph, profile, diagnostics)
    _remove_notes(draft)
    if not notes_only:
        while _undo(draft):
            pass
        if everything:
            _remove_applications(draft)
        draft.release_library("ratings")
    return draft.changes()


def companions(graph: Graph) -> list[Path]:
    """None: the results and the library beside a model are among its sources."""
    return []


def _merged(applications: Iterable[Application]) -> Iterable[Application]:
    """One request for each target and stereotype, in which the later has the last word."""
    merged: dict[tuple[str, str], Application] = {}
    for application in applications:
        key = application.target.id, application.stereotype
        if key in merged and application.tags is not None:
            earlier = merged[key].tags
            held = (name for own in application.target.annotations if own.name == key[1] for name in own.tags)
            base: Tags = dict.fromkeys(held, ()) if earlier is None else earlier
            application = application._replace(tags={**base, **application.tags})
        merged[key] = application
    return merged.values()


def _apply(application: Application, draft: Draft, phrasing: Phrasing) -> None:
    target, stereotype = phrasing.elements[application.target.id], application.stereotype
    own = {a.handle: a for a in target.annotations if a.name == stereotype and isinstance(a.handle, Node)}
    if application.tags is None:
        for usage in own:
            _require_unshared(usage, target)
            draft.splicer(usage).replace(usage, None)
        return
    new = {}
    for name, values in application.tags.items():
        holders = [(usage, annotation) for usage, annotation in own.items() if name in annotation.tags]
        wanted = tuple(phrasing.elements[v.id] if isinstance(v, Element) else v for v in values)
        for usage, annotation in holders:
            if annotation.tags[name].values != wanted:
                _require_unshared(usage, target)
                text = phrasing.tag(stereotype, name, wanted, usage.owner)
                _set_tag(usage, annotation, name, text, bool(wanted), draft)
        if wanted and not holders:
            new[name] = wanted
    if own and not new:
        return
    extended = next((usage for usage in own if usage.body and len(usage.targets) < 2), None)
    host = extended or _host(target, phrasing)
    scope = extended.owner if extended else host
    tags = [phrasing.tag(stereotype, name, values, scope) for name, values in new.items()]
    if extended is None:
        members = [Member(f"@{phrasing.library_name(stereotype, host)}", [f"{tag};" for tag in tags])]
    else:
        members = list(map(Member, tags))
    for member in members:
        draft.splicer(host).add(host, member)


def _set_tag(
    usage: Node, annotation: Annotation, name: str, text: str, has_value: bool, draft: Draft
) -> None:
    """Where a user's definition has a default, an empty value is written to hide it."""
    at = annotation.tags[name].location
    written = next((member for member in usage.members if member.location == at), None)
    if written is not None:
        own_name = spelling.name(written.borrowed_name) + text.removeprefix(spelling.name(name))
        draft.splicer(usage).replace(written, f"{own_name};" if has_value or annotation.via else None)
    elif usage.body:
        draft.splicer(usage).add(usage, Member(text))
    else:
        cause = f"{name} comes from the definition of #{annotation.via}, and a #keyword cannot override it"
        raise refusal(
            Rule.UNSUPPORTED, usage.location, cause, f"write @{annotation.via}; in the body instead"
        )


def _require_unshared(usage: Node, target: Element) -> None:
    if len(usage.targets) > 1:
        cause = f"this metadata is about several elements, so it cannot be changed for '{target.name}' alone"
        raise refusal(
            Rule.UNSUPPORTED, usage.location, cause, "change it by hand, or give that element its own"
        )


def _add_stand_ins(applications: Iterable[Application], draft: Draft, phrasing: Phrasing) -> None:
    """For the targets that have no body. ``_host`` reports those that cannot have one."""
    for target in {phrasing.elements[a.target.id]: None for a in applications if a.tags is not None}:
        if not phrasing.host(target) and target.owner and (holder := phrasing.host(target.owner)):
            with suppress(InputError):
                name = stand_ins.name_for(target, target.owner)
                draft.splicer(holder).add(holder, Member(f"ref action {spelling.name(name)}"))


def _remove_idle_stand_ins(draft: Draft) -> None:
    for node in draft.reading.stand_ins:
        if is_ours(node) and not node.members:
            draft.splicer(node).delete(node)
    draft.commit()


def _host(element: Element, phrasing: Phrasing) -> Node:
    if host := phrasing.host(element):
        return host
    element = phrasing.elements[element.id]
    stand_ins.name_for(element, element.owner)  # If it has a namesake, that is the cause.
    cause = f"this {element.metaclass or element.kind} has no body that could hold metadata"
    raise refusal(Rule.UNSUPPORTED, element.location, cause, "write it out as a declaration of its own")


def _note(note: Note, about: str, host: Node | None, phrasing: Phrasing) -> Member:
    encoding = host.tokens.content.encoding if host else "utf-8"
    key, text = (
        text if spelling.is_writable(text, encoding) else spelling.with_character_codes(text, encoding)
        for text in (note.key, note.text)
    )
    head = f"metadata {spelling.name(key)} : {phrasing.library_name(note.stereotype, host)}"
    tags = [
        f"{phrasing.tag(note.stereotype, name, values, host)};"
        for name, values in note.tags.items()
        if values
    ]
    return Member(
        f"{head} about {about}" if about else head, [spelling.doc(text), *tags] if text.strip() else tags
    )


def _results_file(path: Path, members: list[Member]) -> bytes:
    step = "    "
    body = "".join(f"{step}{member.block(step, step)}\n" for member in members)
    package = spelling.name(os.fsencode(path.stem).decode(errors="replace").replace(".", " "))
    return f"{RESULTS_HEADER}\npackage {package} {{\n{body}}}\n".encode()


def _remove_notes(draft: Draft) -> list[Path]:
    """Returns where the files of results were."""
    reading = draft.reading
    paths = [file.tokens.path for file in reading.results]
    for path in paths:
        draft.remove(path)
    for element in reading.graph.walk():
        usage = element.handle
        if isinstance(usage, Node) and _is_note(element) and usage.tokens.path not in paths:
            draft.splicer(usage).delete(usage)
    draft.commit()
    draft.release_library("results")
    return paths


def _is_note(element: Element) -> bool:
    return element.kind is Kind.COMMENT and element.metaclass == "metadata"


def _undo(draft: Draft) -> bool:
    for file in draft.reading.files:
        if "mbse-hra" in file.tokens.text and not file.tokens.entry:
            draft.splicer(file).undo(file)
    return draft.commit()


def _remove_applications(draft: Draft) -> None:
    """Also the imports of the library, unless users' own declarations still rest on it."""
    elements = draft.reading.graph.walk()
    holders = {a.handle: e for e in elements for a in e.annotations if isinstance(a.handle, Node)}
    for usage, element in holders.items():
        owner = usage.owner
        assert owner is not None
        # `#keyword def X` and `#keyword x` have no other keyword.
        sole = (
            usage.keyword == "#"
            and owner.keyword in ("def", "ref")
            and element.kind in (Kind.BLOCK, Kind.PART)
        )
        sole = sole and not owner.types and usage is [m for m in owner.members if m.keyword == "#"][-1]
        draft.splicer(usage).delete(usage, "part" if sole else "")
    draft.commit()
    reading, names = draft.reading, draft.reading.names
    nodes = (node for file in reading.files for node in file.walk())
    if any(parent.tokens is reading.library.tokens for node in nodes for parent in names.lineage(node)):
        return
    for node in names.imports:
        imported = node.referent and names.resolve(node.referent, node.owner, node)
        if imported and imported.tokens is reading.library.tokens:
            draft.splicer(node).delete(node)
    draft.commit()
