"""Reads SysML v2 text into the element graph."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from mbse_hra.foundation.caps import TEXT_BYTES
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, InputError, Location, refusal
from mbse_hra.foundation.files import decode, read_bytes
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.graph import Element, Graph, Kind, Source
from mbse_hra.sysml.profile import Profile
from mbse_hra.sysml.reuse import mark_studied
from mbse_hra.sysml.v2.containers import container_kind, drop_superseded, pieces
from mbse_hra.sysml.v2.elements import Elements
from mbse_hra.sysml.v2.flows import connect
from mbse_hra.sysml.v2.generated import RESULTS_VERSION, results_path, results_version, split_library
from mbse_hra.sysml.v2.libraries import is_library, library_file
from mbse_hra.sysml.v2.metadata import MetadataReader
from mbse_hra.sysml.v2.names import Names
from mbse_hra.sysml.v2.overrides import read_overrides
from mbse_hra.sysml.v2.parser import parse, wholly_unparsed
from mbse_hra.sysml.v2.relationships import relate
from mbse_hra.sysml.v2.stand_ins import attach, restore_study_names
from mbse_hra.sysml.v2.syntax import Node
from mbse_hra.sysml.v2.tokens import Tokens

_COUNTED = {
    "activities": Kind.ACTIVITY,
    "actions": Kind.ACTION,
    "state_machines": Kind.STATE_MACHINE,
    "requirements": Kind.REQUIREMENT,
    "blocks": Kind.BLOCK,
}
_TOO_DEEP = "names or declarations here rest on one another too deeply to be followed"


class Reading(NamedTuple):
    """A graph, and what the editor needs to know of its files."""

    graph: Graph
    names: Names
    library: Node
    files: list[Node]
    results: list[Node]
    """Generated files of results, which are not among ``files``."""
    libraries: list[Path]
    """The files that hold a copy of the profile's library."""
    stand_ins: Mapping[Node, Element]


def read(
    files: Mapping[Path, bytes],
    profile: Profile,
    diagnostics: Diagnostics,
    keep_going: bool = False,
    studied: Collection[Location] = (),
) -> Graph:
    """The files as one model, with the generated results beside them. Problems go to ``diagnostics``.

    The graph leaves out what breaks the grammar. With ``keep_going`` that is only a warning, and every
    element that it could have changed has a gap. See ``mark_studied`` for ``studied``.
    """
    beside = _files_beside(files, profile, diagnostics)
    reading = read_sources(files, beside, profile, diagnostics, keep_going, studied)
    if not (studied or reading.graph.passed_over):
        reading.graph.handle = reading
    return reading.graph


def read_sources(
    given: Mapping[Path, bytes],
    beside: Mapping[Path, bytes],
    profile: Profile,
    diagnostics: Diagnostics,
    keep_going: bool = False,
    studied: Collection[Location] = (),
) -> Reading:
    graph = Graph()
    files: list[Node] = []
    results: list[Node] = []
    libraries: list[Path] = []
    problems = Diagnostics()
    for path, data in (*given.items(), *beside.items()):
        if kind := container_kind(data):
            graph.sources.append(Source(path, "sysml2", kind, "", data, path in given))
            files += _unpacked(path, data, kind, profile, problems) if path in given else ()
            continue
        root = None if _is_shipped_library(path, data, profile) else parse_file(path, data, profile, problems)
        if root is None or any(is_library(member, profile) for member in root.members):
            libraries.append(path)
            if root is not None and all(is_library(member, profile) for member in root.members):
                root = None  # Another release's copy is no more a file of the model than this release's.
        elif path not in given and results_version(root.tokens.text) is None:
            continue
        graph.sources.append(Source(path, "sysml2", "", "", data, path in given))
        if root is not None and results_version(root.tokens.text) is not None:
            results.append(root)
        elif root is not None and path in given:
            root.members = [member for member in root.members if not is_library(member, profile)]
            files.append(root)
    drop_superseded(files, problems)
    problems = Diagnostics(_with_way_on(p, keep_going) if p.rule is Rule.SYNTAX else p for p in problems)
    diagnostics.extend(problems)
    library = library_file(profile)
    names = Names([*files, library, *results])
    try:
        # After a syntax error, a name that does not resolve may only have been skipped.
        found = Diagnostics() if problems.errors else diagnostics
        elements = Elements(files, names)
        build(graph, elements, results, library, profile, found, studied)
        if keep_going and any(file.unparsed for file in (*files, *results)):
            from mbse_hra.sysml.v2.passing_over import pass_over

            graph.passed_over = pass_over([*files, *results], elements, library.members[0], profile)
    except RecursionError:
        at = Location(str(next(iter(given))))
        raise refusal(
            Rule.TOO_LARGE, at, _TOO_DEEP, "shorten the longest chain of aliases or imports"
        ) from None
    stand_ins = {node: elements.of[node] for node in elements.stand_ins if node in elements.of}
    return Reading(graph, names, library.members[0], files, results, libraries, stand_ins)


