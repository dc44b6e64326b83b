"""Which elements have a row, and which element a row or a cell names."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from unicodedata import normalize

from mbse_hra.exchange.study.successors import Successors
from mbse_hra.exchange.worksheet.former_names import FormerNames
from mbse_hra.exchange.worksheet.reading import Row
from mbse_hra.foundation.diagnostics import InputError, Location, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import (
    Action,
    Activity,
    Assessment,
    BasicEvent,
    Block,
    Context,
    Element,
    HumanTask,
    Model,
    Node,
    Part,
    Relationship,
    StudyPackage,
)
from mbse_hra.model.inheritance import effective, lineage, performed
from mbse_hra.model.navigation import NameIndex, owners, qualified_name, walk
from mbse_hra.model.reflection import Feature
from mbse_hra.occurrences.declarations import inherited_paths

# Each suggestion looks at every name, and a sheet for another model would need one for every row.
_COMPARISONS = 100_000


def is_event(element: Element) -> bool:
    return isinstance(element, Block | Part) and effective(element, BasicEvent) is not None


def can_be_rated(element: Element) -> bool:
    if isinstance(element, Node):
        return element.kind == "decision"
    return isinstance(element, Action | Activity) or is_event(element)


def _is_rated(element: Element) -> bool:
    return any(isinstance(a, Assessment | HumanTask) for a in element.annotations)


def _is_task(element: Element) -> bool:
    return (isinstance(element, Action) and performed(element) is None) or _is_rated(element)


class Names:
    def __init__(self, model: Model, former: FormerNames | None = None) -> None:
        self._former = former or FormerNames()
        self.elements = list(walk(model))
        self.by_id = {element.id: element for element in self.elements}
        self.rateable = [element for element in self.elements if can_be_rated(element)]
        self._qualified: dict[Element, str] = {}
        self._successors: Successors[Element] = Successors(lambda e: tuple(self.qualified(e).split("::")))
        self._comparisons = _COMPARISONS

    @cached_property
    def listed(self) -> list[Element]:
        """Those with a row in CSV: actions, whatever is rated, and basic events if there is no action."""
        has_actions = any(isinstance(element, Action) for element in self.rateable)
        return [e for e in self.rateable if _is_task(e) or (not has_actions and e in self._events)]

    @cached_property
    def in_workbook(self) -> set[Element]:
        decisions = (element for element in self.rateable if isinstance(element, Node))
        return {*self.listed, *decisions, *self.calls, *self._events}

    @cached_property
    def calls(self) -> Counter[Element]:
        """For each definition, the number of actions that call it or one that specialises it."""
        actions = (element for element in self.listed if isinstance(element, Action))
        return Counter(e for action in actions for e in lineage(action) if isinstance(e, Activity))

    @cached_property
    def _events(self) -> set[Element]:
        """An event with a dependency stands for a task, and that is what gets rated."""
        links = (e for e in self.elements if isinstance(e, Relationship) and e.kind == "dependency")
        return set(filter(is_event, self.rateable)).difference(*(link.sources for link in links))

    def qualified(self, element: Element) -> str:
        if element not in self._qualified:
            self._qualified[element] = qualified_name(element)
        return self._qualified[element]

    def of_the_study(self, name: str) -> Element | None:
        """One of the study's own, whose id and outer packages change when it is annotated or stripped."""
        parts = name.split("::")
        return next(filter(None, (self._own.get("::".join(parts[n:])) for n in range(len(parts)))), None)

    @cached_property
    def _own(self) -> dict[str, Element | None]:
        """By their name from the study's package on. None for namesakes."""
        found: dict[str, Element | None] = {}
        for package in (e for e in self.elements if e.annotations and own(e, StudyPackage)):
            outside = len(self.qualified(package)) - len(package.name)
            for element in walk(package):
                name = self.qualified(element)[outside:]
                found[name] = None if name in found else element
        return found

    @cached_property
    def _listed(self) -> NameIndex:
        return NameIndex(self.listed)

    @cached_property
    def _all(self) -> NameIndex:
        return NameIndex(self.elements)

    @cached_property
    def contexts(self) -> list[Element]:
        return [element for element in self.elements if effective(element, Context)]

    @cached_property
    def _contexts(self) -> NameIndex:
        return NameIndex(self.contexts)

    def candidates(self, row: Row) -> list[Element]:
        """The elements that the row's name fits best; with no name, those that its id does."""
        name = row.text(row.name_column) or row.text("id")
        # A Mac may store an accent apart from its letter.
        spellings = [name, normalize("NFC", name), normalize("NFD", name)]
        if "element" not in row.cells and "activity" in row.cells:
            spellings.insert(0, f"{row.text('activity')}::{name}")
        found = next(filter(None, map(self._listed.matches, spellings)), [])
        # An action's name must not hide the whole name of a definition that differs only in letter case.
        if not (found and any(map(self._listed.has_exactly, spellings))):
            others = next(filter(None, map(self._all.matches, spellings)), [])
            found = [e for e in others if can_be_rated(e)] or found or others
        return found

    def named(self, row: Row) -> Element:
        """Raises ``InputError`` if the row's name does not fit exactly one element."""
        column = row.name_column if row.name_column in row.cells else "id"
        name, at = row.text(column), row.at(column)
        if not name:
            cause = f"row {at.line} has neither an id nor an element"
            raise refusal(Rule.UNMATCHED_ROW, at, cause, "fill one in, or delete the row")
        found = self.candidates(row)
        if len(found) == 1:
            return found[0]
        if found:
            cause = f"row {at.line} names '{name}', which fits {_choices(found)}"
            raise refusal(Rule.UNMATCHED_ROW, at, cause, "give the qualified name or the id")
        cause = f"row {at.line} names '{name}', which is not in the model"
        remedy = self._suggestion(self.rateable, name) or "mend the name, or delete the row"
        raise self.only_inherited(row) or refusal(Rule.UNMATCHED_ROW, at, cause, remedy)

    def only_inherited(self, row: Row) -> InputError | None:
        name, at = row.text(row.name_column), row.at(row.name_column)
        if not (name and (paths := inherited_paths(re.sub(r"\[\d+\](?=::|$)", "", name), self._all))):
            return None
        member = qualified_name(paths[0][-1])
        cause = f"row {at.line} names '{name}', which is only inherited, and so has no row of its own"
        remedy = f"name '{member}' to rate it in every usage, or redefine it in this one in the model"
        return refusal(Rule.UNMATCHED_ROW, at, cause, remedy)

    def successor(self, name: str, among: Sequence[Element]) -> Element | None:
        self._comparisons -= len(among)
        return self._successors.likeliest(tuple(name.split("::")), among) if self._comparisons >= 0 else None

    def referred(self, feature: Feature, name: str, task: Element, at: Location) -> Element:
        """What a cell of ``task``'s row refers to. Among namesakes, one beside or inside the task wins."""
        index = self._index(feature)
        found = [self.by_id[name]] if name in self.by_id else index.matches(name) or self._all.matches(name)
        found = found or list(filter(None, [self.of_the_study(name)]))
        if len(found) > 1:
            near = (index.matches(f"{qualified_name(scope)}::{name}") for scope in (task, *owners(task)))
            found = next(filter(None, near), found)
        if len(found) == 1:
            self._former.check(name, self.qualified(found[0]), found[0].id, self.by_id.get, at)
            return found[0]
        if found:
            cause = f"{feature.name} names '{name}', which fits {_choices(found)}"
            raise refusal(Rule.AMBIGUOUS, at, cause, "give the qualified name or the id")
        cause = f"{feature.name} names '{name}', which is not in the model"
        among = self.contexts if feature.name == "context" else self.listed
        raise refusal(Rule.UNRESOLVED_REFERENCE, at, cause, self._suggestion(among, name) or "mend the name")

    def reference(self, feature: Feature, element: Element) -> str:
        """Text that ``referred`` reads back as the element."""
        name = qualified_name(element)
        alone = self.by_id.get(name, element) is element and self._index(feature).matches(name) == [element]
        return name if alone and ";" not in name else element.id

    def _index(self, feature: Feature) -> NameIndex:
        return self._contexts if feature.name == "context" else self._listed

    def _suggestion(self, among: Sequence[Element], name: str) -> str:
        near = self.successor(name, among)
        ending = self.qualified(near).split("::")[-name.count("::") - 1 :] if near else ()
        return f"did you mean '{'::'.join(ending)}'?" if near else ""


def _choices(found: list[Element]) -> str:
    shown = ", ".join(f"{qualified_name(element)} (id {element.id})" for element in found[:3])
    return f"{len(found)} elements: {shown}{', ...' if len(found) > 3 else ''}"
