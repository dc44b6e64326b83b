"""Makes a graph element of each declaration, and gives it what it inherits from and an id."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from mbse_hra.foundation import traits
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.sysml.graph import Element, Kind, plain_multiplicity
from mbse_hra.sysml.reuse import add_gap, keep_paths
from mbse_hra.sysml.v2 import effects
from mbse_hra.sysml.v2.cursor import NAME_STARTS, Cursor
from mbse_hra.sysml.v2.kinds import STATE_KINDS, kind_of
from mbse_hra.sysml.v2.libraries import STANDARD_BEHAVIORS
from mbse_hra.sysml.v2.names import DIRECTIONS, Names
from mbse_hra.sysml.v2.spelling import comment_text
from mbse_hra.sysml.v2.stand_ins import STAND_IN, set_aside
from mbse_hra.sysml.v2.syntax import METADATA, Node, Reference

STRUCTURED = ("if", "while", "loop", "for")
_NO_ELEMENT = frozenset(
    {"import", "alias", "expose", "filter", "result", "first", "doc", "comment", "rep", "entry", "do", "exit"}
) | {STAND_IN}
_NAMESPACES = (Kind.PACKAGE, Kind.BLOCK, Kind.ACTIVITY, Kind.SIGNAL)
_USAGES = (Kind.PART, Kind.ACTION)
_BEHAVIORS = (Kind.ACTIVITY, Kind.ACTION, *STATE_KINDS)
_SINGLE = (Kind.DECISION, Kind.MERGE, Kind.FORK, Kind.JOIN, Kind.STATE)
_NEVER_COMPOSITE = ("actor", "stakeholder", "subject")


class Elements:
    """The elements of all files. Until ``assign_ids``, an id is only a label among its siblings."""

    def __init__(self, files: Sequence[Node], names: Names, known: dict[Node, Element] | None = None) -> None:
        """``known`` has the elements of nodes that are in no file, and is kept as ``of``."""
        self.names = names
        self.roots: list[Element] = []
        self.of = {} if known is None else known
        self.metadata: list[Node] = []
        self.namespaces: list[Node] = []
        self.unread_values: dict[Node, Element] = {}
        """The parts and actions whose value is more than the name of another."""
        self.stand_ins = set_aside(files)
        for file in files:
            self._add_members(file, None)
        for node, element in list(self.of.items()):
            if element.handle is node:
                self._inherit(node, element)

    def add(self, owner: Element | None, kind: Kind, label: str, node: Node, metaclass: str) -> Element:
        """A new element at a node's place, which stands for no declaration of its own."""
        element = Element(label, kind, "", metaclass, node.location)
        if owner is None:
            self.roots.append(element)
        else:
            owner.adopt(element)
        return element

    def demand(self, node: Node) -> Element:
        """The node's element. One that usually has none, such as a comment, gets it now."""
        return self.of.get(node) or self._element(node, self.holder(node))

    def holder(self, node: Node) -> Element | None:
        """The element that owns a node's element."""
        owner = node.owner
        while owner is not None and (owner not in self.of or owner.keyword in STRUCTURED):
            owner = owner.owner
        return None if owner is None else self.of[owner]

    def assign_ids(self) -> None:
        """Qualified names. Among namesakes, one that declares the name has it, and the rest are numbered."""
        taken: set[str] = set()
        tries: Counter[str] = Counter()
        families = [("", self.roots)]
        for prefix, children in families:
            for child in sorted(children, key=_borrows_name):
                child.id = plain = prefix + child.id
                while child.id in taken:
                    tries[plain] += 1
                    child.id = f"{plain}#{tries[plain] + 1}"
                taken.add(child.id)
                if child.children:
                    families.append((f"{child.id}::", child.children))

    def _add_members(self, namespace: Node, owner: Element | None) -> None:
        self.namespaces.append(namespace)
        is_action = namespace.keyword in ("action", "perform")
        folded = {*effects.folded(namespace), effects.sole_send(namespace)} if is_action else ()
        starts = _bare_entries(namespace) if owner is not None and owner.kind in STATE_KINDS else ()
        for node in namespace.members:
            if node.keyword in METADATA:
                self.metadata.append(node)
            elif node.keyword in _NO_ELEMENT:
                self.metadata += (member for member in node.members if member.keyword in METADATA)
            elif node not in folded and node not in starts and not _is_only_effect(node):
                self._add(node, owner)

    def _add(self, node: Node, owner: Element | None) -> None:
        if node.keyword == "for":
            self._add_members(node, owner)
            element = self.of[node] = self.of[node.members[-1]]
            if node.declared_name:
                element.id = element.name = node.declared_name
            element.traits = (traits.LOOP + _rounds(node.written(node.value)),)
            body = node.written((node.members[-1].first, node.stop))
            is_read = node.variable and re.search(rf"(?<![\w.]){re.escape(node.variable)}(?!\w)", body)
            if (
                is_read
                and node.owner
                and self.names.resolve(Reference((node.variable,), node.first), node.owner)
            ):
                add_gap(element, f"its variable '{node.variable}' hides another of that name (rename one)")
            if times := node.multiplicity and plain_multiplicity(node.written(node.multiplicity)):
                add_gap(
                    element, f"its multiplicity [{times}] is not read (put the loop in an action with it)"
                )
            return
        element = self._element(node, owner)
        if node.members and node.keyword == "action" and all(map(_is_metadata, node.members)):
            self.metadata += node.members
        elif node.members:
            # A branch or a loop is taken apart into control nodes, which stand beside its bodies.
            self._add_members(node, owner if node.keyword in STRUCTURED else element)

    def _element(self, node: Node, owner: Element | None) -> Element:
        kind = kind_of(node, owner.kind if owner else None, self.names)
        name = node.name or node.short_name or node.borrowed_name
        if not name and kind is Kind.ACTION and (called := node.accepted or next(iter(node.types), None)):
            name = called.names[-1]
        element = self.of[node] = self.add(owner, kind, name or _label(node), node, node.keyword)
        element.name, element.handle = name, node
        has_body = node.members and not all(map(_is_metadata, node.members))
        if has_body:
            docs = (node.written(member.value) for member in node.members if member.keyword == "doc")
            element.documentation = "\n\n".join(map(comment_text, docs))
        if kind is Kind.ATTRIBUTE:
            element.value = node.written(node.value)
        elif kind is Kind.REQUIREMENT:
            element.value = node.short_name
        elif kind is Kind.COMMENT:
            element.documentation = comment_text(node.written(node.value))
        elif kind is Kind.ACTION and (has_body or node.assigned):
            element.effect = effects.own_effect(node)
            element.metaclass = (effects.sole_assignment(node) or effects.sole_send(node) or node).keyword
        return element

    def _inherit(self, node: Node, element: Element) -> None:
        types, generals, missing = self.names.parents(node)
        is_stated = types or generals or missing or node.modifiers or node.multiplicity or node.value
        if element.kind is Kind.ACTION and not is_stated and node.keyword == "action":
            return
        if element.kind is not Kind.SATISFY and (types or generals):
            known = [self.of[parent] for parent in types if parent in self.of]
            element.definition = known[0] if known else None
            element.generals = (*(self.of[parent] for parent in generals if parent in self.of), *known[1:])
        if element.kind in (Kind.PART, Kind.ACTION, Kind.STATE_MACHINE):
            # A redefinition that says [1] must not inherit another multiplicity.
            stated = node.multiplicity and (plain_multiplicity(node.written(node.multiplicity)) or "1")
            element.multiplicity = stated if stated and (stated != "1" or node.redefined) else ""
        elif node.multiplicity and element.kind in _SINGLE:
            times = plain_multiplicity(node.written(node.multiplicity))
            if times and element.owner:
                way_on = "put it in an action that has the multiplicity"
                add_gap(element.owner, f"the multiplicity [{times}] of '{element.id}' is not read ({way_on})")
        if element.kind is not Kind.SATISFY and (element.generals or element.kind in _USAGES):
            self._specialise(node, element)
        if element.kind is Kind.ATTRIBUTE:
            element.type_name = self._type_name(node)
        elif element.kind in _BEHAVIORS:
            for reference in missing:
                standard = reference.names[-1] in STANDARD_BEHAVIORS
                if not standard and not self.names.is_standard(reference, node.owner):
                    add_gap(element, f"it rests on '{reference}', which is in none of the files")
            if "variation" in node.modifiers:
                add_gap(element, "it is a variation, and no variant is chosen")
        elif element.kind is Kind.PART:
            unknown = (name for name in missing if not self.names.is_standard(name, node.owner))
            gaps = (f"it rests on '{name}', which is in none of the files" for name in unknown)
            element.part_gaps = (*element.part_gaps, *gaps)
        elif node.keyword == "terminate" and node.value:
            add_gap(element, f"it terminates '{node.written(node.value)}', which is not read")

    def _specialise(self, node: Node, element: Element) -> None:
        """Tells references from new occurrences, and redefinitions from subsets."""
        stated = [*filter(None, [node.referent]), *node.redefined, *node.generals]
        if element.kind in _USAGES and node.keyword in ("part", "item", "action", "ref", *_NEVER_COMPOSITE):
            is_marked = {"ref", "end", *DIRECTIONS}.intersection(node.modifiers)
            if node.value and not node.assigned and (bound := self._bound_to(node, element)):
                stated.append(bound)
            is_bound = node.value and node not in self.unread_values
            if is_marked or is_bound or node.referent or node.keyword in _NEVER_COMPOSITE:
                element.is_reference = True
        if not stated or node.keyword.endswith("def"):
            return
        paths = {reference: self.path(reference, node.owner, node) for reference in stated}
        own = (path[-1] for reference, path in paths.items() if path and reference not in node.redefined)
        if node.keyword != "perform":
            element.subsetted = [g for g in own if g.owner and g.owner.kind is not Kind.PACKAGE]
            element.subsetted = [
                general for general in element.subsetted if general.owner is not element.owner
            ]
        for reference in node.redefined:
            # `:>> pump.rate` redefines a feature of a member, and `:>> Pump::rate` one of the owner's own.
            steps = [self.of.get(step) for step in self.names.path(reference, node.owner, node)]
            inner = [step for step in steps if step and step.kind not in _NAMESPACES]
            if len(steps) == len(reference.names) and steps[0] and steps[0] in inner[:-1]:
                keep_paths(element, "redefined", [[element.owner or steps[0], *inner]])
        ends = {path[-1]: path for path in paths.values() if path}
        if element.is_reference or node.referent or not node.redefined:
            keep_paths(element, "generals", [ends.get(general, [general]) for general in element.generals])

    def _bound_to(self, node: Node, element: Element) -> Reference | None:
        """What a part or an action is given as its value, which becomes its last general."""
        assert node.value is not None
        cursor = Cursor(node.tokens, Diagnostics())
        cursor.at = node.value[0]
        reference = cursor.chain() if cursor.kinds[cursor.at] in NAME_STARTS else None
        path = self.path(reference, node.owner, node) if reference and cursor.at == node.value[1] else []
        if path and path[-1].kind is element.kind:
            element.generals = (*element.generals, path[-1])
            return reference
        self.unread_values[node] = element
        element.part_gaps = [f"its value '{node.written(node.value)[:60]}' is not read"]
        return None

    def path(self, reference: Reference, scope: Node | None, skip: Node | None = None) -> list[Element]:
        """The element that a name means, after the usages and definitions through which it is inherited."""
        nodes = self.names.path(reference, scope, skip)
        if not self.names.is_whole(nodes, reference) or nodes[-1] not in self.of:
            return []
        path = [self.of[node] for node in nodes if node in self.of]
        while len(path) > 1 and (path[1].owner is path[0] or path[0].kind is Kind.PACKAGE):
            del path[0]
        return path

    def _type_name(self, node: Node) -> str:
        for parent in self.names.lineage(node):
            if parent.types:
                path = self.names.path(parent.types[0], parent.owner, parent)
                if self.names.is_whole(path, parent.types[0]):
                    return path[-1].declared_name
                aliased = path[-1].referent if path and path[-1].keyword == "alias" else None
                return (aliased or parent.types[0]).names[-1]
        return ""


