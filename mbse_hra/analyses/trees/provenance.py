"""What a gate's or a sequence's result rests on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from hashlib import sha256

from mbse_hra.analyses.trees.logic import Event, Gate, Node, influences_on
from mbse_hra.analyses.trees.quantification import Quantification
from mbse_hra.foundation.graphs import bottom_up
from mbse_hra.model.results import Input, Result


class Provenance:
    def __init__(self, quantification: Quantification) -> None:
        self._floors = quantification.expansion.floors
        self._least = quantification.options.joint_floor
        self._prints: dict[Node, str] = {}
        for node in bottom_up(quantification.targets, influences_on):
            self._prints[node] = sha256(self._describe(node).encode("utf-8", "surrogatepass")).hexdigest()[
                :16
            ]

    def of(self, target: Node, results: Mapping[Node, Result]) -> tuple[list[Input], list[Result]]:
        """Its inputs and the results that it uses, down to the gates that have ``results`` already."""
        inputs = [Input("structure", self._prints[target], "default")]
        uses: list[Result] = []
        for node in bottom_up([target], lambda node: () if node in results else influences_on(node)):
            if node in results:
                uses.append(results[node])
                continue
            inputs.extend(node.inputs)
            if isinstance(node, Event):
                uses.extend(node.uses)
                if self._least and node in self._floors:
                    inputs.append(Input("joint_floor", self._least, "setting"))
        return list(dict.fromkeys(inputs)), list(dict.fromkeys(uses))

    def _describe(self, node: Node) -> str:
        """Says which value stands where, and what is shared, without ids or the order of inputs."""
        if isinstance(node, Gate):
            return f"{node.logic} {node.at_least} {' '.join(sorted([self._prints[n] for n in node.below]))}"
        parts: Sequence[str] = [
            *[f"{item.name}={item.value!r}" for item in node.inputs],
            *[used.digest for used in node.uses],
            *[f"{self._prints[link.on]} {link.coupling}" for link in node.links],
            *[f"{f.cause.name} {f.cause.probability:.9g}" for f in self._floors.get(node, ())],
        ]
        return "\0".join((node.name, *sorted(parts)))
