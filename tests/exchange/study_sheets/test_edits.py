"""What was edited in a workbook counts, what was not says nothing, and nothing is lost in silence."""

import pytest

from mbse_hra import InputError, annotate, load, write_worksheet
from tests.exchange.study_sheets.conftest import Desk
from tests.support.study_sheets import Book

MODEL = """\
package P {
    private import HRA::*;
    action def Gauge { @Direct { hep = 0.003; error_factor = 3; } }
    action def Iso { @Heart { generic_task = "F"; epcs = "15:0.5"; } }
    action def Main {
        action a;
        action g : Gauge;
        action i : Iso;
        action own { @Direct { hep = 0.02; multipliers = 2.0; } @HumanTask { limit = 0.05; } }
        action h { @Heart { generic_task = "F"; epcs = "15:0.5"; } }
    }
    part bot { perform Main.a; }
    #orGate part top {
        part e1 { @BasicEvent { probability = 0.1; } }
        part e2 { @BasicEvent { probability = 0.2; } }
    }
}
"""
OWN, E1 = {"name": "own"}, {"event": "e1"}
WRITTEN = []


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    desk.model.write_text(MODEL, encoding="utf-8")
    return desk


@pytest.fixture
def book(desk):
    if not WRITTEN:
        book = desk.book()
        for title in (
            "Help",
            "Tables",
            "Lists",
            "Contexts",
            "Loops",
            "Branches",
            "Waivers",
            "Elements",
            "People",
        ):
            book.book.remove(book.book[title])
        WRITTEN.append(book.save().read_bytes())
    (desk.folder / "study.xlsx").write_bytes(WRITTEN[0])
    return Book(desk.folder / "study.xlsx")


def tag(book, about, stereotype, name, value):
    return book.add("Tags", about=about, stereotype=stereotype, tag=name, value=value)


def test_a_tags_row_counts_beside_an_unedited_or_blank_cell(desk, book):
    book.fill("Ratings", {"name": "a"}, method="direct", hep=0.01)
    tag(book, "Main::a", "Direct", "multipliers", 3)
    tag(book, "own", "Direct", "hep", 0.1)
    tag(book, "g", "Direct", "hep", 0.5)
    values = desk.values(book)
    assert [values[name] for name in ("a", "own", "g")] == pytest.approx([0.01 * 3, 0.1 * 2, 0.5])
    assert desk.warnings(book) == []
    (error,) = desk.errors(book.fill("Ratings", OWN, hep=0.3))
    assert "hep for 'own' disagrees" in error


@pytest.mark.parametrize(
    ("old", "new", "name", "hep", "changed"),
    [
        ("hep = 0.02", "hep = 0.3", "own", 0.3 * 2, "hep"),
        ("multipliers = 2.0;", "", "own", 0.02, "multipliers"),
        ("hep = 0.02;", "hep = 0.02; error_factor = 5;", "own", 0.04, "error_factor"),
        ("limit = 0.05", "limit = 0.01", "own", 0.04, "limit"),
        (
            "@Direct { hep = 0.02; multipliers = 2.0; }",
            '@Heart { generic_task = "G"; }',
            "own",
            0.0004,
            "method",
        ),
        ("g : Gauge;", "g : Gauge { @Direct { hep = 0.4; } }", "g", 0.4, "hep"),
        # HEART's F is 0.003, and the greatest effect of EPC 15 is 3.
        (
            'h { @Heart { generic_task = "F"; epcs = "15:0.5',
            'h { @Heart { generic_task = "F"; epcs = "15:1',
            "h",
            0.003 * 3,
            "epcs",
        ),
    ],
)
def test_an_unedited_row_gives_way_to_the_model(desk, book, old, new, name, hep, changed):
    desk.change_model(old, new)
    assert desk.values(book)[name] == pytest.approx(hep)
    (warning,) = desk.warnings(book)
    assert f"as the {changed} of '{name}', and that counts" in warning


def test_only_the_edited_cells_of_a_row_count(desk, book):
    desk.change_model("hep = 0.02", "hep = 0.03")
    assert desk.values(book.fill("Ratings", OWN, multipliers=5))["own"] == pytest.approx(0.03 * 5)
    assert desk.values(book.fill("Ratings", OWN, multipliers=None))["own"] == pytest.approx(0.03)


