"""Input either moves the digest with the value, or is reported as having no effect."""

import pytest

from tests.support.procedures import analysis_of, check, hep, result

A, B = f"action a {hep(0.1)}", f"action b {hep(0.2)}"
HALF = "@Chance { probability = 0.5; }"


def conditional_chance(condition):
    chance = f'@Chance {{ condition = "{condition}"; probability = 0.5; otherwise = 0.1; }}'
    return f"first start; then {A} then action m {{ {chance} }}", 'error = "m.incorrect";'


def never_right(target):
    return (
        f"""first start; then decide k {hep(0.5, "@Chance { probability = 1; }")}
        if true then z; else {target};
        action z {hep(0)} {A} {B} first z then a; first a then b; first b then done;""",
        'error = "a.incorrect or b.incorrect";',
    )


def counter(owner):
    declared = "attribute n : Integer := 0 { @IntegerRange { maximum = 2; } }"
    inner, outer = (declared, "") if owner == "S" else ("", declared)
    fails = '@Chance { condition = "n == 2"; probability = 0.5; otherwise = 0.1; }'
    called = f"action def S {{ {inner} first start; then assign n := n + 1; then action m {{ {fails} }} }}"
    return "first start; then action x : S; then action y : S;", "", f"{called} {outer}"


CHANGES = {
    "a Chance's condition is negated": (
        (conditional_chance("a.correct"), 0.9 * 0.5 + 0.1 * 0.1),
        (conditional_chance("not a.correct"), 0.9 * 0.1 + 0.1 * 0.5),
    ),
    "a branch that only an error takes leads elsewhere": (
        (never_right("a"), 1 - 0.9 * 0.8),
        (never_right("b"), 0.5 * (1 - 0.9 * 0.8) + 0.5 * 0.2),
    ),
    "a variable moves out of a called activity": (
        (counter("S"), 1 - 0.9 * 0.9),
        (counter("M"), 1 - 0.9 * 0.5),
    ),
}


@pytest.mark.parametrize("change", CHANGES)
def test_the_digest_moves_with_the_value(change):
    digests = set()
    for model, expected in CHANGES[change]:
        found = result(analysis_of(*model))
        assert found.value == pytest.approx(expected)
        digests.add(found.digest)
    assert len(digests) == 2


def period(ratings):
    return f"part night {{ @Period {{ share = 1; }} @Context {{ {ratings} }} }}"


CHECKED = f"""first start; then merge again; then action w {hep(1e-4)}
    then decide ok {check(1e-4, "w.correct")} if true then done; else again;"""
MACHINE = f"state def L {{ entry; then Off; state Off; state On; transition first Off then On {{ {HALF} }} }}"
IDLE = {
    "--joint-floor is not applied": ({"body": CHECKED, "joint_floor": 1e-5}, 1e-8 / (1e-8 + 0.9999**2)),
    "so 'a' inside it plays no part": ({"body": f"action s {{ {HALF} {A} }} {B}"}, 1 - 0.5 * 0.8),
    "none of its steps is assessed by CREAM": (
        {"body": A + period("time_of_day = TimeOfDay::reduced;")},
        0.1,
    ),
    "the adjustment of the period": ({"body": A + period("adjustment = CpcAdjustment::safphr;")}, 0.1),
    "only a task model reads": ({"body": A, "outside": MACHINE}, 0.1),
}


@pytest.mark.parametrize("words", IDLE)
def test_input_with_no_effect_is_reported(words):
    model, expected = IDLE[words]
    analysis = analysis_of(**model)
    assert result(analysis).value == pytest.approx(expected, rel=1e-9, abs=0)
    (warning,) = analysis.diagnostics
    assert words in warning.cause
    assert warning.location
