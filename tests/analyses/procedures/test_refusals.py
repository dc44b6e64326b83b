"""Each flaw gets a message at its place. A body starts on line 3."""

import pytest

from tests.support.procedures import analysis_of, check, hep, nodes, result
from tests.support.refusals import errors_of

A = f"first start; then action a {hep(0.1)}"
FLAG = "attribute x : Boolean { @Defect { probability = 0.5; } }"
COUNTER = "attribute n : Integer := 0 { @IntegerRange { maximum = 2; } }"
DEPENDS = "@HumanTask { depends_on = b.metadata; dependence = Dependence::low; }"
CLEARS = "@DefectEffect { clears = x.metadata; }"

# Each flaw stands on line 4.
FLAWS = [
    (
        "branch-overlap",
        "x is true",
        f"{FLAG} {A}\nthen decide d; if x then done; if x or not x then b; action b; then done;",
    ),
    ("branch-gap", "x is false", f"{FLAG} {A}\nthen decide d; if x then done; if x and not x then a;"),
    (
        "shares-sum",
        "sum to 0.9",
        f"{A} part p {{ @Period {{ share = 0.5; }} }}\npart q {{ @Period {{ share = 0.4; }} }}",
    ),
    (
        "shares-sum",
        "sum to 0.6",
        f"{A}\n"
        f"then decide d; first d then a {{ @Chance {{ probability = 0.3; }} }}"
        f" first d then done {{ @Chance {{ probability = 0.3; }} }}",
    ),
    ("endless-loop", "'b', 'c' has no way out", f"{A} then merge m;\nthen action b; then action c; then m;"),
    ("endless-loop", "on some runs", f"{FLAG} {A}\nthen decide d; if x then a; else done;"),
    (
        "invalid-expression",
        "did you mean 'flaw'",
        f"attribute flaw : Boolean := true; {A} then decide d;\nif flow_ then a; else done;",
    ),
    (
        "invalid-expression",
        "no step is named 'z'",
        f"{A}\nthen decide d {check(0.1, 'z.correct')} if true then done; else a;",
    ),
    (
        "invalid-expression",
        "Integer, where Boolean",
        f"{COUNTER} {A} then decide d;\nif n + 1 then a; else done;",
    ),
    ("missing-input", "nothing says when", f"{A}\nthen decide d; if true then done; else a;"),
    ("missing-input", "no assessment", f"{A}\nthen action b {{ @HumanTask; }}"),
    ("missing-input", "no initial value", f"{A}\nattribute y : Boolean {{ @Defect; }}"),
    (
        "missing-input",
        "no greatest value",
        f"{A} then assign m := 1; then decide d {check(0.1, 'm > 0')} if true then done; else a;\n"
        "attribute m : Integer := 0;",
    ),
    ("missing-input", "no probability", f"{A}\nthen action b {{ @Chance; }}"),
    ("missing-input", "no condition", f"{A}\nattribute o : Boolean {{ @Outcome; }}"),
    (
        "out-of-range",
        "set n to 3",
        f"{COUNTER} {A}\nthen assign n := n + 3; then decide d; if n > 9 then a; else done;",
    ),
    ("ambiguous", "means yes", f"{FLAG} {A}\nthen decide d {check(0.1, 'x')} then done; first d then a;"),
    (
        "ambiguous",
        "order would matter",
        f"{FLAG} {A} then fork f; then b; then c;\n"
        f'action b {hep(0.1, CLEARS)} action c {{ @Chance {{ condition = "x"; probability = 1; }} }}',
    ),
    (
        "invalid-structure",
        "never comes before",
        f"{A}\nthen action c {hep(0.1, DEPENDS)} then action b {hep(0.1)}",
    ),
    (
        "conflicting-inputs",
        "both an assessment and a Chance",
        f"{A}\nthen action b {hep(0.1, '@Chance { probability = 0.1; }')}",
    ),
    ("cycle", "calls itself", f"{A}\nthen action again : P;"),
]


