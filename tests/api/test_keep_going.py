"""A member with a syntax error is passed over, and nothing that could depend on it is said."""

import json

import pytest

from mbse_hra import analyze, annotate, check, convert, load, strip, sweep, write_back
from tests.support.locations import EXAMPLES
from tests.support.refusals import errors_of

MODEL = """
package Lib {
    metadata def Reviewed;
    metadata def Routine :> Direct { :>> hep default 0.1; /*def*/ }
    part def Valve { @BasicEvent { probability = 0.5; } /*valve*/ }
    #parameter attribute slip : Real = 0.2;
}
private import Lib::*;
action def Drain {
    first start;
    then action open { @Routine; /*task*/ }
    then action close { @Direct { hep = slip; /*tags*/ } }
    then done;
    /*activity*/
}
part crew { perform Drain::open; /*performer*/ }
part spare { @BasicEvent { probability = 0.3; } }
package Trees {
    #orGate part spill { part inlet : Valve; /*gate*/ }
    dependency spill to Drain::close;
    /*trees*/
}
requirement rare { @Limit { maximum = 0.9; } /*limit*/ }
satisfy rare by Trees::spill;
analysis def Study { /*aside*/ }
/*package*/
"""
VALUES = {"open": 0.1, "close": 0.2, "spill": 1 - 0.5 * 0.8}


@pytest.fixture
def broken(sysml):
    def write(place, text, model=MODEL):
        assert f"/*{place}*/" in model
        return sysml(model.replace(f"/*{place}*/", text))

    return write


def values(analysis):
    return {result.name: pytest.approx(result.value) for result in analysis.results}


UNRELATED = [
    ("aside", "return ref ok { return 1 < 2; }"),
    ("aside", "attribute mass : Real = ;"),
    ("aside", "attribute mass = 875 @[kg];"),
    ("aside", "attribute mass = {in x; x +};"),
    ("aside", "attribute mass : Real\n attribute cost;"),
    ("aside", "@Reviewed { by = ; }"),
    ("package", "action def Fill Tank { action open; action close; }"),
    ("package", "part def state;"),
    ("package", "#Reviewed part def A B;"),
    ("activity", "attribute note oops;"),
    ("performer", "attribute age oops;"),
]


@pytest.mark.parametrize(("place", "text"), UNRELATED)
def test_damage_that_bears_on_nothing_stays_local(broken, place, text):
    path = broken(place, text)
    assert all("--keep-going" in error.remedy for error in errors_of(load, path))
    project = load(path, keep_going=True)
    assert {(found.severity, found.rule) for found in project.diagnostics} == {("warning", "syntax")}
    analysis = analyze(project)
    assert values(analysis) == VALUES
    assert [verdict.status for verdict in analysis.verdicts] == ["pass"]
    assert check(path, keep_going=True).passed


RELATED = [
    ("gate", "part outlet : Valve oops;"),
    ("gate", "oops oops;"),
    ("valve", "oops oops;"),
    ("task", "oops oops;"),
    ("tags", "error_factor = ;"),
    ("def", ":>> error_factor default ;"),
    ("limit", "oops oops;"),
    ("activity", "@Context { working_conditions = ; }"),
    ("activity", "@Context oops oops;"),
    ("performer", "@Context oops oops;"),
    ("package", "@Context oops oops;"),
    ("package", "metadata Context about Trees oops;"),
    ("package", "metadata Direct about Drain::close oops;"),
    ("package", "dependancy Trees::spill to spare;"),
    ("package", "satisfy rare by spare oops;"),
    ("package", "allocate Drain to crew oops;"),
    ("package", "action second : Drain oops { action :>> open; }"),
    ("package", "package More oops { import Trees::*; dependency spill to somewhere; }"),
    ("trees", "part def Valve oops;"),
    ("trees", "alias Valve for Other oops;"),
    ("aside", "{"),
    ("aside", "}"),
    ("aside", 'attribute text = "never closed;'),
]


@pytest.mark.parametrize(("place", "text"), RELATED, ids=lambda text: text[:30])
def test_a_result_that_could_depend_on_it_is_refused(broken, place, text):
    project = load(broken(place, text), keep_going=True)
    for work in (analyze, check, lambda model: sweep(model, {"slip": [0.1]})):
        assert "could not be parsed" in errors_of(work, project)[0].cause


@pytest.mark.parametrize(
    "body",
    [
        "#procedure action def A { action a { @Direct { hep = 0.1; } } then action b oops; }",
        "action def B { x y; } #procedure action def A { action a { @Direct { hep = 0.1; } } action b : B; }",
        "part def D oops; #orGate part top { part a : D; part b { @BasicEvent { probability = 0.1; } } }",
        "part def D oops; part def E :> D; part e : E { @BasicEvent { probability = 0.1; } }",
        "package L { part def D; } package M { import L x; part e : D { @BasicEvent { probability = 1; } } }",
        "package L oops { } package M { import L::*; part e : D { @BasicEvent { probability = 0.1; } } }",
        "action a { @Direct { hep = 0.1; } } part v { @DesignVariant { baseline = ; } }",
        "action a { @Direct { hep = p; } } attribute p : Real = 0.1 { @Parameter; oops oops; }",
    ],
)
def test_what_rests_on_it_indirectly_is_refused(sysml, body):
    assert "could not be parsed" in errors_of(analyze, load(sysml(body), keep_going=True))[0].cause


