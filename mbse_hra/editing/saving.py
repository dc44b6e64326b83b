"""Puts an edit on disk: over the files that were read, or as a complete copy in another folder."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from mbse_hra.foundation.atomic import write_files
from mbse_hra.foundation.diagnostics import Diagnostics, Location, refusal
from mbse_hra.foundation.files import absolute_path, read_bytes
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.edits import Files


def on_disk(path: Path) -> bytes | None:
    return read_bytes(path) if os.path.exists(path) else None  # noqa: PTH110 - Path.exists raises if denied


def save_in_place(changed: Files, read: Mapping[Path, bytes | None]) -> None:
    """``read`` has each file as it was when the edit was worked out; None if it was not there."""

    def require_unchanged() -> None:
        problems = Diagnostics()
        for path, data in read.items():
            if on_disk(path) != data:
                cause = "this file changed after it was read, so nothing was written"
                problems.error(Rule.FILE_CHANGED, Location(str(path)), cause, "run the command again")
        problems.raise_if_errors()

    write_files(changed, last_check=require_unchanged)


def copy_layout(model: Files, given: Iterable[Path], folder: Path, diagnostics: Diagnostics) -> Files:
    """The model's files under ``folder``, placed as they are now, so that relative references hold.

    Raises ``InputError`` if one would land on a file of the model itself.
    """
    folders = [absolute_path(path) for path in given if path.is_dir()]
    try:
        root = os.path.commonpath([*folders, *(absolute_path(path).parent for path in model)])
    except ValueError:
        cause = "the model's files are on several drives, so one folder cannot hold them as they are"
        raise refusal(Rule.USAGE, Location(str(folder)), cause, "use --in-place on a copy") from None
    copies = {folder / absolute_path(path).relative_to(root): data for path, data in model.items()}
    originals = {_identity(path) for path in model}
    for path in copies:
        if _identity(path) in originals:
            cause = "this is a file of the model itself, which -o never replaces"
            raise refusal(Rule.USAGE, Location(str(path)), cause, "choose another folder, or use --in-place")
    for around in folders:
        inside = (
            absolute_path(folder).is_relative_to(around) and absolute_path(folder).relative_to(around).parts
        )
        if inside and not any(part.startswith(".") for part in inside):
            cause = "this folder is inside the model's, so the next run on that will read both copies"
            diagnostics.warning(Rule.USAGE, Location(str(folder)), cause, "move it out before then")
    return copies


def save_copy(copies: Files, *, overwrite: bool) -> None:
    """Leaves alone the files that are already right, and without ``overwrite`` refuses to change any."""
    problems = Diagnostics()
    needed = {}
    for path, data in copies.items():
        if (old := on_disk(path)) != data:
            needed[path] = data
            if old is not None and not overwrite:
                cause = "a different file is already here, so nothing was written"
                remedy = "choose another folder, or add --force to replace it"
                problems.error(Rule.WRITE_FAILED, Location(str(path)), cause, remedy)
    problems.raise_if_errors()
    write_files(needed)


def _identity(path: Path) -> object:
    """Equal for two names of one file, also where letter case does not count."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)
