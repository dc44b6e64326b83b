"""The annotations of an occurrence: its own over the inherited, with parameters and references filled in."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from mbse_hra.foundation.diagnostics import Diagnostics, InputError
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import info, tags
from mbse_hra.model.classes import Annotation, Element
from mbse_hra.model.inheritance import lineage
from mbse_hra.model.navigation import label, qualified_name
from mbse_hra.model.reflection import Origin
from mbse_hra.model.schema import CLASSES
from mbse_hra.model.tag_values import fold, show
from mbse_hra.occurrences.parameters import Parameters
from mbse_hra.occurrences.references import Meaning, References
from mbse_hra.occurrences.shapes import Shape
from mbse_hra.occurrences.tree import Occurrence, Tree

_Stack = list[tuple[Element, Annotation]]
"""The applications of one stereotype, each with its element, nearest first."""

_ONLY_DECLARED = (hra.Waiver, hra.StoredResult, hra.DesignVariant, hra.Original)
_FAMILIES = (hra.Assessment, hra.TreeStatement)
_VALUES = frozenset({"hep", "estimates", "table_item"})
_EVIDENCE = frozenset({"observed_errors", "opportunities", "confidence"})
_RECOVERIES = frozenset({"recovery_item", "recovery_hep"})
_SUPERSEDES = {
    **dict.fromkeys(_VALUES, _VALUES | _EVIDENCE),
    **dict.fromkeys(_RECOVERIES, _RECOVERIES),
    "probability": frozenset({"failure_rate", "mission_time"}),
    "failure_rate": frozenset({"probability"}),
}
"""An element that states the tag inherits none of these, which say the same in another way."""
_NO_LISTS = frozenset({"parameters", "dependence", "epc_rationales"})
_PROSE = frozenset({"rationale", "epc_rationales", "source", "parameters"})
_CONTEXTS = ("context", "based_on")
# A reference in these says which occurrence enters a result.
_COUNTED = frozenset({"depends_on", "steps", "condition", "clears", "sets", "sets_on_error"})


class Tags:
    def __init__(
        self,
        tree: Tree,
        references: References,
        parameters: Parameters,
        diagnostics: Diagnostics,
        counted: Callable[[Meaning, Element, Occurrence, Element], None],
    ) -> None:
        self._tree, self._references, self._parameters = tree, references, parameters
        self._diagnostics, self._counted = diagnostics, counted
        self._stacks: dict[Shape, list[_Stack]] = {}
        self._same_everywhere: dict[tuple[Shape, int], Annotation] = {}

    def of(self, occurrence: Occurrence, shape: Shape, element: Element) -> tuple[Annotation, ...]:
        """Those of ``shape``, seen from the occurrence, for ``element``. What is in error is reported."""
        if len(shape.line) == 1 and not any(map(_is_relative, shape.line[0].annotations)):
            found = shape.line[0].annotations
        else:
            found = tuple(self._merged(stack, occurrence, shape, element) for stack in self._stacks_of(shape))
        return (
            found if occurrence.is_declared else tuple(a for a in found if not isinstance(a, _ONLY_DECLARED))
        )

    def _stacks_of(self, shape: Shape) -> list[_Stack]:
        if shape not in self._stacks:
            stacks: dict[type, _Stack] = {}
            deciding: dict[type, Element] = {}
            for holder in shape.line:
                for annotation in holder.annotations:
                    if holder is not shape.heads[0] and isinstance(annotation, _ONLY_DECLARED):
                        continue
                    if (
                        deciding.setdefault(family(annotation), holder) is holder
                        or type(annotation) in stacks
                    ):
                        stacks.setdefault(type(annotation), []).append((holder, annotation))
            self._stacks[shape] = list(stacks.values())
            for stack in stacks.values():
                self._warn_of_dropped_items(stack)
                for name in dict.fromkeys(name for _, a in stack[1:] for name in tags(a)):
                    stated = [(holder, v) for holder, a in stack if (v := tags(a).get(name)) is not None]
                    self._check_rivals(shape, name, stated)
        return self._stacks[shape]

    def _merged(self, stack: _Stack, occurrence: Occurrence, shape: Shape, element: Element) -> Annotation:
        first = stack[0][1]
        if (known := self._same_everywhere.get((shape, id(first)))) is not None:
            return known
        values: dict[str, Any] = {}
        origins: dict[str, Origin] = {}
        holders: dict[str, Element] = {}
        superseded: set[str] = set()
        for holder, annotation in stack:
            stated = {name: (value, annotation.origin(name)) for name, value in tags(annotation).items()}
            for text in annotation.parameters if isinstance(annotation, hra.Statement) else ():
                try:
                    stated |= self._parameters.bound(
                        text, holder, annotation, occurrence, {*values, *superseded}
                    )
                except InputError as error:
                    self._diagnostics.extend(
                        d._replace(element=qualified_name(element)) for d in error.diagnostics
                    )
            for name, (value, origin) in stated.items():
                if name not in values and name not in superseded:
                    if holder is not shape.heads[0] and origin.via in ("model", "worksheet"):
                        origin = Origin(origin.location, "inherited", self._tree.declared(holder).element)
                    values[name], origins[name], holders[name] = value, origin, holder
            superseded.update(old for name in stated for old in _SUPERSEDES.get(name, ()))
        merged = type(first)(location=first.location, origins=origins, **values)
        for name in _reference_tags(type(first).__name__).intersection(values):
            self._refer(merged, name, holders[name], occurrence, element)
        if not any(_is_relative(annotation) for _, annotation in stack):
            self._same_everywhere[shape, id(first)] = merged
        return merged

    def _refer(self, merged: Annotation, tag: str, holder: Element, at: Occurrence, element: Element) -> None:
        value, tree = getattr(merged, tag), self._tree
        is_list = isinstance(value, tuple)
        paths = tree.declarations.paths(holder, f"{info(merged).name}.{tag}", value if is_list else [value])
        reached = []
        for path in paths:
            meaning = self._references.resolve(path, at, exposing=tag not in _CONTEXTS)
            # A reference takes the tags that it does not state from what it names.
            if tag in _COUNTED and (not at.shape.referring or holder in at.shape.replaced):
                if len(meaning.found) > 1 and not is_list:
                    meaning = meaning._replace(gap=f"its {tag} names {len(meaning.found)} occurrences")
                self._counted(meaning, path[-1], at, element)
            found = meaning.found or ([] if is_list else [tree.declared(path[-1])])
            reached.append([each.element for each in found])
        setattr(merged, tag, tuple(e for found in reached for e in found) if is_list else reached[0][0])
        if isinstance(merged, hra.HumanTask) and 1 < len(merged.dependence) == len(reached):
            levels = zip(merged.dependence, reached, strict=True)
            merged.dependence = tuple(level for level, found in levels for _ in found)

    def check_value(self, attribute: Occurrence) -> None:
        line = attribute.shape.line
        if attribute.is_composed or any(holder.annotations for holder in line):
            stated = [(h, h.value) for h in line if isinstance(h, hra.Attribute) and h.value]
            self._check_rivals(attribute.shape, "value", stated)

    def _check_rivals(self, shape: Shape, name: str, stated: Sequence[tuple[Element, object]]) -> None:
        """Reports two inherited values of which neither overrides the other."""
        if len(stated) < 2 or name in _PROSE:
            return
        (first, value), *others = stated
        head, overridden = shape.heads[0], set(lineage(first))
        outer = set(lineage(first.owner)) if first.owner else set()
        for member in shape.replaced:
            # A stated type wins over what a member redefines, and a member over an inherited namesake.
            if member.definition and first in lineage(member.definition):
                redefined = self._tree.declarations.redefined(member)
                overridden.update(lineage(*redefined) if redefined else ())
            elif first in shape.replaced and (member.owner in outer or first.routes):
                overridden.update(lineage(member))
        for rival, other in others:
            if rival not in overridden and other != value:
                cause = f"'{label(head)}' inherits one {name} from {qualified_name(first)}"
                cause += f" and another from {qualified_name(rival)}"
                report, remedy = self._diagnostics.error, "state the one that holds"
                if name != "maximum":
                    report, remedy = self._diagnostics.warning, f"{remedy}; until then the first does"
                report(Rule.AMBIGUOUS, head.location, cause, remedy, qualified_name(head))
                return

    def _warn_of_dropped_items(self, stack: _Stack) -> None:
        (holder, annotation), *inherited = stack
        for name, value in tags(annotation).items() if inherited else ():
            source, old = next(((h, v) for h, a in inherited if (v := getattr(a, name))), (None, ()))
            if source is None or name in _NO_LISTS or not (isinstance(value, tuple) or name == "epcs"):
                continue
            kept = set(map(self._identity, _items(value)))
            if dropped := [item for item in _items(old) if self._identity(item) not in kept]:
                shown = "; ".join(
                    label(item) if isinstance(item, Element) else show(item) for item in dropped
                )
                cause = (
                    f"the {name} of '{label(holder)}' replaces that of '{label(source)}', and drops {shown}"
                )
                remedy = "list every item that is to hold"
                at = annotation.place(name)
                self._diagnostics.warning(Rule.DROPPED_INPUT, at, cause, remedy, qualified_name(holder))

    def _identity(self, item: object) -> object:
        """An EPC or a setting with another value is changed, not dropped; so is a redefined element."""
        if isinstance(item, Element):
            return self._tree.shapes.of(item).replaced[-1]
        return fold(item.replace("=", ":").partition(":")[0]) if isinstance(item, str) else item


def family(annotation: Annotation) -> type:
    """The nearest element that has any stereotype of a family decides which of them hold."""
    return next((kind for kind in _FAMILIES if isinstance(annotation, kind)), type(annotation))


def _items(value: Any) -> Sequence[object]:
    return [item.strip() for item in value.split(";") if item.strip()] if isinstance(value, str) else value


@cache
def _reference_tags(stereotype: str) -> frozenset[str]:
    return frozenset(feature.name for feature in CLASSES[stereotype].features if feature.type == "reference")


def _is_relative(annotation: Annotation) -> bool:
    """Whether its values depend on the occurrence."""
    values = vars(annotation)
    return bool(values.get("parameters")) or any(map(values.get, _reference_tags(type(annotation).__name__)))
