"""Installs the package as users do, outside the checkout, and runs the main commands and the hook."""

import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from tests.support.locations import ROOT

# No UTF-8 locale, no colour, and nothing that could lead Python back to the checkout.
ENVIRONMENT = {key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "LC_"))}
PLAIN = ENVIRONMENT | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "TERM": "dumb"}


def install(requirement, folder):
    venv.create(folder)
    scripts = folder / ("Scripts" if os.name == "nt" else "bin")
    pip = [sys.executable, "-m", "pip", "--python", folder, "install", "-q", "--no-compile", requirement]
    subprocess.run(pip, check=True, env=ENVIRONMENT, cwd=folder)
    assert list(folder.rglob("mbse_hra/py.typed"))
    return scripts / "mbse-hra"


def use(command, folder):
    def run(*arguments, status=0, **variables):
        done = subprocess.run([command, *arguments], cwd=folder, env=PLAIN | variables, capture_output=True)
        assert done.returncode == status, f"{arguments}: {done.stderr.decode()}"
        return done.stdout.decode()

    folder.mkdir()
    assert run("--version").startswith("mbse-hra, version ")
    assert "_mbse_hra_completion" in run(_MBSE_HRA_COMPLETE="zsh_source")
    run("init", "profiles")
    assert (folder / "profiles" / "papyrus" / "HRA.profile.uml").is_file()
    run("init", "lathe", "--example", "lathe")
    run("analyze", "lathe/sysml2", "--report", "lathe.html")
    assert "<svg" in (folder / "lathe.html").read_text(encoding="utf-8")

    run("init", "cell", "--example", "robot_cell")
    sheet = "element,method,hep,limit,rationale\nmonitorWelding,direct,0.5,0.1,Проверка\n"
    (folder / "ratings.csv").write_text(sheet, encoding="utf-8")
    for form in ("sysml2", "papyrus", "cameo"):
        model = f"cell/{form}"
        run("check", model)
        run("annotate", model, "--with", "ratings.csv", "--in-place")
        run("write-back", model, "--in-place")
        results = json.loads(run("analyze", model, "--format", "json"))["results"]
        assert [result["value"] for result in results if result["name"] == "monitorWelding"] == [0.5]
        assert "monitorWelding" in run("check", model, status=1)
        assert "monitorWelding" in run("query", model, "--name", "failing")


def try_hook(folder):
    """pre-commit installs the hook anew for each run, so there is only one."""
    folder.mkdir()
    task = "action close { @HumanTask { limit = 0.1; } @Direct { hep = 0.5; } }"
    (folder / "plant.sysml").write_text(f"package Plant {{ private import HRA::*; {task} }}")
    (folder / "mbse-hra.toml").write_text('paths = ["plant.sysml"]\nrequire-limit = true\n')
    environment = {name: value for name, value in ENVIRONMENT.items() if not name.startswith("GIT_")}
    environment["PRE_COMMIT_HOME"] = str(folder.with_name("pre-commit"))
    subprocess.run(["git", "init", "-q"], check=True, cwd=folder, env=environment)
    command = [sys.executable, "-m", "pre_commit", "try-repo", ROOT, "mbse-hra-check"]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="utf-8")
    expected = ("- exit code: 1", "error[limit-exceeded]", "limits met: 0 of 1")
    assert done.returncode == 1 and all(words in done.stdout for words in expected), done.stdout + done.stderr


def main():
    with tempfile.TemporaryDirectory() as scratch:
        top = Path(scratch)
        subprocess.run(
            [sys.executable, "-m", "build", "-o", top, ROOT], check=True, stdout=subprocess.DEVNULL
        )
        (wheel,) = top.glob("*.whl")
        for name, requirement in (("wheel", wheel), ("git", f"git+{ROOT.as_uri()}")):
            use(install(requirement, top / f"{name}-environment"), top / f"{name} user")
            print(f"installed from {name} and used: ok")
        try_hook(top / "hook user")
        print("the pre-commit hook stopped a broken limit: ok")


if __name__ == "__main__":
    main()
