"""Loops, borders, parallel branches, interruptions and handlers in one drawing. HEPs as in test_readings."""

import pytest

import mbse_hra
from tests.analyses.procedures.test_readings import (
    A,
    B,
    C,
    Case,
    E,
    chance,
    checks,
    holding,
    region,
    rounds,
    written,
)
from tests.support.procedures import analysis_of, hep, result
from tests.support.refusals import errors_of
from tests.support.xmi_models import node, uml


def mix(share, taken, otherwise=1.0):
    return share * taken + (1 - share) * otherwise


def protected(name, **bodies):
    handlers = (
        uml("handler", "ExceptionHandler", id, name=None, handlerBody=to) for id, to in bodies.items()
    )
    return node("OpaqueAction", name, *handlers)


STEP_E = node("OpaqueAction", "e")
EVENT = chance("w_e", 0.2)
TWO_LOOPS = (0.6 * A / (1 - 0.4 * A)) * B**3
SOLVED = {
    "parallel loops in a loop": (
        "i>m m>f f>a a>d1 d1>a d1>j f>S S>j j>d d>m d>z", holding("LoopNode", "b"),
        chance("d1_a", 0.4) + rounds("S", 3) + rounds("d", 2), TWO_LOOPS**2, False,
    ),
    "two counted loops in parallel in a loop": (
        "i>m m>f f>S S>j f>a a>d1 d1>a d1>j j>d d>m d>z", holding("LoopNode", "b"),
        rounds("d1", 2) + rounds("S", 3) + rounds("d", 2), (A**2 * B**3) ** 2, False,
    ),
    "a branch from a loop node to the final node": (
        "i>S S>c a>d d>b d>z", holding("LoopNode", "adb"), rounds("S", 2) + chance("d_z", 0.2),
        A * mix(0.8, B * A * mix(0.8, B * C)), False,
    ),
    "a loop node in a loop, before a region": (
        "i>m m>a a>d d>S S>m d>c c>z w>e!", holding("LoopNode", "b") + region("c w"),
        rounds("d", 2) + rounds("S", 3) + EVENT, (A * B**3) ** 2 * C * mix(0.2, E), False,
    ),
    "a guarded fork beside a loop node in a loop": (
        "i>m m>f f>a[hot] a>j f>S S>j j>d d>m d>z", holding("LoopNode", "b"),
        chance("f_a", 0.4) + rounds("S", 3) + rounds("d", 2), (mix(0.4, A) * B**3) ** 2, True,
    ),
    "a region that holds a loop's test": (
        "i>m m>a a>b b>d d>m d>c w>e!", region("a b d w"), rounds("d", 2) + EVENT,
        A * B * mix(0.2, E, A * B * mix(0.2, E, C)), True,
    ),
    "a region that holds a loop's first step": (
        "i>a a>d d>a d>c w>e!", region("a w"), rounds("d", 2) + EVENT,
        A * mix(0.2, E, A * mix(0.2, E, C)), True,
    ),
    "a region that holds a test by chance": (
        "i>m m>a a>d d>m d>c w>e!", region("a d w"), chance("d_m", 0.3) + EVENT,
        A * (0.2 * E + 0.8 * 0.7 * C) / (1 - A * 0.8 * 0.3), True,
    ),
    "an interruption that rejoins a loop tested first": (
        "i>m m>d d>a a>b b>m d>c w>e! e>b", region("a w"), rounds("d", 2) + EVENT,
        (A * mix(0.2, E) * B) ** 2 * C, True,
    ),
    # From the start, x = B (0.2 E x + 0.8 A (0.2 E x + 0.8 C)) A.
    "an interruption that starts the count again": (
        "i>m2 m2>b b>m m>a a>d d>m d>c w>e! e>m2", region("a w"), rounds("d", 2) + EVENT,
        B * A * 0.8 * A * 0.8 * C / (1 - B * A * 0.2 * E * (1 + 0.8 * A)), True,
    ),
    "two handlers with flows of their own": (
        "i>a a>b b>z e>z c>z", protected("a", H="e", H2="c"), chance("H", 0.2) + chance("H2", 0.3),
        A * mix(0.2, E, mix(0.3, C, B)), True,
    ),
    "a handler that ends a loop with no exit": (
        "i>m m>a a>b b>m e>z", protected("a", H="e"), chance("H", 0.2) + rounds("b_m", 2),
        A * mix(0.2, E, B * A * mix(0.2, E, B)), True,
    ),
    "a handler outside its step's loop node": (
        "i>S S>c", node("LoopNode", "S", protected("a", H="e")) + STEP_E, chance("H", 0.2) + rounds("S", 2),
        (A * mix(0.2, E)) ** 2 * C, True,
    ),
    "a handler in a node that a flow crosses": (
        "i>S a>b b>c",
        node("StructuredActivityNode", "S", protected("a", H="e"), STEP_E, node("OpaqueAction", "b")),
        chance("H", 0.2), A * mix(0.2, E) * B * C, True,
    ),
    "a region that is passed by, in a node that a flow crosses": (
        "i>S d>a d>b a>c w>e! b>z", holding("StructuredActivityNode", "dabcwe") + region("a w"),
        chance("d_a", 0.3) + EVENT, mix(0.3, A * mix(0.2, E, C), B), True,
    ),
    "a plain handler": (
        "i>a a>c", protected("a", H="e") + STEP_E, chance("H", 0.2), A * mix(0.2, E) * C, False
    ),
    "a plain region": ("i>a a>c w>e!", region("a w"), EVENT, A * mix(0.2, E, C), False),
}  # fmt: skip


