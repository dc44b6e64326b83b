"""All the trees of a study, and which of their gates get results."""

from __future__ import annotations

from functools import cached_property

from mbse_hra.analyses.limits import contents
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.trees.event_trees import EventTree, EventTrees, event_tree_inputs
from mbse_hra.analyses.trees.fault_trees import FaultTrees
from mbse_hra.analyses.trees.logic import Gate, Node, gate_inputs
from mbse_hra.analyses.trees.quantification import Quantification
from mbse_hra.analyses.trees.structure import Structure
from mbse_hra.foundation.graphs import bottom_up
from mbse_hra.model import classes as hra
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import label, owners

SMALL_MODEL = 30
"""Up to this many gates, each has a result."""


class Forest:
    """Get it with ``study.shared(Forest)``. After an error in the study it is incomplete."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.structure = structure = study.shared(Structure)
        self.faults = FaultTrees(structure, event_tree_inputs(structure))
        self.event_trees = EventTrees(structure, self.faults).trees
        self.gates: dict[Gate, Element] = {}
        """Those that are elements of the model, each after its inputs."""
        self._report: dict[Gate, bool | None] = {}
        for element, node in self.faults.nodes.items():
            if isinstance(role := structure.roles.get(element), hra.Gate) and isinstance(node, Gate):
                self.gates[node], self._report[node] = element, role.report

    def is_shown(self, gate: Gate) -> bool:
        """False for a gate with ``report = false``, and for one that is no element of the model."""
        return self._report.get(gate, False) is not False

    @cached_property
    def tops(self) -> list[Gate]:
        """The gates that are under no other. A gate with ``report = false`` is only part of what uses it."""
        shown = [gate for gate in self.gates if self.is_shown(gate)]
        covered = set(bottom_up((node for gate in shown for node in gate.below), gate_inputs))
        # A gate's definition is no top event where its usages are the gates.
        is_type = self.study.occurrences.is_type
        return [
            gate
            for gate in shown
            if gate not in covered and (not is_type(self.gates[gate]) or self._is_named(gate))
        ]

    def _is_named(self, gate: Gate) -> bool:
        """Or only specialised, and so a tree in its own right."""
        element = self.gates[gate]
        return element in self._required or all(
            type(h) is type(element) for h in self.study.occurrences.heirs(element)
        )

    @cached_property
    def _required(self) -> set[Element]:
        """What a limit reaches: its subjects, and the outermost gates inside those that have no result."""
        study, roles = self.study, self.structure.roles
        subjects = {s for link in study.relationships if link.kind == "satisfy" for s in link.sources}
        subjects.update(map(study.occurrences.canonical, tuple(subjects)))
        wholes = (subject for subject in subjects if subject not in roles and not study.main_result(subject))
        inside = {part for whole in wholes for part in contents(study, whole) if part in roles}
        return subjects | {
            part
            for part in inside
            if part.owner not in inside and getattr(roles[part], "report", None) is not False
        }

    @cached_property
    def reported(self) -> list[Gate]:
        """The gates that get a result, each after its inputs."""
        shown = [gate for gate in self.gates if self.is_shown(gate)]
        is_small = sum(not self.gates[gate].is_derived for gate in shown) <= SMALL_MODEL
        chosen = {*self.tops, *self._notable, *(shown if is_small else ())}
        return [gate for gate in self.gates if gate in chosen]

    @cached_property
    def detailed(self) -> set[Gate]:
        """The gates whose results hold cut sets. Many nested ones would repeat each other at length."""
        inner = self._notable.difference(self.tops)
        return {*self.tops, *(inner if len(inner) <= SMALL_MODEL else ())}

    @cached_property
    def ends(self) -> dict[Element, list[EventTree]]:
        """Each sequence and end state, in model order, with the trees that lead to it."""
        found: dict[Element, list[EventTree]] = {
            element: []
            for element, role in self.structure.roles.items()
            if isinstance(role, hra.EventSequence | hra.EndState)
        }
        template = self.study.occurrences.template
        for tree in self.event_trees:
            for element in tree.reached.keys() & found.keys():
                # What a definition's own initiating event leads to outside it, those of its usages do.
                if template(tree.initiator) is None or template(element) is not None:
                    found[element].append(tree)
        return {element: trees for element, trees in found.items() if trees}

    @cached_property
    def quantification(self) -> Quantification:
        """Of the reported gates, the sequences and the end states. Raises ``InputError`` past the budget."""
        ends: list[Node] = [tree.reached[end] for end, trees in self.ends.items() for tree in trees]
        subjects = [*(self.gates[top] for top in self.tops), *(tree.initiator for tree in self.event_trees)]
        first = subjects[0] if subjects else None
        what = f"'{label(first)}'" if first else "the trees"
        if len(subjects) > 1:
            what += f" and the other trees ({len(subjects) - 1:,})"
        at = first.location if first else None
        return Quantification([*self.reported, *ends], self.study.options, what, at, [*self.tops, *ends])

    @cached_property
    def _notable(self) -> set[Gate]:
        required = self._required
        asked = {b.asks for tree in self.event_trees for found in tree.branches.values() for b in found}
        asked.update(self._transferred())
        return {
            gate
            for gate, element in self.gates.items()
            if element in required or self._report[gate] or (self.is_shown(gate) and gate in asked)
        }

    def _transferred(self) -> set[Gate]:
        """The gates that head a tree of their own: no gate of the same package or block uses them."""
        homes = {
            gate: next((o for o in owners(element) if o not in self.structure.roles), None)
            for gate, element in self.gates.items()
        }
        used_at_home = {
            node
            for gate, home in homes.items()
            for node in gate.below
            if isinstance(node, Gate) and homes.get(node) is home
        }
        return {gate for gate in self.gates if gate not in used_at_home}
