"""Gates and events, as they are quantified. They need not be elements of a model."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from mbse_hra.engines.sampling import Numbers
from mbse_hra.foundation.graphs import bottom_up
from mbse_hra.model.results import Input, Result

Logic = Literal["and", "or", "not", "xor", "vote", "inhibit", "transfer", "house_true", "house_false"]
Quantiles = Callable[[Numbers], Numbers]
"""From uniform numbers in (0, 1) to values."""


class Link(NamedTuple):
    """If ``on`` occurs, the dependent event's probability p becomes ``coupling + (1 - coupling) p``."""

    on: Event
    coupling: float


@dataclass(eq=False, repr=False, slots=True)
class Event:
    """One object is one event, however many gates it feeds."""

    id: str
    name: str
    probability: float
    human: bool = False
    quantiles: Quantiles | None = None
    draw: str = ""
    """Events with the same draw get the same uniform number in a trial. The id by default."""
    links: Sequence[Link] = ()
    """Must not form a circle. Where several of the linked events occur, the strongest link counts."""
    interval: tuple[float, float] | None = None
    """Where a solver knows the probability only to lie between two values."""
    cases: tuple[float, float] | None = None
    """Its probability in the best and in the worst case, if it has a spread."""
    error_factor: float | None = None
    """For exports: set where the probability is the median of a lognormal."""
    inputs: Sequence[Input] = ()
    uses: Sequence[Result] = ()

    def span(self, in_any_case: bool) -> tuple[float, float]:
        """Where its probability may lie: within its interval, and perhaps anywhere between its cases too."""
        ends = (self.probability, *(self.interval or ()), *((self.cases or ()) if in_any_case else ()))
        return min(ends), max(ends)


@dataclass(eq=False, repr=False, slots=True)
class Gate:
    id: str
    name: str
    logic: Logic
    below: Sequence[Node] = ()
    at_least: int = 0
    inputs: Sequence[Input] = ()


Node: TypeAlias = Event | Gate


def gate_inputs(node: Node) -> Sequence[Node]:
    return node.below if isinstance(node, Gate) else ()


def influences_on(node: Node) -> Sequence[Node]:
    """A gate's inputs, or the events that an event depends on."""
    return node.below if isinstance(node, Gate) else [link.on for link in node.links]


def events_under(tops: Iterable[Node]) -> list[Event]:
    return [node for node in bottom_up(tops, gate_inputs) if isinstance(node, Event)]
