"""The parts that declarations share, and the declarations that carry no behaviour."""

from __future__ import annotations

from abc import abstractmethod

from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.v2.cursor import NAME_STARTS
from mbse_hra.sysml.v2.expression_parser import LITERALS, ExpressionParser
from mbse_hra.sysml.v2.syntax import Node, Reference
from mbse_hra.sysml.v2.tokens import COMMENT, NAME, STRING

SPECIALIZATIONS = frozenset(
    {":", "defined", ":>", "subsets", ":>>", "redefines", "::>", "references", "=>", "crosses"}
)
DECLARATION_PARTS = SPECIALIZATIONS | {"[", "ordered", "nonunique"}
VALUE_STARTS = frozenset({"=", ":=", "default"})


class DeclarationParser(ExpressionParser):
    """Each method that is named for a keyword starts just after it, and reads to the declaration's end."""

    @abstractmethod
    def body(self, node: Node, context: str) -> None:
        """``;``, or members in braces. The context says which members may stand there."""

    def identification(self, node: Node) -> None:
        if self.kinds[self.at] == "<":
            self.at += 1
            node.short_name = self.name()
            self.expect(">")
        if self.kinds[self.at] == NAME:
            node.name = self.name()

    def declaration(self, node: Node) -> None:
        self.identification(node)
        if self.kinds[self.at] in DECLARATION_PARTS:
            self.specializations(node)

    def specializations(self, node: Node) -> None:
        kinds = self.kinds
        while (kind := kinds[self.at]) in DECLARATION_PARTS:
            if kind == "[":
                first = self.at
                self.multiplicity()
                node.multiplicity = first, self.at
                continue
            self.at += 1
            if kind == "defined":
                self.expect("by")
            if kind in (":", "defined"):
                node.types += self.several(self._type)
            elif kind in (":>", "subsets"):
                node.generals += self.several(self.chain)
            elif kind in (":>>", "redefines"):
                node.redefined += self.several(self.chain)
            elif kind in ("::>", "references"):
                node.referent = self.chain()
            elif kind in ("=>", "crosses"):
                self.chain()

    def _type(self) -> Reference:
        self.take("~")
        return self.chain()

    def multiplicity(self) -> None:
        if self.take("["):
            self._bound()
            if self.take(".."):
                self._bound()
            self.expect("]")

    def _bound(self) -> None:
        if self.kinds[self.at] in LITERALS:
            self.at += 1
        elif self.kinds[self.at] in NAME_STARTS:
            self.qualified_name()
        else:
            raise self.unexpected("a number, * or a name")

    def value(self, node: Node) -> None:
        kind = self.kinds[self.at]
        if kind in VALUE_STARTS:
            self.at += 1
            if kind == "default" and self.kinds[self.at] in ("=", ":="):
                self.at += 1
            node.value = self.expression()

    def keywords(self, node: Node) -> bool:
        """Any ``#keyword`` prefixes; says whether there was one."""
        found = []
        while self.kinds[self.at] == "#":
            metadata = Node(self.tokens, self.at, node)
            self.at += 1
            metadata.keyword, metadata.types = "#", (self.qualified_name(),)
            metadata.stop = self.at
            found.append(metadata)
        if found:
            node.members = [*node.members, *found]
        return bool(found)

    def usage(self, node: Node, context: str = "definition") -> None:
        self.declaration(node)
        self.value(node)
        self.body(node, context)

    def definition(self, node: Node, context: str) -> None:
        self.identification(node)
        if self.take(":>") or self.take("specializes"):
            node.generals = self.several(self.qualified_name)
        self.body(node, context)

    def referring(self, node: Node, *keywords: str) -> None:
        """What follows ``perform`` and its like: a reference, or the keywords and a declaration."""
        if self.kinds[self.at] in NAME_STARTS:
            node.referent = self.chain()
            self.specializations(node)
        else:
            if not self.keywords(node) or self.kinds[self.at] == keywords[0]:
                for keyword in keywords:
                    self.expect(keyword, f"a name or '{keyword}'")
            self.declaration(node)
        self.value(node)

    def package(self, node: Node) -> None:
        self.identification(node)
        self.body(node, "package")

    def import_(self, node: Node) -> None:
        if node.keyword == "import" and not node.visibility:
            cause, remedy = (
                "this import has no visibility, so it was read as public",
                "write 'private import'",
            )
            self.diagnostics.warning(Rule.IMPORT_VISIBILITY, node.location, cause, remedy)
        self.take("all")
        node.referent = self.qualified_name()
        for stars in ("*", "**"):
            if self.kinds[self.at] == "::" and self.kinds[self.at + 1] == stars:
                self.at += 2
                node.modifiers += (stars,)
        while self.take("["):
            self.expression()
            self.expect("]")
        self.body(node, "relationship")

    def alias(self, node: Node) -> None:
        self.identification(node)
        self.expect("for")
        node.referent = self.qualified_name()
        self.body(node, "relationship")

    def filter(self, node: Node) -> None:
        node.value = self.expression()
        self.expect(";")

    def dependency(self, node: Node) -> None:
        if self.kinds[self.at] in ("<", "from") or self.kinds[self.at + 1] == "from":
            self.identification(node)
            self.expect("from")
        node.sources = self.several(self.qualified_name)
        self.expect("to")
        node.targets = self.several(self.qualified_name)
        self.body(node, "relationship")

    def comment(self, node: Node) -> None:
        """Starts at the first token of a comment, a ``doc`` or a textual representation."""
        kind = self.kinds[self.at]
        node.keyword = {"doc": "doc", "rep": "rep", "language": "rep"}.get(kind, "comment")
        if kind in ("comment", "doc", "rep"):
            self.at += 1
            self.identification(node)
        if kind == "comment" and self.take("about"):
            node.targets = self.several(self.qualified_name)
        if node.keyword == "rep":
            self.expect("language")
        if node.keyword == "rep" or self.take("locale"):
            self.expect(STRING, "a string")
        node.value = self.at, self.at + 1
        self.expect(COMMENT, "a /* */ comment")

    def metadata(self, node: Node) -> None:
        kinds, words = self.kinds, self.tokens.words
        node.keyword = "metadata"
        named = kinds[self.at + 1] in (":", "defined") or words[self.at + 1] == "typed"
        if kinds[self.at] in ("<", ":", "defined") or named:
            self.identification(node)
            if not self.take(":"):
                self.at += kinds[self.at] == "defined" or words[self.at] == "typed"
                self.expect("by", "':'")
        node.types = (self.qualified_name(),)
        if self.take("about"):
            node.targets = self.several(self.qualified_name)
            if kinds[self.at] == ".":
                raise self.mismatch("'about' takes a qualified name", "write '::' in place of '.'")
        self.body(node, "metadata")

    def tag(self, node: Node) -> None:
        """A member of a metadata body that gives a feature its value."""
        node.keyword = "tag"
        self.take("ref")
        self.at += self.kinds[self.at] in (":>>", "redefines")
        node.redefined = (self.chain(),)
        self.specializations(node)
        self.value(node)
        self.body(node, "metadata")

    def plain_tags(self) -> list[int]:
        """Passes over a run of tags like ``a = B::c;``. Returns where each starts, and where they end."""
        kinds, words, at = self.kinds, self.tokens.words, self.at
        firsts = [at]
        while kinds[at] == NAME and kinds[at + 1] == "=" and words[at][0] != "'":
            end = at + 3
            if kinds[at + 2] == NAME:
                while kinds[end] == "::" and kinds[end + 1] == NAME:
                    end += 2
            elif kinds[at + 2] not in LITERALS:
                break
            if kinds[end] != ";":
                break
            firsts.append(at := end + 1)
        self.at = at
        return firsts

    def connector_end(self) -> Reference:
        self.multiplicity()
        if self.kinds[self.at] == NAME and self.kinds[self.at + 1] in ("::>", "references"):
            self.at += 2
        end = self.chain()
        self.multiplicity()
        return end

    def connect(self, node: Node) -> None:
        """Also what follows ``allocate``."""
        if self.take("("):
            ends = self.several(self.connector_end)
            if len(ends) < 2:
                raise self.unexpected("','")
            node.sources, node.targets = ends[:1], ends[1:]
            self.expect(")")
        else:
            self.ends(node, "to")
        self.body(node, "definition")

    def ends(self, node: Node, separator: str) -> None:
        node.sources = (self.connector_end(),)
        self.expect(separator)
        node.targets = (self.connector_end(),)

    def connection(self, node: Node) -> None:
        """Also an allocation or an interface."""
        if node.keyword == "interface" and (self.kinds[self.at] == "(" or self._at_ends()):
            return self.connect(node)
        self.declaration(node)
        self.value(node)
        if self.take("allocate" if node.keyword == "allocation" else "connect"):
            return self.connect(node)
        return self._body_with_ends(node)

    def _body_with_ends(self, node: Node) -> None:
        """A connector's ends may also be declared in its body, as ``end ::> x;``."""
        self.body(node, "definition")
        ends = tuple(end.referent for end in node.members if end.referent and "end" in end.modifiers)
        if len(ends) > 1 and not node.targets:
            node.sources, node.targets = ends[:1], ends[1:]

    def _at_ends(self) -> bool:
        """Whether ``a.b to`` follows, and so no declaration."""
        kinds, at = self.kinds, self.past_brackets(self.at)
        while kinds[at] in NAME_STARTS and kinds[at + 1] in ("::", ".", "::>", "references"):
            at += 2
        return kinds[at] == NAME and kinds[at + 1] == "to"

    def binding(self, node: Node) -> None:
        if node.keyword == "binding":
            self.declaration(node)
            self.expect("bind")
        self.ends(node, "=")
        self.body(node, "definition")

    def flow(self, node: Node) -> None:
        """Also a message or a succession flow."""
        if self._at_ends():
            self.ends(node, "to")
        else:
            self.declaration(node)
            self.value(node)
            if self.take("of"):
                self.payload()
            if self.take("from"):
                self.ends(node, "to")
        self._body_with_ends(node)

    def payload(self) -> Reference | None:
        """What is sent or accepted; returns its type."""
        kinds = self.kinds
        self.multiplicity()
        if kinds[self.at] in NAME_STARTS and kinds[self.past_brackets(self.at + 1)] not in SPECIALIZATIONS:
            found = self.chain()
            self.multiplicity()
            return found
        if kinds[self.at] not in (NAME, "<") and kinds[self.at] not in SPECIALIZATIONS:
            raise self.unexpected("a name")
        feature = Node(self.tokens, self.at, None)
        self.declaration(feature)
        self.value(feature)
        return next(iter((*feature.types, *feature.generals, *feature.redefined)), feature.referent)

    def satisfy(self, node: Node) -> None:
        declared = self.kinds[self.at] == "requirement"
        node.keyword = "satisfy requirement" if declared else "satisfy"
        self.referring(node, "requirement")
        if self.take("by"):
            node.sources = (self.chain(),)
        self.body(node, "requirement")

    def assert_(self, node: Node) -> None:
        if self.take("not"):
            node.modifiers += ("not",)
        if self.take("satisfy"):
            return self.satisfy(node)
        self.referring(node, "constraint")
        return self.body(node, "calculation")
