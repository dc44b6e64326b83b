import re

import pytest

from mbse_hra.exchange.prism import export
from mbse_hra.foundation.diagnostics import Diagnostics
from tests.support.procedures import PHARMACY, analysis_of, check, exported, hep, model_text
from tests.support.refusals import errors_of
from tests.support.storm import storm_values


def test_convert_writes_a_model_and_properties_that_storm_solves(cli, tmp_path):
    (tmp_path / "m.sysml").write_text(model_text(f"action a {hep(0.1)} then action b {hep(0.2)}"))
    assert cli("convert", tmp_path / "m.sysml", "--to", "prism", "-o", tmp_path / "out.prism").exit_code == 0
    found = storm_values((tmp_path / "out.prism").read_text(), (tmp_path / "out.props").read_text())
    assert (found["eventual_error"], found["expected_steps"]) == pytest.approx((1 - 0.9 * 0.8, 2))


def test_several_procedures_get_files_of_their_own():
    others = "".join(f"action def '{name}' {{ @Procedure; action a {hep(0.1)} }}" for name in ("p", "../é"))
    files = export(analysis_of(f"action a {hep(0.1)}", outside=others).studies, Diagnostics())
    assert [ending for ending in files if ending.endswith(".prism")] == [
        "-p.prism",
        "-p-2.prism",
        "-model.prism",
    ]


def test_a_model_with_nothing_to_export_is_refused(cli, tmp_path):
    run = cli(
        "convert", PHARMACY.parents[1] / "submarine" / "sysml2", "--to", "prism", "-o", tmp_path / "out.prism"
    )
    assert (run.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert "no procedure and no task model" in run.stderr


def counting(name, condition):
    return analysis_of(
        f"attribute {name} : Integer := 0 {{ @IntegerRange {{ maximum = 3; }} }}"
        "attribute big : Integer = 1000000000;"
        f"first start; then assign {name} := 2; then decide d {check(0.1, condition)}"
        f"if true then done; else a; action a {hep(0.1)} then done;"
    )


@pytest.mark.parametrize("word", ["minmax", "maxmin", "Pminmax", "Rmaxmax"])
def test_no_variable_is_named_by_a_keyword_of_prism(word):
    model, _ = exported(counting(word, f"{word} == 2"))
    assert f"{word}_2 : [0..3]" in model
    assert not re.search(rf"\b{word}\b", re.sub("//.*", "", model))


@pytest.mark.parametrize("condition", ["n * big > 5", "big + big + big - big > n", "n % 2000000000 == 2"])
def test_whole_numbers_that_could_pass_32_bits_are_refused(condition):
    (error,) = errors_of(exported, counting("n", condition))
    assert ("32 bits" in error.cause, error.location.line) == (True, 2)


def test_large_whole_numbers_that_fit_are_exported():
    assert "big + big" in exported(counting("n", "big + big + n > 5"))[0]
