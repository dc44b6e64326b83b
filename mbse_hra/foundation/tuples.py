"""Makes named tuples quickly, for the few places that make one for every tag of a model."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    T = TypeVar("T", bound=tuple[object, ...])

    def built(kind: type[T], fields: Iterable[object], /) -> T:
        """Twice as fast as calling ``kind``. Nothing is checked, so every field must be given, in order."""

else:
    built = tuple.__new__
