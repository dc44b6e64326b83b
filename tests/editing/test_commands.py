import pytest

from mbse_hra.api.analyzing import analyze
from mbse_hra.api.editing import annotate, strip, write_back
from mbse_hra.api.loading import load
from mbse_hra.exchange.stored_results import stored_in
from tests.support.locations import EXAMPLES
from tests.support.round_trip import contents, differing
from tests.support.sysml2_oracles import findings
from tests.support.worksheets import read_sheet, results_of, save_sheet, succeed

BY_HAND = """\
package Plant {
    private import HRA::*;
    #parameter attribute slip : ScalarValues::Real = 0.004;
    action def Diagnose { @Nara { generic_task = "A3"; epcs = "3:0.5"; } }
    action def Respond {
        action look : Diagnose;
        action close {
            @Direct { hep = 0.01; error_factor = 3; }
            @Nara { generic_task = "A1"; governing = true; }
        }
        action assigned { @Direct { hep = slip; error_factor = slip2; } }
        action listed { @Direct { parameters = ("hep = slip", "error_factor = slip2"); } }
        action open { @Direct { hep = 0.2; } }
        #parameter attribute slip2 : ScalarValues::Real = 2;
    }
    part trained { @DesignVariant { settings = ("slip = 0.001"); } }
}
"""
FORMS = (
    sorted(EXAMPLES.glob("*/sysml2")) + sorted(EXAMPLES.glob("*/papyrus")) + sorted(EXAMPLES.glob("*/cameo"))
)


def stored(model):
    return {result.key: result.annotation for result in stored_in(load(model).model)}


