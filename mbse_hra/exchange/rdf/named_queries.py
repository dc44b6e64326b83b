"""The named queries, and their parameters. A value is bound as an RDF term, and never enters the text."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import pyoxigraph as ox

from mbse_hra.foundation.diagnostics import refusal, suggest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import OtherElement
from mbse_hra.model.navigation import NameIndex
from mbse_hra.model.schema import CLASSES, ENUMS
from mbse_hra.model.tag_values import fold

Bindings = dict[str, ox.NamedNode | ox.Literal]
Select = Callable[[str], Iterator[ox.QuerySolution]]
"""Runs a SELECT query on the graph at hand."""

_FOLDER = Path(__file__).parent / "queries"
_EPC = re.compile(r"(?:(nara|heart)[\s:_-]*)?(?:epc[\s_-]*)?0*([0-9]{1,9})", re.IGNORECASE)
_CPC_LEVELS = {
    feature.name: ENUMS[feature.target].literals
    for feature in CLASSES["Context"].features
    if feature.type == "enum" and feature.name != "adjustment"
}


class NamedQuery(NamedTuple):
    name: str
    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        return (_FOLDER / f"{self.name}.rq").read_text(encoding="utf-8")

    @property
    def summary(self) -> str:
        return self.text.partition("\n")[0].removeprefix("# ")


QUERIES = {
    query.name: query
    for query in (
        NamedQuery("rests-on", ("element",), ("variant",)),
        NamedQuery("affects", ("element",)),
        NamedQuery("failing"),
        NamedQuery("unassessed"),
        NamedQuery("tasks", (), ("actor", "cpc", "epc")),
        NamedQuery("unconfirmed"),
    )
}

# The variables that take parameters. Oxigraph binds only what a query selects, but they are no answer.
PARAMETER_PREFIX = "given_"


def known_query(name: str) -> NamedQuery:
    if name not in QUERIES:
        raise refusal(Rule.USAGE, None, f"there is no query '{name}'", suggest(name, QUERIES))
    return QUERIES[name]


def named_query(name: str, parameters: Mapping[str, str]) -> NamedQuery:
    """Raises ``InputError`` if there is no such query, or the parameters do not fit it."""
    query = known_query(name)
    for parameter in parameters:
        if parameter not in (known := query.required + query.optional):
            remedy = f"it takes {', '.join(f'--{other}' for other in known)}" if known else "leave it out"
            raise refusal(Rule.USAGE, None, f"the query '{name}' takes no --{parameter}", remedy)
    for parameter in query.required:
        if parameter not in parameters:
            raise refusal(Rule.USAGE, None, f"the query '{name}' needs --{parameter}", "add it")
    _rating_bindings(parameters)
    return query


def bindings(query: NamedQuery, parameters: Mapping[str, str], select: Select) -> Bindings:
    """Raises ``InputError`` for a name that fits nothing, so that a slip never reads as an empty answer."""
    found = _rating_bindings(parameters)
    if "element" in parameters:
        with_results = "?any trace:subject|trace:requirement ?element"
        found["element"] = _element(parameters["element"], with_results, select)
    if "actor" in parameters:
        found["actor"] = _element(parameters["actor"], "?any trace:actor ?element", select)
    if "variant" in query.optional:
        variant = parameters.get("variant", "")
        known = [row[0].value for row in select("SELECT ?v { ?a a trace:Analysis ; trace:variant ?v }")]
        if variant and variant not in known:
            raise refusal(
                Rule.USAGE, None, f"there is no variant '{variant}'", suggest(variant, sorted(known))
            )
        found["variant"] = ox.Literal(variant)
    return {f"{PARAMETER_PREFIX}{name}": value for name, value in found.items()}


def _rating_bindings(parameters: Mapping[str, str]) -> Bindings:
    found: Bindings = {}
    if "cpc" in parameters:
        name, has_level, level = parameters["cpc"].partition("=")
        found["cpc"] = ox.Literal(cpc := _choice(name, tuple(_CPC_LEVELS), "a CPC"))
        if has_level:
            found["level"] = ox.Literal(_choice(level, _CPC_LEVELS[cpc], f"a level of {cpc}"))
    if "epc" in parameters:
        if not (epc := _EPC.fullmatch(parameters["epc"].strip())):
            cause = f"'{parameters['epc']}' is not an EPC"
            raise refusal(Rule.USAGE, None, cause, "give its number, as in 3, nara:3 or heart:3")
        found["epc"] = ox.Literal(epc[2])
        if epc[1]:
            found["table"] = ox.Literal(f"{epc[1].lower()}_epc")
    return found


def _choice(word: str, choices: tuple[str, ...], what: str) -> str:
    for choice in choices:
        if fold(choice) == fold(word):
            return choice
    raise refusal(Rule.UNKNOWN_VALUE, None, f"'{word}' is not {what}", suggest(word, choices))


def _element(name: str, preferred: str, select: Select) -> ox.NamedNode:
    """By IRI, id or name, as other commands take it. One that fits ``preferred`` wins over its namesakes."""
    declared = "FILTER NOT EXISTS { ?element a trace:Occurrence }"
    for pattern in (f"{preferred} {declared}", preferred, ""):
        query = f"""SELECT DISTINCT ?element ?id ?name
            {{ ?element hra:id ?id ; trace:qualifiedName ?name . {pattern} }} ORDER BY ?element"""
        rows = {row[0].value: (row[1].value, row[2].value) for row in select(query)}
        if name in rows:
            return ox.NamedNode(name)
        # Ids are unique only within a model, and several graphs may be given.
        counts = Counter(own for own, _ in rows.values())
        iris = {own if counts[own] == 1 else iri: iri for iri, (own, _) in rows.items()}
        index = NameIndex(OtherElement(id=key, name=rows[iri][1]) for key, iri in iris.items())
        if index.matches(name):
            break
    return ox.NamedNode(iris[index.find(name).id])
