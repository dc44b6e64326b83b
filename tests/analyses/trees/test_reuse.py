import pytest

from mbse_hra import analyze
from tests.support.trees import errors_in, event_tree, events, gate, write_model

PUMP = f"part def Pump {{ {events(stops=0.1)} }}"
TWO = PUMP + "part p1 : Pump; part p2 : Pump;"
BOTH = "p1::stops p2::stops"
SHARED = gate("l", "or", "{0}") + gate("r", "or", "{0}") + gate("top", "and", "l r")


@pytest.mark.parametrize(
    ("body", "value"),
    [
        (
            TWO + gate("l", "or", "p1::stops") + gate("r", "or", "p2::stops") + gate("top", "or", "l r"),
            1 - 0.9 * 0.9,
        ),
        (TWO + gate("top", "or", BOTH), 1 - 0.9 * 0.9),
        (TWO + gate("top", "and", BOTH), 0.1 * 0.1),
        (TWO + event_tree(*BOTH.split()).replace("harm", "top"), 2 * 0.1 * 0.1),
        (PUMP + "part def Big :> Pump; part p1 : Pump; part p2 : Big;" + gate("top", "and", BOTH), 0.1 * 0.1),
        (
            PUMP
            + "part def Train { part p : Pump; } part a : Train; part b : Train;"
            + gate("top", "and", "a::p::stops b::p::stops"),
            0.1 * 0.1,
        ),
    ],
)
def test_each_usage_of_a_block_has_an_event_of_its_own(tmp_path, body, value):
    analysis = analyze(write_model(tmp_path, body))
    assert [r.value for r in analysis.results if r.name == "top"] == [pytest.approx(value)]
    assert not analysis.diagnostics


def test_two_links_through_a_block_with_two_usages_are_refused(tmp_path):
    [error] = errors_in(tmp_path, TWO + SHARED.replace("{0}", "Pump::stops"))
    assert error.startswith("ambiguous") and "'Pump' is used several times, and several links" in error


def test_a_part_that_subsets_another_is_not_taken_for_a_second_one(tmp_path):
    # If p2 is p1 the value is 0.1, and taking them for two pumps gives 0.1 * 0.1.
    [error] = errors_in(tmp_path, PUMP + "part p1 : Pump; part p2 :> p1;" + gate("top", "and", BOTH))
    assert error.startswith("ambiguous")


@pytest.mark.parametrize(
    ("body", "value", "warnings"),
    [
        (TWO + gate("top", "or", "Pump::stops"), 0.1, 1),
        (TWO + SHARED.replace("{0}", "p1::stops"), 0.1, 0),
        (TWO + gate("one", "transfer", "Pump::stops") + SHARED.replace("{0}", "one"), 0.1, 1),
        (PUMP + "part p1 : Pump;" + SHARED.replace("{0}", "p1::stops"), 0.1, 0),
        (TWO.replace("{", "{" + SHARED.replace("{0}", "stops"), 1), 0.1, 0),
        (
            f"{PUMP} part def Train {{ part p : Pump; {SHARED.replace('{0}', 'p::stops')} }}"
            "part a : Train; part b : Train;",
            0.1,
            0,
        ),
        (TWO.replace(": Pump;", ": Pump { part :>> stops; }") + gate("top", "or", BOTH), 1 - 0.9 * 0.9, 0),
    ],
)
def test_what_is_not_refused(tmp_path, body, value, warnings):
    analysis = analyze(write_model(tmp_path, body))
    assert [r.value for r in analysis.results if r.name == "top"] == [pytest.approx(value)]
    assert [d.rule for d in analysis.diagnostics] == ["ambiguous"] * warnings
