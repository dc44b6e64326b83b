import pytest

import mbse_hra
from mbse_hra.api import side_files
from mbse_hra.api.converting import write_side_file
from mbse_hra.binding.profile import HRA_PROFILE
from mbse_hra.foundation.diagnostics import InputError
from tests.support.openpsa import basic, fault_tree, refs, write_mef
from tests.support.side_studies import DRAIN, FLOOD, PLANT, STUDY, outcome
from tests.support.sysml2_oracles import findings


def saved(folder, model=PLANT, study=STUDY):
    for name, text in (("plant.sysml", model), ("study.sysml", study)):
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "plant.sysml", folder / "study.sysml"


def rewritten(model, study, name="again.sysml"):
    (path,) = mbse_hra.convert(mbse_hra.load(model, worksheet=study), "study", study.with_name(name)).files
    return path


def values(model, study=None):
    return {
        name.rpartition("::")[2]: v
        for name, measure, _, v in outcome(model, study)[0]
        if "rework" not in measure
    }


@pytest.mark.parametrize("form", ["sysml2", "cameo", "papyrus", "ecore"])
def test_a_side_file_gives_the_same_results_and_is_written_the_same_again(tmp_path, form):
    model, study = saved(tmp_path)
    if form != "sysml2":
        model = mbse_hra.convert(model, form, tmp_path / form).files[0]
    first = rewritten(model, study)
    found = values(model, first)
    assert (found["Drain tank"], found["flood"]) == pytest.approx((DRAIN, FLOOD))
    assert outcome(model, first) == outcome(model, study)
    assert rewritten(model, first, "third.sysml").read_bytes() == first.read_bytes()
    lines = first.read_text(encoding="utf-8").splitlines()
    assert lines[0] == "// mbse-hra study 1"
    assert "    metadata Direct about Plant::'Drain tank'::wait { hep = 0.2; }" in lines
    assert (
        "    metadata Withdrawn about Plant::'Drain tank'::'open valve' { stereotypes = \"Heart\"; }" in lines
    )
    assert "        error_factor = null;" in lines


def test_both_validators_accept_a_side_file_with_its_model(tmp_path):
    # Only a side file can name an unnamed flow or a private action, or have a definition satisfy something.
    plain = "\n".join(line for line in STUDY.splitlines() if "->" not in line and "safe by" not in line)
    model, study = saved(tmp_path, PLANT.replace("private action", "action"), plain)
    assert findings([model, rewritten(model, study), HRA_PROFILE.sysml2_file]) == []


@pytest.mark.parametrize("form", ["sysml2", "cameo", "papyrus", "ecore"])
def test_a_converted_model_carries_the_whole_study(tmp_path, form):
    model, study = saved(tmp_path)
    converted = mbse_hra.convert(mbse_hra.load(model, worksheet=study), form, tmp_path / form).files[0]
    assert outcome(converted) == outcome(model, study)


def test_exports_carry_the_whole_study(tmp_path):
    model, study = saved(tmp_path)
    project = mbse_hra.load(model, worksheet=study)
    assert values(mbse_hra.convert(project, "openpsa", tmp_path / "mef").files[0])["flood"] == pytest.approx(
        FLOOD
    )
    turtle = mbse_hra.convert(project, "turtle", tmp_path / "rdf").files[0].read_text(encoding="utf-8")
    assert repr(values(model, study)["flood"]) in turtle


def test_a_sheet_that_rates_an_open_psa_event_becomes_a_side_file(tmp_path):
    events = basic("hfe", 0.5) + basic("pump", 0.1)
    plant = write_mef(tmp_path, fault_tree(events, top=f"<and>{refs('hfe pump')}</and>"))
    study = tmp_path / "study.sysml"
    study.write_text("metadata HRA::Direct about hfe { hep = 0.02; }")
    assert values(plant, rewritten(plant, study))["top"] == pytest.approx(0.02 * 0.1)


def test_names_of_the_study_hide_neither_the_model_nor_the_library(tmp_path):
    model = """package Plant { action a; action move; action move; }
        package Direct { action b; } package Study { action top; }"""
    study = """package Study {
        part Plant; part Direct; part HRA; part orGate; part Organisation;
        metadata $::HRA::Direct about $::Plant::a { hep = 0.1; }
        metadata $::HRA::Direct about $::Plant::'move (id Plant::move#2)' { hep = 0.3; }
        metadata $::HRA::Direct about $::Direct::b { hep = 0.2; }
        metadata $::HRA::Direct about Study::'top (id Study::top)' { hep = 0.5; }
        part room { @$::HRA::Context { organisation = $::HRA::Organisation::efficient; } }
        part top { @$::HRA::AndGate; }
        dependency top to $::Plant::a, $::Direct::b, Study::'top (id Study::top)';
    }"""
    model, study = saved(tmp_path, model, study)
    analysis = mbse_hra.analyze(mbse_hra.load(model, worksheet=rewritten(model, study)))
    found = {result.id: result.value for result in analysis.results}
    assert found["Study::top (study)"] == pytest.approx(0.1 * 0.2 * 0.5)
    assert found["Plant::move#2"] == 0.3


def test_a_method_that_the_study_keeps_beside_a_new_one_stays(tmp_path):
    text = """private import HRA::*; metadata Heart about 'open valve';
        metadata Direct about 'open valve' { hep = 0.01; governing = true; }"""
    model, study = saved(tmp_path, study=text)
    methods = {r[2] for r in outcome(model, rewritten(model, study))[0] if r[0].endswith("valve")}
    assert methods == {"heart", "direct"}


def test_a_different_file_is_replaced_only_by_force_and_an_input_never(cli, tmp_path):
    model, study = saved(tmp_path)
    (target := tmp_path / "out.sysml").write_text("// mine")
    command = ("convert", model, "--with", study, "--to", "study", "-o")
    assert "--force" in cli(*command, target).stderr
    assert target.read_text() == "// mine"
    assert cli(*command, target, "--force").exit_code == 0
    assert cli(*command, target).exit_code == 0
    assert "is an input" in cli(*command, study, "--force").stderr
    cli(*command, tmp_path / "folder")
    assert (tmp_path / "folder/plant.study.sysml").read_bytes() == target.read_bytes()
    assert "--with" in cli("convert", model, "--to", "study", "-o", target).stderr


def test_an_empty_study_is_a_file_to_start_from(tmp_path):
    model, _ = saved(tmp_path)
    (path,) = write_side_file(mbse_hra.load(model), tmp_path / "new.sysml").files
    assert "private import HRA::*;" in path.read_text()
    assert outcome(model, path) == outcome(model)


def test_text_that_reads_back_differently_is_not_saved(tmp_path, monkeypatch):
    side_text = side_files.side_text
    monkeypatch.setattr(side_files, "side_text", lambda *given: side_text(*given).replace(b"0.002", b"0.003"))
    with pytest.raises(InputError, match="does not read back"):
        rewritten(*saved(tmp_path))
    assert not (tmp_path / "again.sysml").exists()
