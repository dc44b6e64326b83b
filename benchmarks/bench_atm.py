"""The ATM's outcomes, guaranteed to 1e-4: against Storm on our export, and against our own simulation."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from benchmarks.measuring import ROOT, Figure, NotAvailable, command_cost
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.task_models.export import specifications
from mbse_hra.api.loading import load
from mbse_hra.engines.markov.prism import write
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.occurrences.expansion import Occurrences

ATM = ROOT / "examples" / "atm" / "sysml2"
STORM_SECONDS = int(os.environ.get("MBSE_HRA_BENCH_STORM_SECONDS", "60"))
STORM_GIGABYTES = 4
_STOPPED = 3

# A 99% interval reaches ±0.001 after z² p (1 - p) / 0.001² runs, and the likeliest outcome has p = 0.091.
RUNS = math.ceil(2.576**2 * 0.091 * (1 - 0.091) / 0.001**2)

# Each side solves one machine under one rule set, from its files, in a process of its own.
_OURS = """
import sys
from mbse_hra.analyses.options import Options
from mbse_hra.analyses.run import run_study
from mbse_hra.api.loading import load
from mbse_hra.foundation.diagnostics import Diagnostics
path, solver, tolerance, runs, width = sys.argv[1:]
options = Options(solver=solver, tolerance=float(tolerance), samples=int(runs), max_seconds=3600)
results = run_study(load(path).model, [], options, Diagnostics()).results
sys.exit(len(results) != 3 or any(result.upper - result.lower > float(width) for result in results))
"""
_STORM = f"""
import pathlib, resource, sys
resource.setrlimit(resource.RLIMIT_CPU, ({STORM_SECONDS}, {STORM_SECONDS}))
resource.setrlimit(resource.RLIMIT_AS, ({STORM_GIGABYTES} << 30, {STORM_GIGABYTES} << 30))
import stormpy
model, properties, mark = map(pathlib.Path, sys.argv[1:])
program = stormpy.parse_prism_program(str(model))
asked = stormpy.parse_properties(properties.read_text(), program)
environment = stormpy.environments.sound()
environment.solver().native().precision = stormpy.Rational("1/1000")  # relative, so about 1e-4 here
try:
    chain = stormpy.build_model(program, asked)
    for query in asked:
        stormpy.model_checking(chain, query, environment=environment)
except MemoryError:
    sys.exit({_STOPPED})
mark.touch()
"""


def figures(scratch: Path) -> Iterator[Figure]:
    def ours(solver: str, tolerance: float, width: float, repeat: int) -> tuple[float, float]:
        arguments = map(str, (ATM, solver, tolerance, RUNS, width))
        return command_cost(sys.executable, "-c", _OURS, *arguments, repeat=repeat)

    seconds, megabytes = ours("bounds", 1e-4, 1e-4, 3)
    yield Figure("ATM to 1e-4: peak memory, against 2 GB", megabytes, 2048, "MB", 1)
    simulated, _ = ours("simulation", 1e-4, 0.0021, 1)
    yield Figure(f"ATM to 1e-4, against our simulation to ±0.001 ({RUNS:,} runs)", seconds, simulated, "s", 1)
    finer, megabytes = ours("bounds", 1e-5, 1e-5, 1)
    yield Figure("ATM to 1e-5, against 1e-4", finer, seconds, "s", None)
    yield Figure("ATM to 1e-5: peak memory, against 2 GB", megabytes, 2048, "MB", 1)

    if find_spec("stormpy") is None:
        raise NotAvailable("stormpy is not installed")
    ((_, specification),) = specifications(Study(Occurrences(load(ATM).model, Diagnostics())))
    model, properties, finished = scratch / "atm.prism", scratch / "atm.props", scratch / "finished"
    for path, text in zip((model, properties), write(specification), strict=True):
        path.write_text(text, encoding="ascii")
    # The system kills a process at its CPU limit, with one of these signals.
    statuses = (0, _STOPPED, -9, -24)
    storm = command_cost(
        sys.executable, "-c", _STORM, model, properties, finished, repeat=1, statuses=statuses
    )
    work = "ATM to 1e-4, against Storm"
    if not finished.exists():
        work += f" (stopped at {STORM_SECONDS} s or {STORM_GIGABYTES} GB, so the ratio is an upper bound)"
    yield Figure(work, seconds, storm.seconds, "s", 0.1)
