"""Each command that reads a model, on 10,000 tasks against 1,000; for ``publish``, its RDF export."""

import random
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import MBSE_HRA, Figure, command_cost, growth
from benchmarks.task_lists import write_study, write_tasks

# Words in capitals are files in the folder of each size.
_COMMANDS = (
    "inspect MODEL",
    "screen BARE",
    "analyze MODEL",
    "analyze MODEL --format json",
    "analyze MODEL --report OUT.html",
    "explain MODEL --element t7",
    "worksheet MODEL -o OUT.csv --force",
    "worksheet MODEL -o OUT.xlsx --force",
    "analyze BARE --with OUT.xlsx",
    "analyze BARE --with STUDY.sysml",
    "annotate BARE --with OUT.csv -o ANNOTATED",
    "write-back ANNOTATED -o WRITTEN",
    "strip WRITTEN -o STRIPPED",
    "check MODEL",
    "diff MODEL CHANGED",
    "sweep MODEL --vary t7.hep=0.1,0.2",
    "query MODEL --name rests-on --element t7",
    "convert MODEL --to turtle -o OUT.ttl",
    "convert MODEL --to cameo -o CAMEO",
    "convert CAMEO --to sysml2 -o TEXT",
    "write-back CAMEO -o CAMEO_WRITTEN",
    "convert BARE --to papyrus -o PAPYRUS",
    "annotate PAPYRUS --with OUT.csv -o PAPYRUS_ANNOTATED",
)


def figures(scratch: Path) -> Iterator[Figure]:
    folders = [scratch / "10000", scratch / "1000"]
    for folder in folders:
        folder.mkdir()
        write_tasks(folder / "MODEL", int(folder.name), random.Random(0))
        write_tasks(folder / "CHANGED", int(folder.name), random.Random(1))
        write_tasks(folder / "BARE", int(folder.name), None)
        write_study(folder / "STUDY.sysml", int(folder.name), random.Random(0))
    for command in _COMMANDS:
        statuses = (0, 1) if command.startswith(("check", "diff")) else (0,)
        large, small = (
            command_cost(*MBSE_HRA, *_arguments(command, folder), repeat=1, statuses=statuses)
            for folder in folders
        )
        yield from growth(f"`{command}`, 10,000 tasks against 1,000", large, small)


def _arguments(command: str, folder: Path) -> list[str | Path]:
    return [folder / word if word[0].isupper() else word for word in command.split()]
