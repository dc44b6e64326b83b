"""Tells whether an edit of SysML v2 text changes nothing but the constants that tags have."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from mbse_hra.foundation.diagnostics import Location
from mbse_hra.foundation.files import Text, marked_encoding
from mbse_hra.sysml.graph import Symbol, Value
from mbse_hra.sysml.v2.tokens import COMMENT, END, INVALID, NAME, Tokens
from mbse_hra.sysml.v2.values import literal

_VALUE_ENDS = (";", "{", "}", COMMENT, INVALID, END)


class Retagged(NamedTuple):
    """A tag that has moved along its line, or has another value, or both."""

    name: str
    place: Location
    new_place: Location
    values: tuple[Value, Value] | None
    """The old and the new. A ``Symbol`` is right only if nothing but the library declares its qualifier."""


class _Written(NamedTuple):
    name: str
    offset: int
    text: str
    constant: Value | None


def retagged(
    file: str, old: bytes, new: bytes, columns: Callable[[int], Iterable[int]]
) -> list[Retagged] | None:
    """None if anything else may have changed or moved.

    ``old`` is in UTF-8, and ``columns`` gives the places on one of its lines where tags are known to start.
    Only from there can a line be read by itself, since it may start in a comment or a string.
    """
    encoding, mark = marked_encoding(old)
    if encoding not in (None, "utf-8") or marked_encoding(new) != (encoding, mark):
        return None
    before, after = (data[len(mark) :].splitlines(keepends=True) for data in (old, new))
    if len(before) != len(after):
        return None
    found = []
    for line, (was, now) in enumerate(zip(before, after, strict=True), 1):
        if was != now:
            try:
                tags = _on_line(Location(file, line), was.decode(), now.decode(), columns(line))
            except UnicodeDecodeError:
                return None
            if tags is None:
                return None
            found += tags
    return found


def _on_line(line: Location, old: str, new: str, columns: Iterable[int]) -> list[Retagged] | None:
    same = next((at for at, pair in enumerate(zip(old, new, strict=False)) if pair[0] != pair[1]), len(old))
    column = max((column for column in columns if column <= same), default=0)
    if not column or "\0" in new:
        return None
    (before, rest, is_placed), (after, new_rest, _) = (_tags(text[column - 1 :]) for text in (old, new))
    if rest != new_rest or len(before) != len(after) or not before or (is_placed and len(old) != len(new)):
        return None
    found = []
    for was, now in zip(before, after, strict=True):
        values = None
        if was.name != now.name:
            return None
        if was.text != now.text:
            if was.constant is None or now.constant is None:
                return None
            values = was.constant, now.constant
        if values or was.offset != now.offset:
            place, new_place = (line._replace(column=column + tag.offset) for tag in (was, now))
            found.append(Retagged(was.name, place, new_place, values))
    return found


def _tags(text: str) -> tuple[list[_Written], str, bool]:
    """The tags that it starts with, the text after them, and whether that holds anything with a place."""
    tokens = Tokens(Path(), Text(text, "utf-8", b""))
    kinds, words, starts = tokens.kinds, tokens.words, tokens.starts
    at, found = 0, []
    while kinds[at] == NAME and kinds[at + 1] == "=":
        stop = next(index for index in range(at + 2, len(kinds)) if kinds[index] in _VALUE_ENDS)
        if kinds[stop] != ";":
            break
        constant = None
        # A note before the semicolon can change what a string means.
        if tokens.end_of(stop - 1) == starts[stop]:
            constant = _constant(words[at + 2 : stop], kinds[at + 2 : stop])
        found.append(_Written(words[at], starts[at], text[starts[at + 2] : starts[stop]], constant))
        at = stop + 1
    return found, text[starts[at] :], not {"}", END}.issuperset(kinds[at:])


def _constant(words: list[str], kinds: list[str]) -> Value | None:
    if kinds == [NAME, "::", NAME] and words[0].isidentifier() and words[2].isidentifier():
        return Symbol(words[2], words[0])
    return literal(words[0], kinds[0]) if len(kinds) == 1 else None
