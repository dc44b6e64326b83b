"""Habits of particular modelling tools, and of their users."""

import csv

import pytest

from mbse_hra import analyze, annotate, load, strip, write_worksheet
from tests.support.refusals import errors_of
from tests.support.xmi_models import HRA, Reading, applied, node, other_tool, packaged, papyrus, save, uml


def flow(source, target, **attributes):
    attributes = {"name": None, **attributes}
    return uml("edge", "ControlFlow", f"{source}-{target}", source=source, target=target, **attributes)


def lane(xmi_id, content="", **attributes):
    return uml("group", "ActivityPartition", xmi_id, content, **attributes)


def rows(folder, text):
    write_worksheet(save(folder, {"model.xmi": text}), folder / "sheet.csv")
    with (folder / "sheet.csv").open(encoding="utf-8-sig", newline="") as stream:
        return [(row["name"], row["activity"], row["actor"]) for row in csv.DictReader(stream)]


def exported_by(tool, content):
    return other_tool(content).replace("<uml:Model", f'<xmi:Documentation exporter="{tool}"/><uml:Model', 1)


def test_a_lane_of_an_unnamed_part_shows_its_type_or_else_its_own_name(tmp_path):
    parts = uml("ownedAttribute", "Property", "typed", name=None, type="Pilot")
    parts += uml("ownedAttribute", "Property", "bare", name=None)
    steps = node("OpaqueAction", "taxi") + node("OpaqueAction", "clear")
    lanes = lane("one", name=None, represents="typed", node="taxi")
    lanes += lane("Tower", represents="bare", node="clear")
    model = (
        packaged("Class", "Pilot")
        + packaged("Class", "Crew", parts)
        + packaged("Activity", "Go", steps, lanes)
    )
    assert rows(tmp_path, other_tool(model)) == [("taxi", "Go", "Pilot"), ("clear", "Go", "Tower")]


@pytest.mark.parametrize(
    ("tool", "written", "shown"),
    [
        ("StarUML", "pr%C3%BCfe%2050%25", "prüfe 50%"),
        ("StarUML", "50%ab", "50%ab"),
        ("StarUML", "to 50%25", "to 50%25"),
        ("Modelio", "a%20b", "a%20b"),
    ],
)
def test_names_are_decoded_for_staruml_alone(tmp_path, tool, written, shown):
    model = packaged("Activity", "Go", lane("Pilot", node("OpaqueAction", "step", name=written)))
    assert rows(tmp_path, exported_by(tool, model)) == [(shown, "Go", "Pilot")]


def test_staruml_guards_are_decoded():
    guard = uml("guard", "LiteralString", "guard", value="level%20%3E%202")
    edge = uml("edge", "ControlFlow", "edge", guard, source="a", target="a")
    model = packaged("Activity", "Go", node("OpaqueAction", "a"), edge)
    assert Reading(exported_by("StarUML", model))["edge"].guard == "level > 2"


def drawn_with_activities(more=""):
    holder = packaged(
        "Activity",
        "Go",
        node("InitialNode", "start"),
        flow("start", "taxi"),
        node("ActivityFinalNode", "end"),
    )
    steps = packaged("Activity", "taxi") + flow("taxi", "climb") + packaged("Activity", "climb")
    return packaged(
        "Package", "Flight", steps, flow("climb", "end"), holder, packaged("Activity", "idle"), more
    )


def test_activities_that_flows_join_are_steps_of_their_diagram(tmp_path):
    assert rows(tmp_path, other_tool(drawn_with_activities())) == [("taxi", "Go", ""), ("climb", "Go", "")]


def test_such_steps_can_be_rated_and_make_a_procedure(tmp_path):
    text = papyrus(drawn_with_activities(), applied("HRA:Procedure", "Go"))
    model, sheet = save(
        tmp_path, {"m.uml": text, "s.csv": "element,method,hep\ntaxi,direct,.1\nclimb,direct,.2"}
    )
    annotate(model, sheet, in_place=True)
    values = {result.name: result.value for result in analyze(model).results if not result.qualifier}
    assert values["Go"] == pytest.approx(1 - 0.9 * 0.8)
    strip(model, in_place=True)
    assert model.read_text() == text


