"""Events of probability 0 or 1 are folded out of the diagram, and must behave as any other."""

import csv
import itertools
import random

import pytest
from pytest import approx

from mbse_hra import analyze
from mbse_hra.analyses.options import Options
from mbse_hra.analyses.trees.compiling import Compiled
from mbse_hra.analyses.trees.logic import Event, Gate
from mbse_hra.analyses.trees.quantification import Quantification
from mbse_hra.engines.bdd.budget import BudgetExceeded
from tests.support.trees import RandomTree, errors_in, events, gate, solve, task, write_model

# top = a and (off or b) and on
SWITCHED = events(a=0.1, b=0.2, off=0.0, on=1.0) + gate("g", "or", "off b") + gate("top", "and", "a g on")


@pytest.fixture
def too_large(monkeypatch):
    """As in a plant, whose diagram fits only without its certain events."""
    monkeypatch.setattr(Quantification, "unfolded", None)


def with_certain_events(seed):
    tree, rng = RandomTree(seed), random.Random(seed)
    for name in rng.sample(tree.names, 2):
        if name in tree.hardware:
            tree.hardware[name] = rng.choice((0.0, 1.0))
        else:
            tree.tasks[name] = (rng.choice((0.0, 1.0)), tree.tasks[name][1])
    return tree


@pytest.mark.parametrize("folded", (False, True))
def test_findings_agree_with_going_through_every_case(tmp_path, request, folded):
    if folded:
        request.getfixturevalue("too_large")
    for seed in range(60):
        tree = with_certain_events(seed)
        top, expected = solve(tmp_path, tree.text())["top"], tree.probability("top")
        assert top.value == approx(expected, abs=1e-14), seed
        for row in top.details["importance"]:
            on, off = (tree.probability("top", forced={row["name"]: p}) for p in (1, 0))
            assert row["birnbaum"] == approx(on - off, abs=1e-12), seed
            if expected:
                assert (row["raw"], row["fussell_vesely"]) == approx((on / expected, 1 - off / expected)), (
                    seed
                )
                assert row["rrw"] == (approx(expected / off) if off else None), seed
        if expected:
            faultless = tree.probability("top", forced=dict.fromkeys(tree.tasks, 0))
            assert top.details["human_share"] == approx(1 - faultless / expected, abs=1e-12), seed
        names = {row["id"]: row["name"] for row in top.details["importance"]}
        singles = {name for name in tree.tasks if frozenset([name]) in tree.cut_sets()}
        assert {names[key] for key in top.details["single_human_errors"]} == singles, seed
        if not folded:
            assert top.details["cut_sets"]["count"] == len(tree.cut_sets()), seed


def test_cut_sets_say_when_they_leave_certain_events_out(tmp_path, too_large):
    details = solve(tmp_path, SWITCHED)["top"].details
    assert [found["names"] for found in details["cut_sets"]["listed"]] == [["a", "b"]]
    (note,) = details["incomplete"]
    assert "probability 0 or 1 (2) as house events" in note


def test_importance_past_the_budget_is_null_with_a_reason(tmp_path, too_large, monkeypatch):
    def exhausted(*_):
        raise BudgetExceeded("nodes")

    monkeypatch.setattr(Compiled, "supposing", exhausted)
    details = solve(tmp_path, SWITCHED)["top"].details
    keys = ("birnbaum", "fussell_vesely", "raw", "rrw")
    rows = {row["name"]: [row[key] for key in keys] for row in details["importance"]}
    assert (rows["off"], rows["on"]) == ([None, 0, None, 1], [None, None, 1, None])
    assert rows["a"] == [approx(0.2), approx(1), approx(10), None]
    assert any(note.startswith("some importance measures") for note in details["incomplete"])


def test_a_certain_event_answers_to_settings_and_sweeps(tmp_path, cli):
    settings = {"off.probability": 0.5, "on.probability": 0.5}
    assert solve(tmp_path, SWITCHED, settings)["top"].value == approx(0.1 * 0.6 * 0.5)
    vary = ("--vary", "off.probability=0,0.5,1", "--element", "top", "--format", "csv")
    rows = csv.DictReader(cli("sweep", write_model(tmp_path, SWITCHED), *vary).stdout.splitlines())
    assert [float(row["value"]) for row in rows] == approx([0.02, 0.06, 0.1])


def test_a_probability_of_1_with_a_spread_answers_to_cases_and_sampling(tmp_path):
    body = events(a=0.1) + "part b { @BasicEvent { probability = 1.0; error_factor = 4; } }"
    body += gate("top", "and", "a b")
    assert solve(tmp_path, body, case="best")["top"].value == approx(0.025)
    sampled = solve(tmp_path, body, uncertainty=True)["top"]
    assert (sampled.lower, sampled.upper) == approx((0.025, 0.1), rel=0.01)


def test_a_probability_of_0_within_an_interval_keeps_its_bounds():
    top = Gate("top", "", "and", [Event("a", "", 0.5), Event("b", "", 0.0, interval=(0.0, 0.2))])
    assert Quantification([top], Options()).intervals == {top: approx((0, 0.1))}


def test_a_joint_floor_lifts_impossible_errors(tmp_path):
    body = task("p", 0.0) + task("q", 0.01) + gate("top", "and", "p q")
    assert solve(tmp_path, body, joint_floor=1e-3)["top"].value == approx(1e-3)


def test_a_joint_floor_gives_one_value_at_every_budget_or_stops(tmp_path):
    # With the switches as variables, 15 of 30 needs more than 100 nodes. As constants, p absorbs p and q.
    switches = {f"s{n}": 1.0 for n in range(30)}
    body = events(**switches) + gate("lined_up", "vote", " ".join(switches), "at_least = 15;")
    body += task("p", 1e-4) + task("q", 1e-4) + gate("alone", "and", "p lined_up")
    body += gate("both", "and", "p q") + gate("top", "or", "alone both")
    cause = (1e-3 - 1e-8) / (1 - 1e-8)
    assert solve(tmp_path, body, joint_floor=1e-3)["top"].value == approx(1 - (1 - 1e-4) * (1 - cause))
    (error,) = errors_in(tmp_path, body, joint_floor=1e-3, max_nodes=100)
    assert "--joint-floor" in error and "--max-nodes" in error


def test_every_sequence_of_a_plant_matches_scram(corpus):
    with (corpus / "plants" / "expected.tsv").open(encoding="utf-8", newline="") as stream:
        rows = list(csv.DictReader(stream, delimiter="\t"))
    assert rows
    for file, group in itertools.groupby(rows, lambda row: row["file"]):
        results = analyze(corpus / "plants" / file, options=Options(solver="exact")).results
        found = {result.name: float(f"{result.value:.6g}") for result in results if result.kind == "sequence"}
        assert found == {row["sequence"]: float(row["probability"]) for row in group}, file
