"""No command loses or damages a file."""

import shutil
import signal
import stat
import subprocess
import sys

import pytest

from mbse_hra.api.editing import annotate, write_back
from mbse_hra.api.loading import load
from mbse_hra.foundation.diagnostics import InputError
from mbse_hra.sysml.v2 import editor
from tests.support.locations import ROOT
from tests.support.round_trip import contents
from tests.support.worksheets import results_of, succeed

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions, limits and signals")


def run_after(preparation, *arguments):
    """Runs the command in a process of its own."""
    script = f"import os, resource, signal\nfrom mbse_hra.cli.main import run\n{preparation}\nrun()"
    command = [sys.executable, "-B", "-c", script, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120, check=False)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ((), "there is nowhere to write"),
        (("-o", "out", "--in-place"), "exclude each other"),
        (("--in-place", "--all", "--results-only"), "exclude each other"),
    ],
)
def test_flags_must_say_one_thing(cli, model, flags, message):
    result = cli("strip", model, *flags)
    assert (result.exit_code, message in result.stderr) == (2, True)


def test_a_copy_keeps_the_layout_and_leaves_the_input(cli, model, sheet, tmp_path):
    other = model.parent / "parts" / "crew.sysml"
    other.parent.mkdir()
    other.write_text("package Crew { part operator; }")
    before = contents(model.parent)
    succeed(cli, "annotate", model.parent, "--with", sheet, "-o", tmp_path / "out")
    assert contents(model.parent) == before
    assert set(contents(tmp_path / "out")) == {"plant.sysml", "HRA.sysml", "parts/crew.sysml"}
    assert results_of(cli, tmp_path / "out") == results_of(cli, model, "--with", sheet)


def test_a_papyrus_copy_has_its_diagrams_and_profile(cli, corpus, tmp_path):
    source = corpus / "xmi/papyrus/smartmold/SmartMold.uml"
    sheet = tmp_path / "ratings.csv"
    sheet.write_text("element,method,hep\nStart Machine,direct,0.01\n")
    succeed(cli, "annotate", source, "--with", sheet, "-o", tmp_path / "out")
    copy = contents(tmp_path / "out")
    assert "HRA.profile.uml" in copy
    for suffix in (".di", ".notation"):
        assert copy[f"SmartMold{suffix}"] == source.with_suffix(suffix).read_bytes()


def test_a_copy_replaces_other_files_only_when_forced(cli, model, sheet, tmp_path):
    out = tmp_path / "out"
    command = ("annotate", model, "--with", sheet, "-o", out)
    succeed(cli, *command)
    succeed(cli, *command)
    (out / "plant.sysml").write_text("my work")
    (out / "notes.txt").write_text("my notes")
    refused = cli(*command)
    assert (refused.exit_code, (out / "plant.sysml").read_text()) == (2, "my work")
    assert "add --force" in refused.stderr
    succeed(cli, *command, "--force")
    assert "0.01" in (out / "plant.sysml").read_text()
    assert (out / "notes.txt").read_text() == "my notes"


@posix
def test_a_copy_never_lands_on_the_model(cli, model, sheet, tmp_path):
    (tmp_path / "link").symlink_to(model.parent)
    before = contents(model.parent)
    for out in (model.parent, tmp_path / "link", model):
        assert cli("annotate", model, "--with", sheet, "-o", out, "--force").exit_code == 2
    assert contents(model.parent) == before


def test_a_copy_inside_the_models_folder_warns(cli, model, sheet):
    result = succeed(cli, "annotate", model.parent, "--with", sheet, "-o", model.parent / "out")
    assert "will read both copies" in result.stderr


def test_a_dry_run_prints_the_diff_and_writes_nothing(cli, model, sheet, tmp_path):
    before = contents(tmp_path)
    for flags in ((), ("--in-place",), ("-o", tmp_path / "out")):
        lines = succeed(cli, "annotate", model, "--with", sheet, "--dry-run", *flags).stdout.splitlines()
        assert "-        action close;" in lines
        assert any(line.startswith("+") and "0.01" in line for line in lines)
        assert "@@ a copy of the HRA profile @@" in lines
    assert contents(tmp_path) == before