def test_a_workbook_keeps_its_study_and_brings_back_what_was_stripped(desk, book):
    again = desk.book(book.fill("Ratings", OWN, hep=0.1, multipliers=None).save(), name="again.xlsx")
    assert desk.values(again)["own"] == pytest.approx(0.1)
    desk.change_model('h { @Heart { generic_task = "F"; epcs = "15:0.5"; } }', "h;")
    assert desk.values(again)["h"] == pytest.approx(0.003 * (2 * 0.5 + 1))


def test_copies_of_a_workbook_and_a_side_file_disagree_only_where_both_speak(desk, book):
    other = Book(book.path)
    other.path = desk.folder / "other.xlsx"
    side = desk.file("s.sysml", "package S { metadata HRA::Direct about P::Main::own { hep = 0.1; } }")
    assert desk.values(book, side)["own"] == pytest.approx(0.1 * 2)
    book.fill("Ratings", OWN, hep=0.05).fill("Ratings", {"name": "h"}, method="none")
    other.fill("Ratings", OWN, multipliers=3)
    values = desk.values(book, other)
    assert (values["own"], "h" in values) == (pytest.approx(0.05 * 3), False)
    assert "hep differs" in desk.errors(book, other.fill("Ratings", OWN, hep=0.06))[0]


def test_a_row_that_is_copied_for_another_task_counts_whole(desk, book):
    (number,) = book.numbers("Ratings", OWN)
    cells = book.rows("Ratings")[number] | {"name": "copy", "element": "P::Main::a", "id": "P::Main::a"}
    assert desk.values(book.add("Ratings", **cells))["a"] == pytest.approx(0.02 * 2)


def test_hidden_sheets_are_read_or_named(desk, book):
    book.fill("Trees", E1, probability=0.5).fill("Ratings", OWN, hep=0.1)
    book.book.create_sheet("Old").append(["element", "method", "hep"])
    for title in ("Trees", "Ratings", "EPCs", "Old"):
        book.book[title].sheet_state = "hidden"
    book.book.active = book.book["Tags"]
    values = desk.values(book)
    assert (values["top"], values["own"]) == pytest.approx((1 - 0.5 * 0.8, 0.1 * 2))
    (warning,) = desk.warnings(book)
    assert "the sheet Old is hidden" in warning


def test_a_row_that_has_lost_its_record_warns_of_what_it_no_longer_inherits(desk, book):
    book.book["Ratings"].delete_cols(book.cell("Ratings", OWN, "as_written_v2").column)
    assert desk.warnings(book) == []
    (warning,) = desk.warnings(book.fill("Ratings", {"name": "Gauge"}, hep=0.005))
    assert "hep counts as its own, and not that of 'P::Gauge'" in warning


def test_inherited_ratings_do_not_pass_to_another_method_in_silence(desk, book):
    (warning,) = desk.warnings(
        book.fill("Ratings", {"name": "g"}, method="heart", generic_task="F", hep=None)
    )
    assert "inherited its error_factor under direct" in warning
    (error,) = desk.errors(book.fill("Ratings", {"name": "i"}, method="nara", generic_task="A1"))
    assert "inherited under heart, and nara has other EPCs" in error


def test_a_new_event_joins_a_gate_of_the_model_through_its_inputs(desk, book):
    (error,) = desk.errors(book.add("Trees", event="top::e3", type="basic event", probability=0.5))
    assert "list it in that gate's inputs" in error
    book.fill("Trees", {"event": "top::e3"}, type="basic event", event="e3").fill(
        "Trees", {"event": "top"}, inputs="e3"
    )
    assert desk.values(book)["top"] == pytest.approx(1 - 0.9 * 0.8 * 0.5)
    assert "its name has been changed" in desk.errors(book.fill("Trees", E1, event="e4"))[0]


def test_a_step_is_offered_once(desk):
    offered = {cell for row in desk.book().book["Lists"].iter_rows(values_only=True) for cell in row}
    assert ("Main::a" in offered, "bot::a" in offered) == (True, False)


