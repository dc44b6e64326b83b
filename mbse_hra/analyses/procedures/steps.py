"""The steps of a procedure. An activity that is called twice gives two of each of its steps."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from mbse_hra.analyses.study import Study
from mbse_hra.foundation.diagnostics import Location, Severity
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Element, Flow
from mbse_hra.model.navigation import label, qualified_name

ACTIONS = ("task", "automated", "submodel")
DECISIONS = ("check", "decision")
ENDS = ("final", "flow_final")


@dataclass(eq=False, slots=True)
class Step:
    element: Element
    kind: str
    """``task`` and ``check`` are a person's, ``automated`` and ``decision`` are not; or ``submodel``, which
    the procedure itself is too; or the kind of a control node."""
    name: str
    """Unique among its owner's steps."""
    owner: Step | None = None
    implied: bool = False
    """True for the decision that guards on the flows out of another kind of node stand for."""
    is_rated: bool = True
    """False for an ``automated`` step of which nothing says that it is automated, or how it can fail."""
    assumed: float | None = None
    """The screening HEP, if it takes that."""
    steps: list[Step] = field(default_factory=list)
    incoming: list[Edge] = field(default_factory=list)
    outgoing: list[Edge] = field(default_factory=list)

    @property
    def path(self) -> str:
        """Its name after those of the sub-models around it: unique in the procedure."""
        return "::".join(step.name for step in reversed([self, *self.owners()]) if step.owner) or self.name

    @property
    def branches(self) -> list[Edge]:
        """The flows of which a decision takes one. Every other outgoing flow is always taken."""
        return [edge for edge in self.outgoing if edge.is_branch]

    def owners(self) -> Iterator[Step]:
        owner = self.owner
        while owner is not None:
            yield owner
            owner = owner.owner

    def inside(self) -> Iterator[Step]:
        """Its steps at every depth, owners first, in model order."""
        stack = self.steps[::-1]
        while stack:
            step = stack.pop()
            yield step
            stack.extend(reversed(step.steps))


@dataclass(eq=False, slots=True)
class Edge:
    source: Step
    target: Step
    flow: Flow | None = None
    """None where the model implies the order without drawing it."""
    is_branch: bool = False

    @property
    def carries_object(self) -> bool:
        return bool(self.flow and self.flow.carries_object)

    @property
    def label(self) -> str:
        return " ".join((self.flow.guard or self.flow.name).split()) if self.flow else ""


def connect(source: Step, target: Step, flow: Flow | None = None, is_branch: bool = False) -> None:
    edge = Edge(source, target, flow, is_branch)
    source.outgoing.append(edge)
    target.incoming.append(edge)


class Remark(NamedTuple):
    """A reading, an assumption or an open question."""

    element_id: str
    name: str
    kind: str
    text: str


class Findings:
    """Reports what is wrong with one procedure, and remembers whether it can still be solved."""

    def __init__(self, study: Study, screening_hep: float | None = None) -> None:
        self._study = study
        self.screening_hep, self.is_screening = screening_hep, screening_hep is not None
        self.failed = False
        self.remarks: dict[str, dict[Remark, None]] = {"readings": {}, "assumptions": {}, "questions": {}}

    def reading(self, element: Element, kind: str, text: str) -> None:
        """Records how something is read that could be read otherwise."""
        self._remark("readings", element, kind, text)

    def assumption(self, element: Element, kind: str, text: str) -> None:
        self._remark("assumptions", element, kind, text)

    def _remark(self, heading: str, element: Element, kind: str, text: str) -> None:
        declared = self._study.occurrences.declaration(element)
        self.remarks[heading][Remark(declared.id, label(declared), kind, text)] = None

    def error(
        self, rule: Rule, element: Element, cause: str, remedy: str, at: Location | None = None
    ) -> None:
        self.failed = True
        self._report("error", rule, element, cause, remedy, at)

    def warning(
        self, rule: Rule, element: Element, cause: str, remedy: str, at: Location | None = None
    ) -> None:
        self._report("warning", rule, element, cause, remedy, at)

    def need(self, element: Element) -> None:
        self.failed |= not self._study.is_whole(element)

    def _report(
        self, severity: Severity, rule: Rule, element: Element, cause: str, remedy: str, at: Location | None
    ) -> None:
        # An implied start or end has no place of its own.
        place = at or element.location or (element.owner and element.owner.location)
        getattr(self._study.diagnostics, severity)(rule, place, cause, remedy, qualified_name(element))
