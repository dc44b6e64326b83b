"""Finds the element that a row is about, and those that its cells name. Declares the study's new ones."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from mbse_hra.exchange.study.names import split_name
from mbse_hra.exchange.study.sheets.facts import UNNAMED, Facts, Name, Way
from mbse_hra.exchange.study.sheets.layout import BRANCHES, ELEMENTS, LIMITS, NONE, TREES, Key, Sheet
from mbse_hra.exchange.study.sheets.records import NAMED, NEAR, SUBJECT, Landmarks, Record, place
from mbse_hra.exchange.study.statements import DEFAULT_PACKAGE
from mbse_hra.exchange.worksheet.cells import digest
from mbse_hra.exchange.worksheet.former_names import FormerNames
from mbse_hra.exchange.worksheet.reading import Row
from mbse_hra.foundation.diagnostics import Diagnostics, InputError, Location, closest, refusal, suggest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.tag_values import fold
from mbse_hra.sysml.graph import Element, Kind
from mbse_hra.sysml.reuse import lineage

KINDS = {fold(kind): kind for kind in Kind if kind is not Kind.COMMENT} | {"definition": Kind.BLOCK}
_TREE_KEYS = [Key(name) for name in TREES.columns[1].choices.values()]
_NAMED_IN_CELLS = TREES.kinds | {Kind.DECISION, Kind.ATTRIBUTE}
_SUGGESTIONS = 20


class Entry(NamedTuple):
    sheet: Sheet
    row: Row
    record: Record
    """Empty unless the row is still about the element that it was written for."""

    @property
    def column(self) -> str:
        """The one that names its element."""
        named = (self.sheet.key, self.sheet.new, "element", "id")
        return next((column for column in named if column in self.row.cells), self.sheet.key)

    @property
    def is_renamed(self) -> bool:
        sheet, row, record = self
        shown = digest(*(row.text(column).casefold() for column in (sheet.key, "branch")))
        is_shown = sheet.key in row.cells and (sheet is not BRANCHES or "branch" in row.columns)
        return is_shown and record.get(NAMED, shown) != shown


def row_identity(sheet: Sheet, row: Row) -> str:
    return digest(row.text("id") or row.text(sheet.new) or row.text(sheet.key))


class Subjects:
    def __init__(self, facts: Facts, former: FormerNames, diagnostics: Diagnostics) -> None:
        self._former = former
        self.facts, self.names, self.diagnostics = facts, facts.names, diagnostics
        self.new: dict[Element, None] = {}
        self._landmarks = Landmarks(facts.names)
        self._folded: dict[Name, list[Name]] = defaultdict(list)
        self._declared: dict[tuple[str, Location], Element] = {}
        self._suggestions = _SUGGESTIONS
        for name in facts.own:
            self._folded[_folded(name)].append(name)

    def declare(self, entries: Iterable[Entry]) -> set[Location]:
        """Makes an element for each new name, owners first. Returns the rows for which that failed."""
        wanted = [(split_name(e.row.text(e.sheet.new)), e) for e in entries if self._may_declare(e)]
        for name, entry in wanted:
            if len(name) == 1 and fold(entry.row.text("kind")) == "package":
                self.package(name[0], entry.row.at(entry.sheet.new))
        named = [(self._in_full(name), entry) for name, entry in wanted]
        failed = set()
        for name, entry in sorted(named, key=lambda pair: (len(pair[0]), pair[1].sheet is not ELEMENTS)):
            try:
                self._declared[entry.sheet.title, entry.row.place] = self._declare(name, entry)
            except InputError as error:
                self.diagnostics.extend(error.diagnostics)
                failed.add(entry.row.place)
        return failed

    def package(self, name: str, at: Location | None) -> Element:
        return self.facts.own.get((name,)) or self._add((name,), Kind.PACKAGE, at)

    def _may_declare(self, entry: Entry) -> bool:
        sheet, row, record = entry
        if sheet.new not in row.cells or "element" in row.cells or "id" in row.cells:
            return False
        if sheet.new != sheet.key:
            return sheet.key not in row.cells
        return sheet is ELEMENTS or SUBJECT in record or not self._of_the_model(sheet, row.text(sheet.new))

    def _of_the_model(self, sheet: Sheet, text: str) -> list[Element]:
        """What a name stands for in a column that also takes new ones."""
        name = split_name(text)
        found = [e for e in self.names.matches(name, sheet.kinds) if e not in self.facts.inside]
        if sheet is LIMITS:
            found = found or self._by_identifier.get(text, [])
            return [e for e in found if e.kind in sheet.kinds and e not in self.facts.inside]
        return [e for e in found if len(name) > 1 or any(key in self.facts.of(e) for key in _TREE_KEYS)]

    @cached_property
    def _by_identifier(self) -> dict[str, list[Element]]:
        found = defaultdict(list)
        for element in (element for element in self.names.elements if element.kind is Kind.REQUIREMENT):
            found[element.value].append(element)
        return found

    def _in_full(self, name: Name) -> Name:
        is_full = name[:1] == (DEFAULT_PACKAGE,) or name[:1] in self.facts.own
        return name if is_full else (DEFAULT_PACKAGE, *name)

    def _declare(self, name: Name, entry: Entry) -> Element:
        sheet, row, _ = entry
        at, word = row.at(sheet.new), row.text("kind")
        kind = KINDS.get(fold(word)) if word and fold(word) != NONE else sheet.declares
        if kind is None:
            cause = f"'{word}' is no kind of element"
            raise refusal(Rule.UNKNOWN_VALUE, row.at("kind"), cause, suggest(word, KINDS.values()))
        if name[0] == DEFAULT_PACKAGE:
            self.package(DEFAULT_PACKAGE, at)
        if name in self.facts.own:
            return self.facts.own[name]
        if name[:-1] not in self.facts.own or not name[-1]:
            written = split_name(row.text(sheet.new))
            if sheet is not ELEMENTS and self.names.has(written):
                cause = f"'{'::'.join(written)}' is only inherited, or is no element that this sheet takes"
                raise refusal(Rule.WRONG_ELEMENT, at, cause, "name it where the model declares it")
            if sheet is TREES and len(written) > 1 and self.names.matches(written[:-1], sheet.kinds):
                cause = f"the model's '{written[-2]}' has no '{name[-1]}', and a study cannot nest one in it"
                remedy = (
                    f"mend the name; or name a new event just '{name[-1]}', and list it in that gate's inputs"
                )
                raise refusal(Rule.UNRESOLVED_REFERENCE, at, cause, remedy)
            raise self._orphan(written, at, self.names.orphan(written, at, sheet.kinds))
        others = self._others(split_name(row.text(sheet.new)), frozenset(Kind))
        if others and sheet not in (TREES, LIMITS):
            cause = f"this declares a second '{name[-1]}', and leaves '{self.names.text(others[0])}' as it is"
            remedy = f"write '{'::'.join(name)}' if that is meant; a variant or --set changes a parameter"
            self.diagnostics.warning(Rule.AMBIGUOUS, at, cause, remedy)
        return self._add(name, kind, at)

    def _add(self, name: Name, kind: Kind, at: Location | None) -> Element:
        owner = self.facts.own.get(name[:-1])
        element = Element(
            "::".join(name), kind, "" if UNNAMED.fullmatch(name[-1]) else name[-1], "", at, owner
        )
        if owner in self.new:
            owner.children.append(element)
        self.new[element] = None
        self.facts.declare(name, element)
        self._folded[_folded(name)].append(name)
        return element

    def subject(self, entry: Entry, notes: Diagnostics) -> Element:
        """Raises ``InputError`` rather than guess."""
        sheet, row, _ = entry
        if declared := self._declared.get((sheet.title, row.place)):
            return declared
        if sheet.new != sheet.key and sheet.new in row.cells:
            cause = f"row {row.place.line} has both {sheet.key} and {sheet.new}"
            raise refusal(Rule.CONFLICTING_INPUTS, row.at(sheet.key), cause, "keep one")
        if "element" in row.cells or "id" in row.cells:
            return self._identified(entry, notes)
        at, text = row.at(sheet.key), row.text(sheet.key)
        if not text:
            cause = f"row {at.line} has no {sheet.key}"
            raise refusal(Rule.UNMATCHED_ROW, at, cause, "fill that in, or delete the row")
        found = self._of_the_model(sheet, text) if sheet.new == sheet.key else []
        if len(found) == 1 and text != found[0].value:
            written, known = split_name(text)[-1], self.names.segments(found[0])[-1]
            if written.split() != known.split() and fold(written) == fold(known):
                cause = f"'{text}' could be a new name, or the model's '{self.names.text(found[0])}'"
                remedy = f"spell it as the model does, or write '{DEFAULT_PACKAGE}::{written}' for a new one"
                raise refusal(Rule.AMBIGUOUS, at, cause, remedy)
        element = found[0] if len(found) == 1 else self._declaration(self.way(text, at, {}, sheet.kinds), at)
        return self._branch(element, row) if sheet is BRANCHES else element

    def _identified(self, entry: Entry, notes: Diagnostics) -> Element:
        sheet, row, record = entry
        text, key = row.text("element"), row.text("id")
        at = row.at("element" if text else "id")
        if entry.is_renamed:
            cause = f"row {at.line} was written for '{text or key}', and its name has been changed"
            remedy = "to go by the new name, clear the row's element and id"
            raise refusal(Rule.AMBIGUOUS, row.at(sheet.key), cause, remedy)
        element, mark = self.names.by_id(key), record.get(NEAR)
        if element is None or (text and text != self.facts.spell((element,))):
            try:
                way = tuple(self.names.find(text, at, notes, element_id=key, kinds=sheet.kinds))
            except InputError:
                namesakes = self.names.matches(split_name(text.partition(" (id ")[0]), sheet.kinds)
                if mark and namesakes and len(self._landmarks.bearers(namesakes[0], mark)) == 1:
                    raise self._displaced(namesakes[0], mark, text, at) from None
                raise
            element = self._declaration(way, at)
        if mark:
            self._check_mark(element, mark, text, at, is_by_id=element.id == key)
        return element

    def _check_mark(self, element: Element, mark: str, text: str, at: Location, is_by_id: bool) -> None:
        if self._landmarks.fits(element, mark):
            return
        # A modelling tool's id stays with its element; one that is made of names does not.
        bearers = self._landmarks.bearers(element, mark)
        if not is_by_id or "::" in element.id or (bearers and element not in bearers):
            raise self._displaced(element, mark, text, at)

    def _displaced(self, element: Element, mark: str, text: str, at: Location) -> InputError:
        likely = self._landmarks.bearers(element, mark) or [element]
        shown = " or ".join(f"'{self.names.text(other)}'" for other in likely[:3])
        cause = f"the id and the neighbours of '{text}' no longer tell which element it is"
        remedy = f"its likely successor is {shown}: write the one that is meant, and clear the row's id"
        if shown == f"'{text}'":
            cause = f"'{text}' has another guard or other neighbours than when the sheet was written"
            remedy = "its likely successor is the one of that name now: if that is meant, clear the row's id"
        return refusal(Rule.UNMATCHED_ROW, at, cause, remedy)

    def _declaration(self, way: Way, at: Location) -> Element:
        if len(way) > 1:
            cause = f"'{self.facts.spell(way)}' is only inherited, and so has no row of its own"
            remedy = f"name '{self.facts.spell(way[-1:])}' for every usage, or set it in a design variant"
            raise refusal(Rule.UNMATCHED_ROW, at, cause, remedy)
        return way[0]

    def _branch(self, decision: Element, row: Row) -> Element:
        """In a row that was typed, the branch goes by its label or its target."""
        label, target = _label(row.text("branch")), _label(row.text("leads_to"))
        if not label and not target:
            return decision
        flows = [f for f in (decision.owner or decision).children if decision in f.sources and f.targets]
        ends = {flow: self.names.segments(flow.targets[0])[-1] for flow in flows}
        found = [flow for flow in flows if not target or _label(ends[flow]) == target]
        if label:
            labelled = [flow for flow in found if label in (_label(flow.guard), _label(flow.name))]
            found = labelled or [flow for flow in found if _label(ends[flow]) == label]
        if len(found) == 1:
            return found[0]
        column = "branch" if label else "leads_to"
        cause = f"{len(found) or 'no'} branches of '{row.text('decision')}' fit '{row.text(column)}'"
        known = dict.fromkeys(flow.guard or flow.name or ends[flow] for flow in flows)
        remedy = "name its target in leads_to" if found else suggest(row.text(column), known)
        raise refusal(Rule.UNMATCHED_ROW, row.at(column), cause, remedy)

    def way(
        self,
        text: str,
        at: Location,
        record: Record,
        kinds: frozenset[Kind] = _NAMED_IN_CELLS,
        besides: Element | None = None,
    ) -> Way:
        """The study's own elements come first, other than ``besides``."""
        name = split_name(text)
        if (way := self._own(name)) and (way != (besides,) or not self._others(name, kinds)):
            if steps := [e for e in self._others(name, kinds) if e.kind in (Kind.ACTION, Kind.ACTIVITY)]:
                cause = f"'{text}' is taken as the study's own, and not as '{self.names.text(steps[0])}'"
                remedy = f"write that if it is meant, or else '{'::'.join(self._in_full(name))}'"
                self.diagnostics.warning(Rule.AMBIGUOUS, at, cause, remedy)
            return way
        if way and len(others := self._others(name, kinds)) == 1:
            return (others[0],)
        try:
            way = tuple(self.names.find(name, at, self.diagnostics, kinds=kinds))
        except InputError as error:
            raise self._orphan(name, at, error) from None
        self._former.check(text, "::".join(self.names.segments(way[0])), way[0].id, self.names.by_id, at)
        if mark := record.get(place(way[0])):
            self._check_mark(way[0], mark, text, at, is_by_id=True)
        return way

    def _others(self, name: Name, kinds: frozenset[Kind]) -> list[Element]:
        return [element for element in self.names.matches(name, kinds) if element not in self.facts.inside]

    def _own(self, name: Name) -> Way:
        full = self._in_full(name)
        for cut in range(len(full), 1 if len(full) > 1 else 0, -1):
            # Letter case counts only where it tells elements apart.
            alike = (
                [full[:cut]] if full[:cut] in self.facts.own else self._folded.get(_folded(full[:cut]), [])
            )
            if len(alike) == 1 and (alike[0] == full[:cut] or not self._others(name, _NAMED_IN_CELLS)):
                way = [self.facts.own[alike[0]]]
                with suppress(StopIteration):
                    for segment in full[cut:]:
                        way.append(next(filter(None, (self._member(h, segment) for h in lineage(way[-1])))))
                    return tuple(way)
        return ()

    def _member(self, holder: Element, segment: str) -> Element | None:
        added = self.facts.own.get((*self.facts.own_names.get(holder, ("",)), segment))
        return added or next((child for child in holder.children if child.name == segment), None)

    def _orphan(self, name: Name, at: Location, error: InputError) -> InputError:
        """A misspelt name of the study's own is likelier than one of the model's."""
        stem = re.sub(r" \(\d+\)$", "", name[-1]) if name else ""
        if name and stem != name[-1] and len(self.names.matches((*name[:-1], stem))) > 1:
            cause = f"'{'::'.join(name)}' is only how the Ratings sheet numbers namesakes"
            return refusal(Rule.AMBIGUOUS, at, cause, f"write '{stem} (id X)', with the id in its row there")
        self._suggestions -= 1
        if error.diagnostics[0].rule is Rule.UNRESOLVED_REFERENCE and self._suggestions >= 0:
            own = ("::".join(n[n[0] == DEFAULT_PACKAGE :]) for n in self.facts.own if len(n) > 1)
            if near := closest("::".join(name), own):
                found = error.diagnostics[0]
                cause = f"'{'::'.join(name)}' is neither in the model nor in the study"
                other = f" If not, {found.remedy}" if "successor" in found.remedy else ""
                return refusal(found.rule, at, cause, f"did you mean '{near}'?{other}")
        return error


def _folded(name: Name) -> Name:
    return tuple(segment.casefold() for segment in name)


def _label(text: str) -> str:
    return " ".join(text.split()).strip("[]\"' ").casefold()
