"""What the reader makes of UML structure."""

import pytest

from mbse_hra.sysml.graph import Kind
from tests.support.xmi_models import SYSML, WORK, Reading, applied, cameo, node, packaged, papyrus, uml


def ids(elements):
    return [element.id for element in elements]


def activity(*content):
    return Reading(papyrus(packaged("Activity", "work", *content)))


def machine(*content, beside=""):
    region = uml("region", "Region", "region", "".join(content))
    return Reading(papyrus(packaged("StateMachine", "machine", region) + beside))


def opaque(tag, text, metaclass="OpaqueExpression"):
    return uml(tag, metaclass, f"{tag}-text", f"<language>English</language><body>{text}</body>", name=None)


def test_an_unnamed_call_has_the_name_of_its_behaviour_but_not_its_annotations():
    calls = (
        node("CallBehaviorAction", "a", name=None, behavior="check"),
        node("CallBehaviorAction", "b", behavior="check"),
    )
    content = packaged("Activity", "work", *calls) + packaged("Activity", "check", name="Check the label")
    reading = Reading(papyrus(content, applied("HRA:Direct", "check", hep="0.1")))
    assert (reading["a"].name, reading["b"].name) == ("Check the label", "b")
    assert reading["a"].definition is reading["check"]
    assert not reading["a"].annotations


def test_a_call_of_an_operation_leads_to_its_method():
    pump = packaged("Class", "pump", uml("ownedOperation", "Operation", "start", method="work"))
    call = node("CallOperationAction", "call", name=None, operation="start")
    reading = Reading(papyrus(WORK + pump + packaged("Activity", "caller", call)))
    assert reading["call"].name == "start"
    assert reading["call"].definition.definition is reading["work"]
    assert ids(reading["start"].performers) == ["pump"]


def test_a_flow_between_pins_joins_their_actions():
    reading = activity(
        node("OpaqueAction", "a", '<outputValue xmi:id="out"/>'),
        node("CallBehaviorAction", "b", uml("argument", "InputPin", "in")),
        uml("edge", "ObjectFlow", "flow", source="out", target="in", name="yes"),
    )
    flow = reading["flow"]
    assert (flow.kind, flow.name, ids(flow.sources), ids(flow.targets)) == (
        Kind.OBJECT_FLOW,
        "yes",
        ["a"],
        ["b"],
    )
    assert not reading["a"].children


def test_a_structured_node_owns_its_steps_and_a_loop_is_marked():
    reading = activity(
        '<structuredNode xmi:id="group" node="inner">' + node("OpaqueAction", "inner") + "</structuredNode>",
        uml("group", "LoopNode", "loop", node("OpaqueAction", "again")),
    )
    assert (reading["group"].kind, ids(reading["group"].children)) == (Kind.ACTION, ["inner"])
    assert not reading["group"].gaps
    assert reading["loop"].traits == ("loop",)
    assert reading.graph.counts["actions"] == 2


@pytest.mark.parametrize(
    ("guard", "text"),
    [
        (opaque("guard", "level &gt; 3"), "level > 3"),
        (opaque("guard", "<![CDATA[a < b]]><!-- no -->"), "a < b"),
        (opaque("guard", " [ELSE] "), "else"),
        (opaque("guard", "true"), ""),
        (uml("guard", "OpaqueExpression", "g", body="ready", name=None), "ready"),
        (uml("guard", "OpaqueExpression", "g", name="only a name"), "only a name"),
        (uml("guard", "LiteralBoolean", "g", value="true"), ""),
        (uml("guard", "LiteralBoolean", "g"), "false"),
        (uml("guard", "LiteralString", "g", value="no"), "no"),
        (uml("guard", "Expression", "g", symbol="else"), "else"),
    ],
)
def test_guards_in_every_spelling(guard, text):
    edge = uml("edge", "ControlFlow", "flow", guard, source="a", target="a")
    assert activity(node("DecisionNode", "a"), edge)["flow"].guard == text


def test_special_flows_are_marked_and_a_loose_one_is_a_gap():
    reading = activity(
        node("OpaqueAction", "a", '<handler xmi:id="handler" handlerBody="b"/>'),
        node("OpaqueAction", "b"),
        uml("edge", "ControlFlow", "loose", source="a", target="deleted"),
        uml("edge", "ControlFlow", "abort", source="a", target="b"),
        node("DecisionNode", "test", decisionInputFlow="abort"),
        uml("edge", "ControlFlow", "branch", opaque("guard", "true"), source="test", target="b"),
        '<edge xmi:type="uml:ControlFlow" source="a" target="b"/>' * 2,
        uml("group", "InterruptibleActivityRegion", "region", interruptingEdge="abort"),
    )
    assert {e.id for e in reading.graph.walk() if e.gaps} == {"loose"}
    marked = {e.id: e.traits for e in reading.graph.walk() if e.traits}
    assert marked == {"handler": ("handler",), "abort": ("interrupts=region",), "branch": ("compared",)}
    assert reading["handler"].owner is reading["work"]


