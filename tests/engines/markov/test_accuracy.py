"""Each method of the solver against exact arithmetic."""

import numpy as np
import pytest

from mbse_hra.engines.markov import elimination, solving
from mbse_hra.engines.markov.budget import Budget
from mbse_hra.engines.markov.program import complement
from mbse_hra.engines.markov.solving import Inaccurate, System
from tests.support.rational_chains import random_chain, rational_solution


def close(expected):
    return pytest.approx(np.array(expected, dtype=float), rel=1e-10, abs=0)


def system_of(count, edges, ordered=True):
    sources, probabilities, targets = map(np.array, zip(*edges, strict=True))
    return System(count, sources, targets, probabilities, Budget(), ordered)


def assert_exact(seed, rarest):
    count, edges = random_chain(seed, rarest)
    system, own = system_of(count, edges, ordered=seed % 2 == 0), np.eye(count)
    assert system.visits(own[0]) == close(rational_solution(count, edges, own[0], transposed=True))
    rewards = np.column_stack([own[-1], np.ones(count)])
    assert close([rational_solution(count, edges, each) for each in rewards.T]) == system.totals(rewards).T


@pytest.mark.parametrize("seed", range(40))
def test_every_entry_is_accurate_however_rarely_loops_are_left(seed):
    assert_exact(seed, rarest=(3, 6, 18, 40)[seed // 10])


@pytest.mark.parametrize("least_share", [0, 0.3, 2], ids=["sparse", "both", "dense"])
@pytest.mark.parametrize("seed", range(8))
def test_elimination_is_accurate_in_either_form(monkeypatch, seed, least_share):
    monkeypatch.setattr(solving, "_MOST_STEPS", 0)
    monkeypatch.setattr(elimination, "_LEAST_SHARE", least_share)
    assert_exact(seed, rarest=18)


@pytest.fixture
def no_room(monkeypatch):
    monkeypatch.setattr(solving, "_MOST_FILL", -1)
    monkeypatch.setattr(elimination, "_MOST_ENTRIES", -1)


@pytest.mark.parametrize("seed", range(8))
def test_a_chain_that_is_too_large_to_factorise_is_swept(no_room, seed):
    assert_exact(seed, rarest=0.5)


def test_sweeps_do_not_take_a_slow_trickle_for_the_end(no_room):
    # Only 1e-14 of the runs enter the loop of 1 and 2, but they go round it 1e15 times.
    edges = (0, 1, -1), (0, 1e-14, 1), (1, 1, 2), (2, 1, 1), (2, 1e-15, -1)
    with pytest.raises(Inaccurate):
        system_of(3, edges).totals(np.ones(3))


def test_a_long_walk_back_and_forth_is_solved():
    # A fair walk from k reaches 0 or n after k (n - k) steps.
    count = 30_000
    states = np.arange(count)
    targets = np.concatenate([states - 1, states[1:], [-1]])
    system = System(count, np.tile(states, 2), targets, np.full(2 * count, 0.5), Budget())
    assert np.allclose(system.totals(np.ones(count)), (states + 1) * (count - states), rtol=1e-10, atol=0)


def test_a_complement_is_that_of_the_decimals():
    assert (complement(0.999999999999999), complement(0.7, 0.2999999999999)) == (1e-15, 1e-13)
    assert complement(0.7, 0.2, 0.1) == 0
