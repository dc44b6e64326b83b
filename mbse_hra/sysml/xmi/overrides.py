"""What changes an occurrence other than by a property: slots, binding connectors and redefined behaviour."""

from __future__ import annotations

from functools import cached_property

from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.graph import Element, Kind
from mbse_hra.sysml.reuse import Reuse, add_gap, lineage, pass_on_gaps
from mbse_hra.sysml.xmi.applications import base_of
from mbse_hra.sysml.xmi.arguments import Arguments
from mbse_hra.sysml.xmi.behaviour import Behaviour, Resolve
from mbse_hra.sysml.xmi.elements import Elements, node_of
from mbse_hra.sysml.xmi.metaclasses import metaclass_of
from mbse_hra.sysml.xmi.scanner import Node
from mbse_hra.sysml.xmi.values import value_text
from mbse_hra.sysml.xmi.workspace import Workspace

_MEMBERS = (
    *("redefinedNode", "redefinedEdge", "redefinedState", "redefinedVertex", "redefinedTransition"),
    *("extendedRegion", "extendedStateMachine"),
)
_TYPES = ("redefinedBehavior", "redefinedClassifier")


class Overrides:
    """For elements that have their annotations, types and ends."""

    def __init__(
        self, workspace: Workspace, elements: Elements, resolve: Resolve, diagnostics: Diagnostics
    ) -> None:
        self._workspace, self._elements, self._resolve = workspace, elements, resolve
        self._diagnostics = diagnostics
        self._give = Behaviour(workspace, elements, resolve).give
        self._reuse = Reuse(elements.made)

    def read(self) -> None:
        made = list(self._elements.made)
        for feature in self._in_use(_MEMBERS):
            for element in made:
                if old := self._resolve(element, node_of(element), feature, element.kind):
                    element.generals = tuple(dict.fromkeys((*element.generals, *old)))
        Arguments(self._workspace, self._elements, self._give).read()
        for feature in self._in_use(_TYPES):
            for element in made:
                for replaced in self._resolve(element, node_of(element), feature, element.kind):
                    self._redefined_type(element, replaced)
        for element in made:
            if element.metaclass == "InstanceSpecification":
                for slot in node_of(element).all("slot"):
                    self._slot(element, slot)
            elif element.metaclass == "Operation" and element.generals:
                self._redefined_operation(element)
            elif element.kind is Kind.PART and element.generals and not element.multiplicity:
                self._inherited_multiplicity(element)
        for application in self._elements.applications:
            if application.tag.endswith(":BindingConnector"):
                connector = base_of(application, self._workspace)
                if isinstance(connector, Node) and connector.parent and connector.parent.element:
                    self._binding(connector, connector.parent.element)
        pass_on_gaps(self._elements.made)

    def _in_use(self, features: tuple[str, ...]) -> list[str]:
        return [f for f in features if any(f.encode() in d.data for d in self._workspace.documents)]

    def _redefined_type(self, new: Element, old: Element) -> None:
        if new in self._reuse.bearing or old in self._reuse.bearing:
            way_on = "redefine a property or a call that has it as its type instead"
            clause = f"the redefinition of '{old.name}' by '{_name(new)}' is not read ({way_on})"
            add_gap(old, clause)
            self._reuse.refuse_links(old, clause)
            self._reuse.refuse_members([old], clause)

    def _inherited_multiplicity(self, part: Element) -> None:
        """UML takes an omitted multiplicity for 1, while a modelling tool shows it as unspecified."""
        redefined = (g for g in part.generals if g not in part.subsetted and g.owner is not part.owner)
        for old in (
            g for g in redefined if g.multiplicity not in ("", "1") and part in self._reuse.annotated
        ):
            cause = f"'{_name(part)}' states no multiplicity, and so inherits [{old.multiplicity}]"
            self._diagnostics.warning(Rule.AMBIGUOUS, part.location, cause, "state the one that is meant")

    def _redefined_operation(self, new: Element) -> None:
        """Which of them runs depends on the object that gets the call."""
        for old in list(lineage(new))[1:] if new in self._reuse.annotated else ():
            for user in self._operations_users.get(old, ()):
                cause = f"this counts '{_name(old)}', and not '{_name(new)}', which redefines it"
                remedy = "if the redefining operation is the one that runs, name that one"
                self._diagnostics.warning(Rule.AMBIGUOUS, user.location, cause, remedy)

    @cached_property
    def _operations_users(self) -> dict[Element, list[Element]]:
        found: dict[Element, list[Element]] = {}
        for user in self._elements.made:
            for used in (
                (user.definition, *user.targets) if user.kind in (Kind.ACTION, Kind.DEPENDENCY) else ()
            ):
                if used is not None and used.metaclass == "Operation":
                    found.setdefault(used, []).append(user)
        return found

    def _slot(self, instance: Element, slot: Node) -> None:
        """It redefines its property in that instance."""
        named, values = self._workspace.reference(slot, "definingFeature"), slot.all("value")
        if not (isinstance(named, Node) and (feature := named.element) and values):
            return
        if feature.kind is Kind.PART:
            self._parts(instance, feature, values)
        elif feature.kind is Kind.ATTRIBUTE and (feature.annotations or instance in self._reuse.bearing):
            given = self._give(slot, feature, value_text(values[0], self._workspace))
            if len(values) > 1:
                add_gap(given, f"its slot in '{instance.name}' has {len(values)} values")

    def _parts(self, instance: Element, feature: Element, values: list[Node]) -> None:
        """Each instance in a slot stands in the place of the property."""
        held = [self._workspace.reference(value, "instance") for value in values]
        parts = [found.element for found in held if isinstance(found, Node) and found.element]
        if not any(element in self._reuse.bearing for element in (feature, *parts)):
            return
        wanted = next((e.multiplicity for e in lineage(feature) if e.multiplicity), "1")
        fault = ""
        if len(parts) < len(values) or any(part.kind is not Kind.PART for part in parts):
            fault = "holds something that is no instance of a block in these files"
        elif wanted.isdecimal() and wanted != str(len(parts)):
            fault = f"holds {len(parts)} where its multiplicity is {wanted}"
        if fault:
            clause = f"the slot '{feature.name}' of '{instance.name}' {fault}"
            add_gap(feature, clause)
            self._reuse.refuse_links(feature, clause)
            self._reuse.refuse_members([feature], clause)
            return
        # An annotated property says what the instance is here, so it cannot just stand for it.
        is_plain = not any(e.annotations for e in lineage(feature) if e.kind is Kind.PART)
        for number, (value, part) in enumerate(zip(values, parts, strict=True), 1):
            given = self._elements.move(value, instance)
            given.kind, given.multiplicity = Kind.PART, "1" if wanted != "1" else ""
            given.name = feature.name if number == 1 else f"{feature.name}[{number}]"
            given.generals, given.is_reference = (
                ((feature, part), True) if is_plain else ((part, feature), None)
            )

    def _binding(self, connector: Node, holder: Element) -> None:
        ends = [self._way(end) for end in connector.all("end")]
        roles = [way[-1] for way in ends if way]
        if len(roles) == len(ends) == 2 and all(role.kind is Kind.PART for role in roles):
            unused = connector.all("end")
            self._reuse.bind(holder, ends, lambda: self._elements.move(unused.pop(), holder))
            return
        # A value goes inwards, but a constraint may work out either end.
        inner = [way[-1] for way in ends if len(way) > 1]
        is_computed = len(roles) < len(ends) or any(map(_is_constrained, inner))
        for role in roles if is_computed else inner or roles:
            if role.kind is Kind.ATTRIBUTE and any(e.value for e in lineage(role)):
                add_gap(role, f"a binding connector of '{holder.name}' gives it a value, which is not read")

    def _way(self, end: Node) -> list[Element]:
        """The properties that lead to a connector's end; none if one of them is not in the model."""
        references = self._workspace.references
        outer = references(self._nested[end], "propertyPath") if end in self._nested else []
        steps = [*(outer or references(end, "partWithPort")), *references(end, "role")]
        way = [self._elements.of(step) for step in steps if isinstance(step, Node)]
        return way if len(way) == len(steps) else []

    @cached_property
    def _nested(self) -> dict[object, Node]:
        nested = (node for node in self._elements.applications if node.tag.endswith(":NestedConnectorEnd"))
        return {base_of(node, self._workspace): node for node in nested}


