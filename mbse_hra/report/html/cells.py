"""What a table cell or a sentence can hold beside text and numbers. Each escapes its own text."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple, Protocol

from markupsafe import Markup

from mbse_hra.report.diagrams.scales import Scale
from mbse_hra.report.diagrams.text import legible, percent
from mbse_hra.report.tables import cell_text, number

_SIGNS = {
    "pass": "✓",
    "fail": "✕",
    "inconclusive": "?",
    "unchecked": "?",
    "unconfirmed": "!",
    "higher": "▲",
    "lower": "▼",
}


class Html(Protocol):
    def __html__(self) -> str: ...


Content = Html | str | int | float | None
_PLAIN = (str, int, float)


def html(content: Content) -> str:
    """Its HTML as a plain string, which is far quicker to make and to join than ``Markup``."""
    if type(content) is str:
        return escaped(content)
    if type(content) is float:
        return number(content)
    if isinstance(content, Markup):
        return content
    if content is None or isinstance(content, _PLAIN):
        return escaped(str(content)) if isinstance(content, str) else cell_text(content)
    return content.__html__() if hasattr(content, "__html__") else escaped(str(content))


def markup(content: Content) -> Markup:
    return str.__new__(Markup, html(content))


# Ratings, sources and column names come back in every derivation.
@lru_cache(maxsize=4096)
def escaped(text: str) -> str:
    text = legible(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return text.replace("'", "&#39;").replace('"', "&#34;")


def joined(*parts: Content, between: str = "") -> Markup:
    return str.__new__(Markup, between.join(map(html, parts)))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


class Link(NamedTuple):
    """Plain text if there is no ``address``."""

    text: str
    address: str | None
    tooltip: str = ""
    kind: str = ""

    def __html__(self) -> str:
        text, address, tooltip, kind = self
        tag, href = ("a", f' href="{escaped(address)}"') if address else ("span", "")
        title = f' title="{escaped(tooltip)}"' if tooltip and tooltip != text else ""
        look = f' class="{escaped(kind)}"' if kind else ""
        return f"<{tag}{href}{title}{look}>{escaped(text)}</{tag}>"


class Aside(NamedTuple):
    """A quiet second line."""

    content: Content

    def __html__(self) -> str:
        return f" <small>{html(self.content)}</small>" if self.content else ""


class Status(NamedTuple):
    """A word with its own sign, so that colour is never the only cue."""

    word: str

    def __html__(self) -> str:
        sign = f'<span aria-hidden="true">{_SIGNS[self.word]}</span>'
        return f'<span class="status {self.word}">{sign} {self.word}</span>'


class Share(NamedTuple):
    value: float | None

    def __html__(self) -> str:
        if self.value is None:
            return ""
        bar = f'<svg class="share" aria-hidden="true"><rect width="{min(1, max(0, self.value)):.1%}"/></svg>'
        return f'<span data-value="{self.value:.6g}">{escaped(percent(self.value))}{bar}</span>'


class Axis(NamedTuple):
    """The heading of a column of ``Range`` cells."""

    scale: Scale

    def __html__(self) -> str:
        ticks = "".join(f'<text x="{at:.1%}" y="12">{text}</text>' for at, text in self.scale.ticks())
        return f'<svg class="range" role="img" aria-label="log scale">{ticks}</svg>'


class Range(NamedTuple):
    """A value, its bounds and its limit on a log scale."""

    scale: Scale
    value: float
    lower: float | None = None
    upper: float | None = None
    limit: float | None = None

    def __html__(self) -> str:
        scale, value, lower, upper, limit = self
        at, marks = scale.at, ""
        if lower is not None and upper is not None:
            start = at(lower)
            marks = f'<rect x="{start:.1%}" width="{max(0, at(upper) - start):.1%}" y="5"/>'
        if limit is not None:
            place = f"{at(limit):.1%}"
            marks += f'<line x1="{place}" x2="{place}" y2="18"/>'
        marks += f'<circle cx="{at(value):.1%}" cy="9" r="3.5"/>'
        return f'<svg class="range ticks{scale.intervals}" aria-hidden="true">{marks}</svg>'
