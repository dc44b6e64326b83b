"""Solves again, in a finished study, only what rests on some ratings, chances and basic events.

Their values settle no structure, so the occurrences stay. The slice that rests on them is run under the old
values and under the new. Its results take the old ones' places only if both runs say the same things and
give results of the same kinds to the same elements; then the study is as a whole run would leave it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice

from mbse_hra.analyses.limits import judge
from mbse_hra.analyses.procedures import analysis as procedures
from mbse_hra.analyses.procedures.unused_input import parts_read
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.tasks.tables import Tables
from mbse_hra.analyses.tasks.tasks import Tasks
from mbse_hra.analyses.trees import analysis as trees
from mbse_hra.analyses.trees.forest import Forest
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, InputError
from mbse_hra.foundation.graphs import reachable
from mbse_hra.methods.catalogue import RECALLED
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Annotation, Element
from mbse_hra.model.navigation import owners, walk
from mbse_hra.model.results import Input, Result
from mbse_hra.occurrences.tag_places import Change, TagPlaces, compared_lines

_TREE_KINDS = frozenset({"gate", "initiating_event", "sequence", "end_state"})
# These decide which results there are, or which steps count.
_STRUCTURAL = ("governing", "fails_when")
_Key = tuple[Element, str]


class Dependents:
    """What rests on what in one study."""

    def __init__(self, study: Study) -> None:
        self.study, occurrences = study, study.occurrences
        self.descriptions = study.shared(procedures.descriptions) if study.has(hra.Procedure) else []
        self.users: dict[Element, list[Element]] = defaultdict(list)
        self._link()

        count = len(study.results)
        study.add_named()
        self.own_count = count - (len(study.results) - count)
        """The results after these only list a shared one under another id."""
        del study.results[count:]
        self.positions = {_key(result): at for at, result in enumerate(study.results[: self.own_count])}
        self.verdicts: dict[_Key, list[int]] = defaultdict(list)
        for at, verdict in enumerate(study.shared(judge).verdicts):
            self.verdicts[_key(verdict.result)].append(at)

        self.tree_subjects = list(islice(study.subjects(), study.after["hazards"][0], None))
        self.tree_sources = set(study.shared(Forest).faults.sources.values()) if self.tree_subjects else set()
        # A tree that counts a definition compares it with all its calls.
        self.trees_read_all = any(map(occurrences.is_type, self.tree_sources))
        made_by_trees = {r for subject in self.tree_subjects for r in study.results_of(subject)}
        self._is_revisable = (
            len(self.positions) == self.own_count
            and made_by_trees == {r for r in study.results[: self.own_count] if r.kind in _TREE_KINDS}
            and not (study.has(hra.TaskModelStatement) or occurrences.dropped_names())
        )
        declared = list(walk(study.model))
        set_by_name = (e for e in declared if e.origins and e.origin("value").via == "setting")
        self._set_words = {word for e in set_by_name for word in f"{e.name} {e.id}".casefold().split()}
        self._index(declared)

    def _link(self) -> None:
        study, occurrences = self.study, self.study.occurrences

        def join(one: Element, others: Iterable[Element]) -> None:
            for other in others:
                self.users[one].append(other)
                self.users[other].append(one)

        subjects = study.subjects()
        for subject in subjects:
            # Whether it shares another's result depends on both.
            if subject.is_derived:
                join(subject, [each for each in occurrences.originals(subject) if each in subjects])
        for whole, parts in study.work.items():
            for part in parts:
                self.users[occurrences.canonical(part)].append(whole)
        for description in self.descriptions:
            root = description.flowchart.root.element
            for step in description.flowchart.steps:
                self.users[occurrences.canonical(step.element)].append(root)
            join(root, [observed.element for observed in description.observed])
            for observed in description.observed:
                join(observed.element, [k for k in occurrences.kinds(observed.element) if k in subjects])

    def _index(self, declared: Iterable[Element]) -> None:
        made = self.study.occurrences.made()
        self._indexed = len(made)
        self.places = TagPlaces((*declared, *made))
        self._compared = compared_lines(self.study.occurrences)

    def slice(self, changes: Sequence[Change]) -> Slice | None:
        """None if more than numbers could change."""
        occurrences = self.study.occurrences
        if len(occurrences.made()) != self._indexed:
            self._index(walk(self.study.model))
        if not self._is_revisable or not all(map(self._changes_only_numbers, changes)):
            return None
        annotations = self.places.reached_by(changes)
        holders = [e for a in annotations for e in self.places.holders[a] if e in occurrences.made()]
        # A chance has no result of its own, and counts for the behaviours around it.
        holders += [owner for holder in holders if own(holder, hra.Chance) for owner in owners(holder)]
        starts = [*holders, *map(occurrences.canonical, holders)]
        return Slice(self, annotations, reachable(starts, lambda element: self.users.get(element, ())))

    def _changes_only_numbers(self, change: Change) -> bool:
        for annotation, tag in self.places.stated_at(change.place):
            if not isinstance(annotation, hra.Assessment | hra.Chance | hra.UncertainEvent):
                return False
            if change.values:
                # A parameter that is set counts as used if any text holds its name.
                old, new = (
                    str(v).casefold() for v in (getattr(annotation, tag), *change.values.values())[:2]
                )
                if tag in _STRUCTURAL or any((word in old) != (word in new) for word in self._set_words):
                    return False
        return change.place[:2] not in self._compared


class Slice:
    """Call ``run_as_before``, change the ``annotations``, and call ``run_anew``.

    Until that has returned True, the study is not fit for use.
    """

    def __init__(
        self, dependents: Dependents, annotations: dict[Annotation, None], elements: dict[Element, None]
    ) -> None:
        self._dependents, self.annotations, self._elements = dependents, annotations, elements
        self._study = study = dependents.study
        gates = dependents.tree_subjects
        self._reaches_trees = study.has(hra.TreeStatement) and (
            dependents.trees_read_all
            or any(isinstance(annotation, hra.UncertainEvent) for annotation in annotations)
            or not (dependents.tree_sources.isdisjoint(elements) and elements.keys().isdisjoint(gates))
            or not gates
        )
        subjects = dict.fromkeys((*elements, *(gates if self._reaches_trees else ())))
        self._old = {
            subject: (list(study.results_of(subject)), study.work.get(subject)) for subject in subjects
        }
        self._said: object = None

    def run_as_before(self) -> None:
        self._said = self._run_tasks_and_procedures([])

    def run_anew(self) -> bool:
        study, made = self._study, list[Result]()
        if self._said is None or self._run_tasks_and_procedures(made) != self._said:
            return False
        if self._reaches_trees and not self._run_trees(made):
            return False
        successors: dict[Result, Result] = {}
        for subject, (old, work) in self._old.items():
            new = list(study.results_of(subject))
            if list(map(_sort, old)) != list(map(_sort, new)) or work != study.work.get(subject):
                return False
            successors.update(zip(old, new, strict=True))
        if set(made) != set(successors.values()):
            return False
        verdicts = study.shared(judge).verdicts
        for result in made:
            study.results[self._dependents.positions[_key(result)]] = result
            for at in self._dependents.verdicts.get(_key(result), ()):
                verdicts[at] = replace(verdicts[at], result=result)
        del study.results[self._dependents.own_count :]
        study.add_named()
        return True

    def _run_tasks_and_procedures(self, made: list[Result]) -> object:
        """What they say and read, and the values that they may be first to warn of; None after an error."""
        study, descriptions = self._study, self._dependents.descriptions
        study.forget(self._old)
        if not study.has(hra.Assessment, hra.Procedure):
            return ()
        tasks, tables = study.shared(Tasks), study.shared(Tables)
        turns = (tables.warned_before.get(element) for element in self._elements)
        warned = set(islice(tables.warned, min((turn for turn in turns if turn is not None), default=0)))
        unconfirmed, read = [], []

        def note(element: Element, inputs: Iterable[Input]) -> None:
            if names := [item.name for item in inputs if item.status == RECALLED and item.name not in warned]:
                unconfirmed.append((element, names))

        tasks.warn_unconfirmed = note
        with self._apart(made, ()) as said:
            for task in tasks.forget(self._elements):
                tasks.result(task)
            for at, description in enumerate(descriptions):
                if description.flowchart.root.element in self._elements:
                    descriptions[at] = procedures.analyze_again(study, description)
                    read.append(parts_read(descriptions[at]))
        tasks.warn_unconfirmed = tables.warn_unconfirmed
        return None if said.errors else (list(said), unconfirmed, read)

    def _run_trees(self, made: list[Result]) -> bool:
        study = self._study
        study.forget((), package=trees.__name__.rpartition(".")[0])
        with self._apart(made, study.after["hazards"][1]) as said:
            trees.analyze(study)
        return tuple(said) == study.after["trees"][1]

    @contextmanager
    def _apart(self, made: list[Result], earlier: Iterable[Diagnostic]) -> Iterator[Diagnostics]:
        """Meanwhile the study's new results go to ``made``, and what it says to the value of this."""
        study, said = self._study, Diagnostics(earlier)
        usual = study.results, study.diagnostics
        study.results, study.diagnostics = made, said
        try:
            yield said
        except InputError as error:
            said.extend(error.diagnostics)
        finally:
            study.results, study.diagnostics = usual


def _key(result: Result) -> _Key:
    return result.subject, result.qualifier


def _sort(result: Result) -> tuple[object, ...]:
    """All that decides its place among the results, and which limits reach it."""
    return *_key(result), result.kind, result.measure, result.governing