@pytest.mark.parametrize("lost", ["the rationale in row", "the sheet Notes", "row 9 of the sheet EPCs"])
def test_unfinished_work_keeps_a_workbook_from_replacing_itself(desk, book, lost):
    if "EPCs" in lost:
        columns = [cell.value for cell in book.book["EPCs"][1]]
        for name, value in (("task", "a"), ("epc", 9), ("proportion", 1)):
            book.book["EPCs"].cell(9, columns.index(name) + 1, value)
    elif "sheet" in lost:
        book.book.create_sheet("Notes").append(["Ask the night shift"])
    else:
        book.fill("Ratings", {"name": "a"}, rationale="To be seen")
    before = book.save().read_bytes()
    with pytest.raises(InputError, match=f"leaves out {lost}"):
        write_worksheet(load(desk.model, worksheet=book.path), book.path, overwrite=True)
    assert book.path.read_bytes() == before


def test_an_edited_list_follows_the_models_own_entries(desk):
    parts = "".join(
        f"part {n} {{ @BasicEvent {{ probability = {p}; }} }}" for n, p in (("y", 0.3), ("z", 0.5))
    )
    desk.change_model("    part bot", f"{parts} dependency top to z; part bot")
    book = desk.book().fill("Trees", {"event": "top"}, inputs="P::z; own")
    assert desk.values(book)["top"] == pytest.approx(1 - 0.9 * 0.8 * 0.5 * 0.96)
    desk.change_model("top to z", "top to y")
    assert desk.values(book)["top"] == pytest.approx(1 - 0.9 * 0.8 * 0.7 * 0.96)
    assert "added or removed P::y, P::z" in desk.warnings(book)[0]
    desk.change_model("dependency top to y;", "")
    book.fill("Trees", {"event": "top"}, inputs="P::z")
    assert desk.values(book)["top"] == pytest.approx(1 - 0.9 * 0.8)


UML = """\
<uml:Model xmi:version="20131001" xmlns:xmi="http://www.omg.org/spec/XMI/20131001"
    xmlns:uml="http://www.eclipse.org/uml2/5.0.0/UML" xmi:id="m" name="M">
  <packagedElement xmi:type="uml:Activity" xmi:id="run" name="Run">
    <node xmi:type="uml:OpaqueAction" xmi:id="s1" name="{}"/>
    <node xmi:type="uml:OpaqueAction" xmi:id="s2" name="{}"/>
    <node xmi:type="uml:OpaqueAction" xmi:id="s3" name="check"/>
    <node xmi:type="uml:OpaqueAction" xmi:id="s4" name="check"/>
  </packagedElement>
</uml:Model>
"""


def test_a_name_that_has_passed_to_another_step_or_only_numbers_one_is_refused(desk):
    desk.model = desk.file("m.uml", UML.format("open", "shut"))
    book = desk.book().add("Trees", event="t", type="or", inputs="open")
    for key, hep in (("s1", 0.01), ("s2", 0.2), ("s3", 0.3)):
        book.fill("Ratings", {"id": key}, method="direct", hep=hep)
    book.fill("Ratings", {"id": "s3"}, depends_on="shut", dependence="low")
    desk.file("m.uml", UML.format("shut", "open"))
    assert "s1 then, s2 now" in desk.errors(book)[0]
    assert "s2 then, s1 now" in desk.errors(book.fill("Trees", {"event": "t"}, inputs="s1"))[0]
    assert desk.values(book.fill("Ratings", {"id": "s3"}, depends_on="s2"))["t"] == pytest.approx(0.01)
    assert "numbers namesakes" in desk.errors(book.fill("Trees", {"event": "t"}, inputs="Run::check (2)"))[0]


def test_a_ratings_sheet_without_its_epcs_sheet_warns(desk, book):
    book.fill("Ratings", {"name": "a"}, method="heart", generic_task="E")
    for name in ("h", "Iso"):
        book.fill("Ratings", {"name": name}, epcs="15:0.5;")
    assert not any("EPCs was not given" in warning for warning in desk.warnings(book))
    warnings = desk.warnings(book.save_as_csv("Ratings", desk.folder / "r.csv"))
    assert sum("EPCs was not given" in warning for warning in warnings) == 1


