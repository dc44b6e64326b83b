"""Turns the model's gates and events into logic, and reports what is wrong with them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from mbse_hra.analyses.tasks.dependences import Dependences
from mbse_hra.analyses.tasks.tasks import Tasks
from mbse_hra.analyses.trees.common_cause import expand_group
from mbse_hra.analyses.trees.events import has_own_value, is_rated_event, own_event, result_event
from mbse_hra.analyses.trees.labels import Labels
from mbse_hra.analyses.trees.logic import Event, Gate, Link, Logic, Node
from mbse_hra.analyses.trees.structure import Arrow, Structure
from mbse_hra.foundation.diagnostics import InputError, refusal
from mbse_hra.foundation.graphs import bottom_up
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.dependence import COUPLING
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import info
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import label, qualified_name
from mbse_hra.model.results import tag_input, tag_inputs

_LOGIC: dict[type, Logic] = {
    hra.AndGate: "and",
    hra.OrGate: "or",
    hra.NotGate: "not",
    hra.XorGate: "xor",
    hra.VoteGate: "vote",
    hra.InhibitGate: "inhibit",
    hra.Transfer: "transfer",
}
_INPUT_COUNTS = {"not": 1, "transfer": 1, "xor": 2, "inhibit": 2}


class FaultTrees:
    """``nodes`` has the logic of every gate, of ``wanted`` and of all below them, bottom up.

    An element that is in error, or rests on one, has None.
    """

    def __init__(self, structure: Structure, wanted: Iterable[Element]) -> None:
        self._structure, self._study = structure, structure.study
        self._below: dict[Element, Sequence[Element]] = {}
        self._broken: set[Element] = set()
        self.earlier_errors = bool(self._study.diagnostics.errors)
        roles = [(e, role) for e, role in structure.roles.items() if not structure.is_template(e)]
        groups = {e: role for e, role in roles if isinstance(role, hra.CommonCauseGroup)}
        members = {group: self._members(group) for group in groups}
        members = {group: found for group, found in members.items() if self._is_in_force(group, found)}
        gates = [element for element, role in roles if isinstance(role, hra.Gate)]
        order = bottom_up(
            [*(m for found in members.values() for m in found), *gates, *wanted], self._find_below
        )
        self.sources: dict[Event, Element] = {}
        """For each event whose probability is a result, the occurrence that has that result."""
        self._labels = Labels(self._study, order, self._below)
        self._names = self._labels.names
        self.nodes: dict[Element, Node | None] = {}
        self._group_of: dict[Element, Element] = {}
        for group, found in members.items():
            self._add_group(group, groups[group], found)
        for group, found in members.items():
            # A group that names a definition's events reaches its one usage, and holds in the definition too.
            declared = list(map(self._study.occurrences.declaration, found))
            is_general = all(m.is_derived and m not in self._study.occurrences.named for m in found)
            is_free = all(m in self._below and m not in self._group_of for m in declared)
            if is_general and is_free and not group.is_derived and len(set(declared)) == len(found):
                self._add_group(group, groups[group], declared)
            if is_general and not group.is_derived and group.owner and isinstance(group.owner, hra.Package):
                self._warn_of_ungrouped(group, set(declared))
        for element in order:
            if element not in self.nodes:
                self.nodes[element] = self._build(element)

    def below(self, element: Element) -> Sequence[Element]:
        """What an element of ``nodes`` rests on: its inputs, or the tasks that it is or depends on."""
        return self._below[element]

    def _report(self, error: InputError, element: Element) -> None:
        self._broken.add(element)
        self._study.diagnostics.extend(d._replace(element=qualified_name(element)) for d in error.diagnostics)

    def _find_below(self, element: Element) -> Sequence[Element]:
        role = self._structure.roles.get(element)
        try:
            if isinstance(role, hra.Gate):
                below = self._gate_inputs(element, role)
            elif isinstance(role, hra.HouseEvent) or (
                isinstance(role, hra.BasicEvent) and has_own_value(element, role)
            ):
                below = []
            elif self._study.occurrences.is_called(element) and self._structure.is_analysed(element):
                cause = f"a tree names '{label(element)}', which is called several times"
                raise refusal(Rule.AMBIGUOUS, element.location, cause, "name the call that is meant")
            elif self._structure.is_analysed(element):
                below = [link.on for link in self._study.shared(Dependences).of(element)]
            else:
                below = self._stood_for(element) if isinstance(role, hra.BasicEvent) else []
        except InputError as error:
            self._report(error, element)
            below = []
        self._below[element] = below
        return below

    def _gate_inputs(self, gate: Element, role: hra.Gate) -> list[Element]:
        structure = self._structure
        arrows = structure.inputs(gate)
        if structure.is_analysed(gate):
            cause = f"'{label(gate)}' is an {info(role).name}, and has a result of its own too"
            raise refusal(
                Rule.CONFLICTING_INPUTS, role.location, cause, "make it an input of a separate gate"
            )
        targets = self._distinct(gate, arrows)
        if not all([self.accepts(gate, arrow) for arrow in arrows]):  # noqa: C419 - each must report
            self._broken.add(gate)
        return [target for target in targets if structure.is_event(target)]

    def accepts(self, user: Element, arrow: Arrow) -> bool:
        """Whether the arrow leads to something that has a probability. Reports an error if not."""
        target = arrow.target
        if self._structure.is_event(target):
            nested = arrow.carrier.owner is user and not isinstance(arrow.carrier, hra.Relationship)
            return not nested or (
                self._study.is_counted(arrow.carrier)
                and (arrow.carrier is target or self._study.is_whole(arrow.carrier, inherited=False))
            )
        role = self._structure.roles.get(target)
        # An analysis that has failed leaves its elements without results, and has said why.
        explained = self.earlier_errors and role is None and target.annotations
        if self._study.is_whole(target) and not explained:
            cause = (
                f"'{label(target)}' is an input of '{label(user)}', but is no gate or event and has no result"
            )
            remedy = "annotate it as a BasicEvent or a gate, assess it, or remove the dependency"
            self._structure.error(Rule.MISSING_INPUT, user, cause, remedy, arrow.carrier.location)
        return False

    def _distinct(self, user: Element, arrows: Sequence[Arrow]) -> list[Element]:
        found: dict[Element, Element] = {}
        for target, carrier in arrows:
            if found.get(target, target) is not target:
                cause = f"'{label(user)}' has '{label(target)}' as an input twice, and it counts once"
                remedy = "remove one dependency, or give each failure an element of its own"
                self._structure.warning(Rule.DUPLICATE, user, cause, remedy, carrier.location)
            found[target] = carrier
        return list(found)

    def _stood_for(self, event: Element) -> list[Element]:
        structure = self._structure
        arrows = structure.inputs(event)
        found = list(dict.fromkeys(a.target for a in arrows if structure.is_event(a.target)))
        if len(found) > 1:
            cause = f"'{label(event)}' stands for both '{label(found[0])}' and '{label(found[1])}'"
            raise refusal(Rule.AMBIGUOUS, event.location, cause, "keep one dependency, or make it a gate")
        if not found and arrows:
            self.accepts(event, arrows[0])
            self._broken.add(event)
        elif not found and self._study.is_whole(event):
            cause = f"the basic event '{label(event)}' has no probability"
            remedy = "give probability, or failure_rate and mission_time, or a dependency on an assessed task"
            raise refusal(Rule.MISSING_INPUT, structure.roles[event].location, cause, remedy)
        return found

    def _warn_of_ungrouped(self, group: Element, declared: set[Element]) -> None:
        declaration = self._study.occurrences.declaration
        for event in [e for e in self._below if e not in self._group_of and declaration(e) in declared][:1]:
            cause = f"the group '{label(group)}' does not hold for {qualified_name(event)}"
            remedy = "for one group in each usage, declare it inside the definition"
            self._structure.warning(Rule.AMBIGUOUS, group, cause, remedy)

    def _is_in_force(self, group: Element, members: list[Element]) -> bool:
        """A definition's own group has no say over events outside it: those of its usages do."""
        template = self._study.occurrences.template
        return template(group) is None or all(template(member) is not None for member in members)

    def _members(self, group: Element) -> list[Element]:
        return self._distinct(group, self._structure.inputs(group))

    def _add_group(self, group: Element, stated: hra.CommonCauseGroup, members: list[Element]) -> None:
        events = []
        for member in members:
            role = self._structure.roles.get(member)
            if (other := self._group_of.setdefault(member, group)) is not group:
                cause = (
                    f"'{label(member)}' is in the common-cause groups '{label(other)}' and '{label(group)}'"
                )
                self._structure.error(Rule.DUPLICATE, group, cause, "keep it in one")
            elif not (isinstance(role, hra.BasicEvent) and has_own_value(member, role)):
                cause = (
                    f"'{label(member)}', in the group '{label(group)}', is no basic event with its own value"
                )
                remedy = "give it a probability or a rate; between human tasks, state a dependence instead"
                self._structure.error(Rule.WRONG_ELEMENT, group, cause, remedy)
            elif self._study.is_counted(member) and isinstance(event := self._build(member), Event):
                events.append(event)
        if len(members) < 2:
            cause = f"the common-cause group '{label(group)}' has fewer than two members"
            self._structure.error(
                Rule.INVALID_STRUCTURE, group, cause, "nest its events in it, or depend on them"
            )
        elif len(events) == len(members):
            try:
                self.nodes.update(zip(members, expand_group(group, stated, events), strict=True))
            except InputError as error:
                self._report(error, group)

    def _build(self, element: Element) -> Node | None:
        below = []
        for other in self._below[element]:
            if other not in self.nodes:
                self._structure.report_cycle(element, other, self._below.__getitem__)
            elif node := self.nodes[other]:
                below.append(node)
        if element in self._broken:
            return None
        role, name = self._structure.roles.get(element), self._names[element]
        if role is not None and not self._study.is_whole(element):
            return None
        try:
            if isinstance(role, hra.Gate):
                gate = self._gate(element, role, below)
                return gate if len(below) == len(self._below[element]) else None
            if isinstance(role, hra.HouseEvent):
                return _house(element, role, name)
            if isinstance(role, hra.BasicEvent) and has_own_value(element, role):
                self._check_one_source(element, role)
                self._study.warn_of_hidden_inputs(element)
                event = own_event(self._study, element, role, name)
                event.id = self._labels.ids[element]
                return event
            return self._borrowed(element, below) if len(below) == len(self._below[element]) else None
        except InputError as error:
            self._report(error, element)
            return None

    def _gate(self, element: Element, role: hra.Gate, below: list[Node]) -> Gate:
        name, logic, count = self._names[element], _LOGIC[type(role)], len(self._below[element])
        if self._study.occurrences.is_reference(element):
            return Gate(self._labels.ids[element], name, "transfer", below)
        gate = Gate(self._labels.ids[element], name, logic, below)
        needed = _INPUT_COUNTS.get(logic)
        if isinstance(role, hra.InhibitGate) and role.condition_probability is not None:
            given = [tag_input(element, role, "condition_probability")]
            condition = Event(
                f"{element.id}/condition", f"{name} condition", role.condition_probability, inputs=given
            )
            gate.below, needed = [*below, condition], 1
        if not count:
            remedy = "nest gates or events in it, or give it a dependency on each"
            raise refusal(Rule.INVALID_STRUCTURE, element.location, f"the gate '{name}' has no input", remedy)
        if needed and count != needed:
            cause = f"the {info(role).name} '{name}' has {count} input{'s' * (count > 1)}"
            remedy = (
                "give two, or one and a condition_probability" if logic == "inhibit" else f"give {needed}"
            )
            raise refusal(Rule.INVALID_STRUCTURE, element.location, cause, remedy)
        if isinstance(role, hra.VoteGate):
            if role.at_least is None:
                cause = f"the VoteGate '{name}' does not say how many inputs must occur"
                raise refusal(Rule.MISSING_INPUT, role.location, cause, "give at_least")
            if role.at_least > count:
                cause = f"'{name}' needs {role.at_least} inputs to occur, and has {count}"
                raise refusal(
                    Rule.OUT_OF_RANGE, role.place("at_least"), cause, "lower at_least, or add inputs"
                )
            gate.at_least, gate.inputs = role.at_least, [tag_input(element, role, "at_least")]
        return gate

    def _check_one_source(self, element: Element, role: hra.BasicEvent) -> None:
        structure = self._structure
        for other in (element, *(arrow.target for arrow in structure.arrows.get(element, ()))):
            if structure.is_analysed(other):
                cause = f"'{label(element)}' has a value of its own, and also the result of '{label(other)}'"
                raise refusal(Rule.CONFLICTING_INPUTS, role.location, cause, "keep one of them")

    def _borrowed(self, element: Element, below: list[Node]) -> Node | None:
        """An element that has a result, or the basic event that stands for one."""
        structure, study = self._structure, self._study
        role = structure.roles.get(element)
        if not structure.is_analysed(element):
            node = below[0] if below else None
        else:
            tasks = study.shared(Tasks)
            result = tasks.result(element) if tasks.is_assessed(element) else study.main_result(element)
            if result is None:
                return None
            node = result_event(study, element, result, self._names[element])
            node.id, self.sources[node] = self._labels.ids[element], element
            if result.kind in ("task", "hazard_response") and element not in study.work:
                study.warn_of_hidden_inputs(element)
            links = study.shared(Dependences).of(element)
            earlier = zip(below, links, strict=True)
            node.links = [Link(on, COUPLING[link.level]) for on, link in earlier if isinstance(on, Event)]
            node.inputs = [item for link in links for item in link.inputs]
        if isinstance(role, hra.BasicEvent):
            stray = [item.name for item in tag_inputs(element, role) if item.name != "human_error"]
            if is_rated_event(element):
                stray = self._replaced_by_rating(element, role, stray)
            if stray:
                cause = f"'{label(element)}' takes its probability from a result, so {stray[0]} has no effect"
                raise refusal(Rule.FOREIGN_INPUT, role.place(stray[0]), cause, "remove it")
            if role.human_error is not None and isinstance(node, Event):
                if not role.human_error and any(used.kind == "task" for used in node.uses):
                    # The task is one event in every tree, so this would hide it from all their checks.
                    cause = f"'{label(element)}' stands for a human task, but says that it is no human error"
                    at = role.place("human_error")
                    raise refusal(Rule.CONFLICTING_INPUTS, at, cause, "remove human_error")
                node.human = role.human_error
        return node

    def _replaced_by_rating(self, event: Element, role: hra.BasicEvent, stated: list[str]) -> list[str]:
        """Notes that the tags give way. Returns those that a setting gave, which must not be lost so."""
        if value := next((tag for tag in ("probability", "failure_rate") if tag in stated), None):
            given = f"{value} of {getattr(role, value):g}"
            cause = f"'{label(event)}' is rated, so its HEP counts, and not its {given}"
            remedy = "nothing, if that is meant"
            self._study.diagnostics.note(
                Rule.DROPPED_INPUT, role.place(value), cause, remedy, qualified_name(event)
            )
        return [tag for tag in stated if role.origin(tag).via == "setting"]


def _house(element: Element, role: hra.HouseEvent, name: str) -> Gate:
    if role.occurs is None:
        cause = f"the house event '{name}' does not say whether it occurs"
        raise refusal(Rule.MISSING_INPUT, role.location, cause, "set occurs to true or false")
    logic: Logic = "house_true" if role.occurs else "house_false"
    return Gate(element.id, name, logic, inputs=tag_inputs(element, role))
