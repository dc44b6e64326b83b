"""Deeply nested reuse: a few definitions that stand for 10,000 tasks, against 1,000."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.measuring import MBSE_HRA, Figure, command_cost, growth

# How many calls each level makes of the next, in the large model and in the small one.
_SHAPES = {
    "ten calls at each level, and one level more": ([10] * 4, [10] * 3),
    "ten times the calls, 20 levels deep": (
        [100, *[1] * 8, 10, *[1] * 9, 10],
        [10, *[1] * 8, 10, *[1] * 9, 10],
    ),
}


def _model(calls: Sequence[int]) -> str:
    """Each call has a context, so that every task is worked out where it occurs."""
    lines = ["package P {", "private import HRA::*;", "action work : Level0;"]
    for level, count in enumerate(calls):
        lines.append(f"action def Level{level} {{")
        for n in range(count):
            rating = f"procedures = Procedures::{('appropriate', 'acceptable', 'inappropriate')[n % 3]};"
            lines.append(f"action call{n} : Level{level + 1} {{ @Context {{ {rating} }} }}")
        lines.append("}")
    lines.append(f"action def Level{len(calls)} {{ action task {{ @CreamSun; }} }}")
    return "\n".join((*lines, "requirement rare { @Limit { maximum = 0.1; } } satisfy rare by work;", "}"))


def figures(scratch: Path) -> Iterator[Figure]:
    path = scratch / "nested.sysml"
    for shape, sizes in _SHAPES.items():
        costs = []
        for calls in sizes:
            path.write_text(_model(calls), encoding="utf-8")
            costs.append(command_cost(*MBSE_HRA, "analyze", path, repeat=1))
        yield from growth(f"`analyze` on nested reuse: {shape}", *costs)
