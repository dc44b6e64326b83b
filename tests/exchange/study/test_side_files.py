"""A side file says of a model in any format what the model could say itself."""

import pytest
from lxml import etree

from mbse_hra import analyze, annotate, check, convert, diff, load
from tests.support.openpsa import basic, fault_tree, refs, scram, write_mef
from tests.support.refusals import errors_of
from tests.support.xmi_models import applied, node, packaged, papyrus, uml

PLANT = """package Plant {
    part def Pump { attribute wear : ScalarValues::Real default 0.01; part stops; }
    part duty : Pump;
    part standby : Pump[2];
    action def 'Drain tank' { first start; then action 'open valve'; then action close; then done; }
}"""
SPILL = """
    metadata Direct about 'Plant'::'Drain tank'::'open valve' { hep = 0.01; }
    metadata Direct about Plant::'Drain tank'::close { hep = 0.001; }
    metadata Procedure about 'Plant'::'Drain tank';
    #orGate part spill { part seal { @BasicEvent { probability = 0.002; } } }
    dependency spill to 'Plant'::'Drain tank';
    requirement rare { @Limit { maximum = 0.01; } }
    satisfy rare by spill;
"""
SPILLS = 1 - 0.99 * 0.999 * 0.998


@pytest.fixture
def write(tmp_path):
    def written(name, text):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    return written


@pytest.fixture
def side(write):
    return lambda body, name="study.sysml": write(
        name, f"package Study {{ private import HRA::*;\n{body}\n}}"
    )


@pytest.fixture
def plant(write):
    return write("model/plant.sysml", PLANT)


def values(model, *study, **arguments):
    results = analyze(load(model, worksheet=study), **arguments).results
    return {result.name: result.value for result in reversed(results)}


def warnings_of(model, *study):
    return [found.message for found in load(model, worksheet=study).diagnostics]


@pytest.mark.parametrize("form", ["sysml2", "papyrus", "cameo", "ecore"])
def test_a_study_gives_a_tree_and_a_verdict_over_any_format(tmp_path, plant, side, form):
    target = tmp_path / {"papyrus": "p/plant.uml", "cameo": "c/plant.mdxml", "ecore": "plant.xmi"}.get(
        form, "s"
    )
    convert(plant, form, target)
    analysis = analyze(load(target, worksheet=side(SPILL)))
    (verdict,) = analysis.verdicts
    assert (verdict.status, verdict.result.value) == ("fail", pytest.approx(SPILLS))


def test_each_input_is_traced_to_its_line_in_the_side_file(plant, side):
    study = side(SPILL)
    (result,) = (r for r in analyze(load(plant, worksheet=study)).results if r.name == "open valve")
    assert [(i.value, i.location.file, i.location.line) for i in result.inputs] == [(0.01, str(study), 3)]


def test_a_side_file_in_the_folder_of_the_model_is_no_part_of_it(plant, side):
    assert values(plant.parent, side(SPILL, "model/study.sysml"))["spill"] == pytest.approx(SPILLS)


def test_names_reach_through_imports_usages_and_redefinitions(plant, side):
    study = side("""private import Plant::*;
        metadata BasicEvent about Pump::stops { parameters = "probability = wear"; }
        metadata Parameter about Pump::wear;
        part worn : Pump { attribute :>> wear = 0.1; }
        #andGate part none;
        dependency none to duty::stops, standby::stops, worn::stops;""")
    assert values(plant, study)["none"] == pytest.approx(0.01 * 0.01**2 * 0.1)


def test_a_binding_counts_once_a_study_makes_events_of_its_parts(write, side):
    model = write(
        "m.sysml",
        "package P { part def S; part rig { part supply : S; ref part feed : S; bind feed = supply; } }",
    )
    study = side("""metadata BasicEvent about P::S { probability = 0.1; }
        #andGate part both; dependency both to P::rig::supply, P::rig::feed;""")
    # The two are one part, so it is not 0.1 squared.
    assert values(model, study)["both"] == pytest.approx(0.1)


