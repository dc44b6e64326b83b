"""The UML elements of a new model."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from mbse_hra.sysml.graph import Element, Graph, Kind
from mbse_hra.sysml.xmi.spelling import Markup
from mbse_hra.sysml.xmi.writer_markup import CAMEO, Tool

_METACLASSES = {
    Kind.PACKAGE: "Package",
    Kind.BLOCK: "Class",
    Kind.REQUIREMENT: "Class",
    Kind.ENUMERATION: "Enumeration",
    Kind.SIGNAL: "Signal",
    Kind.ACTIVITY: "Activity",
    Kind.STATE_MACHINE: "StateMachine",
    Kind.SATISFY: "Abstraction",
    Kind.ALLOCATE: "Abstraction",
    Kind.DEPENDENCY: "Dependency",
    Kind.OTHER: "UseCase",
    Kind.PART: "InstanceSpecification",
    Kind.ATTRIBUTE: "InstanceSpecification",
}
_OWNED = {
    Kind.PART: ("ownedAttribute", "Property"),
    Kind.ATTRIBUTE: ("ownedAttribute", "Property"),
    Kind.LITERAL: ("ownedLiteral", "EnumerationLiteral"),
    Kind.ACTIVITY: ("ownedBehavior", "Activity"),
    Kind.STATE_MACHINE: ("ownedBehavior", "StateMachine"),
    Kind.INITIAL: ("node", "InitialNode"),
    Kind.FINAL: ("node", "ActivityFinalNode"),
    Kind.FLOW_FINAL: ("node", "FlowFinalNode"),
    Kind.DECISION: ("node", "DecisionNode"),
    Kind.MERGE: ("node", "MergeNode"),
    Kind.FORK: ("node", "ForkNode"),
    Kind.JOIN: ("node", "JoinNode"),
    Kind.OBJECT_NODE: ("node", "CentralBufferNode"),
    Kind.CONTROL_FLOW: ("edge", "ControlFlow"),
    Kind.OBJECT_FLOW: ("edge", "ObjectFlow"),
    Kind.REGION: ("region", "Region"),
    Kind.STATE: ("subvertex", "State"),
    Kind.TRANSITION: ("transition", "Transition"),
}
_STATES = (Kind.STATE_MACHINE, Kind.REGION, Kind.STATE)
_PSEUDOSTATES = {Kind.INITIAL: "initial", Kind.DECISION: "choice", Kind.FORK: "fork", Kind.JOIN: "join"}
_LITERALS = {
    "Boolean": re.compile("true|false"),
    "Integer": re.compile("-?(0|[1-9][0-9]{0,8})"),
    "Real": re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]{1,2})?"),
    "String": re.compile(r'"[^"\\]+"'),
}
_XML_ID = re.compile(r"[A-Za-z_][A-Za-z0-9_.-]*")
_LONGEST_ID = 120


@dataclass
class _Content:
    attributes: dict[str, str]
    children: list[Markup] = field(default_factory=list)
    lists: dict[str, Sequence[str]] = field(default_factory=dict)


class UmlModel:
    """Adds what UML needs and the graph leaves out: a root, swimlanes, regions, events and value types."""

    def __init__(
        self,
        graph: Graph,
        tool: Tool,
        ids: Mapping[Element, str] | None = None,
        derive_id: Callable[[str, str], str] | None = None,
    ) -> None:
        """For a package of an existing model, ``ids`` has its elements and all that they refer to."""
        self.tool = tool
        self.root = graph.roots[0] if ids else _root(graph, tool)
        self.elements = list(Graph([self.root]).walk())
        self.ids = dict(ids or {})
        self._derive_id = derive_id
        self._taken: Counter[str] = Counter()
        # The ids of a v1 model stay, so that its worksheets still match.
        for element in sorted(self.elements, key=lambda element: not _XML_ID.fullmatch(element.id)):
            if element not in self.ids:
                self.ids[element] = self._unique(element.id)
        self._types = {e.name: e for e in reversed(self.elements) if e.kind is Kind.ENUMERATION}
        self._signals = {e.name: e for e in reversed(self.elements) if e.kind is Kind.SIGNAL}
        self._shared: dict[tuple[str, str], Markup] = {}
        self._lanes: dict[tuple[Element, Element], Element] = {}
        self._links: dict[Element, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        allocations = (e for e in self.elements if e.kind is Kind.ALLOCATE)
        allocated = {(source, target) for e in allocations for source in e.sources for target in e.targets}
        for element in list(self.elements):
            self._state_performers(element, allocated)
            if tool is not CAMEO and element.kind in (Kind.CONTROL_FLOW, Kind.OBJECT_FLOW):
                # EMF drops an edge's end that comes later in the file unless that end lists the edge.
                self._links[element.sources[0]]["outgoing"].append(self.ids[element])
                self._links[element.targets[0]]["incoming"].append(self.ids[element])

    def new_id(self, element: Element, role: str) -> str:
        own = self.ids[element]
        return self._unique(self._derive_id(own, role) if self._derive_id else f"{own}-{role}")

    def package(self) -> Markup:
        """The root, as a member of another package."""
        content = self._content(self.root)
        children = [*content.children, *self._shared.values()]
        return self.tool.element(
            "packagedElement", "Package", self.ids[self.root], content.attributes, children
        )

    def markup(self, profiles: list[Markup]) -> Markup:
        content = self._content(self.root)
        # Cameo leaves its root's name out of qualified names.
        name = self.root.name or ("Model" if self.tool is CAMEO else "")
        children = [*content.children, *self._shared.values(), *profiles]
        root = self.tool.element("uml:Model", "Model", self.ids[self.root], {"name": name}, children)
        if self.tool is CAMEO:
            return root
        return root._replace(attributes={k: v for k, v in root.attributes.items() if k != "xmi:type"})

    def _unique(self, text: str) -> str:
        if not _XML_ID.fullmatch(text):
            words = re.sub("[^A-Za-z0-9_.]+", "_", text.replace("::", "."))
            text = f"_{words.strip('_')[-_LONGEST_ID:]}"
        stem = text
        while self._taken[text]:
            self._taken[stem] += 1
            text = f"{stem}-{self._taken[stem]}"
        self._taken[text] += 1
        return text

    def _add(self, owner: Element, near: Element, role: str, kind: Kind) -> Element:
        element = owner.adopt(Element(self.new_id(near, role), kind))
        self.ids[element] = element.id
        self.elements.append(element)
        return element

    def _state_performers(self, element: Element, allocated: set[tuple[Element, Element]]) -> None:
        owner, performers = element.owner or self.root, list(element.performers)
        if owner.kind is Kind.BLOCK and performers == [owner]:
            return
        activity: Element | None = owner
        while activity is not None and activity.kind is Kind.ACTION:
            activity = activity.owner
        is_step = element.kind in (Kind.ACTION, Kind.DECISION) and owner.kind not in _STATES
        for performer in performers:
            if (element, performer) in allocated:
                continue
            if is_step and activity is not None:
                lane = performer if performer.kind is Kind.PARTITION else self._lane(activity, performer)
                self._links[lane]["node"].append(self.ids[element])
                self._links[element]["inPartition"].append(self.ids[lane])
            else:
                link = self._add(self.root, element, "allocation", Kind.ALLOCATE)
                link.sources, link.targets = (element,), (performer,)

    def _lane(self, activity: Element, performer: Element) -> Element:
        if (activity, performer) not in self._lanes:
            lane = self._lanes[activity, performer] = self._add(activity, activity, "lane", Kind.PARTITION)
            lane.name, lane.definition = performer.name, performer
        return self._lanes[activity, performer]

    def _element(self, element: Element, owner: Element) -> Markup:
        tag, metaclass = _containment(element, owner, self.tool)
        content = self._content(element)
        if metaclass == "Pseudostate":
            content.attributes["kind"] = _PSEUDOSTATES[element.kind]
        own = self.ids[element]
        return self.tool.element(tag, metaclass, own, content.attributes, content.children, **content.lists)

    def _content(self, element: Element) -> _Content:
        kind, own = element.kind, self.ids[element]
        content = _Content({"name": element.name}, lists=dict(self._links.get(element, {})))
        if element.documentation and kind is not Kind.REQUIREMENT:
            content.children.append(
                self.tool.documentation(self.new_id(element, "doc"), own, element.documentation)
            )
        if kind in (Kind.PART, Kind.ATTRIBUTE):
            self._feature(element, content)
        elif kind in (Kind.SATISFY, Kind.ALLOCATE, Kind.DEPENDENCY):
            content.lists |= {"client": self._all(element.sources), "supplier": self._all(element.targets)}
        elif element.sources:
            self._edge(element, content)
        elif element.definition is not None:
            content.attributes["behavior" if kind is Kind.ACTION else "represents"] = self.ids[
                element.definition
            ]
        elif kind is Kind.STATE:
            content.children += self._behaviours(element, entry=element.effect, exit=element.exit_effect)
        elif element.effect:
            content.children.append(Markup("body", text=element.effect))
        else:
            for general in self._all(element.generals):
                link = self.new_id(element, "general")
                content.children.append(
                    self.tool.element("generalization", "Generalization", link, {"general": general})
                )
        self._children(element, content)
        return content

    def _children(self, element: Element, content: _Content) -> None:
        children = [self._element(child, element) for child in element.children]
        if element.kind in (Kind.STATE_MACHINE, Kind.STATE):
            inside = [child for child in children if child.tag in ("subvertex", "transition")]
            children = [child for child in children if child.tag not in ("subvertex", "transition")]
            if inside:
                children.append(
                    self.tool.element("region", "Region", self.new_id(element, "region"), {}, inside)
                )
        elif element.kind is Kind.ACTIVITY:
            content.lists["partition"] = self._all([c for c in element.children if c.kind is Kind.PARTITION])
        content.children += children

    def _feature(self, element: Element, content: _Content) -> None:
        packaged = element.owner is None or element.owner.kind is Kind.PACKAGE
        feature, name = "classifier" if packaged else "type", element.type_name
        definition = element.definition or self._types.get(name)
        if definition is not None or (name and name not in _LITERALS):
            own = self.ids[definition] if definition else self._declared("DataType", name, {"name": name})
            if packaged:
                content.lists[feature] = [own]
            else:
                content.attributes[feature] = own
        elif name:
            href = f"{self.tool.primitive_types}#{name}"
            content.children.append(self.tool.external(feature, "PrimitiveType", href))
        if not packaged:
            content.attributes["aggregation"] = "composite"
            redefines = all(general.name == element.name for general in element.generals)
            content.lists["redefinedProperty" if redefines else "subsettedProperty"] = self._all(
                element.generals
            )
        if element.value:
            content.children.append(
                self._value("specification" if packaged else "defaultValue", element, definition)
            )

    def _value(self, tag: str, element: Element, enumeration: Element | None) -> Markup:
        text, own = element.value, self.new_id(element, "value")
        for literal in enumeration.children if enumeration else ():
            if literal.kind is Kind.LITERAL and text.rpartition("::")[2] in (
                literal.name,
                f"'{literal.name}'",
            ):
                return self.tool.element(tag, "InstanceValue", own, {"instance": self.ids[literal]})
        for name, pattern in _LITERALS.items():
            if element.type_name in ("", name) and pattern.fullmatch(text):
                return self.tool.element(tag, f"Literal{name}", own, {"value": text.strip('"')})
        return self._opaque(tag, "OpaqueExpression", own, text)

    def _edge(self, edge: Element, content: _Content) -> None:
        content.attributes |= {"source": self.ids[edge.sources[0]], "target": self.ids[edge.targets[0]]}
        is_transition = edge.kind is Kind.TRANSITION
        if edge.guard:
            tag = "specification" if is_transition else "guard"
            guard = self._opaque(tag, "OpaqueExpression", self.new_id(edge, "guard"), edge.guard)
            if is_transition:
                rule = content.attributes["guard"] = self.new_id(edge, "rule")
                guard = self.tool.element("ownedRule", "Constraint", rule, children=[guard])
            content.children.append(guard)
        if self.tool is CAMEO and not is_transition:
            own = self.new_id(edge, "weight")
            content.children.append(CAMEO.element("weight", "LiteralUnlimitedNatural", own, {"value": "1"}))
        content.children += self._behaviours(edge, effect=edge.effect)
        for name in edge.triggers:
            attributes = {"name": name}
            if signal := self._signals.get(name):
                event = {"name": f"{name} event", "signal": self.ids[signal]}
                attributes = {"event": self._declared("SignalEvent", name, event)}
            content.children.append(
                self.tool.element("trigger", "Trigger", self.new_id(edge, "trigger"), attributes)
            )

    def _behaviours(self, element: Element, **bodies: str) -> Iterator[Markup]:
        for tag, text in bodies.items():
            if text:
                yield self._opaque(tag, "OpaqueBehavior", self.new_id(element, tag), text)

    def _opaque(self, tag: str, metaclass: str, own: str, text: str) -> Markup:
        return self.tool.element(tag, metaclass, own, children=[Markup("body", text=text)])

    def _declared(self, metaclass: str, name: str, attributes: dict[str, str]) -> str:
        """The id of an element of the root that all its users share."""
        if (metaclass, name) not in self._shared:
            role = f"{metaclass}::{name}"
            own = self.new_id(self.root, role) if self._derive_id else self._unique(role)
            self._shared[metaclass, name] = self.tool.element("packagedElement", metaclass, own, attributes)
        return self._shared[metaclass, name].attributes["xmi:id"]

    def _all(self, elements: Sequence[Element]) -> list[str]:
        return [self.ids[element] for element in elements]


def _root(graph: Graph, tool: Tool) -> Element:
    """The one package that holds everything, or else an unnamed one, which qualified names pass over."""
    roots = graph.roots
    if len(roots) == 1 and roots[0].kind is Kind.PACKAGE and not (tool is CAMEO and roots[0].name):
        return roots[0]
    return Element("_model", Kind.PACKAGE, children=list(roots))


def metaclass_for(element: Element) -> str:
    return _containment(element, element.owner, CAMEO)[1] if element.owner else "Package"


def _containment(element: Element, owner: Element, tool: Tool) -> tuple[str, str]:
    """The feature that holds the element, and its metaclass."""
    kind = element.kind
    if owner.kind is Kind.PACKAGE:
        return "packagedElement", _METACLASSES[kind]
    if owner.kind in _STATES and (kind in _PSEUDOSTATES or kind is Kind.FINAL):
        return "subvertex", "FinalState" if kind is Kind.FINAL else "Pseudostate"
    if kind is Kind.PARTITION:
        return "subpartition" if owner.kind is Kind.PARTITION else "group", "ActivityPartition"
    if kind is Kind.ACTION and element.children:
        own_feature = owner.kind is Kind.ACTIVITY and tool is not CAMEO
        return "structuredNode" if own_feature else "node", "StructuredActivityNode"
    if kind is Kind.ACTION:
        return "node", "CallBehaviorAction" if element.definition else "OpaqueAction"
    return _OWNED.get(kind) or ("nestedClassifier", _METACLASSES[kind])
