"""Reads ``mbse-hra.toml``, or the ``[tool.mbse-hra]`` table of ``pyproject.toml``."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

from mbse_hra.checks.findings import FailOn
from mbse_hra.checks.waivers import rule_named
from mbse_hra.foundation.caps import TEXT_BYTES
from mbse_hra.foundation.diagnostics import Diagnostics, Location, Severity, refusal, suggest
from mbse_hra.foundation.files import decode, read_bytes
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.tag_values import fold

Level = Severity | Literal["off"]

_KEYS = (
    *("schema", "paths", "worksheet", "catalogues", "baseline"),
    *("worse-factor", "fail-on", "require-limit", "severity"),
)
_LEVELS = ("error", "warning", "note", "off")
_OUR_TABLE = re.compile(r"^\s*(\[\s*)?(tool\s*\.\s*)?[\"']?mbse[-_]hra[\"']?\s*[\].=]", re.MULTILINE)


class Config(NamedTuple):
    """Its paths are ready to open: in the file they count from the file's folder."""

    paths: tuple[Path, ...] = ()
    worksheet: tuple[Path, ...] = ()
    catalogues: tuple[Path, ...] = ()
    baseline: Path | None = None
    worse_factor: float = 1.1
    fail_on: FailOn = "error"
    severity: Mapping[Rule, Level] = MappingProxyType({})
    require_limit: bool = False


def find_config() -> Path | None:
    """The nearest one from the working folder upwards, up to the top of a git repository."""
    # On Windows it may be a junction or a mapped drive, and the repository is above where that leads.
    here = Path.cwd()
    real = Path(os.path.realpath(here))
    for folder in dict.fromkeys((real, *real.parents, here, *here.parents)):
        shown = Path(os.path.relpath(folder)) if real == here else folder
        own, shared = shown / "mbse-hra.toml", shown / "pyproject.toml"
        found = [own] if own.is_file() else []
        if shared.is_file() and _has_our_table(shared):
            found.append(shared)
        if len(found) > 1:
            cause = "both this file and pyproject.toml configure mbse-hra"
            raise refusal(Rule.AMBIGUOUS, Location(str(own)), cause, "keep one, or choose with --config")
        if found or (folder / ".git").exists():
            return found[0] if found else None
    return None


def read_config(path: Path) -> Config:
    """Raises ``InputError`` with everything that is wrong."""
    text = _text(path)
    table = _parse(text, path)
    if path.name == "pyproject.toml" or set(table) == {"tool"}:
        table = _our_table(table)
        if not isinstance(table, dict):
            raise refusal(
                Rule.MISSING_INPUT, Location(str(path)), "it has no [tool.mbse-hra]", "add that table"
            )
    return _Reader(path, text).read(table)


def factor_fault(factor: object) -> str:
    """Why it cannot be the factor by which results may worsen; empty if it can."""
    usable = isinstance(factor, int | float) and not isinstance(factor, bool) and 1 <= factor < 1e300
    return "" if usable else "give a number of 1 or more"


def _shown(value: object) -> str:
    if isinstance(value, str):
        return f"the text '{value}'"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:g}" if isinstance(value, int | float) and not abs(value) > 1e300 else "no usable number"


def _text(path: Path) -> str:
    return decode(read_bytes(path, TEXT_BYTES), str(path), Diagnostics()).text


def _has_our_table(path: Path) -> bool:
    text = _text(path)
    # Another project's file is parsed only if it seems to concern us, so that its faults are not ours.
    return bool(_OUR_TABLE.search(text)) and _our_table(_parse(text, path)) is not None


def _our_table(document: dict[str, Any]) -> Any:
    tool = document.get("tool")
    return tool.get("mbse-hra", tool.get("mbse_hra")) if isinstance(tool, dict) else None


