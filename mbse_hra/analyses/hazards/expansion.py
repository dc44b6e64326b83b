"""Expands one annotation into the four fault trees and the event tree."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from mbse_hra.analyses.hazards.facts import ABSENT, Facts, Value
from mbse_hra.analyses.hazards.mapping import EventValues
from mbse_hra.analyses.hazards.structure import STAGES, Entry, entries, inputs_of
from mbse_hra.analyses.trees.logic import Event, Gate, Node
from mbse_hra.foundation.diagnostics import Diagnostics, InputError
from mbse_hra.methods.distributions import lognormal
from mbse_hra.model.navigation import label
from mbse_hra.model.results import Input

_SAFEGUARDS = ("software_safeguard", "hardware_safeguard")
_ACTOR_EVENTS = ("acuity", "attention", "misuse", "location", "gaze", "posture", "sensory", "second_actor")
_SENSES = {"instruments": "direct_view", "alarm": "sound", "haptic_cue": "vibration"}
_TOO_LATE = {"AA1": "AC3", "CA1": "CC1"}
_CUE_GATES = {"perception": "PB2", "cognition": "CB3", "feedback": "FB3"}


class Trees(NamedTuple):
    """The logic of one response, with its events at one case."""

    stages: dict[str, Node]
    reached: dict[str, Gate]
    """For each stage, that all before it succeed."""
    sequences: dict[str, Gate]
    """For each stage, that it is the first to fail."""
    success: Gate
    failure: Gate
    values: dict[Event, Value]


class Design:
    """What the design has and lacks, and the value of each event. Raises ``InputError``."""

    def __init__(self, facts: Facts, mapping: EventValues) -> None:
        self.facts, self._mapping = facts, mapping
        self.values: dict[str, Value] = {}
        """By code, the leaves of the trees."""
        self.lacking: dict[str, Input] = {}
        """By code, what is certain to fail, with the fact that makes it so."""
        self._inputs: list[Input] = []
        self._problems = Diagnostics()
        for code in STAGES.values():
            self._visit(entries()[code])
        self._problems.raise_if_errors()
        if facts.stated.shared_actor_events:
            self._inputs.append(facts.input("shared_actor_events"))
        self.timing = mapping.timing
        used = (item for value in self.values.values() for item in value.inputs)
        self.inputs = list(dict.fromkeys((*self._inputs, *self.lacking.values(), *used)))

    def has_no_cue(self, stage: str) -> bool:
        return stage in _CUE_GATES and self._is_lacking(entries()[_CUE_GATES[stage]])

    def trees(self, case: str) -> Trees:
        element = self.facts.element
        events: dict[Hashable, Event] = {}
        values: dict[Event, Value] = {}

        def leaf(entry: Entry) -> Event:
            event = self._event(entry, case)
            values[event] = self.values[entry.code]
            if not self._is_shared(entry):
                return events.setdefault(entry.code, event)
            sense = _SENSES.get(entry.channel, entry.channel) if entry.basis == "sensory" else ""
            event.name = f"{entry.name if sense else f'{entry.code} {entry.label}'} (shared)"
            return events.setdefault((entry.basis, sense), event)

        def node(entry: Entry) -> Node:
            key = f"{element.id}/{entry.code}"
            if entry.code in self.lacking:
                return Gate(key, f"{entry.name} (absent)", "house_true")
            if entry.code not in self.values:
                below = [node(child) for child in inputs_of(entry.code)]
                return Gate(key, entry.name, "and" if entry.gate == "and" else "or", below)
            if (late := self._too_late(entry)) is not None:
                # Not in the paper: a second actor has no more time than the first.
                below = [leaf(entry), leaf(entries()[late])]
                return Gate(f"{key}/in-time", f"{entry.name} or too late", "or", below)
            return leaf(entry)

        def gate(key: str, text: str, below: list[Node]) -> Gate:
            return Gate(
                f"{element.id}/{key}", f"{label(element)} {text}", "and" if below else "house_true", below
            )

        stages = {stage: node(entries()[code]) for stage, code in STAGES.items()}
        passed: list[Node] = []
        reached, sequences = {}, {}
        for stage, top in stages.items():
            reached[stage] = gate(f"reaches-{stage}", f"reaches {stage}", [*passed])
            sequences[stage] = gate(f"fails-at-{stage}", f"fails at {stage}", [*passed, top])
            passed.append(Gate(f"{top.id}/not", f"{stage} succeeds", "not", [top]))
        failure = Gate(f"{element.id}/fails", f"{label(element)} fails", "or", list(stages.values()))
        return Trees(stages, reached, sequences, gate("resolved", "resolved", passed), failure, values)

    def _too_late(self, second_actor: Entry) -> str | None:
        """The event that says that there is not time enough for what a second actor would do."""
        late = _TOO_LATE.get(second_actor.code)
        is_timed = late != "CC1" or self.facts.stated.complexity != "simple"
        return late if late in self.values and is_timed else None

    def _event(self, entry: Entry, case: str) -> Event:
        value, key = self.values[entry.code], f"{self.facts.element.id}/{entry.code}"
        event = Event(key, entry.name, value.in_case(case), human=entry.basis not in _SAFEGUARDS)
        if value.nominal and value.error_factor > 1:
            event.quantiles, event.draw = lognormal(value.nominal, value.error_factor).quantiles, value.draw
            event.error_factor = value.error_factor if case == "nominal" else None
        return event

    def _is_shared(self, entry: Entry) -> bool:
        wanted = bool(self.facts.stated.shared_actor_events)
        return wanted and entry.basis in _ACTOR_EVENTS and entry.code not in self.facts.given

    def _is_lacking(self, entry: Entry) -> bool:
        if entry.code in self.lacking or entry.code in self.values:
            return entry.code in self.lacking
        return bool(entry.gate) and all(map(self._is_lacking, inputs_of(entry.code)))

    def _visit(self, entry: Entry) -> None:
        if (reason := self._lack(entry)) is not None:
            self.lacking[entry.code] = reason
        elif value := self.facts.given.get(entry.code):
            self.values[entry.code] = value
        elif entry.gate:
            # A second actor comes last, since it needs the cues that the first one has.
            for child in sorted(inputs_of(entry.code), key=lambda child: child.basis == "second_actor"):
                self._visit(child)
        elif entry.basis in _SAFEGUARDS:
            if value := self.facts.given_by(tag := f"{entry.basis}_failure"):
                self.values[entry.code] = value
            else:
                self.lacking[entry.code] = Input(tag, 1.0, "default", None, self.facts.element)
        else:
            try:
                self.values[entry.code] = self._mapping.of(entry)
            except InputError as error:
                self._problems.extend(error.diagnostics)

    def _lack(self, entry: Entry) -> Input | None:
        """A probability that is given stands in for an unstated fact, but not against a stated absence."""
        second = entry.basis == "second_actor"
        if second and self.has_no_cue(entry.stage):
            return Input(f"{entry.stage} cues", ABSENT, "default", None, self.facts.element)
        channel = entry.channel if entry.gate else ""
        tags = ["second_actor"] if second else [channel] if channel else []
        if entry.stage == "feedback" and (channel or entry.basis == "feedback_timing"):
            tags.append("feedback")
        for tag in tags:
            if getattr(self.facts.stated, tag) is not None or entry.code not in self.facts.given:
                if (fact := self.facts.fact(tag)).value == ABSENT:
                    return fact
                self._inputs.append(fact)
        return None
