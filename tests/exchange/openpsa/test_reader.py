import math

import pytest
from pytest import approx

from mbse_hra import Options, analyze
from tests.support.openpsa import basic, fault_tree, floats, refs, scram, six_digits, write_mef
from tests.support.refusals import errors_of

ABC = basic("a", 0.1) + basic("b", 0.2) + basic("c", 0.3)


def top_of(path, **options):
    return next(r for r in analyze(path, options=Options(**options)).results if r.name == "top")


def one_event(folder, expression, rest=""):
    return write_mef(folder, fault_tree(basic("x", expression) + rest, top=refs("x")))


def include(href):
    return f'<xi:include href="{href}" xpointer="xpointer(/opsa-mef/*)"/>'


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (f"<iff>{refs('a b')}</iff>", 0.02 + 0.72),
        # a alone 0.056, b alone 0.126, c alone 0.216, all three 0.006
        (f"<xor>{refs('a b c')}</xor>", 0.404),
        (f"<iff>{refs('a b c')}</iff>", 0.404),
        (f'<iff>{refs("a b c")}<constant value="false"/></iff>', 1 - 0.404),
        (f"<iff>{refs('a')}</iff>", 0.1),
        (f"<imply>{refs('a b')}</imply>", 1 - 0.1 * 0.8),
        (f'<cardinality min="1" max="2">{refs("a b c")}</cardinality>', 0.496 - 0.006),
        (f'<cardinality min="0" max="0">{refs("a b c")}</cardinality>', 0.504),
        (f"<and>{refs('a')}<or>{refs('b')}<not>{refs('c')}</not></or></and>", 0.1 * (1 - 0.8 * 0.3)),
        (f'<and>{refs("a a")}<constant value="true"/></and>', 0.1),
    ],
)
def test_formulas_without_a_gate_of_their_own(tmp_path, formula, expected):
    (result,) = analyze(write_mef(tmp_path, fault_tree(ABC, top=formula))).results
    assert result.value == approx(expected)


@pytest.mark.parametrize(
    "expression",
    [
        floats("Weibull", 1000, 2, 100, 600),
        floats("GLM", 0.01, 1e-3, 0.02, 30),
        floats("periodic-test", 1e-4, 100, 30, 475),
        floats("periodic-test", 1e-4, 100, 30, 20),
        floats("lognormal-deviate", -5, 0.5),
        floats("gamma-deviate", 2, 0.001),
        floats("beta-deviate", 2, 98),
        floats("uniform-deviate", 0.1, 0.4),
        f"<div>{floats('pow', 2, 3)}{floats('sub', 100, 10, 10)}</div>",
        f'<ite>{floats("lt", 1, 2)}<float value="0.25"/><float value="0.5"/></ite>',
        f'<switch><case>{floats("gt", 1, 2)}<float value="0.25"/></case>{floats("mean", 0.1, 0.3)}</switch>',
    ],
)
def test_expressions_agree_with_scram(tmp_path, expression):
    path = one_event(tmp_path, expression)
    assert six_digits(top_of(path).value) == scram(path)["top"]


def test_a_lognormal_deviate_gives_its_mean_and_a_shared_parameter_is_drawn_once(tmp_path):
    data = f'<define-parameter name="p">{floats("lognormal-deviate", 1e-3, 3, 0.95)}</define-parameter>'
    data += basic("x", '<parameter name="p"/>') + basic("y", '<parameter name="p"/>')
    top = top_of(write_mef(tmp_path, fault_tree(data, top=f"<and>{refs('x y')}</and>")), uncertainty=True)
    # E[p^2] = mean^2 exp(sigma^2)
    assert (top.value, top.details["uncertainty"]["mean"]) == approx(
        (1e-6, 1e-6 * math.exp((math.log(3) / 1.645) ** 2)), rel=0.02
    )


@pytest.mark.parametrize(
    ("expression", "rest", "rule", "words"),
    [
        ('<histogram><float value="0"/></histogram>', "", "unsupported", "<histogram>"),
        ('<extern-function name="f"/>', "", "unsupported", "<extern-function>"),
        (floats("periodic-test", 1, 2, 3, 4, 5), "", "unsupported", "<periodic-test>"),
        (f"<neg>{floats('normal-deviate', 0, 1)}</neg>", "", "unsupported", "<normal-deviate>"),
        (0.1, '<define-widget name="w"/>', "unsupported", "<define-widget>"),
        (0.1, '<define-gate name="g"><pand/></define-gate>', "unsupported", "<pand>"),
        (1.5, "", "out-of-range", "the probability of 'x' is 1.5"),
        ('<float value="0,5"/>', "", "invalid-value", "'0,5' is not a number"),
        ('<float value="nan"/>', "", "invalid-value", "'nan' is not a number"),
        (floats("div", 1, 0), "", "out-of-range", "<div> has no value for 1, 0"),
        ("", "", "missing-input", "'x' has no probability"),
        (0.1, basic("x", 0.2), "duplicate", "'x' is also defined"),
        ('<parameter name="p"/>', "", "unresolved-reference", "no parameter is named 'p'"),
        (0.1, '<define-parameter name="p"><parameter name="p"/></define-parameter>', "cycle", "p -> p"),
        (0.1, '<define-gate name="g"><gate name="x"/></define-gate>', "wrong-element", "is a basic-event"),
        (0.1, '<define-gate name="g"><gate name="g"/></define-gate>', "cycle", "g -> g"),
    ],
)
def test_what_cannot_be_used_is_refused_by_name_with_its_place(tmp_path, expression, rest, rule, words):
    (error,) = errors_of(analyze, one_event(tmp_path, expression, rest))
    assert (error.rule, words in error.cause, error.location.line > 1) == (rule, True, True)


