import pytest

from mbse_hra import analyze, convert
from tests.support.refusals import errors_of

SENSOR = "part def Sensor { @BasicEvent { probability = 0.1; } }\n"


def gate(part):
    return SENSOR + f"#orGate part top {{ part first_one : Sensor; {part} }}"


@pytest.mark.parametrize(
    ("part", "words"), [("part z : Sensor[2..3];", "[2..3]"), ("part z : Sensr;", "'Sensr'")]
)
def test_a_part_that_is_not_one_known_event_is_refused(sysml, part, words):
    (error,) = errors_of(analyze, sysml(gate(part)))
    assert words in error.cause


def test_a_fixed_multiplicity_is_that_many_events(sysml):
    (top,) = analyze(sysml(gate("part z : Sensor[3];"))).results
    assert top.value == pytest.approx(1 - 0.9**4)


def test_a_multiplicity_of_one_or_outside_a_tree_does_no_harm(sysml):
    crew = "#human part crew[2] { perform action a { @CreamSun { time_of_day = TimeOfDay::adjusted; } } }"
    values = {r.name: r.value for r in analyze(sysml(gate("part z : Sensor[1];") + crew)).results}
    assert values == pytest.approx({"a": 7.07e-3, "top": 1 - 0.9 * 0.9})


@pytest.mark.parametrize(("lower", "upper"), [("1", "1"), ("3", "3"), ("1", "3"), ("1", "*")])
def test_a_multiplicity_in_xmi_is_noticed_too(sysml, tmp_path, lower, upper):
    model = tmp_path / "v1" / "model.uml"
    convert(sysml(SENSOR + "#orGate part def Top { part a : Sensor; part z : Sensor; }"), "papyrus", model)
    before, name, after = model.read_text(encoding="utf-8").partition('name="z"')
    bound = (
        f'><lowerValue xmi:type="uml:LiteralInteger" xmi:id="l" value="{lower}"/>'
        f'<upperValue xmi:type="uml:LiteralUnlimitedNatural" xmi:id="u" value="{upper}"/></ownedAttribute>'
    )
    model.write_text(before + name + after.replace("/>", bound, 1), encoding="utf-8")
    if lower == upper:
        assert analyze(model).results[0].value == pytest.approx(1 - 0.9 * 0.9 ** int(upper))
    else:
        assert f"multiplicity [{lower}..{upper}]" in errors_of(analyze, model)[0].cause


def test_an_event_cannot_deny_that_its_task_is_human(sysml):
    event = "part slip { @BasicEvent { human_error = false; } }"
    body = gate(event) + "action t { @Direct { hep = 0.1; } } dependency top::slip to t;"
    assert [error.rule for error in errors_of(analyze, sysml(body))] == ["conflicting-inputs"]
