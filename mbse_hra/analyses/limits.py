"""Finds the results that each limit reaches, and holds them against it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from mbse_hra.analyses.study import Study
from mbse_hra.foundation.diagnostics import Diagnostic, Location, suggest
from mbse_hra.foundation.graphs import reachable
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import (
    Action,
    Activity,
    Element,
    HumanTask,
    Limit,
    Package,
    Part,
    Partition,
    Relationship,
    Requirement,
)
from mbse_hra.model.navigation import label, owners, qualified_name
from mbse_hra.model.results import Result
from mbse_hra.model.verdicts import Verdict

_NO_WORK = (Partition, Requirement)


class Judgement(NamedTuple):
    verdicts: list[Verdict]
    unreached: dict[Diagnostic, tuple[Element, ...]]
    """A warning for each limit that reaches no result, with what bears the limit and any subject."""


def judge(study: Study) -> Judgement:
    """Call it through ``study.shared``, once the results are complete."""
    judgement = Judgement([], {})
    if study.has(Limit, HumanTask):
        reach = _Reach(study)
        _judge_requirements(study, reach, judgement)
        _judge_tasks(study, reach, judgement)
    return judgement


def contents(study: Study, subject: Element) -> list[Element]:
    """All that it holds, calls or performs, at any depth."""
    occurrences, performed = study.occurrences, study.shared(_performed)

    def inside(element: Element) -> list[Element]:
        if occurrences.is_bare(element) and element not in performed:
            return []
        # A parameter or a swimlane names a person, whose other tasks are no part of the behaviour.
        is_behaviour = isinstance(element, Action | Activity)
        members = element.children if isinstance(element, Package) else occurrences.members(element)
        held = [
            found
            for member in members
            if not isinstance(member, _NO_WORK)
            and not (is_behaviour and isinstance(member, Part) and occurrences.is_reference(member))
            for found in occurrences.referents(member)
        ]
        # What a definition of it performs from within, it has as members of its own.
        tasks = (
            task
            for kind in occurrences.kinds(element)
            for task in performed.get(kind, ())
            if kind is element or kind not in owners(task)
        )
        return [*held, *performed.get(element, ()), *tasks]

    return list(reachable([subject], inside))


def _performed(study: Study) -> dict[Element, list[Element]]:
    found: dict[Element, list[Element]] = defaultdict(list)
    for element in study.elements:
        for performer in element.performers:
            found[performer] += study.occurrences.referents(element)
    return found


class _Reach:
    """The results that stand for an occurrence."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._order = {result: place for place, result in enumerate(study.results)}

    def results(self, element: Element, measure: str | None) -> list[Result]:
        """Its own; or if it has none, those of all that is inside it."""
        for candidates in self._candidates(element):
            if found := [r for r in candidates if (r.measure == measure if measure else not r.qualifier)]:
                return found
        return []

    def measures(self, element: Element) -> list[str]:
        return list(dict.fromkeys(r.measure for results in self._candidates(element) for r in results))

    def in_order(self, results: Iterable[Result]) -> list[Result]:
        return sorted(set(results), key=self._order.__getitem__)

    def _candidates(self, element: Element) -> Iterator[list[Result]]:
        study = self._study
        named = study.occurrences.referents(element)
        yield [result for each in named for result in study.results_of(each) if result.governing]
        if not study.occurrences.is_called(element):
            held = (part for each in named for part in contents(study, each))
            yield self.in_order(r for part in held for r in study.results_of(part) if r.governing)


