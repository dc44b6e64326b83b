"""Where a figure may not be what the model means, both commands say so."""

import pytest

import mbse_hra
from tests.support.drawings import drawing
from tests.support.procedures import hep, model_text
from tests.support.xmi_models import applied, node

A, B = f"action a {hep(0.01)}", f"action b {hep(0.02)}"
RATED = applied("HRA:Direct", "a", hep=0.01) + applied("HRA:Direct", "b", hep=0.02)
THRICE = "@Repetition { rounds = 3; }"


def chance(flow, probability):
    return applied("HRA:Chance", flow, probability=probability)


def rounds(holder):
    return applied("HRA:Repetition", holder, rounds=3)


# The model, the probability of no error as it is read, the warning, and what `analyze` refuses it for.
CASES = {
    "rounds on a step": (drawing("i>a a>b", "", RATED + rounds("a")), 0.99 * 0.98, "part of no loop", ""),
    "rounds on a lone branch": (
        drawing("i>a a>b b>d d>a[more]", "", RATED + rounds("d")),
        0.99 * 0.98,
        "part of no loop",
        "no way out",
    ),
    "rounds beside a multiplicity": (f"action a[2] {hep(0.01, THRICE)}", 0.99**2, "part of no loop", ""),
    "an inner flow back": (
        drawing("i>m m>a a>d d>m d>b b>m", "", RATED + chance("d_m", 0.5) + rounds("b_m")),
        (0.99 * (0.5 + 0.5 * 0.98)) ** 3,
        "ends at the first flow back",
        "",
    ),
    # Half the runs stop at the decision, and never come to b.
    "an object flow back": (
        drawing("i>a a=d d=a d=b b>z", "", RATED + chance("d_a", 0.5)),
        0.99 * (0.5 + 0.5 * 0.98),
        "does not start it again",
        "",
    ),
    # The drawing calls for 3 * 3 runs of b, and 3 are counted.
    "an inner loop that an object starts": (
        drawing(
            "i>m m>a a>f f=L f>d d>m[again] d>z[ok]",
            node("LoopNode", "L", node("OpaqueAction", "b")),
            RATED + rounds("d") + rounds("L"),
        ),
        0.99**3 * 0.98**3,
        "only some of the outer rounds",
        "",
    ),
    "rounds beside a range": (f"for i in 1..2 {{ {THRICE} {A} }}", 0.99**3, "win over the 2 items", ""),
    "terminate": (f"for i in 1..3 {{ {A} then terminate; }}", 0.99**3, "ends only its round", ""),
    "an unguarded flow": (
        drawing("i>a a>z[hot] a>x[cold] a>b b>z", "", RATED + chance("a_z", 0.2) + chance("a_x", 0.8)),
        0.99,
        "UML always takes it",
        "",
    ),
    "a hidden name": (
        f"attribute i : Integer = 0; for i in 1..3 {{ if i > 0 {{ {A} }} }} then {B}",
        0.98,
        "hides another",
        "hides another",
    ),
    "a lower bound": (f"action a[2..5] {hep(0.01)}", 0.99, "says [2..5]", "how often"),
    "a named bound": (f"attribute n : Integer = 4; for i in 1..n {{ {A} }}", 0.99, "says 1..n", "how often"),
    "while false": (f"while false {{ {A} }}", 0.99, "'false'", "how often"),
    "a false fork guard": (drawing("i>f f>a[false] f>b", "", RATED), 0.98 * 0.995, "'false'", "how often"),
    "what is passed over": (
        f"attribute n : Integer = 0; action a {hep(0.01, 'action c { assign n := 1; }')}",
        0.99,
        "can be too low",
        "would be lost",
    ),
}


@pytest.mark.parametrize(("text", "sound", "warning", "refusal"), CASES.values(), ids=CASES)
def test_the_figure_is_not_silent(tmp_path, text, sound, warning, refusal):
    path = tmp_path / ("m.uml" if text.startswith("<") else "m.sysml")
    path.write_text(text if text.startswith("<") else model_text(text), "utf-8")
    screening = mbse_hra.screen(path, element="P")
    assert screening.results[0].value == pytest.approx(1 - sound)
    assert any(warning in d.cause for d in screening.diagnostics if d.severity == "warning")
    if refusal:
        with pytest.raises(mbse_hra.InputError, match=refusal):
            mbse_hra.analyze(path)
    else:
        assert any(warning in d.cause for d in mbse_hra.analyze(path).diagnostics)


def screened(folder, flows, loop, more=""):
    text = drawing(flows, node("LoopNode", "L", *loop), RATED + rounds("L") + more)
    (folder / "m.uml").write_text(text, "utf-8")
    return mbse_hra.screen(folder / "m.uml")


def test_the_visits_are_held_against_the_rounds(tmp_path):
    # Three rounds that each start a loop of three call for 3 * 3 runs of it.
    found = screened(tmp_path, "i>m m>f f>b b>m f>L L>x", [node("OpaqueAction", "a")], rounds("b_m"))
    assert any("call for 9" in warning.cause for warning in found.diagnostics)


def test_a_step_that_is_entered_across_a_border_has_a_way_in(tmp_path):
    loop = [node("OpaqueAction", "a"), node("DecisionNode", "d")]
    found = screened(tmp_path, "i>a a>d d>a d>b b>z", loop, chance("d_a", 0.5))
    assert "no_way_in" not in [reading["kind"] for reading in found.results[0].details["readings"]]


def test_an_object_flow_that_is_held_outside_its_node_is_followed_or_warned_of(tmp_path):
    inner = node("StructuredActivityNode", "S", *(node("OpaqueAction", name) for name in "abce"))
    more = chance("a_b", 0.2) + chance("a_c", 0.8)
    more += applied("HRA:Direct", "c", hep=0.04) + applied("HRA:Direct", "e", hep=0.07)
    (path := tmp_path / "m.uml").write_text(drawing("i>S S>z a=b a=c b=e", inner, RATED + more), "utf-8")
    assert mbse_hra.screen(path).results[0].value == pytest.approx(
        1 - 0.99 * (0.2 * 0.98 * 0.93 + 0.8 * 0.96)
    )
    found = mbse_hra.analyze(path)
    # Without the flow from b, e always runs.
    as_read = pytest.approx(1 - 0.99 * (0.2 * 0.98 + 0.8 * 0.96) * 0.93)
    assert as_read in [result.value for result in found.results]
    assert any("from 'b' to 'e' is held outside 'S'" in warning.cause for warning in found.diagnostics)
