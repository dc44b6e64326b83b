"""Works out what one annotation of a task must be for the task to have the ratings of its row."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar

from mbse_hra.exchange.worksheet.cells import comparable, from_cell, shows, to_cell
from mbse_hra.exchange.worksheet.columns import SNAPSHOT, rated_tags
from mbse_hra.exchange.worksheet.inheritance import Inheritance, Inherited, bound_tag
from mbse_hra.exchange.worksheet.names import Names
from mbse_hra.exchange.worksheet.reading import Row
from mbse_hra.exchange.worksheet.snapshot import Snapshot
from mbse_hra.foundation.diagnostics import Diagnostics, InputError
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import tags
from mbse_hra.model.classes import Element, Statement
from mbse_hra.model.inheritance import lineage
from mbse_hra.model.navigation import qualified_name
from mbse_hra.model.reflection import Feature, Origin

S = TypeVar("S", bound=Statement)
Cells = Mapping[str, tuple[Row, Snapshot]]
"""For each tag that the sheet decides, the row that does so."""


class Reviser:
    def __init__(self, task: Element, names: Names, inheritance: Inheritance, problems: Diagnostics) -> None:
        self._task = task
        self._names = names
        self._inheritance = inheritance
        self._problems = problems

    def revised(self, old: S, cells: Cells) -> S:
        """``old`` itself if the cells change nothing in it."""
        before = tags(old)
        values, origins = dict(before), dict(old.origins)
        features = [feature for feature in rated_tags(type(old)) if feature.name in cells]
        inherited = self.inherited(old, values.get("context"))
        outdated = []
        # The context decides which CPCs are inherited.
        for feature in sorted(features, key=lambda feature: feature.name != "context"):
            tag = feature.name
            row, snapshot = cells[tag]
            if tag not in row.cells and tag not in values:
                continue
            if shows(row, feature, values.get(tag), self._names):
                continue
            try:
                value = self._value(row, feature, inherited.get(tag))
            except InputError as error:
                self._problems.extend(error.diagnostics)
                continue
            if value == values.get(tag):
                continue
            if tag in inherited and value == inherited[tag].value and not self._is_typed(row, feature):
                value = None
            elif value is not None and self._is_as_written(feature, value, snapshot):
                outdated.append((row, tag))
                value = None
            elif tag in inherited and tag not in values and not self._knows_source(row):
                source = qualified_name(inherited[tag].source)
                cause = (
                    f"the row has lost its {SNAPSHOT}, so {tag} counts as its own, and not that of '{source}'"
                )
                self._problems.warning(Rule.AMBIGUOUS, row.at(tag), cause, "to inherit it, clear the cell")
            _store(values, origins, tag, value, Origin(row.at(tag), "worksheet"))
            if tag == "context":
                inherited = self.inherited(old, value)
        if outdated:
            self._warn_outdated(outdated)
        self._note_blanks(cells, inherited)
        return old if values == before else type(old)(location=old.location, origins=origins, **values)

    def inherited(self, annotation: Statement, context: Element | None) -> dict[str, Inherited]:
        return self._inheritance.ratings(self._task, type(annotation), annotation.parameters, context)

    def is_untouched(self, row: Row, feature: Feature, snapshot: Snapshot) -> bool:
        """Whether the cell is blank, or still has what the row inherited when the sheet was written."""
        if feature.name not in row.cells:
            return True
        if snapshot.has(feature.name, comparable(feature, row.cells[feature.name])):
            return True
        try:
            value = from_cell(row, feature, self._task, self._names)
        except InputError:
            return False
        return value is None or self._is_as_written(feature, value, snapshot)

    def _is_typed(self, row: Row, feature: Feature) -> bool:
        return self._knows_source(row) and not self.is_untouched(row, feature, row.snapshot)

    @staticmethod
    def _knows_source(row: Row) -> bool:
        """A written row that has lost its snapshot may show inherited ratings, and cannot say which."""
        if "inherited_from" in row.columns:
            return bool(row.snapshot_text) or "inherited_from" not in row.cells
        return bool(row.snapshot_text) or row.columns.keys().isdisjoint(("calls", "follows", "precedes"))

    def _value(self, row: Row, feature: Feature, inherited: Inherited | None) -> Any:
        if inherited is not None and shows(row, feature, inherited.value, self._names):
            return inherited.value
        return from_cell(row, feature, self._task, self._names)

    def _is_as_written(self, feature: Feature, value: Any, snapshot: Snapshot) -> bool:
        if not snapshot.entries:
            return False
        return snapshot.has(feature.name, comparable(feature, to_cell(feature, value, self._names)))

    def _note_blanks(self, cells: Cells, inherited: Mapping[str, Inherited]) -> None:
        """A blank cell looks like no rating, but lets through that of what the task calls or specialises."""
        for holder in lineage(self._task) if inherited else ():
            given = (tag for tag, (_, source) in inherited.items() if source is holder and tag in cells)
            if blank := [tag for tag in given if tag not in cells[tag][0].cells and tag != "rationale"]:
                cause = (
                    f"the row leaves {', '.join(blank)} blank, so that of '{qualified_name(holder)}' holds"
                )
                at = cells[blank[0]][0].at(blank[0])
                self._problems.note(Rule.FOREIGN_INPUT, at, cause, "fill it in if this task differs")

    def _warn_outdated(self, outdated: list[tuple[Row, str]]) -> None:
        row, first = outdated[0]
        cause = (
            f"the row shows what it inherited for {', '.join(tag for _, tag in outdated)}; "
            "that has changed at its source, and the task follows the source"
        )
        remedy = "write the worksheet again to see the current ratings"
        self._problems.warning(Rule.FOREIGN_INPUT, row.at(first), cause, remedy)


def _store(values: dict[str, Any], origins: dict[str, Origin], tag: str, value: Any, origin: Origin) -> None:
    if value is None:
        values.pop(tag, None)
        origins.pop(tag, None)
        return
    values[tag], origins[tag] = value, origin
    if bindings := tuple(binding for binding in values.pop("parameters", ()) if bound_tag(binding) != tag):
        values["parameters"] = bindings
