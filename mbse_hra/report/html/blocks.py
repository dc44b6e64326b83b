"""The parts of a page. The template ``blocks.html`` has a macro for each block with no HTML of its own."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeVar

from mbse_hra.report.diagrams.drawing import Drawing
from mbse_hra.report.html.cells import Axis, Content, Share, escaped, html

T = TypeVar("T")

LISTED = 200
"""How many rows of a table, and how many derivations, the browser builds on opening the page."""
_EMPTY = (None, "", Share(None))
_TEXT = frozenset({str})


class Heading(NamedTuple):
    text: Content
    aside: Content = None


class Paragraph(NamedTuple):
    text: Content
    kind: str = ""

    def __html__(self) -> str:
        kind = f' class="{html(self.kind)}"' if self.kind else ""
        return f"<p{kind}>{html(self.text)}</p>\n"


class Items(NamedTuple):
    """A numbered list."""

    title: str
    items: Sequence[Content]


class Table(NamedTuple):
    """Readers can sort it, and filter it once it has more than the ``shown`` rows that it starts with."""

    name: str
    columns: Sequence[Content]
    rows: Sequence[Sequence[Content]]
    shown: int = 12
    anchors: Sequence[str] = ()
    """An id for each row, or none at all."""

    def __html__(self) -> str:
        """Tables are most of a large report, and a template's loops are slow."""
        cells = list(zip(self.columns, *self.rows, strict=True))
        kinds = tuple([frozenset(map(type, column[1:])) for column in cells])
        texts = [
            map(escaped if each == _TEXT else html, column[1:])
            for each, column in zip(kinds, cells, strict=True)
        ]
        heads, row = layout(tuple(self.columns), kinds)
        if self.anchors:
            row, texts = row.replace("<tr>", '<tr id="%s">'), [map(html, self.anchors), *texts]
        return framed(self.name, heads, list(map(row.__mod__, zip(*texts, strict=False))), self.shown)


def layout(columns: tuple[Content, ...], kinds: tuple[frozenset[type], ...]) -> tuple[str, str]:
    """The HTML of the headings, and of a row with ``%s`` for each cell. ``kinds`` are the cells' types."""
    is_text = _TEXT.issuperset(map(type, columns))
    return _repeated_layout(columns, kinds) if is_text else _layout(columns, kinds)


def _layout(columns: tuple[Content, ...], kinds: tuple[frozenset[type], ...]) -> tuple[str, str]:
    heads = cells = ""
    for head, each in zip(columns, kinds, strict=True):
        kind = ' class="plot"' if isinstance(head, Axis) else ' class="num"' * any(map(_is_number, each))
        heads += f'<th scope="col"{kind}>{html(head)}</th>'
        cells += f"<td{kind}>%s</td>"
    return heads, f"<tr>{cells}</tr>\n"


# Thousands of derivations have tables of a few layouts.
_repeated_layout: Callable[..., tuple[str, str]] = lru_cache(maxsize=256)(_layout)


def framed(name: str, heads: str, rows: list[str], shown: int) -> str:
    """A table, from the HTML of its headings and rows."""
    if len(rows) > LISTED:
        # A browser parses the rows in a template, but neither styles nor draws them.
        rows = [*rows[:LISTED], "<template>", *rows[LISTED:], "</template>"]
    return (
        f'<div class="scroll"><table aria-label="{escaped(name)}" data-shown="{shown}">\n'
        f"<thead><tr>{heads}</tr></thead>\n<tbody>\n{''.join(rows)}</tbody>\n</table></div>\n"
    )


class Figure(NamedTuple):
    drawing: Drawing
    heading: Content = None
    caption: Content = None


class Fold(NamedTuple):
    """Opened for printing, and by a link to it."""

    title: Content
    blocks: Sequence[Block]
    anchor: str = ""
    is_open: bool = False


class Columns(NamedTuple):
    """Side by side, as far as there is room."""

    columns: Sequence[Sequence[Block]]
    kind: str = ""


Block = Heading | Paragraph | Items | Table | Figure | Fold | Columns


class Section(NamedTuple):
    id: str
    title: str
    blocks: Sequence[Block]


def note(text: Content) -> Paragraph:
    """How to read what is next to it."""
    return Paragraph(text, "note")


def caution(text: Content) -> Paragraph:
    """Something that is missing or doubtful."""
    return Paragraph(text, "caution")


def table(
    name: str,
    columns: Sequence[Content],
    rows: Iterable[Sequence[Content]],
    shown: int = 12,
    anchors: Sequence[str] = (),
) -> list[Block]:
    """The table without its empty columns, or nothing if it has no rows."""
    listed = list(rows)
    used = [n for n in range(len(columns)) if any(row[n] not in _EMPTY for row in listed)]
    kept = listed if len(used) == len(columns) else [[row[n] for n in used] for row in listed]
    return [Table(name, [columns[n] for n in used], kept, shown, anchors)] if listed else []


def titled(title: Content, blocks: Sequence[Block]) -> list[Block]:
    return [Heading(title), *blocks] if blocks else []


def folded(title: Content, blocks: Sequence[Block]) -> list[Block]:
    return [Fold(title, blocks)] if blocks else []


def gallery(figures: Iterable[Block]) -> list[Block]:
    columns = [[figure] for figure in figures]
    return [Columns(columns)] if columns else []


def first(items: Sequence[T], most: int, what: str) -> tuple[Sequence[T], list[Block]]:
    """At most so many items, and a sentence that owns up to the rest."""
    rest = f"Only the first {most:,} of {len(items):,} {what} are shown here; JSON output has all results."
    return items[:most], [caution(rest)] if len(items) > most else []


def drawings(blocks: Sequence[Block]) -> Iterator[Drawing]:
    for block in blocks:
        if isinstance(block, Figure):
            yield block.drawing
        elif isinstance(block, Fold):
            yield from drawings(block.blocks)
        elif isinstance(block, Columns):
            for column in block.columns:
                yield from drawings(column)


def _is_number(kind: type) -> bool:
    return issubclass(kind, int | float | Share) and kind is not bool
