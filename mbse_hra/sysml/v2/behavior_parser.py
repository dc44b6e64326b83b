"""Action nodes, successions, and the members of a state."""

from __future__ import annotations

from mbse_hra.sysml.v2.cursor import NAME_STARTS
from mbse_hra.sysml.v2.declaration_parser import DeclarationParser
from mbse_hra.sysml.v2.syntax import Node
from mbse_hra.sysml.v2.tokens import NAME

SIMPLE_NODES = ("accept", "send", "assign")
ACTION_NODES = frozenset({*SIMPLE_NODES, "terminate", "if", "while", "loop", "for"})
_TRIGGERS = ("at", "after", "when")
_TRANSITION_PARTS = ("accept", "if", "do", "then")


class BehaviorParser(DeclarationParser):
    def action(self, node: Node) -> None:
        self.declaration(node)
        if self.kinds[self.at] in ACTION_NODES and self.kinds[self.at + 1] != ":":
            return self.action_node(node)
        self.value(node)
        return self.body(node, "action")

    def action_node(self, node: Node) -> None:
        """Starts at ``accept``, ``if`` or another keyword of an action node."""
        kind = node.keyword = self.kinds[self.at]
        if kind in SIMPLE_NODES:
            self._simple_node(node)
            return self.body(node, "action")
        self.at += 1
        if kind == "terminate":
            if self.kinds[self.at] not in (";", "{"):
                node.value = self.expression()
            return self.body(node, "action")
        if kind == "for":
            self.declaration(variable := Node(self.tokens, self.at, node))
            node.variable = variable.declared_name
            self.expect("in")
            node.value = self.expression()
        elif kind != "loop":
            node.guard = self.expression()
        return self.blocks(node)

    def blocks(self, node: Node) -> None:
        """What follows the condition of a branch or a loop."""
        self._block(node)
        if node.keyword in ("while", "loop") and self.take("until"):
            node.until = self.expression()
            self.expect(";")
        # `else x;` is no branch of this node, but a succession that leaves it.
        elif node.keyword == "if" and self.kinds[self.at] == "else" and self.kinds[self.at + 1] != NAME:
            self.at += 1
            self._block(node, may_branch=True)

    def _block(self, owner: Node, may_branch: bool = False) -> None:
        block = Node(self.tokens, self.at, owner)
        block.keyword, block.role = "action", "block"
        if self.take("action"):
            self.declaration(block)
        if may_branch and self.kinds[self.at] == "if":
            with self.deeper("this chain of 'else if'"):
                self.action_node(block)
        elif self.kinds[self.at] == "{":
            self.body(block, "action")
        else:
            raise self.unexpected("'then' or '{'" if owner.keyword == "if" else "'{'")
        block.stop = self.at
        owner.members = [*owner.members, block]

    def _simple_node(self, node: Node) -> None:
        kinds = self.kinds
        node.keyword = kinds[self.at]
        node.verb = 0 if node.keyword == "accept" else self.at
        self.at += 1
        if node.keyword == "accept":
            self._accepted(node)
        elif node.keyword == "assign":
            node.assigned = self.expression()
            if kinds[self.at - 1] != NAME:
                raise self.unexpected("the name of what is assigned")
            self.expect(":=")
            node.value = self.expression()
        else:
            if kinds[self.at] not in (";", "{", "via", "to"):
                node.value = self.expression()
            for word in ("via", "to"):
                if self.take(word):
                    self.expression()

    def _accepted(self, node: Node) -> None:
        kinds = self.kinds
        if kinds[self.at] not in _TRIGGERS:
            node.accepted = self.payload()
        if kinds[self.at] in _TRIGGERS:
            first = self.at
            self.at += 1
            node.trigger = first, self.expression()[1]
        if self.take("via"):
            self.expression()

    def succession(self, node: Node) -> None:
        if self.take("flow"):
            node.keyword = "succession flow"
            return self.flow(node)
        self.declaration(node)
        self.expect("first")
        return self.first(node)

    def first(self, node: Node) -> None:
        node.sources = (self.connector_end(),)
        if node.keyword == "first" and self.kinds[self.at] in (";", "{"):
            return self.body(node, "relationship")
        node.keyword = "succession"
        if self.take("if"):
            node.guard = self.expression()
        self.expect("then")
        return self.successor(node)

    def successor(self, node: Node) -> None:
        """The target of a succession, and its body."""
        node.keyword, node.targets = "succession", (self.connector_end(),)
        self.body(node, "definition")

    def transition(self, node: Node) -> None:
        kinds = self.kinds
        if kinds[self.at] not in _TRANSITION_PARTS:
            at = self.at
            while kinds[at] in NAME_STARTS and kinds[at + 1] in ("::", "."):
                at += 2
            if kinds[at] != NAME or kinds[at + 1] not in _TRANSITION_PARTS:
                self.declaration(node)
                self.expect("first")
            node.sources = (self.chain(),)
        self.transition_parts(node)

    def transition_parts(self, node: Node) -> None:
        node.keyword = "transition"
        if self.take("accept"):
            self._accepted(node)
        if self.take("if"):
            node.guard = self.expression()
        if self.take("do") and self.kinds[self.at] != "then":
            effect = Node(self.tokens, self.at, node)
            effect.role = "effect"
            self._inline_action(effect)
            if self.kinds[self.at] == "{":
                self.body(effect, "action")
            effect.stop = self.at
            node.members = [effect]
            if self.kinds[self.at] == ";" and self.kinds[self.at + 1] == "then":
                self.report(self.mismatch("a transition's effect does not end in ';'", "remove it"))
                self.at += 1
        self.expect("then")
        node.targets = (self.connector_end(),)
        self.body(node, "action")

    def state_action(self, node: Node) -> None:
        """What follows ``entry``, ``do`` or ``exit``."""
        node.role = node.keyword
        if self.kinds[self.at] != ";":
            self._inline_action(node)
        self.body(node, "action")

    def _inline_action(self, node: Node) -> None:
        node.keyword = "perform"
        if self.take("action"):
            node.keyword = "action"
            self.declaration(node)
            self.value(node)
        elif self.kinds[self.at] not in SIMPLE_NODES:
            return self.referring(node, "action")
        if self.kinds[self.at] in SIMPLE_NODES:
            self._simple_node(node)
        return None