def test_a_link_of_the_study_to_an_unchosen_variation_is_refused(write, side):
    model = write("m.sysml", "package P { part def Pump { part stops; } variation part pump : Pump; }")
    study = side("""metadata BasicEvent about P::Pump::stops { probability = 0.1; }
        #orGate part lost; dependency lost to P::pump::stops;""")
    assert "variation" in errors_of(values, model, study)[0].cause


def test_several_files_are_one_study_in_any_order(plant, side, write):
    ratings, tree = SPILL.split("    #orGate")
    files = [side(ratings.replace("hep = 0.01;", ""), "a.sysml"), side(f"#orGate{tree}", "b.sysml")]
    files.append(write("c.csv", "element,method,hep\nopen valve,direct,0.01\n"))
    for study in (files, files[::-1]):
        assert values(plant, *study)["spill"] == pytest.approx(SPILLS)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("b.sysml", "metadata HRA::Direct about Plant::'Drain tank'::close { hep = 0.5; }"),
        ("b.sysml", "metadata HRA::Direct about Plant::'Drain tank'::close { hep = null; }"),
        ("b.sysml", "metadata HRA::Withdrawn about Plant::'Drain tank'::close { stereotypes = \"Direct\"; }"),
        ("b.sysml", "package Study { part spill; }"),
        ("b.csv", "element,method,hep\nclose,direct,0.5\n"),
        ("b.csv", "element,method,generic_task\nclose,heart,G\n"),
    ],
)
def test_files_that_disagree_are_refused_with_both_places(plant, side, write, name, text):
    error = errors_of(values, plant, side(SPILL), write(name, text))[-1]
    assert name in str(error) and "study.sysml" in str(error)


RATED = """#parameter attribute slip : Real = 0.03;
    action a { @Direct { hep = slip; multipliers = 2; } }"""


@pytest.mark.parametrize(
    ("said", "hep"),
    [
        ("metadata Direct about P::a { hep = 0.1; }", 0.1 * 2),
        ("metadata Direct about P::a { multipliers = null; }", 0.03),
        ("metadata Direct about P::a { hep = other; } #parameter attribute other = 0.2;", 0.2 * 2),
        ('metadata Direct about P::a { parameters = "hep = other"; } #parameter attribute other = 0.2;', 0.4),
        ('metadata Heart about P::a { generic_task = "G"; }', 0.0004),
        ('metadata Withdrawn about P::a { stereotypes = "Direct"; }', None),
    ],
)
def test_a_study_revises_what_the_model_says(sysml, side, said, hep):
    assert values(sysml(RATED), side(said)).get("a") == pytest.approx(hep)


def test_the_model_as_its_files_have_it_does_not_change(sysml, side):
    project = load(sysml(RATED), worksheet=side("metadata Direct about P::a { hep = 0.1; multipliers = 3; }"))
    (action,) = (e for e in project.graphs["sysml2"].walk() if e.name == "a")
    assert [a.tags["multipliers"].values for a in action.annotations] == [(2,)]


def test_withdrawn_has_no_place_in_a_model(sysml):
    model = sysml('action a { @Direct { hep = 0.1; } @Withdrawn { stereotypes = "Direct"; } }')
    assert [error.rule for error in errors_of(load, model)] == ["wrong-element"]


MOVES = packaged(
    "Activity", "Carry", node("OpaqueAction", "m1", name="move"), node("OpaqueAction", "m2", name="move")
)


def test_a_namesake_is_named_by_its_id(write, side):
    model = write("m.uml", papyrus(MOVES))
    (result,) = analyze(
        load(model, worksheet=side("metadata Direct about model::Carry::'move (id m2)' { hep = 0.1; }"))
    ).results
    assert result.element_id == "m2"
    (error,) = errors_of(values, model, side("metadata Direct about model::Carry::move { hep = 0.1; }"))
    assert "'move (id m1)' or 'move (id m2)'" in error.remedy


