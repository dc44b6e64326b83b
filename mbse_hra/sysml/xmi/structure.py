"""Fills in what the elements of the graph refer to: types, generals, ends, performers and documentation."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable

from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.graph import Element, Kind, plain_multiplicity
from mbse_hra.sysml.xmi.activity_steps import make_steps
from mbse_hra.sysml.xmi.behaviour import Behaviour
from mbse_hra.sysml.xmi.elements import Elements, add_gap
from mbse_hra.sysml.xmi.metaclasses import kind_of, metaclass_of
from mbse_hra.sysml.xmi.overrides import Overrides, adopt_association_ends
from mbse_hra.sysml.xmi.scanner import Node
from mbse_hra.sysml.xmi.values import body, plain, value_text
from mbse_hra.sysml.xmi.workspace import Absent, Workspace

# The scanner is not shown multiplicities, so this looks at the bytes.
_BOUND = re.compile(rb"""<(lower|upper)Value(?=[\s/>])(?:[^<>]*?\svalue\s*=\s*["']([^"']*))?""")
_PRIMITIVES = {
    **dict.fromkeys(("boolean", "bool", "eboolean"), "Boolean"),
    **dict.fromkeys(("integer", "int", "long", "short", "eint", "elong", "unlimitednatural"), "Integer"),
    **dict.fromkeys(("real", "double", "float", "edouble", "efloat"), "Real"),
    **dict.fromkeys(("string", "estring"), "String"),
}
_PERFORMED = (Kind.ACTION, Kind.ACTIVITY, Kind.DECISION, Kind.STATE_MACHINE)
_FLOWS = (Kind.CONTROL_FLOW, Kind.OBJECT_FLOW)
_REDEFINITIONS = ("redefinedProperty", "subsettedProperty")


class Structure:
    def __init__(self, workspace: Workspace, elements: Elements, diagnostics: Diagnostics) -> None:
        self._workspace, self._elements, self._diagnostics = workspace, elements, diagnostics
        self._behaviour = Behaviour(workspace, elements, self.resolve)
        self._types: dict[Node | Absent, tuple[Kind, Element | None, str]] = {}
        self._lanes: dict[Element, dict[Element, None]] = defaultdict(dict)
        self._allocations: list[Element] = []
        self._behaviours: list[Element] = []

    def link(self) -> None:
        behaviour = self._behaviour
        steps: dict[Kind, Callable[[Element, Node], None]] = {
            **dict.fromkeys((Kind.BLOCK, Kind.REQUIREMENT, Kind.SIGNAL), self._generals),
            **dict.fromkeys((Kind.ACTIVITY, Kind.STATE_MACHINE), self._activity),
            **dict.fromkeys((Kind.ATTRIBUTE, Kind.PART), self._property),
            **dict.fromkeys((Kind.SATISFY, Kind.ALLOCATE, Kind.DEPENDENCY), self._relationship),
            **dict.fromkeys(_FLOWS, behaviour.flow),
            **dict.fromkeys((Kind.ACTION, Kind.DECISION), self._step),
            Kind.PARTITION: self._partition,
            Kind.COMMENT: self._comment,
            Kind.JOIN: behaviour.join,
            Kind.STATE: behaviour.state,
            Kind.TRANSITION: behaviour.transition,
            Kind.OTHER: self._other,
        }
        adopt_association_ends(self._workspace, self._elements)
        # Resolving a reference can make an element, which joins the list and has its turn.
        for element in self._elements.made:
            if element.kind in steps:
                steps[element.kind](element, element.handle)  # type: ignore[arg-type]
        for step in make_steps([e for e in self._elements.made if e.kind in _FLOWS]):
            self._step(step, step.handle)  # type: ignore[arg-type]
        Overrides(self._workspace, self._elements, self.resolve, self._diagnostics).read()
        self._performers()
        self._documentation()

    def resolve(self, element: Element, node: Node, feature: str, expected: Kind) -> list[Element]:
        """The elements that a feature names. A dangling id is a gap of ``element``."""
        found = []
        for target in self._workspace.references(node, feature):
            if isinstance(target, Node):
                found.append(target.element or self._elements.of(target))
            elif not target.file:
                add_gap(element, f"its {feature} is '{target.name or target.id}', which is not in the model")
            elif not target.standard:
                found.append(self._elements.stand_in(target, expected, element.location))
        return found

    def _generals(self, element: Element, node: Node) -> None:
        for child in node.children:
            if child.tag == "generalization":
                element.generals = (*element.generals, *self.resolve(element, child, "general", element.kind))

    def _activity(self, element: Element, node: Node) -> None:
        self._behaviours.append(element)
        self._generals(element, node)
        if element.metaclass == "Operation":
            element.generals = self.resolve(element, node, "redefinedOperation", Kind.ACTIVITY)
            methods = self.resolve(element, node, "method", Kind.ACTIVITY)
            if len(methods) == 1:
                element.definition = methods[0]

    def _property(self, element: Element, node: Node) -> None:
        feature = "classifier" if element.metaclass == "InstanceSpecification" else "type"
        if (target := self._workspace.reference(node, feature)) is not None:
            if target not in self._types:
                self._types[target] = self._type(target, element)
            element.kind, element.definition, element.type_name = self._types[target]
        if feature == "classifier" and element.kind is Kind.PART and element.definition:
            further = self._workspace.references(node, feature)[1:]
            element.generals = [self._elements.of(other) for other in further if isinstance(other, Node)]
        attributes = node.attributes
        if element.kind is Kind.PART and element.metaclass != "InstanceSpecification":
            if element.definition and element.definition.kind is Kind.ACTIVITY and not _in_block(element):
                # It stands for a call that is drawn as well, or for no run at all.
                element.kind, element.definition = Kind.OTHER, None
            else:
                element.multiplicity = _multiplicity(node)
                is_new = attributes.get("aggregation") == "composite" or element.metaclass == "Variable"
                element.is_reference = None if is_new else True
        redefines = "redefinedProperty" in attributes or "subsettedProperty" in attributes
        for child in node.children:
            if child.tag in ("defaultValue", "specification"):
                element.value = value_text(child, self._workspace)
                if element.kind is Kind.PART and metaclass_of(child) == "InstanceValue":
                    element.generals = [
                        *element.generals,
                        *self.resolve(element, child, "instance", Kind.PART),
                    ]
            elif child.tag in _REDEFINITIONS:
                redefines = True
        if "default" in attributes and not element.value:
            element.value = attributes["default"]
        if redefines:
            redefined, subsetted = (self.resolve(element, node, f, element.kind) for f in _REDEFINITIONS)
            element.generals = [*element.generals, *redefined, *subsetted]
            if redefined and element.kind is Kind.PART and not element.multiplicity:
                # One that says 1 must not inherit another multiplicity.
                element.multiplicity = (
                    "1" if _BOUND.search(node.document.data, node.start, node.close) else ""
                )
            element.subsetted = [general for general in subsetted if general.owner is not element.owner]

    def _type(self, target: Node | Absent, typed: Element) -> tuple[Kind, Element | None, str]:
        """What a type makes of a property: its kind, its definition and its type's name."""
        kind = kind_of(metaclass_of(target) if isinstance(target, Node) else target.metaclass)
        if kind is Kind.ACTIVITY and isinstance(target, Node):
            return Kind.PART, self._elements.of(target), ""
        if kind in (Kind.ACTIVITY, Kind.STATE_MACHINE):
            # As a definition, the behaviour would pass its ratings on to what only stands for its runs.
            return Kind.OTHER, None, ""
        definition = None
        if kind in (Kind.BLOCK, Kind.ENUMERATION, Kind.SIGNAL):
            if isinstance(target, Node):
                definition = self._elements.of(target)
            elif target.file and not target.standard:
                definition = self._elements.stand_in(target, kind, typed.location)
        if kind is Kind.BLOCK:
            return Kind.PART, definition, ""
        return Kind.ATTRIBUTE, definition, target.name if definition else self._primitive(target)

    def _primitive(self, value_type: Node | Absent) -> str:
        """The primitive type that a value type is or specialises, or else its own name."""
        line = [value_type]
        seen = set(line)
        for current in line:
            # Enterprise Architect names a built-in type only by an id such as EAJava_int.
            if primitive := _PRIMITIVES.get((current.name or current.id.rpartition("_")[2]).casefold()):
                return primitive
            for generalization in current.all("generalization") if isinstance(current, Node) else ():
                generals = [g for g in self._workspace.references(generalization, "general") if g not in seen]
                seen.update(generals)
                line += generals
        return value_type.name

    def _relationship(self, element: Element, node: Node) -> None:
        element.sources = self.resolve(element, node, "client", Kind.OTHER)
        element.targets = self.resolve(element, node, "supplier", Kind.OTHER)
        if element.kind is Kind.ALLOCATE:
            self._allocations.append(element)

    def _other(self, element: Element, node: Node) -> None:
        if element.metaclass == "Pseudostate":
            add_gap(element, f"{node.attributes['kind']} pseudostates are not supported")
        elif element.annotations and kind_of(element.metaclass) is Kind.DEPENDENCY:
            element.kind = Kind.DEPENDENCY
            self._relationship(element, node)

    def _comment(self, element: Element, node: Node) -> None:
        element.documentation = plain(body(node))
        subjects = self._workspace.references(node, "annotatedElement")
        element.targets = [self._elements.of(subject) for subject in subjects if isinstance(subject, Node)]

    def _step(self, element: Element, node: Node) -> None:
        self._behaviour.step(element, node)
        for lane in self._membership(node, "inPartition"):
            self._lanes[element][self._elements.of(lane)] = None

    def _partition(self, element: Element, node: Node) -> None:
        for represented in self.resolve(element, node, "represents", Kind.BLOCK)[:1]:
            element.definition = represented
            element.name = element.name or represented.name
        for member in self._membership(node, "node"):
            if member.element and member.element.kind in _PERFORMED:
                self._lanes[member.element][element] = None

    def _membership(self, node: Node, feature: str) -> list[Node]:
        """The steps of a swimlane, or the swimlanes of a step."""
        found = self._workspace.references(node, feature)
        if lost := [other.id for other in found if isinstance(other, Absent) and not other.file]:
            what = "this swimlane holds" if feature == "node" else "this step is in the swimlane"
            cause = f"{what} '{lost[0]}', which is not in the model, so a step may lack its actor"
            remedy = "put the step into its swimlane again"
            self._diagnostics.warning(Rule.UNRESOLVED_REFERENCE, node.location, cause, remedy)
        return [other for other in found if isinstance(other, Node)]

    def _performers(self) -> None:
        found: dict[Element, dict[Element, None]] = defaultdict(dict)
        members: dict[Element, list[Element]] = defaultdict(list)
        for step, lanes in self._lanes.items():
            for lane in lanes:
                members[lane].append(step)
                lane.targets = members[lane]
            outer = dict.fromkeys(owner for lane in lanes for owner in _outer_lanes(lane))
            inner = [lane for lane in lanes if lane not in outer]
            if outer and not any(map(_is_annotated, inner)):
                inner += [lane for lane in outer if _is_annotated(lane)][:1]
            found[step] = dict.fromkeys(map(_actor, inner))
        for allocation in self._allocations:
            for source in allocation.sources:
                if source.kind in _PERFORMED:
                    found[source].update((t, None) for t in allocation.targets if t.kind not in _PERFORMED)
        for element, performers in found.items():
            element.performers = tuple(performers)
        for element in self._behaviours:
            if (owner := element.owner) and owner.kind is Kind.BLOCK and not element.performers:
                element.performers = (owner,)

    def _documentation(self) -> None:
        texts: dict[Element, list[str]] = defaultdict(list)
        for comment in self._elements.comments:
            parent = comment.parent
            if parent is None or parent.element is None or (comment.element and comment.element.annotations):
                continue
            subjects = self._workspace.references(comment, "annotatedElement")
            if (
                (not subjects or parent in subjects)
                and parent.element.handle is parent
                and (text := plain(body(comment)))
            ):
                texts[parent.element].append(text)
        for element, paragraphs in texts.items():
            element.documentation = element.documentation or "\n\n".join(paragraphs)


def _actor(lane: Element) -> Element:
    """An annotated lane stands for itself, since what it represents would not lead back to it."""
    part = lane.definition
    if part is None or lane.annotations:
        return lane
    says_nothing = not (part.name or part.definition or part.generals or part.annotations or part.gaps)
    return lane if says_nothing and lane.name else part


def _in_block(element: Element) -> bool:
    return element.owner is not None and element.owner.kind is Kind.BLOCK


def _multiplicity(node: Node) -> str:
    """A bound that is left out is 1, and one with no value is 0."""
    bounds = {b"lower": "1", b"upper": "1"}
    for side, value in reversed(_BOUND.findall(node.document.data, node.start, node.close)):
        bounds[side] = value.decode(errors="replace").strip() or "0"
    lower, upper = bounds[b"lower"], bounds[b"upper"].replace("-1", "*")
    return plain_multiplicity(f"{lower}..{upper}")


def _outer_lanes(lane: Element) -> list[Element]:
    found = []
    while lane.owner is not None and lane.owner.kind is Kind.PARTITION:
        lane = lane.owner
        found.append(lane)
    return found


def _is_annotated(lane: Element) -> bool:
    represented = lane.definition
    typed = represented and represented.definition
    return any(holder and holder.annotations for holder in (lane, represented, typed))
