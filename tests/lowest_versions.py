"""Runs the core tests in a new environment that has the lowest version of each dependency that we declare."""

import os
import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

from tests.support.locations import ROOT

TOOLS = ("hypothesis", "junitparser", "pyecore", "pyshacl", "pytest", "pytest-xdist", "pyyaml")
# Between them they use every dependency.
CORE = (
    *("checks", "cli", "compatibility", "engines", "exchange", "foundation", "methods"),
    *("analyses/procedures", "report/html/test_pages.py", "robustness/test_saved_forms.py"),
)


def lowest_versions():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for requirement in project["dependencies"]:
        floor = re.match(r"([\w-]+)>=([\d.]+)", requirement)
        assert floor, f"{requirement} has no lowest version"
        yield f"{floor[1]}=={floor[2]}"


def main():
    # The corpus and the oracles belong to the full run, so here a test may skip.
    environment = {
        k: v for k, v in os.environ.items() if k not in ("CI", "MBSE_HRA_CORPUS", "PYTHONDONTWRITEBYTECODE")
    }
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder)
        pip = [sys.executable, "-m", "pip", "--python", folder, "install", "-q", "--no-compile"]
        subprocess.run([*pip, "-e", ROOT, *lowest_versions(), *TOOLS], check=True)
        python = Path(folder, "Scripts" if os.name == "nt" else "bin", "python")
        flags = ["-q", "-rfE", "--disable-warnings", "-n", "auto", "--dist", "worksteal", *sys.argv[1:]]
        command = [python, "-m", "pytest", *flags, *(f"tests/{path}" for path in CORE)]
        return subprocess.run(command, cwd=ROOT, env=environment).returncode


if __name__ == "__main__":
    sys.exit(main())
