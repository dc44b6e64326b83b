"""HEART (Williams, 1986) and NARA (Kirwan et al., 2004), which share one equation and differ in tables.

HEP = nominal × product((max_effect - 1) × proportion + 1), capped at 1.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

from mbse_hra.foundation.csv_text import tidy
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.catalogue import Catalogue, Row, Table
from mbse_hra.methods.estimate import (
    Change,
    Estimate,
    Factor,
    Finding,
    RatingError,
    Ratings,
    Trials,
    capped,
    coded_row,
    figure,
    outcome_text,
    product_text,
    scaled,
)
from mbse_hra.model.results import Step

# A comma parts two EPCs only where a code and a colon follow it; otherwise it is a decimal comma.
_SEPARATOR = re.compile(r"[;\n]|,(?=\s{0,9}[^\s:;,]{1,40} ?:)")
_PROPORTION = re.compile(r"([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?) ?(%?)", re.ASCII)


def estimate(method: str, ratings: Ratings, catalogue: Catalogue) -> Estimate:
    """``method`` is ``nara`` or ``heart``."""
    name = method.upper()
    epcs, findings = _read_epcs(ratings.get("epcs", ""), catalogue.table(f"{method}_epc"), name)
    try:
        tasks = catalogue.table(f"{method}_gtt")
        task = coded_row(tasks, ratings.get("generic_task"), "generic_task", f"{name} generic task")
    except RatingError as error:
        raise RatingError(*error.findings, *findings) from None
    if findings:
        raise RatingError(*findings)
    nominal = task.number("nominal")
    effects = _effects(epcs)
    multiplier = math.prod(effects)
    value, cap = capped(nominal * multiplier)

    def derive() -> list[Step]:
        lines = [f"Generic task {task.key} ({task.text('label')}) has the nominal HEP {figure(nominal)}."]
        lines += [
            f"EPC {row.key}: ({figure(row.number('max_effect'))} - 1) × {figure(part)} + 1 = {figure(effect)}"
            for (row, part), effect in zip(epcs, effects, strict=True)
        ]
        if epcs:
            lines.append(f"HEP = {product_text((nominal, *effects))} = {outcome_text(nominal * multiplier)}")
        return [Step(f"{name}: nominal × product((max_effect - 1) × proportion + 1)", lines)]

    found = Estimate(
        method,
        value,
        inputs=(task.input("nominal"), *(row.input("max_effect") for row, part in epcs if part)),
        details={"generic_task": task.key, "nominal": nominal, "capped": bool(cap)},
        factors=tuple(
            Factor(f"EPC {row.key} ({row.text('label')})", figure(part), effect)
            for (row, part), effect in zip(epcs, effects, strict=True)
        ),
        warnings=cap,
        spellings={"generic_task": task.key, "epcs": _written(epcs)},
        derive=derive,
    )
    return found if "error_factor" in ratings else scaled(found, task, multiplier)


def _effects(epcs: list[tuple[Row, float]]) -> list[float]:
    return [(row.number("max_effect") - 1) * proportion + 1 for row, proportion in epcs]


def trials(method: str, ratings: Ratings, catalogue: Catalogue) -> Trials:
    """Only the strongest EPC can be the best one to remove."""
    epcs, _ = _read_epcs(ratings.get("epcs", ""), catalogue.table(f"{method}_epc"), method)
    nominal = catalogue.row(f"{method}_gtt", ratings["generic_task"]).number("nominal")
    now = min(1.0, nominal * math.prod(_effects(epcs)))
    if not epcs:
        return now, ()
    row, _ = max(epcs, key=lambda epc: (epc[0].number("max_effect") - 1) * epc[1])
    rest = [epc for epc in epcs if epc[0] is not row]
    change = Change("epcs", _written(rest), f"remove EPC {row.key} ({row.text('label')})")
    return now, [(change, min(1.0, nominal * math.prod(_effects(rest))))]


def listed_epcs(text: str) -> dict[str, float] | None:
    """Each code, in lower case, with its proportion. None unless the text lists different EPCs soundly."""
    found: dict[str, float] = {}
    for item in filter(None, (part.strip() for part in _SEPARATOR.split(text))):
        code, _, amount = (part.strip() for part in item.casefold().removeprefix("epc").partition(":"))
        if not code or code in found or not (number := _PROPORTION.fullmatch(amount)):
            return None
        found[code] = float(number[1].replace(",", ".")) / (100 if number[2] else 1) + 0.0
    return found if all(0 <= proportion <= 1 for proportion in found.values()) else None


def epc_reasons(rationales: Iterable[str]) -> dict[str, str]:
    """The texts of ``epc_rationales`` by their EPC's code, in lower case."""
    parts = (text.partition(":") for text in rationales)
    return {code.strip().casefold().removeprefix("epc").strip(): tidy(text) for code, _, text in parts}


def _written(epcs: list[tuple[Row, float]]) -> str:
    return "; ".join(f"{row.key}:{proportion!r}" for row, proportion in epcs)


def _read_epcs(text: str, table: Table, method: str) -> tuple[list[tuple[Row, float]], list[Finding]]:
    """The EPCs in a fixed order, so that the product does not depend on how they were listed."""
    found: dict[str, tuple[Row, float]] = {}
    findings = []

    def refuse(rule: Rule, cause: str, remedy: str) -> None:
        findings.append(Finding(rule, "epcs", cause, remedy))

    for item in filter(None, map(str.strip, _SEPARATOR.split(text))):
        code, colon, amount = map(str.strip, item.partition(":"))
        number = _PROPORTION.fullmatch(amount)
        if not colon or number is None:
            remedy = "write each as its number and proportion, as in '3:0.9; 8:0.75'"
            refuse(Rule.INVALID_VALUE, f"'{item}' is not an EPC with a proportion", remedy)
            continue
        row = table.find(code) or table.find(code.casefold().removeprefix("epc"))
        proportion = float(number[1].replace(",", ".")) / (100 if number[2] else 1) + 0.0
        if not 0 <= proportion <= 1:
            cause = f"the proportion of EPC {code} is {amount}, which is outside [0, 1]"
            refuse(Rule.OUT_OF_RANGE, cause, "give a value from 0 to 1")
        if row is None:
            remedy = f"`mbse-hra methods {method.lower()}` lists the EPCs, and a catalogue can add one"
            refuse(Rule.UNKNOWN_VALUE, f"'{code}' is no {method} EPC", remedy)
        elif row.key in found:
            refuse(Rule.DUPLICATE, f"EPC {row.key} is given twice", "keep one")
        else:
            found[row.key] = row, proportion
    return [found[key] for key in sorted(sorted(found), key=len)], findings
