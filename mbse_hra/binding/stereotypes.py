"""Checks stereotype applications against the metamodel, and gives their tags types."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from mbse_hra.foundation.diagnostics import Diagnostics, InputError, Location, closest, refusal, suggest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.foundation.tuples import built
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import features_of
from mbse_hra.model.navigation import label, path_name, qualified_name
from mbse_hra.model.reflection import ClassInfo, Feature, Origin
from mbse_hra.model.schema import CLASSES, ENUMS
from mbse_hra.model.tag_values import parse_scalar
from mbse_hra.sysml.graph import Annotation, Element, Kind, Opaque, Symbol, Value

STEREOTYPES = {name: info for name, info in CLASSES.items() if info.is_stereotype}


def bind_annotations(
    element: Element, bound: Mapping[Element, hra.Element], diagnostics: Diagnostics
) -> tuple[hra.Annotation, ...]:
    found: dict[str, hra.Annotation] = {}
    problems = Diagnostics()
    for application in element.annotations:
        at = application.location
        info = STEREOTYPES.get(application.name)
        if info is None:
            cause = f"the HRA profile has no stereotype '{application.name}'"
            problems.error(Rule.UNKNOWN_STEREOTYPE, at, cause, suggest(application.name, STEREOTYPES))
        elif "any" not in info.applies_to and element.kind not in info.applies_to:
            what = element.metaclass or element.kind
            cause = f"{info.name} cannot annotate the {what} '{label(bound[element])}'"
            problems.error(Rule.WRONG_ELEMENT, at, cause, f"move it to {_kinds(info)}")
        else:
            # `#context part p { @Context {...} }` applies one stereotype twice; the two are one annotation.
            if info.name not in found:
                found[info.name] = getattr(hra, info.name)(location=at, origins={})
            _bind_tags(application, info, found[info.name], bound, problems)
    if problems:
        name = qualified_name(bound[element])
        diagnostics.extend(problem._replace(element=name) for problem in problems)
    return tuple(found.values())


def _bind_tags(
    application: Annotation,
    info: ClassInfo,
    annotation: hra.Annotation,
    bound: Mapping[Element, hra.Element],
    problems: Diagnostics,
) -> None:
    features = features_of(info.name)
    values, origins = vars(annotation), dict(annotation.origins)
    for name, tag in application.tags.items():
        at = tag.location or application.location
        feature = features.get(name)
        if feature is None:
            _report_unknown_tag(name, info, at, problems)
            continue
        if name not in values and (plain := _plain_value(feature, tag.values)) is not None:
            values[name], origins[name] = plain, built(Origin, (at, "model", None))
            continue
        try:
            parameter = _parameter(feature, tag.values)
            if parameter is not None and isinstance(annotation, hra.Statement):
                path = tag.paths[0] if tag.paths else [parameter]
                annotation.parameters += (f"{name} = {path_name([bound[step] for step in path])}",)
                origins.setdefault("parameters", Origin(at))
                continue
            value = _value(feature, tag.values, at, bound)
        except InputError as error:
            problems.extend(error.diagnostics)
            continue
        if name == "parameters":
            value = (*values.get(name, ()), *value)
        elif value not in (None, ()) and values.get(name, value) != value:
            cause = f"{info.name} is applied twice here, with different values of {name}"
            problems.error(Rule.DUPLICATE, at, cause, f"keep this or the one at {origins[name].location}")
            continue
        if value not in (None, ()):
            values[name], origins[name] = value, Origin(at)
    annotation.origins = origins


def constant_value(feature: Feature, given: Value) -> object:
    """What a tag gets from one constant; None if that is in error, or leaves the tag unset."""
    try:
        value = _plain_value(feature, (given,)) or _value(feature, (given,), None, {})
    except InputError:
        return None
    return None if value == () else value


def _plain_value(feature: Feature, given: tuple[Value, ...]) -> str | None:
    """Text or a literal that is right as it stands, as most are."""
    if len(given) != 1 or feature.many:
        return None
    (value,) = given
    if feature.type == "enum":
        name = value.name if type(value) is Symbol and value.qualifier == feature.target else value
        return name if type(name) is str and name in ENUMS[feature.target].literals else None
    return value if feature.type == "string" and type(value) is str and value.strip() else None


def _parameter(feature: Feature, given: tuple[Value, ...]) -> Element | None:
    """The attribute that is assigned to a tag in place of a value."""
    if feature.type != "reference" and len(given) == 1:
        (value,) = given
        if isinstance(value, Element) and value.kind is Kind.ATTRIBUTE:
            return value
    return None


def _value(
    feature: Feature, given: tuple[Value, ...], at: Location | None, bound: Mapping[Element, hra.Element]
) -> Any:
    if len(given) == 1 and not feature.many:
        return _item(feature, given[0], at, bound)
    items = [_item(feature, value, at, bound) for value in given]
    items = [item for item in items if item is not None]
    if feature.many:
        return tuple(items)
    if len(items) > 1:
        raise refusal(Rule.INVALID_VALUE, at, f"{feature.name} has {len(items)} values", "give one")
    return items[0] if items else None


def _item(
    feature: Feature, value: Value, at: Location | None, bound: Mapping[Element, hra.Element]
) -> object:
    name = feature.name
    if isinstance(value, Opaque):
        cause = f"{name} is the expression '{value.text}', which is not evaluated"
        raise refusal(Rule.UNSUPPORTED, at, cause, "give a plain value or the name of a parameter")
    if feature.type == "reference":
        if isinstance(value, Element):
            return bound[value]
        if value == "":
            return None
        text = value.name if isinstance(value, Symbol) else value
        cause = f"{name} refers to '{text}', which is no element of the model"
        remedy = "name an element, without quotes, and put its file on the command line"
        raise refusal(Rule.UNRESOLVED_REFERENCE, at, cause, remedy)
    if isinstance(value, Element):
        cause = f"{name} refers to the element '{label(bound[value])}'"
        raise refusal(Rule.INVALID_VALUE, at, cause, f"give {_expected(feature)}")
    if isinstance(value, Symbol):
        if feature.type != "enum":
            cause = f"{name} refers to '{value.name}', which is no parameter of the model"
            raise refusal(Rule.UNRESOLVED_REFERENCE, at, cause, f"give {_expected(feature)}")
        if value.qualifier not in ("", feature.target):
            cause = f"{name} takes a {feature.target}, not {value.qualifier}::{value.name}"
            raise refusal(Rule.INVALID_VALUE, at, cause, f"write {feature.target}::...")
        value = value.name
    return parse_scalar(feature, value, at)


def _report_unknown_tag(name: str, info: ClassInfo, at: Location | None, problems: Diagnostics) -> None:
    others = [other for other in STEREOTYPES if name in features_of(other)]
    if others:
        near = closest(name, features_of(info.name))
        cause = f"{name} is no input of {info.name}: it belongs to {', '.join(others)}"
        remedy = f"did you mean '{near}'?" if near else f"remove it, or move it to a {others[0]}"
        problems.error(Rule.FOREIGN_INPUT, at, cause, remedy)
    else:
        problems.error(
            Rule.UNKNOWN_TAG, at, f"{info.name} has no tag '{name}'", suggest(name, features_of(info.name))
        )


def _expected(feature: Feature) -> str:
    words = {"string": "text in double quotes", "boolean": "true or false", "enum": f"a {feature.target}"}
    return words.get(feature.type, "a number")


def _kinds(info: ClassInfo) -> str:
    *first, last = (kind.replace("_", " ") for kind in info.applies_to)
    listed = f"{', '.join(first)} or {last}" if first else last
    return f"{'an' if listed[0] in 'aeiou' else 'a'} {listed}"
