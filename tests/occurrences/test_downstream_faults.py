"""What conversions, exports, baselines, edits and reports make of occurrences."""

import json
import re

import pytest
from lxml import etree

import mbse_hra as hra
from mbse_hra.exchange.fitting.fit import Fit

PUMP = """part def Pump {
    #parameter attribute wear : Real default 0.01;
    #orGate part lost {
        part stops { @BasicEvent { parameters = "probability = wear"; } }
        action shut { @Direct { hep = 0.02; } }
    }
}"""
STATION = "part def Station { action x { @Direct { hep = 0.02; } } }"
FED_FROM_INSIDE = """#orGate part top { part x { @BasicEvent { probability = 0.01; } } }
    part def Pump { part stops { @BasicEvent { probability = 0.1; } } dependency top to stops; }
    part p : Pump[2]; part q : Pump;"""


@pytest.fixture
def model(tmp_path):
    def write(body, name="m"):
        path = tmp_path / f"{name}.sysml"
        path.write_text(f"package M {{ private import HRA::*; private import ScalarValues::*;\n{body}\n}}")
        return path

    return write


def values(model):
    return {result.element: result.value for result in hra.analyze(model).results if not result.qualifier}


def warnings(conversion):
    return [found.cause for found in conversion.diagnostics if found.severity == "warning"]


@pytest.mark.parametrize("to", ["papyrus", "cameo", "sysml2", "ecore"])
def test_an_allocation_through_a_usage_stays_with_that_usage(model, tmp_path, to):
    common = """#human part good { @Context { available_time = AvailableTime::adequate; } }
        #andGate part top; dependency top to a::x, b::x;"""
    bad = "@Context { available_time = AvailableTime::continuously_inadequate; }"
    x = "action x { @CreamSun; }"
    flat = model(f"{common} part a {{ {bad} {x} }} part b {{ {bad} {x} }} allocate a.x to good;", "flat")
    reused = model(f"{common} part def S {{ {bad} {x} }} part a : S; part b : S; allocate a.x to good;")
    converted = hra.convert(reused, to, tmp_path / "out").files[0]
    assert values(converted)["M::top"] == pytest.approx(values(flat)["M::top"])


@pytest.mark.parametrize("to", ["papyrus", "cameo", "sysml2"])
def test_a_link_that_each_usage_has_stays_in_its_definition(model, tmp_path, to):
    conversion = hra.convert(model(FED_FROM_INSIDE), to, tmp_path / "out")
    assert values(conversion.files[0])["M::top"] == pytest.approx(1 - 0.99 * 0.9**3)
    assert warnings(conversion) == []


def test_a_conversion_that_changes_a_result_says_so(model, tmp_path, monkeypatch):
    monkeypatch.setattr(Fit, "_is_in_each_usage", lambda *_: False)
    conversion = hra.convert(model(FED_FROM_INSIDE), "papyrus", tmp_path / "out")
    assert warnings(conversion) == ["the new model gives other results, such as for 'M::top'"]


def slower(hep):
    return f"part a : Station {{ action :>> x {{ @Direct {{ hep = {hep}; }} }} }}"


def worn(wear):
    return f"part a : Pump {{ attribute :>> wear = {wear}; }}"


# The old usage, the new one, the occurrence, and its values: 1 - (1 - wear) × 0.98 for a pump.
RISES = [
    ("part a : Pump;", worn(0.5), "M::a::lost", 0.0298, 0.51),
    (worn(0), "part a : Pump;", "M::a::lost", 0.02, 0.0298),
    ("part a : Station;", slower(0.3), "M::a::x", 0.02, 0.3),
    (slower(0.001), "part a : Station;", "M::a::x", 0.001, 0.02),
]