def adopt_association_ends(workspace: Workspace, elements: Elements) -> None:
    """A composite or navigable end that its association owns is a property of the block at the other end."""
    owned: dict[object, Node] | None = None
    for end in elements.association_ends:
        association = end.parent
        assert association is not None
        if end.attributes.get("aggregation") != "composite" and end not in workspace.references(
            association, "navigableOwnedEnd"
        ):
            continue
        ends = {*workspace.references(association, "memberEnd"), *association.all("ownedEnd")} - {end}
        if not ends:
            # The scanner is not shown Cameo's memberEnd.
            if owned is None:
                nodes = (n for d in workspace.documents for n in d.nodes if n.tag == "ownedAttribute")
                owned = {workspace.reference(node, "association"): node for node in nodes}
            ends = {owned[association]} if association in owned else set()
        types = [workspace.reference(other, "type") for other in ends if isinstance(other, Node)]
        if len(types) == 1 and isinstance(types[0], Node) and metaclass_of(end) == "Property":
            whole = types[0].element
            if whole is not None and whole.kind is Kind.BLOCK:
                elements.move(end, whole)


def _is_constrained(parameter: Element) -> bool:
    owner = node_of(parameter).parent
    return not parameter.annotations and owner is not None and owner.first("ownedRule") is not None


def _name(element: Element) -> str:
    return "::".join(e.name for e in (element.owner, element) if e and e.name)
