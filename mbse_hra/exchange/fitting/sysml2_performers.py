"""Says in SysML v2 who performs each action: by ownership, ``perform`` or ``allocate``."""

from __future__ import annotations

import re
from collections import defaultdict

from mbse_hra.exchange.fitting.fit import Fit
from mbse_hra.sysml.graph import Element, Kind
from mbse_hra.sysml.profile import Profile
from mbse_hra.sysml.v2.writer_scopes import lineage, outwards, route

_PARTS = (Kind.BLOCK, Kind.PART)


def suits_a_swimlane(element: Element, profile: Profile, kind: Kind = Kind.PARTITION) -> bool:
    """Whether its annotations, inherited ones included, all describe a performer and apply to ``kind``."""
    applied = (profile.stereotypes[a.name] for holder in lineage(element) for a in holder.annotations)
    return all(not stereotype.kinds or {Kind.PARTITION, kind} <= stereotype.kinds for stereotype in applied)


def fit_performers(fit: Fit, profile: Profile) -> None:
    elements = fit.elements()
    stated = _stated(elements)
    lanes = _Lanes(fit, profile)
    for element in elements:
        performers = element.performers
        missing = [performer for performer in performers if performer not in stated[element]]
        if list(performers) == [element.owner] and not stated[element]:
            if element.metaclass == "action" and element.definition and not element.effect:
                element.metaclass = "perform action"
        elif not missing:
            continue
        elif element.kind in (Kind.ACTION, Kind.DECISION) and all(
            lanes.can_reach(element, p) for p in missing
        ):
            parts = {performer: lanes.allocate(element, performer) for performer in missing}
            element.performers = [parts.get(performer, performer) for performer in performers]
        else:
            fit.keep(element, "performers")


def _stated(elements: list[Element]) -> dict[Element, set[Element]]:
    """The performers that the model's own allocations and performs give."""
    stated: dict[Element, set[Element]] = defaultdict(set)
    for element in elements:
        if element.kind is Kind.ALLOCATE and element.targets[0].kind in _PARTS:
            stated[element.sources[0]].add(element.targets[0])
        elif element.metaclass == "perform" and element.owner and element.owner.kind in _PARTS:
            for action in (element, element.generals[0]):
                stated[action].add(element.owner)
    return stated


class _Lanes:
    """A definition cannot be allocated to, so a block that performs is given a part to stand for it."""

    def __init__(self, fit: Fit, profile: Profile) -> None:
        self._fit, self._profile = fit, profile
        self._parts: dict[tuple[Element | None, Element], Element] = {}

    def can_reach(self, action: Element, performer: Element) -> bool:
        if performer.kind is Kind.BLOCK:
            return _outermost(action) is not None and suits_a_swimlane(performer, self._profile)
        return performer.kind is Kind.PART and bool(route(action.owner, performer))

    def allocate(self, action: Element, performer: Element) -> Element:
        """Adds the allocation, and returns the part that it leads to."""
        if performer.kind is Kind.BLOCK:
            key = (_outermost(action), performer)
            if key not in self._parts:
                part = self._parts[key] = self._fit.add(key[0], Kind.PART, _usage_name(performer.name))
                part.metaclass, part.definition, part.is_reference = "ref part", performer, True
            performer = self._parts[key]
        link = self._fit.add(action.owner, Kind.ALLOCATE)
        link.metaclass, link.sources, link.targets = "allocate", (action,), (performer,)
        self._fit.referenced.update((action, performer))
        return performer


def _usage_name(name: str) -> str:
    """``operator`` for ``Operator``, and ``hfStation`` for ``HFStation``."""
    if not name.isidentifier() or name.isupper():
        return name
    return re.sub(r"^(?:[A-Z]+(?=[A-Z][a-z])|.)", lambda start: start[0].lower(), name)


def _outermost(action: Element) -> Element | None:
    """The activity, or the outermost action, that an action is a step of."""
    found = None
    for outer in outwards(action.owner):
        if outer.kind not in (Kind.ACTIVITY, Kind.ACTION):
            break
        found = outer
        if outer.kind is Kind.ACTIVITY:
            break
    return found
