"""Who performs the model's steps, once a study's allocations have come and an earlier one's have gone."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

from mbse_hra.sysml.graph import Element, Graph, Kind

PERFORMED = (Kind.ACTIVITY, Kind.ACTION, Kind.DECISION)
_OWNERS = (Kind.BLOCK, Kind.PART)


def revise_performers(model: Graph, gone: Iterable[Element], own: Collection[Element]) -> None:
    """``model`` has neither the earlier study's elements, which are ``gone``, nor the study's ``own``."""
    if withdrawn := {pair for element in gone for pair in _assignments(element)}:
        withdrawn.difference_update(pair for element in model.walk() for pair in _assignments(element))
    for step, performer in withdrawn:
        step.performers = [other for other in step.performers if other is not performer]
        if not step.performers and step.owner and step.owner.kind in _OWNERS:
            step.performers = [step.owner]
    for step, performer in (pair for element in own for pair in _assignments(element)):
        if step.kind in PERFORMED and step not in own:
            # A reader takes the owner for the performer only where nothing else is said.
            stated = (other for other in step.performers if other is not step.owner)
            step.performers = list(dict.fromkeys((*stated, performer)))


def _assignments(element: Element) -> Iterator[tuple[Element, Element]]:
    """Each step and performer that an allocation, a ``perform`` or a swimlane joins."""
    if element.kind is Kind.ALLOCATE:
        yield from ((step, performer) for step in element.sources for performer in element.targets)
    elif element.kind is Kind.PARTITION:
        lanes = (lane for lane in Graph([element]).walk() if lane.kind is Kind.PARTITION)
        for step in (step for lane in lanes for step in lane.targets):
            yield from ((step, performer) for performer in (element, element.definition) if performer)
    elif element.metaclass == "perform" and element.owner in element.performers and element.owner:
        yield from ((step, element.owner) for step in element.generals if step.kind is Kind.ACTION)
