"""Reads the entries of a zip archive in memory, so that no entry's name ever becomes a path."""

from __future__ import annotations

import io
import zipfile
import zlib
from collections import Counter
from collections.abc import Mapping
from copy import copy

from mbse_hra.foundation.caps import ARCHIVE_ENTRIES, FILE_BYTES, Cap
from mbse_hra.foundation.diagnostics import InputError, Location, refusal
from mbse_hra.foundation.rule_ids import Rule

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, OverflowError, RuntimeError, ValueError)
_DIRECTORY_RECORD = b"PK\x01\x02"


class Archive:
    """Raises ``InputError`` if it is damaged or past a limit. ``tool`` is what saves such files."""

    def __init__(self, file: str, data: bytes, unpacked: Cap, tool: str) -> None:
        self._file, self._remedy = file, f"save it again in {tool}"
        place = Location(file)
        # Counted before zipfile builds an object for each.
        ARCHIVE_ENTRIES.check(data.count(_DIRECTORY_RECORD), place, "this archive")
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _DAMAGE as error:
            raise self._damaged("", error) from None
        unpacked.check(sum(info.file_size for info in self._zip.infolist()), place, "this archive")
        self.names = Counter(self._zip.namelist())

    def size(self, name: str) -> int:
        """As declared. No more than that is ever unpacked."""
        return self._zip.getinfo(name).file_size

    def read(self, name: str) -> bytes:
        if self.names[name] > 1:
            place = Location(self._file, entry=name)
            raise refusal(Rule.DUPLICATE, place, "the archive has this entry twice", self._remedy)
        return self._read(self._zip.getinfo(name))

    def replacing(self, entries: Mapping[str, bytes]) -> bytes:
        """The archive with new content in some entries. Order, dates and every other entry stay."""
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as new:
            new.comment = self._zip.comment
            for info in self._zip.infolist():
                new.writestr(copy(info), entries.get(info.filename) or self._read(info))
        return stream.getvalue()

    def _read(self, info: zipfile.ZipInfo) -> bytes:
        FILE_BYTES.check(info.file_size, Location(self._file, entry=info.filename), "this entry")
        # zipfile bounds its output by the declared size only for these two.
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise self._damaged(info.filename, "it is compressed with a method other than deflate")
        try:
            with self._zip.open(info) as stream:
                return stream.read(info.file_size + 1)
        except _DAMAGE as error:
            raise self._damaged(info.filename, "it is encrypted" if info.flag_bits & 1 else error) from None

    def _damaged(self, entry: str, why: object) -> InputError:
        cause = f"this archive is damaged or cut short: {str(why) or 'it ends early'}"
        place = Location(self._file, entry=entry)
        return refusal(Rule.UNREADABLE_FILE, place, cause, f"copy it again, or {self._remedy}")