def _with_way_on(error: Diagnostic, keep_going: bool) -> Diagnostic:
    if keep_going:
        return error._replace(severity="warning", cause=f"{error.cause}, so this text is passed over")
    return error._replace(remedy=f"{error.remedy} (--keep-going passes over it)")


def _files_beside(files: Iterable[Path], profile: Profile, diagnostics: Diagnostics) -> dict[Path, bytes]:
    """The results and the library that earlier runs may have left, unless links lead away from them."""
    given = {os.path.realpath(path) for path in files}
    nearby = (
        other for path in files for other in (results_path(path), path.with_name(profile.sysml2_file.name))
    )
    found = {}
    for path in dict.fromkeys(nearby):
        if os.path.isfile(path) and not path.is_symlink() and os.path.realpath(path) not in given:  # noqa: PTH113
            try:
                data = read_bytes(path, TEXT_BYTES)
            except InputError as error:
                diagnostics.extend(problem._replace(severity="warning") for problem in error.diagnostics)
                continue
            if b"mbse-hra" in data:
                found[path] = data
    return found


def _is_shipped_library(path: Path, data: bytes, profile: Profile) -> bool:
    if path.name != profile.sysml2_file.name or not profile.sysml2_file.is_file():
        return False
    return split_library(data)[1].replace(b"\r\n", b"\n") == profile.sysml2_file.read_bytes()


def _unpacked(path: Path, data: bytes, kind: str, profile: Profile, diagnostics: Diagnostics) -> list[Node]:
    try:
        found = pieces(path, data, kind, diagnostics)
    except InputError as error:
        diagnostics.extend(error.diagnostics)
        return []
    roots = [parse_file(path, text, profile, diagnostics, entry) for entry, text in found]
    for root in roots:
        root.members = [member for member in root.members if not is_library(member, profile)]
    return roots


def parse_file(path: Path, data: bytes, profile: Profile, diagnostics: Diagnostics, entry: str = "") -> Node:
    """A file that is refused as a whole has no members."""
    at = Location(str(path), entry=entry)
    tokens = Tokens(path, decode(b"", str(path), diagnostics), entry)
    try:
        TEXT_BYTES.check(len(data), at, "this file")
        content = decode(data, str(path), diagnostics, entry)
        if not content.text.strip():
            diagnostics.warning(Rule.NOT_A_MODEL, at, "the file is empty", "export or copy it again")
        if (results_version(content.text) or 0) > RESULTS_VERSION:
            raise _newer(at, "these results were written")
        tokens = Tokens(path, content, entry)
        root = parse(tokens, diagnostics)
        if any(is_library(member, profile) for member in root.members):
            version = re.search(f"{re.escape(profile.uri_stem)}([0-9]{{1,9}})", content.text)
            if version and int(version[1]) > profile.version:
                raise _newer(at, f"this copy of the {profile.name} library was made")
    except InputError as error:
        diagnostics.extend(error.diagnostics)
    except RecursionError:
        diagnostics.error(Rule.TOO_LARGE, at, _TOO_DEEP, "nest them less")
    else:
        return root
    return wholly_unparsed(Node(tokens, 0, None))


