"""Models of many tasks, each rated differently, by eight methods."""

import random
from pathlib import Path

from mbse_hra.methods.cpcs import LEVELS
from mbse_hra.model.schema import CLASSES

_ENUMS = {feature.name: feature.target for feature in CLASSES["Context"].features}


def _assessment(number: int, draw: random.Random) -> str:
    cpcs = " ".join(f"{cpc} = {_ENUMS[cpc]}::{draw.choice(levels)};" for cpc, levels in LEVELS.items())
    epcs = "; ".join(f"{epc}:{draw.random() / 4:.3f}" for epc in draw.sample(range(8, 19), 3))
    kinds = (
        f"@CreamBasic {{ {cpcs} }}",
        f"@CreamSun {{ {cpcs} }}",
        f'@CreamExtended {{ failure_type = "E3"; {cpcs} }}',
        f'@Nara {{ generic_task = "A1"; epcs = "{epcs}"; }}',
        f'@Heart {{ generic_task = "F"; epcs = "{epcs}"; }}',
        f"@SparH {{ action_stress = PsfStress::high; observed_errors = 1; opportunities = {number + 9}; }}",
        f'@Therp {{ table_item = "T20-7.1"; multipliers = {1 + draw.random():.4f}; }}',
        f"@Direct {{ hep = {draw.random() / 10:.6f}; error_factor = 3; }}",
    )
    return kinds[number % len(kinds)]


def write_study(path: Path, count: int, draw: random.Random) -> None:
    """A side file that rates the tasks of an unrated model, and limits them."""
    lines = ["package Study {", "    private import HRA::*;"]
    for number in range(count):
        stereotype, body = _assessment(number, draw).removeprefix("@").split(" ", 1)
        lines.append(
            f"    metadata {stereotype} about P::Crew::shift{number - number % 50}::t{number} {body}"
        )
    lines += ["    requirement rare { @Limit { maximum = 0.1; } }", "    satisfy rare by P::crew;", "}\n"]
    path.write_text("\n".join(lines), encoding="utf-8")


def write_tasks(folder: Path, count: int, draw: random.Random | None) -> None:
    """A person's tasks in activities of 50, under one limit. With no ``draw``, none is rated."""
    lines = ["package P {", "    private import HRA::*;", "    #human part def Crew {"]
    for start in range(0, count, 50):
        lines += [f"        perform action shift{start} {{", "            first start;"]
        for number in range(start, start + 50):
            body = f" {{ {_assessment(number, draw)} }}" if draw else ";"
            lines.append(f"            then action t{number}{body}")
        lines += ["            then done;", "        }"]
    lines += ["    }", "    part crew : Crew;"]
    if draw:
        lines += ["    requirement rare { @Limit { maximum = 0.1; } }", "    satisfy rare by crew;"]
    folder.mkdir()
    (folder / "tasks.sysml").write_text("\n".join((*lines, "}\n")), encoding="utf-8")
