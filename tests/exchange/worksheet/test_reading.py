"""CSV as people save it."""

import pytest

from mbse_hra.foundation.diagnostics import InputError
from mbse_hra.model.annotations import tags
from mbse_hra.model.navigation import NameIndex, walk

CLEAN = "element,method,hep,error_factor,rationale\nopen valve,direct,0.003,2.5,Café\n"


def rating(desk, sheet):
    (annotation,) = NameIndex(walk(desk.load(sheet).model)).find("open valve").annotations
    return tags(annotation)


@pytest.mark.parametrize(
    "sheet",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        'Ratings, by shift; draft,,\n\n,,,\n"Element","METHOD",HEP,Error Factor,Rationale\n\n'
        'Valves\nOPEN VALVE,Direct,"0,003","2,5",Café\n,,,,\n',
        "rationale,#hep2,reviewer,error-factor,hep,method,name\nCafé,1,Ann,2.5,0.3%,direct,open valve",
        CLEAN.replace("0.003", "3.00E-03") + "element,method,hep,error_factor,rationale\n",
        CLEAN.replace("Café", "Café,,"),
    ],
)
def test_each_way_of_saving_gives_the_same_ratings(desk, sheet):
    assert rating(desk, sheet) == {"hep": 0.003, "error_factor": 2.5, "rationale": "Café"}


def test_levels_take_any_letter_case_and_spaces(desk):
    sheet = "Element;Method;Time of day;Organization\nopen valve;CREAM Sun;Not Significant;Very efficient\n"
    assert rating(desk, sheet) == {"organisation": "very_efficient", "time_of_day": "not_significant"}


def test_an_accent_may_be_stored_apart_from_its_letter(desk):
    desk.change_model("open valve", "\u00d6ffnen")
    assert desk.heps("element,method,hep\nO\u0308ffnen,direct,0.1\n")["\u00d6ffnen"] == 0.1


def test_decimal_commas_in_epcs(desk):
    sheet = 'element;method;generic_task;epcs\nopen valve;nara;a3;"3:0,9; 8:0,75; 17:0,25"\n'
    # Mulay's first robot-cell example.
    assert desk.heps(sheet)["open valve"] == pytest.approx(0.234375)


@pytest.mark.parametrize(
    ("separator", "column", "text", "value"),
    [
        (",", "opportunities", '"3,611"', 3611),
        (";", "opportunities", "3.611", 3611),
        (";", "opportunities", "12.000", 12000),
        (";", "opportunities", "1 200 000", 1_200_000),
        (",", "error_factor", "1.500", 1.5),
        (";", "error_factor", "1,500", 1.5),
        (";", "hep", "1.000", 1),
        (",", "hep", "7%", 0.07),
    ],
)
def test_numbers_with_thousands_and_percent(desk, separator, column, text, value):
    sheet = f"element|method|{column}\nopen valve|direct|{text}\n".replace("|", separator)
    assert rating(desk, sheet) == {column: value}


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("", r":1:1: error\[invalid-value\]: no row names the columns"),
        ("a,b\n1,2\n", "no row names the columns"),
        (bytes.fromhex("d0cf11e0a1b11ae1") + bytes(99), "old .xls workbook"),
        (
            "element,method,error_factr\nlog,direct,3\n",
            r":1:3: error\[unknown-tag\].*did you mean 'error_factor'",
        ),
        ("element,mehtod,hep\nlog,direct,0.1\n", "did you mean 'method'"),
        ("element,method,HEP (mean)\nlog,direct,0.1\n", "did you mean 'hep'"),
        ("element,method,hep,HEP\nlog,direct,0.1,0.2\n", "columns 3 and 4 are both 'hep'"),
        ("element,method,as_written_v3\n", r"error\[newer-format\]"),
        ("element,method,hep\nlog,direct,0,003\n", r":2:3: error\[ambiguous\].*split in two"),
        ("element,method,hep,rationale\nlog,direct,0,003\n", "split in two"),
        ("element;method;epcs;rationale\nlog;nara;3:0,9; 8:0,75\n", "split in two"),
        ('element,method,rationale\nlog,direct,"open\nclose,direct,"x"\n', r":2:3: error\[syntax\]: a quote"),
        ('element,method,rationale\nlog,direct,"open\nclose,direct\n', "a quote opens"),
        ('element,method,error_factor\nlog,direct,"1,500"\n', "write 1.5000 or 1500"),
        ("element,method,opportunities\nlog,direct,12.000\n", "may mark decimals or thousands"),
        ("element,method,epcs\nlog,nara,08:00.8\n", r":2:3: .*a time that the spreadsheet made"),
        ("element,method,epcs\nlog,nara,14:01\n", "a time that the spreadsheet made"),
        ("element,method,hep\nlog,direct,n/a\n", "not a number"),
        ("element,method,hep\n,direct,0.1\n", "row 2 has neither an id nor an element"),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused_with_its_place(desk, sheet, message):
    with pytest.raises(InputError, match=message):
        desk.load(sheet)


def test_rows_count_as_a_spreadsheet_shows_them(desk):
    with pytest.raises(InputError, match=r"ratings.csv:5:3: error"):
        desk.load('Title\n\nelement,method,hep,rationale\nlog,direct,0.1,"two\nlines"\nclose,direct,2\n')


def test_other_columns_are_named_once(desk):
    (note,) = desk.warnings("element,method,notes,comment,#mine,hep,unused\nlog,direct,a,b,c,0.1\n")
    assert "note[unknown-tag]: these columns are not read: notes, comment;" in note


def test_too_many_rows_are_refused(desk, monkeypatch):
    monkeypatch.setenv("MBSE_HRA_MAX_SHEET_ROWS", "10")
    with pytest.raises(InputError, match="past the limit of 10 rows"):
        desk.load("element,method\n" + "log,\n" * 100)
