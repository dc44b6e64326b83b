"""An event tree as a report draws it, and the paths that ``explain`` shows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import islice

from mbse_hra.analyses.trees.event_trees import Branch, EventTree
from mbse_hra.analyses.trees.forest import Forest
from mbse_hra.model import classes as hra
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import label
from mbse_hra.model.results import Step

_MOST_PATHS = 25
_TYPES: dict[type, str] = {
    hra.InitiatingEvent: "initiating_event",
    hra.FunctionalEvent: "functional_event",
    hra.EventSequence: "sequence",
    hra.EndState: "end_state",
}


def drawing(tree: EventTree, forest: Forest) -> dict[str, object]:
    """Nodes from the initiator on, each with its probability given the initiator, and the branches."""
    solved = forest.quantification
    known = solved.every_probability
    values = known if isinstance(known, Mapping) else solved.exact_probabilities
    nodes = [
        {
            "id": e.id,
            "name": label(e),
            "type": _TYPES[type(forest.structure.roles[e])],
            "probability": values.get(gate),
        }
        for e, gate in tree.reached.items()
    ]
    branches = [
        {
            "source": source.id,
            "target": branch.target.id,
            "name": branch.name,
            "input": branch.asks.id if branch.asks else None,
            "input_name": branch.asks.name if branch.asks else None,
            "input_probability": values.get(branch.asks) if branch.asks else None,
            "fraction": branch.fraction,
        }
        for source, found in tree.branches.items()
        for branch in found
    ]
    return {"nodes": nodes, "branches": branches}


def paths_step(tree: EventTree, end: Element, probability: float) -> Step:
    name = label(tree.initiator)
    lines = [
        f"Given '{name}', the probability is {probability:.6g}. An event that branches share counts once."
    ]
    if tree.frequency:
        frequency = tree.frequency.probability
        lines.append(f"Frequency: {frequency:.6g} x {probability:.6g} = {frequency * probability:.6g}")
    paths = list(islice(_paths(tree, end), _MOST_PATHS + 1))
    if len(paths) > _MOST_PATHS:
        lines.append(f"These are the first {_MOST_PATHS} paths.")
    return Step(f"Paths from {name}", lines, ("path",), [(path,) for path in paths[:_MOST_PATHS]])


def _paths(tree: EventTree, end: Element) -> Iterator[str]:
    arriving: dict[Element, list[tuple[Element, Branch]]] = defaultdict(list)
    for source, found in tree.branches.items():
        for branch in found:
            arriving[branch.target].append((source, branch))
    pending: list[tuple[Element, tuple[str, ...]]] = [(end, ())]
    while pending:
        element, rest = pending.pop()
        if element is tree.initiator:
            yield " -> ".join(rest)
        for source, branch in reversed(arriving[element]):
            pending.append(
                (source, (f"{label(source)}: {branch.name}" if branch.name else label(source), *rest))
            )
