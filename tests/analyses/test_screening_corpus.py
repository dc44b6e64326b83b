"""How many of other people's activities ``screen`` solves, and that their figures are right."""

from functools import cache

import pytest

import mbse_hra
from mbse_hra.model.classes import Action, Activity, Node
from mbse_hra.model.navigation import walk
from tests.support import token_game

HEP = 0.01
Q = 1 - HEP
MODELS = ("activities/*.mdzip", "xmi/**/*.mdzip", "xmi/**/*.mdxml", "xmi/**/*.uml", "xmi/**/*.xm[il]")


@cache
def screened(path):
    return mbse_hra.screen(path, hep=HEP)


def figure(corpus, file, name):
    """The first result of that name, and its activity as declared."""
    screening = screened(next(corpus.glob(f"**/{file}")))
    result = next(result for result in screening.results if result.name == name)
    return result, next(e for e in walk(screening.project.model) if e.id == result.element_id)


def remarks(result):
    return [item for key in ("readings", "assumptions", "questions") for item in result.details[key]]


def test_nearly_every_activity_is_solved(corpus):
    paths = [path for pattern in MODELS for path in corpus.glob(pattern) if ".profile." not in path.name]
    paths += [path for path in corpus.glob("sysml2/**/*.sysml") if b"action" in path.read_bytes()]
    large, deciding = [], []
    for screening in map(screened, paths):
        solved = {result.element_id for result in screening.results}
        listed = solved | {each.activity.id for each in screening.unsolved}
        for activity in (
            e for e in walk(screening.project.model) if e.id in listed or isinstance(e, Activity)
        ):
            inside = list(walk(activity))
            if sum(isinstance(element, Action) for element in inside) >= 3:
                large.append(activity.id in solved)
            if any(isinstance(element, Node) and element.kind == "decision" for element in inside):
                deciding.append(activity.id in solved)
    assert len(large) >= 200
    assert len(deciding) >= 55
    assert sum(large) / len(large) >= 0.95
    assert sum(deciding) / len(deciding) >= 0.90


@pytest.mark.parametrize(
    ("file", "name", "kinds"),
    [
        ("CentralFillPharmacy.mdzip", "VTS_Control", "branch guard_label"),
        ("CentralFillPharmacy.mdzip", "PuckFillComboOrderProcess", "branch"),
        ("CentralFillPharmacy.mdzip", "FillToteBatch", "loop"),
        ("CentralFillPharmacy.mdzip", "DemoCFPControl", "loop branch"),
        ("CentralFillPharmacy.mdzip", "DELS_Conceptual", "loop"),
        ("CruiseControl.mdzip", "Reach Desired Temperature", "crossing merge_after_fork"),
        ("CruiseControl.mdzip", "Maintain Comfortable Temperature", "loop branch"),  # Two ways in.
        ("OpenSE_Library.mdzip", "Perform SH Self Test", "loop no_way_in merge_after_fork"),
        ("OpenSE_Library.mdzip", "Align M3", "no_way_on"),
        ("OpenSE_Library.mdzip", "Narrow Band Phasing", "fork_guard optional"),
        ("OpenSE_Library.mdzip", "Broad Band Phasing", "bookkeeping"),
        ("OpenSE_Library.mdzip", "Recursive Requirement Diagrams", "recursion"),
        ("DiscreteEventLogisticsSystems.mdzip", "RouteToResource", "missing_call inherited"),
        ("OpenSUT_overview.mdzip", "MKM Activity Diagram", "branch"),
        ("WaterTank.uml", "A", "effect_label"),
        ("WaterTank.uml", "Sys", "call"),
        ("SmartMold.uml", "PressureSensingProcess", "crossing loop"),
        ("DecisionTest.sysml", "DecisionTest", "guards_as_labels"),
    ],
)
def test_a_figure_is_that_of_an_independent_token_game(corpus, file, name, kinds):
    result, activity = figure(corpus, file, name)
    assigning = {item["element_id"] for item in remarks(result) if item["kind"] == "bookkeeping"}
    assert set(kinds.split()) <= {item["kind"] for item in remarks(result)}
    assert result.value == pytest.approx(token_game.error(activity, HEP, assigning), rel=1e-9)


@pytest.mark.parametrize(
    ("file", "name", "success"),
    [
        # One step, then three in parallel, each with a decision. If all three are OK, a join leads to three
        # more steps. If any is not, a merge leads to three others, once.
        ("CruiseControl.mdzip", "System Check", Q**4 * (Q**3 / 8 + Q**3 * 7 / 8)),
        # An order is judged. One branch adds it; the other meets the order at a join and hands it back.
        ("CentralFillPharmacy.mdzip", "OrderScreen", Q * (Q / 2 + 1 / 2)),
        # A loop node, run once: three steps, and then one of three.
        ("SmartMold.uml", "TemperatureSensingProcess", Q**3 * (3 * Q / 3)),
        # Four steps, and in half of the runs the event Reset that interrupts them.
        ("tc12a.xmi", "Detect Intruder", Q**4 * (Q / 2 + 1 / 2)),
        # autoDecision is false, so the operator is asked: yes takes one step, and no takes two.
        ("OpenSE_Library.mdzip", "Ask OP how to set rate", Q / 2 + Q**2 / 2),
    ],
)
def test_a_figure_is_that_of_arithmetic(corpus, file, name, success):
    assert figure(corpus, file, name)[0].value == pytest.approx(1 - success, rel=1e-9)
