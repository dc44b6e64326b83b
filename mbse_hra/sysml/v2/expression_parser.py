"""Checks the grammar of expressions. They are kept as text, so precedence plays no part."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

from mbse_hra.foundation.caps import EXPRESSION_DEPTH, NESTING
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.sysml.v2.cursor import NAME_STARTS, Cursor
from mbse_hra.sysml.v2.syntax import Span
from mbse_hra.sysml.v2.tokens import NAME, NUMBER, STRING, Tokens

LITERALS = frozenset({NUMBER, STRING, "true", "false", "null", "*"})
UNARY = frozenset({"+", "-", "~", "not"})
_BINARY = frozenset(
    {"??", "or", "and", "implies", "xor", "..", "==", "!=", "===", "!==", "<=", ">=", "**", *"|&<>+-*/%^"}
)
_TYPE_TESTS = frozenset({"istype", "hastype", "@", "@@", "as", "meta"})
_SUFFIXES = frozenset({".", ".?", "->", "[", "#"})


class ExpressionParser(Cursor, ABC):
    def __init__(self, tokens: Tokens, diagnostics: Diagnostics) -> None:
        super().__init__(tokens, diagnostics)
        self._room = EXPRESSION_DEPTH.value
        self.levels_left = NESTING.value

    @contextmanager
    def deeper(self, what: str) -> Iterator[None]:
        if not self.levels_left:
            raise NESTING.exceeded(self.tokens.location(self.at), what)
        self.levels_left -= 1
        try:
            yield
        finally:
            self.levels_left += 1

    @abstractmethod
    def expression_body(self) -> None:
        """``{ in x; x > 0 }``, which holds declarations."""

    def expression(self) -> Span:
        first, kinds = self.at, self.kinds
        if not self._room:
            raise EXPRESSION_DEPTH.exceeded(self.tokens.location(first), "this expression")
        self._room -= 1
        try:
            while True:
                while self.take("if"):
                    self.expression()
                    self.conditional_branches()
                self._operand()
                while kinds[self.at] in _TYPE_TESTS:
                    self.at += 1
                    self.qualified_name()
                if kinds[self.at] not in _BINARY:
                    return first, self.at
                self.at += 1
        finally:
            self._room += 1

    def conditional_branches(self) -> None:
        """From the ``?`` of a conditional to just after its ``else``."""
        self.expect("?")
        self.expression()
        self.expect("else")

    def _operand(self) -> None:
        kinds = self.kinds
        while kinds[self.at] in UNARY:
            self.at += 1
        kind = kinds[self.at]
        if kind in LITERALS:
            self.at += 1
        elif kind in NAME_STARTS:
            self.chain()
            if kinds[self.at] == "(":
                self._arguments()
        elif kind == "(":
            self.at += 1
            if not self.take(")"):
                self._sequence(")")
        elif kind == "new":
            self.at += 1
            self.chain()
            self._arguments()
        elif kind == "{":
            self.expression_body()
        elif kind == "all" or kind in _TYPE_TESTS:
            self.at += 1
            self.qualified_name()
        elif kind == "[":
            raise self.mismatch("a list is not written in square brackets", "use parentheses: (a, b)")
        else:
            raise self.unexpected("a value")
        while kinds[self.at] in _SUFFIXES and self._suffix():
            pass

    def _suffix(self) -> bool:
        kinds = self.kinds
        kind, following = kinds[self.at], kinds[self.at + 1]
        if kind == "#" and following != "(":
            return False
        if kind == "." and kinds[self.at - 1] == NUMBER and following != "{":
            raise self.mismatch("a number cannot end in a point", "add a zero, as in 1.0")
        self.at += 1
        if kind == "[":
            self._sequence("]")
        elif kind == "#":
            self.at += 1
            self._sequence(")")
        elif kind == "->":
            self.chain()
            if kinds[self.at] == "{":
                self.expression_body()
            elif kinds[self.at] == "(":
                self._arguments()
            else:
                self.qualified_name()
        elif kind == ".?" or following == "{":
            self.expression_body()
        elif not self.take("metadata"):
            self.chain()
        return True

    def _sequence(self, closer: str) -> None:
        self.expression()
        while self.take(",") and self.kinds[self.at] != closer:
            self.expression()
        self.expect(closer)

    def _arguments(self) -> None:
        self.expect("(")
        if self.take(")"):
            return
        after = self.at + 1
        while self.kinds[after] == "::":
            after += 2
        named = self.kinds[self.at] == NAME and self.kinds[after] == "="
        while True:
            if named:
                self.qualified_name()
                self.expect("=")
            self.expression()
            if not self.take(","):
                break
        self.expect(")")
