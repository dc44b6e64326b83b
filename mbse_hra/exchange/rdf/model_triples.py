"""The model's elements and annotations as triples. The schema drives it, so it names no stereotype."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from mbse_hra.analyses.limits import judge
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.unassessed import unassessed
from mbse_hra.exchange.rdf.actors import Actors
from mbse_hra.exchange.rdf.terms import Names, Statement, below, literal, term, triples
from mbse_hra.exchange.rdf.vocabulary import FORMAT_VERSION
from mbse_hra.foundation.graphs import reachable
from mbse_hra.model.annotations import info
from mbse_hra.model.classes import Action, Annotation, Element, Relationship, Requirement, StoredResult
from mbse_hra.model.navigation import label, performers, qualified_name, walk
from mbse_hra.model.reflection import Feature, Located


def model_triples(studies: tuple[Study, ...], names: Names) -> Iterator[str]:
    study = studies[0]
    yield triples(
        names.model,
        [
            ("rdf:type", term("hra:Model")),
            ("rdfs:label", literal(study.model.name)),
            ("trace:formatVersion", literal(FORMAT_VERSION)),
            *_features(study.model, names),
        ],
    )
    types, links = _derived(studies, names)
    for element in (*walk(study.model), *_derived_elements(studies)):
        iri = names.element(element)
        annotations = _annotations(element, iri)
        yield triples(
            iri,
            [
                ("rdf:type", term(f"hra:{info(element).name}")),
                *(("rdf:type", term(name)) for name in types.get(element.id, ())),
                ("rdf:type", term("trace:Occurrence") if element.is_derived else None),
                ("rdfs:label", literal(label(element))),
                ("trace:qualifiedName", literal(qualified_name(element))),
                *_features(element, names),
                *(("hra:annotations", own) for own in annotations),
                *sorted(links.get(element.id, ()), key=lambda statement: statement[0]),
                *names.position(element.location),
            ],
        )
        for own, annotation in annotations.items():
            yield from _annotation_triples(own, annotation, names)


def _derived_elements(studies: tuple[Study, ...]) -> list[Element]:
    """The inherited occurrences that results speak of, each as a specialisation of its declaration."""
    found: dict[str, Element] = {}
    for study in studies:
        named = [result.subject for result in study.results]
        named += (item.element for result in study.results for item in result.inputs if item.element)
        named += filter(None, (verdict.requirement for verdict in study.shared(judge).verdicts))
        named += (actor for result in study.results for actor in performers(result.subject))
        for element in reachable(named, lambda element: filter(None, [element.owner])):
            if element.is_derived and element.id not in found:
                declaration = study.occurrences.declaration(element)
                found[element.id] = twin = type(element)(
                    id=element.id, name=element.name, generals=(declaration,)
                )
                twin.owner, twin.location, twin.is_derived = element.owner, element.location, True
    return list(found.values())


def _derived(
    studies: tuple[Study, ...], names: Names
) -> tuple[dict[str, list[str]], dict[str, list[Statement]]]:
    """The further classes of elements, and by element id the short cuts that queries need."""
    study = studies[0]
    types: dict[str, list[str]] = defaultdict(list)
    links: dict[str, list[Statement]] = defaultdict(list)
    actors = Actors(study)
    assessed = {result.subject for result in study.results if result.kind == "task"}
    uncovered = set(unassessed(study))
    for element in study.elements:
        if isinstance(element, Requirement):
            types[element.id].append("oslc_rm:Requirement")
            links[element.id] += [
                ("dcterms:title", literal(label(element))),
                ("dcterms:identifier", literal(element.value or None)),
                ("dcterms:description", literal(element.documentation or None)),
            ]
        if result := study.main_result(element):
            links[element.id].append(("trace:mainResult", names.result(result)))
        if element in assessed or element in uncovered:
            types[element.id].append("trace:Task")
        if element in uncovered:
            types[element.id].append("trace:UnassessedTask")
        if isinstance(element, Action) or element in assessed or element in uncovered:
            links[element.id] += [("trace:actor", names.element(actor)) for actor in actors.of(element)]
    for link in (element for element in walk(study.model) if isinstance(element, Relationship)):
        for source in link.sources:
            for target in link.targets:
                if link.kind == "dependency":
                    links[source.id].append(("trace:dependsOn", names.element(target)))
                elif link.kind == "satisfy" and isinstance(target, Requirement):
                    links[target.id].append(("oslc_rm:satisfiedBy", names.element(source)))
    for verdict in (verdict for each in studies for verdict in each.shared(judge).verdicts):
        if isinstance(verdict.requirement, Requirement):
            links[verdict.requirement.id].append(("oslc_rm:validatedBy", names.verdict(verdict)))
    return types, links


def _annotations(element: Element, iri: str) -> dict[str, Annotation]:
    """By IRI. Written-back results are left out: they may be stale, and the graph has the current ones."""
    found = {}
    seen: Counter[str] = Counter()
    for annotation in element.annotations:
        if not isinstance(annotation, StoredResult):
            seen[name := info(annotation).name] += 1
            found[below(iri, name if seen[name] == 1 else f"{name}-{seen[name]}")] = annotation
    return found


def _annotation_triples(iri: str, annotation: Annotation, names: Names) -> Iterator[str]:
    items = {
        below(iri, feature.name, str(rank)): (feature, rank, value)
        for feature, values in _set_features(annotation)
        if len(values) > 1
        for rank, value in enumerate(values, 1)
    }
    yield triples(
        iri,
        [
            ("rdf:type", term(f"hra:{info(annotation).name}")),
            *_features(annotation, names),
            *(("trace:item", item) for item in items),
            *names.position(annotation.location),
        ],
    )
    for item, (feature, rank, value) in items.items():
        yield triples(
            item,
            [
                ("rdf:type", term("trace:Item")),
                ("trace:tag", literal(feature.name)),
                ("trace:rank", literal(rank)),
                ("rdf:value", _value(feature, value, names)),
            ],
        )


def _set_features(item: Located) -> Iterator[tuple[Feature, tuple[Any, ...]]]:
    stated = vars(item)
    for feature in info(item).features:
        if (value := stated.get(feature.name)) not in (None, (), "") and feature.target != "Annotation":
            yield feature, value if feature.many else (value,)


def _features(item: Located, names: Names) -> list[Statement]:
    return [
        (f"hra:{feature.name}", _value(feature, value, names))
        for feature, values in _set_features(item)
        for value in values
    ]


def _value(feature: Feature, value: Any, names: Names) -> str | None:
    if isinstance(value, Element):
        return names.element(value)
    return literal(float(value) if feature.type == "real" else value)