@pytest.mark.parametrize(("old", "new", "name", "then", "now"), RISES)
def test_a_baseline_follows_an_occurrence_that_one_side_does_not_list(
    model, tmp_path, old, new, name, then, now
):
    old, new = model(f"{PUMP} {STATION} {old}", "old"), model(f"{PUMP} {STATION} {new}", "new")
    baseline = tmp_path / "baseline.json"
    hra.check(old, write_baseline=baseline)
    (failing,) = (found for found in hra.check(new, baseline=baseline).findings if found.fails)
    assert failing.key == name
    assert re.search(f"from {then} in the baseline.* to {now},", failing.diagnostic.cause)

    hra.check(new, write_baseline=baseline)
    improved = hra.check(old, baseline=baseline)
    assert improved.passed
    assert "baseline" not in [found.key for found in improved.findings]


def test_a_baseline_that_knows_only_the_definition_covers_its_occurrences(model, tmp_path):
    baseline = tmp_path / "baseline.json"
    results = {"M::Pump::lost": {"measure": "probability", "value": 0.0298}}
    document = {"format": "mbse-hra baseline", "schema": 1, "findings": [], "results": results}
    baseline.write_text(json.dumps(document))
    assert not hra.check(model(f"{PUMP} {worn(0.5)}"), baseline=baseline).passed


@pytest.mark.parametrize(("old", "new", "name", "then", "now"), RISES)
def test_a_diff_shows_such_an_occurrence_as_changed_with_its_cause(model, old, new, name, then, now):
    diff = hra.diff(model(f"{PUMP} {STATION} {old}", "old"), model(f"{PUMP} {STATION} {new}", "new"))
    (change,) = diff.results
    assert change.result.element == name
    assert (change.old.value, change.new.value) == pytest.approx((then, now))
    assert [cause.name for cause in change.causes] == ["hep" if name.endswith("x") else "probability"]


def test_a_gate_names_the_cause_in_a_task_that_is_no_longer_listed(model):
    own = "part a : Pump { part :>> lost { action :>> shut { @Direct { hep = 0.3; } } } }"
    diff = hra.diff(model(f"{PUMP} {own}", "old"), model(f"{PUMP} part a : Pump;", "new"))
    (gate,) = (change for change in diff.results if change.result.element == "M::a::lost")
    assert [(cause.name, cause.old, cause.new) for cause in gate.causes] == [("hep", 0.3, 0.02)]


UNIT = """part def Unit {
    part start1 { @InitiatingEvent { frequency = 0.2; } }
    #functionalEvent part cooling { part e { @BasicEvent { probability = 0.1; } } }
    #eventSequence part ok; #eventSequence part ko; INSIDE
    dependency start1 to cooling; #onSuccess dependency cooling to ok; #onFailure dependency cooling to ko;
    dependency ko to release;
}
part u1 : Unit; part u2 : Unit;"""


@pytest.mark.parametrize(("shared", "expected"), [(True, [2 * 0.2 * 0.1]), (False, [0.2 * 0.1] * 2)])
def test_open_psa_has_the_initiators_of_the_usages_only(model, tmp_path, shared, expected):
    end = "#endState part release;"
    source = model(end + UNIT.replace("INSIDE", "") if shared else UNIT.replace("INSIDE", end))
    (path,) = hra.convert(source, "openpsa", tmp_path / "out").files
    assert len(etree.parse(path).findall("define-initiating-event")) == 2
    assert [r.value for r in hra.analyze(path).results if r.kind == "end_state"] == pytest.approx(expected)


def test_prism_has_a_file_for_each_occurrence_that_differs(model, tmp_path):
    source = model("""part def Unit {
        #parameter attribute p : Real default 0.01;
        #procedure action run { action x { @Direct { parameters = "hep = p"; } } }
    }
    part a : Unit { attribute :>> p = 0.25; } part b : Unit;""")
    files = hra.convert(source, "prism", tmp_path / "out").files
    texts = {path.name: path.read_text() for path in files if path.suffix == ".prism"}
    assert {name: "0.25" in text for name, text in texts.items()} == {
        "m-run.prism": False,
        "m-a-run.prism": True,
    }


