"""Gives a gap to every element that a member with a syntax error could have changed, however indirectly."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from mbse_hra.sysml.graph import UNPARSED, Element, Kind, PassedOver
from mbse_hra.sysml.profile import Profile
from mbse_hra.sysml.v2.elements import Elements
from mbse_hra.sysml.v2.libraries import STANDARD_BEHAVIORS, STANDARD_METADATA
from mbse_hra.sysml.v2.syntax import METADATA, Node, Reference
from mbse_hra.sysml.v2.tokens import STRING
from mbse_hra.sysml.v2.unparsed import WORD, Clues, chains, clues
from mbse_hra.sysml.v2.writer_scopes import SCALAR_TYPES

# An owner does not consist of these, so it does not suffer with them.
_SEPARATE = frozenset(
    {
        *(Kind.PACKAGE, Kind.BLOCK, Kind.ACTIVITY, Kind.ENUMERATION, Kind.SIGNAL, Kind.REQUIREMENT),
        *(Kind.SATISFY, Kind.ALLOCATE, Kind.DEPENDENCY, Kind.COMMENT, Kind.OTHER),
    }
)
_NAMED_IN_TEXT = (Kind.ATTRIBUTE, Kind.ENUMERATION, Kind.SIGNAL)
_PROSE = ("rationale", "epc_rationales", "reason")
_MOST_LOOKUPS = 100_000

_Hit = tuple[Element, bool]
"""An element, and whether all that is in it, or that it performs, may have changed as well."""


def pass_over(files: list[Node], elements: Elements, library: Node, profile: Profile) -> list[PassedOver]:
    """Call it last. Where the words leave a doubt, the element gets the gap."""
    members = [(member, clues(member)) for file in files for member in file.unparsed]
    if not members:
        return []
    suspects = _Suspects(files, elements, library, profile, [found for _, found in members])
    spread = _Spread(elements, suspects.metadata_users())
    passed = []
    for member, found in members:
        spread.mark(suspects.of(member, found), f"{UNPARSED} at {member.location} may bear on it")
        passed.append(PassedOver(member.location, suspects.may_annotate(member, found), found.has_states))
    return passed


class _Suspects:
    """Finds the elements that a member could have changed directly."""

    def __init__(
        self, files: list[Node], elements: Elements, library: Node, profile: Profile, every: list[Clues]
    ) -> None:
        self._elements, self._names, self._library = elements, elements.names, library
        self._our_words = {profile.name, *profile.stereotypes}
        self._lost_imports = sum(found.imports for found in every)
        self._named: dict[str, list[Node]] = defaultdict(list)
        self._uses: dict[str, list[tuple[Node, Reference]]] = defaultdict(list)
        self._all_uses: list[tuple[Node, Reference]] = []
        self._opened: set[Node] = set()
        for node in (node for file in files for node in file.walk() if node is not file):
            for name in filter(None, {node.name, node.short_name, node.borrowed_name}):
                self._named[name].append(node)
            for reference, in_string in _references(node):
                self._all_uses += [] if in_string else [(node, reference)]
                for name in set(reference.names):
                    self._uses[name].append((node, reference))

    def of(self, member: Node, found: Clues) -> Iterator[_Hit]:
        scope = member.owner or member
        if member.owner is None:
            # With a brace too few or too many, anything in the file may stand in the wrong place.
            yield from (hit for node in member.walk() for hit in self._hits(node, True))
        elif (usage := _enclosing_metadata(scope)) is None or self._is_ours(usage.types[0], usage.owner):
            annotates = found.annotates_owner or not self._our_words.isdisjoint(found.members)
            yield from self._hits(scope, annotates and self.may_annotate(member, found))
        for node in self._mentioned(scope, found):
            if node.keyword not in ("package", "metadata def") or found.has_about:
                yield from self._hits(node, True)
        open_scopes = [scope] if found.imports else []
        for node, reference in (use for name in found.declared for use in self._uses.get(name, ())):
            hidden = reference.names[0] in found.members and self._sees(node, scope)
            if hidden or self._is_unknown(node, reference):
                open_scopes += [node.owner] if node.keyword in ("import", "alias") and node.owner else []
                yield from self._user(node)
        for opened in set(open_scopes) - self._opened:
            self._opened.add(opened)
            for node, reference in self._all_uses:
                doubtful = not self._names.is_unique(reference.names[0]) or self._is_unknown(node, reference)
                if doubtful and self._sees(node, opened):
                    yield from self._user(node)

    def may_annotate(self, member: Node, found: Clues) -> bool:
        scope = member.owner or member
        usage = _enclosing_metadata(scope)
        return (
            not self._our_words.isdisjoint(found.mentioned)
            or any(kind is None or self._is_ours(kind, scope) for kind in found.metadata)
            or (usage is not None and self._is_ours(usage.types[0], usage.owner))
            or any(map(self._applies_profile, (scope, *self._mentioned(scope, found))))
        )

    def metadata_users(self) -> Iterator[tuple[Element, Element]]:
        """Each of the user's metadata definitions that specialises another, with what it annotates."""
        for usage in self._elements.metadata:
            definition = self._names.resolve(usage.types[0], usage.owner, usage)
            if definition in self._elements.of and definition.generals:
                yield from (
                    (self._elements.of[definition], subject) for subject, _ in self._hits(usage, True)
                )

    def _mentioned(self, scope: Node, found: Clues) -> list[Node]:
        """What its names mean from here, or inside anything else that it names and so may have imported."""
        words = sorted(found.mentioned & self._named.keys())
        meanings = (self._names.resolve(Reference((word,), 0), scope) for word in words)
        reached = list(dict.fromkeys(filter(None, meanings)))
        seen = set(reached)
        anywhere = found.imports_deeply or self._lost_imports > found.imports
        for namespace in reached:
            if anywhere := anywhere or len(reached) * len(words) > _MOST_LOOKUPS:
                break
            inner = {self._names.member(namespace, word, inside=True): None for word in words}
            reached += [node for node in inner if node is not None and node not in seen]
            seen.update(filter(None, inner))
        return [*reached, *(node for word in words if anywhere for node in self._named[word])]

    def _hits(self, node: Node, wholly: bool) -> Iterator[_Hit]:
        """The elements that a node stands for or, if it is metadata, annotates."""
        subjects: Iterable[Node | None] = [node]
        if (usage := _enclosing_metadata(node)) is not None:
            about = [self._names.resolve(target, usage.owner) for target in usage.targets]
            subjects, wholly = about or [usage.owner], True
        for subject in filter(None, subjects):
            own = self._elements.of.get(subject)
            if own is not None and (wholly or own.kind is not Kind.PACKAGE):
                yield own, wholly
            elif (
                own is None and (holder := self._elements.holder(subject)) and holder.kind is not Kind.PACKAGE
            ):
                yield holder, False

    def _user(self, node: Node) -> Iterator[_Hit]:
        """A name in the node may mean something else than it seems to."""
        return iter(()) if node.keyword in ("import", "alias") else self._hits(node, True)

    def _sees(self, node: Node, scope: Node) -> bool:
        outer: Node | None = node
        while outer is not None and outer is not scope:
            outer = outer.owner
        return outer is scope or self._names.sees(scope, node.owner)

    def _is_unknown(self, node: Node, reference: Reference) -> bool:
        name = reference.names[-1]
        if name in SCALAR_TYPES or name in STANDARD_BEHAVIORS or name in STANDARD_METADATA:
            return False
        names, scope = self._names, node.owner
        return names.resolve(reference, scope, node) is None and not names.is_standard(reference, scope)

    def _is_ours(self, kind: Reference, scope: Node | None) -> bool:
        """Unless the metadata is known to be another's."""
        definition = self._names.resolve(kind, scope)
        if definition is None:
            return kind.names[-1] not in STANDARD_METADATA
        return definition.keyword != "metadata def" or self._applies_profile(definition)

    def _applies_profile(self, definition: Node) -> bool:
        return definition.keyword == "metadata def" and any(
            parent.owner is self._library for parent in self._names.lineage(definition)
        )


