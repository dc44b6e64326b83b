"""Activities as people draw them. The steps a, b, c and e have the HEPs 0.1, 0.2, 0.3 and 0.4."""

import re
from typing import NamedTuple

import pytest

import mbse_hra
from mbse_hra.analyses.procedures.questions import Branching, Loop, branches_and_loops
from tests.support.drawings import NODES, drawing
from tests.support.procedures import analysis_of, check, error_of, hep, model_text, result
from tests.support.refusals import errors_of
from tests.support.xmi_models import applied, node, packaged, uml

HEPS = {"a": 0.1, "b": 0.2, "c": 0.3, "e": 0.4}
A, B, C, E = (1 - value for value in HEPS.values())


def chance(element, probability):
    return applied("HRA:Chance", element, probability=probability)


def rounds(element, count, **tags):
    return applied("HRA:Repetition", element, rounds=count, **tags)


def holding(metaclass, names):
    return node(metaclass, "S", *(node(NODES.get(name, "OpaqueAction"), name) for name in names))


def region(names):
    return uml("group", "InterruptibleActivityRegion", "R", node=names)


class Case(NamedTuple):
    flows: str
    reading: str
    screened: float
    """The probability of no error, with nothing answered."""
    answers: str = ""
    answered: float | None = None
    more: str = ""
    outside: str = ""


