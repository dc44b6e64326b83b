"""Exports trees and HEPs as MEF, in terms that give another tool the same probabilities."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from lxml import etree

from mbse_hra.analyses.hazards.responses import Responses
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.tasks.dependences import Dependences
from mbse_hra.analyses.trees.event_trees import EventTree
from mbse_hra.analyses.trees.events import result_event
from mbse_hra.analyses.trees.expansion import Expansion
from mbse_hra.analyses.trees.forest import Forest
from mbse_hra.analyses.trees.logic import Event, Gate, Link, Node
from mbse_hra.exchange.openpsa import attributes
from mbse_hra.exchange.openpsa.documents import Xml
from mbse_hra.foundation.diagnostics import Diagnostics, refusal
from mbse_hra.foundation.graphs import bottom_up
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.dependence import COUPLING
from mbse_hra.model import classes as hra
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import label, qualified_name

_TREE_KINDS = ("gate", "initiating_event", "sequence", "end_state")
_NOT_XML = re.compile("[^\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def export(studies: Sequence[Study], diagnostics: Diagnostics) -> Mapping[str, bytes]:
    """One file for the model and one for each design variant, by the ending of its name."""
    endings = _Names()
    return {
        f"-{endings.new(study.variant)}.xml" if study.variant else ".xml": _Writer(study).write(diagnostics)
        for study in studies
    }


class _Names:
    """MEF identifiers, which differ even where letter case does not count."""

    def __init__(self) -> None:
        self._taken: dict[str, int] = {}

    def new(self, text: str) -> str:
        plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
        stem = re.sub(r"[^\w-]+|-{2,}", "_", plain)[:100].strip("_-") or "unnamed"
        name = stem = stem if stem[0].isalpha() else f"_{stem}"
        while name.lower() in self._taken:
            self._taken[stem.lower()] += 1
            name = f"{stem}-{self._taken[stem.lower()]}"
        self._taken[name.lower()] = 1
        return name


class _Writer:
    def __init__(self, study: Study) -> None:
        self._study, self._forest = study, study.shared(Forest)
        forest = self._forest
        self._expansion = forest.quantification.expansion if forest.reported or forest.ends else Expansion()
        self._identifiers = _Names()
        self._names: dict[Node, str] = {}
        # A definition's initiating event occurs only in its usages.
        self._trees = [tree for tree in forest.event_trees if not study.occurrences.template(tree.initiator)]
        ends = {end for tree in self._trees for end in tree.reached}
        self._namesakes = Counter(
            label(e) for e in ends if isinstance(forest.structure.roles[e], hra.EndState)
        )

    def write(self, diagnostics: Diagnostics) -> bytes:
        forest, name = self._forest, self._study.model.name
        conditions = (
            c for tree in self._trees for bs in tree.branches.values() for b in bs for c in b.conditions
        )
        wanted = [*forest.gates, *(self._collected(c)[0] for c in conditions), *self._other_errors()]
        wanted += self._study.shared(Responses).gates
        if not (wanted or self._trees):
            raise refusal(Rule.NOTHING_TO_ANALYZE, None, "the model has no tree and no HEP", "assess a task")
        nodes = bottom_up(wanted, self._expansion.below)[::-1]
        # Elements of the model get the plain names.
        for node in sorted(nodes, key=lambda node: node not in forest.gates):
            self._names[node] = self._identifiers.new(node.name)
        root = etree.Element("opsa-mef", name=_Names().new(name))
        _describe(root, name, {attributes.FORMAT: attributes.FORMAT_VERSION})
        for tree in self._trees:
            self._event_tree(root, tree)
        gates = etree.Element("define-fault-tree", name=self._identifiers.new(f"{name} trees"))
        data = etree.Element("model-data")
        for node in nodes:
            self._define(node, gates, data)
        root.extend(part for part in (gates, data) if len(part))
        self._report_losses(nodes, diagnostics)
        return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)

    def _other_errors(self) -> list[Event]:
        """The HEPs that no tree uses, for the receiving team's own trees."""
        study, known = self._study, self._forest.faults.nodes
        results = [r for r in study.results if not r.qualifier and r.kind not in _TREE_KINDS]
        events = {
            r.subject: result_event(study, r.subject, r, r.name) for r in results if r.subject not in known
        }
        for task, event in events.items():
            earlier = (
                (known.get(on) or events.get(on), level)
                for on, level, _ in study.shared(Dependences).of(task)
            )
            event.links = [Link(on, COUPLING[level]) for on, level in earlier if isinstance(on, Event)]
        return list(events.values())

    def _collected(self, condition: Node) -> tuple[Node, bool]:
        """What a path's formula names, and whether it negates that."""
        if isinstance(condition, Gate) and condition.logic == "not" and condition not in self._forest.gates:
            return condition.below[0], True
        return condition, False

    def _define(self, node: Node, gates: Xml, data: Xml) -> None:
        shape, name = self._expansion.of(node), self._names[node]
        if isinstance(shape, Event):
            definition = etree.SubElement(data, "define-basic-event", name=name)
            notes: dict[str, object] = {attributes.HUMAN_ERROR: "true" if shape.human else None}
            notes[attributes.ERROR_FACTOR] = shape.error_factor
            for used in shape.uses:
                about = {
                    "element": used.element,
                    "method": used.method,
                    "lower": used.lower,
                    "upper": used.upper,
                }
                notes |= {f"mbse-hra-{key}": value for key, value in about.items()}
            _describe(definition, shape.name, notes)
            etree.SubElement(definition, "float", value=repr(shape.probability))
        elif shape.logic.startswith("house"):
            definition = etree.SubElement(data, "define-house-event", name=name)
            _describe(definition, shape.name, {})
            etree.SubElement(definition, "constant", value=shape.logic.removeprefix("house_"))
        else:
            definition = etree.SubElement(gates, "define-gate", name=name)
            _describe(
                definition, shape.name, {attributes.AUXILIARY: "true" if self._is_auxiliary(node) else None}
            )
            self._formula(definition, shape, gates)

    def _is_auxiliary(self, node: Node) -> bool:
        return isinstance(node, Gate) and not self._forest.is_shown(node)

    def _formula(self, definition: Xml, gate: Gate, gates: Xml) -> None:
        """SCRAM takes no gate of one input, no input twice, and no vote that is an AND or an OR."""
        tag, below = {"inhibit": "and", "transfer": "and"}.get(gate.logic, gate.logic), list(gate.below)
        if tag == "vote":
            tag = "or" if gate.at_least == 1 else "and" if gate.at_least == len(below) else "atleast"
        if tag in ("and", "or"):
            below = list(dict.fromkeys(below))
        formula = definition if len(below) == 1 and tag != "not" else etree.SubElement(definition, tag)
        if tag == "atleast":
            formula.set("min", str(gate.at_least))
        seen = set()
        for node in below:
            if node in seen:
                again = etree.SubElement(
                    gates, "define-gate", name=self._identifiers.new(f"{node.name} again")
                )
                _describe(again, "", {attributes.AUXILIARY: "true"})
                self._refer(again, node)
                etree.SubElement(formula, "gate", name=again.attrib["name"])
            else:
                self._refer(formula, node)
            seen.add(node)

    def _refer(self, parent: Xml, node: Node) -> None:
        shape = self._expansion.of(node)
        house = isinstance(shape, Gate) and shape.logic.startswith("house")
        tag = "basic-event" if isinstance(shape, Event) else "house-event" if house else "gate"
        etree.SubElement(parent, tag, name=self._names[node])

    def _event_tree(self, root: Xml, tree: EventTree) -> None:
        roles, title = self._forest.structure.roles, label(tree.initiator)
        name, tree_name = self._identifiers.new(title), self._identifiers.new(f"{title} tree")
        initiator = etree.SubElement(root, "define-initiating-event", {"name": name, "event-tree": tree_name})
        _describe(initiator, title, {attributes.FREQUENCY: tree.frequency and tree.frequency.probability})
        definition = etree.SubElement(root, "define-event-tree", name=tree_name)
        forks = [e for e in tree.branches if isinstance(roles[e], hra.FunctionalEvent)]
        targets = dict.fromkeys(b.target for e in (tree.initiator, *forks) for b in tree.branches[e])
        names = {element: self._identifiers.new(label(element)) for element in targets}
        for fork in forks:
            _describe(
                etree.SubElement(definition, "define-functional-event", name=names[fork]), label(fork), {}
            )
        ends = {element for element in targets if not isinstance(roles[element], hra.FunctionalEvent)}
        for end in filter(ends.__contains__, targets):
            states = [end] if isinstance(roles[end], hra.EndState) else [b.target for b in tree.branches[end]]
            sequence = etree.SubElement(definition, "define-sequence", name=names[end])
            _describe(sequence, label(end), self._end_states(states))

        def lead_to(parent: Xml, target: Element) -> None:
            etree.SubElement(parent, "sequence" if target in ends else "branch", name=names[target])

        for fork in forks:
            branch = etree.SubElement(definition, "define-branch", name=names[fork])
            paths, states_named = (
                etree.SubElement(branch, "fork", {"functional-event": names[fork]}),
                _Names(),
            )
            for way in tree.branches[fork]:
                path = etree.SubElement(paths, "path", state=states_named.new(way.name))
                for node, negated in map(self._collected, way.conditions):
                    formula = etree.SubElement(path, "collect-formula")
                    self._refer(etree.SubElement(formula, "not") if negated else formula, node)
                lead_to(path, way.target)
        lead_to(etree.SubElement(definition, "initial-state"), tree.branches[tree.initiator][0].target)

    def _end_states(self, states: Sequence[Element]) -> dict[str, object]:
        """End states of one name are read as one."""
        names = (qualified_name(s) if self._namesakes[label(s)] > 1 else label(s) for s in states)
        return {attributes.END_STATE + (f"-{n}" if n > 1 else ""): name for n, name in enumerate(names, 1)}

    def _report_losses(self, nodes: Iterable[Node], diagnostics: Diagnostics) -> None:
        if any(isinstance(node, Event) and node.quantiles for node in nodes):
            cause = "events are exported at their point values, without distributions"
            remedy = "a lognormal's error factor and a HEP's bounds are in the event's attributes"
            diagnostics.warning(Rule.NOT_CARRIED_OVER, None, cause, remedy)
        if any(tree.frequency for tree in self._trees):
            cause = "other tools will give each sequence's probability, not its frequency"
            remedy = f"multiply by the initiating event's attribute {attributes.FREQUENCY}"
            diagnostics.warning(Rule.NOT_CARRIED_OVER, None, cause, remedy)


def _describe(definition: Xml, text: str, notes: Mapping[str, object]) -> None:
    if text and text != definition.get("name"):
        etree.SubElement(definition, "label").text = _NOT_XML.sub("?", text)
    if given := {name: value for name, value in notes.items() if value is not None}:
        holder = etree.SubElement(definition, "attributes")
        for name, value in given.items():
            etree.SubElement(holder, "attribute", name=name, value=_NOT_XML.sub("?", str(value)))
