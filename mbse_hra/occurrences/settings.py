"""``--set`` and design variants: changes made to a copy of the model before it is expanded."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from mbse_hra.foundation.diagnostics import Diagnostics, InputError, Location, refusal, suggest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import info, own
from mbse_hra.model.classes import (
    Activity,
    Annotation,
    Assessment,
    Attribute,
    Block,
    DesignVariant,
    Element,
    Flow,
    Model,
    Node,
    Parameter,
    Relationship,
    Transfer,
)
from mbse_hra.model.copying import FlatModel
from mbse_hra.model.inheritance import assessments, effective, lineage, performed
from mbse_hra.model.navigation import NameIndex, adopt, label, path_name, qualified_name, walk
from mbse_hra.model.reflection import Feature, Origin
from mbse_hra.model.tag_values import parse_scalar
from mbse_hra.occurrences.declarations import inherited_paths

_COPY = re.compile(r"\[\d+\](?=::|\.|$)")


class Setting(NamedTuple):
    """``name`` is a parameter, ``element.tag`` or ``element.Stereotype.tag``."""

    name: str
    value: str
    location: Location | None = None


def parse_setting(text: str, at: Location | None = None) -> Setting:
    name, equals, value = text.partition("=")
    if not (equals and name.strip() and value.strip()):
        remedy = "write it as 'parameter = value' or 'element.tag = value'"
        raise refusal(Rule.INVALID_VALUE, at, f"'{text}' is not a setting", remedy)
    return Setting(name.strip(), value.strip(), at)


def variants(model: Model, diagnostics: Diagnostics) -> dict[str, list[Setting]]:
    """Each design variant's name, with its baselines' settings and then its own."""
    found: dict[str, list[Setting]] = {}
    for element in walk(model):
        if (variant := own(element, DesignVariant)) is None:
            continue
        if element.owner is not None and element.owner.definition is not None:
            cause = f"the variant '{label(element)}' lies in '{label(element.owner)}'"
            cause += ", but its settings name elements of the whole model"
            remedy = "move it to a package, and start each name with the usage that is meant"
            diagnostics.warning(Rule.AMBIGUOUS, variant.location, cause, remedy, qualified_name(element))
        general = next((e for e in lineage(element)[1:] if own(e, DesignVariant)), None)
        if general is not None and variant.baseline is None:
            cause = f"the variant '{label(element)}' does not inherit the settings of '{label(general)}'"
            remedy = "name that as its baseline"
            diagnostics.warning(Rule.DROPPED_INPUT, variant.location, cause, remedy, qualified_name(element))
        if label(element) in found:
            cause = f"two design variants are named '{label(element)}'"
            diagnostics.error(Rule.DUPLICATE, variant.location, cause, "rename one", qualified_name(element))
        try:
            found[label(element)] = [
                parse_setting(text, layer.place("settings"))
                for layer in reversed(_baselines(element, variant))
                for text in layer.settings
            ]
        except InputError as error:
            diagnostics.extend(error.diagnostics)
    return found


def unknown_variant(name: str, known: Iterable[str]) -> InputError:
    return refusal(Rule.USAGE, None, f"there is no design variant '{name}'", suggest(name, known))


def _baselines(element: Element, variant: DesignVariant) -> list[DesignVariant]:
    chain = {element: variant}
    while (baseline := variant.baseline) is not None:
        at = variant.place("baseline")
        if baseline in chain:
            circle = " -> ".join(map(label, (*chain, baseline)))
            raise refusal(
                Rule.CYCLE, at, f"design variants start from each other: {circle}", "remove one baseline"
            )
        if (found := own(baseline, DesignVariant)) is None:
            cause = f"the baseline '{label(baseline)}' is no design variant"
            raise refusal(
                Rule.WRONG_ELEMENT, at, cause, "name a variant, or leave it out to start from the model"
            )
        chain[baseline] = variant = found
    return list(chain.values())


def apply_settings(model: Model, settings: Sequence[Setting], diagnostics: Diagnostics) -> Model:
    """The model with the settings made, a later one winning."""
    if not settings:
        return model
    changed = FlatModel(model).restore()
    editor = _Settings(changed)
    for setting in settings:
        try:
            editor.apply(setting)
        except InputError as error:
            diagnostics.extend(error.diagnostics)
    for parameter, at in editor.unused():
        cause = f"nothing in the model uses the parameter '{label(parameter)}', so setting it changes nothing"
        remedy = "assign it to a tag, or read it in a guard"
        diagnostics.warning(Rule.FOREIGN_INPUT, at or parameter.location, cause, remedy)
    return changed


def is_only_inherited(occurrence: Element) -> bool:
    """Whether the model's files do not declare it, though a setting may have."""
    return occurrence.is_derived or occurrence.origin("generals").via == "setting"


