"""10,000 tasks against release 0.1.0, which is taken from git and runs on the same libraries."""

import compileall
import io
import random
import subprocess
import zipfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import MBSE_HRA, ROOT, Figure, NotAvailable, command_cost
from benchmarks.task_lists import write_tasks

_RELEASE = "b16aa9a"
# Each command, how many times as fast it must be, and how often it is run.
_COMMANDS = (
    ("analyze", 2, 3),
    ("analyze --format json", 3, 1),
    ("analyze --report OUT.html", 4, 1),
    ("write-back -o OUT", 3, 1),
)


def figures(scratch: Path) -> Iterator[Figure]:
    release, model = _install(scratch / "release"), scratch / "model"
    write_tasks(model, 10_000, random.Random(0))
    for number, (command, times, repeat) in enumerate(_COMMANDS):
        seconds: dict[Path, list[float]] = {ROOT: [], release: []}
        # They take turns, so that a busy spell hits both.
        for turn, folder in enumerate([ROOT, release] * repeat):
            words = (word.replace("OUT", str(scratch / f"{number}_{turn}")) for word in command.split())
            seconds[folder].append(command_cost(*MBSE_HRA, *words, model, repeat=1, folder=folder).seconds)
        work = f"`{command}` on 10,000 tasks, against release 0.1.0"
        yield Figure(work, min(seconds[ROOT]), min(seconds[release]), "s", 1 / times)


def _install(folder: Path) -> Path:
    archive = ("git", "archive", "--format=zip", _RELEASE)
    try:
        packed = subprocess.run(archive, cwd=ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        raise NotAvailable(f"it needs a git clone that has the commit {_RELEASE}") from None
    zipfile.ZipFile(io.BytesIO(packed)).extractall(folder)
    compileall.compile_dir(folder / "mbse_hra", quiet=1)
    return folder
