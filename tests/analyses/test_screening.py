"""``screen`` as a command and a function. The figures of real diagrams are in test_screening_corpus."""

import csv
import io
import json

import pytest

import mbse_hra
from tests.support.locations import EXAMPLES
from tests.support.reports import parsed, rows, text

PLANT = """
action def Lift { action hook; then action hoist; }
action def Load { action raise : Lift; then action swing : Wait; then action lower : Lift; }
action def Wait;
part crane { action park { action stow; then action lock; then action leave; } }
"""
GOOD = "action def Good { action a; then action b; }\n"


def figures(screening):
    return {result.name: result.value for result in screening.results}


def warned(screening):
    return [found.message for found in screening.diagnostics if found.severity == "warning"]


def test_every_activity_is_ranked_with_its_calls_written_out(sysml):
    screening = mbse_hra.screen(sysml(PLANT), hep=0.1)
    assert list(figures(screening)) == ["Load", "park", "Lift"]
    assert figures(screening) == pytest.approx({"Load": 1 - 0.9**5, "park": 1 - 0.9**3, "Lift": 1 - 0.9**2})
    assert [result.details["steps"] for result in screening.results] == [5, 3, 2]
    assert [found.cause for found in screening.diagnostics] == [
        "an activity that holds no action has no figure of its own"
    ]


def test_the_default_hep_is_that_of_hearts_task_m(sysml):
    path = sysml(GOOD + 'action other { @Heart { generic_task = "M"; } }')
    (task,), screening = mbse_hra.analyze(path).results, mbse_hra.screen(path)
    assert screening.hep == task.value == 0.03
    assert figures(screening) == pytest.approx({"Good": 1 - 0.97**2})


def test_ratings_chances_and_automation_are_used(sysml):
    path = sysml("""
        action def Fill {
            action open { @Direct { hep = 0.2; } }
            then action pump { @Chance { probability = 0.05; } }
            then action log { @Automated; }
            then action close;
        }
        action def Whole { @Direct { hep = 0.004; } action x; then action y; }""")
    fill, whole = mbse_hra.screen(path, hep=0.1).results
    assert (fill.value, whole.value) == pytest.approx((1 - 0.8 * 0.95 * 0.9, 0.004))
    assert (fill.details["steps"], fill.details["rated_steps"]) == (4, 3)
    assert [item["name"] for item in fill.details["assumptions"]] == ["close"]


def test_a_dependence_inside_a_call_counts(sysml):
    path = sysml("""
        action def Pair {
            action a { @Direct { hep = 0.1; } }
            then action b {
                @Direct { hep = 0.1; }
                @HumanTask { depends_on = (a); dependence = Dependence::complete; }
            }
        }
        action def Outer { action pair : Pair; }""")
    assert figures(mbse_hra.screen(path)) == pytest.approx({"Pair": 0.1, "Outer": 0.1})


def test_a_worksheet_is_used(sysml, cli, tmp_path):
    sheet = tmp_path / "ratings.csv"
    sheet.write_text("element,method,hep\nP::Good::a,direct,0.5\n")
    shown = json.loads(cli("screen", sysml(GOOD), "--with", sheet, "--hep", 0.1, "--format", "json").stdout)
    assert shown["results"][0]["value"] == pytest.approx(1 - 0.5 * 0.9)
    sheet.write_text("element,method,hep\nP::Good::gone,direct,0.5\n")
    refused = cli("screen", sysml(GOOD), "--with", sheet)
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert "ratings.csv:2" in refused.stderr


def test_several_files_are_one_study_even_beside_a_bad_rating(sysml, cli, tmp_path):
    path = sysml("""
        action def Job { first start; then action a; then decide d; if true then b; else done; action b; }
        action def Sort { action each; }
        action def Bad { action x { @Direct { hep = "often"; } } }""")
    sheet, side = tmp_path / "ratings.csv", tmp_path / "study.sysml"
    sheet.write_text("element,method,hep\nP::Job::b,direct,0.5\n")
    side.write_text("""package Study { private import HRA::*;
        metadata Automated about P::Job::a;
        metadata Chance about P::Job::d { probability = 0.2; } }""")
    ran = cli("screen", path, "--with", sheet, "--with", side, "--hep", 0.01, "--format", "json")
    job, sort = json.loads(ran.stdout)["results"]
    assert (job["value"], sort["value"]) == pytest.approx((0.2 * 0.5, 0.01))
    assert job["details"]["assumptions"] == job["details"]["questions"] == []


