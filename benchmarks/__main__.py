"""Runs each ``bench_*`` module, or those named, and prints its figures beside their targets.

A module has ``figures(scratch)``, which yields ``Figure`` rows. Exit status 1 means a target was missed.
"""

import compileall
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path

from benchmarks.measuring import ROOT, NotAvailable

available = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
if unknown := set(sys.argv[1:]) - set(available):
    sys.exit(f"no benchmark is named {', '.join(unknown)}; use {', '.join(available)}")

# pip compiles what it installs, the peers included, but not a checkout.
compileall.compile_dir(ROOT / "mbse_hra", quiet=1)

missed, start = False, time.monotonic()
print("| Work | Ours | Against | Ratio | Target | |\n|---|---:|---:|---:|---:|---|")
for name in sys.argv[1:] or available:
    with tempfile.TemporaryDirectory() as scratch:
        try:
            for work, ours, theirs, unit, target in import_module(f"benchmarks.bench_{name}").figures(
                Path(scratch)
            ):
                ratio = ours / theirs
                verdict = "" if target is None else "met" if ratio <= target else "MISSED"
                missed |= verdict == "MISSED"
                cells = (
                    work,
                    f"{ours:.3g} {unit}",
                    f"{theirs:.3g} {unit}",
                    f"{ratio:.3g}",
                    f"{target:.3g}" if target else "",
                    verdict,
                )
                print("|", " | ".join(map(str, cells)), "|", flush=True)
        except NotAvailable as reason:
            print(f"| {name} | | | | | not measured: {reason} |")
print(f"\nThis took {(time.monotonic() - start) / 60:.1f} minutes.")
sys.exit(missed)
