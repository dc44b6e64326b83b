"""Reads users' files: within the size limit, and in whatever encoding they were saved."""

from __future__ import annotations

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from mbse_hra.foundation.caps import FILE_BYTES, Cap
from mbse_hra.foundation.diagnostics import Diagnostics, Location, refusal
from mbse_hra.foundation.rule_ids import Rule

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_HELD: ContextVar[dict[str, bytes] | None] = ContextVar("held", default=None)


class Text(NamedTuple):
    """Decoded text. ``mark + text.encode(encoding)`` gives back the file's bytes."""

    text: str
    encoding: str
    mark: bytes


def absolute_path(path: Path) -> Path:
    """Links are not followed: a reference is relative to where a file appears to be."""
    return Path(os.path.abspath(path))  # noqa: PTH100


@contextmanager
def holding(files: dict[str, bytes]) -> Iterator[None]:
    """Meanwhile ``read_bytes`` takes a file from ``files``, by its real path, or else adds it to them."""
    token = _HELD.set(files)
    try:
        yield
    finally:
        _HELD.reset(token)


def read_bytes(path: Path, cap: Cap = FILE_BYTES) -> bytes:
    if (held := _HELD.get()) is None:
        return _from_disk(path, cap)
    if (real := os.path.realpath(path)) not in held:
        held[real] = _from_disk(path, cap)
    cap.check(len(held[real]), Location(str(path)), "this file")
    return held[real]


def _from_disk(path: Path, cap: Cap) -> bytes:
    place = Location(str(path))
    try:
        cap.check(path.stat().st_size, place, "this file")
        with path.open("rb") as stream:
            # A pipe or a device reports no size.
            data = stream.read() if path.is_file() else stream.read(cap.value + 1)
    except OSError as error:
        cause = f"cannot read this file: {error.strerror or error}"
        raise refusal(Rule.UNREADABLE_FILE, place, cause, "check the path and its permissions") from error
    cap.check(len(data), place, "this file")
    return data


def read_start(path: Path, size: int) -> bytes:
    """Empty if the file cannot be read."""
    try:
        with path.open("rb") as stream:
            return stream.read(size)
    except OSError:
        return b""


def marked_encoding(data: bytes) -> tuple[str | None, bytes]:
    """The encoding that the first bytes reveal, if any, and the byte-order mark."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding, mark
    # Text has no NUL, so NULs at regular places are the high bytes of its ASCII characters.
    head = data[:4096]
    nuls = [head[start::4].count(0) for start in range(4)]
    if min(nuls[1], nuls[2]) > len(head) // 8 and 4 * min(nuls[0], nuls[3]) < max(nuls[0], nuls[3]):
        return ("utf-32-le" if nuls[3] > nuls[0] else "utf-32-be"), b""
    even, odd = nuls[0] + nuls[2], nuls[1] + nuls[3]
    if max(even, odd) > max(len(head) // 16, 4 * min(even, odd), 1):
        return ("utf-16-le" if odd > even else "utf-16-be"), b""
    return None, b""


def place_after(text: str, file: Location) -> Location:
    """Where the character after ``text`` stands, whichever line ends the file has."""
    line = text.count("\n") + text.count("\r") - text.count("\r\n") + 1
    return file._replace(line=line, column=len(text) - max(text.rfind("\n"), text.rfind("\r")))


def decode(data: bytes, file: str, diagnostics: Diagnostics, entry: str = "") -> Text:
    """Decodes text that declares no encoding: by its mark, else as UTF-8, else as Windows-1252."""
    at = Location(file, entry=entry)
    content = _decoded(data, at, diagnostics)
    # A crash leaves blocks of zeros. One that starts and ends in a comment or a cell would pass as text.
    if (nul := content.text.find("\0")) >= 0:
        place = place_after(content.text[:nul], at)
        cause = "the file has a NUL character here, so it is damaged or is no text"
        raise refusal(Rule.UNREADABLE_FILE, place, cause, "export or copy it again")
    return content


def _decoded(data: bytes, file: Location, diagnostics: Diagnostics) -> Text:
    encoding, mark = marked_encoding(data)
    body = data[len(mark) :]
    try:
        return Text(body.decode(encoding or "utf-8"), encoding or "utf-8", mark)
    except UnicodeDecodeError as error:
        place = place_after(body[: error.start].decode(encoding or "utf-8", "replace"), file)
    remedy = "save the file as UTF-8"
    if encoding is not None:
        raise refusal(Rule.ENCODING, place, f"the file starts as {encoding.upper()} but breaks off", remedy)
    try:
        text = body.decode("cp1252")
    except UnicodeDecodeError:
        raise refusal(Rule.ENCODING, place, "the file is neither UTF-8 nor Windows-1252", remedy) from None
    cause = "the file is not UTF-8, so it was read as Windows-1252"
    diagnostics.warning(Rule.ENCODING, place, cause, f"if its letters look wrong, {remedy}")
    return Text(text, "cp1252", b"")