class _Spread:
    """Carries a gap from an element to all that rests on it."""

    def __init__(self, elements: Elements, metadata_users: Iterable[tuple[Element, Element]]) -> None:
        self._marked: dict[Element, bool] = {}
        self._always: dict[Element, list[_Hit]] = defaultdict(list)
        self._if_wholly: dict[Element, list[Element]] = defaultdict(list)
        self._readers: dict[str, list[Element]] = defaultdict(list)
        for definition, subject in metadata_users:
            self._always[definition].append((subject, True))
        pending = list(elements.roots)
        for element in pending:
            pending += element.children
            self._note(element)

    def mark(self, hits: Iterable[_Hit], gap: str) -> None:
        pending = list(hits)
        while pending:
            element, wholly = pending.pop()
            if element not in self._marked:
                element.gaps = (gap, *element.gaps)
            elif self._marked[element] or not wholly:
                continue
            self._marked[element] = wholly
            pending += self._always.get(element, ())
            if element.kind in _NAMED_IN_TEXT:
                for word in WORD.findall(element.name)[:1]:
                    pending += [(reader, False) for reader in self._readers.pop(word, ())]
            if wholly:
                pending += [(other, True) for other in (*element.children, *self._if_wholly.get(element, ()))]

    def _note(self, element: Element) -> None:
        always, if_wholly = self._always, self._if_wholly
        if element.kind is Kind.COMMENT:
            return
        owner = element.owner
        if owner is not None and owner.kind is not Kind.PACKAGE and element.kind not in _SEPARATE:
            always[element].append((owner, False))
        values = [
            value
            for annotation in element.annotations
            for name, tag in annotation.tags.items()
            for value in tag.values
            if name not in _PROSE
        ]
        referred = [value for value in values if isinstance(value, Element)]
        for other in filter(None, (*element.generals, element.definition, *referred)):
            always[other].append((element, False))
            if_wholly[other].append(element)
        for performer in element.performers:
            if_wholly[performer].append(element)
        if element.kind in (Kind.SATISFY, Kind.ALLOCATE, Kind.DEPENDENCY):
            self._note_link(element)
        texts = (element.guard, element.effect, element.exit_effect, element.value, element.type_name)
        for text in (*texts, *element.triggers, *(value for value in values if isinstance(value, str))):
            for word in set(WORD.findall(text)):
                self._readers[word].append(element)

    def _note_link(self, link: Element) -> None:
        always = self._always
        always[link] += [(end, link.kind is not Kind.DEPENDENCY) for end in (*link.sources, *link.targets)]
        for source in link.sources:
            if link.kind is Kind.SATISFY:
                always[source] += [(requirement, True) for requirement in link.targets]
            elif link.kind is Kind.DEPENDENCY:
                # A gate rests on its inputs, and a sequence on the events that lead to it.
                always[source] += [(target, False) for target in link.targets if source.annotations]
                for target in link.targets:
                    always[target].append((source, False))


def _enclosing_metadata(node: Node | None) -> Node | None:
    while node is not None and node.keyword == "tag":
        node = node.owner
    return node if node is not None and node.keyword in METADATA else None


def _references(node: Node) -> Iterator[tuple[Reference, bool]]:
    """The names that a declaration uses outside its body, and whether each is only a word in a string."""
    tokens = node.tokens
    # The profile's tags are declared nowhere, so their names would seem to be unknown.
    is_tag = node.keyword == "tag" or (node.redefined and node.owner and node.owner.keyword == "metadata def")
    first, stop = (node.value or (0, 0)) if is_tag else (node.first, node.body or node.stop)
    own = [name for name in (node.name, node.short_name) if name]
    for reference in chains(tokens, first, stop):
        if len(reference.names) == 1 and reference.names[0] in own:
            own.remove(reference.names[0])
        else:
            yield reference, False
    if is_tag and node.borrowed_name not in _PROSE:
        for at in range(first, stop):
            if tokens.kinds[at] == STRING:
                text = tokens.words[at]
                words = {*WORD.findall(text), *text.split("'")[1::2]}
                yield from ((Reference((word,), at), True) for word in words)
