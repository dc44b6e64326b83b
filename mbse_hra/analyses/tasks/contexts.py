"""Finds the CPC ratings that hold for an element."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from itertools import takewhile
from typing import NamedTuple

from mbse_hra.analyses.study import Study
from mbse_hra.analyses.tasks.assessed import assessments
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.cpcs import CPCS
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Action, Activity, Context, Cream, Element, Package
from mbse_hra.model.navigation import label, owners, qualified_name
from mbse_hra.model.results import Input, tag_input

_TAGS = (*CPCS, "adjustment")

# Stands where a rating cannot be known. It is called, to report why, only if a task is left with it.
_Doubt = Callable[[Element], object]
_Layer = dict[str, Input | _Doubt]


class ResolvedContext(NamedTuple):
    ratings: Mapping[str, Input]
    """The CPCs that are rated. ``Input.element`` is what rates each."""
    adjustment: Input | None


class Contexts:
    """Each CPC comes from the first of these that rates it.

    1. The assessment.
    2. The element's own Context, then the one that the assessment refers to.
    3. Its performers' Contexts.
    4. The enclosing occurrences, nearest first, each followed by its performers. A behaviour that has none
       is performed by whoever performs its calls.
    5. What performs and encloses the definitions that it comes from, and the behaviour that it calls.

    Every Context is followed at once by those that it is based on.
    """

    def __init__(self, study: Study) -> None:
        self._study, self._occurrences = study, study.occurrences
        self._stated: dict[Element, _Layer] = {}
        self._around: dict[tuple[bool, Element | None], dict[Element, _Layer]] = defaultdict(dict)
        self._where_written: dict[Element, _Layer] = {}
        self._by_callers: dict[Element, _Layer] = {}
        self._handed_down: dict[Input, Input] = {}

    def of(
        self, element: Element, assessment: Cream | None = None, overrides: Mapping[str, Input] | None = None
    ) -> ResolvedContext | None:
        """None after an error, which is reported. The assessment is by default its governing CREAM one."""
        if assessment is None:
            creams = [found for found in assessments(element) if isinstance(found, Cream)]
            assessment = max(creams, key=lambda found: bool(found.governing), default=None)
        layers: list[Mapping[str, Input | _Doubt]] = [overrides or {}]
        if assessment is not None:
            layers.append(_ratings(element, assessment))
        layers.append(self.stated(element))
        if assessment is not None and assessment.context is not None:
            layers.append(self._referred(element, assessment, "context", assessment.context))
        line = [element, *self._occurrences.kinds(element)[1:]]
        # What was not read may be its context, or the behaviour that has one.
        unread = self._unread(line)
        if element.gaps:
            unread = dict.fromkeys(CPCS, lambda _: self._study.is_whole(element))
        if unread and assessment is not None and _rates_a_cpc(assessment):
            self._warn_of_unread(element, [cpc for cpc in CPCS if all(cpc not in rated for rated in layers)])
        else:
            layers.append(unread)
        if element.is_derived:
            layers += self._inherited_surroundings(element)
        else:
            layers += (self._surroundings(self._written_in(kind, element)) for kind in line)

        found: dict[str, Input] = {}
        whole, merged = True, _merged(layers)
        for tag in filter(merged.__contains__, _TAGS):
            if isinstance(item := merged[tag], Input):
                handed_down = item.element is not element and item.via in ("model", "worksheet")
                found[tag] = self._inherited(item) if handed_down else item
            else:
                item(element)
                whole = False
        adjustment = found.pop("adjustment", None)
        return ResolvedContext(found, adjustment) if whole else None

    def _inherited(self, item: Input) -> Input:
        """One object for all the tasks in a context, so that outputs can spell it once."""
        if (found := self._handed_down.get(item)) is None:
            found = self._handed_down[item] = item._replace(via="inherited")
        return found

    def stated(self, element: Element) -> _Layer:
        """The element's Context over those that it is based on. Reports a broken chain."""
        if not element.annotations:
            return {}
        chain: dict[Element, Context] = {}
        holder: Element | None = element
        base: _Layer = {}
        while holder is not None:
            if holder in self._stated:
                base = self._stated[holder]
                break
            if holder in chain:
                circle = " -> ".join(map(label, (*list(chain)[list(chain).index(holder) :], holder)))
                cause, at = f"contexts are based on each other: {circle}", chain[holder].place("based_on")
                self._study.diagnostics.error(
                    Rule.CYCLE, at, cause, "remove one based_on", qualified_name(holder)
                )
                base = _reported()
                break
            if (context := own(holder, Context)) is None:
                break
            chain[holder] = context
            if context.based_on is not None and not self._is_context(
                holder, context, "based_on", context.based_on
            ):
                base = _reported()
                break
            holder = context.based_on
        for link, context in reversed(chain.items()):
            base = self._stated[link] = _merged((_ratings(link, context), base))
        return base

    def _warn_of_unread(self, task: Element, left: list[str]) -> None:
        if left:
            cause = f"'{label(task)}' was read only in part, and what was not read may rate {', '.join(left)}"
            remedy = "rate these on the task; until then they come from its surroundings, or are not used"
            self._study.diagnostics.warning(
                Rule.UNRESOLVED_REFERENCE, task.location, cause, remedy, qualified_name(task)
            )

    def _referred(self, element: Element, assessment: Cream, tag: str, target: Element) -> _Layer:
        return self.stated(target) if self._is_context(element, assessment, tag, target) else _reported()

    def _is_context(self, element: Element, annotation: Context | Cream, tag: str, target: Element) -> bool:
        if not self._study.is_whole(target):
            return False
        if own(target, Context) is None:
            cause = f"{tag} refers to '{label(target)}', which has no Context"
            remedy = "annotate it with Context, or refer to an element that is"
            at = annotation.place(tag)
            self._study.diagnostics.error(Rule.WRONG_ELEMENT, at, cause, remedy, qualified_name(element))
            return False
        return True

    def _unread(self, elements: Iterable[Element]) -> _Layer:
        """An element from a missing file, which has nothing but its gaps, may have rated any CPC."""
        unread = [e for e in elements if e.gaps and not (e.annotations or e.children)]
        return dict.fromkeys(CPCS, lambda _: self._study.is_whole(unread[0])) if unread else {}

    def _surroundings(self, element: Element, by_callers: bool = True, stop: Element | None = None) -> _Layer:
        """The element's performers, then each enclosing element and its performers, short of ``stop``."""
        known, pending = self._around[by_callers, stop], []
        current: Element | None = element
        while current is not None and current is not stop and current not in known:
            pending.append(current)
            current = current.owner
        for inner in reversed(pending):
            is_own = inner.performers is not self._occurrences.behaviour_performers(inner)
            layers = [self._performers(inner.performers)] if is_own else []
            if (owner := inner.owner) and owner is not stop:
                callers = self._callers(owner) if by_callers else {}
                layers += (self.stated(owner), self._behaviour_performers(owner), callers, known[owner])
            known[inner] = _merged(layers)
        return known[element]

    def _inherited_surroundings(self, element: Element) -> list[_Layer]:
        """Where it is used, then where it is written. A package around both comes last."""
        kinds = self._occurrences.kinds
        written = set(owners(kinds(element)[0]))
        shared = next((o for o in owners(element) if isinstance(o, Package) and o in written), None)
        used, known = self._surroundings(element, stop=shared), self._where_written
        pending = list(takewhile(lambda holder: holder not in known, (element, *owners(element))))
        for holder in reversed(pending):
            places = [self._written_in(kind, holder) for kind in kinds(holder)] if holder.is_derived else []
            layers = [self._surroundings(place, by_callers=False) for place in places]
            known[holder] = _merged([*layers, known[holder.owner] if holder.owner else {}])
        return [used, known[element]]

    def _written_in(self, kind: Element, element: Element) -> Element:
        """For an inherited member, its definition: the occurrence has its own of all inside that."""
        around = [] if kind is element else list(owners(element))
        while (owner := kind.owner) and owner not in around:
            if not any(self._occurrences.is_a(outer, owner) for outer in around):
                break
            kind = owner
        return kind

    def _behaviour_performers(self, call: Element) -> _Layer:
        """Those of what it calls do its steps, unless the call names one of their kind."""
        stated = self._occurrences.behaviour_performers(call)
        is_a = self._occurrences.is_a
        doers = tuple(next((one for one in call.performers if is_a(one, other)), other) for other in stated)
        found = self._performers(doers)
        for caller in (one for one in call.performers if doers and one not in doers):
            for tag, item in self.stated(caller).items():
                if (
                    isinstance(item, Input)
                    and isinstance(theirs := found.get(tag), Input)
                    and theirs.value != item.value
                ):
                    cause = f"'{label(caller)}' performs '{label(call)}', but its steps take {tag}"
                    cause += f" from '{label(doers[0])}', who performs what it calls"
                    remedy = "give the behaviour no performer, or put the Context on the call"
                    self._study.diagnostics.warning(
                        Rule.AMBIGUOUS, call.location, cause, remedy, qualified_name(call)
                    )
                    return found
        return found

    def _callers(self, behaviour: Element) -> _Layer:
        """What the performers of a behaviour's calls rate. Its steps have one HEP, so they must all agree."""
        if behaviour.performers or not isinstance(behaviour, Activity):
            return {}
        if behaviour not in self._by_callers:
            layers = [self._performers(performers) for performers in self._performing(behaviour)]
            found = self._by_callers[behaviour] = _merged(layers)
            for tag, item in found.items():
                for other in (layer.get(tag) for layer in layers):
                    if not isinstance(item, Input):
                        break
                    if other is None or (isinstance(other, Input) and other.value != item.value):
                        found[tag] = self._disagreement(item, other)
                    elif not isinstance(other, Input):
                        found[tag] = other
        return self._by_callers[behaviour]

    def _performing(self, behaviour: Element) -> list[tuple[Element, ...]]:
        """For each way in which the behaviour comes to be called, the nearest performers, or none."""
        found: dict[tuple[Element, ...], None] = {}
        pending, seen = [behaviour], {behaviour}
        for current in pending:
            if isinstance(current, Activity):
                further: list[Element] = [
                    call for call in self._occurrences.heirs(current) if isinstance(call, Action)
                ]
            else:
                further = [current.owner] if isinstance(current.owner, Action | Activity) else []
            if current.performers or not further:
                found[current.performers] = None
            else:
                pending += [other for other in further if other not in seen]
                seen.update(further)
        return sorted(found, key=lambda performers: list(map(qualified_name, performers)))

    def _performers(self, performers: tuple[Element, ...]) -> _Layer:
        if not performers:
            return {}
        # A part, and the block that types it, are one performer.
        kinds = self._occurrences.kinds
        general = {kind for performer in performers for kind in kinds(performer) if kind is not performer}
        found: _Layer = {}
        for performer in sorted(set(performers) - general or performers, key=qualified_name):
            for tag, item in _merged((self.stated(performer), self._unread(kinds(performer)))).items():
                other = found.setdefault(tag, item)
                if not isinstance(item, Input):
                    found[tag] = item
                elif isinstance(other, Input) and other.value != item.value:
                    found[tag] = self._disagreement(other, item)
        return found

    def _disagreement(self, first: Input, second: Input | None) -> _Doubt:
        def report(task: Element) -> None:
            views = " but ".join(
                f"{i.value} for '{label(i.element or task)}'" if i else "unrated for another"
                for i in (first, second)
            )
            cause = f"the performers of '{label(task)}' disagree: {first.name} is {views}"
            remedy = f"rate {first.name} on the task itself"
            self._study.diagnostics.error(Rule.AMBIGUOUS, task.location, cause, remedy, qualified_name(task))

        return report


def _ratings(holder: Element, annotation: Context | Cream) -> _Layer:
    values = vars(annotation)
    return {tag: tag_input(holder, annotation, tag) for tag in _TAGS if values.get(tag) is not None}


def _rates_a_cpc(assessment: Cream) -> bool:
    """Whether the task's own assessment does, and not one that it inherits."""
    values = vars(assessment)
    return any(values.get(cpc) is not None and assessment.origin(cpc).via != "inherited" for cpc in CPCS)


def _merged(layers: Iterable[Mapping[str, Input | _Doubt]]) -> _Layer:
    """The first layer wins."""
    merged: _Layer = {}
    for layer in reversed(list(layers)):
        merged.update(layer)
    return merged


def _reported() -> _Layer:
    return dict.fromkeys(CPCS, lambda _: None)
