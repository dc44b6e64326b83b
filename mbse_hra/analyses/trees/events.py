"""Basic events: those with values of their own, and those that stand for an analysed element."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from mbse_hra.analyses.study import Study
from mbse_hra.analyses.tasks.assessed import assessments
from mbse_hra.analyses.tasks.tasks import Tasks
from mbse_hra.analyses.trees.logic import Event
from mbse_hra.analyses.trees.spreads import stated_spread
from mbse_hra.engines.sampling import Numbers
from mbse_hra.foundation.diagnostics import refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.distributions import between
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import (
    Annotation,
    BasicEvent,
    Block,
    Element,
    InitiatingEvent,
    Parameter,
    Part,
    UncertainEvent,
)
from mbse_hra.model.navigation import qualified_name
from mbse_hra.model.results import Input, Result, tag_inputs


def has_own_value(element: Element, stated: BasicEvent) -> bool:
    has_value = stated.probability is not None or stated.failure_rate is not None
    return has_value and not is_rated_event(element)


def is_rated_event(element: Element) -> bool:
    """Whether it is a human failure event whose HEP takes the place of the value that its tree gives it."""
    return isinstance(element, Block | Part) and bool(assessments(element))


def own_event(study: Study, element: Element, stated: BasicEvent, name: str) -> Event:
    """From a probability, or from a constant failure rate. Raises ``InputError``."""
    rate, time = stated.failure_rate, stated.mission_time
    if stated.probability is not None:
        if rate is not None or time is not None:
            tag = "mission_time" if rate is None else "failure_rate"
            cause = f"'{name}' has both a probability and a {tag}"
            raise refusal(Rule.CONFLICTING_INPUTS, stated.place(tag), cause, "keep one of them")
        event = _valued(study, element, stated, "probability", name, lambda p: np.minimum(p, 1.0))
        if event.quantiles and not stated.is_mean and study.options.case == "nominal":
            event.error_factor = stated.error_factor
    elif time is None:
        cause = f"'{name}' has a failure_rate but no mission_time"
        raise refusal(Rule.MISSING_INPUT, stated.place("failure_rate"), cause, "give one, in the rate's unit")
    else:
        event = _valued(
            study, element, stated, "failure_rate", name, lambda r: -np.expm1(-r * min(time, 1e200))
        )
        event.probability = -math.expm1(-event.probability * time)
    event.probability = min(event.probability, 1.0)
    event.human = bool(stated.human_error)
    return event


def frequency_event(study: Study, element: Element, stated: InitiatingEvent, name: str) -> Event:
    """Its ``probability`` is the frequency. It scales results, and is in no tree."""
    return _valued(study, element, stated, "frequency", name, lambda frequency: frequency)


def result_event(study: Study, element: Element, result: Result, name: str) -> Event:
    """The human error whose probability is the result of a task, a procedure or another occurrence."""
    event = Event(element.id, name, result.value, human=True, uses=(result,), draw=qualified_name(element))
    event.quantiles, event.cases, spread = result.spread.quantiles, result.spread.cases, None
    if result.kind == "task" and (estimate := study.shared(Tasks).estimate(element)):
        spread, event.cases = estimate.distribution, estimate.cases
    elif isinstance(
        sampled := result.details.get("uncertainty") if result.bounds == "uncertainty" else None, dict
    ):
        spread = between(sampled["p05"], sampled["median"], sampled["p95"])
    if result.lower is not None and result.upper is not None and result.lower < result.upper:
        if result.bounds in ("guaranteed", "confidence"):
            event.interval = (result.lower, result.upper)
        elif spread is None and result.kind != "task":
            spread = between(min(result.lower, result.value), result.value, max(result.upper, result.value))
        event.cases = event.cases or (result.lower, max(result.upper, result.spread.ceiling or 0.0))
    if spread is not None and spread.kind != "point" and event.quantiles is None:
        event.quantiles = spread.quantiles
        if spread.kind == "lognormal" and spread.parameters[:2] == (result.value, spread.parameters[2]):
            event.error_factor = spread.parameters[2]
    return event


def _valued(
    study: Study,
    element: Element,
    stated: UncertainEvent,
    tag: str,
    name: str,
    scale: Callable[[Numbers], Numbers],
) -> Event:
    value, case = getattr(stated, tag), study.options.case
    inputs = tag_inputs(element, stated)
    event = Event(element.id, name, value, inputs=inputs)
    if spread := stated_spread(stated, value, name):
        event.quantiles = lambda u: scale(spread.quantiles(u))
        # A value from one definition or parameter is one unknown, however many events have it.
        event.draw = qualified_name(_giver(study, element, type(stated), tag))
        if case != "nominal" or study.options.uncertainty:
            # The mean of a very skewed distribution lies outside its percentiles.
            ends = min(spread.in_case("best"), value), max(spread.in_case("worst"), value)
            low, high = scale(np.array(ends)).tolist()
            event.cases = low, high
        if case != "nominal":
            event.probability = ends[case == "worst"]
            inputs.append(Input("case", case, "setting"))
    return event


def _giver(study: Study, element: Element, kind: type[Annotation], tag: str) -> Element:
    """What the model takes the value from. A setting does not change which events share a draw."""
    giver = element
    for holder in study.occurrences.kinds(element):
        if (stated := own(holder, kind)) and getattr(stated, tag) is not None:
            giver = stated.origin(tag).element or holder
            if stated.origin(tag).via != "setting" or stated.origin(tag).element:
                break
    # A parameter is one unknown, whatever values its usages give it.
    parameters = [kind for kind in study.occurrences.kinds(giver) if own(kind, Parameter)]
    return parameters[-1] if parameters else giver
