"""The state that the analyses of one model, under one set of settings, share."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any, TypeVar

from mbse_hra.analyses.options import Options
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics
from mbse_hra.foundation.progress import Progress, silent
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.foundation.traits import ONLY_IN_PROCEDURES, values
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import info, own
from mbse_hra.model.classes import Annotation, Element, Relationship
from mbse_hra.model.navigation import label, qualified_name
from mbse_hra.model.results import Result
from mbse_hra.occurrences.expansion import Occurrences

A = TypeVar("A", bound=Annotation)
T = TypeVar("T")

_VALUES = (hra.Assessment, hra.BasicEvent, hra.Chance, hra.Gate, hra.HazardResponse, hra.TaskModel)


class Study:
    """An analysis reads the occurrences, adds results, and reports what is wrong to ``diagnostics``."""

    def __init__(
        self,
        occurrences: Occurrences,
        options: Options | None = None,
        diagnostics: Diagnostics | None = None,
        progress: Progress = silent,
        variant: str = "",
    ) -> None:
        self.occurrences = occurrences
        self.model, self.elements = occurrences.model, occurrences.elements
        self.stereotypes = occurrences.stereotypes
        self.variant = variant
        self.options = options or Options()
        self.diagnostics = Diagnostics() if diagnostics is None else diagnostics
        self.progress = progress
        self.results: list[Result] = []
        self.work: dict[Element, Sequence[Element]] = {}
        """For a result that is made from others' work: the tasks, steps and defects that it rests on."""
        self.after: dict[str, tuple[int, tuple[Diagnostic, ...]]] = {}
        """How many subjects had results after each analysis, and what had been said."""
        self._results: dict[Element, dict[str, Result]] = {}
        self._shared: dict[object, Any] = {}

    def add(self, result: Result, originals: Iterable[Element] = ()) -> Result:
        """Records a result, and returns the one that other results must name in ``uses``.

        An occurrence shares the result of what it repeats, or else of one of ``originals``, if that is equal.
        """
        subject, qualifier = result.subject, result.qualifier
        if subject.is_derived or originals:
            for original in chain(self.occurrences.originals(subject), originals):
                if twin := self._results.get(original, {}).get(qualifier):
                    if _numbers(twin) == _numbers(result) and twin.digest == result.digest:
                        self._results.setdefault(subject, {})[qualifier] = twin
                        return twin
                    break
        if self.variant:
            result = replace(result, variant=self.variant)
        self.results.append(result)
        self._results.setdefault(subject, {})[qualifier] = result
        return result

    def add_named(self) -> None:
        """Lists an occurrence's shared result under its own id too, if a tree, limit or step names it."""
        for element in self.occurrences.named:
            if (result := self.main_result(element)) and result.subject is not element:
                self.results.append(replace(result, subject=element))
        for step in self.occurrences.renamed_steps():
            if result := self.main_result(self.occurrences.canonical(step)):
                self.results.append(replace(result, subject=step))

    def main_result(self, element: Element) -> Result | None:
        """The occurrence's main result so far: a task's governing HEP, an outcome's probability."""
        return self._results[element].get("") if element in self._results else None

    def results_of(self, element: Element) -> Iterable[Result]:
        return self._results.get(element, {}).values()

    def shared(self, make: Callable[[Study], T]) -> T:
        """``make(self)``, computed once: how analyses share a catalogue or a compiled structure."""
        if make not in self._shared:
            self._shared[make] = make(self)
        value: T = self._shared[make]
        return value

    def subjects(self) -> Collection[Element]:
        """What has results, of its own or shared, in the order in which it got them."""
        return self._results.keys()

    def forget(self, subjects: Iterable[Element], package: str = "") -> None:
        """Their results, and what a package's code has shared, so that these can be worked out again."""
        for subject in subjects:
            self._results.pop(subject, None)
        for make in [make for make in self._shared if package and make.__module__.startswith(package)]:
            del self._shared[make]

    def has(self, *kinds: type[Annotation]) -> bool:
        return any(issubclass(used, kinds) for used in self.stereotypes)

    @cached_property
    def relationships(self) -> list[Relationship]:
        return [element for element in self.elements if isinstance(element, Relationship)]

    def annotated(self, kind: type[A]) -> list[tuple[Element, A]]:
        """Each occurrence that has such an annotation, in model order. A reference is none."""
        if not self.has(kind):
            return []
        found = ((element, own(element, kind)) for element in self.elements if element.annotations)
        return [
            (e, annotation) for e, annotation in found if annotation and not self.occurrences.is_reference(e)
        ]

    def is_whole(self, element: Element, *, inherited: bool = True, in_procedure: bool = False) -> bool:
        """Whether all of an element that a result needs could be read. Reports an error if not."""
        if self.occurrences.is_bare(element) and not (element.gaps or element.traits):
            return True
        holders = (element, *self.occurrences.kinds(element)[1:]) if inherited else (element,)
        gaps = [(holder, gap) for holder in holders for gap in holder.gaps]
        for holder in (holder for holder in holders if holder.traits and not in_procedure):
            kinds = (what for word, what in ONLY_IN_PROCEDURES.items() if values(holder.traits, word))
            gaps += [(holder, f"{what}, which only a procedure reads") for what in kinds]
        for holder, gap in gaps:
            self.diagnostics.error(
                Rule.UNRESOLVED_REFERENCE,
                holder.location,
                f"a result needs {_named(holder)}, but {gap}",
                "mend or redraw the element, or put the file that it needs on the command line",
                qualified_name(holder),
            )
        return not gaps

    def is_counted(self, element: Element) -> bool:
        """Whether it is known how many it stands for. Reports an error if not."""
        if reason := self.occurrences.uncounted(element):
            cause, remedy = (
                f"a result counts '{label(element)}', but {reason}",
                "give a fixed number, such as [3]",
            )
            self.diagnostics.error(Rule.UNSUPPORTED, element.location, cause, remedy, qualified_name(element))
        return not reason

    def warn_of_hidden_inputs(self, element: Element, rule: Rule = Rule.DROPPED_INPUT) -> None:
        """For what enters a result with one value of its own, whatever it holds."""
        inside = self.occurrences.inside(element) if self.occurrences.holds_values(element) else ()
        if hidden := next((e for e in inside if any(isinstance(a, _VALUES) for a in e.annotations)), None):
            cause = (
                f"'{label(element)}' counts with its own value, so '{label(hidden)}' inside it plays no part"
            )
            remedy = "remove the value of one of them"
            self.diagnostics.warning(rule, element.location, cause, remedy, qualified_name(element))

    def warn_of_second_runs(self, steps: Iterable[Element]) -> None:
        """For the tasks of one procedure or sequence, which it takes to be separate."""
        first: dict[Element, Element] = {}
        for step in steps:
            if (other := first.setdefault(task := self.occurrences.task_named(step), step)) is not step:
                cause = f"'{label(other)}' and '{label(step)}' both stand for '{label(task)}'"
                cause += ", but count as two runs of which neither mends the other"
                remedy = "for rework, lead a flow back to the step; for two tasks, call one definition twice"
                self.diagnostics.warning(Rule.AMBIGUOUS, step.location, cause, remedy, qualified_name(step))

    def warn_of_unused(
        self,
        used: Iterable[Element],
        remedies: Mapping[type[Annotation], str],
        what: str,
        among: Iterable[Element] | None = None,
    ) -> None:
        """Of each such annotation whose element has no occurrence among ``used``."""
        reached = {kind for element in used for kind in self.occurrences.kinds(element)}
        # A definition that has no results of its own is not among the elements, but its usages are.
        for element in dict.fromkeys(
            map(self.occurrences.declaration, self.elements if among is None else among)
        ):
            for annotation in () if element in reached else element.annotations:
                remedy = remedies.get(type(annotation))
                if remedy and self.occurrences.states(element, type(annotation)):
                    cause = f"the {info(annotation).name} on '{label(element)}' is part of no {what}"
                    name = qualified_name(element)
                    self.diagnostics.warning(Rule.FOREIGN_INPUT, annotation.location, cause, remedy, name)


def _named(element: Element) -> str:
    is_bare = isinstance(element, Relationship) and not element.name
    return "this link" if is_bare else f"'{label(element)}'"


def _numbers(result: Result) -> tuple[object, ...]:
    return result.value, result.lower, result.upper, result.bounds