def test_an_entry_for_a_namesake_that_is_gone_does_not_go_to_the_other(write, side):
    model = write("m.uml", papyrus(packaged("Activity", "Carry", node("OpaqueAction", "m1", name="move"))))
    study = side("metadata Direct about model::Carry::'move (id m2)' { hep = 0.1; }")
    (error,) = errors_of(values, model, study)
    assert (error.location.line, "likely successor is 'move'" in error.remedy) == (2, True)


@pytest.mark.parametrize(
    ("old", "new", "successor"),
    [
        ("'open valve'", "'open the valve'", "Plant::Drain tank::open the valve"),
        ("'Drain tank'", "'Empty tank'", "Plant::Empty tank::open valve"),
        ("package Plant", "package Works", "Works::Drain tank::open valve"),
    ],
)
def test_an_orphan_is_reported_with_its_likely_successor(write, side, old, new, successor):
    study = side("metadata Direct about Plant::'Drain tank'::'open valve' { hep = 0.01; }")
    (error,) = errors_of(values, write("m.sysml", PLANT.replace(old, new)), study)
    assert error.location.line == 2 and f"'{successor}'" in error.remedy


def test_the_end_of_a_name_is_not_taken_in_silence(write, side):
    model = write("m.sysml", f"package Archive {{ {PLANT} }}")
    (warning,) = warnings_of(model, side("metadata Direct about Plant::'Drain tank'::close { hep = 0.01; }"))
    assert "'Archive::Plant::Drain tank::close' was taken" in warning


def test_a_flow_is_named_by_its_ends(write, side):
    steps = [
        node("InitialNode", "i"),
        node("DecisionNode", "d"),
        node("OpaqueAction", "a"),
        node("OpaqueAction", "b"),
    ]
    steps += (uml("edge", "ControlFlow", s + t, name=None, source=s, target=t) for s, t in ("id", "da", "db"))
    study = side("""private import model::Work::*; metadata Procedure about model::Work;
        metadata Chance about 'd -> a' { probability = 0.25; }
        metadata Chance about 'd -> b' { probability = 0.75; }
        metadata Direct about a { hep = 0.1; } metadata Direct about b { hep = 0.02; }""")
    found = values(write("m.uml", papyrus(packaged("Activity", "Work", *steps))), study)
    assert found["Work"] == pytest.approx(0.25 * 0.1 + 0.75 * 0.02)


def test_a_lane_that_the_study_annotates_is_the_performer(write, side):
    lane = uml("group", "ActivityPartition", "night", node="a", represents="Clerk")
    model = papyrus(
        packaged("Class", "Clerk") + packaged("Activity", "Work", node("OpaqueAction", "a"), lane)
    )
    findings = check(
        write("m.uml", model), worksheet=side("metadata Human about model::Work::night;")
    ).findings
    assert any("'a'" in f.diagnostic.cause and f.diagnostic.rule == "unassessed-task" for f in findings)


@pytest.mark.parametrize(
    ("said", "rule", "words"),
    [
        ("#orGate part g; dependency g to Plant::nothing;", "unresolved-reference", "is not in the model"),
        ("#orGate part spill; requirement r; satisfy r by spil;", "unresolved-reference", "mean 'spill'"),
        ("part p : Plant::Pomp;", "unresolved-reference", "'Plant::Pump'"),
        (
            "metadata HumanTask about Plant::'Drain tank'::close { depends_on = clos; }",
            "unresolved-reference",
            "close",
        ),
        ("metadata Drect about Plant::'Drain tank' { hep = 0.1; }", "unknown-stereotype", "Direct"),
        ("metadata Other::Direct about Plant::'Drain tank';", "unresolved-reference", "Other::Direct"),
        ("metadata Direct about Plant::duty { hep = 0.1; }", "wrong-element", "no basic event"),
        ("#orGate part a; #orGate part b; dependency a to b; dependency b to a;", "cycle", "circle"),
        ("bind Plant::duty = Plant::standby;", "unsupported", "cannot add a bind"),
        ('metadata Withdrawn about Plant::duty { stereotypes = "Hart"; }', "unknown-stereotype", "Hart"),
        ("part p {", "syntax", ""),
    ],
)
def test_a_bad_study_gets_a_message_at_its_place(plant, side, said, rule, words):
    study = side(said)
    error = errors_of(values, plant, study)[0]
    assert (error.rule, error.location.file) == (rule, str(study)) and words in error.message


