import shutil
import subprocess

import pytest

from mbse_hra.api.worksheets import write_worksheet
from mbse_hra.foundation.diagnostics import InputError
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import own
from mbse_hra.model.navigation import walk
from tests.support.worksheets import succeed

# A pass ends wrong with 0.01 * 0.1, and right with 0.99 * 0.9.
SET_VALVE = 0.001 / 0.892
DRAIN = 0.25 * 0.1 + 0.75 * (1 - 0.98 * 0.999)
SPILL = 1 - (1 - SET_VALVE) * (1 - DRAIN * 0.002)
CHECK = {"decision": "looksRight", "leads_to": None}
TREE = "event,type,inputs,probability\nspill,or,seal; byHand,\nseal,basic event,,0.002\n"


def filled(desk):
    book = desk.small_book()
    book.fill("People", {"performer": "operator"}, human_or_automated="human")
    book.fill("People", {"performer": "controller"}, human_or_automated="automated")
    book.add("People", performer="log", failure_probability=0.001)
    for activity in ("SetValve", "Drain"):
        book.fill("Procedures", {"activity": activity}, procedure="yes")
    book.fill("Branches", CHECK, criterion="'set valve'.correct")
    book.fill("Branches", {"leads_to": "byHand"}, probability=0.25)
    book.fill("Branches", {"leads_to": "byPump"}, probability="75 %")
    book.add("Trees", event="spill", type="or", inputs="SetValve; unseen")
    book.add("Trees", event="unseen", type="and", inputs="Drain; seal")
    book.add("Trees", event="seal", type="basic event", probability=0.002)
    book.fill("Limits", {"requirement": "noSpill"}, maximum=0.001, subjects="spill")
    book.add("Tags", about="looksRight", stereotype="Direct", tag="hep", value=0.1)
    return book


def test_a_workbook_gives_the_results_that_arithmetic_does(desk, cli):
    book = filled(desk)
    values = desk.values(book)
    assert [values[name] for name in ("SetValve", "Drain", "spill")] == pytest.approx(
        [SET_VALVE, DRAIN, SPILL]
    )
    assert desk.warnings(book) == []
    failed = cli("check", desk.model, "--with", book.path)
    assert (failed.exit_code, "limit-exceeded" in failed.output) == (1, True)
    book.add("Waivers", waived_on="noSpill", rules="limit-exceeded", reason="A new seal is on order")
    assert "error[limit-exceeded]" not in cli("check", desk.model, "--with", book.save()).output


def test_a_workbook_gives_the_results_of_the_same_study_in_the_model(desk):
    wanted = desk.values(filled(desk))
    desk.change_model("action def", "#procedure action def")
    desk.change_model("action log;", "action log { @Chance { probability = 0.001; } }")
    desk.change_model("then byHand;", "then byHand { @Chance { probability = 0.25; } }")
    desk.change_model("then byPump;", "then byPump { @Chance { probability = 0.75; } }")
    desk.change_model(
        "looksRight;",
        "looksRight { @Direct { hep = 0.1; } @Criterion { condition = \"'set valve'.correct\"; } }",
    )
    desk.change_model(
        "part operator;",
        "part operator; #orGate part spill { #andGate part unseen { part seal { @BasicEvent "
        "{ probability = 0.002; } } } dependency unseen to Drain; } dependency spill to SetValve;",
    )
    assert desk.values() == pytest.approx(wanted)


def test_the_apostrophe_that_a_spreadsheet_drops_from_the_start_of_a_cell_is_not_missed(desk):
    book = filled(desk).fill("Branches", CHECK, criterion="set valve'.correct")
    assert desk.values(book)["SetValve"] == pytest.approx(SET_VALVE)


def test_open_questions_are_marked_until_they_are_answered(desk):
    def is_marked(book):
        return book.cell("Branches", {"leads_to": "byHand"}, "probability").fill.fgColor.rgb.endswith(
            "FFEB84"
        )

    assert is_marked(desk.book())
    assert not is_marked(desk.book(filled(desk).save(), name="again.xlsx"))