@pytest.mark.parametrize(
    ("rule", "words", "body"), FLAWS, ids=[f"{rule}: {words}" for rule, words, _ in FLAWS]
)
def test_a_flaw_gets_one_located_error(rule, words, body):
    (error,) = errors_of(analysis_of, body)
    assert (error.rule, error.location.line) == (rule, 4)
    assert words in error.message


@pytest.mark.parametrize(
    "case", [case for case in FLAWS if case[0].startswith(("branch", "out-of", "endless"))]
)
def test_simulation_finds_the_flaws_that_only_runs_show(case):
    rule, words, body = case
    (error,) = errors_of(analysis_of, body, solver="simulation", samples=200)
    assert (error.rule, words in error.message) == (rule, True)


def test_all_flaws_are_reported_in_one_run():
    body = f"{A} then decide d; if z.done then done; else b;"
    body += " action b { @HumanTask; } then action c; then b;"
    rules = {str(error.rule) for error in errors_of(analysis_of, body)}
    assert rules == {"invalid-expression", "missing-input", "endless-loop"}


def test_past_the_state_budget_simulation_is_offered():
    (error,) = errors_of(analysis_of, A + f" then action b {hep(0.1)}", max_states=3)
    assert (error.rule, error.location.line) == ("budget-exceeded", 2)
    assert "more than 3 states" in error.message
    assert "--solver simulation" in error.message


def test_an_outcome_outside_any_procedure_is_an_error():
    outside = 'attribute lost : Boolean { @Outcome { condition = "error"; } }'
    (error,) = errors_of(analysis_of, A, outside=outside)
    assert "part of no procedure" in error.message


def test_a_procedure_in_which_nothing_can_go_wrong_is_an_error():
    (error,) = errors_of(analysis_of, "action a; then action b;")
    assert "never ends with an error" in error.message


def test_an_unrated_step_gets_a_warning():
    (warning,) = analysis_of(A + " then action b;").diagnostics
    assert (warning.rule, warning.element) == ("unassessed-task", "M::P::b")


def test_a_check_whose_errors_are_the_only_way_out_has_no_improvement():
    found = result(analysis_of(f"{FLAG} {A} then decide d {check(0.1, 'not x')} if true then done; else a;"))
    assert nodes(found)["d"]["improvement"] is None
    assert found.details["ranking"] == ["a"]


def test_calls_that_multiply_are_refused_quickly(monkeypatch):
    monkeypatch.setenv("MBSE_HRA_MAX_PROCEDURE_STEPS", "500")
    levels = "".join(
        f"action def L{at} {{ action a : L{at + 1}; action b : L{at + 1}; }}" for at in range(40)
    )
    (error,) = errors_of(analysis_of, "action top : L0;", outside=levels + f"action def L40 {hep(0.1)}")
    assert error.rule == "too-large"


def test_a_defect_or_a_period_that_no_procedure_uses_gets_a_warning():
    found = analysis_of(A, outside=FLAG + "part night { @Period { share = 1; } }").diagnostics
    assert [(str(d.rule), d.element) for d in found] == [
        ("foreign-input", "M::x"),
        ("foreign-input", "M::night"),
    ]


def test_an_unrated_step_of_someone_who_has_rated_ones_gets_a_warning():
    outside = "part clerk { perform P::a; perform P::b; } part robot { perform P::c; }"
    (warning,) = analysis_of(A + " then action b; then action c;", outside=outside).diagnostics
    assert (warning.rule, warning.element) == ("unassessed-task", "M::P::b")


def test_a_procedure_cannot_be_assessed_as_a_whole():
    (error,) = errors_of(analysis_of, "@Direct { hep = 0.3; } " + A)
    assert error.rule == "conflicting-inputs"


def test_an_assignment_hidden_inside_a_task_is_refused():
    inner = "action i; then assign n := 1;"
    (error,) = errors_of(analysis_of, f"{COUNTER} action a {hep(0.1, inner)}")
    assert "would be lost" in error.message
