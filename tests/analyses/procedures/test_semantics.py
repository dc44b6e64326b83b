"""Small procedures against arithmetic."""

import json
import math

import pytest

import mbse_hra
from mbse_hra.model.classes import Activity, Chance, Criterion, Direct, Procedure
from mbse_hra.model.navigation import walk
from tests.support.procedures import (
    analysis_of,
    check,
    error_of,
    exported,
    hep,
    model_text,
    nodes,
    result,
    storm_with,
)

REWORK = f"""first start; then merge again; then action work {hep(0.1)}
    then decide ok {check(0.2, "work.correct")} if true then done; else again;"""


def close(expected):
    return pytest.approx(expected, rel=1e-10, abs=0)


def outcome(name, condition, more=""):
    return f'attribute {name} : Boolean {{ @Outcome {{ condition = "{condition}"; {more} }} }}'


def test_a_plain_sequence_needs_only_the_procedure_annotation():
    analysis = analysis_of(f"first start; then action a {hep(0.1)} then action b {hep(0.2)}")
    found = result(analysis)
    assert (found.value, found.lower, found.upper) == (close(1 - 0.9 * 0.8), None, None)
    assert nodes(found)["a"]["improvement"] == close(0.28 - 0.2)
    assert found.details["ranking"] == ["b", "a"]
    assert [used.name for used in found.uses] == ["a", "b"]
    assert result(analysis, measure="expected_rework").value == 0


def test_actions_with_no_flows_run_once_each():
    assert error_of(f"action a {hep(0.1)} action b {hep(0.2)}") == close(0.28)


def test_a_long_sequence_remembers_one_bit():
    found = result(
        analysis_of("first start;" + "".join(f"then action t{at} {hep(1e-12)}" for at in range(200)))
    )
    assert found.value == close(-math.expm1(200 * math.log1p(-1e-12)))
    assert found.details["states"] <= 2 * 201


def test_a_check_sends_work_back():
    analysis = analysis_of(REWORK)
    # A pass ends it with 0.9 * 0.8 + 0.1 * 0.2 = 0.74, and ends it wrong with 0.02.
    assert result(analysis).value == close(0.02 / 0.74)
    assert result(analysis, measure="expected_rework").value == close(2 * (1 / 0.74 - 1))
    work = nodes(result(analysis))["work"]
    assert (work["visits"], work["general"], work["if_perfect"]) == (close(1 / 0.74), close(0.1 / 0.82), 0)


def test_simulation_is_seeded_and_its_intervals_cover():
    first, again, other = (
        analysis_of(REWORK, solver="simulation", samples=20_000, seed=seed) for seed in (1, 1, 2)
    )
    assert result(first).value == result(again).value != result(other).value
    assert result(first).lower < 0.02 / 0.74 < result(first).upper
    rework = result(first, measure="expected_rework")
    assert rework.lower < 2 * (1 / 0.74 - 1) < rework.upper


def test_a_tiny_error_keeps_its_digits():
    body = REWORK.replace("0.1", "1e-9").replace("0.2", "1e-9")
    found = result(analysis_of(body))
    expected = 1e-18 / ((1 - 1e-9) ** 2 + 1e-18)
    assert (found.value, nodes(found)["work"]["eventual"]) == close((expected, expected))


def test_a_wrong_decision_takes_each_other_branch_alike():
    body = f"""attribute size : Size := Size::small; {outcome("tookB", "b.done")}
        first start; then decide sort {hep(0.3)}
            if size == Size::small then a; if size == Size::medium then b; else c;
        action a {hep(0.5)} then done; action b {hep(0)} then done; action c {hep(0)} then done;"""
    analysis = analysis_of(body, outside="enum def Size { small; medium; large; }")
    # `sort` is a diagnosis, so either wrong branch is an error in itself.
    assert (result(analysis).value, result(analysis, "tookB").value) == close((0.3 + 0.7 * 0.5, 0.3 / 2))


def test_a_counter_limits_the_retries():
    body = f"""attribute tries : Integer := 0 {{ @IntegerRange {{ maximum = 3; }} }}
        first start; then merge again; then action work {hep(0.5)} then assign tries := tries + 1;
        then decide stop {{ @Criterion {{ condition = "work.correct or tries >= 3"; }} }}
            if true then done; else again;"""
    assert error_of(body) == close(0.5**3)


