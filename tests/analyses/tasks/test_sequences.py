import pytest
from pytest import approx

from mbse_hra.model.classes import Activity, Direct, Flow, Human, HumanTask, Nara, Node, Part, Therp
from tests.support.assessed_tasks import element, heps, rules, study_of, task, working

# Birch, Miller and Bradley, table 8: the success of legs a to g, and their product.
TABLE_8 = [
    ((1, 0.997, 0.999, 1, 0.999, 1, 0.999), 0.9940),
    ((1, 0.997, 0.990, 1, 0.999, 1, 0.990), 0.9762),
    ((1, 0.970, 0.999, 0.995, 0.990, 1, 0.999), 0.9536),
    ((1, 0.970, 0.990, 0.995, 0.990, 1, 0.990), 0.9365),
    ((1, 0.997, 0.990, 1, 0.999, 1, 0.990), 0.9762),
    ((1, 0.997, 0.900, 0.995, 0.999, 1, 0.900), 0.8027),
    ((1, 0.970, 0.990, 0.995, 0.990, 1, 0.990), 0.9365),
    ((1, 0.970, 0.900, 0.995, 0.990, 1, 0.900), 0.7740),
]


def step(name, hep=0.1, after=None, level="high"):
    link = [HumanTask(depends_on=(after,), dependence=(level,))] if after else []
    return task(name, Direct(hep=hep, error_factor=2), *link)


def sequence(name, *content, **tags):
    return element(Activity, name, Therp(**tags), *content)


def flow(source, target):
    return element(Flow, "", sources=(source,), targets=(target,))


@pytest.mark.parametrize(("successes", "product"), TABLE_8)
def test_the_event_tree_gives_the_therp_columns_of_table_8(successes, product):
    legs = [task(name, Therp(hep=1 - success)) for name, success in zip("abcdefg", successes, strict=True)]
    assert round(1 - heps(sequence("lathe", *legs))["lathe"], 4) == product


def test_a_series_conditions_each_step_on_earlier_successes():
    a = step("a")
    study = study_of(sequence("s", a, step("b", 0.2, after=a)))
    result = study.results[-1]
    # 1 - 0.9 * (1 + 0.8) / 2, and likewise with the HEPs halved and doubled.
    assert (result.lower, result.value, result.upper) == approx((1 - 0.95 * 0.95, 0.19, 1 - 0.8 * 0.8))
    assert [used.id for used in result.uses] == ["a", "b"]
    assert [row["leaves"] for row in result.details["steps"]] == approx([0.1, 0.09])
    assert rules(study, "warning") == ["unconfirmed-value"]


def test_redundant_steps_fail_together_more_often_when_dependent():
    def both(level, **options):
        a = step("a", 0.001)
        return heps(sequence("s", a, step("b", 0.001, a, level), fails_when="all_steps"), **options)["s"]

    assert both("zero") == approx(1e-6)
    assert both("low") == approx(0.001 * 1.019 / 20)
    assert both("complete") == approx(0.001)
    assert both("zero", joint_floor=1e-5) == 1e-5
    assert both("zero", joint_floor=0.1) == 0.001
    assert both("zero", case="worst") == approx(4e-6)


def test_tiny_probabilities_keep_their_digits():
    assert heps(sequence("s", step("a", 1e-18), step("b", 2e-18)))["s"] == approx(3e-18, rel=1e-12, abs=0)


def test_steps_follow_the_flows_and_pass_over_automated_actions():
    z, machine, a = step("z"), task("machine"), step("a")
    (*_, result) = study_of(sequence("s", a, machine, z, flow(z, machine), flow(machine, a))).results
    assert [row["name"] for row in result.details["steps"]] == ["z", "a"]


def test_sequences_nest_and_two_calls_are_two_runs():
    pair = sequence("pair", step("a"), step("b"), fails_when="all_steps")
    outer = sequence("outer", task("first", definition=pair), task("second", definition=pair))
    assert heps(pair, outer)["outer"] == approx(1 - 0.99**2)


def test_the_best_change_of_a_sequence_is_the_best_of_its_steps():
    mild, harsh = (task(n, Nara(generic_task="A5", epcs=e)) for n, e in (("mild", "17:1"), ("harsh", "3:1")))
    result = study_of(sequence("s", mild, harsh)).results[-1]
    assert result.details["best_change"] == {
        "change": "in 'harsh', remove EPC 3 (time pressure)",
        "value": approx(1 - 0.98 * 0.99),
    }
    assert "P(success) = 0.89 × 0.98" in working(result)


def test_a_step_with_no_rating_stands_for_the_rated_steps_inside_it():
    assert heps(sequence("s", step("x"), task("y", step("inner", 0.2))))["s"] == approx(1 - 0.9 * 0.8)


def faulty_models():
    a, person = step("a"), element(Part, "person", Human())
    b = step("b", after=a)
    yield "invalid-structure", [a, b, sequence("s", steps=(b, a))]
    yield "duplicate", [a, sequence("s", steps=(a, a))]
    yield "foreign-input", [a, sequence("s", steps=(a,), stress="optimum")]
    yield "missing-input", [sequence("s", step("x"), task("y", performers=(person,))), person]
    yield "missing-input", [sequence("s", fails_when="any_step")]
    yield "unsupported", [sequence("s", step("x"), element(Node, "which", kind="decision"))]
    x, y = step("x"), step("y")
    yield "cycle", [sequence("s", x, y, flow(x, y), flow(y, x))]
    inner = sequence("inner", steps=(a,))
    yield "unsupported", [a, b, inner, sequence("s", steps=(inner, b), fails_when="all_steps")]
    yield "unsupported", [a, inner, sequence("s", steps=(inner, a), fails_when="all_steps")]
    loop = sequence("loop")
    loop.annotations[0].steps = (loop,)
    yield "cycle", [loop]


@pytest.mark.parametrize(("rule", "model"), list(faulty_models()))
def test_structure_that_an_event_tree_cannot_hold_is_refused(rule, model):
    study = study_of(*model)
    assert rules(study) == [rule]
    assert not {"s", "loop"} & {result.id for result in study.results}


def test_deep_nesting_is_refused_without_a_traceback():
    nest = [step("core")]
    for i in range(400):
        nest.append(sequence(f"s{i}", steps=(nest[-1],)))
    assert set(rules(study_of(*reversed(nest)))) == {"too-large"}