def _judge_requirements(study: Study, reach: _Reach, judgement: Judgement) -> None:
    occurrences = study.occurrences
    links: dict[Element, list[Relationship]] = defaultdict(list)
    for link in study.relationships:
        for target in link.targets if link.kind == "satisfy" else ():
            # Whatever satisfies a requirement must satisfy those nested in it too.
            for part in reachable(
                [target], lambda r: (m for m in occurrences.members(r) if isinstance(m, Requirement))
            ):
                if own(part, Limit):
                    study.is_whole(link)
                    links[_stated(study, part)].append(link)
    satisfied = {kind for requirement in links for kind in occurrences.kinds(requirement)}
    for requirement, limit in study.annotated(Limit):
        name = qualified_name(requirement)
        held = [(subject, link) for link in links.get(requirement, ()) for subject in link.sources]
        if not held and (
            requirement.is_derived or requirement in satisfied or occurrences.heirs(requirement)
        ):
            continue  # It is judged where it is used.
        if limit.maximum is None:
            cause = f"the limit of '{label(requirement)}' has no maximum"
            study.diagnostics.error(Rule.MISSING_INPUT, limit.location, cause, "set its maximum", name)
            continue
        if not held:
            cause = f"nothing satisfies '{label(requirement)}', so its limit is not checked"
            remedy = "add a satisfy relationship from the element that it limits"
            _unreached(judgement, limit.location, cause, remedy, requirement)
            continue
        found = {subject: reach.results(subject, limit.measure) for subject, _ in held}
        # A definition is covered if its usages are.
        covered = {
            kind for subject, results in found.items() if results for kind in occurrences.kinds(subject)
        }
        for subject, link in held:
            if not (
                found[subject]
                or subject in covered
                or (subject.is_derived and subject not in occurrences.named)
            ):
                known = reach.measures(subject) if limit.measure else []
                lacking = limit.measure or "result"
                cause = f"'{label(subject)}' satisfies '{label(requirement)}' but has no {lacking}"
                remedy = (
                    suggest(limit.measure or "", known) if known else "assess it, or remove the relationship"
                )
                _unreached(judgement, link.location, cause, remedy, requirement, subject)
        basis, place = limit.basis or "value", limit.place("maximum")
        judgement.verdicts.extend(
            Verdict(result=result, limit=limit.maximum, basis=basis, requirement=requirement, location=place)
            for result in dict.fromkeys(result for results in found.values() for result in results)
        )


def _stated(study: Study, requirement: Element) -> Element:
    """The declaration of an inherited requirement, unless the limit is another one here."""
    declaration = study.occurrences.declaration(requirement)
    limits = [own(each, Limit) for each in (requirement, declaration)]
    is_same = len({limit and (limit.maximum, limit.measure, limit.basis) for limit in limits}) == 1
    return declaration if is_same and declaration in study.shared(_present) else requirement


def _present(study: Study) -> set[Element]:
    return set(study.elements)


def _judge_tasks(study: Study, reach: _Reach, judgement: Judgement) -> None:
    strictest: dict[Result, Verdict] = {}
    for task in study.elements:
        if not (annotation := own(task, HumanTask)) or annotation.limit is None:
            continue
        # A called behaviour's limit is inherited by its calls, which may override it.
        if study.occurrences.heirs(task) and not task.is_derived and study.main_result(task) is None:
            continue
        at = annotation.place("limit")
        if not (found := reach.results(task, None)) and _bears_limit(study, task):
            cause = f"'{label(task)}' has a limit but no assessment"
            _unreached(judgement, at, cause, "assess it, or remove the limit", task)
        for result in found:
            if result not in strictest or annotation.limit < strictest[result].limit:
                strictest[result] = Verdict(
                    result=result, limit=annotation.limit, basis="value", requirement=None, location=at
                )
    judgement.verdicts.extend(strictest.values())


def _bears_limit(study: Study, task: Element) -> bool:
    """Not what only inherits it as a member does, or as an event that names a task does."""
    is_task = isinstance(task, Action | Activity) or study.occurrences.states(task, HumanTask)
    return is_task and not task.is_derived


def _unreached(judgement: Judgement, at: Location | None, cause: str, remedy: str, *about: Element) -> None:
    warning = Diagnostic("warning", Rule.UNSATISFIED_LIMIT, at, cause, remedy, qualified_name(about[0]))
    judgement.unreached[warning] = about
