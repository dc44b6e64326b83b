"""Known answers. NARA's A2 is 0.001, and its EPCs 3 and 8 are 11 and 8."""

from math import log

import pytest
from pytest import approx

from mbse_hra import InputError
from mbse_hra.api.rdf import Exporter, named_question
from mbse_hra.exchange.rdf.answering import answer
from mbse_hra.exchange.rdf.graph_files import GraphText

CLOSE = 0.001 * (10 * 0.5 + 1) * (7 * 0.25 + 1)
SPILL = 1 - 0.998 * 0.99 * (1 - CLOSE)


def answers(graph, name, columns, **parameters):
    found = answer(named_question(name, parameters), [graph])
    picked = [[row[found.columns.index(column)] for column in columns.split()] for row in found.rows]
    return [tuple(c.rpartition("::")[2] if isinstance(c, str) else c for c in row) for row in picked]


@pytest.fixture
def ask(plant_graph):
    return lambda *query, **parameters: answers(plant_graph, *query, **parameters)


def test_a_result_rests_on_its_ratings_and_table_values(ask):
    # Once for the definition's `close`, and once for that of `operator`, which a limit names.
    assert ask("rests-on", "input value via held_by status source line", element="close") == 2 * [
        ("epcs", "3:0.5; 8:0.25", "model", "close", None, None, 8),
        ("generic_task", "A2", "model", "close", None, None, 8),
        ("nara_epc[3]", 11, "table", None, "confirmed-1", "MULAY", None),
        ("nara_epc[8]", 8, "table", None, "confirmed-1", "MULAY", None),
        ("nara_gtt[A2]", 0.001, "table", None, "recalled", None, None),
    ]


@pytest.mark.parametrize(("variant", "slip"), [({}, 0.01), ({"variant": "alarmed"}, 0.0001)])
def test_a_requirement_rests_on_its_limit_and_on_all_below_its_subject(ask, variant, slip):
    found = ask("rests-on", "held_by input value", element="rareSpill", **variant)
    assert [row for row in found if row[0]] == [
        ("close", "epcs", "3:0.5; 8:0.25"),
        ("close", "generic_task", "A2"),
        ("rareSpill", "maximum", 0.02),
        ("slip", "hep", slip),
        ("leak", "probability", 0.002),
    ]


@pytest.mark.parametrize(
    ("element", "expected"),
    [
        ("slip", [("notice", "input", None), ("spill", "input", None), ("spill", "input", "fail")]),
        ("night", [("inspect", "input", None)]),
        ("leak", [("spill", "input", None), ("spill", "input", "fail")]),
        ("sureClose", [("close", "input", "fail")]),
        (
            "Fitter",
            [
                ("inspect", "structure", None),
                ("tighten", "structure", None),
                ("tighten", "structure", "pass"),
            ],
        ),
        ("weld", []),
    ],
)
def test_a_change_affects_what_rests_on_it(ask, element, expected):
    found = ask("affects", "element link verdict variant", element=element)
    assert [row[:3] for row in found if row[3] is None] == expected


def test_a_context_that_is_overridden_throughout_still_bears_on_its_task(sysml):
    model = """part site { @Context { time_of_day = TimeOfDay::adjusted; } }
        action a { @CreamSun { context = site; time_of_day = TimeOfDay::unadjusted; } }"""
    graph = GraphText("", Exporter().export(sysml(model), "ntriples").data)
    assert answers(graph, "affects", "element link", element="site") == [("a", "structure")]


def test_failing_requirements_come_with_their_drivers(ask):
    found = ask("failing", "requirement compared driver by weight variant")
    # Fussell-Vesely is the fall in the top event without the event; a share is on a log scale.
    fall = [1 - (1 - (1 - SPILL) / (1 - p)) / SPILL for p in (CLOSE, 0.01, 0.002)]
    assert [row[:5] for row in found if row[5] is None] == [
        ("rareSpill", approx(SPILL), "close", "fussell_vesely", approx(fall[0])),
        ("rareSpill", approx(SPILL), "notice", "fussell_vesely", approx(fall[1])),
        ("rareSpill", approx(SPILL), "leak", "fussell_vesely", approx(fall[2])),
        ("sureClose", approx(CLOSE), "EPC 3 (time pressure) = 0.5", "share", approx(log(6) / log(16.5))),
        (
            *("sureClose", approx(CLOSE), "EPC 8 (inexperienced operator) = 0.25"),
            *("share", approx(log(2.75) / log(16.5))),
        ),
    ]
    # 1 - 0.998 x 0.9999 x 0.9835 = 0.0186 keeps to 0.02.
    assert {row[0] for row in found if row[5] == "alarmed"} == {"sureClose"}


