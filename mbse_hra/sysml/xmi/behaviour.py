"""Reads the steps and flows of activities, and the states and transitions of state machines."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

from mbse_hra.foundation import traits
from mbse_hra.sysml.graph import Element, Kind
from mbse_hra.sysml.xmi.elements import Elements, add_gap, node_of
from mbse_hra.sysml.xmi.metaclasses import PINS, metaclass_of
from mbse_hra.sysml.xmi.scanner import Node
from mbse_hra.sysml.xmi.values import body, plain, value_text
from mbse_hra.sysml.xmi.workspace import Absent, Workspace

Resolve = Callable[[Element, Node, str, Kind], list[Element]]

_CALLS = {"CallBehaviorAction": "behavior", "CallOperationAction": "operation"}
_ACCEPTS = ("AcceptEventAction", "AcceptCallAction")
_STRUCTURES = {
    "LoopNode": traits.LOOP,
    "ExpansionRegion": traits.LOOP,
    "ConditionalNode": traits.CONDITIONAL,
    "SequenceNode": traits.SEQUENCE,
}
_PIN_KINDS = (Kind.OTHER, Kind.ATTRIBUTE)
_NAMESAKES = {**_CALLS, "SendSignalAction": "signal", "BroadcastSignalAction": "signal"}


class Behaviour:
    """What the graph cannot say becomes a gap of the smallest element concerned."""

    def __init__(self, workspace: Workspace, elements: Elements, resolve: Resolve) -> None:
        self._workspace, self._elements, self._resolve = workspace, elements, resolve

    def step(self, element: Element, node: Node) -> None:
        metaclass = element.metaclass
        if metaclass in _CALLS:
            for called in self._resolve(element, node, _CALLS[metaclass], Kind.ACTIVITY)[:1]:
                element.definition = called
                element.name = element.name or called.name
        elif metaclass == "OpaqueAction":
            element.effect = body(node)
        elif metaclass in _ACCEPTS:
            element.triggers = [self._trigger(trigger)[0] for trigger in node.all("trigger")]
            element.name = element.name or ", ".join(filter(None, element.triggers))
        elif metaclass in _STRUCTURES:
            _add_trait(element, _STRUCTURES[metaclass])
        if not element.name and metaclass in _NAMESAKES:
            namesake = self._workspace.reference(node, _NAMESAKES[metaclass])
            element.name = namesake.name if namesake else ""

    def give(self, holder: Node, feature: Element, value: str) -> Element:
        """Makes a pin or a slot the attribute that redefines a parameter or a property with a value."""
        given = self._elements.of(holder)
        given.kind, given.name, given.generals, given.value = Kind.ATTRIBUTE, feature.name, (feature,), value
        return given

    def join(self, element: Element, node: Node) -> None:
        rule = node.first("joinSpec")
        if rule and value_text(rule, self._workspace).casefold() not in ("", "and", "true"):
            _add_trait(element, traits.SPECIFIED)

    def flow(self, element: Element, node: Node) -> None:
        if element.metaclass == "ExceptionHandler":
            element.sources = [element.owner] if element.owner else []
            element.targets = self._end(element, node, "handlerBody")
            _add_trait(element, traits.HANDLER)
            # Flows are looked for beside the steps that they join.
            if (step := element.owner) and step.owner:
                step.children.remove(element)
                step.owner.adopt(element)
            return
        self._ends_and_guard(element, node)
        if node.children and node.first("guard") and any(map(_has_input, element.sources)):
            _add_trait(element, traits.COMPARED)
        if "interrupts" in node.attributes or node in self._interrupting or node.first("interrupts"):
            region = self._workspace.reference(node, "interrupts") or self._interrupting.get(node)
            _add_trait(element, f"{traits.INTERRUPTS}={region.id if region else ''}")
            if any(source.metaclass in _ACCEPTS for source in element.sources):
                _add_trait(element, traits.EVENT)
            for member in self._members(region) if isinstance(region, Node) else ():
                _add_trait(member, f"{traits.REGION}={region.id if region else ''}")

    def _members(self, region: Node) -> list[Element]:
        """A file may name the steps at the region, or the region at each step."""
        named = self._workspace.references(region, "node")
        beside = region.parent.children if region.parent else ()
        named += (n for n in beside if region in self._workspace.references(n, "inInterruptibleRegion"))
        return [node.element for node in named if isinstance(node, Node) and node.element]

    def state(self, element: Element, node: Node) -> None:
        element.effect = self._effect(element, node, "entry")
        element.exit_effect = self._effect(element, node, "exit")
        for machine in self._resolve(element, node, "submachine", Kind.STATE_MACHINE)[:1]:
            element.definition = machine
            add_gap(element, "a submachine state is not supported")
        if node.first("doActivity"):
            add_gap(element, "a state's do activity is not supported")
        if node.first("deferrableTrigger"):
            add_gap(element, "a deferred trigger is not supported")

    def transition(self, element: Element, node: Node) -> None:
        self._ends_and_guard(element, node)
        element.effect = self._effect(element, node, "effect")
        triggers = [self._trigger(trigger) for trigger in node.all("trigger")]
        element.triggers = [name for name, _ in triggers if name]
        for _, gap in triggers:
            if gap:
                add_gap(element, gap)
        state = self._workspace.reference(node, "source")
        if (
            node.attributes.get("kind") == "internal"
            and isinstance(state, Node)
            and any(child.tag in ("entry", "exit", "region") for child in state.children)
        ):
            add_gap(
                element, "an internal transition of a state with an entry, exit or region is not supported"
            )

    def _ends_and_guard(self, element: Element, node: Node) -> None:
        element.sources = self._end(element, node, "source")
        element.targets = self._end(element, node, "target")
        if not node.children and "guard" not in node.attributes:
            return
        guard = self._workspace.reference(node, "guard")
        if isinstance(guard, Absent):
            add_gap(element, f"its guard is '{guard.id}', which is not in the model")
        elif guard is not None:
            text = plain(value_text(guard, self._workspace)).strip()
            # Some authors type the brackets that the diagram would add.
            if text.startswith("[") and text.find("]") == len(text) - 1:
                text = text[1:-1].strip()
            element.guard = {"true": "", "else": "else"}.get(text.casefold(), text)

    def _end(self, element: Element, node: Node, feature: str) -> list[Element]:
        end = self._workspace.reference(node, feature)
        if not isinstance(end, Node):
            add_gap(element, f"its {feature} is not in the model")
            return []
        if end.parent is not None and (end.element is None or end.element.kind in _PIN_KINDS):
            owner = end.parent.element
            if metaclass_of(end) in PINS or (owner is not None and owner.kind is Kind.ACTION):
                end = end.parent
        return [end.element or self._elements.of(end)]

    def _effect(self, element: Element, node: Node, feature: str) -> str:
        behaviour = self._workspace.reference(node, feature)
        if behaviour is None:
            return ""
        if isinstance(behaviour, Absent):
            add_gap(element, f"its {feature} is '{behaviour.id}', which is not in the model")
            return ""
        if behaviour.first("node") or behaviour.first("ownedNode") or behaviour.first("region"):
            add_gap(element, f"its {feature} is a diagram, where only assignments as text are supported")
        return body(behaviour) or behaviour.name

    def _trigger(self, trigger: Node) -> tuple[str, str]:
        """Its name, and the gap that it makes, if any."""
        event = self._workspace.reference(trigger, "event")
        if event is None:
            return trigger.name, ""
        if isinstance(event, Absent):
            return event.name or trigger.name, f"its trigger's event '{event.id}' is not in the model"
        cause = self._workspace.reference(event, "signal") or self._workspace.reference(event, "operation")
        if cause is not None:
            return (
                cause.name,
                "" if cause.name else f"its trigger '{cause.id}' is unnamed or not in the model",
            )
        name, metaclass = event.name or trigger.name, metaclass_of(event)
        if metaclass not in ("TimeEvent", "ChangeEvent", "AnyReceiveEvent"):
            return name, "" if name else "its trigger names no signal"
        if value := event.first("when") or event.first("changeExpression"):
            relative = event.attributes.get("isRelative") == "true"
            word = "when" if metaclass == "ChangeEvent" else "after" if relative else "at"
            name = f"{word} {value_text(value, self._workspace)}".strip()
        return name, f"a trigger by a {metaclass} is not supported"

    @cached_property
    def _interrupting(self) -> dict[Node | Absent, Node]:
        return {
            edge: node
            for document in self._workspace.documents
            if b"interruptingEdge" in document.data
            for node in document.nodes
            if node.tag in ("group", "ownedGroup")
            for edge in self._workspace.references(node, "interruptingEdge")
        }


def _add_trait(element: Element, trait: str) -> None:
    if trait not in element.traits:
        element.traits = (*element.traits, trait)


def _has_input(source: Element) -> bool:
    node = node_of(source)
    return source.kind is Kind.DECISION and any(
        feature in node.attributes or node.first(feature)
        for feature in ("decisionInput", "decisionInputFlow")
    )