def test_a_variant_s_result_for_an_inherited_member_is_stored_on_the_usage(model, tmp_path):
    source = model(STATION + 'part a : Station; part v { @DesignVariant { settings = "a::x.hep = 0.3"; } }')
    assert hra.write_back(source, output=tmp_path / "out").count == 2
    assert "a::x" in "".join(path.read_text() for path in (tmp_path / "out").rglob("*.sysml"))
    assert [f.diagnostic.rule for f in hra.check(tmp_path / "out").findings] == ["missing-rationale"]


def test_one_copy_cannot_be_set_and_the_advice_works(model):
    source = model(f"{PUMP} part b : Pump[2]; #andGate part top; dependency top to b::lost;")
    with pytest.raises(hra.InputError, match=r"'b\[2\]' is one copy.*set 'b::wear'"):
        hra.analyze(source, settings={"b[2]::wear": 0.5})
    assert hra.analyze(source, settings={"b::wear": 0.5}).results[-1].value == pytest.approx(0.51**2)


def with_sheet(source, text):
    sheet = source.with_suffix(".csv")
    sheet.write_text(text)
    return hra.analyze(hra.load(source, worksheet=sheet))


def test_a_row_for_an_inherited_action_says_what_to_do(model):
    with pytest.raises(hra.InputError, match=r"only inherited.*'M::Pump::lost::shut'"):
        with_sheet(model(f"{PUMP} part b : Pump;"), "element,method,hep\nb::lost::shut,direct,0.5\n")


@pytest.mark.parametrize(
    "body",
    ["action t { @Direct { hep = 0.02; } }", "action def D { @Direct { hep = 0.02; } } action t : D;"],
)
def test_a_limit_in_a_row_with_no_method_holds(model, body):
    analysis = with_sheet(model(body), "element,method,limit\nt,,0.01\n")
    assert [(v.status, v.limit, v.result.value) for v in analysis.verdicts] == [("fail", 0.01, 0.02)]
    assert analysis.diagnostics == ()


def page(source):
    path = source.with_suffix(".html")
    hra.write_report(hra.analyze(source), path)
    return re.sub(r"\s+", " ", re.sub(r"<[^>]+>", " ", path.read_text(encoding="utf-8")))


def test_a_report_tells_occurrences_apart_and_leads_with_the_real_top(model):
    text = page(
        model(f"{PUMP} {worn(0.5)} part b : Pump; #andGate part top; dependency top to a::lost, b::lost;")
    )
    assert "Pump::lost" not in text.partition("Main results")[2].partition("What drives")[0]
    assert "a::lost probability = 0.51" in text


def test_a_report_says_how_loops_and_unrated_steps_were_read(model):
    text = page(
        model("""#procedure action lineUp {
            attribute n : Integer := 0 { @IntegerRange { maximum = 4; } }
            first start; then action walk; then merge m;
            then action open { @Direct { hep = 0.01; } }
            then action count { assign n := n + 1; }
            then decide more; if n < 4 then m; else done;
        }""")
    )
    assert "the errors of every round count: more." in text
    assert "taken never to go wrong: walk." in text


@pytest.mark.parametrize("linked", ["Fill", "spilt"])
@pytest.mark.parametrize(("hep", "warnings"), [(0.3, 1), (0.1, 0)])
def test_a_link_to_a_procedure_or_its_outcome_is_warned_of_if_a_call_differs(model, linked, hep, warnings):
    source = model(f"""#procedure action def Fill {{
        action pour {{ @Direct {{ hep = 0.1; }} }}
        attribute wet : Boolean {{ @Outcome {{ condition = "pour.incorrect"; }} }}
    }}
    attribute spilt : Boolean {{ @Outcome {{ activity = Fill; condition = "pour.incorrect"; }} }}
    #procedure action def Shift {{
        action fill : Fill {{ action :>> pour {{ @Direct {{ hep = {hep}; }} }} }}
    }}
    #basicEvent part e; dependency e to {linked}; #orGate part top; dependency top to e;""")
    found = [d for d in hra.analyze(source).diagnostics if "as it is defined" in d.cause]
    assert len(found) == warnings
