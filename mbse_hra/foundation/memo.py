"""Lets a long-lived caller keep costly work from one run to the next. Without one, nothing is kept."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")

_ACTIVE: ContextVar[Memo | None] = ContextVar("memo", default=None)


class Memo:
    def __init__(self) -> None:
        self._newer: dict[bytes, Any] = {}
        self._older: dict[bytes, Any] = {}

    @contextmanager
    def active(self) -> Iterator[None]:
        token = _ACTIVE.set(self)
        try:
            yield
        finally:
            _ACTIVE.reset(token)

    def sweep(self) -> None:
        """Drops what has not been asked for since the last sweep."""
        self._older, self._newer = self._newer, {}

    def get(self, key: bytes, work: Callable[[], T], is_final: Callable[[T], bool]) -> T:
        if key in self._older:
            self._newer[key] = self._older.pop(key)
        found: T = self._newer[key] if key in self._newer else work()
        if is_final(found):
            self._newer[key] = found
        return found


def remembered(
    inputs: Callable[[], object], work: Callable[[], T], is_final: Callable[[T], bool] = lambda _: True
) -> T:
    """``work()``, or what it gave before for the same ``inputs``: plain data that settles the answer.

    Nobody may change the answer. One that is not final, say for lack of time, is not kept.
    """
    if (memo := _ACTIVE.get()) is None:
        return work()
    import hashlib
    import pickle

    try:
        # Unlike equality, this tells 1 from true, and visits a shared part once.
        key = hashlib.sha256(pickle.dumps(inputs())).digest()
    except RecursionError:
        return work()
    return memo.get(key, work, is_final)
