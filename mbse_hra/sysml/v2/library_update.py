"""Adds to a user's older copy of the library what it lacks, and takes that out again."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from pathlib import Path
from textwrap import dedent

from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.foundation.files import decode
from mbse_hra.sysml.profile import Profile
from mbse_hra.sysml.v2.generated import NAMES
from mbse_hra.sysml.v2.libraries import is_library
from mbse_hra.sysml.v2.parser import parse
from mbse_hra.sysml.v2.splices import Member, Splicer
from mbse_hra.sysml.v2.syntax import Node
from mbse_hra.sysml.v2.tokens import Tokens

# Models that share a folder share the library, so its first line lists the files that need the additions.
_START = "// Brought up to date by mbse-hra for "
_HEADER = re.compile(rf"{_START}({NAMES})(?:\r\n?|\n)")


def updated(path: Path, data: bytes, profile: Profile, users: Iterable[str]) -> bytes:
    """The same bytes if the copy lacks nothing and was never updated."""
    shipped = profile.sysml2_file.read_bytes()
    if data.replace(b"\r\n", b"\n") == shipped:
        return data
    copy = _library(path, data, profile)
    splicer = Splicer(copy.tokens)
    _complete(copy, _library(path, shipped, profile), splicer)
    new, earlier = splicer.result(), _users(path, data)
    return _with_users(path, new, earlier.union(users)) if earlier or new != data else data


def released(path: Path, data: bytes, profile: Profile, users: Iterable[str]) -> bytes:
    """Without the additions, once no other file needs them."""
    earlier = _users(path, data)
    left = earlier.difference(users)
    if earlier and not left:
        copy = _library(path, data, profile)
        splicer = Splicer(copy.tokens)
        splicer.undo(copy)
        data = splicer.result()
    return _with_users(path, data, left) if left != earlier else data


def _complete(copy: Node, shipped: Node, splicer: Splicer) -> None:
    held = {_key(member): member for member in copy.members}
    for member in shipped.members:
        if member.keyword == "doc":
            continue
        if _key(member) not in held:
            splicer.add(copy, _member(member))
        elif member.keyword.endswith("def"):
            _complete(held[_key(member)], member, splicer)


def _key(node: Node) -> str:
    return node.name or "".join(node.written((node.first, node.stop)).split())


def _member(node: Node) -> Member:
    tokens = node.tokens
    inner = tokens.text[tokens.end_of(node.body) : tokens.starts[node.stop - 1]]
    head = tokens.text[tokens.starts[node.first] : tokens.starts[node.body]].rstrip()
    return Member(head, dedent(inner).strip().splitlines())


def _library(path: Path, data: bytes, profile: Profile) -> Node:
    root = parse(Tokens(path, decode(data, str(path), Diagnostics())), Diagnostics())
    return next(member for member in root.members if is_library(member, profile))


def _users(path: Path, data: bytes) -> set[str]:
    found = _HEADER.match(decode(data, str(path), Diagnostics()).text)
    return set(json.loads(f"[{found[1]}]")) if found else set()


def _with_users(path: Path, data: bytes, users: set[str]) -> bytes:
    content = decode(data, str(path), Diagnostics())
    found = _HEADER.match(content.text)
    text = content.text[found.end() if found else 0 :]
    if users:
        newline = re.search(r"\r\n?|\n", text)
        text = f"{_START}{json.dumps(sorted(users))[1:-1]}{newline[0] if newline else chr(10)}{text}"
    return content.mark + text.encode(content.encoding)