def test_an_included_file_is_read_once_even_if_it_is_given_too(tmp_path):
    write_mef(tmp_path, f"<model-data>{ABC}</model-data>{include('model.xml')}", "data.xml")
    path = write_mef(tmp_path, fault_tree(top=refs("b")) + include("data.xml"))
    assert top_of(path).value == top_of(tmp_path).value == 0.2


def test_an_include_cannot_leave_the_models_folder(tmp_path):
    write_mef(tmp_path, f"<model-data>{ABC}</model-data>", "data.xml")
    (tmp_path / "inner").mkdir()
    (error,) = errors_of(analyze, write_mef(tmp_path / "inner", include("../data.xml")))
    assert error.rule == "unsafe-input"


@pytest.mark.parametrize(
    ("definitions", "start", "rule"),
    [
        (
            '<define-rule name="r"><rule name="r"/></define-rule>',
            '<rule name="r"/><sequence name="s"/>',
            "too-large",
        ),
        ("", '<branch name="loop"/>', "cycle"),
        ("", '<set-gate name="g"/><sequence name="s"/>', "unsupported"),
        ("", '<sequence name="absent"/>', "unresolved-reference"),
    ],
)
def test_a_malformed_event_tree_is_refused(tmp_path, definitions, start, rule):
    body = f"""{definitions}<define-initiating-event name="i" event-tree="t"/>
        <define-event-tree name="t"><define-sequence name="s"/>
        <define-branch name="loop"><branch name="loop"/></define-branch>
        <initial-state>{start}</initial-state></define-event-tree>"""
    assert [error.rule for error in errors_of(analyze, write_mef(tmp_path, body))] == [rule]


def test_an_export_of_a_later_release_is_refused(tmp_path):
    path = write_mef(tmp_path, '<attributes><attribute name="mbse-hra-format" value="2"/></attributes>')
    assert [error.rule for error in errors_of(analyze, path)] == ["newer-format"]


@pytest.mark.parametrize("form", ["sysml2", "papyrus", "cameo"])
@pytest.mark.parametrize(
    "model", ["EventTrees/gas_leak", "EventTrees/bcd.xml", "TwoTrain/two_train_alignment.xml", "BSCU"]
)
def test_an_imported_model_converts_to_sysml_with_the_same_results(tmp_path, corpus, cli, model, form):
    source = corpus / "openpsa" / model
    assert cli("convert", source, "--to", form, "-o", tmp_path / "out").exit_code == 0
    before, after = (
        {(r.variant, r.digest): r.value for r in analyze(p).results} for p in (source, tmp_path / "out")
    )
    assert after == approx(before)


def test_a_member_of_a_group_cannot_be_defined_again(tmp_path):
    group = f"""<define-CCF-group name="g" model="beta-factor">
        <members><basic-event name="x"/><basic-event name="y"/></members>
        {floats("distribution", 0.1)}{floats("factor", 0.1)}</define-CCF-group>"""
    assert [error.rule for error in errors_of(analyze, one_event(tmp_path, 0.1, group))] == ["duplicate"]


def test_the_root_that_xfta_writes_is_read_in_a_folder_too(tmp_path):
    tree = fault_tree(ABC, top=f"<and>{refs('a b')}</and>")
    (tmp_path / "tree.xml").write_text(f"<!DOCTYPE open-psa>\n<open-psa>{tree}</open-psa>")
    assert top_of(tmp_path).value == approx(0.1 * 0.2)


def test_an_initiating_event_may_hold_its_frequency(tmp_path):
    def model(content):
        tree = f'<initial-state>{floats("collect-expression", 0.25)}<sequence name="S"/></initial-state>'
        return write_mef(
            tmp_path,
            f'<define-initiating-event name="I" event-tree="E">{content}</define-initiating-event>'
            f'<define-event-tree name="E"><define-sequence name="S"/>{tree}</define-event-tree>',
        )

    results = analyze(model(f"<frequency>{floats('mul', 2, 3)}</frequency>")).results
    assert {result.name: result.value for result in results}["S"] == approx(6 * 0.25)
    assert errors_of(analyze, model(floats("frequency", -1)))[0].rule == "out-of-range"
    assert errors_of(analyze, model('<float value="1"/>'))[0].rule == "unsupported"
