import pytest
from pytest import approx

from mbse_hra.analyses.tasks.dependences import Dependences
from mbse_hra.model.classes import Activity, Direct, HumanTask
from tests.support.assessed_tasks import element, heps, rules, study_of, task, working

APART = {"same_crew": False, "close_in_time": False, "same_location": False, "extra_cues": True}


def step(name, *earlier, **tags):
    return task(name, Direct(hep=0.01), HumanTask(depends_on=earlier, **tags))


def levels(study, dependent):
    links = study.shared(Dependences).of(study.occurrences.occurrence(dependent))
    return [(link.on.name, link.level) for link in links]


def test_a_dependent_task_keeps_its_hep_and_gains_a_conditional_one():
    a, b = step("a"), step("b")
    study = study_of(a, b, step("c", a, b, dependence=("low", "moderate")))
    main, conditional = study.results[2:]
    assert (main.value, conditional.measure, conditional.value) == (0.01, "conditional_hep", approx(1.06 / 7))
    assert "(1 + 19 × 0.01) / 20 = 0.0595" in working(conditional)
    assert [link["given_failure"] for link in main.details["dependence"]] == approx([0.0595, 1.06 / 7])


def test_a_stated_zero_is_a_link_and_silence_is_not():
    a, b = step("a"), step("b")
    c = step("c", a, b, dependence=("zero",))
    study = study_of(a, b, c)
    assert (levels(study, b), levels(study, c)) == ([], [("a", "zero"), ("b", "zero")])
    assert len(study.results) == 3


def test_spar_hs_table_raises_the_level_along_a_chain():
    chain = [step("t0")]
    for i in range(1, 3000):
        chain.append(step(f"t{i}", chain[-1], **APART))
    study = study_of(*reversed(chain))
    assert [levels(study, later)[0][1] for later in chain[1:5]] == ["low", "moderate", "high", "high"]


def test_a_recalled_row_of_spar_hs_table_is_warned_of():
    a = step("a")
    assert rules(study_of(a, step("b", a, **APART | {"close_in_time": True})), "warning") == [
        "unconfirmed-value"
    ]


def test_a_cycle_is_an_error_that_names_its_tasks():
    a = step("a")
    b = step("b", a, dependence=("high",))
    a.annotations[1].depends_on, a.annotations[1].dependence = (b,), ("low",)
    study = study_of(a, b)
    assert (rules(study), levels(study, a), levels(study, b)) == (["cycle"], [], [])
    assert "a -> b -> a" in study.diagnostics.errors[0].cause


@pytest.mark.parametrize(
    ("count", "tags", "rule"),
    [
        (0, {"dependence": ("low",)}, "missing-input"),
        (1, {}, "missing-input"),
        (1, {"same_crew": True}, "missing-input"),
        (1, {"dependence": ("low",), **APART}, "conflicting-inputs"),
        (1, {"dependence": ("low", "high")}, "invalid-value"),
        (2, {"dependence": ("low",)}, "duplicate"),
    ],
)
def test_an_incomplete_or_contradictory_statement_is_an_error(count, tags, rule):
    a = step("a")
    assert rules(study_of(a, step("b", *[a] * count, **tags))) == [rule]


def test_the_earlier_task_must_be_assessed():
    a = task("a")
    assert rules(study_of(a, step("b", a, dependence=("low",)))) == ["missing-input"]


def test_a_behaviour_stands_for_its_call_beside_the_dependent_task():
    read = element(Activity, "Read", Direct(hep=0.1))
    check = element(Activity, "Check", Direct(hep=0.2), HumanTask(depends_on=(read,), dependence=("high",)))
    shifts = [
        element(
            Activity, shift, task(f"read{shift}", definition=read), task(f"check{shift}", definition=check)
        )
        for shift in "AB"
    ]
    assert levels(study_of(read, check, *shifts), shifts[1].children[1]) == [("readB", "high")]
    assert heps(read, check, *shifts)["checkA/conditional"] == approx(0.6)
    assert rules(study_of(read, check, *shifts, task("lone", definition=check))) == ["ambiguous"]