def test_a_procedure_with_nothing_open_has_the_value_of_analyze():
    pharmacy = EXAMPLES / "pharmacy" / "sysml2"
    (result,) = mbse_hra.screen(pharmacy, element="FillPrescription").results
    assert result.value == pytest.approx(5.441592e-4, rel=1e-6)  # The flow, solved independently.


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ("action x { @Direct { hep = 1.5; } }", "1.5"),
        ('action x { @Direct { hep = "often"; } }', "often"),
        ("action x { @Direkt { hep = 0.5; } }", "Direkt"),
        ('action x { @Heart { generic_task = "Z"; } }', "'Z'"),
    ],
)
def test_a_flaw_stops_only_the_activities_that_hold_it(sysml, step, cause):
    path = sysml(f"action def Bad {{ {step} }} action def Caller {{ action bad : Bad; }}\n{GOOD}")
    screening = mbse_hra.screen(path, hep=0.1)
    assert figures(screening) == pytest.approx({"Good": 0.19})
    said = [message for message in warned(screening) if "has no figure" in message]
    assert [message.split()[0] for message in said] == ["'Bad'", "'Caller'"]
    assert all(cause in message for message in said)


def test_a_syntax_error_is_passed_over_and_listed(sysml, cli):
    path = sysml(f"action def Bad {{ action x; action y = = ; }}\n{GOOD}")
    shown = json.loads(cli("screen", path, "--hep", 0.1, "--format", "json").stdout)
    good, bad = shown["results"]
    assert (good["value"], bad["value"]) == pytest.approx((0.19, 0.1))
    assert "could not be parsed" in str(bad["details"]["assumptions"])
    assert ("warning", "syntax") in [(found["severity"], found["rule"]) for found in shown["diagnostics"]]


def test_a_bad_context_stops_each_activity_that_rests_on_it(sysml):
    rated = "action x { @CreamSun; @Context { based_on = loop; } }"
    path = sysml(f"""
        part loop {{ @Context {{ based_on = loop; }} }}
        action def One {{ {rated} }} action def Two {{ {rated} }} {GOOD}""")
    screening = mbse_hra.screen(path, hep=0.1)
    assert figures(screening) == pytest.approx({"Good": 0.19})
    assert sum("has no figure" in message for message in warned(screening)) == 2


def test_an_activity_past_a_budget_or_a_limit_does_not_stop_the_others(sysml, monkeypatch):
    levels = "".join(f"action def L{n + 1} {{ action a : L{n}; then action b : L{n}; }}" for n in range(6))
    path = sysml(f"action def L0; {levels}")
    screening = mbse_hra.screen(path, hep=0.1, options=mbse_hra.Options(max_states=100))
    assert figures(screening)["L2"] == pytest.approx(1 - 0.9**4)
    assert "'L6' has no figure: solving 'L6' needs more than 100 states" in " ".join(warned(screening))
    monkeypatch.setenv("MBSE_HRA_MAX_OCCURRENCES", "100")
    screening = mbse_hra.screen(path, hep=0.1)
    assert figures(screening) == pytest.approx({f"L{n}": 1 - 0.9**2**n for n in range(1, 6)})
    assert "past the limit of 100 occurrences" in warned(screening)[0]


def test_json_is_that_of_analyze_and_no_limit_is_judged(sysml, cli):
    path = sysml("""
        #procedure action def Job { action a { @Direct { hep = 0.01; } } }
        requirement rare { @Limit { maximum = 0.5; } } satisfy rare by job; action job : Job;""")
    screened, analyzed = (json.loads(cli(c, path, "--format", "json").stdout) for c in ("screen", "analyze"))
    (result,) = screened["results"]
    assert (screened.keys(), result.keys()) == (analyzed.keys(), analyzed["results"][0].keys())
    assert [result[key] for key in ("element_id", "measure", "method")] == [
        *("P::Job", "eventual_error", "screening")
    ]
    assert (len(analyzed["verdicts"]), screened["verdicts"]) == (1, [])


