"""The syntax tree: one kind of node for every declaration, with the tokens that it spans."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from mbse_hra.foundation.diagnostics import Location
from mbse_hra.sysml.v2.tokens import Tokens


class Reference(NamedTuple):
    """A qualified name or a feature chain. One that starts at the global scope has ``$`` first."""

    names: tuple[str, ...]
    token: int

    def __str__(self) -> str:
        return "::".join(self.names)


Span = tuple[int, int]
"""The index of a first token, and the index after the last."""


class Node:
    """A member of a namespace. Fields that its keyword has no use for keep their defaults."""

    keyword = ""
    """``part def``, ``perform``, ``succession``; ``ref`` for a usage without one; empty for a file."""
    stop = 0
    body = 0
    """The token that opens its body, ``{`` or ``;``; 0 if there is none."""
    name = ""
    short_name = ""
    visibility = ""
    modifiers: tuple[str, ...] = ()
    """Such as ``in``, ``variation``, ``library``, ``parallel``, ``not``, and an import's ``*`` and ``**``."""
    role = ""
    """``entry``, ``do``, ``exit`` or ``effect`` for an action of a state or a transition; ``block`` for the
    body of a loop or a branch."""
    follows = False
    """Whether ``then`` makes it the successor of an earlier member."""
    members: Sequence[Node] = ()
    """Metadata given as ``#keyword`` comes first, with the keyword ``#``."""
    types: tuple[Reference, ...] = ()
    generals: tuple[Reference, ...] = ()
    redefined: tuple[Reference, ...] = ()
    referent: Reference | None = None
    """What it performs, exhibits, satisfies, imports or stands for."""
    accepted: Reference | None = None
    verb = 0
    """The token ``assign`` or ``send`` of such an action."""
    assigned: Span | None = None
    sources: tuple[Reference, ...] = ()
    targets: tuple[Reference, ...] = ()
    """Also what metadata or a comment is about."""
    multiplicity: Span | None = None
    value: Span | None = None
    """Also what is assigned or sent, and a comment's body."""
    guard: Span | None = None
    """Also the condition of ``if`` and ``while``."""
    until: Span | None = None
    variable = ""
    """That of a ``for`` loop."""
    trigger: Span | None = None
    """An ``at``, ``after`` or ``when`` with its expression."""
    unparsed: Sequence[Node] = ()
    """Of a file: the members with a syntax error, or the file itself if its braces do not match."""

    def __init__(self, tokens: Tokens, first: int, owner: Node | None) -> None:
        self.tokens = tokens
        self.first = first
        self.owner = owner

    def __repr__(self) -> str:
        return f"<{self.keyword} {self.name}>"

    @property
    def location(self) -> Location:
        return self.tokens.location(self.first)

    @property
    def declared_name(self) -> str:
        return self.name or self.short_name

    @property
    def borrowed_name(self) -> str:
        """The name that an unnamed usage takes from what it redefines, performs or exhibits."""
        if self.name or self.short_name:
            return ""
        if self.referent and self.keyword in _NAMED_BY_REFERENT:
            return self.referent.names[-1]
        return self.redefined[0].names[-1] if self.redefined else ""

    def written(self, span: Span | None) -> str:
        return self.tokens.written(*span) if span else ""

    def walk(self) -> Iterator[Node]:
        """This node and all that it owns, in file order."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.members))


class PlainTags(Sequence[Node]):
    """The members of metadata that end in tags of the form ``a = 1;`` or ``a = B::c;``.

    Such tags are most of the text of a rated model, and nearly all of its results. They are read from
    their tokens, and get nodes only if something asks for those, as an editor does.
    """

    def __init__(self, owner: Node, before: list[Node], firsts: list[int]) -> None:
        self.owner, self.before = owner, before
        self.firsts = firsts
        """The first token of each tag, and the one after the last tag."""

    def __len__(self) -> int:
        return len(self.before) + len(self.firsts) - 1

    def __getitem__(self, index: Any) -> Any:
        return self.nodes[index]

    def __iter__(self) -> Iterator[Node]:
        return iter(self.nodes)

    @cached_property
    def nodes(self) -> list[Node]:
        nodes, tokens = list(self.before), self.owner.tokens
        for first, stop in pairwise(self.firsts):
            nodes.append(node := Node(tokens, first, self.owner))
            node.keyword, node.redefined = "tag", (Reference((tokens.words[first],), first),)
            node.value, node.body, node.stop = (first + 2, stop - 1), stop - 1, stop
        return nodes


_NAMED_BY_REFERENT = frozenset(
    {"perform", "exhibit", "include", "event", "require", "assume", "frame", "verify", "render", "variant"}
)
METADATA = ("metadata", "#")
