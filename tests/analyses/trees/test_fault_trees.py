import itertools
import json
import math

import pytest
from pytest import approx

from mbse_hra import analyze
from mbse_hra.engines.bdd.budget import BudgetExceeded
from tests.support.openpsa import basic, fault_tree, refs, write_mef
from tests.support.trees import RandomTree, errors_in, events, gate, solve, task, write_model

ABC = events(a=0.1, b=0.2, c=0.3)


@pytest.mark.parametrize(
    ("logic", "inputs", "tags", "expected"),
    [
        ("and", "a b c", "", 0.006),
        ("or", "a b c", "", 1 - 0.9 * 0.8 * 0.7),
        ("not", "a", "", 0.9),
        ("xor", "a b", "", 0.1 * 0.8 + 0.9 * 0.2),
        ("vote", "a b c", "at_least = 2;", 0.02 + 0.03 + 0.06 - 2 * 0.006),
        ("inhibit", "a b", "", 0.02),
        ("inhibit", "a", "condition_probability = 0.5;", 0.05),
        ("transfer", "c", "", 0.3),
    ],
)
def test_each_gate(tmp_path, logic, inputs, tags, expected):
    assert solve(tmp_path, ABC + gate("top", logic, inputs, tags))["top"].value == approx(expected)


@pytest.mark.parametrize("seed", range(30))
def test_random_trees_with_negation_and_dependence_agree_with_enumeration(tmp_path, seed):
    tree = RandomTree(seed)
    results = solve(tmp_path, tree.text(), cut_sets=3)
    for name in tree.gates:
        assert results[name].value == approx(tree.probability(name), abs=1e-12)
    top, details = results["top"].value, results["top"].details
    for node in details["nodes"]:
        assert node["probability"] == approx(tree.probability(node["name"]), abs=1e-12)
    for row in details["importance"]:
        on, off = (tree.probability("top", forced={row["name"]: p}) for p in (1, 0))
        assert row["birnbaum"] == approx(on - off, abs=1e-12)
        if top:
            assert (row["fussell_vesely"], row["raw"]) == approx((1 - off / top, on / top), abs=1e-9)
        assert row["rrw"] == (approx(top / off) if off else None)
    if top:
        assert details["human_share"] == approx(
            1 - tree.probability("top", forced=dict.fromkeys(tree.tasks, 0)) / top
        )
    minimal = tree.cut_sets()
    assert details["cut_sets"]["count"] == len(minimal)
    listed = details["cut_sets"]["listed"]
    assert all(frozenset(entry["names"]) in minimal for entry in listed)
    best = sorted((tree.probability(*found) for found in minimal), reverse=True)[:3]
    assert [entry["probability"] for entry in listed] == approx(best)
    assert details["single_human_errors"] == [f"M::{name}" for name in tree.tasks if {name} in minimal]
    assert details["incomplete"] == []


@pytest.mark.parametrize(
    ("level", "conditional"),
    [("zero", 0.01), ("low", 1.19 / 20), ("moderate", 1.06 / 7), ("high", 0.505), ("complete", 1)],
)
def test_dependence_follows_therp(tmp_path, level, conditional):
    body = (
        task("first_step", 0.003)
        + task("check", 0.01, first_step=level)
        + gate("top", "and", "first_step check")
    )
    assert solve(tmp_path, body)["top"].value == approx(0.003 * conditional)


def test_nested_parts_and_tasks_are_inputs_and_usages_of_a_definition_are_separate_events(tmp_path):
    body = """
        part def Pump { @BasicEvent { failure_rate = 1e-3; mission_time = 100; } }
        #andGate part top { part p1 : Pump; part p2 : Pump; action restart { @Direct { hep = 0.1; } } }
    """
    results = solve(tmp_path, body)
    assert results["top"].value == approx((1 - math.exp(-0.1)) ** 2 * 0.1)
    assert results["top"].uses == [results["restart"]]


def test_two_events_that_stand_for_one_task_are_one_event(tmp_path):
    body = task("t", 0.1) + "#basicEvent part x; #basicEvent part y; dependency x to t; dependency y to t;"
    assert solve(tmp_path, body + gate("top", "and", "x y t"))["top"].value == approx(0.1)


def test_each_usage_of_a_gate_definition_has_its_inputs(tmp_path):
    body = ABC + "#andGate part def Both; dependency Both to a, b; #orGate part top { part both : Both; }"
    assert solve(tmp_path, body + "dependency top to c;")["top"].value == approx(1 - 0.98 * 0.7)
    # `a` and `b` lie outside the definition, so both usages rest on the same two events.
    twice = body + "part again : Both;" + gate("all_of", "and", "top again")
    assert solve(tmp_path, twice)["all_of"].value == approx(0.1 * 0.2)


