import datetime
import io
import zipfile

import openpyxl
import pytest

from mbse_hra.api.loading import load
from mbse_hra.api.worksheets import write_worksheet
from mbse_hra.exchange.worksheet.overlay import apply_worksheet
from mbse_hra.exchange.worksheet.reading import read_grids
from mbse_hra.foundation.diagnostics import Diagnostics, InputError


def workbook(*sheets, change=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Part {number}")
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def patched(data, *replacements):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as copy:
        entries = {name: source.read(name) for name in source.namelist()}
        for old, new in replacements:
            assert any(old in content for content in entries.values())
            entries = {name: content.replace(old, new) for name, content in entries.items()}
        for name, content in entries.items():
            copy.writestr(name, content)
    return out.getvalue()


HEADER = ("element", "method", "hep")
FORMULA = workbook([(*HEADER, "limit"), ("log", "direct", "=1/8", '=""')])
CALCULATED = (
    (b"<f>1/8</f><v></v>", b"<f>1/8</f><v>0.125</v>"),
    (b'<c r="D2">', b'<c r="D2" t="str">'),
)


@pytest.fixture
def book(desk):
    desk.sheet = desk.sheet.with_suffix(".xlsx")
    write_worksheet(desk.model, desk.sheet)
    return openpyxl.load_workbook(desk.sheet)


def cell(book, name, column):
    sheet = book["Ratings"]
    (row,) = (row for row in sheet.iter_rows() if row[0].value == name)
    return row[[heading.value for heading in sheet[1]].index(column)]


def test_a_workbook_guides_its_analyst(book):
    sheet = book["Ratings"]

    def offered(column):
        (rule,) = (
            r for r in sheet.data_validations.dataValidation if cell(book, "log", column).coordinate in r
        )
        return [choice.value for choice in book["Lists"][rule.formula1.partition("!")[2]][0]]

    assert sheet.freeze_panes == "B2"
    assert {"direct", "cream-sun", "nara", "spar-h", "none"} <= set(offered("method"))
    assert {"A3", "F"} <= set(offered("generic_task"))
    assert offered("time_of_day")[:2] == ["adjusted", "unadjusted"]
    assert offered("context") == ["Plant::night", "Plant::Respond"]
    assert all(heading.comment.text for heading in sheet[1])
    assert sheet.column_dimensions[cell(book, "log", "epcs").column_letter].number_format == "@"
    assert sheet.column_dimensions[cell(book, "log", "action_stress").column_letter].hidden
    assert sheet.sheet_format.outlineLevelCol == 1
    assert cell(book, "first_look", "epcs").font.italic
    assert not cell(book, "second_look", "epcs").font.italic
    assert ("A1", "0.005") in [(row[0], row[2]) for row in book["Tables"].iter_rows(values_only=True)]


def test_a_filled_workbook_is_read(desk, book):
    cell(book, "log", "method").value = "direct"
    cell(book, "log", "hep").value = 0.003
    cell(book, "log", "hep").number_format = "0%"
    cell(book, "log", "governing").value = True
    book.save(desk.sheet)
    assert desk.heps()["log"] == 0.003
    assert desk.warnings() == []


def test_the_same_model_gives_the_same_bytes(desk, book, tmp_path):
    write_worksheet(desk.model, tmp_path / "again.xlsx")
    assert (tmp_path / "again.xlsx").read_bytes() == desk.sheet.read_bytes()
    with zipfile.ZipFile(desk.sheet) as archive:
        assert {entry.date_time[0] for entry in archive.infolist()} == {1980}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    "text", ["=1+1", "'=1", "-", "@x", "#N/A", " a\\r\\nb ", "\\b _x0008_ 日本", "x" * 40_000]
)
def test_text_stays_text_and_comes_back_unchanged(desk, suffix, text):
    desk.change_model("Seen in drills", text)
    desk.change_model("action close", "action '=cmd|close'")
    desk.change_model("0.01;", "0.012345678901234567;")
    path = desk.sheet.with_name(f"texts{suffix}")
    write_worksheet(desk.model, path)
    if suffix == ".csv":
        assert "\n'=cmd|close," in path.read_text(encoding="utf-8")
    else:
        with zipfile.ZipFile(path) as archive:
            assert b"<f>" not in archive.read("xl/worksheets/sheet1.xml")
    diagnostics = Diagnostics()
    assert apply_worksheet(load(desk.model).model, read_grids(path, Diagnostics()), diagnostics) == []
    assert list(diagnostics) == []


def test_a_formula_counts_by_its_calculated_value(desk):
    assert desk.heps(patched(FORMULA, *CALCULATED, (b' fullCalcOnLoad="1"', b"")))["log"] == 0.125


def test_every_visible_sheet_of_ratings_is_read(desk):
    def hide(book):
        book["Part 4"].sheet_state = "hidden"

    cover = [("Name", "Ann"), ("Date", datetime.date(2030, 1, 1))]
    rated = [[HEADER, (name, "direct", hep)] for name, hep in (("log", 0.1), ("close", 0.2), ("log", 0.3))]
    heps = desk.heps(workbook(cover, *rated, change=hide))
    assert (heps["log"], heps["close"]) == (0.1, 0.2)
    with pytest.raises(InputError, match=r"!Part 3:2:2: error\[duplicate\]: row 2 of sheet Part 1"):
        desk.load(workbook(*rated))


def test_a_merged_cell_holds_for_each_of_its_rows(desk):
    rows = [HEADER, ("log", "direct", 0.1), ("close", None, 0.2)]
    assert desk.heps(workbook(rows, change=lambda book: book.active.merge_cells("B2:B3")))["close"] == 0.2


def test_a_name_that_became_a_number_still_matches(desk):
    desk.change_model("'open valve'", "'12'")
    assert desk.heps(workbook([HEADER, (12.0, "direct", 0.1)]))["12"] == 0.1


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (FORMULA, r":2:3: .*hep is a formula that has not been calculated"),
        (patched(FORMULA, (b"<f>1/8</f><v></v>", b"<f>1/8</f><v>0</v>")), "has not been calculated"),
        (patched(FORMULA, (b' fullCalcOnLoad="1"', b"")), "has not been calculated"),
        (workbook([HEADER, ("log", "direct", "#DIV/0!")]), "hep is the error #DIV/0!"),
        (
            workbook([("element", "method", "epcs"), ("log", "nara", datetime.time(0, 3))]),
            "format the column",
        ),
        (FORMULA[:900], "this archive is damaged or cut short"),
        (
            patched(FORMULA, (b"worksheets/sheet1.xml", b"worksheets/gone.xml")),
            "content of a sheet is missing",
        ),
        (patched(FORMULA, (b"</sheetData>", b"")), "this workbook is damaged"),
        (patched(FORMULA, (b'<row r="2"', b'<row r="2000000000"')), "more rows than a sheet can hold"),
    ],
    ids=[
        "formula",
        "placeholder",
        "no value",
        "error",
        "time",
        "cut short",
        "lost sheet",
        "bad XML",
        "far row",
    ],
)
def test_what_cannot_be_read_is_refused(desk, data, message):
    with pytest.raises(InputError, match=message):
        desk.load(data)


def test_a_zip_bomb_is_refused_unopened(desk, monkeypatch):
    monkeypatch.setenv("MBSE_HRA_MAX_WORKBOOK_BYTES", "1000000")
    with pytest.raises(InputError, match="past the limit of 1,000,000 bytes unpacked"):
        desk.load(patched(FORMULA, (b"<sheetData>", b"<sheetData>" + b" " * 2_000_000)))
