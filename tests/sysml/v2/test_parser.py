import random
from pathlib import Path

import pytest

from mbse_hra.api.loading import load
from mbse_hra.foundation.rule_ids import Rule
from tests.support.locations import corpus_cases
from tests.support.sysml2_models import Read, read_texts
from tests.support.sysml2_oracles import toolkit_findings

# Where each snippet stops being SysML v2, as the text that starts there.
FAULTS = {
    "kw_enumlit": "action;",
    "syn_1dot": ".;",
    "syn_aboutdot": ".q;",
    "syn_andand": "&& a",
    "syn_bang": "!a",
    "syn_brace": "{ private import",
    "syn_commentbeforethen": "then b",
    "syn_conssemi": "; } }",
    "syn_effectsemi": "; then b",
    "syn_hashthen": "then action",
    "syn_hashtransition": "transition",
    "syn_listbr": "[K::a",
    "syn_metaafterresult": "{ x = 1.0",
    "syn_metabeforeif": "if true",
    "syn_metabeforethen": "then b",
    "syn_midcomment": "/* c */",
    "syn_semi": "part b",
    "syn_unicode": "Ω",
}


def places(model):
    return [(error.location.line, error.location.column) for error in model.diagnostics.errors]


def test_every_omg_file_loads_alone(corpus):
    files = sorted((corpus / "sysml2" / "omg").rglob("*.sysml"))
    assert len(files) == 251
    for file in files:
        assert {found.rule for found in load(file).diagnostics} <= {Rule.UNRESOLVED_REFERENCE, Rule.AMBIGUOUS}


@pytest.mark.parametrize("folder", ["omg", "advent"])
def test_a_whole_folder_loads_as_one_model(corpus, folder):
    ids = [element.id for element in load(corpus / "sysml2" / folder).graphs["sysml2"].walk()]
    assert len(ids) == len(set(ids)) > 1000


def test_the_third_party_files_that_we_refuse_are_refused_by_the_toolkit_too(corpus):
    files = [file for folder in ("gfse", "advent") for file in (corpus / "sysml2" / folder).rglob("*.sysml")]
    refused = [file for file in files if Read({file: file.read_bytes()}).diagnostics.errors]
    names = ["EIT_System_Use_Cases", "HVACSystemRequirements", "VehicleModel"]
    assert sorted(file.stem for file in refused) == names
    for file in refused:
        assert "could not load" in toolkit_findings([file])[0]


@pytest.mark.parametrize("file", corpus_cases("sysml2_invalid/*.sysml"))
def test_an_invalid_snippet_gets_one_error_at_its_fault(file):
    ((line, column),) = places(Read({file: file.read_bytes()}))
    rest = file.read_text(encoding="utf-8").splitlines()[line - 1][column - 1 :]
    assert rest.startswith(FAULTS.get(file.stem) or file.stem.removeprefix("kw_"))


def test_every_error_is_reported_and_the_members_between_are_read():
    model = read_texts("package P {\n  part a = ;\n  part b;\n  part state { x; }\n  action c\n  part d;\n}")
    assert places(model) == [(2, 12), (4, 8), (5, 11)]
    assert [element.name for element in model["P"].children] == ["b", "c", "d"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("package P { part a", "the file ends where"),
        ("package P { part a { part b {", "this '{' is never closed"),
        ("package P { doc /* and so", "this comment is never closed"),
        ("package P; //* and so", "this comment is never closed"),
        ('package P { attribute a = "x\\"; }', "this string is never closed"),
        ("package 'P { }", "this quoted name is never closed"),
        ("package P { } }", "this '}' closes nothing"),
        ("package P { attribute a = “x”; }", "use straight quotes"),
        ("package\u00a0P;", "U+00A0"),
        ("package P { merge m; }", "'merge' cannot start a member here"),
        ("action def A { action a; then done }", "add ';' here"),
        ("action def A { action a; then state; }", None),
        ("part p { @M { attribute x = 1; } }", "write only 'tag = value;'"),
    ],
)
def test_a_fault_gets_one_message_that_names_it(text, message):
    errors = [error.message for error in read_texts(text).diagnostics.errors]
    assert len(errors) == bool(message)
    assert all(message in error for error in errors)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_places_and_names_do_not_depend_on_how_the_file_was_saved(end, encoding):
    text = f"package P {{ // a note{end}\taction 'Türe öffnen';{end}}}"
    action = Read({Path("a.sysml"): text.encode(encoding)})["Türe öffnen"]
    assert action.location[1:3] == (2, 2)


def test_an_import_without_visibility_is_a_warning():
    model = read_texts("package A { part def D; } package B { import A::*; part p : D; }")
    assert [found.rule for found in model.diagnostics] == [Rule.IMPORT_VISIBILITY]
    assert model["p"].definition is model["D"]


@pytest.mark.parametrize(
    "text",
    [
        "part a {" * 101 + "}" * 101,
        f"attribute a = {'(' * 61}1{')' * 61};",
        "action a { if x { }" + " else if x { }" * 2000 + "}",
        "".join(f"alias a{n} for a{n + 1};" for n in range(2000)) + "part p : a0;",
        "".join(f"part def D{n} :> D{n + 1} {{ part p : X; }}" for n in range(150))
        + "package Q { part def X; }",
    ],
    ids=["bodies", "parentheses", "branches", "aliases", "specialisations"],
)
def test_what_is_nested_too_deeply_is_refused(cli, tmp_path, text):
    (tmp_path / "deep.sysml").write_text(text)
    result = cli("inspect", tmp_path)
    assert result.exit_code == 2
    assert "error[too-large]" in result.stderr


def test_nesting_up_to_the_limit_is_read():
    inner = f"attribute v = {'(' * 59}1{')' * 59};"
    model = read_texts("action a {" * 100 + inner + "}" * 100)
    assert (model.messages, model.graph.counts["actions"]) == ([], 100)


def test_a_file_past_the_size_limit_is_refused(monkeypatch):
    monkeypatch.setenv("MBSE_HRA_MAX_TEXT_BYTES", "9")
    assert "past the limit of 9 bytes" in read_texts("package P;").messages[0]


def test_an_empty_file_is_pointed_out():
    assert read_texts("part p;", "\n").messages == [
        "warning[not-a-model]: the file is empty; export or copy it again"
    ]


def test_a_file_of_nothing_but_errors_is_given_up():
    assert len(read_texts("part = ;\n" * 10_000).messages) == 51


def test_damaged_files_give_diagnostics_and_no_exception(corpus):
    rng = random.Random(1)
    files = sorted((corpus / "sysml2" / "omg" / "examples" / "Simple Tests").glob("*.sysml"))
    refused = 0
    for file in files * 4:
        words = file.read_text(encoding="utf-8").split(" ")
        for _ in range(3):
            words[rng.randrange(len(words))] = rng.choice(words)
        errors = read_texts(" ".join(words)).diagnostics.errors
        assert all(error.location.line for error in errors)
        refused += bool(errors)
    assert refused > len(files)


@pytest.mark.parametrize("value", ["1", "0.5", '"a"', "true", "high", "PsfStress::high", "null", "P::x"])
def test_a_plain_tag_reads_as_one_that_is_written_out(value):
    def tags(tag):
        text = f"package P {{ private import HRA::*; attribute x; action a {{ @SparH {{ {tag} }} }} }}"
        (annotation,) = Read({Path("plain.sysml"): text.encode()})["a"].annotations
        return {name: repr(tag.values) for name, tag in annotation.tags.items()}

    assert tags(f"action_stress = {value};") == tags(f":>> 'action_stress' = ({value});")
