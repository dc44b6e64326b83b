"""Adds the study's sheets to an Excel workbook, with notes, drop-down lists and the open questions marked."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

from openpyxl.utils import get_column_letter

from mbse_hra.exchange.study.names import ModelNames
from mbse_hra.exchange.study.overlay import lay_over
from mbse_hra.exchange.study.sheets import layout
from mbse_hra.exchange.study.sheets.facts import Facts
from mbse_hra.exchange.study.sheets.layout import FEATURES, FIELD, LINK, NONE, SHEETS, Column, Sheet
from mbse_hra.exchange.study.sheets.reading import read_sheets
from mbse_hra.exchange.study.sheets.rows import Rows, SheetRow
from mbse_hra.exchange.study.statements import DEFAULT_PACKAGE
from mbse_hra.exchange.worksheet.excel_book import (
    BLUE,
    GREY,
    Book,
    heading,
    is_number,
    set_widths,
    shade,
    text_cell,
    validate,
)
from mbse_hra.exchange.worksheet.grid import Cell, Grid, Line
from mbse_hra.foundation.csv_text import tidy
from mbse_hra.foundation.diagnostics import Diagnostics, Location
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.inheritance import performed
from mbse_hra.model.navigation import walk
from mbse_hra.model.reflection import Feature
from mbse_hra.model.schema import ENUMS
from mbse_hra.model.tag_values import Scalar
from mbse_hra.sysml.graph import Element, Kind

_FIRST_ROW = 3
_SPARE_ROWS = 500
_MOST_CHOICES = 1000
_IDENTITY = {
    "element": "The qualified name of the model's element. Leave it blank in a row that you add.",
    "id": "The id by which the row finds its element. Leave it blank in a row that you add.",
}
_RECORD = "What the model said when this sheet was written. Leave it as it is."
_WIDE = {
    "inputs": 44,
    "subjects": 36,
    "criterion": 30,
    "only_if": 20,
    "error": 30,
    "rationale": 30,
    "reason": 50,
    "rules": 30,
}
_NARROW = ("activity", "neighbours", "leads_to", "branch")
_KINDS = (Kind.PART, Kind.ATTRIBUTE, Kind.BLOCK, Kind.REQUIREMENT, Kind.DEPENDENCY, Kind.PACKAGE)


def add_sheets(
    book: Book, model: hra.Model, names: ModelNames, activities: Container[hra.Element] | None = None
) -> None:
    """``model`` has any study laid over it, and ``names`` are those of the model without it.

    ``activities`` narrows the rows that are offered, never those that say something. Raises ``InputError``
    for what sheets cannot hold.
    """
    diagnostics = Diagnostics()
    rows = Rows(model, names, activities, diagnostics)
    diagnostics.raise_if_errors()
    _read_back(rows, names, diagnostics)
    offers = _Offers(rows, {e.id for e in walk(model) if performed(e)})
    for sheet in SHEETS:
        page, found = book.sheet(sheet.title), rows.sheets[sheet.title]
        _lay_out(page, sheet, found)
        _guide(book, page, sheet, len(found), offers)
        page.append([text_cell(page, sheet.guidance, "inherited text")])
        page.append([_heading(page, sheet, name) for name in sheet.headings])
        body, plain = (
            book.body(page, 2, len(sheet.headings)),
            {*_inputs(sheet), "branch", "leads_to", "question"},
        )
        for row in found:
            body.append(_cells(sheet, row, plain))


def _read_back(rows: Rows, names: ModelNames, diagnostics: Diagnostics) -> None:
    """Proves that the sheets say what the study does."""
    grids = []
    for sheet in SHEETS:
        table: list[dict[str, Scalar]] = [
            {name: name for name in sheet.headings},
            *(row.cells for row in rows.sheets[sheet.title]),
        ]
        lines = [Line(n, _as_read(sheet, cells)) for n, cells in enumerate(table, _FIRST_ROW - 1)]
        grids.append(Grid(Location("workbook", entry=sheet.title), lines))
    found = Diagnostics()
    said, _ = read_sheets(grids, names, found)
    for error in found.errors:
        cause = f"sheets cannot hold this study: read back, {error.cause}"
        diagnostics.error(Rule.NOT_CARRIED_OVER, error.location, cause, "keep it in a side file")
    diagnostics.raise_if_errors()
    back = rows.stored
    if said.about or said.roots:
        back = Facts(ModelNames(lay_over(names.elements, said, found)[0].walk()), rows.stored)
    for element, key in rows.lost(back):
        cause = f"sheets cannot hold the {key.tag or key.group} of '{element.name or element.id}'"
        diagnostics.error(Rule.NOT_CARRIED_OVER, element.location, cause, "keep it in a side file")
    diagnostics.raise_if_errors()


def _as_read(sheet: Sheet, cells: dict[str, Any]) -> dict[int, Cell]:
    values = ((at, cells.get(name, "")) for at, name in enumerate(sheet.headings, 1))
    return {
        at: tidy(value) if isinstance(value, str) else value for at, value in values if str(value).strip()
    }


def _inputs(sheet: Sheet) -> set[str]:
    typed = (c.name for c in sheet.columns if c.is_input or sheet is layout.TAGS)
    return {sheet.key, sheet.new, *typed}


def _feature(column: Column) -> Feature | None:
    return FEATURES[column.keys[0]] if column.keys else None


def _words(column: Column) -> list[str]:
    """All that the column takes, if that is a fixed list."""
    feature = _feature(column)
    if column.choices:
        return [*column.choices, column.refusal]
    if feature and feature.type == "enum":
        return list(ENUMS[feature.target].literals)
    return ["yes", "no"] if feature and feature.type == "boolean" else []


def _heading(page: Any, sheet: Sheet, name: str) -> Any:
    column = next((column for column in sheet.columns if column.name == name), None)
    note = column.help if column else _IDENTITY.get(name, _RECORD)
    if column and (words := _words(column)):
        note += f" One of: {', '.join(words)}."
    return heading(page, name, note, BLUE if name in _inputs(sheet) else GREY)


def _cells(sheet: Sheet, row: SheetRow, plain: set[str]) -> Iterator[tuple[str, Scalar | None, str]]:
    for number, name in enumerate(sheet.headings, 1):
        if name in row.cells:
            style = "own text" if name in plain else "inherited text"
            is_head = name == "decision" and "leads_to" not in row.cells
            yield get_column_letter(number), row.cells[name], "heading" if is_head else style
        elif name == row.asks or name in row.shut:
            yield get_column_letter(number), None, "open" if name == row.asks else "shut"


def _lay_out(page: Any, sheet: Sheet, rows: Sequence[SheetRow]) -> None:
    page.freeze_panes = f"B{_FIRST_ROW}"
    page.auto_filter.ref = f"A2:{get_column_letter(len(sheet.headings))}{len(rows) + 2}"
    widths = []
    for name in sheet.headings:
        longest = max((len(str(row.cells.get(name, ""))) for row in rows), default=0)
        least = 28 if name in (sheet.key, sheet.new) or sheet is layout.TAGS else _WIDE.get(name, 13)
        widths.append(max(len(name) + 5, least, min(longest + 2, 26 if name in _NARROW else 44)))
    set_widths(page, widths)
    for number, column in enumerate(sheet.columns, 1):
        dimension = page.column_dimensions[get_column_letter(number)]
        dimension.width = max(dimension.width, *(len(word) + 3 for word in (*_words(column), "")))
        if not is_number(_feature(column)):
            dimension.number_format = "@"
    page.column_dimensions[get_column_letter(len(sheet.headings))].hidden = True


def _guide(book: Book, page: Any, sheet: Sheet, count: int, offers: _Offers) -> None:
    """Adds drop-downs and range checks, and shades the cells that a row's type does not use."""
    for number, column in enumerate(sheet.columns, 1):
        letter, feature = get_column_letter(number), _feature(column)
        first = _FIRST_ROW + (count if number == 1 else 0)
        cells = f"{letter}{first}:{letter}{count + _FIRST_ROW + _SPARE_ROWS}"
        # A cell of names also takes several, and those of rows that are added later.
        is_closed = _words(column) and not (feature and feature.many)
        words = _words(column) or offers.of(column)
        validate(page, cells, feature, book.choices(words) if words else "", "stop" if is_closed else "")
        if sheet is layout.TREES:
            shade(page, cells, f"$B{first}", _not_for(column))