@pytest.mark.parametrize("folder", FORMS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_an_unedited_sheet_leaves_an_examples_files(cli, folder, tmp_path):
    succeed(cli, "worksheet", folder, "-o", tmp_path / "ratings.csv")
    result = succeed(cli, "annotate", folder, "--with", tmp_path / "ratings.csv", "--dry-run")
    assert (result.stdout, "ratings.csv" in result.stderr) == ("", False)


@pytest.mark.parametrize("form", ["sysml2", "papyrus", "cameo"])
def test_ratings_that_people_wrote_are_updated_and_restored(cli, model, sheet, tmp_path, form):
    model.write_text(BY_HAND)
    folder = tmp_path / form if form != "sysml2" else model.parent
    if form != "sysml2":
        succeed(cli, "convert", model, "--to", form, "-o", folder)
    succeed(cli, "worksheet", folder, "-o", sheet, "--force")
    rows = read_sheet(sheet)
    changes = {
        ("Diagnose", "nara"): {"generic_task": "A1"},
        ("look", "nara"): {"epcs": "8:1", "limit": "0.5"},
        ("close", "direct"): {"error_factor": "", "hep": "0"},
        ("close", "nara"): {"method": "none"},
        ("assigned", "direct"): {"hep": "0.3"},
        ("listed", "direct"): {"hep": "0.4"},
        ("open", "direct"): {"method": "therp", "depends_on": "close", "dependence": "low"},
    }
    for row in rows:
        row.update(changes[row["name"], row["method"]])
    save_sheet(sheet, rows)
    original, expected = contents(folder), results_of(cli, folder, "--with", sheet)
    succeed(cli, "annotate", folder, "--with", sheet, "--in-place")
    assert results_of(cli, folder) == expected
    bounds = {r["name"]: r["upper"] for r in results_of(cli, folder, "--set", "slip2=1.5").values()}
    assert (bounds["assigned"], bounds["listed"]) == pytest.approx((0.3 * 1.5, 0.4 * 1.5))
    assert "Nothing to change" in succeed(cli, "annotate", folder, "--with", sheet, "--in-place").stderr
    succeed(cli, "strip", folder, "--in-place")
    assert differing(original, contents(folder)) == []


def test_a_rating_that_cannot_be_computed_is_not_stored(cli, model, sheet):
    sheet.write_text("element,method,generic_task\nclose,nara,Z9\ndiagnose,direct,\n")
    before = contents(model.parent)
    result = cli("annotate", model, "--with", sheet, "--in-place")
    assert (result.exit_code, contents(model.parent)) == (2, before)
    assert "ratings.csv:2:3: error[unknown-value]" in result.stderr
    assert "ratings.csv:3:1: error[missing-input]" in result.stderr


def test_an_unfinished_task_elsewhere_does_not_stop_annotate(model, sheet):
    model.write_text(model.read_text().replace("diagnose;", "diagnose { @HRA::Nara; }"))
    assert annotate(model, sheet, in_place=True).count == 1


def test_the_project_that_is_passed_stays_as_it_was(model, sheet):
    project = load(model)
    assert (
        annotate(project, sheet, dry_run=True).diff() == annotate(project, sheet, dry_run=True).diff() != ""
    )
    assert analyze(project).results == ()
    assert annotate(load(model, worksheet=sheet), sheet, dry_run=True).count == 1


def test_results_are_stored_with_all_that_tells_them_apart(model):
    model.write_text(BY_HAND)
    analysis = analyze(model)
    write_back(analysis, in_place=True)
    found = stored(model)
    (aside,) = (result for result in analysis.results if not result.governing and not result.variant)
    note = found[aside.id]
    assert (note.value, note.lower, note.upper) == pytest.approx((0.01, 0.01 / 3, 0.03))
    assert (note.method, note.digest, note.governing, note.bounds) == (
        "direct",
        aside.digest,
        False,
        "uncertainty",
    )
    assert [key for key in found if "@" in key] == [
        f"Plant::Respond::{n}@trained" for n in ("assigned", "listed")
    ]
    assert (
        "close: hep = 0.01 [0.003333, 0.03] (direct, not governing)"
        in model.with_suffix(".results.sysml").read_text()
    )


def test_verdicts_are_stored_too(model, sheet):
    sheet.write_text("element,method,hep,limit\nclose,direct,0.01,0.001\n")
    annotate(model, sheet, in_place=True)
    write_back(model, in_place=True)
    verdict = stored(model)["Plant::Respond::close/limit"]
    assert (verdict.verdict, verdict.value, verdict.limit) == ("fail", 0.01, 0.001)


def test_a_second_write_back_updates_results_and_drops_orphans(model):
    model.write_text(BY_HAND)
    write_back(model, in_place=True)
    model.write_text(BY_HAND.replace("action look", "action glance").replace("hep = 0.2", "hep = 0.25"))
    write_back(model, in_place=True)
    found = stored(model)
    assert found["Plant::Respond::open"].value == 0.25
    assert ("Plant::Respond::glance" in found, "Plant::Respond::look" in found, "" in found) == (
        True,
        False,
        False,
    )


def test_results_that_the_model_alone_does_not_give_are_flagged(cli, model, sheet):
    result = succeed(cli, "write-back", model, "--with", sheet, "--set", "close.hep=0.5", "--in-place")
    assert "rest on input that only this worksheet or side file has" in result.stderr
    assert "rest on --set" in result.stderr
    assert stored(model)["Plant::Respond::close"].value == 0.5


def test_strip_keeps_what_people_wrote_unless_told(model, sheet):
    model.write_text(BY_HAND.replace("hep = 0.2", "hepp = 0.2"))
    original = contents(model.parent)
    assert strip(model, in_place=True).changes == {}
    assert differing(original, contents(model.parent)) == []
    assert strip(model, everything=True, in_place=True).count == 9
    assert "@" not in model.read_text()


def test_what_we_write_is_valid_sysml2(model, sheet):
    annotate(model, sheet, in_place=True)
    write_back(model, in_place=True)
    assert findings(sorted(model.parent.iterdir())) == []


def test_a_file_that_is_only_ever_read_gets_a_clear_message(cli, model, sheet, tmp_path):
    succeed(cli, "convert", model, "--to", "ecore", "-o", tmp_path / "plant.xmi")
    for command in (("annotate", "--with", sheet), ("write-back",), ("strip",)):
        result = cli(*command, tmp_path / "plant.xmi", "--in-place")
        assert result.exit_code == 2
        assert "Ecore files are read, but never edited" in result.stderr


def test_results_of_trees_hazards_variants_and_requirements_are_valid_sysml2(tmp_path):
    write_back(EXAMPLES / "lathe" / "sysml2", output=tmp_path)
    results = stored(tmp_path).values()
    assert {"gate", "sequence", "hazard_response", "requirement"} <= {result.kind for result in results}
    assert any(result.design_variant for result in results)
    assert findings(sorted(tmp_path.iterdir())) == []
