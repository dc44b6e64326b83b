"""Parsing the SysML v2 corpus against tree-sitter-sysml, and how reading grows with one action's size."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Figure, NotAvailable, call_seconds, corpus
from mbse_hra.binding.profile import HRA_PROFILE
from mbse_hra.foundation.collector import collector_paused
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.foundation.files import decode
from mbse_hra.sysml.edits import Application
from mbse_hra.sysml.graph import Kind
from mbse_hra.sysml.v2.editor import annotate
from mbse_hra.sysml.v2.parser import parse
from mbse_hra.sysml.v2.reader import read
from mbse_hra.sysml.v2.tokens import Tokens


def figures(scratch: Path) -> Iterator[Figure]:
    # The command all but turns the collector off too. Commands are measured whole elsewhere.
    gc.disable()
    try:
        large, small = (_seconds(scratch / "plant.sysml", tasks) for tasks in (10_000, 1_000))
    finally:
        gc.enable()
    for work, ours, theirs in zip(("Reading", "Annotating"), large, small, strict=True):
        yield Figure(f"{work} 10,000 SysML v2 tasks in one action, against 1,000", ours, theirs, "s", 12)
    yield _against_tree_sitter()


def _seconds(path: Path, tasks: int) -> tuple[float, float]:
    steps = "".join(
        f"        then action t{n} : Check {{ @HumanTask {{ depends_on = t{max(n - 1, 0)}.metadata; }} }}\n"
        for n in range(tasks)
    )
    head = "private import HRA::*;\n    action def Check;\n    action def Run {\n        first start;"
    text = f"package P {{\n    {head}\n{steps}    }}\n}}\n"
    files = {path: text.encode()}
    reading = call_seconds(lambda: read(files, HRA_PROFILE, Diagnostics()))
    graph = read(files, HRA_PROFILE, Diagnostics())
    ratings = [Application(e, "Direct", {"hep": (0.01,)}) for e in graph.walk() if e.kind is Kind.ACTION]
    return reading, call_seconds(lambda: annotate(graph, HRA_PROFILE, ratings, Diagnostics()))


def _against_tree_sitter() -> Figure:
    try:
        import tree_sitter
        import tree_sitter_sysml
    except ImportError:
        raise NotAvailable("install the `bench` extra for tree-sitter-sysml") from None
    files = {path: path.read_bytes() for path in sorted((corpus() / "sysml2").rglob("*.sysml"))}
    peer = tree_sitter.Parser(tree_sitter.Language(tree_sitter_sysml.language()))

    @collector_paused()  # As it is whenever a model is read.
    def ours() -> None:
        for path, data in files.items():
            diagnostics = Diagnostics()
            parse(Tokens(path, decode(data, str(path), diagnostics)), diagnostics)

    theirs = call_seconds(lambda: [peer.parse(data) for data in files.values()], repeat=5)
    return Figure(
        "Parsing the SysML v2 corpus, against tree-sitter-sysml", call_seconds(ours, 5), theirs, "s", 3
    )
