"""A tag's value as a cell, and back."""

from __future__ import annotations

import hashlib
import re
from typing import Any

from mbse_hra.exchange.worksheet.grid import RETYPE, Unreadable
from mbse_hra.exchange.worksheet.names import Names
from mbse_hra.exchange.worksheet.numbers import plain_number
from mbse_hra.exchange.worksheet.reading import Row
from mbse_hra.foundation.csv_text import tidy
from mbse_hra.foundation.diagnostics import refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Element
from mbse_hra.model.reflection import Feature
from mbse_hra.model.tag_values import Scalar, parse_scalar, show

LONGEST_CELL = 32_767
"""Excel's limit, in characters."""

# What a spreadsheet saves after it has taken 8:0.75 for a time: 08:00.8, rounded, or 8:00:01 AM.
_TIME = re.compile(r"\d+:\d\d([.,:]\d+)*( ?[AP]M)?", re.IGNORECASE)


def to_cell(feature: Feature, value: Any, names: Names) -> Scalar:
    if feature.many:
        return "; ".join(show(_item_cell(feature, item, names)) for item in value)
    return _item_cell(feature, value, names)


def _item_cell(feature: Feature, item: Scalar | Element, names: Names) -> Scalar:
    if isinstance(item, Element):
        return names.reference(feature, item)
    # Excel would save true and false in the user's language.
    if isinstance(item, bool):
        return "yes" if item else "no"
    return item


def comparable(feature: Feature, cell: object) -> str:
    """A cell's text, less whatever the way through a spreadsheet may change in it."""
    text = tidy(tidy(show(cell))[:LONGEST_CELL])
    return text.rstrip("; ") if feature.name == "epcs" else text


def digest(*texts: object) -> str:
    """A spreadsheet saves 3.0 as 3, and cuts a long text short."""
    parts = (int(part) if isinstance(part, float) and part.is_integer() else part for part in texts)
    text = "\0".join(tidy(str(part))[: LONGEST_CELL - 1000] for part in parts)
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()[:8]


def shows(row: Row, feature: Feature, value: Any, names: Names) -> bool:
    """Whether the row's cell is still the one that ``value`` is written as."""
    written = "" if value in (None, ()) else comparable(feature, to_cell(feature, value, names))
    return comparable(feature, row.cells.get(feature.name, "")) == written


def from_cell(row: Row, feature: Feature, task: Element, names: Names) -> Any:
    """The typed value, or None if the cell is blank. Raises ``InputError`` if it does not fit the tag."""
    name, at = feature.name, row.at(feature.name)
    cell = row.cells.get(name)
    if cell is None:
        return None
    if isinstance(cell, Unreadable):
        raise refusal(Rule.INVALID_VALUE, at, f"{name} is {cell.what}", cell.remedy)
    text = show(cell) if isinstance(cell, bool) else row.text(name)
    if name == "epcs":
        if _TIME.fullmatch(text):
            cause = f"epcs is '{text}', a time that the spreadsheet made of what was typed"
            raise refusal(
                Rule.INVALID_VALUE, at, cause, f"{RETYPE}, or end it with a semicolon, as in 3:0.9;"
            )
        text = text.rstrip("; ")
    values: list[object] = []
    for item in filter(None, map(str.strip, re.split(r"[;\n]", text) if feature.many else [text])):
        if feature.type == "reference":
            values.append(names.referred(feature, item, task, at))
            continue
        if feature.type in ("real", "integer") and isinstance(cell, str):
            item = plain_number(feature, item, row.decimal_marks, at)
        if (value := parse_scalar(feature, item, at)) is not None:
            values.append(value)
    if not values:
        return None
    return tuple(values) if feature.many else values[0]
