"""Changes to the logic of trees, which a result's inputs record only as one digest."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence

from mbse_hra.checks.changes import InputChange
from mbse_hra.checks.matching import Matching
from mbse_hra.model.annotations import info
from mbse_hra.model.classes import Element, Link, Relationship, TreeStatement
from mbse_hra.model.inheritance import assessments, effective
from mbse_hra.model.navigation import label, qualified_name

_Below = dict[Element, list[tuple[str, Element]]]


def tree_changes(
    old: Sequence[Element], new: Sequence[Element], matching: Matching
) -> dict[str, list[InputChange]]:
    """By the id of a gate or an initiating event in the new version, the changes at it and below it."""
    before, after = _below(old), _below(new)
    twins = {matching.id(element): element for element in before}
    above: dict[Element, list[Element]] = defaultdict(list)
    for element, arrows in after.items():
        for _, target in arrows:
            above[target].append(element)
    found: dict[str, list[InputChange]] = defaultdict(list)
    for element, arrows in after.items():
        if (twin := twins.get(element.id)) is None:
            continue
        then, now = _named(before[twin], matching.id), _named(arrows, lambda target: target.id)
        differences: list[tuple[str, str | None, str | None]] = []
        if _role(twin) != _role(element):
            differences.append(("stereotype", _role(twin), _role(element)))
        differences += [(key[0], name, None) for key, name in then.items() if key not in now]
        differences += [(key[0], None, name) for key, name in now.items() if key not in then]
        if differences:
            changes = [
                InputChange(qualified_name(element), element.id, *d, element.location) for d in differences
            ]
            affected, seen = [element], {element}
            for current in affected:
                found[current.id] += changes
                affected += [other for other in dict.fromkeys(above[current]) if other not in seen]
                seen.update(above[current])
    return dict(found)


def _role(element: Element) -> str:
    stated = effective(element, TreeStatement)
    return info(stated).name if stated else ""


def _below(elements: Sequence[Element]) -> _Below:
    """For each part of a tree, its inputs and branches."""
    found: _Below = {element: [] for element in elements if not isinstance(element, Link) and _role(element)}
    for element in elements:
        if isinstance(element, Relationship) and element.kind == "dependency":
            for source in filter(found.__contains__, element.sources):
                found[source] += [(_role(element) or "input", target) for target in element.targets]
        elif element.owner in found and (element in found or assessments(element)):
            found[element.owner].append(("input", element))
    return found


def _named(arrows: list[tuple[str, Element]], id_of: Callable[[Element], str]) -> dict[tuple[str, str], str]:
    return {(kind, id_of(target)): label(target) for kind, target in arrows}
