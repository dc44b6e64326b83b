"""A computed number, with everything that it rests on."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

from mbse_hra.foundation.diagnostics import Location
from mbse_hra.foundation.tuples import built
from mbse_hra.model.annotations import tags
from mbse_hra.model.classes import Annotation, Element
from mbse_hra.model.navigation import label, qualified_name
from mbse_hra.model.reflection import Via
from mbse_hra.model.tag_values import Scalar, show

Bounds = Literal["uncertainty", "scenarios", "guaranteed", "confidence"]
"""What ``lower`` and ``upper`` mean.

``uncertainty`` and ``scenarios`` spread around a value that is exact for its inputs. With ``guaranteed``
and ``confidence`` the value itself is known only to lie between them.
"""

# Tags that change no number, and so are no input.
_NOT_INPUTS = frozenset({"rationale", "epc_rationales", "parameters", "governing", "limit"})
_SHARED = ("table", "inherited")
_NO_SCALARS = (Element, tuple)


class Input(NamedTuple):
    """One rating, given number, table value or piece of structure behind a result."""

    name: str
    """The tag, or for a table value its table and row, as in ``nara_gtt[A3]``."""
    value: Scalar
    via: Via = "model"
    location: Location | None = None
    element: Element | None = None
    """The element that holds it: the task, a context, a parameter."""
    source: str = ""
    """For a table value, the work or catalogue that it comes from."""
    status: str = ""
    """For a table value: confirmed-2, confirmed-1, recalled, ..."""

    def to_json(self, known: Mapping[Element, str] = MappingProxyType({})) -> dict[str, object]:
        """``known`` has the qualified names that need not be worked out again."""
        name, value, via, location, element, source, status = self
        return {
            "name": name,
            "value": value,
            "via": via,
            "element": (known.get(element) or qualified_name(element)) if element else None,
            "location": str(location) if location else None,
            "source": source or None,
            "status": status or None,
        }


def tag_input(holder: Element, annotation: Annotation, tag: str) -> Input:
    """The input that a set tag of ``holder``'s annotation supplies. A reference counts by its label."""
    value = getattr(annotation, tag)
    location, via, element = annotation.origins.get(tag) or annotation.origin(tag)
    if isinstance(value, _NO_SCALARS):
        items = value if isinstance(value, tuple) else (value,)
        value = "; ".join(label(item) if isinstance(item, Element) else show(item) for item in items)
    return built(Input, (tag, value, via, location, element or holder, "", ""))


def tag_inputs(holder: Element, annotation: Annotation) -> list[Input]:
    """The inputs that all its set tags supply."""
    return [tag_input(holder, annotation, tag) for tag in tags(annotation) if tag not in _NOT_INPUTS]


class Step(NamedTuple):
    """A part of a derivation, for ``explain`` and reports: lines of plain text, then perhaps a table."""

    title: str
    lines: Sequence[str] = ()
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[Scalar | None]] = ()


class LazyDetails(Mapping[str, object]):
    """A result's details, worked out when first read: a table or a sweep needs none of them.

    ``later`` gives each of the rest on its own, or is one function that gives them all.
    """

    def __init__(
        self,
        given: Mapping[str, object],
        later: Mapping[str, Callable[[], object]] | Callable[[], Mapping[str, object]],
    ) -> None:
        self._known, self._later = dict(given), later

    @cached_property
    def _keys(self) -> tuple[str, ...]:
        if callable(self._later):
            self._known |= self._later()
            return tuple(self._known)
        return (*self._known, *(key for key in self._later if key not in self._known))

    def __getitem__(self, key: str) -> object:
        if key in self._keys and key not in self._known and not callable(self._later):
            self._known[key] = self._later[key]()
        return self._known[key]

    def __contains__(self, key: object) -> bool:
        return key in self._keys

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    def whole(self) -> dict[str, object]:
        known = self._known
        return {key: known[key] if key in known else self[key] for key in self._keys}


