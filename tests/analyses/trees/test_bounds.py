"""Trees whose exact diagram is past the budget."""

import json
import math

import pytest
from pytest import approx

from mbse_hra import Options, analyze
from tests.support.openpsa import expected_cases
from tests.support.trees import RandomTree, errors_in, event_tree, events, gate, solve, task, write_model

NAMES = [f"e{n}" for n in range(40)]
VOTE = gate("top", "vote", " ".join(NAMES), "at_least = 6;")
SIX_OF_FORTY = events(**dict.fromkeys(NAMES, 0.02)) + VOTE
# The exact diagram has 6 x 35 nodes.
NODES = 200


def six_of_forty(p):
    return sum(math.comb(40, k) * p**k * (1 - p) ** (40 - k) for k in range(6, 41))


def test_the_value_is_the_upper_bound_and_a_warning_says_so(tmp_path, cli):
    path = write_model(tmp_path, SIX_OF_FORTY)
    run = cli("analyze", path, "--max-nodes", NODES, "--format", "json")
    document = json.loads(run.stdout)
    (top,), (warning,) = document["results"], document["diagnostics"]
    assert (run.exit_code, top["bounds"], top["value"]) == (0, "guaranteed", top["upper"])
    assert top["lower"] < six_of_forty(0.02) < top["upper"] < 0.01
    assert (warning["severity"], warning["rule"]) == ("warning", "budget-exceeded")
    details = top["details"]
    assert (details["cut_sets"], details["importance"], len(details["incomplete"])) == (None, None, 2)
    text = cli("explain", path, "--max-nodes", NODES, "--element", "top").stdout
    assert "is an upper bound" in text and "guaranteed bounds" in text


def test_a_limit_between_the_bounds_is_inconclusive(tmp_path):
    limit = f"requirement rare {{ @Limit {{ maximum = {six_of_forty(0.02)!r}; }} }} satisfy rare by top;"
    (verdict,) = analyze(
        write_model(tmp_path, SIX_OF_FORTY + limit), options=Options(max_nodes=NODES)
    ).verdicts
    assert verdict.status == "inconclusive"


def test_sampling_does_not_lower_the_95th_percentile(tmp_path):
    body = "part def Valve { @BasicEvent { probability = 0.02; error_factor = 3; } }"
    body += "".join(f"part {name} : Valve;" for name in NAMES) + VOTE
    top = solve(tmp_path, body, max_nodes=NODES, uncertainty=True, samples=1000)["top"]
    # The valves share one draw, whose 95th percentile is 3 x 0.02.
    assert top.bounds == "guaranteed" and top.upper >= 0.98 * six_of_forty(0.06)


def test_sequences_have_bounds_on_both_branches_and_single_errors_are_still_found(tmp_path):
    body = SIX_OF_FORTY + task("slip", 0.1) + gate("either", "or", "top slip") + events(spare=0.5)
    found = solve(tmp_path, body + event_tree("either", "spare"), max_nodes=NODES)
    fails = 1 - 0.9 * (1 - six_of_forty(0.02))
    for name, exact in (("fine", 2 * (1 - fails)), ("lost", 2 * fails * 0.5)):
        assert found[name].lower < exact < found[name].upper == approx(found[name].value)
    assert len(found["either"].details["single_human_errors"]) == 1


def test_bounds_hold_on_random_trees_with_dependence(tmp_path):
    bounded = 0
    for seed in range(40):
        tree = RandomTree(seed)
        found = solve(tmp_path, tree.text(), max_nodes=8)
        for name in tree.gates:
            result, exact = found[name], tree.probability(name)
            if result.bounds:
                bounded += 1
                assert result.lower - 1e-15 <= exact <= result.upper + 1e-15, seed
                assert result.value == result.upper
            else:
                assert result.value == approx(exact, abs=1e-14), seed
    assert bounded > 40


