"""A whole study, written into Cameo's, Papyrus's and other tools' XMI."""

import re
import zipfile

import pytest
from lxml import etree

import mbse_hra
from mbse_hra.foundation.diagnostics import InputError
from tests.compatibility.freezing import RELEASES
from tests.support.round_trip import contents, differing
from tests.support.study_round_trip import check_study_round_trip, tree_study
from tests.support.xmi_editing import assert_cameo_tables, assert_five_conditions

XMI = 'xmlns:xmi="http://www.omg.org/spec/XMI/20131001"'
ECLIPSE = f'{XMI} xmlns:uml="http://www.eclipse.org/uml2/5.0.0/UML"'
OMG = f'{XMI} xmlns:uml="http://www.omg.org/spec/UML/20131001"'
WORK = """
  <packagedElement xmi:type="uml:Class" xmi:id="crew" name="Crew"/>
  <packagedElement xmi:type="uml:Activity" xmi:id="drain" name="Drain">
    <node xmi:type="uml:InitialNode" xmi:id="i"/>
    <node xmi:type="uml:DecisionNode" xmi:id="d" name="which"/>
    <node xmi:type="uml:OpaqueAction" xmi:id="o" name="open"/>
    <node xmi:type="uml:OpaqueAction" xmi:id="p" name="pump"/>
    <node xmi:type="uml:ActivityFinalNode" xmi:id="f"/>
    <group xmi:type="uml:ActivityPartition" xmi:id="lane" name="machine" represents="crew" node="p"/>
    <edge xmi:type="uml:ControlFlow" xmi:id="e1" source="i" target="d"/>
    <edge xmi:type="uml:ControlFlow" xmi:id="e2" name="hand" source="d" target="o"/>
    <edge xmi:type="uml:ControlFlow" xmi:id="e3" name="auto" source="d" target="p"/>
    <edge xmi:type="uml:ControlFlow" xmi:id="e4" source="o" target="f"/>
    <edge xmi:type="uml:ControlFlow" xmi:id="e5" source="p" target="f"/>
  </packagedElement>"""
PROCEDURE = """package Study {
    private import HRA::*;
    metadata Procedure about Drain;
    metadata Automated about Drain::machine;
    metadata Chance about Drain::hand { probability = 0.25; }
    metadata Chance about Drain::auto { probability = 0.75; }
    metadata Direct about Drain::open { hep = 0.04; }
    #orGate part spill { part seal { @BasicEvent { probability = 0.002; } } }
    dependency spill to Drain;
    requirement rare { @Limit { maximum = 0.001; } }
    satisfy rare by spill;
    part drilled { @DesignVariant { settings = "open.hep = 0.02"; } }
}"""
# Only the way by hand can fail.
SPILL = 1 - (1 - 0.25 * 0.04) * (1 - 0.002)


def papyrus(definition="", content=WORK):
    applied = definition and (
        '<profileApplication xmi:id="pa"><eAnnotations xmi:id="pn" source="http://www.eclipse.org/uml2/2.0.0/UML">'
        f'<references href="{definition}"/></eAnnotations></profileApplication>'
    )
    return {"m.uml": f'<uml:Model {ECLIPSE} xmi:id="m" name="Plant">{content}{applied}\n</uml:Model>\n'}


def omg(sysml="", exporter="MagicDraw UML", content=WORK):
    namespace = sysml and f' xmlns:sysml="http://www.omg.org/spec/SysML/{sysml}/SysML"'
    head = f"<xmi:Documentation><xmi:exporter>{exporter}</xmi:exporter></xmi:Documentation>"
    model = f'<uml:Model xmi:type="uml:Model" xmi:id="m" name="Plant">{content}\n</uml:Model>'
    return {"m.xml": f"<xmi:XMI {OMG}{namespace}>\n{head}\n{model}\n</xmi:XMI>\n"}


def with_sub_model():
    link = '<packagedElement xmi:type="uml:Package" href="sub.uml#sub"/>'
    part = f'<uml:Package {ECLIPSE} xmi:id="sub" name="Sub">{WORK}\n</uml:Package>\n'
    return papyrus(content=link) | {"sub.uml": part}


def with_used_project():
    user = '<packagedElement xmi:type="uml:Class" xmi:id="c" name="Shift"><generalization xmi:id="g">'
    user += '<general href="lib.xml#crew"/></generalization></packagedElement>'
    return omg("20181001", content=user) | {"lib.xml": omg("20181001")["m.xml"].replace('"m"', '"lib"')}


