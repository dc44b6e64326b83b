"""Parses a SysML v2 file by recursive descent, and carries on after an error at the next member."""

from __future__ import annotations

from collections.abc import Callable

from mbse_hra.foundation.caps import NESTING
from mbse_hra.foundation.diagnostics import Diagnostics, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.v2.behavior_parser import ACTION_NODES, BehaviorParser
from mbse_hra.sysml.v2.cursor import NAME_STARTS, Mismatch
from mbse_hra.sysml.v2.declaration_parser import DECLARATION_PARTS, SPECIALIZATIONS, VALUE_STARTS
from mbse_hra.sysml.v2.expression_parser import LITERALS, UNARY
from mbse_hra.sysml.v2.spelling import RESERVED
from mbse_hra.sysml.v2.syntax import Node, PlainTags
from mbse_hra.sysml.v2.tokens import COMMENT, END, INVALID, NAME, Tokens

_MOST_ERRORS = 50

# The keywords that `def` may follow, each with the context of its body.
_BODIES = {
    **dict.fromkeys(("attribute", "occurrence", "item", "part", "port", "rendering"), "definition"),
    **dict.fromkeys(("connection", "interface", "allocation", "flow", "metadata"), "definition"),
    **dict.fromkeys(("requirement", "concern", "viewpoint"), "requirement"),
    **dict.fromkeys(("case", "analysis", "verification", "use case"), "case"),
    **dict.fromkeys(("calc", "constraint"), "calculation"),
    **{keyword: keyword for keyword in ("action", "state", "view", "enum")},
}
# Usages that refer to another or declare one: the keywords of the declaration, and the body's context.
_REFERRING = {
    "perform": (("action",), "action"),
    "exhibit": (("state",), "state"),
    "include": (("use", "case"), "case"),
    "event": (("occurrence",), "definition"),
    "require": (("constraint",), "calculation"),
    "assume": (("constraint",), "calculation"),
    "frame": (("concern",), "requirement"),
    "verify": (("requirement",), "requirement"),
    "render": (("rendering",), "definition"),
}
# Modifiers come in this order.
_RANKS = {
    "in": 1,
    "out": 1,
    "inout": 1,
    "derived": 2,
    "abstract": 3,
    "variation": 3,
    "constant": 4,
    "ref": 5,
    "individual": 6,
    "snapshot": 7,
    "timeslice": 7,
}
_CONTROL_NODES = ("merge", "decide", "join", "fork")
_ACTION_CONTEXTS = ("action", "calculation", "case")
# Members that only some bodies may have.
_PLACES = {
    **dict.fromkeys((*ACTION_NODES, *_CONTROL_NODES, "else"), _ACTION_CONTEXTS),
    **dict.fromkeys(("entry", "do", "exit", "transition"), ("state",)),
    **dict.fromkeys(("require", "assume", "frame", "verify", "stakeholder"), ("requirement",)),
    **dict.fromkeys(("subject", "actor"), ("requirement", "case")),
    **dict.fromkeys(("render", "expose"), ("view",)),
    "objective": ("case",),
    "return": ("calculation", "case"),
    "filter": ("package", "view"),
}
# What a succession without a source may follow.
_PREDECESSORS = frozenset(
    {
        *(*ACTION_NODES, *_CONTROL_NODES, "first", "entry", "action", "perform", "state", "exhibit", "calc"),
        *("constraint", "assert", "requirement", "concern", "viewpoint", "satisfy", "satisfy requirement"),
        *("case", "analysis", "verification", "use case", "include"),
    }
)
_COMMENTS = frozenset({COMMENT, "comment", "doc", "rep", "language", "locale"})
_VISIBILITIES = ("public", "private", "protected")
_AFTER_NAME = SPECIALIZATIONS | VALUE_STARTS | {";", "{", "ordered", "nonunique"}
_USAGE_STARTS = DECLARATION_PARTS | VALUE_STARTS | {NAME, "<"}
_EXPRESSION_STARTS = LITERALS | UNARY | {"(", "{", "$", "new", "all"}


def parse(tokens: Tokens, diagnostics: Diagnostics) -> Node:
    """The file's root namespace, without the members that break the grammar, which are reported.

    Raises ``InputError`` past the limits of nesting, or when there are too many errors to be of use.
    """
    root = Node(tokens, 0, None)
    parser = _Parser(tokens, diagnostics)
    parser.members(root, "package")
    unmatched = tokens.kinds[parser.at] != END
    while tokens.kinds[parser.at] != END:
        parser.recover(parser.mismatch("this '}' closes nothing", "remove it, or add the '{' that it lacks"))
        parser.at += 1
        parser.members(root, "package")
    root.unparsed = parser.unparsed
    return wholly_unparsed(root) if unmatched or parser.ended_early else root


