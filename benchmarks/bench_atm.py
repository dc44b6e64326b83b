"""The ATM's outcomes, guaranteed to 1e-4, against Storm on our export."""

from __future__ import annotations

import math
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
STORM_GIGABYTES = 4
_STOPPED = 3

# Each side solves one machine under one rule set, from its files, in a process of its own.
_OURS = """
import sys
from mbse_hra.analyses.options import Options
from mbse_hra.analyses.run import run_study
from mbse_hra.api.loading import load
from mbse_hra.foundation.diagnostics import Diagnostics
path, tolerance = sys.argv[1], float(sys.argv[2])
options = Options(solver="bounds", tolerance=tolerance, max_seconds=3600)
results = run_study(load(path).model, [], options, Diagnostics()).results
sys.exit(len(results) != 3 or any(result.upper - result.lower > tolerance for result in results))
"""
_STORM = f"""
import pathlib, resource, sys
resource.setrlimit(resource.RLIMIT_CPU, (int(sys.argv[4]),) * 2)
resource.setrlimit(resource.RLIMIT_AS, ({STORM_GIGABYTES} << 30, {STORM_GIGABYTES} << 30))
import stormpy
model, properties, mark = map(pathlib.Path, sys.argv[1:4])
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
    seconds, megabytes = command_cost(sys.executable, "-c", _OURS, ATM, "1e-4")
    yield Figure("ATM to 1e-4: peak memory, against 2 GB", megabytes, 2048, "MB", 1)
    finer, megabytes = command_cost(sys.executable, "-c", _OURS, ATM, "1e-5", repeat=1)
    yield Figure("ATM to 1e-5, against 1e-4", finer, seconds, "s", None)
    yield Figure("ATM to 1e-5: peak memory, against 2 GB", megabytes, 2048, "MB", 1)

    if find_spec("stormpy") is None:
        raise NotAvailable("stormpy is not installed")
    ((_, specification),) = specifications(Study(Occurrences(load(ATM).model, Diagnostics())))
    model, properties, finished = scratch / "atm.prism", scratch / "atm.props", scratch / "finished"
    for path, text in zip((model, properties), write(specification), strict=True):
        path.write_text(text, encoding="ascii")
    # Once Storm has taken twelve times as long, the target is met.
    limit = math.ceil(12 * seconds)
    # The system kills a process at its CPU limit, with one of these signals.
    statuses = (0, _STOPPED, -9, -24)
    storm = command_cost(
        sys.executable, "-c", _STORM, model, properties, finished, str(limit), repeat=1, statuses=statuses
    )
    work = "ATM to 1e-4, against Storm"
    if not finished.exists():
        work += f" (stopped at {limit} s or {STORM_GIGABYTES} GB, so the ratio is an upper bound)"
    yield Figure(work, seconds, storm.seconds, "s", 0.1)