@pytest.mark.parametrize(
    "store",
    [
        lambda screening, folder: mbse_hra.write_back(screening, in_place=True),
        lambda screening, folder: mbse_hra.check(screening, write_baseline=folder / "baseline.json"),
        lambda screening, folder: mbse_hra.convert(screening, "turtle", folder / "out.ttl"),
        lambda screening, folder: mbse_hra.to_rdf(screening),
    ],
)
def test_a_screening_is_never_stored(sysml, tmp_path, store):
    path = sysml(GOOD)
    before = path.read_bytes()
    with pytest.raises(mbse_hra.InputError, match="never stored"):
        store(mbse_hra.screen(path), tmp_path)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)


def test_tables_give_the_counts_and_one_element_gives_everything(sysml, cli):
    path = sysml(PLANT)
    assert cli("screen", path, "--hep", 0.1).stdout.splitlines()[2].split()[:4] == ["1", "0.4095", "5", "0"]
    first = next(csv.DictReader(io.StringIO(cli("screen", path, "--format", "csv").stdout)))
    assert (first["element"], first["method"], first["steps"]) == ("P::Load", "screening", "5")
    for form in ("table", "md"):
        shown = cli("screen", path, "--element", "Load", "--format", form).stdout
        assert all(word in shown for word in ("raise::hook", "Open questions", "Assumptions", "Readings"))
        assert "park" not in shown
    assert [result.name for result in mbse_hra.screen(path, element="lower").results] == ["Lift"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--hep", "1.5"), "give a value from 0 to 1"),
        (("--hep", "nan"), "give a value from 0 to 1"),
        (("--element", "Lode"), "did you mean 'Load'?"),
        (("--element", "Wait"), "holds no action"),
        (("--catalogue", "gone.csv"), "gone.csv"),
    ],
)
def test_bad_flags_are_refused(sysml, cli, flags, message):
    refused = cli("screen", sysml(PLANT), *flags)
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert message in refused.stderr


def test_an_untouched_model_points_to_screen(sysml, cli):
    for command in ("inspect", "analyze"):
        assert "mbse-hra screen MODEL" in cli(command, sysml(PLANT)).output


def test_a_task_model_is_left_to_analyze():
    screening = mbse_hra.screen(EXAMPLES / "atm" / "sysml2", element="GetCash")
    assert screening.results == ()
    assert "task model" in warned(screening)[0]


def test_the_report_draws_each_activity_once_and_lists_what_was_assumed(sysml, cli, tmp_path):
    odd = "action def '<b>Odd' { first start; then decide d; if true then '<i>x'; else done; action '<i>x'; }"
    path = sysml(f"{PLANT}{odd} action def Bad {{ action x {{ @Direct; }} }}")
    assert cli("screen", path, "--report", tmp_path / "r.html").exit_code == 0
    page = parsed(tmp_path / "r.html")
    names = ["P::Load", "crane::park", "P::Lift", "P::<b>Odd"]
    assert [row[1] for row in rows(page, "summary", "activities")] == names
    assert len(page.xpath("//*[@class='diagram']")) == 4
    assert not page.xpath("//b | //i")
    assert [row[0] for row in rows(page, "unsolved", "causes")] == ["P::Bad"]
    assert {link[1:] for link in page.xpath("//@href[starts-with(., '#')]")} <= set(page.xpath("//@id"))
    assert "'swing' takes the screening HEP" in text(page)


def test_a_kind_filed_under_what_it_specialises_is_no_step_of_itself(sysml):
    path = sysml("action def Cut { action clamp; action def Saw :> Cut { action feed; } }")
    assert figures(mbse_hra.screen(path, hep=0.1)) == pytest.approx({"Saw": 0.19, "Cut": 0.1})
