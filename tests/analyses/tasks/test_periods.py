import math

from pytest import approx

from mbse_hra.analyses.study import Study
from mbse_hra.analyses.tasks.analysis import analyze
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.model.classes import Activity, Context, CreamBasic, CreamSun, Model, Part, Period, Procedure
from mbse_hra.occurrences.expansion import Occurrences
from tests.support.assessed_tasks import effects, element, task


def result_in_procedure(assessment, *periods):
    model = Model(elements=(element(Activity, "work", Procedure(), task("t", assessment), *periods),))
    study = Study(Occurrences(model, Diagnostics()))
    analyze(study)
    assert list(study.diagnostics) == []
    return study.results[0]


def day_and_night():
    return [
        element(Part, name, Period(share=share), Context(time_of_day=level))
        for name, share, level in (("day", 0.75, "adjusted"), ("night", 0.25, "unadjusted"))
    ]


def but_for_the_time_of_day(ratings):
    return {cpc: rating for cpc, rating in ratings.items() if cpc != "time_of_day"}


def test_a_step_of_a_procedure_has_its_mean_hep_over_the_periods():
    result = result_in_procedure(CreamSun(**but_for_the_time_of_day(effects())), *day_and_night())
    assert result.value == approx(0.75 * 0.00707 + 0.25 * 0.012256, rel=1e-4)
    assert {"night.share", "night.time_of_day"} <= {item.name for item in result.inputs}
    # One more improved CPC, in both periods, multiplies by 0.003485 / 0.00707.
    assert result.details["best_change"] == {
        "change": "organisation from not_significant to improved",
        "value": approx(result.value * 0.003485 / 0.00707, rel=1e-3),
    }


def test_basic_cream_takes_the_geometric_mean_of_the_mean_bounds():
    # Four improved CPCs are strategic by day and tactical by night.
    ratings = but_for_the_time_of_day(effects(4))
    result = result_in_procedure(CreamBasic(**ratings), *day_and_night())
    lower, upper = 0.75 * 5e-6 + 0.25 * 0.001, 0.75 * 0.01 + 0.25 * 0.1
    assert (result.lower, result.value, result.upper) == approx((lower, math.sqrt(lower * upper), upper))


def test_basic_cream_adjusts_as_safphr_does_inside_a_procedure():
    assert result_in_procedure(CreamBasic(**effects())).details["adjustment"] == "safphr"