@pytest.mark.parametrize("separator", ";\t|")
def test_any_sheets_headings_tell_the_separator(desk, separator):
    sheet = desk.file("t.csv", "event;type;probability\ne1;basic event;0,5\n".replace(";", separator))
    assert desk.values(sheet)["top"] == pytest.approx(1 - 0.5 * 0.8)


def test_an_event_that_hides_a_step_of_its_name_warns(desk):
    sheet = desk.file("t.csv", "event,type,inputs,probability\nown,basic event,,0.5\nt,and,own; e1,\n")
    assert desk.values(sheet)["t"] == pytest.approx(0.5 * 0.1)
    assert "and not as 'P::Main::own'" in desk.warnings(sheet)[0]


def test_a_branch_goes_by_its_label_without_the_quotes(desk):
    steps = 'decide d; if "left" then x; if "right" then y; '
    steps += "action x : Gauge; action y { @Direct { hep = 0.1; } }"
    desk.change_model("    part bot", f"#procedure action def Br {{ first start; then {steps} }} part bot")
    sheet = desk.file("b.csv", "decision,branch,probability\nd,left,0.3\n")
    assert desk.values(sheet)["Br"] == pytest.approx(0.3 * 0.003 + 0.7 * 0.1)


def test_a_workbook_goes_on_after_annotate_and_says_what_it_cannot_take_back(desk, book):
    book.fill("Ratings", OWN, hep=0.1).fill("Ratings", {"name": "a"}, method="direct", hep=0.3)
    book.fill("Trees", E1, probability=0.5).add("Trees", event="t", type="or", inputs="e2")
    annotate(desk.model, book.save(), in_place=True)
    assert desk.load(book).diagnostics == ()
    book.fill("Ratings", OWN, hep=0.2).fill("Trees", E1, probability=0.4)
    values = desk.values(book)
    assert (values["own"], values["top"]) == pytest.approx((0.2 * 2, 1 - 0.6 * 0.8))
    notes = [(d.severity, d.message.partition(" as ")[0]) for d in desk.load(book).diagnostics]
    assert sorted(notes) == [("note", f"the model now has '{value}'") for value in (0.1, 0.5)]
    book.fill("Ratings", OWN, hep=0.02).fill("Ratings", {"name": "a"}, method=None, hep=None)
    book.fill("Trees", E1, probability=0.1).fill("Trees", {"event": "t"}, inputs=None)
    warnings = desk.warnings(book)
    assert len(warnings) == 4
    for said in ("'0.1' as the hep", "'direct' as the method", "'0.5' as probability", "e2' as inputs"):
        assert any(said in w and "that counts" in w and "into a new workbook" in w for w in warnings)
    new = desk.book(book.save(), name="new.xlsx").fill("Ratings", OWN, hep=0.02)
    assert (desk.values(new)["own"], desk.warnings(new)) == (pytest.approx(0.02 * 2), [])


def test_a_list_that_the_model_has_changed_too_counts_whole_with_a_warning(desk, book):
    desk.change_model('"15:0.5"; } }\n    }', '"15:0.5; 9:1"; } }\n    }')
    book.book["EPCs"].cell(3, [cell.value for cell in book.book["EPCs"][1]].index("rationale") + 1, "Why")
    book.book["EPCs"].cell(2, [cell.value for cell in book.book["EPCs"][1]].index("rationale") + 1, "Why")
    assert desk.values(book)["h"] == pytest.approx(0.003 * (2 * 0.5 + 1))
    (warning,) = desk.warnings(book)
    assert "'15:0.5; 9:1' as the epcs of 'h', but the sheet's list was edited too" in warning


def test_what_an_unedited_row_puts_back_is_named(desk, book):
    desk.change_model('h { @Heart { generic_task = "F"; epcs = "15:0.5"; } }', "h;")
    desk.change_model("#orGate ", "")
    assert desk.values(book)["top"] == pytest.approx(1 - 0.9 * 0.8)
    assert [w.split("says of ")[1].split(",")[0] for w in sorted(desk.warnings(book))] == ["'top'", "'h'"]


