"""``check`` and ``diff`` on 10,000 tasks, against 1,000."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import MBSE_HRA, Cost, Figure, command_cost, growth


def _model(path: Path, count: int, hep: float) -> Path:
    """Each task has a requirement and a finding. One in ten is waived, and each ten are under a gate."""
    parts = ["package P { private import HRA::*; #human part def Crew { perform action work : Work; }"]
    waiver = '@Waiver { rules = "missing-rationale"; reason = "generated"; }'
    tasks = (f"action t{n} {{ @Direct {{ hep = {hep}; }} {'' if n % 10 else waiver} }}" for n in range(count))
    parts += ["action def Work {", *tasks, "}"]
    for n in range(count):
        parts.append(f"requirement r{n} {{ @Limit {{ maximum = 0.0015; }} }} satisfy r{n} by Work::t{n};")
    for n in range(0, count, 10):
        parts.append(
            f"#orGate part g{n}; dependency g{n} to {', '.join(f'Work::t{n + k}' for k in range(10))};"
        )
    parts.append("requirement whole { @Limit { maximum = 0.5; } } satisfy whole by Crew; }")
    path.write_text("\n".join(parts), encoding="utf-8")
    return path


def figures(scratch: Path) -> Iterator[Figure]:
    costs: dict[str, list[Cost]] = {}
    for count in (10_000, 1_000):
        old, new = (_model(scratch / f"{count}_{hep}.sysml", count, hep) for hep in (0.001, 0.002))
        for work, arguments in {
            "check --format sarif": ("check", new, "--format", "sarif"),
            "diff --format md": ("diff", old, new, "--format", "md"),
        }.items():
            cost = command_cost(*MBSE_HRA, *arguments, "--no-config", repeat=1, statuses=(0, 1))
            costs.setdefault(work, []).append(cost)
    for work, (large, small) in costs.items():
        yield from growth(f"`{work}` on 10,000 limited tasks, against 1,000", large, small)
