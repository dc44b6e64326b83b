"""What holds for every method, whatever the ratings."""

import json
from itertools import pairwise

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from mbse_hra.methods import cpcs
from mbse_hra.methods.catalogue import Catalogue
from mbse_hra.methods.cpcs import CPCS, LEVELS
from mbse_hra.methods.estimate import shares
from mbse_hra.methods.registry import METHODS, best_change
from mbse_hra.model.schema import CLASSES, ENUMS
from tests.support.assessed_tasks import estimate, refusals

TABLES = Catalogue()
ROUNDING = 1e-12
PSFS = {
    feature.name: [
        level
        for level in ENUMS[feature.target].literals[:-1]
        if not (feature.name.startswith("action") and level in ("obvious_diagnosis", "symptom_oriented"))
    ]
    for feature in CLASSES["SparH"].features
    if feature.name.startswith(("diagnosis_", "action_"))
}
one_of = st.sampled_from
probabilities = st.floats(1e-9, 1)
multipliers = st.lists(st.floats(0.01, 100), min_size=1, max_size=3).map(tuple)


def keys(table, column=None):
    return one_of([key for key, row in TABLES.table(table).rows.items() if column in (None, *row.cells)])


def cream(**more):
    cpcs = {cpc: one_of([*LEVELS[cpc], "not_used"]) for cpc in CPCS}
    return st.fixed_dictionaries({**cpcs, **more, "adjustment": one_of(["none", "hollnagel", "safphr"])})


def written(epcs):
    return "; ".join(f"{key}:{proportion!r}" for key, proportion in epcs.items())


def epcs_of(method):
    return st.dictionaries(keys(f"{method}_epc"), st.floats(0, 1), min_size=1, max_size=5)


RATINGS = {
    "direct": st.fixed_dictionaries({"hep": probabilities}, optional={"multipliers": multipliers})
    | st.fixed_dictionaries({"estimates": st.lists(probabilities, min_size=1, max_size=4).map(tuple)}),
    "cream-basic": cream(),
    "cream-sun": cream(),
    "cream-bedford": cream(cognitive_function=keys("cream_bedford")),
    "cream-extended": cream(
        failure_type=keys("cream_failure_types"), weighting=one_of(["cpcs", "control_mode"])
    ),
    **{
        method: st.fixed_dictionaries(
            {"generic_task": keys(f"{method}_gtt"), "epcs": epcs_of(method).map(written)}
        )
        for method in ("nara", "heart")
    },
    "spar-h": st.fixed_dictionaries(
        {"task_type": st.just("diagnosis_and_action")},
        optional={tag: one_of(levels) for tag, levels in PSFS.items()},
    ),
    "therp": st.fixed_dictionaries(
        {
            "table_item": keys("therp_items", "median_hep"),
            "stress": one_of(ENUMS["TherpStress"].literals),
            "experience": one_of(ENUMS["TherpExperience"].literals),
            "dynamic": st.booleans(),
            "recovery_item": one_of(["T20-22.1", "T20-22.7"]),
            "recovery_dependence": one_of(ENUMS["Dependence"].literals),
        },
        optional={"multipliers": multipliers},
    ),
}


def assert_ordered(found):
    assert 0 <= found.value <= 1
    assert (found.lower is None) == (found.upper is None) == (found.bounds is None)
    assert found.lower is None or 0 <= found.lower <= found.value <= found.upper <= 1


def assert_never_falls(method, ratings, tag, best_to_worst):
    values = [estimate(method, **ratings | {tag: rating}).value for rating in best_to_worst]
    assert all(worse >= better * (1 - ROUNDING) for better, worse in pairwise(values))


@pytest.mark.parametrize("method", METHODS)
@given(data=st.data())
def test_a_hep_lies_between_its_bounds_within_zero_and_one(method, data):
    ratings = data.draw(RATINGS[method])
    if method != "cream-basic" and data.draw(st.booleans()):
        ratings["error_factor"] = data.draw(st.floats(1, 100))
    found = estimate(method, **ratings)
    assert_ordered(found)
    assert list(found.derive())
    json.dumps([dict(found.details), shares(found.factors)], allow_nan=False)
    if best := best_change(method, ratings, TABLES):
        assert best.value < found.value


@pytest.mark.parametrize("method", METHODS)
@given(data=st.data(), count=st.integers(1, 10**7), share=st.floats(0, 1))
def test_more_observed_errors_never_lower_an_updated_hep(method, data, count, share):
    ratings = data.draw(RATINGS[method]) | {"opportunities": count}
    errors = int(share * (count - 1))
    if refusals(method, **ratings, observed_errors=errors):
        assert estimate(method, **{k: v for k, v in ratings.items() if k != "opportunities"}).value == 1
        return
    fewer, more = (estimate(method, **ratings, observed_errors=errors + extra) for extra in (0, 1))
    assert_ordered(fewer)
    assert_ordered(more)
    # The integration is good to about four digits.
    assert more.value >= fewer.value * (1 - 1e-4)


@pytest.mark.parametrize("method", [method for method in METHODS if method.startswith("cream")])
@given(data=st.data())
def test_a_worse_cpc_never_lowers_the_hep(method, data):
    ratings = data.draw(RATINGS[method])
    for cpc in CPCS:
        assert_never_falls(method, ratings, cpc, LEVELS[cpc])


@pytest.mark.parametrize("method", ["nara", "heart"])
@given(data=st.data())
def test_a_larger_proportion_never_lowers_the_hep(method, data):
    ratings, epcs = data.draw(RATINGS[method]), data.draw(epcs_of(method))
    for key, proportion in epcs.items():
        assert_never_falls(
            method, ratings, "epcs", [written(epcs | {key: p}) for p in (0.0, proportion, 1.0)]
        )


@given(RATINGS["spar-h"], one_of(list(PSFS)))
def test_a_worse_psf_never_lowers_the_hep_unless_it_brings_in_the_adjustment(ratings, tag):
    part, levels = tag.partition("_")[0], PSFS[tag][::-1]
    for pair in pairwise(levels):
        adjusted = [
            estimate("spar-h", **ratings | {tag: level}).details["parts"][part]["adjusted"] for level in pair
        ]
        if adjusted != [False, True]:
            assert_never_falls("spar-h", ratings, tag, pair)


@given(RATINGS["therp"])
def test_worse_therp_ratings_never_lower_the_hep_except_as_table_20_16_has_it(ratings):
    assert_never_falls("therp", ratings, "experience", ["skilled", "novice"])
    assert_never_falls("therp", ratings, "recovery_dependence", ENUMS["Dependence"].literals)
    assert_never_falls("therp", ratings, "stress", ["optimum", "very_low", "moderately_high"])
    assume(not ratings["dynamic"])
    assert_never_falls("therp", ratings, "stress", ["moderately_high", "extremely_high"])


@pytest.mark.parametrize("method", METHODS)
@given(data=st.data())
def test_each_change_that_is_tried_has_the_hep_of_a_whole_assessment(method, data):
    ratings = data.draw(RATINGS[method])
    now, tried = METHODS[method].trials(ratings, TABLES)
    values = dict(tried)
    assert not values or now == estimate(method, **ratings).value
    # A change of a CPC may be left out only if it leaves the HEP as it is.
    for change in cpcs.changes(ratings, TABLES) if method.startswith("cream") else values:
        assert values.get(change, now) == estimate(method, **ratings | {change.tag: change.value}).value
