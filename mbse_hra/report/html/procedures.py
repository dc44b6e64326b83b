"""Procedures: a flowchart for each level, and the steps in the order of what they would gain."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from mbse_hra.foundation.graphs import reachable
from mbse_hra.model.results import Result
from mbse_hra.report.derivation import headline
from mbse_hra.report.diagrams import shading
from mbse_hra.report.diagrams.flowchart import MARKS, MOST_EDGES, MOST_NODES, FlowNode, flowchart
from mbse_hra.report.html.blocks import (
    Block,
    Figure,
    Fold,
    Heading,
    caution,
    first,
    folded,
    gallery,
    note,
    table,
)
from mbse_hra.report.html.cells import Aside, Content, Share, joined
from mbse_hra.report.html.findings import Findings, details
from mbse_hra.report.html.links import Links, anchor
from mbse_hra.report.screening_table import REMARKS

Item = Mapping[str, Any]

_MOST_PROCEDURES, _MOST_LEVELS, _MOST_NAMED = 20, 30, 12
_PAGE, _GAP = 1000, 40
KEY = note(
    "Each step shows its HEP, and how far the procedure's error would fall if the step never erred. "
    f"{shading.KEY} Pointed boxes are checks and decisions. A sub-model has the shade of its darkest step."
)


def procedures(findings: Findings) -> list[Block]:
    results, blocks = first(findings.of_kind("procedure"), _MOST_PROCEDURES, "procedures")
    for result in results:
        found, links = details(result), findings.links
        blocks.append(Heading(links.result(result), headline(result)))
        blocks.append(note(f"It has gone wrong if, at the end: {found['condition']}"))
        blocks += _readings(found)
        if found["omitted"]:
            blocks.append(caution(found["omitted"]))
        periods: list[list[Content]] = [
            [links.named(p["name"], p["element_id"]), Share(p["share"]), p["value"]] for p in found["periods"]
        ]
        blocks += [*flowcharts(result, links), *steps(result, links), *remarks(result, links)]
        if len(periods) > 1:
            blocks += folded("By period", table("periods", ("Period", "Share of runs", "Error"), periods))
    return [KEY, *blocks] if results else []


def _readings(found: Item) -> list[Block]:
    """What the drawing does not show, though the number rests on it."""
    groups = {
        "These decisions start rework, where a round replaces the one before": [
            loop["decision"] for loop in found["loops"] if loop["repeats"] == "rework"
        ],
        "These decisions start new work, where the errors of every round count": [
            loop["decision"] for loop in found["loops"] if loop["repeats"] == "new_work"
        ],
        "A wrong branch is an error in itself at": found["diagnoses"],
        "These steps are not rated, and are taken never to go wrong": [
            node["id"] for node in found["nodes"] if node["kind"] == "not_rated"
        ],
    }
    blocks: list[Block] = []
    for text, members in groups.items():
        if names := list(dict.fromkeys(members)):
            rest = f" and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
            blocks.append(note(f"{text}: {', '.join(names[:_MOST_NAMED])}{rest}."))
    return blocks


def _gain(node: Item, result: Result) -> float | None:
    return node["improvement"] / result.value if node["improvement"] is not None and result.value else None


def flowcharts(result: Result, links: Links, elsewhere: Mapping[str, str] | None = None) -> list[Block]:
    """``elsewhere`` gives, by element id, the anchor of each sub-model that the page has a drawing of."""
    nodes = {node["id"]: node for node in details(result)["nodes"]}
    levels: dict[str | None, list[Item]] = defaultdict(list, {None: []})
    edges: dict[str | None, list[Item]] = defaultdict(list)
    darkest: dict[str, float] = defaultdict(float)
    for node in nodes.values():
        levels[node["parent"]].append(node)
        parent, share = node["parent"], _gain(node, result) or 0
        while parent is not None and share > darkest[parent]:
            darkest[parent], parent = share, nodes[parent]["parent"]
    for edge in details(result)["edges"]:
        edges[nodes[edge["source"]]["parent"]].append(edge)
    linked = {key: to for key in levels if key and (to := (elsewhere or {}).get(nodes[key]["element_id"]))}
    own = reachable([None], lambda key: (n["id"] for n in levels.get(key, ()) if n["id"] not in linked))
    shown, blocks = first([key for key in levels if levels[key] and key in own], _MOST_LEVELS, "levels")
    drawn = {
        key: anchor("f", f"{result.id}/{key}")
        for key in shown
        if len(levels[key]) <= MOST_NODES and len(edges[key]) <= MOST_EDGES
    }
    figures = []
    for key in shown:
        name = key or result.name
        if key not in drawn:
            text = f"{name}, with {len(levels[key]):,} nodes, is too large to draw. The table has every step."
            blocks.append(caution(text))
            continue
        boxes = []
        for node in levels[key]:
            link = None if node["kind"] in MARKS else links.address(node["element_id"])
            if to := drawn.get(node["id"]) or linked.get(node["id"]):
                link = f"#{to}"
            gain = _gain(node, result)
            boxes.append(
                FlowNode(
                    node["id"],
                    node["name"],
                    node["kind"],
                    node["hep"],
                    gain,
                    darkest.get(node["id"], gain),
                    link,
                    links.performer(node["element_id"]),
                )
            )
        figures.append(Figure(flowchart(f"Procedure {name}", drawn[key], boxes, edges[key]), name))
    return [*blocks, *gallery(_packed(figures))]


def _packed(figures: list[Figure]) -> list[Figure]:
    """Narrow charts move up into gaps that wide ones leave in a row."""
    rows: list[list[Figure]] = []
    for figure in figures:
        fitting = (
            row for row in rows if sum(f.drawing.width + _GAP for f in row) + figure.drawing.width <= _PAGE
        )
        if row := next(fitting, None):
            row.append(figure)
        else:
            rows.append([figure])
    return [figure for row in rows for figure in row]


def remarks(result: Result, links: Links) -> list[Block]:
    """What the drawing left open or could be taken otherwise, and how it was taken."""
    blocks: list[Block] = []
    for key, title in REMARKS.items():
        found = details(result)[key]
        rows: list[list[Content]] = [[item["text"], links.place_of(item["element_id"])] for item in found]
        listed = table(title.lower(), (title.removesuffix("s"), "Place"), rows)
        blocks += [Fold(f"{title} ({len(rows):,})", listed, is_open=len(rows) <= _MOST_NAMED)] if rows else []
    return blocks


def steps(result: Result, links: Links) -> list[Block]:
    fallible = [node for node in details(result)["nodes"] if node["hep"] is not None]
    rows: list[list[Content]] = [
        [
            joined(links.named(node["name"] or node["id"], node["element_id"]), Aside(node["parent"])),
            node["hep"],
            node["visits"] and float(f"{node['visits']:.12g}"),
            node.get("eventual"),
            node.get("if_perfect"),
            Share(_gain(node, result)),
        ]
        for node in sorted(fallible, key=lambda node: -round(_gain(node, result) or 0, 9))
    ]
    adds_work = any(loop["repeats"] == "new_work" for loop in details(result)["loops"])
    wrong = "Last run wrong" if adds_work else "Wrong at the end"
    columns = ("Step", "HEP", "Expected runs", wrong, "Error if perfect", "Fall")
    return table("steps", columns, rows, 8)
