"""The files that mbse-hra puts beside a model: their names, and the first lines that identify them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

RESULTS_VERSION = 1
RESULTS_HEADER = f"// Results written by mbse-hra, format {RESULTS_VERSION}. The next run replaces this file."

_RESULTS_HEADER = re.compile(r"\s*// Results written by mbse-hra, format ([0-9]{1,9})\b")
_NAME = r'"(?:[ !#-\[\]-~]|\\["\\bfnrt]|\\u[0-9a-f]{4})*"'
NAMES = f"{_NAME}(?:, {_NAME})*"
"""The pattern of a list of files, as JSON spells it."""
_LIBRARY_HEADER = re.compile(rf"// Added by mbse-hra for ({NAMES})\r?\n".encode())


def results_path(model: Path) -> Path:
    return model.with_name(f"{model.stem}.results.sysml")


def results_version(text: str) -> int | None:
    """None if the text is no results file."""
    found = _RESULTS_HEADER.match(text)
    return int(found[1]) if found else None


def library_header(users: Iterable[str]) -> bytes:
    """Models that share a folder share the library, so it lists the files that it was added for."""
    import json

    return f"// Added by mbse-hra for {json.dumps(sorted(users))[1:-1]}\n".encode()


def split_library(data: bytes) -> tuple[list[str], bytes]:
    """The files that a copy of the library was added for, if we added it, and the rest of the copy."""
    found = _LIBRARY_HEADER.match(data)
    if not found:
        return [], data
    import json

    return json.loads(b"[%b]" % found[1]), data[found.end() :]