def _parse(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        said = "it is nested too deeply" if isinstance(error, RecursionError) else str(error)
        where = re.search(r" \(at line (\d+), column (\d+)\)", said)
        at = Location(str(path), *map(int, where.groups())) if where else Location(str(path))  # type: ignore[arg-type]
        remedy = "mend it; text needs quotes, and a path takes forward slashes"
        raise refusal(
            Rule.SYNTAX, at, f"this is not TOML: {said.partition(' (at line')[0]}", remedy
        ) from None


class _Reader:
    def __init__(self, path: Path, text: str) -> None:
        self._path, self._text = path, text
        self._start = start.start() if (start := _OUR_TABLE.search(text)) else 0
        self._found = Diagnostics()

    def read(self, table: dict[str, Any]) -> Config:
        values: dict[str, Any] = {}
        for key, value in table.items():
            name = next((known for known in _KEYS if fold(known) == fold(key)), None)
            if name is None:
                remedy = "put it under [severity]" if rule_named(key) else suggest(key, _KEYS)
                self._error(Rule.UNKNOWN_TAG, key, f"there is no setting '{key}'", remedy)
            elif name.replace("-", "_") in values:
                self._error(Rule.DUPLICATE, key, f"{name} is set twice", "keep one")
            else:
                values[name.replace("-", "_")] = self._value(name, key, value)
        self._found.raise_if_errors()
        values.pop("schema", None)
        return Config(**values)

    def _value(self, name: str, key: str, value: object) -> object:
        if name in ("paths", "catalogues", "worksheet"):
            return tuple(self._file(key, item) for item in (value if isinstance(value, list) else [value]))
        if name == "baseline":
            return self._file(key, value, must_exist=False)
        if name == "fail-on":
            return self._choice(key, value, _LEVELS[:2])
        if name == "require-limit":
            if not isinstance(value, bool):
                self._error(Rule.INVALID_VALUE, key, f"{name} is {_shown(value)}", "write true or false")
            return value
        if name == "severity":
            return self._severities(key, value)
        if name == "schema" and isinstance(value, int) and value > 1:
            raise refusal(Rule.NEWER_FORMAT, self._place(key), "the schema is above 1", "upgrade mbse-hra")
        if remedy := (factor_fault(value) if name == "worse-factor" else "" if value == 1 else "write 1"):
            self._error(Rule.INVALID_VALUE, key, f"{name} is {_shown(value)}", remedy)
        return value

    def _file(self, key: str, value: object, must_exist: bool = True) -> Path | None:
        if not isinstance(value, str) or not value.strip() or "\0" in value:
            self._error(
                Rule.INVALID_VALUE, key, f"{key} holds something that is no path", "give it in quotes"
            )
            return None
        path = Path(os.path.normpath(self._path.parent / value.replace("\\", "/")))
        if must_exist and not os.path.exists(path):  # noqa: PTH110 - Path.exists raises on some bad names
            beside = sorted(os.listdir(path.parent)) if os.path.isdir(path.parent) else []  # noqa: PTH112, PTH208
            near = suggest(path.name, beside)
            remedy = (
                near if near.endswith("?") else "paths count from this file's folder, and take no wildcard"
            )
            self._error(Rule.UNREADABLE_FILE, key, f"'{value}' does not exist", remedy)
        return path

    def _choice(self, key: str, value: object, choices: tuple[str, ...]) -> str:
        word = value.strip().lower() if isinstance(value, str) else type(value).__name__
        if word not in choices:
            cause = f"{key} is '{value}'" if isinstance(value, str) else f"{key} is no word in quotes"
            self._error(Rule.UNKNOWN_VALUE, key, cause, suggest(word, choices))
        return word

    def _severities(self, key: str, table: object) -> dict[Rule, str]:
        if not isinstance(table, dict):
            self._error(Rule.INVALID_VALUE, key, f"{key} is no table", 'under it, write: rule-id = "error"')
            return {}
        found = {}
        for name, value in table.items():
            if (rule := rule_named(name)) is None:
                misplaced = any(fold(name) == fold(known) for known in _KEYS)
                remedy = "move it above [severity]" if misplaced else suggest(name, Rule)
                self._error(Rule.UNKNOWN_VALUE, name, f"there is no rule '{name}'", remedy)
            elif rule in found:
                self._error(Rule.DUPLICATE, name, f"{rule} is set twice", "keep one")
            else:
                found[rule] = self._choice(name, value, _LEVELS)
        return found

    def _error(self, rule: Rule, key: str, cause: str, remedy: str) -> None:
        self._found.error(rule, self._place(key), cause, remedy)

    def _place(self, key: str) -> Location:
        """The parser keeps no places, so the key is looked for in the text."""
        pattern = re.compile(rf"^[^#\n]*?(?<![\w-])({re.escape(key)})[\"']?[ \t]*[=\].]", re.MULTILINE)
        found = pattern.search(self._text, self._start) or pattern.search(self._text)
        before = self._text[: found.start(1) if found else 0]
        return Location(str(self._path), before.count("\n") + 1, len(before) - before.rfind("\n"))
