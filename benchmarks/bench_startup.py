"""A small analysis against importing the two libraries that any such command needs."""

import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import MBSE_HRA, Figure, side_by_side


def figures(scratch: Path) -> Iterator[Figure]:
    for form in ("sysml2", "papyrus", "cameo"):
        analyze = (*MBSE_HRA, "analyze", f"examples/submarine/{form}")
        ours, floor = side_by_side(analyze, (sys.executable, "-c", "import lxml.etree, click"), repeat=15)
        work = f"`analyze` on the submarine ({form}), against importing lxml and click"
        yield Figure(work, ours.seconds, floor.seconds, "s", 3)
