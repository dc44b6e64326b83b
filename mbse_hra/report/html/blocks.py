"""The parts of a page. The template ``blocks.html`` has a macro for each kind of block."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from markupsafe import Markup

from mbse_hra.report.diagrams.drawing import Drawing
from mbse_hra.report.html.cells import Axis, Content, Share, markup

T = TypeVar("T")


class Heading(NamedTuple):
    text: Content
    aside: Content = None


class Paragraph(NamedTuple):
    text: Content
    kind: str = ""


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

    @property
    def kinds(self) -> list[str]:
        """Each column's class."""
        return [
            "plot" if isinstance(head, Axis) else "num" * any(_is_number(row[n]) for row in self.rows)
            for n, head in enumerate(self.columns)
        ]

    def cells(self) -> Iterator[Markup]:
        """Each row's cells. They are most of a large report, and a loop in the template is slower."""
        tags = [f'<td class="{kind}">' if kind else "<td>" for kind in self.kinds]
        for row in self.rows:
            yield Markup("".join([f"{tag}{markup(cell)}</td>" for tag, cell in zip(tags, row, strict=True)]))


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
    used = [n for n in range(len(columns)) if any(row[n] not in (None, "", Share(None)) for row in listed)]
    kept = [[row[n] for n in used] for row in listed]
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


def _is_number(cell: Content) -> bool:
    return isinstance(cell, int | float | Share) and not isinstance(cell, bool)
