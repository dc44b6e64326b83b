"""How a study names the elements of a model, and what it is told when a name no longer fits."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from functools import cached_property
from unicodedata import normalize

from mbse_hra.binding.kinds import CLASS_OF_KIND
from mbse_hra.exchange.study.marks import Marks
from mbse_hra.exchange.study.successors import Successors
from mbse_hra.foundation.diagnostics import Diagnostics, InputError, Location, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.navigation import label
from mbse_hra.sysml.edits import is_study_package
from mbse_hra.sysml.graph import FLOWS, Element, Graph, Kind
from mbse_hra.sysml.reuse import lineage

Kinds = Container[Kind] | None
"""The kinds that make sense in a place; they decide between namesakes. None for any."""

_WITH_ID = re.compile(r"(?:(.*?) )?\(id (.+)\)", re.DOTALL)
_WITH_MARK = re.compile(r"(.+) @([0-9a-f]{6})", re.DOTALL)


class ModelNames:
    """An element's name is its qualified name as a worksheet shows it.

    A flow also goes by ``source -> target``, and a last segment ``move (id X)`` picks one of several
    namesakes. An entry that has an id never goes to another element that may have been its namesake.
    """

    def __init__(self, elements: Iterable[Element]) -> None:
        self.elements = list(elements)
        self._names: dict[Element, tuple[str, ...]] = {}
        self._successors = Successors(self.segments)

    def add(self, elements: Iterable[Element]) -> None:
        """Makes a study's own elements known, in place of those that an earlier form of it left."""
        added = list(elements)
        packages = {element.name for element in added if element.owner is None}
        earlier = set(Graph([e for e in self.elements if e.name in packages and is_study_package(e)]).walk())
        self.elements = [*(element for element in self.elements if element not in earlier), *added]
        for index in ("_by_id", "_by_segment", "_by_name", "_marks"):
            vars(self).pop(index, None)

    @cached_property
    def _by_id(self) -> dict[str, Element]:
        return {element.id: element for element in self.elements}

    @cached_property
    def _by_segment(self) -> dict[str, list[Element]]:
        found = defaultdict(list)
        for element in self.elements:
            for segment in dict.fromkeys(map(str.casefold, _spellings(element))):
                found[segment].append(element)
        return found

    def by_id(self, element_id: str) -> Element | None:
        return self._by_id.get(element_id)

    def segments(self, element: Element) -> tuple[str, ...]:
        """The qualified name, which namesakes share."""
        line = []
        above: Element | None = element
        while above is not None and above not in self._names:
            line.append(above)
            above = above.owner
        for step in reversed(line):
            owner = step.owner
            start = self._names[owner] if owner else ()
            if owner and not owner.name and owner.kind in (Kind.PACKAGE, Kind.REGION):
                start = start[:-1]
            self._names[step] = (*start, _spellings(step)[0])
        return self._names[element]

    def reference(self, element: Element, kinds: Kinds = None) -> tuple[str, ...]:
        """Segments that ``find`` reads back as the element: with its id only if it has namesakes."""
        *owners, _ = self.segments(element)
        last = _spellings(element)[0 if element.name else -1]
        is_plain = not _WITH_ID.fullmatch(last) and self._fitting((*owners, last), kinds)[0] == [element]
        if is_plain:
            return (*owners, last)
        mark = self._mark(element)
        return (*owners, f"{last} (id {element.id}{mark and f' @{mark}'})")

    @cached_property
    def _marks(self) -> Marks:
        return Marks(self.elements, lambda element: _spellings(element)[0])

    def _mark(self, element: Element) -> str:
        name = (*self.segments(element)[:-1], _spellings(element)[0 if element.name else -1])
        return self._marks.of(element, [e for e in self._by_name.get(name, ()) if e.kind is element.kind])

    def find(
        self,
        name: str | Sequence[str],
        at: Location | None,
        diagnostics: Diagnostics,
        *,
        element_id: str = "",
        kinds: Kinds = None,
        qualified: bool = False,
    ) -> list[Element]:
        """The element, after the usages through which it is inherited. Raises ``InputError``.

        ``name`` is segments, or text with ``::`` between them. The end of a name will do if only one
        element has it; with ``qualified`` that gets a warning. ``element_id`` counts before the name.
        """
        segments = split_name(name) if isinstance(name, str) else tuple(map(plain_name, name))
        if (
            segments
            and not self._fitting(segments, kinds)[0]
            and (pinned := _WITH_ID.fullmatch(segments[-1]))
        ):
            return [self._pinned((*segments[:-1], pinned[1] or ""), pinned[2], at, diagnostics, kinds)]
        if element_id and (element := self._by_id.get(element_id)):
            self._check_name(element, segments, at, diagnostics)
            return [element]
        written = "::".join(segments) or element_id
        found, is_exact = self._fitting(segments, kinds)
        # A usage's member, `pump::stops`, is not that of its definition in another letter case.
        is_spelt = any(self.segments(element)[-len(segments) :] == segments for element in found)
        if not is_exact and (path := self._inherited(segments, kinds, exactly=is_spelt)):
            if qualified and not self.has(segments):
                self._warn_of_ending(written, path[0], at, diagnostics)
            return path
        if len(found) > 1:
            shown = " or ".join(f"'{self.reference(element, kinds)[-1]}'" for element in found[:3])
            if len({self.segments(element) for element in found}) > 1:
                shown = " or ".join(f"'{self.text(element, kinds)}'" for element in found[:3])
            cause = f"'{written}' fits {len(found)} elements"
            raise refusal(Rule.AMBIGUOUS, at, cause, f"write {shown}{', ...' if len(found) > 3 else ''}")
        if not found:
            if element := self._by_id.get(written):
                return [element]
            raise self.orphan(segments or (element_id,), at, kinds)
        if element_id:
            cause = f"no element has the id '{element_id}', so '{written}' was matched by its name"
            diagnostics.warning(Rule.UNMATCHED_ROW, at, cause, "check that, and write the study again")
        elif qualified and not is_exact:
            self._warn_of_ending(written, found[0], at, diagnostics)
        return found

    def _warn_of_ending(
        self, name: str, taken: Element, at: Location | None, diagnostics: Diagnostics
    ) -> None:
        cause = f"no element has the qualified name '{name}', so '{self.text(taken)}' was taken"
        diagnostics.warning(Rule.AMBIGUOUS, at, cause, "if that is the one, write its name in full")

    def has(self, segments: Sequence[str]) -> bool:
        """Whether that is the whole name of an element, or of what one inherits."""
        tidied = tuple(map(plain_name, segments))
        return tidied in self._by_name or bool(self._inherited(tidied, None, exactly=True))

    def matches(self, segments: Sequence[str], kinds: Kinds = None) -> list[Element]:
        """The elements that a name, or the end of one, fits best."""
        return self._fitting(tuple(segments), kinds)[0]

    def text(self, element: Element, kinds: Kinds = None) -> str:
        return "::".join(self.reference(element, kinds))

    def orphan(self, segments: Sequence[str], at: Location | None, kinds: Kinds = None) -> InputError:
        """The error for a name that fits nothing, with the element that has most likely taken its place."""
        successor = self._successor(tuple(segments), kinds)
        remedy = (
            f"its likely successor is '{self.text(successor, kinds)}': write that, or remove the entry"
            if successor
            else "mend the name, or remove the entry"
        )
        return refusal(Rule.UNRESOLVED_REFERENCE, at, f"'{'::'.join(segments)}' is not in the model", remedy)

    def _pinned(
        self,
        segments: tuple[str, ...],
        element_id: str,
        at: Location | None,
        diagnostics: Diagnostics,
        kinds: Kinds,
    ) -> Element:
        marked = None if element_id in self._by_id else _WITH_MARK.fullmatch(element_id)
        element_id, mark = marked.groups() if marked else (element_id, "")
        element = self._by_id.get(element_id)
        if element and mark in ("", self._mark(element)):
            self._check_name(element, segments if segments[-1] else (), at, diagnostics)
            if not mark and self._mark(element):
                cause = f"the id '{element_id}' only counts a position, so a new namesake could take it"
                remedy = f"write '{self.reference(element)[-1]}', which is checked"
                diagnostics.warning(Rule.AMBIGUOUS, at, cause, remedy)
            return element
        found = self._fitting(segments, kinds)[0]
        if not found:
            raise self.orphan(segments, at, kinds)
        found = [other for other in found if mark and self._mark(other) == mark] or found
        cause = f"no element has the id '{element_id}', which told '{'::'.join(segments)}' from its namesakes"
        if element:
            cause = (
                f"the id '{element_id}' only counts a position, and its namesakes or neighbours have changed"
            )
        shown = " or ".join(f"'{self.reference(element, kinds)[-1]}'" for element in found[:3])
        remedy = f"its likely successor is {shown}: write the one that is meant, or remove the entry"
        raise refusal(Rule.UNRESOLVED_REFERENCE, at, cause, remedy)

    def _check_name(
        self, element: Element, segments: tuple[str, ...], at: Location | None, diagnostics: Diagnostics
    ) -> None:
        if segments and element not in self._ending_in(segments):
            cause = f"the id of '{'::'.join(segments)}' is now that of '{self.text(element)}', which counts"
            diagnostics.warning(Rule.AMBIGUOUS, at, cause, "write that name, or go by the name alone")

    def _ending_in(self, segments: tuple[str, ...]) -> list[Element]:
        if not segments:
            return []
        *owners, last = (segment.casefold() for segment in segments)
        found = self._by_segment.get(last, [])
        if not owners:
            return found
        return [e for e in found if [s.casefold() for s in self.segments(e)[-len(segments) : -1]] == owners]

    @cached_property
    def _by_name(self) -> dict[tuple[str, ...], list[Element]]:
        found = defaultdict(list)
        for element in self.elements:
            for last in _spellings(element):
                found[(*self.segments(element)[:-1], last)].append(element)
        return found

    def _fitting(self, segments: tuple[str, ...], kinds: Kinds) -> tuple[list[Element], bool]:
        """The elements that fit best, and whether this is their whole name."""
        whole = self._by_name.get(segments, [])
        found = whole or self._ending_in(segments)
        found = [element for element in found if kinds is None or element.kind in kinds] or found
        # Letter case counts only where it tells elements apart.
        found = [
            element for element in found if self.segments(element)[-len(segments) :] == segments
        ] or found
        return found, bool(whole)

    def _inherited(self, segments: tuple[str, ...], kinds: Kinds, exactly: bool = False) -> list[Element]:
        """The way to a member that a usage has from its definition."""
        for cut in range(len(segments) - 1, 0, -1):
            found, is_exact = self._fitting(segments[:cut], None)
            if found:
                break
        else:
            return []
        path = list(found) if len(found) == 1 and (is_exact or not exactly) else []
        for number, segment in enumerate(segments[cut:] if path else (), cut + 1):
            members: list[Element] = []
            for holder in lineage(path[-1]):
                members = members or [child for child in holder.children if segment in _spellings(child)]
            if number == len(segments) and kinds is not None:
                members = [member for member in members if member.kind in kinds] or members
            if len(members) != 1:
                return []
            path += members
        return path

    def _successor(self, segments: tuple[str, ...], kinds: Kinds) -> Element | None:
        candidates = [e for e in self.elements if kinds is None or e.kind in kinds]
        # An Open-PSA event is better known by its label.
        labelled = (e for e in candidates if e.documentation.strip() == segments[-1])
        return next(labelled, None) or self._successors.likeliest(segments, candidates)


def plain_name(segment: str) -> str:
    # A Mac may store an accent apart from its letter.
    return normalize("NFC", " ".join(segment.split()))


def split_name(name: str) -> tuple[str, ...]:
    """An id may hold ``::`` itself."""
    start, mark, rest = name.partition(" (id ") if name.rstrip().endswith(")") else (name, "", "")
    parts = [part.strip() for part in start.split("::")] if name.strip() else []
    parts = [part[1:-1] if len(part) > 1 and part[0] == part[-1] == "'" else part for part in parts]
    if mark:
        parts[-1] += mark + rest
    return tuple(map(plain_name, parts))


def _spellings(element: Element) -> list[str]:
    """Its segment in a qualified name, and for a flow its ends as well."""
    own = element.name
    if not own.strip():
        cls, marks = CLASS_OF_KIND[element.kind]
        twin = cls()
        vars(twin).update(marks, effect=element.effect)
        own = label(twin)
    if element.kind in FLOWS and len(element.sources) == len(element.targets) == 1:
        ends = (end for end in (element.sources[0], element.targets[0]) if end.kind not in FLOWS)
        return [plain_name(own), " -> ".join(_spellings(end)[0] for end in ends)]
    return [plain_name(own)]