def wholly_unparsed(root: Node) -> Node:
    root.unparsed, root.stop = [root], root.tokens.kinds.index(END)
    return root


class _Parser(BehaviorParser):
    def __init__(self, tokens: Tokens, diagnostics: Diagnostics) -> None:
        super().__init__(tokens, diagnostics)
        self.ended_early = False
        self.unparsed: list[Node] = []

    def expression_body(self) -> None:
        if self.kinds[self.at] != "{":
            raise self.unexpected("'{'")
        known = len(self.unparsed)
        self.body(Node(self.tokens, self.at, None), "calculation")
        # Such a body is no part of the tree, so the member around it takes the blame.
        self.faulty |= len(self.unparsed) > known

    def body(self, node: Node, context: str) -> None:
        kinds = self.kinds
        if context == "state" and self.take("parallel"):
            node.modifiers += ("parallel",)
        opening = node.body = self.at
        if kinds[opening] == ";":
            self.at += 1
            return
        if kinds[opening] != "{":
            self._lacks_body(node)
            return
        if not self.levels_left:
            raise NESTING.exceeded(self.tokens.location(opening), "this body")
        self.at += 1
        self.levels_left -= 1
        self.members(node, context)
        self.levels_left += 1
        if not self.take("}") and not self.ended_early:
            self.ended_early = True
            remedy = "add the '}', or check that the file was copied whole"
            self.report(Mismatch(self.tokens.starts[opening], "this '{' is never closed", remedy))

    def _lacks_body(self, node: Node) -> None:
        kind = self.kinds[self.at]
        if kind in RESERVED and self.kinds[self.at + 1] in _AFTER_NAME and not self.starts_line():
            raise self.reserved_word(self.at)
        if kind in (END, INVALID) or not (kind == "}" or self.starts_line()):
            raise self.unexpected("';' or '{'")
        node.body = 0
        offset = self.tokens.end_of(self.at - 1)
        self.report(Mismatch(offset, "this declaration has no end", "add ';' here"))

    def members(self, owner: Node, context: str) -> None:
        kinds, tokens = self.kinds, self.tokens
        members = owner.members = list(owner.members)
        may_follow, faulty = False, self.faulty
        while kinds[self.at] not in ("}", END):
            if context == "metadata" and len(firsts := self.plain_tags()) > 1:
                if kinds[self.at] == "}" and owner.keyword == "metadata":
                    owner.members = PlainTags(owner, members, firsts)
                    break
                members += PlainTags(owner, [], firsts).nodes
                may_follow = False
                continue
            node, known, self.faulty = Node(tokens, self.at, owner), len(self.unparsed), False
            try:
                self._member(node, context)
            except Mismatch as mismatch:
                self.recover(mismatch)
                may_follow = True
            else:
                members.append(node)
                if node.keyword not in ("succession", "transition") or node.sources:
                    may_follow = node.keyword in _PREDECESSORS and node.role in ("", "entry")
                elif not may_follow:
                    self._lacks_source(node)
                    may_follow = True
            node.stop = self.at
            if self.faulty:
                self.unparsed[known:] = [node]
        self.faulty = faulty

    def _lacks_source(self, node: Node) -> None:
        cause = f"this {node.keyword} has no source, as it does not directly follow an action or a state"
        remedy = "name the source with 'first', or move the comment or member before it elsewhere"
        self.report(Mismatch(self.tokens.starts[node.first], cause, remedy))

    def recover(self, mismatch: Mismatch) -> None:
        """Reports the error, and skips to the end of the member."""
        self.report(mismatch)
        if self.errors >= _MOST_ERRORS:
            cause = f"the file was not read further after {_MOST_ERRORS} errors"
            raise refusal(Rule.SYNTAX, self.tokens.location(self.at), cause, "mend those first")
        kinds, depth = self.kinds, 0
        while (kind := kinds[self.at]) != END and (kind != "}" or depth):
            self.at += 1
            depth += (kind == "{") - (kind == "}")
            if not depth and kind in (";", "}"):
                return
        self.ended_early |= kind == END

    def _member(self, node: Node, context: str) -> None:
        kinds = self.kinds
        if kinds[self.at] == "@" and context in ("action", "definition", "package"):
            self.at += 1
            self.metadata(node)
            return
        if kinds[self.at] == "then" and context != "package":
            after = self.past_brackets(self.at + 1)
            if kinds[after] not in NAME_STARTS and kinds[after + 1] != END:
                self.at += 1
                self.multiplicity()
                node.follows = True
        if kinds[self.at] in _VISIBILITIES:
            node.visibility = kinds[self.at]
            self.at += 1
        kind = kinds[self.at]
        if kind in _COMMENTS:
            self.comment(node)
        elif context in _SPECIAL_MEMBERS and _SPECIAL_MEMBERS[context](self, node, kind):
            pass
        elif kind in _UNPREFIXED:
            self._check_place(kind, context)
            node.keyword = kind
            self.at += 1
            _UNPREFIXED[kind](self, node)
        else:
            self._element(node, context)
        if node.follows and (node.keyword in _NO_SUCCESSORS or node.keyword.endswith("def")):
            cause = f"'then' cannot lead to this {node.keyword}"
            self.report(Mismatch(self.tokens.starts[node.first], cause, "put an action or its name after it"))

    def _check_place(self, kind: str, context: str) -> None:
        if kind in _PLACES and context not in _PLACES[kind]:
            if self.kinds[self.at + 1] in _AFTER_NAME - {";", "{"}:
                raise self.reserved_word(self.at)
            place = _PLACES[kind][0]
            cause = f"'{kind}' cannot start a member here"
            raise self.mismatch(cause, f"move it into {'an' if place == 'action' else 'a'} {place}")

    def _action_member(self, node: Node, kind: str) -> bool:
        if kind == "if":
            self.at += 1
            node.guard = self.expression()
            if self.take("then"):
                self.successor(node)
            elif self.kinds[self.at] == "?":
                self.conditional_branches()
                self._result(node)
            else:
                node.keyword = "if"
                self.blocks(node)
        elif kind in ("then", "else") or (kind == "[" and self.kinds[self.past_brackets(self.at)] == "then"):
            self.multiplicity()
            self.at += 1
            node.modifiers = ("else",) if kind == "else" else ()
            self.successor(node)
        else:
            return False
        return True

    def _calculation_member(self, node: Node, kind: str) -> bool:
        if kind in _EXPRESSION_STARTS or (
            kind == NAME and self.kinds[self.past_brackets(self.at + 1)] not in _AFTER_NAME
        ):
            self._result(node)
            return True
        return self._action_member(node, kind)

    def _result(self, node: Node) -> None:
        node.keyword, node.value = "result", self.expression()
        if self.kinds[self.at] == ";":
            raise self.mismatch("a result expression does not end in ';'", "remove it")
        if self.kinds[self.at] != "}":
            raise self.unexpected("'}' after the result expression, which comes last")

    def _state_member(self, node: Node, kind: str) -> bool:
        if kind not in ("accept", "if", "then"):
            return False
        self.transition_parts(node)
        return True

    def _metadata_member(self, node: Node, kind: str) -> bool:
        if kind in (NAME, "ref", ":>>", "redefines"):
            self.tag(node)
            return True
        if kind in RESERVED and self.kinds[self.at + 1] in VALUE_STARTS:
            raise self.reserved_word(self.at)
        if kind in _BODIES and kind != "metadata" and self.kinds[self.at + 1] != "def":
            raise self.mismatch(f"metadata cannot declare this {kind}", "write only 'tag = value;'")
        return False

    def _enum_member(self, node: Node, kind: str) -> bool:
        if kind in ("@", "metadata"):
            return False
        self.keywords(node)
        if not self.take("enum") and self.kinds[self.at] not in _USAGE_STARTS:
            raise self.unexpected("a name")
        node.keyword = "enum"
        self.usage(node)
        return True

    def _relationship_member(self, node: Node, kind: str) -> bool:
        if kind not in ("@", "metadata", "#"):
            raise self.unexpected("a comment or metadata")
        return False

    def _variant(self, node: Node) -> None:
        if self.kinds[self.at] in NAME_STARTS:
            self.referring(node, "ref")
            self.body(node, "definition")
        else:
            self._element(node, "definition")
        node.modifiers += ("variant",)

    def _role(self, node: Node) -> None:
        """A subject, an actor, a stakeholder or an objective."""
        self.keywords(node)
        self.usage(node, "requirement" if node.keyword == "objective" else "definition")

    def _library(self, node: Node) -> None:
        if node.keyword == "standard":
            self.expect("library")
        node.keyword, node.modifiers = "package", ("library",)
        self.keywords(node)
        self.expect("package")
        self.package(node)

    def _modifiers(self, node: Node) -> None:
        rank = 0
        while _RANKS.get(kind := self.kinds[self.at], 0) > rank:
            rank = _RANKS[kind]
            node.modifiers += (kind,)
            self.at += 1

    def _end(self, node: Node) -> None:
        """Passes over the cross feature that may stand between ``end`` and the usage."""
        node.modifiers += ("end",)
        self._modifiers(node)
        first = self.at
        self.declaration(Node(self.tokens, first, None))
        if self.kinds[self.at] in VALUE_STARTS or self.kinds[self.at] in (";", "{"):
            self.at = first

    def _element(self, node: Node, context: str = "definition") -> None:
        """A definition or a usage, from its prefixes on."""
        kinds, first = self.kinds, self.at
        if kinds[first] in _RANKS:
            self._modifiers(node)
        if self.take("end"):
            self._end(node)
            self._modifiers(node)
        if kinds[self.at] == "#":
            self.keywords(node)
            if kinds[self.at] == "then":
                raise self.mismatch("a #keyword cannot stand before 'then'", "write 'then #keyword action'")
            if kinds[self.at] in _UNPREFIXED:
                cause = f"a #keyword cannot stand before '{kinds[self.at]}'"
                raise self.mismatch(cause, "put the metadata in its body, as @Name;")
        kind = kinds[self.at]
        if kind in _USAGE_STARTS or (self.at > first and kind in (";", "{")):
            node.keyword = "ref"
            return self.usage(node)
        self._check_place(kind, context)
        if kind in ACTION_NODES:
            return self.action_node(node)
        if kind == "def" and self.at > first:
            self.at += 1
            node.keyword = "def"
            return self.definition(node, "definition")
        if kind == "use":
            self.at += 1
            self.expect("case")
            kind = "use case"
        elif kind in _BODIES or kind in _REFERRING or kind in _USAGES or kind in _CONTROL_NODES:
            self.at += 1
        elif kind in RESERVED and kinds[self.at + 1] in _AFTER_NAME:
            raise self.reserved_word(self.at)
        else:
            raise self.unexpected("a declaration")
        return self._after_keyword(node, kind)

    def _after_keyword(self, node: Node, kind: str) -> None:
        node.keyword = kind
        if kind in _BODIES and self.take("def"):
            node.keyword = f"{kind} def"
            self.definition(node, _BODIES[kind])
        elif kind in _USAGES:
            _USAGES[kind](self, node)
        elif kind in _REFERRING:
            keywords, context = _REFERRING[kind]
            self.referring(node, *keywords)
            self.body(node, context)
        else:
            self.usage(node, "definition" if kind == "enum" else _BODIES.get(kind, "action"))

    def _negated(self, node: Node) -> None:
        node.modifiers += ("not",)
        self.expect("satisfy")
        self.satisfy(node)


