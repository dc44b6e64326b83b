"""The steps of a THERP sequence, in order, with the dependence of each on those before it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

from mbse_hra.analyses.other_results import check_step
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.tasks.assessed import assessments
from mbse_hra.analyses.tasks.dependences import Dependences, Link
from mbse_hra.foundation.graphs import reachable
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.estimate import Finding, RatingError
from mbse_hra.methods.therp import STEP_TAGS
from mbse_hra.model.annotations import own, tags
from mbse_hra.model.classes import (
    Action,
    Assessment,
    Chance,
    Element,
    Flow,
    HumanTask,
    Node,
    Procedure,
    Therp,
)
from mbse_hra.model.navigation import label, performers, qualified_name


def is_sequence(assessment: Assessment, element: Element) -> bool:
    if not isinstance(assessment, Therp):
        return False
    if assessment.steps or assessment.fails_when:
        return True
    return assessment.table_item is None and assessment.hep is None and bool(_content(element))


class Sequences:
    def __init__(self, study: Study) -> None:
        self._study = study
        self._occurrences = study.occurrences
        self._dependences = study.shared(Dependences)
        self._open: set[Element] = set()
        self._inside: dict[Element, frozenset[Element]] = {}

    def steps(self, element: Element, assessment: Therp) -> dict[Element, list[Link]]:
        """Each step with its links to earlier steps. Raises ``RatingError``."""
        findings = [
            Finding(Rule.FOREIGN_INPUT, tag, f"{tag} has no effect on a sequence", "move it to a step")
            for tag in tags(assessment)
            if tag in STEP_TAGS
        ]
        if assessment.steps:
            order = self._listed(element, assessment, findings)
        else:
            order = self._contained(element, findings, assessment.fails_when != "all_steps")
        if not (order or findings):
            remedy = "give steps, or assess the actions inside"
            findings.append(Finding(Rule.MISSING_INPUT, "", "the sequence has no assessed step", remedy))
        places = {step: place for place, step in enumerate(order)}
        steps = {step: [link for link in self._dependences.of(step) if link.on in places] for step in order}
        findings += [
            Finding(
                Rule.INVALID_STRUCTURE,
                "steps",
                f"'{label(step)}' depends on '{label(link.on)}', which comes after it",
                "change the order, or the dependence",
            )
            for step, links in steps.items()
            for link in links
            if places[link.on] > places[step] and link.level != "zero"
        ]
        if findings:
            raise RatingError(*findings)
        self._study.warn_of_second_runs(order)
        for step in order:
            if not any(is_sequence(stated, step) for stated in assessments(step)):
                self._study.warn_of_hidden_inputs(step)
            for link in self._dependences.of(step):
                if link.on not in places and link.level != "zero":
                    cause = f"'{label(step)}' depends on '{label(link.on)}'"
                    cause += f", which is no step of '{label(element)}'"
                    self._warn(Rule.DROPPED_INPUT, step, cause, "make it a step, or use a fault tree")
        return steps

    def check_nesting(self, element: Element, steps: list[Element]) -> None:
        """Refuses steps whose inner steps are shared or dependent. Call it once the steps are estimated."""
        homes: dict[Element, list[Element]] = defaultdict(list)
        inside = {step: self._inside.get(step, frozenset()) for step in steps}
        for step in steps:
            for task in (step, *inside[step]):
                homes[task].append(step)
        self._inside[element] = frozenset(homes)
        remedy = "flatten the sequences into one, or use a fault tree"
        for task in sorted(homes, key=qualified_name) if any(inside.values()) else ():
            if len(homes[task]) > 1:
                cause = f"'{label(task)}' is part of more than one step"
                raise RatingError(Finding(Rule.UNSUPPORTED, "steps", cause, remedy))
            for link in self._dependences.of(task):
                direct = task in inside and link.on in inside
                if link.level != "zero" and not direct and homes.get(link.on, homes[task]) != homes[task]:
                    cause = (
                        f"'{label(task)}' depends on '{label(link.on)}' across the edge of an inner sequence"
                    )
                    raise RatingError(Finding(Rule.UNSUPPORTED, "steps", cause, remedy))

    def _listed(self, element: Element, assessment: Therp, findings: list[Finding]) -> list[Element]:
        order: dict[Element, None] = {}
        for named in assessment.steps:
            step = self._occurrences.canonical(named)
            if self._occurrences.is_called(step):
                cause = f"the step '{label(step)}' is a behaviour that is called"
                findings.append(Finding(Rule.WRONG_ELEMENT, "steps", cause, "name one of its calls"))
            elif not assessments(step):
                findings.append(_unassessed(step))
            elif step in order:
                findings.append(
                    Finding(Rule.DUPLICATE, "steps", f"'{label(step)}' is listed twice", "keep one")
                )
            order[step] = None
        entered = reachable(order, self._occurrences.members)
        for member in map(self._occurrences.canonical, _content(element)):
            is_left_out = isinstance(member, Action) and member not in entered
            if is_left_out and entered.keys().isdisjoint(self._occurrences.inside(member)):
                cause = (
                    f"'{label(member)}' is inside the sequence '{label(element)}', but not among its steps"
                )
                self._warn(Rule.DROPPED_INPUT, member, cause, "list it in steps, or move it out")
        return list(order)

    def _contained(self, element: Element, findings: list[Finding], any_step: bool) -> list[Element]:
        """The assessed actions inside, in the order of their flows, then of their dependences and names.

        Where any error fails the sequence, an action with no assessment stands for the steps inside it.
        """
        canonical, content = self._occurrences.canonical, _content(element)
        before: dict[Element, list[Element]] = {}
        inner: dict[Element, list[Element]] = {}
        for child in content:
            is_assessed = bool(assessments(child))
            if not (self._study.is_whole(child, inherited=not is_assessed) and self._study.is_counted(child)):
                findings.append(Finding(Rule.MISSING_INPUT, "", "the sequence was not read whole", "mend it"))
            elif _branches(child):
                where = child.sources[0] if isinstance(child, Flow) and child.sources else child
                cause = f"the sequence branches at '{label(where)}', and an HRA event tree cannot"
                findings.append(Finding(Rule.UNSUPPORTED, "", cause, "list steps, or make it a Procedure"))
            elif not isinstance(child, Action):
                continue
            elif canonical(child) in before or len(self._occurrences.referents(child)) > 1:
                cause = (
                    f"'{label(child)}' stands for several runs of a task, which a sequence cannot tell apart"
                )
                findings.append(Finding(Rule.UNSUPPORTED, "", cause, "give each run an action of its own"))
            elif not check_step(self._study, child):
                findings.append(
                    Finding(Rule.UNSUPPORTED, "", "a step of the sequence cannot count", "mend it")
                )
            elif is_assessed:
                before[canonical(child)] = []
            elif own(child, Procedure):
                cause = f"'{label(child)}' is a Procedure, which an HRA event tree cannot hold"
                findings.append(Finding(Rule.UNSUPPORTED, "", cause, "make the sequence a Procedure too"))
            elif any_step and _content(child) and not (own(child, Chance) or child in self._open):
                before[canonical(child)] = []
                self._open.add(child)
                inner[canonical(child)] = self._contained(child, findings, any_step)
                self._open.remove(child)
            else:
                self._leave_out(child, element, findings)
        for finding in _unordered(content):
            # Where any error counts, one more step can only raise the result.
            if any_step and finding.rule is Rule.UNREACHABLE_STEP:
                self._warn(finding.rule, element, f"{finding.cause}, but it counts", finding.remedy)
            else:
                findings.append(finding)
        steps, homes = set(before), {task: group for group, tasks in inner.items() for task in tasks}
        for step in before:
            earlier = (
                k.on
                for task in inner.get(step, [step])
                for k in self._dependences.of(task)
                if k.level != "zero"
            )
            before[step] += [
                home for on in earlier if (home := homes.get(on, on)) in steps and home is not step
            ]
        for flow in content:
            for target in flow.targets if isinstance(flow, Flow) else ():
                assert isinstance(flow, Flow)
                before.setdefault(canonical(target), []).extend(map(canonical, flow.sources))
        sorter = TopologicalSorter(before)
        try:
            sorter.prepare()
        except CycleError as error:
            circle = " -> ".join(map(label, error.args[1]))
            cause = f"the flows and dependences of the sequence form a loop: {circle}"
            findings.append(Finding(Rule.CYCLE, "", cause, "mend them, or make it a Procedure"))
            return []
        order: list[Element] = []
        while ready := sorter.get_ready():
            order += sorted(steps.intersection(ready), key=lambda step: (label(step), step.id))
            sorter.done(*ready)
        order = [task for step in order for task in inner.get(step, [step])]
        if len(set(order)) < len(order):
            findings.append(
                Finding(Rule.DUPLICATE, "", "a task is a step twice", "keep one, or use two calls")
            )
        return order

    def _leave_out(self, action: Action, sequence: Element, findings: list[Finding]) -> None:
        """An action with no assessment. Leaving it out must not lose a human error."""
        if chance := own(action, Chance):
            if chance.probability != 0:
                cause = f"the sequence '{label(sequence)}' counts human errors only"
                cause += f", and not the Chance of '{label(action)}'"
                self._warn(Rule.DROPPED_INPUT, action, cause, "make it a Procedure, or use a fault tree")
            return
        if ":=" in action.effect and not own(action, HumanTask):
            return
        for step in (action, *self._occurrences.inside(action)):
            is_human = isinstance(step, Action) and self._occurrences.is_human_work(step)
            if is_human or own(step, HumanTask) or assessments(step):
                findings.append(_unassessed(action))
                return
        if not performers(action):
            cause = f"'{label(action)}' is not rated, so '{label(sequence)}' takes it never to go wrong"
            self._warn(Rule.UNASSESSED_TASK, action, cause, "assess it, or say what performs it")

    def _warn(self, rule: Rule, element: Element, cause: str, remedy: str) -> None:
        self._study.diagnostics.warning(rule, element.location, cause, remedy, qualified_name(element))


def _content(element: Element) -> list[Element]:
    return [child for child in element.children if isinstance(child, Action | Node | Flow)]


def _branches(element: Element) -> bool:
    if isinstance(element, Flow):
        return bool(element.guard or own(element, Chance))
    return isinstance(element, Node) and element.kind == "decision"


def _unordered(content: Sequence[Element]) -> Iterator[Finding]:
    """The steps that its flows would run never, or more than once."""
    flows = [flow for flow in content if isinstance(flow, Flow)]
    following: dict[Element, list[Element]] = defaultdict(list)
    for flow in flows:
        for source in flow.sources:
            following[source] += flow.targets
    nodes = [node for node in content if isinstance(node, Node)]
    starts = [node for node in nodes if node.kind == "initial" and node in following]
    fed: list[Element] = [*starts, *(node for node in nodes if node.kind == "object_node")]
    reached = reachable(fed, following.__getitem__)
    for step in content if starts else ():
        if isinstance(step, Action) and step not in reached and assessments(step):
            cause = f"no path leads to '{label(step)}' from the start of the sequence"
            yield Finding(Rule.UNREACHABLE_STEP, "", cause, "draw a flow to it, or list the steps")
    for merge in (node for node in nodes if node.kind == "merge"):
        if sum(merge in flow.targets for flow in flows) > 1:
            cause = f"several flows meet at '{label(merge)}', so what follows would run once for each"
            yield Finding(Rule.UNSUPPORTED, "", cause, "bring them together with a join")


def _unassessed(step: Element) -> Finding:
    return Finding(Rule.MISSING_INPUT, "steps", f"the step '{label(step)}' has no assessment", "assess it")
