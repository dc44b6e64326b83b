"""Rules on whether tasks are assessed, and on what their assessments rest."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from mbse_hra.analyses.unassessed import unassessed
from mbse_hra.checks.rules.declaration import Evidence, Hit, rule
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.catalogue import MODEL_LABELLED, RECALLED
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import info
from mbse_hra.model.classes import Element
from mbse_hra.model.inheritance import effective
from mbse_hra.model.navigation import label, walk


@rule(
    Rule.UNASSESSED_TASK,
    "warning",
    rationale="An action that nobody has assessed is in no result, which is as if it never went wrong.",
    remedy="assess it, or waive the rule and say why it does not matter",
)
def unassessed_task(evidence: Evidence) -> Iterator[Hit]:
    for step in unassessed(evidence.study):
        yield Hit((step,), step.id, f"a person does '{label(step)}', but it has no assessment")


@rule(
    Rule.MISSING_RATIONALE,
    "warning",
    rationale="Ratings are judgements. Without the reason, nobody can review one or tell when it lapses.",
    remedy="say in its rationale why these values were chosen",
)
def missing_rationale(evidence: Evidence) -> Iterator[Hit]:
    for element in walk(evidence.study.model):
        for stated in element.annotations:
            if isinstance(stated, hra.Assessment | hra.HazardResponse):
                merged = effective(element, type(stated)) or stated
                if not (merged.rationale or "").strip():
                    name = info(stated).name
                    cause = f"the {name} assessment of '{label(element)}' gives no rationale"
                    yield Hit(
                        (evidence.study.occurrences.occurrence(element),),
                        f"{element.id}/{name}",
                        cause,
                        stated.location,
                    )


@rule(
    Rule.UNCONFIRMED_VALUE,
    "warning",
    rationale="Some shipped table values are recalled or model-labelled. A safety case needs a source.",
    remedy="check the handbook, and confirm or replace the value with --catalogue",
)
def unconfirmed_value(evidence: Evidence) -> Iterator[Hit]:
    tables: dict[tuple[Element, str], dict[str, None]] = defaultdict(dict)
    for result in evidence.study.results:
        for item in result.inputs:
            if item.status in (RECALLED, MODEL_LABELLED):
                tables[result.subject, item.name.partition("[")[0]][item.name] = None
    for (subject, table), names in tables.items():
        listed = ", ".join(list(names)[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
        cause = f"'{label(subject)}' rests on {listed}, which no source has confirmed"
        yield Hit((subject,), f"{subject.id}/{table}", cause)


@rule(
    Rule.NOTHING_TO_ANALYZE,
    "warning",
    rationale="A check of a model with no results passes without showing anything.",
    remedy="check the paths and --with, or rate the tasks with `mbse-hra worksheet`",
)
def nothing_to_analyze(evidence: Evidence) -> Iterator[Hit]:
    study = evidence.study
    if not study.results:
        yield Hit(
            (), "model", "no annotation gives a result", next((e.location for e in study.elements), None)
        )
