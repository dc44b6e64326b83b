"""Compares two HRA models by what the analyses can see, whatever their ids, order and spelling."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable
from functools import cache, lru_cache
from typing import NamedTuple

from mbse_hra.binding.kinds import kind_of
from mbse_hra.engines.expressions.parsing import parse, parse_effect
from mbse_hra.engines.expressions.tree import Expression, ExpressionError, Operation, Path
from mbse_hra.exchange.fitting.fit import PERFORMED, RELATIONSHIPS
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import tags
from mbse_hra.model.navigation import label, walk
from mbse_hra.sysml.graph import Kind

_Namer = Callable[[hra.Element | None], str]
_Facts = tuple[tuple[str, Hashable], ...]


class Difference(NamedTuple):
    element: hra.Element
    features: tuple[str, ...]
    """Those that differ in the element's counterpart; empty if it has none."""


def differences(model: hra.Model, other: hra.Model, name: _Namer | None = None) -> list[Difference]:
    """The elements of ``model`` that have no equal in ``other``. Documentation is not compared.

    ``name`` says what an element is known by, in place of its qualified name.
    """
    unmatched: dict[_Facts, int] = defaultdict(int)
    namesakes: dict[Hashable, _Facts] = {}
    intended = _described(model, name)
    routed = {facts[0] for element, facts in intended if element.routes}
    for _, facts in _described(other, name):
        if facts[0] not in routed:
            # The reader of SysML v2 notes from where a link sees an inherited end, which changes no meaning.
            facts = tuple((fact, () if fact == "routes" else value) for fact, value in facts)
        unmatched[facts] += 1
        namesakes[facts[0]] = facts
    found = []
    for element, facts in intended:
        unmatched[facts] -= 1
        if unmatched[facts] < 0:
            changed = set(facts).symmetric_difference(namesakes.get(facts[0], facts))
            found.append(Difference(element, tuple(sorted({name for name, _ in changed}))))
    return found


def _described(model: hra.Model, name: _Namer | None) -> list[tuple[hra.Element, _Facts]]:
    @cache
    def path(element: hra.Element | None) -> str:
        if element is None:
            return ""
        if isinstance(element, hra.Package) and not element.name:
            return path(element.owner)
        kind = kind_of(element)
        # SysML v2 gives these their names.
        plain = kind is Kind.INITIAL or (kind is Kind.FINAL and element.name in ("", "done"))
        outer = "" if kind in RELATIONSHIPS else path(element.owner)
        return f"{outer}::{kind if plain else label(element)}"

    return [(element, _facts(element, name or path)) for element in walk(model) if _counts(element)]


def _counts(element: hra.Element) -> bool:
    """Not where it only says what ``performers``, ``triggers`` or a qualified name says anyway."""
    kind = kind_of(element)
    return bool(element.annotations) or kind not in (Kind.ALLOCATE, Kind.SIGNAL, Kind.PACKAGE)


def _facts(element: hra.Element, path: _Namer) -> _Facts:
    """The first fact tells which element it is."""
    kind, fields = kind_of(element), vars(element)
    ends = tuple(tuple(map(path, fields.get(side, ()))) for side in ("sources", "targets"))
    # Readers take a block for the performer of what it owns, unless another is named.
    owning = [element.owner] if isinstance(element.owner, hra.Block | hra.Part) else []
    facts: dict[str, Hashable] = {
        "name": (path(element), ends),
        "kind": kind,
        "generals": tuple(map(path, element.generals)),
        "performers": frozenset(map(path, element.performers or owning)) if kind in PERFORMED else None,
        "gaps": frozenset(element.gaps),
        "traits": frozenset(element.traits),
        "subsets": frozenset(map(path, element.subsetted)),
        "multiplicity": element.multiplicity,
        "reference": bool(element.is_reference),
        "routes": element.routes,
        "triggers": fields.get("triggers", ()),
        "type": fields.get("type_name", ""),
        "definition": "" if kind is Kind.ATTRIBUTE else path(element.definition),
        **{name: _meaning(fields.get(name, "")) for name in ("guard", "value", "effect", "exit_effect")},
    }
    for annotation in element.annotations:
        values = ((n, tuple(sorted(v)) if n == "parameters" else v) for n, v in tags(annotation).items())
        facts[type(annotation).__name__] = tuple((name, _tag(value, path)) for name, value in values)
    return tuple(sorted(facts.items(), key=lambda fact: (fact[0] != "name", fact[0])))


def _tag(value: object, path: _Namer) -> Hashable:
    items = value if isinstance(value, tuple) else (value,)
    return tuple(path(item) if isinstance(item, hra.Element) else item for item in items)


@lru_cache(maxsize=1024)
def _meaning(text: str) -> Hashable:
    text = text.strip().removeprefix('"').removesuffix('"')
    try:
        if ":=" not in text:
            return _unqualified(parse(text))
        return tuple((step.target, _unqualified(step.value)) for step in parse_effect(text))
    except ExpressionError:
        return Path((" ".join(text.split()),))


def _unqualified(expression: Expression) -> Expression:
    """A literal is the same with and without its enumeration."""
    if isinstance(expression, Path) and "." not in expression.separators:
        return Path(expression.parts[-1:])
    if isinstance(expression, Operation):
        return Operation(expression.operator, tuple(map(_unqualified, expression.operands)))
    return expression
