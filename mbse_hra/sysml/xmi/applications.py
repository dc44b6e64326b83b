"""Turns stereotype applications into annotations, requirements and SysML relationships."""

from __future__ import annotations

from mbse_hra.foundation import traits
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.graph import Annotation, Element, Kind, Tag, Value
from mbse_hra.sysml.profile import Profile, TagDefinition
from mbse_hra.sysml.xmi.elements import Elements, add_gap
from mbse_hra.sysml.xmi.metaclasses import metaclass_of
from mbse_hra.sysml.xmi.scanner import Node
from mbse_hra.sysml.xmi.stereotypes import Meaning, Stereotypes
from mbse_hra.sysml.xmi.values import plain, value_text
from mbse_hra.sysml.xmi.workspace import Absent, Workspace

_BECOMES = {
    Kind.REQUIREMENT: (Kind.BLOCK, Kind.OTHER, Kind.REQUIREMENT),
    Kind.SATISFY: (Kind.DEPENDENCY, Kind.OTHER),
    Kind.ALLOCATE: (Kind.DEPENDENCY, Kind.OTHER),
    Kind.OTHER: (Kind.DEPENDENCY,),
    Kind.PART: (Kind.ATTRIBUTE,),
}


def base_of(application: Node, workspace: Workspace) -> Node | Absent | None:
    """What an application is applied to, whichever metaclass its profile extends."""
    absent = None
    for feature in _base_features(application):
        found = workspace.reference(application, feature)
        if isinstance(found, Node):
            return found
        absent = absent or found
    return absent


def has_base(application: Node) -> bool:
    for key in application.attributes:
        if key[:5] == "base_":
            return True
    return bool(_base_features(application))


def _base_features(application: Node) -> list[str]:
    found = [key for key in application.attributes if key.startswith("base_")]
    return found or [child.tag for child in application.children if child.tag.startswith("base_")]


def is_note(stereotype: str, profile: Profile) -> bool:
    return stereotype in profile.stereotypes and profile.stereotypes[stereotype].kinds == {Kind.COMMENT}


