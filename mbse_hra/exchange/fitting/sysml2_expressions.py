"""Turns guards, effects and values into SysML v2 expressions, and keeps as text those that are none."""

from __future__ import annotations

import re
from collections import defaultdict
from contextlib import suppress
from functools import partial

from mbse_hra.engines.expressions.checking import Typed, UnknownName, check
from mbse_hra.engines.expressions.parsing import parse, parse_effect
from mbse_hra.engines.expressions.printing import to_sysml
from mbse_hra.engines.expressions.tree import (
    BOOLEAN,
    INTEGER,
    REAL,
    Expression,
    ExpressionError,
    Member,
    Name,
    Operation,
    Path,
    Type,
)
from mbse_hra.exchange.fitting.fit import Fit
from mbse_hra.sysml.graph import Element, Kind, Tag
from mbse_hra.sysml.profile import Profile
from mbse_hra.sysml.v2 import spelling
from mbse_hra.sysml.v2.writer_flows import is_plain
from mbse_hra.sysml.v2.writer_scopes import SCALAR_TYPES, Scopes, is_nested, lineage, outwards, route

_TYPES = {
    "Boolean": BOOLEAN,
    **dict.fromkeys(("Integer", "Natural", "Positive"), INTEGER),
    **dict.fromkeys(("Rational", "Real"), REAL),
}
_NUMBER = re.compile(r"-?([0-9]+(\.[0-9]+)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_STRING = re.compile(r'"([^"\\\n]|\\[btnfr\\"\'])*"')
_TEXTS = ("guard", "effect", "exit_effect", "triggers", "value")


def fit_expressions(fit: Fit, profile: Profile, scopes: Scopes) -> None:
    elements = fit.elements()
    translator = _Translator(scopes, profile)
    enumerations = {e.name: e for e in reversed(elements) if e.kind is Kind.ENUMERATION}
    for element in elements:
        name = element.type_name
        if name and element.definition is None and not fit.recorded(element, "definition"):
            element.definition = enumerations.get(name)
        is_standard = name in SCALAR_TYPES or name in profile.enumerations
        if name and (element.definition.name != name if element.definition else not is_standard):
            fit.keep(element, "type_name")
            fit.keep(element, "definition")
    for element in elements:
        for field in _TEXTS:
            if getattr(element, field) and not translator.translate(element, field):
                _keep_as_text(element, field, fit)
    for link in elements:
        # Only the short form of a succession has an `else`.
        if link.guard == "else" and not is_plain(link):
            fit.keep(link, "guard")
    _assign_parameters(elements, profile)


def _keep_as_text(element: Element, field: str, fit: Fit) -> None:
    value = getattr(element, field)
    text = " ".join((value if isinstance(value, str) else ", ".join(value)).split())
    shown = text if len(text) < 60 else f"{text[:57]}..."
    cause = f"SysML v2 cannot say the {field.replace('_', ' ')} '{shown}' here, so it is kept as text"
    fit.warn(element, cause, "mbse-hra still reads it, but other tools do not")
    fit.keep(element, field)


class _Translator:
    """Names stay as they are written, so the analyses resolve them as before."""

    def __init__(self, scopes: Scopes, profile: Profile) -> None:
        self._scopes, self._profile = scopes, profile
        self._enumerations: dict[Type, Element] = {}

    def translate(self, element: Element, field: str) -> bool:
        """Rewrites the field as valid SysML v2, if that can be done."""
        if field == "triggers":
            (first, *others), source = element.triggers, element.sources
            native = element.kind is Kind.TRANSITION and source[0].kind is Kind.STATE
            return native and not others and self._scopes.signal(first) is not None
        ways = {"guard": self._guard, "value": self._value}
        with suppress(ExpressionError):
            if text := ways.get(field, partial(self._effect, field))(element):
                setattr(element, field, text)
                return True
        return False

    def _guard(self, link: Element) -> str:
        in_action = link.owner is not None and link.owner.kind in (Kind.ACTIVITY, Kind.ACTION)
        if link.kind is not Kind.TRANSITION and not (link.kind is Kind.CONTROL_FLOW and in_action):
            return ""
        if link.guard == "else":
            return "else" if link.kind is Kind.CONTROL_FLOW else ""
        text = self._expression(link, parse(link.guard), BOOLEAN)
        return "" if text == "true" else f"({text})" if text.startswith("if ") else text

    def _effect(self, field: str, element: Element) -> str:
        if element.kind is Kind.STATE:
            named_entry = any(child.metaclass == "entry" and child.name for child in element.children)
            if field == "effect" and named_entry:
                return ""
        elif element.kind is not Kind.TRANSITION and (element.metaclass != "action" or element.children):
            return ""
        steps, variables = [], []
        for target, value in parse_effect(getattr(element, field)):
            variable = self._element(element, target)
            holder = variable.owner.kind if variable.owner else Kind.PACKAGE
            # Only a feature of something that lasts can change.
            if holder in (Kind.PACKAGE, Kind.SIGNAL, Kind.ATTRIBUTE):
                return ""
            variables.append(variable)
            steps.append(f"{_spelt(target)} := {self._expression(element, value, self._type(variable))}")
        if any(";" in step for step in steps):
            return ""
        self._scopes.variables.update(variables)
        return "; ".join(steps)

    def _value(self, element: Element) -> str:
        text, name = element.value, element.type_name
        if element.kind is not Kind.ATTRIBUTE:
            return text if element.kind is Kind.REQUIREMENT else ""
        if name == "String" or (not name and text.startswith('"')):
            return text if _STRING.fullmatch(text) else "" if '"' in text else spelling.string(text)
        if _NUMBER.fullmatch(text) and element.definition is None and name in ("", "Real"):
            return text
        if element.definition is None and name in self._profile.enumerations:
            literal = text.rpartition("::")[2]
            known = literal in self._profile.enumerations[name]
            return f"{self._scopes.library(element, self._profile.name, name)}::{literal}" if known else ""
        written = self._expression(element, parse(text), self._type(element) if name else None)
        return "" if name in ("Natural", "Positive") and not written.lstrip("0").isdigit() else written

    def _expression(self, scope: Element, parsed: Expression, expected: Type | None) -> str:
        checked = check(parsed, partial(self._resolve, scope), expected).expression
        return to_sysml(self._with_literals(scope, checked), str)

    def _with_literals(self, scope: Element, expression: Expression) -> Expression:
        if isinstance(expression, Member):
            enumeration = self._scopes.name(scope, self._enumerations[expression.type])
            return Name(f"{enumeration}::{spelling.name(expression.type.literals[expression.index])}")
        if isinstance(expression, Operation):
            return Operation(
                expression.operator, tuple(self._with_literals(scope, e) for e in expression.operands)
            )
        return expression

    def _resolve(self, scope: Element, path: Path) -> Typed:
        return Typed(Name(_spelt(path)), self._type(self._element(scope, path)))

    def _element(self, scope: Element, path: Path) -> Element:
        scopes, first = self._scopes, path.parts[0]
        found = scopes.find(scope, first) or scopes.bring(scope, first)
        accessible = False
        for part, separator in zip((*path.parts[1:], ""), (*path.separators, "."), strict=True):
            if found is not None and separator == "." and not accessible:
                accessible = found.kind is Kind.LITERAL or route(scope, found) == [found]
                found = found if accessible else None
            if found is not None and part:
                found = scopes.member(found, part)
        if found is None or found is scope or found.kind not in (Kind.ATTRIBUTE, Kind.LITERAL):
            raise UnknownName(f"'{path}' names no attribute", "declare it")
        return found

    def _type(self, element: Element) -> Type:
        typed = next((holder for holder in lineage(element) if holder.type_name), element)
        enumeration = element.owner if element.kind is Kind.LITERAL else typed.definition
        if enumeration is not None and enumeration.kind is Kind.ENUMERATION:
            literals = tuple(child.name for child in enumeration.children)
            self._enumerations[Type(enumeration.name, literals)] = enumeration
            return Type(enumeration.name, literals)
        if typed.type_name not in _TYPES:
            raise ExpressionError(f"'{element.name}' is no number, Boolean or enumeration", "give it a type")
        return _TYPES[typed.type_name]


def _spelt(path: Path) -> str:
    return to_sysml(path, spelling.name)


def _assign_parameters(elements: list[Element], profile: Profile) -> None:
    """Turns ``parameters = "hep = Plant::base"`` into ``hep = base``, which is read as exactly that.

    SysML v2 allows it only for an attribute of a package.
    """
    attributes = defaultdict(list)
    for element in elements:
        if element.kind is Kind.ATTRIBUTE:
            attributes["::".join(reversed([outer.name for outer in outwards(element)]))].append(element)
    for annotation in (a for element in elements for a in element.annotations if "parameters" in a.tags):
        known = profile.stereotypes[annotation.name].tags
        assigned = {}
        bindings = annotation.tags["parameters"].values
        for binding in bindings:
            name, _, parameter = str(binding).partition(" = ")
            if name in known and name not in annotation.tags and len(found := attributes[parameter]) == 1:
                tag, (attribute,) = known[name], found
                fitting = (tag.enumeration or tag.type.title(), "", "Integer" if tag.type == "real" else "")
                if tag.type != "reference" and not is_nested(attribute) and attribute.type_name in fitting:
                    assigned[name] = Tag((attribute,))
        if len(assigned) == len(bindings):
            del annotation.tags["parameters"]
            annotation.tags |= assigned
