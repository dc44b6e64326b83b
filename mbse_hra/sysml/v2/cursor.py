"""The parser's position in the tokens, its smallest steps, and its messages."""

from __future__ import annotations

from collections.abc import Callable

from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.foundation.tuples import built
from mbse_hra.sysml.v2.spelling import RESERVED, unquoted
from mbse_hra.sysml.v2.syntax import Reference
from mbse_hra.sysml.v2.tokens import COMMENT, END, INVALID, NAME, Tokens

NAME_STARTS = (NAME, "$")

_FOREIGN_OPERATORS = {"&&": "and", "||": "or", "!": "not"}
_UNCLOSED = {"'": ("quoted name", "'"), '"': ("string", '"'), "/": ("comment", "*/")}
_WHOLE = "add what is missing, or check that the file was copied whole"


class Mismatch(Exception):
    """The text breaks the grammar at an offset. Its arguments are the offset, the cause and the remedy."""


class Cursor:
    def __init__(self, tokens: Tokens, diagnostics: Diagnostics) -> None:
        self.tokens = tokens
        self.kinds = tokens.kinds
        self.diagnostics = diagnostics
        self.at = 0
        self.errors = 0
        self.faulty = False
        """Whether the current member has an error outside its body."""

    def take(self, kind: str) -> bool:
        if self.kinds[self.at] == kind:
            self.at += 1
            return True
        return False

    def expect(self, kind: str, described: str = "") -> None:
        if self.kinds[self.at] != kind:
            raise self.unexpected(described or f"'{kind}'")
        self.at += 1

    def name(self) -> str:
        at = self.at
        if self.kinds[at] != NAME:
            raise self.unexpected("a name")
        self.at = at + 1
        word = self.tokens.words[at]
        return unquoted(word) if word[0] == "'" else word

    def qualified_name(self) -> Reference:
        return self._path(("::",))

    def chain(self) -> Reference:
        """A qualified name, or several joined by dots."""
        return self._path(("::", "."))

    def several(self, read: Callable[[], Reference]) -> tuple[Reference, ...]:
        found = [read()]
        while self.take(","):
            found.append(read())
        return tuple(found)

    def _path(self, separators: tuple[str, ...]) -> Reference:
        first, kinds = self.at, self.kinds
        if kinds[first + 1] not in separators:
            return built(Reference, ((self.name(),), first))
        names = ["$" if kinds[first] == "$" and kinds[first + 1] == "::" and self.take("$") else self.name()]
        while kinds[self.at] in separators:
            following = kinds[self.at + 1]
            if following != NAME and (following not in RESERVED or following == "metadata"):
                break
            self.at += 1
            names.append(self.name())
        return built(Reference, (tuple(names), first))

    def past_brackets(self, at: int) -> int:
        """The index after the multiplicity that starts at ``at``, or ``at`` if none does."""
        if self.kinds[at] != "[":
            return at
        while self.kinds[at] not in ("]", ";", "}", END):
            at += 1
        return at + 1

    def starts_line(self) -> bool:
        gap = self.tokens.text[self.tokens.end_of(self.at - 1) : self.tokens.starts[self.at]]
        return "\n" in gap or "\r" in gap

    def report(self, mismatch: Mismatch) -> None:
        offset, cause, remedy = mismatch.args
        self.errors += 1
        self.faulty = True
        self.diagnostics.error(Rule.SYNTAX, self.tokens.location_at(offset), cause, remedy)

    def mismatch(self, cause: str, remedy: str) -> Mismatch:
        return Mismatch(self.tokens.starts[self.at], cause, remedy)

    def reserved_word(self, at: int) -> Mismatch:
        word = self.tokens.words[at]
        remedy = f"to use it as a name, write it in single quotes: '{word}'"
        return Mismatch(self.tokens.starts[at], f"{word} is a reserved word", remedy)

    def unexpected(self, expected: str) -> Mismatch:
        kind, word = self.kinds[self.at], self.tokens.words[self.at]
        if kind == END:
            offset = self.tokens.end_of(self.at - 1)
            return Mismatch(offset, f"the file ends where {expected} should follow", _WHOLE)
        if kind == INVALID:
            return self.mismatch(*_why_invalid(word))
        if kind == COMMENT:
            cause = "a /* */ comment is a model element, and cannot stand inside a declaration"
            return self.mismatch(cause, "write a note instead: // ... or //* ... */")
        if kind in RESERVED and expected == "a name":
            return self.reserved_word(self.at)
        shown = word if len(word) < 40 else f"{word[:37]}..."
        found = shown if word[0] in "'\"" else f"'{shown}'"
        return self.mismatch(f"expected {expected}, but found {found}", "check the text at and before it")


def _why_invalid(word: str) -> tuple[str, str]:
    if word in _FOREIGN_OPERATORS:
        return f"'{word}' is no operator of SysML v2", f"write '{_FOREIGN_OPERATORS[word]}'"
    if word[0] in _UNCLOSED:
        what, closer = _UNCLOSED[word[0]]
        return f"this {what} is never closed", f"end it with {closer}"
    if word.isalnum():
        return f"'{word}' cannot be part of a plain name", "write the whole name in single quotes"
    remedy = "use straight quotes" if word in "‘’“”" else "remove it, or put a plain space in its place"
    return f"the character {word!r} (U+{ord(word):04X}) is not allowed here", remedy