def test_an_automated_step_fails_with_a_probability_that_depends_on_a_condition():
    body = f"""first start; then action load {hep(0.1)}
        then action press {{
            @Chance {{ condition = "load.incorrect"; probability = 0.5; otherwise = 0.01; }} }}"""
    assert error_of(body, 'error = "press.incorrect";') == close(0.1 * 0.5 + 0.9 * 0.01)


def test_branches_can_have_probabilities_and_else_takes_the_rest():
    body = f"""first start; then decide d; else c;
        succession first d then a {{ @Chance {{ probability = 0.2; }} }}
        succession first d then b {{ @Chance {{ probability = 0.3; }} }}
        action a {hep(0.1)} action b {hep(0.01)} action c {hep(0.001)}"""
    assert error_of(body) == close(0.2 * 0.1 + 0.3 * 0.01 + 0.5 * 0.001)


def test_steps_set_and_clear_defects():
    body = f"""attribute loose : Boolean := false {{ @Defect; }}
        {outcome("wasLoose", "loose", "ever = true;")}
        first start; then action fit {hep(0.1, "@DefectEffect { sets_on_error = loose.metadata; }")}
        then action tighten {hep(0.2, "@DefectEffect { clears = loose.metadata; }")}"""
    analysis = analysis_of(body, 'error = "loose";')
    assert (result(analysis).value, result(analysis, "wasLoose").value) == close((0.1 * 0.2, 0.1))


def test_a_sub_model_clears_a_defect_if_all_of_it_is_correct():
    body = f"""attribute dirty : Boolean {{ @Defect {{ probability = 0.5; }} }}
        action wash {{ @DefectEffect {{ clears = dirty.metadata; }}
            action a {hep(0.1)} then action b {hep(0.2)} }}"""
    assert error_of(body, 'error = "dirty";') == close(0.5 * 0.28)


def test_dependence_raises_the_hep_after_a_failure():
    depends = "@HumanTask { depends_on = a.metadata; dependence = Dependence::high; }"
    body = f"first start; then action a {hep(0.1)} then action b {hep(0.01, depends)}"
    # THERP at high dependence: (1 + p) / 2 after a failure, and p / 2 after a success.
    assert error_of(body, 'error = "a.incorrect and b.incorrect";') == close(0.1 * 1.01 / 2)
    assert error_of(body, 'error = "a.correct and b.incorrect";') == close(0.9 * 0.01 / 2)


def test_a_join_waits_for_a_branch_with_a_loop():
    body = f"""first start; then fork split; then again; then other;
        merge again; then action work {hep(0.1)} then decide ok {check(0.2, "work.correct")}
            if true then sync; else again;
        action other {hep(0.3)} then sync; join sync; then action last {hep(0.4)} then done;"""
    expected = 1 - (1 - 0.02 / 0.74) * 0.7 * 0.6
    assert error_of(body) == close(expected)
    # An action with two incoming flows waits for both as well.
    implied = body.replace("join sync; then ", "").replace("sync", "last")
    found = result(analysis_of(implied))
    assert (found.value, nodes(found)["last"]["visits"]) == close((expected, 1))


def test_an_object_flow_carries_order():
    body = f"""action test {{ in item part_; @Chance {{ condition = "make.incorrect"; probability = 1; }} }}
        action make {{ out item part_; @Direct {{ hep = 0.1; }} }}
        flow make.part_ to test.part_; {outcome("failed", "test.incorrect")}"""
    assert result(analysis_of(body), "failed").value == close(0.1)


def test_each_call_of_an_activity_has_its_own_statuses_and_starts_its_variables_afresh():
    inner = f"""action def Try {{ attribute n : Integer := 0 {{ @IntegerRange {{ maximum = 2; }} }}
        first start; then merge again; then action work {hep(0.5)} then assign n := n + 1;
        then decide d {{ @Criterion {{ condition = "work.correct or n == 2"; }} }}
            if true then done; else again; }}"""
    body = "first start; then action left : Try; then action right : Try; then done;"
    found = result(analysis_of(body, 'error = "left.work.incorrect and right.incorrect";', inner))
    assert found.value == close(0.25 * 0.25)
    assert nodes(found)["right"]["general"] == close(0.25)
    assert nodes(found)["right::work"]["parent"] == "right"


def test_a_set_of_steps_can_be_made_perfect():
    body = f"action a {hep(0.1)} then action s {{ action b {hep(0.2)} }} then action c {hep(0.3)}"
    assert error_of(body, settings={"P.perfect": "a; s"}) == close(0.3)


