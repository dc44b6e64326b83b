import pytest

from mbse_hra import analyze
from tests.support.trees import errors_in, event_tree, events, gate, task, write_model

XY = events(x=0.1, y=0.2)


def warnings_of(folder, body):
    analysis = analyze(write_model(folder, body))
    return {r.name: r.value for r in analysis.results}, [d.cause for d in analysis.diagnostics]


@pytest.mark.parametrize(
    "body",
    [
        XY + gate("top", "or", "x") + "part unmarked; dependency unmarked to y;",
        XY + gate("top", "or", "x") + "connect top to y;",
    ],
)
def test_an_event_that_no_gate_reaches_is_named(tmp_path, body):
    assert warnings_of(tmp_path, body) == ({"top": pytest.approx(0.1)}, ["the event 'y' is in no tree"])


def test_an_event_in_a_plain_part_of_a_gate_is_not_dropped(tmp_path):
    body = events(x=0.1) + f"#orGate part top {{ part group {{ {events(y=0.2)} }} }} dependency top to x;"
    [error] = errors_in(tmp_path, body)
    assert error.startswith("missing-input") and "'y' lies in 'group', which is no gate" in error


def test_a_dependency_between_valued_events_is_said_to_have_no_effect(tmp_path):
    values, [cause] = warnings_of(tmp_path, XY + "dependency x to y;" + gate("top", "and", "x y"))
    assert values["top"] == pytest.approx(0.1 * 0.2) and "dependency on 'y' has no effect" in cause


def test_a_spread_without_a_frequency_is_said_to_have_no_effect(tmp_path):
    values, [cause] = warnings_of(tmp_path, XY + event_tree("x", "y", "error_factor = 3;"))
    assert values["lost"] == pytest.approx(0.1 * 0.2) and "error_factor has no effect" in cause


def test_a_sequence_may_have_two_end_states(tmp_path):
    body = XY + event_tree("x", "y") + "#endState part cost; dependency lost to cost;"
    values, causes = warnings_of(tmp_path, body)
    assert values["cost"] == values["harm"] == pytest.approx(2 * 0.1 * 0.2) and not causes


def test_the_dependence_of_a_valued_event_is_not_dropped(tmp_path):
    # Dropped, it gives 0.1 * 0.2 in place of 0.1 * (1 + 0.2) / 2.
    later = task("b", 0.2, a="high").replace("@Direct { hep", "@BasicEvent { probability")
    [error] = errors_in(tmp_path, task("a", 0.1) + later + gate("top", "and", "a b"))
    assert "would ignore its depends_on" in error


@pytest.mark.parametrize("second", ["ref part s ::> x; }", "} dependency top to x;"])
def test_a_reference_to_an_event_is_not_taken_for_a_second_event(tmp_path, second):
    # Taken for one, it gives 0.1 * 0.1 in place of 0.1.
    values, [cause] = warnings_of(tmp_path, events(x=0.1) + "#andGate part top { ref part r ::> x; " + second)
    assert values == {"top": pytest.approx(0.1)} and "'x' as an input twice" in cause


def test_an_unreadable_element_in_a_gate_is_not_dropped(tmp_path):
    errors = errors_in(tmp_path, XY + "#orGate part top { action z : Misspelt; } dependency top to x, y;")
    assert any("a result needs 'z'" in error for error in errors)


def test_the_dependence_of_an_event_that_stands_for_a_task_is_not_dropped(tmp_path):
    event = task("e", 0.2, a="high").replace("@Direct { hep = 0.2;", "@BasicEvent {") + "dependency e to b;"
    [error] = errors_in(tmp_path, task("a", 0.1) + task("b", 0.2) + event + gate("top", "and", "a e"))
    assert "would ignore its depends_on" in error
