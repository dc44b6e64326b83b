"""Which element a row is for, even after the model has changed."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from mbse_hra.exchange.worksheet.names import Names, can_be_rated, is_event
from mbse_hra.exchange.worksheet.neighbours import (
    DEPTHS,
    Neighbours,
    actor_text,
    documentation,
    id_follows_name,
)
from mbse_hra.exchange.worksheet.reading import Row
from mbse_hra.foundation.diagnostics import Diagnostics, InputError, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import NameIndex, kind_name, label

_PINNED = re.compile(r"(?:.* )?\(id (.+)\)", re.DOTALL)
_NUMBERED = re.compile(r"#\d|#/")
_NUMBER = re.compile(r"(?<![\d ]) ?\d+(?=$|[;)]| [\[(])")
_UNNAMED = re.compile(r"\(unnamed (\w+)\)")
_ANNOTATED = "_HRA.study."
"""How the ids start that `annotate` gives to a study's elements in XMI. Before that, their names serve."""
_AGAIN = "write the worksheet again"
# Past so many, rows get an error with no successor instead of a search.
_COMPARISONS = 100_000

_Likeness = tuple[int, ...]
"""For what a step follows and precedes, its actor and its documentation: 2 if the same, 1 if renumbered."""


class Matcher:
    """For the rows of one file."""

    def __init__(self, rows: Sequence[Row], names: Names, neighbours: Neighbours) -> None:
        self._names = names
        self._neighbours = neighbours
        self._comparisons = _COMPARISONS
        self._ids: dict[str, dict[str, None]] = defaultdict(dict)
        """By name, the ids that the rows give it."""
        for row in rows:
            if "id" in row.cells:
                self._ids[_written(row)][row.text("id")] = None
        self._kept = {row.place: element for row in rows if (element := self._by_id(row))}
        self._taken = set(self._kept.values())
        self._found: dict[object, Element] = {}
        claims = defaultdict(set)
        for row in rows:
            if row.place not in self._kept and _is_written(row) and (element := self._search(row)):
                self._found[row.place] = element
                claims[element].add(row.text("id"))
        self._found = {place: element for place, element in self._found.items() if len(claims[element]) == 1}
        self._taken.update(self._found.values())

    def match(self, row: Row, diagnostics: Diagnostics) -> Element:
        """Raises ``InputError`` unless exactly one element fits, and warns if another could be meant."""
        if element := self._kept.get(row.place):
            if "method" in row.cells and _is_written(row) and not _PINNED.fullmatch(row.text("element")):
                self._warn_if_changed(row, element, diagnostics)
        elif not _is_written(row):
            element = self._names.named(row)
        elif element := self._found.get(row.place):
            self._warn_of_search(row, element, diagnostics)
        else:
            raise self._orphan(row)
        if not can_be_rated(element):
            cause = f"row {row.place.line} names the {kind_name(element)} '{label(element)}'"
            remedy = "name an action, activity, decision or basic event"
            raise refusal(Rule.WRONG_ELEMENT, row.at(row.name_column), cause, remedy)
        return element

    def _by_id(self, row: Row) -> Element | None:
        """None also if the id may have passed to another element."""
        if (pinned := _PINNED.fullmatch(row.text("element"))) and pinned[1] in self._names.by_id:
            return self._names.by_id[pinned[1]]
        element = self._names.by_id.get(row.text("id"))
        if element is None and row.text("id").startswith((_ANNOTATED, row.text("element") or _ANNOTATED)):
            return self._names.of_the_study(row.text("element"))
        if element is None or not _is_written(row) or not id_follows_name(element):
            return element
        is_counted = not element.name or _NUMBERED.search(element.id)
        if is_counted and not self._has_name(row, element) and element not in self._names.candidates(row):
            return None
        if mark := row.snapshot.mark:
            return element if mark == self._neighbours.mark(element) else None
        now, then = len(self._neighbours.namesakes(element)), len(self._ids[_written(row)])
        if now > 1 and _has_neighbours(row):
            return None
        # A sheet with too few of the namesakes may only have been cut down.
        return None if now < then or (now > then and self._is_complete(row, element)) else element

    def _has_name(self, row: Row, element: Element) -> bool:
        return row.text(row.name_column) in (self._names.qualified(element), label(element))

    def _is_complete(self, row: Row, element: Element) -> bool:
        others = (e for e in self._siblings[_owner(self._names.qualified(element))] if self._spend(1))
        listed = (e for e in others if e in self._listed)
        return row.has_snapshot and all(self._names.qualified(e) in self._ids for e in listed)

    def _search(self, row: Row) -> Element | None:
        named, rivals = self._names.candidates(row), self._rivals(row)
        is_alone = len(self._ids[_written(row)]) == 1 and not row.snapshot.mark
        if is_alone and len(named) == 1 and rivals == named:
            return named[0]
        marked = [e for e in rivals if row.snapshot.mark and row.snapshot.mark == self._neighbours.mark(e)]
        if len(marked) == 1:
            return marked[0]
        likeness = {e: self._likeness(row, e) for e in rivals if _has_neighbours(row)}
        # Its actor and its documentation must not speak for another.
        most = tuple(map(max, zip(*(scores[2:] for scores in likeness.values()), strict=True)))
        best = [e for e, scores in likeness.items() if all(scores[:2]) and scores[2:] == most]
        return best[0] if len(best) == 1 else None

    def _rivals(self, row: Row) -> list[Element]:
        """Those of the row's name, or numbered after it by a conversion, that no other row has."""
        named = self._names.candidates(row)
        owner, _, name = (self._names.qualified(named[0]) if named else _written(row)).rpartition("::")
        stem = self._plain(name, owner)
        numbered = (
            named if named and name[-1].isdigit() and stem != name else self._by_stem.get((owner, stem), [])
        )
        if not self._spend(len(named) + len(numbered)):
            return named if len(named) == len(numbered) == 1 and named[0] not in self._taken else []
        numbered = [e for e in numbered if self._names.qualified(e) not in self._ids]
        return [e for e in dict.fromkeys((*named, *numbered)) if e not in self._taken]

    def _likeness(self, row: Row, element: Element) -> _Likeness:
        sides = [0, 0]
        owner = _owner(self._names.qualified(element))
        shown = (row.text("follows"), row.text("precedes"))
        is_deep = "(after " in shown[0] or "(then " in shown[1]
        for depth in DEPTHS[: len(DEPTHS) if is_deep else int(_has_neighbours(row))]:
            for side, text in enumerate(self._neighbours.around(element, depth)):
                if text == shown[side]:
                    sides[side] = 2
                elif self._words(text, owner) == self._words(shown[side], owner):
                    sides[side] = sides[side] or 1
        # CSV has an event's documentation in the place of an activity.
        described = (
            "activity" if "documentation" not in row.columns and is_event(element) else "documentation"
        )
        texts = {"actor": actor_text, described: documentation}
        return (*sides, *(2 * (c in row.cells and row.text(c) == text(element)) for c, text in texts.items()))

    def _likeliest(self, row: Row, elements: Sequence[Element], above: int = 0) -> Element | None:
        """The one that is more like the row than any other, and than ``above``."""
        scores = {e: sum(self._likeness(row, e)) for e in elements} if self._spend(len(elements)) else {}
        most = max(scores.values(), default=0)
        best = [element for element, score in scores.items() if score == most > above]
        return best[0] if len(best) == 1 else None

    def _warn_if_changed(self, row: Row, element: Element, diagnostics: Diagnostics) -> None:
        name, now = row.text("element"), self._names.qualified(element)
        if name and name != now and element not in (named := self._names.candidates(row)):
            # A renamed package leaves the task what it was.
            if named or not name.endswith(f"::{label(element)}"):
                cause = f"the row names '{name}', but has the id of '{now}', which counts"
                remedy = f"if it was renamed, {_AGAIN}"
                if named:
                    remedy = "clear the id to go by the name, as settings and conditions do"
                diagnostics.warning(Rule.AMBIGUOUS, row.at("id"), cause, remedy)
        elif id_follows_name(element) and not row.snapshot.mark:
            if (count := len(self._neighbours.namesakes(element))) > 1:
                cause = (
                    f"{count} elements are named '{now}', and the row tells them apart only by their order"
                )
                remedy = f"check that the order is still the same, and {_AGAIN}"
                diagnostics.warning(Rule.AMBIGUOUS, row.at("id"), cause, remedy)
            else:
                self._warn_if_swapped(row, element, diagnostics)

    def _warn_if_swapped(self, row: Row, element: Element, diagnostics: Diagnostics) -> None:
        own, name = self._likeness(row, element), self._names.qualified(element)
        shown = (*[_has_neighbours(row)] * 2, "actor" in row.cells, "documentation" in row.cells)
        is_same = all(score or not is_shown for score, is_shown in zip(own, shown, strict=True))
        if is_same and (own[3] or not (is_event(element) and documentation(element))):
            return
        siblings = self._siblings[_owner(name)]
        other = self._likeliest(row, siblings, sum(own))
        if other and (not _has_neighbours(row) or all(self._likeness(row, other)[:2])):
            cause = f"the row rates '{name}', but describes the place that '{label(other)}' has now"
            remedy = f"if it is meant for that, write '{self._pin(other)}' as its element; else {_AGAIN}"
            diagnostics.warning(Rule.AMBIGUOUS, row.at(row.name_column), cause, remedy)
        elif not any(own[:2]) and _has_neighbours(row):
            cause = f"'{name}' has other neighbours than when the row was written"
            remedy = f"check that it is the same step, and {_AGAIN}"
            diagnostics.warning(Rule.AMBIGUOUS, row.at(row.name_column), cause, remedy)

    def _warn_of_search(self, row: Row, element: Element, diagnostics: Diagnostics) -> None:
        key, name = row.text("id"), row.text(row.name_column)
        if key == element.id and not row.snapshot.mark:
            return
        how = f"by its neighbours, to '{self._pin(element)}'"
        if self._names.candidates(row) == [element] and len(self._ids[_written(row)]) == 1:
            how = f"by its name, '{name}'"
        diagnostics.warning(
            Rule.UNMATCHED_ROW, row.at("id"), f"{self._lost(row)}, so the row was matched {how}", _AGAIN
        )

    def _lost(self, row: Row) -> str:
        key = row.text("id")
        if key in self._names.by_id:
            return f"the id '{key}' may have passed to another element"
        return f"no element has the id '{key}'"

    def _orphan(self, row: Row) -> InputError:
        name, at = row.text(row.name_column), row.at(row.name_column)
        cause = f"row {at.line} names '{name}', which is not in the model"
        if self._names.candidates(row):
            cause = f"row {at.line} names '{name}', which has or had namesakes, and {self._lost(row)}"
        elif inherited := self._names.only_inherited(row):
            return inherited
        remedy = "mend the name and clear the id, or delete the row"
        if successor := self._successor(row):
            remedy = f"its likely successor is '{self._pin(successor)}': write that here, or delete the row"
        return refusal(Rule.UNMATCHED_ROW, at, cause, remedy)

    def _successor(self, row: Row) -> Element | None:
        if rivals := self._rivals(row):
            # A conversion numbers namesakes in the order of their rows.
            rivals.sort(key=lambda e: (len(label(e)), label(e)))
            ids = [key for key in self._ids[_written(row)] if self._names.by_id.get(key) not in self._taken]
            rank = ids.index(row.text("id")) if row.text("id") in ids else 0
            return self._likeliest(row, rivals) or rivals[min(rank, len(rivals) - 1)]
        siblings = self._siblings.get(_owner(_written(row)), [])
        free = [e for e in siblings if e not in self._taken] if self._spend(len(siblings)) else []
        listed = [e for e in free if e in self._listed and self._names.qualified(e) not in self._ids]
        found = (
            self._likeliest(row, free) or self._moved(row) or self._names.successor(_written(row), self._free)
        )
        return found or (listed[0] if len(listed) == 1 else None)

    def _moved(self, row: Row) -> Element | None:
        """The only one whose name ends as the row's does, as after a package was renamed."""
        parts = _written(row).split("::")
        endings = ("::".join(parts[start:]) for start in range(1, len(parts)))
        found = next(filter(None, map(self._free_names.matches, endings)), [])
        return found[0] if len(found) == 1 else None

    def _pin(self, element: Element) -> str:
        """Text for the element column that counts before the row's id."""
        return f"{label(element)} (id {element.id})"

    def _spend(self, comparisons: int) -> bool:
        self._comparisons -= comparisons
        return self._comparisons >= 0

    def _plain(self, text: str, owner: str) -> str:
        """Without the numbers that a conversion gives to namesakes and to what has no name."""
        stems = self._stems.get(owner, ())
        text = _UNNAMED.sub(r"\1", text)
        return _NUMBER.sub(lambda found: "" if text.endswith(stems, 0, found.start()) else found[0], text)

    def _words(self, text: str, owner: str) -> set[str]:
        return set(re.findall(r"\w+", self._plain(text, owner)))

    @cached_property
    def _listed(self) -> set[Element]:
        return set(self._names.listed)

    @cached_property
    def _free(self) -> list[Element]:
        return [element for element in self._names.rateable if element not in self._taken]

    @cached_property
    def _free_names(self) -> NameIndex:
        return NameIndex(self._free)

    @cached_property
    def _siblings(self) -> dict[str, list[Element]]:
        found = defaultdict(list)
        for element in self._names.rateable:
            found[_owner(self._names.qualified(element))].append(element)
        return found

    @cached_property
    def _stems(self) -> dict[str, tuple[str, ...]]:
        """By owner, the names to which a number may have been added."""
        found = {}
        for owner, members in self._siblings.items():
            labels = [label(member) for member in members]
            stems = {_NUMBER.sub("", name) for name in labels if name[-1].isdigit()}.intersection(labels)
            repeated = {label(e) for e in members if len(self._neighbours.namesakes(e)) > 1}
            found[owner] = (*stems, *repeated, "action", "decision")
        return found

    @cached_property
    def _by_stem(self) -> dict[tuple[str, str], list[Element]]:
        found = defaultdict(list)
        for owner, members in self._siblings.items():
            for member in members:
                found[owner, self._plain(label(member), owner)].append(member)
        return found


def _is_written(row: Row) -> bool:
    """Whether it has both an id and a name, as the rows that `worksheet` writes do."""
    return "id" in row.cells and row.name_column in row.cells


def _written(row: Row) -> str:
    return row.text("element") or f"{row.text('activity')}::{row.text('name')}"


def _has_neighbours(row: Row) -> bool:
    return "follows" in row.columns and "precedes" in row.columns


def _owner(name: str) -> str:
    return name.rpartition("::")[0]
