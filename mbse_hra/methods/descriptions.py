"""What the methods are, what they take, and the works that their tables cite."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from mbse_hra.foundation.diagnostics import Diagnostics, InputError, refusal, suggest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.catalogue import Table, table_names
from mbse_hra.methods.estimate import RatingError
from mbse_hra.methods.plugins import load_plugin, plugin_names
from mbse_hra.methods.registry import METHODS
from mbse_hra.model.schema import CLASSES, ENUMS
from mbse_hra.model.tag_values import fold

_SOURCES = Path(__file__).parent / "tables" / "SOURCES.md"


class Description(NamedTuple):
    """Of a method, or with only ``name`` and ``tables``, of a single table."""

    name: str
    stereotype: str
    source: str
    summary: str
    inputs: dict[str, str]
    tables: tuple[str, ...]


def describe(name: str) -> Description:
    """Raises ``InputError`` for an unknown name, or a third party's method that does not load."""
    for info in CLASSES.values():
        if info.method and fold(name) in (fold(info.method), fold(info.name)):
            inputs = {
                f.name: f.documentation
                + (f" ({', '.join(ENUMS[f.target].literals)})" if f.type == "enum" else "")
                for f in info.features
                if f.declared_by != "Statement"
            }
            _, _, source, tables = METHODS[info.method]
            return Description(info.method, info.name, source, info.documentation, inputs, tables)
    for table in table_names():
        if fold(name) == fold(table):
            return Description(table, "", "", "", {}, (table,))
    if name not in plugin_names():
        remedy = suggest(name, (*METHODS, *plugin_names(), *table_names()))
        raise refusal(Rule.UNKNOWN_VALUE, None, f"there is no method or table '{name}'", remedy)
    try:
        method, package = load_plugin(name)
    except RatingError as error:
        rule, _, cause, remedy = error.findings[0]
        raise refusal(rule, None, cause, remedy) from error
    source = f"{method.source}; {package}"
    return Description(name, "PluginMethod", source, method.summary, dict(method.inputs), ())


def describe_all(diagnostics: Diagnostics) -> list[Description]:
    """A third party's method that does not load gets a warning, and is left out."""
    found = list(map(describe, METHODS))
    for name in plugin_names():
        try:
            found.append(describe(name))
        except InputError as error:
            diagnostics.extend(problem._replace(severity="warning") for problem in error.diagnostics)
    return found


def cited_sources(tables: Iterable[Table]) -> list[tuple[str, str]]:
    """The keys of ``SOURCES.md`` that the tables use, statuses included, each with its explanation."""
    texts = {
        text
        for table in tables
        for row in table.rows.values()
        for cell in row.cells.values()
        for text in (cell.source, cell.status, row.note)
    }
    words = {word for text in texts for word in re.findall(r"[\w-]+", text)}
    entries = re.findall(r"^\| `([\w-]+)` \| (.+) \|$", _SOURCES.read_text(encoding="utf-8"), re.MULTILINE)
    return [(key, work) for key, work in entries if key in words]