@posix
def test_in_place_keeps_permissions(model, sheet):
    model.chmod(0o640)
    assert annotate(model, sheet, in_place=True).count == 1
    assert stat.S_IMODE(model.stat().st_mode) == 0o640


def test_a_file_that_changed_since_it_was_read_is_left(model, sheet):
    project = load(model)
    model.write_text("package Plant { /* saved meanwhile */ }")
    before = contents(model.parent)
    with pytest.raises(InputError, match=r"plant.sysml:1:1: error\[file-changed\]"):
        annotate(project, sheet, in_place=True)
    assert contents(model.parent) == before


def test_a_users_file_with_the_name_of_ours_is_left(cli, model, sheet):
    mine = model.with_name("plant.results.sysml")
    mine.write_text("package Mine;")
    cli("write-back", model, "--with", sheet, "--in-place")
    assert mine.read_text() == "package Mine;"


@pytest.mark.parametrize(
    ("function", "old", "new", "message"),
    [
        ("annotate", b"0.01", b"0.02", "close differs in its Direct"),
        ("annotate", b"action diagnose;", b"", "Plant::Respond::diagnose is gone"),
        ("annotate", b"action diagnose;", b"action diagnose; action extra;", "appeared"),
        ("annotate", b"action diagnose;", b"action diagnose { doc /* x */ }", "the documentation of"),
        ("annotate", b"action diagnose;", b"action {{", "syntax"),
        ("write_notes", b"= 0.01", b"= 0.02", "the result Plant::Respond::close reads as"),
    ],
)
def test_a_faulty_edit_is_caught_before_anything_is_written(
    model, sheet, monkeypatch, function, old, new, message
):
    sound = getattr(editor, function)
    monkeypatch.setattr(
        editor,
        function,
        lambda *given: {path: data.replace(old, new) for path, data in sound(*given).items()},
    )
    before = contents(model.parent)
    with pytest.raises(InputError, match="read-back-failed") as raised:
        if function == "annotate":
            annotate(model, sheet, in_place=True)
        else:
            write_back(load(model, worksheet=sheet), in_place=True)
    assert message in str(raised.value)
    assert contents(model.parent) == before


@posix
def test_a_disk_that_fills_up_changes_nothing(model, sheet):
    # The model fits in this limit and the library does not.
    full = "resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))"
    before = contents(model.parent)
    result = run_after(full, "annotate", model, "--with", sheet, "--in-place")
    assert result.returncode == 2
    assert "error[write-failed]" in result.stderr
    assert contents(model.parent) == before


@posix
@pytest.mark.parametrize(("call", "survived"), [("fsync", 0), ("fsync", 1), ("replace", 0), ("replace", 1)])
def test_a_kill_in_mid_write_leaves_each_file_whole(cli, model, sheet, tmp_path, call, survived):
    old = contents(model.parent)
    finished = shutil.copytree(model.parent, tmp_path / "finished")
    annotate(finished, sheet, in_place=True)
    new = contents(finished)
    kill = (
        f"real, calls = os.{call}, []\n"
        "def dying(*arguments):\n"
        f"    if len(calls) == {survived}: os.kill(os.getpid(), signal.SIGKILL)\n"
        "    calls.append(real(*arguments))\n"
        f"os.{call} = dying"
    )
    assert run_after(kill, "annotate", model, "--with", sheet, "--in-place").returncode == -signal.SIGKILL
    left = contents(model.parent)
    assert all(left.get(name) in (old.get(name), new[name]) for name in new)
    succeed(cli, "annotate", model.parent, "--with", sheet, "--in-place")
    assert {name: data for name, data in contents(model.parent).items() if name[0] != "."} == new