class Applications:
    def __init__(
        self,
        workspace: Workspace,
        elements: Elements,
        stereotypes: Stereotypes,
        profile: Profile,
        diagnostics: Diagnostics,
    ) -> None:
        self._workspace, self._elements, self._stereotypes = workspace, elements, stereotypes
        self._profile, self._diagnostics = profile, diagnostics
        self._all = set(elements.applications)

    def apply(self) -> None:
        for node in self._elements.applications:
            edge = base_of(node, self._workspace) if node.tag.endswith(":Probability") else None
            if isinstance(edge, Node) and edge not in self._all:
                self._weigh(edge, node)
            meaning = self._stereotypes.meaning(node)
            if meaning.kind is None and not meaning.stereotypes:
                continue
            base = base_of(node, self._workspace)
            if not isinstance(base, Node) or base in self._all:
                self._report_orphan(node, meaning, base)
                continue
            element = self._elements.of(base)
            if meaning.kind is not None and element.kind in _BECOMES[meaning.kind]:
                element.kind = meaning.kind
                if meaning.kind is Kind.REQUIREMENT:
                    element.value = _either_case(node, "Id") or element.value
                    element.documentation = plain(_either_case(node, "Text")) or element.documentation
            for name in meaning.stereotypes:
                annotation = Annotation(name, self._tags(node, name, meaning, element), node.location)
                annotation.via, annotation.handle = meaning.via, node
                element.annotations = (*element.annotations, annotation)

    def _weigh(self, edge: Node, application: Node) -> None:
        """The value is text in SysML 1.4 and later, and may be a value specification before."""
        written = next(iter(application.texts("probability")), "").strip()
        if not written.replace(".", "").isdecimal():
            value = self._workspace.reference(application, "probability")
            if isinstance(value, Node) and metaclass_of(value):
                written = value_text(value, self._workspace)
        element = self._elements.of(edge)
        if element.kind in (Kind.CONTROL_FLOW, Kind.OBJECT_FLOW):
            element.traits = (*element.traits, f"{traits.PROBABILITY}={written}")

    def _report_orphan(self, node: Node, meaning: Meaning, base: Node | Absent | None) -> None:
        for name in meaning.stereotypes:
            if is_note(name, self._profile):
                continue
            remedy = "apply it to the element that was meant, or delete it from the file"
            if base is None:
                where = "no element"
            elif isinstance(base, Absent) and base.file:
                where, remedy = f"an element of the missing file '{base.file}'", "add that file"
            else:
                where = f"'{base.id}', which is no element of the model"
            cause = f"this {meaning.via or name} is applied to {where}, so it has no effect"
            self._diagnostics.warning(Rule.UNRESOLVED_REFERENCE, node.location, cause, remedy)

    def _tags(self, node: Node, stereotype: str, meaning: Meaning, element: Element) -> dict[str, Tag]:
        known = self._profile.stereotypes[stereotype].tags if stereotype in self._profile.stereotypes else {}
        aliases = {item.name: name for item, name in reversed(meaning.properties)}
        places = dict.fromkeys(node.attributes, node.location)
        for child in node.children:
            if child.tag not in places:
                places[child.tag] = child.location
        tags = {}
        for written, place in places.items():
            if ":" in written or written == "xmlns" or written.startswith(("base_", "__EA")):
                continue
            name = aliases.get(written, written)
            if name in known:
                tags[name] = Tag(self._values(node, written, known[name], element), place)
            elif not meaning.via:
                tags[name] = Tag(tuple(node.texts(written)), place)
        for item, name in meaning.properties:
            if name not in known or name in tags:
                continue
            if default := item.first("defaultValue"):
                tags[name] = Tag((self._default(default, known[name], element),), default.location)
            elif item.document not in self._workspace.file_of:
                # Cameo's snapshots leave out default values.
                add_gap(
                    element, f"the default of {name} is with {meaning.via}, in a project that is not here"
                )
        return tags

    def _values(self, node: Node, tag: str, definition: TagDefinition, element: Element) -> tuple[Value, ...]:
        workspace = self._workspace
        values: list[Value] = []
        if (text := node.attributes.get(tag)) is not None:
            if definition.type == "reference":
                return tuple(self._referent(t, definition, element) for t in workspace.references(node, tag))
            values += text.split() if definition.many and definition.type != "string" else [text]
        for child in node.all(tag):
            target = workspace.target(child)
            if target is child and definition.type == "reference":
                targets = (workspace.follow(node.document, f"#{word}") for word in child.text.split())
                values += (self._referent(found, definition, element) for found in targets)
            elif target is child:
                values.append(child.text)
            elif definition.type == "enum":
                values.append(target.name or target.id.rpartition("-")[2])
            else:
                values.append(self._referent(target, definition, element))
        return tuple(values)

    def _default(self, default: Node, definition: TagDefinition, element: Element) -> Value:
        target = self._workspace.reference(default, "element") or self._workspace.reference(
            default, "instance"
        )
        if target is not None and definition.type == "reference":
            return self._referent(target, definition, element)
        if target is not None and metaclass_of(default) == "InstanceValue":
            return target.name or target.id.rpartition("-")[2]
        return value_text(default, self._workspace)

    def _referent(self, target: Node | Absent, definition: TagDefinition, element: Element) -> Value:
        """An id that leads nowhere stays text, which the binder reports."""
        if isinstance(target, Node) and target in self._all:
            target = base_of(target, self._workspace) or Absent(target.id)
        if isinstance(target, Node):
            return self._elements.of(target)
        if not target.file:
            return target.id
        add_gap(element, f"its {definition.name} is in the missing file '{target.file}'")
        return self._elements.stand_in(target, Kind.OTHER, element.location)


def _either_case(node: Node, tag: str) -> str:
    return next(iter(node.texts(tag) or node.texts(tag.lower())), "")