def _newer(at: Location, what: str) -> InputError:
    return refusal(Rule.NEWER_FORMAT, at, f"{what} by a later release of mbse-hra", "upgrade mbse-hra")


def build(
    graph: Graph,
    elements: Elements,
    results: list[Node],
    library: Node,
    profile: Profile,
    diagnostics: Diagnostics,
    studied: Collection[Location] = (),
) -> None:
    """Links and annotates the elements, and puts them in the graph."""
    names = elements.names
    connect(elements)
    attach(elements, diagnostics)
    relate(elements)
    notes = [note for file in results for note in _notes(file, profile, diagnostics)]
    metadata = MetadataReader(elements, library.members[0], profile, diagnostics)
    for usage in (*elements.metadata, *notes):
        metadata.read(usage)
    mark_studied(elements.of.values(), studied)
    read_overrides(elements)
    elements.assign_ids()
    graph.roots = elements.roots
    restore_study_names(graph)
    kinds = Counter(element.kind for element in set(elements.of.values()))
    graph.counts = {name: kinds[kind] for name, kind in _COUNTED.items()}
    graph.counts["stereotype_applications"] = len(elements.metadata)
    _report_names(names, elements, diagnostics)
    _report_clashes(names, elements, library, diagnostics)


def _notes(results: Node, profile: Profile, diagnostics: Diagnostics) -> Iterator[Node]:
    """Nothing else in a file of results is read, since the next run would take it away."""
    for top in results.members:
        for node in top.members if top.keyword == "package" else [top]:
            stereotype = profile.stereotypes.get(node.types[0].names[-1]) if node.types else None
            if (
                node.keyword == "metadata"
                and node.targets
                and stereotype
                and stereotype.kinds == {Kind.COMMENT}
            ):
                yield node
            else:
                cause = "this is no stored result, so it is not read, and goes when the results are replaced"
                diagnostics.warning(
                    Rule.FOREIGN_INPUT, node.location, cause, "move it to a file of the model"
                )


def _report_clashes(names: Names, elements: Elements, library: Node, diagnostics: Diagnostics) -> None:
    """A name with two meanings is an error if either is annotated, or is a stereotype."""
    for (namespace, name), pair in names.clashes.items():
        ours = any(node.tokens is library.tokens for node in pair)
        parts = (elements.of.get(part) for node in pair for part in names.lineage(node))
        matters = ours or any(part is not None and part.annotations for part in parts)
        first, second = (node.owner.declared_name if node.owner else "" for node in pair)
        cause = f"'{name}' is used here, and is imported both from '{first}' and from '{second}'"
        report = diagnostics.error if matters else diagnostics.warning
        report(Rule.AMBIGUOUS, namespace.location, cause, f"write {first}::{name} or {second}::{name}")


def _report_names(names: Names, elements: Elements, diagnostics: Diagnostics) -> None:
    for node in names.imports:
        if names.imports_missing(node):
            cause = f"'{node.referent}' is imported, but is in none of the files"
            remedy = "if results depend on it, give its file or the whole folder"
            diagnostics.warning(Rule.UNRESOLVED_REFERENCE, node.location, cause, remedy)
    for name, (first, second, *_) in names.contested.items():
        cause = f"'{name}' is also declared at {first.location}, and other files are taken to mean that one"
        diagnostics.warning(
            Rule.AMBIGUOUS, second.location, cause, "rename one, or give only one of the files"
        )
    for link in elements.of.values():
        is_misnamed = link.gaps and link.gaps[0].startswith("it names")
        if is_misnamed and link.kind in (Kind.SATISFY, Kind.ALLOCATE, Kind.DEPENDENCY):
            ends = (link, *link.sources, *link.targets)
            if any(holder.annotations for end in ends for holder in (end, end.definition) if holder):
                cause = f"this {link.kind} bears on an annotated element, but {link.gaps[0]}"
                diagnostics.warning(Rule.UNRESOLVED_REFERENCE, link.location, cause, "check the name")
