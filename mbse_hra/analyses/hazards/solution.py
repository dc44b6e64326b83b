"""One response, quantified in the three cases, and as JSON."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from mbse_hra.analyses.hazards.expansion import Design
from mbse_hra.analyses.hazards.structure import STAGES
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.trees.findings import Findings
from mbse_hra.analyses.trees.logic import Node
from mbse_hra.analyses.trees.quantification import Quantification
from mbse_hra.model.navigation import label
from mbse_hra.model.results import LazyDetails

CASES = ("best", "nominal", "worst")
FAILURE, SUCCESS = "", "success"


class Solution:
    """Its figures are named by the qualifiers of their results. Raises ``InputError`` past the budget."""

    def __init__(self, study: Study, design: Design) -> None:
        self.design, self.case = design, study.options.case
        element = design.facts.element
        # One actor's missed cues are not the separate human errors that a joint floor is meant for.
        # Its results have no place for the bounds of a truncated diagram.
        options = replace(study.options, joint_floor=None, solver="exact")
        self.trees = trees = design.trees(self.case)
        figures: dict[str, Node] = {FAILURE: trees.failure, SUCCESS: trees.success, **trees.stages}
        targets = [*figures.values(), *trees.sequences.values(), *trees.reached.values()]
        self.solved = solved = Quantification(targets, options, f"'{label(element)}'", element.location)
        self.cases: dict[str, dict[str, float]] = {}
        for case in CASES:
            given = np.array([trees.values[event].in_case(case) for event in solved.compiled.events], float)
            known = dict(
                zip(solved.targets, solved.compiled.diagram.probabilities(given).tolist(), strict=True)
            )
            self.cases[case] = {name: known[node] for name, node in figures.items()}
        self.sampled: dict[str, dict[str, float]] = {}
        if options.uncertainty:
            trials = solved.sample(progress=study.progress)
            self.sampled = {name: solved.uncertainty(trials[node]) for name, node in figures.items()}

    @cached_property
    def findings(self) -> Findings:
        return Findings(self.solved, self.trees.failure)

    @property
    def sequences(self) -> list[tuple[str, float]]:
        known = self.solved.probabilities
        failures = [(f"fails at {stage}", known[gate]) for stage, gate in self.trees.sequences.items()]
        return [*failures, ("resolved", known[self.trees.success])]

    def details(self, figure: str) -> Mapping[str, object]:
        sampled = {"uncertainty": self.sampled[figure]} if self.sampled else {}
        given = {"cases": {case: figures[figure] for case, figures in self.cases.items()}, **sampled}
        if figure != FAILURE:
            return given
        timing, times = self.design.timing, ("baseline", "modified", "available", "late")
        return LazyDetails(
            given,
            {
                "stages": self._stages,
                "sequences": lambda: [{"name": name, "probability": p} for name, p in self.sequences],
                "event_tree": self._event_tree,
                "reaction_time": lambda: timing and {key: getattr(timing, key) for key in times},
                "unstated": lambda: sorted(self.design.facts.unstated),
                "cut_sets": lambda: self.findings.cut_sets,
                "importance": lambda: self.findings.importance,
                "incomplete": lambda: self.findings.incomplete(drawn=True),
            },
        )

    def _stages(self) -> list[dict[str, object]]:
        known = self.solved.probabilities
        return [
            {
                "name": stage,
                "failure": known[top],
                "success": 1 - known[top],
                "given": STAGES[stage] in self.design.values,
                "nodes": Findings(self.solved, top).nodes,
            }
            for stage, top in self.trees.stages.items()
        ]

    def _event_tree(self) -> dict[str, object]:
        trees, known, element = self.trees, self.solved.probabilities, self.design.facts.element
        ends = zip((*trees.sequences.values(), trees.success), self.sequences, strict=True)
        nodes = [
            (element.id, label(element), "initiating_event", 1.0),
            *((gate.id, stage, "functional_event", known[gate]) for stage, gate in trees.reached.items()),
            *((gate.id, name, "sequence", probability) for gate, (name, probability) in ends),
        ]

        def branch(source: str, target: Node, name: str, asks: Node | None) -> dict[str, object]:
            return {
                "source": source,
                "target": target.id,
                "name": name,
                "input": asks and asks.id,
                "input_name": asks and asks.name,
                "input_probability": asks and known[asks],
                "fraction": None,
            }

        branches = [branch(element.id, trees.reached["perception"], "", None)]
        forks = pairwise((*trees.reached.values(), trees.success))
        for (stage, top), (fork, following) in zip(trees.stages.items(), forks, strict=True):
            branches.append(branch(fork.id, following, "success", top))
            branches.append(branch(fork.id, trees.sequences[stage], "failure", top))
        keys = ("id", "name", "type", "probability")
        return {"nodes": [dict(zip(keys, node, strict=True)) for node in nodes], "branches": branches}
