"""The value that a parameter gives a tag, in the occurrence where the tag stands."""

from __future__ import annotations

import re
from collections.abc import Container
from contextlib import suppress
from functools import cached_property

from mbse_hra.engines.expressions.tree import ExpressionError
from mbse_hra.foundation.diagnostics import InputError, Location, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Annotation, Attribute, Element, Parameter, UncertainEvent
from mbse_hra.model.inheritance import effective
from mbse_hra.model.navigation import NameIndex, label, owners
from mbse_hra.model.reflection import Origin
from mbse_hra.occurrences.declarations import Path, inherited_paths, onward
from mbse_hra.occurrences.names import Names
from mbse_hra.occurrences.references import References
from mbse_hra.occurrences.settings import parse_setting, tag_feature, tag_value
from mbse_hra.occurrences.tree import Occurrence, Tree

_NAME = re.compile(r"(?:[^\W\d]\w*|'[^']+')(?:(?:\.|::)(?:[^\W\d]\w*|'[^']+'))*")


class Parameters:
    def __init__(self, tree: Tree, references: References, names: Names) -> None:
        self._tree, self._references, self._names = tree, references, names
        self._paths: dict[tuple[Element, str], Path] = {}

    def bound(
        self, text: str, holder: Element, annotation: Annotation, at: Occurrence, taken: Container[str]
    ) -> dict[str, tuple[object, Origin]]:
        """The tag of one entry of ``parameters``, unless it is ``taken`` or set. Raises ``InputError``."""
        tag, name, place = parse_setting(text, annotation.place("parameters"))
        feature = tag_feature(annotation, tag, place)
        if (given := annotation.origin(tag)).via in ("setting", "worksheet"):
            if isinstance(annotation, UncertainEvent):
                # It still shares its draw with the other events that are bound to the parameter.
                with suppress(InputError):
                    source = self._source(self._parameter(holder, name, place, at))
                    shared = given._replace(element=self._tree.declared(source).element)
                    return {tag: (getattr(annotation, tag), shared)}
            return {}
        if getattr(annotation, tag) not in (None, ()):
            cause = f"{tag} has a value and is also bound to the parameter '{name}'"
            raise refusal(Rule.CONFLICTING_INPUTS, annotation.place(tag), cause, "keep one of them")
        parameter = self._parameter(holder, name, place, at)
        if tag in taken:
            return {}
        source = self._source(parameter)
        origin = Origin(source.place("value"), "parameter", self._tree.declared(source).element)
        return {tag: (tag_value(feature, source.value, origin.location, self._find), origin)}

    def _parameter(self, holder: Element, name: str, place: Location | None, at: Occurrence) -> Occurrence:
        if (holder, name) not in self._paths:
            self._paths[holder, name] = self._path(holder, name, place)
        path = self._paths[holder, name]
        found = self._references.resolve(path, at, exposing=False).found
        return found[0] if found else self._tree.declared(path[-1])

    def _source(self, parameter: Occurrence) -> Attribute:
        """The declaration whose value holds, through any attributes that only name another."""
        passed = []
        while True:
            passed.append(parameter)
            line = [holder for holder in parameter.shape.line if isinstance(holder, Attribute)]
            name, at = label(parameter.declaration), parameter.declaration.location
            if gap := next((gap for holder in line for gap in holder.gaps), None):
                raise refusal(
                    Rule.UNSUPPORTED, at, f"a result needs '{name}', but {gap}", "give it a plain value"
                )
            if (source := next((holder for holder in line if holder.value), None)) is None:
                cause = f"the parameter '{name}' has no value"
                raise refusal(Rule.MISSING_INPUT, at, cause, "give it one, or use --set")
            if not _NAME.fullmatch(source.value):
                return source
            parts = [part.strip("'") for part in re.split(r"\.|::", source.value)]
            try:
                other = self._names.find(
                    parts,
                    parameter,
                    lambda found: isinstance(found.declaration, Attribute) and found not in passed,
                )
            except ExpressionError as error:
                raise refusal(Rule.AMBIGUOUS, source.place("value"), error.cause, error.remedy) from None
            if other is None:
                return source
            parameter = other

    def _path(self, holder: Element, name: str, at: Location | None) -> Path:
        parts = name.replace(".", "::").split("::")
        for scope in (holder, *owners(holder)) if len(parts) > 1 else ():
            for _, *near in onward([scope], parts):
                while len(near) > 1 and near[1].owner is near[0]:
                    del near[0]
                if effective(near[-1], Parameter):
                    return near
        found = self._parameters.matches(name)
        if not self._parameters.has_exactly(name):
            for path in inherited_paths(name.replace(".", "::"), self._everything):
                if effective(path[-1], Parameter):
                    return path
        if len(found) == 1:
            return found
        if not found:
            attributes = NameIndex(e for e in self._tree.declarations.elements if isinstance(e, Attribute))
            if plain := attributes.matches(name):
                cause = f"the attribute '{label(plain[0])}' is not marked as a parameter"
                raise refusal(Rule.WRONG_ELEMENT, at, cause, "annotate it with Parameter")
        for scope in (holder, *owners(holder)):
            for space in self._tree.shapes.of(scope).line:
                if len(near := [parameter for parameter in found if parameter.owner is space]) == 1:
                    return near
        originals = {self._tree.shapes.of(parameter).replaced[-1] for parameter in found}
        return list(originals) if len(originals) == 1 else [self._parameters.find(name, at, "parameter")]

    def _find(self, name: str, at: Location | None) -> Element:
        return self._everything.find(name, at)

    @cached_property
    def _everything(self) -> NameIndex:
        return NameIndex(self._tree.declarations.elements)

    @cached_property
    def _parameters(self) -> NameIndex:
        return NameIndex(e for e in self._tree.declarations.elements if effective(e, Parameter))
