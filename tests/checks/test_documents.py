"""What CI systems read."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support.checked_models import TANK
from tests.support.locations import ROOT

ODD = r"a\n::error::x ##[error] <b>&%0A [link](u) {0}" + "\x01"
MIXED = (
    TANK.replace("0.002", "0.0001")
    + f"""
action '{ODD}' {{ @HumanTask {{ limit = 0.1; }} @Direct {{ hep = 0.2; }} }}
action fine {{ @HumanTask {{ limit = 0.1; }} @Direct {{ hep = 0.01; }}
    @Waiver {{ rules = "missing-rationale"; reason = "It is <plain>."; }} }}"""
)


@pytest.fixture
def model(sysml, tmp_path, monkeypatch):
    """It is named by its absolute path, from a folder below the repository's top."""
    (tmp_path / "my, models").mkdir()
    monkeypatch.chdir(tmp_path / "my, models")
    return sysml(MIXED, "my, models/tank.sysml")


@pytest.fixture
def valid_sarif(corpus):
    jsonschema = pytest.importorskip("jsonschema")
    schema = json.loads((corpus / "sarif" / "sarif-schema-2.1.0.json").read_text(encoding="utf-8"))
    validator = jsonschema.validators.validator_for(schema)(schema, format_checker=jsonschema.FormatChecker())

    def run_of(text):
        validator.validate(document := json.loads(text))
        return document["runs"][0]

    return run_of


def junit_suite(text):
    (suite,) = pytest.importorskip("junitparser").JUnitXml.fromstring(text.encode())
    return suite


def test_sarif_is_valid_and_has_places_and_suppressions(cli, model, valid_sarif):
    run = valid_sarif(cli("check", model, "--format", "sarif").stdout)
    results = run["results"]
    place = results[0]["locations"][0]["physicalLocation"]
    assert (place["artifactLocation"]["uri"], place["region"]["startLine"]) == (
        "my%2C%20models/tank.sysml",
        7,
    )
    assert all(run["tool"]["driver"]["rules"][r["ruleIndex"]]["id"] == r["ruleId"] for r in results)
    assert r"\[link\](u) {{0}}" in results[1]["message"]["text"]
    assert [r["suppressions"] for r in results if r["suppressions"]] == [
        [{"kind": "inSource", "justification": "It is <plain>."}]
    ]
    cli("check", model, "--write-baseline", "base.json")
    results = valid_sarif(cli("check", model, "--baseline", "base.json", "--format", "sarif").stdout)[
        "results"
    ]
    assert [r["suppressions"][0]["kind"] for r in results] == ["external"] * 4 + ["inSource"]


def test_a_junit_library_reads_failures_and_waivers(cli, model):
    suite = junit_suite(cli("check", model, "--format", "junit").stdout)
    stated = (suite.tests, suite.failures, suite.errors, suite.skipped)
    suite.update_statistics()
    assert stated == (suite.tests, suite.failures, suite.errors, suite.skipped) == (suite.tests, 2, 0, 1)
    assert "<b>&%0A" in list(suite)[1].result[0].message
    assert [case.name for case in suite if case.classname == "mbse-hra.limits"] == ["P::fine/limit"]


def test_a_name_cannot_forge_a_workflow_command(cli, model):
    *commands, last = cli("check", model, "--format", "github").stdout.splitlines()
    assert [line.split()[0] for line in commands] == ["::error"] * 2 + ["::warning"] * 2 + ["::notice"]
    assert commands[0].startswith("::error file=my%2C models/tank.sysml,line=7,col=")
    assert "&%250A" in commands[1]
    assert last == "failed: 2 errors, 2 warnings, 1 waived; limits met: 1 of 3"
    assert not re.search(r"^\s*::|##\[|\x01", cli("check", model).stdout, re.MULTILINE)


@pytest.mark.parametrize("flags", [(), ("--tolerance", "7"), ("--sarif", "model.sysml")])
def test_invalid_input_still_gives_a_document(cli, sysml, valid_sarif, flags):
    model = sysml("action a { @Direct { hep = 2; } }")
    done = {
        form: cli("check", model, "--format", form, *flags)
        for form in ("text", "json", "sarif", "junit", "github")
    }
    assert {result.exit_code for result in done.values()} == {2}
    assert (done["text"].stdout, "error[" in done["text"].stderr) == ("", True)
    assert json.loads(done["json"].stdout)["passed"] is False
    assert valid_sarif(done["sarif"].stdout)["invocations"] == [{"executionSuccessful": False}]
    assert junit_suite(done["junit"].stdout).errors >= 1
    assert done["github"].stdout.startswith("::error ")
    assert "hep = 2" in model.read_text()


def test_files_are_written_beside_the_printed_text(cli, model):
    done = cli("check", model, "--sarif", "out/a.sarif", "--junit", "out/a.xml")
    assert (done.exit_code, "error[limit-exceeded]" in done.stdout) == (1, True)
    assert Path("out/a.sarif").read_text() == cli("check", model, "--format", "sarif").stdout
    assert junit_suite(Path("out/a.xml").read_text()).failures == 2