def test_a_later_format_is_refused(plant, write):
    (error,) = errors_of(values, plant, write("s.sysml", "// mbse-hra study 2\npackage Study;"))
    assert error.rule == "newer-format"


EARLIER = """package Study { @HRA::StudyPackage; private import HRA::*;
    #orGate part spill { part seal { @BasicEvent { probability = 0.5; } }
        part old { @BasicEvent { probability = 0.5; } } }
    #context part room { @Context { available_time = AvailableTime::adequate; } }
}"""


def test_a_study_replaces_the_package_that_its_earlier_form_left(plant, write, side):
    write("model/earlier.sysml", EARLIER)
    assert values(plant.parent, side(SPILL))["spill"] == pytest.approx(SPILLS)
    (warning,) = warnings_of(plant.parent, side(SPILL))
    assert "'old', 'room'" in warning


def test_what_names_a_dropped_element_of_the_earlier_study_is_an_error(plant, write, side):
    write("model/earlier.sysml", EARLIER)
    write("model/more.sysml", "package More { #HRA::orGate part g; dependency g to Study::spill::old; }")
    (error,) = errors_of(values, plant.parent, side(SPILL))
    assert "more.sysml" in error.location.file and "'old'" in error.cause


def test_check_and_diff_take_several_files(plant, side, write):
    ratings, tree = SPILL.split("    #orGate")
    files = [side(ratings, "a.sysml"), side(f"#orGate{tree}", "b.sysml")]
    config = write("mbse-hra.toml", 'paths = ["model"]\nworksheet = ["a.sysml", "b.sysml"]\n')
    assert [verdict.status for verdict in check(config=config).verdicts] == ["fail"]
    better = side(ratings.replace("0.01;", "0.001;"), "better.sysml")
    assert diff(plant, plant, old_worksheet=files, worksheet=[better, files[1]]).verdicts


@pytest.fixture
def cooling(tmp_path):
    events = basic("Pump", 0.02) + basic("Restart", 1.0) + basic("Refill", 0.1)
    return write_mef(tmp_path, fault_tree(events, Lost=f"<and>{refs('Pump Restart Refill')}</and>"))


def test_an_open_psa_event_takes_the_hep_of_its_rating(cooling, side):
    study = side("metadata Direct about T::Restart { hep = 0.05; }")
    analysis = analyze(load(cooling, worksheet=study))
    found = {result.name: result for result in analysis.results}
    assert found["Lost"].value == pytest.approx(0.02 * 0.05 * 0.1)
    assert found["Restart"].id in [used.id for used in found["Lost"].uses]
    assert any("not its probability of 1" in said.cause for said in analysis.diagnostics)


def test_rated_events_can_depend_on_each_other(cooling, side):
    study = side("""metadata Direct about T::Restart, T::Refill { hep = 0.05; }
        metadata HumanTask about T::Refill { depends_on = T::Restart; dependence = Dependence::high; }""")
    assert values(cooling, study)["Lost"] == pytest.approx(0.02 * 0.05 * (1 + 0.05) / 2)


def test_setting_the_probability_of_a_rated_event_is_refused(cooling, side):
    study = side("metadata Direct about T::Restart { hep = 0.05; }")
    (error,) = errors_of(values, cooling, study, settings={"Restart.probability": 0.3})
    assert "no effect" in error.cause
    assert values(cooling, study, settings={"Restart.hep": 0.3})["Lost"] == pytest.approx(0.02 * 0.3 * 0.1)


