"""What a workbook tells its analyst: instructions, the choices of each column, and the methods' tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from mbse_hra.exchange.worksheet.columns import COLUMNS, EPC_METHODS, EPC_SHEET, METHODS, NO_METHOD, Column
from mbse_hra.exchange.worksheet.names import Names
from mbse_hra.methods.catalogue import Catalogue
from mbse_hra.methods.choices import choices
from mbse_hra.methods.plugins import plugin_names
from mbse_hra.model.annotations import info
from mbse_hra.model.schema import ENUMS
from mbse_hra.model.tag_values import Scalar, show

INSTRUCTIONS = {
    "Rate a task": "On the Ratings sheet, choose its method, and fill in the cells that stay white. "
    "The Tables sheet explains the codes. A row with no method changes nothing.",
    "EPCs": f"For HEART and NARA, give each EPC a row on the sheet {EPC_SHEET}: choose the task and the EPC, "
    "and add its proportion and a rationale. Or type them all in the epcs cell, as in 3:0.9; 8:0.75.",
    "Rate once": "A rating in the row of a definition holds for all its calls that have none of their own.",
    "Rate a check": "A decision's HEP is the probability that it takes a wrong branch.",
    "Rate an event": "A basic event's HEP takes the place of its probability.",
    "More columns": "Click + above the columns to unfold a group, such as SPAR-H or dependence.",
    "Grey italics": "These ratings come from a behaviour, a context or a parameter, and follow it when it "
    "changes. Type over one to give this task its own.",
    "Blank cells": "Clearing a cell removes the task's own rating; an inherited one then holds again.",
    "A second method": "Copy the row, change the method of the copy, and set governing to yes in the row "
    "that counts.",
    "Remove an assessment": f"Set its method to {NO_METHOD}.",
    "Your own changes": "Sort, filter and delete rows, and move, delete and add columns as you like. "
    "Keep the column names, and the columns from task to the end.",
    "See the results": "mbse-hra analyze MODEL --with THIS_FILE",
    "Store the ratings": "mbse-hra annotate MODEL --with THIS_FILE -o FOLDER",
}
_TABLES = {
    "nara_gtt": "generic_task",
    "nara_epc": "epcs",
    "heart_gtt": "generic_task",
    "heart_epc": "epcs",
    "cream_cpc_levels": "CPC and level",
    "cream_failure_types": "failure_type",
    "cream_activities": "cognitive_activity",
    "sparh_psf": "PSF and level",
    "therp_items": "table_item",
}
"""The tables that an analyst chooses from, each with the heading of its codes."""
_MOST_CHOICES = 1000


class Table(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Scalar | None]]


class Guidance(NamedTuple):
    lists: dict[str, list[str]]
    """By column, what its drop-down offers."""
    tables: list[Table]
    epcs: dict[tuple[str, str], str]
    """By method and code, what the drop-down calls each EPC."""


def column_help(column: Column) -> str:
    parts = [column.help]
    if levels := _levels(column):
        parts.append(f"One of: {', '.join(levels)}.")
    if column.methods:
        parts.append(f"For {', '.join(column.methods)}.")
    return " ".join(parts)


def guidance(catalogue: Catalogue, names: Names, chosen: Sequence[str], columns: Sequence[str]) -> Guidance:
    """For the ``chosen`` methods, or for all if there are none."""
    methods = chosen or [*METHODS, *plugin_names()]
    lists = {"method": [*methods, NO_METHOD]}
    lists.update((name, levels) for name in columns if (levels := _levels(COLUMNS[name])))
    described = [(name, info(kind).documentation) for name, kind in METHODS.items() if name in methods]
    tables = [Table("Methods", ("method", "what it is"), described)]
    # A table's name starts as those of its methods do.
    families = {name.replace("spar-h", "sparh").partition("-")[0] for name in methods}
    tables += (
        _table(catalogue, name, c) for name, c in _TABLES.items() if name.partition("_")[0] in families
    )
    for (method, tag), codes in choices(catalogue).items():
        # An EPC is no value by itself: it needs a proportion.
        if tag != "epcs" and method in methods:
            lists[tag] = list(dict.fromkeys((*lists.get(tag, ()), *codes)))
    if names.contexts and (context := COLUMNS["context"].feature):
        lists["context"] = [show(names.reference(context, element)) for element in names.contexts]
    epcs = {
        (
            method,
            key.casefold(),
        ): f"{method.upper()} {key}: {row.text('label')} (×{row.number('max_effect'):g})"
        for method in sorted(set(EPC_METHODS).intersection(methods))
        for key, row in catalogue.table(f"{method}_epc").rows.items()
    }
    lists["epc"] = list(epcs.values())
    return Guidance({name: values[:_MOST_CHOICES] for name, values in lists.items() if values}, tables, epcs)


def _table(catalogue: Catalogue, name: str, heading: str) -> Table:
    table = catalogue.table(name)
    columns = [column.name for column in table.columns]
    rows = []
    for key, row in table.rows.items():
        values = [cell for column, cell in row.cells.items() if column != "label"]
        statuses = ", ".join(dict.fromkeys(cell.status for cell in values))
        sources = "; ".join(dict.fromkeys(cell.source for cell in values if cell.source))
        rows.append([key, *map(row.get, columns), statuses, sources])
    return Table(table.title, (heading, *columns, "status", "source"), rows)


def _levels(column: Column) -> list[str]:
    if column.feature is None or column.feature.type not in ("enum", "boolean"):
        return []
    return list(ENUMS[column.feature.target].literals) if column.feature.type == "enum" else ["yes", "no"]
