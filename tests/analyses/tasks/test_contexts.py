import pytest

from mbse_hra.analyses.tasks.contexts import Contexts
from mbse_hra.analyses.tasks.tasks import Tasks
from mbse_hra.methods.cpcs import CPCS
from mbse_hra.model.classes import Activity, Block, Context, CreamBasic, CreamSun, Direct, Package, Part
from mbse_hra.model.results import Input
from tests.support.assessed_tasks import effects, element, heps, rules, study_of, task


def context(name, *parts, kind=Part, **tags):
    return element(kind, name, Context(**tags), *parts)


def first(count):
    return dict.fromkeys(CPCS[:count], "reduced")


def test_each_cpc_comes_from_the_nearest_place_that_rates_it():
    base = context("base", **first(4))
    shared = context("shared", based_on=base, **first(3))
    operator, crew = context("operator", **first(5)), context("crew", **first(7))
    library = context("library", behaviour := element(Activity, "behaviour"), kind=Package, **first(9))
    step = task(
        "step",
        CreamSun(context=shared, **first(1)),
        Context(**first(2)),
        performers=(operator,),
        definition=behaviour,
    )
    activity = context("activity", step, kind=Activity, **first(6))
    activity.performers = (crew,)
    study = study_of(
        context("plant", activity, kind=Package, **first(8)), base, shared, operator, crew, library
    )
    ratings = study.shared(Contexts).of(study.occurrences.occurrence(step)).ratings
    assert [ratings[cpc].element.name for cpc in CPCS] == [
        *("step", "step", "shared", "base", "operator", "activity", "crew", "plant", "library")
    ]
    assert [ratings[cpc].via for cpc in CPCS[1:3]] == ["model", "inherited"]
    assert study.results[0].details["reduced"] == 9


def test_not_used_overrides_an_outer_rating():
    room = context("room", task("t", CreamSun(time_of_day="not_used")), kind=Package, **effects(0, 1))
    assert heps(room) == {"t": 0.00707}


def test_performers_that_disagree_are_ambiguous_unless_the_task_settles_it():
    pair = context("ann", procedures="appropriate"), context("bob", procedures="inappropriate")
    study = study_of(task("t", CreamSun(), performers=pair), *pair)
    assert rules(study) == ["ambiguous"]
    assert "appropriate for 'ann' but inappropriate for 'bob'" in study.diagnostics.errors[0].cause
    assert heps(task("t", CreamSun(procedures="acceptable"), performers=pair), *pair) == {"t": 0.00707}


def test_a_part_and_its_type_are_one_performer():
    role = context("Role", kind=Block, procedures="inappropriate")
    person = element(Part, "person", Context(procedures="acceptable"), definition=role)
    assert heps(task("t", CreamSun(), performers=(role, person)), role, person) == {"t": 0.00707}


def test_a_circle_of_contexts_is_one_error_and_gives_no_result():
    a = context("a", **effects())
    b = context("b", based_on=a)
    a.annotations[0].based_on = b
    study = study_of(a, b, task("t", CreamSun(context=b)), task("u", CreamSun(context=b)))
    assert rules(study) == ["cycle"]
    assert "a -> b -> a" in study.diagnostics.errors[0].cause


def test_a_long_chain_of_contexts_needs_no_recursion():
    chain = [context("c0", **effects())]
    for i in range(1, 3000):
        chain.append(context(f"c{i}", based_on=chain[-1]))
    assert heps(task("t", CreamSun(context=chain[-1])), *reversed(chain)) == {"t": 0.00707}


def test_a_reference_to_what_is_no_context_is_an_error():
    plain = element(Part, "plain")
    assert rules(study_of(plain, task("t", CreamSun(context=plain, **effects())))) == ["wrong-element"]


