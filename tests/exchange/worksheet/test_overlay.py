import math

import pytest

from mbse_hra.api.analyzing import analyze
from mbse_hra.api.loading import load
from mbse_hra.api.worksheets import write_worksheet
from mbse_hra.exchange.worksheet.overlay import apply_worksheet
from mbse_hra.exchange.worksheet.reading import read_grids
from mbse_hra.foundation.diagnostics import Diagnostics, InputError
from mbse_hra.model.annotations import info, tags
from mbse_hra.model.navigation import NameIndex, walk
from tests.support.worksheets import save_sheet

# NARA: A1 is 0.005 and A3 is 0.003; EPC 3 has a greatest effect of 11.
A3_WITH_HALF_OF_EPC_3 = 0.003 * (10 * 0.5 + 1)


def sun(improved, reduced):
    return pytest.approx(7.07e-3 * math.exp(-4.9517 * (improved / 7 - reduced / 9)))


def stated(project, name):
    element = NameIndex(walk(project.model)).find(name)
    return {info(annotation).name: tags(annotation) for annotation in element.annotations}


def errors(desk, text=None):
    with pytest.raises(InputError) as raised:
        analyze(desk.load(text))
    return [d for d in raised.value.diagnostics if d.severity == "error"]


def test_rows_show_current_ratings_wherever_they_come_from(desk):
    shown = ("activity", "method", "generic_task", "epcs", "limit", "inherited_from")
    assert [desk.row("first_look")[c] for c in shown] == [
        "Respond",
        "nara",
        "A3",
        "3:0.5;",
        "0.5",
        "Diagnose",
    ]
    assert (desk.row("bound")["hep"], desk.row("bound")["inherited_from"]) == ("0.004", "slip")
    assert (desk.row("watch")["organisation"], desk.row("watch")["available_time"]) == (
        "very_efficient",
        "adequate",
    )
    assert [row["method"] for row in desk.rows if row["name"] == "twice"] == ["direct", "nara"]
    assert desk.row("log")["actor"] == "operator"
    assert desk.row("Diagnose")["element"] == "Plant::Diagnose"
    assert "Restart" not in [row["name"] for row in desk.rows]


@pytest.mark.parametrize("form", ["csv", "xlsx", "csv without the record of inherited cells"])
def test_an_unedited_sheet_changes_nothing(desk, form):
    if form == "xlsx":
        desk.sheet = desk.sheet.with_suffix(".xlsx")
        write_worksheet(desk.model, desk.sheet)
    elif form != "csv":
        save_sheet(desk.sheet, [{k: v for k, v in row.items() if k != "as_written_v1"} for row in desk.rows])
    diagnostics = Diagnostics()
    assert apply_worksheet(load(desk.model).model, read_grids(desk.sheet, Diagnostics()), diagnostics) == []
    assert list(diagnostics) == []


def test_a_rating_is_traced_to_its_cell(desk):
    desk.fill("log", method="direct", hep="0.25")
    (result,) = (r for r in analyze(desk.load()).results if r.name == "log")
    (given,) = result.inputs
    assert (result.value, given.via) == (0.25, "worksheet")
    assert given.location[:3] == (str(desk.sheet), desk.rows.index(desk.row("log")) + 2, 5)


def test_calls_follow_an_edit_of_their_behaviour(desk):
    desk.fill("Diagnose", generic_task="A1")
    assert desk.heps()["first_look"] == pytest.approx(0.005 * 6)
    assert stated(desk.load(), "first_look") == {}
    assert stated(desk.load(), "second_look") == {"Nara": {"epcs": "8:0.75"}}
    assert "shows what it inherited for generic_task" in desk.warnings()[0]


def test_calls_follow_a_change_of_their_behaviours_method(desk):
    desk.fill("Diagnose", method="direct", hep="0.3")
    desk.fill("second_look", method="none")
    assert (desk.heps()["first_look"], desk.heps()["second_look"]) == (0.3, 0.3)
    assert "it now inherits direct" in desk.warnings()[0]
    assert "still has the assessment of 'Diagnose'" in desk.warnings()[1]


