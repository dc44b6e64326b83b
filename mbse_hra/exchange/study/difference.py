"""What a study changes in a model, in the terms of the format editors and of a side file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from mbse_hra.binding.originals import ORIGINAL
from mbse_hra.binding.unbinder import graph_tags, unbind
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import info, tags
from mbse_hra.model.navigation import walk
from mbse_hra.sysml.copies import redirect
from mbse_hra.sysml.edits import Application, Tags, is_study_package
from mbse_hra.sysml.graph import Annotation, Element, Graph, Tag


class Difference(NamedTuple):
    applications: list[Application]
    """For the elements that the study does not own. Each names only the tags that change."""
    additions: list[Element]
    """Copies of the study's packages, which the caller may change."""


def difference(
    graphs: Iterable[Graph], stored: hra.Model, studied: hra.Model, packages: Sequence[Element] = ()
) -> Difference:
    """Compares ``stored``, the model as the files have it, with ``studied``, the model under a study.

    ``packages`` are the study's own, as graph elements. Whatever the answer refers to is an addition or an
    element of ``graphs``, or else is made up for an imported element, which no graph has.
    """
    elements = {element.id: element for graph in graphs for element in graph.walk()}
    before, after = ({element.id: element for element in walk(model)} for model in (stored, studied))
    if not elements.keys() >= before.keys():
        elements = {element.id: element for element in unbind(stored).walk()} | elements
    names = {package.name for package in packages}
    replaced = Graph([e for e in elements.values() if e.name in names and is_study_package(e)])
    added = {element.id: replace(element, handle=None) for element in Graph(list(packages)).walk()}
    owned = added.keys() | {element.id for element in replaced.walk()}
    elements |= added
    for element in added.values():
        _redirect(element, after.get(element.id), elements)
    additions = [added[package.id] for package in packages]
    for package in additions:
        package.owner = None
    applications = [
        application
        for key in {**after, **before}
        # A reader may make further elements for what is annotated, such as a satisfy with a body.
        if key not in owned and key in elements
        for application in _applications(elements[key], before.get(key), after.get(key), elements)
    ]
    return Difference(applications, additions)


def _redirect(copy: Element, bound: hra.Element | None, elements: Mapping[str, Element]) -> None:
    """Has a copy refer to ``elements``, and gives it its typed annotations, which rating rows may change."""
    redirect(copy, lambda other: elements.get(other.id, other))
    copy.owner = copy.owner and elements[copy.owner.id]
    members = (child for child in copy.children if all(a.name != "StoredResult" for a in child.annotations))
    copy.children = [elements[child.id] for child in members]
    written = {
        (annotation.name, name): tag
        for annotation in copy.annotations
        for name, tag in annotation.tags.items()
    }
    annotations = []
    for annotation in bound.annotations if bound else ():
        stereotype, typed = info(annotation).name, {}
        for name, values in graph_tags(annotation, elements).items():
            old = written.get((stereotype, name))
            typed[name] = Tag(
                values, annotation.place(name), old.paths if old and old.values == values else ()
            )
        annotations.append(Annotation(stereotype, typed, annotation.location))
    if kept := {name: tag for (stereotype, name), tag in written.items() if stereotype == ORIGINAL}:
        annotations.append(Annotation(ORIGINAL, kept))
    copy.annotations = annotations


def _applications(
    target: Element, before: hra.Element | None, after: hra.Element | None, elements: Mapping[str, Element]
) -> Iterator[Application]:
    old, new = ({info(a).name: a for a in e.annotations} if e else {} for e in (before, after))
    yield from (Application(target, name, None) for name in old if name not in new)
    for name, annotation in new.items():
        if name not in old:
            yield Application(target, name, graph_tags(annotation, elements))
        elif not isinstance(annotation, hra.StoredResult) and (
            changed := _changed(target, old[name], annotation, elements)
        ):
            yield Application(target, name, changed)
    # A tag holds only the last element of a name that passes through a usage.
    had, has = ([r for r in e.routes if "." in r.partition(" = ")[0]] if e else [] for e in (before, after))
    if had != has and (set(has) - set(had) or any(a.name == ORIGINAL for a in target.annotations)):
        yield Application(target, ORIGINAL, {"routes": after.routes if after else ()})


def _changed(
    target: Element, old: hra.Annotation, new: hra.Annotation, elements: Mapping[str, Element]
) -> Tags:
    before, after = ({name: _plain(value) for name, value in tags(a).items()} for a in (old, new))
    if before == after:
        return {}
    values = graph_tags(new, elements)
    changed = {
        name: values.get(name, ()) for name in {**before, **after} if before.get(name) != after.get(name)
    }
    if "parameters" in changed:
        # SysML v2 can assign a parameter to the tag itself, and such a binding is not in the list.
        written = [a.tags for a in target.annotations if a.name == info(new).name]
        listed = tuple(text for t in written if "parameters" in t for text in t["parameters"].values)
        assigned = set(before.get("parameters", ())).difference(listed)
        for binding in assigned.difference(after.get("parameters", ())):
            changed.setdefault(binding.partition(" = ")[0], ())
        changed["parameters"] = tuple(text for text in after.get("parameters", ()) if text not in assigned)
        if changed["parameters"] == listed:
            del changed["parameters"]
    return changed


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    return value.id if isinstance(value, hra.Element) else value
