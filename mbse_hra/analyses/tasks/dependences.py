"""The dependence of tasks on earlier tasks."""

from __future__ import annotations

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from mbse_hra.analyses.study import Study
from mbse_hra.analyses.tasks.assessed import assessments
from mbse_hra.analyses.tasks.tables import Tables
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.dependence import DEPENDENCE_TAGS, dependence_level
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Element, HumanTask
from mbse_hra.model.navigation import label, qualified_name
from mbse_hra.model.results import Input, tag_input


class Link(NamedTuple):
    on: Element
    level: str
    inputs: tuple[Input, ...]


class _Stated(NamedTuple):
    holder: Element
    annotation: HumanTask
    level: str | None
    """None where SPAR-H's table is to give it."""


class Dependences:
    """Reads every task's links once. What is in error is reported and left out, so they form no cycle."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._occurrences = occurrences = study.occurrences
        self._links: dict[Element, tuple[Link, ...]] = {}
        stated: dict[Element, dict[Element, _Stated]] = defaultdict(dict)
        for element in study.elements if study.has(HumanTask) else ():
            annotation = own(element, HumanTask)
            if annotation is None or occurrences.is_called(element):
                continue
            task = occurrences.canonical(element)
            if task is element or occurrences.states(element, HumanTask):
                self._read(element, annotation, stated[task])
        # Each task's place in the longest chain of dependent errors that ends at it.
        places: dict[Element, int] = {}
        for task in self._earliest_first(stated):
            links = [
                self._link(task, on, found, places[on] + 1) for on, found in stated.get(task, {}).items()
            ]
            places[task] = 1 + max((places[link.on] for link in links if link.level != "zero"), default=0)
            self._links[task] = tuple(links)

    def of(self, element: Element) -> tuple[Link, ...]:
        """A stated zero is a link. No link means that nothing is stated."""
        return self._links.get(self._occurrences.canonical(element), ())

    def _read(self, element: Element, annotation: HumanTask, found: dict[Element, _Stated]) -> None:
        if annotation.depends_on and not self._study.is_whole(element, inherited=False):
            return
        levels = self._levels(element, annotation)
        for named, level in zip(annotation.depends_on, levels, strict=False):
            on = self._task(element, annotation, named)
            if on is None:
                continue
            if on in found and (found[on].holder is element or found[on].level != level):
                cause = f"the dependence on '{label(on)}' is given twice"
                self._refuse(Rule.DUPLICATE, element, annotation, "depends_on", cause, "keep one")
            found[on] = _Stated(element, annotation, level)

    def _levels(self, element: Element, annotation: HumanTask) -> list[str | None]:
        """One for each of ``depends_on``, or none after an error."""
        count, levels = len(annotation.depends_on), annotation.dependence
        answered = [tag for tag in DEPENDENCE_TAGS if getattr(annotation, tag) is not None]
        if not count:
            if not (levels or answered):
                return []
            tag = "dependence" if levels else answered[0]
            problem = Rule.MISSING_INPUT, tag, f"{tag} is given without depends_on", "name the earlier task"
        elif levels and answered:
            cause = f"dependence and {answered[0]} are both given"
            problem = Rule.CONFLICTING_INPUTS, "dependence", cause, "keep the level, or SPAR-H's four answers"
        elif len(levels) in (1, count):
            return [*levels * (count // len(levels))]
        elif levels:
            cause = f"dependence has {len(levels)} levels for {count} in depends_on"
            problem = Rule.INVALID_VALUE, "dependence", cause, "give one level for all, or one for each"
        elif len(answered) == len(DEPENDENCE_TAGS):
            return [None] * count
        elif answered:
            absent = ", ".join(tag for tag in DEPENDENCE_TAGS if tag not in answered)
            problem = Rule.MISSING_INPUT, answered[0], f"SPAR-H's table also needs {absent}", "give all four"
        else:
            remedy = f"give dependence (zero to complete), or {', '.join(DEPENDENCE_TAGS)}"
            problem = Rule.MISSING_INPUT, "depends_on", "depends_on has no level", remedy
        self._refuse(problem[0], element, annotation, *problem[1:])
        return []

    def _task(self, element: Element, annotation: HumanTask, named: Element) -> Element | None:
        """A behaviour is left as it is only where it could stand for several calls."""
        if self._occurrences.is_called(named):
            cause = f"depends_on names '{label(named)}', which is called several times"
            self._refuse(Rule.AMBIGUOUS, element, annotation, "depends_on", cause, "name one of its calls")
        elif assessments(named):
            return self._occurrences.canonical(named)
        elif self._study.is_whole(named):
            cause = f"depends_on names '{label(named)}', which is no assessed task"
            self._refuse(Rule.MISSING_INPUT, element, annotation, "depends_on", cause, "assess it")
        return None

    def _earliest_first(self, stated: dict[Element, dict[Element, _Stated]]) -> list[Element]:
        sorter = TopologicalSorter(stated)
        try:
            sorter.prepare()
        except CycleError as error:
            circle = error.args[1][::-1]
            holder, annotation, _ = stated[circle[0]][circle[1]]
            cause = f"tasks depend on each other: {' -> '.join(map(label, circle))}"
            remedy = "let only the later task depend on the earlier, even at level zero"
            self._refuse(Rule.CYCLE, holder, annotation, "depends_on", cause, remedy)
        order: list[Element] = []
        while ready := sorter.get_ready():
            order += ready
            sorter.done(*ready)
        return order

    def _link(self, task: Element, on: Element, stated: _Stated, place: int) -> Link:
        holder, annotation, level = stated
        earlier = tag_input(holder, annotation, "depends_on")._replace(value=label(on))
        if level is not None:
            return Link(
                on, level, (earlier, tag_input(holder, annotation, "dependence")._replace(value=level))
            )
        tables = self._study.shared(Tables)
        level, cells = dependence_level(vars(annotation), place, tables.catalogue)
        tables.warn_unconfirmed(task, cells)
        return Link(
            on, level, (earlier, *(tag_input(holder, annotation, t) for t in DEPENDENCE_TAGS), *cells)
        )

    def _refuse(
        self, rule: Rule, element: Element, annotation: HumanTask, tag: str, cause: str, remedy: str
    ) -> None:
        self._study.diagnostics.error(rule, annotation.place(tag), cause, remedy, qualified_name(element))
