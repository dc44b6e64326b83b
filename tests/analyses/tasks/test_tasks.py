import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from mbse_hra.analyses.tasks.tasks import Tasks
from mbse_hra.model.classes import (
    Activity,
    Context,
    CreamSun,
    Direct,
    Heart,
    HumanTask,
    Nara,
    Package,
    Part,
    Therp,
)
from tests.support.assessed_tasks import effects, element, heps, rules, study_of, task, working


def test_a_behaviour_gives_a_result_only_if_nothing_calls_it():
    called, idle = element(Activity, "called", Direct(hep=0.1)), element(Activity, "idle", Direct(hep=0.2))
    calls = [
        task("plain", definition=called),
        task("doubled", Direct(multipliers=(2.0,)), definition=called),
        task("other", Nara(generic_task="A1"), definition=called),
    ]
    assert heps(called, idle, *calls) == {"idle": 0.2, "plain": 0.1, "doubled": 0.2, "other": 0.005}


def test_a_perform_is_the_task_that_it_refers_to():
    step = task("step", Direct(hep=0.1))
    perform = task("performed", generals=(step,))
    study = study_of(element(Activity, "work", step), element(Part, "operator", perform))
    assert [result.id for result in study.results] == ["step"]
    assert study.shared(Tasks).result(study.occurrences.occurrence(perform)) is study.results[0]


def test_a_redefinition_is_a_task_of_its_own_owner():
    day = element(Activity, "day", Context(**effects()), step := task("step", CreamSun()))
    again = task("step", generals=(step,))
    again.id = "again"
    night = element(Activity, "night", Context(time_of_day="unadjusted"), again, generals=(day,))
    assert heps(day, night) == approx({"step": 0.00707, "again": 0.012256}, rel=1e-4)


def test_assessments_stand_side_by_side_with_one_governing():
    step = task("t", Nara(generic_task="A1"), Direct(hep=0.1, governing=True))
    study = study_of(step)
    assert [(r.id, r.value, r.governing) for r in study.results] == [
        ("t", 0.1, True),
        ("t/nara", 0.005, False),
    ]
    assert study.main_result(study.occurrences.occurrence(step)).value == 0.1


@pytest.mark.parametrize(("marked", "rule"), [(None, "missing-input"), (True, "conflicting-inputs")])
def test_none_or_two_governing_is_an_error_beside_any_other(marked, rule):
    study = study_of(task("t", Nara(generic_task="Z9", governing=marked), Direct(hep=0.1, governing=marked)))
    assert rules(study) == [rule, "unknown-value"]
    assert all(error.location and error.element == "t" for error in study.diagnostics.errors)


def test_a_case_takes_a_bound_and_notes_a_task_that_has_none():
    def model():
        return task("bounded", Direct(hep=0.01, error_factor=5)), task("point", Nara(generic_task="A1"))

    assert heps(*model(), case="best") == {"bounded": 0.002, "point": 0.005}
    assert heps(*model(), case="worst") == {"bounded": 0.05, "point": 0.005}
    worst = study_of(*model(), case="worst")
    assert [found.element for found in worst.diagnostics] == ["point"]
    assert worst.results[0].digest != study_of(*model()).results[0].digest


def test_a_recalled_value_is_warned_of_once_by_name():
    study = study_of(*(task(f"t{i}", Nara(generic_task="A2", epcs=f"3:0.{i}")) for i in range(5)))
    (warning,) = study.diagnostics
    assert warning.rule == "unconfirmed-value" and "nara_gtt[A2] = 0.001" in warning.cause


def test_details_hold_what_a_report_needs():
    (result,) = study_of(task("t", Nara(generic_task="B5", epcs="9:0.9; 14:1"))).results
    details = json.loads(json.dumps(result.to_json()))["details"]
    assert [factor["multiplier"] for factor in details["factors"]] == [5.5, 2]
    assert details["best_change"] == {"change": "remove EPC 9 (information overload)", "value": 0.06}
    assert details["capped"] is False
    assert "from 0.33 to 0.06" in working(result)


def test_the_digest_ignores_how_codes_are_typed_but_not_their_values():
    def digest(**tags):
        return study_of(task("t", Heart(**tags))).results[0].digest

    same = digest(generic_task="F", epcs="9:1; 12:0.5")
    assert digest(generic_task="f", epcs="12:50%;9:1.0", rationale="why") == same
    assert digest(generic_task="F", epcs="9:1; 12:0.6") != same


@given(st.permutations(range(6)), st.booleans())
def test_results_do_not_depend_on_the_order_of_elements(order, flip):
    def results(order, flip):
        room = element(Part, "room", Context(**effects(2, 3)))
        a = task("a", CreamSun(context=room))
        both = [Heart(generic_task="E", governing=True), Direct(hep=0.3)][:: -1 if flip else 1]
        b = task("b", *both, HumanTask(depends_on=(a,), dependence=("low",)))
        steps = [
            room,
            a,
            b,
            task("c", Direct(hep=0.07)),
            task("d", Direct(hep=0.013)),
            task("e", Direct(hep=0.9)),
        ]
        study = study_of(element(Package, "p", element(Activity, "all", Therp(), *(steps[i] for i in order))))
        return {r.id: (r.value, r.lower, r.upper, r.digest) for r in study.results}

    expected = results(range(6), False)
    assert len(expected) == 8
    assert results(order, flip) == expected


def test_a_calls_own_value_replaces_an_inherited_table_item():
    behaviour = element(Activity, "behaviour", Therp(table_item="T20-7.1", stress="moderately_high"))
    assert heps(behaviour, task("call", Therp(hep=0.01), definition=behaviour)) == {"call": 0.02}


def test_a_task_that_was_read_in_part_is_assessed_only_from_its_own_ratings():
    gaps = ("its type is in a missing file",)
    study = study_of(task("t", Direct(hep=0.1), gaps=gaps))
    assert ([r.value for r in study.results], rules(study, "warning")) == ([0.1], ["unresolved-reference"])
    room = element(Package, "room", Context(**effects()), task("t", CreamSun(), gaps=gaps))
    assert rules(study_of(room)) == ["unresolved-reference"]
