"""Each result's derivation, as ``explain`` gives it, with links."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mbse_hra.model.results import Result
from mbse_hra.report.derivation import headline, steps
from mbse_hra.report.html.blocks import Paragraph, Table, first, note
from mbse_hra.report.html.cells import Content, html
from mbse_hra.report.html.links import Links, anchor
from mbse_hra.report.html.wording import title

_MOST_ROWS = 500

INTRODUCTION = note("How each number comes about, and where its inputs stand. Only open ones are printed.")


class Derivation(NamedTuple):
    anchor: str
    html: str


def derivations(results: Sequence[Result], links: Links) -> Iterator[Derivation]:
    for result in results:
        name = title(result, links) + (f" in variant {result.variant}" if result.variant else "")
        key, subject = anchor("r", result.id), result.subject
        place = links.place(subject.location)
        declared = f" · {html(place)}" if place else ""
        parts = (
            f'<details class="derivation" id="{key}">\n',
            f"<summary>{html(name)} <small>{html(headline(result))}</small></summary>\n",
            f'<p class="note">{html(result.element)}{declared} · input digest {result.digest}</p>\n',
            f"<p>{html(subject.documentation)}</p>\n" if subject.documentation else "",
            *_steps(result, links),
            "</details>\n",
        )
        yield Derivation(key, "".join(parts))


def _steps(result: Result, links: Links) -> Iterator[str]:
    for step in steps(result):
        yield f"<h3>{html(step.title)}</h3>\n"
        if lines := "\n".join(map(html, step.lines)):
            yield f'<p class="working">{lines}</p>\n'
        if step.rows:
            rows, rest = first(step.rows, _MOST_ROWS, "rows")
            yield html(Table(step.title, step.columns, _linked(step.title, rows, result, links), 40))
            yield from (html(remark) for remark in rest if isinstance(remark, Paragraph))


def _linked(
    step: str, rows: Sequence[Sequence[Content]], result: Result, links: Links
) -> Sequence[Sequence[Content]]:
    if step == "Inputs":
        return [
            (*row[:-1], links.place(item.location)) if item.location else row
            for row, item in zip(rows, result.inputs, strict=False)
        ]
    if step == "Results used":
        return [
            (links.result(used, used.element), *row[1:]) for row, used in zip(rows, result.uses, strict=False)
        ]
    return rows
