"""How the report names results and measures."""

from __future__ import annotations

import re
from functools import lru_cache

from markupsafe import Markup

from mbse_hra.model.annotations import own
from mbse_hra.model.classes import TreeStatement
from mbse_hra.model.navigation import label, performers
from mbse_hra.model.results import Result
from mbse_hra.model.verdicts import Verdict
from mbse_hra.report.html.cells import Aside, joined
from mbse_hra.report.html.links import Links
from mbse_hra.report.tables import number


@lru_cache(maxsize=1024)
def words(code: str) -> str:
    return re.sub(r"\bhep\b", "HEP", code.replace("_", " "))


def title(result: Result, links: Links) -> str:
    """Tells an element's results apart."""
    if not result.qualifier:
        return links.name(result)
    return f"{links.name(result)} ({words(result.measure) if result.governing else result.method})"


def subject(result: Result, links: Links, measure: str = "") -> Markup:
    """A link to the result, above what owns its element."""
    owner = result.element.removesuffix(links.name(result)).removesuffix("::")
    return joined(links.result(result), Aside(" · ".join(filter(None, (measure, owner)))))


def judged(verdict: Verdict, links: Links) -> Markup:
    return subject(
        verdict.result, links, words(verdict.result.measure) + ", upper bound" * (verdict.basis == "upper")
    )


def performer(result: Result) -> str:
    """A gate that holds a task does not perform it."""
    return ", ".join(label(one) for one in performers(result.subject) if not own(one, TreeStatement))


def figure(value: float, lower: float | None, upper: float | None) -> str:
    return number(value) + (
        "" if lower is None or upper is None or lower == upper else f" ({number(lower)} to {number(upper)})"
    )
