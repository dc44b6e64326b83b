"""A gate that checked nothing must not look green."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import mbse_hra
from tests.support.checked_models import TANK
from tests.support.locations import ROOT

NO_LIMIT = 'action a { @Direct { hep = 0.5; rationale = "counted"; } }'
LFS = b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n"


def test_no_format_shows_a_plain_pass_where_no_limit_was_checked(cli, sysml):
    model = sysml(NO_LIMIT)
    done = cli("check", model)
    assert (done.exit_code, done.stdout) == (0, "no limit was checked: 0 errors, 0 warnings\n")
    assert cli("check", model, "--format", "github").stdout.startswith("::warning ")
    assert '<skipped message="no limit was checked"' in cli("check", model, "--format", "junit").stdout


def test_a_required_limit_fails_such_a_run_whatever_the_baseline_and_waivers(cli, sysml):
    model = sysml(f"""{NO_LIMIT} @Waiver {{ rules = "no-limit-checked"; reason = "Later."; }}""")
    assert cli("check", model, "--require-limit", "--write-baseline", "base.json").exit_code == 1
    done = cli("check", model, "--require-limit", "--baseline", "base.json", "--format", "json")
    failing = [finding["rule"] for finding in json.loads(done.stdout)["findings"] if finding["fails"]]
    assert (done.exit_code, failing) == (1, ["no-limit-checked"])
    assert mbse_hra.check(sysml(TANK), require_limit=True).passed


@pytest.mark.parametrize(
    ("setting", "flags", "status"),
    [
        ("require-limit = true", (), 1),
        ("require-limit = true", ("--no-require-limit",), 0),
        ("require-limit = false", ("--require-limit",), 1),
        ('require-limit = "false"', (), 2),
        ('severity.no-limit-checked = "error"', (), 1),
        ('severity.no-limit-checked = "off"', ("--require-limit",), 1),
    ],
)
def test_the_configuration_can_require_a_limit_and_the_flag_wins(cli, sysml, setting, flags, status):
    Path("mbse-hra.toml").write_text(setting)
    assert cli("check", sysml(NO_LIMIT), *flags).exit_code == status


@pytest.mark.parametrize(
    ("name", "content"),
    [
        *((f"limits{suffix}", b"") for suffix in (".sysml", ".uml", ".mdzip", ".xmi", ".xml")),
        ("limits.sysml", b"\xef\xbb\xbf\r\n"),
        ("limits.sysml", " \r\n".encode("utf-16")),
        ("limits.xml", LFS),
    ],
)
def test_a_model_file_that_lost_its_content_is_invalid_beside_a_sound_one(cli, sysml, name, content):
    sysml(TANK)
    Path(name).write_bytes(content)
    Path("mbse-hra.toml").write_text('severity.not-a-model = "off"')
    done = cli("check", ".")
    assert (done.exit_code, f"{name}:1:1: error[not-a-model]" in done.stderr) == (2, True)


def test_the_file_that_takes_the_output_is_no_empty_model(sysml):
    sysml(TANK)
    with Path("hra.xml").open("w") as output:
        command = [sys.executable, "-m", "mbse_hra", "check", ".", "--format", "junit"]
        done = subprocess.run(command, stdout=output, env=os.environ | {"PYTHONPATH": str(ROOT)})
    assert done.returncode == 0


def test_every_pipeline_in_the_manual_requires_a_limit():
    page = (ROOT / "docs" / "checks.md").read_text(encoding="utf-8")
    pipelines = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)
    assert pipelines and all("require-limit" in pipeline for pipeline in pipelines)
