"""What a graph says of each element, in the terms of the sheets, and how a cell spells it."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property

from mbse_hra.exchange.study.names import ModelNames, plain_name
from mbse_hra.exchange.study.sheets.layout import (
    BRANCH_LINKS,
    FEATURES,
    FIELD,
    INPUTS,
    KIND,
    LIMITS,
    STATED,
    SUBJECTS,
    TREES,
    Key,
)
from mbse_hra.exchange.study.statements import DEFAULT_PACKAGE
from mbse_hra.foundation.csv_text import tidy
from mbse_hra.foundation.diagnostics import Diagnostics, InputError
from mbse_hra.model.tag_values import Scalar, parse_scalar
from mbse_hra.sysml.edits import is_study_package
from mbse_hra.sysml.graph import Element, Kind, Opaque, Symbol

Way = tuple[Element, ...]
"""An element, after the usages through which it is inherited."""
Values = tuple[Scalar | Way, ...]
Name = tuple[str, ...]
"""Of one of the study's own elements, from its package on."""

UNNAMED = re.compile(r"\(unnamed \w+ \d+\)")
_ITEM = re.compile(r' *+"((?:[^"]|"")*+)" *+(?=[;\n]|$)|([^;\n]+)')
_STATED = frozenset(STATED)


def link_ends(link: Element) -> tuple[Key, Element, str] | None:
    """For a link that a cell can list: the column, whose row it is in, and the field that is listed."""
    if link.kind not in (Kind.DEPENDENCY, Kind.SATISFY):
        return None
    near, far = ("targets", "sources") if link.kind is Kind.SATISFY else ("sources", "targets")
    marks = [annotation for annotation in link.annotations if annotation.name in _STATED]
    key = SUBJECTS if link.kind is Kind.SATISFY else INPUTS
    if marks:
        if len(marks) > 1 or marks[0].tags or marks[0].name not in BRANCH_LINKS:
            return None
        key = BRANCH_LINKS[marks[0].name]
    is_routed = near in link.paths or any(route.startswith(near) for route in link.routes)
    ends = getattr(link, near)
    has_row = len(ends) == 1 and ends[0].kind in (LIMITS if key == SUBJECTS else TREES).kinds
    return (key, ends[0], far) if has_row and getattr(link, far) and not is_routed else None


