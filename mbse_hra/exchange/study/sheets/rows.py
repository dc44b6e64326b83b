"""A model, with any study that is laid over it, as the rows of the study's sheets."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple

from mbse_hra.analyses.procedures.questions import Branching, Loop, branches_and_loops
from mbse_hra.binding.unbinder import unbind
from mbse_hra.exchange.study.names import ModelNames
from mbse_hra.exchange.study.sheets import layout
from mbse_hra.exchange.study.sheets.facts import Facts, Name, Values, link_ends
from mbse_hra.exchange.study.sheets.layout import FIELD, KIND, LINK, NONE, Column, Key, Sheet
from mbse_hra.exchange.study.sheets.records import (
    ELSEWHERE,
    NAMED,
    NEAR,
    SUBJECT,
    Landmarks,
    listed,
    place,
    studied,
    write_record,
)
from mbse_hra.exchange.study.statements import DEFAULT_PACKAGE
from mbse_hra.exchange.worksheet.cells import LONGEST_CELL, digest
from mbse_hra.exchange.worksheet.edits import described_record
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.navigation import label, owners, walk
from mbse_hra.model.tag_values import Scalar
from mbse_hra.sysml.graph import FLOWS, Element, Kind

Identity = Name | str
Offer = tuple[Identity, dict[str, Scalar], str]
"""A row to fill in: its element, the cells that describe it, and the column of its open question."""
_ASSESSMENTS = {name for name in layout.STATED if issubclass(getattr(hra, name), hra.Assessment)}
_LISTED_STEPS = 4
_QUESTIONS = {
    "decision": "How likely is this branch?",
    "optional": "How likely is this step to start?",
    "interruption": "How likely is this interruption?",
    "exception": "How likely is this exception?",
    "missing_call": "What it calls is in a missing file. How likely is that to fail?",
}


class SheetRow(NamedTuple):
    cells: dict[str, Scalar]
    """By column. Blank cells are left out."""
    asks: str = ""
    """The column that would answer an open question."""
    shut: tuple[str, ...] = ()
    """The columns that do not go with its element."""


class Rows:
    """Each fact is shown once: on the first sheet that has a cell for it, or else on the Tags sheet."""

    def __init__(
        self,
        model: hra.Model,
        names: ModelNames,
        activities: Container[hra.Element] | None,
        diagnostics: Diagnostics,
    ) -> None:
        self.stored = Facts(names)
        self.now = Facts(ModelNames(unbind(model).walk()), self.stored)
        self._diagnostics = diagnostics
        self._landmarks = Landmarks(names)
        self._shown: set[tuple[Identity, Key]] = set()
        self._scope = {
            element.id
            for element in walk(model)
            if activities is None or any(holder in activities for holder in (element, *owners(element)))
        }
        self._is_narrowed = activities is not None
        self._subjects = dict.fromkeys(filter(self._is_more_than_rated, self._with_facts()))
        questions = [q for q in branches_and_loops(model) if q.activity.id in self._scope]
        performers = list(self._performers())
        self.sheets = {
            layout.BRANCHES.title: self._sheet(layout.BRANCHES, self._branches(questions)),
            layout.LOOPS.title: self._sheet(layout.LOOPS, self._loops(questions)),
            layout.PEOPLE.title: self._sheet(layout.PEOPLE, performers),
            layout.PROCEDURES.title: self._sheet(layout.PROCEDURES, self._activities()),
            layout.TREES.title: self._sheet(layout.TREES, ()),
            layout.LIMITS.title: self._sheet(layout.LIMITS, self._requirements()),
            layout.CONTEXTS.title: self._sheet(layout.CONTEXTS, ((i, {}, "") for i, *_ in performers)),
            layout.WAIVERS.title: self._sheet(layout.WAIVERS, ()),
            layout.ELEMENTS.title: list(self._declarations()),
            layout.TAGS.title: list(self._remaining_tags()),
        }

    def lost(self, back: Facts) -> Iterator[tuple[Element, Key]]:
        """What the sheets should have said, and a model with them laid over it lacks or has besides."""
        for identity in self._subjects:
            now, element = self._facts(identity)[0], self._element(identity)
            if now or isinstance(identity, str) or self._is_bound(element):
                found = back.of(back.twin(identity))
                for key in (key for key in {**now, **found} if not _is_rated(key)):
                    if not self.now.same(now.get(key, ()), found.get(key, ()), back, key.group == LINK):
                        yield element, key

    def is_offered(self, element: Element) -> bool:
        return element.id in self._scope or bool(element.annotations)

    def _with_facts(self) -> Iterator[Identity]:
        for element in self.now.namesakes:
            cause = f"the study has two elements named '{element.name}', which sheets cannot tell apart"
            self._diagnostics.error(Rule.NOT_CARRIED_OVER, element.location, cause, "rename one")
        for view in (self.now, self.stored):
            for element in view.names.elements:
                identity = view.identity(element)
                if element in view.own_names:
                    yield identity
                elif element.annotations and element not in view.inside and not self._is_just_rated(element):
                    # A cell lists the model's own branches of an event tree.
                    is_listed = link_ends(element) and not self._differs(identity)
                    if self.stored.twin(identity) and not is_listed:
                        yield identity
            yield from (identity for identity in view.links if view.own_links(identity))

    def _is_just_rated(self, element: Element) -> bool:
        """A quick test for most tasks: assessments that stay, and that name nothing."""
        kept = {a.name for a in (self.now.names.by_id(element.id) or element).annotations}
        return all(
            a.name in _ASSESSMENTS
            and a.name in kept
            and "parameters" not in a.tags
            and not any(isinstance(value, Element) for tag in a.tags.values() for value in tag.values)
            for a in element.annotations
        )

    def _is_more_than_rated(self, identity: Identity) -> bool:
        now, stored = self._facts(identity)
        keys = (key for key in {**now, **stored} if key.group != FIELD or not isinstance(identity, str))
        return any(not _is_rated(key) or self._remains(identity, key, now) for key in keys)

    def _facts(self, identity: Identity) -> tuple[dict[Key, Values], dict[Key, Values]]:
        """With the study, and without. What bears on no result is only in the model's own graph."""
        stored = self.stored.twin(identity)
        element = self.now.twin(identity) or (stored if isinstance(identity, str) else None)
        return self.now.of(element), self.stored.of(stored)

    def _differs(self, identity: Identity, only: Key | None = None) -> bool:
        now, stored = self._facts(identity)
        keys = [only] if only else {*now, *stored}
        return not all(self.now.same(now.get(key, ()), stored.get(key, ()), self.stored) for key in keys)

    def _element(self, identity: Identity) -> Element:
        views = (self.stored, self.now) if isinstance(identity, str) else (self.now, self.stored)
        return next(filter(None, (view.twin(identity) for view in views)))

    def _identity(self, element: hra.Element) -> Identity:
        twin = self.now.names.by_id(element.id)
        return self.now.identity(twin) if twin else element.id

    def _label(self, element: Element) -> str:
        return self.stored.names.segments(element)[-1]

    def _branches(self, questions: Iterable[Branching | Loop]) -> Iterator[Offer]:
        for found in (question for question in questions if isinstance(question, Branching)):
            start: dict[str, Scalar] = {
                "decision": label(found.element),
                "activity": self._activity(found.activity.id),
            }
            if found.kind == "decision":
                yield self._identity(found.element), start | self._beside(found.element, "sources"), ""
            for way in found.ways:
                cells = {**start, "branch": way.label, "leads_to": way.target}
                if isinstance(way.element, hra.Flow) and way.element.targets:
                    cells |= self._beside(way.element.targets[0], "targets")
                cells["question"] = _QUESTIONS.get(found.kind, "How likely is this?") if way.is_open else ""
                yield self._identity(way.element), cells, "probability" if way.is_open else ""

    def _beside(self, node: hra.Element, side: str) -> dict[str, Scalar]:
        """What tells it from its namesakes."""
        element = self.stored.names.by_id(node.id)
        if element is None or not self._landmarks.needs_mark(element):
            return {}
        steps = _some(self._landmarks.steps_beside(element, side))
        return {"neighbours": steps and f"{'after' if side == 'sources' else 'then'} {steps}"}

    def _loops(self, questions: Iterable[Branching | Loop]) -> Iterator[Offer]:
        for loop in (question for question in questions if isinstance(question, Loop)):
            cells: dict[str, Scalar] = {
                "repeated_steps": _some(loop.steps),
                "activity": self._activity(loop.activity.id),
            }
            cells["question"] = "How many times does it run?" if loop.is_open else ""
            yield self._identity(loop.element), cells, "rounds" if loop.is_open else ""

    def _performers(self) -> Iterator[Offer]:
        steps: dict[str, list[str]] = defaultdict(list)
        for element in self.now.names.elements:
            for performer in element.performers if element.id in self._scope else ():
                steps[performer.id].append(self.now.names.segments(element)[-1])
        for element in self.stored.names.elements:
            is_lane = element.kind is Kind.PARTITION and not element.definition
            is_idle = not self._is_narrowed and (is_lane or element.metaclass == "Actor")
            if (element.id in steps or is_idle) and element.kind in layout.PEOPLE.kinds:
                identity = self.stored.identity(element)
                kin = (element, *element.generals, *filter(None, [element.definition]))
                facts = [self._facts(self.stored.identity(one))[0] for one in kin]
                is_known = any(Key(name) in said for said in facts for name in ("Human", "Automated"))
                asks = "human_or_automated" if element.id in steps and not is_known else ""
                yield identity, {"performs": _some(steps.get(element.id, []))}, asks

    def _activities(self) -> Iterator[Offer]:
        for element in self.now.names.elements:
            steps = sum(child.kind is Kind.ACTION for child in element.children)
            is_activity = element.metaclass == "Activity" or (
                steps and element.kind in layout.PROCEDURES.kinds
            )
            if is_activity and element.id in self._scope:
                yield self.now.identity(element), {"steps": steps, "activity": self._activity(element.id)}, ""

    def _activity(self, element_id: str) -> str:
        """An action that has steps of its own goes by its owner too."""
        element = self.now.names.by_id(element_id)
        assert element is not None
        return "::".join(self.now.names.segments(element)[-2 if element.kind is Kind.ACTION else -1 :])

    def _requirements(self) -> Iterator[Offer]:
        for element in self.stored.names.elements:
            if element.kind is Kind.REQUIREMENT and element not in self.stored.inside:
                yield element.id, {}, ""

    def _sheet(self, sheet: Sheet, offered: Iterable[Offer]) -> list[SheetRow]:
        """The rows on offer, and one for each other element of which the sheet has something to say."""
        found: dict[Identity, tuple[dict[str, Scalar], str]] = {}
        for identity, cells, asks in offered:
            if not isinstance(identity, str) or self.stored.twin(identity):
                found.setdefault(identity, (cells, asks))
        leading = [
            (key, column.kinds)
            for column in sheet.columns
            for key in (*map(Key, column.choices.values()), *column.keys[: len(column.keys) == 1])
            if key.group not in (FIELD, LINK)
        ]
        for identity in (identity for identity in self._subjects if identity not in found):
            now, kind = self._facts(identity)[0], self._element(identity).kind
            has_tag = any(
                key in now and kind in kinds and (identity, key) not in self._shown
                for key, kinds in leading
                # A step's Chance is that of its failure, which goes with its automation.
                if sheet is not layout.BRANCHES or kind is not Kind.ACTION or key.group == "Criterion"
            )
            links = (key for view in (self.now, self.stored) for key in view.own_links(identity))
            has_link = any((key,) == column.keys for key in links for column in sheet.columns)
            if has_link or (has_tag and kind in sheet.kinds):
                found[identity] = ({}, "")
        rows = [self._row(sheet, identity, *described) for identity, described in found.items()]
        if sheet is layout.LIMITS:
            rows.sort(key=lambda row: "maximum" not in row.cells)
        return rows

    def _row(
        self, sheet: Sheet, identity: Identity, described: dict[str, Scalar], asks: str = ""
    ) -> SheetRow:
        element = self._element(identity)
        values: dict[str, tuple[Scalar, Scalar]] = {}
        record: dict[str, str] = {}
        for column in (column for column in sheet.columns if column.is_input):
            if element.kind in column.kinds:
                values[column.name] = self._cell(identity, column, record)
        if sheet is layout.TREES:
            view = self.stored if isinstance(identity, str) else self.now
            described = {**described, "nested": _some([event.name for event in view.nested(element)])}
        now, stored = self._facts(identity)
        is_as_declared = sheet.declares is element.kind and stored.get(KIND) in (None, now.get(KIND))
        if is_as_declared and any(k.group not in (FIELD, LINK) for k in now):
            self._shown.add((identity, KIND))
        shut = tuple(column.name for column in sheet.columns if element.kind not in column.kinds)
        return SheetRow(self._named(sheet, identity, described, values, record), asks, shut)

    def _cell(self, identity: Identity, column: Column, record: dict[str, str]) -> tuple[Scalar, Scalar]:
        """What the cell shows, and what it would without the study."""
        now, stored = self._facts(identity)
        if column.choices:
            word, old = (
                next((w for w, s in column.choices.items() if Key(s) in f), "") for f in (now, stored)
            )
            for other, stereotype in column.choices.items():
                if other == word or (word != old and Key(stereotype) not in now):
                    self._shown.add((identity, Key(stereotype)))
            return word or (column.refusal if old else ""), old
        first, element = column.keys[0], self._element(identity)
        if first.group in (FIELD, LINK):
            key = first if element.kind is Kind.ATTRIBUTE else column.keys[-1]
        else:
            key = next((key for key in column.keys if Key(key.group) in now), first)
        if (identity, key) in self._shown:
            record[column.name] = ELSEWHERE
            return "", ""
        self._shown.add((identity, key))
        implies = len(column.keys) == 1 and key.tag != "rationale" and key.group not in layout.CHOSEN
        if key in now and implies:
            self._shown.add((identity, Key(key.group)))
        for way in (item for item in now.get(key, ()) if isinstance(item, tuple)):
            named = None if way[0] in self.now.inside else self.stored.names.by_id(way[0].id)
            if named and self._landmarks.needs_mark(named):
                record[place(named)] = self._landmarks.mark(named)
        if key.group == LINK and (twin := self.stored.twin(identity)):
            names = (digest(self.stored.spell(way)) for way in self.stored.fixed_links(twin, key))
            record[listed(column.name)] = ",".join(names)
        was = self.stored.cell(key, stored.get(key, ()))
        if not self._differs(identity, key):
            return was, was
        cell = self.now.cell(key, now.get(key, ()))
        if len(str(cell)) > LONGEST_CELL:
            cause = f"{key.tag} has {len(str(cell)):,} characters, and a cell holds {LONGEST_CELL:,}"
            self._diagnostics.error(Rule.NOT_CARRIED_OVER, element.location, cause, "keep it in a side file")
        return cell, was

    def _named(
        self,
        sheet: Sheet,
        identity: Identity,
        described: dict[str, Scalar],
        values: dict[str, tuple[Scalar, Scalar]],
        record: dict[str, str],
    ) -> dict[str, Scalar]:
        element = self._element(identity)
        cells = {**described, **{name: shown for name, (shown, _) in values.items()}}
        if isinstance(identity, str):
            if sheet is layout.BRANCHES and element.kind in FLOWS and not described:
                ends = zip(("decision", "leads_to"), (*element.sources[:1], *element.targets), strict=False)
                cells |= {"branch": element.guard or element.name, **{c: self._label(e) for c, e in ends}}
            cells.setdefault(sheet.key, self.stored.names.reference(element)[-1].partition(" (id ")[0])
            cells |= {"element": self.stored.spell((element,)), "id": identity}
            record[NEAR] = self._landmarks.mark(element)
            record[NAMED] = digest(*(str(cells.get(c, "")).casefold() for c in (sheet.key, "branch")))
            record[SUBJECT] = digest(identity)
        else:
            cells |= {sheet.key: "", sheet.new or sheet.key: (name := self.now.short(identity, element.kind))}
            record[SUBJECT] = digest(name)
        record |= {name: digest(was) for name, (_, was) in values.items() if was != ""}
        record |= {studied(name): digest(new) for name, (new, was) in values.items() if new not in ("", was)}
        record |= described_record({c: cell for c, cell in cells.items() if cell != ""}, sheet.describing)
        cells[sheet.stamp] = write_record(record)
        return {name: cell for name, cell in cells.items() if cell != ""}

    def _declarations(self) -> Iterator[SheetRow]:
        for name in (identity for identity in self._subjects if not isinstance(identity, str)):
            now, stored = self._facts(name)
            element = self._element(name)
            if not now:
                if name[:-1] in self.now.own and self._is_bound(element):
                    values: dict[str, tuple[Scalar, Scalar]] = {"kind": (NONE, element.kind.value)}
                    yield SheetRow(self._named(layout.ELEMENTS, name, {}, values, {}))
                continue
            if element.gaps and not (stored and self.stored.own[name].gaps):
                cause = f"sheets cannot hold '{'::'.join(name)}', because {element.gaps[0]}"
                self._diagnostics.error(
                    Rule.NOT_CARRIED_OVER, element.location, cause, "keep it in a side file"
                )
            keys = (key for column in layout.ELEMENTS.columns for key in column.keys)
            unshown = [
                key for key in keys if (key in now or key in stored) and (name, key) not in self._shown
            ]
            if unshown and (name != (DEFAULT_PACKAGE,) or unshown != [KIND]):
                self._shown.discard((name, KIND))
                yield self._row(layout.ELEMENTS, name, {})
            self._shown.add((name, KIND))

    @staticmethod
    def _is_bound(element: Element) -> bool:
        """Whether its absence from the bound model means that a study has removed it."""
        return bool(element.annotations or element.sources or element.kind is Kind.REQUIREMENT)

    def _remaining_tags(self) -> Iterator[SheetRow]:
        for identity in self._subjects:
            now, stored = self._facts(identity)
            if not now and not isinstance(identity, str):
                continue
            keys = [key for key in {**now, **stored} if self._remains(identity, key, now)]
            for key in keys:
                has_tags = any(other.group == key.group and other.tag and other in now for other in keys)
                if key.tag or key not in now or key.group in layout.CHOSEN or not has_tags:
                    record: dict[str, str] = {}
                    values = {"value": self._cell(identity, layout.tag_column(key), record)}
                    described: dict[str, Scalar] = {"stereotype": key.group, "tag": key.tag}
                    yield SheetRow(self._named(layout.TAGS, identity, described, values, record))

    def _remains(self, identity: Identity, key: Key, now: dict[Key, Values]) -> bool:
        if (identity, key) in self._shown:
            return False
        if key.group in (FIELD, LINK):
            return key.group == FIELD and not isinstance(identity, str)
        if Key(key.group) not in now:
            return not key.tag
        if not _is_rated(key):
            return True
        # The Ratings sheet has the rest, though not a name that passes through a usage.
        if not key.tag:
            return key.group == "HumanTask" and not any(
                other.group == key.group and other.tag for other in now
            )
        return any(isinstance(way, tuple) and way[1:] for way in now.get(key, ()))


def _is_rated(key: Key) -> bool:
    """Whether the Ratings sheet has a column for it."""
    if key.group in (FIELD, LINK) or key.tag == "parameters" or key == Key("HumanTask", "rationale"):
        return False
    return key.group in _ASSESSMENTS or key.group == "HumanTask"


def _some(names: list[str]) -> str:
    more = f"; and {len(names) - _LISTED_STEPS} more" if len(names) > _LISTED_STEPS else ""
    return "; ".join(name[:60] for name in names[:_LISTED_STEPS]) + more