@pytest.mark.parametrize("role", ["definition", "performers"])
def test_a_missing_file_matters_only_where_a_rating_is_left_to_it(role):
    absent = element(Activity, "absent", gaps=("it is in a missing file",))
    link = {role: absent if role == "definition" else (absent,)}
    assert rules(study_of(absent, task("t", CreamSun(), **link))) == ["unresolved-reference"]
    assert heps(absent, task("t", CreamSun(**effects()), **link), task("u", Direct(hep=0.1), **link)) == {
        "t": 0.00707,
        "u": 0.1,
    }


def test_a_partly_read_task_that_rates_some_cpcs_gets_a_result_and_a_warning_of_the_rest():
    gaps = ("it is in a missing file",)
    absent = element(Activity, "absent", gaps=gaps)
    for link in ({"definition": absent}, {"gaps": gaps}):
        study = study_of(absent, task("t", CreamSun(procedures="inappropriate"), **link))
        # One CPC reduced: 7.07e-3 * exp(4.9517 / 9)
        assert [result.value for result in study.results] == [pytest.approx(0.012256, abs=5e-7)]
        (left,) = (d.cause for d in study.diagnostics if "may rate" in d.cause)
        assert ("organisation" in left, "procedures" in left) == (True, False)
    for tags, link in (({"context": absent}, {"gaps": gaps}), ({}, {"performers": (absent,)})):
        study = study_of(absent, task("t", CreamSun(procedures="inappropriate", **tags), **link))
        assert rules(study) == ["unresolved-reference"]


def test_another_analysis_can_override_cpcs_and_the_default_adjustment():
    ratings = effects(5) | {
        "organisation": "reduced",
        "training_experience": "reduced",
        "crew_collaboration": "improved",
    }
    free, fixed = task("free", CreamBasic(**ratings)), task("fixed", CreamBasic(adjustment="none", **ratings))
    study = study_of(free, fixed)
    tasks, (free, fixed) = study.shared(Tasks), map(study.occurrences.occurrence, (free, fixed))
    assert tasks.estimate(free).details["adjusted"] == []
    assert tasks.estimate(free, adjustment="safphr").details["adjusted"] == ["crew_collaboration"]
    assert tasks.estimate(fixed, adjustment="safphr").details["adjusted"] == []
    night = Input("time_of_day", "unadjusted")
    at_night = tasks.estimate(fixed, {"time_of_day": night})
    assert (at_night.details["reduced"], at_night.details["effects"]["time_of_day"]) == (3, "reduced")


def test_any_element_has_a_cpc_sum():
    rated, bare = context("rated", inner := task("inner"), **effects(5, 1)), task("bare")
    study = study_of(rated, bare)
    tasks, (inner, bare) = study.shared(Tasks), map(study.occurrences.occurrence, (inner, bare))
    assert (tasks.cpc_sum(inner)[0], tasks.cpc_sum(bare)) == (4, (None, ()))


def test_the_steps_of_a_behaviour_are_performed_by_whoever_performs_its_calls():
    inner = element(Activity, "inner", task("t", CreamSun()))
    outer = element(Activity, "outer", task("call", definition=inner))
    ann, bob = context("ann", **effects(0, 1)), element(Part, "bob")
    by_ann, by_bob = (task(f"by {who.name}", definition=outer, performers=(who,)) for who in (ann, bob))
    assert heps(inner, outer, ann, by_ann) == {"t": pytest.approx(0.012256, rel=1e-4)}
    # Ann's ratings are not lent to the call that Bob performs.
    (error,) = study_of(inner, outer, ann, bob, by_ann, by_bob).diagnostics.errors
    assert (error.rule, error.element) == ("missing-input", "by bob::call::t")


def test_callers_that_disagree_have_a_result_each():
    work = element(Activity, "work", task("t", CreamSun()))
    ann, bob = context("ann", **effects(0, 1)), context("bob", **effects())
    calls = (task(f"by {who.name}", definition=work, performers=(who,)) for who in (ann, bob))
    # One CPC reduced gives 7.07e-3 * exp(4.9517 / 9), and none 7.07e-3.
    expected = {"by ann::t": 0.012256, "by bob::t": 0.00707}
    assert heps(work, ann, bob, *calls) == pytest.approx(expected, rel=1e-4)
