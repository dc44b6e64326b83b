"""Adds to an older copy of the profile what later releases brought, and takes that out again.

The profile only ever grows, and its ids never change. An XML comment before each insertion marks it.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from mbse_hra.foundation.diagnostics import InputError
from mbse_hra.foundation.files import read_bytes
from mbse_hra.sysml.xmi.draft import Draft
from mbse_hra.sysml.xmi.model_file import ModelFile
from mbse_hra.sysml.xmi.revision import Revision
from mbse_hra.sysml.xmi.scanner import Document, Node
from mbse_hra.sysml.xmi.spelling import Markup, render
from mbse_hra.sysml.xmi.splices import Splices, is_empty_tag

_MARK = "<!-- mbse-hra added -->"
_MEMBERS = (
    *("packagedElement", "ownedAttribute", "ownedLiteral"),
    *("eClassifiers", "eStructuralFeatures", "eLiterals"),
)
_MODEL_SUFFIXES = (".uml", ".xmi", ".xml", ".mdxml", ".mdzip")


def is_profile_file(revision: Revision, file: ModelFile) -> bool:
    """Whether it is a copy of the profile that holds no model."""
    return file.path.stem in (revision.profile.papyrus_file.stem, revision.profile.cameo_file.stem)


def copy_of(node: Node, uml_namespace: str) -> Markup:
    """A part of a shipped profile, for a document with that namespace. The node must be an opened one."""
    attributes = dict(node.attributes)
    own = node.document.uml_namespace
    if "href" in attributes and all(
        n.startswith("http://www.omg.org/spec/UML/") for n in (own, uml_namespace)
    ):
        attributes["href"] = attributes["href"].replace(own, uml_namespace)
    if not node.children and not is_empty_tag(node):
        return Markup(node.tag, attributes, text=node.text)
    return Markup(node.tag, attributes, [copy_of(child, uml_namespace) for child in node.children])


def renew(revision: Revision, file: ModelFile, copy: Node, needed: str) -> bool:
    """Whether the copy could be given the id ``needed``, along with all else that it lacks."""
    profile, document = revision.profile, copy.document
    if copy in revision.renewed:
        return needed not in document.ids
    source = profile.papyrus_file if file.dialect == "papyrus" else profile.cameo_file
    # A model may be bound to a definition that Papyrus made later, which only Papyrus can extend.
    definitions = [node.id for note in copy.all("eAnnotations") for node in note.all("contents")]
    is_ours = copy.id == profile.xmi_id() and definitions in ([], [profile.epackage_id])
    if needed in document.ids or not is_ours or not (file.given or is_profile_file(revision, file)):
        return False
    # Only an opened node has its multiplicities and member ends.
    shipped = Document(source, "", source.read_bytes()).ids[profile.xmi_id()].opened()

    def insert(splices: Splices) -> None:
        for node in shipped.nodes:
            parent = document.ids.get(node.parent.id) if node.parent else None
            if node.tag in _MEMBERS and node.id not in document.ids and parent and parent.children:
                last = parent.children[-1]
                margin, style = splices.margin(last.start), splices.style
                text = render(copy_of(node, document.uml_namespace), style, margin)
                splices.replace(last.end, last.end, f"{style.newline}{margin}{_MARK}{text}")

    _edit(revision, file, document, insert)
    revision.renewed.add(copy)
    return True


def undo_renewals(revision: Revision) -> None:
    """Leaves a copy as it is while anything uses what was added, also a model beside it that was not read."""
    for document, file in revision.workspace.file_of.items():
        if not (file.given or is_profile_file(revision, file)) or _MARK.encode() not in document.data:
            continue
        marked = [n for n in document.ids.values() if document.data.endswith(_MARK.encode(), 0, n.start)]
        if marked and not _is_used(revision, file, marked):

            def remove(splices: Splices, nodes: list[Node] = marked) -> None:
                for node in nodes:
                    splices.remove_line(node.start - len(_MARK), node.end)

            _edit(revision, file, document, remove)


def _edit(revision: Revision, file: ModelFile, document: Document, change: Callable[[Splices], None]) -> None:
    if not is_profile_file(revision, file):
        change(revision.drafts[document].splices)
        return
    draft = Draft(document, file)
    change(draft.splices)
    content = draft.content()
    revision.side_files[file.path] = (
        file.archive.replacing({document.entry: content}) if file.archive else content
    )


def _is_used(revision: Revision, home: ModelFile, added: list[Node]) -> bool:
    workspace, ids = revision.workspace, {node.id for node in added}
    names = b"|".join(re.escape(node.name.encode()) for node in added if node.name)
    use = re.compile(rb"""[\s<:'">](?:%b)(?:[=<>/'"]|\s+[\w:]+=)""" % names)
    for document, draft in revision.drafts.items():
        left = (node for node in revision.remaining(document) if node not in draft.displaced.restored)
        if any(use.search(document.data, node.start, node.end) for node in left):
            return True
    links = (node for d in workspace.documents for node in d.nodes if node.tag == "generalization")
    if any(general.id in ids for link in links for general in workspace.references(link, "general")):
        return True
    try:
        others = _beside(revision, home) if is_profile_file(revision, home) else ()
        return any(revision.profile.uri.encode() in data and use.search(data) for data in others)
    except (OSError, InputError):
        return True


def _beside(revision: Revision, home: ModelFile) -> Iterator[bytes]:
    given = {file.path.resolve() for file in revision.workspace.files if file.given or file is home}
    for path in home.path.parent.iterdir():
        if path.suffix in _MODEL_SUFFIXES and path.resolve() not in given:
            if path.is_symlink():
                raise OSError("a link may lead out of the model's folders, so it is not read")
            if path.stem == home.path.stem or not path.is_file():
                continue
            data = read_bytes(path)
            is_archive = path.suffix == ".mdzip"
            yield from (d.data for d in ModelFile(path, data, False).documents) if is_archive else [data]