GUARDED = node("OpaqueAction", "a", uml("handler", "ExceptionHandler", "H", name=None, handlerBody="b"))
MISSING = node("CallBehaviorAction", "k", '<behavior xmi:type="uml:Activity" href="gone.uml#it"/>')
INPUT = node("DecisionNode", "d", decisionInput="Test")
CASES = {
    "prose guards": Case(
        "i>a a>d d>b[too wet] d>c[dry enough] b>z c>z", "guard_label", A * (B + C) / 2,
        chance("d_b", 0.25), A * (0.25 * B + 0.75 * C),
    ),
    "guards compared with an input": Case(
        "i>d d>b[1] d>c[2]", "guard_label", (B + C) / 2, chance("d_b", 0.25), 0.25 * B + 0.75 * C,
        INPUT, packaged("OpaqueBehavior", "Test"),
    ),
    "a lone prose guard": Case("i>a a>b[when ready] b>z", "guard_label", A * B),
    "an event": Case("i>a a>z w>b", "no_way_in", A * B),
    "an event that a branch waits for": Case(
        "i>d d>a d>b w>b", "no_way_in", (A + B) / 2, chance("d_a", 0.25), 0.25 * A + 0.75 * B
    ),
    "a step that leads nowhere": Case("i>a a>f f>b f>c c>z", "no_way_on", A * B * C),
    "a merge after a fork": Case("i>f f>a f>b a>m b>m m>c c>z", "merge_after_fork", A * B * C),
    "a join after a decision": Case(
        "i>d d>a d>b a>j b>j j>c c>z", "join_after_decision", (A + B) / 2 * C,
        chance("d_a", 0.25), (0.25 * A + 0.75 * B) * C,
    ),
    "a guard after a fork": Case(
        "i>f f>a f>b[if asked] a>j b>j j>c", "fork_guard", A * (1 + B) / 2 * C,
        chance("f_b", 0.25), A * (0.75 + 0.25 * B) * C,
    ),
    "a flow across a border": Case(
        "i>S S>c c>z a>d d>b d>e", "crossing", A * (B * C + E) / 2, chance("d_b", 0.25),
        A * (0.25 * B * C + 0.75 * E),
        holding("StructuredActivityNode", "adb"),
    ),
    "flows from and to a border": Case(
        "i>S S>a a>b b>S S>c", "crossing", A * B * C, more=holding("StructuredActivityNode", "ab")
    ),
    "a flow into another activity": Case(
        "i>d d>a d>other", "dangling_flow", (A + 1) / 2, chance("d_a", 0.25), 0.25 * A + 0.75,
        outside=packaged("Activity", "Q", node("MergeNode", "other")),
    ),
    "a loop node": Case(
        "i>S S>c a>b", "loop", A * B * C, rounds("S", 3), (A * B) ** 3 * C, holding("LoopNode", "ab")
    ),
    "an expansion region": Case(
        "i>S S>c", "loop", A * C, rounds("S", 4), A**4 * C, holding("ExpansionRegion", "a")
    ),
    "a conditional node": Case("i>S", "conditional", A * B, more=holding("ConditionalNode", "ab")),
    "a sequence node": Case("i>S", "sequence", A * B, more=holding("SequenceNode", "ab")),
    "a loop tested last": Case("i>m m>a a>d d>m d>b", "loop", A * B, rounds("d", 3), A**3 * B),
    "a loop tested first": Case("i>m m>d d>a a>m d>b", "loop", A * B, rounds("d", 3), A**3 * B),
    "a loop tested midway": Case("i>a a>d d>b b>a d>c", "loop", A * B * C, rounds("d", 2), (A * B) ** 2 * C),
    "rounds of rework": Case("i>a a>d d>a d>b", "loop", A * B, rounds("d", 3, repeats="rework"), A * B),
    "a loop with two bodies": Case(
        "i>d d>a d>b a>d b>d d>c", "loop", (A + B) / 2 * C,
        rounds("d", 2) + chance("d_a", 0.25), (0.25 * A + 0.75 * B) ** 2 * C,
    ),
    "a loop that can be left early": Case(
        "i>a a>d1 d1>c d1>b b>d2 d2>a d2>e", "loop", A * (C + B * E) / 2,
        rounds("d2", 2) + chance("d1_c", 0.25), A * (0.25 * C + 0.75 * B * A * (0.25 * C + 0.75 * B * E)),
    ),
    **{
        f"a loop with two ways in, {first} first": Case(
            f"i>d1 d1>{first} d1>{second} a>b b>d2 d2>a d2>c", "loop", (A + 1) / 2 * B * C,
            rounds("d2", 2) + chance("d1_a", 0.25), (0.25 * A + 0.75) * B * A * B * C,
        )
        for first, second in ("ab", "ba")
    },
    **{
        f"a loop with an input from aside, {inputs}": Case(
            f"{inputs} b=c c=d d=b d=x", "loop", A * B * C * E, rounds("d", 2), A * E * (B * C) ** 2
        )
        for inputs in ("a=b e=c", "e=c a=b")
    },
    "nested loops": Case(
        "i>a a>b b>d1 d1>b d1>d2 d2>a d2>c", "loop", A * B * C,
        rounds("d1", 2) + rounds("d2", 3), (A * B**2) ** 3 * C
    ),
    "two loops with one head": Case(
        "i>a a>d1 d1>a d1>b b>d2 d2>a d2>c", "loop", A * B * C,
        rounds("d1", 2) + rounds("d2", 3), (A**2 * B) ** 3 * C
    ),
    "a guarded fork in a loop": Case(
        "i>m m>f f>a[hot] f>b a>j b>j j>c c>d d>m d>z", "fork_guard", (A + 1) / 2 * B * C,
        rounds("d", 2) + chance("f_a", 0.3), ((0.3 * A + 0.7) * B * C) ** 2,
    ),
    "a parallel branch that can end in a loop": Case(
        "i>m m>f f>d1 d1>a d1>x f>b a>j b>j j>c c>d d>m d>z", "loop", (A + 1) / 2 * B * C,
        rounds("d", 3) + chance("d1_a", 0.3), ((0.3 * A + 0.7) * B * C) ** 3,
    ),
    "a guarded fork in nested loops": Case(
        "i>e e>m m>f f>a[hot] f>b a>j b>j j>d1 d1>m d1>d2 d2>e d2>z", "fork_guard", E * (A + 1) / 2 * B,
        rounds("d1", 2) + rounds("d2", 3) + chance("f_a", 0.3), (E * ((0.3 * A + 0.7) * B) ** 2) ** 3,
    ),
    "an inner loop that can be left early": Case(
        "i>e e>a a>d1 d1>d3 d1>b b>d2 d2>a d2>d3 d3>e d3>z", "loop", E * A * (1 + B) / 2,
        rounds("d2", 2) + rounds("d3", 2) + chance("d1_b", 0.25),
        (E * A * (0.75 + 0.25 * B * A * (0.75 + 0.25 * B))) ** 2,
    ),
    "an exception in a loop": Case(
        "i>a a>c c>d d>a d>z", "exception", A * (1 + B) / 2 * C,
        rounds("d", 2) + chance("H", 0.25), (A * (0.75 + 0.25 * B) * C) ** 2,
        GUARDED + node("OpaqueAction", "b"),
    ),
    "a region in a loop": Case(
        "i>m m>a a>b b>d d>m d>c w>e!", "interruption", A * (E + B * C) / 2,
        rounds("d", 2) + chance("w_e", 0.2), A * (0.2 * E + 0.8 * B * A * (0.2 * E + 0.8 * B * C)),
        region("a w"),
    ),
    "an interruption that rejoins its loop": Case(
        "i>m m>a a>b b>m2 m2>d d>m d>c w>e! e>m2", "interruption", A * (E + B) / 2 * C,
        rounds("d", 3) + chance("w_e", 0.2), (A * (0.2 * E + 0.8 * B)) ** 3 * C, region("a w"),
    ),
    "a step that waits for a loop": Case(
        "i>f f>d f>b d>a a>d d>b", "loop", A * B, rounds("d", 3), A**3 * B
    ),
    "a cycle with no way in": Case(
        "c>d1 d1>x d1>d2 d2>z d2>a a>b b>c", "no_way_in", A * B * C,
        rounds("d2", 2) + chance("d1_x", 0.25), A * B * C * (0.25 + 0.75 * A * B * C),
    ),
    "a guarded fork in a loop with no exit": Case(
        "i>m m>f f>a[hot] f>b a>j b>j j>c c>m", "fork_guard", (A + 1) / 2 * B * C,
        rounds("c_m", 2) + chance("f_a", 0.3), ((0.3 * A + 0.7) * B * C) ** 2,
    ),
    "an inner loop with the same head, left by chance": Case(
        "i>m m>d1 d1>a a>m d1>b b>d2 d2>m d2>z", "loop", A * B,
        rounds("d2", 2) + chance("d1_a", 0.25), (0.75 / (1 - 0.25 * A) * B) ** 2,
    ),
    "a loop node that can be left early": Case(
        "i>a1 a1>b b>d d>c d>e c>a", "crossing", 0.99 * B * (E + C * A) / 2,
        rounds("S", 2) + chance("d_e", 0.2), B * (0.2 * E + 0.8 * C * B * (0.2 * E + 0.8 * C * A)),
        holding("LoopNode", "bdc"),
    ),
    "a loop node with an end of its own, left early": Case(
        "i>S S>a d>c d>b b>e", "crossing", (B * E + C * A) / 2,
        rounds("S", 2) + chance("d_b", 0.2), 0.2 * B * E + 0.8 * C * (0.2 * B * E + 0.8 * C * A),
        holding("LoopNode", "bdc"),
    ),
    "a flow back out of an expansion region": Case(
        "i>m m>a a>b b>m", "crossing", A * B, rounds("S", 2) + rounds("b_m", 3), (A * B**2) ** 3,
        holding("ExpansionRegion", "b"),
    ),
    "a step that can interrupt": Case(
        "i>a a>b b>c b>e!", "interruption", A * B * (E + C) / 2,
        chance("b_e", 0.2), A * B * (0.2 * E + 0.8 * C), region("a b"),
    ),
    "a handler with a handler": Case(
        "i>a a>c", "exception", A * C * (1 + B * (1 + E) / 2) / 2,
        chance("H", 0.2) + chance("H2", 0.3), A * C * (0.8 + 0.2 * B * (0.7 + 0.3 * E)),
        GUARDED + node("OpaqueAction", "e")
        + node("OpaqueAction", "b", uml("handler", "ExceptionHandler", "H2", name=None, handlerBody="e")),
    ),
    "a loop with no exit": Case("i>a a>b b>c c>b", "loop", A * B * C, rounds("c_b", 3), A * (B * C) ** 3),
    "a loop with no start": Case("a>b b>a", "no_way_in", A * B, rounds("b_a", 2), (A * B) ** 2),
    "an interruption": Case(
        "i>a a>b b>z w>c! c>z", "interruption", A * (B + C) / 2,
        chance("w_c", 0.25), A * (0.75 * B + 0.25 * C), region("a w"),
    ),
    "an interruption of a region that is passed by": Case(
        "i>d d>a d>e a>b w>c!", "interruption", (A * (B + C) / 2 + E) / 2,
        chance("w_c", 0.25) + chance("d_a", 0.5), (A * (0.75 * B + 0.25 * C) + E) / 2, region("a w"),
    ),
    "an interruption that ends a loop": Case(
        "i>a a>b b>a w>c!", "interruption", A * B * C, rounds("b_a", 2), (A * B) ** 2 * C, region("a b w")
    ),
    "a region that leaves out a step in its midst": Case(
        "i>m m>a a>b b>e w>c!", "interruption", A * B * (E + C) / 2,
        chance("w_c", 0.25), A * B * (0.75 * E + 0.25 * C), region("m b w"),
    ),
    "a branch that interrupts": Case(
        "i>f f>a f>d a>b d>c! d>x", "interruption", A * (B + C) / 2,
        chance("d_c", 0.25), A * (0.75 * B + 0.25 * C), region("f a d"),
    ),
    "an exception": Case(
        "i>a a>c", "exception", A * (1 + B) / 2 * C, chance("H", 0.25), A * (0.75 + 0.25 * B) * C,
        GUARDED + node("OpaqueAction", "b"),
    ),
    "a handler with flows of its own": Case(
        "i>a a>c b>e", "exception", A * (C + B * E) / 2,
        chance("H", 0.25), A * (0.75 * C + 0.25 * B * E), GUARDED
    ),
    "a call into a missing file": Case(
        "i>a a>k", "missing_call", A * 0.99, chance("k", 0.25), A * 0.75, MISSING
    ),
    "recursion": Case(
        "i>a a>k", "recursion", A * 0.99,
        chance("k", 0.25), A * 0.75, node("CallBehaviorAction", "k", behavior="P")
    ),
}  # fmt: skip


