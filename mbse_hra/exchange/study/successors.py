"""Which element has most likely taken the place of one whose name is gone."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from difflib import SequenceMatcher
from typing import Generic, TypeVar

E = TypeVar("E")

# Each successor takes a look at every element, and a study of another model needs one for every entry.
_COMPARISONS = 2_000_000
_LIKELY = 0.6


class Successors(Generic[E]):
    def __init__(self, segments: Callable[[E], tuple[str, ...]]) -> None:
        self._segments = segments
        self._comparisons = _COMPARISONS

    def likeliest(self, segments: tuple[str, ...], candidates: Sequence[E]) -> E | None:
        """Renamed where it stood, moved with its name, or inside an owner that was renamed."""
        self._comparisons -= 20 * len(candidates)
        if self._comparisons < 0:
            named = ((element, self._segments(element)) for element in candidates)
            candidates = [e for e, name in named if name[-1] == segments[-1] or name[:-1] == segments[:-1]]
        last = SequenceMatcher(None, "", segments[-1].casefold()[:200], autojunk=False)
        owners = SequenceMatcher(None, "", "::".join(segments[:-1]).casefold()[-200:], autojunk=False)
        best, most = None, _LIKELY
        for element in candidates:
            *above, own = self._segments(element)
            last.set_seq1(own.casefold()[:200])
            if 0.7 * last.quick_ratio() + 0.3 > most:
                owners.set_seq1("::".join(above[-max(len(segments) - 1, 1) :]).casefold()[-200:])
                likeness = 0.7 * last.ratio() + 0.3 * (owners.ratio() if len(segments) > 1 else last.ratio())
                if likeness > most:
                    best, most = element, likeness
        return best
