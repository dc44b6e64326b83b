"""Loops that are almost never left, or almost never taken, against arithmetic."""

import pytest

from tests.support.procedures import analysis_of, check, hep, nodes, result


def close(expected):
    return pytest.approx(expected, rel=1e-10, abs=0)


def chance(probability):
    return f"{{ @Chance {{ probability = {probability}; }} @Repetition {{ repeats = Repeats::rework; }} }}"


@pytest.mark.parametrize("leaving", [1e-2, 1e-5, 3e-12, 1e-15, 1e-40])
def test_only_the_last_round_counts_however_many_there_are(leaving):
    found = result(
        analysis_of(
            f"""first start; then merge again; then action fill {hep(0.1)} then action seal {hep(0.4)}
            then decide stop {chance(leaving)} if true then done; else again;"""
        )
    )
    assert found.value == close(1 - 0.9 * 0.6)
    fill = nodes(found)["fill"]
    assert (fill["visits"], fill["eventual"]) == (close(1 / leaving), close(0.1))
    assert fill["improvement"] == close(0.46 - 0.4)


def test_a_probability_next_to_one_leaves_the_rest_that_was_written():
    body = f"""first start; then merge again; then action fill {hep(0.1)}
        then decide more {chance("0.999999999999999")} if true then again; else done;"""
    assert nodes(result(analysis_of(body)))["fill"]["visits"] == close(1e15)


def test_rare_rework_keeps_its_relative_accuracy():
    body = f"""first start; then merge again; then action fill {hep(1e-13)}
        then decide ok {check(0, "fill.correct")} if true then done; else again;"""
    assert nodes(result(analysis_of(body)))["fill"]["repeats"] == close(1e-13 / (1 - 1e-13))
