import pytest

from mbse_hra import Options, analyze
from tests.support.trees import events, gate, write_model

LOGIC = events(a=0.2, b=0.3) + gate("no_a", "not", "a") + gate("no_b", "not", "b")


def fork(name, *conditions):
    return f"#functionalEvent part {name};" + "".join(
        f"#eventSequence part {name}{n};"
        f"dependency {name} to {name}{n} {{ @OnCase {{ {c and f'condition = {c}.metadata;'} }} }}"
        for n, c in enumerate(conditions)
    )


def flaws(folder, body):
    body = f"{LOGIC} {body} #initiatingEvent part go; dependency go to split;"
    found = analyze(write_model(folder, body)).diagnostics
    return {str(d.rule): float(d.cause.split()[-1]) for d in found if str(d.rule).startswith("branch-")}


def test_an_overlap_and_a_gap_are_reported_with_their_probabilities(tmp_path):
    # 0.2 * 0.3 and 0.8 * 0.7
    assert flaws(tmp_path, fork("split", "a", "b")) == {"branch-overlap": 0.06, "branch-gap": 0.56}


def test_a_case_without_a_condition_overlaps_the_others(tmp_path):
    assert flaws(tmp_path, fork("split", "a", "")) == {"branch-overlap": 0.2}


def test_cases_that_share_out_everything_get_no_warning(tmp_path):
    body = gate("only_b", "and", "no_a b") + gate("neither", "and", "no_a no_b")
    assert flaws(tmp_path, body + fork("split", "a", "only_b", "neither")) == {}


def test_only_what_can_reach_the_fork_counts(tmp_path):
    body = gate("both", "and", "a b") + fork("later", "both", "no_b") + fork("split", "no_a")
    assert flaws(tmp_path, body + "dependency split to later { @OnCase { condition = a.metadata; } }") == {}


@pytest.mark.parametrize(("nodes", "rule"), [(10_000, "branch-overlap"), (20, "budget-exceeded")])
def test_an_end_state_counts_an_overlap_once_and_a_warning_says_so(tmp_path, nodes, rule):
    body = events(**dict.fromkeys("abcdefgh", 0.1), sure=1.0) + fork("split", "some", "sure")
    body += gate("some", "vote", " ".join("abcdefgh"), "at_least = 3;")
    body += "#initiatingEvent part go; dependency go to split;"
    body += "#endState part harm; dependency split0 to harm; dependency split1 to harm;"
    analysis = analyze(write_model(tmp_path, body), options=Options(max_nodes=nodes))
    # The sequences have 0.038 and 1, and the second holds whenever the first does.
    assert [r.value for r in analysis.results if r.kind == "end_state"] == [1]
    assert [d.rule for d in analysis.diagnostics if "counts an overlap only once" in d.message] == [rule]
