"""Reads the system's state machines, and flattens each region to one variable."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mbse_hra.analyses.study import Study
from mbse_hra.engines.expressions.tree import Expression, Member, Type, any_of, equals
from mbse_hra.engines.markov.program import Variable, enumerated
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Element, Node, OtherElement, Region, State, StateMachine, Transition
from mbse_hra.model.navigation import children, kind_name, label, qualified_name


class FlatRegion(NamedTuple):
    """A machine, or one of its concurrent regions. Its variable holds the innermost active vertex."""

    element: Element
    variable: Variable
    above: dict[Element, tuple[Element, ...]]
    """For each state and pseudostate, the composite states around it, outermost first."""
    values: dict[Element, Member]
    """For each vertex that is no composite state."""
    entries: dict[Element, Element]
    """For each composite state, its initial pseudostate."""
    transitions: list[Transition]

    def inside(self, vertex: Element) -> list[Element]:
        """The innermost vertices at or below this one."""
        return [leaf for leaf in self.values if leaf is vertex or vertex in self.above[leaf]]

    def is_at(self, vertices: Sequence[Element]) -> Expression:
        return any_of(equals(self.variable.key, self.values[vertex]) for vertex in vertices)


def is_passing(vertex: Element) -> bool:
    """Whether it is a pseudostate, which the machine must leave at once."""
    return isinstance(vertex, Node) and vertex.kind != "final"


def read_regions(study: Study, machines: Sequence[Element]) -> list[FlatRegion]:
    """The regions in the order in which they react. One that is malformed is reported, and left out."""
    found: list[FlatRegion] = []
    for machine in sorted(machines, key=label):
        if not (study.is_whole(machine) and study.is_counted(machine)):
            continue
        regions: list[Element] = sorted(children(machine, Region), key=label)
        if bool(regions) == bool(_vertices(machine)):
            why = "has states beside its regions" if regions else "has no states"
            _error(study, Rule.INVALID_STRUCTURE, machine, f"the machine {_named(machine)} {why}", "mend it")
            continue
        for region in regions or [machine]:
            element = region if regions else machine
            key = f"{label(element)}\n\n\n{' ' * len(found)}"
            if flat := _flattened(study, element, region, key):
                found.append(flat)
    return found


def _vertices(owner: Element) -> list[Element]:
    return [child for child in owner.children if isinstance(child, State | Node)]


def _descend(top: Element) -> Iterator[tuple[Element, tuple[Element, ...]]]:
    stack: list[tuple[Element, tuple[Element, ...]]] = [(vertex, ()) for vertex in _vertices(top)]
    while stack:
        vertex, above = stack.pop()
        yield vertex, above
        stack.extend((inner, (*above, vertex)) for inner in _vertices(vertex))


def _flattened(study: Study, element: Element, top: Element, key: str) -> FlatRegion | None:
    errors = len(study.diagnostics.errors)
    above = dict(_descend(top))
    transitions = [found for owner in (top, *above) for found in children(owner, Transition)]
    others = [found for owner in (top, *above) for found in children(owner, OtherElement)]
    whole = not [part for part in (top, *above, *transitions, *others) if not study.is_whole(part)]
    for vertex in above:
        _check_vertex(study, vertex)
    for transition in transitions:
        ends = (*transition.sources, *transition.targets)
        if whole and (len(ends) != 2 or not all(end in above for end in ends)):
            cause = f"a transition of {_named(element)} does not join two of its states"
            _error(study, Rule.INVALID_STRUCTURE, transition, cause, "keep both its ends in one region")
    entries: dict[Element, Element] = {}
    targets = {target for transition in transitions for target in transition.targets}
    for owner in (top, *filter(_vertices, above)):
        starts = [node for node in children(owner, Node) if node.kind == "initial"]
        if len(starts) == 1:
            entries[owner] = starts[0]
        elif starts or owner is top or owner in targets:
            cause = f"{_named(owner)} has {len(starts) or 'no'} initial pseudostates"
            remedy = "give it one; in SysML v2, `entry; then someState;`"
            _error(study, Rule.INVALID_STRUCTURE, owner, cause, remedy)
    if not whole or top not in entries or len(study.diagnostics.errors) > errors:
        return None
    names = _literals({vertex: outer for vertex, outer in above.items() if not _vertices(vertex)})
    kind = Type(label(element), tuple(names.values()))
    values = {vertex: Member(kind, index) for index, vertex in enumerate(names)}
    variable = enumerated(key, kind, values[entries[top]].index)
    return FlatRegion(element, variable, above, values, entries, transitions)


def _check_vertex(study: Study, vertex: Element) -> None:
    if isinstance(vertex, Node) and vertex.kind not in ("initial", "final", "decision", "merge"):
        cause = f"the machine has a {kind_name(vertex)} pseudostate"
        _error(study, Rule.UNSUPPORTED, vertex, cause, "use plain transitions")
    elif children(vertex, Region):
        cause = f"the state {_named(vertex)} has concurrent regions"
        _error(study, Rule.UNSUPPORTED, vertex, cause, "make them regions of the machine itself")
    elif any(
        isinstance(kind, StateMachine) and kind.children for kind in study.occurrences.kinds(vertex)[1:]
    ):
        cause = f"the state {_named(vertex)} is a submachine"
        _error(study, Rule.UNSUPPORTED, vertex, cause, "write its states inside it")


def _literals(leaves: dict[Element, tuple[Element, ...]]) -> dict[Element, str]:
    """A name for each, sorted, that does not depend on what a format calls its initial and final nodes."""

    def own(vertex: Element) -> str:
        return f"({vertex.kind})" if isinstance(vertex, Node) and vertex.kind != "decision" else label(vertex)

    repeats = Counter(map(own, leaves))
    names, taken = {}, Counter[str]()
    for vertex, outer in leaves.items():
        name = own(vertex) if repeats[own(vertex)] == 1 else ".".join((*map(label, outer), own(vertex)))
        taken[name] += 1
        names[vertex] = name if taken[name] == 1 else f"{name} {taken[name]}"
    return dict(sorted(names.items(), key=lambda item: item[1]))


def _named(element: Element) -> str:
    return f"'{label(element)}'"


def _error(study: Study, rule: Rule, element: Element, cause: str, remedy: str) -> None:
    study.diagnostics.error(rule, element.location, cause, remedy, qualified_name(element))
