"""A solved procedure as JSON details, and as the steps of a derivation."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from mbse_hra.analyses.procedures.description import Description
from mbse_hra.analyses.procedures.figures import WORK, Figures
from mbse_hra.analyses.procedures.inputs import shown
from mbse_hra.analyses.procedures.repeats import Repeat
from mbse_hra.analyses.procedures.scenarios import central, in_scenario
from mbse_hra.analyses.procedures.steps import ACTIONS, Remark, Step
from mbse_hra.engines.expressions.tree import TRUE
from mbse_hra.engines.markov.simulation import CONFIDENCE
from mbse_hra.engines.markov.solving import ACCURACY
from mbse_hra.engines.markov.states import Floats
from mbse_hra.model import results
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import label

Json = dict[str, Any]

_MEASURES = ("visits", "repeats", "general", "eventual", "if_perfect", "improvement")


def _number(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def _figure(by_bound: Floats) -> Json:
    """The value, and the answers with basic CREAM at its lower and at its upper bounds."""
    both = list(map(_number, by_bound)) if len(by_bound) == 2 else [None, None]
    return {"value": _number(float(central(by_bound))), "at_lower": both[0], "at_upper": both[1]}


class Presentation:
    def __init__(self, description: Description, figures: Figures) -> None:
        self._description, self._figures = description, figures
        self._scenarios, self._root = description.scenarios, description.flowchart.root

    def summary(self, observed: int) -> Json:
        """The details of the error, which is number 0, or of an outcome."""
        figures = self._figures
        periods = [
            {"element_id": period.element.id, "name": label(period.element), "share": period.share}
            | _figure(figures.by_period[:, at, observed])
            for at, period in enumerate(self._scenarios.periods)
            if period.element
        ]
        return {
            "procedure_id": self._root.element.id,
            "condition": shown(self._description.observed[observed].condition, self._description.vocabulary),
            "states": figures.states,
            "runs": figures.runs,
            "confidence": CONFIDENCE if figures.runs else None,
            **_figure(figures.observed[:, observed]),
            "periods": periods,
        }

    def details(self) -> Json:
        ranked = sorted((n for n in self._nodes if n["improvement"] is not None), key=_by_improvement)
        steps, shares = self._description.flowchart.steps, self._shares()
        edges = [
            {
                "source": step.path,
                "target": edge.target.path,
                "label": edge.label,
                "object": edge.carries_object,
                "probability": shares.get((step.owner, edge.flow)),
            }
            for step in steps
            for edge in step.drawn
        ]
        return self.summary(0) | {
            **{heading: [remark._asdict() for remark in found] for heading, found in self._remarks.items()},
            "expected_steps": _figure(self._figures.work[:, 0]),
            "expected_rework": _figure(self._figures.work[:, 1]),
            "nodes": self._nodes,
            "edges": edges,
            "loops": [
                {"decision": r.decision.path, "to": _target(r), "repeats": r.repeats, "reason": r.reason}
                for r in self._description.repeats
            ],
            "diagnoses": [step.path for step in self._description.diagnoses],
            "ranking": [node["id"] for node in ranked],
            "omitted": self._figures.each_step().omitted or None,
        }

    @cached_property
    def _remarks(self) -> dict[str, dict[Remark, None]]:
        """With a reading for each step that no run reaches, unless that goes for all its sub-model."""
        findings, each = self._description.findings, self._figures.each_step()
        idle = set(self._description.flowchart.steps) - set(self._description.options)
        idle.update(step for step, n in zip(each.steps, each.visits.max(axis=0), strict=True) if n == 0)
        for step in self._description.flowchart.steps:
            is_work = step.kind in (*ACTIONS, "check") and not (step.is_automated or step.implied)
            if is_work and step in idle and step.owner not in idle:
                run = "simulated run" if self._figures.runs else "run"
                findings.reading(step.element, "never_runs", f"No {run} reaches '{step.path}'.")
        return findings.remarks

    def _shares(self) -> dict[tuple[Step | None, Element | None], float]:
        """The fixed probabilities with which flows are the right ones to take."""
        found: dict[tuple[Step | None, Element | None], float] = {}
        for step, options in self._description.options.items():
            right = [option for option in options if not (option.erred or option.fault)]
            if len(step.branches) > 1 and all(option.guard == TRUE for option in right):
                for at, edge in enumerate(step.branches):
                    if edge.flow:
                        found[step.owner, edge.flow] = math.fsum(o.share for o in right if o.exit == at)
        return found

    @cached_property
    def _nodes(self) -> list[Json]:
        each, error = self._figures.each_step(), self._figures.observed[:, :1]
        perfect = error - each.improvement
        # What is left after taking nearly everything away is rounding.
        perfect[perfect < 1e-13 * error] = 0
        by_bound = [each.visits, each.repeats, each.general, each.eventual, perfect, each.improvement]
        values = [central(measure) for measure in by_bound[:-1]]
        improvement = each.improvement[0]
        if len(error) == 2:
            # The difference of the two geometric means, written so that a small one keeps its digits.
            difference = each.improvement[0] * error[1] + perfect[0] * each.improvement[1]
            both = central(error) + values[-1]
            improvement = np.divide(difference, both, out=difference.copy(), where=both > 0)
        table = np.array([[*values, improvement], *zip(*by_bound, strict=True)]).transpose(2, 0, 1).tolist()
        rows = dict(zip(each.steps, table, strict=True))
        unknown = [[math.nan] * len(_MEASURES)] * (len(error) + 1)
        shown = (step for step in self._description.flowchart.steps if not step.is_helper)
        return [self._node(step, rows.get(step, unknown)) for step in shown]

    def _node(self, step: Step, rows: list[list[float]]) -> Json:
        value, *bounds = (dict(zip(_MEASURES, map(_number, row), strict=True)) for row in rows)
        node = {
            "id": step.path,
            "element_id": self._subject(step).id,
            "name": step.name if step.element.name and not step.implied else "",
            "kind": step.kind if step.is_rated else "not_rated",
            "parent": step.owner.path if step.owner and step.owner.owner else None,
            "hep": self._hep(step),
            "perfect": step in self._scenarios.perfect,
        }
        at_lower, at_upper = bounds if len(bounds) == 2 else (None, None)
        return node | value | {"at_lower": at_lower, "at_upper": at_upper}

    def _subject(self, step: Step) -> Element:
        """The element that has its result, or else its declaration."""
        study = self._description.vocabulary.study
        result = study.main_result(step.element)
        return result.subject if result else study.occurrences.declaration(step.element)

    def _hep(self, step: Step) -> float | None:
        """Before any dependence, averaged over the periods."""
        if step.implied or not (estimates := self._scenarios.estimates.get(step.element)):
            return step.assumed
        timed = list(zip(self._scenarios.periods, estimates, strict=True))
        means = [
            math.fsum(p.share * in_scenario(e, bound) for p, e in timed) for bound in self._scenarios.bounds
        ]
        return means[0] if means[0] == means[-1] else math.sqrt(means[0] * means[-1])

    def derive_observed(self, observed: int) -> Iterator[results.Step]:
        summary, outcome = self.summary(observed), self._description.observed[observed].outcome
        when = "at any time in" if outcome and outcome.ever else "at the end of"
        written = outcome.condition if outcome else self._description.procedure.error
        diagnoses = ", ".join(step.path for step in self._description.diagnoses)
        default = (
            f"a task is incorrect{diagnoses and f', a diagnosis is wrong ({diagnoses})'} or a defect remains"
        )
        condition = " ".join((written or default).split())
        yield results.Step(
            "Measure", [f"The probability that, {when} '{self._root.name}': {condition}", *self._how()]
        )
        if len(self._scenarios.bounds) == 2:
            lines = ["Basic CREAM gives intervals. The value is the geometric mean of these two answers."]
            rows = [
                (f"every mode at its {bound} bound", summary[f"at_{bound}"])
                for bound in self._scenarios.bounds
            ]
            yield results.Step("Scenarios", lines, ("scenario", "probability"), rows)
        if summary["periods"]:
            columns = (
                "name",
                "share",
                "value",
                *(("at_lower", "at_upper") if len(self._scenarios.bounds) == 2 else ()),
            )
            lines = ["The probability for a run that falls in each period."]
            rows_ = [[period[column] for column in columns] for period in summary["periods"]]
            yield results.Step(
                "Periods", lines, ["period", *(c.replace("_", " ") for c in columns[1:])], rows_
            )

    def derive_error(self) -> Iterator[results.Step]:
        yield from self.derive_observed(0)
        if repeats := self._description.repeats:
            lines = ["Rework replaces the round before. New work keeps the errors that stand when it starts."]
            rows = [(r.decision.path, _target(r), r.repeats.replace("_", " "), r.reason) for r in repeats]
            yield results.Step("Loops", lines, ("decision", "branch to", "is", "because"), rows)
        for heading, remarks in self._remarks.items():
            if remarks:
                yield results.Step(heading.capitalize(), [remark.text for remark in remarks])
        if unrated := [n["id"] for n in self._nodes if n["kind"] == "not_rated" and n["hep"] is None]:
            yield results.Step("Not rated", [f"Taken never to go wrong: {', '.join(unrated)}."])
        if submodels := [node for node in self._nodes if node["kind"] == "submodel"]:
            lines = [
                "Eventual: one of its tasks or decisions is wrong at the end.",
                "General: one is wrong right after any pass through it.",
            ]
            yield _table("Sub-models", lines, "sub-model", ("eventual", "general", "visits"), submodels)
        fallible = [
            n for n in self._nodes if n["kind"] != "submodel" and (n["general"], n["hep"]) != (None, None)
        ]
        lines = [
            "Eventual: its latest run is wrong at the end. General: it goes wrong on any run.",
            "If perfect: the procedure's error if the step never erred. The largest improvement comes first.",
            *filter(None, [self._figures.each_step().omitted]),
        ]
        if any(node["improvement"] is None for node in fallible) and not self._figures.each_step().omitted:
            lines.append("A step with no improvement is one whose errors are the only way out of a loop.")
        columns = ("hep", "eventual", "general", "if_perfect", "improvement", "visits")
        yield _table("Steps", lines, "step", columns, sorted(fallible, key=_by_improvement))

    def derive_rework(self) -> Iterator[results.Step]:
        steps, rework = central(self._figures.work)
        lines = [
            f"A run takes {steps:.6g} tasks, checks and automated steps on average.",
            f"Of those, {rework:.6g} repeat a step that was done before.",
            *(
                ["The interval assumes that the runs include the rare long ones."]
                if self._figures.runs
                else []
            ),
            *self._how(),
        ]
        repeated = [node for node in self._nodes if node["kind"] in (*WORK, "not_rated") and node["repeats"]]
        repeated.sort(key=lambda node: -float(f"{node['repeats']:.9e}"))
        columns: tuple[str, ...] = ("visits", "repeats")
        if len(self._scenarios.bounds) == 2:
            lines.append("Each value is the geometric mean of two scenarios; only within one do they add up.")
            bounds = ("at_lower", "at_upper")
            repeated = [node | {bound: node[bound]["repeats"] for bound in bounds} for node in repeated]
            columns += bounds
        yield _table("Rework", lines, "step", columns, repeated)

    def _how(self) -> list[str]:
        figures = self._figures
        if figures.runs:
            how = (
                f"Estimated from {figures.runs:,} runs of each scenario, each at {CONFIDENCE:.0%} confidence."
            )
        else:
            how = f"A Markov chain of {figures.states:,} states, solved to {ACCURACY:g} relative."
        perfect = ", ".join(map(label, self._description.procedure.perfect))
        return [how, *([f"Taken never to err: {perfect}."] if perfect else [])]


def _target(repeat: Repeat) -> str:
    return repeat.decision.branches[repeat.branch].target.name


def _by_improvement(node: Json) -> float:
    """Rounded, so that steps that are alike keep the model's order."""
    return math.inf if node["improvement"] is None else -float(f"{node['improvement']:.9e}")


def _table(
    title: str, lines: list[str], what: str, columns: tuple[str, ...], nodes: list[Json]
) -> results.Step:
    rows = [[node["id"], *(node[column] for column in columns)] for node in nodes]
    return results.Step(title, lines, [what, *(column.replace("_", " ") for column in columns)], rows)
