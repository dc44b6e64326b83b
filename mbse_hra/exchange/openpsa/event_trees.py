"""MEF event trees as functional events and branches, walked once for each initiating event."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from mbse_hra.exchange.openpsa.assembly import EVENT_TREES, Assembly
from mbse_hra.exchange.openpsa.attributes import END_STATE, FREQUENCY
from mbse_hra.exchange.openpsa.basic_events import constant_of, within
from mbse_hra.exchange.openpsa.documents import Definitions, Source, Xml
from mbse_hra.exchange.openpsa.expressions import Expressions, Walk, number
from mbse_hra.exchange.openpsa.formulas import Formulas
from mbse_hra.foundation.caps import EVENT_TREE_STEPS, NESTING
from mbse_hra.foundation.diagnostics import Diagnostics, InputError
from mbse_hra.foundation.graphs import bottom_up
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.classes import Element

_TREE_PARTS = ("define-functional-event", "define-sequence", "define-branch", "initial-state")

_Houses = frozenset[tuple[Element, bool]]


class _Place(NamedTuple):
    """All that the rest of a walk depends on. Paths that reach the same place share what follows."""

    tree: Source
    houses: _Houses = frozenset()
    states: frozenset[tuple[str, str]] = frozenset()


@dataclass
class _Stretch:
    """What is collected between one fork and the next, or a sequence."""

    place: _Place
    conditions: list[Element] = field(default_factory=list)
    factors: list[float] = field(default_factory=list)
    link: Source | None = None


class EventTrees:
    def __init__(
        self,
        definitions: Definitions,
        assembly: Assembly,
        expressions: Expressions,
        formulas: Formulas,
        diagnostics: Diagnostics,
    ) -> None:
        self._definitions, self._assembly, self._diagnostics = definitions, assembly, diagnostics
        self._expressions, self._formulas = expressions, formulas
        self._parts: dict[Xml, dict[tuple[str, str], Source]] = {}
        self._copies: dict[_Houses, dict[Element, Element]] = {}
        self._end_states: dict[str, Element] = {}
        self._steps = 0
        holders = (*definitions.all("event-tree"), *definitions.all("rule"))
        self._tested = {test.get("name") for h in holders for test in h.xml.iter("test-functional-event")}

    def add_all(self) -> None:
        for initiator in self._definitions.all("initiating-event"):
            try:
                self._add(initiator)
            except InputError as error:
                self._diagnostics.extend(error.diagnostics)
        for tree in () if self._diagnostics.errors else self._definitions.all("event-tree"):
            if tree.xml not in self._parts:
                cause = f"no initiating event leads to the event tree '{tree.name}', so it is left out"
                self._diagnostics.warning(Rule.NOT_CARRIED_OVER, tree.location, cause, "define one for it")

    def _add(self, source: Source) -> None:
        frequency = self._frequency(source)
        if source.xml.get("event-tree") is None:
            cause = f"the initiating event '{source.name}' has no event tree, so it is left out"
            self._diagnostics.warning(Rule.NOT_CARRIED_OVER, source.location, cause, "name one in event-tree")
            return
        assembly, tree = self._assembly, self._definitions.find("event-tree", source, "event-tree")
        self._name = source.name
        self._initiator = assembly.define(hra.Block, source, assembly.package((EVENT_TREES, source.name)))
        self._nodes: dict[object, Element] = {}
        self._open: list[tuple[Element, Source, _Place]] = []
        stretch = _Stretch(_Place(tree))
        first = self._follow(self._part(tree, "initial-state"), stretch)
        if frequency is None and 1 < math.prod(stretch.factors) < math.inf:
            frequency, stretch.factors = math.prod(stretch.factors), []
        self._initiator.annotations = (hra.InitiatingEvent(location=source.location, frequency=frequency),)
        if stretch.conditions or stretch.factors:
            opening = assembly.add(hra.Block, self._initiator.owner, "initial state", tree.location)
            opening.annotations = (hra.FunctionalEvent(location=tree.location),)
            self._add_branch(opening, first, "entered", stretch, tree)
            first = opening
        assembly.inputs[self._initiator] = [first]
        for fork, xml, place in self._open:
            for path in xml.parts(1):
                if path.tag != "path":
                    raise path.unsupported("in <fork>")
                asked, state = xml.get("functional-event"), path.get("state")
                states = place.states | {(asked, state)} if asked in self._tested else place.states
                stretch = _Stretch(place._replace(states=states))
                self._add_branch(fork, self._follow(path, stretch), state, stretch, path)

    def _frequency(self, initiator: Source) -> float | None:
        """From the attribute that our exports have, or the element that OpenPRA's have."""
        stated = initiator.attributes.get(FREQUENCY)
        for part in initiator.parts(0, 1):
            if part.tag != "frequency":
                raise part.unsupported("in an initiating event", "give an expression inside <frequency>")
            if stated is not None:
                cause = f"'{initiator.name}' has both a <frequency> and the attribute {FREQUENCY}"
                raise part.error(Rule.CONFLICTING_INPUTS, cause, "keep one")
            return within(self._expressions.certain(part.parts(1, 1)[0]), part, "the frequency", None)
        return None if stated is None else within(number(stated, initiator), initiator, FREQUENCY, None)

    def _add_branch(
        self, fork: Element, target: Element, state: str, stretch: _Stretch, path: Source
    ) -> None:
        case, conditions = (
            hra.OnCase(location=path.location, case_name=state),
            list(dict.fromkeys(stretch.conditions)),
        )
        if len(conditions) > 1:
            gate = hra.AndGate(location=path.location)
            conditions = [self._assembly.auxiliary(fork, f"{fork.name} {state}", gate, conditions)]
        case.condition = conditions[0] if conditions else None
        if stretch.factors:
            case.probability = within(math.prod(stretch.factors), path, f"what the path '{state}' collects")
        link = self._assembly.dependency(fork, [target], state)
        link.location, link.annotations = path.location, (case,)

    def _follow(self, branch: Source, stretch: _Stretch) -> Element:
        """Carries out a branch's instructions, through named branches and links, up to a fork or an end."""
        passed: dict[Source, str] = {}
        while branch not in passed:
            tree = stretch.place.tree
            passed[branch] = branch.xml.get("name") or tree.name
            *instructions, last = branch.parts(1)
            self._run(instructions, stretch, 0)
            if stretch.link is not None:
                raise stretch.link.unsupported("outside a sequence", "move the link into <define-sequence>")
            if last.tag == "fork":
                return self._fork(last, stretch.place)
            if last.tag not in ("branch", "sequence"):
                raise last.unsupported("as the end of a branch", "end with <fork>, <branch> or <sequence>")
            branch = self._part(tree, f"define-{last.tag}", last)
            if last.tag == "sequence":
                self._run(branch.parts(), stretch, 0)
                if stretch.link is None:
                    return self._sequence(branch)
                tree, stretch.link = self._definitions.find("event-tree", stretch.link), None
                stretch.place = _Place(tree, stretch.place.houses)
                branch = self._part(tree, "initial-state")
        names = [*list(passed.values())[list(passed).index(branch) :], passed[branch]]
        raise branch.error(Rule.CYCLE, f"branches run in a circle: {' -> '.join(names)}", "remove one link")

    def _run(self, instructions: list[Source], stretch: _Stretch, depth: int) -> None:
        for instruction in instructions:
            self._count(1, instruction)
            NESTING.check(depth, instruction.location, "this instruction, with the rules that it calls,")
            tag, walk = instruction.tag, Walk(self._name, stretch.place.states)
            if tag == "collect-formula":
                condition = self._formulas.element(instruction.parts(1, 1)[0], self._initiator)
                stretch.conditions.append(self._with_houses(condition, stretch.place.houses, instruction))
            elif tag == "collect-expression":
                value = self._expressions.certain(instruction.parts(1, 1)[0], walk)
                stretch.factors.append(within(value, instruction, "the collected expression", None))
            elif tag == "set-house-event":
                house, occurs = house_setting(instruction, self._formulas)
                houses = {**dict(stretch.place.houses), house: occurs}
                stretch.place = stretch.place._replace(houses=frozenset(houses.items()))
            elif tag == "if":
                test, then, *otherwise = instruction.parts(2, 3)
                self._run([then] if self._expressions.certain(test, walk) else otherwise, stretch, depth + 1)
            elif tag in ("block", "rule"):
                holder = self._definitions.find("rule", instruction) if tag == "rule" else instruction
                self._run(holder.parts(), stretch, depth + 1)
            elif tag == "event-tree" and stretch.link is None:
                stretch.link = instruction
            else:
                raise instruction.unsupported("as an instruction here")

    def _count(self, steps: int, source: Source) -> None:
        self._steps += steps
        if self._steps > EVENT_TREE_STEPS.value:
            remedy = "use fewer rules, tests and house-event settings"
            raise EVENT_TREE_STEPS.exceeded(source.location, "this model", remedy)

    def _with_houses(self, condition: Element, houses: _Houses, source: Source) -> Element:
        """The condition with those house events fixed. Only the gates above them are copied."""
        if not houses:
            return condition
        inputs, copies = self._assembly.inputs, self._copies.setdefault(houses, {})
        fixed = dict(houses)
        for element in bottom_up([condition], lambda e: () if e in copies else inputs.get(e, ())):
            if element in copies:
                continue
            self._count(1 + len(inputs.get(element, ())), source)
            below = [copies.get(other, other) for other in inputs.get(element, ())]
            name, copies[element] = f"{element.name} as set", element
            if element in fixed:
                copies[element] = house = self._assembly.add(
                    hra.Block, self._initiator.owner, name, source.location
                )
                house.annotations = (hra.HouseEvent(location=source.location, occurs=fixed[element]),)
            elif below != inputs.get(element, []) and isinstance(gate := element.annotations[0], hra.Gate):
                copies[element] = self._assembly.auxiliary(self._initiator, name, gate.replace(), below)
        return copies[condition]

    def _fork(self, fork: Source, place: _Place) -> Element:
        if (fork, place) not in self._nodes:
            self._count(10, fork)
            definition = self._part(place.tree, "define-functional-event", fork, "functional-event")
            element = self._nodes[fork, place] = self._assembly.define(
                hra.Block, definition, self._initiator.owner
            )
            element.location, element.annotations = (
                fork.location,
                (hra.FunctionalEvent(location=fork.location),),
            )
            self._open.append((element, fork, place))
        return self._nodes[fork, place]

    def _sequence(self, definition: Source) -> Element:
        if definition not in self._nodes:
            assembly, at = self._assembly, definition.location
            element = self._nodes[definition] = assembly.define(hra.Block, definition, self._initiator.owner)
            element.annotations = (hra.EventSequence(location=at),)
            for name in (v for key, v in definition.attributes.items() if key.startswith(END_STATE) and v):
                if name not in self._end_states:
                    self._end_states[name] = assembly.add(
                        hra.Block, assembly.package((EVENT_TREES,)), name, at
                    )
                    self._end_states[name].annotations = (hra.EndState(location=at),)
                assembly.inputs.setdefault(element, []).append(self._end_states[name])
        return self._nodes[definition]

    def _part(
        self, tree: Source, tag: str, reference: Source | None = None, attribute: str = "name"
    ) -> Source:
        if tree.xml not in self._parts:
            parts: dict[tuple[str, str], Source] = {}
            for part in tree.parts():
                if part.tag not in _TREE_PARTS:
                    raise part.unsupported("in an event tree")
                if parts.setdefault((part.tag, part.xml.get("name", "")), part) is not part:
                    raise part.error(Rule.DUPLICATE, f"this <{part.tag}> is given twice", "remove one")
            self._parts[tree.xml] = parts
        name = reference.get(attribute) if reference else ""
        if (found := self._parts[tree.xml].get((tag, name))) is None:
            cause = f"the event tree '{tree.name}' has no <{tag}>{f' named {name!r}' if name else ''}"
            raise (reference or tree).error(Rule.UNRESOLVED_REFERENCE, cause, "add it, or check the name")
        return found


def house_setting(instruction: Source, formulas: Formulas) -> tuple[Element, bool]:
    if instruction.tag != "set-house-event":
        raise instruction.unsupported("in a phase")
    if (direction := instruction.xml.get("direction", "forward")) != "forward":
        raise instruction.unsupported(
            f"with the direction '{direction}'", "set the event where the path starts"
        )
    instruction.parts(1, 1)
    return formulas.named(instruction, "house-event"), constant_of(instruction)
