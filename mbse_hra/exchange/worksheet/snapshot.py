"""What a row inherited when its sheet was written.

A sheet shows inherited ratings like any other. This record tells them from what an analyst typed, even
after the behaviour, context or parameter that supplied them has changed.
"""

from __future__ import annotations

import hashlib
from collections.abc import Container, Iterable
from functools import lru_cache
from typing import NamedTuple

from mbse_hra.exchange.worksheet.columns import NO_METHOD

NAMESAKE, LEFT_OUT, MODEL = "namesake", "left_out", "model."
_LONGEST_VALUE = 40


class Snapshot(NamedTuple):
    method: str = ""
    """The method that the row was written for, whether inherited or not."""
    entries: frozenset[str] = frozenset()

    @property
    def mark(self) -> str:
        """What told the row's element from its namesakes, where ids do not."""
        return next(iter(self._values(NAMESAKE)), "")

    @property
    def left_out(self) -> list[str]:
        """The methods of the task's assessments that a narrowed sheet does not show."""
        return self._values(LEFT_OUT)

    @property
    def inherits(self) -> bool:
        """Whether the row was written for an inherited assessment."""
        return self.has("method", self.method)

    @property
    def of_the_model(self) -> dict[str, str]:
        """In a workbook, digests of what the model said with no study."""
        parts = (
            entry.removeprefix(MODEL).partition("=") for entry in self.entries if entry.startswith(MODEL)
        )
        return {name: value for name, _, value in parts}

    def _values(self, name: str) -> list[str]:
        return [entry.partition("=")[2] for entry in self.entries if entry.startswith(f"{name}=")]

    def only(self, columns: Container[str]) -> Snapshot:
        return self._replace(entries=frozenset(e for e in self.entries if e.partition("=")[0] in columns))

    def has(self, column: str, text: str) -> bool:
        return bool(self.entries) and _entry(column, text) in self.entries


def write_snapshot(method: str, inherited: Iterable[tuple[str, str]]) -> str:
    """As in ``nara | method=nara | generic_task=a3``."""
    entries = [_entry(column, text) for column, text in inherited]
    return " | ".join((method or NO_METHOD, *entries)) if method or entries else ""


@lru_cache(maxsize=1024)
def read_snapshot(text: str) -> Snapshot:
    method, *entries = (" ".join(part.split()) for part in text.split("|"))
    return Snapshot("" if method == NO_METHOD else method, frozenset(map(str.casefold, entries)))


def _entry(column: str, text: str) -> str:
    value = " ".join(text.split()).casefold()
    if len(value) > _LONGEST_VALUE or "|" in value or not (value.isascii() and value.isprintable()):
        value = "#" + hashlib.sha256(value.encode("utf-8", "replace")).hexdigest()[:8]
    return f"{column}={value}"