def test_a_context_holds_for_the_tasks_of_its_performer(desk):
    desk.change_model("byHand { @Direct { hep = 0.1; } }", "byHand { @CreamSun; }")
    book = desk.book().fill("Contexts", {"context_of": "operator"}, procedures="Inappropriate")
    wanted = desk.values(book)["byHand"]
    desk.change_model(
        "part operator;", "part operator { @Context { procedures = Procedures::inappropriate; } }"
    )
    assert desk.values()["byHand"] == wanted


def test_an_event_tree_is_drawn_in_rows(desk):
    rows = (
        "event,type,inputs,frequency,on success,on failure\nleak,initiating event,drain,2,,\n"
        "drain,functional event,byHand,,safe,wet\nsafe,event sequence,,,,\nwet,event sequence,flood,,,\n"
        "flood,end state,,,,\n"
    )
    values = desk.values(desk.file("tree.csv", rows))
    assert (values["safe"], values["flood"]) == pytest.approx((2 * 0.9, 2 * 0.1))


@pytest.mark.parametrize(
    "text",
    [
        TREE,
        "My tree\n\n Event ;TYPE;Inputs;Probability;#notes\n"
        'spill;OR Gate;"Seal; byhand";;top\nseal;BasicEvent;;0,002\n',
        "probability\tinputs\tevent\ttype\r\n0.2%\t\tseal\t\r\n\tPlant::Drain::byHand;Study::seal\tspill\tor\r\n",
        "event,type,inputs,probability\nspill::seal,,,2e-3\nspill,or,byHand,\n",
    ],
)
def test_a_sheet_made_by_hand_is_known_by_its_header(desk, text):
    assert desk.values(desk.file("any.csv", text))["spill"] == pytest.approx(1 - 0.998 * 0.9)


def test_a_typed_branch_goes_by_its_target(desk):
    branches = desk.file("a.csv", "decision,branch,probability\nroute,byHand,0.25\nroute,byPump,0.75\n")
    procedures = desk.file("b.csv", "activity,procedure\nDrain,yes\n")
    assert desk.values(branches, procedures)["Drain"] == pytest.approx(0.25 * 0.1 + 0.75 * 0.02)


@pytest.mark.parametrize(
    "header", ["element,method,hep,procedure", "name,method,hep,event,type", "element,method,hep,maximum"]
)
def test_a_sheet_of_ratings_with_columns_of_its_own_stays_one(desk, header):
    assert desk.values(desk.file("trees.csv", f"{header}\nbyHand,direct,0.5\n"))["byHand"] == 0.5


def test_each_sheet_can_be_saved_as_csv(desk):
    book = filled(desk)
    titles = ("People", "Procedures", "Branches", "Trees", "Limits", "Tags")
    files = [book.save_as_csv(title, desk.folder / f"{n}.csv") for n, title in enumerate(titles)]
    assert desk.values(*files)["spill"] == pytest.approx(SPILL)


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_a_workbook_that_libreoffice_has_saved_says_the_same(desk):
    again = desk.book(filled(desk).save(), name="again.xlsx").path
    profile = f"-env:UserInstallation={(desk.folder / 'profile').as_uri()}"
    command = [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        desk.folder / "out",
        again,
    ]
    subprocess.run(command, check=True, capture_output=True, timeout=180)
    assert desk.values(desk.folder / "out" / "again.xlsx")["spill"] == pytest.approx(SPILL)
    assert desk.warnings(desk.folder / "out" / "again.xlsx") == []


@pytest.mark.parametrize(
    ("title", "where", "column", "value", "message"),
    [
        ("Trees", {"event": "spill"}, "inputs", "SetValve; unsen", "did you mean 'unseen'?"),
        ("Trees", {"event": "spill"}, "inputs", "SetValves", "likely successor is 'Plant::SetValve'"),
        ("Trees", {"event": "unseen"}, "type", "nand", "'nand' is not a value of type"),
        ("Trees", {"event": "unseen"}, "probability", 0.5, "no input of and: it belongs to basic event"),
        ("Trees", {"event": "seal"}, "probability", 2, "outside [0, 1]"),
        ("Trees", {"event": "seal"}, "probability", "=1/500", "has not been calculated"),
        ("Branches", CHECK, "probability", 0.5, "does not go with the decision"),
        ("Branches", CHECK, "criterion", "valve.correct", "valve"),
        ("Limits", {"maximum": 0.001}, "text", "Other words", "cannot change the documentation"),
        ("Limits", {"maximum": 0.001}, "requirement", "another", "clear the row's element and id"),
        ("Tags", {"about": "looksRight"}, "tag", "hepp", "did you mean 'hep'?"),
        ("Tags", {"about": "looksRight"}, "stereotype", "Dirct", "did you mean 'Direct'?"),
    ],
)
def test_a_bad_cell_gets_a_message_at_the_cell(desk, title, where, column, value, message):
    book = filled(desk).fill(title, where, **{column: value})
    place = book.place(title, where, column)
    assert any(error.startswith(f"{place}: ") and message in error for error in desk.errors(book))


