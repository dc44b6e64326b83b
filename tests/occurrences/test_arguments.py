"""What a call passes in SysML v1 is read, or the result that needs it is refused."""

import pytest

from tests.occurrences.expectations import Case
from tests.occurrences.test_sysml1 import activity, block, call, flow, literal, mark, specialises
from tests.support.xmi_models import node, papyrus, save, uml

INTEGER = '<type href="pathmap://UML_LIBRARIES/UMLPrimitiveTypes.library.uml#Integer"/>'


def integer(xmi_id, default=None, tag="ownedParameter", **more):
    value = "" if default is None else literal("defaultValue", "Integer", xmi_id, default)
    return uml(tag, "Parameter" if tag == "ownedParameter" else "Property", xmi_id, INTEGER + value, **more)


def loop(*members):
    """It runs a task with a HEP of 0.1 k times."""
    return activity(
        "Loop",
        *(members or [integer("k", 2)]),
        integer("n", 0, "ownedAttribute"),
        node("InitialNode", "start") + node("MergeNode", "again") + node("OpaqueAction", "task"),
        node("OpaqueAction", "tally", "<body>n := n + 1</body>"),
        node("DecisionNode", "more") + node("ActivityFinalNode", "end"),
        uml("edge", "ControlFlow", "first", name=None, source="start", target="again"),
        flow("again", "task") + flow("task", "tally") + flow("tally", "more"),
        flow("more", "again", "n &lt; k") + flow("more", "end", "else"),
    )


def pin(name, value=5, xmi_id="pin"):
    return uml("argument", "ValuePin", xmi_id, literal("value", "Integer", xmi_id, value), name=name)


def action_pin(metaclass, content=""):
    return uml("argument", "ActionInputPin", "pin", uml("fromAction", metaclass, "from", content), name="k")


def calling(called, *pins):
    return activity("Job", call("run", called, *pins))


def operation(parameters, *pins):
    owner = block("Crew", uml("ownedOperation", "Operation", "work", parameters, method="Loop"))
    return owner + activity("Job", node("CallOperationAction", "run", *pins, operation="work"))


def fed(called):
    source = node("OpaqueAction", "choose", uml("outputValue", "OutputPin", "out"))
    edge = uml("edge", "ObjectFlow", "passes", source="out", target="pin")
    return activity("Job", source, call("run", called, uml("argument", "InputPin", "pin", name="k")), edge)


HEIR = loop() + activity("Heir", specialises("Heir", "Loop"))
WIDER = loop() + activity("Heir", specialises("Heir", "Loop"), integer("other", 1))
TWO = loop(integer("j", 1), integer("k", 2))
# Each is a model, and the number of rounds or a word of the refusal.
MODELS = {
    "an inherited parameter": (HEIR + calling("Heir", pin("k")), 5),
    "an inherited parameter, by place": (HEIR + calling("Heir", pin(None)), 5),
    "an inherited parameter beside an own one": (WIDER + calling("Heir", pin("k")), 5),
    "a pin too many": (WIDER + calling("Heir", pin(None, 1, "one"), pin(None)), "may be for 'k'"),
    "a pin for an attribute": (
        loop(integer("k", 2, "ownedAttribute")) + calling("Loop", pin("k")),
        "may be for 'k'",
    ),
    "a flow to an inherited parameter": (HEIR + fed("Heir"), "by a flow"),
    "a flow to a parameter with no default": (loop(integer("k")) + fed("Loop"), "'k'"),
    "an operation's name for it": (loop() + operation(integer("count", 2), pin("count")), 5),
    "an operation's parameter, by place": (loop() + operation(integer("count"), pin(None)), 5),
    "the method's name for it": (TWO + operation(integer("a") + integer("b"), pin("k")), 5),
    "one name in both": (loop() + operation(integer("same", name="k"), pin("k")), 5),
    "an operation's default": (loop() + operation(integer("count", 3)), 3),
    "a method's default": (loop() + operation(integer("count")), 2),
    "an operation with no parameters": (loop() + operation("", pin(None)), 5),
    "names in another order": (
        TWO + operation(integer("a", name="k") + integer("b", name="j"), pin("k")),
        "different orders",
    ),
    "an action pin with a value": (
        loop() + calling("Loop", action_pin("ValueSpecificationAction", literal("value", "Integer", "v", 5))),
        5,
    ),
    "any other action pin": (loop() + calling("Loop", action_pin("ReadSelfAction")), "ActionInputPin"),
    "a value pin with no value": (
        loop() + calling("Loop", uml("argument", "ValuePin", "pin", name="k")),
        "ValuePin",
    ),
    "a pin that gets nothing": (loop() + calling("Loop", uml("argument", "InputPin", "pin", name="k")), 2),
}


@pytest.mark.parametrize(("content", "expected"), MODELS.values(), ids=MODELS)
def test_an_argument_is_read_or_refused(tmp_path, content, expected):
    marks = mark("Procedure", "Job") + mark("Direct", "task", hep=0.1) + mark("IntegerRange", "n", maximum=9)
    save(tmp_path, {"model.uml": papyrus(content, marks)})
    is_refused = isinstance(expected, str)
    case = Case("", refused=(expected,)) if is_refused else Case("", {"Job": 1 - 0.9**expected})
    case.assert_holds(tmp_path / "model.uml", tmp_path)