PAPYRUS = "http://www.eclipse.org/papyrus"
FORMS = {
    "plain papyrus": papyrus(),
    "papyrus": papyrus(f"{PAPYRUS}/sysml/1.6/SysML#//requirements"),
    "cameo": omg("20150709"),
    "other tool": omg(exporter="Other"),
    "sub-model": with_sub_model(),
    "used project": with_used_project(),
}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "model").mkdir()
    return tmp_path / "model"


@pytest.fixture
def study(tmp_path):
    def write(text):
        path = tmp_path / f"study{len(list(tmp_path.glob('study*')))}.sysml"
        path.write_text(text, encoding="utf-8")
        return path

    return write


def save(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return [folder / name for name in files]


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def id_of(path, name):
    return re.search(f'xmi:id="([^"]+)" name="{name}"', path.read_text(encoding="utf-8"))[1]


def warnings(done):
    return "\n".join(found.cause for found in done.diagnostics if found.severity == "warning")


@pytest.mark.parametrize("form", FORMS)
def test_each_study_replaces_the_last_and_strip_undoes_them_all(folder, study, form):
    models = save(folder, FORMS[form])

    def inspect():
        if form == "cameo":
            assert_cameo_tables(models[0])
        elif "papyrus" in form:
            assert_five_conditions(models[0])

    tree = tree_study("Drain::pump", "andGate", [("hose", 0.5), ("seal", 0.1)])
    tree = tree.replace(
        "part night", 'metadata Withdrawn about Drain { stereotypes = "Procedure"; } part night'
    )
    first, second = check_study_round_trip(folder, models, study(PROCEDURE), study(tree), inspect=inspect)
    assert (first["spill"], second["spill"]) == pytest.approx((SPILL, 0.01 * 0.5 * 0.1))


@pytest.mark.parametrize(
    ("files", "namespace", "requirement", "satisfy"),
    [
        (
            omg("20150709"),
            "http://www.omg.org/spec/SysML/20150709/SysML",
            "base_Class Id Text",
            "Abstraction",
        ),
        (
            FORMS["papyrus"],
            f"{PAPYRUS}/sysml/1.6/SysML/Requirements",
            "base_Class id text base_NamedElement",
            "Abstraction",
        ),
        (
            papyrus(f"{PAPYRUS}/0.7.0/SysML#//requirements"),
            f"{PAPYRUS}/0.7.0/SysML/Requirements",
            "base_Class id text",
            "Abstraction",
        ),
        (
            papyrus("http://www.papyrusuml.org/SysML/1#//requirements"),
            "http://www.papyrusuml.org/SysML/Requirements/1",
            "base_Class id text",
            "Realization",
        ),
    ],
    ids=["cameo", "1.6", "1.1", "oldest"],
)
def test_a_requirement_is_one_of_the_models_own_sysml(folder, study, files, namespace, requirement, satisfy):
    (model,) = save(folder, files)
    mbse_hra.annotate(model, study(tree_study("open")), in_place=True)
    root = etree.parse(model).getroot()
    found = root.find(f"{{{namespace}}}Requirement")
    assert [name for name in found.attrib if "{" not in name] == requirement.split()
    assert {"R-1", "Spills are rare."} <= set(found.attrib.values())
    link = root.find(f"{{{namespace}}}Satisfy").get(f"base_{satisfy}")
    assert root.xpath("//*[@xmi:id=$i]/@xmi:type", i=link, namespaces={"xmi": root.nsmap["xmi"]}) == [
        f"uml:{satisfy}"
    ]


def test_a_changed_study_touches_only_the_lines_of_what_changed(folder, study):
    (model,) = save(folder, FORMS["cameo"])
    mbse_hra.annotate(model, study(tree_study("open")), in_place=True)
    changed = tree_study("open", events=[("seal", 0.25)], text="Never.").replace("slip = 0.01", "slip = 0.5")
    lines = mbse_hra.annotate(model, study(changed), in_place=True).diff().splitlines()[2:]
    assert [re.search("<([^ ]+)", line)[1] for line in lines if line[0] == "+"] == [
        "specification",
        "sysml:Requirement",
        "HRA:BasicEvent",
    ]


@pytest.mark.parametrize(
    ("old", "new", "rule"),
    [
        ("Drain::open {", "Drain::opne {", "unresolved-reference"),
        ("0.75", "0.5", "shares-sum"),
        (
            "dependency spill to Drain;",
            "#andGate part leak; dependency spill to leak; dependency leak to spill;",
            "cycle",
        ),
        ("Direct about Drain::open { hep = 0.04; }", "Nara about Drain::open;", "missing-input"),
    ],
)
def test_a_bad_study_gets_a_located_message_and_changes_nothing(folder, study, old, new, rule):
    models = save(folder, FORMS["papyrus"])
    original = contents(folder)
    with pytest.raises(InputError) as raised:
        mbse_hra.annotate(models, study(PROCEDURE.replace(old, new)), in_place=True)
    (error,) = (found for found in raised.value.diagnostics if found.severity == "error")
    assert error.rule == rule and error.location.line
    assert differing(original, contents(folder)) == []


def test_an_unfinished_study_is_stored_with_a_warning(folder, study):
    models = save(folder, FORMS["papyrus"])
    done = mbse_hra.annotate(
        models, study(PROCEDURE.replace(" { probability = 0.002; }", ";")), in_place=True
    )
    assert done.changes and "cannot run yet" in warnings(done)


def test_results_about_a_study_that_is_not_annotated_are_not_stored(folder, study):
    models = save(folder, FORMS["papyrus"])
    done = mbse_hra.write_back(mbse_hra.load(models, worksheet=study(tree_study("open"))), in_place=True)
    # The task's two HEPs are stored. The gate's result and the verdict are not.
    assert done.count == 2 and "only the study has (2)" in warnings(done)


def test_what_a_user_put_in_the_package_or_built_on_it_stays(folder, study):
    (model,) = save(folder, FORMS["papyrus"])
    original = model.read_text(encoding="utf-8")
    mbse_hra.annotate(model, study(tree_study("open", events=[("seal", 0.1), ("hose", 0.1)])), in_place=True)
    seal, hose = id_of(model, "seal"), id_of(model, "hose")
    edit(
        model,
        'name="Study">',
        'name="Study"><packagedElement xmi:type="uml:Class" xmi:id="mine" name="Mine"/>',
    )
    remark = f'<ownedComment xmi:id="remark" annotatedElement="{seal}"/>'
    edit(model, 'name="Plant">', f'name="Plant">{remark}')
    model.with_suffix(".notation").write_text(f'<element href="m.uml#{hose}"/>', encoding="utf-8")

    done = mbse_hra.annotate(model, study(tree_study("open", events=[("seal", 0.1)])), in_place=True)
    assert "a diagram shows elements of the study that go: 'hose'" in warnings(done)
    assert "'seal' stays" in warnings(mbse_hra.strip(model, in_place=True))
    names = etree.parse(model).xpath('//*[@name="Study"]/*/@name')
    assert names == ["Mine", "seal"] and "HRA:" not in model.read_text(encoding="utf-8")

    mbse_hra.annotate(model, study(tree_study("open")), in_place=True)
    assert id_of(model, "seal") == seal and model.read_text(encoding="utf-8").count('name="Study"') == 1
    edit(model, remark, "")
    edit(model, '<packagedElement xmi:type="uml:Class" xmi:id="mine" name="Mine"/>', "")
    mbse_hra.strip(model, in_place=True)
    assert model.read_text(encoding="utf-8") == original


def test_a_link_that_a_user_drew_in_the_package_is_never_dropped(folder, study):
    (model,) = save(folder, FORMS["cameo"])
    mbse_hra.annotate(model, path := study(tree_study("open")), in_place=True)
    gate = id_of(model, "spill")
    link = f'<packagedElement xmi:type="uml:Dependency" xmi:id="x" client="{gate}" supplier="p"/>'
    edit(model, 'name="Study">', f'name="Study">{link}')
    with pytest.raises(InputError, match="this Dependency is in the package 'Study', but the study lacks it"):
        mbse_hra.annotate(model, path, in_place=True)


def test_the_package_of_a_converted_study_is_added_to_and_restored(folder, study, tmp_path):
    source = save(tmp_path, papyrus())
    mbse_hra.annotate(source, study(tree_study("open")), in_place=True)
    model = mbse_hra.convert(
        mbse_hra.convert(source, "sysml2", tmp_path / "text").files, "cameo", folder
    ).files[0]
    grown = study(tree_study("open", events=[("seal", 0.2), ("hose", 0.1)]))
    (found,) = check_study_round_trip(folder, [model], grown)
    assert found["spill"] == pytest.approx(1 - 0.99 * 0.8 * 0.9)


@pytest.mark.parametrize("form", ["papyrus", "cameo", "mdzip"])
def test_the_first_releases_copy_of_the_profile_grows_and_shrinks_again(tmp_path, study, form):
    with zipfile.ZipFile(RELEASES / "0.1.0.zip") as archive:
        archive.extractall(tmp_path, [n for n in archive.namelist() if n.split("/")[1:2] == [form]])
    folder = tmp_path / "stored" / form
    (model,) = folder.glob("Tank.*")
    mbse_hra.annotate(model, study(tree_study("closeValve")), in_place=True)
    if form == "papyrus":
        assert_five_conditions(model)
    elif form == "cameo":
        assert b"xmi:id='_HRA-StudyPackage'" in (folder / "HRA_Profile.mdxml").read_bytes()
    mbse_hra.strip(model, in_place=True)
    assert differing(contents(tmp_path / "original" / form), contents(folder)) == []


def test_an_embedded_copy_grows_and_shrinks_again(folder, study, tmp_path):
    model = mbse_hra.convert(save(tmp_path, papyrus()), "cameo", folder).files[0]
    path = study(PROCEDURE.replace("Drain::machine", "Drain::pump"))
    newer = rb"(?s)\s*<packagedElement [^>]*'_HRA-(Automated|StudyPackage)'(.*?</packagedElement>){2}"
    model.write_bytes(re.sub(newer, b"", model.read_bytes()))
    assert b"_HRA-Automated" not in model.read_bytes()
    (found,) = check_study_round_trip(folder, [model], path, inspect=lambda: assert_cameo_tables(model))
    assert found["spill"] == pytest.approx(SPILL)


def test_a_shared_copy_keeps_what_a_model_beside_it_uses(folder, study):
    with zipfile.ZipFile(RELEASES / "0.1.0.zip") as archive:
        (folder / "HRA.profile.uml").write_bytes(archive.read("original/papyrus/HRA.profile.uml"))
    models = save(folder, papyrus() | {"n.uml": papyrus()["m.uml"]})
    original, path = contents(folder), study(tree_study("open"))
    for model in models:
        mbse_hra.annotate(model, path, in_place=True)
    mbse_hra.strip(models[0], in_place=True)
    assert_five_conditions(models[1])
    mbse_hra.strip(models[1], in_place=True)
    assert differing(original, contents(folder)) == []


PUMPS = """package Plant {
    private import HRA::*;
    part def Pump { #orGate part stops { part motor { @BasicEvent { probability = 0.1; } } } }
    part a : Pump;
    part b : Pump;
    part crew { @Human; }
    action def Drain { action open { @Direct { hep = 0.5; } } }
}"""


@pytest.mark.parametrize("form", ["papyrus", "cameo"])
def test_a_link_through_a_usage_keeps_its_way(folder, study, tmp_path, form):
    model = mbse_hra.convert(save(tmp_path, {"m.sysml": PUMPS}), form, folder).files[0]
    start = "package Study { private import HRA::*; #andGate part none; "
    first = "dependency none to Plant::a::stops; dependency none to Plant::b::stops; "
    first += "allocate Plant::Drain::open to Plant::crew; action def Redo { first start; then done; } }"
    second = "part c : Plant::Pump; part d : Plant::Pump; "
    second += "dependency none to c::stops, d::stops, Plant::a::stops; }"
    found = check_study_round_trip(folder, [model], study(start + first), study(start + second))
    assert [results["none"] for results in found] == pytest.approx([0.1**2, 0.1**3])


def test_a_handler_is_given_no_stereotype_that_uml_would_reject(folder, study):
    handler = 'name="open"><handler xmi:id="h" handlerBody="p"/></node>'
    models = save(folder, papyrus(content=WORK.replace('name="open"/>', handler)))
    path = study("package Study { metadata HRA::Chance about 'open -> pump' { probability = 0.5; } }")
    with pytest.raises(InputError, match="a handler has none"):
        mbse_hra.annotate(models, path, dry_run=True)


def test_a_link_that_has_lost_its_client_does_not_stop_a_tree(folder, study):
    lost = '<packagedElement xmi:type="uml:Dependency" xmi:id="x" supplier="o"/>'
    models = save(folder, papyrus(content=WORK + lost))
    assert mbse_hra.annotate(models, study(tree_study("open")), dry_run=True).changes
