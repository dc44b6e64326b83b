"""Rework against new work."""

import random

import pytest

from tests.support.procedures import analysis_of, check, error_of, exported, hep, result, storm_with

W = f"action w {hep(0.1)}"
NEW_WORK, REWORK = (f"@Repetition {{ repeats = Repeats::{kind}; }}" for kind in ("new_work", "rework"))
TAG = f"action tag {hep(0)}"
OK = 'decide ok { @Criterion { condition = "w.correct"; } }'
FALLIBLE = f"decide ok {check(0.2, 'w.correct')}"


def counter(name="i"):
    return f"attribute {name} : Integer := 0 {{ @IntegerRange {{ maximum = 5; }} }}"


def counted(times, step, name="i"):
    body = f"{step} then assign {name} := {name} + 1;"
    return f"{counter(name)} first start; then while {name} < {times} {{ {body} }} then done;"


def by_chance(tag=""):
    more = f"decide more {{ @Chance {{ probability = 0.5; }} {tag} }}"
    return f"first start; then merge m; then {W} then {more} if true then m; else done;"


LOOPS = {
    "a counter": (counted(3, W), 1 - 0.9**3, 0),
    # x = 0.9 (0.5 + 0.5 x) is the chance that every round is right.
    "a chance": (by_chance(), 1 - 0.45 / 0.55, 0),
    "a chance, stated to be rework": (by_chance(REWORK), 0.1, 0),
    # A pass ends wrong with 0.1 * 0.2 and right with 0.9 * 0.8.
    "a check": (
        f"first start; then merge m; then {W} then {FALLIBLE} if true then done; else m;",
        0.02 / 0.74,
        0,
    ),
    "a check, stated to be new work": (
        f"first start; then merge m; then {W} then {OK[:-1]} {NEW_WORK} }} if true then done; else m;",
        0.1,
        0,
    ),
    "two flows into the counter's test": (
        f"""{counter()} first start; then merge m; then assign i := i + 1; then {W} then {OK}
        if true then more; else tag; {TAG} then more; decide more; if i < 5 then m; else done;""",
        1 - 0.9**5,
        0,
    ),
    "rework inside new work": (
        f"""{counter()} first start; then merge m; then {W} then {FALLIBLE} if true then count; else m;
        action count assign i := i + 1; then decide more; if i < 3 then m; else done;""",
        1 - (0.72 / 0.74) ** 3,
        0,
    ),
    "a check that goes back after the counter has moved on": (
        f"""{counter()} first start; then merge m; then decide more; if i < 3 then count; else done;
        action count assign i := i + 1; then {W} then {OK} if true then m; else tag; {TAG} then m;""",
        1 - 0.9**3,
        1,
    ),
    # Until an attempt is counted, with 0.72 + 0.02, no attempt errs with 0.72 / (1 - 0.18).
    "a rejected attempt that goes round by the counter's test": (
        f"""{counter()} first start; then merge m; then {W} then {FALLIBLE} if true then count; else more;
        action count assign i := i + 1; then decide more; if i < 3 then m; else done;""",
        1 - (0.72 / 0.82) ** 3,
        1,
    ),
    "a side branch that is never joined": (
        f"""{counter()} first start; then merge m; then fork f; then w; then side; action side {hep(0.2)} {W}
        then assign i := i + 1; then decide more; if i < 2 then m; else done;""",
        1 - 0.72**2,
        0,
    ),
    "a side branch that may end": (
        f"""{counter()} first start; then merge m; then {W} then fork f; then count; then q;
        decide q {{ @Chance {{ probability = 0.5; }} }} if true then side; else done; action side {hep(0.2)}
        action count assign i := i + 1; then decide more; if i < 3 then m; else done;""",
        1 - (0.9 * 0.9) ** 3,
        0,
    ),
    # Two items are wrong with 0.19, which the check misses with 0.2.
    "rework that resets the counter": (
        f"""{counter()} first start; then merge m; then {W} then assign i := i + 1; then decide more;
        if i < 2 then m; else ok; {FALLIBLE} if true then done; else reset;
        action reset assign i := 0; then m;""",
        0.038 / (0.038 + 0.81 * 0.8),
        0,
    ),
    "a retry that is tested at the top": (
        f"""attribute ok : Boolean := false; first start;
        then while not ok {{ action w {hep(0.1, "assign ok := true;")} }} then done;""",
        0,
        0,
    ),
    "a multiplicity between successions": (f"first start; then action w[3] {hep(0.1)} then done;", 0.271, 0),
}


@pytest.mark.parametrize(("body", "expected", "warnings"), LOOPS.values(), ids=LOOPS)
def test_a_loop_keeps_or_replaces_errors(body, expected, warnings):
    analysis = analysis_of(body)
    assert result(analysis).value == pytest.approx(expected, rel=1e-10)
    assert [d.rule for d in analysis.diagnostics] == ["ambiguous"] * warnings


INSPECTION = f"""action def V {{ attribute crack : Boolean {{ @Defect {{ probability = 0.1; }} }}
    first start; then decide look {check(0.2, "crack")} if true then mend; else done;
    action mend {hep(0, "@DefectEffect { clears = crack; }")} then done; }}"""


@pytest.mark.parametrize("times", [0, 1, 3])
def test_each_round_has_the_defects_of_its_own_call(times):
    # Each item has a crack with 0.1, which is missed with 0.2.
    assert error_of(counted(times, "action a : V;"), outside=INSPECTION) == pytest.approx(1 - 0.98**times)


def test_simulation_agrees():
    found = result(analysis_of(counted(3, "action a : V;"), outside=INSPECTION, solver="simulation"))
    assert found.lower < 1 - 0.98**3 < found.upper


def random_work(rng, name):
    """An activity of tasks, checks that send work back, and a defect that may be made, found and mended."""
    start = rng.choice(
        ["{ @Defect { probability = 0.3; } }", ":= false { @Defect; }", ":= true { @Defect; }"]
    )
    text = f"action def {name} {{ attribute flaw : Boolean {start} first start;"
    for n in range(rng.randint(1, 3)):
        effect = rng.choice(
            ["", "@DefectEffect { clears = flaw; }", "@DefectEffect { sets_on_error = flaw; }"]
        )
        text += f" then merge m{n}; then action t{n} {hep(rng.choice([0.05, 0.2]), effect)}"
        if rng.random() < 0.5:
            asked = f"t{n}.correct" if "clears" not in effect else rng.choice([f"t{n}.correct", "not flaw"])
            text += f" then decide c{n} {check(0.3, asked)} if true then n{n}; else m{n}; merge n{n};"
    return f"{text} then done; }}"


@pytest.mark.parametrize("seed", range(25))
def test_counted_loops_equal_their_rounds_written_out(seed):
    rng = random.Random(seed)
    inner, outer = rng.randint(1, 3), rng.randint(1, 2)
    work = random_work(rng, "V") + random_work(rng, "U")
    batch = f"action def B {{ {counted(inner, 'action v : V;', 'j')} }}"
    looped = error_of(counted(outer, "action b : B; then action u : U;"), outside=work + batch)
    flat = "".join(f"action v{n} : V;" for n in range(inner * outer))
    flat += "".join(f"action u{n} : U;" for n in range(outer))
    assert looped == pytest.approx(error_of(flat, outside=work), rel=1e-9)


def test_storm_agrees_on_the_export():
    analysis = analysis_of(counted(3, "action a : V;"), outside=INSPECTION)
    assert storm_with(exported(analysis), ["eventual_error"])["eventual_error"] == pytest.approx(1 - 0.98**3)
