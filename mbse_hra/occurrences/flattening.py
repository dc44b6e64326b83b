"""Gives each occurrence an element with all that is true of it, which refers only to occurrences."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Element
from mbse_hra.model.inheritance import lineage
from mbse_hra.model.navigation import label, owners, qualified_name
from mbse_hra.occurrences.declarations import Path
from mbse_hra.occurrences.doubts import warn_of_changed_references, warn_of_lost_overrides
from mbse_hra.occurrences.names import Names
from mbse_hra.occurrences.parameters import Parameters
from mbse_hra.occurrences.references import Meaning, References
from mbse_hra.occurrences.tags import Tags, family
from mbse_hra.occurrences.tree import Occurrence, Tree

_RESOLVED = frozenset(
    {
        *("definition", "generals", "subsetted", "routes", "multiplicity", "is_reference"),
        *("owner", "children", "annotations", "performers", "sources", "targets"),
    }
)
_KEPT_AS_DECLARED = (hra.Relationship, hra.Comment)
_INHERITED = ("value", "type_name", "effect", "exit_effect", "guard", "triggers")


class Flattener:
    def __init__(self, tree: Tree, diagnostics: Diagnostics) -> None:
        self._tree, self._declarations, self._diagnostics = tree, tree.declarations, diagnostics
        self.references = References(tree)
        self.names = Names(tree, self.references)
        parameters = Parameters(tree, self.references, self.names)
        self._tags = Tags(tree, self.references, parameters, diagnostics, self._count)
        self.occurrence: dict[Element, Occurrence] = {}
        self.links: dict[Element, list[hra.Relationship]] = {}
        """For each declared dependency and satisfy, one for every occurrence of each of its clients."""
        self.named: dict[Element, None] = {}
        """What a link names itself, and not through a definition."""
        self.behaviour_performers: dict[Element, tuple[Element, ...]] = {}
        """For a call, the performers of what it calls."""
        self._described = self._finished = 0
        self._doubtful: Counter[Element] = Counter()
        self._routed = self._routed_performers()
        self.finish()
        self._add_links()
        self._add_performers()
        warn_of_changed_references(self._declarations, diagnostics)
        warn_of_lost_overrides(tree, self.references, self.finish, diagnostics)

    def finish(self) -> None:
        """Fills in the elements of the occurrences that were made since the last call."""
        made, start = self._tree.made, self._finished
        if start == len(made):
            return
        while self._finished < len(made):
            if self._described < len(made):
                self._describe_new()
            self._finished += 1
            self._refer(made[self._finished - 1])
        fresh = made[start:]
        for owner in dict.fromkeys([occurrence.owner for occurrence in fresh]):
            if owner is not None:
                self._adopt(owner)
        for occurrence in fresh:
            if occurrence.shape.referring:
                self._stand_for(occurrence)

    def _describe_new(self) -> None:
        for occurrence in self._tree.made[self._described :]:
            self._describe(occurrence)
        self._described = len(self._tree.made)

    def _describe(self, occurrence: Occurrence) -> None:
        element, head, owner = occurrence.element, occurrence.declaration, occurrence.owner
        fields = vars(element)
        for name, value in vars(head).items():
            if name not in _RESOLVED:
                fields[name] = value
        self.occurrence[element] = occurrence
        if owner is not None:
            element.owner = owner.element
        for holder in occurrence.shape.line[1:]:
            for name in _INHERITED if type(holder) is type(head) else ():
                if not fields.get(name) and (value := vars(holder).get(name)):
                    fields[name] = value
                    element.origins = {**element.origins, name: holder.origin(name)}
        if isinstance(head, hra.Attribute) and len(occurrence.shape.line) > 2:
            self._tags.check_value(occurrence)
        if not occurrence.is_declared:
            local = head.id.removeprefix(f"{head.owner.id}::") if head.owner else head.id
            is_beside = owner is None or (owner.is_declared and head.owner is owner.declaration)
            element.id = head.id if owner is None or is_beside else f"{owner.element.id}::{local}"
            element.is_derived = True
        if occurrence.copy:
            element.id += f"[{occurrence.copy + 1}]"
            element.name = f"{label(head)}[{occurrence.copy + 1}]"

    def _refer(self, occurrence: Occurrence) -> None:
        element, shape = occurrence.element, occurrence.shape
        if isinstance(element, _KEPT_AS_DECLARED):
            element.annotations = occurrence.declaration.annotations
            for side in ("sources", "targets"):
                ends = getattr(occurrence.declaration, side)
                setattr(element, side, tuple([self._tree.declared(end).element for end in ends]))
            return
        if len(shape.line) > 1 or shape.line[0].annotations:
            element.annotations = self._tags.of(occurrence, shape, element)
        if isinstance(element, hra.Link):
            self._join(occurrence, element)
        if shape.referring:
            self.references.referents(occurrence)
        for holder in shape.line:
            if holder.performers and (found := self._performers(holder, occurrence)):
                if holder is not shape.heads[0] and self._declarations.is_definition(holder):
                    self.behaviour_performers[element] = found
                    element.performers = element.performers or found
                    break
                element.performers = element.performers or found

    def _join(self, occurrence: Occurrence, link: hra.Link) -> None:
        """A flow enters the first of several copies of a step, and leaves the last."""
        owner = occurrence.owner
        is_plain = owner and owner.is_declared and len(owner.shape.line) == 1 and not owner.shape.deep
        home = owner.declaration if owner and is_plain else None
        for side, pick in (("sources", -1), ("targets", 0)):
            ends = []
            for end in getattr(occurrence.declaration, side):
                if home is not None and end.owner is home and not (end.multiplicity or end.generals):
                    ends.append(self._tree.declared(end).element)
                    continue
                found = self.references.resolve([end], occurrence, directly=False, exposing=False).found
                if len({each.shape for each in found}) != 1:
                    link.gaps += (f"it joins '{label(end)}', which stands for {len(found)} different steps",)
                ends.append((found[pick] if found else self._tree.declared(end)).element)
            setattr(link, side, tuple(ends))

    def _adopt(self, owner: Occurrence) -> None:
        present = [child for child in owner.children or () if not child.is_absent]
        members = [child.element for child in present]
        if len(owner.shape.line) > 1:
            members = _without_restated_flows(members)
        if any(child.copy for child in present) and any(isinstance(member, hra.Flow) for member in members):
            for before, after in pairwise(present):
                if after.copy and isinstance(after.element, hra.Action):
                    members.append(self._succession(before.element, after))
        owner.element.children = tuple(members)

    def _succession(self, before: Element, after: Occurrence) -> hra.Flow:
        step = after.element
        flow = hra.Flow(id=f"{step.id}/next", sources=(before,), targets=(step,), owner=step.owner)
        flow.location, flow.is_derived = step.location, True
        self.occurrence[flow] = Occurrence(self._tree.shapes.of(flow), after.owner)
        return flow

    def _stand_for(self, reference: Occurrence) -> None:
        """A reference has the annotations of what it names, and as a step has its members too."""
        element, meaning = reference.element, self.references.referents(reference)
        if meaning.gap:
            element.gaps += (meaning.gap,)
        if not meaning.found:
            return
        named = meaning.found[0]
        stated = {family(a) for holder in reference.shape.replaced for a in holder.annotations}
        kept = [annotation for annotation in element.annotations if family(annotation) in stated]
        element.annotations = (*kept, *(a for a in named.element.annotations if family(a) not in stated))
        if isinstance(element, hra.Action):
            if reference.is_composed:
                self._tree.open_fully(named)
                self.finish()
            element.children = named.element.children
            element.performers = element.performers or named.element.performers

    def _performers(self, holder: Element, at: Occurrence) -> tuple[Element, ...]:
        found: list[Occurrence] = []
        for performer in holder.performers:
            if (holder, performer) in self._routed and not (at.is_declared and holder is at.declaration):
                continue
            around = (o for o in at.outwards() if o is not at and performer in o.shape.known)
            if performer in owners(holder) and (outer := next(around, None)):
                found.append(outer)
            else:
                found += self._people([performer], at)
        return tuple(dict.fromkeys(performer.element for performer in found))

    def _people(self, path: Path, at: Occurrence) -> list[Occurrence]:
        named = self.references.resolve(path, at, exposing=False).found or [self._tree.declared(path[-1])]
        stating = [each for each in named if each.declaration.annotations or not each.shape.referring]
        return stating or self.references.followed(Meaning(named)).found or named

    def _routed_performers(self) -> set[tuple[Element, Element]]:
        """The tasks and performers that an allocation or a ``perform`` joins in some occurrences only."""
        found: set[tuple[Element, Element]] = set()
        for element in self._declarations.elements:
            if element.routes and isinstance(element, hra.Relationship) and element.kind == "allocate":
                found.update((task, performer) for task in element.sources for performer in element.targets)
            elif element.routes and element.owner and isinstance(element, hra.Action):
                found.update((task, element.owner) for task in element.generals if task is not element)
        return found

    def _add_performers(self) -> None:
        added: dict[Occurrence, list[Occurrence]] = defaultdict(list)
        for link in self._declarations.elements if self._routed else ():
            if link.routes and isinstance(link, hra.Relationship) and link.kind == "allocate":
                for path in self._declarations.paths(link, "sources", link.sources):
                    for task in self._everywhere(path).found:
                        for performer in self._declarations.paths(link, "targets", link.targets):
                            added[task] += self._people(performer, task)
        for reference in list(self._tree.made):
            holder, owner = reference.shape.referring, reference.owner
            if holder and owner and holder.owner in holder.performers:
                for task in self.references.referents(reference).found:
                    added[task].append(owner)
        self.finish()
        for task, more in added.items():
            stated = [self.occurrence[performer] for performer in task.element.performers]
            if task.element.performers == self.behaviour_performers.get(task.element):
                stated = []
            everyone = dict.fromkeys((*stated, *more))
            # A definition performs nothing where its usages do.
            real = [one for one in everyone if not self.references.template(one)]
            general = {kind for one in real for kind in one.shape.line}
            kept = (one for one in everyone if one in real or one.declaration not in general)
            task.element.performers = tuple(one.element for one in kept)

    def _add_links(self) -> None:
        declarations = self._declarations
        links = [e for e in declarations.elements if isinstance(e, hra.Relationship) and e.kind != "allocate"]
        for link in links:
            template, made = self._tree.declared(link).element, []
            assert isinstance(template, hra.Relationship)
            for path in declarations.paths(link, "sources", link.sources):
                if link.kind == "satisfy":
                    self._name(path)
                for client in self._everywhere(path).found:
                    made.append(self._link(link, template.replace(sources=(client.element,)), client))
            self.links[template] = made or [template.replace(sources=())]
            self.occurrence[self.links[template][0]] = self._tree.declared(link)
        self.finish()

    def _link(
        self, declared: hra.Relationship, link: hra.Relationship, client: Occurrence
    ) -> hra.Relationship:
        references, targets = self.references, list[Occurrence]()
        self.occurrence[link] = self._tree.declared(declared)
        link.is_derived = not client.is_declared
        link.annotations = self._tags.of(client, self._tree.shapes.of(declared), link)
        is_counted = declared.kind == "dependency" and own(client.element, hra.TreeStatement) is not None
        home = references.template(self._tree.declared(declared))
        sole = self._sole if home is None and self._sole.get(client.declaration) is client else {}
        for path in self._declarations.paths(declared, "targets", declared.targets):
            if len(path) == 1 and (found := sole.get(path[0])):
                targets.append(found)
                if is_counted:
                    self.named[found.element] = None
                continue
            if self._is_for_subtype(path[0], declared.sources, client):
                continue
            is_inside = home is not None and home.declaration in (path[0], *owners(path[0]))
            if home and is_inside and all(home.declaration not in o.shape.known for o in client.outwards()):
                # Each occurrence of the definition has this link, to a client that they all share.
                meaning = self._everywhere(path)
                meaning = meaning._replace(found=[f for f in meaning.found if not references.template(f)])
            else:
                meaning = references.resolve(path, client, exposing=is_counted)
            if is_counted:
                self._count(meaning, path[-1], client, link)
                self._name(path)
            targets += meaning.found
        link.targets = tuple([target.element for target in targets])
        return link

    @cached_property
    def _sole(self) -> dict[Element, Occurrence]:
        """What lies directly in packages and has no part in reuse. Among these, a name needs no resolving."""
        found: dict[Element, Occurrence] = {}
        level = list(self._tree.roots)
        for occurrence in level:
            head, is_package = occurrence.declaration, isinstance(occurrence.declaration, hra.Package)
            is_reused = len(occurrence.shape.line) > 1 or head in self._declarations.heirs
            if occurrence.is_declared and not (is_reused or head.multiplicity):
                if not is_package:
                    found[head] = occurrence
                elif not self._declarations.is_definition(head):
                    level += occurrence.children or ()
        return found

    def _is_for_subtype(self, target: Element, sources: Sequence[Element], client: Occurrence) -> bool:
        """Whether a subtype's member joins what the subtype inherits, and this is a usage of another type."""
        subtype = target.owner
        if subtype is None or not self._declarations.is_definition(subtype):
            return False
        inherited = set(lineage(subtype)[1:])
        is_heir = not any(inherited.isdisjoint((source, *owners(source))) for source in sources)
        return is_heir and all(subtype not in outer.shape.known for outer in client.outwards())

    def _name(self, path: Path) -> None:
        first = [self._tree.declared(path[0])]
        for found in self.references.descend(Meaning(first), path[1:]).found if len(path) > 1 else first:
            self.named[found.element] = None

    def _everywhere(self, path: Path) -> Meaning:
        """Every occurrence of what a path leads to, in the definitions as well as in their usages."""
        path = list(path)
        while (owner := path[0].owner) and self._tree.shapes.is_inherited(path[0]):
            if isinstance(owner, hra.Package) or self._declarations.is_definition(owner):
                break
            path[:1] = [owner, *self._declarations.deep_path(path[0])[:-1], path[0]]
        heads = [
            o for o in self._tree.holding(path[0]) if not o.shape.referring or path[0] in o.shape.replaced
        ]
        if len(heads) == len(path) == 1:
            self._describe_new()
            return Meaning(heads)
        meaning = self.references.descend(Meaning(heads), path[1:])
        self._describe_new()
        return meaning._replace(found=sorted(dict.fromkeys(meaning.found), key=lambda o: not o.is_declared))

    def _count(self, meaning: Meaning, named: Element, at: Occurrence, element: Element) -> None:
        """Reports what keeps a result from knowing which occurrences a reference means."""
        if meaning.gap:
            element.gaps += (meaning.gap,)
        if self.references.template(at):
            return
        place, about = element.location, qualified_name(at.element)
        if not meaning.found and not meaning.gap:
            cause = f"'{label(named)}' stands for no occurrence, so this reference to it has no effect"
            self._diagnostics.warning(Rule.UNREACHABLE_STEP, place, cause, "give it a multiplicity", about)
        if meaning.doubt and not self._declarations.is_definition(named):
            cause = f"{meaning.doubt}, and this names the definition's own '{label(named)}'"
            remedy = "name it through a usage, or redefine it in each and name those"
            self._doubtful[named] += isinstance(element, hra.Relationship) and _is_in_block(named)
            about = qualified_name(named)
            if self._doubtful[named] == 2 and "several" in meaning.doubt:
                cause = f"{meaning.doubt}, and several links lead to its '{label(named)}', which could be any"
                remedy += "; if one event is meant, link one Transfer to it and use that"
                self._diagnostics.error(Rule.AMBIGUOUS, place, cause, remedy, about)
            else:
                self._diagnostics.warning(Rule.AMBIGUOUS, place, cause, remedy, about)


def _is_in_block(element: Element) -> bool:
    return not any(isinstance(owner, hra.Activity) for owner in owners(element))


def _without_restated_flows(members: Sequence[Element]) -> list[Element]:
    """Of two flows with the same ends and guard that different types declare, the nearer holds."""
    last = {(m.sources, m.targets, m.guard): m for m in members if isinstance(m, hra.Flow)}

    def is_restated(flow: hra.Flow) -> bool:
        other = last[flow.sources, flow.targets, flow.guard]
        return other is not flow and flow.is_derived and not other.is_derived

    return [member for member in members if not (isinstance(member, hra.Flow) and is_restated(member))]
