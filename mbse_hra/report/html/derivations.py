"""Each result's derivation, as ``explain`` gives it, with links."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mbse_hra.model.results import Input, Result
from mbse_hra.model.tag_values import show
from mbse_hra.report.derivation import INPUT_COLUMNS, USED_COLUMNS, headline, provenance
from mbse_hra.report.html.blocks import Paragraph, Table, first, framed, layout, note
from mbse_hra.report.html.cells import escaped, html
from mbse_hra.report.html.links import Links, anchor
from mbse_hra.report.html.wording import title

_MOST_ROWS, _SHOWN = 500, 40
_INPUT_HEADS, _INPUT_ROW = layout(INPUT_COLUMNS, (frozenset({str}),) * len(INPUT_COLUMNS))

INTRODUCTION = note("How each number comes about, and where its inputs stand. Only open ones are printed.")


class Derivation(NamedTuple):
    anchor: str
    html: str


def derivations(results: Sequence[Result], links: Links) -> Iterator[Derivation]:
    # A table value or a context's rating is one object, however many results rest on it and keep it alive.
    shared_rows: dict[int, str] = {}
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
            *_steps(result, links, shared_rows),
            "</details>\n",
        )
        yield Derivation(key, "".join(parts))


def _steps(result: Result, links: Links, shared_rows: dict[int, str]) -> Iterator[str]:
    for step in result.derive():
        yield f"<h3>{escaped(step.title)}</h3>\n"
        if lines := "\n".join(map(html, step.lines)):
            yield f'<p class="working">{lines}</p>\n'
        if step.rows:
            yield html(Table(step.title, step.columns, step.rows[:_MOST_ROWS], _SHOWN)) + _rest(step.rows)
    if result.inputs:
        rows = [_input_row(item, result, links, shared_rows) for item in result.inputs[:_MOST_ROWS]]
        yield f"<h3>Inputs</h3>\n{framed('Inputs', _INPUT_HEADS, rows, _SHOWN)}{_rest(result.inputs)}"
    if result.uses:
        used = [(links.result(r, r.element), r.measure, r.method, r.value) for r in result.uses[:_MOST_ROWS]]
        table = Table("Results used", USED_COLUMNS, used, _SHOWN)
        yield f"<h3>Results used</h3>\n{html(table)}{_rest(result.uses)}"


def _input_row(item: Input, result: Result, links: Links, shared_rows: dict[int, str]) -> str:
    is_shared = item.via in ("table", "inherited") and item.element is not result.subject
    if is_shared and id(item) in shared_rows:
        return shared_rows[id(item)]
    place = html(links.place(item.location)) if item.location else ""
    row = _INPUT_ROW % (
        escaped(item.name),
        escaped(show(item.value)),
        escaped(provenance(item, result)),
        place,
    )
    if is_shared:
        shared_rows[id(item)] = row
    return row


def _rest(rows: Sequence[object]) -> str:
    if len(rows) <= _MOST_ROWS:
        return ""
    return "".join(
        html(remark) for remark in first(rows, _MOST_ROWS, "rows")[1] if isinstance(remark, Paragraph)
    )
