"""Lays a study's statements over a model's elements, as if the model had them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count

from mbse_hra.exchange.study.performers import PERFORMED, revise_performers
from mbse_hra.exchange.study.revising import revise
from mbse_hra.exchange.study.statements import Statements
from mbse_hra.foundation.diagnostics import Diagnostics, InputError, Location
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.copies import copied, redirect, redirected
from mbse_hra.sysml.edits import STUDY_PACKAGE, is_study_package
from mbse_hra.sysml.graph import Annotation, Element, Graph, Kind
from mbse_hra.sysml.reuse import STUDIED, lineage, pass_on_gaps

_ALWAYS_READ = (Kind.PACKAGE, Kind.CONTROL_FLOW, Kind.OBJECT_FLOW, Kind.MERGE, *PERFORMED)
_MOST_NAMED = 5


def places_to_mark(statements: Statements) -> set[Location]:
    """Of the model's elements that a reader treats otherwise once they are annotated, if there are any."""
    own = set(Graph(statements.roots).walk())
    elements = [element for element, _ in statements.about]
    elements += (general for element in own for general in lineage(element))
    bare = (e for e in elements if e not in own and not e.annotations and e.kind not in _ALWAYS_READ)
    return {element.location for element in bare if element.location}


def lay_over(
    model: list[Element], statements: Statements, diagnostics: Diagnostics
) -> tuple[Graph, list[Element]]:
    """A graph of copies, and the study's packages in it.

    ``model`` has the elements that the statements name, or others with their ids.
    """
    elements = list(copied(model).values())
    by_id = {element.id: element for element in elements}
    own = copied(Graph(statements.roots).walk())

    def placed(element: Element) -> Element:
        return own.get(element) or by_id.get(element.id, element)

    ours = set(own.values())
    for element in own.values():
        redirect(element, lambda other: other if other in ours else placed(other))
    said: dict[Element, list[Annotation]] = defaultdict(list)
    for element, annotation in statements.about:
        said[placed(element)].append(redirected(annotation, placed))
    for element in elements:
        element.annotations = [a for a in element.annotations if a.name != STUDIED.name]
    graph = Graph([element for element in elements if element.owner is None])
    packages = [own[root] for root in statements.roots]
    successors = _replace_earlier(graph, packages, said, diagnostics)
    _check_names(graph, packages, diagnostics)
    for element in ours.intersection(said):
        element.annotations = [*element.annotations, *said.pop(element)]
    revise(said, own.values(), diagnostics)
    revise_performers(graph, successors, dict.fromkeys(own.values()))
    taken = {element.id for element in graph.walk()}
    for element in own.values():
        while element.id in taken:
            element.id += " (study)"
        taken.add(element.id)
    for package in packages:
        if not is_study_package(package):
            package.annotations = [*package.annotations, Annotation(STUDY_PACKAGE, {}, package.location)]
    graph.roots += packages
    everything = list(graph.walk())
    if successors:
        _follow(everything, successors, diagnostics)
    pass_on_gaps(everything)
    return graph, packages


def _check_names(graph: Graph, packages: list[Element], diagnostics: Diagnostics) -> None:
    """A binding to a parameter and a path through a usage go by qualified name, which must be unique."""
    tops = [top for root in graph.roots for top in ([root] if root.name else root.children)]
    for package in packages:
        taken = {member.name for top in tops if top.name == package.name for member in top.children}
        for member in package.children:
            inside = Graph([member]).walk() if member.name and member.name in taken else ()
            if any(e.kind is Kind.ATTRIBUTE or e.definition or e.generals for e in inside):
                cause = f"the model has a '{package.name}::{member.name}' too"
                remedy = "give this, or the study's package, another name"
                diagnostics.error(Rule.DUPLICATE, member.location, cause, remedy)


def _replace_earlier(
    graph: Graph, packages: list[Element], said: dict[Element, list[Annotation]], diagnostics: Diagnostics
) -> dict[Element, Element | None]:
    """Takes out the packages that an earlier form of the study left, and gives each element's successor.

    A successor keeps the id, so that baselines and stored results still fit.
    """
    successors: dict[Element, Element | None] = {}
    for package in packages:
        for earlier in [e for e in graph.walk() if e.name == package.name and is_study_package(e)]:
            (earlier.owner.children if earlier.owner else graph.roots).remove(earlier)
            new = {key: element for element, key in _keys(package).items()}
            lost = []
            for element, key in _keys(earlier).items():
                successor = successors[element] = new.pop(key, None)
                if successor is not None:
                    successor.id = element.id
                    said[successor] += said.pop(element, [])
                elif element.kind is not Kind.COMMENT:
                    lost.append(element)
                elif element.owner and (holder := successors[element.owner]):
                    successors[element] = holder.adopt(element)
                    element.annotations = said.pop(element, element.annotations)
            for element in lost:
                for annotation in said.pop(element, ()):
                    _report_gone(element, annotation.location, diagnostics)
            if lost := [element for element in lost if element.owner and successors[element.owner]]:
                shown = ", ".join(f"'{_shown(element)}'" for element in lost[:_MOST_NAMED])
                more = f" and {len(lost) - _MOST_NAMED} more" if len(lost) > _MOST_NAMED else ""
                cause = (
                    f"this study replaces the model's package '{package.name}', and lacks its {shown}{more}"
                )
                remedy = (
                    "nothing if that is meant; to add to what the model has, give this package another name"
                )
                diagnostics.warning(Rule.DROPPED_INPUT, package.location, cause, remedy)
    return successors


def _keys(package: Element) -> dict[Element, object]:
    """What each element of a study is known by in any form of it. Owners come first."""
    members = list(Graph([package]).walk())
    keys: dict[Element, object] = {package: ()}
    for element in members[1:]:
        assert element.owner is not None
        keys[element] = (keys[element.owner], element.name, element.kind is Kind.COMMENT)
    for link in members:
        if (link.sources or link.targets) and link.kind is not Kind.COMMENT:
            ends = (tuple(keys.get(end, end.id) for end in side) for side in (link.sources, link.targets))
            keys[link] = (link.kind, link.name, *ends)
    # Links through two usages of one definition have the same ends.
    numbers: dict[object, Iterator[int]] = defaultdict(count)
    return {element: (key, next(numbers[key])) for element, key in keys.items()}


def _shown(element: Element) -> str:
    sources, targets = (", ".join(end.name for end in side) for side in (element.sources, element.targets))
    return f"{sources} -> {targets}" if sources else element.name


def _follow(
    elements: Iterable[Element], successors: dict[Element, Element | None], diagnostics: Diagnostics
) -> None:
    """Raises ``InputError`` if one refers to what has no successor."""
    gone: list[Element] = []
    problems = Diagnostics()

    def successor(element: Element) -> Element:
        if (found := successors.get(element, element)) is None:
            gone.append(element)
        return found or element

    for element in elements:
        if element.kind is Kind.COMMENT:
            # A stored result of what is gone is merely stale.
            element.targets = [t for t in element.targets if successors.get(t, t) is not None]
        redirect(element, successor)
        if gone:
            _report_gone(gone[0], element.location, problems)
            gone.clear()
    if problems:
        raise InputError([*diagnostics, *problems])


def _report_gone(element: Element, at: Location | None, diagnostics: Diagnostics) -> None:
    cause = f"this names '{element.name}' of the model's earlier study, which this study no longer has"
    diagnostics.error(
        Rule.UNRESOLVED_REFERENCE, at, cause, "declare it in the study, or name another element"
    )
