from fractions import Fraction

import numpy as np
import pytest

from mbse_hra.engines.expressions.tree import INTEGER, Constant, Name, apply, equals
from mbse_hra.engines.markov.bounding import Search
from mbse_hra.engines.markov.bounding_paths import SOUND, Scenarios, added_risk, prospects
from mbse_hra.engines.markov.budget import Budget
from mbse_hra.engines.markov.program import Branch, Command, Program, Variable
from mbse_hra.engines.markov.stepping import Stepper
from tests.support.rational_chains import random_chain, rational_solution

STOPPED = apply("<", Name("s"), Constant(0))
BAD, GOOD = -1, -2


def chain(*edges):
    """From (source, probability, target). State 0 is the first, and those below 0 stop."""
    branches = [
        Branch(Constant(p), {"s": Constant(target)}, equals("s", source)) for source, p, target in edges
    ]
    return Stepper(Program([Variable("s", INTEGER, 0, -2, 99)], [Command(branches)]))


def bounded(stepper, tolerance=1e-9):
    search = Search(stepper, STOPPED)
    assert search.run(tolerance, Budget()) is None
    return search, search.bounds([equals("s", BAD)])[0]


def coins():
    """Flips one of 30 bits at each step, or stops with 0.05 + 0.45: so bad with 0.05 / 0.5."""
    bits = [Variable(f"b{at}") for at in range(30)]
    flips = [Branch(Constant(0.5 / 30), {bit.key: apply("not", Name(bit.key))}) for bit in bits]
    ends = [Branch(Constant(0.05), {"s": Constant(BAD)}), Branch(Constant(0.45), {"s": Constant(GOOD)})]
    return Stepper(Program([Variable("s", INTEGER, 0, -2, 0), *bits], [Command(flips + ends)]))


def test_a_small_chain_is_bounded_far_more_tightly_than_asked():
    _, (lower, upper) = bounded(chain((0, 0.5, 1), (0, 0.5, GOOD), (1, 0.5, 0), (1, 0.5, BAD)), 0.1)
    # p = 1/4 + p/4
    assert lower <= 1 / 3 <= upper < lower + 1e-9


@pytest.mark.parametrize("length", [2, 90])
@pytest.mark.parametrize("rate", [1e-7, 1e-15, 1e-30])
def test_a_loop_that_is_rarely_left_is_solved_outright(rate, length):
    around = [(at, 1, (at + 1) % length) for at in range(1, length)]
    stepper = chain((0, 1 - 4 * rate, 1), (0, rate, BAD), (0, 3 * rate, GOOD), *around)
    search, (lower, upper) = bounded(stepper)
    assert lower <= 0.25 <= upper < lower + 1e-9
    likely = search.likely(0, 100)
    assert prospects(likely, stepper.holds(equals("s", BAD), likely.chain.states))[0] == pytest.approx(0.25)


@pytest.mark.parametrize("seed", range(12))
def test_the_bounds_hold_the_rational_answer_where_exits_are_rare(seed):
    count, edges = random_chain(seed)
    ends = [(source, p, target if target >= 0 else (BAD, GOOD)[source % 2]) for source, p, target in edges]
    to_bad = [sum(Fraction(p) for source, p, to in ends if (source, to) == (at, BAD)) for at in range(count)]
    _, (lower, upper) = bounded(chain(*ends), 1e-8)
    assert lower <= rational_solution(count, edges, to_bad)[0] <= upper < lower + 1e-8


def test_runs_that_never_stop_count_for_no_target():
    # 0.2 goes round 1 and 2 for ever, and 0.3 is stuck in 3.
    search, (lower, upper) = bounded(chain((0, 0.2, 1), (0, 0.3, 3), (0, 0.5, BAD), (1, 1, 2), (2, 1, 1)))
    assert lower <= 0.5 <= upper < lower + 1e-9
    assert search.endless()[0] == pytest.approx(0.5)


def test_a_target_that_no_state_meets_has_probability_zero():
    assert bounded(chain((0, 0.5, 1), (1, 1, 0), (0, 0.5, GOOD)))[1] == (0, 0)


def test_a_chain_of_a_billion_states_is_bounded_from_a_few():
    search, (lower, upper) = bounded(coins(), 0.1)
    assert lower <= 0.1 <= upper <= lower + 0.1
    assert len(search) < 500_000


@pytest.mark.parametrize(
    ("budget", "option"), [({"max_states": 2000}, "max-states"), ({"max_seconds": -1}, "max-seconds")]
)
def test_bounds_still_hold_when_the_budget_ends(budget, option):
    search = Search(coins(), STOPPED)
    assert search.run(1e-6, Budget(**budget)).option == option
    ((lower, upper),) = search.bounds([equals("s", BAD)])
    assert lower <= 0.1 <= upper


def test_scenarios_and_added_risk_follow_the_faults():
    # Fault 0 is harmless, fault 1 is fatal 6 times in 10, and fault 2 always.
    edges = (
        (0, 0.9, 1),
        (0, 0.1, 1),
        (1, 0.7, GOOD),
        (1, 0.2, 2),
        (1, 0.1, BAD),
        (2, 0.6, BAD),
        (2, 0.4, GOOD),
    )
    marks = np.array([SOUND, 0, SOUND, 1, 2, SOUND, SOUND])
    stepper = chain(*edges)
    likely = bounded(stepper)[0].likely(0, 100)
    bad = stepper.holds(equals("s", BAD), likely.chain.states)
    values = prospects(likely, bad)
    assert values[0] == pytest.approx(0.2 * 0.6 + 0.1)
    assert added_risk(likely, values, marks) == pytest.approx([0, 0.2 * (0.6 - 0.22), 0.1 * (1 - 0.22)])
    assert Scenarios(likely, marks).likeliest(bad, values, 5) == [
        ((1,), pytest.approx(0.9 * 0.2 * 0.6), [0, 3, 5]),
        ((2,), pytest.approx(0.9 * 0.1), [0, 4]),
    ]
