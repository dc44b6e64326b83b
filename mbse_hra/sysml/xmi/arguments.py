"""Reads what calls pass to the parameters of behaviours and operations."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property

from mbse_hra.sysml.graph import Element, Kind
from mbse_hra.sysml.reuse import lineage
from mbse_hra.sysml.xmi.elements import Elements, add_gap, node_of
from mbse_hra.sysml.xmi.metaclasses import metaclass_of
from mbse_hra.sysml.xmi.scanner import Node
from mbse_hra.sysml.xmi.values import value_text
from mbse_hra.sysml.xmi.workspace import Absent, Workspace


class Arguments:
    """For elements that have their types and generals. An argument that is not read leaves a gap."""

    def __init__(
        self, workspace: Workspace, elements: Elements, give: Callable[[Node, Element, str], Element]
    ) -> None:
        self._workspace, self._elements, self._give = workspace, elements, give

    def read(self) -> None:
        made = list(self._elements.made)
        for operation in made:
            if operation.metaclass == "Operation" and operation.definition:
                _join_to_method(operation, operation.definition)
        for call in made:
            if call.metaclass in ("CallBehaviorAction", "CallOperationAction") and node_of(call).children:
                self._pass(call, node_of(call).all("argument"))

    def _pass(self, call: Element, pins: list[Node]) -> None:
        """A pin matches the input parameter of its name. The other pins match the rest in order."""
        holders = [holder for holder in lineage(call) if holder.kind is Kind.ACTIVITY]
        inputs = [parameter for holder in holders for parameter in _inputs(holder)]
        named = {parameter.name: parameter for parameter in reversed(inputs) if parameter.name}
        matched = {pin: named.pop(pin.attributes.get("name", ""), None) for pin in pins}
        taken = {same for found in matched.values() if found for same in _same(found, inputs)}
        rest = (p for p in _signature(holders) if taken.isdisjoint(_same(p, inputs)))
        matched = {pin: found or next(rest, None) for pin, found in matched.items()}
        taken = {same for found in matched.values() if found for same in _same(found, inputs)}
        for pin, parameter in matched.items():
            if pin not in self._fed and metaclass_of(pin) not in ("ValuePin", "ActionInputPin"):
                continue
            if parameter is None:
                members = (m for holder in holders for m in holder.children if m.value and m not in taken)
                if meant := next((m for m in members if m in inputs or m.name == pin.name), None):
                    add_gap(call, f"one of its arguments matches no parameter, and may be for '{meant.name}'")
            elif value := _value(pin):
                self._give(pin, parameter, value_text(value, self._workspace))
            elif any(same.value for same in _same(parameter, inputs)):
                way = "a flow" if pin in self._fed else f"its {metaclass_of(pin)}"
                add_gap(self._give(pin, parameter, ""), f"its value comes by {way}, which is not read")

    @cached_property
    def _fed(self) -> set[Node | Absent | None]:
        flows = (made for made in self._elements.made if made.kind is Kind.OBJECT_FLOW)
        return {self._workspace.reference(node_of(flow), "target") for flow in flows}


def _join_to_method(operation: Element, method: Element) -> None:
    """Each parameter of an operation stands for the one at its place in the method."""
    own, theirs = _inputs(operation), _signature(list(lineage(method)))
    names = {parameter.name for parameter in own} & {parameter.name for parameter in theirs} - {""}
    pairs = [(p, other) for p, other in zip(own, theirs, strict=False) if p.name != other.name or not p.name]
    if any(p.name in names or other.name in names for p, other in pairs):
        for parameter in own:
            add_gap(parameter, f"'{operation.name}' and its method list their parameters in different orders")
        return
    for parameter, other in pairs:
        if parameter.kind is other.kind is Kind.ATTRIBUTE:
            parameter.generals = (*parameter.generals, other)


def _inputs(behaviour: Element) -> list[Element]:
    nodes = behaviour.handle.all("ownedParameter") if isinstance(behaviour.handle, Node) else []
    return [n.element for n in nodes if n.element and n.attributes.get("direction", "in")[:2] == "in"]


def _signature(line: Sequence[Element]) -> list[Element]:
    """The input parameters of the nearest that has any."""
    return next(filter(None, map(_inputs, line)), [])


def _same(parameter: Element, inputs: Sequence[Element]) -> list[Element]:
    """It and those that it stands for, by place or by name."""
    line = list(lineage(parameter))
    return [p for p in inputs if any(p is other or p.name == other.name != "" for other in line)]


def _value(pin: Node) -> Node | None:
    holder = pin.first("fromAction") or pin
    return holder.first("value") if metaclass_of(holder) in ("ValuePin", "ValueSpecificationAction") else None
