"""One changed rating among 10,000 tasks, to all new results and verdicts, against a whole run."""

import random
import re
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import mbse_hra
from benchmarks.measuring import Figure, call_seconds
from benchmarks.task_lists import write_study, write_tasks
from mbse_hra.api.incremental.session import Session

_TASKS, _EDITS = 10_000, 10
_RATING = re.compile(rb"hep = (0\.\d+)|multipliers = (1\.\d+)|opportunities = (\d+)|epcs = \"\d+:(0\.\d+)")


def figures(scratch: Path) -> Iterator[Figure]:
    write_tasks(scratch / "rated", _TASKS, random.Random(0))
    model = scratch / "rated" / "tasks.sysml"
    rated = model.read_text(encoding="utf-8")
    work = "One changed rating among 10,000 tasks under one limit"
    yield Figure(f"{work}, in the model's text", *_costs(model, None), "s", 1 / 50)

    write_tasks(scratch / "bare", _TASKS, None)
    mbse_hra.convert(scratch / "bare", "cameo", scratch / "cameo")
    write_study(study := scratch / "study.sysml", _TASKS, random.Random(0))
    yield Figure(f"{work}, in a side file over XMI", *_costs(scratch / "cameo", study), "s", 1 / 50)

    unused = rated.replace("part crew : Crew;", "").replace("by crew", "by Crew")
    model.write_text(unused.replace("perform action", "#procedure perform action"), encoding="utf-8")
    yield Figure(f"{work}, in 200 procedures", *_costs(model, None), "s", 1 / 50)

    inputs = ", ".join(f"Crew::shift{number - number % 50}::t{number}" for number in range(_TASKS))
    tree = f"#orGate part top;\n    dependency top to {inputs};\n    part crew"
    model.write_text(rated.replace("part crew", tree), encoding="utf-8")
    # The trees above a rating are put together and quantified anew; only their diagram is kept.
    yield Figure(f"{work} and one gate", *_costs(model, None), "s", 1 / 50)


def _costs(model: Path, study: Path | None) -> tuple[float, float]:
    """The mean of several edits, each of which adds a digit to a rating, and a whole run."""
    whole = call_seconds(lambda: mbse_hra.analyze(mbse_hra.load(model, worksheet=study)), repeat=1)
    session, path, pick = Session(model, study), study or model, random.Random(0)
    text, digests, times = path.read_bytes(), [result.digest for result in session.update().results], []
    for _ in range(_EDITS):
        at = pick.choice([rating.end() for rating in _RATING.finditer(text)])
        text = text[:at] + b"1" + text[at:]
        start = time.process_time()
        results = session.update({path: text}).results
        times.append(time.process_time() - start)
        before, digests = digests, [result.digest for result in results]
        if len(digests) != len(before) or digests == before:
            raise RuntimeError("an edit changed no result, or lost some")
    return mean(times), whole