_Rule = Callable[[_Parser, Node], None]

_SPECIAL_MEMBERS: dict[str, Callable[[_Parser, Node, str], bool]] = {
    "action": _Parser._action_member,
    "calculation": _Parser._calculation_member,
    "case": _Parser._calculation_member,
    "state": _Parser._state_member,
    "metadata": _Parser._metadata_member,
    "enum": _Parser._enum_member,
    "relationship": _Parser._relationship_member,
}
# Members that take no modifier and no #keyword before their own keyword.
_UNPREFIXED: dict[str, _Rule] = {
    **dict.fromkeys(("import", "expose"), _Parser.import_),
    **dict.fromkeys(("entry", "do", "exit"), _Parser.state_action),
    **dict.fromkeys(("subject", "actor", "stakeholder", "objective"), _Parser._role),
    **dict.fromkeys(("standard", "library"), _Parser._library),
    "alias": _Parser.alias,
    "filter": _Parser.filter,
    "transition": _Parser.transition,
    "variant": _Parser._variant,
    "return": _Parser._element,
}
_USAGES: dict[str, _Rule] = {
    **dict.fromkeys(("@", "metadata"), _Parser.metadata),
    **dict.fromkeys(("connection", "interface", "allocation"), _Parser.connection),
    **dict.fromkeys(("connect", "allocate"), _Parser.connect),
    **dict.fromkeys(("binding", "bind"), _Parser.binding),
    **dict.fromkeys(("flow", "message"), _Parser.flow),
    "package": _Parser.package,
    "dependency": _Parser.dependency,
    "action": _Parser.action,
    "succession": _Parser.succession,
    "first": _Parser.first,
    "satisfy": _Parser.satisfy,
    "assert": _Parser.assert_,
    "not": _Parser._negated,
}
_NO_SUCCESSORS = frozenset({"succession", "first", "transition", "comment", "doc", "metadata", "attribute"})