def test_a_cameo_or_papyrus_block_can_be_a_rated_event(write, side):
    model = papyrus(packaged("Class", "Slip"), applied("HRA:BasicEvent", "Slip", probability="0.5"))
    study = side(
        "metadata Direct about model::Slip { hep = 0.05; } #orGate part g; dependency g to model::Slip;"
    )
    assert values(write("m.uml", model), study)["g"] == pytest.approx(0.05)


def test_a_plant_with_rated_events_agrees_with_scram_on_an_edited_copy(corpus, tmp_path, side):
    published = corpus / "plants" / "ISL-RHR-CL-1.xml"
    tree, said = etree.parse(published), []
    for number, event in enumerate(list(tree.iter("define-basic-event"))):
        value = event.find("float")
        if "XHE" in event.findtext("label"):
            value.set("value", hep := f"{0.01 * (1 + number % 7):g}")
            said.append(f"metadata Direct about {event.get('name')} {{ hep = {hep}; }}")
        elif float(value.get("value")) in (0, 1):
            # SCRAM needs the certain events as house events.
            event.tag, value.tag = "define-house-event", "constant"
            value.set("value", str(float(value.get("value")) == 1).lower())
    houses = {event.get("name") for event in tree.iter("define-house-event")}
    for use in list(tree.iter("basic-event")):
        use.tag = "house-event" if use.get("name").rpartition(".")[2] in houses else use.tag
    tree.write(tmp_path / "edited.xml")
    expected = scram(tmp_path / "edited.xml")
    rated, before = (
        {r.name: r.value for r in analyze(load(published, worksheet=study)).results if r.kind == "sequence"}
        for study in (side("\n".join(said)), None)
    )
    assert rated != before
    assert rated == {name: pytest.approx(expected[name], rel=1e-5, abs=1e-12) for name in rated}


def test_a_tag_may_take_its_value_from_a_parameter_of_the_model(write, side):
    model = write("m.sysml", "package P { #HRA::parameter attribute slip = 0.03; action a; action b; }")
    study = side(
        "metadata Direct about P::a { hep = P::slip; } metadata Direct about P::b { hep = P::slip; }"
    )
    assert values(model, study) == {"a": 0.03, "b": 0.03}


def test_a_binding_in_words_means_the_study_s_parameter_before_the_model_s(sysml, side):
    study = side('#parameter attribute slip = 0.3; metadata Direct about P::a { parameters = "hep = slip"; }')
    for model in (RATED, RATED.replace("hep = slip;", 'parameters = "hep = slip";')):
        assert values(sysml(model), study)["a"] == pytest.approx(0.3 * 2)


def test_a_list_of_bindings_that_drops_one_of_the_model_s_is_warned_of(sysml, side):
    model = sysml("""#parameter attribute k = 5; #parameter attribute q = 0.02;
        action a { @Direct { hep = 0.01; parameters = "multipliers = k"; } }""")
    (warning,) = warnings_of(model, side('metadata Direct about P::a { parameters = "hep = q"; }'))
    assert "drops multipliers = k" in warning


@pytest.mark.parametrize(
    ("said", "what"),
    [
        ("Direct about P::a { multipliers = null; }", "multipliers"),
        ('Withdrawn about P::a { stereotypes = "Direct"; }', "Direct"),
    ],
)
def test_taking_away_what_is_only_inherited_is_warned_of(sysml, side, said, what):
    model = sysml("action def Read { @Direct { hep = 0.01; multipliers = 2; } } action a : Read;")
    (warning,) = warnings_of(model, side(f"metadata {said}"))
    assert f"inherits its {what} from 'Read'" in warning


def test_a_study_can_define_metadata_with_defaults(plant, side):
    study = side("""metadata def Routine :> Direct { :>> hep default 0.003; }
        metadata Routine about Plant::'Drain tank'::close { multipliers = 2; }""")
    assert values(plant, study)["close"] == pytest.approx(0.003 * 2)