def test_a_house_event_is_a_switch(tmp_path):
    body = (
        ABC
        + "part h { @HouseEvent { occurs = false; } }"
        + gate("g", "and", "h a")
        + gate("top", "or", "g b")
    )
    assert solve(tmp_path, body)["top"].value == approx(0.2)
    assert solve(tmp_path, body, {"h.occurs": True})["top"].value == approx(0.28)


def test_a_beta_factor_group_adds_a_common_cause(tmp_path):
    body = events(a=0.1, b=0.1) + "part g { @CommonCauseGroup { beta = 0.2; } } dependency g to a, b;"
    top = solve(tmp_path, body + gate("top", "and", "a b"))["top"]
    assert top.value == approx(0.02 + 0.98 * 0.08**2)
    assert [entry["names"] for entry in top.details["cut_sets"]["listed"]] == [
        ["g: all"],
        ["a alone", "b alone"],
    ]


def test_unstated_dependence_is_found_beyond_the_listed_cut_sets(tmp_path):
    tasks = task("p", 1e-5) + task("q", 1e-4) + task("r", 1e-3, q="zero") + task("alone", 1e-9)
    gates = gate("rare", "and", "p q r a") + gate("top", "or", "b rare alone")
    details = solve(tmp_path, ABC + tasks + gates, cut_sets=1)["top"].details
    assert [entry["names"] for entry in details["cut_sets"]["listed"]] == [["b"]]
    assert details["single_human_errors"] == ["M::alone"]
    pairs = details["unstated_dependence"]["pairs"]
    assert [pair["names"] for pair in pairs] == [["r", "p"], ["q", "p"]]
    assert pairs[0]["cut_set"]["names"] == ["a", "p", "q", "r"]


def test_the_joint_floor_lifts_only_combinations_below_it(tmp_path):
    body = ABC + task("p", 1e-3) + task("q", 1e-4) + gate("top", "and", "p q a")
    floored = solve(tmp_path, body, joint_floor=1e-5)["top"]
    assert floored.value == approx(1e-5 * 0.1)
    assert floored.details["cut_sets"]["listed"][0]["probability"] == approx(1e-6)
    assert solve(tmp_path, body, joint_floor=1e-8)["top"].value == approx(1e-8)
    assert floored.digest != solve(tmp_path, body)["top"].digest


def test_the_digest_follows_values_and_sharing_but_not_order(tmp_path):
    def digest(data, left, right):
        gates = gate("g", "and", left, "report = false;") + gate("top", "or", right)
        return solve(tmp_path, data + gates)["top"].digest

    assert digest(ABC, "a b", "g c") == digest(events(c=0.3, b=0.2, a=0.1), "b a", "c g")
    swapped = events(a=0.3, b=0.2, c=0.1)
    assert len({digest(ABC, "a b", "g c"), digest(ABC, "a c", "g b"), digest(swapped, "a b", "g c")}) == 3


def test_a_large_tree_reports_its_top_and_what_is_asked_for(tmp_path):
    body = events(g0=0.5, **{f"e{n}": 0.5 for n in range(1, 41)})
    body += "".join(gate(f"g{n}", "and", f"g{n - 1} e{n}", "report = true;" * (n == 3)) for n in range(1, 41))
    results = solve(tmp_path, body + "requirement limit_it; satisfy limit_it by g7;")
    assert {name: result.value for name, result in results.items()} == {
        "g3": 2**-4,
        "g7": 2**-8,
        "g40": 2**-41,
    }
    assert {node["name"]: node["probability"] for node in results["g40"].details["nodes"]}["g20"] == 2**-21


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (
            gate("x", "or", "y a") + gate("y", "or", "z") + gate("z", "or", "x"),
            "cycle: the tree runs in a circle: x -> y -> z -> x",
        ),
        (gate("x", "or", "x a"), "cycle: the tree runs in a circle: x -> x"),
        ("#orGate part x;", "invalid-structure: the gate 'x' has no input"),
        (gate("x", "not", "a b"), "invalid-structure: the NotGate 'x' has 2 inputs"),
        (gate("x", "xor", "a b c"), "invalid-structure: the XorGate 'x' has 3 inputs"),
        (gate("x", "vote", "a b"), "missing-input: the VoteGate 'x' does not say"),
        (gate("x", "vote", "a b", "at_least = 3;"), "out-of-range: 'x' needs 3 inputs"),
        (
            "part p;" + gate("x", "or", "a p"),
            "missing-input: 'p' is an input of 'x', but is no gate or event",
        ),
        (
            "#basicEvent part p;" + gate("x", "or", "p"),
            "missing-input: the basic event 'p' has no probability",
        ),
        ("#houseEvent part p;" + gate("x", "or", "p"), "missing-input: the house event 'p'"),
        (
            "part p { @BasicEvent { failure_rate = 1; } }" + gate("x", "or", "p"),
            "missing-input: 'p' has a failure_rate but",
        ),
        (
            "part p { @BasicEvent { probability = 1; failure_rate = 1; } }" + gate("x", "or", "p"),
            "conflicting-inputs: 'p' has both",
        ),
        (
            task("t", 0.1) + "dependency a to t;" + gate("x", "or", "a"),
            "conflicting-inputs: 'a' has a value of its own",
        ),
        (
            gate("x", "or", "a") + "dependency b to x;",
            "invalid-structure: the dependency runs from the event 'b' to 'x'",
        ),
        ("#orGate #andGate part x; dependency x to a;", "conflicting-inputs: 'x' is both OrGate and AndGate"),
        (
            "part g { @CommonCauseGroup { beta = 0.1; } } dependency g to a, b;",
            "conflicting-inputs: 'a' and 'b' of the common-cause",
        ),
        (
            "part g { @CommonCauseGroup { beta = 0.1; } } dependency g to a;",
            "invalid-structure: the common-cause group 'g' has fewer",
        ),
    ],
)
def test_a_malformed_tree_gets_one_clear_error(tmp_path, body, message):
    (error,) = errors_in(tmp_path, ABC + body)
    assert error.startswith(message)


