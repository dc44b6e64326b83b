"""Turns sections into one self-contained HTML file."""

from __future__ import annotations

import base64
import hashlib
import zlib
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from itertools import islice
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from mbse_hra.report.diagrams.drawing import Drawing, stylesheet
from mbse_hra.report.html.blocks import LISTED, Section, drawings
from mbse_hra.report.html.cells import Content, markup
from mbse_hra.report.html.derivations import Derivation
from mbse_hra.version import __version__

_PACK = 100


class Page(NamedTuple):
    kind: str
    title: str
    subtitle: Content
    sections: Sequence[Section]
    derivations: Iterable[Derivation] = ()
    """Worked out while the page is written, and shown in the section with the id ``derivations``."""

    def drawings(self) -> list[Drawing]:
        return [drawing for section in self.sections for drawing in drawings(section.blocks)]


class _Pack(NamedTuple):
    anchors: str
    data: str


def render(page: Page) -> str:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=markup,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["LISTED"] = LISTED
    style, script = _asset("report.css") + stylesheet(), _asset("report.js")
    policy = (
        f"default-src 'none'; style-src {_hash(style)}; script-src {_hash(script)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    derivations = iter(page.derivations)
    return environment.get_template("page.html").render(
        page=page,
        sections=[section for section in page.sections if section.blocks],
        listed=list(islice(derivations, LISTED)),
        packs=_packs(derivations),
        policy=policy,
        style=Markup(style),
        script=Markup(script),
        version=__version__,
    )


def _packs(derivations: Iterator[Derivation]) -> Iterator[_Pack]:
    """Derivations past the listed ones, compressed. The script unpacks one when a link leads to it."""
    while batch := list(islice(derivations, _PACK)):
        packed = zlib.compress("".join(derivation.html for derivation in batch).encode())
        yield _Pack(" ".join(derivation.anchor for derivation in batch), base64.b64encode(packed).decode())


def _asset(name: str) -> str:
    return files(__package__).joinpath("templates", name).read_text(encoding="utf-8")


def _hash(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
