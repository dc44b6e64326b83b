"""Exports procedures and task models in the PRISM language, which PRISM and Storm read."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from importlib import import_module

from mbse_hra.analyses.study import Study
from mbse_hra.engines.expressions.tree import ExpressionError
from mbse_hra.engines.markov.prism import write
from mbse_hra.engines.markov.program import Specification
from mbse_hra.foundation.diagnostics import Diagnostics, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Element, ProcedureStatement, TaskModelStatement
from mbse_hra.model.navigation import label, usage_path

_FAMILIES = ((ProcedureStatement, "procedures"), (TaskModelStatement, "task_models"))


def export(studies: Sequence[Study], diagnostics: Diagnostics) -> Mapping[str, bytes]:
    """A model and its properties for each procedure and task model, by the ending of their file names."""
    study, *variants = studies
    found: list[tuple[Element, Specification]] = []
    for family, module in _FAMILIES:
        if study.has(family):
            found += import_module(f"mbse_hra.analyses.{module}.export").specifications(study)
    if not found:
        cause = "the model has no procedure and no task model"
        raise refusal(Rule.NOTHING_TO_ANALYZE, None, cause, "only those can be written as PRISM")
    if variants:
        cause = f"the design variants are not exported: {', '.join(variant.variant for variant in variants)}"
        diagnostics.warning(
            Rule.NOT_CARRIED_OVER, None, cause, "export one by giving its settings with --set"
        )
    written = {element: _texts(element, specification) for element, specification in found}
    untitled = {element: _texts(element, each._replace(title="")) for element, each in found}
    for element, texts in untitled.items():
        if any(untitled.get(original) == texts for original in study.occurrences.originals(element)):
            del written[element]
    files: dict[str, bytes] = {}
    for element, texts in written.items():
        # Lower case, since Windows and macOS do not tell file names apart by it.
        name = re.sub(r"[^a-z0-9]+", "-", usage_path(element).lower())[:60].strip("-") or "model"
        ending, count = f"-{name}" if len(written) > 1 else "", 1
        while f"{ending}.prism" in files:
            count += 1
            ending = f"-{name}-{count}"
        files[f"{ending}.prism"], files[f"{ending}.props"] = (text.encode("ascii") for text in texts)
    return files


def _texts(element: Element, specification: Specification) -> Sequence[str]:
    try:
        return write(specification)
    except ExpressionError as error:
        cause = f"'{label(element)}' cannot be written as PRISM: {error.cause}"
        raise refusal(Rule.UNSUPPORTED, element.location, cause, error.remedy) from None
