"""Laws that hold for every model with reuse, tried on seeded random ones."""

import math
import re

import pytest

from mbse_hra import Options, analyze, convert
from tests.occurrences.expectations import values_of
from tests.occurrences.generated import Generated

SEEDS = range(12)


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_model_equals_its_flat_form(sysml, seed):
    model = Generated(seed)
    reused = values_of(analyze(sysml(model.text())))
    flat = values_of(analyze(sysml(model.flat_text())))
    names = {found.path.removeprefix("P::"): found.flat_name for found in model.expanded().walk()}
    in_both = [path for path in reused if names.get(path) in flat]
    assert {"top", "job"} <= set(in_both)
    assert {path: reused[path] for path in in_both} == close({path: flat[names[path]] for path in in_both})


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_a_model_keeps_its_top_event_in_sysml1(sysml, seed):
    model = Generated(seed)
    flat = values_of(analyze(sysml(model.flat_text())))["P_top"]
    path = sysml(model.text())
    form, suffix = (("papyrus", ".uml"), ("cameo", ".mdxml"))[seed % 2]
    convert(path, form, path.with_suffix(suffix))
    assert values_of(analyze(path.with_suffix(suffix)))["top"] == close(flat)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_plain_sequence_has_one_value_as_a_procedure_a_gate_and_a_therp_sequence(sysml, seed):
    model = Generated(seed, dependence=False)
    (job,) = model.expanded().find("job")
    any_step = 1 - math.prod(1 - step.source().value for step in job.steps())
    readings = {
        "procedure": model.definitions(model.actions) + model.usage_text("job", "@Procedure;"),
        "therp": model.definitions(model.actions) + model.usage_text("job", "@Therp;"),
        "gates": model.definitions(model.actions, "#orGate ")
        + model.usage_text("job", "@OrGate { report = true; }"),
    }
    found = {name: values_of(analyze(sysml(text)))["job"] for name, text in readings.items()}
    assert found == close(dict.fromkeys(readings, any_step))


@pytest.mark.parametrize("seed", SEEDS)
def test_raising_a_rating_raises_the_top_event(sysml, seed):
    model = Generated(seed, repeated=False)
    path = sysml(model.text())
    before = values_of(analyze(path))["top"]
    ratings = model.expanded().find("top")[0].ratings()

    # The members of a common-cause group must stay equal, so one of them cannot be set alone.
    chosen = model.pick.choice([rating for rating in ratings if "twin" not in rating.path])
    name = re.sub(r"\[\d+]", "", chosen.path)
    setting = {f"{name}.{'hep' if chosen.kind == 'task' else 'probability'}": 0.9}
    assert values_of(analyze(path, settings=setting))["top"] > before, setting

    for rating in model.pick.sample(ratings, 2):
        source = rating.source()
        stated, source.value = source.value, 0.9
        assert values_of(analyze(sysml(model.text())))["top"] > before, rating.path
        source.value = stated


