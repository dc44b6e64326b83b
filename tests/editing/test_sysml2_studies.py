"""``annotate`` writes a whole study into SysML v2 text."""

import re

import pytest

import mbse_hra
from mbse_hra.binding.profile import HRA_PROFILE
from mbse_hra.exchange.fitting.comparison import differences
from mbse_hra.foundation.diagnostics import InputError
from tests.support.round_trip import contents
from tests.support.side_studies import DRAIN, FLOOD, PLANT, STUDY, outcome, random_study
from tests.support.sysml2_oracles import findings, opensysml_findings

SHAPES = """package Study { action work; }
package Plant {
	private import ScalarValues::*;
	attribute def Go;
	part operator { perform action drain : Drain; }
	action def Drain {
		attribute n : Integer := 0;
		first start;
		then action open { out level; }
		then decide d;
			if n < 2 then hidden;
			else done;
		private action hidden { in level; }
		then if n > 1 { action inner; } else if n < 0 { action other; }
		then while n < 3 { action again; }
		then action retry loop { action once; } until n > 2;
		then for i in 1..3 { action each; }
		then assign n := 1;
		then terminate;
		flow open.level to hidden.level;
	}
	state def Panel { entry; then idle; state idle; accept Go then busy; state busy; }
	requirement <'R 1'> safe { doc /* Safe. */ require constraint { true } }
	requirement def Safety;
} // the end"""


def annotate(model, study):
    return mbse_hra.annotate(model, study, in_place=True).changes


def strip(model):
    mbse_hra.strip(model, in_place=True)


@pytest.fixture
def unchecked(monkeypatch):
    """A generated study contradicts itself, which is no matter to the editor."""
    monkeypatch.setattr("mbse_hra.api.editing.check_storable", lambda *given: None)


def saved(folder, text, study, name="plant.sysml"):
    (model := folder / "model").mkdir(exist_ok=True)
    (model / name).write_bytes(text.encode() if isinstance(text, str) else text)
    (folder / "study.sysml").write_text(study, encoding="utf-8")
    return model / name, folder / "study.sysml"


def check_laws(model, study, validate=lambda files: []):
    folder = model if model.is_dir() else model.parent
    original, known = contents(folder), set(validate(sorted(folder.glob("*.sysml"))))
    intended = mbse_hra.load(model, worksheet=study).model
    assert annotate(model, study)
    assert not annotate(model, study)
    found = mbse_hra.load(model).model
    assert differences(intended, found) == differences(found, intended) == []
    assert set(validate(sorted(folder.glob("*.sysml")))) <= known
    strip(model)
    assert contents(folder) == original


@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r"), ("cp1252", "\r\n")])
def test_the_model_alone_gives_what_the_study_gave(tmp_path, encoding, end):
    text = f"// Tür\n{PLANT}".replace("    ", "\t").replace("\n", end)
    model, study = saved(tmp_path, text.encode(encoding), STUDY)
    expected = outcome(model, study)
    check_laws(model, study)
    annotate(model, study)
    assert outcome(model) == outcome(model.parent) == outcome(model, study) == expected
    values = {name: value for name, measure, _, value in expected[0] if "rework" not in measure}
    assert (values["Plant::Drain tank"], values["Study::flood"]) == pytest.approx((DRAIN, FLOOD))
    written = model.read_bytes().decode(encoding)
    assert f"{end}\t#orGate part spill {{{end}\t\tdoc /* Either will do. */{end}" in written
    assert set(re.findall(r"\r\n?|\n", written)) == {end}


def test_both_validators_accept_the_study_in_the_model(tmp_path):
    model, study = saved(tmp_path, PLANT, STUDY)
    annotate(model, study)
    assert findings(sorted(model.parent.iterdir())) == []


@pytest.mark.parametrize("seed", range(2))
def test_the_laws_hold_for_generated_studies_of_every_kind_of_element(tmp_path, seed, unchecked):
    model, study = saved(tmp_path, SHAPES + "\n" * (seed % 3), "")
    study.write_text(random_study(model, seed), encoding="utf-8")
    check_laws(model, study, findings if seed == 0 else opensysml_findings)


def test_the_laws_hold_on_a_sample_of_the_corpus(corpus, tmp_path, unchecked):
    files = sorted(f for f in corpus.glob("sysml2/**/*.sysml") if f.stat().st_size < 4000)
    files = [file for file in files if re.search(rb"\bthen\b.*\baction\b", file.read_bytes())][::6]
    assert len(files) > 2
    for seed, file in enumerate(files):
        (folder := tmp_path / str(seed)).mkdir()
        model, study = saved(folder, file.read_bytes(), "")
        study.write_text(random_study(model, seed), encoding="utf-8")
        check_laws(model, study, opensysml_findings)


def test_a_study_may_define_reuse_and_allocate(tmp_path):
    text = """package Mine { private import HRA::*;
        #human part crew { perform action run : Plant::Drain; }
        part def Pair { part a { @BasicEvent { probability = 0.1; } } }
        part one : Pair; part two : Pair { part :>> a { @BasicEvent { probability = 0.3; } } }
        #andGate part both; dependency both to one::a, two::a;
        #parameter attribute level : Dependence = Dependence::high;
        requirement def Rare { @Limit { maximum = 0.5; } } satisfy requirement rare : Rare by both;
        allocate Plant::Drain::open to crew;
    }"""
    check_laws(*saved(tmp_path, SHAPES, text), findings)


