"""The results of fault trees and event trees."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from mbse_hra.analyses.study import Study
from mbse_hra.analyses.trees.cases import warn_of_flawed_cases
from mbse_hra.analyses.trees.derivation import finding_steps, logic_step
from mbse_hra.analyses.trees.event_trees import EventTree
from mbse_hra.analyses.trees.figures import Figures
from mbse_hra.analyses.trees.findings import Findings
from mbse_hra.analyses.trees.forest import Forest
from mbse_hra.analyses.trees.logic import Gate, Node, gate_inputs
from mbse_hra.analyses.trees.provenance import Provenance
from mbse_hra.analyses.trees.sequences import drawing, paths_step
from mbse_hra.analyses.trees.unused_input import check_omissions
from mbse_hra.analyses.uncertainty import uncertainty_step
from mbse_hra.foundation.graphs import bottom_up
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Element, EndState
from mbse_hra.model.navigation import label
from mbse_hra.model.results import Input, LazyDetails, Result, Step


def analyze(study: Study) -> None:
    forest = study.shared(Forest)
    for end, trees in forest.ends.items():
        if len(trees) > 1 and (bare := [tree.initiator for tree in trees if tree.frequency is None]):
            cause = (
                f"'{label(end)}' adds up several initiating events, and '{label(bare[0])}' has no frequency"
            )
            forest.structure.error(Rule.MISSING_INPUT, bare[0], cause, "give it one")
    check_omissions(forest)
    if study.diagnostics.errors or not (forest.reported or forest.event_trees):
        return
    study.progress("Solving the trees", None)
    results = _Results(forest)
    for warning in forest.quantification.truncation_warnings():
        study.diagnostics.warning(*warning)
    warn_of_flawed_cases(forest)
    # A definition's results come first, since its occurrences share those that they repeat.
    nodes, reported = forest.faults.nodes, set[Node](forest.reported)

    def earlier(node: Node) -> list[Node]:
        element = forest.gates.get(node) if isinstance(node, Gate) else None
        originals = study.occurrences.originals(element) if element and element.is_derived else ()
        return [*filter(None, map(nodes.get, originals)), *gate_inputs(node)]

    for gate in bottom_up(list[Node](forest.reported), earlier):
        if isinstance(gate, Gate) and gate in reported:
            results.add_gate(gate)
    for tree in sorted(forest.event_trees, key=lambda tree: tree.initiator.is_derived):
        results.add_initiator(tree)
    for end, trees in sorted(forest.ends.items(), key=lambda pair: pair[0].is_derived):
        results.add_end(end, trees)
    results.figures.warn_of_bounded_cases()


class _Results:
    def __init__(self, forest: Forest) -> None:
        self._forest, self._study = forest, forest.study
        self._solved = solved = forest.quantification
        self._provenance = Provenance(solved)
        self._tops = set(forest.tops)
        self._gates: dict[Node, Result] = {}
        self._initiators: dict[Element, Result] = {}
        self.figures = Figures(forest)

    def add_gate(self, gate: Gate) -> None:
        numbers, sampled = self.figures.of(self._forest.gates[gate], [(None, gate)])
        findings = Findings(self._solved, gate)
        given = {"top": gate in self._tops, "logic": gate.logic, **sampled}

        def derive() -> Iterator[Step]:
            yield from self.figures.case_steps([(None, gate)], numbers["value"])
            yield logic_step(self._solved, gate)
            yield from finding_steps(self._solved, findings)
            yield from map(uncertainty_step, sampled.values())

        inputs, uses = self._provenance.of(gate, self._gates)
        result = Result(
            subject=self._forest.gates[gate],
            kind="gate",
            measure="probability",
            method="bdd",
            inputs=inputs,
            uses=uses,
            details=findings.details(gate in self._tops, **given) if gate in self._forest.detailed else given,
            derive=derive,
            **numbers,
        )
        self._gates[gate] = self._study.add(result)

    def add_initiator(self, tree: EventTree) -> None:
        frequency, name = tree.frequency, label(tree.initiator)
        numbers, sampled = self.figures.of(tree.initiator, [(frequency, tree.reached[tree.initiator])])
        line = f"'{name}' has no frequency, so its sequences have probabilities given that it occurs."
        if frequency:
            line = f"'{name}' has the frequency {frequency.probability:.6g}, which its sequences share out."
        result = Result(
            subject=tree.initiator,
            kind="initiating_event",
            measure="frequency" if frequency else "probability",
            method="given",
            inputs=frequency.inputs if frequency else (),
            details=LazyDetails(sampled, {"event_tree": partial(drawing, tree, self._forest)}),
            derive=lambda: [Step("Initiating event", [line]), *map(uncertainty_step, sampled.values())],
            **numbers,
        )
        self._initiators[tree.initiator] = self._study.add(result)

    def add_end(self, end: Element, trees: list[EventTree]) -> None:
        terms = [(tree.frequency, tree.reached[end]) for tree in trees]
        numbers, sampled = self.figures.of(end, terms)
        findings = [Findings(self._solved, tree.reached[end]) for tree in trees]
        inputs: list[Input] = []
        uses = [self._initiators[tree.initiator] for tree in trees]
        for tree in trees:
            (structure, *given), used = self._provenance.of(tree.reached[end], self._gates)
            # Which frequency goes with which logic moves the number too.
            paired = f"{structure.value} {self._initiators[tree.initiator].digest}"
            inputs += [structure._replace(value=paired), *given]
            uses += used

        def contributions() -> list[dict[str, object]]:
            return [
                dict(found.details(False, **_contribution(tree, found.probability)))
                for tree, found in zip(trees, findings, strict=True)
            ]

        def derive() -> Iterator[Step]:
            yield from self.figures.case_steps(terms, numbers["value"])
            for tree, found in zip(trees, findings, strict=True):
                yield paths_step(tree, end, found.probability)
                yield from finding_steps(self._solved, found)
            yield from map(uncertainty_step, sampled.values())

        result = Result(
            subject=end,
            kind="end_state" if isinstance(self._forest.structure.roles[end], EndState) else "sequence",
            measure="frequency" if trees[0].frequency else "probability",
            method="bdd",
            inputs=list(dict.fromkeys(inputs)),
            uses=list(dict.fromkeys(uses)),
            details=LazyDetails(sampled, {"initiators": contributions}),
            derive=derive,
            **numbers,
        )
        self._study.add(result)


def _contribution(tree: EventTree, probability: float) -> dict[str, object]:
    frequency = tree.frequency.probability if tree.frequency else None
    return {
        "id": tree.initiator.id,
        "name": label(tree.initiator),
        "frequency": frequency,
        "probability": probability,
        "value": probability if frequency is None else frequency * probability,
    }