def test_performers_come_from_partitions_allocations_and_owners():
    steps = (
        node("OpaqueAction", "listed"),
        node("OpaqueAction", "member", '<inPartition xmi:idref="lane"/>'),
        node("OpaqueAction", "nested", inPartition="lane inner"),
        node("OpaqueAction", "allocated"),
        uml(
            "group",
            "ActivityPartition",
            "lane",
            '<subpartition xmi:id="inner"/>',
            name=None,
            represents="crew",
            node="listed",
        ),
    )
    content = packaged("Class", "crew", uml("ownedBehavior", "Activity", "work", "".join(steps)))
    content += packaged("Actor", "pilot") + packaged(
        "Abstraction", "to", client="allocated", supplier="pilot"
    )
    reading = Reading(papyrus(content, applied("sysml:Allocate", "to")))
    assert {
        name: ids(reading[name].performers) for name in ("listed", "member", "nested", "allocated", "work")
    } == {
        "listed": ["crew"],
        "member": ["crew"],
        "nested": ["inner"],
        "allocated": ["pilot"],
        "work": ["crew"],
    }
    assert reading["lane"].name == "crew"


def test_an_annotated_partition_is_itself_the_performer():
    lane = uml("group", "ActivityPartition", "lane", represents="crew", node="a")
    content = packaged("Class", "crew") + packaged("Activity", "work", lane, node("OpaqueAction", "a"))
    reading = Reading(papyrus(content, applied("HRA:Context", "lane")))
    assert ids(reading["a"].performers) == ["lane"]
    assert reading["lane"].definition is reading["crew"]


def test_a_state_machine_has_triggers_guards_and_effects():
    rule = uml("ownedRule", "Constraint", "rule", opaque("specification", "tries &lt; 3"))
    parts = (
        rule
        + opaque("effect", "tries := tries + 1", "OpaqueBehavior")
        + '<trigger xmi:id="t" event="event"/>'
    )
    reading = machine(
        uml("subvertex", "Pseudostate", "start"),
        uml("subvertex", "Pseudostate", "choice", kind="choice"),
        uml("subvertex", "State", "idle", opaque("entry", "on := true", "FunctionBehavior")),
        uml("subvertex", "FinalState", "end"),
        uml("transition", "Transition", "retry", parts, guard="rule", source="idle", target="choice"),
        beside=packaged("Signal", "Enter") + packaged("SignalEvent", "event", signal="Enter"),
    )
    kinds = [Kind.INITIAL, Kind.DECISION, Kind.STATE, Kind.FINAL, Kind.TRANSITION]
    assert [child.kind for child in reading["machine"].children] == kinds
    retry = reading["retry"]
    assert (retry.triggers, retry.guard, retry.effect) == (["Enter"], "tries < 3", "tries := tries + 1")
    assert reading["idle"].effect == "on := true"
    assert not any(element.gaps for element in reading.graph.walk())


def test_concurrent_regions_are_kept_and_unsupported_states_are_gaps():
    regions = '<region xmi:id="left"/><region xmi:id="right"/>'
    reading = machine(
        uml("subvertex", "State", "both", regions + opaque("doActivity", "spin", "OpaqueBehavior")),
        uml("subvertex", "Pseudostate", "history", kind="deepHistory"),
        uml(
            "transition",
            "Transition",
            "late",
            '<trigger xmi:id="t" event="time"/>',
            source="both",
            target="history",
        ),
        beside=packaged(
            "TimeEvent", "time", uml("when", "TimeExpression", "w", opaque("expr", "5 s")), isRelative="true"
        ),
    )
    assert [child.id for child in reading["both"].children if child.kind is Kind.REGION] == ["left", "right"]
    assert {e.id for e in reading.graph.walk() if e.gaps} == {"both", "history", "late"}
    assert reading["late"].triggers == ["after 5 s"]