def test_a_cleared_cell_disagrees_with_a_side_file(desk, book):
    side = desk.file("s.sysml", "package S { metadata HRA::Direct about P::Main::own { multipliers = 5; } }")
    (error,) = desk.errors(book.fill("Ratings", OWN, multipliers=None), side)
    assert "this cell was cleared" in error


def test_a_workbook_without_its_bookkeeping_warns_of_what_it_no_longer_inherits(desk, book):
    for column in ("as_written_v2", "inherited_from", "task"):
        book.book["Ratings"].delete_cols(book.cell("Ratings", OWN, column).column)
    (warning,) = desk.warnings(book.fill("Ratings", {"name": "Gauge"}, hep=0.005))
    assert "hep counts as its own" in warning


def test_nested_inputs_are_shown_and_cannot_be_listed_away(desk, book):
    assert book.cell("Trees", {"event": "top"}, "nested").value == "e1; e2"
    book.fill("Trees", {"event": "top"}, inputs="e1; own")
    assert desk.values(book)["top"] == pytest.approx(1 - 0.9 * 0.8 * 0.96)
    assert "also include what is nested in it: e2" in desk.warnings(book)[0]


def test_a_namesake_from_the_list_does_not_pass_to_a_new_one(desk):
    steps = "".join(
        f"then action c {{ @Direct {{ hep = {p}; }} }} then action s{p * 10:.0f};" for p in (0.1, 0.2)
    )
    desk.change_model("    part bot", f"action def N {{ first start; {steps} }} part bot")
    book = desk.book()
    (name,) = {c for row in book.book["Lists"].values for c in row if "(id P::N::c#2" in str(c)}
    assert desk.values(book.add("Trees", event="t", type="or", inputs=name))["t"] == pytest.approx(0.2)
    desk.change_model("first start;", "first start; then action c;")
    assert "P::N::c#3" in desk.errors(book)[0]


@pytest.mark.parametrize(
    ("old", "new", "name", "value"),
    [
        ('h { @Heart { generic_task = "F"; epcs = "15:0.5"; } }', "h : Gauge;", "h", 0.003),
        ('h { @Heart { generic_task = "F"; epcs = "15:0.5"; } }', "h { @Automated; }", "h", None),
        # e1 fails with 1 - exp(-1) = 1 - 0.3678794.
        ("probability = 0.1;", "failure_rate = 0.01; mission_time = 100;", "top", 1 - 0.3678794 * 0.8),
    ],
)
def test_an_unedited_row_puts_nothing_back_where_the_model_says_something_else(
    desk, book, old, new, name, value
):
    desk.change_model(old, new)
    assert desk.values(book).get(name) == pytest.approx(value)
    assert "and that counts" in desk.warnings(book)[0]


@pytest.mark.parametrize("column", ["name", "activity"])
def test_a_row_of_ratings_with_another_name_is_refused(desk, book, column):
    (error,) = desk.errors(book.fill("Ratings", OWN, **{column: "a"}))
    assert f"written for 'P::Main::own', and its {column} has been changed" in error


def test_epcs_that_no_sheet_shows_hold_with_a_warning(desk, book):
    book.book["EPCs"].delete_rows(2, 2)
    book.book["Ratings"].delete_cols(book.cell("Ratings", OWN, "epcs").column)
    assert desk.values(book)["h"] == pytest.approx(0.003 * (2 * 0.5 + 1))
    assert any("no EPCs of 'h'" in warning for warning in desk.warnings(book))


def test_a_filled_column_with_no_heading_is_named(desk, book):
    cell = book.fill("Trees", E1, probability=0.5).cell("Trees", E1, "probability")
    book.book["Trees"].cell(2, cell.column).value = None
    assert any("has no heading" in str(found) for found in desk.load(book).diagnostics)


def test_a_csv_row_with_the_name_of_another_task_warns(desk):
    sheet = desk.file("r.csv", "name,activity,method,hep,element\na,Main,direct,0.1,P::Main::own\n")
    assert desk.values(sheet)["own"] == pytest.approx(0.1 * 2)
    (warning,) = desk.warnings(sheet)
    assert "rates 'P::Main::own', but has the name of 'P::Main::a'" in warning
