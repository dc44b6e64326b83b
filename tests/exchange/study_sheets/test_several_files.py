"""A workbook beside the file that it was written from, and lists that were typed anew."""

import pytest

from tests.exchange.study_sheets.conftest import Desk

MODEL = """\
package P {
    private import HRA::*;
    action def A { action a { @Direct { hep = 0.1; } } action h; }
    action def B {
        first start;
        then merge again;
        then action s { @Direct { hep = 0.01; } }
        then decide d;
        if true then done;
        else again;
    }
    part e1 { @BasicEvent { probability = 0.1; } }
    part e2 { @BasicEvent { probability = 0.2; } }
    part e3 { @BasicEvent { probability = 0.5; } }
    #orGate part top;
    dependency top to e1, e2;
}
"""
SIDE = """\
package Study {
    private import HRA::*;
    metadata Direct about P::A::a { hep = 0.3; multipliers = 2; }
    metadata Heart about P::A::h { generic_task = "F"; epcs = "9:1"; }
    metadata BasicEvent about P::e1 { probability = 0.4; }
    metadata Procedure about P::B;
    metadata Repetition about P::B::d { rounds = 3; }
    dependency P::top to P::e3;
}
"""
TOP = {"event": "top"}


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    desk.model.write_text(MODEL, encoding="utf-8")
    return desk


def test_a_retyped_list_loses_what_the_model_drops(desk):
    book = desk.book().fill("Trees", TOP, inputs="e1; e2; e3")
    desk.change_model("to e1, e2", "to e1")
    assert desk.values(book)["top"] == pytest.approx(1 - 0.9 * 0.5)
    assert "added or removed P::e2" in desk.warnings(book)[0]


@pytest.mark.parametrize("source", ["side file", "workbook"])
def test_an_edit_disagrees_with_the_file_that_filled_the_cell(desk, source):
    first = desk.file("side.sysml", SIDE)
    if source == "workbook":
        first = desk.book(first, name="first.xlsx").path
    book = desk.book(first)
    for title in ("Help", "Tables", "Lists"):
        book.book.remove(book.book[title])
    if source == "side file":
        values = desk.values(book, first)
        assert (values["a"], values["top"]) == pytest.approx((0.3 * 2, 1 - 0.6 * 0.8 * 0.5))
    for title, where, column, value in [
        ("Ratings", {"name": "a"}, "multipliers", None),
        ("Ratings", {"name": "a"}, "hep", 0.1),
        ("Trees", {"event": "e1"}, "probability", 0.1),
        ("Trees", TOP, "inputs", "e1; e2"),
        ("Procedures", {"activity": "B"}, "procedure", "no"),
        ("Loops", {"activity": "B"}, "rounds", None),
    ]:
        cell = book.cell(title, where, column)
        before, cell.value = cell.value, value
        errors = desk.errors(book, first)
        assert any(first.name in error and book.path.name in error for error in errors), errors
        cell.value = before


def test_a_deleted_epc_disagrees_with_the_side_file_and_counts_without_it(desk):
    side = desk.file("side.sysml", SIDE)
    book = desk.book(side).fill("Ratings", {"name": "h"}, epcs=None)
    book.fill("Ratings", {"name": "a"}, hep=0.1, multipliers=None).book["EPCs"].delete_rows(2)
    assert any("gives the epcs of 'h'" in error for error in desk.errors(book, side))
    values = desk.values(book)
    # HEART's generic task F with no EPC.
    assert (values["h"], values["a"]) == pytest.approx((0.003, 0.1))


def test_a_cell_disagrees_with_a_side_file_that_clears_its_tag(desk):
    desk.change_model("hep = 0.1;", "hep = 0.1; multipliers = 2;")
    text = "package Study { private import HRA::*; metadata Direct about P::A::a { multipliers = null; } }"
    side, book = desk.file("side.sysml", text), desk.book()
    assert desk.values(book, side)["a"] == pytest.approx(0.1)
    (error,) = desk.errors(book.fill("Ratings", {"name": "a"}, multipliers=3), side)
    assert "gives 'a' its multipliers, which" in error


def test_one_workbook_cannot_remove_an_event_that_another_rates(desk):
    first = desk.book(name="first.xlsx").fill("Trees", {"event": "e3"}, type="none")
    second = desk.book().fill("Trees", {"event": "e3"}, probability=0.4)
    assert any("takes the type away" in error for error in desk.errors(first, second))
