"""MEF formulas as gates. What has no gate of its own is composed of auxiliary gates."""

from __future__ import annotations

from collections.abc import Mapping

from mbse_hra.exchange.openpsa.assembly import Assembly
from mbse_hra.exchange.openpsa.documents import Definitions, Source, Xml
from mbse_hra.foundation.caps import NESTING
from mbse_hra.foundation.diagnostics import Diagnostics, InputError
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.classes import Element

_REFERENCES = ("event", "gate", "basic-event", "house-event")
_ARGUMENTS = {
    **dict.fromkeys(("and", "or", "nand", "nor", "xor", "iff", "atleast", "cardinality"), (1, None)),
    "imply": (2, 2),
    "not": (1, 1),
}
_GATES: dict[str, type[hra.Gate]] = {
    "and": hra.AndGate,
    "or": hra.OrGate,
    "not": hra.NotGate,
}
_NEGATED = {"nand": "and", "nor": "or"}

Shape = tuple[hra.Gate, list[Element]]
"""A gate's annotation and its inputs."""


class Formulas:
    def __init__(
        self,
        definitions: Definitions,
        assembly: Assembly,
        events: Mapping[Xml, Element],
        diagnostics: Diagnostics,
    ) -> None:
        self._definitions, self._assembly = definitions, assembly
        self._events, self._diagnostics = events, diagnostics
        self._negations: dict[Element, Element] = {}
        self._constants: dict[bool, Element] = {}

    def shape(self, formula: Source, user: Element, depth: int = 0) -> Shape:
        """Auxiliary gates are put beside ``user``. Raises ``InputError``."""
        tag, at = formula.tag, formula.location
        if tag in _REFERENCES or tag == "constant":
            return hra.Transfer(location=at), [self.element(formula, user)]
        if tag not in _ARGUMENTS:
            raise formula.unsupported("in a formula")
        inputs = self._arguments(formula, user, depth)
        if tag in ("and", "or", "nand", "nor"):
            inputs = list(dict.fromkeys(inputs))
        elif len(set(inputs)) < len(inputs):
            raise formula.error(Rule.DUPLICATE, f"<{tag}> names an event twice", "name each once")
        if tag in _GATES:
            return _GATES[tag](location=at), inputs
        if tag in ("xor", "iff"):
            odd = self._odd(formula, user, inputs)
            # Both are associative, and each `iff` of a chain is a negated `xor`.
            negated = tag == "iff" and len(inputs) % 2 == 0
            return (hra.NotGate(location=at), [self._part(user, odd)]) if negated else odd
        if tag in _NEGATED:
            inner = self._part(user, (_GATES[_NEGATED[tag]](location=at), inputs))
            return hra.NotGate(location=at), [inner]
        if tag == "imply":
            return hra.OrGate(location=at), [self.negation(inputs[0]), inputs[1]]
        least = self._vote(formula, _count(formula, "min"), inputs)
        if tag == "atleast" or (most := _count(formula, "max")) >= len(inputs):
            return least
        too_many = self._part(user, self._vote(formula, most + 1, inputs))
        return hra.AndGate(location=at), [self._part(user, least), self.negation(too_many)]

    def element(self, formula: Source, user: Element, depth: int = 0) -> Element:
        """The event that a formula names, or an auxiliary gate that stands for it."""
        tag = formula.tag
        if tag in _REFERENCES:
            return self.named(formula, formula.xml.get("type", tag))
        if tag == "constant":
            return self.constant(formula.boolean(), formula)
        NESTING.check(depth, formula.location, "this formula")
        gate, inputs = self.shape(formula, user, depth + 1)
        return self.negation(inputs[0]) if isinstance(gate, hra.NotGate) else self._part(user, (gate, inputs))

    def named(self, reference: Source, wanted: str) -> Element:
        definition = self._definitions.find("event", reference)
        if wanted != "event" and (actual := definition.tag.removeprefix("define-")) != wanted:
            cause = f"'{reference.name}' is named as a {wanted}, but is a {actual}"
            raise reference.error(Rule.WRONG_ELEMENT, cause, "check the name and its type")
        return self._events[definition.xml]

    def negation(self, event: Element) -> Element:
        if event not in self._negations:
            gate = hra.NotGate(location=event.location)
            self._negations[event] = self._assembly.auxiliary(event, f"not {event.name}", gate, [event])
        return self._negations[event]

    def constant(self, occurs: bool, source: Source) -> Element:
        if occurs not in self._constants:
            name, at = "always true" if occurs else "always false", source.location
            self._constants[occurs] = house = self._assembly.add(
                hra.Block, self._assembly.package(()), name, at
            )
            house.annotations = (hra.HouseEvent(location=at, occurs=occurs),)
        return self._constants[occurs]

    def _arguments(self, formula: Source, user: Element, depth: int) -> list[Element]:
        found, problems = [], Diagnostics()
        for part in formula.parts(*_ARGUMENTS[formula.tag]):
            try:
                found.append(self.element(part, user, depth))
            except InputError as error:
                problems.extend(error.diagnostics)
                self._diagnostics.extend(error.diagnostics)
        if problems:
            raise InputError(problems)
        return found

    def _odd(self, formula: Source, user: Element, inputs: list[Element]) -> Shape:
        """True where an odd number of the inputs is."""
        if len(inputs) == 1:
            return hra.Transfer(location=formula.location), inputs
        halves = (inputs[: len(inputs) // 2], inputs[len(inputs) // 2 :])
        sides = [h[0] if len(h) == 1 else self._part(user, self._odd(formula, user, h)) for h in halves]
        return hra.XorGate(location=formula.location), sides

    def _vote(self, formula: Source, count: int, inputs: list[Element]) -> Shape:
        if not count:
            return hra.Transfer(location=formula.location), [self.constant(True, formula)]
        return hra.VoteGate(location=formula.location, at_least=count), inputs

    def _part(self, user: Element, shape: Shape) -> Element:
        return self._assembly.auxiliary(user, f"{user.name} part", *shape)


def _count(formula: Source, attribute: str) -> int:
    text = formula.get(attribute)
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise formula.error(Rule.INVALID_VALUE, f"{attribute} is '{text}'", "give a whole number")
    return int(text)
