"""What a workbook adds to CSV: more rows, their order, EPC rows, and narrowing."""

import pytest

from mbse_hra import InputError, analyze, annotate, load, write_worksheet
from tests.support.workbooks import Book
from tests.support.worksheets import read_sheet, save_sheet, succeed

MODEL = """\
package P {
    private import HRA::*;
    action def Weigh { doc /* Put the vial on the scales. */ }
    action def Fill {
        action cap;
        action again : Weigh;
        action tare : Weigh;
        action pour { @Heart { generic_task = "F"; epcs = "2:0.5; 1:25%"; } }
        decide full;
        first start then tare;
        first tare then pour;
        first pour then again;
        first again then full;
        first full if "short" then pour;
        first full if "right" then cap;
        first cap then done;
    }
    action def Ship {
        action label { @Direct { hep = 0.02; governing = true; } @Heart { generic_task = "G"; } }
        action post { @Direct { hep = 0.03; } }
    }
    part nurse;
    allocate Fill::tare to nurse;
}
"""
# HEART: F is 0.003, and EPCs 1 and 2 have greatest effects of 17 and 11.
POUR = 0.003 * (10 * 0.5 + 1) * (16 * 0.25 + 1)
PLANT = """\
<opsa-mef><define-fault-tree name="T">
  <define-gate name="top"><and><basic-event name="BE1"/><basic-event name="BE2"/></and></define-gate>
  <define-basic-event name="BE1"><label>XHE-START</label><float value="0.5"/></define-basic-event>
  <define-basic-event name="BE2"><float value="0.2"/></define-basic-event>
</define-fault-tree></opsa-mef>
"""
WRITTEN = {}
"""The same model gives the same bytes, so most tests can share them."""


@pytest.fixture
def model(tmp_path):
    (tmp_path / "m.sysml").write_text(MODEL)
    return tmp_path / "m.sysml"


def written(model, name="r.xlsx", **narrowing):
    path, key = model.with_name(name), (model.read_text(), str(narrowing))
    if key not in WRITTEN:
        write_worksheet(model, path, **narrowing)
        WRITTEN[key] = path.read_bytes()
    path.write_bytes(WRITTEN[key])
    return Book(path)


def heps(model, *sheets):
    return {r.name: r.value for r in analyze(load(model, worksheet=sheets)).results if r.governing}


def test_rows_are_in_flow_order_and_described(model):
    rows = written(model).rows()
    assert [row["name"] for row in rows][:5] == ["tare", "pour", "again", "full", "cap"]
    tare, pour, _, full, *_, weigh = rows
    assert (weigh["kind"], weigh["calls"], full["kind"]) == ("definition", 2, "decision")
    assert (tare["follows"], tare["precedes"], tare["documentation"]) == (
        "start",
        "pour",
        "Put the vial on the scales.",
    )
    assert pour["follows"] == 'full ["short"]; tare'


def test_csv_keeps_its_rows_and_columns(model):
    write_worksheet(model, model.with_name("r.csv"))
    rows = read_sheet(model.with_name("r.csv"))
    assert [row["name"] for row in rows] == ["cap", "again", "tare", "pour", "label", "label", "post"]
    assert (len(rows[0]), list(rows[0])[-1], rows[3]["epcs"]) == (69, "as_written_v1", "2:0.5; 1:25%")


def test_a_definition_is_rated_once_for_its_calls_and_a_decision_by_itself(model):
    book = written(model).fill("Weigh", method="direct", hep=0.1).fill("full", method="direct", hep=0.2)
    found = heps(model, book.save())
    assert (found["tare"], found["again"], found["full"]) == (0.1, 0.1, 0.2)


def test_a_plants_events_have_rows_in_both_formats(tmp_path):
    plant, sheet = tmp_path / "plant.xml", tmp_path / "r.csv"
    plant.write_text(PLANT)
    write_worksheet(plant, sheet)
    rows = read_sheet(sheet)
    assert [(row["name"], row["activity"]) for row in rows] == [("BE1", "XHE-START"), ("BE2", "T")]
    save_sheet(sheet, [{**rows[0], "method": "direct", "hep": "0.01"}])
    book = written(plant).fill({"documentation": "XHE-START"}, method="direct", hep=0.01)
    for study in (sheet, book.save()):
        found = {r.name: r.value for r in analyze(load(plant, worksheet=study)).results}
        assert found["top"] == pytest.approx(0.01 * 0.2)