def test_a_usage_that_redefines_a_parameter_can_be_written_into_the_model(plant, side):
    study = side("""metadata BasicEvent about Plant::Pump::stops { parameters = "probability = wear"; }
        metadata Parameter about Plant::Pump::wear; part worn : Plant::Pump { attribute :>> wear = 0.1; }
        #orGate part lost; dependency lost to worn::stops;""")
    annotate(plant, study, in_place=True)
    assert values(plant)["lost"] == pytest.approx(0.1)


@pytest.mark.parametrize(
    "steps",
    [
        "move; then action move; then action lift; then action move",
        "lift; then action move; then action move",
    ],
)
def test_an_id_that_counts_a_position_is_refused_once_the_namesakes_change(tmp_path, sysml, side, steps):
    model = sysml("action def A { action move; then action lift; then action move; }")
    typed = side("metadata Direct about P::A::'move (id P::A::move#2)' { hep = 0.1; }")
    assert "only counts a position" in warnings_of(model, typed)[0]
    convert(load(model, worksheet=typed), "study", written := tmp_path / "written.sysml")
    assert (values(model, written), warnings_of(model, written)) == ({"move": 0.1}, [])
    (error,) = errors_of(values, sysml(f"action def A {{ action {steps}; }}"), written)
    assert "namesakes or neighbours have changed" in error.cause


PUMPS = """part def Pump {
        #parameter attribute wear : Real default 0.01;
        #orGate part lost {
            part stops { @BasicEvent { parameters = "probability = wear"; } }
            action isolated { @Direct { hep = 0.1; } }
        }
    }
    part p1 : Pump;
    #orGate part first1; dependency first1 to p1::lost;
    action def Read { in attribute k : Real default 0.1 { @Parameter; }
        @Direct { parameters = "hep = k"; } }"""


@pytest.mark.parametrize("form", ["sysml2", "papyrus"])
@pytest.mark.parametrize(
    ("body", "lost"),
    [
        ("part :>> lost { action :>> isolated { @Direct { hep = 0.5; } } }", 1 - 0.99 * 0.5),
        ("part e { @BasicEvent { probability = 0.5; } } dependency lost to e;", 1 - 0.99 * 0.9 * 0.5),
    ],
)
def test_what_a_study_says_inside_its_own_usage_holds_there_alone(tmp_path, sysml, side, form, body, lost):
    convert(sysml(PUMPS), form, model := tmp_path / "converted")
    study = side(f"part p3 : P::Pump {{ {body} }} #orGate part third; dependency third to p3::lost;")
    laid_over = values(model, study)
    annotate(model, study, in_place=True)
    for found in (laid_over, values(model)):
        assert (found["first1"], found["third"]) == pytest.approx((1 - 0.99 * 0.9, lost))


@pytest.mark.parametrize(
    ("said", "lost"),
    [
        ("part p3 : P::Pump { action :>> lost.isolated { @Direct { hep = 0.5; } } }", 1 - 0.99 * 0.5),
        ("#parameter attribute wear = 0.7; part p3 : P::Pump { attribute :>> wear = 0.2; }", 1 - 0.8 * 0.9),
    ],
)
def test_a_name_in_a_usage_means_its_inherited_member(sysml, side, said, lost):
    study = side(f"{said} #orGate part third; dependency third to p3::lost;")
    assert values(sysml(PUMPS), study)["third"] == pytest.approx(lost)


def test_an_argument_of_a_study_s_call_goes_by_its_name(sysml, side):
    assert values(sysml(PUMPS), side("action t : P::Read { in k = 0.5; }"))["t"] == 0.5
    (error,) = errors_of(values, sysml(PUMPS), side("action t : P::Read { in other = 0.5; }"))
    assert "has no parameter 'other'" in error.cause