def test_probabilities_that_do_not_add_up_get_a_message_at_one_of_them(desk):
    book = filled(desk).fill("Branches", {"leads_to": "byHand"}, probability=0.5)
    (error,) = desk.errors(book)
    assert error.split(": ")[0] in [
        book.place("Branches", {"leads_to": to}, "probability") for to in ("byHand", "byPump")
    ]
    assert "1.25" in error


def test_a_cycle_of_gates_gets_a_message_on_its_sheet(desk):
    (error,) = desk.errors(filled(desk).fill("Trees", {"event": "unseen"}, inputs="seal; spill"))
    assert "study.xlsx!Trees:" in error
    assert "[cycle]" in error


@pytest.mark.parametrize(
    "text",
    [
        "event,probability\nseal,0.003\n",
        "event,type\nspill,and\n",
        "performer,human or automated\noperator,automated\n",
        "about,stereotype,tag,value\nnoSpill,Limit,maximum,0.5\n",
    ],
)
def test_sheets_that_disagree_name_both_cells(desk, text):
    error = desk.errors(filled(desk), desk.file("more.csv", text))[0]
    assert all(part in error for part in ("disagree", "more.csv:2:", "study.xlsx!"))


def test_a_misspelt_column_and_a_newer_format_are_refused(desk):
    assert "did you mean 'maximum'" in desk.errors(desk.file("a.csv", "requirement,maximun\nR7,0.1\n"))[0]
    assert "upgrade" in desk.errors(desk.file("a.csv", "requirement,limits_sheet_v2\nR7,x\n"))[0]


def test_a_requirement_goes_by_its_identifier_too(desk):
    model = desk.load(desk.file("a.csv", "requirement,maximum,subjects\nR7,0.1,byHand\n")).model
    assert [element.name for element in walk(model) if own(element, hra.Limit)] == ["noSpill"]


def test_a_name_of_the_model_stays_text(desk):
    desk.change_model("action def SetValve", "action def '=1+1'")
    assert desk.book().cell("Procedures", {"activity": "=1+1"}, "activity").data_type == "s"


def test_a_workbook_with_an_answer_is_not_overwritten(desk):
    desk.file("plant.sysml", "package Plant { action def Drain { action open; } }")
    book = desk.book()
    book.save()
    write_worksheet(desk.model, book.path)
    book.fill("Procedures", {"activity": "Drain"}, procedure="yes").save()
    with pytest.raises(InputError, match="exists"):
        write_worksheet(desk.model, book.path)


def test_an_open_psa_event_takes_another_probability(desk, cli):
    events = "".join(
        f'<define-basic-event name="{n}"><float value="0.1"/></define-basic-event>' for n in "ab"
    )
    gate = '<define-gate name="top"><and><basic-event name="a"/><basic-event name="b"/></and></define-gate>'
    desk.model = desk.file(
        "plant.xml", f'<opsa-mef><define-fault-tree name="T">{gate}{events}</define-fault-tree></opsa-mef>'
    )
    book = desk.book().fill("Trees", {"event": "a"}, probability=0.5)
    assert desk.values(book)["top"] == pytest.approx(0.5 * 0.1)
    book.fill("Trees", {"event": "top"}, type="or")
    assert desk.values(book)["top"] == pytest.approx(1 - 0.5 * 0.9)
    assert "a study cannot undo" in desk.errors(book.fill("Trees", {"event": "top"}, inputs="a"))[0]