def period(name, share, time):
    context = f"@Context {{ available_time = AvailableTime::{time}; }}"
    return f"part {name} {{ @Period {{ share = {share}; }} {context} }}"


def test_periods_change_the_cpcs_and_are_drawn_once_for_a_run():
    task = "{ @CreamSun; }"
    body = f"""{period("day", 0.75, "improved")} {period("night", 0.25, "reduced")}
        first start; then action a {task} then action b {task}"""
    analysis = analysis_of(body, 'error = "a.incorrect and b.incorrect";')
    # Sun's formula, for one improved and for one reduced CPC.
    day, night = 7.07e-3 * math.exp(-4.9517 / 7), 7.07e-3 * math.exp(4.9517 / 9)
    expected = 0.75 * day**2 + 0.25 * night**2
    assert result(analysis).value == close(expected)
    assert [p["value"] for p in result(analysis).details["periods"]] == close([day**2, night**2])
    assert storm_with(exported(analysis), ["eventual_error"]) == {"eventual_error": close(expected)}


def test_another_method_keeps_its_own_hep_in_both_scenarios():
    tactical = "{ @CreamBasic { organisation = Organisation::efficient; } }"
    found = result(analysis_of(f"action a {tactical} then action b {hep(0.2)}"))
    lower, upper = 1 - 0.999 * 0.8, 1 - 0.9 * 0.8
    assert (found.lower, found.value, found.upper) == close((lower, math.sqrt(lower * upper), upper))


def test_the_digest_follows_the_structure_and_not_the_order_of_the_text():
    def digest(body):
        return result(analysis_of(body)).digest

    reordered = f"""decide ok {check(0.2, "work . correct")} if true then done; else retry;
        action work {hep(0.1)} then ok; merge retry; then work; first start then retry;"""
    assert digest(REWORK) == digest(reordered)
    changed = [
        REWORK.replace("else again", "else ok"),
        REWORK.replace("correct", "done"),
        REWORK.replace("0.2", "0.3"),
    ]
    assert len({digest(REWORK), *map(digest, changed)}) == 4


def test_the_details_are_json_that_can_draw_the_flowchart():
    details = json.loads(json.dumps(result(analysis_of(REWORK)).to_json(), allow_nan=False))["details"]
    kinds = {node["id"]: node["kind"] for node in details["nodes"]}
    drawn = {(kinds[edge["source"]], edge["label"], kinds[edge["target"]]) for edge in details["edges"]}
    assert drawn == {
        ("initial", "", "merge"),
        ("merge", "", "task"),
        ("task", "", "check"),
        ("check", "", "final"),
        ("check", "else", "merge"),
    }


def test_an_outcome_is_a_basic_event_of_a_fault_tree():
    tree = """#andGate part top { #basicEvent part missed; part valve { @BasicEvent { probability = 0.5; } } }
        dependency top::missed to P::bad;"""
    analysis = analysis_of(REWORK + outcome("bad", "error"), outside=tree)
    assert result(analysis, "top").value == close(0.5 * 0.02 / 0.74)


def test_a_real_cameo_activity_with_yes_and_no_edges(corpus):
    project = mbse_hra.load(corpus / "xmi" / "cameo" / "CentralFillPharmacy.mdzip")
    (activity,) = (e for e in walk(project.model) if isinstance(e, Activity) and e.name == "FillToteOrder")
    steps = {step.name: step for step in activity.children}
    activity.annotations += (Procedure(),)
    steps["dispense"].annotations += (Direct(hep=0.05),)
    steps["bagOrder"].annotations += (Direct(hep=0.01),)
    steps["null?"].annotations += (Chance(probability=0.25),)
    steps["dispense error?"].annotations += (Direct(hep=0.1), Criterion(condition="dispense.incorrect"))
    found = result(mbse_hra.analyze(project), "FillToteOrder")
    # `null?` leaves the loop with 0.25, so it is entered with 0.75 and runs 3 times on average. In it, a fork
    # meets again at `dispense`. A line is closed on `no`: rightly with 0.95 * 0.9, wrongly with 0.05 * 0.1.
    # A wrong line that is closed stays wrong. One that is caught, with 0.05 * 0.9, is mended by the next
    # round, unless the loop ends first. So e = 0.75 * (0.95 * e + 0.045 * (0.25 + e) + 0.005).
    wrong_line = 0.75 * (0.045 * 0.25 + 0.005) / (1 - 0.75 * (0.95 + 0.045))
    assert found.value == close(1 - (1 - wrong_line) * 0.99)
    assert nodes(found)["dispense"]["visits"] == close(3)
    assert nodes(found)["markLineClosed"]["visits"] == close(3 * (0.95 * 0.9 + 0.05 * 0.1))
    # g = 0.75 * (0.05 + 0.95 * g)
    assert nodes(found)["dispense"]["general"] == close(0.75 * 0.05 / (1 - 0.75 * 0.95))


