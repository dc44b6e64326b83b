"""Works out the annotations of a model's element from its own and from what a study says of it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import permutations

from mbse_hra.foundation.diagnostics import Diagnostics, suggest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.schema import CLASSES
from mbse_hra.sysml.graph import Annotation, Element, Symbol, Tag
from mbse_hra.sysml.reuse import lineage

WITHDRAWN = "Withdrawn"
# An element has one of each family, so the study's takes the place of the model's.
_RIVALS = ((hra.Assessment,), (hra.TreeStatement,), (hra.Human, hra.Automated))
_BINDINGS = "parameters"
_NO_TAG = Tag(())


def revise(
    said: Mapping[Element, list[Annotation]], own: Iterable[Element], diagnostics: Diagnostics
) -> None:
    """Changes the annotations of the elements in ``said``. ``own`` are the study's elements."""
    parameters = _parameters_by_ending(own)
    for element, stated in said.items():
        element.annotations = _merged(element, stated, parameters, diagnostics)
    for element, stated in said.items():
        for annotation in stated:
            _warn_if_inherited(element, annotation, diagnostics)


def _merged(
    element: Element, said: list[Annotation], parameters: Mapping[str, list[str]], diagnostics: Diagnostics
) -> list[Annotation]:
    """The binder joins the applications of one stereotype, and reports a tag that they disagree on."""
    stated = [annotation for annotation in said if annotation.name != WITHDRAWN]
    gone = {name for a in said if a.name == WITHDRAWN for name in _withdrawn(a, element, diagnostics)}
    _check_agreement(said, diagnostics)
    old = {annotation.name for annotation in element.annotations}
    named = {annotation.name for annotation in stated}
    for family in _RIVALS:
        if any(_is_of(name, family) for name in named - old):
            gone.update(name for name in old - named if _is_of(name, family))
    kept = [annotation for annotation in element.annotations if annotation.name not in gone]
    for revision in stated:
        revised = [annotation for annotation in kept if annotation.name == revision.name]
        if listed := revision.tags.get(_BINDINGS):
            texts = (_qualified(text, parameters) for text in _bindings(revision))
            revision.tags[_BINDINGS] = listed._replace(values=tuple(texts))
        for annotation in revised:
            _give_way(annotation, revision, diagnostics)
    return [*kept, *stated]


def _check_agreement(said: list[Annotation], diagnostics: Diagnostics) -> None:
    """One entry must not state what another takes away. An entry beside it may build an annotation anew."""
    for removal, other in permutations(said, 2):
        tags = (tag for tag, given in other.tags.items() if given.values)
        if removal.name == other.name:
            lost = next((tag for tag in tags if tag in removal.tags and not removal.tags[tag].values), "")
        else:
            is_apart = removal.location and other.location and removal.location.file != other.location.file
            lost = other.name if is_apart and other.name in _withdrawn_names(removal) else ""
        if lost:
            cause = f"this takes away the {lost} that the study gives at {other.location}"
            diagnostics.error(Rule.CONFLICTING_INPUTS, removal.location, cause, "keep one of them")


def _give_way(annotation: Annotation, revision: Annotation, diagnostics: Diagnostics) -> None:
    replaced = {*revision.tags, *map(_bound_tag, _bindings(revision))}
    still = tuple(text for text in _bindings(annotation) if _bound_tag(text) not in replaced)
    if still and _bindings(revision):
        cause = f"this list of parameters replaces that of the model, and drops {'; '.join(still)}"
        at = revision.tags[_BINDINGS].location
        diagnostics.warning(Rule.DROPPED_INPUT, at, cause, "list every binding that is to hold")
    annotation.tags = {name: tag for name, tag in annotation.tags.items() if name not in replaced}
    if listed := annotation.tags.get(_BINDINGS):
        annotation.tags[_BINDINGS] = listed._replace(values=still)


def _withdrawn(annotation: Annotation, element: Element, diagnostics: Diagnostics) -> Iterator[str]:
    if annotation.tags.keys() != {"stereotypes"}:
        remedy = 'give it that one tag, as in stereotypes = "Heart"'
        diagnostics.error(Rule.MISSING_INPUT, annotation.location, "Withdrawn needs stereotypes", remedy)
    for name in _withdrawn_names(annotation):
        if name not in CLASSES or not CLASSES[name].is_stereotype:
            cause = f"the HRA profile has no stereotype '{name}'"
            remedy = suggest(name, (held.name for held in element.annotations))
            diagnostics.error(Rule.UNKNOWN_STEREOTYPE, annotation.location, cause, remedy)
        yield name


def _withdrawn_names(annotation: Annotation) -> list[str]:
    values = annotation.tags.get("stereotypes", _NO_TAG).values
    return [value.name if isinstance(value, Symbol) else str(value) for value in values]


def _warn_if_inherited(element: Element, said: Annotation, diagnostics: Diagnostics) -> None:
    """A study takes away only what an element states itself."""
    cleared = [name for name, tag in said.tags.items() if tag.values in ((), ("",))]
    withdrawn = _withdrawn_names(said) if said.name == WITHDRAWN else []
    for giver in list(lineage(element))[1:] if cleared or withdrawn else ():
        for held in giver.annotations:
            tags = (tag for tag in cleared if held.name == said.name and held.tags.get(tag, _NO_TAG).values)
            is_replaced = any(other.name == held.name for other in element.annotations)
            if what := held.name if held.name in withdrawn and not is_replaced else next(tags, ""):
                cause = f"'{element.name}' inherits its {what} from '{giver.name}', so that holds"
                remedy = "take it away there, or state another value here"
                diagnostics.warning(Rule.FOREIGN_INPUT, said.location, cause, remedy)
                return


def _is_of(stereotype: str, family: tuple[type[hra.Annotation], ...]) -> bool:
    return stereotype in CLASSES and issubclass(getattr(hra, stereotype), family)


def _bindings(annotation: Annotation) -> list[str]:
    return [str(text) for text in annotation.tags.get(_BINDINGS, _NO_TAG).values]


def _bound_tag(binding: str) -> str:
    return binding.partition("=")[0].strip()


def _parameters_by_ending(elements: Iterable[Element]) -> dict[str, list[str]]:
    """The qualified names of the parameters, by each of their endings."""
    found = defaultdict(list)
    for element in elements:
        if any(annotation.name == hra.Parameter.__name__ for annotation in element.annotations):
            parts, owner = [element.name], element.owner
            while owner is not None:
                parts.insert(0, owner.name)
                owner = owner.owner
            for start in range(len(parts)):
                found["::".join(parts[start:])].append("::".join(parts))
    return found


def _qualified(binding: str, parameters: Mapping[str, list[str]]) -> str:
    """A binding is read from its element, where a parameter of the model would hide one of the study."""
    tag, _, name = binding.partition("=")
    found = parameters.get(name.strip(), ())
    return f"{tag.strip()} = {found[0]}" if len(found) == 1 else binding
