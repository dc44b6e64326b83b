"""What can happen at each step: who errs with what probability, which branch is taken, and what changes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import fsum
from typing import Literal, NamedTuple

from mbse_hra.analyses.other_results import check_step
from mbse_hra.analyses.procedures.branches import branches_text, last_stated
from mbse_hra.analyses.procedures.labels import is_answer, is_else, yes_branch
from mbse_hra.analyses.procedures.steps import DECISIONS, Findings, Step
from mbse_hra.analyses.procedures.vocabulary import Vocabulary
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.tasks.assessed import assessments
from mbse_hra.analyses.tasks.dependences import Dependences
from mbse_hra.analyses.tasks.sequences import is_sequence
from mbse_hra.engines.expressions.tree import (
    FALSE,
    TRUE,
    Constant,
    Expression,
    Name,
    all_of,
    any_of,
    apply,
    choice,
    negation,
    sum_of,
)
from mbse_hra.engines.markov.program import complement
from mbse_hra.foundation.caps import PROCEDURE_STEPS
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.dependence import COUPLING
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Chance, Criterion, Element, Human, HumanTask
from mbse_hra.model.navigation import label

SUM_TOLERANCE = 1e-9


class Rate(NamedTuple):
    """A step's probability of error in one circumstance."""

    step: Step
    given: float | None = None
    """For an automated step, the probability itself."""
    dependence: str = "zero"
    after_failure: bool = False


class Option(NamedTuple):
    """What can happen, with probability ``share`` times the rate if ``erred``, else times 1 - rate."""

    guard: Expression = TRUE
    share: float = 1.0
    exit: int = 0
    rate: Rate | None = None
    erred: bool = False
    updates: Mapping[str, Expression] = {}
    fault: Literal["", "gap", "overlap"] = ""
    """Set if it stands for a flaw of the model, which is reported if a run can get there."""


