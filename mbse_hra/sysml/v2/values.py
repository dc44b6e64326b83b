"""Reads the value of a tag: constants, names, and lists of them."""

from __future__ import annotations

from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.graph import Element, Kind, Opaque, Symbol, Value
from mbse_hra.sysml.profile import TagDefinition
from mbse_hra.sysml.v2.cursor import NAME_STARTS, Cursor
from mbse_hra.sysml.v2.elements import Elements
from mbse_hra.sysml.v2.spelling import CHARACTER_CODES, unquoted, without_character_codes
from mbse_hra.sysml.v2.syntax import Node, Reference
from mbse_hra.sysml.v2.tokens import NAME, NUMBER, STRING, Tokens

_LIST_MARKS = ("(", ")", ",", "null")
_EXACT_DIGITS = 18


class ValueReader:
    def __init__(self, elements: Elements, library: Node, diagnostics: Diagnostics) -> None:
        self._elements = elements
        self._names = elements.names
        self._library = library
        self._diagnostics = diagnostics
        self.paths: dict[Node, list[list[Element]]] = {}
        """For each tag that was read, the path to each element among its values."""
        self._constants: dict[tuple[str, ...], tuple[Value, ...]] = {}
        """By their words."""

    def read(self, feature: Node, tag: TagDefinition | None) -> tuple[Value, ...]:
        """Anything that would have to be evaluated is one ``Opaque``."""
        if feature.value is None:
            structured = any(member.keyword == "tag" for member in feature.members)
            return (Opaque(feature.written((feature.body, feature.stop))),) if structured else ()
        first, stop = feature.value
        return self.constant(feature.tokens, first, stop, tag) or self._values(feature, first, stop, tag)

    def constant(self, tokens: Tokens, first: int, stop: int, tag: TagDefinition | None) -> tuple[Value, ...]:
        """A number, a string or a literal of the library, which mean the same everywhere; else nothing."""
        words = tuple(tokens.words[first:stop])
        # With a note before the semicolon, a string may have character codes.
        is_bare = tokens.starts[stop] - tokens.starts[stop - 1] == len(words[-1])
        if not is_bare or (tag is not None and tag.type == "reference"):
            return ()
        if (values := self._constants.get(words)) is None:
            values = self._constants[words] = self._constant(words, tokens.kinds[first:stop])
        return values

    def _constant(self, words: tuple[str, ...], kinds: list[str]) -> tuple[Value, ...]:
        if len(kinds) == 1 and (value := literal(words[0], kinds[0])) is not None:
            return (value,)
        names = words[::2]
        is_name = kinds == [*(NAME, "::") * (len(names) - 1), NAME] and all(map(str.isidentifier, names))
        if is_name and self._names.is_only_in(names[0], self._library):
            return (Symbol(names[-1], "".join(names[-2:-1])),)
        return ()

    def _values(self, feature: Node, first: int, stop: int, tag: TagDefinition | None) -> tuple[Value, ...]:
        cursor = Cursor(feature.tokens, self._diagnostics)
        cursor.at = first
        self.paths.pop(feature, None)
        values = []
        while cursor.at < stop:
            if cursor.kinds[cursor.at] in _LIST_MARKS:
                cursor.at += 1
                separated = cursor.kinds[cursor.at - 1] in ("(", ",")
            elif (value := self._item(cursor, feature, tag)) is not None:
                values.append(value)
                separated = False
            else:
                return (Opaque(feature.written(feature.value)),)
            if not separated and cursor.at < stop and cursor.kinds[cursor.at] not in (")", ","):
                return (Opaque(feature.written(feature.value)),)
        if feature.tokens.text.startswith(CHARACTER_CODES, feature.tokens.end_of(stop - 1)):
            return tuple(without_character_codes(v) if isinstance(v, str) else v for v in values)
        return tuple(values)

    def check_unique(self, found: Node, reference: Reference, user: Node) -> None:
        if again := self._names.repeated.get(found):
            cause = f"'{reference}' is declared both at {found.location} and at {again.location}"
            at = user.tokens.location(reference.token)
            self._diagnostics.error(Rule.AMBIGUOUS, at, cause, "rename one of them")

    def _item(self, cursor: Cursor, feature: Node, tag: TagDefinition | None) -> Value | None:
        negative = cursor.take("-")
        signed = negative or cursor.take("+")
        kind, word = cursor.kinds[cursor.at], cursor.tokens.words[cursor.at]
        if cursor.take(NUMBER):
            return -_number(word) if negative else _number(word)
        if signed:
            return None
        if cursor.take(STRING):
            return unquoted(word)
        if cursor.take("true") or cursor.take("false"):
            return kind == "true"
        if kind not in NAME_STARTS:
            return None
        reference = cursor.chain()
        if cursor.take("meta") or cursor.take("as"):
            cursor.qualified_name()
        elif cursor.kinds[cursor.at : cursor.at + 2] == [".", "metadata"]:
            cursor.at += 2
        else:
            return self._checked(self._named(reference, feature, tag), feature, tag)
        return self._named(reference, feature, tag)

    def _checked(self, value: Value, feature: Node, tag: TagDefinition | None) -> Value:
        """A value in metadata must be model-level evaluable, and a nested feature is not."""
        if not isinstance(value, Element) or tag is None or tag.type == "reference":
            return value
        if value.kind is Kind.ATTRIBUTE and value.owner and value.owner.kind is not Kind.PACKAGE:
            cause = f"'{value.name}' is not directly in a package, so other SysML v2 tools reject it here"
            remedy = f'move it into a package, or write parameters = "{tag.name} = {value.name}"'
            self._diagnostics.warning(Rule.NESTED_PARAMETER, feature.location, cause, remedy)
        return value

    def _named(self, reference: Reference, feature: Node, tag: TagDefinition | None) -> Value:
        scope = feature.owner and feature.owner.owner
        found = self._names.resolve(reference, scope)
        if found is not None and found.owner is self._library:
            # A keyword such as `context` may hide the user's element of that name.
            found = self._names.resolve(reference, scope, found) or found
        *outer, name = reference.names
        wants_element = tag is not None and tag.type == "reference"
        if found is None or found.tokens is self._library.tokens:
            if wants_element:
                return Symbol(str(reference))
            owner = found.owner if found is not None and outer else None
            return Symbol(name, owner.name if owner else outer[-1] if outer else "")
        element = self._elements.demand(found)
        if tag is not None and tag.type == "enum" and element.kind is not Kind.ATTRIBUTE:
            # A bare level such as `high` may also be the name of something in the model.
            return Symbol(name, outer[-1] if outer else "")
        self.check_unique(found, reference, feature)
        path = self._elements.path(reference, scope)
        self.paths.setdefault(feature, []).append(path if path and path[-1] is element else [element])
        return element


def literal(word: str, kind: str) -> Value | None:
    """The number, string or truth value that a token is, if any."""
    if kind in ("true", "false"):
        return kind == "true"
    return _number(word) if kind == NUMBER else unquoted(word) if kind == STRING else None


def _number(word: str) -> int | float:
    return int(word) if word.isdigit() and len(word) <= _EXACT_DIGITS else float(word)
