"""Changes to one file's text, each marked by a note so that it can be undone byte for byte.

A member that we add is followed by ``// mbse-hra``. A member that we replace or remove leaves its text in a
note. A body that holds nothing but our members turns back into ``;``, unless their notes say otherwise.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from mbse_hra.sysml.v2.spelling import escape_comment, unescape_comment
from mbse_hra.sysml.v2.stand_ins import STAND_IN
from mbse_hra.sysml.v2.syntax import Node
from mbse_hra.sysml.v2.tokens import Tokens

_OURS = "mbse-hra"
# What the note of an added member says of the body around it, unless that was a `;` or has other members.
_YOUR_BODY, _NEW_BODY, _NEW_ACTION = ", in your body", ", in a new body", ", in a new action"
_PLACE = f"({_YOUR_BODY}|{_NEW_BODY}|{_NEW_ACTION}|)"
_ADDED = re.compile(rf"[ \t]*(?://\* {_OURS}{_PLACE} \*/|// {_OURS}{_PLACE}(?=[ \t]*(?:[\r\n]|\Z)))")
_REPLACED = re.compile(rf"\s*//\* {_OURS} replaced: (.*?) \*/", re.DOTALL)
_REMOVED = re.compile(rf"//\* {_OURS} removed: (.*?) \*/", re.DOTALL)
_REST_OF_LINE = re.compile(r"(?://\*.*?\*/|//[^\r\n]*|[ \t\f])*+(?=[\r\n])", re.DOTALL)
_LINE_START = re.compile(r"(?:\r\n|\r|\n)[ \t]*\Z")
_INDENT = re.compile(r"[ \t]*")
_MARGIN = re.compile(r"\A(?:    )+")
_BLANK_LINE = re.compile(r"(?:\r\n?+|\n){1,2}\Z")
_DEFINITIONS = ("metadata def", "enum def")

_Splice = tuple[int, int, str]


class Member(NamedTuple):
    """Text to add: ``head;``, or ``head { lines }``. Four spaces before a line are one step further in."""

    head: str
    lines: Sequence[str] = ()

    def inline(self) -> str:
        return f"{self.head} {{ {' '.join(self.lines)} }}" if self.lines else f"{self.head};"

    def block(self, indent: str, step: str) -> str:
        if not self.lines:
            return f"{self.head};"
        parts = "\n".join(self.lines).split("\n")
        if step != "    ":
            parts = [_MARGIN.sub(lambda margin: step * (len(margin[0]) // 4), part) for part in parts]
        inner = "".join([f"\n{indent}{step}{part}" if part else "\n" for part in parts])
        return f"{self.head} {{{inner}\n{indent}}}"


def is_ours(node: Node) -> bool:
    """Whether we added this metadata usage, tag, stand-in, package, or part of the library."""
    could_be = node.keyword in ("metadata", "tag", "package", STAND_IN, *_DEFINITIONS)
    could_be = could_be or (node.owner is not None and node.owner.keyword in _DEFINITIONS)
    return could_be and bool(_ADDED.match(node.tokens.text, _end(node)))


def has_room(node: Node) -> bool:
    """Whether the node has a body, or could have one."""
    kinds = node.tokens.kinds
    if node.body and kinds[node.body] == ";":
        # The grammar allows a body on these short forms, but OpenSysML does not.
        if node.keyword == "succession":
            return bool(node.sources) or kinds[node.first] not in ("if", "else")
        if node.keyword == "transition":
            return kinds[node.first] != "then"
        if node.keyword == "terminate":
            return "action" in kinds[node.first : node.body]
    return bool(node.body) or node.role == "effect"


class Splicer:
    """Collects changes to a file. They may come in any order, but no node may be changed twice."""

    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        self._text = tokens.text
        self._splices: list[_Splice] = []
        self._added: dict[Node, list[Member]] = defaultdict(list)
        self._deleted: dict[Node, dict[Node, None]] = defaultdict(dict)

    def add(self, host: Node, member: Member) -> None:
        self._added[host].append(member)

    def append_package(self, package: Member) -> None:
        """At the end of the file, after a blank line."""
        end = len(self._text.rstrip("\r\n"))
        text = f"\n\n{package.block('', self._step)} // {_OURS}"
        self._splices.append((end, end, text.replace("\n", self._newline)))

    def replace_package(self, node: Node, package: Member) -> None:
        text = package.block(self._indent_at(_start(node)), self._step)
        self.replace(node, text.replace("\n", self._newline))

    def delete(self, node: Node, substitute: str = "") -> None:
        """Removes a member for good."""
        assert node.owner is not None
        if substitute:
            self._splices.append((_start(node), _end(node), substitute))
        else:
            self._deleted[node.owner][node] = None

    def replace(self, node: Node, text: str | None) -> None:
        """Replaces a member, or with None removes it. What a user wrote is kept in a note."""
        start, end = _start(node), _end(node)
        if is_ours(node) or (node.owner is not None and is_ours(node.owner)):
            if text is None:
                self.delete(node)
            else:
                self._splices.append((start, end, text))
            return
        original = self._text[start:end]
        if earlier := _REPLACED.match(self._text, end):
            original, end = unescape_comment(earlier[1]), earlier.end()
        if text is None:
            text = f"//* {_OURS} removed: {escape_comment(original)} */"
        elif text != original:
            text = f"{text} //* {_OURS} replaced: {escape_comment(original)} */"
        self._splices.append((start, end, text))

    def undo(self, root: Node) -> None:
        """Undoes every change that the file's notes record. What that brings back may hold more of them."""
        gone = []
        stack = [root]
        while stack:
            node = stack.pop()
            if is_ours(node):
                self.delete(node)
                gone.append((_start(node), _end(node)))
            elif node.keyword in ("tag", "package") and (note := _REPLACED.match(self._text, _end(node))):
                self._splices.append((_start(node), note.end(), unescape_comment(note[1])))
                gone.append((_start(node), note.end()))
            else:
                stack.extend(reversed(node.members))
        gone.sort()
        for note in self._removal_notes():
            before = bisect_right(gone, (note.start(), 0)) - 1
            if before < 0 or gone[before][1] <= note.start():
                self._splices.append((*note.span(), unescape_comment(note[1])))

    def result(self) -> bytes:
        """The file's new bytes. Raises ``UnicodeEncodeError`` if its encoding cannot hold the new text."""
        splices = list(self._splices)
        for host in {**self._added, **self._deleted}:
            splices += self._body_splices(host, self._added.get(host, []), self._deleted.get(host, {}))
        pieces: list[str] = []
        position = 0
        for start, end, text in sorted(splices, key=lambda splice: splice[:2]):
            pieces += (self._text[position:start], text)
            position = max(position, end)
        content = self._tokens.content
        return content.mark + "".join((*pieces, self._text[position:])).encode(content.encoding)

    def _removal_notes(self) -> Iterator[re.Match[str]]:
        """The outermost ones, and none that is only text in a string or a comment."""
        tokens, position = self._tokens, 0
        for opening in re.finditer(rf"//\* {_OURS} removed: ", self._text):
            token = bisect_right(tokens.starts, opening.start()) - 1
            if opening.start() >= max(position, tokens.end_of(token) if token >= 0 else 0):
                note = _REMOVED.match(self._text, opening.start())
                if note is None:
                    return
                position = note.end()
                yield note

    def _body_splices(self, host: Node, added: list[Member], deleted: dict[Node, None]) -> list[_Splice]:
        members = [member for member in host.members if member.first > host.body] if host.body else []
        if added and host.body and self._tokens.kinds[host.body] == "{":
            splices = [self._inserted(host, members, added)]
        elif added:
            wrap = host.assigned or (host.verb and host.role == "effect")
            splices = self._wrapped(host, added) if wrap else [self._opened(host, added)]
        elif splices := self._closed(host, members, deleted):
            return [*splices, *(self._cut(node) for node in deleted if node.first < host.body)]
        return [*splices, *map(self._cut, deleted)]

    def _opened(self, host: Node, added: list[Member]) -> _Splice:
        start = self._tokens.starts[host.body] if host.body else _end(host)
        end = start + bool(host.body)
        if _REST_OF_LINE.match(self._text, end):
            indent = self._indent_at(_start(host))
            blocks = self._blocks(host, added, indent + self._step, "")
            return start, end, f" {{{blocks}{self._newline}{indent}}}"
        return start, end, f" {{{self._inlines(host, added, '')} }}"

    def _wrapped(self, host: Node, added: list[Member]) -> list[_Splice]:
        """An action goes around it, since OpenSysML misreads a body on `assign` or a transition's `send`."""
        declared = "action" in self._tokens.kinds[host.first : host.verb]
        members = self._inlines(host, added, _NEW_BODY if declared else _NEW_ACTION)
        start, end = self._tokens.starts[host.verb], _end(host)
        opening = f"{{{members} " if declared else f"action {{{members} "
        return [(start, start, opening), (end, end, " }" if host.body else "; }")]

    def _closed(self, host: Node, members: list[Node], deleted: dict[Node, None]) -> list[_Splice]:
        """Takes away the body, if it was not there before the deleted members and holds nothing else."""
        place = _place(members)
        if not members or place == _YOUR_BODY or host.role == "block" or "parallel" in host.modifiers:
            return []
        tokens = self._tokens
        start, end = tokens.starts[host.body], _end(host)
        after = (start + 1, *map(self._marked_end, members))
        before = (*map(_start, members), end - 1)
        if any(self._text[first:stop].strip() for first, stop in zip(after, before, strict=True)):
            return []
        left = [member for member in members if member not in deleted]
        in_transition = host.role == "effect"
        if not left:
            return [(start - (self._text[start - 1] == " "), end, "" if in_transition else ";")]
        if not place or len(left) > 1 or left[0].first != left[0].verb:
            return []
        if place == _NEW_ACTION and tokens.kinds[host.body - 1] == "action":
            start = tokens.starts[host.body - 1]
        semicolon = in_transition and tokens.kinds[left[0].body] == ";"
        return [(start, _start(left[0]), ""), (_end(left[0]) - semicolon, end, "")]

    def _inserted(self, host: Node, members: list[Node], added: list[Member]) -> _Splice:
        """Metadata goes before the first step, so it never parts a step from its `then`. Tags go last."""
        position = self._tokens.end_of(host.body)
        last = host.keyword in ("metadata", *_DEFINITIONS) or added[0].head.startswith(_DEFINITIONS)
        for member in members:
            if not last and member.keyword not in ("doc", "metadata", STAND_IN):
                break
            position = self._marked_end(member)
        place = _place(members) if members else _YOUR_BODY
        if rest := _REST_OF_LINE.match(self._text, position):
            own_line = members and self._line_start(members[0].first) is not None
            indent = self._indent_at(_start(members[0] if own_line else host)) + (
                "" if own_line else self._step
            )
            return rest.end(), rest.end(), self._blocks(host, added, indent, place)
        return position, position, self._inlines(host, added, place)

    def _blocks(self, host: Node, added: list[Member], indent: str, place: str) -> str:
        note = "" if is_ours(host) else f" // {_OURS}{place}"
        text = "".join(f"\n{indent}{member.block(indent, self._step)}{note}" for member in added)
        return text.replace("\n", self._newline)

    def _inlines(self, host: Node, added: list[Member], place: str) -> str:
        note = "" if is_ours(host) else f" //* {_OURS}{place} */"
        return "".join(f" {member.inline()}{note}" for member in added).replace("\n", self._newline)

    def _cut(self, node: Node) -> _Splice:
        """The member with the line break or the space that came with it."""
        start, end = _start(node), self._marked_end(node)
        line_start = self._line_start(node.first)
        if node.keyword == "package" and (gap := _BLANK_LINE.search(self._text, max(start - 4, 0), start)):
            return gap.start(), end, ""
        blank = _INDENT.match(self._text, end)
        assert blank is not None
        if line_start is not None and self._text[blank.end() : blank.end() + 1] in "\r\n":
            return line_start, end, ""
        if line_start is not None or node.keyword == "#":
            return start, blank.end(), ""
        return start - (self._text[start - 1 : start] == " "), end, ""

    def _marked_end(self, node: Node) -> int:
        end = _end(node)
        note = _ADDED.match(self._text, end) or _REPLACED.match(self._text, end)
        return note.end() if note else end

    def _line_start(self, token: int) -> int | None:
        """Where the line break before a token starts, if the token is the first thing on its line."""
        after = self._tokens.end_of(token - 1) if token else 0
        found = _LINE_START.search(self._text, after, self._tokens.starts[token])
        return found.start() if found else None if token else 0

    def _indent_at(self, offset: int) -> str:
        starts = self._tokens.line_starts
        indent = _INDENT.match(self._text, starts[bisect_right(starts, offset) - 1])
        return indent[0] if indent else ""

    @cached_property
    def _newline(self) -> str:
        found = re.search(r"\r\n?|\n", self._text)
        return found[0] if found else "\n"

    @cached_property
    def _step(self) -> str:
        """How much further in than its owner the first such member is. Our own additions keep to it."""
        tokens = self._tokens
        firsts = (at + 1 for at, kind in enumerate(tokens.kinds) if kind == "{")
        indents = (
            self._indent_at(tokens.starts[at]).removeprefix(self._indent_at(tokens.starts[at - 1]))
            for at in firsts
            if self._line_start(at) is not None
        )
        return next(filter(None, indents), "    ")[:8]


def _place(members: list[Node]) -> str:
    notes = (_ADDED.match(member.tokens.text, _end(member)) for member in members if is_ours(member))
    return next((note[1] or note[2] or "" for note in notes if note), "")


def _start(node: Node) -> int:
    return node.tokens.starts[node.first]


def _end(node: Node) -> int:
    return node.tokens.end_of(node.stop - 1)