def test_an_exact_solution_past_the_budget_gets_a_message_and_no_number(tmp_path, cli):
    names = [f"e{n}" for n in range(30)]
    body = events(**dict.fromkeys(names, 0.1)) + gate("top", "vote", " ".join(names), "at_least = 15;")
    run = cli("analyze", write_model(tmp_path, body), "--max-nodes", 50, "--solver", "exact")
    assert (run.exit_code, run.stdout) == (2, "")
    assert (
        "error[budget-exceeded]: the exact probability of 'top' needs more than 50 diagram nodes"
        in run.stderr
    )


def test_a_gate_of_100000_inputs(tmp_path, cli):
    names = [f"e{n}" for n in range(100_000)]
    data = "".join(basic(name, 1e-6) for name in names)
    run = cli(
        "analyze",
        write_mef(tmp_path, fault_tree(data, top=f"<or>{refs(' '.join(names))}</or>")),
        "--format",
        "csv",
    )
    assert float(run.stdout.splitlines()[1].split(",")[6]) == approx(-math.expm1(100_000 * math.log1p(-1e-6)))


def test_a_chain_of_10000_gates(tmp_path, cli):
    gates, expected = {}, 0.5
    for n, logic in zip(range(1, 10_001), itertools.cycle(("or", "and"))):
        gates[f"g{n}"] = f"<{logic}>{refs(f'g{n - 1} e{n}')}</{logic}>"
        expected = expected * 0.25 if logic == "and" else 1 - (1 - expected) * 0.75
    data = basic("g0", 0.5) + "".join(basic(f"e{n}", 0.25) for n in range(1, 10_001))
    run = cli("analyze", write_mef(tmp_path, fault_tree(data, **gates)), "--format", "json")
    (result,) = json.loads(run.stdout)["results"]
    assert result["value"] == approx(expected)
    # Each OR gate adds one cut set, and each AND gate lengthens them all.
    assert result["details"]["cut_sets"]["count"] == 5001


def test_explain_shows_logic_cut_sets_and_importance_of_an_inner_gate(tmp_path, cli):
    path = write_model(
        tmp_path, ABC + task("slip", 0.5) + gate("g", "and", "a slip") + gate("top", "or", "g b")
    )
    text = cli("explain", path, "--element", "g").stdout
    assert all(words in text for words in ("all its inputs occur", "a, slip", "Fussell-Vesely", "100.00%"))


def test_transfers_may_share_a_gate_definition(tmp_path):
    body = ABC + "#orGate part def Either; dependency Either to a, b;"
    body += "#andGate part top { #transfer part x : Either; #transfer part y : Either; }"
    assert solve(tmp_path, body)["top"].value == approx(0.28)


def test_a_procedure_is_an_input_and_its_overlap_with_its_own_task_gets_a_warning(tmp_path):
    flow = "first start then step_one; first step_one then done;"
    body = f"#procedure action def Work {{ {task('step_one', 0.25)} {flow} }}"
    assert solve(tmp_path, ABC + body + gate("top", "and", "Work b"))["top"].value == approx(0.05)
    found = analyze(write_model(tmp_path, body + gate("top", "and", "Work Work::step_one"))).diagnostics
    assert [warning.rule for warning in found] == ["unstated-dependence"]


def test_cut_sets_past_the_budget_are_left_out_with_a_reason(tmp_path, monkeypatch):
    def exhausted(diagram, budget):
        raise BudgetExceeded("nodes")

    monkeypatch.setattr("mbse_hra.engines.bdd.cut_sets.minimal_solutions", exhausted)
    top = solve(tmp_path, task("p", 0.1) + task("q", 0.2) + gate("top", "and", "p q"))["top"]
    assert top.details["single_human_errors"] == []
    assert (top.value, top.details["cut_sets"], top.details["unstated_dependence"]) == (
        approx(0.02),
        None,
        None,
    )
    assert all("raise --max-nodes" in note for note in top.details["incomplete"])
    assert len(top.details["incomplete"]) == 2