def test_an_old_sheet_does_not_freeze_a_context_or_a_parameter(desk):
    desk.change_model("Organisation::very_efficient", "Organisation::deficient")
    desk.change_model("0.004", "0.008")
    assert (desk.heps()["watch"], desk.heps()["bound"]) == (sun(1, 1), 0.008)
    assert desk.heps(slip=0.5)["bound"] == 0.5


def test_typing_over_an_inherited_cell_overrides_only_that(desk):
    desk.fill("first_look", generic_task="A1")
    desk.fill("watch", organisation="reduced")
    desk.fill("bound", hep="0.1")
    assert stated(desk.load(), "first_look") == {"Nara": {"generic_task": "A1"}}
    assert stated(desk.load(), "bound") == {"Direct": {"hep": 0.1}}
    heps = desk.heps(slip=0.5)
    assert (heps["first_look"], heps["watch"], heps["bound"]) == (pytest.approx(0.03), sun(1, 1), 0.1)


def test_a_hand_made_row_keeps_its_value_when_the_behaviour_changes_beside_it(desk):
    heps = desk.heps("element,method,generic_task\nfirst_look,nara,A3\nDiagnose,nara,A1\n")
    assert heps["first_look"] == pytest.approx(A3_WITH_HALF_OF_EPC_3)


def test_choosing_a_context_brings_its_ratings(desk):
    desk.fill("watch", context="night")
    assert set(stated(desk.load(), "watch")["CreamSun"]) == {"context", "available_time"}
    (result,) = (r for r in analyze(desk.load()).results if r.name == "watch")
    assert {("time_of_day", "unadjusted"), ("procedures", "inappropriate")} <= {i[:2] for i in result.inputs}


def test_a_blank_cell_clears_the_tasks_own_rating_and_a_missing_column_does_not(desk):
    desk.fill("close", error_factor="")
    desk.fill("second_look", epcs="")
    desk.fill("bound", hep="")
    assert stated(desk.load(), "close") == {"Direct": {"rationale": "Seen in drills", "hep": 0.01}}
    assert desk.heps()["second_look"] == pytest.approx(A3_WITH_HALF_OF_EPC_3)
    assert "leaves epcs blank, so that of 'Plant::Diagnose' holds" in desk.warnings()[0]
    assert desk.heps()["bound"] == 0.004
    assert stated(desk.load("element,method,hep\nclose,direct,0.5\n"), "close")["Direct"]["error_factor"] == 3


def test_a_row_without_a_method_changes_nothing_and_says_so(desk):
    desk.fill("close", method="", hep="0.9")
    assert desk.heps()["close"] == 0.01
    (warning,) = desk.warnings()
    assert warning.startswith(":5:4: warning[missing-input]: row 5 has no method, so its hep")


def test_a_changed_method_replaces_the_assessment(desk):
    desk.fill("close", method="nara", generic_task="A1", error_factor="")
    assert stated(desk.load(), "close") == {"Nara": {"rationale": "Seen in drills", "generic_task": "A1"}}
    assert desk.warnings() == []


def test_a_changed_method_keeps_what_missing_columns_share_but_no_codes(desk):
    project = desk.load("element,method\nwatch,cream-basic\nsecond_look,heart\n")
    assert stated(project, "watch") == {"CreamBasic": {"available_time": "adequate"}}
    assert stated(project, "second_look") == {"Heart": {}}


def test_an_inherited_cell_that_a_new_method_would_not_inherit_counts_as_shown(desk):
    desk.fill("first_look", method="heart", generic_task="F")
    assert stated(desk.load(), "first_look") == {"Heart": {"generic_task": "F", "epcs": "3:0.5"}}


def test_a_copied_row_adds_an_assessment(desk):
    desk.rows.append({**desk.row("close"), "method": "nara", "generic_task": "A1", "governing": "yes"})
    desk.fill("close")
    assert set(stated(desk.load(), "close")) == {"Direct", "Nara"}
    assert desk.heps()["close"] == 0.005


@pytest.mark.parametrize(
    ("first", "second", "left"),
    [
        ("direct", "none", {"Direct"}),
        ("direct", "", {"Direct", "Nara"}),
        ("therp", "", {"Therp", "Nara"}),
        ("direct", "heart", {"Direct", "Heart"}),
        ("none", "none", set()),
    ],
)
def test_each_row_of_a_task_stands_for_one_assessment(desk, first, second, left):
    desk.fill("twice", 0, method=first)
    desk.fill("twice", 1, method=second)
    assert set(stated(desk.load(), "twice")) == {"HumanTask", *left}