def written(folder, case, answers=""):
    text = drawing(case.flows, case.more, outside=case.outside)
    said = "".join(applied("HRA:Direct", name, hep=p) for name, p in HEPS.items() if f'id="{name}"' in text)
    said += applied("HRA:Automated", "w") if 'id="w"' in text else ""
    (folder / "m.uml").write_text(drawing(case.flows, case.more, said + answers, case.outside), "utf-8")
    return folder / "m.uml"


def screened(path, name="P"):
    (found,) = (each for each in mbse_hra.screen(path, hep=0.01).results if each.name == name)
    return found


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_a_drawing_is_screened_asked_about_and_solved_once_answered(tmp_path, case):
    path = written(tmp_path, case)
    first = screened(path)
    assert first.value == pytest.approx(1 - case.screened)
    assert bool(first.details["questions"]) == bool(case.answers)
    listed = [each for each in branches_and_loops(mbse_hra.load(path).model) if each.is_open]
    holders = {each.element.id for each in listed if isinstance(each, Loop)}
    holders |= {way.element.id for each in listed if isinstance(each, Branching) for way in each.ways}
    assert set(re.findall(r'base_NamedElement="(\w+)"', case.answers)) <= holders
    for error in errors_of(mbse_hra.analyze, path) if case.answers else ():
        assert error.location.line
        assert re.search("(Branches|Loops) sheet.*(Chance|Repetition)", error.remedy)
    solved = result(mbse_hra.analyze(written(tmp_path, case, case.answers)))
    assert solved.value == pytest.approx(1 - (case.answered or case.screened))
    assert case.reading in {reading["kind"] for reading in solved.details["readings"]}
    assert not any(each.is_open for each in branches_and_loops(mbse_hra.load(path).model))


