"""Reads side files: SysML v2 text whose names reach the elements of a model in any format."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from mbse_hra.binding.profile import HRA_PROFILE
from mbse_hra.exchange.study.names import ModelNames
from mbse_hra.exchange.study.side_names import CHANGES_TO_THE_MODEL, SideNames
from mbse_hra.exchange.study.statements import DEFAULT_PACKAGE, Statements
from mbse_hra.foundation.diagnostics import Diagnostics, Location, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.copies import redirect, redirected
from mbse_hra.sysml.graph import Element, Graph, Kind
from mbse_hra.sysml.reuse import lineage
from mbse_hra.sysml.v2.elements import Elements
from mbse_hra.sysml.v2.libraries import is_library, library_file
from mbse_hra.sysml.v2.names import DIRECTIONS
from mbse_hra.sysml.v2.reader import build, parse_file
from mbse_hra.sysml.v2.syntax import Node

VERSION = 1
_VERSION = re.compile(r"\s*//\s*mbse-hra study (\d{1,9})")
_PORTIONS = ("timeslice", "snapshot")


def read_side_files(files: Mapping[Path, bytes], model: ModelNames, diagnostics: Diagnostics) -> Statements:
    """The files as one study, in which packages of one name are one package. Raises ``InputError``."""
    problems = Diagnostics()
    root = _joined([_parsed(path, data, problems) for path, data in files.items()])
    problems.raise_if_errors()
    library, graph = library_file(HRA_PROFILE), Graph()
    try:
        names = SideNames(root, library, model, problems)
        build(graph, Elements([root], names, names.elements), [], library, HRA_PROFILE, problems)
    except RecursionError:
        cause = "names here rest on one another too deeply to be followed"
        raise refusal(Rule.TOO_LARGE, root.location, cause, "shorten the longest chain of aliases") from None
    for first, again in names.repeated.items():
        cause = f"the study declares '{again.declared_name}' here and at {first.location}"
        problems.error(Rule.DUPLICATE, again.location, cause, "keep one, or rename one")
    for node in root.walk():
        _check_member(node, names, problems)
    # A model may use metadata of other libraries, but in a study all of it is meant for us.
    problems = Diagnostics(
        found._replace(severity="error") if found.rule is Rule.UNRESOLVED_REFERENCE else found
        for found in problems
    )
    problems.raise_if_errors()
    diagnostics.extend(problems)
    real = {names.elements[node]: element for node, element in names.outside.items()}

    def meant(element: Element) -> Element:
        return real.get(element, element)

    for element in graph.walk():
        redirect(element, meant)
    for element in graph.walk():
        if element.kind is Kind.ATTRIBUTE and not element.type_name:
            element.type_name = next(filter(None, (general.type_name for general in lineage(element))), "")
    about = [(real[twin], redirected(a, meant)) for twin in real for a in twin.annotations]
    return Statements([package for package in graph.roots if package.children], about)


def _check_member(node: Node, names: SideNames, diagnostics: Diagnostics) -> None:
    """Refuses what only the model's own text could settle."""
    cause, remedy = "", "draw it in the model"
    ends = (names.resolve(end, node.owner) for end in (*node.sources, *node.targets))
    if node.keyword in CHANGES_TO_THE_MODEL and any(end in names.outside for end in ends):
        cause = f"a study cannot add a {node.keyword} to the model's own elements"
    elif any(word in _PORTIONS for word in (node.keyword, *node.modifiers)):
        cause = "a study cannot say what holds only for a time"
    elif node.redefined and node.owner and node.owner.keyword == "package":
        cause = "a redefinition in a package changes nothing in the model"
        remedy = "to give a parameter another value, use a design variant, a usage of its owner, or --set"
    elif node.value and node.owner and DIRECTIONS.intersection(node.modifiers) and not node.redefined:
        called = names.model_generals(node.owner)
        if called and not any(member.name == node.name for e in called for member in e.children):
            cause = (
                f"'{called[0].name}' has no parameter '{node.name}', and a study matches none by its place"
            )
            remedy = "give the argument the name of its parameter"
    if cause:
        diagnostics.error(Rule.UNSUPPORTED, node.location, cause, remedy)


def _parsed(path: Path, data: bytes, diagnostics: Diagnostics) -> Node:
    file = parse_file(path, data, HRA_PROFILE, diagnostics)
    if (version := _VERSION.match(file.tokens.text)) and int(version[1]) > VERSION:
        cause = f"this side file has format {version[1]}, and this release reads format {VERSION}"
        raise refusal(Rule.NEWER_FORMAT, Location(str(path), 1, 1), cause, "upgrade mbse-hra")
    return file


def _joined(files: Sequence[Node]) -> Node:
    """What stands outside every package goes into the default one."""
    root = Node(files[0].tokens, 0, None)
    packages: dict[str, Node] = {}
    members: dict[str, list[Node]] = {}
    for node in (node for file in files for node in file.members if not is_library(node, HRA_PROFILE)):
        is_package = node.keyword == "package"
        name = (node.declared_name if is_package else "") or DEFAULT_PACKAGE
        if name not in packages:
            package = packages[name] = node if is_package else Node(node.tokens, node.first, root)
            package.keyword, package.name, package.owner = "package", name, root
        is_for_all = node.keyword == "import"
        members.setdefault("" if is_for_all else name, []).extend(node.members if is_package else [node])
    root.members = [*members.get("", ()), *packages.values()]
    for name, package in packages.items():
        package.members = members.get(name, ())
    for owner in (root, *packages.values()):
        for member in owner.members:
            member.owner = owner
    return root
