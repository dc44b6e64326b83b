"""The estimates and results of tasks, as every analysis asks for them."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping
from functools import cached_property

from mbse_hra.analyses.study import Study
from mbse_hra.analyses.tasks.assessed import assessments
from mbse_hra.analyses.tasks.contexts import Contexts
from mbse_hra.analyses.tasks.dependences import Dependences
from mbse_hra.analyses.tasks.ratings import AS_RATED, Overrides, Rater, with_inputs
from mbse_hra.analyses.tasks.results import Assessed, conditional_result, task_result
from mbse_hra.analyses.tasks.sequences import Sequences, is_sequence
from mbse_hra.analyses.tasks.tables import Tables
from mbse_hra.foundation.caps import NESTING
from mbse_hra.foundation.diagnostics import InputError
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods import registry
from mbse_hra.methods.cpcs import conditions
from mbse_hra.methods.cream import cpc_sum
from mbse_hra.methods.dependence import strongest
from mbse_hra.methods.estimate import Estimate, Finding, RatingError, figure
from mbse_hra.model.annotations import info
from mbse_hra.model.classes import Assessment, Element, Therp
from mbse_hra.model.navigation import label, qualified_name
from mbse_hra.model.results import Input, Result, Step


class Tasks:
    """Wherever a method here gives None for an assessed task, the error has been reported."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._contexts = study.shared(Contexts)
        tables = study.shared(Tables)
        self.catalogue = tables.catalogue
        self.warn_unconfirmed = tables.warn_unconfirmed
        self.canonical = study.occurrences.canonical
        self._rater = Rater(study)
        self._by_task: dict[tuple[Element, Overrides], Assessed | None] = {}
        self._results: dict[Element, Result | None] = {}
        self._open_sequences: list[Element] = []

    def is_assessed(self, element: Element) -> bool:
        return bool(assessments(element))

    def estimate(
        self, element: Element, cpcs: Mapping[str, Input] | None = None, adjustment: str | None = None
    ) -> Estimate | None:
        """The governing estimate, in the nominal case.

        ``cpcs`` win over the task's own ratings, and ``adjustment`` is the default for basic CREAM. With
        neither, a step of a procedure gets its mean over the procedure's periods.
        """
        found = self._governed(self.canonical(element), Overrides(tuple((cpcs or {}).items()), adjustment))
        return found and found.estimate

    def result(self, element: Element) -> Result | None:
        """The task's main result: its unconditional, governing HEP. Adds all its results on first use."""
        task = self.canonical(element)
        if task not in self._results:
            for original in self._study.occurrences.originals(task) if task.is_derived else ():
                if original in self._present and assessments(original):
                    self.result(original)
                    break
            found = self._governed(task, AS_RATED)
            # In a circle of sequences, the inner call has been here already.
            if task not in self._results:
                self._results[task] = None
                self._add_results(task, found)
        return self._results[task]

    def forget(self, tasks: Container[Element]) -> list[Element]:
        """Has them assessed anew when they are next asked for. Returns those that had results, in order."""
        for key in [key for key in self._by_task if key[0] in tasks]:
            del self._by_task[key]
        had_results = [task for task in self._results if task in tasks]
        for task in had_results:
            del self._results[task]
        return had_results

    def cpc_sum(self, element: Element) -> tuple[int | None, tuple[Input, ...]] | None:
        """Improved less reduced CPCs in any element's context, or None for the sum if it rates none."""
        if (context := self._contexts.of(element)) is None:
            return None
        if not context.ratings:
            return None, ()
        given = [*context.ratings.values(), *filter(None, [context.adjustment])]
        found = conditions({item.name: item.value for item in given}, self.catalogue, "none")
        for rule, _, cause, remedy in found.warnings():
            cause = f"'{label(element)}': {cause}"
            self._study.diagnostics.warning(rule, element.location, cause, remedy, qualified_name(element))
        self.warn_unconfirmed(element, cells := found.inputs(cpc_sum))
        return cpc_sum(found.effects), (*given, *cells)

    @cached_property
    def _present(self) -> set[Element]:
        return {e for e in self._study.elements if not self._study.occurrences.is_called(e)}

    @cached_property
    def _sequences(self) -> Sequences:
        return Sequences(self._study)

    def _add_results(self, task: Element, governed: Assessed | None) -> None:
        links = self._study.shared(Dependences).of(task)
        if governed is not None:
            in_case = self._in_case(task, governed.estimate)
            rated = self._governing(task)
            main = self._study.add(task_result(task, rated, governed, in_case, links, governing=True))
            self._results[task] = main
            if links and any(link.level != "zero" for link in links):
                self._study.add(conditional_result(task, main, links))
        if len(stated := assessments(task)) > 1:
            for aside in sorted(stated, key=lambda assessment: type(assessment).__name__):
                if aside is not self._governing(task) and (found := self._assess(task, aside, AS_RATED)):
                    in_case = self._in_case(task, found.estimate)
                    self._study.add(task_result(task, aside, found, in_case, (), governing=False))

    def _governing(self, task: Element) -> Assessment | None:
        stated = assessments(task)
        marked = stated if len(stated) == 1 else [assessment for assessment in stated if assessment.governing]
        if len(marked) == 1 or not stated:
            return marked[0] if marked else None
        names = " and ".join(sorted(info(assessment).name for assessment in marked or stated))
        if marked:
            finding = Finding(
                Rule.CONFLICTING_INPUTS, "governing", f"{names} are each governing", "mark only one"
            )
        else:
            finding = Finding(Rule.MISSING_INPUT, "", f"none of {names} is governing", "set governing on one")
        self._report(task, (marked or stated)[-1], [finding], "error")
        return None

    def _governed(self, task: Element, overrides: Overrides) -> Assessed | None:
        if (task, overrides) not in self._by_task:
            assessment = self._governing(task)
            self._by_task[task, overrides] = self._assess(task, assessment, overrides) if assessment else None
        return self._by_task[task, overrides]

    def _assess(self, task: Element, assessment: Assessment, overrides: Overrides) -> Assessed | None:
        if task.gaps and not self._stands_alone(task):
            return None
        try:
            if isinstance(assessment, Therp) and is_sequence(assessment, task):
                found = self._sequence(task, assessment, overrides)
            else:
                found = self._rater.assess(task, assessment, overrides)
        except RatingError as error:
            # What is missing may stand in a file that is missing.
            if all(f.rule is not Rule.MISSING_INPUT for f in error.findings) or self._study.is_whole(task):
                self._report(task, assessment, error.findings, "error")
            return None
        except InputError as error:
            at, name = assessment.location, qualified_name(task)
            self._study.diagnostics.extend(d._replace(location=at, element=name) for d in error.diagnostics)
            return None
        if found is not None:
            if found.estimate.warnings:
                self._report(task, assessment, found.estimate.warnings, "warning")
            self.warn_unconfirmed(task, found.estimate.inputs)
        return found

    def _stands_alone(self, task: Element) -> bool:
        """Whether a task that was read only in part can be assessed. Its own ratings can, with a warning."""
        if not self._study.occurrences.states(task, Assessment):
            return self._study.is_whole(task, inherited=False)
        cause = f"'{label(task)}' is assessed from what could be read, because {' and '.join(task.gaps)}"
        remedy = "check that nothing unread bears on its HEP"
        self._study.diagnostics.warning(
            Rule.UNRESOLVED_REFERENCE, task.location, cause, remedy, qualified_name(task)
        )
        return True

    def _sequence(self, task: Element, assessment: Therp, overrides: Overrides) -> Assessed | None:
        from mbse_hra.methods.event_tree import Branch, EventTree

        if task in self._open_sequences:
            circle = " -> ".join(
                map(label, (*self._open_sequences[self._open_sequences.index(task) :], task))
            )
            raise RatingError(
                Finding(Rule.CYCLE, "steps", f"a sequence contains itself: {circle}", "remove one step")
            )
        NESTING.check(len(self._open_sequences) + 1, assessment.location, "this sequence")
        if not self._study.is_whole(task, inherited=not assessment.steps):
            return None
        links = self._sequences.steps(task, assessment)
        self._open_sequences.append(task)
        try:
            steps = {step: found for step in links if (found := self._governed(step, overrides))}
        finally:
            self._open_sequences.pop()
        if len(steps) < len(links) or (gathered := self._rater.gather(task, assessment, overrides)) is None:
            return None
        self._sequences.check_nesting(task, list(links))
        self._study.work[task] = list(links)
        branches = [
            Branch(step.id, label(step), *found, strongest(link.level for link in links[step]))
            for step, found in steps.items()
        ]
        tree = EventTree(branches, assessment.fails_when or "any_step", self._study.options.joint_floor)
        estimate = tree.estimate(self.catalogue)
        inputs = []
        for step in filter(links.__getitem__, links):
            # Which step is the dependent one moves the number too.
            hep = Input("hep", steps[step].estimate.value, "inherited", step.location, step)
            for item in (hep, *(item for link in links[step] for item in link.inputs)):
                inputs.append(
                    item if item.via == "table" else item._replace(name=f"{label(step)}.{item.name}")
                )
        if overrides == AS_RATED:
            estimate = estimate._replace(uses=tuple(filter(None, map(self.result, steps))))
        else:
            inputs += [item for found in steps.values() for item in found.estimate.inputs]
        estimate = estimate._replace(inputs=(*inputs, *estimate.inputs))
        ratings, given = gathered
        return with_inputs(
            Assessed(registry.completed(estimate, ratings), lambda: tree.best_change(ratings)), given
        )

    def _in_case(self, task: Element, estimate: Estimate) -> Estimate:
        case = self._study.options.case
        if case == "nominal":
            return estimate
        side, bound = ("lower", estimate.cases[0]) if case == "best" else ("upper", estimate.cases[1])
        if getattr(estimate, side) is None:
            cause = (
                f"'{label(task)}' has no bounds by {estimate.method}, so the {case} case is its nominal HEP"
            )
            at, name = task.location, qualified_name(task)
            self._study.diagnostics.note(Rule.MISSING_INPUT, at, cause, "give it an error_factor", name)
            return estimate
        inputs = (*estimate.inputs, Input("case", case, "setting"))
        return estimate._replace(value=bound, inputs=inputs).then(
            lambda: Step("Case", [f"The {case} case takes the {side} bound: HEP = {figure(bound)}"])
        )

    def _report(
        self, task: Element, assessment: Assessment, findings: Iterable[Finding], severity: str
    ) -> None:
        diagnostics = self._study.diagnostics
        report = diagnostics.error if severity == "error" else diagnostics.warning
        for rule, tag, cause, remedy in findings:
            at = assessment.place(tag) or task.location
            report(rule, at, f"'{label(task)}': {cause}", remedy, qualified_name(task))