class _Settings:
    def __init__(self, model: Model) -> None:
        self.elements = list(walk(model))
        self._parameters = NameIndex(e for e in self.elements if effective(e, Parameter))
        self._changed: dict[Element, Location | None] = {}

    @cached_property
    def _names(self) -> NameIndex:
        return NameIndex(self.elements)

    def apply(self, setting: Setting) -> None:
        name, value, at = setting
        if (copy := _COPY.search(name)) and not self._names.matches(name[: copy.end()]):
            cause = f"'{name[: copy.end()]}' is one copy of a multiplicity, which cannot be set alone"
            remedy = (
                f"set '{_COPY.sub('', name)}' for all the copies, or declare this one as a usage of its own"
            )
            raise refusal(Rule.UNSUPPORTED, at, cause, remedy)
        if "::" in name:
            self._redefine(name.partition(".")[0], at)
        if "." not in name or self._parameters.matches(name):
            # A redefinition keeps its own value, so a name that fits it too means what it redefines.
            found = self._parameters.matches(name)
            originals = [each for each in found if set(found).isdisjoint(lineage(each)[1:])]
            parameter = originals[0] if len(originals) == 1 else self._parameters.find(name, at, "parameter")
            assert isinstance(parameter, Attribute)
            parameter.value = value
            self._changed[parameter] = at
            parameter.origins = {"value": Origin(at, "setting", parameter)}
            return
        path, tag = name.rsplit(".", 1)
        annotation = self._annotation(path, tag, at)
        setattr(annotation, tag, tag_value(tag_feature(annotation, tag, at), value, at, self._names.find))
        annotation.origins = {**annotation.origins, tag: Origin(at, "setting")}

    def unused(self) -> list[tuple[Element, Location | None]]:
        """The parameters that were set, but that no tag is bound to and no expression can name."""
        if not self._changed:
            return []
        holders = (holder for element in self.elements for holder in (element, *element.annotations))
        prose = ("id", "documentation", "rationale", "epc_rationales", "settings", "location")
        texts = " ".join(
            str(value)
            for holder in holders
            for field, value in vars(holder).items()
            if isinstance(value, str | tuple)
            and field not in (*prose, "children", "annotations")
            and (field != "name" or isinstance(holder, Flow))
        )
        texts = texts.casefold()
        return [
            (e, at) for e, at in self._changed.items() if e.name.casefold() not in texts and e.id not in texts
        ]

    def _redefine(self, name: str, at: Location | None) -> None:
        """If the name leads to a member that a usage only inherits, makes that the usage's own."""
        declared = self._names.matches(name) if self._names.has_exactly(name) else []
        if any(name in (element.id, qualified_name(element)) for element in declared):
            return
        paths = [
            p for p in inherited_paths(name, self._names) if any(b.owner is not a for a, b in pairwise(p))
        ]
        if not paths:
            return
        if len(fitting := [*map(qualified_name, declared), *map(path_name, paths)]) > 1:
            raise refusal(
                Rule.AMBIGUOUS, at, f"'{name}' fits {', '.join(fitting[:5])}", "give the qualified name"
            )
        owner, *members = paths[0]
        for reference in (e for e in paths[0][:-1] if e.is_reference or performed(e) or own(e, Transfer)):
            cause = f"'{label(reference)}' only refers to something, so it has no members of its own to set"
            raise refusal(Rule.UNSUPPORTED, at, cause, "set them where that is declared")
        for definition in (
            member for member in members if isinstance(member, Activity | Block | Relationship)
        ):
            cause = (
                f"'{label(definition)}' is a definition or a link, which one usage cannot change for itself"
            )
            remedy = f"set {qualified_name(definition)}, or bind the tag to a parameter and set that"
            raise refusal(Rule.UNSUPPORTED, at, cause, remedy)
        for member in members:
            local = member.id.removeprefix(f"{member.owner.id}::" if member.owner else "")
            new = type(member)(id=f"{owner.id}::{local}", name=member.name, location=member.location)
            new.generals, new.origins = (member,), {"generals": Origin(at, "setting")}
            if isinstance(member, Node) and isinstance(new, Node):
                new.kind = member.kind
            adopt(owner, [new])
            self.elements.append(owner := new)
        self._names = NameIndex(self.elements)
        self._parameters = NameIndex(e for e in self.elements if effective(e, Parameter))

    def _annotation(self, path: str, tag: str, at: Location | None) -> Annotation:
        """The element's own annotation with that tag, added empty if it is only inherited."""
        stereotype = ""
        if "." in path and not self._names.matches(path):
            path, stereotype = path.rsplit(".", 1)
        annotated = [e for e in self._names.matches(path) if any(h.annotations for h in lineage(e))]
        element = annotated[0] if len(annotated) == 1 else self._names.find(path, at)
        held = [a for holder in lineage(element) for a in holder.annotations if not isinstance(a, Assessment)]
        kinds = dict.fromkeys(type(annotation) for annotation in (*assessments(element), *held))
        if stereotype:
            kinds = {kind: None for kind in kinds if stereotype in (info(kind).name, info(kind).method)}
        if not kinds:
            cause = f"'{label(element)}' has no {stereotype or 'annotation'} to set {tag} on"
            raise refusal(Rule.UNKNOWN_TAG, at, cause, "annotate the element first")
        fitting = [kind for kind in kinds if tag in kind.FIELDS]
        if not fitting:
            known = dict.fromkeys(feature.name for kind in kinds for feature in info(kind).features)
            raise refusal(Rule.UNKNOWN_TAG, at, f"'{label(element)}' has no tag '{tag}'", suggest(tag, known))
        if len(fitting) > 1:
            names = [info(kind).name for kind in fitting]
            cause = f"{tag} of '{label(element)}' is a tag of {' and '.join(names)}"
            raise refusal(Rule.AMBIGUOUS, at, cause, f"write {path}.{names[0]}.{tag}")
        (kind,) = fitting
        if own(element, kind) is None:
            # A task's own assessment hides its inherited ones, so they all come down together.
            added = [type(a) for a in assessments(element)] if issubclass(kind, Assessment) else [kind]
            element.annotations += tuple(new(location=element.location) for new in added)
        return next(annotation for annotation in element.annotations if type(annotation) is kind)


def tag_value(
    feature: Feature, text: str, at: Location | None, find: Callable[[str, Location | None], Element]
) -> object:
    """A tag's value from a setting or a parameter. Raises ``InputError``."""
    items = [item.strip() for item in (text.split(";") if feature.many else [text])]
    if feature.type == "reference":
        values: list[object] = [find(item, at) for item in items]
    else:
        values = [parse_scalar(feature, _plain(feature, item), at) for item in items]
    return tuple(value for value in values if value is not None) if feature.many else values[0]


def _plain(feature: Feature, text: str) -> str:
    """A value as SysML writes it, without its quotes or its enumeration's name."""
    if len(text) > 1 and text[0] == text[-1] == '"':
        return text[1:-1]
    return text.rpartition("::")[2] if feature.type == "enum" else text


def tag_feature(annotation: Annotation, tag: str, at: Location | None) -> Feature:
    features = {feature.name: feature for feature in info(annotation).features}
    if tag not in features:
        cause = f"{info(annotation).name} has no tag '{tag}'"
        raise refusal(Rule.UNKNOWN_TAG, at, cause, suggest(tag, features))
    return features[tag]
