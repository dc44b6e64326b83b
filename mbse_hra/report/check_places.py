"""Places as CI systems want them: from the top of the repository, with forward slashes."""

from __future__ import annotations

import os
from pathlib import Path

from mbse_hra.foundation.diagnostics import Location


class Places:
    def __init__(self) -> None:
        # Windows does not resolve a working folder that is a junction or on a mapped drive.
        here = Path(os.path.realpath(Path.cwd()))
        self._root = next((folder for folder in (here, *here.parents) if (folder / ".git").exists()), here)
        self._files: dict[str, str] = {}

    def file(self, place: Location) -> str:
        if place.file not in self._files:
            path = Path(place.file).absolute()
            real = Path(os.path.realpath(path.parent), path.name)
            try:
                self._files[place.file] = Path(os.path.relpath(real, self._root)).as_posix()
            except ValueError:  # on another drive
                self._files[place.file] = real.as_posix()
        return self._files[place.file]

    def text(self, place: Location) -> str:
        return str(place._replace(file=self.file(place)))


def is_in_text(place: Location) -> bool:
    """Whether its line is a line of the file, and not of an archive's member or a row of a workbook."""
    return not place.entry and not place.file.lower().endswith((".xlsx", ".xlsm"))