@pytest.mark.parametrize(
    ("body", "drivers"),
    [
        ("action x { @Direct { hep = 0.5; } }", [("hep = 0.5", None)]),
        (
            "action x { @CreamBasic { time_of_day = TimeOfDay::unadjusted; } }",
            [("time_of_day = reduced", None)],
        ),
        (
            # With one step perfect, the other's HEP is left: 0.28 - 0.1 and 0.28 - 0.2.
            """action x { @Procedure; first start; then action a { @Direct { hep = 0.1; } }
                then action b { @Direct { hep = 0.2; } } then done; }""",
            [("b", approx(0.18)), ("a", approx(0.08))],
        ),
        (
            """part i { @InitiatingEvent { frequency = 2; } } #eventSequence part x; #eventSequence part y;
            #functionalEvent part f { part e { @BasicEvent { probability = 0.1; } } }
            dependency i to f; #onFailure dependency f to x; #onSuccess dependency f to y;""",
            [("e", approx(1))],
        ),
    ],
)
def test_each_kind_of_result_names_its_drivers(sysml, body, drivers):
    model = sysml(f"{body} requirement r {{ @Limit {{ maximum = 1.0e-6; }} }} satisfy r by x;")
    graph = GraphText("", Exporter().export(model, "ntriples").data)
    assert answers(graph, "failing", "driver weight") == drivers


def test_unassessed_tasks_are_those_of_people(ask):
    assert ask("unassessed", "element actor line") == [("logShift", "Operator", 9), ("sign", "Fitter", 16)]


@pytest.mark.parametrize(
    ("parameters", "tasks"),
    [
        ({}, "close logShift notice inspect sign tighten close"),
        ({"actor": "fitter"}, "inspect sign tighten"),
        ({"cpc": "Time of day"}, "inspect"),
        ({"cpc": "time_of_day=unadjusted"}, "inspect"),
        ({"cpc": "available_time=reduced"}, "inspect"),
        ({"cpc": "time_of_day=adjusted"}, ""),
        ({"cpc": "procedures"}, ""),
        ({"epc": "3"}, "close tighten close"),
        ({"epc": "HEART:3"}, "tighten"),
        ({"epc": "EPC 8"}, "close close"),
        ({"epc": "3", "actor": "Operator"}, "close close"),
    ],
)
def test_tasks_are_found_by_actor_cpc_or_epc(ask, parameters, tasks):
    # The second `close` is that of `operator`, which a limit names.
    assert [name for (name,) in ask("tasks", "element", **parameters)] == tasks.split()


def test_an_unconfirmed_value_taints_every_result_above_it(ask):
    found = ask("unconfirmed", "element value input variant")
    assert [row[:3] for row in found if row[3] is None] == [
        ("close", approx(CLOSE), "nara_gtt[A2]"),
        ("close", approx(CLOSE), "nara_gtt[A2]"),
        ("spill", approx(SPILL), "nara_gtt[A2]"),
    ]


def test_the_mapping_of_a_hazard_response_is_unconfirmed_too(sysml):
    model = sysml("action x { @HazardResponse { reaction_time = 1; time_available = 9; } }")
    graph = GraphText("", Exporter().export(model, "ntriples").data)
    assert ("x", "model-labelled") in answers(graph, "unconfirmed", "element status")


@pytest.mark.parametrize(
    ("name", "parameters", "words"),
    [
        ("rest-on", {}, "did you mean 'rests-on'"),
        ("affects", {}, "needs --element"),
        ("failing", {"epc": "3"}, "takes no --epc"),
        ("affects", {"element": "nigt"}, "did you mean 'night'"),
        ("affects", {"element": '" } UNION { ?s ?p ?o } #'}, "no element is named"),
        ("rests-on", {"element": "close", "variant": "alarm"}, "did you mean 'alarmed'"),
        ("rests-on", {"element": "night"}, "has no result or verdict"),
        ("tasks", {"cpc": "time_of_day=dusk"}, "not a level of time_of_day"),
        ("tasks", {"epc": "3 || true"}, "not an EPC"),
    ],
)
def test_a_bad_parameter_is_an_error_and_never_an_empty_answer(ask, name, parameters, words):
    with pytest.raises(InputError, match=words):
        ask(name, "element", **parameters)


def test_a_name_that_looks_like_sparql_is_only_a_name(sysml):
    name = '"> } UNION { ?s ?p ?o } #'
    model = sysml(f"action '{name}' {{ @Direct {{ hep = 0.1; }} }} action b {{ @Direct {{ hep = 0.2; }} }}")
    graph = GraphText("", Exporter().export(model, "ntriples").data)
    assert answers(graph, "rests-on", "element value", element=name) == [(name, 0.1)]