def test_each_epc_has_a_row_with_its_label(model):
    book = written(model)
    assert [tuple(row.values()) for row in book.rows("EPCs")] == [
        ("pour", "HEART 2: little time to catch and fix errors (×11)", 0.5, None),
        ("pour", "HEART 1: rare or new situation (×17)", 0.25, None),
    ]
    assert not annotate(model, book.path, dry_run=True).diff()
    book.book["EPCs"]["C2"] = 1
    assert heps(model, book.save())["pour"] == pytest.approx(0.003 * 11 * 5)


def test_a_rationale_survives_annotate_and_a_side_file_and_changes_no_digest(cli, model, tmp_path):
    reason = 'Rush; the bell says "now": 5 s\nat most'
    book = written(model).fill("cap", method="heart", generic_task="F").add_epc("cap", 2, "50%", reason)
    book.book["EPCs"]["D2"] = "Night shift"
    side = tmp_path / "study.sysml"
    succeed(cli, "worksheet", model, "--with", book.save(), "-o", side)
    annotate(model, book.path, output=tmp_path / "out")
    for number, project in enumerate((load(model, worksheet=side), load(tmp_path / "out"))):
        write_worksheet(project, tmp_path / f"{number}.xlsx")
        reasons = [row["rationale"] for row in Book(tmp_path / f"{number}.xlsx").rows("EPCs")]
        assert reasons == ["Night shift", None, reason]
    before, after = ({r.name: r for r in analyze(m).results} for m in (model, tmp_path / "out"))
    assert (after["cap"].value, after["pour"].digest) == (pytest.approx(0.003 * 6), before["pour"].digest)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda b: b.fill("pour", epcs="2:0.9"),
            r"r.xlsx:3:\d+: error\[conflicting-inputs\].* row 2 of sheet EPCs",
        ),
        (lambda b: b.add_epc("pour", "NARA 3: time", 0.5), r"!EPCs:4:2: .* is assessed by heart"),
        (lambda b: b.add_epc("pour", 2, 0.1), r"!EPCs:4:2: error\[duplicate\]"),
        (lambda b: b.add_epc("pour", 3), r"!EPCs:4:3: .*has no proportion"),
        (lambda b: b.add_epc("pour", None, 1), r"!EPCs:4:2: .*does not name one EPC"),
        (lambda b: b.add_epc("pour", "3:0.9", 1), r"!EPCs:4:2: .*does not name one EPC"),
        (lambda b: b.add_epc("pour", 3, 1.5), r"!EPCs:4:3: error\[out-of-range\]"),
        (lambda b: b.add_epc("puor", 3, 0.5), r"!EPCs:4:1: .*did you mean 'pour'"),
        (lambda b: b.add_epc(None, 3, 0.5), r"!EPCs:4:1: .*has no task"),
        (lambda b: b.book.remove(b.book["EPCs"]), "no sheet of EPCs has a row for this task"),
        (lambda b: b.book["EPCs"].cell(1, 3, "proportoin"), "did you mean 'proportion'"),
    ],
)
def test_bad_epc_rows_are_reported_at_their_cell(model, change, message):
    book = written(model)
    change(book)
    with pytest.raises(InputError, match=message):
        load(model, worksheet=book.save())


def test_a_cell_may_repeat_what_the_epc_rows_say(model):
    assert heps(model, written(model).fill("pour", epcs="1:0.25; 2:.5").save())["pour"] == pytest.approx(POUR)


def test_epc_rows_override_what_a_call_inherits(model):
    model.write_text(MODEL.replace("scales. */", 'scales. */ @Heart { generic_task = "F"; epcs = "1:1"; }'))
    found = heps(model, written(model).add_epc("tare", "heart 2", 0.5).save())
    assert (found["tare"], found["again"]) == pytest.approx((0.003 * 6, 0.003 * 17))


def test_narrowing_by_activity_and_actor_keeps_what_is_called(model):
    assert [row["name"] for row in written(model, activities="ship").rows()] == ["label", "label", "post"]
    book = written(model, "both.xlsx", activities=["Fill"], actors=["Nurse"])
    assert [row["name"] for row in book.rows()] == ["tare", "Weigh"]
    assert heps(model, book.path) == heps(model)


@pytest.mark.parametrize("flag", ["--activity", "--actor", "--method"])
def test_an_unknown_name_is_refused_with_the_nearest(cli, model, flag):
    right = {"--activity": "Ship", "--actor": "nurse", "--method": "heart"}[flag]
    result = cli("worksheet", model, flag, f"{right}x", "-o", model.with_name("r.xlsx"))
    assert (result.exit_code, f"did you mean '{right}'" in result.stderr) == (2, True)


