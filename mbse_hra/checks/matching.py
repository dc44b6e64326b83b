"""Finds each element of an old version of a model in the new one."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable

from mbse_hra.checks.changes import Rename
from mbse_hra.model.classes import Element, Link
from mbse_hra.model.navigation import label, name_in_study, qualified_name
from mbse_hra.model.tag_values import Scalar


class Matching:
    """By id; failing that, by a qualified name that only one unmatched element on each side has."""

    def __init__(self, old: Iterable[Element], new: Iterable[Element]) -> None:
        before, after = ({element.id: element for element in side} for side in (old, new))
        gone = _by_name(element for key, element in before.items() if key not in after)
        come = _by_name(element for key, element in after.items() if key not in before)
        self._ids = {
            found[0].id: come[name][0].id
            for name, found in gone.items()
            if len(found) == len(come.get(name, ())) == 1
        }
        self._twins = {a: after[self.id(a)] for a in before.values() if self.id(a) in after}
        self._twins |= {b: a for a, b in self._twins.items()}
        self._old, self._new = before, after
        kept = [(a, b) for key, b in after.items() if (a := before.get(key)) and not isinstance(b, Link)]
        # What only lies inside a renamed element is not renamed itself.
        renames = (
            Rename(b.id, qualified_name(a), qualified_name(b))
            for a, b in kept
            if not b.is_derived
            if label(a) != label(b) or (a.owner and self.id(a.owner)) != (b.owner and b.owner.id)
        )
        self.renamed = tuple(rename for rename in renames if rename.old != rename.new)
        self._labels = {label(a): label(b) for a, b in kept if label(a) != label(b)}
        longest_first = sorted(self._labels, key=len, reverse=True)
        self._old_label = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, longest_first))})(?!\w)")

    def id(self, old: Element) -> str:
        """The id that an old element has in the new version, if it is there."""
        return self._ids.get(old.id, old.id)

    def counterpart(self, element: Element, *, is_old: bool) -> Element | None:
        """The same element in the other version. ``element`` may be a design variant's copy."""
        own = (self._old if is_old else self._new).get(element.id)
        return self._twins.get(own) if own else None

    def reworded(self, old: Scalar) -> Scalar:
        """An old input's name or value, with renamed elements under their new names."""
        if not (self._labels and isinstance(old, str)):
            return old
        return self._old_label.sub(lambda found: self._labels[found[0]], old)


def _by_name(elements: Iterable[Element]) -> dict[str, list[Element]]:
    found: dict[str, list[Element]] = defaultdict(list)
    for element in elements:
        found[name_in_study(element) or qualified_name(element)].append(element)
    return found
