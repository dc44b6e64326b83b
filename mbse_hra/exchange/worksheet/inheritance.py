"""The ratings that a task has without stating them: from a behaviour, a context or a parameter."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from mbse_hra.analyses.options import Options
from mbse_hra.analyses.run import run_study
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.model.annotations import tags
from mbse_hra.model.classes import Assessment, Context, Cream, Element, Model, Statement
from mbse_hra.model.inheritance import lineage


class Inherited(NamedTuple):
    value: Any
    source: Element


def bound_tag(binding: str) -> str:
    """The tag of an entry of ``parameters``."""
    return binding.partition("=")[0].strip()


def inherited_assessments(task: Element) -> tuple[Element | None, list[Assessment]]:
    """The element whose assessments hold while the task has none, and those assessments."""
    for holder in lineage(task):
        if holder is not task and (found := [a for a in holder.annotations if isinstance(a, Assessment)]):
            return holder, found
    return None, []


class Inheritance:
    """Follows later changes to the model's assessments, but not to its contexts or parameters."""

    def __init__(self, model: Model) -> None:
        # Whatever is wrong here is reported by the analysis.
        self._study = run_study(model, (), Options(), Diagnostics(), only=())
        self._bound: dict[tuple[str, str], Inherited] = {}
        self._note_parameters(element for element in self._study.elements if not element.is_derived)

    def _note_parameters(self, elements: Iterable[Element]) -> None:
        for element in elements:
            for annotation in element.annotations:
                for binding in annotation.parameters if isinstance(annotation, Statement) else ():
                    tag = bound_tag(binding)
                    if (origin := annotation.origin(tag)).via == "parameter" and origin.element:
                        self._bound[element.id, binding] = Inherited(getattr(annotation, tag), origin.element)

    def ratings(
        self, task: Element, kind: type[Statement], bindings: Sequence[str], context: Element | None
    ) -> dict[str, Inherited]:
        """By tag, what holds if the task's own annotation has only these bindings and this context."""
        found = self._parameters(task, bindings)
        for holder in lineage(task):
            for layer in holder.annotations if holder is not task else ():
                if type(layer) is kind:
                    given = {tag: Inherited(value, holder) for tag, value in tags(layer).items()}
                    found = {**given, **self._parameters(holder, layer.parameters), **found}
        found.pop("parameters", None)
        if issubclass(kind, Cream) and self._study.has(Context):
            context = context or (found["context"].value if "context" in found else None)
            found = {**self._context(task, kind, context), **found}
        return found

    def _parameters(self, holder: Element, bindings: Sequence[str]) -> dict[str, Inherited]:
        return {bound_tag(b): self._bound[holder.id, b] for b in bindings if (holder.id, b) in self._bound}

    def _context(self, task: Element, kind: type[Cream], context: Element | None) -> dict[str, Inherited]:
        from mbse_hra.analyses.tasks.contexts import Contexts

        assessment = kind(context=self._study.occurrences.occurrence(context) if context else None)
        found = self._study.shared(Contexts).of(self._study.occurrences.occurrence(task), assessment)
        if found is None:
            return {}
        inputs = [*found.ratings.values(), *([found.adjustment] if found.adjustment else [])]
        return {item.name: Inherited(item.value, item.element or task) for item in inputs}