def test_a_deleted_row_changes_nothing(desk):
    desk.rows.remove(desk.row("twice"))
    desk.fill("twice", generic_task="A3")
    assert stated(desk.load(), "twice")["Direct"]["hep"] == 0.02


def test_one_row_that_replaces_two_assessments_warns(desk):
    (warning,) = desk.warnings("element,method,hep\ntwice,therp,0.1\n")
    assert "takes away the assessments by direct and nara" in warning


def test_rows_of_one_task_must_agree_and_not_repeat_a_method(desk):
    found = errors(
        desk, "element,method,limit,hep\ntwice,direct,0.1,0.1\ntwice,nara,0.2\ntwice,direct,,0.2\n"
    )
    assert [(d.rule, d.location.line) for d in found] == [("conflicting-inputs", 3), ("duplicate", 4)]


def test_an_input_of_another_method_warns(desk):
    desk.fill("log", method="nara", generic_task="A1", hep="0.5")
    assert desk.heps()["log"] == 0.005
    assert "nara does not use hep" in desk.warnings()[0]


def test_lists_and_references_are_read_and_written_again(desk):
    sheet = (
        "element,method,estimates,depends_on,dependence\n"
        "Restart::report,direct,0.1; 0.001\n"
        "Respond::report,direct,0.5\n"
        "open valve,direct,0.5,report,High\n"
    )
    project = desk.load(sheet)
    assert stated(project, "Restart::report") == {"Direct": {"estimates": (0.1, 0.001)}}
    task = stated(project, "open valve")["HumanTask"]
    assert ([other.id for other in task["depends_on"]], task["dependence"]) == (
        ["Plant::Restart::report"],
        ("high",),
    )
    write_worksheet(project, desk.sheet, overwrite=True)
    assert apply_worksheet(project.model, read_grids(desk.sheet, Diagnostics()), Diagnostics()) == []


def test_every_bad_cell_is_reported_at_its_row_and_column(desk):
    sheet = (
        "element,method,hep,procedures\n"
        "close,direct,1.5\n"
        "log,drect,0.1\n"
        "watch,cream-sun,,apropriate\n"
        "report,direct,0.1\n"
        "clse,direct,0.1\n"
        "night,direct,0.1\n"
        "open valve,direct\n"
    )
    found = errors(desk, sheet)
    assert [(d.rule, *d.location[1:3]) for d in found] == [
        ("out-of-range", 2, 3),
        ("unknown-value", 3, 2),
        ("unknown-value", 4, 4),
        ("unmatched-row", 5, 1),
        ("unmatched-row", 6, 1),
        ("wrong-element", 7, 1),
        ("missing-input", 8, 1),
    ]
    assert found[0].element == "Plant::Respond::close"
    assert [found[i].remedy for i in (1, 2, 4)] == [
        f"did you mean '{w}'?" for w in ("direct", "appropriate", "close")
    ]
    assert "row 5 names 'report', which fits 2 elements" in found[3].cause


def test_a_row_is_matched_by_id_and_else_by_element(desk):
    desk.fill("log", element="an old name", method="direct", hep="0.1")
    desk.fill("open valve", id="1.23E+17", method="direct", hep="0.2")
    assert (desk.heps()["log"], desk.heps()["open valve"]) == (0.1, 0.2)
    assert "matched by its name" in desk.warnings()[0]


def test_an_id_that_contradicts_the_name_warns(desk):
    (warning,) = desk.warnings("id,element,method,hep\nPlant::Respond::close,log,direct,0.5\n")
    assert "has the id of 'Plant::Respond::close', which counts" in warning


def test_a_gone_element_is_an_error_only_if_its_row_is_rated(desk):
    desk.change_model("action 'open valve';", "")
    assert "warning[unmatched-row]: row 12 names 'Plant::Restart::open valve'" in desk.warnings()[0]
    desk.fill("open valve", method="direct", hep="0.1")
    assert [d.rule for d in errors(desk)] == ["unmatched-row"]
