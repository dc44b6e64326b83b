"""Turns the HRA model, or single annotations, back into terms of the element graph."""

from __future__ import annotations

from collections.abc import Mapping

from mbse_hra.binding.binder import shared_features
from mbse_hra.binding.kinds import kind_of
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import features_of, info, tags
from mbse_hra.model.navigation import walk
from mbse_hra.sysml.graph import Annotation, Element, Graph, Symbol, Tag, Value


def unbind(model: hra.Model) -> Graph:
    """A graph that binds to an equal model."""
    twins = {item.id: Element(item.id, kind_of(item), location=item.location) for item in walk(model)}
    for item in walk(model):
        element = twins[item.id]
        for feature in shared_features(type(item).__name__):
            value = getattr(item, feature.name)
            if feature.type == "reference" and value:
                value = [twins[other.id] for other in value] if feature.many else twins[value.id]
            setattr(element, feature.name, value)
        if item.owner is not None:
            twins[item.owner.id].adopt(element)
        element.annotations = [
            Annotation(
                info(annotation).name,
                {name: Tag(values) for name, values in graph_tags(annotation, twins).items()},
                annotation.location,
            )
            for annotation in item.annotations
        ]
    return Graph([twins[root.id] for root in model.elements])


def graph_tags(annotation: hra.Annotation, elements: Mapping[str, Element]) -> dict[str, tuple[Value, ...]]:
    """The tags that are set, with references turned into the graph ``elements`` of the same id."""
    found = {}
    features = features_of(type(annotation).__name__)
    for name, value in tags(annotation).items():
        feature = features[name]
        items = value if feature.many else (value,)
        if feature.type == "reference":
            items = tuple(elements[item.id] for item in items)
        elif feature.type == "enum":
            items = tuple(Symbol(item, feature.target) for item in items)
        found[name] = items
    return found