@pytest.mark.parametrize("to", ["sysml2", "cameo", "papyrus", "ecore"])
@pytest.mark.parametrize("name", ["a loop node", "an interruption", "an exception"])
def test_a_reading_survives_conversion(tmp_path, name, to):
    case, ending = CASES[name], {"sysml2": "sysml", "cameo": "mdxml", "papyrus": "uml", "ecore": "xmi"}[to]
    target = tmp_path / "out" / f"m.{ending}"
    mbse_hra.convert(written(tmp_path, case, case.answers), to, target)
    assert result(mbse_hra.analyze(target)).value == pytest.approx(1 - case.answered)


@pytest.mark.parametrize("spelt", ["0.25", "25 %", "0,25", "1/4", "2.5E-1"])
def test_sysml_probability_is_read_and_a_bare_branch_takes_the_rest(tmp_path, spelt):
    path = written(
        tmp_path, Case("i>d d>a[late] d>b", "", 0), applied("sysml:Probability", "d_a", probability=spelt)
    )
    assert result(mbse_hra.analyze(path)).value == pytest.approx(0.25 * 0.1 + 0.75 * 0.2)


@pytest.mark.parametrize("head", ["m1", "m2"])
def test_rework_around_a_counted_loop_replaces_all_its_rounds(tmp_path, head):
    case = Case(f"i>m1 m1>m2 m2>a a>d2 d2>m2 d2>d1 d1>{head}[no] d1>b[yes]", "", 0)
    said = checks("d1", "a.correct")
    analysis = mbse_hra.analyze(written(tmp_path, case, rounds("d2", 3) + said))
    right, wrong = 0.9 * A**3, 0.1 * (1 - A**3)
    assert result(analysis).value == pytest.approx(1 - B * right / (right + wrong))
    assert not analysis.diagnostics


