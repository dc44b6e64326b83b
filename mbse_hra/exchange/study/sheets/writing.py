"""Adds the study's sheets to an Excel workbook, with notes, drop-down lists and the open questions marked."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from typing import Any

from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.formatting.rule import Rule as FormatRule
from openpyxl.styles import Font, PatternFill
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from mbse_hra.exchange.study.names import ModelNames
from mbse_hra.exchange.study.overlay import lay_over
from mbse_hra.exchange.study.sheets import layout
from mbse_hra.exchange.study.sheets.facts import Facts
from mbse_hra.exchange.study.sheets.layout import FEATURES, FIELD, LINK, NONE, SHEETS, Column, Key, Sheet
from mbse_hra.exchange.study.sheets.reading import read_sheets
from mbse_hra.exchange.study.sheets.rows import Rows, SheetRow
from mbse_hra.exchange.study.statements import DEFAULT_PACKAGE
from mbse_hra.exchange.worksheet.excel_style import set_widths, text_cell
from mbse_hra.exchange.worksheet.grid import Cell, Grid, Line
from mbse_hra.foundation.csv_text import tidy
from mbse_hra.foundation.diagnostics import Diagnostics, Location
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.reflection import Feature
from mbse_hra.model.schema import ENUMS
from mbse_hra.model.tag_values import Scalar, show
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
_INPUT, _FIXED, _OPEN, _SHUT = "DDEBF7", "D9D9D9", "FFEB84", "EDEDED"
_KINDS = (Kind.PART, Kind.ATTRIBUTE, Kind.BLOCK, Kind.REQUIREMENT, Kind.DEPENDENCY, Kind.PACKAGE)


def add_sheets(
    book: Any, model: hra.Model, names: ModelNames, activities: Container[hra.Element] | None = None
) -> None:
    """``model`` has any study laid over it, and ``names`` are those of the model without it.

    ``book`` has the styles of ``add_styles``. ``activities`` narrows the rows that are offered, never those
    that say something. Raises ``InputError`` for what sheets cannot hold.
    """
    diagnostics = Diagnostics()
    rows = Rows(model, names, activities, diagnostics)
    diagnostics.raise_if_errors()
    _read_back(rows, names, diagnostics)
    pages = [book.create_sheet(sheet.title) for sheet in SHEETS]
    lists = _Lists(book.create_sheet("Choices"), rows)
    for sheet, page in zip(SHEETS, pages, strict=True):
        found = rows.sheets[sheet.title]
        _lay_out(page, sheet, found)
        _guide(page, sheet, found, lists)
        page.append([text_cell(page, sheet.guidance, "inherited text")])
        page.append([_heading(page, sheet, name) for name in sheet.headings])
        inputs = _inputs(sheet)
        for row in found:
            page.append([_cell(page, row, name, name in inputs) for name in sheet.headings])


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


def _is_number(column: Column) -> bool:
    feature = _feature(column)
    return feature is not None and feature.type in ("real", "integer") and not feature.many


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
    cell = text_cell(page, name, "heading")
    cell.fill = PatternFill("solid", fgColor=_INPUT if name in _inputs(sheet) else _FIXED)
    cell.comment = Comment(note, "mbse-hra", height=150, width=360)
    return cell


def _cell(page: Any, row: SheetRow, name: str, is_input: bool) -> Any:
    value: Scalar | None = row.cells.get(name)
    owner = "own" if is_input or name in ("branch", "leads_to", "question") else "inherited"
    cell: Any
    if value is None and name != row.asks and name not in row.shut:
        return None
    # Excel keeps 15 digits of a number, and every digit of a text.
    if isinstance(value, str) or (value is not None and float(f"{value:.15g}") != value):
        cell = text_cell(page, show(value), f"{owner} text")
    else:
        cell = WriteOnlyCell(page, value)
        cell.style = f"{owner} number"
    if value is None:
        cell.fill = PatternFill("solid", fgColor=_OPEN if name == row.asks else _SHUT)
    elif name in ("decision", "leads_to") and "leads_to" not in row.cells:
        cell.font = Font(name="Calibri", size=11, bold=True)
    return cell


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
        if not _is_number(column):
            dimension.number_format = "@"
    page.column_dimensions[get_column_letter(len(sheet.headings))].hidden = True


def _guide(page: Any, sheet: Sheet, rows: Sequence[SheetRow], lists: _Lists) -> None:
    """Adds drop-downs and range checks, and shades the cells that a row's type does not use."""
    last = len(rows) + _FIRST_ROW + _SPARE_ROWS
    shade = DifferentialStyle(fill=PatternFill("solid", bgColor=_SHUT))
    for number, column in enumerate(sheet.columns, 1):
        letter = get_column_letter(number)
        first = _FIRST_ROW + (len(rows) if number == 1 else 0)
        cells = f"{letter}{first}:{letter}{last}"
        if rule := _validation(column, lists):
            rule.add(cells)
            page.data_validations.append(rule)
        if sheet is layout.TREES and (others := _not_for(column)):
            formula = ",".join(f'$B{first}="{word}"' for word in others)
            page.conditional_formatting.add(
                cells, FormatRule("expression", dxf=shade, formula=[f"OR({formula})"])
            )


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


