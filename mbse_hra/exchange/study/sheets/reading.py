"""Reads the study's sheets into statements."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from mbse_hra.binding.stereotypes import STEREOTYPES
from mbse_hra.exchange.study.names import ModelNames
from mbse_hra.exchange.study.sheets.answers import Answer, Answers, statements
from mbse_hra.exchange.study.sheets.facts import Facts, Values, Way, items
from mbse_hra.exchange.study.sheets.layout import (
    ELEMENTS,
    FEATURES,
    FIELD,
    INPUTS,
    KIND,
    LINK,
    NONE,
    STATED,
    TAGS,
    Column,
    Key,
    Sheet,
    tag_column,
)
from mbse_hra.exchange.study.sheets.recognition import recognise
from mbse_hra.exchange.study.sheets.records import ELSEWHERE, SUBJECT, listed, read_record, studied
from mbse_hra.exchange.study.sheets.subjects import KINDS, Entry, Subjects, row_identity
from mbse_hra.exchange.study.statements import Statements
from mbse_hra.exchange.worksheet.cells import digest
from mbse_hra.exchange.worksheet.edits import (
    REWRITE,
    changed_cells,
    gives_way,
    report_described,
    report_overruled,
    report_restored,
)
from mbse_hra.exchange.worksheet.former_names import FormerNames
from mbse_hra.exchange.worksheet.grid import Grid, Unreadable
from mbse_hra.exchange.worksheet.header import Header, check_header
from mbse_hra.exchange.worksheet.numbers import plain_number
from mbse_hra.exchange.worksheet.reading import Row, rows_under
from mbse_hra.foundation.diagnostics import Diagnostics, InputError, Location, refusal, suggest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.tag_values import Scalar, fold, parse_scalar
from mbse_hra.sysml.graph import Annotation, Element, Kind

_YES = {"true": "yes", "1": "yes", "y": "yes", "x": "yes", "false": NONE, "0": NONE, "n": NONE, "no": NONE}
_NAMING = ("branch", "leads_to", "stereotype", "tag")
_UNOPENED = re.compile(r"[\w ,?/-]+'\.\w")
_STEREOTYPES = {fold(word): name for name in STATED for word in (STEREOTYPES[name].keyword or name, name)}


def read_sheets(
    grids: list[Grid], names: ModelNames, diagnostics: Diagnostics, side: Statements | None = None
) -> tuple[Statements, list[Grid]]:
    """What the study's sheets say, and the grids that are none of them. Errors go to ``diagnostics``.

    ``side`` is what the side files say. Their elements are among the ``names``.
    """
    entries: list[Entry] = []
    others = []
    for grid in grids:
        if found := recognise(grid):
            check_header(grid, found[1], diagnostics)
            entries += _entries(grid, *found, diagnostics)
        else:
            others.append(grid)
    if not entries:
        return Statements(), others
    side = side or Statements()
    reader = _Reader(Facts(names, declared=side.roots), FormerNames(grids), diagnostics)
    reader.read(entries)
    reader.check_cleared(side.about)
    return statements(reader.answers, reader.subjects), others


def holds_answers(grid: Grid) -> bool | None:
    """Whether a sheet says anything that its model did not. None if it is no sheet of the study."""
    if not (found := recognise(grid)):
        return None
    _, header = found
    known = set(header.columns.values())
    if any(not known.issuperset(line.cells) for line in grid.lines):
        return True
    return any(not entry.record or _is_edited(entry) for entry in _entries(grid, *found, Diagnostics()))


def _entries(grid: Grid, sheet: Sheet, header: Header, diagnostics: Diagnostics) -> Iterator[Entry]:
    for row in rows_under(grid, header, diagnostics):
        record = read_record(row.text(sheet.stamp))
        is_its_own = record.get(SUBJECT) == row_identity(sheet, row)
        yield Entry(sheet, row, record if is_its_own else {})


def _inputs(entry: Entry) -> list[str]:
    names = ["value"] if entry.sheet is TAGS else [c.name for c in entry.sheet.columns if c.is_input]
    return [name for name in names if name in entry.row.columns]


def _is_edited(entry: Entry, column: str = "") -> bool:
    return any(
        entry.record.get(name, ELSEWHERE) != (digest(text) if (text := entry.row.text(name)) else ELSEWHERE)
        or (bool(text) and entry.record.get(studied(name), digest(text)) != digest(text))
        for name in ([column] if column else _inputs(entry))
    )


class _Reader:
    def __init__(self, facts: Facts, former: FormerNames, diagnostics: Diagnostics) -> None:
        self.facts, self.diagnostics = facts, diagnostics
        self.subjects = Subjects(facts, former, diagnostics)
        self.answers = Answers(facts, self.subjects.new, diagnostics)
        self._restored: set[Location] = set()
        self._cleared: list[tuple[Element, Key, Location]] = []

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.diagnostics.extend(error.diagnostics)

    def read(self, entries: list[Entry]) -> None:
        failed = self.subjects.declare(entries)
        cells: list[tuple[Entry, Element, Column]] = []
        for entry in entries:
            is_edited = _is_edited(entry) or (entry.sheet is TAGS and not entry.record)
            try:
                self._check_described(entry)
            except InputError as error:
                self.diagnostics.extend(error.diagnostics)
                continue
            if entry.row.place not in failed and (is_edited or entry.record):
                subject = self._subject(entry, is_edited)
                with self._reporting():
                    cells += [(entry, subject, column) for column in self._columns(entry) if subject]
        for entry, subject, column in sorted(cells, key=lambda cell: _turn(cell[2])):
            with self._reporting():
                (self._choose if column.choices else self._fill)(entry, subject, column)
            if studied(column.name) in entry.record and column.name not in entry.row.cells:
                keys = [*map(Key, column.choices.values())] or column.keys
                self._cleared += [(subject, key, entry.row.at(column.name)) for key in keys]

    def check_cleared(self, about: Sequence[tuple[Element, Annotation]]) -> None:
        """What a cell takes away, no other file of the study may give."""
        given: dict[tuple[Element, Key], Location | None] = {}
        for subject, answers in self.answers.given.items():
            given |= {(subject, key): a.at for key, a in answers.items() if a.values}
            self._cleared += [
                (subject, key, a.at) for key, a in answers.items() if not (a.values or a.is_implied)
            ]
        for subject, annotation in about:
            for name in ("", *(name for name, tag in annotation.tags.items() if tag.values)):
                given[subject, Key(annotation.name, name)] = annotation.location
        for subject, key, at in dict.fromkeys(self._cleared):
            if (other := given.get((subject, key))) and other.file != at.file:
                what = f"the {key.tag or key.group} of '{self.facts.spell((subject,))}'"
                cause = f"this cell takes away {what}, but {other} gives it"
                remedy = "make the two agree, or give only one of the files"
                self.diagnostics.error(Rule.CONFLICTING_INPUTS, at, cause, remedy)

    def _check_described(self, entry: Entry) -> None:
        sheet, row, record = entry
        is_filled = _is_edited(entry) or any(name in row.cells for name in _inputs(entry) if name != "text")
        columns = changed_cells(row, record, sheet.describing)
        if sheet.stamp not in row.cells and "id" not in row.cells:
            read = (sheet.key, sheet.new, *_NAMING)
            columns = [name for name in sheet.describing if name in row.cells and name not in read]
        for name in columns:
            if not (is_filled and entry.is_renamed and name in (sheet.key, "branch")):
                names_it = (is_filled and name in _NAMING) or name == sheet.new != sheet.key
                report_described(row, name, names_it, self.diagnostics)

    def _subject(self, entry: Entry, is_edited: bool) -> Element | None:
        """What the model itself said of an element is no loss when that element goes."""
        is_filled = is_edited or any(name in entry.row.cells for name in _inputs(entry) if name != "text")
        is_edited |= is_filled and entry.is_renamed
        notes = Diagnostics()
        subject = None
        # An orphan's successor takes a search, which a blank row is not worth.
        if is_filled or self.facts.names.by_id(entry.row.text("id")):
            try:
                subject = self.subjects.subject(entry, notes)
            except InputError as error:
                notes.extend(d if is_edited else d._replace(severity="warning") for d in error.diagnostics)
        self.diagnostics.extend(notes if is_filled else ())
        return subject

    def _columns(self, entry: Entry) -> list[Column]:
        sheet, row, _ = entry
        if sheet is not TAGS:
            return [c for c in sheet.columns if c.is_input and c.name in row.columns]
        word, tag = row.text("stereotype").strip("«»<>#@ "), row.text("tag")
        group = _STEREOTYPES.get(fold(word), FIELD)
        if not group and (word or not tag or entry.column not in row.cells):
            cause = f"the HRA profile has no stereotype '{word}'" if word else "this row has no stereotype"
            raise refusal(Rule.UNKNOWN_STEREOTYPE, row.at("stereotype"), cause, suggest(word, STATED))
        tags = {fold(key.tag): key for key in FEATURES if key.group == group}
        if tag and fold(tag) not in tags:
            cause = f"{group} has no tag '{tag}'" if group else f"the tag '{tag}' has no stereotype"
            remedy = suggest(tag, (key.tag for key in tags.values())) if group else "choose one"
            raise refusal(Rule.UNKNOWN_TAG, row.at("tag" if group else "stereotype"), cause, remedy)
        return [tag_column(tags[fold(tag)] if tag else Key(group))]

    def _stands(self, entry: Entry, column: str, now: Scalar, is_stated: bool = False) -> bool:
        """False for a cell that was not edited, where the model has a value or at least the stereotype."""
        if _is_edited(entry, column):
            return True
        if now == "" and not (is_stated and column in entry.record):
            row = entry.row
            if column in entry.record and column in row.cells and row.place not in self._restored:
                self._restored.add(row.place)
                report_restored(row.text(entry.column), row.place, self.diagnostics)
            return True
        if entry.record.get(column) != digest(now):
            self.diagnostics.warning(Rule.FILE_CHANGED, entry.row.at(column), gives_way(column, now), REWRITE)
        return False

    def _choose(self, entry: Entry, subject: Element, column: Column) -> None:
        row, name = entry.row, column.name
        at, had = row.at(name), self.answers.before(subject)
        now = next((word for word, stereotype in column.choices.items() if Key(stereotype) in had), "")
        text = _text(row, name) or ("yes" if entry.sheet is TAGS and not entry.record else "")
        words = {
            fold(w): s for word, s in column.choices.items() for w in (word, s, STEREOTYPES[s].keyword) if w
        }
        word = _YES.get(fold(text), fold(text))
        if word and word != NONE and word not in words:
            remedy = suggest(text, [*column.choices, column.refusal])
            raise refusal(Rule.UNKNOWN_VALUE, at, f"'{text}' is not a value of {name}", remedy)
        chosen = words.get(word)
        if chosen:
            self.answers.kept.add((subject, Key(chosen)))
        is_disputed = entry.sheet is TAGS and chosen and self.answers.is_withdrawn(subject, chosen)
        if not word and name not in entry.record:
            self._stands(entry, name, now if entry.record else "")
            self._note_blank(entry, subject, column)
        elif self._stands(entry, name, now) or is_disputed:
            if chosen:
                self.answers.add(subject, Key(chosen), Answer((True,), at, adds=entry.sheet is TAGS))
            for other in column.choices.values():
                if other != chosen and (not chosen or chosen != column.choices.get(now)):
                    self.answers.add(subject, Key(other), Answer((), at, is_implied=bool(chosen)))

    def _fill(self, entry: Entry, subject: Element, column: Column) -> None:
        row, name = entry.row, column.name
        at, is_blank = row.at(name), name not in row.cells
        if is_blank and (not entry.record or entry.record.get(name) == ELSEWHERE):
            self._note_blank(entry, subject, column)
            return
        kind = self.answers.kind(subject)
        if kind not in column.kinds and not is_blank:
            cause = f"{name} does not go with the {kind.replace('_', ' ')} in this row"
            raise refusal(Rule.WRONG_ELEMENT, at, cause, f"clear it. {column.help.rstrip('.')}")
        key = self._key(entry, subject, column) if kind in column.kinds else None
        if key is None:
            return
        if key == KIND and not is_blank and fold(row.text(name)) != NONE:
            self.answers.kept.add((subject, key))
        had = self.answers.before(subject).get(key, ())
        now = self.facts.cell(key, had)
        is_unchanged = digest(now) == digest(row.text(name))
        if key.group == FIELD and subject not in self.facts.own_names:
            if _is_edited(entry, name) and not is_unchanged and not is_blank:
                cause = f"a study cannot change the {key.tag} of an element of the model"
                raise refusal(Rule.UNSUPPORTED, at, cause, "change it in the model, or write a rationale")
        elif self._stands(entry, name, now, Key(key.group) in self.answers.before(subject)) and (
            not is_blank or name in entry.record
        ):
            if entry.record and now != "" and not is_unchanged and entry.record.get(name) != digest(now):
                is_list = FEATURES[key].many and name in entry.record and not is_blank
                if key.group != LINK or subject in self.facts.inside:
                    report_overruled(name, now, is_list, at, self.diagnostics)
            read = self._links if key.group == LINK and entry.record else self._values
            values = had if is_unchanged else read(entry, subject, key, name)
            self.answers.add(subject, key, Answer(values, at))
            if key == INPUTS and not is_unchanged:
                self._warn_of_nested(subject, values, at)

    def _warn_of_nested(self, gate: Element, inputs: Values, at: Location) -> None:
        """A list that names some of the nested events reads as if the others did not count."""
        named = {way[-1] for way in inputs if isinstance(way, tuple)}
        nested = self.facts.nested(gate)
        if not named.isdisjoint(nested) and (others := [e.name for e in nested if e not in named]):
            cause = f"the inputs of '{gate.name}' also include what is nested in it: {', '.join(others)}"
            remedy = "list only further inputs; for a gate without the nested ones, add a row"
            self.diagnostics.warning(Rule.AMBIGUOUS, at, cause, remedy)

    def _note_blank(self, entry: Entry, subject: Element, column: Column) -> None:
        """In a row that was added to a workbook, a blank cell may have been cleared since `annotate`."""
        sheet, row, record = entry
        if record or sheet.stamp not in row.columns or column.name in ("rationale", "text"):
            return
        had = self.answers.before(subject)
        words = (word for word, stereotype in column.choices.items() if Key(stereotype) in had)
        keys = (key for key in column.keys if key.group != FIELD and had.get(key))
        now = next(words, "") or next((self.facts.cell(key, had[key]) for key in keys), "")
        if now != "" and subject not in self.facts.declared:
            cause = (
                f"the model has '{now}' as {column.name}, and that counts, since an added row cannot clear it"
            )
            self.diagnostics.warning(Rule.FILE_CHANGED, row.at(column.name), cause, REWRITE)

    def _links(self, entry: Entry, subject: Element, key: Key, column: str) -> Values:
        """What the study lists in the cell, with what the model lists now in place of what it did."""
        at, was = entry.row.at(column), entry.record.get(listed(column), "").split(",")
        fixed = {self.facts.spell(way): way for way in self.facts.fixed_links(subject, key)}
        changed = [text for text in fixed if digest(text) not in was]
        ways = [fixed[text] for text in changed]
        for item in items(_text(entry.row, column)):
            if digest(item) in was and item not in fixed:
                changed.append(item)
                continue
            with self._reporting():
                way = fixed.get(item) or self.subjects.way(item, at, entry.record, besides=subject)
                if (text := self.facts.spell(way)) in changed and text in fixed:
                    changed.remove(text)
                elif digest(text) in was and text not in fixed:
                    changed.append(text)
                else:
                    ways.append(way)
        if changed:
            cause = f"the model has added or removed {', '.join(changed)} since this sheet was written"
            self.diagnostics.warning(Rule.FILE_CHANGED, at, f"{cause}, and that counts", REWRITE)
        return tuple(ways)

    def _key(self, entry: Entry, subject: Element, column: Column) -> Key | None:
        """What the cell speaks of, given the element's stereotypes. None if it has nothing to say."""
        first, at = column.keys[0], entry.row.at(column.name)
        if first.group in (FIELD, LINK):
            return first if self.answers.kind(subject) is Kind.ATTRIBUTE else column.keys[-1]
        if key := next((key for key in column.keys if self.answers.has(subject, key.group)), None):
            return key
        if column.name not in entry.row.cells:
            return None
        chooser = next((c for c in entry.sheet.columns if first.group in c.choices.values()), None)
        word = entry.row.text(chooser.name) if chooser else ""
        has_other = chooser and any(self.answers.has(subject, other) for other in chooser.choices.values())
        if chooser and not has_other and self.answers.is_withdrawn(subject, first.group):
            if _is_edited(entry, column.name):
                if (other := self.answers.given[subject][Key(first.group)].at).file != at.file:
                    cause = f"this cell gives a {column.name}, but {other} takes the {chooser.name} away"
                    raise refusal(Rule.CONFLICTING_INPUTS, at, cause, "make the two agree")
                cause = f"the row takes the {chooser.name} away, so its {column.name} changes nothing"
                self.diagnostics.warning(
                    Rule.FOREIGN_INPUT, at, cause, f"clear it, or change the {chooser.name}"
                )
            return None
        if first.tag == "rationale" and entry.sheet is not TAGS:
            cause = "this row has no answer that its rationale could go with"
            self.diagnostics.warning(Rule.DROPPED_INPUT, at, cause, "fill in the row, or clear the cell")
            return None
        if chooser and has_other:
            takers = [word for word, name in chooser.choices.items() if Key(name, first.tag) in column.keys]
            cause = f"{column.name} is no input of {word or 'this row'}: it belongs to {', '.join(takers)}"
            raise refusal(Rule.FOREIGN_INPUT, at, cause, f"clear it, or change the {chooser.name}")
        return first

    def _values(self, entry: Entry, subject: Element, key: Key, column: str) -> Values:
        row, feature = entry.row, FEATURES[key]
        at, text = row.at(column), _text(row, column)
        if key == KIND:
            return () if fold(text) in ("", NONE) else (KINDS.get(fold(text), Kind.PART).value,)
        if entry.sheet is not TAGS:
            feature = feature._replace(name=column)
        if (
            key == Key(FIELD, "value")
            and self.answers.kind(subject) is Kind.ATTRIBUTE
            and entry.sheet is ELEMENTS
        ):
            text = plain_number(feature._replace(type="real"), text, row.decimal_marks, at)
            text = text.lower() if text.lower() in ("true", "false") else text
        if key.tag.endswith(("condition", "error")) and text.count("'") % 2 and _UNOPENED.match(text):
            # A spreadsheet takes the apostrophe that starts a cell for a mark of text, and drops it.
            text = f"'{text}"
        values: list[Scalar | Way] = []
        for item in items(text) if feature.many else filter(None, [text]):
            if feature.type == "reference":
                with self._reporting():
                    values.append(self.subjects.way(item, at, entry.record, besides=subject))
                continue
            if feature.type in ("real", "integer") and isinstance(row.cells[column], str):
                item = plain_number(feature, item, row.decimal_marks, at)
            if (value := parse_scalar(feature, item, at)) is not None:
                values.append(value)
        return tuple(values)


def _turn(column: Column) -> int:
    """Types come before the names that pass through them, and stereotypes before the tags that they share."""
    if column.choices:
        return -len(column.choices)
    first = column.keys[0]
    if first.group == FIELD:
        return 1 if first.tag in ("kind", "type_name", "definition") else 2
    return 5 if column.name == "rationale" else 3 + (len(column.keys) > 1)


def _text(row: Row, column: str) -> str:
    cell = row.cells.get(column)
    if isinstance(cell, Unreadable):
        raise refusal(Rule.INVALID_VALUE, row.at(column), f"{column} is {cell.what}", cell.remedy)
    return str(cell).lower() if isinstance(cell, bool) else row.text(column)
