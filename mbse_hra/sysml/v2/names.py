"""Name resolution across files: nesting, imports, aliases, short names and inheritance.

Import filters are not evaluated, and a qualified name may reach a private member.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mbse_hra.foundation.caps import NESTING
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.sysml.v2.cursor import NAME_STARTS, Cursor
from mbse_hra.sysml.v2.libraries import STANDARD_ENUMERATIONS, STANDARD_PACKAGES
from mbse_hra.sysml.v2.syntax import METADATA, Node, Reference

DIRECTIONS = frozenset({"in", "out", "inout"})
_STAND_INS = ("import", "alias")
_BASE_TYPE = "baseType"


class Parents(NamedTuple):
    """What a node is typed by, and what it specialises, redefines or refers to."""

    types: list[Node]
    generals: list[Node]
    missing: list[Reference]


_ORPHAN = Parents([], [], [])


class Names:
    """Resolves lazily and remembers. Where names depend on each other in a circle, they do not resolve."""

    def __init__(self, files: Sequence[Node]) -> None:
        self.repeated: dict[Node, Node] = {}
        """Each member whose name is declared again in its namespace, with the later declaration."""
        self.contested: dict[str, list[Node]] = {}
        """The top-level names that several files declare and another file uses."""
        self.clashes: dict[tuple[Node, str], tuple[Node, Node]] = {}
        """Names in use that two wildcard imports bring into a namespace, with both of their meanings."""
        self.imports: list[Node] = []
        self._deepest = NESTING.value
        self._open_names = 0
        self._declared: dict[str, dict[Node, list[Node]]] = defaultdict(dict)
        self._top_level: dict[str, list[Node]] = defaultdict(list)
        self._wildcards: dict[Node, list[Node]] = defaultdict(list)
        self._parents: dict[Node, Parents] = {}
        self._imported: dict[Node, list[tuple[Node, bool]]] = {}
        self._meanings: dict[Node, Node] = {}
        self._reaches: dict[tuple[Node, bool], dict[Node, bool]] = {}
        self._incomplete: dict[Node, bool] = {}
        self._unfinished: list[Node] = []
        self._index(files)

    def resolve(self, reference: Reference, scope: Node | None, skip: Node | None = None) -> Node | None:
        """What the name means inside ``scope``. ``skip`` is the member that it cannot mean."""
        # Every recursion among the names passes through here.
        if self._open_names > self._deepest:
            place = skip or scope
            raise NESTING.exceeded(place.location if place else None, "the chain of names that leads here")
        self._open_names += 1
        path = self.path(reference, scope, skip)
        self._open_names -= 1
        return path[-1] if self.is_whole(path, reference) else None

    def path(self, reference: Reference, scope: Node | None, skip: Node | None = None) -> list[Node]:
        """What each segment means, as far as they resolve. An import or alias of nothing ends the list."""
        if len(reference.names) == 1:
            found = self._look_up(reference.names[0], scope, skip, alone=True)
            return [found] if found else []
        first, *rest = reference.names
        if first == "$":
            first, scope = rest.pop(0), None
        found = self._look_up(first, scope, skip, alone=not rest)
        path = []
        for name in rest:
            if found is None:
                break
            path.append(found)
            found = self.member(found, name, skip=skip)
        return path if found is None else [*path, found]

    @staticmethod
    def is_whole(path: list[Node], reference: Reference) -> bool:
        length = len(reference.names) - (reference.names[0] == "$" and len(reference.names) > 1)
        return len(path) == length and path[-1].keyword not in _STAND_INS

    def member(
        self,
        namespace: Node,
        name: str,
        *,
        inside: bool = False,
        skip: Node | None = None,
        alone: bool = False,
    ) -> Node | None:
        """A member that the namespace owns, inherits or imports."""
        homes = self._declared.get(name)
        if not homes:
            return None
        for node in homes.get(namespace, ()):
            # Two usages that perform or redefine the same thing both mean that thing, not each other.
            sibling = alone and skip is not None and skip.owner is namespace and node.borrowed_name
            hidden = not inside and node.keyword == "import" and node.visibility == "private"
            if node is not skip and not sibling and not hidden and (found := self._meaning(node, name)):
                return found
        reach = self._reach(namespace, inside)
        near = [home for home in homes if home in reach] if len(homes) < len(reach) else list(reach)
        found = None
        for home in near if len(near) < 2 else reach:
            for node in homes.get(home, ()):
                hidden = node.visibility == "private" or (reach[home] and node.visibility == "protected")
                if hidden or node is skip or not (meaning := self._meaning(node, name)):
                    continue
                if found is None and not reach[home]:
                    return meaning
                if found is None or found.keyword in _STAND_INS:
                    found = meaning
                elif reach[home] and meaning is not found and meaning.keyword == found.keyword:
                    self.clashes.setdefault((namespace, name), (found, meaning))
        return found

    def is_unique(self, name: str) -> bool:
        """Whether only one namespace declares the name."""
        homes = self._declared.get(name, {})
        return len(homes) < 2 or sum(nodes[0].keyword != "import" for nodes in homes.values()) < 2

    def is_only_in(self, name: str, file: Node) -> bool:
        """Whether no other file declares or imports the name."""
        return all(home.tokens is file.tokens for home in self._declared.get(name, ()))

    def sees(self, namespace: Node, scope: Node | None) -> bool:
        """Whether the namespace's members are imported into the scope, or into one around it."""
        while scope is not None and namespace not in self._reach(scope, True):
            scope = scope.owner
        return scope is not None

    def parents(self, node: Node) -> Parents:
        if node in self._parents:
            return self._parents[node]
        may_imply = node.members and _BASE_TYPE in self._declared
        is_parameter = bool(node.modifiers) and node.modifiers[0] in DIRECTIONS
        stated = node.types or node.generals or node.redefined or node.referent or is_parameter
        if not (stated or may_imply) or node.keyword in _STAND_INS:
            return _ORPHAN
        parents = self._parents[node] = Parents([], [], [])
        generals = (*filter(None, [node.referent]), *node.redefined, *node.generals)
        self._unfinished.append(node)
        for references, found in ((node.types, parents.types), (generals, parents.generals)):
            for reference in references:
                parent = self.resolve(reference, node.owner, node)
                if parent and parent.keyword == "metadata def" and not node.keyword.startswith("metadata"):
                    # An imported stereotype such as Human may hide the user's own definition.
                    parent = self.resolve(reference, node.owner, parent) or parent
                if parent:
                    found.append(parent)
                else:
                    parents.missing.append(reference)
        if is_parameter and not node.redefined and (parameter := self._implied_parameter(node)):
            parents.generals.insert(0, parameter)
        for base in self._implied_bases(node) if may_imply else ():
            if node.keyword.endswith("def") == base.keyword.endswith("def"):
                parents.generals.append(base)
            elif node.keyword.endswith("def"):
                parents.generals.extend(self.parents(base).types)
            else:
                parents.types.append(base)
        self._unfinished.pop()
        return parents

    def _implied_parameter(self, node: Node) -> Node | None:
        """An argument redefines the inherited parameter of its name, or else the one at its position."""
        if node.owner is None or not node.value:
            return None
        own, *inherited = (
            [member for member in holder.members if member.modifiers and member.modifiers[0] in DIRECTIONS]
            for holder in self.lineage(node.owner)
        )
        named = (other for others in inherited for other in others if node.name and other.name == node.name)
        at = own.index(node)
        return next(named, None) or next((others[at] for others in inherited if at < len(others)), None)

    def _implied_bases(self, node: Node) -> Iterator[Node]:
        """Semantic metadata makes what it annotates specialise the element that its ``baseType`` names."""
        for usage in node.members:
            if usage.keyword in METADATA and not usage.targets:
                definition = self.resolve(usage.types[0], node.owner, node)
                feature = definition and self.member(definition, _BASE_TYPE)
                if feature and feature.value and feature.tokens.kinds[feature.value[0]] in NAME_STARTS:
                    cursor = Cursor(feature.tokens, Diagnostics())
                    cursor.at = feature.value[0]
                    if (base := self.resolve(cursor.chain(), feature.owner)) and base is not node:
                        yield base

    def lineage(self, node: Node) -> Iterator[Node]:
        """The node, then all that it inherits from, nearest first."""
        line, seen = [node], {node}
        for current in line:
            yield current
            types, generals, _ = self.parents(current)
            new = [parent for parent in dict.fromkeys((*generals, *types)) if parent not in seen]
            line += new
            seen.update(new)

    def is_standard(self, reference: Reference, scope: Node | None) -> bool:
        """Whether a name that does not resolve leads into the standard library."""
        path = self.path(reference, scope)
        if path and path[-1].keyword in _STAND_INS and path[-1].referent:
            reference = path[-1].referent
        first = reference.names[reference.names[0] == "$"]
        return first in STANDARD_PACKAGES or first in STANDARD_ENUMERATIONS

    def sees_missing_package(self, scope: Node | None) -> bool:
        """Whether a wildcard import from a file that was not read could supply a name in this scope."""
        while scope is not None:
            if scope not in self._incomplete:
                visible = (scope, *self._reach(scope, True))
                wildcards = (node for namespace in visible for node in self._wildcards.get(namespace, ()))
                self._incomplete[scope] = any(map(self.imports_missing, wildcards))
            if self._incomplete[scope]:
                return True
            scope = scope.owner
        return False

    def imports_missing(self, node: Node) -> bool:
        reference = node.referent
        assert reference is not None
        return not self.resolve(reference, node.owner, node) and not self.is_standard(reference, node.owner)

    def _index(self, files: Sequence[Node]) -> None:
        other_names: dict[str, set[str]] = defaultdict(set)
        namespaces = list(files)
        for namespace in namespaces:
            borrowers = []
            for node in namespace.members:
                if node.members and node.keyword not in METADATA:
                    namespaces.append(node)
                if node.name and node.short_name:
                    other_names[node.name].add(node.short_name)
                    other_names[node.short_name].add(node.name)
                if node.keyword == "import":
                    self.imports.append(node)
                elif node.name or node.short_name:
                    both = node.short_name and node.name not in ("", node.short_name)
                    for name in (node.name, node.short_name) if both else (node.declared_name,):
                        if earlier := self._declared[name].get(namespace):
                            self.repeated.setdefault(earlier[0], node)
                        else:
                            self._declare(name, namespace, node)
                elif node.referent or node.redefined:
                    borrowers.append(node)
            for node in borrowers:
                if (name := node.borrowed_name) and namespace not in self._declared[name]:
                    self._declare(name, namespace, node)
        for node in self.imports:
            assert node.owner is not None and node.referent is not None
            if node.modifiers:
                self._wildcards[node.owner].append(node)
            if "*" not in node.modifiers:
                last = node.referent.names[-1]
                for name in (last, *other_names.get(last, ())):
                    self._declare(name, node.owner, node)

    def _declare(self, name: str, namespace: Node, node: Node) -> None:
        self._declared[name].setdefault(namespace, []).append(node)
        if namespace.owner is None and node.keyword != "import":
            self._top_level[name].append(node)

    def _look_up(self, name: str, scope: Node | None, skip: Node | None, alone: bool) -> Node | None:
        homes = self._declared.get(name)
        if not homes:
            return None
        top_level = self._top_level.get(name, ())
        # Most imports name a top-level package that nothing else is named after.
        if not len(homes) == len(top_level) == 1:
            while scope is not None:
                may_have = scope in homes or scope in self._wildcards or self.parents(scope) is not _ORPHAN
                if may_have and (found := self.member(scope, name, inside=True, skip=skip, alone=alone)):
                    return found
                scope = scope.owner
        candidates = [node for node in top_level if node is not skip]
        if len(candidates) > 1:
            self.contested[name] = candidates
        return self._meaning(candidates[0], name) if candidates else None

    def _meaning(self, node: Node, name: str) -> Node | None:
        """What a member stands for under one of its names; an import of nothing stands for itself."""
        if node.keyword not in _STAND_INS or node.referent is None:
            return node
        if node not in self._meanings:
            self._meanings[node] = node
            self._meanings[node] = self.resolve(node.referent, node.owner, node) or node
        meaning = self._meanings[node]
        fits = node.keyword == "alias" or name in (node.referent.names[-1], meaning.name, meaning.short_name)
        return meaning if fits else None

    def _reach(self, namespace: Node, inside: bool) -> dict[Node, bool]:
        """The namespaces whose members this one has too, nearest first; True for those that it imports."""
        if (namespace, inside) in self._reaches:
            return self._reaches[namespace, inside]
        reach: dict[Node, bool] = {}
        line = [(namespace, False, 0)]
        for current, imported, depth in line:
            if depth > self._deepest:
                raise NESTING.exceeded(
                    namespace.location, "the chain of specialisations or imports from here"
                )
            types, generals, _ = self.parents(current)
            further = [(parent, imported) for parent in (*generals, *types)]
            if current in self._wildcards:
                sees_all = inside and current is namespace
                further += [
                    (other, True) for other, private in self._imports(current) if sees_all or not private
                ]
            for other, by_import in further:
                if other not in reach and other is not namespace:
                    reach[other] = by_import
                    line.append((other, by_import, depth + 1))
        if not any(node is namespace or node in reach for node in self._unfinished):
            self._reaches[namespace, inside] = reach
        return reach

    def _imports(self, namespace: Node) -> list[tuple[Node, bool]]:
        """The namespaces that wildcards import, each with whether the import is private."""
        if namespace in self._imported:
            return self._imported[namespace]
        imported = self._imported[namespace] = []
        self._unfinished.append(namespace)
        pending = self._wildcards[namespace]
        # An import may name something that a later import brings in.
        for _ in range(2):
            tried, pending = pending, []
            for node in tried:
                assert node.referent is not None
                source = self.resolve(node.referent, namespace, node)
                if source is None:
                    pending.append(node)
                else:
                    sources = _public_namespaces(source) if "**" in node.modifiers else [source]
                    imported.extend((other, node.visibility == "private") for other in sources)
        self._unfinished.pop()
        return imported


def _public_namespaces(top: Node) -> list[Node]:
    found = [top]
    for namespace in found:
        found += [
            node
            for node in namespace.members
            if node.members and node.visibility in ("", "public") and node.keyword not in METADATA
        ]
    return found