class Facts:
    """A view of the model's elements, or of those of the model with a study laid over it."""

    def __init__(
        self, names: ModelNames, model: Facts | None = None, declared: Sequence[Element] = ()
    ) -> None:
        """``model`` is the view without the study, and ``declared`` the packages of side files."""
        self.names = names
        self.model = model or self
        self.own: dict[Name, Element] = {}
        self.own_names: dict[Element, Name] = {}
        self.inside: set[Element] = set()
        """All that lies in the study's packages, links that cells list included."""
        self.namesakes: list[Element] = []
        self._facts: dict[Element, dict[Key, Values]] = {}
        for package in declared:
            self._add_package(package)
        self.declared = set(self.inside)
        for element in names.elements:
            if element.annotations and element not in self.inside and is_study_package(element):
                self._add_package(element)

    def _add_package(self, package: Element) -> None:
        pending: list[tuple[Element, Name]] = [(package, (plain_name(package.name),))]
        while pending:
            element, name = pending.pop()
            if name in self.own:
                self.namesakes.append(element)
            self.declare(name, element)
            self.inside.update(element.children)
            counts: Counter[Kind] = Counter()
            members = []
            for child in element.children:
                if child.kind is not Kind.COMMENT and not _is_listed(child, package):
                    counts[child.kind] += not child.name
                    segment = plain_name(child.name) or f"(unnamed {child.kind} {counts[child.kind]})"
                    members.append((child, (*name, segment)))
            pending += reversed(members)

    def declare(self, name: Name, element: Element) -> None:
        self.own[name], self.own_names[element] = element, name
        self.inside.add(element)

    def identity(self, element: Element) -> Name | str:
        """The same in both views."""
        return self.own_names.get(element) or element.id

    def twin(self, identity: Name | str) -> Element | None:
        return self.names.by_id(identity) if isinstance(identity, str) else self.own.get(identity)

    @cached_property
    def links(self) -> dict[Name | str, list[tuple[Key, Element, Way]]]:
        """By the element in whose row they are listed: the column, the link and its other end."""
        found: dict[Name | str, list[tuple[Key, Element, Way]]] = defaultdict(list)
        own = (link for link in self.names.elements if link in self.inside and link not in self.own_names)
        others = (link for link in self.model.names.elements if link not in self.model.inside)
        for view, links in ((self.model, others), (self, own)):
            for link in links:
                if ends := link_ends(link):
                    key, subject, far = ends
                    ways = view.ways(link, far, getattr(link, far), link.paths.get(far, ()))
                    found[view.identity(subject)] += [(key, link, way) for way in ways]
        return dict(found)

    def own_links(self, identity: Name | str) -> set[Key]:
        """The columns in which the study itself lists something for the element."""
        return {key for key, link, _ in self.links.get(identity, ()) if link in self.inside}

    def fixed_links(self, element: Element, key: Key) -> list[Way]:
        """What the model lists in that column outside the study's packages."""
        found = self.links.get(self.identity(element), ())
        return [way for column, link, way in found if column == key and link not in self.inside]

    def nested(self, gate: Element) -> list[Element]:
        """The annotated parts and steps in a gate."""
        if not any(key.group.endswith("Gate") for key in self.of(gate)):
            return []
        members = (child for child in gate.children if child.kind in (Kind.PART, Kind.ACTION))
        return [m for m in members if m.annotations or (m.definition and m.definition.annotations)]

    def of(self, element: Element | None) -> dict[Key, Values]:
        """Leaves out what is not set."""
        if element is None:
            return {}
        if element not in self._facts:
            found: dict[Key, Values] = {}
            links = ((key, (way,)) for key, _, way in self.links.get(self.identity(element), ()))
            for key, values in (*self._fields(element), *self._tags(element), *links):
                is_list = key.tag == "parameters" or key in (INPUTS, SUBJECTS, *BRANCH_LINKS.values())
                if values:
                    found[key] = (*found.get(key, ()), *values) if is_list else values
            self._facts[element] = found
        return self._facts[element]

    def _fields(self, element: Element) -> Iterator[tuple[Key, Values]]:
        if element not in self.own_names:
            yield Key(FIELD, "documentation"), (element.documentation,) if element.documentation else ()
            return
        yield KIND, (element.kind.value,)
        for key in _FIELDS:
            value = getattr(element, key.tag, ())
            values = list(value) if FEATURES[key].many else [value] if value else []
            if FEATURES[key].type == "reference":
                values = self.ways(element, key.tag, values, element.paths.get(key.tag, ()))
            yield key, tuple(values)

    def _tags(self, element: Element) -> Iterator[tuple[Key, Values]]:
        for annotation in (annotation for annotation in element.annotations if annotation.name in _STATED):
            yield Key(annotation.name), (True,)
            for name, tag in annotation.tags.items():
                key = Key(annotation.name, name)
                named = [value for value in tag.values if isinstance(value, Element)]
                if (feature := FEATURES.get(key)) is None:
                    continue
                if feature.type == "reference":
                    yield key, tuple(self.ways(element, f"{key.group}.{name}", named, tag.paths))
                elif named:
                    first, *rest = tag.paths[0] if tag.paths else named
                    parameter = "::".join((*self.names.segments(first), *(step.name for step in rest)))
                    yield key._replace(tag="parameters"), (f"{name} = {parameter}",)
                else:
                    scalars = (_scalar(key, v) for v in tag.values if not isinstance(v, Element))
                    yield key, tuple(scalar for scalar in scalars if scalar is not None)

    def ways(
        self, holder: Element, key: str, ends: Sequence[Element], paths: Iterable[Sequence[Element]]
    ) -> list[Way]:
        """A bound model, and a converted one, keep the ways as text."""
        ways = [tuple(path) for path in paths]
        routes = [route[len(key) + 3 :] for route in holder.routes if route.startswith(f"{key} = ")]
        if not ways and len(routes) >= len(ends):
            with suppress(InputError):
                ways = [tuple(self.names.find(route, None, Diagnostics())) for route in routes]
        return ways or [(end,) for end in ends]

    @cached_property
    def _packages(self) -> set[str]:
        return {DEFAULT_PACKAGE, *(name[0] for name in (*self.own, *self.model.own))}

    def short(self, name: Name, kind: Kind) -> str:
        """Without the default package, unless it could then be taken for something else."""
        is_plain = name[0] == DEFAULT_PACKAGE and kind is not Kind.PACKAGE and name[1] not in self._packages
        if is_plain and self.model.inside.issuperset(self.model.names.matches(name[1:])):
            name = name[1:]
        return "::".join(name)

    def spell(self, way: Way) -> str:
        first, *rest = way
        view = self if first in self.own_names else self.model
        if name := view.own_names.get(first):
            text = self.short(name, first.kind)
        else:
            first = view.names.by_id(first.id) or first
            segments = view.names.reference(first)
            text = "::".join(segments)
            if any("::" in segment for segment in view.names.segments(first)):
                text = first.id
            elif segments in self.own or (DEFAULT_PACKAGE, *segments) in self.own:
                text += f" (id {first.id})"
        return "::".join((text, *(plain_name(step.name) for step in rest)))

    def cell(self, key: Key, values: Values) -> Scalar:
        """Empty text for no value."""
        items = [self.spell(item) if isinstance(item, tuple) else _shown(item) for item in values]
        if not FEATURES[key].many:
            return items[0] if items else ""
        texts = (str(item) for item in items)
        return "; ".join('"' + t.replace('"', '""') + '"' if re.search('^"|[;\n]', t) else t for t in texts)

    def same(
        self, first: Values, second: Values, other: Facts | None = None, any_order: bool = False
    ) -> bool:
        """``other`` is the view that ``second`` is from."""
        ours, theirs = self._comparable(first), (other or self)._comparable(second)
        return Counter(ours) == Counter(theirs) if any_order else ours == theirs

    def _comparable(self, values: Values) -> list[object]:
        return [
            tuple(self.own_names.get(step) or self.model.identity(step) for step in item)
            if isinstance(item, tuple)
            else tidy(str(item))
            for item in values
        ]


