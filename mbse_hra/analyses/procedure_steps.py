"""The procedures of a model, and the periods in which they run. The task analysis needs both too."""

from __future__ import annotations

from mbse_hra.analyses.study import Study
from mbse_hra.methods.cpcs import CPCS
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import (
    Action,
    Activity,
    Assessment,
    Chance,
    Context,
    Element,
    Outcome,
    Period,
    Procedure,
)
from mbse_hra.model.navigation import owners
from mbse_hra.model.results import Input, tag_input


def procedures(study: Study) -> list[tuple[Element, Procedure]]:
    """Definitions before their usages. A call inside a procedure is one only if something names it."""
    if not (annotated := study.annotated(Procedure)):
        return []
    occurrences = study.occurrences
    ends = [end for link in study.relationships for end in (*link.sources, *link.targets)]
    # A link to an outcome by its definition's name may have been led to the only call, and means that alone.
    ends += [
        home
        for end in ends
        if own(end, Outcome) and end.is_derived and end not in occurrences.named
        for home in [owner for owner in owners(end) if own(owner, Procedure)][:1]
    ]
    ends += [outcome.activity for _, outcome in study.annotated(Outcome) if outcome.activity]
    named = set(map(occurrences.canonical, ends))

    def is_solved(element: Element) -> bool:
        if not is_usage(study, element):
            return True
        is_inner = any(own(owner, Procedure) for owner in owners(element))
        is_step = isinstance(element, Action | Activity)
        return (
            is_step
            and not (own(element, Assessment) or own(element, Chance))
            and (element in named or not is_inner)
        )

    found = [(element, procedure) for element, procedure in annotated if is_solved(element)]
    return sorted(found, key=lambda pair: (pair[0].is_derived, is_usage(study, pair[0])))


def is_usage(study: Study, procedure: Element) -> bool:
    """Whether it is a procedure only through what it calls or repeats."""
    is_stated = isinstance(procedure, Activity) or study.occurrences.states(procedure, Procedure)
    return procedure.is_derived or not is_stated


def periods_in(study: Study, holder: Element) -> list[Element]:
    """The holder if it is a period, or else the periods among its members."""
    members = [holder] if own(holder, Period) else study.occurrences.members(holder)
    return [study.occurrences.canonical(member) for member in members if own(member, Period)]


def periods_of(study: Study, element: Element, procedure: Procedure) -> list[Element]:
    holders = procedure.periods or (element,)
    return list(dict.fromkeys(period for holder in holders for period in periods_in(study, holder)))


def period_contexts(period: Element) -> list[tuple[Element, Context]]:
    """The period's context and those that it is based on, nearest first."""
    found: dict[Element, Context] = {}
    holder: Element | None = period
    while holder is not None and holder not in found and (context := own(holder, Context)):
        found[holder] = context
        holder = context.based_on
    return list(found.items())


def period_cpcs(period: Element) -> dict[str, Input]:
    """Only the period's own ratings: those of the packages around it reach the tasks anyway."""
    layers = reversed(period_contexts(period))
    return {cpc: tag_input(h, context, cpc) for h, context in layers for cpc in CPCS if getattr(context, cpc)}
