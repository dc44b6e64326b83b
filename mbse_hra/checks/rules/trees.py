"""Rules on the part that people play in fault trees and event trees."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from mbse_hra.analyses.limits import judge
from mbse_hra.analyses.study import Study
from mbse_hra.checks.rules.declaration import Evidence, Hit, rule
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import label

_DETAILS = {Rule.SINGLE_HUMAN_ERROR: "single_human_errors", Rule.UNSTATED_DEPENDENCE: "unstated_dependence"}


class _Target(NamedTuple):
    """A top event, a limited gate, or a sequence or end state after one initiating event."""

    subject: Element
    key: str
    phrase: str
    details: Mapping[str, Any]
    unwanted: bool
    """Nothing but a limit tells a bad sequence from a good one."""


@rule(
    Rule.SINGLE_HUMAN_ERROR,
    "warning",
    rationale="Everyone errs in time, so no single error should be enough for a top event. A sequence, an "
    "end state or an inner gate counts as a top event if a limit reaches it.",
    remedy="add an interlock, a recovery or an independent check",
)
def single_human_error(evidence: Evidence) -> Iterator[Hit]:
    for target in _targets_of(Rule.SINGLE_HUMAN_ERROR, evidence.study):
        for event_id in target.details["single_human_errors"] or ():
            event = _element(evidence.study, event_id)
            name = f"'{label(event)}'" if event else event_id
            if event and event.id != event_id:
                name += f" ({event_id.removeprefix(f'{event.id}/')})"
            yield Hit(
                (event, target.subject) if event else (target.subject,),
                f"{target.key}/{event_id}",
                f"the human error {name} alone causes {target.phrase}",
                related=((target.subject.location, "what it causes"),),
            )


@rule(
    Rule.UNSTATED_DEPENDENCE,
    "warning",
    rationale="Errors in one cut set are multiplied as if independent. One error often makes the next far "
    "more likely, so the product can be too low by orders of magnitude.",
    remedy="state depends_on and dependence on the later task, with the level zero if they are independent",
)
def unstated_dependence(evidence: Evidence) -> Iterator[Hit]:
    pairs: dict[tuple[str, ...], list[tuple[_Target, list[str]]]] = defaultdict(list)
    for target in _targets_of(Rule.UNSTATED_DEPENDENCE, evidence.study):
        if (found := target.details["unstated_dependence"]) is None:
            continue
        for pair in found["pairs"]:
            pairs[tuple(sorted(pair["events"]))].append((target, pair["names"]))
        if more := found["count"] - len(found["pairs"]):
            cause = f"{more:,} more pairs of human errors share cut sets of {target.phrase}"
            yield Hit((target.subject,), f"{target.key}/{more} more", f"{cause} with no stated dependence")
    for ids, uses in pairs.items():
        target, (first, second) = uses[0]
        events = [event for event_id in ids if (event := _element(evidence.study, event_id))]
        # A waiver on one top event must not hide the pair from the others.
        alone = all(other.subject is target.subject for other, _ in uses)
        yield Hit(
            (*events, target.subject) if alone or not events else tuple(events),
            "/".join(ids),
            f"'{first}' and '{second}' share a cut set of {target.phrase} with no stated dependence",
            related=tuple((event.location, "the other error") for event in events[1:]),
        )


@rule(
    Rule.BUDGET_EXCEEDED,
    "error",
    rationale="A search for single errors or for unstated dependence that gave up has shown nothing.",
    remedy="raise --max-nodes or --max-seconds, or split the tree",
)
def budget_exceeded(evidence: Evidence) -> Iterator[Hit]:
    for wanted, detail in _DETAILS.items():
        for target in _targets_of(wanted, evidence.study) if wanted in evidence.active else ():
            if target.details[detail] is None:
                cause = f"{wanted} could not be checked for {target.phrase}"
                why = next(iter(target.details["incomplete"]), "")
                yield Hit((target.subject,), f"{target.key}/{wanted}", cause, remedy=why)


def _targets_of(wanted: Rule, study: Study) -> list[_Target]:
    return [t for t in study.shared(_targets) if t.unwanted or wanted is Rule.UNSTATED_DEPENDENCE]


def _targets(study: Study) -> list[_Target]:
    limited = {verdict.result for verdict in study.shared(judge).verdicts}
    found = []
    for result in study.results:
        subject, name = result.subject, f"'{result.name}'"
        details: Mapping[str, Any] = result.details
        if result.kind == "gate" and (details["top"] or result in limited):
            if "single_human_errors" in details:
                found.append(_Target(subject, subject.id, name, details, True))
        elif result.kind in ("sequence", "end_state"):
            for part in details["initiators"]:
                key, phrase = f"{subject.id}/{part['id']}", f"{name} after '{part['name']}'"
                found.append(_Target(subject, key, phrase, part, result in limited))
    return found


def _by_id(study: Study) -> dict[str, Element]:
    return {element.id: element for element in study.elements}


def _element(study: Study, event_id: str) -> Element | None:
    """A generated event's id is its element's, with a suffix."""
    elements = study.shared(_by_id)
    while event_id not in elements and "/" in event_id:
        event_id = event_id.rpartition("/")[0]
    return elements.get(event_id)
