import pytest

from mbse_hra import analyze
from tests.support.trees import gate, task, write_model


@pytest.mark.parametrize(("calls", "warnings"), [("a", 0), ("ab", 2)])
def test_tasks_of_an_activity_that_is_called_twice_are_shared_with_a_warning(tmp_path, calls, warnings):
    body = f"action def Isolate {{ {task('close', 0.1)} {task('lock', 0.2)} }}"
    body += "".join(f"action {call} : Isolate;" for call in calls)
    analysis = analyze(write_model(tmp_path, body + gate("top", "or", "Isolate::close Isolate::lock")))
    assert [r.value for r in analysis.results if r.kind == "gate"] == [pytest.approx(1 - 0.9 * 0.8)]
    assert sum("'Isolate' is used several times" in d.cause for d in analysis.diagnostics) == warnings


def test_a_task_that_depends_on_a_step_of_a_procedure_gives_bounds_beside_it(tmp_path):
    def model(level):
        body = f"#procedure action def Work {{ {task('s', 0.25)} first start then s; first s then done; }}"
        body += task("c", 0.1, **{"Work::s": level}) + gate("top", "and", "Work c")
        return write_model(tmp_path, body)

    assert [r.value for r in analyze(model("zero")).results if r.kind == "gate"] == [
        pytest.approx(0.25 * 0.1)
    ]
    # The true value is 0.25 * 0.55, and taking the two as independent would give far less.
    analysis = analyze(model("high"))
    (top,) = (r for r in analysis.results if r.kind == "gate")
    assert top.lower <= 0.25 * 0.55 <= top.upper == top.value
    # Both cannot fail more often than the procedure does.
    assert top.upper == pytest.approx(0.25)
    (warning,) = analysis.diagnostics
    assert "both rest on 's'" in warning.cause


def test_a_step_that_cannot_fail_beside_its_procedure_warns_of_the_importance_measures(tmp_path):
    body = f"#procedure action def Work {{ {task('a', 0)} {task('b', 0.1)}"
    body += "first start then a; first a then b; first b then done; }" + gate("top", "and", "Work Work::a")
    analysis = analyze(write_model(tmp_path, body))
    # The value is 0 x 0.1. If a failed, so would Work: its Birnbaum measure is 1, and 0.1 if independent.
    assert [(r.value, r.bounds) for r in analysis.results if r.kind == "gate"] == [(0, None)]
    (warning,) = analysis.diagnostics
    assert "importance measures take them as independent" in warning.cause