class Spread(NamedTuple):
    """How a result varies with its inputs, as far as that was worked out."""

    is_covered: bool = True
    """False if some input has a spread that neither ``upper`` nor ``ceiling`` takes in."""
    ceiling: float | None = None
    """An upper figure for all the inputs' spreads, where ``upper`` is that of an interval alone."""
    cases: tuple[float, float] | None = None
    """Its value in the best and in the worst case."""
    quantiles: Callable[[Any], Any] | None = None
    """From cumulative probabilities to values, where it has a distribution."""


_NO_SPREAD = Spread()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """One number. Its public fields are those of ``to_json``."""

    subject: Element
    kind: str
    measure: str
    method: str
    value: float
    lower: float | None = None
    upper: float | None = None
    bounds: Bounds | None = None
    spread: Spread = _NO_SPREAD
    governing: bool = True
    """False for an assessment that only stands beside the one that counts."""
    qualifier: str = ""
    """Empty for the subject's main result. Otherwise it tells the subject's results apart in ``id``."""
    variant: str = ""
    inputs: Sequence[Input] = ()
    uses: Sequence[Result] = ()
    """The results that this one is computed from."""
    details: Mapping[str, object] = field(default_factory=dict)
    """What is particular to the kind, as JSON: a control mode, cut sets, error paths."""
    derive: Callable[[], Iterable[Step]] = tuple
    """Works out the derivation, only when asked. The inputs are listed for it."""

    def __repr__(self) -> str:
        return f"<Result {self.element} {self.measure}={self.value!r}>"

    @cached_property
    def id(self) -> str:
        qualifier = f"/{self.qualifier}" if self.qualifier else ""
        return f"{self.subject.id}{qualifier}{f'@{self.variant}' if self.variant else ''}"

    @cached_property
    def name(self) -> str:
        return label(self.subject)

    @property
    def element_id(self) -> str:
        return self.subject.id

    @property
    def location(self) -> Location | None:
        return self.subject.location

    @cached_property
    def element(self) -> str:
        return qualified_name(self.subject)

    @property
    def digest(self) -> str:
        """Changes when an input's value does, and not with ids, places, order or the model's format."""
        # Chains of results can be deeper than the interpreter's stack.
        pending = [self] if self.uses else []
        while pending:
            top = pending[-1]
            if waiting := [used for used in top.uses if "_digest" not in vars(used)]:
                pending.extend(waiting)
            else:
                _ = pending.pop()._digest
        return self._digest

    @cached_property
    def _digest(self) -> str:
        parts = sorted([f"{i.name}={i.value!r}" for i in self.inputs] + [used._digest for used in self.uses])
        text = "\0".join((self.kind, self.measure, self.method, *parts))
        return hashlib.sha256(text.encode("utf-8", "surrogatepass")).hexdigest()[:16]

    def to_json(self) -> dict[str, object]:
        fields = self.json_fields()
        fields["inputs"] = [item.to_json() if isinstance(item, Input) else item for item in fields["inputs"]]
        return fields

    def json_fields(self) -> dict[str, Any]:
        """``to_json``, but an input that results share stays an ``Input``, so that it is spelled once."""
        known, details = {self.subject: self.element}, self.details
        return {
            "id": self.id,
            "element": self.element,
            "element_id": self.element_id,
            "name": self.name,
            "kind": self.kind,
            "measure": self.measure,
            "method": self.method,
            "value": self.value,
            "lower": self.lower,
            "upper": self.upper,
            "bounds": self.bounds,
            "governing": self.governing,
            "variant": self.variant or None,
            "location": str(self.location) if self.location else None,
            "digest": self.digest,
            "inputs": [item if item.via in _SHARED else item.to_json(known) for item in self.inputs],
            "uses": [used.id for used in self.uses],
            "details": details.whole() if isinstance(details, LazyDetails) else dict(details),
        }


def changed_results(results: Sequence[Result]) -> list[Result]:
    """The model's own results, and those of variants that differ from them."""
    own = {(r.subject.id, r.qualifier): (r.value, r.lower, r.upper) for r in results if not r.variant}
    return [
        r
        for r in results
        if not r.variant or own.get((r.subject.id, r.qualifier)) != (r.value, r.lower, r.upper)
    ]
