"""Turns text into a tag's typed value, and back. Models, worksheets and settings all go through here."""

from __future__ import annotations

import math
import re

from mbse_hra.foundation.diagnostics import Location, refusal, suggest
from mbse_hra.foundation.plain_text import narrow
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import qualified_name
from mbse_hra.model.reflection import Feature
from mbse_hra.model.schema import ENUMS

Scalar = str | bool | int | float

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def fold(word: str) -> str:
    """The form in which words are compared: letter case, spaces, hyphens and underscores do not count."""
    return re.sub(r"[\s_-]+", "", narrow(word)).casefold()


def parse_scalar(feature: Feature, given: Scalar, at: Location | None) -> Scalar | None:
    """One value of a tag that is no reference; None if it is blank or ``unspecified``.

    Raises ``InputError`` if the value does not fit the tag's type and range.
    """
    if type(given) is float and feature.type == "real" and math.isfinite(given):
        low, high = feature.minimum, feature.maximum
        if (low is None or given >= low) and (high is None or given <= high):
            return given + 0.0
    text = show(given)
    if not text.strip():
        return None
    if feature.type == "string":
        return text
    text = narrow(text).strip()
    if feature.type == "enum":
        return _literal(feature, text, at)
    if feature.type == "boolean":
        if text.casefold() not in _BOOLEANS:
            raise refusal(Rule.INVALID_VALUE, at, f"{feature.name} is '{text}'", "write true or false")
        return _BOOLEANS[text.casefold()]
    return _number(feature, text, at)


def show(value: object) -> str:
    """A tag's value as text that reads back to the same value. Numbers are never rounded."""
    if type(value) is str:
        return value
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, Element):
        return qualified_name(value)
    if isinstance(value, tuple):
        return "; ".join(map(show, value))
    return str(value)


def _literal(feature: Feature, text: str, at: Location | None) -> str | None:
    literals = ENUMS[feature.target].literals
    if text in literals:
        return text
    folded = fold(text)
    if folded == "unspecified":
        return None
    for literal in literals:
        if fold(literal) == folded:
            return literal
    raise refusal(
        Rule.UNKNOWN_VALUE, at, f"'{text}' is not a value of {feature.name}", suggest(text, literals)
    )


def _number(feature: Feature, text: str, at: Location | None) -> int | float:
    name, low, high = feature.name, feature.minimum, feature.maximum
    if not _NUMBER.fullmatch(text) or not math.isfinite(number := float(text)):
        remedy = "write it with a decimal point, as in 0.003 or 3e-3"
        raise refusal(Rule.INVALID_VALUE, at, f"{name} is '{text}', which is not a number", remedy)
    if feature.type == "integer" and not number.is_integer():
        raise refusal(Rule.INVALID_VALUE, at, f"{name} is {text}", "give a whole number")
    if (low is not None and number < low) or (high is not None and number > high):
        if low is not None and high is not None:
            cause, remedy = f"outside [{low:g}, {high:g}]", f"give a value from {low:g} to {high:g}"
        elif low is not None:
            cause, remedy = f"below {low:g}", f"give {low:g} or more"
        else:
            cause, remedy = f"above {high:g}", f"give {high:g} or less"
        raise refusal(Rule.OUT_OF_RANGE, at, f"{name} is {text}, which is {cause}", remedy)
    # Adding zero turns -0.0 into 0.0.
    return int(number) if feature.type == "integer" else number + 0.0
