"""Puts a study's packages at the end of a model's file, or where an earlier edit put them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from mbse_hra.foundation.diagnostics import refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.edits import STUDY_PACKAGE, is_study_package
from mbse_hra.sysml.graph import Element, Graph, Kind
from mbse_hra.sysml.profile import Profile
from mbse_hra.sysml.v2 import spelling, stand_ins
from mbse_hra.sysml.v2.draft import Draft
from mbse_hra.sysml.v2.libraries import STANDARD_PACKAGES
from mbse_hra.sysml.v2.phrasing import Phrasing
from mbse_hra.sysml.v2.splices import Member
from mbse_hra.sysml.v2.study_writer import StudyWriter
from mbse_hra.sysml.v2.syntax import Node
from mbse_hra.sysml.v2.writer import Text, layout
from mbse_hra.sysml.v2.writer_scopes import is_nested, is_usage


def add_packages(packages: Sequence[Element], draft: Draft, profile: Profile) -> None:
    """Raises ``InputError`` for what has no valid form."""
    phrasing = Phrasing(draft.reading, profile)
    phrasing.library_name(STUDY_PACKAGE, None)
    needed: dict[str, dict[str, None]] = defaultdict(dict)
    # From a package, an allocation can name neither a definition nor a member of one.
    allocations = (link for link in Graph(list(packages)).walk() if link.kind is Kind.ALLOCATE)
    ends = (end for link in allocations for end in (*link.sources, *link.targets))
    out_of_reach = {end for end in ends if is_nested(end) or not is_usage(end)}

    def outside(element: Element, package: str) -> Sequence[str]:
        if element.id not in phrasing.elements:
            cause = f"the study names '{element.name}', which is in no SysML v2 file"
            remedy = "convert all of the model to one format, or keep the study beside it"
            raise refusal(Rule.UNSUPPORTED, element.location, cause, remedy)
        node = phrasing.node(element)
        if node and element not in out_of_reach and (names := phrasing.public_names(node)):
            return names
        name = stand_ins.name_for(phrasing.elements[element.id], None)
        needed[package.removesuffix(stand_ins.STUDY_SUFFIX)][name] = None
        return package, name

    earlier = {package: _earlier(package, draft) for package in packages}
    home = next(filter(None, earlier.values()), None) or _home(packages, draft, phrasing)
    tops = (node for file in draft.reading.files for node in file.members if node not in earlier.values())
    taken = STANDARD_PACKAGES.union(name for node in tops for name in (node.name, node.short_name))
    encoding = home.tokens.content.encoding
    writer = StudyWriter(packages, profile, outside, in_model=True, encoding=encoding, taken=taken)
    for package in packages:
        text = writer.package(package)
        declared = [Text(f"ref action {spelling.name(name)}") for name in needed[package.name]]
        member = Member(text.head, list(layout([*text.body, *declared])))
        if old := earlier[package]:
            draft.splicer(old).replace_package(old, member)
        else:
            draft.splicer(home).append_package(member)


def _earlier(package: Element, draft: Draft) -> Node | None:
    marked = (e for e in draft.reading.graph.walk() if e.name == package.name and is_study_package(e))
    return next((e.handle for e in marked if isinstance(e.handle, Node)), None)


def _home(packages: Sequence[Element], draft: Draft, phrasing: Phrasing) -> Node:
    """The first file that the study refers to, so that it is not left out of a narrower command."""
    ends = (end for link in Graph(list(packages)).walk() for end in (*link.sources, *link.targets))
    known = (phrasing.elements.get(end.id) for end in ends)
    named = {end.location.file for end in known if end and end.location}
    return min(
        draft.reading.files,
        key=lambda file: (bool(file.tokens.entry), str(file.tokens.path) not in named, file.tokens.path),
    )
