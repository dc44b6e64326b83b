"""How much more memory this process can take. OxiDD aborts when an allocation fails, so we ask first."""

from __future__ import annotations

import re
import sys
from contextlib import suppress
from pathlib import Path

# The C library reserves 64 MB of address space for each new thread, twice that for a moment.
_ADDRESS_MARGIN = 256 << 20
_MARGIN = 16 << 20
_GROUP = Path("/sys/fs/cgroup")


def spare_bytes() -> int:
    """The least that the process's limits, its container and the machine leave. Known only on Linux."""
    spare = [sys.maxsize]
    if sys.platform == "linux":
        import resource

        with suppress(OSError, KeyError):
            used = _sizes(Path("/proc/self/status"))
            for kind, taken in (
                (resource.RLIMIT_AS, used["VmSize"] + _ADDRESS_MARGIN),
                (resource.RLIMIT_DATA, used["VmData"]),
            ):
                if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                    spare.append(limit - taken)
            machine = _sizes(Path("/proc/meminfo"))
            spare.append(machine["MemAvailable"] + machine["SwapFree"])
        # Without a limit, the file says 'max'.
        with suppress(OSError, KeyError, ValueError):
            spare.append(int((_GROUP / "memory.max").read_bytes()) - _sizes(_GROUP / "memory.stat")["anon"])
    return max(0, min(spare) - _MARGIN)


def _sizes(path: Path) -> dict[str, int]:
    lines = re.findall(r"^(\w+):?\s+(\d+)( kB)?$", path.read_text("latin-1"), re.MULTILINE)
    return {name: int(number) << (10 if unit else 0) for name, number, unit in lines}
