"""A result's derivation as steps, and steps as text."""

from __future__ import annotations

from collections.abc import Iterable

from mbse_hra.analyses.options import Options
from mbse_hra.foundation.plain_text import printable
from mbse_hra.model.navigation import label
from mbse_hra.model.results import Input, Result, Step
from mbse_hra.model.tag_values import show
from mbse_hra.report.tables import TableFormat, markdown_text, number, render

BOUNDS = {
    "uncertainty": "uncertainty bounds",
    "scenarios": "lower and upper scenarios",
    "guaranteed": "guaranteed bounds",
    "confidence": "confidence interval",
}
INPUT_COLUMNS = ("input", "value", "from", "place")
USED_COLUMNS = ("element", "measure", "method", "value")


def headline(result: Result) -> str:
    how = "as given" if result.method == "given" else f"by {result.method}"
    text = f"{result.measure} = {number(result.value)} {how}"
    if result.lower is not None and result.upper is not None and number(result.lower) != number(result.upper):
        text += (
            f", {BOUNDS.get(result.bounds or '', 'bounds')} {number(result.lower)} to {number(result.upper)}"
        )
    return text + ("" if result.governing else " (not governing)")


def steps(result: Result) -> list[Step]:
    """The analysis's own steps, then the inputs and the results that it rests on."""
    found = list(result.derive())
    if result.inputs:
        rows = [(i.name, show(i.value), provenance(i, result), str(i.location or "")) for i in result.inputs]
        found.append(Step("Inputs", (), INPUT_COLUMNS, rows))
    if result.uses:
        used = [(r.element, r.measure, r.method, r.value) for r in result.uses]
        found.append(Step("Results used", (), USED_COLUMNS, used))
    return found


def provenance(item: Input, result: Result) -> str:
    """Where an input came from, in words."""
    if item.via == "table":
        return f"table: {item.source or 'no source'}{f' ({item.status})' if item.status else ''}"
    holder = "" if item.element is None or item.element is result.subject else label(item.element)
    if item.via == "model":
        return holder or "the element"
    if item.via == "worksheet":
        row = f"worksheet row {item.location.line}" if item.location else "worksheet"
        return f"{row}, for {holder}" if holder else row
    if item.via == "inherited":
        return f"inherited from {holder}" if holder else "inherited"
    if item.via == "parameter":
        return f"parameter {holder}"
    if item.via == "setting" and item.name in Options.__annotations__:
        return f"--{item.name.replace('_', '-')}"
    if item.via == "setting":
        return f"variant {result.variant}" if item.location and result.variant else "--set"
    return "default"


def derivation_text(result: Result, form: TableFormat, shown: Iterable[Step] | None = None) -> str:
    """``shown`` takes the place of the result's own steps."""
    shown = steps(result) if shown is None else shown
    title = result.element + (f" in variant {result.variant}" if result.variant else "")
    summary = [headline(result), f"input digest {result.digest}"]
    if result.subject.location:
        summary.append(f"declared at {result.subject.location}")
    if form == "md":
        parts = [f"## {markdown_text(title)}\n", _bullets(summary)]
        for step in shown:
            parts.append(f"### {markdown_text(step.title)}\n")
            parts += [_bullets(step.lines)] if step.lines else []
            parts += [render(step.columns, step.rows, "md")] if step.rows else []
        return "\n".join(parts)
    parts = [f"{printable(title)}\n{_indented(map(printable, summary))}"]
    for step in shown:
        table = render(step.columns, step.rows).splitlines() if step.rows else []
        lines = [*map(printable, step.lines), *([""] if step.lines and table else []), *table]
        parts.append(f"{printable(step.title)}\n{_indented(lines)}")
    return "\n".join(parts)


def _bullets(lines: Iterable[str]) -> str:
    return "".join(f"- {markdown_text(line.strip())}\n" for line in lines if line.strip())


def _indented(lines: Iterable[str]) -> str:
    return "".join(f"  {line}".rstrip() + "\n" for line in lines)
