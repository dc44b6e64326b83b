"""Small models of each kind that reuse, repeats or bounds could get wrong, in all three forms."""

import csv
import json
import math
from pathlib import Path

import pytest

from tests.occurrences.expectations import Case
from tests.support.checked_models import FORMS, in_form
from tests.support.procedures import hep


def event(probability, more=""):
    return f"{{ @BasicEvent {{ probability = {probability}; {more} }} }}"


def limit(maximum, *subjects, basis="value"):
    stated = f"requirement goal {{ @Limit {{ maximum = {maximum}; basis = LimitBasis::{basis}; }} }}"
    return stated + "".join(f" satisfy goal by {subject};" for subject in subjects)


def after(task, level):
    return f"@HumanTask {{ depends_on = {task}.metadata; dependence = Dependence::{level}; }}"


def purge(first, second):
    return f"""#procedure action def Purge {{
        first start; then action vent {hep(first)} then action flush {hep(second)} then done; }}"""


SPREAD = "{ @Direct { hep = 0.002; error_factor = 15; } }"
GOOD_CPCS = """organisation = Organisation::very_efficient; procedures = Procedures::appropriate;
    working_conditions = WorkingConditions::advantageous; available_time = AvailableTime::adequate;"""

KINDS = {
    "common_cause_redefined": Case(
        f"""part def Fan {event(0.04)}
        part def Bank {{ part left : Fan; part right : Fan;
            part causes {{ @CommonCauseGroup {{ beta = 0.25; }} }} dependency causes to left, right; }}
        part roof : Bank {{ part :>> left; part :>> right; }}
        #andGate part noAir; dependency noAir to roof::left, roof::right; {limit(0.005, "noAir")}""",
        {"noAir": 0.01 + 0.99 * 0.03**2},
        ("fail",),
    ),
    "dependence_redefined": Case(
        f"""action def Moor {{ action bow {hep(0.002)} action stern {hep(0.002, after("bow", "moderate"))} }}
        action inGale : Moor {{ action :>> bow {hep(0.03)} action :>> stern {hep(0.08)} }}
        #andGate part adrift; dependency adrift to inGale::bow, inGale::stern;""",
        {"adrift": 0.03 * (1 + 6 * 0.08) / 7},
    ),
    "parameter_redefined": Case(
        """part def Hose { #parameter attribute age : Real default 0.002; @BasicEvent { probability = age; } }
        #orGate part leak { part cracked : Hose { attribute :>> age = 0.3; } part fresh : Hose; }
        action def Weigh { #parameter attribute haste : Real default 0.004; @Direct { hep = haste; } }
        action rushed : Weigh { attribute :>> haste = 0.07; }""",
        {"leak": 1 - 0.7 * 0.998, "rushed": 0.07},
    ),
    "call_argument": Case(
        f"""action def Dose {{ in byEye : Boolean default false;
            first start; then decide; if byEye then pour; else meter;
            action pour {hep(0.2)} then done;
            action meter {{ @Chance {{ probability = 0.003; }} }} then done; }}
        #procedure action def Mix {{ first start; then action acid : Dose {{ in byEye = true; }}
            then action water : Dose; then done; }}""",
        {"Mix": 1 - 0.8 * 0.997},
    ),
    # A worn door takes one of its two chance transitions before the person does anything.
    "machine_attribute": Case(
        """attribute def Push;
        action def Enter { @TaskActivity; action push { @HumanAction { signal = Push.metadata; } } }
        state def Door { attribute worn : Boolean default false;
            entry; then Shut; state Shut; state Stuck; state Ajar; state Open;
            transition first Shut if worn then Stuck { @Chance { probability = 0.3; } }
            transition first Shut if worn then Ajar { @Chance { probability = 0.7; } }
            transition first Ajar accept Push then Open; }
        state backDoor : Door { attribute :>> worn = true; }
        part def Visit { @TaskModel; @Cognition { cpc_sum = 1;
                switched_off = (CognitiveFunction::planning, CognitiveFunction::interpretation); }
            attribute jams : Boolean { @Outcome { condition = "Stuck"; ever = true; } } }""",
        {"Visit::jams": 0.3},
        options={"solver": "exact"},
    ),
    "procedure_usage": Case(
        f"""{purge(0.002, 0.004)}
        action hurried : Purge {{ action :>> flush {hep(0.3)} }} {limit(0.05, "hurried")}""",
        {"Purge": 1 - 0.998 * 0.996, "hurried": 1 - 0.998 * 0.7},
        ("fail",),
    ),
    "gate_holds_call": Case(
        f"""{purge(0.02, 0.07)}
        #orGate part gasLeft {{ part seal {event(0.003)} action purge : Purge; }} {limit(0.01, "gasLeft")}""",
        {"gasLeft": 1 - 0.98 * 0.93 * 0.997},
        ("fail",),
    ),
    "gate_holds_unrated": Case(
        f"""#orGate part fire {{ part spark {event(0.003)} action sweep; part wiring;
            action round {{ action sniff {hep(0.2)} }} }}""",
        refused=("'sweep'", "'wiring'", "'sniff'"),
    ),
    "gate_holds_activity": Case(
        f"""part def Latch {event(0.002)} action def Bolt {hep(0.08)}
        #orGate part def Unlocked {{ part latch : Latch; action bolt : Bolt; }}""",
        {"Unlocked": 1 - 0.998 * 0.92},
    ),
    "shared_reference": Case(
        f"""part def Flood {event(0.03)}
        #orGate part def East {{ ref part water : Flood; part fuse {event(0.1)} }}
        #orGate part def West {{ ref part water : Flood; part fuse {event(0.2)} }}
        #andGate part def Dark; dependency Dark to East, West;""",
        {"Dark": 0.03 + 0.97 * 0.1 * 0.2},
    ),
    "action_multiplicity": Case(
        f"action def Torque {hep(0.02)} #orGate part loose {{ action nuts : Torque[6]; }}",
        {"loose": 1 - 0.98**6},
    ),
    "part_multiplicity": Case(
        f"""part def Cell {{ part vents {event(0.05)} }} part pack {{ part cells : Cell[3]; }}
        #orGate part anyVents; dependency anyVents to pack::cells::vents;
        #andGate part allVent; dependency allVent to pack::cells::vents;""",
        {"anyVents": 1 - 0.95**3, "allVent": 0.05**3},
    ),
    "initiator_in_definition": Case(
        f"""part def Crane {{ part drops {{ @InitiatingEvent {{ frequency = 0.4; }} }} }}
        part north : Crane; part south : Crane;
        #functionalEvent part net {{ part tears {event(0.05)} }}
        #eventSequence part caught; #eventSequence part hit; dependency Crane::drops to net;
        #onSuccess dependency net to caught; #onFailure dependency net to hit;""",
        {"hit": 2 * 0.4 * 0.05, "caught": 2 * 0.4 * 0.95},
    ),
    "inherited_counts": Case(
        f"""action def Label {{ @Direct {{ observed_errors = 3; opportunities = 9000; }} }}
        action inGloves : Label {hep(0.06)}""",
        {"inGloves": 0.06},
    ),
    # Sun's equation: the definition has four improved CPCs, and the trainee has two, and two reduced.
    "context_of_usage": Case(
        f"""action def Plot {{ action fix {{ @CreamSun; }} }}
        #human part def Mate {{ @Context {{ {GOOD_CPCS} }} perform action plot : Plot; }}
        part trainee : Mate {{ @Context {{ procedures = Procedures::inappropriate;
            available_time = AvailableTime::continuously_inadequate; }} }} {limit(0.001, "trainee")}""",
        {"trainee::plot::fix": 0.00707 * math.exp(-4.9517 * (2 / 7 - 2 / 9))},
        ("fail",),
        tolerance=1e-3,  # The manual gives the constants to three digits.
    ),
    "abstract_placeholder": Case(
        f"""abstract action def Activity {{ action parts[*] : Activity :>> subactions; }}
        #procedure action def Dock :> Activity {{ action steer {hep(0.04)} }}""",
        {"Dock": 0.04},
    ),
    "performed_elsewhere": Case(
        f"""action def Brake; #human part def Driver {{ perform action brakeByHand : Brake; }}
        #procedure action def Stop {{ action look {hep(0.002)} action brake : Brake; }}""",
        refused=("'brake'", "no assessment"),
        sheet="element,method,hep\nDriver::brakeByHand,direct,0.25\n",
    ),
    # The step's 95th percentile is 0.002 × 15 = 0.03.
    "spread_through_procedure": Case(
        f"""#procedure action def Drain {{ action open {SPREAD} }}
        #orGate part wet {{ part plug {event(0.0002, "error_factor = 2;")} }} dependency wet to Drain;
        {limit(0.02, "wet", basis="upper")}""",
        {"wet": 1 - 0.998 * 0.9998},
        ("fail",),
        options={"uncertainty": True, "samples": 500},
    ),
    # The scenarios stay below 0.002 + 0.01, but the first step alone reaches 0.03.
    "upper_of_procedure": Case(
        f"""#procedure action def Drain {{ action open {SPREAD}
            action watch {{ @CreamBasic {{ {GOOD_CPCS} }} }} }} {limit(0.02, "Drain", basis="upper")}""",
        verdicts=("inconclusive",),
    ),
    # No error in 80 allows 1 - 0.05^(1/80) = 0.037.
    "confidence_through_gate": Case(
        f"""action tally {{ @Direct {{ observed_errors = 0; opportunities = 80; }} }}
        #orGate part short {{ part scale {event(0.0003)} }} dependency short to tally;
        {limit(0.015, "short", "tally")}""",
        verdicts=("inconclusive", "inconclusive"),
    ),
    # Scalding needs a success first, so at its worst that HEP is 0.2 / 5. The other end needs it at 0.2 × 5.
    "worst_case_on_success": Case(
        f"""part boils {{ @InitiatingEvent {{ frequency = 3.0; }} }}
        #functionalEvent part lift {{ action lid {{ @Direct {{ hep = 0.2; error_factor = 5; }} }} }}
        #functionalEvent part shield {{ part slips {event(0.02)} }}
        #eventSequence part safe; #eventSequence part scald; #eventSequence part spill;
        dependency boils to lift; #onSuccess dependency lift to shield; #onFailure dependency lift to spill;
        #onSuccess dependency shield to safe; #onFailure dependency shield to scald;
        {limit(0.01, "scald")}""",
        {"scald": 3 * 0.96 * 0.02, "spill": 3.0},
        ("fail",),
        options={"case": "worst"},
        tolerance=1e-4,
    ),
    "therp_unrated_step": Case(
        f"""#human part fitter {{ perform action swap : Swap; }}
        action def Swap {{ @Therp; first start; then action isolate; then action refit {hep(0.004)}
            then done; }}""",
        refused=("'isolate'", "no assessment"),
    ),
    "therp_guards": Case(
        f"""action def Alert {{ @Therp {{ fails_when = FailsWhen::all_steps; }}
            attribute ashore : Boolean = false;
            action wave {hep(0.03)} action phone {hep(0.2)} action radio {hep(0.4)}
            first wave if ashore then phone; first wave if not ashore then radio; }}""",
        refused=("branches at 'wave'",),
    ),
    # Nobody acts in a sixtieth of the usual time, however reliable the second person is said to be.
    "hazard_too_late": Case(
        """part def Watch { @HazardResponse { perception_failure = 0.001; cognition_failure = 0.001;
            feedback_failure = 0.001; training = Training::trained; experience = TherpExperience::skilled;
            stress = TherpStress::optimum; distraction = Distraction::low; fatigue = Fatigue::rested;
            impairment = Impairment::unimpaired; misuse = Misuse::unlikely; mental_acuity = Ability::normal;
            senses = Ability::normal; motor_skills = Ability::normal; practice = Practice::regular;
            environment = WorkEnvironment::benign; workplace = Workplace::in_one_view;
            control_layout = PanelLayout::stereotyped; reaction_time = 3.0; } }
        part kickback : Watch { @HazardResponse { time_available = 0.05;
            second_actor = SecondActor::independent; overrides = "AA1 = 0.003"; } }""",
        {"kickback": 1.0},
        tolerance=1e-4,
    ),
    "counted_loop": Case(
        f"""#procedure action def Rivet {{ attribute n : Integer := 0 {{ @IntegerRange {{ maximum = 7; }} }}
            first start; then merge onward; then action drive {hep(0.03)} then assign n := n + 1;
            then decide; if n < 7 then onward; else done; }}""",
        {"Rivet": 1 - 0.97**7},
    ),
    # All is well with s = 0.98 × (0.25 + 0.75 s).
    "loop_over_items": Case(
        f"""#procedure action def Sort {{ first start; then merge onward; then action route {hep(0.02)}
            then decide empty {{ @Chance {{ probability = 0.25; }} }} if true then done; else onward; }}""",
        {"Sort": 1 - 0.98 * 0.25 / (1 - 0.98 * 0.75)},
    ),
    "misdiagnosis": Case(
        f"""#procedure action def Triage {{ first start;
            then decide fever {hep(0.06, "@Chance { probability = 0.5; }")} if true then treat; else done;
            action treat {hep(0.004)} then done; }}""",
        {"Triage": 0.06 + 0.94 * 0.5 * 0.004},
    ),
    "limit_on_system": Case(
        f"""part ferry {{ #human part bosun {{ action shut {hep(0.003)} }}
            #orGate part floods {{ part ramp {event(0.2)} }} dependency floods to bosun::shut; }}
        {limit(0.02, "ferry")}""",
        {"ferry::floods": 1 - 0.8 * 0.997},
        ("pass", "fail"),
    ),
    "success_credit": Case(
        f"""#procedure action def Sign {{ action read {hep(0.0004)}
            then action stamp {hep(0.3, after("read", "complete"))} }}""",
        {"Sign": 0.0004},
        warning="success-credit",
    ),
    "success_credit_in_therp": Case(
        f"""action def Sign {{ @Therp; action read {hep(0.0004)}
            then action stamp {hep(0.3, after("read", "complete"))} }}""",
        {"Sign": 0.0004},
        warning="success-credit",
    ),
    "list_drops_inherited": Case(
        """action def Splice { @Direct { hep = 0.002; multipliers = (5.0, 4.0); } }
        action aloft : Splice { @Direct { multipliers = 3.0; } }""",
        {"aloft": 0.002 * 3},
        warning="dropped-input",
    ),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_small_model_gives_its_worked_answer(cli, sysml, tmp_path, kind, form):
    case = KINDS[kind]
    case.assert_holds(in_form(cli, sysml(case.model), form, tmp_path / form), tmp_path)


def figures_in(text):
    return [float(word) for word in text.split() if word[0].isdigit()]


def test_the_cases_beside_the_corpus_give_their_answers(cli, corpus, monkeypatch):
    folder = corpus.parent / "cases" / "numbers"
    if not folder.is_dir():
        pytest.skip("there is no cases/numbers beside the corpus")
    monkeypatch.chdir(folder)
    with Path("cases.tsv").open(encoding="utf-8", newline="") as stream:
        rows = list(csv.DictReader(stream, delimiter="\t"))

    def holds(row):
        done = cli(*row["command"].split(), row["file"], "--format", "json")
        right = row["right"]
        if done.exit_code == 2:
            return right.endswith("error")
        output = json.loads(done.stdout)
        if right.startswith("fails"):
            return done.exit_code == 1 and any(v["status"] != "pass" for v in output["verdicts"])
        if right == "two inconclusive":
            return [verdict["status"] for verdict in output["verdicts"]] == ["inconclusive"] * 2
        if right == "warning":
            return bool({"success-credit", "dropped-input"} & {d["rule"] for d in output["diagnostics"]})
        near = " near " in right
        name = right.split()[0] if near else row["of"]
        values = [r["value"] for r in output["results"] if name in ("", r["name"])]
        wanted = [pytest.approx(figure, rel=1e-3 if near else 1e-6) for figure in figures_in(right)]
        return bool(wanted) and all(figure in values for figure in wanted)

    assert rows
    assert [row["file"] for row in rows if not holds(row)] == []
