"""The steps of a procedure. An activity that is called twice gives two of each of its steps."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from mbse_hra.analyses.study import Study
from mbse_hra.foundation import traits
from mbse_hra.foundation.diagnostics import Location, Severity
from mbse_hra.foundation.graphs import reachable
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Attribute, Chance, Element, Flow, Node
from mbse_hra.model.navigation import label, qualified_name

ACTIONS = ("task", "automated", "submodel")
DECISIONS = ("check", "decision")
ENDS = ("final", "flow_final")


class Doubt(NamedTuple):
    """Why a guard is a label: it is ``prose``, looks like a ``slip``, or rests on something ``unknown``."""

    text: str
    kind: Literal["prose", "slip", "unknown"]
    cause: str
    remedy: str


class UnreadEffect(NamedTuple):
    """An assignment that is passed over, unless something needs what it assigns."""

    text: str
    targets: list[Attribute]
    names: list[str]
    """Of the targets, as written."""


@dataclass(eq=False, slots=True)
class Region:
    """An interruptible region. Its ``gates`` are its usual ways out, and its ``cuts`` interrupt it."""

    members: set[Step] = field(default_factory=set)
    gates: set[Step] = field(default_factory=set)
    cuts: list[Step] = field(default_factory=list)

    def is_entered(self, edge: Edge) -> bool:
        return edge.target in self.members and edge.source not in self.members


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
    """True for a node that is added beside ``element``, such as the decision that guarded flows stand for."""
    is_helper: bool = False
    """True for an implied node that only a reading needs, and that is not shown."""
    is_automated: bool = False
    """Whether the model says so."""
    is_rated: bool = True
    """False for an ``automated`` step of which nothing says that it is automated, or how it can fail."""
    assumed: float | None = None
    """The screening HEP, if it takes that."""
    steps: list[Step] = field(default_factory=list)
    incoming: list[Edge] = field(default_factory=list)
    outgoing: list[Edge] = field(default_factory=list)
    drawn: Sequence[Edge] = ()
    """``outgoing`` before any reading changed it."""
    starts: Sequence[Step] = ()
    traits: tuple[str, ...] = ()
    inside_of: tuple[Element, ...] = ()
    """The actions around it that are no sub-models, since a flow crosses their border."""
    effect: str = ""
    unread: Sequence[UnreadEffect] = ()
    chosen_by: Literal["question", "guards", "shares", "count"] = "shares"
    """For a decision: its own Criterion or Chance, conditions, its flows' probabilities, or ``rounds``."""
    reads_flaws: bool = False
    rounds: int = 0
    times: int = 1
    """How often a loop node runs each time that it is entered."""
    body: Collection[Step] = ()
    """For the counter of a drawn loop, the steps of a round."""
    round_end: Step | None = None
    """For a loop node that is no sub-model, since a choice leads out of it: where its rounds end."""
    is_counted: bool = False
    """True for a loop's test whose way out has been moved behind the last round."""
    purpose: str = ""
    """For a helper that decides whether one flow is taken: optional, exception or interruption."""
    region: Region | None = None
    """The one of which it is a gate or a cut."""
    added: dict[str, int] = field(default_factory=dict)
    """How many nodes of each name have been added beside it."""

    @property
    def title(self) -> str:
        """For a message: its name in quotes, or else the named step that it follows."""
        if self.element.name or self.effect or not isinstance(self.element, Node):
            return f"'{label(self.element) if self.is_helper else self.name}'"
        earlier = reachable([self], lambda step: (edge.source for edge in step.incoming))
        steps = (step for step in earlier if step.kind in (*ACTIONS, *DECISIONS))
        named = next((step for step in steps if step.element.name or step.effect), None)
        kind = (self.element.kind or "node").replace("_", " ")
        return f"the {kind} after '{label(named.element)}'" if named else f"an unnamed {kind}"

    def has(self, trait: str) -> bool:
        return bool(traits.values(self.traits, trait))

    @property
    def regions(self) -> list[str]:
        return traits.values(self.traits, traits.REGION)

    @property
    def unstated(self) -> list[Edge]:
        """The branches that share what the stated probabilities leave."""
        return [edge for edge in self.branches if not edge.chance] if self.chosen_by == "shares" else []

    @property
    def is_open(self) -> bool:
        return len(self.unstated) > 1

    @property
    def is_unanswered(self) -> bool:
        return self.is_open and len(self.unstated) == len(self.branches)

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
    is_weak: bool = False
    """True for a control flow that, like an object flow, starts no step that has another control flow."""
    guard: str = ""
    doubt: Doubt | None = None
    chance: Chance | None = None
    resets: tuple[Step, ...] = ()
    """The counters of the loops that it leaves."""
    stops: Region | None = None

    @property
    def carries_object(self) -> bool:
        return self.is_weak or bool(self.flow and self.flow.carries_object)

    @property
    def is_handler(self) -> bool:
        return bool(self.flow and traits.values(self.flow.traits, traits.HANDLER))

    @property
    def interrupts(self) -> bool:
        return bool(self.flow and traits.values(self.flow.traits, traits.INTERRUPTS))

    @property
    def label(self) -> str:
        return " ".join((self.flow.guard or self.flow.name).split()) if self.flow else ""


