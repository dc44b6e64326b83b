"""Says what an edit takes away that a person may still want."""

from __future__ import annotations

from collections.abc import Iterable

from mbse_hra.exchange.stored_results import stored_in
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import info, tags
from mbse_hra.model.navigation import label, walk


def report_removed_ratings(before: hra.Model, after: hra.Model, diagnostics: Diagnostics) -> None:
    """Quotes each annotation that goes, because nothing records whether it was edited after ``annotate``."""
    kept = {(element.id, type(a)) for element in walk(after) for a in element.annotations}
    removed = [
        (element, annotation)
        for element in walk(before)
        for annotation in element.annotations
        if not isinstance(annotation, hra.StoredResult | hra.StudyPackage)
        and (element.id, type(annotation)) not in kept
    ]
    if not removed:
        return
    cause = f"the annotations that annotate added ({len(removed)}) go as they now are, with any later change"
    remedy = "to keep them, use --results-only, or first run `mbse-hra worksheet MODEL -o study.sysml`"
    diagnostics.warning(Rule.NOT_CARRIED_OVER, None, cause, remedy)
    for element, annotation in removed:
        values = ", ".join(f"{name} = {_spelt(value)}" for name, value in tags(annotation).items())
        cause = f"'{label(element)}' loses {info(annotation).name} ({values or 'no tags'})"
        diagnostics.note(Rule.NOT_CARRIED_OVER, annotation.location, cause, "")


def report_orphans(model: hra.Model, diagnostics: Diagnostics) -> None:
    """A subject also seems gone when its file was not given."""
    if orphans := [stored.annotation for stored in stored_in(model) if stored.subject is None]:
        cause = f"stored results whose subject is in none of the files ({len(orphans)}) are dropped"
        remedy = "if a file of the model is missing from the command line, run again with it"
        diagnostics.note(Rule.NOT_CARRIED_OVER, orphans[0].location, cause, remedy)


def _spelt(value: object) -> str:
    items: Iterable[object] = value if isinstance(value, tuple) else (value,)
    return " ".join(repr(label(item) if isinstance(item, hra.Element) else item) for item in items)
