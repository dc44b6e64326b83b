"""What a new SysML v2 model can name from where, and the shortest way to name it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Container, Iterator

from mbse_hra.sysml.graph import Element, Graph, Kind
from mbse_hra.sysml.profile import Profile
from mbse_hra.sysml.v2 import spelling

SCALAR_TYPES = frozenset({"Boolean", "Integer", "Natural", "Positive", "Rational", "Real", "String"})
INHERITED = frozenset(
    {
        *("self", "this", "portions", "snapshots", "predecessors", "successors", "performers"),
        *("accepted", "acceptable", "deferrable", "isClosed", "isSolid", "isDispatch", "localClock"),
        "incomingTransferSort",
    }
)
"""The inherited members of parts, actions and states whose names a model is likely to have too."""

_UNSPELT = ("start", "done")
_LONGEST_LINEAGE = 100


def is_usage(element: Element) -> bool:
    """By the keyword that it will be written with, which is its ``metaclass``."""
    return element.metaclass not in ("package", "dependency") and not element.metaclass.endswith(" def")


def is_nested(element: Element) -> bool:
    return element.owner is not None and element.owner.kind is not Kind.PACKAGE


def lineage(element: Element) -> list[Element]:
    """The element and those whose members it inherits."""
    line = [element]
    for current in line:
        for parent in (*current.generals, current.definition):
            if parent is not None and len(line) < _LONGEST_LINEAGE and parent not in line:
                line.append(parent)
    return line


def outwards(scope: Element | None) -> Iterator[Element]:
    while scope is not None:
        yield scope
        scope = scope.owner


def route(scope: Element | None, target: Element) -> list[Element]:
    """The chain of usages by which a feature is accessible from a scope; empty if it is not."""
    chain = [target]
    around = (
        {holder for outer in outwards(scope) for holder in lineage(outer)} if is_nested(target) else set()
    )
    while (owner := chain[0].owner) is not None and is_nested(chain[0]) and owner not in around:
        if not is_usage(owner):
            return []
        chain.insert(0, owner)
    return chain if is_usage(target) else []


def redefines(element: Element, general: Element) -> bool:
    """Whether it takes the place of an inherited namesake, and does not just subset it."""
    owner = element.owner
    return owner is not None and general.name == element.name and general.owner in lineage(owner)[1:]


def library_names(profile: Profile) -> set[str]:
    keywords = (stereotype.keyword for stereotype in profile.stereotypes.values())
    return {*profile.stereotypes, *profile.enumerations, *keywords, *SCALAR_TYPES} - {""}


class Scopes:
    """Names must be final, and unique among siblings. Spelling a name may add an import."""

    def __init__(self, graph: Graph, profile: Profile) -> None:
        self.imports: dict[Element | None, dict[str, None]] = defaultdict(dict)
        self.variables: set[Element] = set()
        """The attributes that something assigns to."""
        self._library = library_names(profile)
        self._all_packaged = all(root.kind is Kind.PACKAGE for root in graph.roots)
        self._members: dict[Element | None, dict[str, Element]] = defaultdict(dict)
        self._counts: Counter[str] = Counter()
        self._importable: dict[str, Element] = {}
        self._signals: dict[str, Element] = {}
        for element in graph.walk():
            short = element.value if element.kind is Kind.REQUIREMENT else ""
            for name in filter(None, (element.name, short)):
                self._members[element.owner][name] = element
                self._counts[name] += 1
            if element.owner is not None and not is_nested(element):
                self._importable[element.name] = element
            if element.kind is Kind.SIGNAL or (
                element.kind is Kind.BLOCK and element.name not in self._signals
            ):
                self._signals[element.name] = element

    def is_usage(self, element: Element) -> bool:
        return is_usage(element)

    def signal(self, name: str) -> Element | None:
        return self._signals.get(name)

    def member(self, owner: Element, name: str, skip: Element | None = None) -> Element | None:
        # An attribute does not inherit the literals of its type.
        inherits = owner.generals or (owner.definition and owner.definition.kind is not Kind.ENUMERATION)
        for holder in lineage(owner) if inherits else (owner,):
            if (found := self._members[holder].get(name)) and found is not skip:
                return found
        return None

    def find(self, scope: Element | None, name: str, skip: Element | None = None) -> Element | None:
        """What a plain name means there, without imports."""
        for outer in outwards(scope):
            if found := self.member(outer, name, skip):
                return found
            if outer.kind is not Kind.PACKAGE and (name in INHERITED or name in _UNSPELT):
                return None
        return self._members[None].get(name)

    def bring(self, scope: Element | None, name: str) -> Element | None:
        """Imports the member of a package that has this name, if nothing else in the model has."""
        element = self._importable.get(name)
        hidden = name in self._library or name in INHERITED or name in _UNSPELT
        if element is None or hidden or self._counts[name] > 1:
            return None
        package = next((outer for outer in outwards(scope) if outer.kind is Kind.PACKAGE), None)
        if package is None:
            return None
        self.imports[package][self.name(package, element, imported=False)] = None
        return element

    def name(
        self,
        scope: Element | None,
        target: Element,
        *,
        hidden: Container[str] = (),
        skip: Element | None = None,
        imported: bool = True,
    ) -> str:
        """The shortest qualified name that does not start with a ``hidden`` one."""
        names: list[str] = []
        for head in outwards(target):
            names.insert(0, head.name)
            if head.name not in hidden:
                found = self.find(scope, head.name, skip)
                if found is head or (found is None and imported and self.bring(scope, head.name)):
                    return spelling.qualified(names)
        return f"$::{spelling.qualified(names)}"

    def feature(self, scope: Element | None, target: Element, skip: Element | None = None) -> str:
        """A feature chain where there is one, and else a qualified name."""
        head, *rest = route(scope, target) or [target]
        return ".".join((self.name(scope, head, skip=skip), *(spelling.name(step.name) for step in rest)))

    def library(self, scope: Element | None, package: str, name: str) -> str:
        """A member of the profile's library or of ScalarValues, which are imported at the top."""
        if self.find(scope, name) is not None:
            return f"{self._global(scope, package)}::{name}"
        *_, top = None, *outwards(scope)
        home = top if self._all_packaged else None
        self.imports[home][f"{self._global(home, package)}::*"] = None
        return name

    def _global(self, scope: Element | None, package: str) -> str:
        return package if self.find(scope, package) is None else f"$::{package}"
