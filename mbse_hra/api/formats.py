"""Finds the model files among the paths that a user gives, and tells their formats from their content."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Literal

from mbse_hra.api.unread_formats import BY_SUFFIX, unread_format
from mbse_hra.foundation.caps import FILE_BYTES, TEXT_BYTES
from mbse_hra.foundation.diagnostics import Diagnostics, InputError, Location
from mbse_hra.foundation.files import read_bytes, read_start
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.foundation.safe_xml import head, root_name
from mbse_hra.foundation.xml_encoding import warn_if_resaved

Format = Literal["xmi", "sysml2", "ecore", "openpsa", "eofm"]

SUFFIXES = frozenset({".sysml", ".mdzip", ".mdxml", ".uml", ".xmi", ".xml"}).union(
    {".kpar", ".ipynb", ".emx", ".opsa", ".eofm"}
)
# Files with these endings are often something else, so in a folder they are no error.
_MAYBE_MODELS = frozenset({".xml", ".xmi", ".ipynb", ".emx", ".opsa", ".eofm"})
_ONLY_NAMED = frozenset({".json", *BY_SUFFIX})
_START_BYTES = 1 << 16
# Papyrus keeps these beside a model, and a shell pattern such as model.* picks them up.
_DIAGRAM_SUFFIXES = frozenset({".notation", ".di"})
_FORMATS = "give a SysML v2, Cameo, Papyrus, XMI, Open-PSA or EOFM file"
_LINK = (
    "this link leads outside the model's folders, and is not followed",
    "to read it, name it on the command line",
)
_SYSML2 = re.compile(r"(?<![^\r\n])[ \t]*(\w+ +)*(package|def|import) +[^\r\n;{]{1,200}[{;]")


def find_models(
    paths: Sequence[Path], diagnostics: Diagnostics, study: Iterable[Path] = ()
) -> dict[Format, dict[Path, bytes]]:
    """Each format's files and their bytes. In a folder, a model that is not read gets a warning.

    The files of the ``study`` are no part of the model, even if they lie in its folder.
    """
    beside = {os.path.realpath(path) for path in study}
    found: dict[Format, dict[Path, bytes]] = {}
    seen: set[str] = set()
    passed_over = []
    allowed = {Path(os.path.realpath(path)) for path in paths}
    for given in paths:
        in_folder = os.path.isdir(given)  # noqa: PTH112 - Path.is_dir raises on some bad names
        models = 0
        for path in _folder_files(given, allowed, diagnostics) if in_folder else [given]:
            if (real := os.path.realpath(path)) in seen:
                models += 1
                continue
            if real in beside:
                if not in_folder:
                    cause = "this file is given both as the model and as its study"
                    diagnostics.error(Rule.USAGE, Location(str(path)), cause, "give it once")
                continue
            suffix = path.suffix.lower()
            if suffix in _ONLY_NAMED and (unread := unread_format(path, _start(path))):
                report = diagnostics.warning if in_folder else diagnostics.error
                report(Rule.NOT_A_MODEL, Location(str(path)), *unread)
                continue
            if suffix in _ONLY_NAMED and in_folder:
                continue
            try:
                data = read_bytes(path, TEXT_BYTES if suffix == ".sysml" else FILE_BYTES)
            except InputError as error:
                diagnostics.extend(error.diagnostics)
                models += 1
                continue
            if kind := detect(path, data):
                seen.add(real)
                found.setdefault(kind, {})[path] = data
                warn_if_resaved(data, str(path), diagnostics)
                models += 1
            elif suffix in _DIAGRAM_SUFFIXES:
                passed_over.append(path)
            elif not in_folder or suffix not in _MAYBE_MODELS:
                diagnostics.error(Rule.NOT_A_MODEL, Location(str(path)), *_why_not(path, data))
            elif _may_be_model(path, data):
                cause, remedy = _why_not(path, data)
                diagnostics.warning(
                    Rule.NOT_A_MODEL, Location(str(path)), f"{cause}, and is left out", remedy
                )
        if in_folder and not models:
            diagnostics.error(Rule.NOT_A_MODEL, Location(str(given)), "this folder holds no model", _FORMATS)
    if passed_over and not found:
        cause = "this is a Papyrus diagram file, not the model"
        diagnostics.error(
            Rule.NOT_A_MODEL, Location(str(passed_over[0])), cause, "give the .uml file beside it"
        )
    return found


def detect(path: Path, data: bytes) -> Format | None:
    suffix = path.suffix.lower()
    if data.startswith(b"PK"):
        if suffix == ".kpar" or (suffix != ".mdzip" and b".project.json" in data):
            return "sysml2"
        if b"com.nomagic." in data or suffix == ".mdzip":
            return "xmi"
        if data.startswith(b"PK\x03\x04"):
            return None
    text = head(data)
    if (root := root_name(data)) is None:
        if text.lstrip().startswith(("{", "[")) and (suffix != ".sysml" or unread_format(path, data)):
            from mbse_hra.sysml.v2.containers import container_kind

            return "sysml2" if container_kind(data) else None
        plain = "\0" not in text
        return "sysml2" if plain and (suffix == ".sysml" or _SYSML2.search(text)) else None
    name = root.rpartition(":")[2]
    if name in ("opsa-mef", "open-psa"):
        return "openpsa"
    if name.lower() in ("eofms", "peofms"):
        return "eofm"
    if suffix in _DIAGRAM_SUFFIXES:
        return None
    if name == "Model" and re.search(r"xmlns(:\w+)?\s*=\s*.urn:mbse-hra:metamodel:", text):
        return "ecore"
    if name not in ("XMI", "Model", "Package", "Profile") or not re.search("(?i)uml", text):
        return None
    return "xmi" if re.search(r"xmlns:uml\b", text) or not unread_format(path, data) else None


def _folder_files(folder: Path, allowed: set[Path], diagnostics: Diagnostics) -> Iterator[Path]:
    """No link is followed to what is neither among ``allowed`` nor inside one of them."""

    def leads_out(path: Path) -> bool:
        real = Path(os.path.realpath(path))
        return allowed.isdisjoint((real, *real.parents))

    def report(error: OSError) -> None:
        cause = f"cannot list this folder: {error.strerror}"
        diagnostics.error(Rule.UNREADABLE_FILE, Location(str(error.filename)), cause, "check its permissions")

    for parent, folders, files in os.walk(folder, onerror=report):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in [name for name in folders if leads_out(Path(parent, name))]:
            folders.remove(name)
            diagnostics.warning(Rule.UNSAFE_INPUT, Location(str(Path(parent, name))), *_LINK)
        for name in sorted(files):
            path = Path(parent, name)
            suffix = path.suffix.lower()
            if name.startswith(".") or not (suffix in SUFFIXES or suffix in _ONLY_NAMED):
                continue
            if suffix in _ONLY_NAMED:
                if suffix in BY_SUFFIX or (os.path.isfile(path) and not leads_out(path)):  # noqa: PTH113
                    yield path
            elif leads_out(path):
                report_link = diagnostics.warning if suffix == ".ipynb" else diagnostics.error
                report_link(Rule.UNSAFE_INPUT, Location(str(path)), *_LINK)
            elif os.path.exists(path) and not path.is_file():  # noqa: PTH110 - Path.exists may raise
                cause = "this is a pipe or a device, which could be waited on for ever"
                diagnostics.error(
                    Rule.UNREADABLE_FILE, Location(str(path)), cause, "move it out of the folder"
                )
            else:
                yield path


def _start(path: Path) -> bytes:
    """A file whose ending says enough is not opened: it may be huge, or a link that leads anywhere."""
    return b"" if path.suffix.lower() in BY_SUFFIX else read_start(path, _START_BYTES)


def _may_be_model(path: Path, data: bytes) -> bool:
    """Other XML and other notebooks are no concern of ours. What is neither may be the remains of a model."""
    if path.suffix.lower() == ".ipynb":
        return not _is_whole_notebook(data)
    root = root_name(data)
    if root is None or path.suffix.lower() != ".xml" or unread_format(path, data):
        return True
    return bool(re.search(r"xmlns:xmi\b|\bxmi\.version", head(data)[:4096]))


def _is_whole_notebook(data: bytes) -> bool:
    return b'"nbformat"' in data and data.rstrip().endswith(b"}")


def _why_not(path: Path, data: bytes) -> tuple[str, str]:
    if not data.strip():
        return "the file is empty", "export or copy the model again"
    if data.startswith(b"version https://git-lfs"):
        return "this is a Git LFS pointer, not the model", "run `git lfs pull`"
    if unread := unread_format(path, data):
        return unread
    if path.suffix.lower() == ".ipynb":
        if _is_whole_notebook(data):
            return "this notebook's kernel is not SysML", "give a notebook of the SysML v2 kernel"
        return "this notebook is damaged or cut short", "save it again in Jupyter"
    if root := root_name(data):
        return f"this XML file's root is <{root}>, which starts no model", _FORMATS
    if "\0" in head(data) and not data.startswith(b"PK"):
        return "this file is no model: it is damaged, or is no text", "export or copy the model again"
    return "this file is no model", f"{_FORMATS}; a worksheet or a side file goes after --with"
