"""Finds the metadata that applies the profile, and makes annotations of it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from mbse_hra.foundation.diagnostics import Diagnostics, closest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.foundation.tuples import built
from mbse_hra.sysml.graph import Annotation, Element, Kind, Tag, Value
from mbse_hra.sysml.profile import Profile, TagDefinition
from mbse_hra.sysml.v2.elements import Elements
from mbse_hra.sysml.v2.libraries import STANDARD_METADATA
from mbse_hra.sysml.v2.spelling import comment_text
from mbse_hra.sysml.v2.syntax import Node, PlainTags, Reference
from mbse_hra.sysml.v2.values import ValueReader

_NOTES = {Kind.COMMENT}


class _Meaning(NamedTuple):
    """What a metadata definition applies, with the defaults and the own tags that users' definitions add."""

    stereotypes: tuple[str, ...] = ()
    via: str = ""
    defaults: tuple[tuple[str, Node], ...] = ()
    renamed: tuple[tuple[str, str], ...] = ()
    """Each tag that a user's definition declares, with the profile's tag that it redefines, if any."""


class MetadataReader:
    def __init__(self, elements: Elements, library: Node, profile: Profile, diagnostics: Diagnostics) -> None:
        self._elements = elements
        self._names = elements.names
        self._library = library
        self._profile = profile
        self._diagnostics = diagnostics
        self._values = ValueReader(elements, library, diagnostics)
        self._meanings: dict[Node, _Meaning] = {}
        self._annotations: dict[Element, list[Annotation]] = defaultdict(list)
        self._constants: dict[str, dict[str, tuple[Value, ...]]] = defaultdict(dict)
        """By stereotype, what each text of a plain tag gives."""
        self._guesses: dict[str, str | None] = {}
        self._spellings = {
            spelling: stereotype.name
            for stereotype in profile.stereotypes.values()
            for spelling in (stereotype.name, stereotype.keyword)
            if spelling
        }

    def read(self, usage: Node) -> None:
        """Annotates what a metadata usage is about, if it applies the profile."""
        definition = self._names.resolve(usage.types[0], usage.owner, usage)
        if definition is None or definition.keyword != "metadata def":
            meaning = _Meaning(self._unresolved(usage.types[0], usage))
        else:
            meaning = self._meanings.get(definition) or self._meaning(definition)
        for name in meaning.stereotypes:
            stereotype = self._profile.stereotypes.get(name)
            tags = self._tags(usage, name, meaning)
            if stereotype is not None and stereotype.kinds == _NOTES:
                subjects = [self._note(usage)]
            else:
                subjects = self._subjects(usage, name)
            for subject in subjects:
                annotation = Annotation(name, dict(tags), usage.location, meaning.via, usage)
                subject.annotations = self._annotations[subject]
                self._annotations[subject].append(annotation)

    def _meaning(self, definition: Node) -> _Meaning:
        stereotypes: list[str] = []
        defaults: dict[str, Node] = {}
        renamed: dict[str, str] = {}
        for parent in self._names.lineage(definition):
            if parent.owner is self._library:
                stereotypes.append(parent.name)
            elif parent.keyword == "metadata def":
                for reference in self._names.parents(parent).missing:
                    stereotypes += self._unresolved(reference, parent)
                for feature in parent.members:
                    if feature.keyword in ("attribute", "ref", "enum", "part", "item", "action"):
                        tag = feature.redefined[0].names[-1] if feature.redefined else ""
                        if feature.declared_name:
                            renamed.setdefault(feature.declared_name, tag)
                        if tag and feature.value:
                            defaults.setdefault(tag, feature)
        via = "" if definition.owner is self._library else definition.declared_name
        meaning = _Meaning(tuple(stereotypes), via, tuple(defaults.items()), tuple(renamed.items()))
        self._meanings[definition] = meaning
        return meaning

    def _unresolved(self, reference: Reference, node: Node) -> tuple[str, ...]:
        """The stereotype that an unknown name was meant to be, as written, if it is ours to report."""
        names, library, name = self._names, self._profile.name, reference.names[-1]
        at = node.tokens.location(reference.token)
        path = names.path(reference, node.owner, node)
        if path and path[-1].keyword in ("import", "alias") and path[-1].referent:
            imported = path[-1].referent.names
            return (imported[-1],) if imported[0] == library else ()
        if len(path) == 1 == len(reference.names) and name in self._spellings:
            hider = f"the {path[0].keyword} at {path[0].location}"
            cause = f"{hider} hides {library}::{name}, which was taken to be meant"
            self._diagnostics.warning(Rule.AMBIGUOUS, at, cause, f"write {library}::{name}")
            return (self._spellings[name],)
        if len(reference.names) > 1:
            if library in reference.names[:-1]:
                return (self._spellings.get(name, name),)
            if names.is_standard(reference, node.owner):
                return ()
        elif name in STANDARD_METADATA:
            return ()
        elif not names.sees_missing_package(node.owner):
            if name in self._spellings:
                cause = f"'{name}' is in the {library} library, which is not imported here"
                remedy = f"add 'private import {library}::*;' to the package, or write {library}::{name}"
                self._diagnostics.error(Rule.UNRESOLVED_REFERENCE, at, cause, remedy)
                return (self._spellings[name],)
            if names.sees(self._library, node.owner):
                return (name,)
        if name not in self._guesses:
            self._guesses[name] = closest(name, self._spellings)
        guess = self._guesses[name]
        if (
            guess
            and len(reference.names) == 1
            and name not in self._spellings
            and names.sees(self._library, node.owner)
        ):
            return (name,)
        remedy = "give the file that defines it"
        if guess:
            remedy = f"if {library}::{guess} is meant, write that; else {remedy}"
        cause = f"the metadata '{reference}' is defined in none of the files, and was passed over"
        self._diagnostics.warning(Rule.UNRESOLVED_REFERENCE, at, cause, remedy)
        return ()

    def _tags(self, usage: Node, stereotype: str, meaning: _Meaning) -> dict[str, Tag]:
        known = self._profile.stereotypes.get(stereotype)
        definitions = known.tags if known else {}
        if not meaning.via and (constants := self._constant_tags(usage, stereotype, definitions)):
            return constants
        given: dict[str, Node] = {}
        for member in usage.members:
            if member.keyword == "tag":
                name = member.redefined[0].names[-1]
                if name in given:
                    cause, remedy = (
                        f"{name} is given twice",
                        f"keep this or the one at {given[name].location}",
                    )
                    self._diagnostics.error(Rule.DUPLICATE, member.location, cause, remedy)
                given[name] = member
        if meaning.via:
            renamed = dict(meaning.renamed)
            elsewhere = {
                tag
                for other in meaning.stereotypes
                if other in self._profile.stereotypes
                for tag in self._profile.stereotypes[other].tags
            }.union(("", "baseType", "annotatedElement")) - definitions.keys()
            merged = {_original(name, renamed): node for name, node in reversed(meaning.defaults)}
            merged |= {_original(name, renamed): node for name, node in given.items()}
            given = {name: node for name, node in merged.items() if name not in elsewhere}
        read, paths = self._values.read, self._values.paths
        return {
            name: Tag(read(node, definitions.get(name)), node.location, paths.get(node, ()))
            for name, node in given.items()
        }

    def _constant_tags(
        self, usage: Node, stereotype: str, definitions: Mapping[str, TagDefinition]
    ) -> dict[str, Tag]:
        """Nothing, unless every tag is plain, is given once, and is a constant."""
        members, tokens = usage.members, usage.tokens
        if not isinstance(members, PlainTags) or "tag" in [member.keyword for member in members.before]:
            return {}
        tags, known = {}, self._constants[stereotype]
        text, starts, words, firsts = tokens.text, tokens.starts, tokens.words, members.firsts
        for first, stop, place in zip(firsts, firsts[1:], tokens.locations(firsts[:-1]), strict=False):
            name, written = words[first], text[starts[first] : starts[stop - 1]]
            if (values := known.get(written)) is None:
                values = self._values.constant(tokens, first + 2, stop - 1, definitions.get(name))
                known[written] = values
            if not values or name in tags:
                return {}
            tags[name] = built(Tag, (values, place, ()))
        return tags

    def _subjects(self, usage: Node, stereotype: str) -> list[Element]:
        assert usage.owner is not None
        if not usage.targets and usage.owner.owner is None:
            cause = f"this {stereotype} stands outside every element"
            remedy = "move it into the body of what it annotates, or add 'about' and a name"
            self._diagnostics.error(Rule.WRONG_ELEMENT, usage.location, cause, remedy)
            return []
        if not usage.targets:
            return [self._elements.demand(usage.owner)]
        subjects = []
        for reference in usage.targets:
            subject = self._names.resolve(reference, usage.owner)
            if subject is not None:
                self._values.check_unique(subject, reference, usage)
                subjects.append(self._elements.demand(subject))
                path = self._elements.path(reference, usage.owner)
                if len(path) == 1 and (heir := self._heir(reference, usage.owner)):
                    path = [heir, *path]
                if len(path) > 1 and path[-1].owner:
                    cause = (
                        f"'{reference}' is inherited from '{path[-1].owner.name}', "
                        f"so this {stereotype} holds wherever that is used"
                    )
                    remedy = f"to annotate it here alone, redefine it in '{path[-2].name}' with :>>"
                    self._diagnostics.warning(Rule.AMBIGUOUS, usage.location, cause, remedy)
            else:
                cause = f"this {stereotype} is about '{reference}', which is in none of the files"
                at = usage.tokens.location(reference.token)
                self._diagnostics.error(Rule.UNRESOLVED_REFERENCE, at, cause, self._remedy(reference, usage))
        return list(dict.fromkeys(subjects))

    def _heir(self, reference: Reference, scope: Node | None) -> Element | None:
        """The element around a name, if the name starts with a member that this only inherits."""
        home = self._names.path(reference, scope)[0].owner
        while home is not None and scope is not None and scope is not home:
            if home in self._names.lineage(scope):
                return self._elements.of.get(scope)
            scope = scope.owner
        return None

    def _remedy(self, reference: Reference, usage: Node) -> str:
        path = self._names.path(reference, usage.owner)
        namespace = path[-1] if path else usage.owner
        # Comparing spellings is slow, and a whole file of stale names is better told in one sentence.
        if namespace is not None and len(path) < len(reference.names) and len(self._diagnostics) < 20:
            choices = (member.declared_name for member in namespace.members if member.declared_name)
            if near := closest(reference.names[len(path)], choices):
                return f"did you mean '{near}'?"
        return "check the name, and give the file that declares it"

    def _note(self, usage: Node) -> Element:
        """A comment, which its subject owns. Its subject may be gone: that is what makes it stale."""
        found = [self._names.resolve(reference, usage.owner) for reference in usage.targets]
        if not usage.targets and usage.owner is not None and usage.owner.owner is not None:
            found = [usage.owner]
        subjects = [self._elements.demand(node) for node in found if node is not None]
        label = f"(note {usage.declared_name})"
        note = self._elements.add(subjects[0] if subjects else None, Kind.COMMENT, label, usage, "metadata")
        members = usage.members.before if isinstance(usage.members, PlainTags) else usage.members
        docs = (usage.written(member.value) for member in members if member.keyword == "doc")
        note.targets, note.documentation, note.handle = subjects, "\n\n".join(map(comment_text, docs)), usage
        return note


def _original(tag: str, renamed: dict[str, str]) -> str:
    """The profile's tag that a tag redefines through any number of names; empty for a user's own."""
    for _ in renamed:
        if renamed.get(tag, tag) == tag:
            break
        tag = renamed[tag]
    return tag