@pytest.fixture
def action(tmp_path):
    """Runs the script of the GitHub action with some of its variables set."""
    yaml = pytest.importorskip("yaml")
    if os.name == "nt" or not shutil.which("bash"):
        pytest.skip("the stand-in for the installed command needs a POSIX shell")
    steps = yaml.safe_load((ROOT / "action.yml").read_text())["runs"]["steps"]
    assert not any("${{" in step.get("run", "") for step in steps)
    command = tmp_path / "mbse-hra" / "bin" / "mbse-hra"
    command.parent.mkdir(parents=True)
    command.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m mbse_hra "$@"\n')
    command.chmod(0o755)

    def run(**given):
        environment = os.environ | dict.fromkeys(steps[-1]["env"], "") | given
        environment |= {"RUNNER_TEMP": str(tmp_path), "PYTHONPATH": str(ROOT)}
        script = ["bash", "-eo", "pipefail", "-c", steps[-1]["run"]]
        return subprocess.run(script, env=environment, capture_output=True, text=True, check=False)

    return run


def test_the_actions_script_takes_its_inputs_as_data_and_uploads_nothing_waived(sysml, action):
    name = sysml(MIXED, "-a $(echo b) *.sysml").name
    done = action(HRA_PATHS=f"{name}\n\n", HRA_ARGUMENTS="--set=notice.hep=0.5\n", HRA_SARIF="a b.sarif")
    assert (done.returncode, done.stdout.partition(",")[0]) == (1, f"::error file={name}")
    sarif = Path("a b.sarif").read_text()
    assert ("waived" in done.stdout, "limit-exceeded" in sarif, "inSource" in sarif) == (True, True, False)


@pytest.mark.parametrize(("given", "status"), [("true", 1), ("false", 0), ("yes", 2)])
def test_the_action_can_require_a_limit(sysml, action, given, status):
    assert action(HRA_PATHS=sysml("part def A;").name, HRA_REQUIRE_LIMIT=given).returncode == status


def test_a_line_inside_an_archive_is_not_given_as_a_line_of_the_archive(cli, sysml, valid_sarif):
    assert cli("convert", sysml(TANK), "--to", "cameo", "-o", "cameo/tank.mdxml").exit_code == 0
    with zipfile.ZipFile("tank.mdzip", "w") as archive:
        archive.write("cameo/tank.mdxml", "com.nomagic.magicdraw.uml_model.model")
    (result,) = valid_sarif(cli("check", "tank.mdzip", "--format", "sarif").stdout)["results"]
    assert result["locations"][0]["physicalLocation"]["region"]["startLine"] == 1
    assert "(at tank.mdzip!com.nomagic.magicdraw.uml_model.model:" in result["message"]["text"]


def uris(run):
    return [r["locations"][0]["physicalLocation"]["artifactLocation"]["uri"] for r in run["results"]]


@pytest.mark.parametrize(
    ("setting", "arguments", "uri"),
    [
        ("", ("plant/bare.sysml",), "plant/bare.sysml"),
        ("", ("plant", "--require-limit"), "plant/bare.sysml"),
        ("", ("plant", "--tolerance", "7"), "plant/bare.sysml"),
        ("", ("plant", "--config", "a.toml", "--no-config"), "plant/bare.sysml"),
        ('paths = ["plant"]', ("--variant", "none"), "plant/bare.sysml"),
        ("", (), "mbse-hra.toml"),
    ],
)
def test_a_finding_about_the_whole_run_has_a_place_in_sarif(cli, valid_sarif, setting, arguments, uri):
    Path("plant").mkdir()
    Path("plant/bare.sysml").write_text("package Bare { part def Pump; }")
    shutil.copy(ROOT / "profiles" / "sysml2" / "HRA.sysml", "plant")
    Path("mbse-hra.toml").write_text(setting)
    run = valid_sarif(cli("check", *arguments, "--format", "sarif").stdout)
    assert set(uris(run)) == {uri}
    assert all(rule["fullDescription"] and rule["help"] for rule in run["tool"]["driver"]["rules"])


def test_findings_on_one_line_have_fingerprints_of_their_own_that_outlast_an_edit(cli, sysml, valid_sarif):
    def fingerprints(start, hep):
        task = f'@HumanTask {{ limit = 0.1; }} @Direct {{ hep = {hep}; rationale = "counted"; }}'
        model = sysml(start + " ".join(f"action {name} {{ {task} }}" for name in "abc"))
        results = valid_sarif(cli("check", model, "--format", "sarif").stdout)["results"]
        return {result["partialFingerprints"]["primaryLocationLineHash"] for result in results}

    assert len(fingerprints("", 0.2)) == 3
    assert fingerprints("\n\n", 0.3) == fingerprints("", 0.2)


def test_sarif_for_github_holds_only_the_open_findings(cli, model, valid_sarif):
    cli("check", model, "--write-baseline", "base.json")
    flags = ("--baseline", "base.json", "--set", "fine.hep=0.5", "--format", "sarif", "--sarif-open-only")
    results = valid_sarif(cli("check", model, *flags).stdout)["results"]
    assert {result["ruleId"] for result in results} == {"limit-exceeded", "result-worse"}
    assert all("fine" in result["message"]["text"] for result in results)


def test_a_working_folder_behind_a_junction_gives_the_same_paths(cli, model, tmp_path_factory, monkeypatch):
    """Windows names the working folder by the junction, for which a link stands in here."""
    link = tmp_path_factory.mktemp("elsewhere") / "junction"
    link.symlink_to(model.parent, target_is_directory=True)
    Path("../mbse-hra.toml").write_text('severity.missing-rationale = "off"')
    commands = [("check", path, "--format", f) for path in (model.name, model) for f in ("sarif", "junit")]
    direct = [cli(*command).stdout for command in commands]
    monkeypatch.setattr(os, "getcwd", lambda: str(link))
    assert [cli(*command).stdout for command in commands] == direct
    assert set(uris(json.loads(direct[0])["runs"][0])) == {"my%2C%20models/tank.sysml"}