def _not_for(column: Column) -> list[str]:
    """The types of the Trees sheet that do not use the column."""
    if not column.keys or column.keys[0].group == FIELD:
        return []
    takers = {key.group for key in column.keys}
    types = layout.TREES.columns[1].choices
    if column.keys[0] == layout.INPUTS:
        takers = set(types.values()) - {"HouseEvent", "EndState"}
    elif column.keys[0].group == LINK:
        takers = {"FunctionalEvent"}
    return [word for word, stereotype in types.items() if stereotype not in takers]


class _Offers:
    """The names in the drop-downs."""

    def __init__(self, rows: Rows, performs: Container[str]) -> None:
        """``performs`` has the ids of what only stands for a step, and so is not offered beside it."""
        self._rows, self._performs = rows, performs

    def of(self, column: Column) -> list[str]:
        if column.name in ("inputs", "subjects", "on_success", "on_failure", "waived_on", "about"):
            return [*self._events, *self._steps][:_MOST_CHOICES]
        if column.name in ("performer", "context_of", "perfect"):
            return self._steps
        if column.name == "tag":
            return sorted({key.tag for key in FEATURES if key.group in layout.STATED})
        fixed = {"stereotype": sorted(layout.STATED), "kind": [*_KINDS, NONE], "rules": _WAIVED}
        return [str(word) for word in fixed.get(column.name, ())]

    @cached_property
    def _events(self) -> list[str]:
        types = set(layout.TREES.columns[1].choices.values())
        return self._names(
            e for e in self._rows.now.names.elements if any(a.name in types for a in e.annotations)
        )

    @cached_property
    def _steps(self) -> list[str]:
        elements = self._rows.now.names.elements
        return self._names(e for kind in (Kind.ACTIVITY, Kind.ACTION) for e in elements if e.kind is kind)

    def _names(self, elements: Iterator[Element]) -> list[str]:
        named = (e for e in elements if e.name and e.id not in self._performs and self._rows.is_offered(e))
        return list(map(self._ending, islice(named, _MOST_CHOICES)))

    def _ending(self, element: Element) -> str:
        """As little of the name as will do, since a drop-down cuts a long one short."""
        now, names = self._rows.now, self._rows.stored.names
        stored = None if element in now.inside else names.by_id(element.id)
        segments = names.segments(stored) if stored else ()
        for ending in (segments[-length:] for length in range(1, len(segments))):
            if names.matches(ending) == [stored] and (DEFAULT_PACKAGE, *ending) not in now.own:
                return "::".join(ending)
        return now.spell((element,))


_WAIVED = (
    *(Rule.LIMIT_EXCEEDED, Rule.LIMIT_INCONCLUSIVE, Rule.UNSATISFIED_LIMIT, Rule.UNASSESSED_TASK),
    *(Rule.STALE_RESULT, Rule.SINGLE_HUMAN_ERROR, Rule.UNSTATED_DEPENDENCE, Rule.MISSING_RATIONALE),
)
