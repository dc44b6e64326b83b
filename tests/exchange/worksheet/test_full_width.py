import pytest

from mbse_hra import analyze, load
from tests.support.refusals import errors_of


def rated(sysml, columns, cells):
    model = sysml("action def Work { action step; }")
    sheet = model.with_name("sheet.csv")
    sheet.write_text(f"element,method,{columns}\nstep,{cells}\n", encoding="utf-8")
    return analyze(load(model, worksheet=sheet)).results[0].value


@pytest.mark.parametrize(
    "cell", ["０．０２５", "０.025", "２．５％", "２５ｅ－３", "０，０２５", "\u3000０．０２５"]
)
def test_full_width_numbers_are_numbers(sysml, cell):
    assert rated(sysml, "hep", f"direct,{cell}") == 0.025


def test_full_width_codes_are_codes(sysml):
    columns = "generic_task,epcs"
    assert rated(sysml, columns, "ｈｅａｒｔ,Ｃ,３：０．１；１０：０．２") == rated(
        sysml, columns, "heart,C,3:0.1;10:0.2"
    )


def test_a_superscript_is_no_digit(sysml):
    assert errors_of(rated, sysml, "hep", "direct,0.1²")[0].rule == "invalid-value"