@pytest.mark.parametrize(("files", "rows"), [c for c in expected_cases() if "Aralia" in (c.id or "Aralia")])
def test_bounds_hold_scrams_value_on_each_aralia_tree(files, rows):
    (top,) = (r for r in analyze(files, options=Options(max_nodes=1000)).results if r.details["top"])
    lower, upper = (top.lower, top.upper) if top.bounds else (top.value, top.value)
    # SCRAM prints six digits.
    assert lower * (1 - 5e-6) <= float(rows[0]["probability"]) <= upper * (1 + 5e-6)


@pytest.mark.parametrize("nodes", [2, 3, 4, 5, 6])
def test_the_smallest_budgets_give_bounds_or_nulls_for_every_detail(tmp_path, nodes):
    body = events(a=0.001, b=0.1, c=0.001) + gate("all3", "and", "c a b") + gate("notb", "not", "b")
    found = solve(tmp_path, body + gate("both", "and", "a b") + gate("top", "or", "b all3"), max_nodes=nodes)
    # all3 = 0.001 x 0.1 x 0.001, and b absorbs it in top.
    exact = {"all3": 1e-7, "notb": 0.9, "both": 1e-4, "top": 0.1, "a": 0.001, "b": 0.1, "c": 0.001}
    for name, result in found.items():
        assert (result.lower or 0) <= exact[name] * (1 + 1e-12) and exact[name] <= result.value * (1 + 1e-12)
        for node in result.to_json()["details"].get("nodes", ()):
            assert node["probability"] in (None, approx(exact[node["name"]]))


@pytest.mark.parametrize("nodes", range(1, 12))
def test_cut_sets_that_lack_nodes_name_the_budget_and_do_not_abort(tmp_path, nodes):
    body = task("p", 1e-4) + task("q", 1e-4) + events(z=1.0) + gate("pz", "and", "p z")
    body += gate("pq", "and", "p q") + gate("top", "or", "pz pq")
    (error,) = errors_in(tmp_path, body, joint_floor=1e-3, max_nodes=nodes)
    assert "raise --max-nodes" in error


@pytest.mark.parametrize("case", ["best", "worst"])
def test_bounds_hold_a_case_that_negation_puts_at_the_other_end(tmp_path, case):
    body = SIX_OF_FORTY + "part b { @BasicEvent { probability = 0.1; error_factor = 3; } }"
    body += gate("no_b", "not", "b") + gate("one", "xor", "top no_b") + gate("both", "and", "top no_b")
    found = solve(tmp_path, body, case=case, max_nodes=NODES)
    # Both gates fall as b rises, so the best case has b = 0.1 x 3, and the worst has 0.1 / 3.
    t, b = six_of_forty(0.02), 0.3 if case == "best" else 0.1 / 3
    for name, exact in (("one", t * b + (1 - t) * (1 - b)), ("both", t * (1 - b))):
        assert found[name].lower < exact < found[name].upper == found[name].value
    assert found["one"].upper - found["one"].lower < 0.01


def test_a_limit_on_the_upper_bound_is_held_against_the_upper_bound_that_is_shown(tmp_path):
    body = "".join(
        f"part {n} {{ @BasicEvent {{ probability = 0.1; error_factor = 3; }} }}" for n in NAMES[:8]
    )
    body += gate("top", "vote", " ".join(NAMES[:8]), "at_least = 3;")
    body += "requirement r { @Limit { maximum = 0.3; basis = LimitBasis::upper; } } satisfy r by top;"
    options = Options(uncertainty=True, samples=2000, max_nodes=20)
    (verdict,) = analyze(write_model(tmp_path, body), options=options).verdicts
    # All eight at 0.3 at once would give 1 - 0.7^8 - 8 x 0.3 x 0.7^7 - 28 x 0.09 x 0.7^6 = 0.448.
    assert verdict.result.bounds == "guaranteed"
    assert (verdict.status, verdict.compared) == ("pass", verdict.result.upper)
