"""The 41 Aralia trees that SCRAM solves, read and solved in this one process, against SCRAM's total.

SCRAM runs once per tree, as ``scram --bdd --probability true -l 1``: the exact probability, with cut sets
cut off at one event, which is the least work it can be asked for. Its 41 starts count, as do our imports.
nus9601, which SCRAM does not solve, is analysed with the default options.
"""

import csv
import shutil
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Figure, NotAvailable, command_cost, corpus


def figures(scratch: Path) -> Iterator[Figure]:
    if (scram := shutil.which("scram")) is None:
        raise NotAvailable("install scram")
    folder = corpus() / "openpsa"
    with (folder / "expected.tsv").open(encoding="utf-8", newline="") as stream:
        rows = [r for r in csv.DictReader(stream, delimiter="\t") if r["files"].startswith("Aralia/")]
    start = time.process_time()
    from mbse_hra import analyze

    solving, listing, theirs = time.process_time() - start, 0.0, 0.0
    for row in (row for row in rows if row["probability"] != "timeout"):
        path = folder / row["files"]
        start = time.process_time()
        (top,) = (result for result in analyze(path).results if result.details["top"])
        solved = time.process_time()
        if float(f"{top.value:.6g}") != float(row["probability"]):
            raise RuntimeError(f"{path.name} gives {top.value}, and SCRAM {row['probability']}")
        if top.details["cut_sets"] is None or top.details["importance"] is None:
            raise RuntimeError(f"{path.name} is past the budget")
        solving, listing = solving + solved - start, listing + time.process_time() - solved
        flags = ("--bdd", "--probability", "true", "-l", "1", "-o", scratch / "report.xml")
        theirs += command_cost(scram, *flags, path, repeat=1).seconds
    yield Figure("41 Aralia trees, probability, against SCRAM's probability", solving, theirs, "s", 0.6)
    work = "The same with importance and cut sets (counted, ten listed), against SCRAM's probability alone"
    yield Figure(work, solving + listing, theirs, "s", None)
    start = time.process_time()
    (top,) = (r for r in analyze(folder / "Aralia" / "nus9601.xml").results if r.details["top"])
    yield Figure("nus9601, against those 41", time.process_time() - start, solving, "s", 10)
    gap = top.upper - top.lower if top.bounds else 0.0
    yield Figure("The gap between its bounds, against the lower one", gap, top.lower or top.value, "", 0.01)