class TestAModelThatHasAStudy:
    @pytest.fixture(autouse=True)
    def annotated(self, desk):
        desk.change_model(
            "package Plant {",
            "package Study { private import HRA::*; @StudyPackage; #orGate part spill;\n"
            "part seal { @BasicEvent { probability = 0.002; } }\n"
            "dependency spill to seal, Plant::Drain::byHand;\n"
            "requirement rare { @Limit { maximum = 0.5; } } satisfy rare by spill; }\npackage Plant {",
        )

    def test_one_row_changes_one_value_and_keeps_the_rest(self, desk, cli):
        row = desk.file("a.csv", "event,probability\nseal,0.5\n")
        assert desk.values(row)["spill"] == pytest.approx(1 - 0.5 * 0.9)
        assert desk.warnings(row) == []
        assert "limit-exceeded" in cli("check", desk.model, "--with", row).output

    def test_none_removes_an_event_that_nothing_names(self, desk):
        book = desk.book().fill("Trees", {"event": "seal"}, type="none")
        assert "still named" in desk.errors(book)[0]
        book.fill("Trees", {"event": "spill"}, inputs="byHand")
        assert desk.values(book)["spill"] == pytest.approx(0.1)

    def test_clearing_a_cell_removes_its_value_and_deleting_its_column_does_not(self, desk, cli):
        book = desk.book().fill("Limits", {"requirement": "rare"}, maximum=None, subjects=None)
        assert not any(own(element, hra.Limit) for element in walk(desk.load(book).model))
        book.book["Limits"].delete_cols(2, 2)
        assert any(own(element, hra.Limit) for element in walk(desk.load(book).model))

    def test_an_unedited_cell_does_not_undo_a_later_change_of_the_model(self, desk):
        book = desk.book()
        desk.change_model("0.002", "0.5")
        assert desk.values(book)["spill"] == pytest.approx(1 - 0.5 * 0.9)
        (warning,) = desk.warnings(book)
        assert warning.startswith(book.place("Trees", {"event": "seal"}, "probability"))


class TestAModelThatHasChanged:
    def test_a_blank_cell_tells_of_the_value_that_the_model_has_gained(self, desk):
        book = desk.small_book()
        desk.change_model("noSpill {", "noSpill { @Limit { maximum = 0.5; }")
        (warning,) = desk.warnings(book)
        assert warning.startswith(book.place("Limits", {"requirement": "noSpill"}, "maximum"))

    def test_only_filled_rows_are_orphans_and_each_has_a_successor(self, desk):
        book = desk.small_book().fill("Procedures", {"activity": "Drain"}, procedure="yes")
        desk.change_model("Drain", "Drains")
        desk.change_model("SetValve", "SetValves")
        (error,) = desk.errors(book)
        assert error.startswith(book.place("Procedures", {"activity": "Drain"}, "element"))
        assert "likely successor is 'Plant::Drains'" in error

    def test_a_row_does_not_follow_an_id_that_only_counts_position(self, desk):
        steps = "action a; then decide; if true then a; else b; action b;"
        desk.change_model("part operator;", f"part operator; action def Go {{ {steps} }}")
        book = desk.book().fill("Branches", {"activity": "Go", "leads_to": None}, yes_probability=0.5)
        desk.change_model("{ action a;", "{ action c; then decide; if true then c; else a; action a;")
        (error,) = desk.errors(book)
        assert error.startswith(book.place("Branches", {"yes_probability": 0.5}, "element"))
        assert "its likely successor is" in error

    def test_a_row_does_not_go_to_the_namesake_that_has_taken_its_id(self, desk):
        steps = "action def Go { action a; then perform move; then action b; then perform move; }"
        desk.change_model("part operator;", f"part operator; action move; {steps}")
        side = "package S { metadata HRA::Automated about Plant::Go::'move (id Plant::Go::move#2)'; }"
        book = desk.book(desk.file("side.sysml", side))
        book.book.remove(book.book["Ratings"])
        assert desk.warnings(book) == []
        desk.change_model("action a;", "perform move; then action a;")
        (error,) = desk.errors(book)
        assert "likely successor is 'Plant::Go::move (id Plant::Go::move#3 @" in error

    def test_a_converted_copy_takes_the_rows_whose_names_leave_no_doubt(self, desk, cli):
        book = filled(desk)
        succeed(cli, "convert", desk.model, "--to", "papyrus", "-o", desk.folder / "copy")
        desk.model = desk.folder / "copy"
        assert desk.values(book)["spill"] == pytest.approx(SPILL)
