"""`convert` on a procedure of 10,000 tasks, against 1,000."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import MBSE_HRA, Figure, command_cost, growth


def _model(count: int) -> str:
    steps = "".join(
        f"then action t{n} {{ @CreamSun {{ context = room; }} }} then decide d{n}; if tries > {n} then t{n};"
        f" else m{n}; allocate t{n} to operator; merge m{n};\n"
        for n in range(count)
    )
    return f"""package P {{ private import HRA::*; #human part operator;
        part room {{ @Context {{ procedures = Procedures::appropriate; }} }}
        action def Work {{ attribute tries : ScalarValues::Integer = 0;
        first start; {steps} then done; }} }}"""


def figures(scratch: Path) -> Iterator[Figure]:
    counts = (10_000, 1_000)
    for count in counts:
        (scratch / f"{count}.sysml").write_text(_model(count), encoding="utf-8")
    # Each step converts the output of the one before.
    source = "{}.sysml"
    for to in ("cameo", "papyrus", "ecore", "sysml2"):
        output = f"{to}_{{}}"
        commands = [
            (scratch / source.format(n), "--to", to, "-o", scratch / output.format(n)) for n in counts
        ]
        large, small = (command_cost(*MBSE_HRA, "convert", *command, repeat=1) for command in commands)
        yield from growth(f"`convert --to {to}` on 10,000 steps, against 1,000", large, small)
        source = output