def checked_work_and_event_tree(pick):
    """A check on the plant's job, and an event tree whose success branches ask about the plant."""

    def rated():
        return f"@Direct {{ hep = {pick.randint(1, 300) / 1000}; error_factor = {pick.choice((2, 3, 10))}; }}"

    asked = pick.sample(("top", "notTop", "job", "Checked", "Checked::mended"), 2)
    error = pick.choice(("", 'error = "work.incorrect and not mend.correct";', 'error = "mend.incorrect";'))
    return f"""
    action def Checked {{ @Procedure {{ {error} }}
        attribute mended : Boolean {{ @Outcome {{ condition = "mend.correct"; }} }}
        first start; then action work : Job0;
        then decide looksWrong {{ {rated()} @Criterion {{ condition = "work.incorrect"; }} }}
            if true then mend; else done;
        action mend {{ {rated()} }} then done; }}
    #notGate part notTop; dependency notTop to top;
    part upset {{ @InitiatingEvent {{ frequency = 2.0; error_factor = 3; }} }}
    #functionalEvent part early; dependency early to {asked[0]};
    #functionalEvent part late; dependency late to {asked[1]};
    #eventSequence part fine; #eventSequence part lateLoss; #eventSequence part earlyLoss;
    #endState part loss; dependency lateLoss to loss; dependency earlyLoss to loss;
    dependency upset to early; #onSuccess dependency early to late; #onFailure dependency early to earlyLoss;
    #onSuccess dependency late to fine; #onFailure dependency late to lateLoss;"""


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_every_result_lies_between_its_best_and_worst_cases(sysml, seed):
    model = Generated(seed, spread=True)
    path = sysml(model.text() + checked_work_and_event_tree(model.pick))
    best, nominal, worst = (
        {result.id: result.value for result in analyze(path, options=Options(case=case)).results}
        for case in ("best", "nominal", "worst")
    )
    assert best["P::top"] < nominal["P::top"] < worst["P::top"]
    assert {"P::fine", "P::loss", "P::Checked"} <= best.keys() & nominal.keys() & worst.keys()
    rounding = 1 + 1e-12
    assert {
        key: (best.get(key), value, worst.get(key))
        for key, value in nominal.items()
        if best.get(key, value) > value * rounding or value > worst.get(key, value) * rounding
    } == {}


def test_a_success_has_its_worst_case_where_a_procedure_could_be_certain_to_fail(sysml):
    path = sysml("""#procedure action def Vent { action open { @Direct { hep = 0.2; error_factor = 10; } } }
        part upset { @InitiatingEvent { frequency = 1.0; } }
        #functionalEvent part vents; dependency vents to Vent; dependency upset to vents;
        #eventSequence part vented; #onSuccess dependency vents to vented;
        #eventSequence part burst; #onFailure dependency vents to burst;""")
    worst = values_of(analyze(path, options=Options(case="worst")))
    assert (worst["vented"], worst["burst"]) == pytest.approx((1 - 0.2 / 10, 1))


LOGIC = {
    "@AndGate;": lambda whole, step, other: whole and step and other,
    "@OrGate;": lambda whole, step, other: whole or step or other,
    "@VoteGate { at_least = 2; }": lambda whole, step, other: whole + step + other >= 2,
}


@pytest.mark.parametrize("seed", SEEDS)
def test_bounds_hold_the_joint_value_of_a_procedure_and_its_step(sysml, seed):
    model = Generated(seed, dependence=False)
    steps = model.expanded().find("job")[0].steps()
    # A link to a step with a multiplicity would reach all its copies.
    step = model.pick.choice([s for s in steps if len(model.expanded().find(plain(s.path))) == 1])
    tag, negated = model.pick.choice(list(LOGIC)), model.pick.random() < 0.4
    link = f"{{ @{'NotGate' if negated else 'Transfer'}; }} dependency step to {plain(step.path)};"
    analysis = analyze(
        sysml(f"""{model.definitions(model.actions, "#procedure ")} {model.usage_text("job", "")}
        part top {{ {tag} part other {{ @BasicEvent {{ probability = 0.25; }} }} }}
        part step {link} dependency top to job, step;""")
    )
    alone, none = step.source().value, math.prod(1 - each.source().value for each in steps)
    joint = {(True, True): alone, (True, False): 1 - none - alone, (False, False): none}
    exact = sum(
        chance * (0.25 if other else 0.75)
        for (whole, failed), chance in joint.items()
        for other in (True, False)
        if LOGIC[tag](whole, failed != negated, other)
    )
    (top,) = (result for result in analysis.results if result.id == "P::top")
    assert top.bounds == "guaranteed"
    assert top.lower - 1e-12 <= exact <= top.upper + 1e-12
    assert top.value == top.upper


def plain(path):
    return re.sub(r"\[\d+]|^P::", "", path)
