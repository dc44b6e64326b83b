"""Successions, flows and transitions, stated or implied, and the control nodes of branches and loops."""

from __future__ import annotations

from mbse_hra.sysml.graph import Element, Kind
from mbse_hra.sysml.reuse import add_gap
from mbse_hra.sysml.v2 import effects
from mbse_hra.sysml.v2.elements import STRUCTURED, Elements, opening_entries
from mbse_hra.sysml.v2.kinds import STATE_KINDS
from mbse_hra.sysml.v2.syntax import Node, Reference

_STEP_KINDS = frozenset(
    {Kind.ACTION, Kind.INITIAL, Kind.FINAL, Kind.DECISION, Kind.MERGE, Kind.FORK, Kind.JOIN, *STATE_KINDS}
)
# These are kinds of action too, and count as steps where a succession orders them.
_OTHER_ACTIONS = frozenset({"calc", "case", "analysis", "verification"})
_LINKS = frozenset({"succession", "transition", "flow", "succession flow"})
_BUILT_IN = {"start": Kind.INITIAL, "done": Kind.FINAL}


def connect(elements: Elements) -> None:
    flows = _Flows(elements)
    for namespace in elements.namespaces:
        if namespace.keyword in ("if", "while", "loop"):
            flows.take_apart(namespace)
    for namespace in elements.namespaces:
        if namespace in elements.of and namespace.keyword not in STRUCTURED:
            flows.connect_members(namespace, elements.of[namespace])
    flows.close_structures()


