"""The one diagnostic type: a place, a cause and a remedy."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from mbse_hra.foundation.rule_ids import Rule

Severity = Literal["error", "warning", "note"]


class Location(NamedTuple):
    """A place in a file. Lines and columns count from 1, and 0 means unknown.

    In a worksheet they are the row and the column. ``entry`` names a member of an archive.
    """

    file: str
    line: int = 0
    column: int = 0
    entry: str = ""

    def __str__(self) -> str:
        file, line, column, entry = self
        return f"{file}{entry and f'!{entry}'}:{line if line > 1 else 1}:{column if column > 1 else 1}"


class Diagnostic(NamedTuple):
    """One finding. ``element`` is the qualified name of the element that it concerns, if any."""

    severity: Severity
    rule: Rule
    location: Location | None
    cause: str
    remedy: str
    element: str = ""

    @property
    def message(self) -> str:
        return f"{self.cause}; {self.remedy}" if self.remedy else self.cause

    def __str__(self) -> str:
        return f"{self.location or 'mbse-hra'}: {self.severity}[{self.rule}]: {self.message}"

    def to_json(self) -> dict[str, object]:
        place = self.location
        return {
            "severity": self.severity,
            "rule": str(self.rule),
            "message": self.message,
            "element": self.element or None,
            "file": place.file if place else None,
            "entry": place.entry or None if place else None,
            "line": place.line or None if place else None,
            "column": place.column or None if place else None,
        }


class InputError(Exception):
    """The input cannot be used. ``diagnostics`` holds everything that was found, errors and warnings."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


def refusal(rule: Rule, location: Location | None, cause: str, remedy: str, element: str = "") -> InputError:
    """An ``InputError`` with a single error, for work that cannot go on."""
    return InputError([Diagnostic("error", rule, location, cause, remedy, element)])


class Diagnostics:
    """Collects findings so that one run reports them all, each once, in the order found."""

    def __init__(self, found: Iterable[Diagnostic] = ()) -> None:
        self._found = dict.fromkeys(found)

    def __iter__(self) -> Iterator[Diagnostic]:
        return iter(self._found)

    def __len__(self) -> int:
        return len(self._found)

    def extend(self, found: Iterable[Diagnostic]) -> None:
        self._found.update(dict.fromkeys(found))

    def error(self, rule: Rule, at: Location | None, cause: str, remedy: str, element: str = "") -> None:
        self._found[Diagnostic("error", rule, at, cause, remedy, element)] = None

    def warning(self, rule: Rule, at: Location | None, cause: str, remedy: str, element: str = "") -> None:
        self._found[Diagnostic("warning", rule, at, cause, remedy, element)] = None

    def note(self, rule: Rule, at: Location | None, cause: str, remedy: str, element: str = "") -> None:
        self._found[Diagnostic("note", rule, at, cause, remedy, element)] = None

    @property
    def errors(self) -> list[Diagnostic]:
        return [found for found in self._found if found.severity == "error"]

    def raise_if_errors(self) -> None:
        if self.errors:
            raise InputError(self)


def closest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that ``word`` most likely misspells, if any is near."""
    from difflib import get_close_matches

    folded = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(word.casefold()[:200], folded, n=1)
    return folded[near[0]] if near else None


def suggest(word: str, choices: Iterable[str]) -> str:
    """A remedy for an unknown word: the nearest choice, or else the choices."""
    known = list(choices)
    if near := closest(word, known):
        return f"did you mean '{near}'?"
    if not known:
        return "remove it"
    return f"use one of {', '.join(known[:20])}{', ...' if len(known) > 20 else ''}"