def connect(source: Step, target: Step, flow: Flow | None = None, is_branch: bool = False) -> Edge:
    edge = Edge(source, target, flow, is_branch)
    source.outgoing.append(edge)
    target.incoming.append(edge)
    return edge


def lead_to(edge: Edge, target: Step) -> None:
    edge.target.incoming.remove(edge)
    edge.target = target
    target.incoming.append(edge)


def lead_from(edge: Edge, source: Step) -> None:
    edge.source.outgoing.remove(edge)
    edge.source = source
    source.outgoing.append(edge)


def added(beside: Step, kind: str, words: str) -> Step:
    """A new implied node, named after a step of its sub-model."""
    assert beside.owner is not None
    beside.added[words] = count = beside.added.get(words, 0) + 1
    name = f"{words} {beside.name}" + (f" ({count})" if count > 1 else "")
    step = Step(beside.element, kind, name, beside.owner, implied=True)
    step.traits = tuple(f"{traits.REGION}={region}" for region in beside.regions)
    step.inside_of = beside.inside_of
    beside.owner.steps.append(step)
    return step


def helper(beside: Step, kind: str, words: str) -> Step:
    step = added(beside, kind, words)
    step.is_helper = True
    return step


class FoundLoop(NamedTuple):
    place: Step
    holder: Element
    """What takes its Repetition."""
    steps: list[Step]
    is_open: bool


class Remark(NamedTuple):
    """A reading, an assumption or an open question."""

    element_id: str
    name: str
    kind: str
    text: str


class Findings:
    """Reports what is wrong with one procedure, and remembers whether it can still be solved."""

    def __init__(
        self, study: Study, screening_hep: float | None = None, without_guards: bool = False
    ) -> None:
        self._study = study
        self.screening_hep, self.is_screening = screening_hep, screening_hep is not None
        self.without_guards = without_guards
        """Whether conditions on variables are labels, since following them gave no figure."""
        self.failed = False
        self.loops: list[FoundLoop] = []
        self.decisions: dict[Step, list[Edge]] = {}
        """Each with its branches as they are drawn."""
        self.decided: set[Edge] = set()
        """The branches that a loop's count decides on."""
        self.counted: set[Element] = set()
        """The elements whose rounds have been read."""
        self.unknown_calls: list[tuple[Step, bool]] = []
        """The calls whose steps cannot be read, and whether each is an open question."""
        self.remarks: dict[str, dict[Remark, None]] = {"readings": {}, "assumptions": {}, "questions": {}}

    def reading(self, element: Element, kind: str, text: str) -> None:
        """Records how something is read that could be read otherwise."""
        self._remark("readings", element, kind, text)

    def assumption(self, element: Element, kind: str, text: str) -> None:
        self._remark("assumptions", element, kind, text)

    def slip(self, rule: Rule, element: Element, kind: str, cause: str, how: str, remedy: str) -> None:
        """A reading of what may be a slip in the drawing, of which an analysis warns too."""
        self.reading(element, kind, _sentence(f"{cause}, so it {how}"))
        if not self.is_screening:
            self.warning(rule, element, f"{cause}, so it {how}", remedy)

    def question(
        self,
        rule: Rule,
        element: Element,
        kind: str,
        cause: str,
        remedy: str,
        assumed: str,
        about: Element | None = None,
    ) -> None:
        """What the diagram cannot tell. It is an error, unless screening assumes an answer."""
        if not self.is_screening:
            self.error(rule, about or element, cause, remedy)
            return
        self._remark("questions", element, kind, _sentence(cause))
        if assumed:
            self.assumption(element, kind, assumed)

    def unsupported(self, rule: Rule, element: Element, cause: str, remedy: str) -> None:
        """An error that screening passes over with a warning."""
        if self.is_screening:
            self.warning(rule, element, f"{cause}; the figure can be too low", remedy)
            self.assumption(element, "passed_over", _sentence(f"this is passed over: {cause}"))
        else:
            self.error(rule, element, cause, remedy)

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
        if not self.is_screening:
            self.failed |= not self._study.is_whole(element, in_procedure=True)
            return
        for holder in (element, *self._study.occurrences.kinds(element)[1:]):
            for gap in holder.gaps:
                how = "is taken as far as it is read"
                how = "runs all the variants that it holds" if gap.startswith("it is a variation") else how
                self.assumption(element, "unread", f"'{label(holder)}' {how}: {gap}.")
                cause = f"'{label(holder)}' {how}: {gap}; the figure can be too low"
                self.warning(Rule.UNRESOLVED_REFERENCE, holder, cause, "mend or redraw the element")

    def _report(
        self, severity: Severity, rule: Rule, element: Element, cause: str, remedy: str, at: Location | None
    ) -> None:
        # An implied start or end has no place of its own.
        place = at or element.location or (element.owner and element.owner.location)
        getattr(self._study.diagnostics, severity)(rule, place, cause, remedy, qualified_name(element))


def _sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."