def checks(name, condition):
    return applied("HRA:Criterion", name, condition=condition) + applied("HRA:Direct", name, hep=0.1)


CHECKED = 0.9 * A / (0.9 * A + 0.1 * (1 - A))
ROUND = A * (0.3 * B + 0.7 * C)


@pytest.mark.parametrize(
    ("flows", "answers", "success"),
    [
        ("i>m m>a a>d d>m[no] d>b[yes] b>m", checks("d", "a.correct") + rounds("b_m", 3), (CHECKED * B) ** 3),
        ("i>m m>a a>d d>m d>b b>m", rounds("d", 2) + rounds("b_m", 3), (A**2 * B) ** 3),
        ("i>m m>f f>a f>b a>m2 b>m2 m2>d d>m[no] d>z[yes]", checks("d", "a.correct"), CHECKED * B),
        (
            "i>m m>a a>d d>b d>c b>d2 c>d3 d2>m d2>z d3>m d3>z",
            chance("d_b", 0.3) + chance("d2_m", 0.4) + chance("d3_m", 0.4),
            0.6 * ROUND / (1 - 0.4 * ROUND),
        ),
    ],
)
def test_each_way_back_is_read_as_what_it_is(tmp_path, flows, answers, success):
    path = written(tmp_path, Case(flows, "", 0), answers)
    assert result(mbse_hra.analyze(path)).value == pytest.approx(1 - success)


@pytest.mark.parametrize(
    ("flows", "more", "answers", "cause"),
    [
        ("i>b b>d d>a d>c", holding("LoopNode", "bd"), rounds("S", 2) + chance("d_a", 0.3), "end a round"),
        (
            "i>m m>d d>b d>c b>d2 c>d3 d2>m d2>z d3>m d3>z",
            "",
            chance("d_b", 0.3) + rounds("d2", 2) + rounds("d3", 2),
            "both count",
        ),
    ],
)
def test_rounds_that_could_be_counted_in_two_ways_are_refused(tmp_path, flows, more, answers, cause):
    (error,) = errors_of(mbse_hra.analyze, written(tmp_path, Case(flows, "", 0, more=more), answers))
    assert cause in error.cause


@pytest.mark.parametrize(
    ("spelt", "outside"),
    [
        ('probability="V"/>', packaged("LiteralReal", "V", value="0.25")),
        ('probability="V"/>', packaged("OpaqueExpression", "V", "<body>25%</body>")),
        ("><probability>.25</probability></sysml:Probability>", ""),
    ],
)
def test_sysml_probability_may_be_a_value_specification(tmp_path, spelt, outside):
    said = f'<sysml:Probability xmi:id="p" base_ActivityEdge="d_a" {spelt}'
    path = written(tmp_path, Case("i>d d>a d>b", "", 0, outside=outside), said)
    assert result(mbse_hra.analyze(path)).value == pytest.approx(0.25 * 0.1 + 0.75 * 0.2)


@pytest.mark.parametrize("spelt", ["", 'probability="pA"', 'probability="30"', 'probability="V"'])
def test_sysml_probability_that_is_no_share_gives_no_figure(tmp_path, spelt):
    said = f'<sysml:Probability xmi:id="p" base_ActivityEdge="d_a" {spelt}/>'
    case = Case("i>d d>a d>b", "", 0, more=uml("ownedAttribute", "Property", "V"))
    assert errors_of(mbse_hra.analyze, written(tmp_path, case, said))


