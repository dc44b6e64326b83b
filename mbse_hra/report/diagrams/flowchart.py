"""One level of a procedure as a flowchart, shaded by what each step's perfection would gain."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from mbse_hra.report.diagrams.drawing import Drawing, Point
from mbse_hra.report.diagrams.layering import Edge, Size, lay_out
from mbse_hra.report.diagrams.shading import shade
from mbse_hra.report.diagrams.text import LEADING, Line, percent, widest, wrap
from mbse_hra.report.tables import number

MOST_NODES = 150
MOST_EDGES = 400
_BOX, _POINT = 172, 12
MARKS: dict[str, Size] = {
    "initial": (14, 14),
    "final": (18, 18),
    "flow_final": (18, 18),
    "merge": (16, 16),
    "fork": (90, 5),
    "join": (90, 5),
}
"""The kinds of node that are drawn as a bare symbol."""


class FlowNode(NamedTuple):
    id: str
    name: str
    kind: str
    hep: float | None
    gain: float | None
    """The part of the procedure's error that would go if it never erred."""
    weight: float | None
    """The share that it is shaded for."""
    link: str | None
    lane: str = ""


def flowchart(
    title: str, anchor: str, nodes: Sequence[FlowNode], edges: Sequence[Mapping[str, Any]]
) -> Drawing:
    drawing = Drawing(title, anchor)
    entered = {edge["target"] for edge in edges}
    nodes = sorted(nodes, key=lambda node: (node.kind != "initial", node.id in entered))
    edges = sorted(edges, key=lambda edge: (edge["object"], edge["label"] == "else"))
    numbers = {node.id: n for n, node in enumerate(nodes)}
    texts = [_lines(node) for node in nodes]
    sizes = [MARKS.get(n.kind) or (_BOX, LEADING * len(t) + 8) for n, t in zip(nodes, texts, strict=True)]
    guards = [_guard(edge) for edge in edges]
    links = [
        Edge(
            numbers[e["source"]], numbers[e["target"]], (widest(g) + 6, LEADING * len(g) + 2) if g else (0, 0)
        )
        for e, g in zip(edges, guards, strict=True)
    ]
    layout = lay_out(sizes, links)
    for edge, route in zip(edges, layout.routes, strict=True):
        drawing.route(route.points, "edge dashed" if edge["object"] else "edge")
        drawing.arrowhead(*route.points[-1])
        if route.loops:
            drawing.arrowhead(route.points[3][0], route.points[3][1] + 8, down=False)
    for edge, guard, link, route in zip(edges, guards, links, layout.routes, strict=True):
        if guard:
            (x, y), (wide, high) = route.label, link.label
            with drawing.node(edge["label"] or "branch"):
                drawing.box(x - wide / 2, y - high / 2, wide, high, "paper")
                drawing.text(x, y - high / 2 + 1, guard, "middle")
    for node, lines, size, centre in zip(nodes, texts, sizes, layout.centres, strict=True):
        with drawing.node(node.name or node.kind.replace("_", " "), node.link):
            _shape(drawing, node, centre, size)
            drawing.text(centre[0], centre[1] - size[1] / 2 + 4, lines, "middle")
    drawing.width, drawing.height = layout.size
    return drawing


def _guard(edge: Mapping[str, Any]) -> list[Line]:
    chance = "" if edge.get("probability") is None else f"p = {number(edge['probability'])}"
    return [*wrap(edge["label"] or "", _BOX - 24, "quiet", 4), *wrap(chance, _BOX - 24, "quiet")]


def _lines(node: FlowNode) -> list[Line]:
    if node.kind in MARKS:
        return []
    notes = [] if node.hep is None else [number(node.hep)]
    if node.kind in ("automated", "not_rated", "submodel"):
        notes.append("sub-model" if node.kind == "submodel" else node.kind.replace("_", " "))
    if node.gain:
        notes.append(percent(node.gain))
    room = _BOX - 2 * _POINT
    name = wrap(
        node.name or f"({node.kind.replace('_', ' ')})", room, "strong" if node.kind == "submodel" else ""
    )
    return [
        *wrap(node.lane and f"({node.lane})", room, "quiet", 2),
        *name,
        *wrap(" · ".join(notes), room, "quiet"),
    ]


def _shape(drawing: Drawing, node: FlowNode, centre: Point, size: Size) -> None:
    (x, y), (wide, high) = centre, size
    left, right, top, bottom = x - wide / 2, x + wide / 2, y - high / 2, y + high / 2
    if node.kind == "initial":
        drawing.circle(x, y, wide / 2, "ink")
    elif node.kind == "final":
        drawing.circle(x, y, wide / 2, "symbol")
        drawing.circle(x, y, 5, "ink")
    elif node.kind == "flow_final":
        drawing.circle(x, y, wide / 2, "symbol")
        drawing.outline(x - 6, y - 6, "l12,12m0,-12l-12,12", "edge")
    elif node.kind == "merge":
        drawing.diamond(x, y, wide / 2, "plain")
    elif node.kind in ("fork", "join"):
        drawing.box(left, top, wide, high, "ink", 1)
    elif node.kind in ("check", "decision"):
        upper = [(left, y), (left + _POINT, top), (right - _POINT, top), (right, y)]
        drawing.polygon([*upper, (right - _POINT, bottom), (left + _POINT, bottom)], shade(node.weight))
    elif node.kind == "submodel":
        drawing.box(left, top, wide, high, shade(node.weight), 0)
        for side in (left + 6, right - 6):
            drawing.line([(side, top), (side, bottom)])
    else:
        kind = "plain" if node.kind in ("automated", "not_rated") and node.hep is None else shade(node.weight)
        kind += " dashed" * (node.kind in ("automated", "not_rated"))
        drawing.box(left, top, wide, high, kind, 0 if node.kind == "object_node" else 9)