class _Flows:
    def __init__(self, elements: Elements) -> None:
        self._elements = elements
        self._of = elements.of
        self._names = elements.names
        self._built_in: dict[tuple[Element, str], Element] = {}
        self._exits: dict[Node, Element] = {}
        self._entered: set[Element] = set()
        self._left: set[Element] = set()

    def connect_members(self, namespace: Node, owner: Element) -> None:
        previous: Element | None = None
        opening = opening_entries(namespace) if owner.kind in STATE_KINDS else ()
        for node in namespace.members:
            element = self._of.get(node)
            if node.keyword in _LINKS and not (node.follows and "flow" in node.keyword):
                self._link(node, owner, previous)
            elif node.keyword == "first":
                previous = self._end(node.sources[0], node, owner, leaving=True)
                if previous is not None and previous.kind is not Kind.INITIAL:
                    self._add_flow(self._node(owner, "start", node), previous, node)
            elif node.role in ("entry", "do", "exit", "effect"):
                self._state_action(node, owner)
                previous = self._node(owner, "start", node) if node in opening else previous
            elif element is not None and (node.follows or _is_step(element)):
                if node.follows and previous is not None:
                    self._entered.add(element)
                    self._add_flow(previous, element, node)
                elif node.follows and owner.kind in (Kind.ACTIVITY, *_STEP_KINDS):
                    add_gap(owner, f"'then' leads to '{element.id}' from no known step")
                previous = self._exits.get(node, element)

    def take_apart(self, node: Node) -> None:
        """Turns a branch or a loop into decisions and merges around its bodies."""
        head = self._of[node]
        owner, label = head.owner, head.name or head.id[1:-1]
        first, *others = (member for member in node.members if member.role == "block")
        body = self._of[first]
        end = self._exit(node)
        if node.keyword == "if":
            self._add_flow(head, body, first, node.written(node.guard))
            self._add_flow(body, end, first)
            self._add_flow(head, self._of[others[0]] if others else end, node, "else")
            for other in others:
                self._add_flow(self._exit(other) if other.keyword == "if" else self._of[other], end, other)
            return
        before = head
        if node.guard:
            before = self._elements.add(owner, Kind.DECISION, f"(test of {label})", node, "while")
            self._add_flow(head, before, node)
            self._add_flow(before, end, node, "else")
        self._add_flow(before, body, first, node.written(node.guard))
        if node.until:
            after = self._elements.add(owner, Kind.DECISION, f"(until of {label})", node, "until")
            self._add_flow(body, after, node)
            self._add_flow(after, end, node, node.written(node.until))
            self._add_flow(after, head, node, "else")
        else:
            self._add_flow(body, head, node)

    def close_structures(self) -> None:
        """A loop that nothing leads to starts with its owner, and an end that leads nowhere is one."""
        for node, end in self._exits.items():
            head = self._of[node]
            if end not in self._left:
                end.kind = Kind.FLOW_FINAL
            if node.keyword != "if" and head not in self._entered:
                start = self._elements.add(head.owner, Kind.INITIAL, f"(start of {head.id})", node, "start")
                self._add_flow(start, head, node)

    def _exit(self, node: Node) -> Element:
        if node not in self._exits:
            head = self._of[node]
            label = f"(end of {head.name or head.id[1:-1]})"
            self._exits[node] = self._elements.add(head.owner, Kind.MERGE, label, node, node.keyword)
        return self._exits[node]

    def _link(self, node: Node, owner: Element, previous: Element | None) -> None:
        link = self._of[node]
        if not node.targets:
            return
        if node.keyword.endswith("flow"):
            self._object_flow(node, link, owner)
            return
        source = self._end(node.sources[0], node, owner, leaving=True) if node.sources else previous
        target = self._end(node.targets[0], node, owner)
        if source is None or target is None:
            return
        if not (_is_step(source) or _is_step(target)):
            return
        self._join(link, source, target, "else" if "else" in node.modifiers else node.written(node.guard))
        self._entered.add(target)
        if node.accepted:
            signal = self._names.resolve(node.accepted, node.owner)
            link.triggers = ((signal and signal.declared_name) or node.accepted.names[-1],)
        if node.trigger:
            link.triggers = (node.written(node.trigger),)
            add_gap(link, f"it is triggered '{link.triggers[0]}', and only signals are read")

    def _object_flow(self, node: Node, link: Element, owner: Element) -> None:
        ends = []
        for reference in (*node.sources, *node.targets):
            path = self._names.path(reference, node.owner)
            step = next((found for found in path if found in self._of and _is_step(self._of[found])), None)
            if step is not None and self._of[step] is not owner:
                ends.append(step)
            elif not path and owner.kind in (Kind.ACTIVITY, Kind.ACTION):
                add_gap(owner, f"a flow ends at '{reference}', which is in none of the files")
        if len(ends) == 2:
            self._join(link, self._exits.get(ends[0], self._of[ends[0]]), self._of[ends[1]], "")
            link.kind = Kind.OBJECT_FLOW

    def _end(self, reference: Reference, link: Node, owner: Element, leaving: bool = False) -> Element | None:
        name = reference.names[0]
        assert link.owner is not None
        # Every action and state inherits these two, so they hide namesakes further out.
        if len(reference.names) == 1 and name in _BUILT_IN:
            declared = self._names.member(link.owner, name, inside=True)
            if declared is None or declared.keyword == "import":
                return self._node(owner, name, link)
        node = self._names.resolve(reference, link.owner)
        if node is None:
            why = "is not read" if reference.names[-1] in _BUILT_IN else "is in none of the files"
            add_gap(owner, f"a {_noun(link)} names '{reference}', which {why}")
            return None
        if node in self._names.repeated:
            add_gap(owner, f"a {_noun(link)} names '{reference}', which is declared twice")
        if node.role == "entry" and node.owner in self._of:
            return self._node(self._of[node.owner], "start", node)
        return self._exits[node] if leaving and node in self._exits else self._elements.demand(node)

    def _node(self, owner: Element, name: str, at: Node) -> Element:
        if (owner, name) not in self._built_in:
            node = self._built_in[owner, name] = self._elements.add(owner, _BUILT_IN[name], name, at, name)
            node.name = name
        return self._built_in[owner, name]

    def _add_flow(self, source: Element, target: Element, at: Node, guard: str = "") -> None:
        if _is_step(source) or _is_step(target):
            flow = self._elements.add(self._elements.holder(at), Kind.OTHER, "", at, "succession")
            self._join(flow, source, target, guard)

    def _join(self, link: Element, source: Element, target: Element, guard: str) -> None:
        in_state = link.owner is not None and link.owner.kind in STATE_KINDS
        between_actions = source.kind is Kind.ACTION and target.kind is Kind.ACTION
        link.kind = Kind.TRANSITION if in_state and not between_actions else Kind.CONTROL_FLOW
        link.sources, link.targets, link.guard = (source,), (target,), "" if guard == "true" else guard
        link.id = link.name or f"({source.id} -> {target.id})"
        self._left.add(source)
        for end in (source, target):
            if end.metaclass in _OTHER_ACTIONS:
                end.kind = Kind.ACTION

    def _state_action(self, node: Node, owner: Element) -> None:
        effect = effects.state_effect(node)
        if node.role == "do":
            acts = (step for parent in self._names.lineage(node) for step in parent.walk())
            if any(step.keyword in ("assign", "send") for step in acts):
                add_gap(owner, "its 'do' action assigns or sends, which is not read")
        elif node.role == "exit":
            owner.exit_effect = effect
        else:
            owner.effect = effect
        if effect and node.role != "do" and owner.kind in (Kind.STATE_MACHINE, Kind.REGION):
            add_gap(
                owner, f"its {node.role} action '{effect}' is not read; put it on a state or a transition"
            )


def _is_step(element: Element) -> bool:
    return element.kind in _STEP_KINDS or element.metaclass in _OTHER_ACTIONS


def _noun(link: Node) -> str:
    return "transition" if link.keyword == "transition" else "succession"