def test_if_and_while_actions_are_procedures_too():
    body = f"""attribute n : Integer := 0 {{ @IntegerRange {{ maximum = 3; }} }}
        attribute bad : Boolean := false {{ @Defect; }}
        first start; then while n < 3 {{
            action a {hep(0.1, "@DefectEffect { sets_on_error = bad.metadata; }")} then assign n := n + 1; }}
        then if bad {{ action mend {hep(0.5, "@DefectEffect { clears = bad.metadata; }")} }} then done;"""
    assert error_of(body, 'error = "bad";') == close((1 - 0.9**3) * 0.5)


def test_a_loop_may_start_work_that_ends_on_its_own():
    body = f"""first start; then merge again; then decide more {{ @Chance {{ probability = 0.5; }} }}
        if true then split; else done; fork split; then again; then pack; action pack {hep(0.1)}"""
    found = result(analysis_of(body))
    # Each round is new work, so all go well with g = 0.5 + 0.5 * 0.9 * g.
    assert (found.value, nodes(found)["pack"]["visits"]) == close((1 - 0.5 / (1 - 0.5 * 0.9), 1))


@pytest.mark.parametrize(("yes", "no", "tag"), [("OK", "'Not OK'", ""), ("go", "stop", 'yes_branch = "go";')])
def test_an_action_with_a_criterion_decides_between_its_named_flows(yes, no, tag):
    criterion = f'@Criterion {{ condition = "work.correct"; {tag} }}'
    body = f"""first start; then action work {hep(0.1)} then action inspect {hep(0.2, criterion)}
        succession {no} first inspect then work; succession {yes} first inspect then done;"""
    assert error_of(body) == close(0.02 / 0.74)


def test_a_parameter_of_a_guard_can_be_swept(cli, tmp_path):
    body = f"""attribute most : Integer = 1 {{ @Parameter; }}
        attribute n : Integer := 0 {{ @IntegerRange {{ maximum = 3; }} }}
        first start; then action work {hep(0.5)} then assign n := n + 1;
        then decide d {{ @Criterion {{ condition = "work.correct or n >= most"; }} }}
            if true then done; else work;"""
    (tmp_path / "m.sysml").write_text(model_text(body))
    points = json.loads(cli("sweep", tmp_path, "--vary", "most=1,2,3", "--format", "json").stdout)["points"]
    found = [r["value"] for point in points for r in point["results"] if r["measure"] == "eventual_error"]
    assert found == close([0.5, 0.25, 0.125])


def test_steps_in_parallel_with_a_decision_keep_their_own_measures():
    body = f"""first start; then fork split; then pick; then part2;
        decide pick {{ @Chance {{ probability = 0.3; }} }} if true then extra; else met;
        action extra {hep(0.5)} then met; merge met; then sync;
        action part2 {{ {REWORK} }} then action more {hep(0.4)} then sync; join sync; then done;"""
    analysis = analysis_of(body)
    found = nodes(result(analysis))
    assert result(analysis).value == close(1 - (1 - 0.3 * 0.5) * (1 - 0.02 / 0.74) * 0.6)
    assert found["more"]["improvement"] == close((1 - 0.3 * 0.5) * (1 - 0.02 / 0.74) * 0.4)
    # The sub-model is wrong exactly when its work is: the check then erred too.
    assert (found["part2"]["eventual"], found["part2"]["general"]) == close((0.02 / 0.74, 0.02 / 0.74))
    expected = {"visits": 1 / 0.74, "general": 0.1 / 0.82, "eventual": 0.02 / 0.74}
    theirs = storm_with(exported(analysis), WATCH="part2::work")
    for measure, value in expected.items():
        assert (found["part2::work"][measure], theirs[f"step_{measure}"]) == close((value, value))
