"""JSON indented by two, as ``json.dumps`` gives it, but by the encoder in C, which cannot indent."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import cache
from itertools import chain
from typing import Any

_SCALARS = frozenset({str, int, float, bool, type(None)})


def indented(value: Any, margin: str = "\n") -> str:
    """An object stands for its ``to_json()``. Raises ``ValueError`` for a number that is not finite."""
    if hasattr(value, "to_json"):
        value = value.to_json()
    inner = margin + "  "
    encode = _encoder(inner)
    if not (isinstance(value, dict | list | tuple) and value):
        return encode(value)
    # No string holds a line break once it is encoded, so each one is a separator.
    if _SCALARS.issuperset(map(type, value.values() if isinstance(value, dict) else value)):
        text = encode(value)
        return f"{text[0]}{inner}{text[1:-1]}{margin}{text[-1]}"
    if isinstance(value, dict):
        nested = {key: () for key, item in value.items() if type(item) not in _SCALARS and item != []}
        # Each nested value leaves a gap at the end of its line.
        lines = encode(value | nested)[1:-1].split(f",{inner}")
        pieces: list[str] = []
        for line, (key, item) in zip(lines, value.items(), strict=True):
            pieces += (",", inner, line[:-2], indented(item, inner)) if key in nested else (",", inner, line)
        return "".join(["{", *pieces[1:], margin, "}"])
    is_table = set(map(type, value)) == {dict} and all(value)
    if is_table and _SCALARS.issuperset(map(type, chain.from_iterable(map(dict.values, value)))):
        deep = inner + "  "
        rows = _encoder(deep)(value)[2:-2].replace(f"}},{deep}{{", f"{inner}}},{inner}{{{deep}")
        return f"[{inner}{{{deep}{rows}{inner}}}{margin}]"
    return f"[{inner}{f',{inner}'.join([indented(item, inner) for item in value])}{margin}]"


@cache
def _encoder(margin: str) -> Callable[[object], str]:
    separators = f",{margin}", ": "
    return json.JSONEncoder(
        ensure_ascii=False, check_circular=False, allow_nan=False, separators=separators
    ).encode
