"""The figures of a screening as a ranked table, and one of them in full."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from mbse_hra.analyses.screening import Unsolved, bases
from mbse_hra.model.navigation import qualified_name
from mbse_hra.model.results import Result, Step
from mbse_hra.report.result_table import CSV_COLUMNS, shorten
from mbse_hra.report.tables import Cell, TableFormat, number, render

COUNTS = ("steps", "rated_steps", "questions", "assumptions", "readings")
REMARKS = {"questions": "Open questions", "assumptions": "Assumptions", "readings": "Readings"}
"""The lists in a procedure's details, with their headings."""


def assumed(hep: float) -> str:
    return (
        f"A step with no rating takes the screening HEP of {number(hep)}, unless it is automated. "
        "Branches with nothing stated are equally likely, and a loop with nothing stated runs once."
    )


def counts(result: Result) -> list[Cell]:
    found: Mapping[str, Any] = result.details
    return [len(found[key]) if key in REMARKS else found[key] for key in COUNTS]


def short_names(results: Sequence[Result], unsolved: Sequence[Unsolved]) -> dict[str, str]:
    subjects = [*(result.subject for result in results), *(each.activity for each in unsolved)]
    return shorten({subject.id: qualified_name(subject) for subject in subjects})


def screening_table(results: Sequence[Result], unsolved: Sequence[Unsolved], form: TableFormat) -> str:
    """CSV has the columns of ``analyze``, then the counts. For people, what has no figure comes last."""
    if form == "csv":
        rows = [[*(getattr(r, column) for column in CSV_COLUMNS), *counts(r)] for r in results]
        return render((*CSV_COLUMNS, *COUNTS), rows, form)
    names = short_names(results, unsolved)
    ranked: list[list[Cell]] = [
        [n, r.value, *counts(r)[:4], names[r.element_id]] for n, r in enumerate(results, 1)
    ]
    columns = ("rank", "screening error", "steps", "rated", "questions", "assumptions", "activity")
    causes = [(each.errors[0].rule, names[each.activity.id]) for each in unsolved]
    tables = [render(columns, ranked, form)] if ranked else []
    return "\n".join(tables + ([render(("no figure", "activity"), causes, form)] if causes else []))


def in_full(result: Result) -> list[Step]:
    """Its steps, the one that matters most first; then all that was asked, assumed and read."""
    found: Mapping[str, Any] = result.details
    sources = bases(found)
    rows = [
        (node["id"], sources[node["id"]], node["hep"], _even(node["visits"]), _even(node["improvement"]))
        for node in found["nodes"]
        if node["id"] in sources
    ]
    rows.sort(key=lambda row: -(row[-1] or 0))
    lines = ["Runs: how often it is expected to run. Fall: how far the error would fall if it never erred."]
    steps = [Step("Steps", lines, ("step", "basis", "hep", "runs", "fall"), rows)]
    return steps + [
        Step(title, [item["text"] for item in found[key]] or ["None."]) for key, title in REMARKS.items()
    ]


def _even(value: float | None) -> float | None:
    """Without the solver's rounding, which would part steps that are alike."""
    return value and float(f"{value:.9e}")