def test_a_changed_study_replaces_its_package(tmp_path):
    model, study = saved(tmp_path, PLANT, STUDY)
    annotate(model, study)
    study.write_text(STUDY.replace("leak", "crack").replace("0.002", "0.5"), encoding="utf-8")
    expected = outcome(model, study)
    annotate(model, study)
    assert outcome(model) == expected
    assert "leak" not in model.read_text(encoding="utf-8")
    strip(model)
    assert contents(model.parent) == {"plant.sysml": PLANT.encode()}


def test_a_study_package_that_annotate_did_not_write_comes_back(tmp_path):
    model, study = saved(tmp_path, PLANT, STUDY)
    converted = mbse_hra.convert(mbse_hra.load(model, worksheet=study), "sysml2", tmp_path / "new").files[0]
    study.write_text(STUDY.replace("0.002", "0.5"), encoding="utf-8")
    check_laws(converted, study)


def test_the_model_may_have_a_package_of_the_studys_name(tmp_path):
    text = """package Study { private import HRA::*; #orGate part top;
        metadata Direct about Study::work { hep = 0.1; } dependency top to Study::work; }"""
    model, study = saved(tmp_path, "package Study { action work; part top; }", text)
    check_laws(model, study, findings)
    annotate(model, study)
    mbse_hra.write_back(model, in_place=True)
    assert {result.id: result.value for result in mbse_hra.analyze(model).results} == pytest.approx(
        {"Study::work": 0.1, "Study::top (study)": 0.1}
    )


def test_the_package_goes_into_the_file_that_it_is_about(tmp_path):
    saved(tmp_path, "package Other;", "", "a.sysml")
    model, study = saved(tmp_path, PLANT, STUDY)
    check_laws(model.parent, study)
    annotate(model.parent, study)
    assert (model.parent / "a.sysml").read_text() == "package Other;"


def test_an_older_library_is_completed_until_no_model_needs_that(tmp_path):
    old = HRA_PROFILE.sysml2_file.read_text(encoding="utf-8")
    old, cuts = re.subn(r"(?s)\n    metadata def (StudyPackage|Chance) .*?\n    }\n", "", old)
    old, more = re.subn(r"(?s)\n        attribute maximum : Real.*?}", "", old)
    assert cuts == 2 and more
    library, _ = saved(tmp_path, old.replace("\n", "\r\n"), "", "HRA.sysml")
    other, _ = saved(tmp_path, "package Other { action a; }", "", "other.sysml")
    model, study = saved(tmp_path, PLANT, STUDY)
    original = contents(model.parent)
    annotate(model, study)
    assert findings([model, library]) == []
    study.write_text("metadata HRA::Chance about Other::a { probability = 0.1; }")
    annotate(other, study)
    strip(model)
    assert findings([other, library]) == []
    strip(other)
    assert contents(model.parent) == original


def test_a_part_whose_value_is_not_read_can_be_annotated(tmp_path):
    text = "package P { part def Pump; part spare : Pump = new Pump(); }"
    check_laws(*saved(tmp_path, text, "metadata HRA::Automated about P::Pump;"))


def test_a_branch_with_a_namesake_is_refused(tmp_path):
    text = "action def A { if true { action a; } then if true { action b; } }"
    model, study = saved(
        tmp_path, text, "metadata HRA::Chance about '(id A::(if true)#2)' { probability = 0.1; }"
    )
    with pytest.raises(InputError, match="give one of the two a name"):
        annotate(model, study)
    assert contents(model.parent) == {"plant.sysml": text.encode()}


@pytest.mark.parametrize(
    ("new", "message"), [("else done;", "no longer there"), ("if false then wait; else wait;", "namesake")]
)
def test_a_stand_in_never_passes_to_another_element(tmp_path, new, message):
    model, study = saved(tmp_path, PLANT, "metadata HRA::Chance about 'level -> wait' { probability = 0.1; }")
    annotate(model, study)
    edited = model.read_text().replace("else wait;", new)
    model.write_text(edited)
    with pytest.raises(InputError, match=message):
        mbse_hra.load(model)


def test_a_stand_in_goes_with_its_last_annotation(tmp_path):
    model, study = saved(tmp_path, PLANT, "metadata HRA::Chance about 'level -> wait' { probability = 0.1; }")
    annotate(model, study)
    study.write_text("metadata HRA::Withdrawn about 'level -> wait' { stereotypes = \"Chance\"; }")
    annotate(model, study)
    assert model.read_text() == PLANT


def test_our_own_lines_do_not_change_how_the_next_run_indents(tmp_path):
    text = "package P { part p;\n action a;\n}\n"
    said = "metadata Direct about P::a { hep = 0.1; } #orGate part g; dependency g to P::a;"
    model, study = saved(tmp_path, text, f"package Study {{ private import HRA::*; {said} }}")
    assert annotate(model, study)
    assert not annotate(model, study)
