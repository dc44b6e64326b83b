"""A value that is stated enters the result around it, or there is a message that says why not."""

import pytest

from tests.occurrences.expectations import Case


def response(perception):
    others = "cognition_failure = 0.0; action_failure = 0.0; feedback_failure = 0.0;"
    return f"@HazardResponse {{ perception_failure = {perception}; {others} }}"


def task(name, hep):
    return f"action {name} {{ @Direct {{ hep = {hep}; }} }}"


H = f"action def H {{ {response(0.1)} {task('t', 0.01)} }}"
BARE = f"action def H {{ {response(0.1)} }}"
RAISED = "{ @HazardResponse { perception_failure = 0.3; } }"
STEPS = f"#procedure action def H {{ {task('t', 0.1)} }}"
CHANGED = "action a : H { action :>> t { @Direct { hep = 0.3; } } }"
TOP = "#orGate part top; dependency top to H;"
TWO = task("x", 0.1) + task("y", 0.2)
BOUND = """part def U { #parameter attribute s : ScalarValues::Real default 0.1;
    #orGate part g { action t { @Direct { parameters = "hep = s"; } } } }
    part u1 : U { attribute :>> s = 0.01; } part u2 : U; #andGate part top; dependency top to u1::g, u2::g;"""
COUNTED = """action def R { @Direct { hep = 0.1; observed_errors = 0; opportunities = 100; } }
    action def Q { action a : R; }"""
LOST, DIFFERS = "dropped-input", "ambiguous"
CASES = {
    "a response as a step": Case(f"{H} #procedure action def Q {{ action a : H; }}", refused=("Hazard",)),
    "a response with no members": Case(
        f"{BARE} #procedure action def Q {{ action a : H; {TWO} }}", refused=("Hazard",)
    ),
    "a performed response": Case(
        f"{H} action a : H; #procedure action def Q {{ perform a; }}", refused=("Hazard",)
    ),
    "a response in a sequence": Case(f"{H} action def Q {{ @Therp; action a : H; }}", refused=("Hazard",)),
    "an AND gate as a step": Case(
        f"#procedure action def Q {{ #andGate action a {{ {TWO} }} }}", refused=("AndGate",)
    ),
    "an OR gate of steps": Case(
        f"#procedure action def Q {{ #orGate action a {{ {TWO} }} }}", {"Q": 1 - 0.9 * 0.8}
    ),
    "an OR gate with another input": Case(
        f"{task('z', 0.5)} #procedure action def Q {{ #orGate action a {{ {TWO} }} dependency a to z; }}",
        refused=("OrGate",),
    ),
    "an event as a step": Case(
        f"#procedure action def Q {{ action a {{ @BasicEvent {{ probability = 0.5; }} }} {TWO} }}",
        refused=("BasicEvent",),
    ),
    "a response with a chance": Case(
        f"{BARE} #procedure action def Q {{ action a : H {{ @Chance {{ probability = 0.2; }} }} }}",
        {"Q": 0.2},
        warning=LOST,
    ),
    "a task in a response": Case(f"{H} #orGate part top {{ action a : H; }}", {"top": 0.1}, warning=LOST),
    "a response in a task": Case(
        f"{BARE} #orGate part top {{ action a {{ @Direct {{ hep = 0.2; }} action b : H; }} }}",
        {"top": 0.2},
        warning=LOST,
    ),
    "a response's only call": Case(f"{BARE} action def Q {{ action a : H {RAISED} }} {TOP}", {"top": 0.3}),
    "a response's plain call": Case(f"{BARE} action def Q {{ action a : H; }} {TOP}", {"H": 0.1, "top": 0.1}),
    "a response's two calls": Case(
        f"{BARE} action def Q {{ action a : H {RAISED} action b : H; }} {TOP}", {"top": 0.1}, warning=DIFFERS
    ),
    "a procedure's call": Case(f"{STEPS} action def Q {{ {CHANGED} }} {TOP}", {"top": 0.1}, warning=DIFFERS),
    "a procedure's call in a procedure": Case(
        f"{STEPS} #procedure action def Q {{ {CHANGED} }} {TOP}", {"top": 0.1, "Q": 0.3}, warning=DIFFERS
    ),
    "a procedure's plain calls": Case(
        f"{STEPS} #procedure action def Q {{ action a : H; action b : H; }} action c : H; {TOP}",
        {"top": 0.1, "Q": 1 - 0.9**2},
    ),
    "a typed cell replaces a binding": Case(BOUND, {"top": 0.1**2}, sheet="element,method,hep\nt,direct,0.1"),
    "an inherited cell keeps a binding": Case(
        BOUND, {"top": 0.01 * 0.1}, sheet="element,method,hep,as_written_v1\nt,direct,0.1,direct | hep=0.1"
    ),
    "a typed cell replaces counts": Case(COUNTED, {"Q::a": 0.1}, sheet="element,method,hep\na,direct,0.1"),
}


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_a_value_counts_or_is_reported(tmp_path, case):
    path = tmp_path / "model.sysml"
    path.write_text(f"package P {{ private import HRA::*; {case.model} }}", encoding="utf-8")
    case.assert_holds(path, tmp_path)
    if not (case.refused or case.warning):
        assert {LOST, DIFFERS}.isdisjoint(found.rule for found in case.run(path, tmp_path).diagnostics)