def test_a_step_that_no_run_reaches_is_reported(tmp_path):
    path = written(tmp_path, Case("i>d d>a d>b", "", 0), chance("d_a", 1))
    for found in (screened(path), result(mbse_hra.analyze(path))):
        assert [r["name"] for r in found.details["readings"] if r["kind"] == "never_runs"] == ["b"]
    analysis = mbse_hra.analyze(
        written(tmp_path, Case("i>d d>a d>b a>z a>j b>j b>z j>c", "", 0), chance("d_a", 0.5))
    )
    assert [d.element for d in analysis.diagnostics if d.rule == "unreachable-step"] == ["model::P::c"]


def test_screening_shares_what_stated_branches_leave(tmp_path):
    path = written(tmp_path, Case("i>d d>a d>b d>c", "", 0), chance("d_a", 0.5))
    assert screened(path).value == pytest.approx(0.5 * 0.1 + 0.25 * 0.2 + 0.25 * 0.3)


def test_rounds_and_a_probability_for_one_loop_are_an_error(tmp_path):
    path = written(tmp_path, CASES["a loop tested last"], rounds("d", 2) + chance("d_m", 0.5))
    (error,) = errors_of(mbse_hra.analyze, path)
    assert error.rule == "conflicting-inputs"


@pytest.mark.parametrize(
    ("loop", "count"),
    [
        ("for n in 1..4 { %s }", 4),
        ("for n in (7, 8, 9) { %s }", 3),
        ("for n in items { @Repetition { rounds = 5; } %s }", 5),
        ("while tank.leaks { @Repetition { rounds = 2; } %s }", 2),
        ("loop { @Repetition { rounds = 3; } %s } until tank.full;", 3),
        ("loop { @Repetition { rounds = 4; } %s }", 4),
        ("action more while tank.level < limit { %s } @Repetition about more { rounds = 2; }", 2),
    ],
)
def test_a_loop_of_sysml2_runs_as_often_as_it_or_its_repetition_says(loop, count):
    assert error_of(loop % f"action a {hep(0.1)}") == pytest.approx(1 - 0.9**count)


def test_an_assignment_that_is_only_a_label_takes_no_screening_hep(tmp_path):
    body = f"attribute n : Integer := 0; action a {hep(0.1)} then assign n := n + 1;"
    (tmp_path / "m.sysml").write_text(model_text(body), "utf-8")
    assert screened(tmp_path / "m.sysml").value == pytest.approx(0.1)


def test_steps_that_may_count_too_often_are_listed(tmp_path):
    body = "variation action v { variant action one; variant action two; }"
    (tmp_path / "m.sysml").write_text(model_text(body), "utf-8")
    assert any("all the variants" in a["text"] for a in screened(tmp_path / "m.sysml").details["assumptions"])
    own, inherited = (uml("node", "OpaqueAction", id, name=None) for id in "uv")
    more = own + uml("generalization", "Generalization", "G", name=None, general="Q")
    path = written(tmp_path, Case("i>a", "", 0, more=more, outside=packaged("Activity", "Q", inherited)))
    for found in (screened(path), result(mbse_hra.analyze(path))):
        assert any("counts twice" in reading["text"] for reading in found.details["readings"])


def test_a_chance_on_an_if_of_sysml2_is_that_of_its_first_branch():
    body = f"action wet if tank.leaks {{ action a {hep(0.1)} }} @Chance about wet {{ probability = 0.25; }}"
    assert error_of(body) == pytest.approx(0.025)


COUNTED = """attribute count : Integer := 0 { @IntegerRange { maximum = 2; } } attribute note : String;
    first start; then merge m; then action a %s then assign %s := count + 1; then assign note := "done";
    then decide d; if %s < 2 then m; else done;"""


def test_a_variable_that_no_guard_reads_does_not_matter():
    assert error_of(COUNTED % (hep(0.1), "count", "count")) == pytest.approx(1 - 0.9**2)


@pytest.mark.parametrize(("assigned", "read"), [("cuont", "count"), ("count", "cuont")])
def test_a_misspelt_variable_is_no_label(assigned, read):
    errors = errors_of(analysis_of, COUNTED % (hep(0.1), assigned, read))
    assert [e.rule for e in errors if "did you mean 'count'" in e.remedy] == ["invalid-expression"]


def test_a_misspelt_status_is_no_label(tmp_path):
    path = written(tmp_path, Case("i>a a>d d>z[a.correct] d>a[a.incorect]", "", 0))
    assert [error.rule for error in errors_of(mbse_hra.analyze, path)] == ["invalid-expression"]


