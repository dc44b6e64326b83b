"""A study that was written into a model is still the same study to baselines, ``diff`` and a side file."""

import pytest

import mbse_hra
from mbse_hra.methods.cpcs import CPCS

PLANT = """package Plant { private import HRA::*;
    action def Drain { action open { @Direct { hep = 0.01; } } action close; }
    #orGate part lost { part pump { @BasicEvent { probability = 0.2; } }
        part valve { @BasicEvent { probability = 0.5; } } }
}"""
STUDY = """package Study { private import HRA::*;
    #parameter attribute slip : ScalarValues::Real = 0.3;
    metadata Direct about Plant::Drain::open { hep = slip; }
    metadata AndGate about Plant::lost;
    #orGate part spill { part seal { @BasicEvent { probability = 0.1; } } }
    dependency spill to Plant::Drain::open;
    requirement rare { @Limit { maximum = 0.5; } }
    satisfy rare by spill;
}"""


@pytest.fixture(params=["plant.sysml", "plant.uml", "plant.mdxml"])
def saved(request, tmp_path):
    (source := tmp_path / "source.sysml").write_text(PLANT)
    (study := tmp_path / "study.sysml").write_text(STUDY)
    form = {"sysml": "sysml2", "uml": "papyrus", "mdxml": "cameo"}[request.param.partition(".")[2]]
    mbse_hra.convert(source, form, model := tmp_path / "model" / request.param)
    return model, study


def test_what_strip_removes_can_be_saved_as_a_side_file(saved, tmp_path):
    model, study = saved
    mbse_hra.annotate(model, study, in_place=True)
    mbse_hra.write_back(model, in_place=True)
    mbse_hra.write_worksheet(model, kept := tmp_path / "kept.sysml")
    mbse_hra.strip(model, in_place=True)
    analysis = mbse_hra.analyze(mbse_hra.load(model, worksheet=kept))
    values = {result.name: result.value for result in analysis.results}
    assert values == pytest.approx({"open": 0.3, "lost": 0.2 * 0.5, "spill": 1 - 0.9 * 0.7})
    assert [verdict.status for verdict in analysis.verdicts] == ["pass"]


def test_a_baseline_and_diff_know_the_study_s_results_after_annotate(saved, tmp_path):
    model, study = saved
    mbse_hra.check(model, worksheet=study, write_baseline=(baseline := tmp_path / "baseline.json"))
    before = mbse_hra.load(model, worksheet=study)
    mbse_hra.annotate(model, study, in_place=True)
    changes = mbse_hra.diff(before, model)
    assert (changes.results, changes.verdicts) == ((), ())
    # 1 - 0.8 * 0.7 = 0.44 keeps to the limit, but is 1.19 times 0.37.
    found = mbse_hra.check(model, baseline=baseline, settings={"seal.probability": 0.2})
    assert [f.diagnostic.rule for f in found.findings if f.diagnostic.severity == "error"] == ["result-worse"]


@pytest.mark.parametrize("form", ["papyrus", "cameo"])
def test_a_saved_study_keeps_its_contexts_and_its_links_through_usages(tmp_path, sysml, form):
    source = sysml("""part def Pump { #parameter attribute wear : Real default 0.01;
            part stops { @BasicEvent { parameters = "probability = wear"; } } }
        part worn : Pump { attribute :>> wear = 0.1; } part fresh : Pump; action def A { action a; }""")
    conditions = " ".join(f"{name} = not_used;" for name in CPCS)
    (study := tmp_path / "study.sysml").write_text(f"""package Study {{ private import HRA::*;
        part night {{ @Context {{ {conditions} }} }}
        metadata CreamBasic about P::A::a {{ context = night; }}
        #andGate part both; dependency both to P::worn::stops, P::fresh::stops; }}""")
    mbse_hra.convert(source, form, model := tmp_path / "model")
    mbse_hra.annotate(model, study, in_place=True)
    mbse_hra.write_worksheet(model, kept := tmp_path / "kept.sysml")
    mbse_hra.strip(model, in_place=True)
    values = {r.name: r.value for r in mbse_hra.analyze(mbse_hra.load(model, worksheet=kept)).results}
    assert values["both"] == pytest.approx(0.1 * 0.01) and "context = night" in kept.read_text()
