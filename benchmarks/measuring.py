"""CPU time and peak memory of commands and calls, and the row that a benchmark reports."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
MBSE_HRA = (sys.executable, "-m", "mbse_hra")

# A child inherits its parent's peak memory, so a small process in between starts the command.
_LAUNCHER = """
import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


class Figure(NamedTuple):
    """``ours / theirs`` must be at most ``target``; None reports a figure that has no target."""

    work: str
    ours: float
    theirs: float
    unit: str
    target: float | None


class Cost(NamedTuple):
    seconds: float
    megabytes: float


class NotAvailable(Exception):
    """A peer tool or the corpus is missing."""


def corpus() -> Path:
    folder = Path(os.environ.get("MBSE_HRA_CORPUS") or ROOT.parent / "shared" / "corpus")
    if not folder.is_dir():
        raise NotAvailable("set MBSE_HRA_CORPUS to the folder of public models")
    return folder


def command_cost(
    *command: str | Path, repeat: int = 3, statuses: tuple[int, ...] = (0,), folder: Path = ROOT
) -> Cost:
    """The least CPU time and peak memory of several runs. ``MBSE_HRA`` runs the package in ``folder``."""
    costs = []
    for _ in range(repeat):
        launcher = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)]
        status, seconds, peak = subprocess.check_output(launcher, cwd=folder, text=True).split()
        if int(status) not in statuses:
            raise RuntimeError(f"exit {status} from {' '.join(map(str, command))}")
        costs.append(Cost(float(seconds), int(peak) / (1 << 20 if sys.platform == "darwin" else 1 << 10)))
    return _least(costs)


def growth(work: str, large: Cost, small: Cost) -> Iterator[Figure]:
    """Ten times the size may cost twelve times the time and the memory."""
    yield Figure(work, large.seconds, small.seconds, "s", 12)
    yield Figure(f"{work}: memory", large.megabytes, small.megabytes, "MB", 12)


def side_by_side(ours: Sequence[str | Path], theirs: Sequence[str | Path], repeat: int) -> tuple[Cost, Cost]:
    """The least cost of each of two commands. They take turns, so that a busy spell hits both."""
    turns = [(command_cost(*ours, repeat=1), command_cost(*theirs, repeat=1)) for _ in range(repeat)]
    first, second = (_least(costs) for costs in zip(*turns, strict=True))
    return first, second


def _least(costs: Sequence[Cost]) -> Cost:
    return Cost(*map(min, zip(*costs, strict=True)))


def call_seconds(call: Callable[[], object], repeat: int = 3) -> float:
    """The least CPU time of several calls."""
    times = []
    for _ in range(repeat):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)
