"""Turns element graphs into the HRA model."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from itertools import compress
from operator import attrgetter
from typing import Any

from mbse_hra.binding.kinds import CLASS_OF_KIND
from mbse_hra.binding.originals import restored
from mbse_hra.binding.relevance import annotated_with_needs, relevant
from mbse_hra.binding.stereotypes import bind_annotations
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.inheritance import effective
from mbse_hra.model.navigation import label, path_name, qualified_name
from mbse_hra.model.reflection import Feature
from mbse_hra.model.schema import CLASSES
from mbse_hra.sysml.graph import Element, Graph


def bind(graphs: Iterable[Graph], diagnostics: Diagnostics, *, annotated_only: bool = False) -> hra.Model:
    """The relevant elements, with the ids that they have in the graphs, and their typed annotations.

    A tag or annotation that is in error is reported and left out. With ``annotated_only``, the model has
    just enough to check the annotations, and is not fit to analyse.
    """
    everything = restored([element for graph in graphs for element in graph.walk()], diagnostics)
    kept = annotated_with_needs(everything) if annotated_only else relevant(everything)
    bound: dict[Element, hra.Element] = {}
    for element in everything:
        if element in kept:
            cls, marks = CLASS_OF_KIND[element.kind]
            bound[element] = twin = cls(location=element.location)
            vars(twin).update(marks)
    for element, twin in bound.items():
        _copy_structure(element, twin, bound)
    for element, twin in bound.items():
        if element.annotations:
            twin.annotations = bind_annotations(element, bound, diagnostics)
    for element, twin in bound.items():
        if element.part_gaps and _is_counted(twin):
            twin.gaps += tuple(gap for gap in element.part_gaps if gap not in twin.gaps)
        if isinstance(twin, hra.Part) and isinstance(twin.definition, hra.Activity) and not _is_counted(twin):
            # Outside a tree, such a property only stands for the runs that calls make.
            twin.definition = None
        if twin.annotations:
            _check_placement(twin, diagnostics)
        if element.paths or element.annotations:
            _add_routes(element, twin, bound)
    roots = tuple(twin for twin in bound.values() if twin.owner is None)
    named = (top.name for root in roots for top in ((root,) if root.name else root.children) if top.name)
    return hra.Model(name=next(named, "model"), elements=roots)


def _check_placement(element: hra.Element, diagnostics: Diagnostics) -> None:
    """What the kind of an element alone does not tell."""
    for found in element.annotations:
        if isinstance(found, hra.Withdrawn):
            cause, remedy = "Withdrawn works only in a side file", "remove the other annotation instead"
        elif (
            isinstance(element, hra.Block | hra.Part)
            and isinstance(found, hra.Assessment | hra.HumanTask)
            and not effective(element, hra.BasicEvent)
        ):
            cause = f"{type(found).__name__} cannot annotate '{label(element)}', which is no basic event"
            remedy = "move it to an activity, action or decision, or make this a BasicEvent"
        else:
            continue
        diagnostics.error(Rule.WRONG_ELEMENT, found.location, cause, remedy, qualified_name(element))
        element.annotations = tuple(other for other in element.annotations if other is not found)


def _add_routes(element: Element, twin: hra.Element, bound: dict[Element, hra.Element]) -> None:
    paths = dict(element.paths)
    for annotation in element.annotations:
        for name, tag in annotation.tags.items():
            if tag.paths and any(len(path) > 1 for path in tag.paths) and _refers(annotation.name, name):
                paths[f"{annotation.name}.{name}"] = tag.paths
    if paths:
        kept = (route for route in twin.routes if route.partition(" = ")[0] not in paths)
        new = (f"{key} = {path_name([bound[e] for e in p])}" for key, found in paths.items() for p in found)
        twin.routes = (*kept, *new)


def _refers(stereotype: str, tag: str) -> bool:
    features = CLASSES[stereotype].features if stereotype in CLASSES else ()
    return any(feature.name == tag and feature.type == "reference" for feature in features)


def _is_counted(part: hra.Element) -> bool:
    """Whether a tree takes the part for an event, or would leave it out."""
    return any(effective(element, hra.TreeStatement) for element in (part, part.owner) if element)


@cache
def shared_features(class_name: str) -> list[Feature]:
    """The structural features that a graph element has under the same name."""
    apart = ("kind", "carries_object", "annotations", "children")
    return [feature for feature in CLASSES[class_name].features if feature.name not in apart]


@cache
def _copied(class_name: str) -> tuple[list[Feature], Callable[[Element], tuple[Any, ...]]]:
    features = shared_features(class_name)
    return features, attrgetter(*(feature.name for feature in features))


def _copy_structure(element: Element, twin: hra.Element, bound: dict[Element, hra.Element]) -> None:
    fields = vars(twin)
    features, read = _copied(type(twin).__name__)
    values = read(element)
    # Most features are empty, and this runs for every element of a large model.
    for feature, value in compress(zip(features, values, strict=False), values):
        if feature.type == "reference":
            value = map(bound.__getitem__, value) if feature.many else bound[value]
        fields[feature.name] = tuple(value) if feature.many else value
    if element.owner is not None:
        twin.owner = bound[element.owner]
    if element.children:
        twin.children = tuple(filter(None, map(bound.get, element.children)))