def test_a_value_that_holds_only_for_a_time_is_refused(sysml, side):
    said = "part p3 : P::Pump { timeslice t { attribute :>> wear = 0.5; } }"
    said += "#orGate part g; dependency g to p3::lost;"
    assert "only for a time" in errors_of(values, sysml(PUMPS), side(said))[0].cause
    assert "only for a time" in errors_of(values, sysml(PUMPS + said))[0].cause


@pytest.mark.parametrize("form", ["sysml2", "papyrus"])
def test_a_person_of_the_study_can_perform_the_model_s_steps(tmp_path, plant, side, form):
    convert(plant, form, plant := tmp_path / "converted")
    study = side("""metadata Direct about Plant::'Drain tank'::close { hep = 0.2; }
        #human part clerk { perform Plant::'Drain tank'::close; }
        requirement r { @Limit { maximum = 0.1; } } satisfy r by clerk;""")
    annotate(plant, study, in_place=True)
    assert [(v.status, v.result.value) for v in analyze(plant).verdicts] == [("fail", 0.2)]


def test_an_element_of_the_study_cannot_have_the_qualified_name_of_one_of_the_model(sysml, write):
    said = "#HRA::parameter attribute slip = 0.4; metadata HRA::Direct about P::a { hep = slip; }"
    (error,) = errors_of(values, sysml(RATED), write("s.sysml", f"package P {{ {said} }}"))
    assert "the model has a 'P::slip' too" in error.cause


def test_metadata_about_a_member_that_the_usage_around_it_inherits_is_warned_of(sysml, side):
    said = "part p3 : P::Pump { metadata AndGate about lost; }"
    assert "holds wherever that is used" in warnings_of(sysml(PUMPS), side(said))[0]
    said = "part p3 : Pump { metadata Waiver about lost; }"
    assert "holds wherever that is used" in warnings_of(sysml(PUMPS + said))[0]


def test_a_redefinition_that_would_change_nothing_is_refused(sysml, side):
    (error,) = errors_of(values, sysml(RATED), side("#parameter attribute other :>> P::slip = 0.3;"))
    assert "changes nothing" in error.cause


def limited(model, study=None):
    return [verdict.result.name for verdict in analyze(load(model, worksheet=study)).verdicts]


WORK = "action def A { action a { @Direct { hep = 0.1; } } action b { @Direct { hep = 0.2; } } }"
LIMIT = "requirement r { @Limit { maximum = 0.15; } }"


def test_a_changed_study_s_person_performs_only_the_new_step(sysml, side):
    model, said = sysml(WORK), "#human part z {{ perform action w ::> P::A::{}; }} {} satisfy r by z;"
    annotate(model, side(said.format("b", LIMIT)), in_place=True)
    assert limited(model, side(said.format("a", LIMIT))) == ["a"]


@pytest.mark.parametrize("form", ["allocation", "swimlane"])
def test_the_model_s_own_performer_outlives_a_study_that_repeated_it(sysml, side, write, form):
    if form == "allocation":
        model = sysml(f"{WORK} part z; allocate A::a to z;")
    else:
        steps = node("OpaqueAction", "a") + uml("group", "ActivityPartition", "l", node="a", represents="z")
        content = packaged("Class", "z") + packaged("Activity", "A", steps)
        model = write("m.uml", papyrus(content, applied("HRA:Direct", "a", hep="0.1"), root="P"))
    annotate(model, side(f"allocate P::A::a to P::z; {LIMIT} satisfy r by P::z;"), in_place=True)
    assert limited(model, side(f"{LIMIT} satisfy r by P::z;")) == ["a"]


def test_an_empty_text_does_not_hide_what_is_inherited_in_silence(sysml, side):
    model = sysml('action def Press { @Heart { generic_task = "E"; epcs = "2:0.4"; } } action a : Press;')
    (warning,) = warnings_of(model, side('metadata Heart about P::a { epcs = ""; }'))
    assert "inherits its epcs from 'Press'" in warning
