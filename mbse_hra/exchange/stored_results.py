"""Results in the form in which a model stores them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import takewhile
from typing import NamedTuple

from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Comment, Element, Model, StoredResult
from mbse_hra.model.navigation import label, owners, walk
from mbse_hra.model.results import Result, changed_results
from mbse_hra.model.verdicts import Verdict
from mbse_hra.occurrences.settings import is_only_inherited


class Stored(NamedTuple):
    subject: Element | None
    """None only for a result that was read from a model which no longer has its subject."""
    annotation: StoredResult
    title: str = ""
    """What the text is about, if that is not the subject."""

    @property
    def key(self) -> str:
        """The ``id`` of the result that it stands for; for a verdict, a key of the same form."""
        qualifier, variant = self.annotation.qualifier, self.annotation.design_variant
        subject = self.subject.id if self.subject else ""
        return f"{subject}{f'/{qualifier}' if qualifier else ''}{f'@{variant}' if variant else ''}"

    @property
    def text(self) -> str:
        """What a modelling tool shows. Only here are numbers rounded."""
        stored = self.annotation
        title = self.title or (label(self.subject) if self.subject else "?")
        text = f"{title}: {stored.measure} = {_short(stored.value)}"
        if stored.lower is not None or stored.upper is not None:
            text += f" [{_short(stored.lower)}, {_short(stored.upper)}]"
        remarks = (
            stored.method,
            not stored.verdict
            and stored.qualifier not in (stored.method, stored.measure)
            and not (stored.qualifier or "").startswith("occurrence/")
            and stored.qualifier,
            stored.governing is False and "not governing",
            stored.design_variant and f"variant {stored.design_variant}",
            stored.verdict and f"{stored.verdict} against the limit {_short(stored.limit)}",
        )
        return f"{text} ({', '.join(remark for remark in remarks if remark)})"


def to_store(results: Sequence[Result], extra: Iterable[Stored] = ()) -> list[Stored]:
    """The model's own results, those that a variant changes, and then ``extra``."""
    return [*(_placed(result.subject, _annotation(result)) for result in changed_results(results)), *extra]


def stored_verdicts(verdicts: Sequence[Verdict]) -> list[Stored]:
    """Each on its requirement, or else on its task. A variant's is left out where it repeats the model's."""
    found = [_verdict(verdict) for verdict in verdicts]

    def content(stored: Stored) -> tuple[object, ...]:
        a = stored.annotation
        return (
            stored.subject and stored.subject.id,
            a.qualifier,
            a.value,
            a.lower,
            a.upper,
            a.limit,
            a.verdict,
        )

    own_ones = {content(stored) for stored in found if not stored.annotation.design_variant}
    return [s for s in found if not s.annotation.design_variant or content(s) not in own_ones]


def stored_in(model: Model) -> list[Stored]:
    """The results that were written back, in model order. Each annotation has its ``location``."""
    return [
        Stored(subject, annotation)
        for element in walk(model)
        if isinstance(element, Comment) and (annotation := own(element, StoredResult))
        for subject in element.targets or (None,)
    ]


def _annotation(result: Result) -> StoredResult:
    return StoredResult(
        kind=result.kind,
        measure=result.measure,
        method=result.method,
        value=float(result.value),
        lower=None if result.lower is None else float(result.lower),
        upper=None if result.upper is None else float(result.upper),
        bounds=result.bounds,
        governing=None if result.governing else False,
        qualifier=result.qualifier or None,
        design_variant=result.variant or None,
        digest=result.digest,
    )


def _verdict(verdict: Verdict) -> Stored:
    result, requirement = verdict.result, verdict.requirement
    path = ("limit", result.subject.id if requirement else "", result.qualifier)
    annotation = _annotation(result).replace(
        kind="requirement" if requirement else result.kind,
        qualifier="/".join(filter(None, path)),
        limit=float(verdict.limit),
        verdict=verdict.status,
    )
    return _placed(requirement or result.subject, annotation, result.name)


def _placed(subject: Element, annotation: StoredResult, title: str = "") -> Stored:
    """An occurrence that is only inherited has its results on the nearest element that is declared."""
    if not is_only_inherited(subject):
        return Stored(subject, annotation, title)
    path = [subject, *takewhile(is_only_inherited, owners(subject))]
    annotation.qualifier = "/".join(filter(None, ("occurrence", subject.id, annotation.qualifier)))
    return Stored(path[-1].owner, annotation, title or "::".join(map(label, reversed(path))))


def _short(value: float | None) -> str:
    if value is None:
        return "none"
    # A probability that is not certain must not read as certain.
    return repr(value) if value < 1 and f"{value:.4g}" == "1" else f"{value:.4g}"
