"""Each result's derivation, as ``explain`` gives it, with links."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from markupsafe import Markup

from mbse_hra.model.results import Result
from mbse_hra.report.derivation import headline, steps
from mbse_hra.report.html.blocks import Block, Table, first, note
from mbse_hra.report.html.cells import Content, Link, joined
from mbse_hra.report.html.links import Links, anchor
from mbse_hra.report.html.wording import title

_MOST_ROWS = 500

INTRODUCTION = note("How each number comes about, and where its inputs stand. Only open ones are printed.")


class Working(NamedTuple):
    title: str
    lines: Markup
    blocks: Sequence[Block]


class Derivation(NamedTuple):
    anchor: str
    title: str
    headline: str
    result: Result
    place: Link | None
    steps: Sequence[Working]


def derivations(results: Sequence[Result], links: Links) -> Iterator[Derivation]:
    for result in results:
        name = title(result, links) + (f" in variant {result.variant}" if result.variant else "")
        place = links.place(result.subject.location)
        yield Derivation(anchor("r", result.id), name, headline(result), result, place, _steps(result, links))


def _steps(result: Result, links: Links) -> list[Working]:
    found = []
    for step in steps(result):
        shown, rest = first(step.rows, _MOST_ROWS, "rows")
        rows: list[list[Content]] = [list(row) for row in shown]
        if step.title == "Inputs":
            for row, item in zip(rows, result.inputs, strict=False):
                row[-1] = links.place(item.location)
        elif step.title == "Results used":
            for row, used in zip(rows, result.uses, strict=False):
                row[0] = links.result(used, used.element)
        tables = [Table(step.title, step.columns, rows, 40)] if rows else []
        found.append(Working(step.title, joined(*step.lines, between="\n"), [*tables, *rest]))
    return found