class Behaviour:
    """Reads the options of steps."""

    def __init__(self, study: Study, root: Step, vocabulary: Vocabulary, findings: Findings) -> None:
        self._study, self._vocabulary, self._findings = study, vocabulary, findings
        self._tasks: dict[tuple[Step, Element], list[Step]] = defaultdict(list)
        self._people: set[Element] = set()
        for step in root.inside():
            findings.failed |= not (step.implied or check_step(study, step.element))
            if step.kind in ("task", "check"):
                self._people.update(_performers([step]))
                for owner in step.owners():
                    self._tasks[owner, study.occurrences.canonical(step.element)].append(step)
        self.dependences: list[tuple[Step, list[Step], str]] = []
        """Each dependent step so far, with the runs of the task that it depends on, and the level."""
        self.ways: dict[Step, list[Option]] = {}
        """For each decision so far, the branches that are right to take."""
        self.diagnoses: list[Step] = []
        """The checks so far that ask about no step, of which those that read no defect stay."""

    def options(self, step: Step) -> list[Option]:
        """For a sub-model, what happens as it is left."""
        right, wrong = ({}, {}) if step.implied else self._vocabulary.effects(step)
        if step.kind == "submodel":
            flawed = self._vocabulary.statuses.incorrect([step]) if right or wrong else FALSE
            return _possible([Option(negation(flawed), updates=right), Option(flawed, updates=wrong)])
        if step.kind == "check":
            # Each right answer has every other branch as a wrong one.
            PROCEDURE_STEPS.check(len(step.branches) ** 2, step.element.location, f"the check '{step.name}'")
        asked = self._vocabulary.questions
        ways, faults = self._ways(step) if step.kind in DECISIONS else ([Option()], [])
        self.ways[step] = ways
        if step.kind == "check" and asked == self._vocabulary.questions:
            self.diagnoses.append(step)
        found = faults
        for circumstance, rate in self._rates(step, bool(right)):
            for way in ways:
                guard = all_of([way.guard, circumstance])
                sound = way._replace(guard=guard, rate=rate, updates={**right, **way.updates})
                found.append(sound)
                others = [at for at in range(len(step.branches)) if at != way.exit] or [0]
                erring = sound._replace(share=way.share / len(others), erred=True, updates=wrong)
                found += [erring._replace(exit=at) for at in others if rate]
        if any(edge.resets for edge in step.branches):
            resets = [dict.fromkeys(map(counter_key, edge.resets), Constant(0)) for edge in step.branches]
            found = [option._replace(updates={**option.updates, **resets[option.exit]}) for option in found]
        return _possible(found)

    def _rates(self, step: Step, acts: bool) -> list[tuple[Expression, Rate | None]]:
        chance = None if step.kind in DECISIONS else own(step.element, Chance)
        is_one = not any(is_sequence(stated, step.element) for stated in assessments(step.element))
        if is_one and (step.kind in ("task", "check") or chance):
            self._study.warn_of_hidden_inputs(step.element, Rule.FOREIGN_INPUT)
        if step.kind in ("task", "check"):
            if chance:
                cause = f"'{step.name}' has both an assessment and a Chance"
                self._findings.error(
                    Rule.CONFLICTING_INPUTS, step.element, cause, "keep one", chance.location
                )
            return list(self._dependent_rates(step))
        if chance:
            self._check_no_answer(
                chance,
                step,
                step.element,
                len(step.outgoing) > 1 or any(e.target.implied for e in step.outgoing),
            )
            return [(when, Rate(step, p)) for when, p in self._chances(chance, step, step.element)]
        if step.assumed is not None:
            return [(TRUE, Rate(step, step.assumed))]
        if not (step.implied or step.is_automated or self._findings.is_screening):
            self._check_unrated(step, acts)
        return [(TRUE, None)]

    def _check_no_answer(self, chance: Chance | None, step: Step, holder: Element, branches: bool) -> None:
        """Off a decision, a Chance is that of failing or of taking a flow, and answers no question."""
        if chance and chance.yes_branch:
            cause = f"the Chance at '{step.name}' has a yes_branch, but is not on a decision"
            report = self._findings.error if branches else self._findings.warning
            report(
                Rule.FOREIGN_INPUT,
                holder,
                cause,
                "move it to a decision, or remove it",
                chance.place("yes_branch"),
            )

    def _check_unrated(self, step: Step, acts: bool) -> None:
        element = step.element
        deciding = step.kind in DECISIONS
        performers = _performers([step] if deciding else [step, *step.owners()])
        by_person = any(own(performer, Human) for performer in performers)
        # An action that only assigns keeps the model's books, whoever performs the activity.
        bookkeeping = acts and not element.annotations
        elsewhere = not deciding and self._study.occurrences.is_human_work(element)
        is_human = by_person or (elsewhere and not element.performers)
        if own(element, HumanTask) or (is_human and not deciding and not bookkeeping):
            cause = f"a person does '{step.name}', but it has no assessment"
            remedy = "assess it, or give it a Chance with probability 0 if it cannot go wrong"
            self._findings.error(Rule.MISSING_INPUT, element, cause, remedy)
            return
        # Whoever performs an assessed step is likely a person too, though not marked as one.
        likely_person = by_person or elsewhere or not self._people.isdisjoint(performers)
        if deciding:
            doubtful = likely_person and not own(element, Chance)
        else:
            doubtful = (likely_person or not performers) and not bookkeeping
        if doubtful:
            step.is_rated = deciding
            cause = f"'{step.name}' has no assessment and no Chance, so it is taken never to go wrong"
            self._findings.warning(Rule.UNASSESSED_TASK, element, cause, "give it one if it can")

    def _dependent_rates(self, step: Step) -> Iterator[tuple[Expression, Rate]]:
        earlier: dict[str, list[Step]] = defaultdict(list)
        for link in self._study.shared(Dependences).of(step.element):
            if link.level == "zero":
                continue
            runs = next(
                (found for owner in step.owners() if (found := self._tasks.get((owner, link.on)))), []
            )
            earlier[link.level] += runs
            self.dependences.append((step, runs, link.level))
            if not runs:
                cause = f"'{step.name}' depends on '{label(link.on)}', which is no task of this procedure"
                remedy = "make it a step, or remove the dependence"
                self._findings.error(Rule.UNSUPPORTED, step.element, cause, remedy)
        statuses = self._vocabulary.statuses
        levels = sorted(earlier, key=COUPLING.__getitem__, reverse=True)
        cases = [(statuses.incorrect(earlier[level]), Rate(step, None, level, True)) for level in levels]
        cases += [(statuses.any_done(earlier[level]), Rate(step, None, level)) for level in levels]
        passed: list[Expression] = []
        for holds, rate in (*cases, (TRUE, Rate(step))):
            yield all_of([*passed, holds]), rate
            passed.append(negation(holds))

    def _chances(self, chance: Chance, step: Step, holder: Element) -> list[tuple[Expression, float]]:
        if chance.probability is None:
            cause = f"a Chance at '{step.name}' has no probability"
            self._findings.error(Rule.MISSING_INPUT, holder, cause, "give one", chance.location)
            return [(TRUE, 0.0)]
        if not chance.condition:
            if chance.otherwise is not None:
                cause = f"a Chance at '{step.name}' has 'otherwise' but no condition"
                self._findings.error(Rule.MISSING_INPUT, holder, cause, "give one", chance.place("otherwise"))
            return [(TRUE, chance.probability)]
        when = self._vocabulary.condition(chance.condition, step, chance.place("condition"), "the condition")
        return [(when, chance.probability), (negation(when), chance.otherwise or 0.0)]

    def _ways(self, step: Step) -> tuple[list[Option], list[Option]]:
        """The branches that are right to take, and the faults that the guards may have."""
        if step.chosen_by == "count":
            key = counter_key(step)
            more = apply("<", Name(key), Constant(step.rounds - 1))
            again = Option(more, updates={key: apply("+", Name(key), Constant(1))})
            return [again, Option(negation(more), exit=1)], []
        is_asked = step.chosen_by == "question"
        criterion, chance = (
            (own(step.element, Criterion), own(step.element, Chance)) if is_asked else (None, None)
        )
        if step.kind == "check" and len(step.branches) < 2 and not step.is_counted:
            rule = Rule.INVALID_STRUCTURE if step.branches else Rule.DEAD_END
            cause = f"the decision '{step.name}' has {'only one' if step.branches else 'no'} branch"
            self._findings.unsupported(rule, step.element, cause, "draw a flow for each answer")
            return [Option()], []
        if not (step.branches or is_asked):
            return [Option()], []
        if criterion and chance:
            cause = f"'{step.name}' has both a Criterion and a Chance"
            remedy = "keep one; a Chance has a condition of its own"
            self._findings.error(Rule.CONFLICTING_INPUTS, step.element, cause, remedy, chance.location)
        elif question := criterion or chance:
            return self._answers(step, question), []
        else:
            return self._guarded(step)
        return [], []

    def _answers(self, step: Step, question: Criterion | Chance) -> list[Option]:
        branches, element = step.branches, step.element
        if len(branches) != 2 or any(edge.flow and own(edge.flow, Chance) for edge in branches):
            cause = f"'{step.name}' asks a question, so it needs two branches with no Chance of their own"
            remedy = "for more branches, remove the annotation and put guards or a Chance on the flows"
            self._findings.error(Rule.INVALID_STRUCTURE, element, cause, remedy)
            return []
        if isinstance(question, Chance):
            cases = self._chances(question, step, element)
        elif question.condition:
            when = self._vocabulary.condition(
                question.condition, step, question.place("condition"), "the criterion"
            )
            cases = [(when, 1.0), (negation(when), 0.0)]
        else:
            cause = f"the Criterion of '{step.name}' has no condition"
            self._findings.error(
                Rule.MISSING_INPUT, element, cause, "say when the answer is yes", question.location
            )
            return []
        if (edge := yes_branch(branches[0], branches[1], question.yes_branch)) is None:
            either = branches_text(branches, " or ")
            cause = f"it is not clear which branch of '{step.name}' means yes: {either}"
            remedy = "label them yes and no, or name one in yes_branch"
            self._findings.error(Rule.AMBIGUOUS, element, cause, remedy, question.place("yes_branch"))
            return []
        yes = branches.index(edge)
        return [
            way for when, p in cases for way in (Option(when, p, yes), Option(when, complement(p), 1 - yes))
        ]

    def _guarded(self, step: Step) -> tuple[list[Option], list[Option]]:
        branches, by_guards = step.branches, step.chosen_by == "guards"
        chances = [edge.chance for edge in branches]
        rest = [at for at, e in enumerate(branches) if not e.chance and (is_else(e.guard) or not by_guards)]
        ways, guards = [], []
        for at, edge in enumerate(branches):
            if at not in rest and (flow := edge.flow):
                guard: Expression = TRUE
                if by_guards and edge.guard and not (is_answer(edge.guard) or is_else(edge.guard)):
                    guard = self._vocabulary.condition(edge.guard, step, flow.place("guard"), "the guard")
                cases = self._chances(edge.chance, step, flow) if edge.chance else [(TRUE, 1.0)]
                self._check_no_answer(edge.chance, step, flow, False)
                ways += [Option(all_of([guard, when]), p, at) for when, p in cases]
                guards.append(guard)
        if all(way.guard == TRUE for way in ways) and (any(chances) or not by_guards):
            return self._shared_out(step, ways, rest), []
        ways += [Option(negation(any_of(guards)), 1.0, at) for at in rest]
        if len(branches) == 2 and len(rest) == 1 and not any(chances):
            return ways, []
        total = sum_of(choice(way.guard, Constant(way.share), Constant(0)) for way in ways)
        too_few = Option(apply("<", total, Constant(1 - SUM_TOLERANCE)), fault="gap")
        return ways, [too_few, Option(apply(">", total, Constant(1 + SUM_TOLERANCE)), fault="overlap")]

    def _shared_out(self, step: Step, ways: list[Option], rest: list[int]) -> list[Option]:
        total = fsum(way.share for way in ways)
        if total > 1 + SUM_TOLERANCE or (not rest and total < 1 - SUM_TOLERANCE):
            cause = f"the probabilities of the branches of '{step.name}' sum to {total:.10g}"
            remedy = "make them sum to 1, or give one branch the guard 'else' to take the rest"
            self._findings.error(Rule.SHARES_SUM, step.element, cause, remedy, last_stated(step))
            return []
        if rest:
            left = max(complement(*(way.share for way in ways)), 0.0) if ways else 1.0
            return [*ways, *(Option(TRUE, left / len(rest), at) for at in rest)]
        return [way._replace(share=way.share / total) for way in ways]


def _performers(steps: list[Step]) -> Sequence[Element]:
    """Those of the first step that has any."""
    return next((step.element.performers for step in steps if step.element.performers), ())


def counter_key(counter: Step) -> str:
    return f"finished {counter.path}"


def _possible(options: list[Option]) -> list[Option]:
    return [option for option in options if option.share > 0 and option.guard != FALSE]
