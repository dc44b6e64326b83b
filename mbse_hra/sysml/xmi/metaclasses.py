"""Which UML metaclass a node has, and what kind of graph element that is."""

from __future__ import annotations

from functools import lru_cache

from mbse_hra.sysml.graph import Kind
from mbse_hra.sysml.xmi.scanner import Node

STRUCTURED_NODES = (
    "StructuredActivityNode",
    "SequenceNode",
    "LoopNode",
    "ConditionalNode",
    "ExpansionRegion",
)
PINS = frozenset({"InputPin", "OutputPin", "ValuePin", "ActionInputPin", "Pin"})

_METACLASSES = {
    Kind.PACKAGE: ("Package", "Model", "Profile"),
    Kind.BLOCK: ("Class", "Actor", "Component", "AssociationClass", "Node", "Device", "ExecutionEnvironment"),
    Kind.ATTRIBUTE: ("Property", "Parameter", "Variable"),
    Kind.PART: ("InstanceSpecification",),
    Kind.ENUMERATION: ("Enumeration",),
    Kind.LITERAL: ("EnumerationLiteral",),
    Kind.SIGNAL: ("Signal",),
    Kind.ACTIVITY: ("Activity", "OpaqueBehavior", "FunctionBehavior", "Interaction", "Operation"),
    Kind.ACTION: STRUCTURED_NODES,
    Kind.INITIAL: ("InitialNode",),
    Kind.FINAL: ("ActivityFinalNode", "FinalState"),
    Kind.FLOW_FINAL: ("FlowFinalNode",),
    Kind.DECISION: ("DecisionNode",),
    Kind.MERGE: ("MergeNode",),
    Kind.FORK: ("ForkNode",),
    Kind.JOIN: ("JoinNode",),
    Kind.OBJECT_NODE: (
        *("ActivityParameterNode", "CentralBufferNode", "DataStoreNode", "ExpansionNode"),
        "ObjectNode",
    ),
    Kind.CONTROL_FLOW: ("ControlFlow", "ExceptionHandler"),
    Kind.OBJECT_FLOW: ("ObjectFlow",),
    Kind.PARTITION: ("ActivityPartition",),
    Kind.STATE_MACHINE: ("StateMachine", "ProtocolStateMachine"),
    Kind.REGION: ("Region",),
    Kind.STATE: ("State", "Pseudostate"),
    Kind.TRANSITION: ("Transition", "ProtocolTransition"),
    Kind.DEPENDENCY: ("Dependency", "Abstraction", "Realization", "Usage"),
    Kind.COMMENT: ("Comment",),
}
_KINDS = {metaclass: kind for kind, metaclasses in _METACLASSES.items() for metaclass in metaclasses}

PSEUDOSTATES = {
    "initial": Kind.INITIAL,
    "choice": Kind.DECISION,
    "junction": Kind.DECISION,
    "fork": Kind.FORK,
    "join": Kind.JOIN,
    "terminate": Kind.FINAL,
}

# A writer may leave out the type where it is the one that the feature declares.
_IMPLIED = {
    "connectionPoint": "Pseudostate",
    "handler": "ExceptionHandler",
    "nestedPackage": "Package",
    "ownedAttribute": "Property",
    "ownedComment": "Comment",
    "ownedEnd": "Property",
    "ownedLiteral": "EnumerationLiteral",
    "ownedOperation": "Operation",
    "ownedParameter": "Parameter",
    "ownedRule": "Constraint",
    "ownedStereotype": "Stereotype",
    "partition": "ActivityPartition",
    "region": "Region",
    "structuredNode": "StructuredActivityNode",
    "subpartition": "ActivityPartition",
    "transition": "Transition",
    "variable": "Variable",
    **dict.fromkeys(("argument", "inputValue", "target", "object", "value", "request"), "InputPin"),
    **dict.fromkeys(("result", "outputValue"), "OutputPin"),
    **dict.fromkeys(("inputElement", "outputElement"), "ExpansionNode"),
}


def metaclass_of(node: Node) -> str:
    attributes = node.attributes
    return spelt_metaclass(attributes.get(node.document.type_key) or attributes.get("xsi:type"), node.tag)


@lru_cache(maxsize=4096)
def spelt_metaclass(written: str | None, tag: str) -> str:
    """The metaclass of a node with that ``xmi:type`` and that tag."""
    if written:
        return written.rpartition(":")[2]
    return tag.rpartition(":")[2] if ":" in tag or tag[0].isupper() else _IMPLIED.get(tag, "")


def kind_of(metaclass: str) -> Kind:
    return _KINDS.get(metaclass) or (Kind.ACTION if metaclass.endswith("Action") else Kind.OTHER)
