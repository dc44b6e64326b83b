"""How names, strings, numbers, comments and tag values are written in SysML v2, and read back."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Callable, Iterable, Sequence

from mbse_hra.sysml.graph import Element, Opaque, Symbol, Value

_RESERVED_WORDS = """
    about abstract accept action actor after alias all allocate allocation analysis and as assert assign
    assume at attribute bind binding by calc case comment concern connect connection constant constraint
    crosses decide def default defined dependency derived do doc else end entry enum event exhibit exit
    expose false filter first flow for fork frame from hastype if implies import in include individual
    inout interface istype item join language library locale loop merge message meta metadata new nonunique
    not null objective occurrence of or ordered out package parallel part perform port private protected
    public redefines ref references render rendering rep require requirement return satisfy send snapshot
    specializes stakeholder standard state subject subsets succession terminate then timeslice to
    transition true until use variant variation verification verify via view viewpoint when while xor
"""
RESERVED = frozenset(_RESERVED_WORDS.split())

CHARACTER_CODES = " //* with character codes */"
"""The note after a tag's value that says that its strings use ``with_character_codes``."""

_CONTROL = re.compile("[\x00-\x07\x0b\x0e-\x1f\x7f]")
_LINE_END = re.compile(r"\r\n|\r|\n")
_MARGIN = re.compile(r"(?:\r\n|\r|\n)[ \t]*(?:\* ?)?")
_ESCAPES = {"\\": "\\\\", "\b": "\\b", "\t": "\\t", "\n": "\\n", "\f": "\\f", "\r": "\\r"}
_IN_NAME = str.maketrans({**_ESCAPES, "'": "\\'"})
_IN_STRING = str.maketrans({**_ESCAPES, '"': '\\"'})
_UNESCAPED = {"b": "\b", "t": "\t", "n": "\n", "f": "\f", "r": "\r", "v": "\v", **{c: c for c in "\\'\""}}


def name(text: str) -> str:
    """The name, in quotes if it needs them."""
    if text.isascii() and text.isidentifier() and text not in RESERVED:
        return text
    return f"'{text.translate(_IN_NAME)}'"


def qualified(names: Iterable[str]) -> str:
    return "::".join(map(name, names))


def string(text: str) -> str:
    """A string literal on one line."""
    return f'"{text.translate(_IN_STRING)}"'


def unquoted(token: str) -> str:
    """What a quoted name or a string literal stands for. An unknown escape stays as it is written."""
    text = token[1:-1]
    if "\\" not in text:
        return text
    return re.sub(r"\\(.)", lambda found: _UNESCAPED.get(found[1], found[0]), text)


def number(value: int | float) -> str:
    """A literal that reads back to exactly this number. Raises ``ValueError`` if it is not finite."""
    if isinstance(value, int):
        return str(value)
    if not math.isfinite(value):
        raise ValueError(f"SysML v2 has no literal for {value}")
    return repr(float(value))


def doc(text: str, indent: str = "") -> str:
    """A ``doc`` comment whose later lines start with ``indent``. A ``*/`` in it is written ``*\\/``."""
    lines = _LINE_END.split(escape_comment(text.strip()))
    if len(lines) == 1:
        return f"doc /* {lines[0]} */"
    starred = "".join(f"\n{indent} * {line}" if line else f"\n{indent} *" for line in lines)
    return f"doc\n{indent}/*{starred}\n{indent} */"


def comment_text(token: str) -> str:
    """The body of a ``/* */`` comment, without the margin of spaces and stars."""
    text = _MARGIN.sub("\n", token[2:-2]).strip()
    return unescape_comment(text)


def escape_comment(text: str) -> str:
    return re.sub(r"\*(\\*)/", r"*\1\\/", text) if "*" in text else text


def unescape_comment(text: str) -> str:
    return re.sub(r"\*(\\*)\\/", r"*\1/", text) if "\\" in text else text


def is_writable(text: str, encoding: str) -> bool:
    """Whether a string literal in that encoding can hold the text. The language has no ``\\u`` escape."""
    if text.isascii() and text.isprintable():
        return True
    return not _CONTROL.search(text) and text.encode(encoding, "replace").decode(encoding) == text


def with_character_codes(text: str, encoding: str) -> str:
    """The text with ``&#937;`` for each character that is not writable. ``CHARACTER_CODES`` must follow."""
    coded = _CONTROL.sub(lambda found: f"&#{ord(found[0])};", text.replace("&#", "&#38;#"))
    return coded.encode(encoding, "xmlcharrefreplace").decode(encoding)


def without_character_codes(text: str) -> str:
    return re.sub(r"&#([0-9]{1,7});", lambda code: chr(min(int(code[1]), sys.maxunicode)), text)


def tag_value(values: Sequence[Value], refer: Callable[[Element], str], library: str = "") -> str:
    """The right-hand side of a tag: one value, or a list in parentheses.

    ``refer`` spells a reference to an element. ``library`` goes before an enumeration that is not
    imported, and ends in ``::``.
    """
    items = [_item(value, refer, library) for value in values]
    return items[0] if len(items) == 1 else f"({', '.join(items)})"


def _item(value: Value, refer: Callable[[Element], str], library: str) -> str:
    if isinstance(value, Element):
        return refer(value)
    if isinstance(value, Symbol):
        return (value.qualifier and library) + qualified(filter(None, (value.qualifier, value.name)))
    if isinstance(value, Opaque):
        return value.text
    if isinstance(value, bool):
        return "true" if value else "false"
    return string(value) if isinstance(value, str) else number(value)
