"""Splits SysML v2 text into tokens, each with its offset."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from pathlib import Path

from mbse_hra.foundation.diagnostics import Location
from mbse_hra.foundation.files import Text
from mbse_hra.foundation.tuples import built
from mbse_hra.sysml.v2.spelling import RESERVED

# The kind of a reserved word or a symbol is its own text.
NAME, NUMBER, STRING, COMMENT, INVALID, END = "NAME", "NUMBER", "STRING", "COMMENT", "INVALID", "END"

_LONG_SYMBOLS = ("::>", ":>>", "===", "!==", "::", ":>", ":=", "=>", "==", "!=", "<=", ">=")
_SYMBOLS = (*_LONG_SYMBOLS, "->", "..", ".?", "??", "**", "@@", *"~{}|^[]@?><=;:/.-,+*()&%$#")
_OWN_KINDS = {text: text for text in (*RESERVED, *_SYMBOLS)}

_SPACE = " \t\f\r\n"
_BLANK = rf"[{_SPACE}]*(?:(?://\*.*?\*/|//(?!\*)[^\r\n]*)[{_SPACE}]*)*+"
# What is opened and never closed runs to the end, so that the text is searched only once.
_TOKEN = "|".join(
    (
        r"[A-Za-z_][A-Za-z_0-9]*",
        r"[;{}(),]|=(?![=>])|::(?!>)",
        r"//?\*[^*]*(?:\*(?!/)[^*]*)*(?:\*/)?",
        r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?",
        r"'(?:[^'\\]+|\\.)*+'?",
        r'"(?:[^"\\]+|\\.)*+"?',
        *(re.escape(symbol) for symbol in _SYMBOLS if len(symbol) > 1),
        "&&|\\|\\||.",
    )
)
_LEADING = re.compile(_BLANK, re.DOTALL)
_WORD = re.compile(_TOKEN, re.DOTALL)
_TOKEN_AND_BLANK = re.compile(f"(?:{_TOKEN}){_BLANK}", re.DOTALL)
_LOOKAHEAD = 4


class Tokens:
    """A file's tokens. The lists end in several ``END`` tokens, so that looking ahead is always safe."""

    def __init__(self, path: Path, content: Text, entry: str = "") -> None:
        self.path = path
        self.entry = entry
        """Its name in an archive or a notebook."""
        self.file = str(path)
        self.content = content
        self.text = text = content.text
        leading = _LEADING.match(text)
        first = leading.end() if leading else 0
        pieces = _TOKEN_AND_BLANK.findall(text, first)
        # Most pieces come many times, and each is looked at once.
        words = {piece: _word(piece) for piece in set(pieces)}
        kinds = {word: _OWN_KINDS.get(word) or _kind(word) for word in words.values()} | {"": END}
        self.words = [*map(words.__getitem__, pieces), *[""] * _LOOKAHEAD]
        self.kinds = [*map(kinds.__getitem__, self.words)]
        self.starts = array("q", accumulate(map(len, pieces), initial=first))
        self.starts.extend([len(text)] * (_LOOKAHEAD - 1))

    def end_of(self, index: int) -> int:
        return self.starts[index] + len(self.words[index])

    def written(self, first: int, stop: int) -> str:
        """The tokens of a range on one line, with one space wherever the file has a gap or a note."""
        if stop == first + 1:
            return self.words[first]
        return "".join(
            f" {self.words[i]}" if i > first and self.starts[i] > self.end_of(i - 1) else self.words[i]
            for i in range(first, stop)
        )

    def location(self, index: int) -> Location:
        offset, starts = self.starts[index], self.line_starts
        line = bisect_right(starts, offset)
        return built(Location, (self.file, line, offset - starts[line - 1] + 1, self.entry))

    def locations(self, indices: Sequence[int]) -> list[Location]:
        """Those of tokens that follow each other closely, with one search for them all."""
        file, entry, starts, found = self.file, self.entry, self.line_starts, []
        line, last = bisect_right(starts, self.starts[indices[0]]), len(starts)
        for offset in map(self.starts.__getitem__, indices):
            while line < last and starts[line] <= offset:
                line += 1
            found.append(built(Location, (file, line, offset - starts[line - 1] + 1, entry)))
        return found

    def location_at(self, offset: int) -> Location:
        line = bisect_right(self.line_starts, offset)
        return Location(self.file, line, offset - self.line_starts[line - 1] + 1, self.entry)

    @cached_property
    def line_starts(self) -> list[int]:
        lines = self.text.replace("\r\n", " \n").replace("\r", "\n").split("\n")
        return [*accumulate([len(line) + 1 for line in lines[:-1]], initial=0)]


def _word(piece: str) -> str:
    """The token, without the blanks and notes after it."""
    word = piece.rstrip(_SPACE)
    return found[0] if ("/" in word or word[0] in "'\"") and (found := _WORD.match(piece)) else word


def _kind(word: str) -> str:
    first = word[0]
    if first in "'\"":
        inside = word[1:-1]
        closed = len(word) > 1 and word[-1] == first and (len(inside) - len(inside.rstrip("\\"))) % 2 == 0
        return INVALID if not closed else NAME if first == "'" else STRING
    if first == "/":
        return COMMENT if len(word) > 3 and word.startswith("/*") and word.endswith("*/") else INVALID
    if first in ".0123456789":
        return NUMBER
    return NAME if word.isascii() and word.isidentifier() else INVALID