@pytest.mark.parametrize(("flows", "more", "answers", "success", "is_warned"), SOLVED.values(), ids=SOLVED)
def test_a_combination_is_solved_and_warned_of(tmp_path, flows, more, answers, success, is_warned):
    path = written(tmp_path, Case(flows, "", 0, more=more), answers)
    analysis = mbse_hra.analyze(path)
    assert result(analysis).value == pytest.approx(1 - success)
    for found in (analysis, mbse_hra.screen(path)):
        assert any("only an approximation" in each.cause for each in found.diagnostics) == is_warned


@pytest.mark.parametrize(
    ("flows", "more", "answers", "cause"),
    [
        (
            "i>a a>b",
            protected("a", H="e") + protected("b", H2="e") + STEP_E,
            chance("H", 0.2) + chance("H2", 0.2),
            "only once",
        ),
        ("i>a a>f f>b[hot] f>c", holding("LoopNode", "afc"), rounds("S", 2) + chance("f_b", 0.3), "parallel"),
        ("i>S S>c w>e!", holding("LoopNode", "a") + region("a w"), rounds("S", 2) + EVENT, "cannot stop"),
        (
            "i>m m>a a>d d>m2[no] m2>m d>m[yes]",
            "",
            checks("d", "a.correct") + rounds("d_m", 3),
            "use them up",
        ),
    ],
)
def test_a_combination_that_cannot_be_solved_is_refused_and_listed(tmp_path, flows, more, answers, cause):
    path = written(tmp_path, Case(flows, "", 0, more=more), answers)
    assert any(cause in error.cause for error in errors_of(mbse_hra.analyze, path))
    assert any(cause in each["text"] for each in mbse_hra.screen(path).results[0].details["assumptions"])


@pytest.mark.parametrize(
    ("flows", "more", "answers", "cause"),
    [
        ("i>f f>a a>j j>c f>d d>b b>j d>e e>z", "", chance("d_b", 0.3), "still waits"),
        ("i>a a>b b>c c>z w>e!", region("a c w"), EVENT, "does not list it"),
    ],
)
def test_a_doubtful_reading_is_warned_of(tmp_path, flows, more, answers, cause):
    analysis = mbse_hra.analyze(written(tmp_path, Case(flows, "", 0, more=more), answers))
    assert any(cause in each.cause for each in analysis.diagnostics)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("attribute go : Boolean := true; %s then if go { terminate P; }", "terminates 'P'"),
        ("action x[2] for i in 1..3 { %s }", "multiplicity [2]"),
    ],
)
def test_what_sysml2_says_and_is_not_read_is_refused(body, cause):
    assert any(cause in error.cause for error in errors_of(analysis_of, body % f"action a {hep(0.1)}"))


def test_rounds_that_are_mixed_with_a_parallel_loop_are_warned_of(tmp_path):
    flows = "i>m m>f f>m2 m2>a a>d f>S d>m2 d>c c>d2 d2>m d2>z"
    said = rounds("S", 2) + chance("d_m2", 0.3) + chance("d2_m", 0.3)
    path = written(tmp_path, Case(flows, "", 0, more=holding("LoopNode", "b")), said)
    assert any("mixed with parallel steps" in each.cause for each in mbse_hra.screen(path).diagnostics)
