"""Results of members that a usage only inherits, through every command."""

import json

import pyshacl
import pytest
from rdflib import RDF, Graph, Namespace

import mbse_hra
from mbse_hra.exchange.rdf.vocabulary import PREFIXES
from mbse_hra.foundation.shipped import METAMODELS
from tests.occurrences.expectations import Case, values_of
from tests.support.checked_models import FORMS, edit, found, in_form
from tests.support.procedures import hep
from tests.support.round_trip import contents, differing
from tests.support.worksheets import succeed

WINCHES = """part def Winch {
    #parameter attribute wear : Real default 0.02;
    #orGate part lost {
        part seizes { @BasicEvent { parameters = "probability = wear"; } }
        action leftBraked { @Direct { hep = 0.004; } }
    }
}
part duty : Winch { attribute :>> wear = 0.25; }
part standby : Winch[2];
#andGate part noLift;
dependency noLift to duty::lost, standby::lost;
requirement goal { @Limit { maximum = 0.3; } }
satisfy goal by duty;"""
DUTY, STANDBY = 1 - 0.75 * 0.996, 1 - 0.98 * 0.996


@pytest.fixture(params=FORMS)
def winches(request, cli, sysml, tmp_path):
    return in_form(cli, sysml(WINCHES), request.param, tmp_path / "model")


def test_written_back_results_are_fresh_until_a_change_and_strip_restores_the_bytes(cli, winches):
    original = contents(winches.parent)
    succeed(cli, "write-back", winches, "--in-place")
    written = contents(winches.parent)
    assert any(b"0.253" in data for data in written.values())  # DUTY
    assert found(mbse_hra.check(winches), "stale-result") == []
    succeed(cli, "write-back", winches, "--in-place")
    assert differing(written, contents(winches.parent)) == []

    before, after = ("= 0.25;", "= 0.26;") if winches.suffix == ".sysml" else ("0.25<", "0.26<")
    if before not in winches.read_text(encoding="utf-8"):
        before, after = '"0.25"', '"0.26"'
    edit(winches, before, after)
    stale = " ".join(f.diagnostic.message for f in found(mbse_hra.check(winches), "stale-result"))
    assert "noLift" in stale
    assert "duty" in stale
    assert "standby" not in stale
    edit(winches, after, before)

    succeed(cli, "strip", winches, "--results-only", "--in-place")
    assert differing(original, contents(winches.parent)) == []


def test_a_setting_on_an_inherited_path_changes_that_usage_alone(cli, winches):
    done = succeed(cli, "analyze", winches, "--set", "standby::lost::leftBraked.hep=0.1", "--format", "json")
    values = {r["element"]: r["value"] for r in json.loads(done.stdout)["results"]}
    assert values["P::noLift"] == pytest.approx(DUTY * (1 - 0.98 * 0.9) ** 2)
    assert values["P::duty::lost"] == pytest.approx(DUTY)
    assert values["P::Winch::lost"] == pytest.approx(STANDBY)


def test_a_setting_tells_a_usage_from_its_definition_by_letter_case(sysml):
    path = sysml("""part def Pump { part stops { @BasicEvent { probability = 0.1; } } }
        part pump : Pump; part spare : Pump;
        #andGate part dry; dependency dry to pump::stops, spare::stops;""")
    analysis = mbse_hra.analyze(path, settings={"pump::stops.probability": 0.5})
    assert values_of(analysis)["dry"] == pytest.approx(0.5 * 0.1)


def test_explain_takes_an_inherited_path(cli, winches):
    shown = succeed(cli, "explain", winches, "--element", "duty::lost").stdout
    assert [word for word in ("duty::lost", "0.253", "0.25", "leftBraked") if word not in shown] == []


def test_diff_traces_an_occurrence_to_the_value_that_its_usage_redefines(sysml):
    old, new = sysml(WINCHES, "old.sysml"), sysml(WINCHES.replace("0.25", "0.5"), "new.sysml")
    changes = mbse_hra.diff(old, new)
    ratio = pytest.approx((1 - 0.5 * 0.996) / DUTY)
    assert {c.result.element: c.ratio for c in changes.results} == {
        "P::duty::lost": ratio,
        "P::noLift": ratio,
    }
    assert all([(cause.old, cause.new) for cause in c.causes] == [(0.25, 0.5)] for c in changes.results)
    assert [(change.old.status, change.new.status) for change in changes.verdicts] == [("pass", "fail")]


def test_rdf_holds_the_results_of_occurrences_and_conforms_to_the_shapes(sysml):
    graph = mbse_hra.to_rdf(mbse_hra.analyze(sysml(WINCHES)))
    conforms, _, report = pyshacl.validate(graph, shacl_graph=Graph().parse(METAMODELS / "hra.shacl.ttl"))
    assert conforms, report
    trace = Namespace(PREFIXES["trace"])
    values = {
        str(graph.value(result, trace.id)): graph.value(result, trace.value).toPython()
        for result in graph.subjects(RDF.type, trace.Result)
    }
    assert values["P::duty::lost"] == pytest.approx(DUTY)
    assert values["P::noLift"] == pytest.approx(DUTY * STANDBY**2)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("rating", "verdict"), [(0.2, "fail"), (0.002, "pass")])
def test_a_limit_reaches_a_worksheet_rating_inside_a_usage(cli, sysml, tmp_path, form, rating, verdict):
    case = Case(
        """action def Tend { action stoke { @HumanTask; } }
        part def Boiler { action tend : Tend; action bleed { @HumanTask; } }
        part def Mill { part boiler : Boiler; } part mill : Mill;
        requirement goal { @Limit { maximum = 0.01; } } satisfy goal by mill;""",
        verdicts=(verdict, verdict),
        sheet=f"element,method,hep\nBoiler::bleed,direct,{rating}\nTend::stoke,direct,{rating}\n",
    )
    case.assert_holds(in_form(cli, sysml(case.model), form, tmp_path / form), tmp_path)


CRANK = f"""#procedure action def Start {{ attribute cold : Boolean = true;
    action crank {{ @Chance {{ probability = 0.2; yes_branch = "prime"; }} }} action prime {hep(0.01)}"""
OFF_A_DECISION = {
    "one flow": Case(
        f"{CRANK} first crank then prime; }}", {"Start": 1 - 0.8 * 0.99}, warning="foreign-input"
    ),
    "two flows": Case(
        f"""{CRANK} action run {hep(0.02)}
        first crank if cold then prime; first crank if not cold then run; }}""",
        refused=("'crank'", "yes_branch", "not on a decision"),
    ),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("flows", OFF_A_DECISION)
def test_a_yes_branch_off_a_decision_is_reported(cli, sysml, tmp_path, flows, form):
    case = OFF_A_DECISION[flows]
    case.assert_holds(in_form(cli, sysml(case.model), form, tmp_path / form), tmp_path)


def test_a_gate_refuses_a_plain_action_whose_steps_could_be_combined_in_any_way(sysml):
    path = sysml(f"""action def Rig {{ action tie {hep(0.1)} action hook {hep(0.2)} }}
        #orGate part drops {{ action rig : Rig; }}""")
    with pytest.raises(mbse_hra.InputError, match="'tie' lies in 'rig', which is no gate"):
        mbse_hra.analyze(path)
