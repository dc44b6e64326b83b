"""A plant's event trees as published, read and solved in this one process, against SCRAM's total.

SCRAM does not finish most of them as they are, so it gets copies in which each event of probability 0 or 1
is a house event. It runs once for each, as in ``bench_aralia``.
"""

import csv
import shutil
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from lxml import etree

from benchmarks.measuring import Figure, NotAvailable, command_cost, corpus


def figures(scratch: Path) -> Iterator[Figure]:
    if (scram := shutil.which("scram")) is None:
        raise NotAvailable("install scram")
    folder = corpus() / "plants"
    expected: dict[str, dict[str, float]] = defaultdict(dict)
    with (folder / "expected.tsv").open(encoding="utf-8", newline="") as stream:
        for row in csv.DictReader(stream, delimiter="\t"):
            expected[row["file"]][row["sequence"]] = float(row["probability"])
    start = time.process_time()
    from mbse_hra import analyze

    ours, theirs = time.process_time() - start, 0.0
    for name, sequences in expected.items():
        start = time.process_time()
        results = analyze(folder / name).results
        ours += time.process_time() - start
        if {r.name: float(f"{r.value:.6g}") for r in results if r.kind == "sequence"} != sequences:
            raise RuntimeError(f"the sequences of {name} differ from SCRAM's")
        _fold(folder / name, scratch / name)
        flags = ("--bdd", "--probability", "true", "-l", "1", "-o", scratch / "report.xml")
        theirs += command_cost(scram, *flags, scratch / name, repeat=1).seconds
    work = f"{len(expected)} event trees of a plant as published, against SCRAM on folded copies"
    yield Figure(work, ours, theirs, "s", 2)


def _fold(source: Path, copy: Path) -> None:
    tree, certain = etree.parse(source), set()
    for value in tree.findall(".//define-basic-event/float"):
        if (probability := float(value.attrib["value"])) in (0, 1):
            (event,) = value.iterancestors("define-basic-event")
            event.tag, value.tag = "define-house-event", "constant"
            value.set("value", "true" if probability else "false")
            certain.add(event.get("name"))
    for reference in tree.findall(".//basic-event"):
        if reference.get("name") in certain:
            reference.tag = "house-event"
    tree.write(copy)
