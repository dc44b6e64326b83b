"""Which elements have a row, and which element a row or a cell names."""

from __future__ import annotations

import re
from functools import cached_property
from unicodedata import normalize

from mbse_hra.exchange.worksheet.reading import Row
from mbse_hra.foundation.diagnostics import Diagnostics, Location, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Action, Activity, Assessment, Context, Element, HumanTask, Model, Node
from mbse_hra.model.inheritance import effective, performed
from mbse_hra.model.navigation import NameIndex, kind_name, label, owners, qualified_name, walk
from mbse_hra.model.reflection import Feature
from mbse_hra.occurrences.declarations import inherited_paths

# Each suggestion looks at every name, and a sheet for another model would need one for every row.
_SUGGESTIONS = 5


def can_be_rated(element: Element) -> bool:
    return isinstance(element, Action | Activity) or (
        isinstance(element, Node) and element.kind == "decision"
    )


def has_row(element: Element) -> bool:
    if isinstance(element, Action) and performed(element) is None:
        return True
    return can_be_rated(element) and any(isinstance(a, Assessment | HumanTask) for a in element.annotations)


class Names:
    def __init__(self, model: Model) -> None:
        self._elements = list(walk(model))
        self._by_id = {element.id: element for element in self._elements}
        self.listed = [element for element in self._elements if has_row(element)]
        self._suggestions = _SUGGESTIONS

    @cached_property
    def _listed(self) -> NameIndex:
        return NameIndex(self.listed)

    @cached_property
    def _all(self) -> NameIndex:
        return NameIndex(self._elements)

    @cached_property
    def contexts(self) -> list[Element]:
        return [element for element in self._elements if effective(element, Context)]

    @cached_property
    def _contexts(self) -> NameIndex:
        return NameIndex(self.contexts)

    def match(self, row: Row, diagnostics: Diagnostics) -> Element:
        """The element of that id, else of that name. Raises ``InputError`` if there is not exactly one."""
        column = "element" if "element" in row.cells else "name"
        key, name = row.text("id"), row.text(column)
        element = self._by_id.get(key)
        if element is None:
            element = self._named(row, column if name else "id")
            if key and name:
                cause = f"no element has the id '{key}', so the row was matched by its name, '{name}'"
                diagnostics.warning(Rule.UNMATCHED_ROW, row.at("id"), cause, "write the worksheet again")
        elif column == "element" and name != qualified_name(element):
            others = self._listed.matches(name)
            if len(others) == 1 and others[0] is not element:
                cause = f"the row names '{name}', but has the id of '{qualified_name(element)}', which counts"
                diagnostics.warning(Rule.AMBIGUOUS, row.at("id"), cause, "clear the id to go by the name")
        if not can_be_rated(element):
            cause = f"row {row.place.line} names the {kind_name(element)} '{label(element)}'"
            raise refusal(Rule.WRONG_ELEMENT, row.at(column), cause, "name an action, activity or decision")
        return element

    def _named(self, row: Row, column: str) -> Element:
        name, at = row.text(column), row.at(column)
        if not name:
            cause = f"row {at.line} has neither an id nor an element"
            raise refusal(Rule.UNMATCHED_ROW, at, cause, "fill one in, or delete the row")
        # A Mac may store an accent apart from its letter.
        spellings = [name, normalize("NFC", name), normalize("NFD", name)]
        if column == "name" and "activity" in row.cells:
            spellings.insert(0, f"{row.text('activity')}::{name}")
        found = next(filter(None, map(self._listed.matches, spellings)), None) or self._all.matches(name)
        found = [element for element in found if can_be_rated(element)] if len(found) > 1 else found
        if len(found) == 1:
            return found[0]
        if found:
            cause = f"row {at.line} names '{name}', which fits {_choices(found)}"
            raise refusal(Rule.UNMATCHED_ROW, at, cause, "give the qualified name or the id")
        if paths := inherited_paths(re.sub(r"\[\d+\](?=::|$)", "", name), self._all):
            member = qualified_name(paths[0][-1])
            cause = f"row {at.line} names '{name}', which is only inherited, and so has no row of its own"
            remedy = f"name '{member}' to rate it in every usage, or redefine it in this one in the model"
            raise refusal(Rule.UNMATCHED_ROW, at, cause, remedy)
        cause = f"row {at.line} names '{name}', which is not in the model"
        remedy = self._suggestion(self._listed, name) or "mend the name, or delete the row"
        raise refusal(Rule.UNMATCHED_ROW, at, cause, remedy)

    def referred(self, feature: Feature, name: str, task: Element, at: Location) -> Element:
        """What a cell of ``task``'s row refers to. Among namesakes, one beside or inside the task wins."""
        index = self._index(feature)
        found = [self._by_id[name]] if name in self._by_id else index.matches(name) or self._all.matches(name)
        if len(found) > 1:
            near = (index.matches(f"{qualified_name(scope)}::{name}") for scope in (task, *owners(task)))
            found = next(filter(None, near), found)
        if len(found) == 1:
            return found[0]
        if found:
            cause = f"{feature.name} names '{name}', which fits {_choices(found)}"
            raise refusal(Rule.AMBIGUOUS, at, cause, "give the qualified name or the id")
        cause = f"{feature.name} names '{name}', which is not in the model"
        raise refusal(Rule.UNRESOLVED_REFERENCE, at, cause, self._suggestion(index, name) or "mend the name")

    def reference(self, feature: Feature, element: Element) -> str:
        """Text that ``referred`` reads back as the element."""
        name = qualified_name(element)
        alone = self._by_id.get(name, element) is element and self._index(feature).matches(name) == [element]
        return name if alone and ";" not in name else element.id

    def _index(self, feature: Feature) -> NameIndex:
        return self._contexts if feature.name == "context" else self._listed

    def _suggestion(self, index: NameIndex, name: str) -> str:
        self._suggestions -= 1
        near = index.nearest(name) if self._suggestions >= 0 else None
        return f"did you mean '{near}'?" if near else ""


def _choices(found: list[Element]) -> str:
    shown = ", ".join(f"{qualified_name(element)} (id {element.id})" for element in found[:3])
    return f"{len(found)} elements: {shown}{', ...' if len(found) > 3 else ''}"