def test_value_properties_have_types_and_defaults():
    def value(name, type_link, default=""):
        return uml("ownedAttribute", "Property", name, f"<type {type_link}/>{default}")

    library = 'href="pathmap://UML_LIBRARIES/UMLPrimitiveTypes.library.uml#%s"'
    omg = 'href="http://www.omg.org/spec/SysML/20181001/SysML.xmi#SysML_dataType.Real"'
    block = packaged(
        "Class",
        "block",
        value("flag", library % "Boolean", uml("defaultValue", "LiteralBoolean", "d1")),
        value("count", library % "Integer", uml("defaultValue", "LiteralInteger", "d2")),
        value("rate", 'xmi:idref="Rate"', uml("defaultValue", "LiteralReal", "d3", value="1.0E-4")),
        value("mode", 'xmi:idref="Mode"', uml("defaultValue", "InstanceValue", "d4", instance="manual")),
        value("part", 'xmi:idref="block"'),
    )
    types = packaged("DataType", "Rate", f"<generalization><general {omg}/></generalization>")
    types += packaged("Enumeration", "Mode", '<ownedLiteral xmi:id="manual" name="manual"/>')
    reading = Reading(papyrus(block + types))
    assert [(e.kind, e.type_name, e.value) for e in reading["block"].children] == [
        (Kind.ATTRIBUTE, "Boolean", "false"),
        (Kind.ATTRIBUTE, "Integer", "0"),
        (Kind.ATTRIBUTE, "Real", "1.0E-4"),
        (Kind.ATTRIBUTE, "Mode", "manual"),
        (Kind.PART, "", ""),
    ]
    assert reading["manual"].kind is Kind.LITERAL
    assert not reading.diagnostics


def test_requirements_and_their_relationships():
    html = (
        "&lt;html&gt;&lt;head&gt;&lt;style&gt;p {}&lt;/style&gt;&lt;/head&gt;"
        "&lt;body&gt;&lt;p&gt;Be\n safe &amp;amp; sound&lt;/p&gt;"
    )
    ends = '<client xmi:idref="open"/><supplier xmi:idref="safe"/>'
    content = (
        WORK
        + packaged("Class", "safe")
        + "".join(packaged("Abstraction", n, ends) for n in ("meets", "traces"))
    )
    applications = applied("sysml:functionalRequirement", "safe", Id="HR-1", Text=html)
    applications += applied("sysml:Satisfy", "meets") + applied("sysml:Trace", "traces")
    reading = Reading(cameo(content + packaged("Dependency", "needs", ends), applications, SYSML))
    safe = reading["safe"]
    assert (safe.kind, safe.value, safe.documentation) == (Kind.REQUIREMENT, "HR-1", "Be safe & sound")
    assert [reading[name].kind for name in ("meets", "traces", "needs")] == [
        Kind.SATISFY,
        Kind.OTHER,
        Kind.DEPENDENCY,
    ]
    assert (ids(reading["meets"].sources), ids(reading["meets"].targets)) == (["open"], ["safe"])
    assert reading.graph.roots[0].name == ""


def test_a_comment_documents_its_owner_unless_it_is_annotated():
    comments = (
        '<ownedComment xmi:id="doc"><body>Do it.</body></ownedComment>'
        '<ownedComment xmi:id="aside" body="Elsewhere" annotatedElement="model"/>'
        '<ownedComment xmi:id="result" body="HEP" annotatedElement="work gone"/>'
    )
    reading = Reading(papyrus(packaged("Activity", "work", comments), applied("HRA:StoredResult", "result")))
    assert reading["work"].documentation == "Do it."
    result = reading["result"]
    assert (result.kind, result.documentation, ids(result.targets)) == (Kind.COMMENT, "HEP", ["work"])
    assert not (result.gaps or reading.diagnostics)


def test_places_are_right_after_extensions_and_past_line_65535():
    extension = (
        "<xmi:Extension>" + "<view/>\n" * 70_000 + "<!-- </xmi:Extension> --><xmi:Extension/></xmi:Extension>"
    )
    bounds = '<lowerValue xmi:type="uml:LiteralInteger" xmi:id="low"/>'
    text = papyrus(extension + bounds + WORK, applied("HRA:Direct", "open", hep="0.1"))
    reading = Reading(text)
    for location, start in (
        (reading["work"].location, "<packagedElement"),
        (reading["open"].annotations[0].location, "<HRA:Direct"),
    ):
        assert location.line > 70_000
        assert text.splitlines()[location.line - 1][location.column - 1 :].startswith(start)


def test_prefixes_may_be_anything():
    text = papyrus(applications=applied("HRA:Direct", "open", hep="0.1"))
    for old, new in (("xmi", "ns0"), ("uml", "ns1"), ("HRA", "ns2")):
        text = text.replace(f"{old}:", f"{new}:").replace(f"xmlns:{old}", f"xmlns:{new}")
    assert Reading(text).tags("open") == {"Direct": {"hep": ["0.1"]}}
