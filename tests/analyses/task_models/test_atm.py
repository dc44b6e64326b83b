from functools import cache

import pytest

from mbse_hra.analyses.options import Options
from mbse_hra.analyses.run import run_study
from mbse_hra.api.loading import load
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.occurrences.settings import variants
from tests.support.locations import EXAMPLES

# From a separate implementation: lower bounds for the card and the cash, and the width above them.
REFERENCE = {
    "": (0.031229, 0.059963, 4.4e-5),
    "cardFirst": (0.081298, 0.021517, 4.7e-5),
    "cashFirstGated": (0.030670, 0.029899, 7e-6),
    "cardFirstGated": (0.028312, 0.012187, 7e-6),
}


@cache
def solved(variant="", form="sysml2", **options):
    model, diagnostics = load(EXAMPLES / "atm" / form).model, Diagnostics()
    study = run_study(model, variants(model, diagnostics).get(variant, []), Options(**options), diagnostics)
    return {result.name: result for result in study.results}, [found.rule for found in diagnostics]


def assert_overlap(variant, found, width):
    *references, slack = REFERENCE[variant]
    for name, reference in zip(("cardLeft", "cashLeft"), references, strict=True):
        # The references are rounded to six decimals.
        assert found[name].lower <= reference + slack + 5e-7
        assert reference - 5e-7 <= found[name].upper <= found[name].lower + width


@pytest.mark.parametrize("variant", REFERENCE)
def test_the_bounds_overlap_the_reference_intervals(variant):
    found, findings = solved(variant)
    assert_overlap(variant, found, 1e-4)
    assert {(result.kind, result.bounds) for result in found.values()} == {("outcome", "guaranteed")}
    assert not findings


def test_the_bounds_reach_a_width_of_1e_5_on_request():
    assert_overlap("cashFirstGated", solved("cashFirstGated", tolerance=1e-5)[0], 1e-5)


@pytest.mark.parametrize(("solver", "said"), [("bounds", 1), ("exact", 2)])
def test_a_spent_budget_gives_wider_bounds_and_a_warning(solver, said):
    found, findings = solved(solver=solver, max_states=20_000)
    assert_overlap("", found, 0.1)
    assert findings == ["budget-exceeded"] * said


@pytest.mark.parametrize("form", ["papyrus", "cameo"])
def test_every_form_gives_the_same_numbers_and_digests(form):
    def summary(form):
        return [(r.name, r.lower, r.upper, r.digest) for r in solved(form=form, tolerance=0.05)[0].values()]

    assert summary(form) == summary("sysml2")


def test_the_card_is_mostly_left_by_a_customer_who_reaches_for_it_too_early():
    details = solved("")[0]["cardLeft"].details
    (error,) = details["error_paths"][0]["errors"]
    assert (error["name"], error["error"], error["function"]) == ("takeCard", "intrusion", "interpretation")
    assert details["tree"][error["node"]]["precondition"] == "CardOut"
    assert "pullCardOut; the system ignores it" in details["error_paths"][0]["steps"]
    assert sum(path["probability"] for path in details["error_paths"]) < REFERENCE[""][0]
    for shares in (details["shares"]["functions"], details["shares"]["activities"]):
        assert sum(entry["share"] for entry in shares) == pytest.approx(1)