def items(text: str) -> list[str]:
    """The values in a cell that takes several."""
    found = (quoted.replace('""', '"') or plain.strip() for quoted, plain in _ITEM.findall(text))
    return list(filter(None, found))


def link_owner(subject: Element) -> Element | None:
    """Where a cell's links go if that matters: in a definition, each usage has them again."""
    return subject.owner if subject.owner and subject.owner.kind is not Kind.PACKAGE else None


def _is_listed(link: Element, package: Element) -> bool:
    """Whether a cell says all that there is to say of one of the study's own links."""
    ends = link_ends(link)
    if not ends or link.name or link.documentation or link.children:
        return False
    holder: Element | None = ends[1]
    while holder and holder is not package and not is_study_package(holder):
        holder = holder.owner
    return link_owner(link) is (link_owner(ends[1]) if holder else None)


def _scalar(key: Key, value: Scalar | Symbol | Opaque) -> Scalar | None:
    plain = value[0] if isinstance(value, tuple) else value
    try:
        return parse_scalar(FEATURES[key], plain, None)
    except InputError:
        return plain


def _shown(item: Scalar) -> Scalar:
    # Excel would save true and false in the user's language.
    return ("yes" if item else "no") if isinstance(item, bool) else item


_FIELDS = [key for key in FEATURES if key.group == FIELD and key != KIND]