def test_a_step_that_two_diagrams_share_is_refused_in_a_procedure(tmp_path):
    other = packaged("Activity", "Abort", node("InitialNode", "alarm"), flow("alarm", "climb"))
    paths = save(tmp_path, {"m.uml": papyrus(drawn_with_activities(other), applied("HRA:Procedure", "Go"))})
    assert any("flows of several activities" in error.cause for error in errors_of(analyze, paths))


def test_ids_with_spaces_are_found_in_a_list(tmp_path):
    steps = "".join(node("OpaqueAction", name) for name in ("set", "set flaps", "call out loud", "wait"))
    model = packaged("Activity", "Go", steps, lane("Pilot", node="set flaps wait call out loud"))
    assert [actor for _, _, actor in rows(tmp_path, other_tool(model))] == ["", "Pilot", "Pilot", "Pilot"]


@pytest.mark.parametrize(
    "content", [lane("Pilot", node="gone"), node("OpaqueAction", "a", inPartition="gone")]
)
def test_a_lost_member_of_a_lane_is_a_warning(content):
    (warning,) = Reading(other_tool(packaged("Activity", "Go", content))).diagnostics
    assert (warning.severity, "'gone'" in warning.cause) == ("warning", True)


@pytest.mark.parametrize("names", [("ControlFlow", "ControlFlow"), ("ControlFlow1", "Control Flow 12")])
def test_default_names_of_flows_are_no_guards(tmp_path, names):
    nodes = node("DecisionNode", "d") + node("OpaqueAction", "a") + node("OpaqueAction", "b")
    flows = flow("d", "a", name=names[0]) + flow("d", "b", name=names[1])
    text = papyrus(packaged("Activity", "Go", nodes, flows), applied("HRA:Procedure", "Go"))
    (error,) = errors_of(analyze, save(tmp_path, {"m.uml": text}))
    assert (error.rule, "Chance" in error.remedy) == ("missing-input", True)


@pytest.mark.parametrize(
    "declared", ['xmlns:T="https://www.omg.org/spec/RAAML/20211101/FTA"', 'xmlns:T="http:///FTA.ecore"']
)
def test_raaml_trees_are_named_as_unread(tmp_path, declared):
    marks = applied("T:TopEvent", "Fire")
    (path,) = save(tmp_path, {"m.uml": papyrus(packaged("Class", "Fire"), marks, f"{HRA} {declared}")})
    said = " ".join(found.cause for found in analyze(path).diagnostics)
    assert "RAAML fault trees, as at 'Fire'" in said
    assert "nothing in this model is annotated" not in said
    marks += applied("HRA:BasicEvent", "Fire", probability=0.1)
    path.write_text(papyrus(packaged("Class", "Fire"), marks, f"{HRA} {declared}"))
    assert load(path).diagnostics == ()


@pytest.mark.parametrize("rated", ["open", "close", "open close"])
def test_strip_undoes_an_edit_across_a_sub_model(tmp_path, rated):
    stated = '<HRA:Direct xmi:id="own" hep="0.5"><base_NamedElement href="sub.uml#open"/></HRA:Direct>\n'
    files = {
        "model/main.uml": papyrus('<packagedElement xmi:type="uml:Package" href="sub.uml#sub"/>\n', stated),
        "model/sub.uml": papyrus(root="sub").replace("uml:Model", "uml:Package"),
    }
    paths = save(tmp_path, files)
    lines = "".join(f"{name},direct,0.25\n" for name in rated.split())
    (sheet,) = save(tmp_path, {"sheet.csv": f"element,method,hep\n{lines}"})
    annotate(paths, sheet, in_place=True)
    assert {r.name for r in analyze(paths).results if r.value == 0.25} == set(rated.split())
    strip(paths, in_place=True)
    assert {f"model/{path.name}": path.read_text() for path in (tmp_path / "model").iterdir()} == files
