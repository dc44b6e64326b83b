from pathlib import Path

import pytest
from lxml import etree

from mbse_hra import Project, load
from mbse_hra.api.converting import convert
from mbse_hra.exchange.fitting.comparison import differences
from mbse_hra.model.navigation import label
from tests.support.every_kind import Sketch, v1_shapes, v2_shapes
from tests.support.random_models import random_model
from tests.support.sysml2_oracles import findings

XMI_ID = "{http://www.omg.org/spec/XMI/20131001}id"


def converted(model, to, folder):
    conversion = convert(Project((Path("model"),), (), model), to, folder)
    assert [
        str(found) for found in conversion.diagnostics if found.cause.startswith("in the new model")
    ] == []
    return conversion


def same(model, other):
    return differences(model, other) == differences(other, model) == []


@pytest.mark.parametrize("to", ["papyrus", "cameo"])
@pytest.mark.parametrize("make", [v1_shapes, v2_shapes])
def test_every_kind_comes_back_from_sysml_v1(make, to, tmp_path):
    files = converted(make(), to, tmp_path).files
    assert same(make(), load(files).model)
    ids = [node.get(XMI_ID) for node in etree.parse(files[0]).iter() if node.get(XMI_ID)]
    assert len(ids) == len(set(ids))


def test_sysml_v2_comes_back_whole_and_needs_no_original(tmp_path):
    files = converted(v2_shapes(), "sysml2", tmp_path).files
    assert same(v2_shapes(), load(files).model)
    assert b"Original" not in files[0].read_bytes()
    assert findings(files) == []


def test_sysml_v1_becomes_valid_text_with_v2_expressions(tmp_path):
    conversion = converted(v1_shapes(), "sysml2", tmp_path)
    text = conversion.files[0].read_text(encoding="utf-8")
    for line in (
        "#human part def Person;",
        "first start;\n        then merge merge1;",
        "if tries < 3 and mode == Mode::manual then merge1;",
        "then action count { assign tries := tries + 1; }",
        "then action 'first' {",
        "attribute tries : Integer := 0;",
        "ref part operator : Operator;",
        "allocate 'Look\\nclosely' to operator;",
        "requirement <'HR-1'> 'Few errors' {",
        "parameters = \"hep = Plant <&> 'One'::Crew::base\";",
        '@Original { guard = "out of stock?"; }',
    ):
        assert line in text
    said = " ".join(found.cause for found in conversion.diagnostics)
    assert "guard 'out of stock?'" in said
    assert "became 'Record2'" in said
    assert findings(conversion.files) == []


@pytest.mark.parametrize(
    ("to", "prefix", "tag"), [("papyrus", "Requirements", "id"), ("cameo", "sysml", "Id")]
)
def test_sysml_stereotypes_are_applied_as_each_tool_does(to, prefix, tag, tmp_path):
    root = etree.parse(converted(v1_shapes(), to, tmp_path).files[0]).getroot()
    assert [node.get(tag) for node in root.findall(f"{prefix}:Requirement", root.nsmap)] == ["HR-1", "HR-1.1"]
    assert len(root.findall(f"{prefix}:Satisfy[@base_Abstraction]", root.nsmap)) == 3
    assert len(root.findall("{*}Block[@base_Class]")) == 5


@pytest.mark.parametrize("seed", range(20))
def test_arbitrary_structure_reads_back(seed, tmp_path):
    model = random_model(seed)
    assert same(model, load(converted(model, "papyrus", tmp_path / "v1").files).model)
    assert load(converted(model, "sysml2", tmp_path / "v2").files).model.elements


def test_the_comparison_sees_a_changed_tag_or_guard_but_not_a_changed_spelling():
    def model(hep, guard):
        sketch = Sketch()
        activity = sketch.add(None, "activity", "A")
        step = sketch.add(activity, "action", "step", Direct={"hep": hep})
        sketch.link(activity, "control_flow", step, step, "again", guard=guard)
        return sketch.model()

    assert same(model(0.1, "a && m = on"), model(0.1, "a and m == Mode::on"))
    found = differences(model(0.1, "a"), model(0.2, "not a"))
    assert [(label(element), features) for element, features in found] == [
        ("step", ("Direct",)),
        ("again", ("guard",)),
    ]