@pytest.mark.parametrize("method", ["none", "nara"])
def test_a_sheet_for_one_method_leaves_the_others_alone(model, method):
    book = written(model, methods="HEART")
    assert {"epcs", "hep", "procedures"}.intersection(book.headings()) == {"epcs"}
    assert "post" not in [row["name"] for row in book.rows()]
    found = heps(model, book.fill("label", method=method, generic_task="A1").save())
    assert (found["label"], found["post"]) == (0.02, 0.03)


def test_files_must_agree_about_a_task(model, tmp_path):
    book = written(model).fill("cap", method="direct", hep=0.1)
    other = tmp_path / "other.csv"
    other.write_text("element,method,hep\ncap,direct,10%\ntare,direct,0.3\n")
    found = heps(model, book.save(), other)
    assert (found["cap"], found["tare"]) == (0.1, 0.3)
    for row, message in (
        ("direct,0.2", "hep differs from that in row 6 in"),
        ("therp,", "the method direct"),
    ):
        other.write_text(f"element,method,hep\ncap,{row}\n")
        with pytest.raises(InputError, match=rf"other.csv:2:\d: error\[conflicting-inputs\].*{message}"):
            load(model, worksheet=[book.path, other])


def test_a_removed_assessment_stays_removed_in_the_next_sheet(cli, model, tmp_path):
    book = written(model).fill("post", method="none").fill({"name": "label", "hep": 0.02}, method="none")
    succeed(cli, "worksheet", model, "--with", book.save(), "-o", tmp_path / "next.xlsx")
    # HEART's task G is 0.0004.
    assert heps(model, tmp_path / "next.xlsx") == pytest.approx({"pour": POUR, "label": 0.0004})


def test_a_file_that_shows_less_than_the_study_warns_and_never_replaces_it(cli, model, tmp_path):
    book = written(model).fill("post", hep=0.5)
    book.book["EPCs"]["D2"] = "Night shift"
    study = book.save().read_bytes()
    run = ("worksheet", model, "--with", book.path)
    assert "leaves out the EPC rationales of 'pour'" in succeed(cli, *run, "-o", tmp_path / "r.csv").stderr
    refused = cli(*run, "--activity", "Fill", "-o", book.path, "--force")
    assert (refused.exit_code, book.path.read_bytes()) == (2, study)
    assert "leaves out the Direct of 'post'" in refused.stderr
    with pytest.warns(UserWarning, match="cannot show the whole study"):
        write_worksheet(load(model, worksheet=book.path), tmp_path / "heart.xlsx", methods="heart")


@pytest.mark.parametrize("sheet", ["EPCs", "Trees"])
def test_work_on_any_sheet_keeps_a_workbook_from_being_replaced(model, sheet):
    book = written(model, activities="Weigh")
    write_worksheet(model, book.save(), activities="Weigh", methods="heart")
    book.book[sheet].append(["something"])
    with pytest.raises(InputError, match="this file exists"):
        write_worksheet(model, book.save())


def test_a_narrowed_workbook_warns_of_the_ratings_of_the_studys_own_events(model, tmp_path):
    side = tmp_path / "study.sysml"
    event = "part slip { @BasicEvent; @Direct { hep = 0.1; } }"
    side.write_text(f"package Study {{ private import HRA::*; #orGate part spill {{ {event} }} }}")
    project = load(model, worksheet=side)
    with pytest.warns(UserWarning, match="leaves out the Direct of 'slip'"):
        write_worksheet(project, tmp_path / "some.xlsx", activities="Ship")
    write_worksheet(project, tmp_path / "all.xlsx")
    assert heps(model, tmp_path / "all.xlsx")["slip"] == 0.1


def test_explain_and_the_report_show_a_rationale_beside_its_epc(cli, model, tmp_path):
    book = written(model).add_epc("pour", 3, 0, "No <b>noise</b>")
    book.book["EPCs"]["D2"] = "Night shift"
    study = (model, "--with", book.save())
    lines = succeed(cli, "explain", *study, "--element", "pour").stdout.splitlines()
    assert any("EPC 2 (" in line and "Night shift" in line for line in lines)
    assert any("EPC 3 (" in line and "No <b>noise</b>" in line for line in lines)
    succeed(cli, "analyze", *study, "--report", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (page.count("Night shift"), "<b>noise" in page) == (2, False)