def _validation(column: Column, lists: _Lists) -> DataValidation | None:
    feature = _feature(column)
    rule = DataValidation(allow_blank=True, errorTitle=column.name[:32])
    if words := _words(column):
        rule.type, rule.formula1, rule.error = "list", lists.source(words), "This is not in the list."
        rule.showErrorMessage = not (feature and feature.many)
    elif offered := lists.offered(column):
        # Such a cell also takes several names, and those of rows that are added later.
        rule.type, rule.formula1 = "list", lists.source(offered)
    elif feature and _is_number(column) and feature.minimum is not None:
        rule.type, rule.formula1 = "whole" if feature.type == "integer" else "decimal", f"{feature.minimum:g}"
        rule.operator, rule.error = "greaterThanOrEqual", f"Give {feature.minimum:g} or more."
        rule.showErrorMessage = True
        if feature.maximum is not None:
            rule.operator, rule.formula2 = "between", f"{feature.maximum:g}"
            rule.error = f"Give a number from {feature.minimum:g} to {feature.maximum:g}."
    return rule if rule.type else None


class _Lists:
    """The hidden sheet from which the drop-downs take their choices."""

    def __init__(self, page: Any, rows: Rows) -> None:
        page.sheet_state = "hidden"
        self._page, self._rows = page, rows
        self._sources: dict[tuple[str, ...], str] = {}

    def source(self, words: Iterable[str]) -> str:
        choices = tuple(words)
        if choices not in self._sources:
            number = len(self._sources) + 1
            self._page.append([text_cell(self._page, word, "own text") for word in choices])
            self._sources[choices] = f"Choices!$A${number}:${get_column_letter(len(choices))}${number}"
        return self._sources[choices]

    def offered(self, column: Column) -> list[str]:
        if column.name in ("inputs", "subjects", "on_success", "on_failure", "waived_on", "about"):
            return self._names(Kind.ACTIVITY, Kind.ACTION, with_events=True)
        if column.name in ("performer", "context_of", "perfect"):
            return self._names(Kind.ACTIVITY, Kind.ACTION)
        if column.name == "tag":
            return sorted({key.tag for key in FEATURES if key.group in layout.STATED})
        fixed = {"stereotype": sorted(layout.STATED), "kind": [*_KINDS, NONE], "rules": _WAIVED}
        return [str(word) for word in fixed.get(column.name, ())]

    def _names(self, *kinds: Kind, with_events: bool = False) -> list[str]:
        now = self._rows.now
        named = [e for e in now.names.elements if e.name and self._rows.is_offered(e)]
        types = [Key(name) for name in layout.TREES.columns[1].choices.values()]
        chosen = [
            e for e in named if with_events and e.annotations and any(key in now.of(e) for key in types)
        ]
        for kind in kinds:
            chosen += (element for element in named if element.kind is kind)
        return [self._ending(element) for element in dict.fromkeys(chosen[:_MOST_CHOICES])]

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