def test_a_file_whose_braces_do_not_match_spoils_no_other(sysml, tmp_path):
    sysml(MODEL)
    (tmp_path / "other.sysml").write_text(
        "package Q { action def Fill { action open; first open then done; }"
    )
    assert values(analyze(load(tmp_path, keep_going=True))) == VALUES
    assert check(tmp_path, keep_going=True).passed


@pytest.mark.parametrize(
    "text",
    [
        "requirement strict oops { @Limit { maximum = 0; } }",
        "#task action other oops;",
        "action other oops { @Routine; }",
        "action other oops { @Unheard; }",
        "action other oops { Direct { hep = 1; } }",
    ],
)
def test_no_limit_passes_if_it_might_have_held_metadata(broken, tmp_path, text):
    project = load(broken("aside", text), keep_going=True)
    analysis = analyze(project)
    assert (values(analysis), [v.status for v in analysis.verdicts]) == (VALUES, ["inconclusive"])
    (tmp_path / "lax.toml").write_text('[severity]\nsyntax = "off"\nlimit-inconclusive = "off"\n')
    outcome = check(project, config=tmp_path / "lax.toml")
    assert (outcome.passed, [verdict.status for verdict in outcome.verdicts]) == (False, ["inconclusive"])
    before = set(tmp_path.iterdir())
    assert errors_of(check, project, write_baseline=tmp_path / "baseline.json")
    assert errors_of(write_back, analysis, in_place=True)
    assert errors_of(strip, project, in_place=True)
    assert errors_of(convert, project, "papyrus", tmp_path / "out")
    assert set(tmp_path.iterdir()) == before


@pytest.mark.parametrize("damage", ["requirement r oops", "a b;" * 60 + "requirement r"], ids=["one", "many"])
def test_a_check_fails_if_the_only_limit_was_passed_over(sysml, damage):
    assert not check(sysml(f"{damage} {{ @Limit {{ maximum = 0; }} }}"), keep_going=True).passed


def test_only_files_without_a_syntax_error_are_edited(sysml, tmp_path):
    paths = [sysml("action def A { action a; }"), tmp_path / "bad.sysml"]
    paths[1].write_text("package Q { part x y; action def B { action b; } }")
    before = {path: path.read_bytes() for path in paths}
    sheet = tmp_path / "sheet.csv"
    sheet.write_text("element,method,hep\nb,direct,0.5\n")
    assert "never edited" in errors_of(annotate, load(paths, keep_going=True), sheet, in_place=True)[0].cause
    sheet.write_text("element,method,hep\na,direct,0.5\n")
    annotate(load(paths, keep_going=True), sheet, in_place=True)
    assert write_back(load(paths, keep_going=True), in_place=True).count == 1
    strip(paths, keep_going=True, in_place=True)
    assert {path: path.read_bytes() for path in tmp_path.glob("*.sysml")} == before


def test_a_worksheet_rates_nothing_that_could_have_changed(sysml, tmp_path):
    (tmp_path / "sheet.csv").write_text("element,method,hep\na,direct,0.5\n")
    path = sysml("action def A { action a { oops oops; } }")
    assert errors_of(analyze, load(path, worksheet=tmp_path / "sheet.csv", keep_going=True))


@pytest.mark.parametrize(
    "command",
    [
        "inspect M",
        "analyze M",
        "explain M --element spill",
        "check M",
        "diff M M",
        "sweep M --vary slip=0.1,0.2",
        "query M --name tasks",
        "worksheet M -o OUT.csv",
        "convert M --to cameo -o OUT",
        "strip M --dry-run",
    ],
)
def test_every_command_takes_the_flag(cli, broken, tmp_path, command):
    path = broken("aside", "a b;")
    words = [path if word == "M" else word.replace("OUT", str(tmp_path / "out")) for word in command.split()]
    stopped = cli(*words)
    assert (stopped.exit_code, "--keep-going" in stopped.stderr) == (2, True)
    run = cli(*words, "--keep-going")
    assert (run.exit_code, "warning[syntax]" in run.output) == (0, True)


def test_the_json_of_a_refused_run_has_no_result(cli, broken):
    run = cli("analyze", broken("gate", "a b;"), "--keep-going", "--format", "json")
    assert (run.exit_code, json.loads(run.stdout)["results"]) == (2, [])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("state def CashFirst {", "state def Lamp oops { state on; } state def CashFirst {"),
        ("state def CashFirst {", "action def Chat oops { @TaskActivity; } state def CashFirst {"),
        ("attribute amount : Amount;", "attribute amount : Amount; oops oops;"),
    ],
)
def test_a_task_model_that_might_have_taken_it_in_is_refused(tmp_path, old, new):
    text = (EXAMPLES / "atm" / "sysml2" / "atm.sysml").read_text(encoding="utf-8")
    (tmp_path / "atm.sysml").write_text(text.replace(old, new, 1), encoding="utf-8")
    assert "could not be parsed" in errors_of(analyze, load(tmp_path, keep_going=True))[0].cause
