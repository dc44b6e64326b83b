"""Files that hold several pieces of SysML v2 text: project archives (.kpar) and Jupyter notebooks."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from mbse_hra.foundation.caps import ARCHIVE_BYTES, ARCHIVE_ENTRIES, TEXT_BYTES
from mbse_hra.foundation.diagnostics import Diagnostics, Location, refusal
from mbse_hra.foundation.files import decode, marked_encoding
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.v2.syntax import Node

ARCHIVE, NOTEBOOK = "KerML project archive", "Jupyter notebook"

_OBJECT = re.compile(r'\s*\{\s*"')
_KERNEL = re.compile(r'"(?:kernelspec|language_info)"\s*:\s*\{[^{}]{0,1000}?"sysml"', re.IGNORECASE)
_PYTHON = re.compile(r'"language"\s*:\s*"python"')
_MAGIC = re.compile(r"(?m)^[ \t]*%[A-Za-z].*")


def container_kind(data: bytes) -> str:
    """``ARCHIVE`` for any zip file, ``NOTEBOOK`` for one with a SysML kernel, and else empty."""
    if data.startswith(b"PK\x03\x04"):
        return ARCHIVE
    encoding, mark = marked_encoding(data)
    encoding = encoding or "latin-1"
    if not _OBJECT.match(data[len(mark) : 4096].decode(encoding, "replace")):
        return ""
    text = data.decode(encoding, "replace")
    # A Python environment may be called sysml too.
    return NOTEBOOK if (found := _KERNEL.search(text)) and not _PYTHON.search(text, found.start()) else ""


def pieces(path: Path, data: bytes, kind: str, diagnostics: Diagnostics) -> list[tuple[str, bytes]]:
    """Each piece of text, with its name in the file. Raises ``InputError``."""
    found = list((_entries if kind == ARCHIVE else _cells)(str(path), data, diagnostics))
    if not found:
        cause = f"this {kind} holds no SysML v2 text"
        diagnostics.warning(Rule.NOT_A_MODEL, Location(str(path)), cause, "export the model as text into it")
    return found


def drop_superseded(files: Sequence[Node], diagnostics: Diagnostics) -> None:
    """A later cell replaces what an earlier one declares, as in Jupyter, and a file a packed copy."""
    plain = {m.name: m for file in files if not file.tokens.entry for m in file.members if m.name}
    later: dict[tuple[Path, str], Node] = {}
    for file in reversed([file for file in files if file.tokens.entry]):
        kept, path = [], file.tokens.path
        for member in file.members:
            if other := plain.get(member.name) or later.get((path, member.name)):
                cause = f"'{member.name}' is also declared at {other.location}, and only that one is read"
                diagnostics.warning(Rule.DUPLICATE, member.location, cause, "rename or remove one")
            else:
                kept.append(member)
        file.members = kept
        if not file.tokens.entry.lower().endswith(".sysml"):
            later.update(((path, member.name), member) for member in kept if member.name)


def _entries(file: str, data: bytes, diagnostics: Diagnostics) -> Iterator[tuple[str, bytes]]:
    from mbse_hra.foundation.archives import Archive

    archive = Archive(file, data, ARCHIVE_BYTES, "the tool that made it")
    names = sorted(name for name in archive.names if not name.rpartition("/")[2].startswith("."))
    texts = [name for name in names if name.lower().endswith(".sysml")]
    TEXT_BYTES.check(sum(map(archive.size, texts)), Location(file), "the text in this archive")
    for name in names:
        if name.lower().endswith((".kerml", ".json", ".sysmlx", ".kermlx", ".xmi")):
            place, remedy = Location(file, entry=name), "if results depend on it, export it as .sysml"
            diagnostics.warning(Rule.NOT_A_MODEL, place, "this is no SysML v2 text, and is left out", remedy)
    return ((name, archive.read(name)) for name in texts)


def _cells(file: str, data: bytes, diagnostics: Diagnostics) -> Iterator[tuple[str, bytes]]:
    import json

    place, remedy = Location(file), "save it again in Jupyter"
    TEXT_BYTES.check(len(data), place, "this notebook")
    try:
        cells = json.loads(decode(data, file, diagnostics).text)["cells"]
        ARCHIVE_ENTRIES.check(len(cells), place, "this notebook")
        texts = ["".join(cell["source"]) if cell["cell_type"] == "code" else "" for cell in cells]
    except json.JSONDecodeError as error:
        cause = f"this notebook is damaged or cut short: {error.msg}"
        raise refusal(
            Rule.UNREADABLE_FILE, Location(file, error.lineno, error.colno), cause, remedy
        ) from None
    except (KeyError, TypeError, ValueError, RecursionError):
        raise refusal(Rule.UNREADABLE_FILE, place, "this is no notebook of format 4", remedy) from None
    for number, text in enumerate(texts, 1):
        # A line such as `%viz Plant` is a command to the kernel.
        if (text := _MAGIC.sub("", text)).strip():
            yield f"cell {number}", text.encode(errors="replace")
