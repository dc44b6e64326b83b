"""What the words of a member that cannot be parsed show it might have said."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from mbse_hra.sysml.v2.spelling import RESERVED, unquoted
from mbse_hra.sysml.v2.syntax import Node, Reference
from mbse_hra.sysml.v2.tokens import COMMENT, INVALID, NAME, STRING, Tokens

WORD = re.compile(r"\w+")

# A name after one of these is only declared, and after one of the next only referred to.
_DECLARING = frozenset(
    {"def", "package", "part", "item", "action", "attribute", "state", "requirement", "enum", "ref", "calc"}
)
_REFERRING = frozenset(
    {
        *("then", "first", "to", "by", "from", "about", "if", "else", "import", "satisfy", "allocate", "for"),
        *("redefines", "subsets", "specializes", "references", "and", "or", "not", "meta", "as", "assign"),
    }
)
_BEFORE_DECLARATION = (RESERVED - _REFERRING) | {NAME, INVALID, COMMENT, "<", ">", "{", "}", ";"}
_MARKS = ("@", "#", "metadata")
# An index, and a unit as early drafts of the language wrote it.
_NO_METADATA = (("#", "("), ("@", "["))
_SWALLOWED = re.compile(r"[;{}\r\n]")


class Clues(NamedTuple):
    mentioned: set[str]
    """The names that it may refer to."""
    declared: set[str]
    """The names that it may declare, at any depth."""
    members: set[str]
    """Those of them that its owner would have."""
    metadata: list[Reference | None]
    """The type of each piece of metadata in it; None where that cannot be told."""
    annotates_owner: bool
    has_about: bool
    imports: bool
    """Whether it may bring other names into its owner."""
    imports_deeply: bool
    has_states: bool


def clues(member: Node) -> Clues:
    kinds, words = member.tokens.kinds, member.tokens.words
    mentioned: set[str] = set()
    declared: set[str] = set()
    members: set[str] = set()
    metadata: list[Reference | None] = []
    outermost: set[str] = set()
    depth, about = 0, False
    for at in range(member.first, member.stop):
        kind, word = kinds[at], words[at]
        before = kinds[at - 1] if at > member.first else ";"
        depth += (kind == "{") - (kind == "}")
        about |= kind == "about"
        if depth <= 0:
            outermost.add("import" if kind in ("*", "**") and before == "::" else kind)
        if kind in _MARKS and (kind, kinds[at + 1]) not in _NO_METADATA:
            metadata.append(
                next(chains(member.tokens, at + 1, member.stop)) if _is_name(member, at + 1) else None
            )
        if kind == INVALID or (kind in (NAME, STRING) and _SWALLOWED.search(word)):
            # A quote or a comment that is not closed has swallowed text of the model.
            inside = {*WORD.findall(word), *word.split("'")}
            for found in (mentioned, declared, members):
                found.update(inside)
            about |= "about" in inside
            if re.search(r"[@#]|\bmetadata\b", word):
                metadata.append(None)
                outermost.add("@")
            outermost.update(inside & {"import", "alias"})
        elif kind == NAME or (kind in RESERVED and before != ";"):
            # A reserved word may have been meant as a name.
            name = _plain(word)
            if before not in _DECLARING:
                mentioned.add(name)
            if before in _BEFORE_DECLARATION and kinds[at + 1] != "::":
                declared.add(name)
                members.update([name] if depth <= 0 else ())
    on_owner = not outermost.isdisjoint(("@", "metadata")) and "about" not in outermost
    imports = not outermost.isdisjoint(("import", "alias", "expose"))
    every = mentioned.union(kinds[member.first : member.stop])
    deeply, states = "**" in every, not every.isdisjoint(("state", "exhibit", "transition"))
    return Clues(mentioned, declared, members, metadata, on_owner, about, imports, deeply, states)


def chains(tokens: Tokens, first: int, stop: int) -> Iterator[Reference]:
    """Each qualified name or feature chain among the tokens."""
    kinds, at = tokens.kinds, first
    while at < stop:
        start, at = at, at + 1
        if kinds[start] == NAME:
            while at + 1 < stop and kinds[at] in ("::", ".") and kinds[at + 1] == NAME:
                at += 2
            yield Reference(tuple(map(_plain, tokens.words[start:at:2])), start)


def _is_name(member: Node, at: int) -> bool:
    return at < member.stop and member.tokens.kinds[at] == NAME


def _plain(word: str) -> str:
    return unquoted(word) if word[0] == "'" else word
