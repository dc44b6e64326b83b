"""``--case`` where events both raise and lower a result."""

import pytest
from pytest import approx

from mbse_hra import Options, analyze
from tests.support.trees import gate, write_model


def uncertain(names, p):
    return "".join(f"part {n} {{ @BasicEvent {{ probability = {p}; error_factor = 3; }} }}" for n in names)


def top_of(folder, body, **options):
    analysis = analyze(write_model(folder, body), options=Options(**options))
    return next(result for result in analysis.results if result.name == "top"), analysis


def parity(count):
    body, last = uncertain([f"e{n}" for n in range(count)], 0.3), "e0"
    for n in range(1, count):
        name = "top" if n == count - 1 else f"x{n}"
        body, last = body + gate(name, "xor", f"{last} e{n}", f"report = {str(name == 'top').lower()};"), name
    return body


@pytest.mark.parametrize(("case", "sign"), [("worst", 1), ("best", -1)])
def test_a_case_is_exact_up_to_14_events_that_act_both_ways_and_bounded_beyond(tmp_path, case, sign):
    # Each p is 0.1 or 0.9, and the parity is (1 - prod(1 - 2p)) / 2.
    top, analysis = top_of(tmp_path, parity(14), case=case)
    assert (top.value, top.bounds) == (approx((1 + sign * 0.8**14) / 2), None)
    assert not analysis.diagnostics
    top, analysis = top_of(tmp_path, parity(16), case=case)
    assert top.lower <= (1 + sign * 0.8**16) / 2 + 1e-12 <= top.upper + 2e-12
    assert (top.bounds, top.value) == ("guaranteed", top.upper if case == "worst" else top.lower)
    (warning,) = analysis.diagnostics
    assert warning.rule == "budget-exceeded" and f"the {case} case of 'top'" in warning.cause


def test_a_shared_draw_that_acts_both_ways_gives_bounds_and_no_false_verdict(tmp_path, cli):
    body = uncertain("ab", 0.5) + "part c { @CommonCauseGroup { beta = 0.1; } } dependency c to a, b;"
    body += gate("top", "xor", "a b") + "requirement r { @Limit { maximum = 0.6; } } satisfy r by top;"
    top, analysis = top_of(tmp_path, body, case="worst")
    # (1 - 0.1 Q) x 2 x 0.9 Q x (1 - 0.9 Q) is 0.25075 at Q = 1/6, 0.162 at 1, and 0.47025 at 0.5.
    assert (top.lower, top.bounds) == (approx(0.25075), "guaranteed")
    assert top.value == top.upper >= 0.47025
    assert [verdict.status for verdict in analysis.verdicts] == ["inconclusive"]
    assert "share one uncertain value" in analysis.diagnostics[0].cause
    text = cli("explain", tmp_path / "model.sysml", "--element", "top", "--case", "worst").stdout
    assert "which gives 0.162." in " ".join(text.split())


def test_a_shared_draw_that_acts_one_way_stays_exact(tmp_path):
    body = uncertain("ab", 0.1) + "part c { @CommonCauseGroup { beta = 0.1; } } dependency c to a, b;"
    top, analysis = top_of(tmp_path, body + gate("any", "or", "a b") + gate("top", "not", "any"), case="best")
    # Q = 0.3, and none of the three causes occurs.
    assert (top.value, top.bounds) == (approx(0.97 * 0.73**2), None)
    assert not analysis.diagnostics
