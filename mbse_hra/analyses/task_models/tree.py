"""Reads the task trees of a task model: each reuse of an activity becomes nodes of its own."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from mbse_hra.analyses.study import Study
from mbse_hra.engines.expressions.tree import Expression, Member, Name, Operation, Type, equals
from mbse_hra.foundation.caps import NESTING, TASK_NODES
from mbse_hra.foundation.diagnostics import Location, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import (
    Action,
    Activity,
    Assessment,
    Block,
    Element,
    Flow,
    HumanAction,
    Node,
    OtherElement,
    Part,
    Signal,
    TaskActivity,
)
from mbse_hra.model.navigation import children, kind_name, label, owners, qualified_name

EXECUTION = Type("Execution", ("Ready", "Executing", "Done"))
READY, EXECUTING, DONE = (Member(EXECUTION, index) for index in range(3))


class Deed(NamedTuple):
    """What a leaf does: it may give a variable a value, and then it may send a signal."""

    signal: str = ""
    variable: str = ""
    value: Expression | None = None

    @property
    def sets_value(self) -> bool:
        """False for an auto-reset action and a toggle, which have no wrong value or target."""
        toggles = bool(self.signal) and self.value == Operation("not", (Name(self.variable),))
        return self.value is not None and not toggles


@dataclass(eq=False, repr=False)
class TaskNode:
    element: Element
    parent: TaskNode | None
    path: str
    """Its name after those of the activities above it. Unique in the task model."""
    person: Element | None
    kind: Literal["activity", "action", "assignment"] = "activity"
    operator: str = ""
    parts: list[TaskNode] = field(default_factory=list)
    effect: Action | None = None
    """The element that holds a leaf's assignment."""
    deed: Deed = field(default_factory=Deed)
    conditions: dict[str, Expression] = field(default_factory=dict)
    """Those that it declares, by tag."""

    @property
    def name(self) -> str:
        return label(self.element)

    @property
    def key(self) -> str:
        """The variable of its execution state."""
        return f"{self.path}\n\n"

    def is_in(self, state: Member) -> Expression:
        return equals(self.key, state)

    def walk(self) -> Iterator[TaskNode]:
        """Itself, then everything below it, in order."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.parts))


def root_activities(study: Study) -> list[Element]:
    """The annotated activities that are part of no other, and that nothing calls or specialises."""
    return [
        element
        for element, _ in study.annotated(TaskActivity)
        if not study.occurrences.is_type(element)
        and not any(isinstance(o, Action | Activity) for o in owners(element))
    ]


def read_trees(study: Study, roots: Sequence[Element]) -> list[TaskNode]:
    """The trees, without their expressions. What is malformed is reported, and left out."""
    reader = _TreeReader(study)
    return [reader.node(root, None, _person(root), ()) for root in _by_name(roots)]


def _person(root: Element) -> Element | None:
    return next(iter(root.performers), root.owner if isinstance(root.owner, Block | Part) else None)


def _by_name(elements: Sequence[Element]) -> list[Element]:
    """Tools store elements in no fixed order, and the last digits of a result must not follow it."""
    return sorted(elements, key=label)


class _TreeReader:
    def __init__(self, study: Study) -> None:
        self._study = study
        self._paths: set[str] = set()

    def node(
        self, element: Element, parent: TaskNode | None, person: Element | None, above: tuple[Element, ...]
    ) -> TaskNode:
        NESTING.check(len(above), element.location, f"the task '{label(element)}'")
        TASK_NODES.check(len(self._paths) + 1, element.location, "this task model")
        path = f"{parent.path}.{label(element)}" if parent else label(element)
        if path in self._paths:
            path = f"{path} {len(self._paths)}"
        self._paths.add(path)
        node = TaskNode(element, parent, path, person)
        if circle := self._study.occurrences.circle(element):
            cause = f"an activity is a part of itself: {circle}"
            raise refusal(
                Rule.CYCLE, element.location, cause, "use a repeat condition", qualified_name(element)
            )
        if not (self._study.is_whole(element) and self._study.is_counted(element)):
            return node
        self._check_annotations(node)
        has_parts = bool(children(element, Action))
        if own(element, HumanAction) or (parent and not has_parts):
            self._leaf(node, has_parts)
        elif not has_parts:
            self._no_parts(node)
        else:
            self._activity(node, element, (*above, element))
        return node

    def _check_annotations(self, node: TaskNode) -> None:
        element, person = node.element, node.person
        if assessment := own(element, Assessment):
            self._study.diagnostics.warning(
                Rule.FOREIGN_INPUT,
                assessment.location,
                f"the assessment of '{node.name}' plays no part in the task model's errors",
                "rate a Context or give a CPC sum to change their probability",
                qualified_name(element),
            )
        kinds = self._study.occurrences.kinds
        others = [p for p in element.performers if person and not {*kinds(p)} & {*kinds(person)}]
        if person and others and (node.parent is None or len(others) == len(element.performers)):
            cause = f"'{node.name}' is performed by '{label(others[0])}' in a task of '{label(person)}'"
            self._error(Rule.UNSUPPORTED, element, cause, "give each person root activities of their own")

    def _activity(self, node: TaskNode, holder: Element, above: tuple[Element, ...]) -> None:
        stated = own(node.element, TaskActivity)
        node.operator = (stated and stated.operator) or "ord"
        if _effect(node.element):
            cause = f"'{node.name}' has both parts and an assignment"
            self._error(Rule.INVALID_STRUCTURE, node.element, cause, "make the assignment one of its parts")
        node.parts = [self.node(part, node, node.person, above) for part in self._ordered(node, holder)]

    def _leaf(self, node: TaskNode, has_parts: bool) -> None:
        element, acts = node.element, own(node.element, HumanAction)
        node.kind = "action" if acts else "assignment"
        node.effect = _effect(element)
        if acts and (has_parts or node.parent is None or own(element, TaskActivity)):
            cause = f"'{node.name}' is a HumanAction and also an activity"
            self._error(Rule.INVALID_STRUCTURE, element, cause, "make the HumanAction a part of the activity")
        elif own(element, TaskActivity):
            self._no_parts(node)
        elif acts and acts.signal is None:
            cause = f"the human action '{node.name}' has no signal"
            self._error(Rule.MISSING_INPUT, element, cause, "name the signal that it sends", acts.location)
        elif acts and not isinstance(acts.signal, Signal):
            assert acts.signal is not None
            cause = f"the signal of '{node.name}' is the {kind_name(acts.signal)} '{label(acts.signal)}'"
            remedy = "name a signal; in SysML v2, an attribute def"
            self._error(Rule.WRONG_ELEMENT, element, cause, remedy, acts.place("signal"))
        elif acts and acts.signal:
            node.deed = Deed(label(acts.signal))
            for general in self._study.occurrences.kinds(acts.signal)[1:2]:
                cause = f"'{label(acts.signal)}' is a '{label(general)}', but is not accepted as one"
                remedy = f"give the machine transitions for '{label(acts.signal)}' itself"
                self._study.diagnostics.warning(
                    Rule.UNSUPPORTED, acts.place("signal"), cause, remedy, qualified_name(element)
                )
        elif node.effect is None:
            remedy = "annotate it with HumanAction, make it an assignment, or give it parts"
            self._error(Rule.INVALID_STRUCTURE, element, f"the action '{node.name}' does nothing", remedy)

    def _no_parts(self, node: TaskNode) -> None:
        cause = f"the activity '{node.name}' has no parts"
        remedy = (
            "put each assignment in a named action of its own"
            if _effect(node.element)
            else "give it an action"
        )
        self._error(Rule.INVALID_STRUCTURE, node.element, cause, remedy)

    def _ordered(self, node: TaskNode, holder: Element) -> list[Element]:
        parts = _by_name(children(holder, Action))
        following = self._successions(node, holder, set(parts))
        if node.operator != "ord":
            if following:
                cause = f"successions order the parts of '{node.name}', but its operator is {node.operator}"
                self._error(Rule.CONFLICTING_INPUTS, node.element, cause, "remove them, or make it ord")
            return parts
        if not following and len(set(map(self._study.occurrences.first_copy, parts))) == 1:
            return parts
        later = {part for targets in following.values() for part in targets}
        chain = dict.fromkeys([part for part in parts if part not in later][:1])
        while chain and len(targets := following.get(next(reversed(chain)), set())) == 1:
            if targets <= chain.keys():
                break
            chain.update(dict.fromkeys(targets))
        if len(chain) == len(parts) and sum(map(len, following.values())) == len(parts) - 1:
            return list(chain)
        cause = f"the parts of '{node.name}' go in order, but no one chain of successions joins them"
        remedy = "join them with control flows (in SysML v2, `then`), or choose another operator"
        self._error(Rule.INVALID_STRUCTURE, node.element, cause, remedy)
        return parts

    def _successions(
        self, node: TaskNode, holder: Element, parts: set[Element]
    ) -> dict[Element, set[Element]]:
        following: dict[Element, set[Element]] = {}
        remedy = "say it with operators and conditions"
        for child in holder.children:
            if isinstance(child, Node | Flow | OtherElement) and not self._study.is_whole(child):
                continue
            if isinstance(child, Node) and child.kind not in (
                "initial",
                "final",
                "flow_final",
                "object_node",
            ):
                cause = f"the task '{node.name}' has a {kind_name(child)} node"
                self._error(Rule.UNSUPPORTED, child, cause, remedy)
            elif isinstance(child, Flow):
                ends = (*child.sources, *child.targets)
                if stray := [end for end in ends if end not in parts and not isinstance(end, Node)]:
                    cause = (
                        f"a flow in the task '{node.name}' joins '{label(stray[0])}', which is no part of it"
                    )
                    self._error(Rule.UNSUPPORTED, child, cause, "join only the activity's own actions")
                if child.guard:
                    self._error(
                        Rule.UNSUPPORTED, child, f"a flow in the task '{node.name}' has a guard", remedy
                    )
                if len(ends) == 2 and parts.issuperset(ends):
                    following.setdefault(ends[0], set()).add(ends[1])
        return following

    def _error(
        self, rule: Rule, element: Element, cause: str, remedy: str, at: Location | None = None
    ) -> None:
        self._study.diagnostics.error(rule, at or element.location, cause, remedy, qualified_name(element))


def _effect(element: Element) -> Action | None:
    return element if isinstance(element, Action) and element.effect else None