def test_a_criterion_needs_the_assignments_of_its_variable():
    body = f"""attribute ok : Boolean := true; first start; then action a {hep(0.1)}
        then assign ok := probe(1);
        then decide d {check(0.1, "ok")} if true then done; else a;"""
    assert [error.rule for error in errors_of(analysis_of, body)] == ["invalid-expression"]


ROBOT = "part def Robot { @Automated; } part def Clerk { @Human; }"


@pytest.mark.parametrize(
    ("step", "outside", "is_automated"),
    [
        ("action b { @Automated; }", "", True),
        ("action b : B;", "action def B { @Automated; }", True),
        ("action s { @Automated; action b; }", "", True),
        ("action b;", "part r : Robot { perform P::b; }", True),
        ("action b { @Automated; }", "part c : Clerk { perform P::b; }", True),
        ("action b;", "part c : Clerk { @Automated; perform P::b; }", True),
        ("action s { @Automated; action b; }", "part c : Clerk { perform P::s.b; }", False),
        ("action b;", "part r : Robot { perform P::b; } part c : Clerk { perform P::b; }", False),
    ],
)
def test_the_nearest_statement_says_whether_a_step_is_automated(tmp_path, step, outside, is_automated):
    path = tmp_path / "m.sysml"
    path.write_text(model_text(f"action a {hep(0.1)} {step}", outside=ROBOT + outside), "utf-8")
    assert screened(path).value == pytest.approx(0.1 if is_automated else 1 - 0.9 * 0.99)
    if is_automated:
        assert not mbse_hra.analyze(path).diagnostics
    else:
        assert "no assessment" in errors_of(mbse_hra.analyze, path)[0].cause


def test_nothing_is_both_human_and_automated():
    (error,) = errors_of(analysis_of, f"action a {hep(0.1)}", outside="part def X { @Human; @Automated; }")
    assert "both Human and Automated" in error.cause


def test_a_sequence_does_not_pass_over_a_loop():
    outside = f"action def Q {{ @Therp; for n in 1..3 action b {hep(0.1)} }}"
    errors = errors_of(analysis_of, f"action a {hep(0.1)}", outside=outside)
    assert "it is a loop, which only a procedure reads" in errors[0].cause


def test_a_misspelt_variable_in_a_body_of_sysml1_gets_a_warning(tmp_path):
    flag = uml("ownedAttribute", "Property", "finished", uml("defaultValue", "LiteralBoolean", "v"))
    more = flag + node("OpaqueAction", "k", "<body>finishd = true</body>")
    path = written(tmp_path, Case("i>k k>d d>a[finished] d>b[else]", "", 0, more=more))
    assert any("about 'finished'" in found.cause for found in mbse_hra.analyze(path).diagnostics)


@pytest.mark.parametrize(
    ("flows", "said", "is_warned"),
    [
        ("i>m m>a a>d d>m[no] d>b[yes] b>m", checks("d", "a.correct"), True),
        ("i>m m>a a>d d>m d>b b>m", "", True),
        ("i>m m>a a>d d>c d>b b>m c>m", "", False),
        ("i>m m>m2 m2>a a>d d>m2 d>b b>m", "", False),
    ],
)
def test_screening_warns_if_a_flow_back_can_cut_the_one_round_short(tmp_path, flows, said, is_warned):
    found = mbse_hra.screen(written(tmp_path, Case(flows, "", 0), said)).diagnostics
    assert any("can be too low" in each.cause for each in found) == is_warned


def test_a_link_to_the_outcome_of_a_called_procedure_means_one_run_of_it(tmp_path):
    (tmp_path / "m.sysml").write_text(
        f"""package M {{ private import HRA::*;
        #procedure action def Fill {{
            action pour {hep(0.1)} attribute spilt {{ @Outcome {{ condition = "pour.incorrect"; }} }}
        }}
        #procedure action def Shift {{ for n in 1..3 {{ action fill : Fill; }} }}
        part slip {{ @BasicEvent {{ probability = 0.5; }} }}
        #andGate part top; dependency top to slip; dependency top to Fill::spilt; }}""",
        "utf-8",
    )
    (top,) = (each for each in mbse_hra.analyze(tmp_path / "m.sysml").results if each.name == "top")
    assert top.value == pytest.approx(0.5 * 0.1)