def _rounds(items: str) -> str:
    """``=3`` for ``1..3`` or ``(4, 5, 6)``. A name could stand for any number of items."""
    if span := re.fullmatch(r"\(?\s*(\d{1,9})\s*\.\.\s*(\d{1,9})\s*\)?", items):
        count = int(span[2]) - int(span[1]) + 1
    else:
        listed = re.sub(r'"[^"\\]*"', "0", items).removeprefix("(").removesuffix(")").split(",")
        count = len(listed) if all(re.fullmatch(r"\s*-?\d+(\.\d+)?\s*", item) for item in listed) else 0
    return f"={count}" if count > 0 else f"={items}" if ".." in items else ""


def _is_metadata(node: Node) -> bool:
    return node.keyword in METADATA


def _borrows_name(element: Element) -> bool:
    return not (isinstance(element.handle, Node) and element.handle.declared_name)


def _label(node: Node) -> str:
    """Made of what the node says, so that it outlasts changes to its siblings."""
    if node.sources or node.targets or node.referent:
        starts, ends = node.sources, (*node.targets, *filter(None, [node.referent]))
        return f"({node.keyword} {', '.join(map(str, starts))} -> {', '.join(map(str, ends))})"
    if node.role == "block" and node.owner is not None:
        owner = node.owner
        is_else = owner.keyword == "if" and node is owner.members[-1] and owner.members[0] is not node
        is_else = is_else and owner.members[-2].role == "block"
        return f"({'else' if is_else else 'body'} of {owner.declared_name or _label(owner)[1:-1]})"
    if assignment := effects.sole_assignment(node):
        return f"({node.role or 'assign'} {node.written(assignment.assigned)})"
    said = node.written(node.trigger or node.guard or (effects.sole_send(node) or node).value)[:60]
    return f"({node.role or node.keyword} {said})" if said else f"({node.role or node.keyword})"


def _is_only_effect(node: Node) -> bool:
    """Whether a state's or a transition's action is wholly said by its ``effect`` text."""
    if node.role not in ("entry", "exit", "effect") or node.declared_name or node.types or node.referent:
        return False
    return effects.is_bare_assignment(node) or 0 < len(node.members) == len(effects.folded(node))


def opening_entries(state: Node) -> set[Node]:
    """The entry actions that the next member leaves without naming them."""
    return {
        node
        for node, after in pairwise(state.members)
        if node.role == "entry" and (after.follows or (after.keyword == "transition" and not after.sources))
    }


def _bare_entries(state: Node) -> set[Node]:
    """``entry action initial;`` is no action where it only gives the first transition its source."""
    named = {node.sources[0].names[-1] for node in state.members if node.sources}
    entries = opening_entries(state).union(n for n in state.members if n.role == "entry" and n.name in named)
    return {n for n in entries if n.keyword == "action" and not n.members and not effects.state_effect(n)}
