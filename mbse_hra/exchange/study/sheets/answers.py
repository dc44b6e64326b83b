"""Collects what the cells say of each element, and turns that into statements."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from mbse_hra.exchange.study.sheets.facts import Facts, Values, Way, link_ends, link_owner
from mbse_hra.exchange.study.sheets.layout import (
    BRANCH_LINKS,
    CHOSEN,
    FEATURES,
    FIELD,
    KIND,
    LINK,
    SUBJECTS,
    Key,
)
from mbse_hra.exchange.study.sheets.subjects import Subjects
from mbse_hra.exchange.study.statements import DEFAULT_PACKAGE, Statements
from mbse_hra.exchange.worksheet.columns import ASSESSMENTS
from mbse_hra.foundation.diagnostics import Diagnostics, Location
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.copies import redirect, redirected
from mbse_hra.sysml.graph import Annotation, Element, Graph, Kind, Symbol, Tag, plain_multiplicity


class Answer(NamedTuple):
    values: Values
    """None takes away what the model has."""
    at: Location
    is_implied: bool = False
    """Choosing one stereotype takes its rivals away, unless the Tags sheet ``adds`` one of them."""
    adds: bool = False


class Answers:
    def __init__(self, facts: Facts, new: Container[Element], diagnostics: Diagnostics) -> None:
        self.facts, self.new, self.diagnostics = facts, new, diagnostics
        self.given: dict[Element, dict[Key, Answer]] = defaultdict(dict)
        self.kept: set[tuple[Element, Key]] = set()
        """The stereotypes and kinds that a cell shows, edited or not."""

    def before(self, subject: Element) -> dict[Key, Values]:
        return {} if subject in self.new else self.facts.of(subject)

    def kind(self, subject: Element) -> Kind:
        answer = self.given[subject].get(KIND)
        return Kind(str(answer.values[0])) if answer and answer.values else subject.kind

    def has(self, subject: Element, stereotype: str) -> bool:
        answer = self.given[subject].get(Key(stereotype))
        return bool(answer.values) if answer else Key(stereotype) in self.before(subject)

    def is_withdrawn(self, subject: Element, stereotype: str) -> bool:
        return Key(stereotype) in self.given[subject] and not self.has(subject, stereotype)

    def add(self, subject: Element, key: Key, answer: Answer) -> None:
        if key.tag and answer.values and key.group not in (FIELD, LINK) and not self.has(subject, key.group):
            self.add(subject, Key(key.group), Answer((True,), answer.at))
        first = self.given[subject].setdefault(key, answer)
        if self.facts.same(first.values, answer.values):
            pass
        elif first.is_implied and answer.adds:
            self.given[subject][key] = answer
        elif not (answer.is_implied and first.adds):
            what = f"the {key.tag}" if key.tag else f"whether {key.group} holds"
            cause = (
                f"this cell and the one at {first.at} disagree on {what} of '{self.facts.spell((subject,))}'"
            )
            self.diagnostics.error(Rule.CONFLICTING_INPUTS, answer.at, cause, "make them agree, or clear one")
        if subject in self.new and key.group == FIELD:
            # A later name may pass through its type.
            _set_field(subject, key, answer)

    def changes(self, subject: Element) -> dict[Key, Answer]:
        """With a stereotype withdrawn whose last tag is cleared."""
        had, given = self.before(subject), dict(self.given[subject])
        for key, answer in self.given[subject].items():
            whole = Key(key.group)
            if whole in had and key.tag and not answer.values and key.group not in CHOSEN | ASSESSMENTS:
                tags = dict.fromkeys(had, True) | {k: bool(a.values) for k, a in given.items()}
                is_empty = not any(k.group == key.group and k.tag and is_set for k, is_set in tags.items())
                if is_empty and (subject, whole) not in self.kept:
                    given[whole] = answer
            elif whole not in had and not key.tag and answer.values:
                # A new stereotype would take the place of rivals that are not stated beside it.
                rivals = (k for k in had if not k.tag and (subject, k) in self.kept)
                given = dict.fromkeys(rivals, answer) | given
        return given


def statements(answers: Answers, subjects: Subjects) -> Statements:
    return _Builder(answers, subjects).statements()


class _Builder:
    """A study replaces a package of the model whole, so one that it changes is copied with its changes."""

    def __init__(self, answers: Answers, subjects: Subjects) -> None:
        self.answers, self.subjects = answers, subjects
        self.facts, self.diagnostics = answers.facts, answers.diagnostics
        self.copies: dict[Element, Element] = {}
        self.roots: dict[Element, Element] = {}
        self.removed: dict[Element, Location] = {}
        self.is_broken = False

    def statements(self) -> Statements:
        about: list[tuple[Element, Annotation]] = []
        for element in list(self.subjects.new):
            if element.owner is None:
                self.roots[element] = element
            elif element.owner not in self.subjects.new:
                self._editable(element.owner).adopt(element)
        for subject in list(self.answers.given):
            changes, had = self.answers.changes(subject), self.answers.before(subject)
            differing = {k: a for k, a in changes.items() if not self.facts.same(a.values, had.get(k, ()))}
            if subject in self.facts.declared:
                differing = self._beside_side_file(subject, differing)
                about += [(subject, annotation) for annotation in self._annotations(subject, differing)]
            elif subject not in self.facts.own_names:
                about += [(subject, annotation) for annotation in self._annotations(subject, changes)]
            elif differing or subject in self.subjects.new:
                self._change(subject, changes if subject in self.subjects.new else differing)
            for key, answer in differing.items():
                if key.group == LINK and self.copies.get(subject, subject) not in self.removed:
                    self._relink(subject, key, answer)
        roots = [root for root in self.roots.values() if root.children or root not in self.subjects.new]
        self._finish(roots, about)
        return Statements() if self.is_broken else Statements(roots, about)

    def _beside_side_file(self, subject: Element, differing: dict[Key, Answer]) -> dict[Key, Answer]:
        """A sheet can add tags to what a side file declares, and change nothing."""
        had = self.answers.before(subject)
        clashes = {key: answer for key, answer in differing.items() if key in had or key.group == FIELD}
        for key, answer in clashes.items():
            cause = (
                f"this cell and {subject.location} disagree on the {key.tag or key.group} of '{subject.name}'"
            )
            remedy = "make the two agree, or give only one of the files"
            self.diagnostics.error(Rule.CONFLICTING_INPUTS, answer.at, cause, remedy)
        return {key: answer for key, answer in differing.items() if key not in clashes}

    def _editable(self, element: Element) -> Element:
        if element in self.facts.declared:
            if element.owner:
                cause = f"a sheet adds to '{element.name}', which this side file declares"
                self.diagnostics.error(Rule.UNSUPPORTED, element.location, cause, "add it in the side file")
            namesake = Element(element.id, Kind.PACKAGE, element.name, location=element.location)
            return self.roots.setdefault(element, namesake)
        if element in self.subjects.new:
            if element.owner is None:
                self.roots[element] = element
            return element
        if element not in self.copies:
            top = element
            while top.owner and top.owner in self.facts.inside:
                top = top.owner
            for original in Graph([top]).walk():
                owner = self.copies.get(original.owner) if original.owner and original is not top else None
                if original is top or (owner and original.kind is not Kind.COMMENT):
                    name = self.facts.own_names.get(original)
                    copy = replace(original, id="::".join(name or ()), owner=None, children=[], handle=None)
                    copy.annotations = [
                        replace(a, tags=dict(a.tags), handle=None) for a in original.annotations
                    ]
                    self.copies[original] = owner.adopt(copy) if owner else copy
            self.roots[top] = self.copies[top]
        return self.copies[element]

    def _annotations(self, subject: Element, changes: dict[Key, Answer]) -> Iterator[Annotation]:
        had = self.answers.before(subject)
        gone = {key.group: a.at for key, a in changes.items() if not key.tag and not a.values}
        if withdrawn := tuple(name for name in gone if Key(name) in had):
            at = gone[withdrawn[0]]
            yield Annotation("Withdrawn", {"stereotypes": Tag(withdrawn, at)}, at)
        found: dict[str, Annotation] = {}
        for key, answer in changes.items():
            if key.group not in (FIELD, LINK, *gone):
                annotation = found.setdefault(key.group, Annotation(key.group, location=answer.at))
                if key.tag:
                    annotation.tags[key.tag] = _tag(key, answer)
                if key.tag == "parameters":
                    for name in _bound_inline(subject, key.group):
                        annotation.tags.setdefault(name, Tag((), answer.at))
        yield from found.values()

    def _change(self, subject: Element, changes: dict[Key, Answer]) -> None:
        element = self._editable(subject)
        for key, answer in changes.items():
            if key.group == FIELD:
                _set_field(element, key, answer)
        annotations = list(element.annotations)
        for given in self._annotations(subject, changes):
            if given.name == "Withdrawn":
                annotations = [a for a in annotations if a.name not in given.tags["stereotypes"].values]
                continue
            for annotation in (a for a in annotations if a.name == given.name):
                given.tags = annotation.tags | given.tags
            given.tags = {name: tag for name, tag in given.tags.items() if tag.values}
            annotations = [*(a for a in annotations if a.name != given.name), given]
        element.annotations = annotations
        withdrawn = [answer for key, answer in changes.items() if not key.tag and not answer.values]
        kind = self.answers.given[subject].get(KIND)
        is_empty = all(a.name == "Original" for a in annotations) and not (
            element.children or element.definition
        )
        if kind and not kind.values:
            self.removed[element] = kind.at
        elif withdrawn and is_empty and (subject, KIND) not in self.answers.kept:
            self.removed[element] = withdrawn[0].at

    def _relink(self, subject: Element, key: Key, answer: Answer) -> None:
        wanted = [way for way in answer.values if isinstance(way, tuple)]
        links = () if subject in self.subjects.new else self.facts.links.get(self.facts.identity(subject), ())
        for _, link, way in (found for found in links if found[0] == key):
            if way in wanted:
                wanted.remove(way)
            elif link in self.facts.declared:
                cause = f"{link.location} lists '{self.facts.spell(way)}' here, and this cell does not"
                remedy = "make the two agree, or give only one of the files"
                self.diagnostics.error(Rule.CONFLICTING_INPUTS, answer.at, cause, remedy)
            elif link in self.facts.inside:
                self._unlink(self._editable(link), way, answer.at)
            else:
                cause = f"the model itself lists '{self.facts.spell(way)}' here, which a study cannot undo"
                self.diagnostics.error(Rule.UNSUPPORTED, answer.at, cause, "put it back, or edit the model")
        name = self.facts.own_names.get(subject)
        for way in wanted:
            kind = Kind.SATISFY if key == SUBJECTS else Kind.DEPENDENCY
            link = Element("", kind, location=answer.at)
            near, far = ("targets", "sources") if key == SUBJECTS else ("sources", "targets")
            setattr(link, near, [subject])
            _set_field(link, Key(FIELD, far), Answer((way,), answer.at))
            link.annotations = [
                Annotation(s, location=answer.at) for s, k in BRANCH_LINKS.items() if k == key
            ]
            owner = link_owner(subject) if name else None
            package = name[0] if name else DEFAULT_PACKAGE
            self._editable(owner or self.subjects.package(package, answer.at)).adopt(link)

    def _unlink(self, link: Element, way: Way, at: Location) -> None:
        far = "sources" if link.kind is Kind.SATISFY else "targets"
        ways = self.facts.ways(link, far, getattr(link, far), link.paths.get(far, ()))
        ways.remove(way)
        _set_field(link, Key(FIELD, far), Answer(tuple(ways), at))
        if not ways:
            self.removed[link] = at

    def _finish(self, roots: list[Element], about: list[tuple[Element, Annotation]]) -> None:
        """Drops what is removed, points all references at the copies, and gives links their ids."""
        for element, at in list(self.removed.items()):
            self.removed.update(dict.fromkeys(Graph([element]).walk(), at))
        for element in Graph(roots).walk():
            if (ends := link_ends(element)) and (gone := self.removed.get(self.copies.get(ends[1], ends[1]))):
                self.removed[element] = gone
        for root in (root for root in roots if root in self.removed):
            # An empty package takes the place of the model's.
            del self.removed[root]
        taken: set[str] = set()
        for element in Graph(roots).walk():
            element.children = [child for child in element.children if child not in self.removed]
            redirect(element, partial(self._successor, element.location))
        for element in Graph(roots).walk():
            if not element.id and element.owner:
                sides = (" ".join(end.id for end in side) for side in (element.sources, element.targets))
                element.id = f"{element.owner.id}::{element.kind} {' -> '.join(sides)}"
            while element.id in taken:
                element.id += "'"
            taken.add(element.id)
        about[:] = [(e, redirected(a, partial(self._successor, a.location))) for e, a in about]

    def _successor(self, at: Location | None, original: Element) -> Element:
        element = self.copies.get(original, original)
        if element in self.removed:
            self.is_broken = True
            cause = f"this removes '{element.name}', which is still named at {at}"
            self.diagnostics.error(
                Rule.UNRESOLVED_REFERENCE, self.removed[element], cause, "remove it there too"
            )
        return element


def _tag(key: Key, answer: Answer) -> Tag:
    feature = FEATURES[key]
    ways = [item for item in answer.values if isinstance(item, tuple)]
    if ways:
        return Tag(tuple(way[-1] for way in ways), answer.at, ways if any(w[1:] for w in ways) else ())
    scalars = tuple(item for item in answer.values if not isinstance(item, tuple))
    if feature.type == "enum":
        return Tag(tuple(Symbol(str(item), feature.target) for item in scalars), answer.at)
    return Tag(scalars, answer.at)


def _set_field(element: Element, key: Key, answer: Answer) -> None:
    feature, field = FEATURES[key], key.tag
    tag = _tag(key, answer)
    if feature.type == "reference":
        element.routes = [route for route in element.routes if not route.startswith(f"{field} = ")]
        element.paths = {name: ways for name, ways in element.paths.items() if name != field}
        if tag.paths and feature.many:
            element.paths[field] = tag.paths
    if key == KIND:
        element.kind = Kind(str(tag.values[0])) if tag.values else element.kind
    elif field == "multiplicity":
        element.multiplicity = plain_multiplicity(str(tag.values[0])) if tag.values else ""
    elif field != "redefined":
        blank = "" if feature.type == "string" else None
        setattr(element, field, list(tag.values) if feature.many else next(iter(tag.values), blank))


def _bound_inline(subject: Element, stereotype: str) -> Iterator[str]:
    """The tags to which SysML v2 text assigns a parameter. A row shows those as ``parameters``."""
    for annotation in (a for a in subject.annotations if a.name == stereotype):
        for name, tag in annotation.tags.items():
            feature = FEATURES.get(Key(stereotype, name))
            if feature and feature.type != "reference" and any(isinstance(v, Element) for v in tag.values):
                yield name
