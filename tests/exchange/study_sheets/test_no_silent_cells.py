"""A cell that was changed has an effect or a message, and one that was not stays unedited."""

import csv

import pytest
from openpyxl.comments import Comment

from mbse_hra import InputError
from tests.exchange.study_sheets.conftest import Desk
from tests.support.study_sheets import Book

MODEL = """\
package P {
    private import HRA::*;
    #human part op { @Context { available_time = AvailableTime::adequate; } perform A::c; }
    #parameter attribute slip : ScalarValues::Real = 0.04;
    action def A {
        action a { @Direct { hep = 0.01; } }
        action c { @CreamSun; }
        action h { @Heart { generic_task = "F"; epcs = "15:0.5"; } }
        action p { @Direct { parameters = "hep = slip"; } }
    }
    #procedure action def B {
        first start;
        then merge again;
        then action s { @Direct { hep = 0.1; } }
        then decide d;
        first d then again { @Chance { probability = 0.25; } }
        first d then done { @Chance { probability = 0.75; } }
    }
    part e1 { @BasicEvent { probability = 0.1; } @Waiver { rules = "missing-rationale"; reason = "r"; } }
    #orGate part top;
    dependency top to e1;
    requirement lim { @Limit { maximum = 0.5; } }
    satisfy lim by top;
}
"""
SIDE = "package Study { private import HRA::*; %s }"
SHEETS = [
    "Ratings",
    "People",
    "Procedures",
    "Branches",
    "Loops",
    "Trees",
    "Limits",
    "Contexts",
    "Waivers",
    "Elements",
    "Tags",
]
A = {"name": "a"}
WRITTEN = []


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    desk.model.write_text(MODEL, encoding="utf-8")
    return desk


@pytest.fixture
def book(desk):
    if not WRITTEN:
        book = desk.book(desk.file("own.sysml", SIDE % "attribute k : ScalarValues::Real = 1.0;"))
        for title in ("Help", "Tables", "Lists"):
            book.book.remove(book.book[title])
        WRITTEN.append(book.save().read_bytes())
    (desk.folder / "study.xlsx").write_bytes(WRITTEN[0])
    return Book(desk.folder / "study.xlsx")


def messages(desk, *study):
    try:
        return desk.warnings(*study)
    except InputError as error:
        return [str(found) for found in error.diagnostics if found.severity != "note"]


@pytest.mark.parametrize("title", SHEETS)
def test_nonsense_in_any_column_is_reported_in_its_row(desk, book, title):
    """Except where any text is stored as typed, or is an expression that only the analysis reads."""
    free = {"rationale", "reason", "description", "declares", "element", "id", "multiplicity", "measure"}
    free |= {"error", "criterion", "only_if", "rules", "yes_branch"}
    free |= {"type", "value"} if title == "Elements" else set()
    (_, columns), rows = book._header(title), book.rows(title)
    number = max(rows) if title == "Branches" else min(rows)
    path, cells = desk.folder / "one.csv", rows[number]

    def read(**changed):
        with path.open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream).writerows([columns, [(cells | changed).get(name, "") for name in columns]])
        return [message for message in messages(desk, path) if "one.csv:2:" in message]

    assert read() == []
    assert [name for name in list(columns)[:-1] if name not in free and not read(**{name: "zzz"})] == []


def test_a_changed_target_or_task_is_an_error(desk, book):
    book.fill("Branches", {"leads_to": "again"}, leads_to="done").fill("Ratings", A, task="h")
    errors = " ".join(desk.errors(book))
    assert "its leads_to has been changed" in errors
    assert "its task has been changed" in errors


def test_an_epc_with_the_words_of_another_is_an_error(desk, book):
    cell = book.book["EPCs"]["B2"]
    cell.value = cell.value.replace("15", "9")
    assert "number of EPC 9, but the words of 15" in desk.errors(book)[0]


def test_added_rows_that_do_less_than_they_seem_to_are_reported(desk, book):
    book.add("Elements", declares="slip", kind="attribute", type="Real", value=0.5)
    book.add("Trees", event="g", type="or", inputs="e1", nested="a")
    warnings = " ".join(desk.warnings(book))
    assert "declares a second 'slip'" in warnings
    assert "nested only describes the row" in warnings


def test_a_new_name_in_another_letter_case_is_not_the_models(desk, book):
    book.add("Trees", event="E1", type="basic event", probability=0.5)
    book.add("Limits", requirement="LIM", maximum=0.9)
    assert ["could be a new name" in error for error in desk.errors(book)] == [True, True]


def test_grey_conditions_follow_their_context_under_another_method(desk, book):
    book.fill("Ratings", {"name": "c"}, method="cream-bedford", cognitive_function="execution")
    book.fill("Contexts", {"context_of": "op"}, available_time="continuously inadequate")
    # Bedford's line for execution, with one condition that reduces reliability.
    assert desk.values(book)["c"] == pytest.approx(10 ** (-2.412 + 0.0065 + 0.286 + 0.4079), rel=1e-3)


def test_a_limit_or_a_rationale_does_not_pin_the_method(desk, book):
    book.fill("Ratings", A, limit=0.015, rationale="why")
    desk.change_model("@Direct { hep = 0.01; }", '@Heart { generic_task = "E"; }')
    assert desk.values(book)["a"] == pytest.approx(0.02)  # HEART's generic task E
    assert any("rationale changes nothing" in warning for warning in desk.warnings(book))


def test_an_unedited_row_gives_way_to_a_withdrawal(desk, book):
    side = desk.file("s.sysml", SIDE % 'metadata Withdrawn about P::A::a { stereotypes = "Direct"; }')
    assert "a" not in desk.values(book, side)
    assert desk.warnings(book, side) == []


def test_a_workbook_with_a_comment_or_a_column_is_not_written_over(desk, book):
    desk.book(book.save())
    book.book["Ratings"]["J2"].comment = Comment("ask the supervisor", "me")
    book.book["Trees"]["AZ2"], book.book["Trees"]["AZ3"] = "#source", "handbook"
    before = book.save().read_bytes()
    with pytest.raises(InputError, match="the comment on cell J2, the column #source of Trees"):
        desk.book(book.path)
    assert book.path.read_bytes() == before
